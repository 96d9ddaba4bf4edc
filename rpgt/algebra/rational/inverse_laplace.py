"""Inverts a small rational Laplace transform into a sum of exponentials, by residues.

A pole of order n, in F(s) = G(s) / (s + a)^n, gives the sum over k < n of

    G^(k)(-a) / (k! (n-1-k)!) · t^(n-1-k) · exp(-a t)

and a quadratic with roots r and r', in F(s) = G(s) / ((s - r)(s - r')), gives G(r) exp(r t) / (r - r')
and the same with the roots exchanged.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import sympy as sp
from sympy import Expr

from rpgt.algebra.rational.ratio import Ring, TooLarge, generators_of
from rpgt.algebra.rational.tidy import tidy
from rpgt.algebra.syntax.terms import TIME

_MOST_POLES = 5
_MOST_OPERATIONS = 200
_MOST_TERMS = 300
"""Past any of these three limits, the function of t would be too long to be worth printing."""


def inverted(
    transform: Expr, s: Expr, names: Iterator[Expr], chances: Iterable[Expr] = ()
) -> tuple[Expr, dict[Expr, Expr]] | None:
    """The function of t, and the roots of quadratics for which it uses `names`.

    None if the transform is not rational, is large, or has poles that no square root gives.
    """
    if (
        any(g != s and g.has(s) for g in generators_of(transform))
        or sp.count_ops(transform) > _MOST_OPERATIONS
    ):
        return None
    factors = [factor.as_base_exp() for factor in sp.Mul.make_args(transform)]
    poles = {base: -int(power) for base, power in factors if power.is_negative and base.has(s)}
    degrees = {base: sp.degree(base, s) for base in poles}
    if sum(degrees[base] * poles[base] for base in poles) > _MOST_POLES:
        return None
    if any(degree > 2 or (degree == 2 and poles[base] > 1) for base, degree in degrees.items()):
        return None

    def tidied(expr: Expr) -> Expr:
        return tidy(Ring(_MOST_TERMS).read(expr), chances)

    terms: list[Expr] = []
    roots: dict[Expr, Expr] = {}
    try:
        for base, order in poles.items():
            lead, *rest = sp.Poly(base, s).all_coeffs()
            others = sp.Mul(*(b**power for b, power in factors if b != base)) / lead**order
            if degrees[base] == 1:
                decay = tidied(rest[0] / lead)
                for k in range(order):
                    residue = (
                        others.diff(s, k).xreplace({s: -decay})
                        / sp.factorial(k)
                        / sp.factorial(order - 1 - k)
                    )
                    terms.append(tidied(residue) * TIME ** (order - 1 - k) * sp.exp(-decay * TIME))
            else:
                first, second = next(names), next(names)
                spread = sp.sqrt(tidied(rest[0] ** 2 - 4 * lead * rest[1]))
                for root, sign in ((first, 1), (second, -1)):
                    roots[root] = sp.Mul(
                        *sp.Mul.make_args(1 / (2 * lead)), sign * spread - rest[0], evaluate=False
                    )
                for root, other in ((first, second), (second, first)):
                    terms.append(others.xreplace({s: root}) * sp.exp(root * TIME) / (root - other))
    except TooLarge:
        return None
    return sp.Add(*terms), roots
