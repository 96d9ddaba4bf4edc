"""A formula in t as a sum of terms c·t^p·exp(-θ·t^q), by rules that always end soon."""

from __future__ import annotations

from functools import reduce
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import fingerprint
from rpgt.algebra.syntax.limits import checked_power
from rpgt.algebra.syntax.terms import TIME

_MOST_TERMS = 200


class OtherForm(ArithmeticError):
    """The formula is no such sum, or too long a one."""


class Monomial(NamedTuple):
    factor: Expr
    power: Expr = sp.S.Zero
    theta: Expr = sp.S.Zero
    shape: Expr = sp.S.One


def positive_power(base: Expr, exponent: Expr) -> Expr:
    """base^exponent taken factor by factor, as is right for positive factors."""
    pairs = (factor.as_base_exp() for factor in sp.Mul.make_args(base) if factor != 1)
    return sp.Mul(*(checked_power(root, power * exponent) for root, power in pairs))


def monomials(expr: Expr) -> list[Monomial]:
    """Like terms are gathered. Raises OtherForm."""
    if not expr.has(TIME):
        return [Monomial(expr)]
    if expr == TIME:
        return [Monomial(sp.S.One, sp.S.One)]
    if expr.is_Add:
        return _gathered([term for arg in expr.args for term in monomials(arg)])
    if expr.is_Mul:
        return reduce(_product, map(monomials, expr.args))
    if isinstance(expr, sp.exp):
        return reduce(_product, map(_exponential, monomials(expr.args[0])), [Monomial(sp.S.One)])
    if expr.is_Pow and not expr.base.has(TIME):
        return monomials(sp.exp(expr.exp * sp.log(expr.base), evaluate=False))
    if expr.is_Pow and not expr.exp.has(TIME):
        return _power(monomials(expr.base), expr.exp)
    raise OtherForm


def _exponential(term: Monomial) -> list[Monomial]:
    if term.theta != 0:
        raise OtherForm
    if term.power == 0:
        return [Monomial(sp.exp(term.factor))]
    return [Monomial(sp.S.One, theta=-term.factor, shape=term.power)]


def _power(terms: list[Monomial], exponent: Expr) -> list[Monomial]:
    if len(terms) == 1:
        factor, power, theta, shape = terms[0]
        return [Monomial(positive_power(factor, exponent), power * exponent, theta * exponent, shape)]
    if not (exponent.is_Integer and 0 < exponent < _MOST_TERMS**0.5):
        raise OtherForm
    return reduce(_product, [terms] * int(exponent))


def _product(left: list[Monomial], right: list[Monomial]) -> list[Monomial]:
    if len(left) * len(right) > _MOST_TERMS:
        raise OtherForm
    terms = []
    for a in left:
        for b in right:
            if a.theta != 0 and b.theta != 0 and fingerprint(a.shape - b.shape):
                raise OtherForm
            shape = a.shape if a.theta != 0 else b.shape
            terms.append(Monomial(a.factor * b.factor, a.power + b.power, a.theta + b.theta, shape))
    return _gathered(terms)


def _gathered(terms: list[Monomial]) -> list[Monomial]:
    alike: dict[tuple[int, ...], list[Monomial]] = {}
    for term in terms:
        alike.setdefault(tuple(map(fingerprint, term[1:])), []).append(term)
    sums = (group[0]._replace(factor=sp.Add(*(term.factor for term in group))) for group in alike.values())
    return [term for term in sums if fingerprint(term.factor)]
