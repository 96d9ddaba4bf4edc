"""The terms that have no closed form, for many points at once: transforms, means and races.

Each is ∫ t^n·exp(-a·t)·(densities and survival functions) dt from 0 to `end`. With

    1/t = 1/end + 1/s,   log s = peak + sinh u

the integrand is positive and falls doubly exponentially in u, so the trapezoid rule about doubles its digits
when the step is halved. The error allowed for is the whole of the last change, the outermost terms, and the
rounding. A point at which the rule has not settled thus has a wide error, and its caller solves it alone.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import NoValue
from rpgt.algebra.numbers.arrays import EPSILON, Arrays, Bounded
from rpgt.algebra.syntax.terms import TIME, density, laplace, mean, survival
from rpgt.diagram.laws import Law
from rpgt.regenerative.kernel.array_laws import Argument, Inexact, log_curve
from rpgt.regenerative.kernel.quadrature import ModelBalls

_SCAN = np.arange(-40.0, 41.0)[:, None]
"""The values of log s among which the peak is sought: times from 4e-18 to 2e17."""
_REACH = 6
"""The largest u. It is 200 from the peak in log s, where a tail like s^(1/5) has fallen to 4e-18."""
_FIRST_STEP, _LAST_STEP = 2.0**-3, 2.0**-9
_SETTLED = 2e-14
"""A relative change on halving the step that is little more than rounding."""
_SUMMING_ERROR = 32 * EPSILON
"""numpy adds the terms of a row in pairs, so each passes through fewer additions than this."""
_POINTS_AT_ONCE = 128
"""Keeps the table of points and nodes within the processor's cache."""
_TINY = 1e-280
"""A smaller integral may have lost terms to underflow."""


class Integrand(NamedTuple):
    """t^power·exp(-rate·t), times the densities of `firing` and the survival functions of `surviving`."""

    power: int
    rate: Expr
    firing: list[Law]
    surviving: list[Law]
    end: Expr = sp.oo


class ModelArrays(Arrays):
    """Arrays that include the terms of a model's clocks."""

    def __init__(self, varied: Mapping[Expr, NDArray], fixed: ModelBalls) -> None:
        super().__init__(varied, fixed)
        self._model = fixed.model
        self._varied = varied

    def atom(self, expr: Expr) -> Bounded:
        if isinstance(expr, sp.Integral):
            return self._race(expr)
        if isinstance(expr, survival):
            log_t = self._argument(sp.log(expr.args[1], evaluate=False))
            found = log_curve(self._law(expr), self._argument, log_t, firing=False)
            value = np.exp(found.value)
            return Bounded(value, np.where(value > _TINY, found.error + 2 * EPSILON, np.inf), 1)
        if isinstance(expr, mean):
            return self._integral(Integrand(0, sp.S.Zero, [], [self._law(expr)]))
        if isinstance(expr, laplace):
            moment = self._integral(Integrand(int(expr.order), expr.args[1], [self._law(expr)], []))
            return self(-1) * moment if expr.order % 2 else moment
        return super().atom(expr)

    def _law(self, term: Expr) -> Law:
        return self._model.declared_law(str(term.args[0]))

    def _argument(self, expr: Expr) -> Inexact:
        """A logarithm is taken here, since one that is 0 has no relative error."""
        factor, logarithm = expr.as_independent(sp.log, as_Add=False)
        if isinstance(logarithm, sp.log):
            scale, x = self(factor), self(logarithm.args[0])
            value = scale.value * np.log(x.value)
            return Inexact(value, abs(scale.value) * x.error + abs(value) * (scale.error + 3 * EPSILON))
        found = self(expr)
        return Inexact(found.value, abs(found.value) * found.error)

    def _race(self, integral: Expr) -> Bounded:
        [(variable, start, end), *outer] = integral.limits
        if outer or variable != TIME or start != 0:
            raise NoValue("it is not the integral of a race")
        constant, body = integral.function.as_independent(TIME, as_Add=False)
        rate = sp.S.Zero
        firing, surviving = [], []
        for factor in sp.Mul.make_args(body):
            if isinstance(factor, density) and factor.args[1] == TIME:
                firing.append(self._law(factor))
            elif isinstance(factor, survival) and factor.args[1] == TIME:
                surviving.append(self._law(factor))
            elif isinstance(factor, sp.exp) and not (factor.args[0] / TIME).has(TIME):
                rate -= factor.args[0] / TIME
            else:
                raise NoValue("nested integrals are solved at one point at a time")
        return self(constant) * self._integral(Integrand(0, rate, firing, surviving, end))

    def _integral(self, integrand: Integrand) -> Bounded:
        laws = [*integrand.firing, *integrand.surviving]
        inputs = sp.Tuple(integrand.rate, integrand.end, *(arg for law in laws for arg in law.args))
        known: dict[Expr, Inexact] = {}

        def for_points(part: slice) -> tuple[NDArray, NDArray]:
            def argument(expr: Expr) -> Inexact:
                if expr not in known:
                    known[expr] = self._argument(expr)
                return Inexact(*(x[part] if np.ndim(x) else x for x in known[expr]))

            return _trapezoid(integrand, argument)

        if inputs.free_symbols.isdisjoint(self._varied):
            value, error = for_points(slice(None))
            return Bounded(value[0], error[0], 1)
        size = len(next(iter(self._varied.values())))
        parts = [for_points(slice(k, k + _POINTS_AT_ONCE)) for k in range(0, size, _POINTS_AT_ONCE)]
        values, errors = zip(*parts, strict=True)
        return Bounded(np.concatenate(values), np.concatenate(errors), 1)


