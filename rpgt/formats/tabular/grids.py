"""Grids of text cells that know their places, and CSV and TSV files as such grids."""

from __future__ import annotations

import csv
import io
import re
import zipfile
from dataclasses import dataclass, field
from typing import NamedTuple

from rpgt.errors import RpgtError
from rpgt.formats.files import Source
from rpgt.formats.tabular.cells import ACTIVE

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


class Truth(Unreadable):
    """A spreadsheet's TRUE or FALSE. It can be read only where yes or no is asked for."""


class Serial(Unreadable):
    """A spreadsheet's date, as its number of days. It can be read only where a date is asked for."""


class ClockSerial(Serial):
    """One that is shown as a time alone, such as 8:30."""


class IsoDate(Unreadable):
    """A date that a workbook keeps as ISO 8601 text."""


class Area(NamedTuple):
    rows: range
    columns: range


@dataclass
class Grid:
    name: str
    """The sheet or table; empty in a text file."""
    rows: dict[int, list[str]]
    """The rows that hold something, by their line or row number."""
    semicolons: bool = False
    sheet: str = ""
    """The title of a workbook's sheet."""
    hidden: bool = False
    repeated: set[tuple[int, int]] = field(default_factory=set)
    """The row and column of each cell that repeats a merged cell above it."""
    spanned: set[tuple[int, int]] = field(default_factory=set)
    """Those of each cell that is empty because a merged cell reaches over it from the left."""
    drawn: list[Area] = field(default_factory=list)
    """Where equations, text boxes and pictures lie over the cells."""
    struck_rows: list[int] = field(default_factory=list)
    """Left out of `rows`."""
    counts_from_1904: bool = False
    """Whether a `Serial` counts days from 1904, as in workbooks from old Macs, and not from 1900."""
    is_saved: bool = False
    """Whether its file was saved by rpgt, though it may have been edited since."""

    def cell(self, row: int, column: int) -> str:
        cells = self.rows.get(row, [])
        return cells[column] if 0 <= column < len(cells) else ""

    def is_sheet(self, title: str) -> bool:
        return self.sheet.strip().casefold() == str(title).strip().casefold()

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


def require_room(cells: int, rows: int, file: str) -> None:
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
    require_room(text.count(delimiter), text.count("\n"), file)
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


def from_delimited(source: Source, as_printed: bool = False) -> list[Grid]:
    """Text is always as printed."""
    return [from_text(source.text, source.file)]
