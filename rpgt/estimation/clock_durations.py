"""Each clock's own durations, gathered from a log so that they can be plotted and ranked."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np

from rpgt.diagram.model import Arrow, Model, Move
from rpgt.estimation.samples import canonical_name
from rpgt.formats.logs.records import Durations, History, Log


def _in_history(model: Model, history: History) -> tuple[dict[str, list[tuple[float, float]]], set[str]]:
    """Each run of each clock, and the clocks of which the history cannot tell when they fired or began.

    A run lasts while the clock keeps its age. It is censored if the clock is dropped, or the record ends.
    """
    causes: dict[Arrow, list[Move]] = defaultdict(list)
    hidden: set[str] = set()
    for move in model.moves:
        causes[move.source, move.target].append(move)
        if move.source == move.target:  # no history shows this move
            hidden.update(set(model.clocks_in[move.source]) - set(model.running_on(move)))
    states = [model.index(name) for name in history.states]
    times = history.times.tolist()
    runs = defaultdict(list)
    started = dict.fromkeys(model.clocks_in[states[0]], times[0])
    for source, target, now in zip(states, states[1:], times[1:], strict=False):
        moves = causes[source, target]
        if len(moves) != 1:
            hidden.update(started if not moves else (move.clock for move in moves if move.clock))
        kept = model.running_on(moves[0]) if moves else ()
        for clock, start in started.items():
            if clock not in kept:
                has_fired = any(move.clock == clock for move in moves)
                runs[clock].append((now - start, now - start if has_fired else math.inf))
        started = {clock: started[clock] if clock in kept else now for clock in model.clocks_in[target]}
    for clock, start in started.items():
        runs[clock].append((history.end - start, math.inf))
    return runs, hidden


def clock_durations(model: Model, log: Log, warnings: list[str]) -> dict[str, Durations]:
    """The durations that the log lists, and those in its history. A fixed time has no law to choose."""
    found = {canonical_name(name): durations for name, durations in log.durations.items()}
    if log.history is None:
        return found
    runs, hidden = _in_history(model, log.history)
    for clock, pairs in runs.items():
        if model.laws[clock].fixed_time is not None:
            continue
        if clock in hidden:
            warnings.append(f"The history does not show when {clock} fired, so it cannot rank its laws.")
            continue
        ends = np.array(pairs).T
        found[clock] = Durations(*(np.hstack([found[clock], ends]) if clock in found else ends))
    return found
