"""The tables of a Word document as grids. A cell that holds anything unknown is marked as unreadable."""

from __future__ import annotations

import re
import zipfile
import zlib

from rpgt.errors import RpgtError
from rpgt.formats.files import Source
from rpgt.formats.tabular.grids import MOST_CELLS, Grid, Unreadable, cleaned, open_archive
from rpgt.formats.tabular.headers import Found, tables_at
from rpgt.formats.word.package import contents_of
from rpgt.formats.word.pieces import Reading
from rpgt.formats.word.tables import Cell, Columns, Table, tables_within

_SEVERAL_LINES = (
    "the cell has several lines or tabs, which could be a sum, a product or separate entries. "
    "Put it on one line, or give each entry a row."
)
_MERGED = "the cell is merged with its neighbour, or out of line with its column. Give each column one cell."
_RUNS_ON = re.compile(r"(?<=[-−+*×·/=(,;→])\n|\n(?=[+*×·/=)→])")
"""A line break beside a sign that needs the other line."""
_MAY_HAVE_LINES = {("states", "label"), ("counts", "arrows"), ("settings", "value"), ("claims", "label")}


def _text_of(reading: Reading) -> str:
    text = _RUNS_ON.sub(" ", cleaned(reading.text))
    if reading.unknown:
        return Unreadable(
            text, f"the cell holds {reading.unknown[0]}, and that is not read. Type the entry as plain text."
        )
    if "\n" in text:
        return Unreadable(text, _SEVERAL_LINES)
    return re.sub(r"^([A-Za-z])_\{(\d+)\}$", r"\1\2", text)


def _row_of(cells: list[Cell], columns: Columns, above: list[str]) -> tuple[list[str], set[int]]:
    """The text of each column, and the columns that continue a merged cell from above."""
    row = [""] * len(columns)
    continued: set[int] = set()
    is_heading = len(cells) == 1
    for cell, span in zip(cells, columns.of(cells), strict=True):
        text = _text_of(cell.reading)
        if cell.continues and text in ("", above[span.start]):
            row[span.start : span.stop] = above[span.start : span.stop]
            continued.update(span)
        elif cell.continues:
            row[span.start] = Unreadable(text, "a merged cell covers other text. Split the cell.")
        elif text:
            row[span.start] = Unreadable(text, _MERGED) if row[span.start] else text
            if not is_heading:
                row[span.start + 1 : span.stop] = [Unreadable(text, _MERGED)] * (len(span) - 1)
    return row, continued


def _fit_to_headers(grid: Grid, continued: dict[int, set[int]]) -> None:
    """Settles what depends on a cell's column: whether it may have several lines, and what merging means.

    A merged header does not repeat as an entry, and an entry merged in all its columns counts once.
    """
    tables: list[Found] = []
    for number, row in grid.rows.items():
        if headed := tables_at(grid, number):
            tables = headed
            continue
        for table in tables:
            filled = {column for column in table.columns.values() if row[column]}
            for key, column in table.columns.items():
                cell = row[column]
                is_header = cell is grid.rows[table.header][column]
                if column in continued[number] and (is_header or filled <= continued[number]):
                    row[column] = ""
                elif (table.kind, key) in _MAY_HAVE_LINES and _has_only_lines(cell):
                    row[column] = "".join(cell)


def _has_only_lines(cell: str) -> bool:
    return isinstance(cell, Unreadable) and cell.reason == _SEVERAL_LINES


def _grid_of(table: Table, name: str, file: str) -> Grid:
    columns = Columns(table.rows)
    if len(columns) * len(table.rows) > MOST_CELLS:
        raise RpgtError(f"{file}: {name} spans more than {MOST_CELLS:,} cells. Delete the unused ones.")
    grid = Grid(name, {})
    continued: dict[int, set[int]] = {}
    row = [""] * len(columns)
    for number, cells in enumerate(table.rows, 1):
        row, continued[number] = _row_of(cells, columns, row)
        if any(text for column, text in enumerate(row) if column not in continued[number]):
            grid.rows[number] = row
    _fit_to_headers(grid, continued)
    return Grid(name, {number: row for number, row in grid.rows.items() if any(row)})


def from_document(source: Source, as_printed: bool = False) -> list[Grid]:
    """A grid for each table. Its text is always as printed."""
    file = source.file
    archive = open_archive(source.data, file, ".docx")
    try:
        document, styles = contents_of(archive, file)
        if document.find(".//{*}altChunk") is not None:
            raise RpgtError(
                f"{file}: it embeds another document, which is not read. Open it in Word and save it again."
            )
        return [
            _grid_of(Table(table, styles), f"table {number}", file)
            for number, table in enumerate(tables_within(document), 1)
        ]
    except RpgtError:
        raise
    except (KeyError, ValueError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise RpgtError(f"{file}: the document is damaged. Open it in Word and save it again.") from None
