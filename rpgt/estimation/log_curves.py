"""The logarithms of a law's density and survival function, over arrays of times."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import sympy as sp
from scipy import special
from sympy import Expr

from rpgt.algebra.syntax.terms import TIME
from rpgt.diagram.laws import Law, named
from rpgt.diagram.laws.by_formula import ByDensity, ByHazard, FormulaLaw, slot

Curve = Callable[..., np.ndarray]
"""Takes the times, and then the values of the arguments."""

_PANELS = 400
"""Panels of equal width in log t, across the range of the data."""
_TAIL = np.geomspace(0.01, 300, 120)
"""The ends of the panels beyond the data, as distances in log t."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_ROUNDING = 1e-14
"""An end of a uniform law that has been through log and exp still holds the time that it came from."""
_SLACK = 1e-4
"""A density whose integral is further than this from 1 is no density at these values."""


class LogCurves(NamedTuple):
    arguments: tuple[Expr, ...]
    density: Curve
    survival: Curve


def compiled(symbols: Sequence[Expr], exprs: Expr | list[Expr]) -> Callable[..., np.ndarray]:
    """A numpy function of the symbols. Their names are replaced, so no user's text is ever run."""
    return sp.lambdify(list(symbols), exprs, modules=["scipy", "numpy"], dummify=True)


def log_curves(law: Law) -> LogCurves:
    """Written out for the laws whose tails would underflow; for any other, from its own formulas."""
    if isinstance(law, named.Weibull):
        return LogCurves(law.args, _weibull_density, _weibull_survival)
    if isinstance(law, named.WeibullByRate | named.Rayleigh):
        shape, rate = law.args if isinstance(law, named.WeibullByRate) else law.weibull_form()
        return LogCurves((shape, rate), _by_rate_density, _by_rate_survival)
    if erlangs := law.erlangs():
        arguments = tuple(x for weight, k, rate in erlangs for x in (weight, sp.Integer(k), rate))
        return LogCurves(arguments, _mixed(_gamma_density), _mixed(_erlang_survival))
    if type(law) in _WRITTEN_OUT:
        return LogCurves(law.args, *_WRITTEN_OUT[type(law)])
    return LogCurves(law.args, *_from_formulas(law.with_args(map(slot, range(len(law.args))))))


def _weibull_survival(t: np.ndarray, shape: float, scale: float) -> np.ndarray:
    return -((t / scale) ** shape)


def _weibull_density(t: np.ndarray, shape: float, scale: float) -> np.ndarray:
    power = shape * np.log(t / scale)
    return np.log(shape / t) + power - np.exp(power)


def _by_rate_survival(t: np.ndarray, shape: float, rate: float) -> np.ndarray:
    return -rate * t**shape


def _by_rate_density(t: np.ndarray, shape: float, rate: float) -> np.ndarray:
    return np.log(shape * rate) + (shape - 1) * np.log(t) - rate * t**shape


def _gamma_density(t: np.ndarray, shape: float, rate: float) -> np.ndarray:
    return shape * np.log(rate) + (shape - 1) * np.log(t) - rate * t - special.gammaln(shape)


def _gamma_survival(t: np.ndarray, shape: float, rate: float) -> np.ndarray:
    return np.log(special.gammaincc(shape, rate * t))


def _erlang_survival(t: np.ndarray, phases: float, rate: float) -> np.ndarray:
    return -rate * t if phases == 1 else _gamma_survival(t, phases, rate)


def _mixed(part: Curve) -> Curve:
    """The curve of a mixture, whose arguments are a weight, phases and a rate for each part."""

    def mixture(t: np.ndarray, *arguments: float) -> np.ndarray:
        parts = np.reshape(arguments, (-1, 3))
        return np.logaddexp.reduce([np.log(weight) + part(t, k, rate) for weight, k, rate in parts])

    return mixture


