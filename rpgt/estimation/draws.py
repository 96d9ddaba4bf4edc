"""Seeded draws of the parameters from the likelihood times a prior.

A rate or a probability that is a factor of the likelihood on its own has a gamma or a beta law. The others
are drawn together by importance sampling, from a t law that is adapted to the likelihood, on the free scale:
the logarithm of a positive parameter and the logit of a probability. A prior that is flat on that scale
makes the quantiles confidence limits too: exactly so for a complete sample of a Weibull, lognormal or
log-logistic law, and otherwise approximately. With scrambled Sobol points the seed matters little.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from rpgt.errors import in_words
from rpgt.estimation.likelihood import Likelihood
from rpgt.estimation.parameters import BranchCount, Maximum, Parameter, RateCount

DRAWS = 2**14
_TRIALS = 2**11
"""The evaluations of the likelihood in the last round of importance sampling."""
_PILOT = 2**8
_PILOT_ROUNDS = 4
_ADAPTED = 0.5
"""The share of effective draws at which the t law needs no more adapting."""
_FEWEST_EFFECTIVE = 100
_NORMAL_EVENTS = 1_000
"""With this many events for each parameter the likelihood is normal, and is not evaluated."""
_MOST_WORK = 20_000_000
"""Evaluations times events: a few seconds."""
_T_FREEDOM = 5
"""Tails heavier than a likelihood's, which keep the weights bounded."""
_STEPS = 10.0 ** np.arange(-7, 1, 0.5)
"""The distances on the free scale at which the width of a top with a cliff is sought."""
_RATES = 10.0 ** np.arange(-15, 15)
"""The values among which the first that lowers the likelihood is sought, for a rate estimated as 0."""
_NOTICEABLE = 0.1
_TOWARDS_ZERO = (1e-6, 1e-9)
"""Shares of an estimate, between which a likelihood that vanishes at 0 falls noticeably."""
_INSIDE = 1e-12
"""Keeps a chance off 0 and 1, where a quantile is infinite."""


class Prior(NamedTuple):
    """The density θ^(shape - 1) · exp(-rate·θ) of a positive parameter. Zeros make it flat in log θ."""

    shape: float = 0.0
    rate: float = 0.0


FLAT = Prior(1.0, 0.0)


def to_free(parameters: Sequence[Parameter], points: np.ndarray) -> np.ndarray:
    free = np.array(points, dtype=float)
    for index, parameter in enumerate(parameters):
        if parameter.domain == "positive":
            free[..., index] = np.log(free[..., index])
        elif parameter.domain == "probability":
            free[..., index] = special.logit(np.clip(free[..., index], _INSIDE, 1 - _INSIDE))
    return free


def _from_free(parameters: Sequence[Parameter], free: np.ndarray) -> np.ndarray:
    points = free.copy()
    for index, parameter in enumerate(parameters):
        if parameter.domain == "positive":
            points[..., index] = np.exp(free[..., index])
        elif parameter.domain == "probability":
            points[..., index] = special.expit(free[..., index])
    return points


def chances(dimensions: int, size: int, random: np.random.Generator) -> np.ndarray:
    """Points that fill the unit cube evenly."""
    from scipy.stats import qmc  # slow to import, and exact limits need none of it

    return np.clip(qmc.Sobol(dimensions, seed=random).random(size), _INSIDE, 1 - _INSIDE)


