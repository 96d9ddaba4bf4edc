"""Which states are regenerative, and where the period that starts in each one can end.

A *period* runs from one regeneration point (an entry at which every clock is fresh) to the next.
This module needs no arithmetic: it decides which p(i,j) are not zero. Its cost is linear in the
moves of each period.
"""

from __future__ import annotations

from functools import cached_property

from rpgt.diagram.model import Model, Move
from rpgt.diagram.reachability import closed_sets, reach, reversed_graph

Graph = dict[int, list[int]]


class RegenerativeGraph:
    """The graph of regenerative states. With `until_failure`, entering a failed state ends everything.

    Periods run on through the `folded` states, which `folding.folded_graph` chooses.
    """

    def __init__(
        self, model: Model, until_failure: bool = False, folded: frozenset[int] = frozenset()
    ) -> None:
        self.model = model
        self.stops = model.failed if until_failure else frozenset()
        self.folded = folded - self.stops
        """The regeneration points that are left unused."""
        self.spans: dict[int, list[int]] = {}
        """For each regenerative state, itself and then the states that its period can pass."""
        self.ends: Graph = {}
        """For each regenerative state, the states in which its period can end."""
        reach([model.initial], self._explore)
        self.graph: Graph = {i: [j for j in self.ends[i] if j not in self.stops] for i in sorted(self.ends)}
        """The same without the failed states that stop everything, and in file order."""

    def continues(self, move: Move) -> bool:
        """Whether the period goes on after `move`."""
        if move.target in self.folded:
            return True
        return bool(self.model.running_on(move)) and move.target not in self.stops

    @cached_property
    def unfolded(self) -> RegenerativeGraph:
        """The same graph with every regeneration point in use."""
        return RegenerativeGraph(self.model, until_failure=bool(self.stops)) if self.folded else self

    def _onward(self, state: int) -> list[int]:
        return [move.target for move in self.model.moves_from[state] if self.continues(move)]

    def _explore(self, start: int) -> list[int]:
        moves_from = self.model.moves_from
        if self.model.clocks_in[start] or self.folded:
            span = reach([start], self._onward)
            ends = {m.target for state in span for m in moves_from[state] if not self.continues(m)}
        else:
            span, ends = [start], {move.target for move in moves_from[start]}
        self.spans[start], self.ends[start] = span, sorted(ends)
        return [end for end in self.ends[start] if end not in self.stops]

    def routes(self, start: int, end: int) -> tuple[bool, tuple[int, ...]]:
        """Whether the period from `start` can go straight to `end`, and the states it may pass on the way."""
        span = self.spans[start]
        if len(span) == 1:
            return True, ()
        last = [
            s
            for s in span
            if any(m.target == end and not self.continues(m) for m in self.model.moves_from[s])
        ]
        before = reversed_graph({state: self._onward(state) for state in span})
        passed = set(reach(last, before.__getitem__))
        return start in last, tuple(state for state in span[1:] if state in passed)

    @cached_property
    def passed(self) -> set[int]:
        """The states that can be entered in mid-period: while a clock runs on, or because they are folded."""
        return {state for span in self.spans.values() for state in span[1:]}

    @cached_property
    def non_regenerative(self) -> list[int]:
        """The states that are only ever entered in mid-period, in file order."""
        return sorted(self.passed - self.graph.keys())

    @cached_property
    def closed_classes(self) -> list[list[int]]:
        """The sets of regenerative states that the system never leaves, each in file order."""
        return closed_sets(self.graph)

    @cached_property
    def recurrent(self) -> list[int]:
        """The regenerative states that the system keeps returning to, in file order."""
        return sorted(state for states in self.closed_classes for state in states)

    @cached_property
    def transient(self) -> list[int]:
        """The other regenerative states, in file order."""
        return sorted(self.graph.keys() - self.recurrent)

    @cached_property
    def failure_is_certain(self) -> bool:
        """Whether every regenerative state leads to a failure. It is asked of the failure-free graph."""
        exposed = [state for state, ends in self.ends.items() if len(ends) > len(self.graph[state])]
        return len(reach(exposed, reversed_graph(self.graph).__getitem__)) == len(self.graph)