def _lognormal_density(t: np.ndarray, mu: float, sigma: float) -> np.ndarray:
    return -(((np.log(t) - mu) / sigma) ** 2) / 2 - np.log(t * sigma * math.sqrt(2 * math.pi))


def _lognormal_survival(t: np.ndarray, mu: float, sigma: float) -> np.ndarray:
    return special.log_ndtr((mu - np.log(t)) / sigma)


def _loglogistic_survival(t: np.ndarray, shape: float, scale: float) -> np.ndarray:
    return -np.logaddexp(0, shape * np.log(t / scale))


def _loglogistic_density(t: np.ndarray, shape: float, scale: float) -> np.ndarray:
    return np.log(shape / t) + shape * np.log(t / scale) + 2 * _loglogistic_survival(t, shape, scale)


def _uniform_density(t: np.ndarray, low: float, high: float) -> np.ndarray:
    inside = (low <= t * (1 + _ROUNDING)) & (t <= high * (1 + _ROUNDING))
    return np.where(inside, -np.log(high - low), -np.inf)


def _uniform_survival(t: np.ndarray, low: float, high: float) -> np.ndarray:
    return np.log(np.clip((high - t) / (high - low), 0, 1))


_WRITTEN_OUT: dict[type[Law], tuple[Curve, Curve]] = {
    named.Gamma: (_gamma_density, _gamma_survival),
    named.Lognormal: (_lognormal_density, _lognormal_survival),
    named.LogLogistic: (_loglogistic_density, _loglogistic_survival),
    named.Uniform: (_uniform_density, _uniform_survival),
}


@lru_cache(maxsize=32)
def _from_formulas(law: Law) -> tuple[Curve, Curve]:
    """For a law whose arguments are slots."""

    def curve(formula: Expr) -> Curve:
        function = compiled([TIME, *law.args], formula)
        return lambda t, *values: np.broadcast_to(function(t, *values), t.shape)

    if not isinstance(law, ByHazard | ByDensity):
        density, survival = curve(law.density(TIME)), curve(law.survival(TIME))

        def log_density(t: np.ndarray, *values: float) -> np.ndarray:
            return np.log(density(t, *values))

        return log_density, lambda t, *values: np.log(survival(t, *values))
    return _by_integration(law, curve(law.formula()))


def _by_integration(law: FormulaLaw, given: Curve) -> tuple[Curve, Curve]:
    def survival(t: np.ndarray, *values: float) -> np.ndarray:
        before, after = _integrals(lambda times: given(times, *values), t)
        if isinstance(law, ByHazard):
            return -before
        return np.where(abs(before + after - 1) < _SLACK, np.log(after), -np.inf)

    def density(t: np.ndarray, *values: float) -> np.ndarray:
        if isinstance(law, ByHazard):
            return np.log(given(t, *values)) + survival(t, *values)
        before, after = _integrals(lambda times: given(times, *values), np.array([t.min(), t.max()]))
        return np.where(abs(before[0] + after[0] - 1) < _SLACK, np.log(given(t, *values)), -np.inf)

    return density, survival


def _integrals(function: Callable[[np.ndarray], np.ndarray], t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The integrals of a function from 0 to each t, and from there to infinity, by Gauss's rule in log t."""

    def within(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        half = (ends - starts) / 2
        times = np.exp((starts + half)[:, None] + half[:, None] * _NODES)
        heights = np.nan_to_num(times * function(times), nan=0.0, posinf=0.0)  # 0·∞, far out in a tail
        return half * (heights @ _WEIGHTS)

    u = np.log(t)
    edges = np.concatenate([u.min() - _TAIL[::-1], np.linspace(u.min(), u.max(), _PANELS), u.max() + _TAIL])
    areas = within(edges[:-1], edges[1:])
    before = np.append(0, np.cumsum(areas))
    after = np.append(np.cumsum(areas[::-1])[::-1], 0)
    panel = np.searchsorted(edges, u, side="right") - 1
    part = within(edges[panel], u)
    return before[panel] + part, after[panel] - part
