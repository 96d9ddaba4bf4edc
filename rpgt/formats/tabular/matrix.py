"""A rate matrix. Rows are "from"; a negative diagonal makes it a generator, which is checked."""

from __future__ import annotations

import re
from itertools import takewhile
from typing import NamedTuple

from rpgt.algebra.syntax.grammar import Scope, parse
from rpgt.algebra.syntax.names import normalise
from rpgt.errors import Problems, RpgtError, shorten
from rpgt.formats import steps
from rpgt.formats.native.structure import Transition, name_of
from rpgt.formats.sums import Entry, adds_exactly_to, adds_to, miss
from rpgt.formats.tabular.grids import Grid, Unreadable
from rpgt.formats.tabular.numerals import BRACKETED, Numerals, is_missing
from rpgt.formats.tabular.unlabelled import block_at, is_blank, is_negative, number_in

_COARSE = 1e-3
"""A row that misses zero by this share of its diagonal is rounded enough to show in the results."""
_NOT_A_STATE = re.compile(r"(?i)(row )?(sum|total)|(note|comment|remark|description)s?$")
"""Fewer words than headers.REMARKS: a column headed "No" or "Unit" may well be a state."""


Entries = dict[str, dict[str, Entry]]
"""By the state of the row, then of the column."""


class Matrix(NamedTuple):
    grid: Grid
    header: int
    """Its first row, which in a bare matrix holds rates too."""
    corner: int
    """The column before the rates."""
    columns: list[str]
    sources: dict[str, int]
    """The row of each state."""
    notes: list[str]
    """What the user must be told, such as how states were numbered. The reader of sheets adds them to its
    own notes after `transitions_in`, which may add more."""
    labelled: bool = True
    """Whether it has the same names on both edges. If not, it may be mere working beside a diagram."""

    @property
    def rows(self) -> dict[str, int]:
        """The rows that it takes up below its first."""
        return {state: row for state, row in self.sources.items() if row != self.header}


def matrix_at(grid: Grid, number: int, later: list[int]) -> Matrix | None:
    """The matrix that starts in a row."""
    labelled = _labelled_at(grid, number, later)
    if labelled and number_in(grid.rows[number][labelled.corner]) is None:
        return labelled
    # With a number in the corner, the "names" may be the first row and column of a symmetric matrix.
    block = block_at(grid, number)
    if block is None or (labelled and _is_generator_with_zero_corner(labelled)):
        return labelled
    notes = [f"{grid.place(number)}: {block.note}"] if block.note else []
    return Matrix(grid, number, block.first_column - 1, block.columns, block.rows, notes, not block.note)


def _is_generator_with_zero_corner(matrix: Matrix) -> bool:
    rows = matrix.grid.rows
    entries = (cell for row in matrix.sources.values() for cell in rows[row])
    return number_in(rows[matrix.header][matrix.corner]) == 0 and any(map(is_negative, entries))


def _labelled_at(grid: Grid, number: int, later: list[int]) -> Matrix | None:
    """The matrix of which a row is the header: the same labels follow it down the side."""
    header = grid.rows[number]
    first = next(c for c, cell in enumerate(header) if cell)
    for corner in (first - 1, first) if first else (0,):
        labels = [name_of(cell) for cell in takewhile(bool, header[corner + 1 :])]
        side = {name_of(grid.rows[r][corner]): r for r in later[: len(labels)] if corner < len(grid.rows[r])}
        known = {name.casefold() for name in side}
        columns = labels[: min(len(side), sum(label.casefold() in known for label in labels))]
        rows = dict(list(side.items())[: len(columns)])
        alike = sorted(map(str.casefold, rows)) == sorted(map(str.casefold, columns))
        if len(columns) > 1 and alike and all(map(_NOT_A_STATE.match, labels[len(columns) :])):
            return Matrix(grid, number, corner, columns, rows, [])
    return None


def _columns_of(by_row: Entries) -> list[list[Entry]]:
    return [[row[state] for row in by_row.values() if state in row] for state in by_row]


def _require_self_loops(by_row: Entries, where: str) -> None:
    """Refuses a positive diagonal that is more likely something else."""
    rows = [list(row.values()) for row in by_row.values()]
    for name, lines in (("row", rows), ("column", _columns_of(by_row))):
        if all(adds_to(1, line) for line in lines if line):
            raise steps.refusal(where, f"every {name} adds")
    signed = {
        i: {j: entry._replace(value=-entry.value) if i == j else entry for j, entry in row.items()}
        for i, row in by_row.items()
    }
    if all(adds_to(0, row.values()) for row in signed.values()):
        raise RpgtError(
            f"{where}: each diagonal entry is the total of the rest of its row. Give it a minus sign. "
            "If these are self-loops, list the arrows under from, to and rate."
        )


