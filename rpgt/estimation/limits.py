"""Confidence limits for the estimates and for every measure: exact where that can be, and else by draws.

With n events in an exposure T, a rate lies between χ²(2n)/2T and χ²(2n + 2)/2T, or χ²(2n)/2T if the watch
ended at an event. A probability has Clopper and Pearson's limits. The ratio of two rates over its estimate
is F(2n, 2m). A measure that is monotone in one such quantity, and rests on no other, takes its limits.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from rpgt.analysis.core import AnalysisCore
from rpgt.analysis.measure_labels import measures_in_words
from rpgt.errors import in_words, one_or_many
from rpgt.estimation.draws import Uncertainty, chances, gamma_quantiles, tails
from rpgt.estimation.intervals import UNAFFECTED, Interval, Limits
from rpgt.estimation.likelihood import Likelihood
from rpgt.estimation.parameters import BranchCount, Maximum, RateCount
from rpgt.estimation.response import Response, same

_PATH_POINTS = 9
"""The points between two limits at which a measure is seen to be monotone."""
_NEXT_TO_EDGE = 1e-9
"""This share of the way from an edge stands in for the edge, where the diagram would lose an arrow."""
_FEW_EVENTS = 10
"""The fewest events at which the coverage of approximate limits was measured."""
_FIDUCIAL = "are approximate, and come from fiducial draws"
_SMOOTHED = f"{_FIDUCIAL} through a polynomial fitted to the solver's values"

Found = tuple[float, float, str]
"""Two limits and their method."""


def rate_limits(count: RateCount, confidence: float) -> Found:
    if count.events == 0:
        bound = -math.log1p(-confidence) / count.exposure
        return 0.0, bound, "are exact and one-sided (chi-square, with no events)"
    beyond = (1 - confidence) / 2
    low = special.gammaincinv(count.events, beyond) / count.exposure
    if count.ended_at_event:
        high = special.gammainccinv(count.events, beyond) / count.exposure
        return float(low), float(high), "are exact (chi-square, failure-terminated, 2n degrees of freedom)"
    high = special.gammainccinv(count.events + 1, beyond) / count.exposure
    method = "are exact (chi-square, time-terminated, 2n and 2n + 2 degrees of freedom)"
    return float(low), float(high), method


def branch_limits(count: BranchCount, confidence: float) -> Found:
    failures = count.trials - count.successes
    if count.successes == 0 or failures == 0:
        reach = -math.expm1(math.log1p(-confidence) / count.trials)
        method = "are exact and one-sided (binomial)"
        return (0.0, reach, method) if count.successes == 0 else (1 - reach, 1.0, method)
    beyond = (1 - confidence) / 2
    low = special.betaincinv(count.successes, failures + 1, beyond)
    high = special.betaincinv(count.successes + 1, failures, 1 - beyond)
    return float(low), float(high), "are exact (binomial, Clopper-Pearson)"


class _Confidence:
    def __init__(
        self, uncertainty: Uncertainty, response: Response, confidence: float, seed: int | None
    ) -> None:
        self.uncertainty, self.response, self.confidence = uncertainty, response, confidence
        self.beyond = (1 - confidence) / 2
        self.random = np.random.default_rng(seed)
        self.joint = uncertainty.joint_draws(uncertainty.default_priors(), self.random)

    def of_parameter(self, index: int) -> Found | None:
        count = self.uncertainty.counts.get(index)
        if count is None:
            ends = tails(self.joint[:, index], self.beyond) if index in self.uncertainty.joint else None
            return None if ends is None else (*ends, _FIDUCIAL)
        if isinstance(count, RateCount):
            low, high, method = rate_limits(count, self.confidence)
        else:
            low, high, method = branch_limits(count, self.confidence)
        if index in self.uncertainty.borrowed:
            method = "are approximate and one-sided, and come from the slope of the likelihood"
        return low, high, method

    def _off_edge(self, index: int) -> float:
        edge = self.uncertainty.maximum.values[index]
        return float(edge + _NEXT_TO_EDGE * (self.uncertainty.centre[index] - edge))

    def _along(self, name: str, index: int, low: float, high: float, method: str) -> Found | None:
        """The measure at two values of one parameter, if it is monotone between them."""
        points = np.tile(self.uncertainty.centre, (_PATH_POINTS, 1))
        points[:, index] = np.linspace(low, high, _PATH_POINTS)
        if self.uncertainty.at_edge(index):
            points[0 if low == 0 else -1, index] = self._off_edge(index)
        column = self.response.exactly(points, [name])[name]
        if not (np.all(column[1:] >= column[:-1]) or np.all(column[1:] <= column[:-1])):
            return None
        return float(column.min()), float(column.max()), method

    def _by_ratio(self, name: str, top: int, bottom: int) -> Found | None:
        first, second = self.uncertainty.counts.get(top), self.uncertainty.counts.get(bottom)
        if not (isinstance(first, RateCount) and isinstance(second, RateCount)):
            return None
        if first.events == 0 or second.events == 0:
            return None
        points = np.tile(self.uncertainty.centre, (2, 1))
        points[1, [top, bottom]] *= 2
        if not same(*self.response.exactly(points, [name])[name]):
            return None
        ends = special.fdtri(2 * first.events, 2 * second.events, [self.beyond, 1 - self.beyond])
        low, high = self.uncertainty.centre[top] * ends
        method = "are exact (F for the ratio of two rates, 2n and 2m degrees of freedom)"
        if not (first.ended_at_event and second.ended_at_event):
            method = (
                "come from the F law for the ratio of two rates (2n and 2m degrees of freedom), "
                "which is exact only if both exposures end at an event"
            )
        return self._along(name, top, low, high, method)

    def exact(self, name: str) -> Found | None:
        indices = self.response.depends[name]
        value = self.response.values[name]
        if not indices and value is not None:
            return value, value, UNAFFECTED
        if len(indices) == 1 and (found := self.of_parameter(indices[0])):
            return self._along(name, indices[0], *found)
        if len(indices) == 2:
            return self._by_ratio(name, *indices)
        return None

    def _fiducial(self) -> np.ndarray:
        """Half an event is added to a time-terminated count, midway between its two exact laws.

        A count with no events is drawn from the law whose quantile is its one-sided bound.
        """
        draws = self.joint.copy()
        if not self.uncertainty.counts:
            return draws
        uniform = chances(len(self.uncertainty.counts), len(draws), self.random)
        for (index, count), at in zip(self.uncertainty.counts.items(), uniform.T, strict=True):
            if isinstance(count, RateCount):
                shape = count.events if count.ended_at_event else count.events + 0.5
                draws[:, index] = gamma_quantiles(shape if count.events else 1, count.exposure, at)
            elif self.uncertainty.at_edge(index):
                failures = count.trials - count.successes
                draws[:, index] = special.betaincinv(count.successes or 1, failures or 1, at)
            else:
                failures = count.trials - count.successes
                draws[:, index] = special.betaincinv(count.successes + 0.5, failures + 0.5, at)
        return draws

    def drawn(self, names: Sequence[str]) -> dict[str, Found]:
        """A measure that rests on an estimate at an edge gets the span of two intervals.

        One has that parameter at its edge. The other has it drawn, and leaves a one-sided tail.
        """
        if not names:
            return {}
        draws = self._fiducial()
        columns = self.response.over(draws, names)
        edges = [index for index in self.uncertainty.counts if self.uncertainty.at_edge(index)]
        one_sided = [name for name in names if set(edges) & set(self.response.depends[name])]
        draws[:, edges] = [self._off_edge(index) for index in edges]
        at_edges = self.response.over(draws, one_sided)
        found = {}
        for name, column in columns.items():
            method = _SMOOTHED if name in self.response.smoothed else _FIDUCIAL
            ends = tails(column, self.beyond)
            if name in one_sided:
                bound, rest = tails(column, 2 * self.beyond), tails(at_edges[name], self.beyond)
                ends = (min(*bound, *rest), max(*bound, *rest)) if bound and rest else None
                method += " (one-sided in what was never seen)"
            if ends:
                found[name] = (*ends, method)
        return found


def _warnings(uncertainty: Uncertainty, methods: dict[str, str]) -> list[str]:
    warnings = list(uncertainty.warnings)
    edges = [uncertainty.parameters[index].name for index in uncertainty.counts if uncertainty.at_edge(index)]
    if edges:
        warnings.append(
            f"The estimate of {one_or_many(edges, '', 'each of ')}{in_words(edges)} is at the edge of its "
            "range, since an event was never seen. Quote the limits in place of the estimates."
        )
    scarce = [
        parameter.name
        for parameter in uncertainty.parameters
        if parameter.name in methods and 0 < uncertainty.likelihood.events[parameter.name] < _FEW_EVENTS
    ]
    if scarce and any(method.startswith(_FIDUCIAL) for method in methods.values()):
        warnings.append(
            f"There are fewer than {_FEW_EVENTS} events for {one_or_many(scarce, '', 'each of ')}"
            f"{in_words(scarce)}, so the approximate limits may hold the truth less often than they claim."
        )
    return warnings


def limits_of(
    likelihood: Likelihood, maximum: Maximum, analysis: AnalysisCore, confidence: float, seed: int | None
) -> Limits:
    """The limits of each estimate and each measure. `analysis` is of the diagram at the estimates."""
    uncertainty = Uncertainty(likelihood, maximum)
    response = Response(analysis, uncertainty.parameters, maximum, uncertainty.centre)
    finder = _Confidence(uncertainty, response, confidence, seed)
    estimates, methods = {}, {}
    for index, parameter in enumerate(uncertainty.parameters):
        estimates[parameter.name] = Interval(None)
        if found := finder.of_parameter(index):
            low, high, methods[parameter.name] = found
            value = float(maximum.values[index])
            if not parameter.regular:  # the estimate is at the cliff, and all the draws are beyond it
                low, high = min(low, value), max(high, value)
            estimates[parameter.name] = Interval(value, low, high)

    limited = {name: found for name in response.settled if (found := finder.exact(name))}
    limited |= finder.drawn([name for name in response.settled if name not in limited])
    measures = {}
    for name, at_estimates in response.values.items():
        measures[name] = Interval(at_estimates)
        if name in limited:
            low, high, methods[name] = limited[name]
            if at_estimates is not None and any(
                uncertainty.at_edge(index) for index in response.depends[name]
            ):
                low, high = min(low, at_estimates), max(high, at_estimates)
            measures[name] = Interval(at_estimates, low, high)

    warnings = _warnings(uncertainty, methods) + response.warnings()
    if lost := [name for name in response.settled if name not in limited]:
        warnings.append(
            f"There are no limits for {measures_in_words(lost)}, since some values that the data allow give "
            "no finite number."
        )
    return Limits(estimates, measures, methods, warnings)
