"""Tries the equations that have no time in them at random values, in each way that they can be read."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from contextlib import suppress

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.notation_terms import product_in_order, sum_in_order
from rpgt.algebra.syntax.terms import Quantity
from rpgt.diagram.model import Model
from rpgt.errors import RpgtError
from rpgt.verification import ties
from rpgt.verification.claims import Values
from rpgt.verification.formula_claims import equal
from rpgt.verification.manuscript.links import Link, Setting
from rpgt.verification.manuscript.steady_values import Reading, SteadyValues
from rpgt.verification.quantities import Point
from rpgt.verification.trial_points import trial_for

_SHARP_POINTS = 3
"""Agreement must be sharp at this many points."""
_PATH = re.compile(r"\((.+,.+)\)")
HOLE = Quantity("part", ())
"""Stands in a link for a part that is under suspicion."""
_MTSF = sp.Symbol("mtsf")


def kind_of(expr: Expr) -> str:
    """The letter of a lone quantity, or else nothing."""
    return expr.kind if isinstance(expr, Quantity) else ""


def with_paths(link: Link) -> Link:
    """The link with each path such as (0,1,2) as a quantity, and its sums and products as plain ones."""
    kind = "path~" if kind_of(link.left) == "V~" else "path"

    def plain(side: Expr) -> Expr:
        named = ((symbol, _PATH.fullmatch(symbol.name)) for symbol in side.atoms(sp.Symbol))
        paths = {symbol: Quantity(kind, tuple(found[1].split(","))) for symbol, found in named if found}
        return side.xreplace(paths).replace(sum_in_order, sp.Add).replace(product_in_order, sp.Mul)

    return Link(plain(link.left), plain(link.right))


def quantities_in(link: Link) -> set[Expr]:
    return link.left.atoms(Quantity) | link.right.atoms(Quantity)


class SteadyTrials:
    """`fixed` holds the values that define the setting's particular case, which are not varied."""

    def __init__(self, setting: Setting, fixed: Values) -> None:
        self._model, self._given, self._fixed = setting.as_typed, dict(setting.given), fixed
        self._trials: dict[Hashable, tuple[list[SteadyValues], Values]] = {}
        self._at_values: dict[Hashable, SteadyValues] = {}
        self.base: tuple[str, str] | None = None
        """The base state as printed and as meant, if the two differ."""
        self.marks_failure_free = False

    def learn_conventions(self, links: Sequence[Link]) -> None:
        """See whether the author marks failure-free quantities, and from which base state V is counted."""
        self.marks_failure_free = any(q.kind.endswith("~") for link in links for q in quantities_in(link))
        factors = [link for link in links if kind_of(link.left) == "V" and link.right != 1]
        origins = {link.left.states[0] for link in factors}
        if len(origins) != 1 or len({link.left for link in factors}) < 2:
            return
        [printed] = origins
        for base in (printed, *self._model.names):
            self.base = None if base == printed else (printed, base)
            with suppress(RpgtError, ArithmeticError):
                if all(self.holds(with_paths(link)) for link in factors):
                    return
        self.base = None

    def readings(self, link: Link, failure_free: bool = False) -> list[Reading]:
        graphs = (True, False) if link.left.has(_MTSF) else (failure_free,)
        has_routes = any(q.kind.rstrip("~") in ("p", "m") for q in quantities_in(link))
        senses = (True, False) if has_routes else (True,)
        every = [Reading(graph, by_route, self.base) for graph in graphs for by_route in senses]
        return [reading for reading in every if self._has_meaning(link, reading)] or every[:1]

    def _has_meaning(self, link: Link, reading: Reading) -> bool:
        try:
            for values in self.trial()[0][:1]:
                for symbol in quantities_in(link) - {HOLE}:
                    values.leaf(symbol, reading)
        except RpgtError:
            return False
        return True

    def trial(
        self, at: Values | None = None, model: Model | None = None
    ) -> tuple[list[SteadyValues], Values]:
        """Random values of everything but `at`, and the symbols that could not be varied."""
        at, model = self._fixed | (at or {}), model or self._model
        key = frozenset(at.items()), tuple(model.laws.items())
        if key not in self._trials:
            found = trial_for(model, ties.unpinned(self._model, self._given, at), at, False, 1.0)
            self._trials[key] = [SteadyValues(point) for point in found.points], found.unvaried
        return self._trials[key]

    def at_values(self, stated: Values) -> SteadyValues:
        key = frozenset(stated.items())
        if key not in self._at_values:
            self._at_values[key] = SteadyValues(Point(self._model, self._given | self._fixed | stated))
        return self._at_values[key]

    def holds(
        self, link: Link, points: Sequence[SteadyValues] | None = None, failure_free: bool = False
    ) -> bool | None:
        """Whether it holds at all the points in some reading. None if that cannot be told."""
        points = self.trial()[0] if points is None else points
        verdicts: list[bool | None] = []
        for reading in self.readings(link, failure_free):
            sharp = 0
            for values in points:
                same = equal(values(link.right, reading), values(link.left, reading), values.point.error)
                if same is False:
                    verdicts.append(False)
                    break
                if same:
                    sharp += 1
            else:
                if sharp >= max(1, min(_SHARP_POINTS, len(points))):
                    return True
                verdicts.append(None)
        return None if None in verdicts else False
