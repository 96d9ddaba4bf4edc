"""Floating-point arrays that carry a bound on their relative error, for evaluating many points at once."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import sympy as sp
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Arithmetic, NoValue

EPSILON = 2.0**-53
"""The relative error of one rounding. exp, log and powers are allowed twice this."""
_GAMMA_ERROR = 32 * EPSILON
"""A margin over the few roundings in scipy's gamma function."""
_TINY = 1e-290
"""Below this a product is too near underflow, at 1e-308, for its digits to be trusted."""
_WORTH_SHARING = 1e-12
"""Below this, one bound for all points is kept, since an array of bounds triples the work."""
_FIRST_ORDER = 1e-2
"""The bounds leave out products of errors, so a wider one than this is not scaled down."""


def _shared_sign(values: np.ndarray) -> int:
    if np.min(values) >= 0:
        return 1
    if np.max(values) <= 0:
        return -1
    return 0


class Bounded:
    """Values, a bound on their relative `error`, and the `sign` that they share, or 0 if they share none.

    `error` stays one plain number for as long as it is small and no terms of opposite sign are added.
    `complement` is 1 less the values, where that is known without a subtraction.
    """

    __slots__ = ("complement", "error", "sign", "value")

    def __init__(self, value: np.ndarray, error: np.ndarray, sign: int | None = None) -> None:
        self.value, self.error = value, error
        self.sign = _shared_sign(value) if sign is None else sign
        self.complement: Bounded | None = None

    def __add__(self, other: Bounded) -> Bounded:
        total = self.value + other.value
        if self.sign * other.sign > 0:
            error = np.maximum(self.error, other.error)
            if np.ndim(error) or not np.ndim(total) or error > _WORTH_SHARING:
                # A small term that has lost digits costs the sum only its share of them.
                shared = np.fmin(error, self._absolute_error(other) / abs(total))
                error = np.where(error < _FIRST_ORDER, shared, error)
            return Bounded(total, error + EPSILON, self.sign)
        return Bounded(total, self._absolute_error(other) / abs(total) + EPSILON)

    def _absolute_error(self, other: Bounded) -> np.ndarray:
        """That of the sum, before it is rounded."""
        return abs(self.value) * self.error + abs(other.value) * other.error

    def __sub__(self, other: Bounded) -> Bounded:
        if self is _ONE and other.complement is not None:
            return other.complement
        return self + Bounded(-other.value, other.error, -other.sign)

    def _product(self, other: Bounded, value: np.ndarray) -> Bounded:
        error = self.error + other.error + EPSILON
        sign = self.sign * other.sign
        size = value if sign > 0 else abs(value)
        if not np.min(size) > _TINY:  # digits lost to underflow
            error = np.where((size > _TINY) | (self.value == 0), error, np.inf)
        return Bounded(value, error, sign)

    def __mul__(self, other: Bounded) -> Bounded:
        if np.ndim(other.value) == 0 and other.value == 0:  # an exact zero, not an underflow
            return other
        return self._product(other, self.value * other.value)

    def __truediv__(self, other: Bounded) -> Bounded:
        return self._product(other, self.value / other.value)

    def __pow__(self, exponent: int) -> Bounded:
        power = Bounded(self.value**exponent, self.error * exponent + EPSILON, self.sign**exponent)
        if not np.any(self.value):
            return power
        return power._product(Bounded(1.0, 0.0), power.value)


_ONE = Bounded(np.float64(1), np.float64(0))


def _watching_underflow(result: Bounded) -> Bounded:
    """Multiplying by an exact 1 marks the entries that are too small to trust."""
    return Bounded(1.0, 0.0) * result


def _exp(x: Bounded) -> Bounded:
    power = _watching_underflow(Bounded(np.exp(x.value), abs(x.value) * x.error + 2 * EPSILON, 1))
    if x.sign < 0:  # for x below 0, 1 - exp(x) changes by a smaller share than x does
        power.complement = _watching_underflow(Bounded(-np.expm1(x.value), x.error + 2 * EPSILON, 1))
    return power


class Arrays(Arithmetic[Bounded]):
    """Evaluates over `varied` arrays; whatever does not depend on them comes from `fixed`."""

    def __init__(self, varied: Mapping[Expr, np.ndarray], fixed: Arithmetic) -> None:
        super().__init__()
        self.memo.update({symbol: Bounded(array, EPSILON) for symbol, array in varied.items()})
        self.fixed = fixed

    def _compute(self, expr: Expr) -> Bounded:
        if expr is sp.S.One:
            return _ONE
        if not expr.is_Symbol:
            has_functions = bool(expr.atoms(sp.Function, sp.Integral))
            if has_functions or not expr.free_symbols.isdisjoint(self.memo):
                return super()._compute(expr)
        return Bounded(np.float64(float(self.fixed(expr))), EPSILON)

    def atom(self, expr: Expr) -> Bounded:
        if isinstance(expr, sp.log):
            x = self(expr.args[0])
            value = np.log(x.value)
            return Bounded(value, x.error / abs(value) + 2 * EPSILON)
        if expr.is_Pow:
            base, exponent = self(expr.base), self(expr.exp)
            error = abs(exponent.value) * (base.error + abs(np.log(base.value)) * exponent.error)
            return _watching_underflow(Bounded(base.value**exponent.value, error + 2 * EPSILON, 1))
        if isinstance(expr, sp.exp):
            return _exp(self(expr.args[0]))
        if isinstance(expr, sp.gamma):
            from scipy.special import digamma, gamma

            x = self(expr.args[0])
            error = abs(x.value * digamma(x.value)) * x.error + _GAMMA_ERROR
            return _watching_underflow(Bounded(gamma(x.value), error))
        raise NoValue("it needs quadrature")
