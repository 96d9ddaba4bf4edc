"""The value at one time of a function that holds densities, survival functions and convolutions."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import pairwise

import sympy as sp
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import NoValue
from rpgt.algebra.syntax.notation_terms import convolution
from rpgt.algebra.syntax.terms import TIME, density, survival
from rpgt.diagram.model import Model
from rpgt.regenerative.kernel.law_curves import curves

Function = Callable[[float], float]

_ASKED, _ACCEPTED = 1e-9, 1e-7
"""The relative errors of one convolution."""
_MOST_NESTED = 3
"""Each convolution within another multiplies the work by at least the 21 nodes of a panel."""


class TimeFunctions:
    """Under the laws of `model`. `constant` gives the number for a formula that does not hold t."""

    def __init__(self, model: Model, constant: Callable[[Expr], float]) -> None:
        self._model, self._constant = model, constant
        self._marks: set[float] = set()
        """The times about which some factor changes quickly."""

    def at(self, function: Expr, t: float) -> float:
        """Raises NoValue for an impulse or a deep convolution, and ArithmeticError if quadrature fails."""
        return self._compiled(function, 0)(t)

    def integral(self, function: Expr, low: float, high: float) -> float:
        """∫ function dt, where `high` may be infinite. Raises as `at` does."""
        from scipy.integrate import quad

        integrand = self._compiled(function, 1)
        cuts = [low, *sorted(mark for mark in self._marks if low < mark < high), high]
        parts = [quad(integrand, *ends, epsabs=0, epsrel=_ASKED, full_output=1) for ends in pairwise(cuts)]
        value = sum(part[0] for part in parts)
        if not sum(part[1] for part in parts) <= _ACCEPTED * abs(value):
            raise ArithmeticError("an integral does not converge")
        return float(value)

    def _compiled(self, expr: Expr, depth: int) -> Function:
        if type(expr) is convolution:
            depth += len(expr.args) - 1
            if depth > _MOST_NESTED:
                raise NoValue("it holds too many convolutions to be integrated. Compare its transform.")
            whole, *others = (self._compiled(part, depth) for part in expr.args)
            for other in others:
                whole = self._convolved(whole, other)
            return whole
        if not expr.has(TIME, convolution):
            value = self._constant(expr)
            return lambda _: value
        if expr == TIME:
            return lambda t: t
        if isinstance(expr, density | survival) and expr.args[1] == TIME:
            return self._of_clock(expr)
        if isinstance(expr, sp.exp):
            exponent = self._compiled(expr.args[0], depth)
            if not expr.args[0].diff(TIME).has(TIME) and (rate := exponent(0) - exponent(1)) > 0:
                self._marks.add(1 / rate)
            return lambda t: math.exp(exponent(t))
        if expr.is_Pow:
            base, power = (self._compiled(part, depth) for part in expr.args)
            return lambda t: _real_power(base(t), power(t))
        if not (expr.is_Add or expr.is_Mul):
            raise NoValue(f"{expr} is not a function of time that a kernel holds.")
        parts = [self._compiled(part, depth) for part in expr.args]
        if expr.is_Add:
            return lambda t: sum(part(t) for part in parts)
        return lambda t: math.prod(part(t) for part in parts)

    def _of_clock(self, term: Expr) -> Function:
        law = self._model.declared_law(str(term.args[0]))
        if law.fixed_time is not None:
            if isinstance(term, density):
                raise NoValue(f"{term.args[0]} has a fixed time, so its density is an impulse.")
            time = self._constant(law.fixed_time)
            self._marks.add(time)
            return lambda t: 1.0 if t < time else 0.0
        found = curves(law, self._constant)
        self._marks.update(found.marks if law.is_bounded else [found.marks[len(found.marks) // 2]])
        return found.density if isinstance(term, density) else found.survival

    def _convolved(self, first: Function, second: Function) -> Function:
        from scipy.integrate import quad

        def at(t: float) -> float:
            cuts = sorted({u for mark in self._marks for u in (mark, t - mark) if 0 < u < t})
            value, error, *_ = quad(
                lambda u: first(u) * second(t - u),
                0,
                t,
                points=cuts or None,
                epsabs=0,
                epsrel=_ASKED,
                full_output=1,
            )
            if error > _ACCEPTED * abs(value):
                raise ArithmeticError("a convolution does not converge")
            return float(value)

        return at


def _real_power(base: float, exponent: float) -> float:
    try:
        return math.pow(base, exponent)
    except ValueError:
        raise ArithmeticError("a power is not real") from None
