"""Posterior means and equal-tailed credible limits.

The default prior is 1/θ for a positive parameter, beta(1/2, 1/2) for a probability, and flat for a real
one. For a rate with no events 1/θ leaves no posterior, so it has Jeffreys' 1/√θ, and any other parameter
whose likelihood does not vanish at 0 has a flat prior. With a gamma(a, b) prior,
n events in an exposure T give the posterior gamma(a + n, b + T).

A measure that grows like λ^-k as a rate goes to 0, as MTSF does, has a mean only if the shape exceeds k.
Then E f(λ) = E λ^-k · E' f(λ) λ^k, where E' is over the gamma law whose shape is less by k. The second
factor is bounded, so its average over draws is steady even where f has no variance.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import combinations

import numpy as np
from scipy import special

from rpgt.analysis.core import AnalysisCore
from rpgt.analysis.measure_labels import measure_label
from rpgt.controls import entry
from rpgt.diagram.symbols import read_values
from rpgt.errors import RpgtError, in_words, one_or_many, shorten, suggest
from rpgt.estimation.draws import DRAWS, FLAT, Prior, Uncertainty, chances, gamma_quantiles, tails
from rpgt.estimation.intervals import UNAFFECTED, Interval, Limits
from rpgt.estimation.likelihood import Likelihood
from rpgt.estimation.parameters import BranchCount, Maximum, RateCount
from rpgt.estimation.response import Response

_JEFFREYS = Prior(0.5, 0.0)
_SMALL_SHAPE = 12
"""Above this a posterior has too little chance near 0 for a measure's growth there to matter."""
_MOST_TOGETHER = 4
"""Of the rates with the smallest shapes, this many are also tried near 0 in every combination."""
_NEAR_ZERO = (1e-7, 1e-8)
"""The shares of a rate, a factor of ten apart, between which a measure's growth is read."""
_POWER_DIGITS = 2
_HEAVY_SHARE = 0.25
_TOP_DRAWS = DRAWS // 1000
"""If these few draws hold `_HEAVY_SHARE` of all the deviation, their average is noise."""


def _read_priors(
    uncertainty: Uncertainty, analysis: AnalysisCore, given: Mapping[str, object]
) -> dict[int, Prior]:
    indices = {parameter.symbol: index for index, parameter in enumerate(uncertainty.parameters)}
    names = [parameter.name for parameter in uncertainty.parameters]
    priors = {}
    for name, pair in given.items():
        try:
            (symbol,) = read_values({name: 1}, analysis.as_typed)
            index = indices[symbol]
        except (RpgtError, KeyError):
            raise RpgtError(
                f"'{shorten(name)}' has a prior, but is not estimated from these data. {suggest(name, names)}"
            ) from None
        if uncertainty.parameters[index].domain != "positive":
            raise RpgtError(f"{name} is not a rate or a positive parameter, so it takes no gamma prior.")
        try:
            shape, rate = np.asarray(pair, dtype=float).tolist()
            is_valid = 0 < shape < math.inf and 0 <= rate < math.inf
        except (TypeError, ValueError):
            is_valid = False
        if not is_valid:
            raise RpgtError(
                f"the prior of {name} needs a shape above 0 and a rate of 0 or more. For 2 events in a time "
                f"of 1000, give {entry('priors', str(name), '(2, 1000)')}."
            )
        priors[index] = Prior(shape, rate)
    return priors


def _prior_in_words(domain: str, prior: Prior | None) -> str:
    if domain == "probability":
        return "prior beta(1/2, 1/2)"
    if domain == "real" or prior == FLAT:
        return "flat prior"
    if prior is None:
        return "prior 1/x"
    if prior == _JEFFREYS:
        return "prior 1/sqrt(x)"
    return f"prior gamma(shape {prior.shape:g}, rate {prior.rate:g})"


def _steady_mean(column: np.ndarray) -> float | None:
    """The average of draws; None if a few of them make it."""
    known = column[~np.isnan(column)]
    if not len(known) or not np.isfinite(known).all():
        return None
    deviations = np.sort(abs(known - np.median(known)))
    is_flat = math.isclose(known.min(), known.max(), rel_tol=1e-6)
    if not is_flat and deviations[-_TOP_DRAWS:].sum() > _HEAVY_SHARE * deviations.sum():
        return None
    return float(known.mean())


