"""The true value of each steady quantity that a manuscript may print, at one set of values.

Beyond those of claims, these are p and m by way of given states, the weights of paths, and the
failure-free quantities, which carry a tilde.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import sympy as sp
from flint import arb, ctx
from sympy import Expr

from rpgt.algebra.rational.ratio import TooLarge
from rpgt.algebra.syntax.terms import Quantity
from rpgt.derivations.letters import subscripts_of
from rpgt.derivations.route_numbers import RouteNumbers, route_transform
from rpgt.derivations.routes import Route, Routes
from rpgt.errors import RpgtError, in_words
from rpgt.regenerative.factors import PathSums
from rpgt.regenerative.measures import Solution
from rpgt.regenerative.paths_and_circuits import route_text, walks_from
from rpgt.verification.quantities import BITS, Point, quantity

_DISCOUNT = sp.Rational(1, 2**200)
"""m is (p - q*(s))/s at this s, to within _SLOPE_ERROR of itself."""
_SLOPE_ERROR = 1e-40
_FLOAT_SLOPE_ERROR = 1e-8
"""The same, where the transform needs quadrature."""
_MOST_WALKS = 2_000
"""More paths and circuits than a manuscript can list."""


class Reading(NamedTuple):
    """One of the senses in which papers write p, mu and V."""

    failure_free: bool = False
    """A failure ends the period and the path, as in MTSF."""
    by_route: bool = True
    """p(i,j) is only the direct route, if there is one; otherwise it is every route from i to j."""
    base: tuple[str, str] | None = None
    """The first index of V as it is printed, and the base state that is meant."""


def _squeezed(name: str) -> str:
    return name.replace(" ", "").replace("_", "")


class SteadyValues:
    """Call it with an expression and a reading for a ball. Raises RpgtError for what is not defined."""

    def __init__(self, point: Point) -> None:
        self.point, self._model = point, point.model
        self._known: dict[tuple[Expr, Reading], arb] = {}

    def __call__(self, expr: Expr, reading: Reading, leaf: Callable[[Expr], arb] | None = None) -> arb:
        return self.point(expr, leaf=leaf or (lambda symbol: self.leaf(symbol, reading)))

    def leaf(self, symbol: Expr, reading: Reading) -> arb:
        if not isinstance(symbol, Quantity) or symbol.kind == "P":
            return self.point.leaf(symbol)
        if (symbol, reading) not in self._known:
            with ctx.workprec(BITS):
                self._known[symbol, reading] = self._quantity(symbol, reading)
        return self._known[symbol, reading]

    @cached_property
    def _solution(self) -> Solution:
        return self.point.solution(self.point.analysis.calculator.engine(BITS))

    @cached_property
    def _whole(self) -> Routes:
        return Routes(self._solution.plan.layout)

    @cached_property
    def _cut_short(self) -> Routes:
        return Routes(self._solution.plan.failure_free, self._whole)

    def _quantity(self, symbol: Expr, reading: Reading) -> arb:
        kind, states = symbol.kind.rstrip("~"), symbol.states
        failure_free = reading.failure_free or symbol.kind.endswith("~")
        if kind == "path":
            return self._weight(tuple(map(self._state, states)), failure_free)
        if kind in ("p", "m") and len(states) == 2 and states[1] in self._model.names:
            return self._passage(symbol, failure_free, reading.by_route)
        if symbol.kind == "mu~":
            kind = "mu'"
        if symbol.kind == "V" and reading.base and states[0] == reading.base[0]:
            states = (reading.base[1], states[1])
        if kind in ("mu", "mu'", "eta", "V"):
            return quantity(self._solution, Quantity(kind, states), failure_free)
        graphical = self.point.analysis.graphical
        graphical.define_all()
        if symbol not in graphical.recipes:
            raise RpgtError(f"it is not clear what {symbol} stands for.")
        return graphical.recipes[symbol](self._solution)

    def _state(self, written: str) -> int:
        """A state of a path, which may be written as in a subscript, or with spaces for underscores."""
        spellings = {_squeezed(short): name for name, short in subscripts_of(self._model).items()}
        if written in self._model.names:
            return self._model.index(written)
        return self._model.index(spellings.get(_squeezed(written), written))

    def routes(self, symbol: Expr, failure_free: bool, by_route: bool) -> tuple[Routes, list[Route]]:
        """The routes that p(i,j) or m(i,j) counts. Into a failed state they end on reaching it."""
        i, j = map(self._model.index, symbol.states)
        if i not in self._whole.of:
            raise RpgtError(
                f"state {symbol.states[0]} is not a regeneration point of the diagram, so {symbol} is not "
                "defined."
            )
        routes = self._whole
        via = tuple(map(self._model.index, symbol.via))
        usual = [route for route in routes.between(i, j) if route.via == via or not by_route]
        ends_in_failure = j in self._model.failed and not usual
        if ends_in_failure and routes.between(i, j) and i in self._cut_short.of:
            ends_in_failure = any(route.via == via for route in self._cut_short.between(i, j))
        if (failure_free or ends_in_failure) and i in self._cut_short.of:
            routes = self._cut_short
        every = routes.between(i, j)
        exact = [route for route in every if route.via == via]
        names_all = not via or set(via) == {state for route in every for state in route.via}
        if names_all and not (by_route and exact):
            return routes, every
        if not exact:
            raise RpgtError(
                f"the diagram has no route from {symbol.states[0]} to {symbol.states[1]} through "
                f"{in_words(symbol.via)} within one period."
            )
        return routes, exact

    def _passage(self, symbol: Expr, failure_free: bool, by_route: bool) -> arb:
        routes, chosen = self.routes(symbol, failure_free, by_route)
        if symbol.kind.startswith("m"):
            if not chosen:
                raise RpgtError(f"no period ends as {symbol} says, so it is not defined.")
            return sum((self._mean_time(routes, route) for route in chosen), arb(0))
        if not chosen:
            return quantity(self._solution, Quantity("p", symbol.states), failure_free)
        i, j = chosen[0].start, chosen[0].end
        if routes is self._whole and chosen == routes.between(i, j):
            return self._solution.kernel.p(i, j)
        return sum((self._transform(routes, route, sp.S.Zero) for route in chosen), arb(0))

    def _transform(self, routes: Routes, route: Route, s: Expr) -> arb:
        return route_transform(routes, route, self._model, self.point.numbers(), s)

    def _mean_time(self, routes: Routes, route: Route) -> arb:
        """m = -q*'(0)."""
        if self.point.error:
            return RouteNumbers(self._model).mean_time(routes, route) * arb(1, _FLOAT_SLOPE_ERROR)
        loss = self._transform(routes, route, sp.S.Zero) - self._transform(routes, route, _DISCOUNT)
        return loss * _DISCOUNT.q * arb(1, _SLOPE_ERROR)

    def _weight(self, path: tuple[int, ...], failure_free: bool) -> arb:
        """The product of p along a simple path, with the factors of the circuits that hang on it."""
        solution = self._solution
        kernel = solution.failure_free.kernel if failure_free else solution.kernel
        graph, shown = kernel.layout.graph, route_text(self._model.names[state] for state in path)
        if not all(state in graph for state in path):
            raise RpgtError(f"{shown} passes a state that is not a regeneration point here.")
        try:
            walks = walks_from(path[0], graph, _MOST_WALKS)
            is_circuit = path[0] == path[-1]
            listed = walks.circuits(walks.loop_at(path[0])) if is_circuit else walks.paths(path[0])
            sums = PathSums(walks, kernel.p, solution.arithmetic)
            return sum((sums.weight(walk) for walk in listed if walk.states == path), arb(0))
        except TooLarge:
            raise RpgtError(f"the diagram has too many circuits to weigh {shown}.") from None