class Uncertainty:
    """The identified parameters by index, sorted by what the likelihood is like in each.

    Attributes
    ----------
    counts : dict
        Those with a count of their own. An estimate at an edge that has none is given the count with no
        events whose likelihood falls as fast; `borrowed` holds these.
    joint : list
        The rest.
    centre : array
        The estimates, moved off any edge.
    """

    def __init__(self, likelihood: Likelihood, maximum: Maximum) -> None:
        self.likelihood, self.maximum = likelihood, maximum
        self.parameters = list(likelihood.parameters)
        self.counts: dict[int, RateCount | BranchCount] = {}
        self.borrowed: set[int] = set()
        self.joint: list[int] = []
        self.warnings: list[str] = []
        self.centre = np.array(maximum.values, dtype=float)
        for index, parameter in enumerate(self.parameters):
            count = parameter.count
            if parameter.name in maximum.unidentified:
                if self.at_edge(index) or not math.isfinite(self.centre[index]):
                    self.centre[index] = 0.5  # inside every domain
                continue
            if count is None and self.at_edge(index):
                count = self._count_at_edge(index)
                self.borrowed.add(index)
            if count is None:
                self.joint.append(index)
                continue
            self.counts[index] = count
            if isinstance(count, RateCount) and self.at_edge(index):
                self.centre[index] = 0.5 / count.exposure
            elif isinstance(count, BranchCount) and self.at_edge(index):
                self.centre[index] = (count.successes + 0.5) / (count.trials + 1)

    def at_edge(self, index: int) -> bool:
        value, domain = self.maximum.values[index], self.parameters[index].domain
        return bool((domain != "real" and value == 0) or (domain == "probability" and value == 1))

    def _loglik(self, indices: Sequence[int], values: np.ndarray) -> float:
        point = np.array(self.maximum.values, dtype=float)
        point[list(indices)] = values
        with np.errstate(all="ignore"):
            found = self.likelihood.loglik(point)
        return found if math.isfinite(found) else -math.inf

    def _count_at_edge(self, index: int) -> RateCount | BranchCount:
        edge = self.maximum.values[index]
        is_rate = self.parameters[index].domain == "positive"
        for step in _RATES:
            value = step if is_rate else abs(edge + math.expm1(-step))
            fall = self.maximum.loglik - self._loglik([index], np.array([value]))
            if fall > _NOTICEABLE:
                break
        slope = float(np.clip(fall, _NOTICEABLE, 1 / _INSIDE) / step)
        return RateCount(0, slope, False) if is_rate else BranchCount(edge * slope, slope)

    def default_priors(self) -> dict[int, Prior]:
        """Flat ones where 1/θ would leave no posterior, because the likelihood does not vanish at θ = 0.

        So it is with the lower end of a uniform law, and with a rate that is seen only in a sum.
        """
        priors = {}
        for index in self.joint:
            if self.parameters[index].domain == "positive":
                near, nearer = (self._loglik([index], self.centre[[index]] * s) for s in _TOWARDS_ZERO)
                if math.isfinite(near) and near - nearer < _NOTICEABLE:
                    priors[index] = FLAT
        return priors

    def _log_density(self, free: np.ndarray, priors: Mapping[int, Prior]) -> np.ndarray:
        """Of the joint parameters on the free scale, up to a constant. A probability has Jeffreys' prior."""
        with np.errstate(all="ignore"):
            points = _from_free([self.parameters[index] for index in self.joint], free)
            found = np.array([self._loglik(self.joint, point) for point in points])
            for index, values in zip(self.joint, points.T, strict=True):
                if self.parameters[index].domain == "probability":
                    found += np.log(values * (1 - values)) / 2
                elif index in priors:
                    found += priors[index].shape * np.log(values) - priors[index].rate * values
        return np.where(np.isfinite(found), found, -math.inf)

    def _first_spread(self, top: np.ndarray) -> np.ndarray:
        """A root of the covariance on the free scale: from the information, or else by feeling each axis."""
        joint = [self.parameters[index] for index in self.joint]
        if all(parameter.regular for parameter in joint):
            slopes = np.ones(len(joint))
            for column, (parameter, value) in enumerate(zip(joint, self.centre[self.joint], strict=True)):
                if parameter.domain == "positive":
                    slopes[column] = value
                elif parameter.domain == "probability":
                    slopes[column] = value * (1 - value)
            information = self.maximum.information[np.ix_(self.joint, self.joint)] * np.outer(slopes, slopes)
            if np.isfinite(information).all() and np.linalg.eigvalsh(information).min() > 0:
                return np.linalg.cholesky(np.linalg.inv(information))
        peak = self._log_density(top[None], {})[0]
        widths = []
        for axis in np.eye(len(joint)):
            moves = np.outer(_STEPS, axis)
            best = np.maximum(self._log_density(top + moves, {}), self._log_density(top - moves, {}))
            widths.append(_STEPS[min(np.count_nonzero(best > peak - 1), len(_STEPS) - 1)])
        return np.diag(widths)

    def _weighted(
        self,
        middle: np.ndarray,
        spread: np.ndarray,
        size: int,
        priors: Mapping[int, Prior],
        random: np.random.Generator,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Draws from a t law, and the weights that make them draws from the posterior."""
        uniform = chances(len(middle) + 1, size, random)
        scores = special.ndtri(uniform[:, 1:]) / np.sqrt(
            special.chdtri(_T_FREEDOM, uniform[:, :1]) / _T_FREEDOM
        )
        free = middle + scores @ spread.T
        proposal = -(_T_FREEDOM + len(middle)) / 2 * np.log1p((scores**2).sum(axis=1) / _T_FREEDOM)
        logs = self._log_density(free, priors) - proposal
        if not np.isfinite(logs).any():
            return middle[None], np.ones(1)
        return free, special.softmax(logs)

    def joint_draws(self, priors: Mapping[int, Prior], random: np.random.Generator) -> np.ndarray:
        """`DRAWS` points, in which only the joint parameters differ from the centre."""
        draws = np.tile(self.centre, (DRAWS, 1))
        if not self.joint:
            return draws
        joint = [self.parameters[index] for index in self.joint]
        middle = to_free(joint, self.centre[self.joint])
        spread = self._first_spread(middle)
        events = [self.likelihood.events[parameter.name] for parameter in joint]
        is_smooth = all(parameter.regular for parameter in joint) and priors.keys().isdisjoint(self.joint)
        if is_smooth and min(events) >= _NORMAL_EVENTS:
            free = middle + special.ndtri(chances(len(joint), DRAWS, random)) @ spread.T
            draws[:, self.joint] = _from_free(joint, random.permutation(free))
            return draws
        for _ in range(_PILOT_ROUNDS):
            free, weights = self._weighted(middle, spread, _PILOT, priors, random)
            effective = 1 / np.sum(weights**2)
            if effective > _ADAPTED * _PILOT:
                break
            middle = weights @ free
            seen = (free - middle).T * weights @ (free - middle)
            trust = effective / (effective + len(joint))  # few draws cannot give a whole covariance
            spread = np.linalg.cholesky(trust * seen + (1 - trust) * spread @ spread.T)
        size = _TRIALS
        while size > 2 * _PILOT and size * max(events) > _MOST_WORK:
            size //= 2
        free, weights = self._weighted(middle, spread, size, priors, random)
        if 1 / np.sum(weights**2) < _FEWEST_EFFECTIVE:
            self.warnings.append(
                f"The limits that rest on {in_words(parameter.name for parameter in joint)} are rough. The "
                "likelihood is far from a bell shape. More data, or a law with fewer parameters, would help."
            )
        chosen = np.searchsorted(np.cumsum(weights), (np.arange(DRAWS) + 0.5) / DRAWS)
        with np.errstate(over="ignore"):
            draws[:, self.joint] = _from_free(joint, free[random.permutation(chosen)])
        return draws


def gamma_quantiles(shape: float, rate: float, at: np.ndarray) -> np.ndarray:
    return special.gammaincinv(shape, at) / rate


def tails(column: np.ndarray, beyond: float) -> tuple[float, float] | None:
    """The quantiles that leave `beyond` of the draws on each side; None if the draws have no numbers."""
    known = column[~np.isnan(column)]
    if not len(known):
        return None
    low, high = np.quantile(known, [beyond, 1 - beyond], method="nearest")
    return float(low), float(high)
