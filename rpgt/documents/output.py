"""Turns a document into text or a file, in the format that a word or an extension names."""

from __future__ import annotations

import math
import re
from collections.abc import Collection
from pathlib import Path

from sympy import Expr

from rpgt.documents.document import Document, Figure, Inline, Table, is_number
from rpgt.documents.writers.html import to_html
from rpgt.documents.writers.latex import Attach, to_latex_source
from rpgt.documents.writers.markdown import to_markdown
from rpgt.documents.writers.pdf import to_pdf
from rpgt.documents.writers.text import plain, to_text
from rpgt.documents.writers.word import to_word
from rpgt.errors import RpgtError, suggest
from rpgt.formats.files import PathLike, extension_of, write_atomically
from rpgt.formats.tabular.cells import Rows, to_csv, to_workbook

TEXT_FORMATS = {"txt": "text", "md": "markdown", "tex": "latex", "html": "html", "csv": "csv"}
DOCUMENTS = ("docx", "pdf", "html", "tex", "md", "txt")
TABLES = (*DOCUMENTS, "csv", "xlsx")


def _cell(content: Inline) -> object:
    if is_number(content):
        return float(content) if math.isfinite(content) else str(float(content))
    return plain(content, unicode=not isinstance(content, Expr))


def _rows(table: Table) -> list[list[object]]:
    rows: list[list[object]] = [
        [plain(cell) for cell in table.header],
        *([_cell(cell) for cell in row] for row in table.rows),
    ]
    return rows + [[_cell(part.left), *map(_cell, part.sides)] for part in table.where]


def _tables(document: Document) -> list[Table]:
    return [block for block in document.blocks if isinstance(block, Table)]


def as_text(document: Document, format: str, attach: Attach = lambda figure, kind: "") -> str:
    match format:
        case "text":
            return to_text(document)
        case "markdown":
            return to_markdown(document, attach)
        case "latex":
            return to_latex_source(document, attach)
        case "html":
            return to_html(document)
        case "csv":
            return "\n".join(to_csv(_rows(table)) for table in _tables(document))
    raise RpgtError(f"'{format}' is not a format. {suggest(format, TEXT_FORMATS.values())}")


def save(document: Document, path: PathLike, kinds: Collection[str] = TABLES) -> None:
    """Everything is made before anything is written. LaTeX and Markdown keep figures in files beside them."""
    path, kind = Path(path), extension_of(path, kinds)
    files: dict[Path, str | bytes] = {}

    def attach(figure: Figure, picture: str) -> str:
        name = f"{re.sub(r'[^A-Za-z0-9-]', '-', path.stem)}-figure{len(files) + 1}.{picture}"
        files[path.with_name(name)] = figure.render(picture)
        return name

    if kind == "xlsx":
        sheets: dict[str, Rows] = {
            f"Table {k}": [[plain(t.title)], *_rows(t)] for k, t in enumerate(_tables(document), 1)
        }
        files[path] = to_workbook(sheets, header_row=2)
    elif kind in ("docx", "pdf"):
        files[path] = to_word(document) if kind == "docx" else to_pdf(document)
    else:  # without its byte-order mark, Excel reads a CSV file in the wrong code page
        files[path] = "\ufeff" * (kind == "csv") + as_text(document, TEXT_FORMATS[kind], attach)
    for target, content in files.items():
        write_atomically(target, content)
