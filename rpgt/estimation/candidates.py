"""The usual laws, each fitted to one clock's durations with all its arguments free.

The log-likelihood adds log f(t) for a time that was seen, log S(t) for one that was cut short, and
log(S(low) − S(high)) for one that is known to lie in an interval. The search runs over the logarithms of
a time scale and a shape, so that it goes the same way in any unit of time.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

Curve = Callable[..., np.ndarray]
"""A function of the times, and then of the law's arguments."""

_LARGEST_LOG = 12.0
"""A shape or a scale that is e^12 times its starting value is taken to be running off without end."""
_PRECISION = 1e-7


class Candidate(NamedTuple):
    name: str
    size: int
    """The number of its arguments."""
    arguments: Callable[..., tuple[float, ...]]
    """The arguments as a diagram has them, from a time scale and, if there are two, a shape."""
    log_density: Curve
    log_survival: Curve


def _log_logistic_density(t: np.ndarray, shape: float, scale: float) -> np.ndarray:
    z = shape * np.log(t / scale)
    return np.log(shape / t) + z - 2 * np.logaddexp(0, z)


CANDIDATES = (
    Candidate(
        "exponential",
        1,
        lambda scale: (1 / scale,),
        lambda t, rate: np.log(rate) - rate * t,
        lambda t, rate: -rate * t,
    ),
    Candidate(
        "weibull",
        2,
        lambda scale, shape: (shape, scale),
        lambda t, shape, scale: np.log(shape / t) + shape * np.log(t / scale) - (t / scale) ** shape,
        lambda t, shape, scale: -((t / scale) ** shape),
    ),
    Candidate(
        "gamma",
        2,
        lambda scale, shape: (shape, shape / scale),
        lambda t, shape, rate: shape * np.log(rate * t) - np.log(t) - rate * t - special.gammaln(shape),
        lambda t, shape, rate: np.log(special.gammaincc(shape, rate * t)),
    ),
    Candidate(
        "lognormal",
        2,
        lambda scale, shape: (math.log(scale), 1 / shape),
        lambda t, mu, sigma: -(((np.log(t) - mu) / sigma) ** 2) / 2 - np.log(t * sigma * math.sqrt(math.tau)),
        lambda t, mu, sigma: special.log_ndtr((mu - np.log(t)) / sigma),
    ),
    Candidate(
        "loglogistic",
        2,
        lambda scale, shape: (shape, scale),
        _log_logistic_density,
        lambda t, shape, scale: -np.logaddexp(0, shape * np.log(t / scale)),
    ),
    Candidate(
        "rayleigh",
        1,
        lambda scale: (scale,),
        lambda t, scale: np.log(t / scale**2) - (t / scale) ** 2 / 2,
        lambda t, scale: -((t / scale) ** 2) / 2,
    ),
    Candidate(
        "lindley",
        1,
        lambda scale: (1 / scale,),
        lambda t, theta: 2 * np.log(theta) - np.log1p(theta) + np.log1p(t) - theta * t,
        lambda t, theta: np.log1p(theta * t / (1 + theta)) - theta * t,
    ),
)


def best_fit(law: Candidate, low: np.ndarray, high: np.ndarray) -> tuple[tuple[float, ...], float] | None:
    """The most likely arguments and their log-likelihood; None if the likelihood has no maximum."""
    is_open = np.isinf(high)
    is_interval = (low < high) & ~is_open
    seen, cut_short = low[low == high], low[is_open]
    after, before = low[is_interval], high[is_interval]
    mean = (seen.sum() + cut_short.sum() + (after + before).sum() / 2) / np.count_nonzero(~is_open)

    def arguments(logs: np.ndarray) -> tuple[float, ...]:
        return law.arguments(float(mean) * math.exp(logs[0]), *map(math.exp, logs[1:]))

    def cost(logs: np.ndarray) -> float:
        args = arguments(logs)
        total = law.log_density(seen, *args).sum() + law.log_survival(cut_short, *args).sum()
        upper, lower = law.log_survival(after, *args), law.log_survival(before, *args)
        total += (upper + np.log(-np.expm1(lower - upper))).sum()
        return -float(total) / len(low) if np.isfinite(total) else math.inf

    start = np.zeros(law.size)
    simplex = np.vstack([start, np.eye(law.size) / 2])
    with np.errstate(all="ignore"):
        found = optimize.minimize(
            cost,
            start,
            method="Nelder-Mead",
            bounds=[(-2 * _LARGEST_LOG, 2 * _LARGEST_LOG)] * law.size,
            options={"initial_simplex": simplex, "xatol": _PRECISION, "fatol": _PRECISION},
        )
    if not found.success or not math.isfinite(found.fun) or np.abs(found.x).max() > _LARGEST_LOG:
        return None
    return arguments(found.x), -float(found.fun) * len(low)
