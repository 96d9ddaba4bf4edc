"""Finds every table of a grid: lists by their headers, and matrices by their labels."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from rpgt.formats.tabular.grids import Grid
from rpgt.formats.tabular.headers import Found, is_section_title, tables_at
from rpgt.formats.tabular.matrix import Matrix, matrix_at

Table = Found | Matrix

_LAST_MATRIX_ROW = 5000
"""No matrix is sought further down, since trying a row as its header is slow."""
_ADDED_KINDS = ("cases", "meanings", "assumptions", "courses")
"""Release 0.1.0 did not know their headers, so it saved those words as it would any others."""


def extent_of(table: Table) -> tuple[list[int], list[int]]:
    """The rows and the columns that a table reads, those of its labels included."""
    if isinstance(table, Found):
        return [table.header, *table.rows], list(table.columns.values())
    last = table.corner + len(table.columns)
    return [table.header, *table.rows.values()], list(range(max(table.corner, 0), last + 1))


def holds_arrows(table: Table) -> bool:
    if isinstance(table, Matrix):
        return True
    return table.kind in ("transitions", "arrows") and any(table.records())


def _going_on(tables: list[Found], headed: list[Found], number: int) -> list[Found]:
    """The tables that run on past a row in which others start beside them."""
    columns = [column for table in headed for column in table.columns.values()]
    return [
        table
        for table in tables
        if (max(table.columns.values()) < min(columns) or min(table.columns.values()) > max(columns))
        and any(table.grid.cell(r, c) for r in (number, number + 1) for c in table.columns.values())
    ]


def _is_saved_entry(grid: Grid, number: int, headed: list[Found]) -> bool:
    """Whether what looks like a header is an entry, such as the arrow from a state "term" to "meaning"."""
    return grid.is_saved and number - 1 in grid.rows and all(t.kind in _ADDED_KINDS for t in headed)


def tables_in(grid: Grid) -> Iterator[Table | int]:
    """The tables of a grid, and the number of each row that belongs to none."""
    numbers = list(grid.rows)
    position = 0
    tables: list[Found] = []
    while position < len(numbers):
        number = numbers[position]
        position += 1
        headed = tables_at(grid, number)
        if headed and not (tables and _is_saved_entry(grid, number, headed)):
            beside = _going_on(tables, headed, number)
            for table in beside:
                table.rows.append(number)
                headed[0].ignored = [c for c in headed[0].ignored if c not in table.columns.values()]
            tables = beside + headed
            yield from headed
        elif is_section_title(grid.rows[number]):
            continue
        elif (
            (not tables or number - 1 not in grid.rows)
            and position < _LAST_MATRIX_ROW
            and (matrix := matrix_at(grid, number, numbers[position : position + len(grid.rows[number])]))
        ):
            yield matrix
            position += len(matrix.rows)
            tables = []
        elif not tables:
            yield number
        else:
            for table in tables:
                table.rows.append(number)


def tables_beside(grid: Grid, tables: list[Table]) -> list[Table]:
    """Further tables of arrows, in the cells that `tables` leave."""
    if not tables:
        return []
    rest = {number: list(row) for number, row in grid.rows.items()}
    for table in tables:
        rows, columns = extent_of(table)
        for row in (rest.get(number, []) for number in rows):
            for column in columns:
                if column < len(row):
                    row[column] = ""
    remainder = replace(grid, rows={number: row for number, row in rest.items() if any(row)})
    return [table for table in tables_in(remainder) if not isinstance(table, int) and holds_arrows(table)]
