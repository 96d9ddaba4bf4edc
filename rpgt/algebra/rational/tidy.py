"""Turns a rational function into the sympy expression that a person would write down."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress

import sympy as sp
from flint import arb, ctx, fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Arithmetic, NoValue
from rpgt.algebra.rational.assembly import product_of, sum_of
from rpgt.algebra.rational.polynomials import Factors, factors_of, whole_coefficients
from rpgt.algebra.rational.ratio import Ratio
from rpgt.algebra.syntax.terms import laplace

Terms = dict[tuple[int, ...], fmpq]
"""The coefficient for each tuple of exponents."""
_REWRITE_UP_TO = 3000
"""Nobody reads a polynomial with more terms, so no time is spent on making it read well."""
_SIGN_BITS = 256
"""The precision at which a sign is looked for. If that fails, a rough point decides; either sign is right."""
_SMALL_CHANCE = fmpq(1, 8)
_SMALL_DERIVATIVE = fmpq(1, 16)
"""The rough point: small enough that 1 less a few of these is still positive."""


def tidy(
    ratio: Ratio, chances: Iterable[Expr] = (), prices: Iterable[Expr] = (), typical: Arithmetic | None = None
) -> Expr:
    """The cancelled, factorised form of `ratio`.

    `chances` are symbols known to lie between 0 and 1. For those, for transforms and for decaying
    exponentials, 1 - x is kept whole wherever that makes the terms positive. The numerator is
    collected by the symbols in `prices`. Each factor takes the sign that makes it positive in `typical`.
    """
    top, below = ratio.lowest_terms()
    if not top:
        return sp.S.Zero
    generators = list(ratio.ring.generators)
    chances, prices = set(chances), set(prices)
    bounded = [
        index
        for index, g in enumerate(generators)
        if g in chances or isinstance(g, sp.exp) or g.is_Pow or (isinstance(g, laplace) and not g.order)
    ]

    def written(constant: fmpq, parts: Factors) -> tuple[Expr, list[tuple[Expr, int]]]:
        factors = []
        for polynomial, power in parts:
            scale, expr = _polynomial(polynomial, generators, bounded, typical)
            constant *= scale ** int(power)
            factors.append((expr, int(power)))
        return sp.Rational(int(constant.p), int(constant.q)), factors

    scale, divisors = written(fmpq(1), [(factor, -power) for factor, power in below])
    groups = _collected(top, [index for index, g in enumerate(generators) if g in prices])
    tops = [written(*factors_of(g)) for g in groups]
    if len(tops) == 1:
        return product_of(scale * tops[0][0], tops[0][1] + divisors)
    whole = sp.Integer(math.lcm(*((scale * constant).q for constant, _ in tops)))
    total = sp.Add(*(product_of(whole * scale * constant, factors) for constant, factors in tops))
    return product_of(1 / whole, [(total, 1), *divisors])


def _collected(polynomial: fmpq_mpoly, indices: list[int]) -> list[fmpq_mpoly]:
    """The parts of `polynomial` that share their powers of the given generators."""
    if not any(polynomial.degrees()[index] for index in indices):
        return [polynomial]
    groups: dict[tuple[int, ...], Terms] = defaultdict(dict)
    for powers, coefficient in polynomial.terms():
        groups[tuple(powers[index] for index in indices)][powers] = coefficient
    return [polynomial.context().from_dict(group) for group in groups.values()]


def _polynomial(
    polynomial: fmpq_mpoly, generators: list[Expr], bounded: list[int], typical: Arithmetic | None
) -> tuple[fmpq, Expr]:
    """A scale and an expression with whole, coprime, mostly positive coefficients."""
    generators = generators or [sp.S.One]
    scale, coefficients = whole_coefficients(polynomial)
    if min(coefficients) > 0:
        by_roots = _by_roots(polynomial, scale, generators, bounded, typical)
        return scale, sum_of(polynomial, coefficients, generators) if by_roots is None else by_roots
    terms: Terms = dict(zip(polynomial.monoms(), map(fmpq, coefficients), strict=True))
    sign = -1 if _is_negative(terms, generators, bounded, typical) else 1
    if bounded and len(terms) <= _REWRITE_UP_TO:
        for index in bounded:
            terms = _with_complement(terms, index)
            generators = [*generators, 1 - generators[index]]
        polynomial = fmpq_mpoly_ctx.get(("x", len(generators)), "lex").from_dict(terms)
        coefficients = [int(c.p) for c in polynomial.coeffs()]
    return sign * scale, sum_of(polynomial, [sign * c for c in coefficients], generators)


def _by_roots(
    polynomial: fmpq_mpoly,
    divisor: fmpq,
    generators: list[Expr],
    bounded: list[int],
    typical: Arithmetic | None,
) -> Expr | None:
    """A positive sum of Weibull mean times a^(-1/η), each written once with its coefficient factorised."""
    roots = [i for i, g in enumerate(generators) if g.is_Pow and g.exp.could_extract_minus_sign()]
    if not roots or len(polynomial) > _REWRITE_UP_TO:
        return None
    if any(sum(powers[i] for i in roots) != 1 for powers in polynomial.monoms()):
        return None
    groups = _collected(polynomial / divisor, roots)
    if len(groups) == 1:
        return None
    terms = []
    for group in groups:
        constant, parts = factors_of(group)
        factors = []
        for part, power in parts:
            scale, expr = _polynomial(part, generators, bounded, typical)
            constant *= scale ** int(power)
            factors.append((expr, int(power)))
        terms.append(product_of(sp.Rational(int(constant.p), int(constant.q)), factors))
    return sp.Add(*terms)


def _is_negative(
    terms: Terms, generators: Sequence[Expr], bounded: list[int], typical: Arithmetic | None
) -> bool:
    """The sign in `typical`; failing that, where chances are small and odd derivatives of a transform
    negative.
    """
    if typical and len(terms) <= _REWRITE_UP_TO:
        with suppress(NoValue, ArithmeticError), ctx.workprec(_SIGN_BITS):
            total: arb = sum(
                c * math.prod(typical(g) ** n for g, n in zip(generators, p, strict=True) if n)
                for p, c in terms.items()
            )
            if not total.contains(0):
                return bool(total < 0)
    point = []
    for index, generator in enumerate(generators):
        if index in bounded:
            point.append(_SMALL_CHANCE)
        elif isinstance(generator, laplace):
            point.append((-1) ** generator.order * _SMALL_DERIVATIVE)
        else:
            point.append(fmpq(1))
    special = [i for i, x in enumerate(point) if x != 1]
    return bool(sum(c * math.prod(point[i] ** powers[i] for i in special) for powers, c in terms.items()) < 0)


def _with_complement(terms: Terms, index: int) -> Terms:
    """Rewrite with a new last generator 1 - x, x being generator `index`, where that evens the signs."""
    groups: dict[tuple[int, ...], dict[int, fmpq]] = defaultdict(dict)
    for powers, coefficient in terms.items():
        groups[(*powers[:index], 0, *powers[index + 1 :])][int(powers[index])] = coefficient
    return {
        (*rest[:index], k, *rest[index + 1 :], m): coefficient
        for rest, group in groups.items()
        for (k, m), coefficient in _one_signed(group).items()
    }


def _one_signed(group: dict[int, fmpq]) -> dict[tuple[int, int], fmpq]:
    """A polynomial in x as terms c·x^k·(1-x)^m of one sign, if that takes no more terms."""
    plain = {(k, 0): c for k, c in group.items()}
    if len({c > 0 for c in group.values()}) == 1:
        return plain
    rest = fmpq_poly([group.get(k, 0) for k in range(max(group) + 1)])
    m = 0
    while rest(1) == 0:
        rest //= fmpq_poly([1, -1])
        m += 1
    degree, c = rest.degree(), rest.coeffs()
    factored = {(k, m): c[k] for k in range(degree + 1) if c[k]}
    bernstein = {
        (k, m + degree - k): total
        for k in range(degree + 1)
        if (total := sum(c[j] * math.comb(degree - j, k - j) for j in range(k + 1)))
    }
    for form in (factored, bernstein):
        if len({c > 0 for c in form.values()}) == 1 and len(form) <= len(group):
            return form
    return plain
