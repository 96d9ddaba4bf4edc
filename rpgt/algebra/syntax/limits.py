"""Builds formulas within limits, so that no text, however short, makes sympy run without end."""

from __future__ import annotations

import math
from collections.abc import Callable

import sympy as sp
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import MOST_BITS, Residues, real_value
from rpgt.errors import RpgtError

# Each is far beyond any formula in a paper.
MOST_CHARACTERS = 100_000
MOST_NESTING = 50
"""The parser takes several calls for each level, and Python allows 1,000."""
MOST_DEGREE = 1_000
MOST_DIGITS = 1_000

_MOST_DEPTH = 3 * MOST_NESTING
"""One bracket can hold three levels of a formula: a sum of products of powers."""
_MOST_NUMBER_BITS = 4 * MOST_DIGITS
"""A digit is 3.3 bits. Rounding up lets every number that may be typed pass."""
_MOST_POWER_BITS = 10 * MOST_BITS
"""sympy works out a power of a number at once. A million bits is still quick."""


def substitute(expr: Expr, meanings: dict[Expr, Expr]) -> Expr:
    """Put definitions into a formula, within the limits that hold for a typed one."""
    if not meanings or meanings.keys().isdisjoint(expr.free_symbols):
        return expr
    if expr in meanings:
        return meanings[expr]
    args = [substitute(arg, meanings) for arg in expr.args]
    return checked(checked_power(*args) if expr.is_Pow else checked_call(expr.func, *args))


def check_size(expr: Expr) -> None:
    """Refuse a formula that is too large, too deep or of too high a degree."""
    size, degree, depth = _extent(expr, {})
    if size > MOST_CHARACTERS or depth > _MOST_DEPTH:
        raise RpgtError("the formula grows too large once its definitions are put in. Simplify them.")
    if degree > MOST_DEGREE:
        raise RpgtError(f"its powers multiply out to more than {MOST_DEGREE}. Use smaller exponents.")


def checked(expr: Expr) -> Expr:
    """`expr` itself, unless it is too large or divides by zero."""
    check_size(expr)
    try:
        if expr.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
            raise ZeroDivisionError
        Residues()(expr)
    except ZeroDivisionError:
        raise RpgtError("it divides by zero. Check each denominator.") from None
    return expr


def _extent(expr: Expr, memo: dict[Expr, tuple[int, int, int]]) -> tuple[int, int, int]:
    """The number of nodes, a bound on the degree, and the depth."""
    if not expr.args:
        if expr.is_Rational and max(abs(expr.p), expr.q).bit_length() > _MOST_NUMBER_BITS:
            raise RpgtError(f"a number has more than {MOST_DIGITS} digits. Round it.")
        degree = 1 if expr.is_Symbol else 0
        return 1, degree, 1
    if expr not in memo:
        sizes, degrees, depths = zip(*(_extent(arg, memo) for arg in expr.args), strict=True)
        degree = sum(degrees) if expr.is_Mul else max(degrees)
        if expr.is_Pow and expr.exp.is_Rational:
            degree *= math.ceil(abs(expr.exp))
        memo[expr] = 1 + sum(sizes), degree, 1 + max(depths)
    return memo[expr]


def checked_power(base: Expr, exponent: Expr) -> Expr:
    if exponent.is_Rational:
        bits = sum(max(abs(r.p), r.q).bit_length() for r in base.atoms(sp.Rational))
        too_long = not base.is_Add and bits * abs(exponent.p) > _MOST_POWER_BITS
        if abs(exponent) > MOST_DEGREE or too_long:
            raise RpgtError(
                f"an exponent is too large or too long; the limit is {MOST_DEGREE}. Use a smaller one."
            )
    if base == 0 and exponent.is_negative:
        raise RpgtError("it divides by zero. Check each denominator.")
    return checked_call(sp.Pow, base, exponent)


def checked_call(function: Callable[..., Expr], *args: Expr) -> Expr:
    if function in (sp.Pow, sp.exp, sp.log, sp.sqrt, sp.gamma) and not any(arg.free_symbols for arg in args):
        real_value(function(*args, evaluate=False), {})
    if function is sp.exp and args[0].has(sp.log):  # sympy would turn exp(n*log(2)) into 2^n
        for number in args[0].atoms(sp.Rational):
            checked_power(sp.Symbol("x"), number)
    if function is sp.gamma and not args[0].is_Integer:  # sympy would write Γ(3/2) with π
        return sp.gamma(*args, evaluate=False)
    return function(*args)
