"""Cut-off points: where a measure crosses a level, or where those of two diagrams cross each other."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np

from rpgt.analysis.core import AnalysisCore
from rpgt.diagram.symbols import parameter_symbols, read_values
from rpgt.studies.scan import Gap, Scan

_ROOT_TOLERANCE = 1e-13
"""Relative, and a little above rounding. The absolute tolerance is set so low that it never decides."""
_ROOT_RESIDUE = 1e-6
"""At a true root, at most this share of the gap at the neighbouring points is left."""


class CutOff(NamedTuple):
    """One crossing. A curve that has none gets one entry, with nan for `at` and `value`."""

    diagrams: tuple[str, ...]
    """The diagram whose measure crosses the target, or the two whose measures cross each other."""
    curve: Mapping[str, float]
    """The value of the second parameter, if there is one."""
    at: float
    value: float


def _root_between(scan: Scan, target: float, ends: np.ndarray, gaps: np.ndarray) -> float:
    """Where the `gaps` at the two `ends` have opposite signs. By Brent's method, unless the chord is exact.

    On a straight line the chord is exact, and it cancels no digits if neither end is negative.
    """
    left, right = ends.tolist()
    before, after = gaps.tolist()
    if scan.is_straight and left >= 0 and math.isfinite(before - after):
        return float(left + (right - left) * (before / (before - after)))

    from scipy.optimize import brentq

    try:
        return float(
            brentq(
                lambda x: scan.level(x) - target, left, right, xtol=1e-300, rtol=_ROOT_TOLERANCE, disp=False
            )
        )
    except ValueError:  # it ran into a pole, or an end is a root but for rounding
        return float(right if abs(after) < abs(before) else left)


def roots(scan: Scan, target: float) -> list[float]:
    """The points, in rising order, at which the scanned measure crosses `target`."""
    turns = []
    if not scan.is_straight:
        # A peak below the target, or a dip above it, may hide two crossings between its neighbours.
        turns += [scan.summit(k, 1) for k in scan.peaks(1) if scan.levels[k] <= target]
        turns += [scan.summit(k, -1) for k in scan.peaks(-1) if scan.levels[k] >= target]
    points, first = np.unique([*scan.points, *turns], return_index=True)
    gaps = np.array([*scan.levels, *map(scan.level, turns)])[first] - target
    if isinstance(scan, Gap):  # curves that only touch, as two availabilities do at a rate of 0, do not cross
        points, gaps = points[gaps != 0], gaps[gaps != 0]
    on_target = gaps == 0
    on_target[1:] &= gaps[:-1] != 0  # a stretch that stays on the target counts once
    found = points[on_target].tolist()
    for k in np.flatnonzero(np.sign(gaps[:-1]) * np.sign(gaps[1:]) < 0):
        root = _root_between(scan, target, points[k : k + 2], gaps[k : k + 2])
        # A pole changes the sign too.
        if abs(scan.checked_level(root) - target) <= _ROOT_RESIDUE * abs(gaps[k : k + 2]).max():
            found.append(root)
    return sorted(found)


def cut_offs_of(
    analyses: Mapping[str, AnalysisCore], measure: str, axes: Mapping[str, np.ndarray], target: float = 0
) -> Iterator[CutOff]:
    """The crossings between the ends of the first axis, for each value of the second.

    One diagram is set against `target`; several are set against each other, in pairs.
    """
    (parameter, axis), *second = axes.items()
    low, high = float(axis.min()), float(axis.max())
    curves = [{name: value} for name, values in second for value in values.tolist()]
    for curve in curves or [{}]:
        scans = {
            label: Scan(_on_curve(analysis, curve), measure, parameter, low, high)
            for label, analysis in analyses.items()
        }
        for labels in combinations(scans, min(2, len(scans))):
            scan = scans[labels[0]]
            if len(labels) == 1:
                found = [(root, target) for root in roots(scan, target)]
            else:
                found = [(root, scan.checked_level(root)) for root in roots(Gap(scan, scans[labels[1]]), 0)]
            for at, value in found or [(math.nan, math.nan)]:
                yield CutOff(labels, curve, at, value)


def _on_curve(analysis: AnalysisCore, curve: Mapping[str, float]) -> AnalysisCore:
    known = {str(symbol) for symbol in parameter_symbols(analysis.as_typed)}
    own = {name: value for name, value in curve.items() if name in known}
    return analysis.at(read_values(own, analysis.as_typed), numeric=True) if own else analysis
