"""A labelled rate matrix. Rows are "from"; a negative diagonal makes it a generator, which is checked."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import takewhile
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import fingerprint
from rpgt.algebra.syntax.grammar import Scope, parse
from rpgt.algebra.syntax.names import normalise
from rpgt.errors import Problems, RpgtError, shorten
from rpgt.formats.native.structure import Transition, name_of
from rpgt.formats.tabular.grids import Grid
from rpgt.formats.tabular.numerals import BRACKETED, Numerals

_ROUNDING = 1e-6
"""A row's sum may miss by this share of its largest entry, as when entries are cut to seven digits."""
_NOT_A_STATE = re.compile(r"(?i)(row )?(sum|total)|(note|comment|remark|description)s?$")
"""Fewer words than headers.REMARKS: a column headed "No" or "Unit" may well be a state."""


class Matrix(NamedTuple):
    grid: Grid
    header: int
    corner: int
    columns: list[str]
    rows: dict[str, int]


def matrix_at(grid: Grid, number: int, later: list[int]) -> Matrix | None:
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
            return Matrix(grid, number, corner, columns, rows)
    return None


def _adds_to(total: int, terms: Iterable[Expr]) -> bool:
    terms = list(terms)
    gap = sp.Add(*terms) - total
    if all(term.is_Rational for term in terms):
        return bool(abs(gap) <= _ROUNDING * max(map(abs, terms), default=0))
    return fingerprint(gap) == 0


def _require_self_loops(by_row: dict[str, dict[str, Expr]], where: str) -> None:
    """Refuses a positive diagonal that is more likely something else."""
    if all(_adds_to(1, row.values()) for row in by_row.values()):
        raise RpgtError(
            f"{where}: every row adds to 1, so these are probabilities of a step. Give rates per unit time."
        )
    if all(_adds_to(0, (-rate if i == j else rate for j, rate in row.items())) for i, row in by_row.items()):
        raise RpgtError(
            f"{where}: each diagonal entry is the total of the rest of its row. Give it a minus sign; "
            "or, if these are self-loops, list the arrows under from, to and rate."
        )


def transitions_in(matrix: Matrix, numerals: Numerals, file: str) -> list[Transition]:
    grid, problems = matrix.grid, Problems(file)
    if re.match(r"(?i)\W*to\W+from", grid.rows[matrix.header][matrix.corner]):
        raise RpgtError(
            f"{file}: {grid.place(matrix.header)}: its rows are headed 'to'. Transpose it, so that "
            "rows are 'from'."
        )
    across = set(matrix.columns)
    if unlike := [state for state in matrix.rows if state not in across]:
        raise RpgtError(
            f"{file}: {grid.place(matrix.rows[unlike[0]], matrix.corner)}: state {shorten(unlike[0])} is in "
            "another letter case across the top. Spell it alike in both places."
        )
    cells: dict[tuple[str, str], Transition] = {}
    by_row: dict[str, dict[str, Expr]] = {state: {} for state in matrix.columns}
    for source, row in matrix.rows.items():
        if any(grid.rows[row][len(grid.rows[matrix.header]) :]):
            problems.add(
                grid.place(row), "it has more cells than the header. Use points for decimals, or quotes."
            )
        for column, (target, cell) in enumerate(
            zip(matrix.columns, grid.rows[row][matrix.corner + 1 :], strict=False), matrix.corner + 1
        ):
            if cell.strip("-–—−.·") and cell != "0":
                with problems.at(grid.place(row, column)):
                    # On the diagonal, the row's sum will show whether brackets did mean a minus sign.
                    negative = BRACKETED.fullmatch(cell) if source == target else None
                    label = f"-{numerals(negative[1].strip())}" if negative else numerals(cell)
                    if rate := parse(label, Scope(densities=True)):
                        by_row[source][target] = rate
                        cells[source, target] = Transition(source, target, label, grid.place(row, column))
    problems.raise_any()
    where = f"{file}: {grid.place(matrix.header)}"
    if not any(
        normalise(str(cell.label)).lstrip("( ").startswith("-") for (i, j), cell in cells.items() if i == j
    ):
        if any(i == j for i, j in cells):
            _require_self_loops(by_row, where)
        return list(cells.values())
    wrong = [state for state, row in by_row.items() if not _adds_to(0, row.values())]
    if wrong and all(_adds_to(0, (row[j] for row in by_row.values() if j in row)) for j in matrix.columns):
        raise RpgtError(
            f"{where}: its columns add to zero, not its rows. Transpose it, so that rows are 'from'."
        )
    for state in wrong:
        place = grid.place(matrix.rows[state], matrix.corner + 1 + matrix.columns.index(state))
        problems.add(
            place,
            f"the row of state {shorten(state)} does not add to zero. Mend the row, or leave the whole "
            "diagonal empty.",
        )
    problems.raise_any()
    return [cell for (i, j), cell in cells.items() if i != j]
