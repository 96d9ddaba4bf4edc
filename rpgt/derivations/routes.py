"""The routes of a period: the ways from a regenerative state to the next, told apart by the states passed.

Papers give each route a kernel q(i,j)(t) of its own, with the states passed as a superscript. A route is
made of *stages*, each of which starts with fresh clocks. It has several only if it passes folded states.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.terms import Quantity
from rpgt.diagram.model import Model, Move, State
from rpgt.regenerative.graph import RegenerativeGraph

MOST_PATHS = 60
"""A period with more ways through it is not taken apart: nobody would read them."""

Path = tuple[Move, ...]


class Route(NamedTuple):
    """The ways from `start` to `end` that pass just the states `via`, in that order.

    There are several `paths` where one arrow has several terms. There are none if the period cannot be
    taken apart: the route is then every way to `end`, and `via` holds the states that it may pass.
    """

    start: int
    end: int
    via: tuple[int, ...]
    paths: tuple[Path, ...]
    mark: str = ""
    """A tilde, for a failure-free route whose name would be that of another route."""

    def symbol(self, letter: str, model: Model) -> Quantity:
        names = model.names
        ends = (names[self.start], names[self.end])
        return Quantity(letter + self.mark, ends, tuple(names[state] for state in self.via))


class Routes:
    """The routes of every period of `layout`. A failure-free layout is given the routes of the `whole`."""

    def __init__(self, layout: RegenerativeGraph, whole: Routes | None = None) -> None:
        self.layout, self.model = layout, layout.model
        self.beginnings: dict[int, list[Path] | None] = {i: self._beginnings(i) for i in layout.graph}
        """For each period, the paths after which it still goes on; None if it has circuits or too many."""
        self.of: dict[int, list[Route]] = {i: self._routes(i) for i in layout.graph}
        if whole:
            self.of = {i: [self._marked(route, whole) for route in self.of[i]] for i in self.of}

    def __iter__(self) -> Iterator[Route]:
        return (route for routes in self.of.values() for route in routes)

    def between(self, start: int, end: int) -> list[Route]:
        return [route for route in self.of[start] if route.end == end]

    def is_idle(self, move: Move) -> bool:
        """Whether a move changes nothing: a self-loop across which the clocks run on."""
        return move.source == move.target and self.layout.unfolded.continues(move)

    def exit_rate(self, state: int) -> Expr:
        """The total of the constant rates that end a stay in `state`."""
        moves = self.model.moves_from[state]
        return sp.Add(*(move.weight for move in moves if not move.clock and not self.is_idle(move)))

    def stages(self, path: Path) -> list[Path]:
        """`path`, cut after each move that leaves every clock fresh. The last part may be empty."""
        stages: list[Path] = [()]
        for move in path:
            stages[-1] += (move,)
            if not self.layout.unfolded.continues(move):
                stages.append(())
        return stages

    def alone(self, route: Route) -> tuple[RegenerativeGraph, int, int]:
        """A graph, and two states of it whose p is the chance of `route` alone.

        The route's states are set in a line, and every move that leaves the line is led to a dead end.
        """
        if not route.paths:
            return self.layout, route.start, route.end
        line = (route.start, *route.via)
        goal, elsewhere = len(line), len(line) + 1
        moves = []
        for position, state in enumerate(line):
            onward = {path[position] for path in route.paths}
            for move in self.model.moves_from[state]:
                if not self.is_idle(move):
                    target = position + 1 if move in onward else elsewhere
                    moves.append(Move(position, target, move.clock, move.weight))
        states = (*(self.model.states[state] for state in line), State("goal"), State("elsewhere"))
        model = replace(self.model, states=states, initial=0, moves=tuple(moves))
        folded = frozenset(k for k, state in enumerate(line) if state in self.layout.folded)
        return RegenerativeGraph(model, folded=folded), 0, goal

    def _beginnings(self, start: int) -> list[Path] | None:
        paths: list[Path] = [()]
        for path in paths:  # the list grows
            passed = [start, *(move.target for move in path)]
            for move in self.model.moves_from[passed[-1]]:
                if self.layout.continues(move) and not self.is_idle(move):
                    if move.target in passed or len(paths) > MOST_PATHS:
                        return None
                    paths.append((*path, move))
        return paths

    def _routes(self, start: int) -> list[Route]:
        beginnings = self.beginnings[start]
        if beginnings is None:
            return [Route(start, j, self.layout.routes(start, j)[1], ()) for j in self.layout.ends[start]]
        found: dict[tuple[tuple[int, ...], int], list[Path]] = {}
        for path in beginnings:
            via = tuple(move.target for move in path)
            for move in self.model.moves_from[via[-1] if via else start]:
                if not self.layout.continues(move):
                    found.setdefault((via, move.target), []).append((*path, move))
        return [Route(start, end, via, tuple(paths)) for (via, end), paths in sorted(found.items())]

    def _marked(self, route: Route, whole: Routes) -> Route:
        namesakes = [other for other in whole.between(route.start, route.end) if other.via == route.via]
        if route.paths:
            differs = any(other.paths != route.paths for other in namesakes)
        else:
            differs = self.layout.spans[route.start] != whole.layout.spans[route.start]
        return route._replace(mark="~") if differs else route
