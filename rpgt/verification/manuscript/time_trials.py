"""Tries a classical equation on the diagram, with some of its clocks given any law."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

import sympy as sp
from flint import arb
from sympy import Expr

from rpgt.algebra.syntax.notation_terms import limit
from rpgt.algebra.syntax.terms import TIME, Quantity
from rpgt.diagram.laws import Law
from rpgt.errors import RpgtError
from rpgt.verification.claims import Values
from rpgt.verification.manuscript.links import Link, Setting
from rpgt.verification.manuscript.time_meanings import Meaning, Meanings
from rpgt.verification.manuscript.time_points import EXACT, SideValues, Truths
from rpgt.verification.manuscript.time_transforms import NotExponential, varies
from rpgt.verification.quantities import Point
from rpgt.verification.ties import unpinned
from rpgt.verification.trial_points import over_time, trial_for

_DISCOUNTS = (sp.Rational(3719, 10007), sp.Rational(1301, 20011))
"""One s for each point: near the rates that are drawn, and equal to none of them."""
_NEGLIGIBLE = 1e-60
"""Far below any value at a point, and far above the rounding of a difference that should be 0."""
_NEGLIGIBLE_IN_FLOATS = 1e-12
_ROUNDED = sp.Rational(1, 100)
"""A coefficient with more decimal places than this may have been rounded."""


class Trials:
    """Two points at which every symbol varies but the `fixed`. The `general` clocks get random laws."""

    def __init__(self, setting: Setting, general: frozenset[str], fixed: Values) -> None:
        laws = {name: Law() if name in general else law for name, law in setting.as_typed.laws.items()}
        model = replace(setting.as_typed, laws=laws)
        values = unpinned(model, dict(setting.given), fixed)
        points = trial_for(model, values, fixed, in_time=True, largest=1).points
        if len(points) < 2:
            raise RpgtError("no other valid values of the diagram's symbols were found to try it at.")
        points[1].analysis.require_rpgt()
        self.meanings = Meanings(points[1].analysis)
        self.truths = [Truths(self.meanings, point) for point in (points[1], points[-1])]
        self._setting = setting
        self._steady: dict[Expr, arb] = {}

    def holds(self, link: Link, chosen: Mapping[Expr, Meaning], s: Expr | None) -> bool:
        """`s` is the variable of the link's transforms, if it has one."""
        for truths, discount in zip(self.truths, _DISCOUNTS, strict=True):
            sides = [_at_discount(side, s, discount) for side in link]
            if not _are_equal(sides, SideValues(truths, chosen), truths, discount):
                return False
        return True

    def holds_as_given(self, link: Link, chosen: Mapping[Expr, Meaning], s: Expr | None) -> bool:
        """At the diagram's own values, within what rounding the decimals on the right can change."""
        point = Point(self._setting.as_typed, self._setting.given)
        if point.model.moves != self.meanings.model.moves:
            raise RpgtError("it is in numbers, and some arrows vanish at the diagram's values.")
        truths = Truths(self.meanings, point)
        left, right = (_at_discount(side, s, _DISCOUNTS[0]) for side in link)
        values = SideValues(truths, chosen)
        if not (varies(left) or varies(right)) and right.is_Rational:
            if right.is_Integer:
                return _is_close(values(left), values(right), values.tolerance)
            return bool(abs(values(left) - values(right)) < values(_last_place(right)))
        if _are_equal([left, right], values, truths, _DISCOUNTS[0]):
            return True
        if any(_last_place(number) < _ROUNDED for number in link.right.atoms(sp.Rational) if number.q > 1):
            raise RpgtError("its coefficients are rounded, so it cannot hold exactly. Give it in symbols.")
        return False

    def name_of(self, term: Expr, chosen: Mapping[Expr, Meaning]) -> Expr | None:
        """The measure that a limit is, or the p, m or mu that an integral is, for these laws."""
        value = SideValues(self.truths[0], chosen)(term)
        if not self._steady:
            passages = set(self._passages())
            for symbol in self._steady_symbols():
                with suppress(RpgtError, ArithmeticError):
                    own = {symbol: self.meanings.of(symbol)[0]} if symbol in passages else {}
                    self._steady[symbol] = SideValues(self.truths[0], own)(symbol)
        return next((s for s, true in self._steady.items() if _is_close(value, true, EXACT)), None)

    def _passages(self) -> Iterator[Expr]:
        named = self.meanings.named
        for route in dict.fromkeys((*named.whole, *named.failure_free)):
            yield from (route.symbol(letter, named.model) for letter in "pm")

    def _steady_symbols(self) -> Iterator[Expr]:
        yield from map(sp.Symbol, self.meanings.rewards)
        for state in self.meanings.named.whole.of:
            yield from (Quantity(kind, (self.meanings.model.names[state],)) for kind in ("mu", "mu'", "mu~"))
        yield from self._passages()


def _last_place(number: Expr) -> Expr:
    """One unit in the last decimal place that `number` needs."""
    return sp.Rational(1, 10 ** max(sp.multiplicity(2, number.q), sp.multiplicity(5, number.q)))


def _at_discount(expr: Expr, s: Expr | None, discount: Expr) -> Expr:
    if s is None:
        return expr
    bound = {term: term for term in expr.atoms(limit) if term.args[1] == s}
    return expr.xreplace({**bound, s: discount})


def _is_close(left: arb, right: arb, tolerance: float) -> bool:
    if left.is_nan() or right.is_nan():
        raise ArithmeticError("a side has no value")
    if not (left.is_finite() and right.is_finite()):
        return bool(left == right)
    size, gap = abs(left) + abs(right), abs(left - right)
    if gap <= tolerance * size or (size < _NEGLIGIBLE and (left.contains(0) or right.contains(0))):
        return True
    if gap > tolerance * size:
        return False
    raise ArithmeticError("the sides cancel too many digits")


def _are_equal(sides: list[Expr], values: SideValues, truths: Truths, discount: Expr) -> bool:
    """Functions of time are equal if their transforms are. Failing those, they are compared in time."""
    if not any(map(varies, sides)):
        left, right = map(values, sides)
        return _is_close(left, right, values.tolerance)
    try:
        left, right = (values.times.transform(side, discount) for side in sides)
        return _is_close(left, right, values.tolerance)
    except NotExponential:
        times = [float(point(TIME)) for point in over_time(truths.point, until_failure=False)]
    pairs = [[values.at_time(side, t) for side in sides] for t in times]
    floor = _NEGLIGIBLE_IN_FLOATS * max(abs(first) for first, _ in pairs)
    return all(math.isclose(*pair, rel_tol=values.tolerance, abs_tol=floor) for pair in pairs)
