"""Finds the one term by which a named part, such as D in N/D, spoils an equation.

An author's N and D may be scaled in any way, so neither can be compared with ours. But with the other
parts as printed, the equation fixes the value that one part must have. If that differs from the printed
part by a single product of the author's symbols, at every trial point, the slip is there.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import arb, ctx
from sympy import Expr

from rpgt.algebra.rational.differences import terms_of
from rpgt.algebra.syntax.terms import Quantity, laplace, mean, parameters_in
from rpgt.verification.diagnosis import fault_of_term
from rpgt.verification.judgement import Sentence
from rpgt.verification.manuscript.links import Link
from rpgt.verification.manuscript.steady_trials import HOLE, SteadyTrials
from rpgt.verification.manuscript.steady_values import Reading, SteadyValues
from rpgt.verification.quantities import BITS

_MOST_TERMS = 80
"""A part with more terms than this, multiplied out, is not searched."""
_MOST_FACTORS = 26
"""With more symbols than this, products of four are searched in place of products of six."""
_COEFFICIENTS = (1, 2, 3, 4, 6)
_MATCH = 1e-11
"""Logarithms this close make a candidate, which is then tried at every point."""
_MOST_CANDIDATES = 6


class Mend(NamedTuple):
    correct: Expr
    fault: Sentence
    """Such as "lacks the term αβ"."""
    changes: int
    """How many terms differ."""
    as_named: Expr | None = None
    """`correct` in the author's own names, if it is known in them."""


class _Products:
    """Recognises a number as a product of factors, by meeting in the middle of their logarithms."""

    def __init__(self, factors: dict[Expr, float]) -> None:
        logs = {f: math.log(abs(x)) for f, x in factors.items() if math.isfinite(x) and abs(x) not in (0, 1)}
        degree = 3 if len(logs) <= _MOST_FACTORS else 2
        halves = [half for k in range(degree + 1) for half in combinations_with_replacement(logs, k)]
        totals = np.array([sum(logs[factor] for factor in half) for half in halves], dtype=float)
        order = np.argsort(totals)
        self._halves, self._logs = [halves[k] for k in order], totals[order]

    def equal_to(self, number: float) -> list[Expr]:
        """The products of that size, shortest first."""
        if not number or not math.isfinite(number):
            return []
        wanted = math.log(abs(number)) - self._logs
        low, high = (np.searchsorted(self._logs, wanted + shift) for shift in (-_MATCH, _MATCH))
        pairs = (
            self._halves[k] + self._halves[j]
            for k in np.flatnonzero(high > low)
            for j in range(low[k], high[k])
        )
        shortest = sorted(pairs, key=len)[: _MOST_CANDIDATES**2]
        return list(dict.fromkeys(sp.Mul(*factors) for factors in shortest))[:_MOST_CANDIDATES]


def _term_count(expr: Expr) -> int:
    """At most how many terms it has when multiplied out."""
    if expr.is_Add:
        return sum(map(_term_count, expr.args))
    if expr.is_Mul:
        return math.prod(map(_term_count, expr.args))
    if expr.is_Pow and expr.exp.is_Integer:
        return _term_count(expr.base) ** min(abs(int(expr.exp)), _MOST_TERMS)
    return 1


def _shortfall(link: Link, part: Expr, values: SteadyValues, reading: Reading) -> float:
    """What must be added to the part. The gap is (ax + b)/(cx + d), so three values fix its zero."""

    def gap(x: arb) -> arb:
        return values(link.left - link.right, reading, lambda s: x if s == HOLE else values.leaf(s, reading))

    with ctx.workprec(BITS):
        printed = values(part, reading)
        first, second, third = (gap(printed * (1 + step)) for step in (0, 1, 2))
        # A map of that kind keeps cross-ratios.
        ratio = first * (second - third) / (third * (second - first))
        return float(printed * 2 * ratio / (ratio + 1))


def _factors(link: Link, part: Expr, values: SteadyValues) -> list[Expr]:
    """The symbols that a missing term may have: the author's own first, and then others of their kind."""
    formula = link.right.xreplace({HOLE: part})
    own = sorted(parameters_in(formula) | formula.atoms(laplace, mean), key=str)
    if part.atoms(Quantity):
        others = values.point.analysis.graphical.symbols("p", "mu", "mu'")
    else:
        others = sorted(values.point.model.symbols, key=str)
    return list(dict.fromkeys([*own, *others]))


def _candidates(link: Link, part: Expr, values: SteadyValues, reading: Reading) -> Iterator[Mend]:
    shortfall, terms = _shortfall(link, part, values, reading), terms_of(part)
    products = _Products({f: float(values(f, reading)) for f in _factors(link, part, values)})

    def worth(number: float, coefficients: Sequence[Expr | int]) -> Iterator[Expr]:
        for coefficient in coefficients:
            for product in products.equal_to(number / float(coefficient)):
                sign = 1 if number * float(values(product, reading)) > 0 else -1
                yield sign * coefficient * product

    for added in worth(shortfall, _COEFFICIENTS):
        cancels = added.as_coeff_Mul()[1] in terms
        yield Mend(sp.expand(part + added) if cancels else part + added, fault_of_term(terms, added), 1)
    for product, coefficient in terms.items():
        old = coefficient * product
        for new in worth(shortfall + float(values(old, reading)), [abs(coefficient)]):
            yield Mend(sp.expand(part - old + new), ("has ", old, " in place of ", new), 2)


def mend_of(trials: SteadyTrials, link: Link, part: Expr) -> Mend | None:
    """The change of one term in `part` that makes the link hold. The link has HOLE where the part stands."""
    points = trials.trial()[0]
    if _term_count(part) > _MOST_TERMS or len(points) < 2:
        return None
    for reading in trials.readings(link):
        for mend in _candidates(link, part, points[1], reading):  # the first point has too few digits
            if trials.holds(Link(*(side.xreplace({HOLE: mend.correct}) for side in link))):
                return mend
    return None


def mend_of_sign(
    trials: SteadyTrials, link: Link, written: Expr, put_in: Callable[[Expr], Expr]
) -> Mend | None:
    """The change of one sign in a sum as it is `written`, whose terms may be fractions or named parts."""
    if not written.is_Add or len(written.args) > _MOST_TERMS:
        return None
    for term in written.args:
        changed = written - 2 * term
        correct = put_in(changed)
        if trials.holds(Link(*(side.xreplace({HOLE: correct}) for side in link))):
            return Mend(correct, ("has the wrong sign on the term ", term), 1, changed)
    return None
