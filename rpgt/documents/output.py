"""Turns a document into text or a file, in the format that a word or an extension names."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from rpgt.documents.document import Attach, Document, Figure
from rpgt.documents.output_formats import TABLES, OutputFormat, by_extension, by_word
from rpgt.formats.files import PathLike, write_atomically


def _content(document: Document, format: OutputFormat, attach: Attach) -> str | bytes:
    write = format.load_writer()
    content: str | bytes = write(document, attach) if format.attaches_figures else write(document)
    return content


def as_text(document: Document, format: str, attach: Attach = lambda figure, kind: "") -> str:
    return str(_content(document, by_word(format), attach))


def save(document: Document, path: PathLike, formats: Sequence[OutputFormat] = TABLES) -> None:
    """Everything is made before anything is written. LaTeX and Markdown keep figures in files beside them."""
    path, format = Path(path), by_extension(path, formats)
    files: dict[Path, str | bytes] = {}

    def attach(figure: Figure, picture: str) -> str:
        name = f"{re.sub(r'[^A-Za-z0-9-]', '-', path.stem)}-figure{len(files) + 1}.{picture}"
        files[path.with_name(name)] = figure.render(picture)
        return name

    content = _content(document, format, attach)
    files[path] = format.file_prefix + content if isinstance(content, str) else content
    for target, content in files.items():
        write_atomically(target, content)
