"""`sensitivity`: how strongly each measure M responds to each parameter x.

derivative = dM/dx          elasticity = derivative · x / M(x)
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from rpgt.analysis.core import AnalysisCore, start_analysis
from rpgt.diagram.cases import with_definitions
from rpgt.diagram.graph import Diagram
from rpgt.notebook import Displayed
from rpgt.progress import advance
from rpgt.studies.derivatives import Derivatives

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
    derivatives = Derivatives(analysis, {definitions.target(name): value for name, value in here.items()})
    found: dict[str, list[Effect]] = {name: [] for name in here}
    for done, (symbol, value) in enumerate(model.values.items()):
        advance("Varying each parameter", done, len(model.values))
        slopes = derivatives.by(symbol)
        for name, level in here.items():
            if slope := slopes.get(definitions.target(name)):
                elasticity = slope * float(value) / level if level else math.nan
                found[name].append(Effect(str(symbol), float(value), slope, elasticity))
    return Sensitivity({name: sorted(effects, key=_largest_first) for name, effects in found.items()})


def _largest_first(effect: Effect) -> float:
    if math.isnan(effect.elasticity):
        return 0
    return -round(abs(effect.elasticity), _RANKING_DECIMALS)


def sensitivity(
    diagram: Diagram, measures: str | Iterable[str] | None = None, values: Mapping[Any, object] | None = None
) -> Sensitivity:
    """The derivative and the elasticity of each measure for each parameter that affects it.

    They come from the chain rule, applied to the steps of the solution. At the end of a parameter's
    range, as for a rate of 0, the derivative is one-sided; it is infinite if the measure jumps there.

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
    return effects_on(start_analysis(with_definitions(diagram, values), values, numeric=True), measures)
