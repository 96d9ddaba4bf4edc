"""Turns a rational function into the sympy expression that a person would write down."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cmp_to_key

import sympy as sp
from flint import ctx, fmpq, fmpq_poly
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Arithmetic, NoValue, Number
from rpgt.algebra.rational.ratio import FACTOR_UP_TO, Polynomial, Ratio, TooLarge, content
from rpgt.algebra.syntax.terms import laplace

Terms = dict[tuple[int, ...], Number]
_canonical = cmp_to_key(sp.Basic.compare)
_REWRITE_UP_TO = 3000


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
    generators, chances, prices = list(ratio.ring.generators), set(chances), set(prices)
    bounded = [
        index
        for index, g in enumerate(generators)
        if g in chances or isinstance(g, sp.exp) or g.is_Pow or (isinstance(g, laplace) and not g.order)
    ]

    def written(constant: Number, parts: list[tuple[Polynomial, int]]) -> tuple[Expr, list[tuple[Expr, int]]]:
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


def _collected(polynomial: Polynomial, indices: list[int]) -> list[Polynomial]:
    """The parts of `polynomial` that share their powers of the given generators."""
    if not any(polynomial.degrees()[index] for index in indices):
        return [polynomial]
    groups: dict[tuple[int, ...], Terms] = defaultdict(dict)
    for powers, coefficient in polynomial.terms():
        groups[tuple(powers[index] for index in indices)][powers] = coefficient
    return [polynomial.context().from_dict(group) for group in groups.values()]


def _split_monomial(polynomial: Polynomial) -> tuple[Number, list[tuple[Polynomial, int]]]:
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
    return sp.Mul._from_args(
        [coefficient] * (coefficient != 1) + sorted([*rest, *sums], key=_canonical), True
    )


def _polynomial(
    polynomial: Polynomial, generators: list[Expr], bounded: list[int], typical: Arithmetic | None
) -> tuple[Number, Expr]:
    """A scale and an expression with whole, coprime, mostly positive coefficients."""
    terms: Terms = dict(zip(polynomial.monoms(), polynomial.coeffs(), strict=True))
    generators = generators or [sp.S.One]
    scale = abs(content(polynomial))
    if min(terms.values()) < 0:
        if _is_negative(terms, generators, bounded, typical):
            scale = -scale
        if len(terms) <= _REWRITE_UP_TO:
            for index in bounded:
                terms = _with_complement(terms, index)
                generators = [*generators, 1 - generators[index]]
    return scale, _sum(terms, scale, generators)


def _is_negative(
    terms: Terms, generators: Sequence[Expr], bounded: list[int], typical: Arithmetic | None
) -> bool:
    """The sign in `typical`; failing that, where chances are small and odd derivatives of a transform
    negative.
    """
    if typical and len(terms) <= _REWRITE_UP_TO:
        with suppress(NoValue), ctx.workprec(256):
            total: Number = sum(
                c * math.prod(typical(g) ** n for g, n in zip(generators, p, strict=True) if n)
                for p, c in terms.items()
            )
            if not total.contains(0):
                return bool(total < 0)
    point = [
        fmpq(1, 8) if i in bounded else fmpq((-1) ** g.order, 16) if isinstance(g, laplace) else fmpq(1)
        for i, g in enumerate(generators)
    ]
    special = [i for i, x in enumerate(point) if x != 1]
    return bool(sum(c * math.prod(point[i] ** powers[i] for i in special) for powers, c in terms.items()) < 0)


def _with_complement(terms: Terms, index: int) -> Terms:
    """Rewrite with a new last generator 1 - x, x being generator `index`, where that evens the signs."""
    groups: dict[tuple[int, ...], dict[int, Number]] = defaultdict(dict)
    for powers, coefficient in terms.items():
        groups[(*powers[:index], 0, *powers[index + 1 :])][int(powers[index])] = coefficient
    return {
        (*rest[:index], k, *rest[index + 1 :], m): coefficient
        for rest, group in groups.items()
        for (k, m), coefficient in _one_signed(group).items()
    }


def _one_signed(group: dict[int, Number]) -> dict[tuple[int, int], Number]:
    """A polynomial in x as terms c·x^k·(1-x)^m of one sign, if that takes no more terms."""
    plain = {(k, 0): c for k, c in group.items()}
    if len({c > 0 for c in group.values()}) == 1:
        return plain
    rest, m = fmpq_poly([group.get(k, 0) for k in range(max(group) + 1)]), 0
    while rest(1) == 0:
        rest, m = rest // fmpq_poly([1, -1]), m + 1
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


def _sum(terms: Terms, scale: Number, generators: Sequence[Expr]) -> Expr:
    """The sum of the terms over `scale`, equal to what sympy would build, but without its cost for each
    term.
    """
    coefficients = [int((c if scale == 1 else c / scale).p) for c in terms.values()]
    columns = [list(map(int, column)) for column in zip(*terms, strict=True)]
    power_of = {(i, n): generators[i] ** n for i, column in enumerate(columns) for n in set(column) - {0}}
    factors = sorted(power_of, key=lambda key: _canonical(power_of[key]))
    exprs, rank = [power_of[key] for key in factors], {key: position for position, key in enumerate(factors)}
    by_power = [{n: rank.get((i, n), -1) for n in set(column)} for i, column in enumerate(columns)]
    rows = zip(
        *(map(ranks.__getitem__, column) for ranks, column in zip(by_power, columns, strict=True)),
        strict=True,
    )
    ranked = [(c, sorted(row)[row.count(-1) :]) for c, row in zip(coefficients, rows, strict=True)]
    if len(terms) < 4 or not all(generators[i].is_Symbol for i, _ in power_of):
        return sp.Add(*(sp.Mul(c, *(exprs[r] for r in ranks)) for c, ranks in ranked))
    integers = {c: sp.Integer(c) for c in set(coefficients)}
    constant = [integers[c] for c, ranks in ranked if not ranks]
    single = sorted((exprs[ranks[0]] for c, ranks in ranked if c == 1 and len(ranks) == 1), key=_canonical)
    # sympy orders products by length, then argument by argument, with numbers first.
    products = sorted(
        (len(ranks), 0, 0, ranks) if c == 1 else (len(ranks) + 1, -2 if c == -1 else -1, c, ranks)
        for c, ranks in ranked
        if len(ranks) > (c == 1)
    )
    make, factor = sp.Mul._from_args, exprs.__getitem__
    built = [
        make((integers[c], *map(factor, ranks)) if c else tuple(map(factor, ranks)), True)
        for _, _, c, ranks in products
    ]
    return sp.Add._from_args([*constant, *single, *built], True)
