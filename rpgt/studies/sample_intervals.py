"""Confidence intervals from independent samples: for a mean, and for a proportion."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np


class Estimate(NamedTuple):
    """A value, and the ends of its confidence interval. They are nan if the interval is withheld."""

    value: float
    low: float
    high: float


def mean_interval(samples: np.ndarray, confidence: float) -> Estimate:
    """Student's interval, lengthened on the side of the sample's long tail.

    Where rare long stays matter, a run that meets few of them has both a wrong mean and a small spread, so
    Student's interval misses too often on that side. With a = skewness/(6√n), Hall's transformation

        g(x) = x + 2a·x² + 4a²·x³/3 + a

    takes the skewness out of the t statistic x. Each end is the farther of the two that x and g(x) give,
    since the skewness of a small sample is too rough to justify a shorter side.
    """
    from scipy.special import stdtrit

    if not np.isfinite(samples).all():
        value = float(samples[0])
        return Estimate(value, value, value)
    size, value = len(samples), float(samples.mean())
    error = float(samples.std(ddof=1)) / math.sqrt(size)
    t = float(stdtrit(size - 1, (1 + confidence) / 2))
    if not error:
        return Estimate(value, value, value)
    a = float(np.sum(((samples - value) / error) ** 3)) / (6 * size * (size - 1) * (size - 2))
    below, above = max(t, _before_hall(t, a)), max(t, -_before_hall(-t, a))
    return Estimate(value, value - below * error, value + above * error)


def _before_hall(y: float, a: float) -> float:
    """The x with g(x) = y. It is (∛(1 + 6a(y - a)) - 1)/2a, here in a form that holds at a = 0 too."""
    root = math.cbrt(1 + 6 * a * (y - a))
    return 3 * (y - a) / (root**2 + root + 1)


def proportion_interval(successes: float, trials: int, confidence: float) -> Estimate:
    """Wilson's interval."""
    from scipy.special import ndtri

    z, share = float(ndtri((1 + confidence) / 2)), min(successes / trials, 1.0)
    centre = (successes + z**2 / 2) / (trials + z**2)
    error = z * math.sqrt(successes * (1 - share) + z**2 / 4) / (trials + z**2)
    return Estimate(share, max(centre - error, 0.0), min(centre + error, 1.0))
