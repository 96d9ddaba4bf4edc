"""The tables of a Word document as grids. A cell that holds anything unknown is marked as unreadable."""

from __future__ import annotations

import re
import zipfile
import zlib

from rpgt.errors import RpgtError
from rpgt.formats.files import Source
from rpgt.formats.tabular.grids import Grid, Unreadable, cleaned, open_archive, require_room
from rpgt.formats.tabular.headers import Found, tables_at
from rpgt.formats.word.package import contents_of
from rpgt.formats.word.pieces import Reading
from rpgt.formats.word.tables import Cell, Columns, Table, tables_within

_SEVERAL_LINES = (
    "the cell has several lines or tabs, which could be a sum, a product or separate entries. "
    "Put it on one line, or give each entry a row."
)
_OUT_OF_LINE = "two cells share this column. Give each column one cell."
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


def _add_row(grid: Grid, number: int, cells: list[Cell], columns: Columns) -> None:
    row = [""] * len(columns)
    for cell, span in zip(cells, columns.of(cells), strict=True):
        text, first = _text_of(cell.reading), span.start
        if cell.continues:
            above = grid.cell(number - 1, first)
            if text in ("", above):
                text = above
                grid.repeated.add((number, first))
            else:
                text = Unreadable(text, "a merged cell covers other text. Split the cell.")
        if text:
            row[first] = Unreadable(text, _OUT_OF_LINE) if row[first] else text
            grid.spanned.update((number, column) for column in span[1:])
    grid.rows[number] = row


def _fit_to_headers(grid: Grid) -> None:
    """Headers, labels and lists may have several lines. A header merged downwards is no entry."""
    tables: list[Found] = []
    for number, row in grid.rows.items():
        if headed := tables_at(grid, number):
            tables = headed
            row[:] = map(_with_lines, row)
            continue
        for table in tables:
            for key, column in table.columns.items():
                if all((below, column) in grid.repeated for below in range(number, table.header, -1)):
                    row[column] = ""
                elif (table.kind, key) in _MAY_HAVE_LINES:
                    row[column] = _with_lines(row[column])


def _with_lines(cell: str) -> str:
    """As plain text, if its lines were all that made it unreadable."""
    return str(cell) if isinstance(cell, Unreadable) and cell.reason == _SEVERAL_LINES else cell


def _grid_of(table: Table, name: str, file: str) -> Grid:
    columns = Columns(table.rows)
    require_room(len(columns) * len(table.rows), len(table.rows), file)
    grid = Grid(name, {})
    for number, cells in enumerate(table.rows, 1):
        _add_row(grid, number, cells, columns)
    grid.rows = {
        number: row
        for number, row in grid.rows.items()
        if any(text and (number, column) not in grid.repeated for column, text in enumerate(row))
    }
    _fit_to_headers(grid)
    return grid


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
