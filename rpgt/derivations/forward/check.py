"""Checks an equation, exactly as it is to be printed, by putting the true values of a `Trial` into it.

An equation in t is checked through its transform. Integrals are taken by double-exponential rules.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike, NDArray
from sympy import Expr

from rpgt.algebra.syntax.notation_terms import applied, barred, partial, product_in_order, sum_in_order
from rpgt.algebra.syntax.terms import Quantity, density, laplace, mean, survival
from rpgt.derivations.forward.symbols import Relation, Symbols, head_of
from rpgt.derivations.forward.trial import TRIAL_S, Trial

_TOLERANCE = 1e-6
"""Relative; well above the error of the rules of integration."""
_ROUNDING = 1e-12
"""The share of the terms that may be left over when they cancel."""
_AGES = np.array([0.21, 1.3])
"""The values of x at which an equation in x is tried."""

# The trapezoid rule in log x, from e^-36 to e^4.5, where the slowest trial law has died away.
_LOG_STEP = 0.3
_HALF_LINE = np.exp(np.arange(-36, 4.5, _LOG_STEP))
# The tanh-sinh rule on (0, 1).
_STEP = 0.1
_POINTS = np.arange(-3, 3 + _STEP / 2, _STEP)
_UNIT = 1 / (1 + np.exp(-np.pi * np.sinh(_POINTS)))
_UNIT_WEIGHTS = _STEP * np.pi * np.cosh(_POINTS) * _UNIT * (1 - _UNIT)

Variables = Mapping[Expr, NDArray]


class _Value(NamedTuple):
    value: NDArray
    bulk: NDArray
    """What it would be if nothing cancelled, which bounds its rounding error."""


def _plain(value: ArrayLike) -> _Value:
    return _Value(np.asarray(value), np.abs(value))


def _sum(terms: list[_Value]) -> _Value:
    return _Value(np.asarray(sum(t.value for t in terms)), np.asarray(sum(t.bulk for t in terms)))


def _times(a: _Value, b: _Value) -> _Value:
    return _Value(a.value * b.value, a.bulk * np.abs(b.value) + np.abs(a.value) * b.bulk)


class Substitution:
    """Judges equations in the probabilities of one trial, whatever their letter."""

    def __init__(self, trial: Trial, symbols: Symbols) -> None:
        self.trial, self.symbols = trial, symbols
        self._clock_of = {symbols.hazard(clock): clock for clock in trial.laws}
        self._named: dict[tuple[Expr, float], _Value] = {}

    def holds(self, relation: Relation) -> bool:
        """Whether the two sides agree. They may be in s and x, but not in t."""
        variables = {self.symbols.s: np.array(TRIAL_S), self.symbols.x: _AGES}
        left, right = (self._value(side, variables) for side in relation)
        allowed = _TOLERANCE * np.abs(left.value) + _ROUNDING * (left.bulk + right.bulk)
        return bool(np.all(np.abs(left.value - right.value) <= allowed))

    def _value(self, expr: Expr, variables: Variables) -> _Value:
        if expr in variables:
            return _plain(variables[expr])
        if expr.is_Number:
            return _plain(float(expr))
        if isinstance(expr, sp.Add | sum_in_order):
            return _sum([self._value(term, variables) for term in expr.args])
        if isinstance(expr, sp.Mul | product_in_order):
            return self._product(expr, variables)
        if isinstance(expr, sp.Pow):
            base, exponent = (self._value(arg, variables) for arg in expr.args)
            power = base.value**exponent.value
            return _Value(power, np.abs(power) * base.bulk / np.maximum(np.abs(base.value), 1e-300))
        if isinstance(expr, sp.Integral):
            return self._integral(expr, variables)
        if isinstance(expr, sp.exp):
            return _plain(np.exp(self._value(expr.args[0], variables).value))
        if isinstance(expr, laplace | mean | density | survival) or expr in self._clock_of:
            return _plain(self._of_clock(expr, variables))
        if isinstance(head_of(expr), Quantity):
            return self._probability(expr, variables)
        if isinstance(expr, applied) or expr in self.symbols.definitions:
            return self._name(expr, variables)
        return _plain(float(expr.xreplace(self.trial.values)))

    def _product(self, expr: Expr, variables: Variables) -> _Value:
        slope = partial(1, self.symbols.x)
        if isinstance(expr, product_in_order) and slope in expr.args[0].args:
            operator, function = expr.args
            rest = sum_in_order(*(term for term in operator.args if term != slope))
            change = self.trial.at_age(self._state(function), variables[self.symbols.x], slope=True)
            return _sum([_plain(change), self._product(product_in_order(rest, function), variables)])
        total = _plain(1.0)
        for factor in expr.args:
            total = _times(total, self._value(factor, variables))
        return total

    def _integral(self, expr: Expr, variables: Variables) -> _Value:
        variable, _, high = expr.limits[0]
        if high is sp.oo:
            nodes, weights = _HALF_LINE, _LOG_STEP * _HALF_LINE
            inner = {self.symbols.s: variables[self.symbols.s]}
        else:
            inner = {name: value[..., None] for name, value in variables.items()}
            nodes, weights = inner[high] * _UNIT, inner[high] * _UNIT_WEIGHTS
        body = self._value(expr.function, {**inner, variable: nodes})
        return _Value((body.value * weights).sum(axis=-1), (body.bulk * weights).sum(axis=-1))

    def _of_clock(self, expr: Expr, variables: Variables) -> NDArray:
        law = self.trial.laws[self._clock_of.get(expr) or str(expr.args[0])]
        if isinstance(expr, mean):
            return -law.transform(np.array(0.0), 1)
        at = self._value(expr.args[1], variables).value
        if isinstance(expr, laplace):
            return law.transform(at, expr.order)
        if isinstance(expr, survival):
            return law.survival(at)
        return law.density(at) if isinstance(expr, density) else law.density(at) / law.survival(at)

    def _state(self, expr: Expr) -> int:
        return self.trial.model.index(head_of(expr).states[0])

    def _probability(self, expr: Expr, variables: Variables) -> _Value:
        state = self._state(expr)
        if isinstance(expr, Quantity):
            return _plain(self.trial.long_run(state))
        if not isinstance(expr, barred):
            return _plain(self.trial.at_start(state) if expr.args[1:] == (0,) else np.nan)
        if len(expr.args) == 2:
            value = np.array(self.trial.transform(state))
        else:
            value = self.trial.at_age(state, self._value(expr.args[1], variables).value)
        return _Value(value, np.abs(value) + 1)  # the chain's errors are relative to its total, not to this

    def _name(self, expr: Expr, variables: Variables) -> _Value:
        s = self.symbols.s
        if isinstance(expr, applied):
            name, at = applied(expr.args[0], s), self._value(expr.args[1], variables).value
        else:
            name, at = expr, np.array(0.0)
        if (name, float(at)) not in self._named:
            self._named[name, float(at)] = self._value(self.symbols.definitions[name], {s: at})
        return self._named[name, float(at)]
