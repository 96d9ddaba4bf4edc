"""The numerical study that a paper would add to an analysis, chosen from the diagram itself."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import sympy as sp

from rpgt.analysis.core import AnalysisCore
from rpgt.diagram.model import Model
from rpgt.errors import RpgtError
from rpgt.studies.cut_offs import CutOff, cut_offs_of
from rpgt.studies.scan import ALIKE, is_price
from rpgt.studies.sensitivity import Effect, Sensitivity
from rpgt.studies.sweep import Sweep, series_of, side_by_side

_ROWS, _CURVES, _MOST_COLUMNS = 5, 3, 6
_SHARES_BELOW = (0.6, 0.7, 0.8, 0.9, 1)
"""The second try, for a parameter that cannot grow, such as a probability near 1."""
_ALIKE_WITHIN = 10
"""Rates that differ by a larger factor have no sensible values in common."""
_SHAPE_FIRST = ("weibull", "gamma", "erlang", "loglogistic")
_DEAREST = 1000
"""A cut-off at more than so many times the diagram's own price is of no use to anyone."""
_ROOM_AFTER_CROSSING = 1.3
_LIVES_SHOWN = 3
"""In multiples of MTSF. By then an exponential life has ended with chance 95%."""
_CURVE_POINTS = 101
_SETTLED_GAP = 0.003
"""A(t) has settled once it stays within this share of its largest gap from the limit: about a pixel."""
_FEWEST_UNSETTLED_POINTS = 40
"""If it settles within this many points, two fifths of the plot, the plot is redrawn over a shorter time."""
_ROOM_AFTER_SETTLING = 1.6
_MOST_ZOOMS = 3


def headline_measures(analysis: AnalysisCore) -> list[str]:
    names = ("mtsf", "availability", *analysis.model.measures)
    return [name for name in names if (value := analysis.value(name)) is not None and math.isfinite(value)]


def sweeps_of(analysis: AnalysisCore, measures: Sequence[str], axes: Mapping[str, np.ndarray]) -> list[Sweep]:
    """A sweep for each measure, from one pass over the points."""
    return [Sweep(axes, [series]) for series in series_of(analysis, measures, axes)]


def sweep_of(analysis: AnalysisCore, measure: str, axes: Mapping[str, np.ndarray]) -> Sweep:
    return sweeps_of(analysis, [measure], axes)[0]


