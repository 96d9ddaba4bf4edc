"""Simple paths and circuits, each with the circuits that hang on it.

A *simple path* repeats no state. A *simple circuit* at k starts and ends at k, and repeats no other.
Walking along a path, the circuits that hang on a state k are the simple circuits at k that avoid
every state already passed. They all lie in the strong component of k once those states are removed,
so (k, that component) identifies them: a `Loop`. Sets of states are bit masks.

The circuits that hang on a walk are its *primary* circuits, those that hang on these its *secondary*
ones, and so on (the terms of RPGT; see `rpgt.regenerative` for the sources).

The search never enters a state from which the walk cannot be finished, so its cost is polynomial for
each walk that it lists. Their number is exponential in the states. The enumerations of networkx do
not serve here, since they do not give the component that hangs on each step.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from rpgt.algebra.rational.ratio import TooLarge
from rpgt.progress import advance

LISTING_LIMIT = 10_000
"""The default for the most paths and circuits that are listed: far more than anyone would read."""
_ALWAYS_TRIED = 20
"""A graph of n states is not searched if n² passes the limit, unless n is at most this."""
_SEARCH_PER_WALK = 200
"""States that the search may visit for each walk that the limit allows: long walks cost more."""
Route = tuple[int, ...]


class Loop(NamedTuple):
    """The simple circuits at `state` that stay among the states of the bit mask `within`."""

    state: int
    within: int


class Walk(NamedTuple):
    """A simple path or circuit, and the loops that hang on its states after the first."""

    states: Route
    loops: tuple[Loop, ...]


class Walks:
    """Enumerates walks in a graph. Raises TooLarge after `limit` of them: the cost is exponential."""

    def __init__(self, graph: Mapping[int, Iterable[int]], limit: int = LISTING_LIMIT) -> None:
        self.limit = limit
        self.count = 0
        self._searched = 0
        if len(graph) ** 2 > max(limit, _ALWAYS_TRIED**2):
            self._give_up()
        self._bit = {state: 1 << position for position, state in enumerate(graph)}
        self._next = {state: [j for j in graph[state] if j in self._bit] for state in graph}
        self._after = {self._bit[i]: sum(self._bit[j] for j in others) for i, others in self._next.items()}
        self._before = dict.fromkeys(self._after, 0)
        for state, others in self._next.items():
            for other in others:
                self._before[self._bit[other]] |= self._bit[state]
        self._all = (1 << len(graph)) - 1
        self._circuits: dict[Loop, list[Walk]] = {}
        self._paths: dict[int, list[Walk]] = {}

    def _give_up(self) -> None:
        raise TooLarge(
            f"the paths and circuits are too many or too long to list (the limit is {self.limit:,})."
        )

    def _spend(self) -> None:
        self.count += 1
        advance("Listing paths and circuits", self.count, self.limit)
        if self.count > self.limit or self._searched > _SEARCH_PER_WALK * self.limit:
            self._give_up()

    def _spread(self, bit: int, within: int, neighbours: dict[int, int]) -> int:
        """The states of `within` that `bit` reaches by steps to `neighbours`, itself included."""
        found = frontier = bit
        while frontier and found != within:
            lowest = frontier & -frontier
            new = neighbours[lowest] & within & ~found
            found |= new
            frontier = (frontier ^ lowest) | new
        self._searched += found.bit_count()
        return found

    def _from(self, start: int, within: int, must_return: bool) -> Iterator[Walk]:
        """Every simple path from `start`; with `must_return`, only those that can still be closed."""
        home = self._before[self._bit[start]]
        stack = [(Walk((start,), ()), within & ~self._bit[start])]
        while stack:
            walk, free = stack.pop()
            yield walk
            for state in reversed(self._next[walk.states[-1]]):
                bit = self._bit[state]
                if free & bit:
                    ahead = self._spread(bit, free, self._after)
                    if ahead & home or not must_return:
                        component = self._spread(bit, ahead, self._before)
                        hanging = (Loop(state, component),) if component & self._before[bit] else ()
                        stack.append((Walk((*walk.states, state), walk.loops + hanging), ahead & ~bit))

    def paths(self, start: int) -> list[Walk]:
        """The simple paths from `start` to every other state."""
        if start not in self._paths:
            found = []
            for walk in self._from(start, self._all, must_return=False):
                self._spend()
                found.append(walk)
            self._paths[start] = found[1:]
        return self._paths[start]

    def loop_at(self, state: int) -> Loop:
        """The loop of all the simple circuits at `state`."""
        bit = self._bit[state]
        return Loop(state, self._spread(bit, self._spread(bit, self._all, self._after), self._before))

    def circuits(self, loop: Loop) -> list[Walk]:
        """The simple circuits of a loop, in the order of their states."""
        if loop not in self._circuits:
            found = []
            for walk in self._from(loop.state, loop.within, must_return=True):
                if loop.state in self._next[walk.states[-1]]:
                    self._spend()
                    found.append(Walk((*walk.states, loop.state), walk.loops))
            self._circuits[loop] = sorted(found)
        return self._circuits[loop]

    def foresee_listing(self, state: int) -> None:
        """Raises TooLarge if listing the circuits at every state is sure to pass the limit.

        That shows early, since each circuit at `state` would be listed once for every state on it.
        """
        home = self._bit[state]
        listings = 0
        stack = [(state, 1, self._all)]
        while stack:
            last, length, free = stack.pop()
            if state in self._next[last]:
                listings += length
                if listings > self.limit:
                    self._give_up()
            free = self._spread(home, free, self._before)  # the states from which the walk can be closed
            for other in self._next[last]:
                if other != state and (bit := self._bit[other]) & free:
                    stack.append((other, length + 1, free & ~bit))

    def _generations(self, walks: Iterable[Walk]) -> Iterator[list[Loop]]:
        """The loops that hang on `walks`, then the new ones that hang on those, and so on."""
        seen: set[Loop] = set()
        while loops := list(dict.fromkeys(loop for walk in walks for loop in walk.loops if loop not in seen)):
            yield loops
            seen.update(loops)
            walks = [walk for loop in loops for walk in self.circuits(loop)]

    def loops_on(self, walks: Iterable[Walk]) -> list[Loop]:
        """Every loop that hangs on `walks` at any depth, each after those that hang on it."""
        loops = [loop for generation in self._generations(walks) for loop in generation]
        return sorted(loops, key=lambda loop: loop.within.bit_count())

    def levels(self, walks: Iterable[Walk]) -> list[list[Route]]:
        """The primary circuits of `walks`, the secondary ones, and so on, each once at its lowest level."""
        listed: set[Route] = set()
        levels = []
        for loops in self._generations(walks):
            levels.append(sorted({walk.states for loop in loops for walk in self.circuits(loop)} - listed))
            listed.update(levels[-1])
        while levels and not levels[-1]:
            levels.pop()
        return levels


def route_text(steps: Iterable[str], separator: str = ",") -> str:
    """A path or circuit as the papers write it, such as {0,1,0}."""
    return "{" + separator.join(steps) + "}"


def walks_from(origin: int, graph: Mapping[int, Iterable[int]], limit: int) -> Walks:
    """Every walk that the factors V from `origin` need, listed at once so that TooLarge comes early."""
    walks = Walks(graph, limit)
    walks.loops_on(walks.paths(origin) + walks.circuits(walks.loop_at(origin)))
    return walks
