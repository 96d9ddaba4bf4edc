"""A period in which several fresh clocks compete. The first move ends it, so it has one state.

With a the total rate of the exponential moves, and S(t) = exp(-a·t)·(the product of the clocks'
survival functions) the chance that nothing has happened yet,

    stay   = ∫ S(t) dt
    won(g) = the same integral, with the density of g in place of its survival function

If all clocks but one are phase-type, their part of S is a series, and the answer is in the transform
of the remaining clock. Otherwise it is left as integrals.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import FieldElement
from rpgt.algebra.syntax.printing import in_grammar
from rpgt.algebra.syntax.terms import TIME, density, survival
from rpgt.diagram.laws import Law
from rpgt.regenerative.kernel.series import Series, SeriesCalculus, add_term


class Race(NamedTuple):
    won: dict[str, FieldElement]
    """The chance that each clock fires first."""
    stay: FieldElement
    """The mean stay in the state."""


def race(calculus: SeriesCalculus, clocks: tuple[str, ...], a: Expr) -> Race:
    """The outcome among `clocks`, beside exponential moves of total rate `a`."""
    laws = calculus.model.laws
    # The clock with the most phases is the one left unexpanded, which keeps the series short.
    main, *others = sorted(clocks, key=lambda clock: _phases(laws[clock]), reverse=True)
    if any(laws[clock].erlangs() is None for clock in others):
        return _by_integrals(calculus, clocks, a)
    first, stay = calculus.integrals(main, _unfired_series(calculus, others, a))
    won = {main: first}
    for clock in others:
        _, won[clock] = calculus.integrals(main, _unfired_series(calculus, others, a, winner=clock))
    return Race(won, stay)


def _phases(law: Law) -> float:
    erlangs = law.erlangs()
    return sum(phases for _, phases, _ in erlangs) if erlangs else math.inf


def _unfired_series(
    calculus: SeriesCalculus, clocks: list[str], a: Expr, winner: str | None = None
) -> Series:
    """exp(-a·t) times the survival functions of phase-type clocks; for the `winner`, its density.

    An Erlang law of n phases of rate r survives with Σ r^j·t^j·exp(-r·t)/j! over j < n. Its density is
    r times the last of those terms.
    """
    series: Series = {(a, 0): calculus.arithmetic(1)}
    for clock in clocks:
        product: Series = {}
        for weight, phases, rate in calculus.model.laws[clock].erlangs() or []:
            if clock == winner:
                terms = {phases - 1: weight * rate**phases}
            else:
                terms = {j: weight * rate**j for j in range(phases)}
            for j, coefficient in terms.items():
                for (b, k), c in series.items():
                    factor = coefficient * math.comb(j + k, k)  # (t^j/j!)·(t^k/k!), over t^(j+k)/(j+k)!
                    add_term(product, (calculus.rate(b + rate), j + k), c * calculus.arithmetic(factor))
        series = product
    return series


def _by_integrals(calculus: SeriesCalculus, clocks: tuple[str, ...], a: Expr) -> Race:
    """A clock with a fixed time ends the integrals there, and wins with the chance S of getting so far."""
    arithmetic, laws = calculus.arithmetic, calculus.model.laws
    fixed = next((clock for clock in clocks if laws[clock].fixed_time is not None), None)
    end = laws[fixed].fixed_time if fixed else sp.oo
    varying = [clock for clock in clocks if clock != fixed]

    def unfired(t: Expr, winner: str | None = None) -> Expr:
        terms = [density(sp.Symbol(c), t) if c == winner else survival(sp.Symbol(c), t) for c in varying]
        return sp.exp(-a * t) * sp.Mul(*terms)

    stay = arithmetic(sp.Integral(unfired(TIME), (TIME, 0, end)))
    won = {}
    if fixed:
        at_end = {survival(sp.Symbol(c), end): _survival(c, laws[c], end) for c in varying}
        won[fixed] = arithmetic(unfired(end).xreplace(at_end))
    for clock in varying:
        won[clock] = arithmetic(sp.Integral(unfired(TIME, clock), (TIME, 0, end)))
    if arithmetic.yields_numbers:  # quadrature leaves the chances a rounding error short of 1
        total = arithmetic.sum(won.values()) + arithmetic(a) * stay
        return Race({clock: chance / total for clock, chance in won.items()}, stay / total)
    # In a formula the last chance is what the others leave, so that the row of p adds to 1 identically.
    last = varying[-1]
    del won[last]
    won[last] = arithmetic(1) - arithmetic.sum(won.values()) - arithmetic(a) * stay
    return Race(won, stay)


def _survival(clock: str, law: Law, t: Expr) -> Expr:
    """The chance of outlasting t: spelled out if one formula of the grammar holds for all t, else by name."""
    closed = law.survival(t)
    if closed is None or not in_grammar(closed) or law.is_bounded:
        return survival(sp.Symbol(clock), t)
    return closed
