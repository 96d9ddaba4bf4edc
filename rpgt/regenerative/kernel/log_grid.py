"""A law replaced by a discrete one: the trapezoid rule in log t, which converges geometrically."""

from __future__ import annotations

import math
from collections.abc import Callable
from operator import mul
from typing import NamedTuple

from flint import arb

from rpgt.diagram.laws.base import LARGEST_EXPONENT, LogTime
from rpgt.regenerative.kernel.law_curves import UNDERFLOW

_NEGLIGIBLE = 45.0
"""A term of exp(-45) = 3e-20 times the largest changes no digit of a float."""
_MOST_NODES = 40_000
"""On each side of the mode. More would take minutes."""
_STEP_IN_DEVIATIONS = 0.7
"""On a bell of deviation s, a step h errs by exp(-2π²s²/h²). With h = 0.7·s that is 3e-18."""
_LAW_CURVATURE, _DECAY_CURVATURE = 13, 38
"""Margins in the bell's 1/s², for a law of width 1 and for exp(-a·t). Neither is a true bell in log t: both
may fall doubly exponentially. Each power of t adds 1 more."""
_LONGEST_TAIL = 450
"""The furthest distance in log t to which a power tail is followed, so that times stay within floats."""
_FRESH_EVERY = 12
"""Squarings before an exponential is computed afresh. Each costs a bit of precision."""


class TooWide(ArithmeticError):
    """The law needs a longer grid than can be used."""


class Grid(NamedTuple):
    times: list[arb]
    weights: list[arb]
    """They add to 1."""
    doubling: int
    """The number of steps in which the time doubles."""
    holds_mean: bool
    """False if the tail is too heavy for that: the grid then serves only where exp(-a·t) cuts it short."""

    def decays(self, rate: arb) -> list[arb]:
        """exp(-rate·t) at each time. At twice the time it is the square, which is cheaper."""
        found: list[arb] = []
        for octave, first in enumerate(range(0, len(self.times), self.doubling)):
            if octave % _FRESH_EVERY == 0:
                found += [(-rate * t).exp() for t in self.times[first : first + self.doubling]]
            else:
                found += [decay * decay for decay in found[-self.doubling :]]
        return found[: len(self.times)]


class Moments:
    """Σ weight·t^k·exp(-rate·t) over a grid, under the index k. Each power comes from the one before."""

    def __init__(self, grid: Grid, rate: arb) -> None:
        self._times = grid.times
        self._terms = list(map(mul, grid.weights, grid.decays(rate)))
        self._sums = [sum(self._terms)]

    def __getitem__(self, k: int) -> arb:
        while len(self._sums) <= k:
            self._terms = list(map(mul, self._terms, self._times))
            self._sums.append(sum(self._terms))
        return self._sums[k]


def log_grid(law: LogTime, slowest: float, fastest: float, depth: int) -> Grid:
    """A grid for t^k·exp(-a·t) with k up to `depth` and a from `slowest` to `fastest`, and for the mean."""
    curvature = _LAW_CURVATURE / law.width**2 + (depth + _DECAY_CURVATURE) / min(law.width, 1)
    doubling = math.ceil(math.log(2) / _STEP_IN_DEVIATIONS * math.sqrt(curvature))
    step = math.log(2) / doubling
    end, holds_mean = _end_of_tail(law, slowest)
    first_peak, last_peak = min((0, *law.peaks)), max((0, *law.peaks))

    def last(direction: int, tilt: Callable[[float], float], bound: Callable[[float], float]) -> int:
        """The first node at which density × exp(bound) is nothing beside the peak of density × exp(tilt)."""
        best = -math.inf
        for k in range(0, direction * _MOST_NODES, direction):
            x = k * step
            height = law.log_density(x)
            best = max(best, height + tilt(x))
            if first_peak <= x <= last_peak:  # a trough is not the end
                continue
            if height + bound(x) < best - _NEGLIGIBLE or height + max(x, 0) < UNDERFLOW or x > end:
                return k
        raise TooWide

    low = last(-1, lambda x: -fastest * math.exp(min(law.mode + x, LARGEST_EXPONENT)), lambda x: 0)
    high = last(1, lambda x: depth * x, lambda x: depth * x)
    steps = range(low, high + 1)
    weights = [arb(law.log_density(k * step)).exp() for k in steps]
    total, centre = sum(weights), arb(law.mode).exp()
    times = [centre * (arb.const_log2() * k / doubling).exp() for k in steps[:doubling]]
    while len(times) < len(steps):
        times.append(2 * times[-doubling])
    return Grid(times, [weight / total for weight in weights], doubling, holds_mean)


def _end_of_tail(law: LogTime, slowest: float) -> tuple[float, bool]:
    """The distance from the mode at which a power tail may be cut, since it would hardly ever underflow.

    Well past 1/slowest every exp(-a·t) has died and only the mean still grows, by terms like t^(1-b).
    If those die too slowly, or not at all, it is followed only until its chance t^-b is nothing. The second
    result says whether the mean is held.
    """
    if law.tail_power == math.inf:
        return math.inf, True
    died = max(0, *law.peaks, -math.log(slowest) - law.mode) + _NEGLIGIBLE
    for power, holds_mean in ((law.tail_power - 1, True), (law.tail_power, False)):
        if power > 0 and died + _NEGLIGIBLE / power <= _LONGEST_TAIL:
            return died + _NEGLIGIBLE / power, holds_mean
    raise TooWide
