"""`Boxes`: the least and the greatest value of a measure over nested boxes of parameter values.

Every corner is solved, and points spread over the inside, faces and edges of each box. From the points that
stand above their neighbours, L-BFGS-B climbs with the exact derivatives. Each box then takes its extremes
from all the solved points that lie in it, so they are values that the measure takes, and they are nested.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np
import sympy as sp

from rpgt.algebra.numbers.arithmetic import NoValue
from rpgt.algebra.numbers.arrays import Bounded
from rpgt.algebra.numbers.program import Node, in_order, replay
from rpgt.analysis.core import AnalysisCore
from rpgt.analysis.grid import ACCURACY
from rpgt.diagram.symbols import read_values
from rpgt.errors import RpgtError
from rpgt.markov.chain import OutOfReach
from rpgt.progress import advance
from rpgt.regenerative.kernel.array_quadrature import ModelArrays
from rpgt.regenerative.kernel.quadrature import ModelBalls
from rpgt.studies.derivatives import Derivatives
from rpgt.studies.scan import ALIKE

_ARRAY_POINTS, _SINGLE_POINTS = 512, 8
"""Spread over each box for each parameter: where arrays give the measure, and where each is a solution."""
_PROBE_POINTS, _ARRAY_SHARE = 256, 0.99
"""Arrays are relied on if they are accurate at this share of so many points."""
_OVERHANG = 0.15
"""Points are spread this share beyond each side and then moved onto it, which covers faces and edges."""
_WIDE = 10
"""A side whose ends differ by more than this factor is searched by orders of magnitude too."""
_NEAR_ZERO = 1e-9
"""The share of a side from 0 at which its orders of magnitude start."""
_NEIGHBOURS = 8
"""For each parameter, the nearest points that a peak must match. A line needs only two."""
_MOST_CLIMBS, _MOST_STEPS = 4, 60
"""For each extreme of each box, the peaks that are climbed; and the solutions in one climb."""
_SPAN = 10
"""The length of a side as the climb sees it. Its first step is then short, and stays on its own hill."""
_FLAT, _SETTLED = 1e-8, 1e-3
"""Slopes, in spreads of the measure: at which a climb stops, and above which it has not reached a top."""

Point = tuple[float, ...]


class Box(NamedTuple):
    low: np.ndarray
    high: np.ndarray

    def corners(self) -> np.ndarray:
        return np.array(list(product(*zip(self.low, self.high, strict=True))))

    def wide_sides(self) -> np.ndarray:
        return (self.low >= 0) & (self.high > _WIDE * self.low)

    def spread(self, shares: np.ndarray) -> np.ndarray:
        """Points at these shares of the sides, and again with wide sides taken by orders of magnitude."""
        even = self.low + shares * (self.high - self.low)
        geometric = even.copy()
        for side in np.flatnonzero(self.wide_sides()):
            start = self.low[side] or _NEAR_ZERO * self.high[side]
            geometric[:, side] = start * (self.high[side] / start) ** shares[:, side]
        both = [np.where(shares == 1, self.high, points) for points in (even, geometric)]
        return np.clip(np.vstack(both), self.low, self.high)


class Extreme(NamedTuple):
    value: float
    at: Point


def _shares(dimensions: int, count: int) -> np.ndarray:
    """Points that fill the unit cube evenly: multiples of the roots of the primes, modulo 1."""
    roots = np.sqrt([int(sp.prime(k + 1)) for k in range(dimensions)])
    points = np.outer(np.arange(1, count + 1), roots) % 1
    return np.clip(points * (1 + 2 * _OVERHANG) - _OVERHANG, 0, 1)


def _peaks(points: np.ndarray, heights: np.ndarray) -> list[int]:
    """The highest of the points that no neighbour tops. Nearness is by rank, so scales do not matter."""
    from scipy.spatial import KDTree

    ranks = np.column_stack([np.unique(column, return_inverse=True)[1] for column in points.T])
    sides = np.count_nonzero(ranks.max(axis=0))
    neighbours = 2 if sides == 1 else _NEIGHBOURS * sides
    _, near = KDTree(ranks).query(ranks, k=min(neighbours + 1, len(points)))
    tops = np.flatnonzero(heights >= heights[near].max(axis=1))
    peaks: list[int] = []
    for k in sorted(tops.tolist(), key=lambda k: -heights[k]):
        if not peaks or not math.isclose(heights[k], heights[peaks[-1]], rel_tol=ALIKE):  # one for a plateau
            peaks.append(k)
    return peaks[:_MOST_CLIMBS]


class Boxes:
    """One measure over `boxes`, each inside the one before it, with a side for each of `names`."""

    def __init__(
        self, analysis: AnalysisCore, measure: str, names: Sequence[str], boxes: Sequence[Box]
    ) -> None:
        self._analysis, self._measure, self._names, self._boxes = analysis, measure, names, boxes
        self._symbols = list(read_values(dict.fromkeys(names, 0), analysis.as_typed))
        self._target = analysis.definitions.target(measure)
        self._known: dict[Point, float] = {}
        self._slopes: dict[Point, tuple[float, np.ndarray]] = {}
        self._unsettled: set[Point] = set()

    def extremes(self) -> list[tuple[Extreme, Extreme]]:
        """The least and the greatest value in each box."""
        self._solve(self._boxes[0].corners())  # first, so that an error names a value that the user gave
        each = _ARRAY_POINTS if self._runs_on_arrays() else _SINGLE_POINTS
        shares = _shares(len(self._names), each * len(self._names))
        samples = [np.vstack([box.corners(), box.spread(shares)]) for box in self._boxes]
        self._solve(np.vstack(samples))
        for done, (box, sample) in enumerate(zip(self._boxes, samples, strict=True)):
            advance("Refining cuts", done, len(self._boxes))
            self._refine(box, sample, -1)
            self._refine(box, sample, 1)
        found = []
        for box in self._boxes:
            points, levels = self._inside(box)
            least, greatest = (
                Extreme(float(levels[k]), tuple(points[k].tolist()))
                for k in (levels.argmin(), levels.argmax())
            )
            found.append((least, greatest))
        return found

    def is_unsettled(self, point: Point) -> bool:
        """Whether a climb ended here while the measure was still rising, as it does beside a pole."""
        return point in self._unsettled

    def described(self, point: Point) -> str:
        return ", ".join(f"{name} = {x:.7g}" for name, x in zip(self._names, point, strict=True))

    def _runs_on_arrays(self) -> bool:
        try:
            generic = self._analysis.at(dict.fromkeys(self._symbols))
            if generic.why_rpgt_fails or not generic.model.definitions.keys().isdisjoint(self._symbols):
                return False
            root = generic.closed_forms("particular").node(self._target)
            probe = self._boxes[0].spread(_shares(len(self._names), _PROBE_POINTS))
            arithmetic = ModelArrays(
                dict(zip(self._symbols, probe.T, strict=True)), ModelBalls(generic.model)
            )
            values: dict[Node, Bounded] = {}
            with np.errstate(all="ignore"):
                replay(in_order([root]), arithmetic, values)
        except RpgtError:
            return False
        return bool(np.mean(values[root].error < ACCURACY) >= _ARRAY_SHARE)

    def _solve(self, points: np.ndarray) -> None:
        new = [point for point in dict.fromkeys(map(tuple, points.tolist())) if point not in self._known]
        if not new:
            return
        columns = dict(zip(self._names, np.array(new).T, strict=True))
        levels = self._analysis.evaluate(columns, [self._measure])[self._measure]
        for point, level in zip(new, levels.tolist(), strict=True):
            if math.isnan(level):
                raise RpgtError(
                    f"{self._measure} has no number at {self.described(point)}: a formula divides by zero "
                    "there, or overflows. Narrow the fuzzy values."
                )
            self._known[point] = level

    def _inside(self, box: Box) -> tuple[np.ndarray, np.ndarray]:
        points, levels = np.array(list(self._known)), np.array(list(self._known.values()))
        inside = ((box.low <= points) & (points <= box.high)).all(axis=1)
        return points[inside], levels[inside]

    def _refine(self, box: Box, sample: np.ndarray, sign: int) -> None:
        """Climb from the peaks of the box's own sample, and from the best point that is known in it.

        The other boxes' samples crowd on their faces, where they would pass for peaks.
        """
        known, levels = self._inside(box)
        points = np.unique(np.vstack([sample, known[np.argmax(sign * levels)]]), axis=0)
        heights = sign * np.array([self._known[tuple(point)] for point in points.tolist()])
        finite = heights[np.isfinite(heights)]
        if heights.max() == math.inf or not finite.size or np.ptp(finite) <= ALIKE * abs(finite).max():
            return
        spread = float(finite.max() - np.median(finite)) or float(np.ptp(finite))
        for k in _peaks(points, heights):
            if math.isfinite(heights[k]):
                self._climb(box, points[k], sign, max(spread, ALIKE * abs(finite.max())))

    def _level_and_slopes(self, point: Point) -> tuple[float, np.ndarray]:
        if point not in self._slopes:
            values = read_values(dict(zip(self._names, point, strict=True)), self._analysis.as_typed)
            there = self._analysis.at(values, numeric=True)
            level, slopes = math.nan, np.zeros(len(point))
            with suppress(ArithmeticError, OutOfReach, NoValue):
                level = float(there.calculator(self._target))
            if math.isfinite(level):
                derivatives = Derivatives(there, {self._target: level})
                slopes = np.array([derivatives.by(s).get(self._target, 0.0) for s in self._symbols])
            self._slopes[point] = level, slopes
        return self._slopes[point]

    def _climb(self, box: Box, start: np.ndarray, sign: int, spread: float) -> None:
        """Add the top of sign·measure that is reached from `start`. On a wide side, steps go by its size."""
        from scipy.optimize import Bounds, minimize

        length = np.where(box.wide_sides() & (start > 0), start, box.high - box.low)
        unit = np.where(length > 0, length, 1) / _SPAN
        lowest, highest = (box.low - start) / unit, (box.high - start) / unit
        first = sign * self._known[tuple(start.tolist())]

        def point_at(steps: np.ndarray) -> Point:
            point = np.clip(start + steps * unit, box.low, box.high)
            return tuple(np.select([steps <= lowest, steps >= highest], [box.low, box.high], point).tolist())

        tried: list[tuple[float, np.ndarray, np.ndarray]] = []

        def depth(steps: np.ndarray) -> tuple[float, np.ndarray]:
            level, slopes = self._level_and_slopes(point_at(steps))
            if not math.isfinite(level):
                return 1.0, np.zeros(len(steps))  # below the start, so that the search steps back
            gradient = np.nan_to_num(-sign * slopes * unit / spread, posinf=1, neginf=-1)
            tried.append(((first - sign * level) / spread, steps.copy(), gradient))
            return tried[-1][0], gradient

        options = {"maxfun": _MOST_STEPS, "gtol": _FLAT, "ftol": 0}
        bounds = Bounds(lowest, highest)
        minimize(depth, np.zeros(len(start)), jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        if not tried:
            return
        _, steps, gradient = min(tried, key=lambda attempt: attempt[0])
        top = point_at(steps)
        self._solve(np.array([top]))
        if abs(np.clip(steps - gradient, lowest, highest) - steps).max() > _SETTLED:
            self._unsettled.add(top)
