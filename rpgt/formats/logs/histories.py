"""A history of states, or a log of outages, as the path of the system in order of time."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection

import numpy as np

from rpgt.controls import setting
from rpgt.errors import Problems, RpgtError, counted, one_or_many, shorten, suggest
from rpgt.formats.logs.records import History
from rpgt.formats.logs.tables import Table
from rpgt.formats.logs.timelines import Settings, Timeline
from rpgt.formats.native.structure import name_of


def _folded(name: str) -> str:
    """Without case or spacing, and with S1 as 1."""
    plain = unicodedata.normalize("NFKC", name_of(name)).casefold()
    return re.sub(r"^s(?=\d+$)", "", re.sub(r"[\s_]+", "", plain))


def _states(table: Table, key: str, names: Collection[str]) -> np.ndarray:
    """The diagram's name for each cell. Spelling may differ where only one state fits."""
    cells = table.texts(key)
    alike: dict[str, list[str]] = {}
    for name in names:
        alike.setdefault(_folded(name), []).append(name)
    known = {name: name for name in names}
    problems = Problems(table.file)
    for index, cell in enumerate(cells):
        if cell not in known:
            fitting = alike.get(_folded(cell), [])
            known[cell] = fitting[0] if len(fitting) == 1 else cell
            if len(fitting) != 1:
                problems.add(
                    table.place(index),
                    f"'{shorten(cell)}' is not a state of the diagram. {suggest(cell, names)}",
                )
    problems.raise_any()
    return np.array([known[cell] for cell in cells], dtype=object)


def read_history(table: Table, names: Collection[str], settings: Settings, notes: list[str]) -> History:
    line = Timeline(table, ("time",), settings)
    states = _states(table, "state", names)
    (times,) = line.columns
    order = np.arange(len(times))
    steps = np.diff(times)
    if (steps < 0).any():
        notes.append("The rows were put in order of time.")
        if (steps <= 0).all():
            order = order[::-1]
        else:
            order = np.argsort(times, kind="stable")
            _refuse_unordered_ties(table, order, times, states)
    path = History(times[order], states[order], np.array(table.rows)[order], times.max(), table.row_word)
    if line.start is not None and line.start < path.times[0]:
        table.refuse(order[0], f"the history begins here, after {setting('start')}. Add a row for the start.")
    return _observed(path, line, table.file, ("the first row", "the last row"), notes)


def _refuse_unordered_ties(table: Table, order: np.ndarray, times: np.ndarray, states: np.ndarray) -> None:
    before, after = order[:-1], order[1:]
    for tie in np.flatnonzero((times[before] == times[after]) & (states[before] != states[after])):
        table.refuse(
            after[tie],
            f"it has the same time as {table.place(before[tie])}, and the rows are out of order, so it is "
            "not clear which came first. Put the rows in order.",
        )


def read_outages(
    table: Table, names: Collection[str], initial: str, settings: Settings, notes: list[str]
) -> History:
    line = Timeline(table, ("down", "up"), settings)
    causes = _states(table, "cause", names)
    for index in np.flatnonzero(causes == initial):
        table.refuse(
            index,
            f"'{shorten(initial)}' is the state between outages. Name the state that the outage led to.",
        )
    down, up = line.columns
    order = np.lexsort((up, down))
    _check_outages(table, line, order)
    if (np.diff(order) < 0).any():
        notes.append("The rows were put in order of time.")
    if len(instant := np.flatnonzero(down == up)):
        where = f"{one_or_many(instant, '', 'the first ')}at {table.place(instant[0])}"
        notes.append(f"{counted(len(instant), 'outage')} took no time, {where}.")
    times = np.column_stack((down[order], up[order])).ravel()
    states = np.full(len(times), initial, dtype=object)
    states[::2] = causes[order]
    rows = np.array(table.rows)[order].repeat(2)
    last = "the end of the last outage"
    if np.isnan(times[-1]):
        times, states, rows = times[:-1], states[:-1], rows[:-1]
        last = "the start of the unfinished outage"
        notes.append(
            f"The outage at {table.place(order[-1])} is unfinished. It is taken to last beyond the end of "
            "observation (censored)."
        )
    if line.start is not None and line.start <= times[0]:
        times = np.insert(times, 0, line.start)
        states = np.insert(states, 0, initial)
        rows = np.insert(rows, 0, rows[0])
    path = History(times, states, rows, times[-1], table.row_word)
    first = "the start of the first outage, which so counts as no failure"
    return _observed(path, line, table.file, (first, last), notes)


def _check_outages(table: Table, line: Timeline, order: np.ndarray) -> None:
    down, up = (column.tolist() for column in line.columns)
    problems = Problems(table.file)
    latest = None  # of the earlier outages, the one that ends last
    for index in order.tolist():
        if latest is not None and down[index] < up[latest]:
            problems.add(
                table.place(index),
                f"this outage overlaps that of {table.place(latest)}, which lasts until "
                f"{line.shown(up[latest])}. Correct the times, or join the two.",
            )
        if up[index] < down[index]:
            problems.add(
                table.place(index),
                f"this outage ends ({line.shown(up[index])}) before it starts ({line.shown(down[index])}). "
                "Correct the times.",
            )
        elif up[index] >= down[index]:
            if latest is None or up[index] > up[latest]:
                latest = index
        elif index != order[-1]:
            problems.add(
                table.place(index), "this outage is unfinished, but later ones follow. Fill in 'up'."
            )
    problems.raise_any()


def _observed(
    path: History, line: Timeline, file: str, defaults: tuple[str, str], notes: list[str]
) -> History:
    """The part of a path that was observed, in the log's unit. `defaults` words its own two ends."""
    start = path.times[0] if line.start is None else line.start
    end = path.end if line.end is None else line.end
    if end <= start:
        raise RpgtError(
            f"{file}: no time is observed from {line.shown(start)} to {line.shown(end)}. Add rows, or check "
            f"{setting('start')} and {setting('end')}."
        )
    first = int(np.searchsorted(path.times, start))
    if first == len(path.times) or path.times[first] > start:
        first -= 1
    kept = np.arange(first, np.searchsorted(path.times, end, side="right"))
    if left_out := len(set(path.rows.tolist()) - set(path.rows[kept].tolist())):
        verb = one_or_many(left_out, "is", "are")
        notes.append(f"{counted(left_out, 'row')} outside the time of observation {verb} left out.")
    kept = kept[np.append(True, path.states[kept[1:]] != path.states[kept[:-1]])]
    times = line.in_unit(np.append(np.maximum(path.times[kept], start), end))
    notes += line.notes
    for name, given, time, default in (
        ("start", line.start, start, defaults[0]),
        ("end", line.end, end, defaults[1]),
    ):
        note = f"Observation {name}s at {line.shown(time)}"
        notes.append(
            f"{note}, with {default}. Give another {name} with {setting(name)}."
            if given is None
            else f"{note}."
        )
    return History(times[:-1], path.states[kept], path.rows[kept], float(times[-1]), path.row_word)