class _Posterior:
    def __init__(
        self, uncertainty: Uncertainty, response: Response, priors: dict[int, Prior], seed: int | None
    ) -> None:
        self.response = response
        random = np.random.default_rng(seed)
        self.draws = uncertainty.joint_draws(priors, random)
        self.gammas: dict[int, Prior] = {}
        self.betas: dict[int, tuple[float, float]] = {}
        self.uniform = chances(max(1, len(uncertainty.parameters)), DRAWS, random)
        for index, count in uncertainty.counts.items():
            at = self.uniform[:, index]
            if isinstance(count, BranchCount):
                self.betas[index] = (count.successes + 0.5, count.trials - count.successes + 0.5)
                self.draws[:, index] = special.betaincinv(*self.betas[index], at)
            else:
                prior = priors.get(index, Prior())
                self.gammas[index] = Prior(prior.shape + count.events, prior.rate + count.exposure)
                self.draws[:, index] = gamma_quantiles(*self.gammas[index], at)

    def of_parameter(self, index: int, beyond: float) -> Interval:
        ends = np.array([beyond, 1 - beyond])
        if index in self.gammas:
            shape, rate = self.gammas[index]
            return Interval(shape / rate, *gamma_quantiles(shape, rate, ends).tolist())
        if index in self.betas:
            first, second = self.betas[index]
            return Interval(first / (first + second), *special.betaincinv(first, second, ends).tolist())
        return Interval(_steady_mean(self.draws[:, index]), *(tails(self.draws[:, index], beyond) or ()))

    def _growth(self, name: str, indices: tuple[int, ...]) -> float:
        """The k for which the measure grows like s^-k, as these rates are all multiplied by a small s."""
        points = np.tile(self.response.centre, (2, 1))
        points[:, indices] *= np.array(_NEAR_ZERO)[:, None]
        near, nearer = abs(self.response.exactly(points, [name])[name])
        if not 0 < near < nearer < math.inf:
            return 0.0
        return round(math.log10(nearer / near), _POWER_DIGITS)

    def mean(self, name: str, column: np.ndarray) -> float | None:
        """None if the measure has no mean, or none that draws can find."""
        rates = [index for index in self.response.depends[name] if index in self.gammas]
        scarce = [index for index in rates if self.gammas[index].shape <= _SMALL_SHAPE]
        scarce.sort(key=lambda index: self.gammas[index].shape)
        groups: list[tuple[int, ...]] = [(index,) for index in scarce]
        for size in range(2, _MOST_TOGETHER + 1):
            groups += combinations(scarce[:_MOST_TOGETHER], size)
        if len(scarce) > _MOST_TOGETHER:
            groups.append(tuple(scarce))
        powers = {group: self._growth(name, group) for group in groups}
        if any(sum(self.gammas[index].shape for index in group) <= k for group, k in powers.items()):
            return None
        tilted = {index: powers[index,] for index in scarce if powers[index,] > 0}
        if not tilted:
            return _steady_mean(column)
        draws, weights = self.draws.copy(), np.ones(DRAWS)
        for index, power in tilted.items():
            shape, rate = self.gammas[index]
            draws[:, index] = gamma_quantiles(shape - power, rate, self.uniform[:, index])
            weights *= (rate * draws[:, index]) ** power / special.poch(shape - power, power)
        return _steady_mean(self.response.over(draws, [name])[name] * weights)


def posterior_of(
    likelihood: Likelihood,
    maximum: Maximum,
    analysis: AnalysisCore,
    confidence: float,
    seed: int | None,
    priors: Mapping[str, object] | None = None,
) -> Limits:
    """The posterior of each parameter and measure. `priors` gives a gamma law's (shape, rate) by name."""
    uncertainty = Uncertainty(likelihood, maximum)
    chosen = uncertainty.default_priors() | _read_priors(uncertainty, analysis, priors or {})
    for index, count in uncertainty.counts.items():
        if isinstance(count, RateCount) and count.events == 0:
            chosen.setdefault(index, _JEFFREYS)
    response = Response(analysis, uncertainty.parameters, maximum, uncertainty.centre)
    posterior = _Posterior(uncertainty, response, chosen, seed)
    beyond = (1 - confidence) / 2
    estimates, methods, warnings = {}, {}, list(uncertainty.warnings)
    medians = {}
    for index, parameter in enumerate(uncertainty.parameters):
        estimates[parameter.name] = Interval(None)
        if parameter.name in maximum.unidentified:
            if index in chosen:
                warnings.append(f"The prior of {parameter.name} is not used, as the data do not settle it.")
            continue
        estimates[parameter.name] = posterior.of_parameter(index, beyond)
        how = "importance sampling" if index in uncertainty.joint else "the conjugate posterior"
        if index in uncertainty.borrowed:
            how = "the slope of the likelihood"
        prior = _prior_in_words(parameter.domain, chosen.get(index))
        methods[parameter.name] = f"come from {how}, with the {prior}"
        if estimates[parameter.name].value is None:
            medians[parameter.name] = np.median(posterior.draws[:, index])

    measures = {name: Interval(None) for name in response.values}
    for name, column in response.over(posterior.draws, response.settled).items():
        ends = tails(column, beyond)
        if not response.depends[name]:
            value = response.values[name]
            measures[name], methods[name] = Interval(value, value, value), UNAFFECTED
        elif ends is None:
            warnings.append(
                f"There is no posterior for {measure_label(name)}, since some likely values give no finite "
                "number."
            )
        else:
            measures[name] = Interval(posterior.mean(name, column), *ends)
            methods[name] = "come from draws of the posterior"
            if name in response.smoothed:
                methods[name] += " through a polynomial fitted to the solver's values"
            if measures[name].value is None:
                medians[name] = np.nanmedian(column)
    warnings += [
        f"With so few events, the posterior mean of {measure_label(name)} does not exist, or rests on a tail "
        f"too long to average. Its posterior median is {float(f'{median:.4g}'):g}, and its limits stand."
        for name, median in medians.items()
    ]
    if unseen := [
        uncertainty.parameters[index].name for index in uncertainty.counts if uncertainty.at_edge(index)
    ]:
        warnings.append(
            f"The posterior of {one_or_many(unseen, '', 'each of ')}{in_words(unseen)} rests largely on the "
            "prior, since an event was never seen."
        )
    return Limits(estimates, measures, methods, warnings + response.warnings())
