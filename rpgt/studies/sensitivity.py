"""`sensitivity`: how strongly each measure M responds to each parameter x.

    derivative = (M(x + h) - M(x - h)) / 2h          elasticity = derivative · x / M(x)

M is evaluated in balls, so the subtraction loses no digit that matters.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy as sp
from flint import arb, ctx
from sympy import Expr

from rpgt.analysis.core import AnalysisCore, start_analysis
from rpgt.diagram.graph import Diagram
from rpgt.errors import RpgtError
from rpgt.notebook import Displayed
from rpgt.progress import advance

_STEP = sp.Rational(1, 10**6)
"""h as a share of x. The error of a central difference is of the order of its square."""
_BITS = 512
"""About 150 digits, so that even a very weak effect stands clear of rounding."""
_RANKING_DECIMALS = 9
"""Elasticities that agree to this many decimals are a tie, and keep the diagram's order."""


class Effect(NamedTuple):
    """What one parameter, at its `value`, does to one measure."""

    parameter: str
    value: float
    derivative: float
    elasticity: float
    """The percentage change of the measure for one percent more of the parameter; nan if the measure is 0."""


@dataclass(frozen=True)
class Sensitivity(Displayed):
    """The result of `sensitivity`.

    Attributes
    ----------
    measures : mapping of str to list
        For each measure, the effects of the parameters, largest elasticity first. An effect has the
        fields `parameter`, `value`, `derivative` and `elasticity`: the percentage change of the measure
        for one percent more of the parameter, or nan if the measure is 0.

    Examples
    --------
    >>> import rpgt
    >>> found = rpgt.sensitivity(rpgt.example("one-failure-type"), "mtsf")
    >>> [effect.parameter for effect in found.measures["mtsf"]]
    ['lambda1']
    """

    measures: Mapping[str, list[Effect]]


def effects_on(analysis: AnalysisCore, measures: Iterable[str] | None = None) -> Sensitivity:
    """The sensitivity of an analysis that is under way. Parameters defined by others move with them."""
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

    def balls(symbol: Expr, value: Expr) -> dict[str, arb] | None:
        try:
            there = analysis.at({**ties, symbol: value}, numeric=True)
            with ctx.workprec(_BITS):
                return {name: there.calculator.at(_BITS, definitions.target(name)) for name in here}
        except RpgtError:
            return None

    found: dict[str, list[Effect]] = {name: [] for name in here}
    for done, (symbol, value) in enumerate(model.values.items()):
        advance("Varying each parameter", done, len(model.values))
        if symbol in ties:
            continue
        step = _STEP**3 if value == 0 else abs(value) * _STEP
        sides = {x: balls(symbol, x) for x in (value - step, value + step)}
        if None in sides.values():
            # At the end of its range, or a whole number of phases. One side needs a smaller step.
            sides = {x: balls(symbol, x) for x in (value - step * _STEP, value, value + step * _STEP)}
        valid = [(x, side) for x, side in sides.items() if side]
        if len(valid) < 2:
            continue
        low, below = valid[0]
        high, above = valid[-1]
        for name in here:
            with ctx.workprec(_BITS):
                change = above[name] - below[name]
            if change.is_finite() and not change.contains(0):
                slope = float(change) / float(high - low)
                elasticity = slope * float(value) / here[name] if here[name] else math.nan
                found[name].append(Effect(str(symbol), float(value), slope, elasticity))
    return Sensitivity({name: sorted(effects, key=_largest_first) for name, effects in found.items()})


def _largest_first(effect: Effect) -> float:
    return -round(abs(effect.elasticity), _RANKING_DECIMALS)


def sensitivity(
    diagram: Diagram, measures: str | Iterable[str] | None = None, values: Mapping[Any, object] | None = None
) -> Sensitivity:
    """The derivative and the elasticity of each measure for each parameter that affects it.

    They are central differences in high precision, good to about six digits.

    Parameters
    ----------
    diagram : Diagram
        The system.
    measures : str or iterable of str, optional
        The measures to study; by default, all. One without a finite value is left out.
    values : mapping, optional
        Values of parameters, in place of the diagram's own.

    Returns
    -------
    Sensitivity
        The effects on each measure, largest first.

    Examples
    --------
    >>> import rpgt
    >>> effect = rpgt.sensitivity(rpgt.example("one-failure-type"), "mtsf").measures["mtsf"][0]
    >>> effect.parameter, round(effect.elasticity, 6)
    ('lambda1', -1.0)
    """
    return effects_on(start_analysis(diagram, values, numeric=True), measures)
