"""The cells of a table that cannot be taken at their word. Cells outside every table do not matter."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator

from rpgt.errors import shorten
from rpgt.formats.tabular.finding import Table, extent_of
from rpgt.formats.tabular.grids import Truth, Unreadable
from rpgt.formats.tabular.headers import Found
from rpgt.formats.tabular.numerals import STACKED

_YES_OR_NO = ("failed", "initial", "busy", "regenerative", "label")
_FORMULAS = ("rate", "value", "capacity")
_SCALE = re.compile(r"(?i)%|percent|‰|(?<![\w.])[x×*]? ?(10 ?[\^⁻⁰¹²³⁴-⁹]|10[-−]\d|1?e[-−+]?\d)|[x×*] ?10")
_UNIT_OF_TIME = re.compile(r"(?i)(per|/) ?(10|1e)\S*")
"""As in "per 10^6 h", which is a unit like any other."""
_MOST_ROWS_OF_AN_ENTRY = 3
"""A drawing no taller than this may be meant as part of a cell, even of one that has text."""


def doubts_in(table: Table) -> Iterator[tuple[str, str]]:
    """Each with its place, and a message."""
    grid = table.grid
    rows, columns = extent_of(table)
    if isinstance(table, Found):
        records = dict(table.records())
        rows = [table.header, *(row for row, cells in records.items() if not table.is_remark(cells))]
        keys = {column: key for key, column in table.columns.items()}
        if not records:
            return
        yield from _doubts_in_header(table)
    else:
        keys = dict.fromkeys(columns, "rate")
    heading_row = _heading_row(table)
    for row in rows:
        for column, key in keys.items():
            cell = grid.cell(row, column)
            is_label = row == heading_row or (not isinstance(table, Found) and column == table.corner)
            if not isinstance(table, Found) and (row, column) == (table.header, table.corner):
                continue
            if isinstance(cell, Unreadable):
                if not (isinstance(cell, Truth) and key in _YES_OR_NO):
                    yield grid.place(row, column), cell.reason
            elif "\n" in cell and key in _FORMULAS and not is_label and STACKED.search(cell):
                if not (grid.is_saved or (isinstance(table, Found) and table.kind in ("settings", "claims"))):
                    mend = "Write one formula on one line, or give each its own row."
                    yield grid.place(row, column), f"'{shorten(cell)}' has a line break. {mend}"
            elif (row, column) in grid.spanned and key != "label":
                yield grid.place(row, column), "a merged cell reaches over it from the left. Unmerge them."
    yield from _drawn_over(table, rows, [column for column, key in keys.items() if key != "label"])


def _heading_row(table: Table) -> int | None:
    """A bare matrix has none."""
    return table.header if isinstance(table, Found) or table.header not in table.sources.values() else None


def _doubts_in_header(table: Found) -> Iterator[tuple[str, str]]:
    grid = table.grid
    for key, first in table.columns.items():
        heading = grid.cell(table.header, first)
        if key in ("rate", "value") and _SCALE.search(_UNIT_OF_TIME.sub("", heading)):
            mend = "Write each number in full, and take the factor out of the heading."
            yield grid.place(table.header, first), f"'{shorten(heading)}' scales its column. {mend}"
        column = first + 1
        while key != "label" and (table.header, column) in grid.spanned:
            if row := next((row for row in table.rows if grid.cell(row, column)), None):
                mend = "Give each column a heading of its own."
                yield grid.place(row, column), f"the merged heading '{shorten(heading)}' is shared. {mend}"
            column += 1


def _drawn_over(table: Table, rows: list[int], columns: list[int]) -> Iterator[tuple[str, str]]:
    grid = table.grid
    message = "an equation, a text box or a picture lies over the cell. Type it in the cell, or move it away."
    body = [row for row in rows if row != _heading_row(table)] if grid.drawn else []
    for area in grid.drawn:
        beneath = [column for column in columns if column in area.columns]
        is_small = len(area.rows) <= _MOST_ROWS_OF_AN_ENTRY
        if is_small and isinstance(table, Found):  # it may be all that its row holds
            covered = [row for row in area.rows if table.header < row <= rows[-1] + 1]
        else:
            covered = body[bisect_left(body, area.rows.start) : bisect_left(body, area.rows.stop)]
        cells = ((r, c) for r in covered for c in beneath if is_small or not grid.cell(r, c))
        if cell := next(cells, None):
            yield grid.place(*cell), message
