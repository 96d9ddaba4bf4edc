"""A model as a Markov chain: each phase-type clock is unfolded into its exponential phases.

A node of the chain is a state together with the phase of each such clock in it. The clocks that are
left are *timed*: their age is a supplementary variable, which `rpgt.markov.ages` integrates out.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from rpgt.diagram.model import Arrow, Model, Move
from rpgt.errors import RpgtError

MOST_NODES = 20_000
"""The nodes that phases may add to a chain before its solution takes too long."""
FEW_PHASES = 50
"""Beyond this many, quadrature over a clock's age is quicker than unfolding it."""

Phases = tuple[tuple[str, int, int], ...]
"""For each unfolded clock: its name, the Erlang branch it took, and the phases it has finished."""


class OutOfReach(RpgtError):
    """The Markov side has no route to this model."""


class Edge(NamedTuple):
    target: int
    clock: str | None
    """The timed clock whose firing this is; None if `weight` is a rate."""
    weight: Expr
    arrow: Arrow | None
    """None for a step between phases."""
    aged: tuple[str, ...] = ()
    """The timed clocks that keep their age."""


class Chain:
    """Clocks of more than `most_phases` phases stay timed. With `until_failure`, failed states absorb."""

    def __init__(self, model: Model, until_failure: bool = False, most_phases: int = FEW_PHASES) -> None:
        self.model = model
        self.stops = model.failed if until_failure else frozenset()
        self._erlangs = {c: law.erlangs() or [] for c, law in model.laws.items() if law.phases <= most_phases}
        self._nodes: list[tuple[int, Phases]] = []
        self._numbers: dict[tuple[int, Phases], int] = {}
        self.start = dict(self._entries(model.initial, ()))
        self.edges: list[list[Edge]] = []
        for state, phases in self._nodes:
            self.edges.append([] if state in self.stops else list(self._edges(state, phases)))
            if len(self._nodes) > MOST_NODES + len(model.states):
                raise OutOfReach(f"its chain of phases has more than {MOST_NODES:,} states")
        self.states = [state for state, _ in self._nodes]
        self.timed = [
            () if state in self.stops else self._timed(model.clocks_in[state]) for state in self.states
        ]

    def _timed(self, clocks: tuple[str, ...]) -> tuple[str, ...]:
        if not clocks:  # the usual case in a large chain
            return ()
        return tuple(clock for clock in clocks if clock not in self._erlangs)

    def _number(self, state: int, phases: Phases) -> int:
        number = self._numbers.setdefault((state, phases), len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append((state, phases))
        return number

    def _entries(self, state: int, kept: Phases) -> Iterator[tuple[int, Expr]]:
        """The nodes in which `state` is entered, with their chances, given the phases that run on."""
        running = {phase[0] for phase in kept}
        fresh = [c for c in self.model.clocks_in[state] if c in self._erlangs and c not in running]
        for branches in itertools.product(*(range(len(self._erlangs[clock])) for clock in fresh)):
            started = [(clock, branch, 0) for clock, branch in zip(fresh, branches, strict=True)]
            chance = sp.Mul(*(self._erlangs[clock][branch][0] for clock, branch, _ in started))
            yield self._number(state, tuple(sorted([*kept, *started]))), chance

    def _along(self, move: Move, phases: Phases, clock: str | None, weight: Expr) -> Iterator[Edge]:
        running = self.model.running_on(move) if move.target not in self.stops else ()
        for target, chance in self._entries(move.target, tuple(p for p in phases if p[0] in running)):
            yield Edge(target, clock, weight * chance, (move.source, move.target), self._timed(running))

    def _edges(self, state: int, phases: Phases) -> Iterator[Edge]:
        moves = self.model.moves_from[state]
        for move in moves:
            if not move.clock and not phases and not self.model.clocks_in[move.target]:
                yield Edge(self._number(move.target, ()), None, move.weight, move[:2])
            elif move.clock not in self._erlangs:
                yield from self._along(move, phases, move.clock, move.weight)
        for position, (clock, branch, done) in enumerate(phases):
            _, count, rate = self._erlangs[clock][branch]
            if done + 1 < count:
                later = (*phases[:position], (clock, branch, done + 1), *phases[position + 1 :])
                yield Edge(
                    self._number(state, later), None, rate, None, self._timed(self.model.clocks_in[state])
                )
            else:
                for move in moves:
                    if move.clock == clock:
                        yield from self._along(move, phases, None, rate * move.weight)

    @cached_property
    def fresh(self) -> list[int]:
        """The nodes that can be entered with every timed clock at age 0."""
        return sorted({*self.start, *(e.target for edges in self.edges for e in edges if not e.aged)})

    def age_groups(self) -> list[list[int]]:
        """The timed nodes, grouped so that the same clocks run on throughout a group.

        A move between groups restarts every timed clock, or keeps some and starts none.
        """
        import networkx as nx

        graph = nx.Graph()
        graph.add_nodes_from(node for node, clocks in enumerate(self.timed) if clocks)
        for node in list(graph):
            for edge in self.edges[node]:
                if edge.aged:
                    if edge.aged != self.timed[edge.target]:
                        raise OutOfReach("two clocks that are not phase-type run at once with different ages")
                    if edge.aged == self.timed[node]:
                        graph.add_edge(node, edge.target)
        return [sorted(group) for group in nx.connected_components(graph)]
