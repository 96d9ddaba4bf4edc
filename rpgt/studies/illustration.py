"""The numerical study that a paper would add to an analysis, chosen from the diagram itself."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np

from rpgt.analysis.core import AnalysisCore
from rpgt.errors import RpgtError
from rpgt.studies.response import Sensitivity
from rpgt.studies.sweep import Sweep, series_of


def headline_measures(analysis: AnalysisCore) -> list[str]:
    names = ("mtsf", "availability", *analysis.model.measures)
    return [name for name in names if (value := analysis.value(name)) is not None and math.isfinite(value)]


def sweep_of(analysis: AnalysisCore, measure: str, axes: Mapping[str, Any]) -> Sweep:
    return Sweep(axes, list(series_of(analysis, [measure], axes)))


def usual_sweeps(analysis: AnalysisCore, effects: Sensitivity) -> Iterator[Sweep]:
    """Each measure around the values of the two parameters that affect it most, and about alike."""
    bounded = {
        str(s)
        for s in analysis.model.probability_symbols.union(
            *(s.capacity.free_symbols for s in analysis.model.states)
        )
    }
    for measure, ranked in effects.measures.items():
        ranked = [effect for effect in ranked if effect.value]
        ranked = [effect for effect in ranked if effect.parameter not in bounded] or ranked
        alike = (
            pair for pair in pairwise(ranked[:3]) if abs(pair[1].elasticity) > abs(pair[0].elasticity) / 20
        )
        ranked = list(next(alike, ranked[:1]))  # or the curves would lie on top of each other
        for multiples in (
            (((0.5, 0.75, 1, 1.25, 1.5, 2), (0.8, 1, 1.2)), ((0.6, 0.7, 0.8, 0.9, 1),)) if ranked else ()
        ):
            axes = {
                effect.parameter: np.array([float(f"{effect.value * k:.6g}") for k in factors])
                for effect, factors in zip(ranked, multiples, strict=False)
            }
            with suppress(RpgtError):  # some of these values are not valid
                yield sweep_of(analysis, measure, axes)
                break


def usual_curves(analysis: AnalysisCore) -> Iterator[Sweep]:
    """R(t) up to about three times MTSF, and A(t) over the time in which it settles."""
    mtsf = analysis.value("mtsf")
    if not mtsf or not math.isfinite(mtsf):
        return

    def curve(name: str, end: float) -> Sweep:
        return sweep_of(analysis, name, {"t": np.linspace(0, float(f"{end:.1g}"), 201)})

    with suppress(RpgtError):  # a curve that is out of reach is left out
        yield curve("reliability", 3 * mtsf)
    with suppress(RpgtError):
        whole = curve("point_availability", 3 * mtsf)
        for _ in range(3):
            gaps = abs(whole.series[0].values - analysis.named_value("availability"))
            settled = np.flatnonzero(gaps >= 0.003 * gaps.max())[-1] + 1
            if settled > 80:
                break
            whole = curve("point_availability", 1.6 * whole.varied["t"][settled])
        yield whole