def _log_terms(integrand: Integrand, argument: Argument, log_s: NDArray) -> Inexact:
    """The logarithm of the integrand times dt/d(log s). Rows are nodes, and columns are points."""
    log_t = Inexact(log_s, 2 * EPSILON * abs(log_s))
    shrink = np.zeros_like(log_s)  # log(t/s)
    if integrand.end is not sp.oo:
        log_end = argument(sp.log(integrand.end, evaluate=False))
        shrink = -np.logaddexp(0, log_s - log_end.value)
        value = -np.logaddexp(-log_s, -log_end.value)
        log_t = Inexact(value, log_end.error + 2 * EPSILON * (1 + abs(value)))
    rate, t = argument(integrand.rate), np.exp(log_t.value)
    decay = np.where(rate.value >= 0, rate.value * t, np.nan)
    powers = integrand.power + 1
    parts = [
        Inexact(powers * log_t.value + shrink, (powers + 1) * log_t.error),
        Inexact(-decay, decay * log_t.error + rate.error * t),
        *(log_curve(law, argument, log_t, firing=True) for law in integrand.firing),
        *(log_curve(law, argument, log_t, firing=False) for law in integrand.surviving),
    ]
    total, error = parts[0]
    for part in parts[1:]:
        total = total + part.value
        error = error + part.error + EPSILON * (abs(total) + 2 * abs(part.value))
    return Inexact(total, error)


def _trapezoid(integrand: Integrand, argument: Argument) -> tuple[NDArray, NDArray]:
    """The integral at each point, and its relative error."""
    peak = _SCAN[np.argmax(_log_terms(integrand, argument, _SCAN).value, axis=0), 0]

    def sums(u: NDArray) -> tuple[NDArray, NDArray]:
        """The sum of the terms at these nodes, and that of their errors."""
        logs = _log_terms(integrand, argument, peak + np.sinh(u)[:, None])
        terms = np.exp(logs.value) * np.cosh(u)[:, None]
        errors = np.where(terms > 0, terms * logs.error, 0)
        return np.ascontiguousarray(terms.T).sum(axis=1), errors.sum(axis=0)

    step = _FIRST_STEP
    outermost, _ = sums(np.array([-_REACH, _REACH]))
    total, rounding = sums(np.arange(-_REACH, _REACH + step, step))
    while True:
        between, more_rounding = sums(np.arange(-_REACH + step / 2, _REACH, step))
        change = abs(between - total)
        total, rounding = total + between, rounding + more_rounding
        step /= 2
        if step <= _LAST_STEP or not np.any(change > _SETTLED * total + rounding):
            break
    value = total * step
    error = (change + rounding + outermost / step) / total + _SUMMING_ERROR
    return value, np.where(value > _TINY, error, np.inf)
