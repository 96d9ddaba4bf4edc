"""The Laplace transform of a function of time as papers write it, in balls.

A sum is transformed term by term, and a convolution factor by factor: (f © g)* = f*·g*, and
(F Ⓢ G)* = s·F*·G*. A product is first multiplied out into terms c·t^k·exp(-a·t)/k!, which needs
phase-type laws.
"""

from __future__ import annotations

import math
from functools import reduce
from typing import Protocol

import sympy as sp
from flint import arb
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Arithmetic
from rpgt.algebra.syntax.notation_terms import applied, convolution, limit, stieltjes
from rpgt.algebra.syntax.terms import TIME, density, survival
from rpgt.derivations.substitution import convolved_series
from rpgt.diagram.model import Model
from rpgt.errors import RpgtError
from rpgt.regenerative.kernel.series import Series, SeriesCalculus, add_term

_HIGHEST_POWER = 12
_MOST_TERMS = 20_000
"""In one product of series. Our own reports stay far below it."""


class NotExponential(RpgtError):
    """A function is not a short sum of terms c·t^k·exp(-a·t)."""

    def __init__(self) -> None:
        super().__init__("it holds a function of time whose transform cannot be found.")


class NamedFunctions(Protocol):
    """The true q(i,j)(t), A(i)(t) and their like."""

    def transform_of(self, head: Expr, s: Expr) -> arb: ...
    def formula_of(self, head: Expr) -> Expr: ...


def varies(expr: Expr) -> bool:
    """Whether `expr` is a function of time. An integral over all t is not."""
    if isinstance(expr, sp.Integral):
        return TIME in expr.free_symbols
    if isinstance(expr, limit) and expr.args[1] == TIME:
        return False
    return expr == TIME or isinstance(expr, convolution) or any(map(varies, expr.args))


class TimeTransforms:
    """Under the laws of `model`. `numbers` gives the value of whatever does not vary in time."""

    def __init__(self, model: Model, numbers: Arithmetic[arb], named: NamedFunctions) -> None:
        self._model, self._numbers, self._named = model, numbers, named
        self._calculus = SeriesCalculus(model, numbers)

    def transform(self, function: Expr, s: Expr) -> arb:
        """∫ exp(-s·t)·function dt. It is infinite if that does not converge."""
        numbers = self._numbers
        if not varies(function):
            return numbers(function) / numbers(s)
        if function.is_Add:
            return numbers.sum(self.transform(term, s) for term in function.args)
        if isinstance(function, convolution):
            product = math.prod(self.transform(part, s) for part in function.args)
            if isinstance(function, stieltjes):
                return product * numbers(s) ** (len(function.args) - 1)
            return product
        if type(function) is applied and function.args[1:] == (TIME,):
            return self._named.transform_of(function.args[0], s)
        if function.is_Mul:
            timed = [factor for factor in function.args if varies(factor)]
            if len(timed) == 1:
                constants = (numbers(factor) for factor in function.args if factor != timed[0])
                return math.prod(constants) * self.transform(timed[0], s)
        return self.integral(function, s)

    def integral(self, function: Expr, s: Expr = sp.S.Zero) -> arb:
        """The same, with the function multiplied out first, so that terms which cancel do so."""
        total = arb(0)
        for (a, k), c in self._series(function).items():
            if self._numbers(a + s) > 0:
                total += c / self._numbers(a + s) ** (k + 1)
            elif not arb(c).contains(0):
                return arb.pos_inf()
        return total

    def _series(self, function: Expr) -> Series:
        if not varies(function):
            return {(sp.S.Zero, 0): self._numbers(function)}
        if function == TIME:
            return {(sp.S.Zero, 1): arb(1)}
        if type(function) is convolution:
            return reduce(self._convolved, map(self._series, function.args))
        if type(function) is applied and function.args[1:] == (TIME,):
            return self._series(self._named.formula_of(function.args[0]))
        if isinstance(function, sp.exp):
            return self._exponential(function.args[0])
        if isinstance(function, density | survival) and function.args[1] == TIME:
            return self._of_clock(function)
        if function.is_Mul:
            return reduce(self._product, map(self._series, function.args))
        if function.is_Pow and function.exp.is_Integer and 0 < function.exp <= _HIGHEST_POWER:
            return reduce(self._product, [self._series(function.base)] * int(function.exp))
        if not function.is_Add:
            raise NotExponential
        total: Series = {}
        for term in function.args:
            for key, c in self._series(term).items():
                add_term(total, key, c)
        return total

    def _exponential(self, exponent: Expr) -> Series:
        if exponent.atoms(sp.Function, sp.Integral) or (slope := exponent.diff(TIME)).has(TIME):
            raise NotExponential
        at_first = self._numbers(exponent.xreplace({TIME: sp.S.Zero})).exp()
        return {(self._calculus.rate(-slope), 0): at_first}

    def _of_clock(self, term: Expr) -> Series:
        erlangs = self._model.declared_law(str(term.args[0])).erlangs()
        if not erlangs:
            raise NotExponential
        total: Series = {}
        for weight, phases, rate in erlangs:
            a = self._calculus.rate(rate)
            if isinstance(term, density):
                add_term(total, (a, phases - 1), self._numbers(weight * rate**phases))
            else:
                for k in range(phases):
                    add_term(total, (a, k), self._numbers(weight * rate**k))
        return total

    def _product(self, left: Series, right: Series) -> Series:
        if len(left) * len(right) > _MOST_TERMS:
            raise NotExponential
        total: Series = {}
        for (a, j), c in left.items():
            for (b, k), d in right.items():
                add_term(total, (self._calculus.rate(a + b), j + k), c * d * arb(math.comb(j + k, k)))
        return total

    def _convolved(self, left: Series, right: Series) -> Series:
        if len(left) * sum(k + 1 for _, k in right) > _MOST_TERMS:
            raise NotExponential
        return convolved_series(self._calculus, left, right)
