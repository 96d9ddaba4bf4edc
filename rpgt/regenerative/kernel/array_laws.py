"""The logarithms of a law's survival function and density, for arrays of its arguments and of times.

Each law here is that of T in z = slope·(log T - centre), where z has a standard law with a single peak.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import NoValue
from rpgt.algebra.numbers.arrays import EPSILON
from rpgt.diagram.laws import Law
from rpgt.diagram.laws.base import LARGEST_EXPONENT
from rpgt.diagram.laws.named import (
    Erlang,
    Exponential,
    Gamma,
    LogLogistic,
    Lognormal,
    Rayleigh,
    Weibull,
    WeibullByRate,
)

_ROUNDING = 4 * EPSILON
"""The few roundings in a short formula."""
_INCOMPLETE_GAMMA_ERROR = 256 * EPSILON
"""A margin over the error of scipy's gammaincc, beyond that of its factor x^shape·exp(-x)/Γ(shape)."""


class Inexact(NamedTuple):
    """Values, and a bound on their absolute error."""

    value: NDArray
    error: NDArray


Argument = Callable[[Expr], Inexact]


def log_curve(law: Law, argument: Argument, log_t: Inexact, firing: bool) -> Inexact:
    """The logarithm of the density at t if `firing`, and otherwise that of the survival function."""
    slope, centre = map(argument, _slope_and_centre(law))
    distance = log_t.value - centre.value
    z = slope.value * distance
    z_error = slope.value * (log_t.error + centre.error) + abs(distance) * slope.error + abs(z) * _ROUNDING
    if isinstance(law, Gamma):
        found = _gamma(Inexact(z, z_error), argument(law.args[0]), firing)
    else:
        value, steepness = _standard(law, z, firing)
        found = Inexact(value, steepness * z_error + (1 + abs(value)) * _ROUNDING)
    if not firing:
        return found
    stretch = np.log(slope.value) - log_t.value  # the logarithm of dz/dt
    error = found.error + slope.error / slope.value + log_t.error + abs(stretch) * _ROUNDING
    return Inexact(found.value + stretch, error)


def _slope_and_centre(law: Law) -> tuple[Expr, Expr]:
    def log(expr: Expr) -> Expr:
        return sp.log(expr, evaluate=False)

    kind = type(law)  # a subclass may have another survival function
    if kind in (Weibull, LogLogistic):
        return law.args[0], log(law.args[1])
    if kind is WeibullByRate:
        return law.args[0], -log(law.args[1]) / law.args[0]
    if kind is Rayleigh:
        return sp.Integer(2), log(2 * law.args[0] ** 2) / 2
    if kind is Lognormal:
        return 1 / law.args[1], law.args[0]
    if kind in (Exponential, Erlang, Gamma):
        return sp.S.One, -log(law.args[-1])
    raise NoValue(f"the {law.name} law is integrated at one point at a time")


def _standard(law: Law, z: NDArray, firing: bool) -> tuple[NDArray, NDArray]:
    """The logarithm of the density or survival function of z, and a bound on its derivative."""
    if isinstance(law, Lognormal):
        from scipy.special import log_ndtr

        if firing:
            return -(z**2 + math.log(2 * math.pi)) / 2, abs(z)
        return log_ndtr(-z), np.maximum(z, 0) + np.exp(-(np.minimum(z, 0) ** 2) / 2)
    if isinstance(law, LogLogistic):
        tail = -np.logaddexp(0, z)
        if firing:
            return tail - np.logaddexp(0, -z), np.ones_like(z)
        return tail, -np.expm1(tail)
    hazard = np.exp(np.minimum(z, LARGEST_EXPONENT))
    if firing:
        return z - hazard, 1 + hazard
    return -hazard, hazard


def _gamma(z: Inexact, shape: Inexact, firing: bool) -> Inexact:
    """The same logarithm where exp(z) has the gamma law of rate 1. The density's error bounds both."""
    from scipy.special import digamma, gammaincc, gammaln

    k, x = shape.value, np.exp(np.minimum(z.value, LARGEST_EXPONENT))
    error = (
        (k + x) * z.error
        + (1 + abs(z.value) + abs(digamma(k))) * shape.error
        + (1 + abs(k * z.value) + x + abs(gammaln(k))) * _ROUNDING
    )
    if firing:
        return Inexact(k * z.value - x - gammaln(k), error)
    return Inexact(np.log(gammaincc(k, x)), error + _INCOMPLETE_GAMMA_ERROR)