def _require_layout(matrix: Matrix, file: str) -> None:
    grid = matrix.grid
    if matrix.corner >= 0 and re.match(r"(?i)\W*to\W+from", grid.rows[matrix.header][matrix.corner]):
        raise RpgtError(
            f"{file}: {grid.place(matrix.header)}: its rows are headed 'to'. Transpose it, so that "
            "rows are 'from'."
        )
    across = set(matrix.columns)
    if unlike := [state for state in matrix.sources if state not in across]:
        raise RpgtError(
            f"{file}: {grid.place(matrix.sources[unlike[0]], matrix.corner)}: state {shorten(unlike[0])} is "
            "in another letter case across the top. Spell it alike in both places."
        )
    for number, cells in grid.rows.items():
        if number < matrix.header and re.fullmatch(r"[\d.]+e[-+]\d+ ?\*", "".join(cells)):
            raise RpgtError(
                f"{file}: {grid.place(number)}: this is a factor of the whole matrix. Multiply it in."
            )


def _place(matrix: Matrix, source: str, target: str) -> str:
    return matrix.grid.place(matrix.sources[source], matrix.corner + 1 + matrix.columns.index(target))


def _read_cells(matrix: Matrix, numerals: Numerals, file: str) -> tuple[list[Transition], Entries]:
    grid, problems = matrix.grid, Problems(file)
    start = matrix.corner + 1
    width = max(len(grid.rows[matrix.header]), start + len(matrix.columns))
    arrows, missing = [], []
    by_row: Entries = {state: {} for state in matrix.columns}
    for source, row in matrix.sources.items():
        if any(grid.rows[row][width:]):
            problems.add(
                grid.place(row), "it has more cells than the header. Use points for decimals, or quotes."
            )
        cells = zip(matrix.columns, grid.rows[row][start:], strict=False)
        for column, (target, cell) in enumerate(cells, start):
            if is_blank(cell) and not isinstance(cell, Unreadable):
                if source != target and is_missing(cell):
                    missing.append(f"{grid.place(row, column)}: '{cell}'")
                continue
            with problems.at(grid.place(row, column)):
                # On the diagonal, the row's sum will show whether brackets did mean a minus sign.
                negative = BRACKETED.fullmatch(cell) if source == target else None
                label = f"-{numerals(negative[1].strip())}" if negative else numerals(cell)
                if rate := parse(label, Scope(densities=True)):
                    by_row[source][target] = Entry(label, rate)
                    arrows.append(Transition(source, target, label, grid.place(row, column)))
    problems.raise_any()
    if missing:
        matrix.notes.append(f"{missing[0]} is read as no arrow, here and wherever else it stands.")
    return arrows, by_row


def _require_generator(matrix: Matrix, by_row: Entries, file: str) -> None:
    wrong = [state for state, row in by_row.items() if not adds_to(0, row.values())]
    rounded = not all(adds_exactly_to(0, row.values()) for row in by_row.values())
    # Rows that add up only by the leave of their rounding yield to columns that add up exactly.
    fits = adds_to if wrong else adds_exactly_to
    if rounded and all(fits(0, column) for column in _columns_of(by_row)):
        raise RpgtError(
            f"{file}: {matrix.grid.place(matrix.header)}: its columns add to zero, not its rows. "
            "Transpose it, so that rows are 'from'."
        )
    problems = Problems(file)
    for state in wrong:
        problems.add(
            _place(matrix, state, state),
            f"the row of state {shorten(state)} does not add to zero. Mend the row, or leave the whole "
            "diagonal empty.",
        )
    problems.raise_any()
    if coarse := [state for state, row in by_row.items() if miss(0, row.values()) > _COARSE]:
        matrix.notes.append(
            f"{_place(matrix, coarse[0], coarse[0])}: the row of state {shorten(coarse[0])} adds to zero "
            "only roughly. The rates off the diagonal are used. Give more digits if they are rounded."
        )


def transitions_in(matrix: Matrix, numerals: Numerals, file: str) -> list[Transition]:
    """The arrows of a matrix. Afterwards, the caller passes `matrix.notes` on to the user."""
    _require_layout(matrix, file)
    arrows, by_row = _read_cells(matrix, numerals, file)
    diagonal = [row[state].text for state, row in by_row.items() if state in row]
    if any(normalise(text).lstrip("( ").startswith("-") for text in diagonal):
        _require_generator(matrix, by_row, file)
        return [arrow for arrow in arrows if arrow.source != arrow.target]
    if diagonal:
        _require_self_loops(by_row, f"{file}: {matrix.grid.place(matrix.header)}")
    return arrows
