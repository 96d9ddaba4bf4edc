"""The numerical study that a paper would add to an analysis, chosen from the diagram itself."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import pairwise

import numpy as np

from rpgt.analysis.core import AnalysisCore
from rpgt.errors import RpgtError
from rpgt.studies.sensitivity import Effect, Sensitivity
from rpgt.studies.sweep import Sweep, series_of

_MULTIPLES = ((0.5, 0.75, 1, 1.25, 1.5, 2), (0.8, 1, 1.2))
"""Of the diagram's own values: along the axis for the first parameter, and a curve each for the second."""
_MULTIPLES_BELOW = ((0.6, 0.7, 0.8, 0.9, 1),)
"""The second try, for a parameter that cannot grow, such as a probability near 1."""
_ALIKE_WITHIN = 20
"""If two elasticities differ by this factor or more, the curves would lie on top of each other."""
_LIVES_SHOWN = 3
"""In multiples of MTSF. By then an exponential life has ended with chance 95%."""
_CURVE_POINTS = 201
_SETTLED_GAP = 0.003
"""A(t) has settled once it stays within this share of its largest gap from the limit: about a pixel."""
_FEWEST_UNSETTLED_POINTS = 80
"""If it settles within this many points, two fifths of the plot, the plot is redrawn over a shorter time."""
_ROOM_AFTER_SETTLING = 1.6
_MOST_ZOOMS = 3


def headline_measures(analysis: AnalysisCore) -> list[str]:
    names = ("mtsf", "availability", *analysis.model.measures)
    return [name for name in names if (value := analysis.value(name)) is not None and math.isfinite(value)]


def sweep_of(analysis: AnalysisCore, measure: str, axes: Mapping[str, np.ndarray]) -> Sweep:
    return Sweep(axes, list(series_of(analysis, [measure], axes)))


def usual_sweeps(analysis: AnalysisCore, effects: Sensitivity) -> Iterator[Sweep]:
    """Each measure around the values of the two parameters that affect it most, and about alike."""
    model = analysis.model
    capacities = [state.capacity.free_symbols for state in model.states]
    bounded = {str(symbol) for symbol in model.probability_symbols.union(*capacities)}
    for measure, all_effects in effects.measures.items():
        ranked = _worth_varying(all_effects, bounded)
        if not ranked:
            continue
        for multiples in (_MULTIPLES, _MULTIPLES_BELOW):
            axes = {
                effect.parameter: np.array([float(f"{effect.value * k:.6g}") for k in factors])
                for effect, factors in zip(ranked, multiples, strict=False)
            }
            with suppress(RpgtError):  # some of these values are not valid
                yield sweep_of(analysis, measure, axes)
                break


def _worth_varying(effects: list[Effect], bounded: set[str]) -> list[Effect]:
    """Two of the three largest effects, if they are alike, or else the largest. `bounded` ones come last."""
    nonzero = [effect for effect in effects if effect.value]
    ranked = [effect for effect in nonzero if effect.parameter not in bounded] or nonzero
    for larger, smaller in pairwise(ranked[:3]):
        if abs(smaller.elasticity) > abs(larger.elasticity) / _ALIKE_WITHIN:
            return [larger, smaller]
    return ranked[:1]


def usual_curves(analysis: AnalysisCore) -> Iterator[Sweep]:
    """R(t) up to about three times MTSF, and A(t) over the time in which it settles."""
    mtsf = analysis.value("mtsf")
    if not mtsf or not math.isfinite(mtsf):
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
