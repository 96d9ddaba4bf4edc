"""The named laws in floats for RPGT's quadrature, as laws of log T. The Markov side has `sampled`."""

from __future__ import annotations

import math

from flint import arb

from rpgt.diagram.laws.base import LARGEST_EXPONENT, LogTime


def gamma(shape: float, rate: float) -> LogTime:
    from scipy.special import gammaincc  # slow to import

    peak = float(arb(shape) * arb(shape).log() - shape - arb(shape).lgamma())
    return LogTime(
        mode=math.log(shape / rate),
        width=min(1, shape**-0.5),
        log_density=lambda x: peak - shape * (math.expm1(min(x, LARGEST_EXPONENT)) - x),
        survival=lambda t: float(gammaincc(shape, rate * t)),
    )


def weibull(shape: float, scale: float) -> LogTime:
    mode = math.log(scale)

    def cumulative_hazard(x: float) -> float:
        return math.exp(min(shape * x, LARGEST_EXPONENT))

    return LogTime(
        mode=mode,
        width=min(1, 1 / shape),
        log_density=lambda x: math.log(shape) + shape * x - cumulative_hazard(x),
        survival=lambda t: math.exp(-cumulative_hazard(math.log(t) - mode)),
    )


def lognormal(mu: float, sigma: float) -> LogTime:
    return LogTime(
        mode=mu,
        width=sigma,
        log_density=lambda x: -((x / sigma) ** 2) / 2 - math.log(sigma * math.sqrt(2 * math.pi)),
        survival=lambda t: math.erfc((math.log(t) - mu) / (sigma * math.sqrt(2))) / 2,
    )


def loglogistic(shape: float, scale: float) -> LogTime:
    mode = math.log(scale)

    def log_density(x: float) -> float:
        distance = shape * abs(x)
        return math.log(shape) - distance - 2 * math.log1p(math.exp(-distance))

    def survival(t: float) -> float:
        log_odds = shape * (math.log(t) - mode)
        return math.exp(-max(log_odds, 0)) / (1 + math.exp(-abs(log_odds)))

    return LogTime(mode=mode, width=1 / shape, log_density=log_density, survival=survival, tail_power=shape)
