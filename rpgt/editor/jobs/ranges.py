"""What a graph is drawn against, and over which values, until the user says otherwise."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import sympy as sp

from rpgt.analysis.core import AnalysisCore
from rpgt.diagram.symbols import parameter_symbols
from rpgt.errors import RpgtError
from rpgt.studies.illustration import about_cut_offs, main_rates, revenue_of, round_values, usual_curves
from rpgt.studies.scan import is_price
from rpgt.studies.sensitivity import effects_on

POINTS, CURVES = 5, 3
_TENTH = 0.1
"""The step for a parameter that has no size of its own."""
_TIME_STEPS = 20
_LIVES_SHOWN = 3
"""In multiples of MTSF. By then an exponential life has ended with chance 95%."""
_TIME_WITHOUT_MTSF = 100.0


def parameters_of(analysis: AnalysisCore) -> list[str]:
    return sorted(map(str, parameter_symbols(analysis.as_typed)), key=str.casefold)


def usual_parameter(analysis: AnalysisCore, measure: str, for_cut_offs: bool) -> str:
    """One that lacks a value, or the revenue for a cut-off point, or else the main failure rate."""
    names, model = parameters_of(analysis), analysis.model
    with suppress(RpgtError):
        if for_cut_offs and measure in model.measures and (revenue := revenue_of(analysis, measure)):
            return revenue
        effects = effects_on(analysis, [measure])
        if ranked := main_rates(model, effects).failures:
            return ranked[0].parameter
    given = {*map(str, model.values), *map(str, model.definitions)}
    return next((name for name in names if name not in given), names[0])


def _candidates(value: float, count: int) -> Iterator[np.ndarray]:
    """About the value; then up to it, as for a probability; then from it, as for a number of stages."""
    if value == 0:
        yield _TENTH * np.arange(1, count + 1)
        return
    yield np.sort(math.copysign(1, value) * round_values(abs(value), count))
    yield np.sort(value * (1 - _TENTH * np.arange(count)))
    yield value + np.arange(count)


def usual_values(analysis: AnalysisCore, name: str, count: int) -> np.ndarray:
    """Evenly spaced values near the parameter's own, which the diagram allows if any do."""
    candidates = list(_candidates(float(analysis.model.values.get(sp.Symbol(name), 0)), count))
    for values in candidates:
        with suppress(RpgtError):
            analysis.evaluate({name: values}, ["availability"])
            return values
    return candidates[0]


def values_about_cut_off(analysis: AnalysisCore, measure: str, name: str) -> np.ndarray:
    """For a price, a range that takes in the point at which the measure is 0."""
    if sp.Symbol(name) in analysis.model.values and is_price(analysis, measure, name):
        with suppress(RpgtError):
            return about_cut_offs({"": analysis}, measure, name, {}).varied[name]
    return usual_values(analysis, name, POINTS)


def usual_times(analysis: AnalysisCore, curve: str) -> np.ndarray:
    """Round times up to where R(t) has died away, or A(t) has settled."""
    mtsf = analysis.value("mtsf")
    end = _LIVES_SHOWN * mtsf if mtsf and math.isfinite(mtsf) else _TIME_WITHOUT_MTSF
    if curve == "point_availability":
        for usual in usual_curves(analysis):
            end = float(usual.varied["t"][-1])
    first, second, *_ = round_values(2 * end / _TIME_STEPS, POINTS)
    step = second - first
    return step * np.arange(round(end / step) + 1)
