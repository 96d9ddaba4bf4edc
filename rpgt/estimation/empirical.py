"""The distribution function that censored durations give with no law assumed, as points to plot.

With complete and right-censored times it is the Kaplan–Meier estimate, S(t) = Π (1 − d/n) over the times
up to t, where d of the n still running end. With intervals it is Turnbull's: all chance lies on the
innermost intervals, and each duration's share is dealt out among those that it covers, until nothing moves.
A point stands halfway up its step, so that a complete sample is plotted at (i − ½)/n.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

_MOST_ROUNDS = 2_000
_SETTLED = 1e-7
"""A change in a chance that no plot shows."""
_SMALLEST_SHARE = 0.01
"""A step of less than this share of one duration is only what is left of Turnbull's starting guess."""


class Points(NamedTuple):
    times: np.ndarray
    chances: np.ndarray
    """The chance of having ended by each time."""


def _kaplan_meier(low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The time and the height of each step."""
    times, ended = np.unique(low[low == high], return_counts=True)
    running = len(low) - np.searchsorted(np.sort(low), times)
    survival = np.cumprod(1 - ended / running)
    return times, -np.diff(survival, prepend=1.0)


def _turnbull(low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The middle of each innermost interval, and the height of its step."""
    opens = np.where(low == high, low, np.nextafter(low, np.inf))  # an interval leaves out its lower end
    starts, ends = np.unique(opens), np.unique(high)
    ends = np.unique(ends[np.searchsorted(ends, starts)])
    starts = starts[np.searchsorted(starts, ends, side="right") - 1]
    first, past = np.searchsorted(starts, opens), np.searchsorted(ends, high, side="right")
    size = len(ends)
    steps = np.full(size, 1 / size)
    for _ in range(_MOST_ROUNDS):
        below = np.concatenate(([0.0], np.cumsum(steps)))
        shares = 1 / (below[past] - below[first])
        changes = np.bincount(first, shares, size + 1) - np.bincount(past, shares, size + 1)
        before, steps = steps, steps * np.cumsum(changes)[:size] / len(low)
        if np.abs(steps - before).max() < _SETTLED:
            break
    return (starts + ends) / 2, steps


def plotting_points(low: np.ndarray, high: np.ndarray) -> Points:
    """For durations that each ended between `low` and `high`, which are equal if the end was seen."""
    has_intervals = np.any((low < high) & np.isfinite(high))
    times, steps = _turnbull(low, high) if has_intervals else _kaplan_meier(low, high)
    chances = np.cumsum(steps) - steps / 2
    shown = np.isfinite(times) & (times > 0) & (steps * len(low) > _SMALLEST_SHARE)
    return Points(times[shown], chances[shown])
