"""What an author may mean by p(i,j), m(i,j) or q(i,j), with or without states as a superscript.

Without a superscript it is the direct route, or every route from i to j. With one it is the route through
just those states, or every route that passes them. Into a failed state it may be the passage that ends the
time to failure. Where the period does not end in j at all, it is the walk through the named states.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import islice, pairwise, product
from typing import NamedTuple

from rpgt.algebra.syntax.terms import Quantity
from rpgt.analysis.core import AnalysisCore
from rpgt.derivations.route_numbers import RouteNumbers
from rpgt.derivations.routes import MOST_PATHS, Route, Routes
from rpgt.errors import RpgtError
from rpgt.regenerative.graph import RegenerativeGraph


class Reading(NamedTuple):
    """One meaning of a symbol: the sum over `members`, which are routes of `routes`. It may have none."""

    routes: Routes
    members: tuple[Route, ...]

    def chance(self, numbers: RouteNumbers) -> float:
        return sum(numbers.chance(self.routes, route) for route in self.members)

    def mean_time(self, numbers: RouteNumbers) -> float:
        return sum(numbers.mean_time(self.routes, route) for route in self.members)


class NamedRoutes:
    """The routes of an analysis to which RPGT applies, by the names that papers give them."""

    def __init__(self, analysis: AnalysisCore) -> None:
        self.model = analysis.model
        self.whole = Routes(analysis.plan.layout)
        self.failure_free = Routes(analysis.plan.failure_free, self.whole)
        self._readings: dict[Quantity, list[Reading]] = {}

    @cached_property
    def unfolded(self) -> Routes:
        """The routes of an author who uses every regeneration point."""
        return Routes(self.whole.layout.unfolded) if self.whole.layout.folded else self.whole

    def readings(self, symbol: Quantity) -> list[Reading]:
        """The different meanings of `symbol`, with that of our own reports first. There is at least one."""
        if symbol not in self._readings:
            distinct: dict[frozenset[object], Reading] = {}
            for reading in self._candidates(symbol):
                if reading.members:
                    ways = frozenset(route.paths or (reading.routes, route) for route in reading.members)
                    distinct.setdefault(ways, reading)
            self._readings[symbol] = list(distinct.values()) or [self._walk(symbol)]
        return self._readings[symbol]

    def _candidates(self, symbol: Quantity) -> Iterator[Reading]:
        start, end = map(self.model.index, symbol.states)
        via = tuple(map(self.model.index, symbol.via))
        layouts = [self.whole, self.failure_free, self.unfolded]
        if symbol.kind.endswith("~"):
            layouts = [self.failure_free]
        between = [(routes, routes.between(start, end)) for routes in layouts if start in routes.of]
        for routes, members in between:
            yield Reading(routes, tuple(route for route in members if route.via == via))
        for routes, members in between:
            if all(route.paths for route in members) or not via:
                yield Reading(routes, tuple(route for route in members if set(via) <= set(route.via)))

    def _walk(self, symbol: Quantity) -> Reading:
        """The moves from the first state, entered afresh, straight through the others."""
        line = [self.model.index(name) for name in (symbol.states[0], *symbol.via, symbol.states[1])]
        start, via, end = line[0], tuple(line[1:-1]), line[-1]
        if via and self.whole.beginnings.get(start, []) is None:
            raise RpgtError(
                f"the period from {symbol.states[0]} has circuits, so its routes are not told apart."
            )
        steps = [[m for m in self.model.moves_from[i] if m.target == j] for i, j in pairwise(line)]
        paths = tuple(islice(product(*steps), MOST_PATHS + 1))
        if len(paths) > MOST_PATHS:
            raise RpgtError(f"there are more than {MOST_PATHS} ways through those states.")
        if not paths:
            return Reading(self.whole, ())
        routes = Routes(RegenerativeGraph(self.model, folded=frozenset(via)))
        return Reading(routes, (Route(start, end, via, paths),))
