"""The one table of the formats that documents, tables and pictures are written in.

Help texts are made from it, so it imports nothing heavy: a writer is named here, and loaded on first use.

>>> listed(PLOTS)
'.png, .svg or .pdf'
>>> by_extension("paper.htm", DOCUMENTS).word
'html'
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any

from rpgt.errors import RpgtError, alternatives, suggest
from rpgt.formats.files import PathLike, extension_of


@dataclass(frozen=True)
class OutputFormat:
    """A format, and the function that writes it.

    The writer of a document or a table takes the `Document` and, if `attaches_figures`, an `Attach`.
    That of a picture takes the diagram, what to highlight, and the format's word. Each returns the content.
    """

    word: str
    extensions: tuple[str, ...]
    writer: str
    """As "module:function"."""
    attaches_figures: bool = False
    """Whether figures are kept in files beside the document."""
    file_prefix: str = ""
    """What a file has before the text."""

    def load_writer(self) -> Callable[..., Any]:
        writer: Callable[..., Any] = resolve_name(self.writer)
        return writer


_WRITERS = "rpgt.documents.writers"
_BYTE_ORDER_MARK = "\ufeff"
"""Without it, Excel reads a CSV file in the wrong code page."""

WORD = OutputFormat("word", ("docx",), f"{_WRITERS}.word:to_word")
PDF = OutputFormat("pdf", ("pdf",), f"{_WRITERS}.pdf:to_pdf")
HTML = OutputFormat("html", ("html",), f"{_WRITERS}.html:to_html")
LATEX = OutputFormat("latex", ("tex",), f"{_WRITERS}.latex:to_latex_source", attaches_figures=True)
MARKDOWN = OutputFormat("markdown", ("md",), f"{_WRITERS}.markdown:to_markdown", attaches_figures=True)
TEXT = OutputFormat("text", ("txt",), f"{_WRITERS}.text:to_text")
CSV = OutputFormat("csv", ("csv",), f"{_WRITERS}.spreadsheet:to_csv_text", file_prefix=_BYTE_ORDER_MARK)
EXCEL = OutputFormat("excel", ("xlsx",), f"{_WRITERS}.spreadsheet:to_excel")

DOCUMENTS = (WORD, PDF, HTML, LATEX, MARKDOWN, TEXT)
TABLES = (*DOCUMENTS, CSV, EXCEL)
TEXT_FORMATS = (TEXT, MARKDOWN, LATEX, HTML, CSV)
"""Those that can be printed or pasted, and so are asked for by their word."""

_PAINTED = "rpgt.figures.drawing:to_picture"
PLOTS = tuple(OutputFormat(word, (word,), _PAINTED) for word in ("png", "svg", "pdf"))
"""Those that matplotlib writes, for plots as for diagrams."""
PICTURES = (
    *PLOTS,
    OutputFormat("dot", ("dot", "gv"), "rpgt.figures.drawing:to_dot"),
    OutputFormat("tikz", ("tikz", "tex"), _PAINTED),
)


def extensions(formats: Sequence[OutputFormat]) -> list[str]:
    return [extension for format in formats for extension in format.extensions]


def words(formats: Sequence[OutputFormat]) -> list[str]:
    return [format.word for format in formats]


def listed(formats: Sequence[OutputFormat]) -> str:
    """The usual extension of each format, as in a sentence."""
    return alternatives(f".{format.extensions[0]}" for format in formats)


def by_extension(path: PathLike, formats: Sequence[OutputFormat]) -> OutputFormat:
    extension = extension_of(path, extensions(formats))
    return next(format for format in formats if extension in format.extensions)


def by_word(word: str, formats: Sequence[OutputFormat] = TEXT_FORMATS) -> OutputFormat:
    for format in formats:
        if format.word == word:
            return format
    raise RpgtError(f"'{word}' is not a format. {suggest(word, words(formats))}")
