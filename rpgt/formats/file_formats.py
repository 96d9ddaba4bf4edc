"""The one table of diagram file formats. `load`, `save`, their messages and the help texts follow it.

A new format is one row. Its functions are named, not imported, so that reading the table loads no sympy.
"""

from __future__ import annotations

from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from rpgt.controls import setting
from rpgt.errors import RpgtError, in_words
from rpgt.formats.files import Source, extension_of

if TYPE_CHECKING:
    from pathlib import Path

    from rpgt.diagram.graph import Diagram
    from rpgt.formats.tabular.grids import Grid


@dataclass(frozen=True)
class FileFormat:
    """One format. A function is named as "module:function" below `rpgt.formats`, or is left empty."""

    name: str
    """As users know it. The variants of a format share a name."""
    extensions: tuple[str, ...]
    """The usual one comes first."""
    reader: str = ""
    writer: str = ""
    """Writes the whole diagram. `save` reads the result back to make sure."""
    exporter: str = ""
    """In place of a writer, for a format that cannot hold everything."""
    grids: str = ""
    """For a format of tables: gives its cells."""
    parser: str = ""
    """For a format of nested entries: gives them as dictionaries and lists."""

    @property
    def is_written(self) -> bool:
        return bool(self.writer or self.exporter)

    @property
    def has_constants(self) -> bool:
        return self.reader == _PRISM

    def read(self, source: Source) -> Diagram:
        if source.sheet is not None and self.grids != _WORKBOOK and self.reader != _DRAWIO:
            raise RpgtError(
                f"{source.file}: only an Excel workbook has sheets. Leave out {setting('sheet')}."
            )
        if source.constants and not self.has_constants:
            raise RpgtError(
                f"{source.file}: only a file in the PRISM language has constants. "
                f"Leave out {in_words(source.constants)}."
            )
        return _call(self.reader, source)

    def write(self, diagram: Diagram) -> str | bytes:
        return _call(self.writer, diagram)

    def export(self, diagram: Diagram) -> tuple[str, list[str]]:
        """The text, and the parts that it leaves out."""
        return _call(self.exporter, diagram)

    def grids_in(self, source: Source, as_printed: bool = False) -> list[Grid]:
        """With `as_printed`, numbers have the decimals that their cells show."""
        return _call(self.grids, source, as_printed)

    def parse(self, source: Source) -> object:
        return _call(self.parser, source.text, source.file)


def _call(name: str, *arguments: object) -> Any:
    return resolve_name(f"rpgt.formats.{name}")(*arguments)


_DRAWIO = "graphs.drawio:read"
_PRISM = "checkers.language.reader:read"
_SHEETS = "tabular.sheets:read"
_DELIMITED = "tabular.grids:from_delimited"
_WORKBOOK = "tabular.excel.workbook:from_workbook"

FORMATS = (
    FileFormat("TOML", ("toml",), "native.toml:read", "native.toml:write", parser="native.toml:parse_toml"),
    FileFormat("JSON", ("json",), "native.json:read", "native.json:write", parser="native.json:parse_json"),
    FileFormat("CSV", ("csv",), _SHEETS, "tabular.sheet_writer:write_csv", grids=_DELIMITED),
    FileFormat("CSV", ("tsv",), _SHEETS, "tabular.sheet_writer:write_tsv", grids=_DELIMITED),
    FileFormat("CSV", ("txt",), _SHEETS, grids=_DELIMITED),
    FileFormat("Excel", ("xlsx",), _SHEETS, "tabular.sheet_writer:write_workbook", grids=_WORKBOOK),
    FileFormat("Excel", ("xlsm",), _SHEETS, grids=_WORKBOOK),
    FileFormat("Word", ("docx",), _SHEETS, grids="tabular.docx:from_document"),
    FileFormat("DOT", ("dot", "gv"), "graphs.dot:read", "graphs.dot:write"),
    FileFormat("GraphML", ("graphml",), "graphs.graphml:read", "graphs.graphml:write"),
    FileFormat("draw.io", ("drawio", "xml", "svg"), _DRAWIO),
    FileFormat("PRISM explicit", ("tra",), "checkers.explicit:read_tra"),
    FileFormat("Storm DRN", ("drn",), "checkers.explicit:read_drn"),
    FileFormat("PRISM", ("prism", "sm"), _PRISM, exporter="checkers.prism:export"),
)

BY_EXTENSION = {extension: row for row in FORMATS for extension in row.extensions}
READ = tuple(extension for extension, row in BY_EXTENSION.items() if row.reader)
WRITTEN = tuple(extension for extension, row in BY_EXTENSION.items() if row.is_written)
WITH_CLAIMS = tuple(extension for extension, row in BY_EXTENSION.items() if row.grids or row.parser)
WORKSHEETS = ("toml", "xlsx", "csv")
"""The formats in which blank claims are written, the handiest first."""

_TO_SAVE_AGAIN = (".xls", ".ods", ".doc")
_TYPED = ("toml", "json", "dot", "gv", "prism", "sm")
_TOML_HEADERS = (b"[transitions]", b"[[claims]]", b"[units.")


def format_of(path: Path, data: bytes, known: tuple[str, ...] = READ) -> FileFormat:
    """The format of a file to read. Notepad adds .txt to any name, so a .txt may be another format."""
    if path.suffix.lower() in _TO_SAVE_AGAIN:
        raise RpgtError(f"{path}: this format is not read. Save it as .xlsx, .docx or .csv.")
    extension = extension_of(path, known)
    if extension == "txt":
        if (inner := path.with_suffix("").suffix.lower().removeprefix(".")) in _TYPED and inner in known:
            return BY_EXTENSION[inner]
        letters = data.replace(b"\0", b"").lower()  # UTF-16 has a zero byte beside each ASCII letter
        if any(header in letters for header in _TOML_HEADERS):
            extension = "toml"
    return BY_EXTENSION[extension]
