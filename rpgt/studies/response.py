"""How a measure responds to its parameters: sensitivity, break-even values and best values."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from flint import ctx
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Number
from rpgt.algebra.syntax.names import canonical
from rpgt.analysis.core import AnalysisCore, start_analysis
from rpgt.diagram.graph import Diagram
from rpgt.diagram.parse import read_values
from rpgt.errors import RpgtError
from rpgt.notebook import Displayed
from rpgt.progress import advance
from rpgt.studies.sweep import Series, Sweep

_STEP = sp.Rational(1, 10**6)
_BITS = 512
_SCAN = 33


class Effect(NamedTuple):
    parameter: str
    value: float
    derivative: float
    elasticity: float
    """The percentage change of the measure for one percent more of the parameter; nan if the measure is 0."""


@dataclass(frozen=True)
class Sensitivity(Displayed):
    """The result of `sensitivity`: for each measure, the effects of the parameters, largest elasticity
    first.
    """

    measures: Mapping[str, list[Effect]]


class Point(NamedTuple):
    """The value of a parameter, and of the measure there."""

    at: float
    value: float


def as_sweep(parameter: str, measure: str, points: list[Point]) -> Sweep:
    axis, values = np.array(points).reshape(-1, 2).T
    return Sweep({canonical(parameter): axis}, [Series("", measure, values)])


def effects_on(analysis: AnalysisCore, measures: Iterable[str] | None = None) -> Sensitivity:
    definitions, model = analysis.definitions, analysis.model
    here = {
        name: value
        for name, value in analysis.evaluate(measures=measures).items()
        if value is not None and math.isfinite(value)
    }
    ties = {
        symbol: expr
        for symbol, expr in model.definitions.items()
        if expr.free_symbols and symbol in model.values
    }

    def balls(symbol: Expr, value: Expr) -> dict[str, Number] | None:
        try:
            there = analysis.at({**ties, symbol: value}, numeric=True)
            with ctx.workprec(_BITS):
                return {name: there.calculator.at(_BITS, definitions.target(name)) for name in here}
        except RpgtError:
            return None

    found: dict[str, list[Effect]] = {name: [] for name in here}
    for done, (symbol, value) in enumerate(model.values.items()):
        advance("Varying each parameter", done, len(model.values))
        step = abs(value) * _STEP or _STEP**3
        sides = {x: balls(symbol, x) for x in (value - step, value + step) if symbol not in ties}
        if None in sides.values():  # at the end of its range, or a whole number of phases
            sides = {x: balls(symbol, x) for x in (value - step * _STEP, value, value + step * _STEP)}
        valid = [(x, side) for x, side in sides.items() if side]
        for name in here if len(valid) > 1 else ():
            (low, below), (high, above) = valid[0], valid[-1]
            with ctx.workprec(_BITS):
                change = above[name] - below[name]
            if change.is_finite() and not change.contains(0):
                slope = float(change) / float(high - low)
                elasticity = slope * float(value) / here[name] if here[name] else math.nan
                found[name].append(Effect(str(symbol), float(value), slope, elasticity))
    return Sensitivity(
        {name: sorted(effects, key=lambda e: -round(abs(e.elasticity), 9)) for name, effects in found.items()}
    )


def sensitivity(
    diagram: Diagram, measures: str | Iterable[str] | None = None, values: Mapping[Any, object] | None = None
) -> Sensitivity:
    """The derivative and the elasticity of each measure for each parameter that affects it.

    They are central differences in high precision, good to about six digits.
    """
    return effects_on(start_analysis(diagram, values, numeric=True), measures)


def _scan(
    diagram: Diagram,
    measure: str,
    parameter: str,
    low: float,
    high: float,
    values: Mapping[Any, object] | None,
) -> tuple[Any, Any, Callable[[float], float]]:
    """Points across the range, the measure at them, and the measure as a function."""
    if not -math.inf < low < high < math.inf:
        raise RpgtError(
            f"the range of {parameter} is empty. Give its two ends, as in --vary {parameter}=1:100."
        )
    analysis = start_analysis(diagram, {**(values or {}), canonical(parameter): low}, numeric=True)
    points = np.linspace(low, high, _SCAN)
    if 0 < low < high / 50:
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
) -> list[Point]:
    """The values of `parameter` from `low` to `high` at which `measure` crosses `target`.

    The range is scanned in 32 steps, so two crossings within one step are missed.
    """
    from scipy.optimize import brentq

    points, levels, function = _scan(diagram, measure, parameter, low, high, values)
    gaps = levels - target
    roots = points[gaps == 0].tolist()
    for k in np.flatnonzero(np.sign(gaps[:-1]) * np.sign(gaps[1:]) < 0):
        try:
            root = brentq(
                lambda x: function(x) - target, points[k], points[k + 1], xtol=1e-300, rtol=1e-13, disp=False
            )
        except ValueError:  # it ran into a pole, or an end is a root but for rounding
            root = points[k + (abs(gaps[k + 1]) < abs(gaps[k]))]
        if abs(function(root) - target) <= 1e-6 * abs(gaps[k : k + 2]).max():  # a pole changes the sign too
            roots.append(float(root))
    return [Point(root, target) for root in sorted(roots)]


def best(
    diagram: Diagram,
    measure: str,
    parameter: str,
    low: float,
    high: float,
    values: Mapping[Any, object] | None = None,
    *,
    minimise: bool = False,
) -> Point:
    """The value of `parameter` from `low` to `high` at which `measure` is largest, or else smallest.

    The best of 33 points across the range is refined, so a peak narrower than their spacing is missed.
    """
    from scipy.optimize import minimize_scalar

    points, levels, function = _scan(diagram, measure, parameter, low, high, values)
    if np.isnan(levels).all():
        raise RpgtError(f"{measure} has no number anywhere in this range. Look for a division by zero.")
    sign = 1 if minimise else -1
    k = int(np.nanargmin(sign * levels))
    found = Point(float(points[k]), function(points[k]))
    if math.isfinite(found.value):
        around = points[max(k - 1, 0)], points[min(k + 1, len(points) - 1)]
        tolerance = {"xatol": 1e-8 * (around[1] - around[0])}
        refined = minimize_scalar(
            lambda x: sign * function(x), bounds=around, method="bounded", options=tolerance
        )
        if refined.fun < sign * found.value:
            return Point(float(refined.x), float(sign * refined.fun))
    return found