def _round_step(most: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that is at most `most`."""
    power = 10.0 ** math.floor(math.log10(most * (1 + ALIKE)))
    return max(digit * power for digit in (1, 2, 5) if digit * power <= most * (1 + ALIKE))


def _multiples(step: float, first: int, count: int) -> np.ndarray:
    return np.array([float(f"{k * step:.6g}") for k in range(first, first + count)])


def round_values(value: float, count: int) -> np.ndarray:
    """Evenly spaced round numbers about a positive value.

    >>> round_values(0.1, 5).tolist(), round_values(0.8, 3).tolist()
    ([0.05, 0.1, 0.15, 0.2, 0.25], [0.6, 0.8, 1.0])
    """
    step = _round_step(value / 2 if count > _CURVES else value / 4)
    return _multiples(step, max(1, round(value / step) - count // 2), count)


class Rates(NamedTuple):
    """The parameters worth varying, most telling first."""

    failures: list[Effect]
    repairs: list[Effect]


def main_rates(model: Model, effects: Sensitivity) -> Rates:
    """Failure rates shorten the life, or cut availability; repair rates raise availability.

    Probabilities, capacities and the shapes of laws are taken only if there is nothing else.
    """
    shapes = [law.args[0] for law in model.laws.values() if law.name in _SHAPE_FIRST and law.args]
    fixed = [*shapes, *(state.capacity for state in model.states), *model.probability_symbols]
    unfit = {str(symbol) for expr in fixed for symbol in expr.free_symbols}

    def acting_on(measure: str) -> list[Effect]:
        return [effect for effect in effects.measures.get(measure, []) if effect.value > 0]

    on_life = [effect for effect in acting_on("mtsf") if effect.parameter not in unfit]
    on_uptime = [effect for effect in acting_on("availability") if effect.parameter not in unfit]
    failures = [e for e in on_life if e.derivative < 0] or [e for e in on_uptime if e.derivative < 0]
    others = [e for measure in effects.measures for e in acting_on(measure)]
    failures = failures or (on_life or on_uptime or others)[:1]
    rest = [e for e in on_uptime if e.parameter not in {failure.parameter for failure in failures}]
    return Rates(failures, [e for e in rest if e.derivative > 0] or rest)


def usual_sweeps(analysis: AnalysisCore, measures: Sequence[str], rates: Rates) -> list[Sweep]:
    """Each measure against the main failure rate, for a few values of the main repair rate."""
    if not rates.failures:
        return []
    main = rates.failures[0]
    about = {main.parameter: round_values(main.value, _ROWS)}
    curves = {repair.parameter: round_values(repair.value, _CURVES) for repair in rates.repairs[:1]}
    below = {main.parameter: np.array([float(f"{main.value * share:.6g}") for share in _SHARES_BELOW])}
    for axes in (about | curves, about, below):
        with suppress(RpgtError):  # some of these values are not valid
            return [_without_twins(one) for one in sweeps_of(analysis, measures, axes)]
    return []


def _without_twins(sweep: Sweep) -> Sweep:
    """The sweep over its first parameter alone, if the second makes no difference."""
    (name, axis), *second = sweep.varied.items()
    [series] = sweep.series
    if second and np.allclose(series.values, series.values[:, :1], rtol=ALIKE, atol=0):
        return Sweep({name: axis}, [replace(series, values=series.values[:, 0])])
    return sweep


def each_alone(
    analysis: AnalysisCore, measures: Sequence[str], names: Sequence[str], axis: np.ndarray
) -> list[Sweep]:
    """For each measure, a column for each of the parameters."""
    by_name = [sweeps_of(analysis, measures, {name: axis}) for name in names]
    return [side_by_side(columns) for columns in zip(*by_name, strict=True)]


def usual_columns(analysis: AnalysisCore, rates: Rates) -> list[Sweep]:
    """Availability against each failure rate of about the main one's size, if there are several."""
    if not rates.failures:
        return []
    size = rates.failures[0].value
    alike = [e.parameter for e in rates.failures if 1 / _ALIKE_WITHIN <= e.value / size <= _ALIKE_WITHIN]
    if len(alike) > 1:
        with suppress(RpgtError):
            return each_alone(
                analysis, ["availability"], sorted(alike[:_MOST_COLUMNS]), round_values(size, _ROWS)
            )
    return []


def revenue_of(analysis: AnalysisCore, measure: str) -> str | None:
    """The price that a user's measure earns on availability, if it has one with a value."""
    formula = analysis.definitions.composed[measure]
    for symbol in analysis.model.values:
        if formula.diff(symbol) == sp.Symbol("availability") and is_price(analysis, measure, str(symbol)):
            return str(symbol)
    return None


def compared(analyses: Mapping[str, AnalysisCore], measure: str, axes: Mapping[str, np.ndarray]) -> Sweep:
    """The measure of each diagram, under its label."""
    return Sweep(axes, [s for label, one in analyses.items() for s in series_of(one, [measure], axes, label)])


def _own_price(analyses: Mapping[str, AnalysisCore], price: str) -> float:
    return max(abs(float(one.model.values[sp.Symbol(price)])) for one in analyses.values()) or 1


def price_cut_offs(
    analyses: Mapping[str, AnalysisCore], measure: str, price: str, curves: Mapping[str, np.ndarray]
) -> tuple[CutOff, ...]:
    """The measure is linear in the price, so the search can be as wide as any price could be at no cost."""
    everywhere = {price: np.array([0, _DEAREST * _own_price(analyses, price)]), **curves}
    return tuple(cut_offs_of(analyses, measure, everywhere))


def about_cut_offs(
    analyses: Mapping[str, AnalysisCore], measure: str, price: str, curves: Mapping[str, np.ndarray]
) -> Sweep:
    """The measure over round values of a price that take in its cut-offs, or the diagrams' crossings."""
    own = _own_price(analyses, price)
    cut_offs = price_cut_offs(analyses, measure, price, curves)
    crossings = [c.at for c in cut_offs if c.at > 0]
    end = _ROOM_AFTER_CROSSING * max(crossings, default=own)
    step = _round_step(end / (_ROWS - 1))
    axes = {price: _multiples(step, 0, math.ceil(end / step) + 1), **curves}
    if axes[price][-1] > _DEAREST * own:  # the table goes beyond the search
        cut_offs = tuple(cut_offs_of(analyses, measure, axes))
    return replace(compared(analyses, measure, axes), cut_offs=cut_offs)


def usual_curves(analysis: AnalysisCore) -> Iterator[Sweep]:
    """R(t) up to about three times MTSF, and A(t) over the time in which it settles.

    Only for phase-type laws, since any other takes seconds for each curve.
    """
    mtsf = analysis.value("mtsf")
    if not mtsf or not math.isfinite(mtsf) or not analysis.model.is_phase_type:
        return

    def curve(name: str, end: float) -> Sweep:
        return sweep_of(analysis, name, {"t": np.linspace(0, float(f"{end:.1g}"), _CURVE_POINTS)})

    with suppress(RpgtError):  # a curve that is out of reach is left out
        yield curve("reliability", _LIVES_SHOWN * mtsf)
    with suppress(RpgtError):
        whole = curve("point_availability", _LIVES_SHOWN * mtsf)
        for _ in range(_MOST_ZOOMS):
            gaps = abs(whole.series[0].values - analysis.named_value("availability"))
            settled = np.flatnonzero(gaps >= _SETTLED_GAP * gaps.max())[-1] + 1
            if settled > _FEWEST_UNSETTLED_POINTS:
                break
            whole = curve("point_availability", _ROOM_AFTER_SETTLING * whole.varied["t"][settled])
        yield whole
