"""The value of an expression in the terms of markov_terms, at one point.

Integrals are taken by double-exponential rules. A limit or a derivative is a Laurent coefficient, read off
a small circle, so that 0/0 at its centre does no harm.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from sympy import Expr

from rpgt.algebra.syntax.notation_terms import derivative, limit
from rpgt.algebra.syntax.printing import to_unicode
from rpgt.algebra.syntax.terms import density, laplace, mean, survival
from rpgt.errors import RpgtError, shorten
from rpgt.verification.manuscript.markov_points import Point
from rpgt.verification.manuscript.markov_terms import (
    ABSORBING,
    OfState,
    chance,
    earned,
    hazard,
    long_run,
    time_to_failure,
    transform,
)

Variables = Mapping[Expr, NDArray]

# The trapezoid rule in log x, from e^-30 to where a trial rate of 0.01 has long died away.
_LOG_STEP = 0.3
_HALF_LINE = np.exp(np.arange(-30, 9, _LOG_STEP))
# The tanh-sinh rule on (0, 1).
_STEP = 0.1
_NODES = np.arange(-3, 3 + _STEP / 2, _STEP)
_UNIT = 1 / (1 + np.exp(-np.pi * np.sinh(_NODES)))
_UNIT_WEIGHTS = _STEP * np.pi * np.cosh(_NODES) * _UNIT * (1 - _UNIT)
_CIRCLE = np.exp(2j * np.pi * (np.arange(16) + 0.5) / 16)
_RADII = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6)
"""Tried in turn, until one holds no pole."""
_NEGLIGIBLE = 1e-8
"""The share of the whole below which a tail, or a coefficient of a negative power, is rounding."""
_LATE = np.array([1e6, 1e7])
"""Two times at which a chain of trial rates has settled."""
_FUNCTIONS = {
    sp.exp: np.exp,
    sp.log: np.log,
    sp.cos: np.cos,
    sp.sin: np.sin,
    sp.cosh: np.cosh,
    sp.sinh: np.sinh,
}


class Evaluation:
    """Values at one point. Each integral or circle adds an axis to the variables."""

    def __init__(self, point: Point) -> None:
        self._point = point

    def value(self, expr: Expr, variables: Variables) -> NDArray:
        if expr in variables:
            return variables[expr]
        if expr.is_Atom:
            return np.array(1j if expr is sp.I else self._point.number(expr))
        if expr.is_Add:
            return np.asarray(sum(self.value(term, variables) for term in expr.args))
        if expr.is_Mul:
            product = np.array(1.0)
            for factor in expr.args:
                product = product * self.value(factor, variables)
            return np.asarray(product)
        if expr.is_Pow:
            base, exponent = (self.value(arg, variables) for arg in expr.args)
            return np.asarray(base**exponent if expr.exp.is_Integer else np.emath.power(base, exponent))
        if expr.func in _FUNCTIONS:
            return np.asarray(_FUNCTIONS[expr.func](self.value(expr.args[0], variables)))
        if isinstance(expr, OfState):
            return np.asarray(self._of_state(expr, variables))
        if isinstance(expr, laplace | mean | density | survival | hazard):
            return np.asarray(self._of_clock(expr, variables))
        if isinstance(expr, sp.Integral):
            return self._remembered_integral(expr, variables)
        if isinstance(expr, earned):
            return np.array(self._point.measure(str(expr.args[0])))
        if isinstance(expr, derivative):
            return np.asarray(self._derivative(expr.args[0], expr.args[1], variables))
        if isinstance(expr, limit):
            return np.asarray(self._limit(expr, variables))
        raise RpgtError(f"{shorten(to_unicode(expr))} has no value here.")

    def _of_state(self, term: Expr, variables: Variables, slope: bool = False) -> NDArray | float:
        state, course = int(term.args[0]), self._point.course(term.args[1] == ABSORBING)
        at = [self.value(arg, variables) for arg in term.args[2:]]
        if isinstance(term, long_run):
            return course.in_the_end(state)
        if isinstance(term, time_to_failure):
            return course.time_to_failure(state)
        if isinstance(term, transform) and len(at) == 2:
            return course.in_age(state, at[0], at[1], slope)
        if isinstance(term, transform) and len(at) == 1:
            return course.in_s(state, at[0])
        if isinstance(term, chance) and len(at) == 1:
            return course.in_time(state, at[0])
        if term.args[3:] == (0,) and term.args[2] != 0:
            return 0.0  # at time 0 no clock has any age
        raise RpgtError("a density in x and t is judged only in an equation that is linear in it.")

    def _of_clock(self, term: Expr, variables: Variables) -> NDArray:
        law = self._point.law(str(term.args[0]))
        if isinstance(term, mean):
            return -law.transform(np.array(0.0), 1)
        at = self.value(term.args[1], variables)
        if isinstance(term, laplace):
            return law.transform(at, term.order)
        if isinstance(term, hazard):
            # Measured from the slowest rate, so that it is not 0/0 at a great age.
            shares = [w * np.exp((min(law.rates) - r) * at) for w, r in zip(*law, strict=True)]
            return np.asarray(
                sum(r * share for r, share in zip(law.rates, shares, strict=True)) / sum(shares)
            )
        return law.survival(at) if isinstance(term, survival) else law.density(at)

    def _along(self, body: Expr, variable: Expr, nodes: NDArray, variables: Variables) -> NDArray:
        inner = {name: value[..., None] for name, value in variables.items()}
        return self.value(body, {**inner, variable: nodes}) * np.ones(nodes.shape)

    def _remembered_integral(self, expr: Expr, variables: Variables) -> NDArray:
        if any(value.ndim for value in variables.values()):
            return self._integral(expr, variables)
        key = (expr, frozenset((name, value.item()) for name, value in variables.items()))
        if key not in self._point.integrals:
            self._point.integrals[key] = np.asarray(self._integral(expr, variables))
        return self._point.integrals[key]

    def _integral(self, expr: Expr, variables: Variables) -> NDArray:
        *inner, outer = expr.limits
        if len(outer) != 3:
            raise RpgtError("an integral has no limits.")
        body = sp.Integral(expr.function, *inner) if inner else expr.function
        variable, low = outer[0], self.value(outer[1], variables)[..., None]
        if outer[2] is not sp.oo:
            length = self.value(outer[2], variables)[..., None] - low
            return (self._along(body, variable, low + length * _UNIT, variables) * length) @ _UNIT_WEIGHTS
        terms = self._along(body, variable, low + _HALF_LINE, variables) * _LOG_STEP * _HALF_LINE
        if np.any(np.abs(terms[..., -1]) > _NEGLIGIBLE * np.abs(terms).sum(axis=-1)):
            raise RpgtError("an integral to infinity does not settle.")
        return terms.sum(axis=-1)

    def _derivative(self, body: Expr, variable: Expr, variables: Variables) -> NDArray | float:
        if body == 1:
            raise RpgtError("a derivative has nothing to act on.")
        if not body.has(variable):
            return 0.0
        if isinstance(body, transform) and len(body.args) == 4 and body.args[2] == variable:
            return self._of_state(body, variables, slope=True)
        return self._coefficient(body, variable, self.value(variable, variables), 1, variables)

    def _limit(self, expr: Expr, variables: Variables) -> NDArray | float:
        body, variable, end = expr.args
        if end is sp.oo:
            late = self._along(body, variable, _LATE, variables)
            if not np.allclose(late[..., 0], late[..., 1], rtol=_NEGLIGIBLE, atol=0):
                raise RpgtError("a limit at infinity does not settle.")
            return late[..., 0]
        centre = self.value(end, variables)
        if isinstance(body, derivative) and body.args[1] == variable:
            return self._coefficient(body.args[0], variable, centre, 1, variables)
        return self._coefficient(body, variable, centre, 0, variables)

    def _coefficient(
        self, body: Expr, variable: Expr, centre: NDArray, power: int, variables: Variables
    ) -> NDArray | float:
        """The coefficient of (variable - centre)^power. Infinite if there is a pole at the centre."""
        for radius in _RADII:
            values = self._along(body, variable, centre[..., None] + radius * _CIRCLE, variables)
            singular = sum(np.abs((values * _CIRCLE**k).mean(axis=-1)) for k in (1, 2, 3))
            if np.all(singular <= _NEGLIGIBLE * np.abs(values).mean(axis=-1)):
                return (values / _CIRCLE**power).mean(axis=-1) / radius**power
        if np.all(singular > np.abs(values).mean(axis=-1) / 2):
            return np.inf
        raise RpgtError("a limit could not be taken accurately.")
