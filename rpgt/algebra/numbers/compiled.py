"""A formula in one variable, made ready to be evaluated in balls at thousands of points."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping

import sympy as sp
from flint import arb, ctx
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import FIRST_PRECISION, Balls, is_sharp

_PRECISIONS = (FIRST_PRECISION, 512, 2048, 8192)
"""In bits. The last is enough for 1 - exp(-t^8) at t = 1e-300."""
_ZERO = arb(2) ** -1200
"""A ball within this is 0 to a float, however wide it is for its size."""

_Function = Callable[[arb], arb]


class Compiled:
    """`expr` as a function of the logarithm of `variable`, at the given `values` of its other symbols."""

    def __init__(self, expr: Expr, variable: Expr, values: Mapping[Expr, Expr]) -> None:
        self._expr, self._variable, self._values = expr, variable, values
        self._functions: dict[int, _Function] = {}

    def at_log(self, centre: float, offset: float = 0.0) -> arb:
        """The value at exp(centre + offset): a sharp ball, an exact 0, or nan if it is no real number."""
        for bits in _PRECISIONS:
            with ctx.workprec(bits):
                if bits not in self._functions:
                    self._functions[bits] = self._function(self._expr, Balls(self._values))
                value = self._functions[bits]((arb(centre) + offset).exp())
                if value.is_finite() and is_sharp(value):
                    return value
                if abs(value) < _ZERO:
                    return arb(0)
        return arb.nan()

    def _function(self, expr: Expr, constants: Balls) -> _Function:
        if expr == self._variable:
            return lambda x: x
        if not expr.has(self._variable):
            constant = constants(expr)
            return lambda _: constant
        parts = [self._function(arg, constants) for arg in expr.args]
        if expr.is_Add:
            return lambda x: sum(part(x) for part in parts)
        if expr.is_Mul:
            return lambda x: math.prod(part(x) for part in parts)
        if expr.is_Pow:
            return lambda x: parts[0](x) ** parts[1](x)
        if isinstance(expr, sp.polygamma):  # from the derivative of a gamma function
            return lambda x: parts[1](x).digamma()
        method = getattr(arb, type(expr).__name__)
        return lambda x: method(parts[0](x))
