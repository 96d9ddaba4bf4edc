"""`break_even` and `best`: the value of one parameter at which a measure meets a target, or peaks.

Both scan the range on a coarse grid, then refine between neighbouring points by Brent's methods.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from rpgt.algebra.syntax.names import canonical
from rpgt.analysis.core import start_analysis
from rpgt.controls import entry
from rpgt.diagram.graph import Diagram
from rpgt.diagram.parse import read_values
from rpgt.errors import RpgtError
from rpgt.studies.sweep import Series, Sweep

_SCAN = 33
"""The points of a scan: 32 steps."""
_WIDE_RANGE = 50
"""If the ends differ by more than this factor, even steps skip the low end, so a geometric scan is added."""
_ROOT_TOLERANCE = 1e-13
"""Relative, and a little above rounding. The absolute tolerance is set so low that it never decides."""
_ROOT_RESIDUE = 1e-6
"""At a true root, at most this share of the gap at the neighbouring points is left."""
_PEAK_TOLERANCE = 1e-8
"""As a share of the bracket. A peak is flat, so floats fix it only to the square root of their precision."""


class Located(NamedTuple):
    """The value of a parameter, and of the measure there."""

    at: float
    value: float


def as_sweep(parameter: str, measure: str, points: list[Located]) -> Sweep:
    axis, values = np.array(points).reshape(-1, 2).T
    return Sweep({canonical(parameter): axis}, [Series("", measure, values)])


def _scan(
    diagram: Diagram,
    measure: str,
    parameter: str,
    low: float,
    high: float,
    values: Mapping[Any, object] | None,
) -> tuple[np.ndarray, np.ndarray, Callable[[float], float]]:
    """Points across the range, the measure at them, and the measure as a function."""
    if not -math.inf < low < high < math.inf:
        example = entry("vary", parameter, '"1:100"')
        raise RpgtError(f"the range of {parameter} is empty. Give its two ends, as in {example}.")
    analysis = start_analysis(diagram, {**(values or {}), canonical(parameter): low}, numeric=True)
    points = np.linspace(low, high, _SCAN)
    if 0 < low < high / _WIDE_RANGE:
        points = np.union1d(points, np.geomspace(low, high, _SCAN))

    def function(x: float) -> float:
        there = analysis.at(read_values({parameter: float(x)}, analysis.as_typed), numeric=True)
        value = there.value(there.definitions.target(measure))
        return math.nan if value is None else value

    return points, analysis.evaluate({parameter: points}, [measure])[measure], function


def break_even(
    diagram: Diagram,
    measure: str,
    parameter: str,
    low: float,
    high: float,
    values: Mapping[Any, object] | None = None,
    *,
    target: float = 0,
) -> list[Located]:
    """The values of `parameter` from `low` to `high` at which `measure` crosses `target`.

    The range is scanned in 32 steps, so two crossings within one step are missed.

    Parameters
    ----------
    diagram : Diagram
        The system.
    measure : str
        The measure to follow, such as "mtsf" or "profit".
    parameter : str
        The parameter to vary.
    low, high : float
        The ends of its range.
    values : mapping, optional
        Values of parameters, in place of the diagram's own.
    target : float, default 0
        The level to be crossed.

    Returns
    -------
    list of (at, value)
        A named pair for each crossing, in rising order: the parameter, and the measure there.

    Examples
    --------
    >>> import rpgt
    >>> crossings = rpgt.break_even(rpgt.example("one-failure-type"), "mtsf", "lambda1", 0.1, 1, target=4)
    >>> [round(crossing.at, 6) for crossing in crossings]
    [0.25]
    """
    from scipy.optimize import brentq

    points, levels, function = _scan(diagram, measure, parameter, low, high, values)
    gaps = levels - target
    roots = points[gaps == 0].tolist()
    for k in np.flatnonzero(np.sign(gaps[:-1]) * np.sign(gaps[1:]) < 0):
        try:
            root = brentq(
                lambda x: function(x) - target,
                points[k],
                points[k + 1],
                xtol=1e-300,
                rtol=_ROOT_TOLERANCE,
                disp=False,
            )
        except ValueError:  # it ran into a pole, or an end is a root but for rounding
            root = points[k + 1] if abs(gaps[k + 1]) < abs(gaps[k]) else points[k]
        # A pole changes the sign too.
        if abs(function(root) - target) <= _ROOT_RESIDUE * abs(gaps[k : k + 2]).max():
            roots.append(float(root))
    return [Located(root, target) for root in sorted(roots)]


def best(
    diagram: Diagram,
    measure: str,
    parameter: str,
    low: float,
    high: float,
    values: Mapping[Any, object] | None = None,
    *,
    minimise: bool = False,
) -> Located:
    """The value of `parameter` from `low` to `high` at which `measure` is largest, or else smallest.

    The best of 33 points across the range is refined, so a peak narrower than their spacing is missed.

    Parameters
    ----------
    diagram : Diagram
        The system.
    measure : str
        The measure to follow, such as "mtsf" or "profit".
    parameter : str
        The parameter to vary.
    low, high : float
        The ends of its range.
    values : mapping, optional
        Values of parameters, in place of the diagram's own.
    minimise : bool, default False
        Look for the smallest value of the measure.

    Returns
    -------
    (at, value)
        A named pair: the parameter, and the measure there.

    Examples
    --------
    >>> import rpgt
    >>> found = rpgt.best(rpgt.example("one-failure-type"), "mtsf", "lambda1", 0.1, 1)
    >>> found.at, found.value
    (0.1, 10.0)
    """
    from scipy.optimize import minimize_scalar

    points, levels, function = _scan(diagram, measure, parameter, low, high, values)
    if np.isnan(levels).all():
        raise RpgtError(f"{measure} has no number anywhere in this range. Look for a division by zero.")
    sign = 1 if minimise else -1
    k = int(np.nanargmin(sign * levels))
    found = Located(float(points[k]), function(points[k]))
    if math.isfinite(found.value):
        around = points[max(k - 1, 0)], points[min(k + 1, len(points) - 1)]
        tolerance = {"xatol": _PEAK_TOLERANCE * (around[1] - around[0])}
        refined = minimize_scalar(
            lambda x: sign * function(x), bounds=around, method="bounded", options=tolerance
        )
        if refined.fun < sign * found.value:
            return Located(float(refined.x), float(sign * refined.fun))
    return found
