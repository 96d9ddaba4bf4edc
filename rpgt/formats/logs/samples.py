"""Tables of durations, and of counts over a total time."""

from __future__ import annotations

import numpy as np

from rpgt.diagram.entries import TRUTH
from rpgt.errors import RpgtError, shorten
from rpgt.formats.logs.quantities import Numbers, TimeUnit, is_blank, split_unit
from rpgt.formats.logs.records import Count, Durations
from rpgt.formats.logs.tables import Table, words_of
from rpgt.formats.native.structure import name_of
from rpgt.formats.tabular.grids import Truth, Unreadable

_ENDLESS = ("inf", "infinity", "∞")
_CENSORED = dict.fromkeys(("censored", "right", "suspended", "c", "s", "+"), True)
_CENSORED |= dict.fromkeys(("failed", "failure", "complete", "exact", "observed"), False)
_MAY_MARK_CENSORING = ("cens", "status", "suspen", "upper")


def _lengths(numbers: Numbers, key: str) -> np.ndarray:
    """A column that must be full."""
    table = numbers.table
    (column,) = table.columns[key]
    values = numbers.lengths(table.cells(column), table.heading(column))
    for index in np.flatnonzero(np.isnan(values)):
        table.refuse(index, f"'{key}' is empty. Fill it in, or delete the row.")
    return values


def _censored(table: Table, key: str) -> np.ndarray:
    """From the column "censored", or from "seen", whose yes and no mean the opposite."""
    (column,) = table.columns[key]
    meanings = {word: truth if key == "censored" else not truth for word, truth in TRUTH.items()} | _CENSORED
    if key == "seen":
        meanings.pop("", None)
    cells = table.cells(column)
    words = {cell: name_of(cell).lower() for cell in set(cells)}
    for index, cell in enumerate(cells):
        if isinstance(cell, Unreadable) and not isinstance(cell, Truth):
            table.refuse(index, cell.reason)
        if words[cell] not in meanings:
            table.refuse(index, f"{shorten(table.heading(column))} is '{shorten(cell)}'. Write yes or no.")
    return np.array([meanings[words[cell]] for cell in cells])


def _upper_ends(numbers: Numbers, low: np.ndarray) -> np.ndarray:
    """The column "until", with NaN where it is blank."""
    table = numbers.table
    (column,) = table.columns["until"]
    cells = table.cells(column)
    endless = np.array([cell.lower() in _ENDLESS for cell in cells])
    heading = table.heading(column)
    if not split_unit(heading)[1]:
        heading = table.heading(table.columns["time"][0])
    high = numbers.lengths(["" if cell.lower() in _ENDLESS else cell for cell in cells], heading)
    high[endless] = np.inf
    for index in np.flatnonzero(high < low):
        table.refuse(index, "'until' is less than 'time'. Give the end of the interval, not its length.")
    return high


def read_durations(table: Table, unit: TimeUnit) -> dict[str, Durations]:
    for heading in table.unread_headings():
        if words_of(heading).startswith(_MAY_MARK_CENSORING) and not table.columns.keys() - {"name", "time"}:
            raise RpgtError(
                f"{table.file}: {table.grid.place(table.header)}: the column '{shorten(heading)}' may say "
                "which times are censored. Head it censored (yes or no) or until, or delete it."
            )
    numbers = Numbers(table, unit)
    low = _lengths(numbers, "time")
    high = low.copy()
    for key in ("censored", "seen"):
        if key in table.columns:
            high[_censored(table, key)] = np.inf
    if "until" in table.columns:
        until = _upper_ends(numbers, low)
        high = np.where(np.isnan(until), high, until)
    by_name: dict[str, list[int]] = {}
    for index, name in enumerate(table.texts("name")):
        by_name.setdefault(name, []).append(index)
    return {name: Durations(low[rows], high[rows]) for name, rows in by_name.items()}


def read_columns(table: Table, unit: TimeUnit) -> dict[str, Durations]:
    """A column of complete durations for each name. The columns may differ in length."""
    numbers = Numbers(table, unit)
    durations = {}
    for heading, (column,) in table.columns.items():
        cells = table.cells(column)
        if isinstance(heading, Unreadable):
            raise RpgtError(f"{table.file}: {table.grid.place(table.header, column)}: {heading.reason}")
        if not all(map(is_blank, cells)):
            values = numbers.lengths(cells, heading)
            values = values[~np.isnan(values)]
            durations[split_unit(heading)[0]] = Durations(values, values.copy())
    return durations


def read_counts(table: Table, unit: TimeUnit) -> dict[str, Count]:
    """Rows of one name, such as one for each year, are added up."""
    numbers = Numbers(table, unit)
    events = numbers.values(table.texts("events"))
    exposures = _lengths(numbers, "exposure")
    counts: dict[str, Count] = {}
    for index, name in enumerate(table.texts("name")):
        if not (events[index] >= 0 and events[index].is_integer()):
            table.refuse(index, "'events' must be a whole number, 0 or more.")
        if exposures[index] == 0:
            table.refuse(index, "'exposure' is 0. Give the total time in which the events were counted.")
        so_far = counts.get(name, Count(0, 0.0))
        counts[name] = Count(so_far.events + int(events[index]), so_far.exposure + float(exposures[index]))
    return counts
