"""Builds the sums and products of a closed form, exactly as sympy would, without its cost for each term.

sympy's constructors hash every argument, look for terms to merge, and sort by a slow comparison. The
terms of a polynomial are distinct already, and their order can be found by comparing integers.
"""

from __future__ import annotations

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cmp_to_key
from itertools import groupby
from operator import itemgetter

import sympy as sp
from flint import fmpq_mpoly
from sympy import Expr

from rpgt.algebra.syntax.terms import laplace, mean

_canonical = cmp_to_key(sp.Basic.compare)
_INERT = (sp.Symbol, laplace, mean)
"""sympy merges no powers of these with any others, as it does for exp(x) or a root."""


def _node(kind: type[Expr], args: Iterable[Expr]) -> Expr:
    """A sum, product or power of exactly these commuting `args`, of which there are at least two."""
    node = Expr.__new__(kind, *args)
    node.is_commutative = True
    return node


def _integer(value: int) -> Expr:
    """Without passing through sympy's cache, which thousands of coefficients would only empty."""
    if abs(value) <= 1:  # these have classes of their own
        return sp.Integer(value)
    integer = Expr.__new__(sp.Integer)
    integer.p = value
    return integer


def product_of(constant: Expr, factors: Iterable[tuple[Expr, int]]) -> Expr:
    """`constant` times each base to its power. A number is not multiplied into a sum."""
    sums, others = [], []
    for base, power in factors:
        if base.is_Add:
            sums.append((base, power))
        else:
            others.append(base**power)
    coefficient, rest = sp.Mul(constant, *others).as_coeff_mul()
    args = list(rest)
    for base, alike in groupby(sorted(sums, key=lambda pair: _canonical(pair[0])), key=itemgetter(0)):
        if power := sum(n for _, n in alike):
            args.append(base if power == 1 else _node(sp.Pow, (base, sp.Integer(power))))
    args.sort(key=_canonical)
    if coefficient != 1 or not args:
        args.insert(0, coefficient)
    return _node(sp.Mul, args) if len(args) > 1 else args[0]


def sum_of(shape: fmpq_mpoly, coefficients: Sequence[int], generators: Sequence[Expr]) -> Expr:
    """The monomials of `shape`, in the `generators`, each with one of the `coefficients` for its own."""
    degrees = {index: int(degree) for index, degree in enumerate(shape.degrees()) if degree}
    if len(shape) == 1 or not all(isinstance(generators[index], _INERT) for index in degrees):
        return sp.Add(
            *(
                sp.Mul(c, *(generators[index] ** int(powers[index]) for index in degrees))
                for c, powers in zip(coefficients, shape.monoms(), strict=True)
            )
        )
    factors, ranks = _ranked_powers(generators, degrees)
    exponents = list(zip(*shape.monoms(), strict=True))
    rows = zip(*(map(ranks[index].__getitem__, exponents[index]) for index in degrees), strict=True)

    constant, lone = [], []
    products: dict[tuple[int, int, int], list[list[int]]] = defaultdict(list)
    for c, row in zip(coefficients, rows, strict=True):
        term = sorted(filter(None, row))
        # sympy orders products by their number of arguments, then by the first: -1, other numbers, the rest.
        if not term:
            constant.append(sp.Integer(c))
        elif c != 1:
            products[len(term) + 1, 0 if c == -1 else 1, c].append(term)
        elif len(term) > 1:
            products[len(term), 2, c].append(term)
        else:
            lone.append(factors[term[0]])

    args = []
    for place in sorted(products):
        lead = () if place[-1] == 1 else (_integer(place[-1]),)
        for term in sorted(products[place]):
            powers = itemgetter(*term)(factors) if len(term) > 1 else (factors[term[0]],)
            args.append(_node(sp.Mul, lead + powers))
    lone.sort(key=_canonical)
    before = bisect(lone, _canonical(args[0]), key=_canonical) if args else 0
    return _node(sp.Add, (*constant, *lone[:before], *args, *lone[before:]))


def _ranked_powers(
    generators: Sequence[Expr], degrees: dict[int, int]
) -> tuple[list[Expr], dict[int, list[int]]]:
    """The powers of the generators in sympy's order, and for each generator the rank of each of its powers.

    Rank 0 is the power 0. The powers of one generator from its square upwards are neighbours in that order.
    """
    runs = [(index, [generators[index]]) for index in degrees]
    for index, degree in degrees.items():
        if degree > 1:
            powers = [_node(sp.Pow, (generators[index], _integer(n))) for n in range(2, degree + 1)]
            runs.append((index, powers))
    factors = [sp.S.One]
    ranks = {index: [0] * (degree + 1) for index, degree in degrees.items()}
    for index, run in sorted(runs, key=lambda pair: _canonical(pair[1][0])):
        for n, factor in enumerate(run, start=2 if run[0].is_Pow else 1):
            ranks[index][n] = len(factors)
            factors.append(factor)
    return factors, ranks
