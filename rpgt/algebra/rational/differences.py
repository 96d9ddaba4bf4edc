"""Finds the few terms that would make one formula equal to another."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from rpgt.algebra.rational.ratio import Ratio, Ring, TooLarge
from rpgt.algebra.rational.tidy import tidy

_MOST_TERMS = 3
"""A difference of more terms is another formula, not a slip."""
_MOST_FACTOR_OPERATIONS = 4
"""Likewise for a missing factor, which must also be at most half as long as the formula."""
_MOST_SUMS = 25
"""Each part that is tried costs a factorisation, so only the likeliest are."""
_SIZE = 3_000
"""The limit on terms while trying one: far more than any printed formula has."""


class Mend(NamedTuple):
    """Adding `terms` to `part`, which is called `name`, makes the formula right."""

    name: str
    part: Expr
    terms: list[Expr]


def _candidates(wrong: Expr, named: Mapping[Expr, Expr], x: Expr) -> Iterator[tuple[str, Expr, Expr]]:
    """The name of each part that might be at fault, the part, and the formula with x in its place."""
    names = {part: str(name) for name, part in named.items()}
    for fraction in (node for node in sp.preorder_traversal(wrong) if node.is_Mul or node.is_Pow):
        top, bottom = sp.fraction(fraction)
        if not bottom.is_Number:
            if -top in names or (top not in names and top.is_Mul and top.could_extract_minus_sign()):
                sign = -1
            else:
                sign = 1
            sides = [("numerator", sign * top, sign * x / bottom), ("denominator", bottom, top / x)]
            if fraction.is_Pow and fraction is not wrong:  # a mere divisor, whose numerator 1 nobody wrote
                del sides[0]
            for word, part, changed in sides:
                article = "the" if fraction is wrong or part in names else "a"
                name = f"{article} {word} {names.get(part, '')}".strip()
                yield name, part, wrong.xreplace({fraction: changed})
    yield "the formula", wrong, x
    for part in sorted(wrong.atoms(sp.Add), key=lambda part: (part not in names, -len(part.args), str(part))):
        yield names.get(part, ""), part, wrong.xreplace({part: x})


def _solutions(equation: Expr, x: Expr) -> Iterator[Expr]:
    """The polynomials x for which `equation` vanishes."""
    ring = Ring(_SIZE)
    top = ring.read(equation).top
    if x in ring.generators:
        index = ring.generators[x]
        for factor, _ in top.factor()[1]:
            slope = factor.derivative(index)
            if slope and slope.is_constant():
                yield tidy(Ratio(ring, ring(x).top - factor / slope, {}))


def fewest_terms(wrong: Expr, right: Expr, named: Mapping[Expr, Expr]) -> Mend | None:
    """The smallest mend of one sum in `wrong`; on a tie, of the outermost."""
    x = sp.Dummy("x")
    mends = []
    for name, part, changed in islice(_candidates(wrong, named, x), _MOST_SUMS):
        with suppress(TooLarge, ZeroDivisionError):
            for solution in _solutions(changed - right, x):
                difference = Ring(_SIZE).read(solution - part)
                if not difference.bottom and 0 < len(difference.top) <= _MOST_TERMS:
                    terms = sp.Add.make_args(sp.expand(tidy(difference), power_exp=False))
                    mends.append(Mend(name, part, list(terms)))
        if mends and len(mends[-1].terms) == 1:
            break
    return min(mends, key=lambda mend: len(mend.terms), default=None)


def missing_factor(wrong: Expr, right: Expr) -> Expr | None:
    """right/wrong, if it is short."""
    with suppress(TooLarge, ZeroDivisionError):
        ratio = tidy(Ring(_SIZE).read(right / wrong))
        if sp.count_ops(ratio) <= min(_MOST_FACTOR_OPERATIONS, sp.count_ops(right) / 2):
            return ratio
    return None


def terms_of(part: Expr) -> dict[Expr, Expr]:
    """The coefficient of each monomial of the expanded `part`."""
    return dict(sp.expand(part, power_exp=False).as_coefficients_dict())
