"""CSV, TSV, Excel and Word files as grids of text cells that know their places."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from typing import TYPE_CHECKING, Protocol

from rpgt.errors import RpgtError, shorten
from rpgt.formats.files import Source
from rpgt.formats.tabular.cells import ACTIVE

if TYPE_CHECKING:
    from openpyxl.cell.read_only import ReadOnlyCell

# Far above any diagram typed by hand. They keep a damaged or wrong file from exhausting time and memory.
MOST_EXPANDED_BYTES = 30_000_000
MOST_CELLS = 3_000_000
_CELLS_PER_ROW = 10
"""What a row costs to read, beside its cells."""
# The delimiter is judged from the start of a file.
_SAMPLE_CHARACTERS = 20_000
_SAMPLE_LINES = 60
_DECORATION = re.compile(r"[-:= ]{6,}|```\w*")
"""A rule under a header, or a Markdown fence."""
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\ufeff\u00ad\u200e\u200f")) | dict.fromkeys(
    map(ord, "\u00a0\u202f\u2009"), " "
)


class Unreadable(str):
    """A cell whose content is lost. It is an error only if the cell is used; `reason` says why."""

    reason: str

    def __new__(cls, text: str, reason: str) -> Unreadable:
        self = super().__new__(cls, text)
        self.reason = reason
        return self


@dataclass
class Grid:
    name: str
    """The sheet or table; empty in a text file."""
    rows: dict[int, list[str]]
    """The rows that hold something, by their line or row number."""
    semicolons: bool = False

    def place(self, row: int, column: int | None = None) -> str:
        if not self.name:
            return f"line {row}" if column is None else f"line {row}, column {column + 1}"
        if column is None:
            return f"{self.name}, row {row}"
        letters, column = "", column + 1
        while column:
            column, rest = divmod(column - 1, 26)
            letters = chr(ord("A") + rest) + letters
        return f"{self.name}, cell {letters}{row}"


def cleaned(text: str) -> str:
    # "ï»¿" is a byte-order mark that another program has read in the wrong code page.
    return text.strip() if text.isascii() else text.removeprefix("ï»¿").translate(_INVISIBLE).strip()


def _require_room(cells: int, rows: int, file: str) -> None:
    if cells + _CELLS_PER_ROW * rows > MOST_CELLS:
        raise RpgtError(
            f"{file}: it spans more than {MOST_CELLS:,} cells, counting {_CELLS_PER_ROW} more for each row. "
            "Delete the unused rows and columns."
        )


def from_text(text: str, file: str) -> Grid:
    """The delimiter is the one that splits the most lines alike. Excel's "sep=;" line is obeyed."""
    declared = re.match(r'"?sep=(.)"?[^\n]*', text)
    text = text[declared.end() :] if declared else text
    sample = re.sub(r'"[^"]*"', "", text[:_SAMPLE_CHARACTERS]).split("\n")[:_SAMPLE_LINES]

    def score(delimiter: str) -> int:
        counts = [line.count(delimiter) for line in sample if delimiter in line]
        return max(map(counts.count, counts), default=0)

    delimiter = declared[1] if declared else max("\t;|,", key=score)
    _require_room(text.count(delimiter), text.count("\n"), file)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = {}
    line = 1
    try:
        for row in reader:
            cells = [cleaned(cell) for cell in row]
            if any(cells) and not _DECORATION.fullmatch("".join(cells)):
                rows[line] = [_as_typed(cell) if cell[:1] in ("'", "=", "“") else cell for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        raise RpgtError(
            f"{file}: line {line}: it cannot be split into cells ({error}). Close its quotes."
        ) from None
    return Grid("", rows, delimiter == ";")


def _as_typed(cell: str) -> str:
    """Without the wrappings that keep a spreadsheet from changing text."""
    if wrapped := re.fullmatch(r'="(.*)"|“(.*)”', cell):
        return wrapped[1] or wrapped[2] or ""
    return cell[1:] if cell[0] == "'" and (ACTIVE.match(cell) or re.fullmatch(r"'[\d.,/]+", cell)) else cell


def open_archive(data: bytes, file: str, kind: str) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise RpgtError(
            f"{file}: it is damaged, has a password, or is not a {kind} file. Save it again as {kind}."
        ) from None
    if (
        sum(entry.file_size for entry in archive.infolist() if entry.filename.endswith((".xml", ".rels")))
        > MOST_EXPANDED_BYTES
        or max((entry.file_size for entry in archive.infolist()), default=0) > MOST_EXPANDED_BYTES
    ):
        raise RpgtError(
            f"{file}: it expands to more than the limit of {MOST_EXPANDED_BYTES // 10**6} MB. Save the "
            "table as CSV."
        )
    return archive


def _shown(cell: ReadOnlyCell, as_printed: bool) -> str:
    value = cell.value
    if isinstance(value, date | time | timedelta):
        return Unreadable(
            str(value), "Excel has turned this into a date. Format the cell as Text and type it again."
        )
    if cell.data_type == "e":
        return Unreadable(
            str(value), f"the cell shows the error {shorten(value)}. Format it as Text and type it again."
        )
    if isinstance(value, bool) or not isinstance(value, int | float):
        return cleaned(str(value))
    decimals = re.fullmatch(r"[#,]*0\.(0+)(E\+0+)?", cell.number_format or "") if as_printed else None
    return f"{value:.{len(decimals[1])}{'e' if decimals[2] else 'f'}}" if decimals else f"{value:.15g}"


def from_workbook(source: Source, as_printed: bool = False) -> list[Grid]:
    """Formulas give their saved values.

    With `as_printed`, numbers have the decimals that their cells show.
    """
    from openpyxl import load_workbook

    data, file = source.data, source.file
    archive = open_archive(data, file, ".xlsx")
    grids = []
    seen = 0
    try:
        sheets = (name for name in archive.namelist() if "worksheets/" in name and name.endswith(".xml"))
        _require_room(0, sum(archive.read(name).count(b"<row") for name in sheets), file)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            values, formulas = (
                load_workbook(io.BytesIO(data), read_only=True, data_only=only, keep_links=False)
                for only in (True, False)
            )
            for sheet, twin in zip(values.worksheets, formulas.worksheets, strict=True):
                grids.append(Grid(f"sheet {shorten(sheet.title)}", {}))
                for number, (row, typed) in enumerate(zip(_rows(sheet), _rows(twin), strict=True), 1):
                    seen += len(row) + _CELLS_PER_ROW
                    _require_room(seen, 0, file)
                    cells = [
                        _shown(c, as_printed) if c.value is not None else _empty(c, f)
                        for c, f in zip(row, typed, strict=True)
                    ]
                    if any(cells):
                        grids[-1].rows[number] = cells
    except RpgtError:
        raise
    except Exception as error:  # openpyxl reports a damaged workbook through many classes
        raise RpgtError(
            f"{file}: the workbook is damaged ({shorten(error)}). Open it in Excel and save it again."
        ) from None
    return grids


class _Sheet(Protocol):
    """A worksheet that openpyxl has opened read-only."""

    def reset_dimensions(self) -> None: ...

    def iter_rows(self) -> Iterable[Sequence[ReadOnlyCell]]: ...


def _rows(sheet: _Sheet) -> Iterator[Sequence[ReadOnlyCell]]:
    sheet.reset_dimensions()
    return iter(sheet.iter_rows())


def _empty(cell: ReadOnlyCell, typed: ReadOnlyCell) -> str:
    if typed.data_type != "f" or cell.data_type == "str":
        return ""
    return Unreadable(
        shorten(typed.value), "this formula has no saved value. Open the workbook in Excel and save it."
    )


def from_delimited(source: Source, as_printed: bool = False) -> list[Grid]:
    """Text is always as printed."""
    return [from_text(source.text, source.file)]
