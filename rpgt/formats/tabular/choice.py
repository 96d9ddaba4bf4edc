"""Chooses the tables that make up the one diagram of a file. Two diagrams are never added together."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field

from rpgt.algebra.syntax.names import canonical
from rpgt.controls import setting
from rpgt.diagram.entries import split_arrow
from rpgt.errors import RpgtError, counted, in_words, listing, one_or_many, shorten
from rpgt.formats.files import Source
from rpgt.formats.native.structure import name_of
from rpgt.formats.tabular.finding import Table, extent_of, holds_arrows, tables_beside, tables_in
from rpgt.formats.tabular.grids import Grid
from rpgt.formats.tabular.headers import Found, word_of
from rpgt.formats.tabular.matrix import Matrix

Trial = Callable[[Table], str]
"""Reads a table by itself, and gives the first fault in it, or nothing."""
_SCRATCH = re.compile(r"(?i)\b(scratch|rough|workings)")
_VAGUE_HEADERS = ("name", "id", "variable", "key")


@dataclass
class Choice:
    tables: list[Table] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def leave_out(self, table: Table, reason: str) -> None:
        self.tables = [other for other in self.tables if other is not table]
        self.notes.append(f"{_place(table)}: this table is not read, as {reason}")


def _place(table: Table) -> str:
    return table.grid.place(table.header, min(extent_of(table)[1]))


def choose(grids: list[Grid], source: Source, trial: Trial) -> Choice:
    """The arrows come from one place. Tables of states, parameters and so on may be on any sheet."""
    picked = next((g for g in grids if source.sheet is not None and g.is_sheet(source.sheet)), None)
    choice = Choice()
    for grid in grids:
        _gather(grid, grid is picked, choice)
    candidates = [table for table in choice.tables if holds_arrows(table)]
    rivals = []
    if picked:
        rivals = [table for table in candidates if table.grid.name != picked.name]
        candidates = [table for table in candidates if table.grid.name == picked.name]
    if not candidates:
        raise RpgtError(_none_found(grids, picked, source.file))
    if len(candidates) > 1:
        candidates = _without_scratch(candidates, choice, trial)
    if len(candidates) > 1:
        _require_one_list(candidates, source.file)
        choice.notes += [f"{_place(t)}: this is read as more of the list before it." for t in candidates[1:]]
    home = candidates[0].grid
    if home.sheet:
        _settle_other_sheets(choice, home, rivals, trial)
    return choice


def _gather(grid: Grid, is_picked: bool, choice: Choice) -> None:
    found = list(tables_in(grid))
    tables = [table for table in found if not isinstance(table, int)]
    if grid.hidden and not is_picked:
        if tables:
            choice.notes.append(f"{grid.name} is hidden, and is not read.")
        return
    choice.tables += tables + tables_beside(grid, tables)
    stray = [row for row in found if isinstance(row, int) and sum(map(bool, grid.rows[row])) > 1]
    if len(stray) > 1 or (stray and len(found) == 1):
        choice.notes.append(
            f"{grid.place(stray[0])}: {counted(len(stray), 'row')} under no known header "
            f"{one_or_many(stray, 'is', 'are')} not read."
        )
    if tables:
        choice.notes += [f"{grid.place(row)}: it is struck out, and is not read." for row in grid.struck_rows]


def _none_found(grids: list[Grid], picked: Grid | None, file: str) -> str:
    where = f"{file}: {picked.name}" if picked else file
    message = (
        f"{where}: no transitions were found. Head three columns from, to and rate, or give a matrix "
        "with the same state names across the top and down the side."
    )
    hidden = [grid.sheet for grid in grids if grid.hidden and grid.rows]
    if hidden and not picked:
        message += (
            f" A hidden sheet ({listing(hidden)}) is read only if named with {setting('sheet', 'NAME')}."
        )
    return message


def _has_diagonal(matrix: Matrix, pattern: str) -> bool:
    columns = {state: column for column, state in enumerate(matrix.columns, matrix.corner + 1)}
    cells = (matrix.grid.cell(row, columns.get(state, -1)) for state, row in matrix.sources.items())
    return any(re.match(pattern, cell) for cell in cells)


def _rows_add_to_one(matrix: Matrix) -> bool:
    start = matrix.corner + 1
    rows = (matrix.grid.rows[row][start : start + len(matrix.columns)] for row in matrix.sources.values())
    try:
        return all(math.isclose(sum(float(cell or 0) for cell in row), 1) for row in rows)
    except ValueError:
        return False


def _without_scratch(candidates: list[Table], choice: Choice, trial: Trial) -> list[Table]:
    """Workings hold matrices of probabilities, minors, transposes and inverses. Each is left out with a note.

    A list, or a generator that comes first, is a diagram even if it has a slip.
    """
    reasons: dict[int, str] = {}
    any_named = any(isinstance(table, Found) or table.labelled for table in candidates)
    for k, table in enumerate(candidates):
        if _SCRATCH.search(table.grid.sheet):
            reasons[k] = "its sheet is named as one for rough work."
        elif isinstance(table, Matrix):
            if _has_diagonal(table, r"0?[.,]?0*[1-9]") and not _has_diagonal(table, r"[-−–(]"):
                reasons[k] = "its diagonal is positive, unlike that of a generator."
            elif any_named and not table.labelled:
                reasons[k] = "it lacks the same state names across the top and down the side."
            elif _rows_add_to_one(table):
                reasons[k] = "its rows add to 1, like the probabilities of a step."
            elif len(reasons) < k and (fault := trial(table)):
                reasons[k] = f"it is no matrix of rates ({fault.removesuffix('.')})."
    if len(reasons) == len(candidates):
        return candidates
    for k, reason in reasons.items():
        choice.leave_out(candidates[k], reason)
    return [table for k, table in enumerate(candidates) if k not in reasons]


def _arrows(table: Table) -> list[tuple[str, ...]]:
    if isinstance(table, Matrix):
        return [(state, state) for state in table.columns]
    arrows = []
    for _, cells in table.records():
        ends = split_arrow(cells["arrow"], {}) if "arrow" in cells else [cells.get("from"), cells.get("to")]
        if len(ends) == 2 and all(ends):
            arrows.append(tuple(name_of(end) for end in ends if end))
    return arrows


def _continues(before: list[Table], table: Table) -> bool:
    """Whether a list goes on under a repeated header, as at the top of a page.

    No arrow may come twice. Unless it follows at once, it must also take up states that the arrows so far
    lead to and never leave, and go back to none of those that they have done with.
    """
    last = before[-1]
    if not isinstance(table, Found) or not isinstance(last, Found) or table.columns != last.columns:
        return False
    earlier = [arrow for part in before for arrow in _arrows(part)]
    later = _arrows(table)
    if table.grid.sheet != last.grid.sheet or not earlier or set(earlier) & set(later):
        return False
    if table.grid is last.grid and table.header == last.rows[-1] + 1:
        return True
    left = {source for source, _ in earlier}
    sources = {source for source, _ in later}
    awaited = {target for _, target in earlier} - left
    return bool(sources & awaited) and sources & left <= {earlier[-1][0]}


def _require_one_list(candidates: list[Table], file: str) -> None:
    if all(_continues(candidates[:k], candidates[k]) for k in range(1, len(candidates))):
        return
    sheets = {table.grid.sheet for table in candidates}
    if len(sheets) > 1:
        mend = f"Pick a sheet with {setting('sheet', 'NAME')}"
    elif any(sheets):
        mend = f"Give each its own sheet, and pick one with {setting('sheet', 'NAME')}"
    else:
        mend = "Keep one diagram in each file"
    places = in_words(f"at {_place(table)}" for table in candidates[:3])
    raise RpgtError(
        f"{file}: it holds {len(candidates)} tables of transitions, which may be different diagrams "
        f"({places}). {mend}. If they are one diagram, join them in one table."
    )


def _names(table: Found) -> set[str]:
    first = next(iter(table.columns))
    return {name_of(cells[first]) for _, cells in table.records() if first in cells}


def _is_scratch(table: Found, states: set[str], trial: Trial) -> bool:
    """Whether a table only happens to have a header such as name and value."""
    heading = word_of(table.grid.cell(table.header, next(iter(table.columns.values()))))
    if table.kind == "states":
        is_half_a_place = table.columns.keys() in ({"state", "x"}, {"state", "y"})
        return is_half_a_place or (heading in _VAGUE_HEADERS and not _names(table) & states)
    if heading not in _VAGUE_HEADERS or table.kind not in ("parameters", "measures", "settings"):
        return False
    try:
        for name in _names(table):
            canonical(name)
    except RpgtError:
        return True
    return bool(trial(table))


def _settle_other_sheets(choice: Choice, home: Grid, rivals: list[Table], trial: Trial) -> None:
    """A sheet with another diagram keeps its tables to itself. The rest are shared, where they fit."""
    taken = {table.grid.name for table in rivals}
    choice.tables = [table for table in choice.tables if table.grid.name not in taken]
    own = [table for table in choice.tables if table.grid.name == home.name]
    states = {state for table in own if holds_arrows(table) for arrow in _arrows(table) for state in arrow}
    for table in list(choice.tables):
        if not isinstance(table, Found) or table.grid.name == home.name:
            continue
        alike = [other for other in own if isinstance(other, Found) and other.kind == table.kind]
        if _SCRATCH.search(table.grid.sheet) or _is_scratch(table, states, trial):
            choice.leave_out(table, "it seems to be rough work.")
        elif rivals and any(_names(table) & _names(other) for other in alike):
            choice.leave_out(table, f"{home.name} has its own {table.kind}.")
        elif rivals and table.kind == "states" and (unknown := _names(table) - states):
            choice.leave_out(table, f"{home.name} has no state {shorten(min(unknown))}.")
        elif rivals:
            choice.notes.append(f"{_place(table)}: these {table.kind} are applied to {home.name}.")
