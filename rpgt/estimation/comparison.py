"""`compare_laws`: which law suits each clock's durations, and what the choice does to the measures.

The laws are ranked by AIC = 2k − 2·log L, where k arguments were fitted; the least is best.
`reports.law_comparisons` makes the tables and the JSON, and `figures.probability_plots` writes the plot.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import sympy as sp

from rpgt.analysis.core import AnalysisCore
from rpgt.diagram.laws import LAWS, Law
from rpgt.diagram.model import Model
from rpgt.errors import RpgtError
from rpgt.estimation.candidates import CANDIDATES, best_fit
from rpgt.estimation.clock_durations import clock_durations
from rpgt.estimation.empirical import Points, plotting_points
from rpgt.estimation.log_curves import log_curves
from rpgt.formats.logs.records import Log

_FEWEST_POINTS = 3
"""A law of two arguments can be put through any two points."""
_ARGUMENT_DIGITS = 6
"""So many are shown, and the measures are for the arguments so rounded."""


@dataclass(frozen=True)
class FittedLaw:
    name: str
    arguments: Mapping[str, float]
    loglik: float
    aic: float
    distribution: Callable[[np.ndarray], np.ndarray] = field(repr=False, compare=False)
    """The chance of having ended by each time."""
    measures: Mapping[str, float | None] = field(default_factory=dict)
    """With this law for the clock, and all else as estimated. Empty if they cannot be had."""

    @property
    def text(self) -> str:
        """As it is written in a diagram."""
        return f"{self.name}({', '.join(f'{value:g}' for value in self.arguments.values())})"


@dataclass(frozen=True)
class ClockComparison:
    name: str
    laws: list[FittedLaw]
    """The best first."""
    points: Points = field(repr=False)


@dataclass(frozen=True)
class LawComparisons:
    clocks: list[ClockComparison]
    unit: str
    warnings: list[str]


def _law(name: str, arguments: Iterable[float]) -> Law:
    return LAWS[name](tuple(sp.Rational(str(value)) for value in arguments))


def _distribution(law: Law, times: np.ndarray) -> np.ndarray:
    curves = log_curves(law)
    with np.errstate(all="ignore"):
        return -np.expm1(curves.survival(times, *map(float, curves.arguments)))


def _ranked(clock: str, low: np.ndarray, high: np.ndarray, warnings: list[str]) -> list[FittedLaw]:
    laws = []
    for name in CANDIDATES:
        found = best_fit(name, low, high)
        if found is None:
            warnings.append(f"No {name} law is the most likely for {clock}, so it is not ranked.")
            continue
        best, loglik = found
        values = [float(f"{value:.{_ARGUMENT_DIGITS}g}") for value in best]
        arguments = dict(zip(dict(LAWS[name].arguments), values, strict=True))
        distribution = partial(_distribution, _law(name, values))
        laws.append(FittedLaw(name, arguments, loglik, 2 * len(values) - 2 * loglik, distribution))
    return sorted(laws, key=lambda law: law.aic)


def _with_measures(law: FittedLaw, model: Model, clock: str, warnings: list[str]) -> FittedLaw:
    chosen = _law(law.name, law.arguments.values())
    try:
        analysis = AnalysisCore(replace(model, laws={**model.laws, clock: chosen}), {}, numeric=True, limit=0)
        names = [name for name in analysis.definitions.names if name != "unavailability"]
        measures = {name: analysis.value(name) for name in names}
    except RpgtError as error:
        reason = str(error).removeprefix(f"{model.file}: ")
        warnings.append(f"There are no measures where {clock} is {law.name}: {reason}")
        return law
    warnings += (f"Where {clock} is {law.name}: {text}" for text in analysis.checker.verdict().differences)
    return replace(law, measures=measures)


def compare_laws(model: Model, log: Log) -> LawComparisons:
    """Rank the usual laws for each clock or rate whose durations the log gives.

    `model` is as typed, with the estimates among its values: the measures take all else from it.
    """
    warnings: list[str] = []
    clocks = []
    for name, (low, high) in clock_durations(model, log, warnings).items():
        telling = (low > 0) | np.isfinite(high)  # a time that was cut short at 0 says nothing
        low, high = low[telling], high[telling]
        if np.any(high == 0):
            warnings.append(
                f"Laws are not compared for {name}. It has a duration of 0, which most laws rule out. "
                "Give such a duration as an interval, from 0 until the least time that is recorded."
            )
            continue
        points = plotting_points(low, high)
        if len(points.times) < _FEWEST_POINTS:
            warnings.append(f"Laws are not compared for {name}. That takes three different durations.")
            continue
        laws = _ranked(name, low, high, warnings)
        if name in model.laws_in_use:
            laws = [_with_measures(law, model, name, warnings) for law in laws]
        else:
            warnings.append(f"{name} is a rate. Make it a clock to see what each law does to the measures.")
        clocks.append(ClockComparison(name, laws, points))
    return LawComparisons(clocks, log.unit or "", warnings)
