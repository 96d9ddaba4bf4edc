"""Turns a rational function into the sympy expression that a person would write down."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cmp_to_key

import sympy as sp
from flint import arb, ctx, fmpq, fmpq_mpoly, fmpq_poly
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Arithmetic, NoValue
from rpgt.algebra.rational.ratio import FACTOR_UP_TO, Ratio, TooLarge, content
from rpgt.algebra.syntax.terms import assembled, laplace

Terms = dict[tuple[int, ...], fmpq]
"""The coefficient for each tuple of exponents."""
_canonical = cmp_to_key(sp.Basic.compare)
_REWRITE_UP_TO = 3000
"""Nobody reads a polynomial with more terms, so no time is spent on making it read well."""
_SIGN_BITS = 256
"""The precision at which a sign is looked for. If that fails, a rough point decides; either sign is right."""
_SMALL_CHANCE = fmpq(1, 8)
_SMALL_DERIVATIVE = fmpq(1, 16)
"""The rough point: small enough that 1 less a few of these is still positive."""
_FEW_TERMS = 4
"""A sum of fewer terms is left to sympy."""


def tidy(
    ratio: Ratio, chances: Iterable[Expr] = (), prices: Iterable[Expr] = (), typical: Arithmetic | None = None
) -> Expr:
    """The cancelled, factorised form of `ratio`.

    `chances` are symbols known to lie between 0 and 1. For those, for transforms and for decaying
    exponentials, 1 - x is kept whole wherever that makes the terms positive. The numerator is
    collected by the symbols in `prices`. Each factor takes the sign that makes it positive in `typical`.
    """
    top, below = ratio.lowest_terms()
    if len(top) + sum(len(factor) for factor, _ in below) > ratio.ring.most_terms:
        raise TooLarge(f"the expanded formula would have more than {ratio.ring.most_terms:,} terms.")
    if not top:
        return sp.S.Zero
    generators = list(ratio.ring.generators)
    chances, prices = set(chances), set(prices)
    bounded = [
        index
        for index, g in enumerate(generators)
        if g in chances or isinstance(g, sp.exp) or g.is_Pow or (isinstance(g, laplace) and not g.order)
    ]

    def written(constant: fmpq, parts: list[tuple[fmpq_mpoly, int]]) -> tuple[Expr, list[tuple[Expr, int]]]:
        factors = []
        for polynomial, power in parts:
            scale, expr = _polynomial(polynomial, generators, bounded, typical)
            constant *= scale ** int(power)
            factors.append((expr, int(power)))
        return sp.Rational(int(constant.p), int(constant.q)), factors

    scale, divisors = written(fmpq(1), [(factor, -power) for factor, power in below])
    groups = _collected(top, [index for index, g in enumerate(generators) if g in prices])
    tops = [written(*(g.factor() if len(g) <= FACTOR_UP_TO else _split_monomial(g))) for g in groups]
    if len(tops) == 1:
        return _product(scale * tops[0][0], tops[0][1] + divisors)
    whole = sp.Integer(math.lcm(*((scale * constant).q for constant, _ in tops)))
    total = sp.Add(*(_product(whole * scale * constant, factors) for constant, factors in tops))
    return _product(1 / whole, [(total, 1), *divisors])


def _collected(polynomial: fmpq_mpoly, indices: list[int]) -> list[fmpq_mpoly]:
    """The parts of `polynomial` that share their powers of the given generators."""
    if not any(polynomial.degrees()[index] for index in indices):
        return [polynomial]
    groups: dict[tuple[int, ...], Terms] = defaultdict(dict)
    for powers, coefficient in polynomial.terms():
        groups[tuple(powers[index] for index in indices)][powers] = coefficient
    return [polynomial.context().from_dict(group) for group in groups.values()]


def _split_monomial(polynomial: fmpq_mpoly) -> tuple[fmpq, list[tuple[fmpq_mpoly, int]]]:
    monomial = polynomial.term_content()
    return fmpq(1), [*monomial.factor()[1], (polynomial / monomial, 1)]


def _product(constant: Expr, factors: list[tuple[Expr, int]]) -> Expr:
    """Built unevaluated where sympy would multiply a number into a sum, or brood over a long one."""
    powers: dict[Expr, int] = defaultdict(int)
    for base, power in factors:
        powers[base] += power
    simple = sp.Mul(constant, *(base**n for base, n in powers.items() if not base.is_Add))
    sums = [base if n == 1 else sp.Pow(base, n, evaluate=False) for base, n in powers.items() if base.is_Add]
    coefficient, rest = simple.as_coeff_mul()
    args = sorted([*rest, *sums], key=_canonical)
    if coefficient != 1:
        args.insert(0, coefficient)
    return assembled(sp.Mul, args)


def _polynomial(
    polynomial: fmpq_mpoly, generators: list[Expr], bounded: list[int], typical: Arithmetic | None
) -> tuple[fmpq, Expr]:
    """A scale and an expression with whole, coprime, mostly positive coefficients."""
    terms: Terms = dict(zip(polynomial.monoms(), polynomial.coeffs(), strict=True))
    generators = generators or [sp.S.One]
    scale = abs(content(polynomial))
    by_roots = _by_roots(polynomial, scale, generators, bounded, typical)
    if by_roots is not None:
        return scale, by_roots
    if min(terms.values()) < 0:
        if _is_negative(terms, generators, bounded, typical):
            scale = -scale
        if len(terms) <= _REWRITE_UP_TO:
            for index in bounded:
                terms = _with_complement(terms, index)
                generators = [*generators, 1 - generators[index]]
    return scale, _sum(terms, scale, generators)


def _by_roots(
    polynomial: fmpq_mpoly,
    divisor: fmpq,
    generators: list[Expr],
    bounded: list[int],
    typical: Arithmetic | None,
) -> Expr | None:
    """A positive sum of Weibull mean times a^(-1/η), each written once with its coefficient factorised."""
    roots = [i for i, g in enumerate(generators) if g.is_Pow and g.exp.could_extract_minus_sign()]
    if not roots or len(polynomial) > _REWRITE_UP_TO or min(polynomial.coeffs()) < 0:
        return None
    if any(sum(powers[i] for i in roots) != 1 for powers in polynomial.monoms()):
        return None
    groups = _collected(polynomial / divisor, roots)
    if len(groups) == 1:
        return None
    terms = []
    for group in groups:
        constant, parts = group.factor() if len(group) <= FACTOR_UP_TO else _split_monomial(group)
        factors = []
        for part, power in parts:
            scale, expr = _polynomial(part, generators, bounded, typical)
            constant *= scale ** int(power)
            factors.append((expr, int(power)))
        terms.append(_product(sp.Rational(int(constant.p), int(constant.q)), factors))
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


def _sum(terms: Terms, scale: fmpq, generators: Sequence[Expr]) -> Expr:
    """The sum of the terms over `scale`, equal to what sympy would build, but without its cost for each
    term.
    """
    coefficients = [int((c if scale == 1 else c / scale).p) for c in terms.values()]
    columns = [list(map(int, column)) for column in zip(*terms, strict=True)]
    power_of = {(i, n): generators[i] ** n for i, column in enumerate(columns) for n in set(column) - {0}}
    # Each power of a generator gets its rank in sympy's order, and -1 stands for a power of 0. A term is
    # then a coefficient and a sorted list of ranks, and only integers need be compared.
    factors = sorted(power_of, key=lambda key: _canonical(power_of[key]))
    exprs = [power_of[key] for key in factors]
    rank = {key: position for position, key in enumerate(factors)}
    by_power = [{n: rank.get((i, n), -1) for n in set(column)} for i, column in enumerate(columns)]
    rows = zip(
        *(map(ranks.__getitem__, column) for ranks, column in zip(by_power, columns, strict=True)),
        strict=True,
    )
    ranked = [(c, sorted(row)[row.count(-1) :]) for c, row in zip(coefficients, rows, strict=True)]
    if len(terms) < _FEW_TERMS or not all(generators[i].is_Symbol for i, _ in power_of):
        return sp.Add(*(sp.Mul(c, *(exprs[r] for r in ranks)) for c, ranks in ranked))
    integers = {c: sp.Integer(c) for c in set(coefficients)}
    constant, single, products = [], [], []
    for c, ranks in ranked:
        if not ranks:
            constant.append(integers[c])
        elif c == 1 and len(ranks) == 1:
            single.append(exprs[ranks[0]])
        # sympy orders products by length, then by first argument: -1, other numbers, the rest.
        elif c == 1:
            products.append((len(ranks), 2, c, ranks))
        elif c == -1:
            products.append((len(ranks) + 1, 0, c, ranks))
        else:
            products.append((len(ranks) + 1, 1, c, ranks))
    args = [*constant, *sorted(single, key=_canonical)]
    for _, _, c, ranks in sorted(products):
        powers = map(exprs.__getitem__, ranks)
        args.append(assembled(sp.Mul, tuple(powers) if c == 1 else (integers[c], *powers)))
    return assembled(sp.Add, args)
