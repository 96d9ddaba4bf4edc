"""The one order in which every printer sets out terms and factors."""

from __future__ import annotations

from enum import IntEnum, auto
from functools import lru_cache

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.names import GREEK, split
from rpgt.algebra.syntax.notation_terms import applied, convolution, derivative, limit, sum_in_order
from rpgt.algebra.syntax.terms import Quantity, assembled, density


class _Place(IntEnum):
    """The order of the factors in a product, as papers print them."""

    NUMBER = auto()
    CHANCE_OR_PRICE = auto()
    GREEK_LETTER = auto()
    OTHER_SYMBOL = auto()
    PATH_FACTOR = auto()
    PROBABILITY = auto()
    OTHER_QUANTITY = auto()
    FUNCTION = auto()
    SUM = auto()
    KERNEL = auto()
    UNKNOWN_FUNCTION = auto()
    DENSITY_OR_DECAY = auto()
    OPERATION = auto()


_PLACE_OF_KIND = {"V": _Place.PATH_FACTOR, "p": _Place.PROBABILITY}


def is_sum(expr: Expr) -> bool:
    return isinstance(expr, sp.Add | sum_in_order)


def ordered_terms(expr: Expr) -> list[Expr]:
    """The terms of a sum as they are printed: positive ones first, then by their symbols."""

    def order(term: Expr) -> tuple[bool, str, list[tuple[_Place, str, float]]]:
        coefficient, factors = term.as_coeff_mul()
        states = [[f"{state:>8}" for state in q.states] for q in factors if isinstance(q, Quantity)]
        return (
            coefficient.p < 0,
            max((s[-1] for s in states), default=""),
            sorted(map(_factor_order, factors)),
        )

    if isinstance(expr, sum_in_order):
        return [part for term in expr.args for part in ordered_terms(term)]
    terms = sorted(sp.Add.make_args(expr), key=order)
    derivatives = [term for term in terms if isinstance(term, derivative)]
    return derivatives + [term for term in terms if not isinstance(term, derivative)]


@lru_cache(maxsize=4096)
def _factor_order(factor: Expr) -> tuple[_Place, str, float]:
    """Its place, then its name with numbers padded so that 2 comes before 10, then high powers first."""
    base, exponent = (factor.base, factor.exp) if factor.is_Pow else (factor, sp.S.One)
    power = -float(exponent) if exponent.is_Rational else 0
    if isinstance(base, Quantity):
        place = _PLACE_OF_KIND.get(base.kind[0], _Place.OTHER_QUANTITY)
        return place, base.kind + "".join(f"{state:>8}" for state in base.states), power
    if base.is_Symbol:
        stem, subscript, primes = split(base.name)
        if stem in GREEK:
            place = _Place.GREEK_LETTER
        elif stem in ("p", "q", "c", "C", "K"):
            place = _Place.CHANCE_OR_PRICE
        else:
            place = _Place.OTHER_SYMBOL
        return place, f"{stem} {subscript:>4} {primes}", power
    if base.is_Number:
        return _Place.NUMBER, "", power
    if isinstance(base, applied):
        head = base.args[0]
        is_kernel = isinstance(head, Quantity) and len(head.states) == 2
        return _Place.KERNEL if is_kernel else _Place.UNKNOWN_FUNCTION, _factor_order(head)[1], power
    if isinstance(base, convolution):
        return _Place.OPERATION, _factor_order(base.args[0])[1], power
    if isinstance(base, derivative | limit):
        return _Place.OPERATION, str(base), power
    if is_sum(base):
        return _Place.SUM, f"{len(base.args):6}", power
    if isinstance(base, density | sp.exp):
        return _Place.DENSITY_OR_DECAY, str(base), power
    return _Place.FUNCTION, str(base), power


def is_reciprocal(expr: Expr) -> bool:
    """Whether it is a power whose exponent is written with minus signs only, as -2 and -1/η are."""
    return bool(expr.is_Pow) and all(term.as_coeff_Mul()[0] < 0 for term in sp.Add.make_args(expr.exp))


def split_fraction(expr: Expr) -> tuple[bool, list[Expr], list[Expr]]:
    """Whether a product is negative, and the factors above and below its fraction bar."""
    coefficient, factors = expr.as_coeff_mul()
    above = [sp.Integer(abs(coefficient.p))] if abs(coefficient.p) != 1 else []
    below = [sp.Integer(coefficient.q)] if coefficient.q != 1 else []
    for factor in sorted(factors, key=_factor_order):
        if is_reciprocal(factor):
            below.append(
                factor.base if factor.exp == -1 else sp.Pow(factor.base, -factor.exp, evaluate=False)
            )
        else:
            above.append(factor)
    return coefficient.p < 0, above, below


def as_decay(exponent: Expr) -> Expr:
    """-t(a + b) in place of t(-a - b)."""
    coefficient, factors = exponent.as_coeff_mul()
    if not (exponent.is_Mul and coefficient > 0):
        return exponent
    for k, factor in enumerate(factors):
        if not factor.is_Add:
            continue
        negative = [term for term in factor.args if term.as_coeff_Mul()[0].p < 0]
        if 2 * len(negative) > len(factor.args):
            return assembled(sp.Mul, [-coefficient, *factors[:k], -factor, *factors[k + 1 :]])
    return exponent
