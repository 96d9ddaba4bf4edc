"""Matrices that lack state names across the top, down the side or both, as programs write them.

Nothing says that such a block is a matrix of rates, so its diagonal must: it is negative or empty.
A block of probabilities is found too, so that it can be refused as that.
"""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from rpgt.errors import with_noun
from rpgt.formats.native.structure import name_of
from rpgt.formats.tabular.grids import Grid
from rpgt.formats.tabular.headers import is_section_title, tables_at
from rpgt.formats.tabular.numerals import BRACKETED, is_missing

_DEFAULT_NAME = re.compile(r"(?:V|Var|X|Column ?|\.\.\.)(\d+)")
"""What R, MATLAB and Excel call a column that has no name."""
_NEAR_ONE = 0.05
"""Enough to find rounded probabilities. Whether they are that is decided when they are read."""


class Block(NamedTuple):
    first_column: int
    """Where the entries start."""
    columns: list[str]
    rows: dict[str, int]
    note: str = ""


def number_in(cell: str) -> float | None:
    try:
        return float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        return None


def is_blank(cell: str) -> bool:
    """Whether a cell of a matrix says that there is no arrow."""
    return not cell.strip("-–—−.·") or is_missing(cell) or number_in(cell) == 0


def is_negative(cell: str) -> bool:
    signed = cell.lstrip("( ").startswith(("-", "−", "–"))
    return not is_blank(cell) and (signed or bool(BRACKETED.fullmatch(cell)))


def _holds_rates(square: list[list[str]]) -> bool:
    diagonal = [row[k] for k, row in enumerate(square)]
    if any(map(is_negative, diagonal)):
        # A slip among mostly negative cells is better reported at its place than as no matrix at all.
        slips = [cell for cell in diagonal if not (is_negative(cell) or is_blank(cell))]
        return len(slips) < sum(map(is_negative, diagonal))
    numbers = [[0.0 if is_blank(cell) else number_in(cell) for cell in row] for row in square]
    if any(None in row for row in numbers):  # words, unless the diagonal is spelled out
        return all(cell and is_blank(cell) for cell in diagonal)
    if all(map(is_blank, diagonal)):
        return any(map(any, numbers))
    return any(
        all(math.isclose(sum(filter(None, line)), 1, abs_tol=_NEAR_ONE) for line in lines)
        for lines in (numbers, zip(*numbers, strict=True))
    )


def _counted(names: list[str]) -> list[str] | None:
    """The numbers of names that only count, from 0 or 1."""
    numbers = [found[1] if (found := _DEFAULT_NAME.fullmatch(name)) else name for name in names]
    for start in (0, 1):
        if numbers == [str(start + k) for k in range(len(names))]:
            return numbers
    return None


def _as_in_r(name: str) -> str:
    """R puts X before a column name that starts with a digit, and dots for spaces and signs."""
    return re.sub(r"[^\w.]", ".", name if name[:1].isalpha() else f"X{name}")


def _states(top: list[str], side: list[str]) -> tuple[list[str], list[str]] | None:
    """The states of the columns and of the rows. Real names on one edge serve for both."""
    if sorted(top) == sorted(side):
        return top, side
    if top == [_as_in_r(name) for name in side]:
        return side, side
    apart = not set(top) & set(side)
    if _counted(top) and (apart or _counted(side)):
        return side, side
    if _counted(side) and apart:
        return top, top
    return None


def _run_from(grid: Grid, number: int) -> list[int]:
    """The rows up to the next table or remark."""
    run = []
    for row in (row for row in grid.rows if row >= number):
        cells = grid.rows[row]
        filled = [cell for cell in cells if cell]
        is_remark = len(filled) == 1 and re.search(r"[A-Za-z]{4}[: ]", cells[0])
        if tables_at(grid, row) or is_section_title(cells) or is_remark:
            break
        run.append(row)
    return run


def block_at(grid: Grid, number: int) -> Block | None:
    """The matrix that starts in a row. Only titles may come before it, and no list of arrows after it."""
    for row, cells in grid.rows.items():
        if row == number:
            break
        if sum(map(bool, cells)) > 1 and not cells[0].startswith(("#", "%")):
            return None
    if not any(grid.rows[number][1:]):
        return None
    run = _run_from(grid, number)
    filled = {column for row in run for column, cell in enumerate(grid.rows[row]) if cell}
    if len(run) < 2 or max(filled) - min(filled) + 1 not in (len(run), len(run) - 1):
        return None
    if any(table.kind in ("transitions", "arrows") for row in grid.rows for table in tables_at(grid, row)):
        return None
    left, right = min(filled), max(filled) + 1
    cells_of_run = [(grid.rows[row] + [""] * right)[left:right] for row in run]
    if len(run) > right - left:
        return _headed(cells_of_run, run, left)
    return _named_twice(cells_of_run, run, left) or _bare(cells_of_run, run, left)


def _distinct(names: list[str]) -> bool:
    return len(names) > 1 and all(names) and len(set(names)) == len(names)


def _headed(cells: list[list[str]], run: list[int], left: int) -> Block | None:
    top = [name_of(cell) for cell in cells[0]]
    states = _counted(top) or top
    are_names = _counted(top) or all(number_in(name) is None for name in top)
    if not (are_names and _distinct(states) and _holds_rates(cells[1:])):
        return None
    note = f"the rows have no names. They are taken as {with_noun('state', states)}, like the columns."
    return Block(left, states, dict(zip(states, run[1:], strict=True)), note)


def _named_twice(cells: list[list[str]], run: list[int], left: int) -> Block | None:
    header = [name_of(cell) for cell in cells[0]]
    if header[0] and not header[-1]:  # R's write.table leaves out the corner
        header = ["", *header[:-1]]
    top, side = header[1:], [name_of(row[0]) for row in cells[1:]]
    if number_in(header[0]) is not None or is_negative(header[0]) or is_missing(header[0]):
        return None
    if not (_distinct(top) and _distinct(side) and (states := _states(top, side))):
        return None
    columns, rows = states
    note = ""
    if sorted(top) != sorted(side):
        if not _holds_rates([row[1:] for row in cells[1:]]):
            return None
        note = f"rows and columns are named differently. Both are taken as {with_noun('state', rows)}."
    return Block(left + 1, columns, dict(zip(rows, run[1:], strict=True)), note)


def _bare(cells: list[list[str]], run: list[int], left: int) -> Block | None:
    edges = cells[0][1:], [row[0] for row in cells[1:]]
    are_numbered = all(_distinct(edge) and all(map(str.isdecimal, edge)) for edge in edges)
    if (are_numbered and not cells[0][0]) or not _holds_rates(cells):  # the former has a mistyped name
        return None
    states = [str(k) for k in range(len(run))]
    note = f"the matrix names no states. They are numbered from 0 to {states[-1]}, and rows are 'from'."
    return Block(left, states, dict(zip(states, run, strict=True)), note)
