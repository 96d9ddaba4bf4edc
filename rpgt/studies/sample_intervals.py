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
    """Student's interval."""
    from scipy.special import stdtrit

    if not np.isfinite(samples).all():
        value = float(samples[0])
        return Estimate(value, value, value)
    size, value = len(samples), float(samples.mean())
    error = float(samples.std(ddof=1)) / math.sqrt(size)
    t = float(stdtrit(size - 1, (1 + confidence) / 2))
    return Estimate(value, value - t * error, value + t * error)


def proportion_interval(successes: float, trials: int, confidence: float) -> Estimate:
    """Wilson's interval."""
    from scipy.special import ndtri

    z, share = float(ndtri((1 + confidence) / 2)), min(successes / trials, 1.0)
    centre = (successes + z**2 / 2) / (trials + z**2)
    error = z * math.sqrt(successes * (1 - share) + z**2 / 4) / (trials + z**2)
    return Estimate(share, max(centre - error, 0.0), min(centre + error, 1.0))
