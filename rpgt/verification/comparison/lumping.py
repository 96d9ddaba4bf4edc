"""The coarsest lumping of two diagrams taken together. They behave alike if it joins their initial states.

Two nodes are in one block if they look alike and, for each kind of move and each block, their weights into
that block have the same sum. A rate that stays within a block and restarts no clock changes nothing, so
it does not count.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from rpgt.algebra.numbers.arithmetic import PRIME
from rpgt.verification.comparison.sides import RATE, Side


class Step(NamedTuple):
    target: int
    kind: Hashable
    residue: int
    is_quiet: bool
    """Whether it would change nothing if it stayed within its block."""


class Node(NamedTuple):
    look: Hashable
    steps: Sequence[Step]


def plain_nodes(side: Side, offset: int) -> list[Node]:
    """The states, numbered from `offset`, with no regard to the ages of clocks."""
    return [
        Node(look, [Step(t.target + offset, t.law, t.residue, t.law == RATE) for t in terms])
        for look, terms in zip(side.looks, side.terms, strict=True)
    ]


class Lumping:
    """Blocks split in rounds. The largest part keeps its number, so a node moves at most log n times."""

    def __init__(self, nodes: Sequence[Node]) -> None:
        self.nodes = nodes
        numbers: dict[Hashable, int] = {}
        self.block = [numbers.setdefault(node.look, len(numbers)) for node in nodes]
        self._members: list[set[int]] = [set() for _ in numbers]
        self._history = [[(0, block)] for block in self.block]
        before: list[list[int]] = [[k] for k in range(len(nodes))]
        for k, node in enumerate(nodes):
            self._members[self.block[k]].add(k)
            for step in node.steps:
                before[step.target].append(k)
        self._round = 0
        touched = set(range(len(nodes)))
        while touched:
            self._round += 1
            touched = {k for moved in self._split(touched) for k in before[moved]}

    def sums(self, k: int) -> frozenset[tuple[Hashable, int]]:
        """The weight of each kind from node `k` into each block."""
        totals: dict[Hashable, int] = defaultdict(int)
        for target, kind, residue, is_quiet in self.nodes[k].steps:
            if not (is_quiet and self.block[target] == self.block[k]):
                totals[kind, self.block[target]] += residue
        return frozenset((key, total % PRIME) for key, total in totals.items() if total % PRIME)

    def _split(self, touched: set[int]) -> list[int]:
        """One round, in which only the sums of `touched` can have changed. Returns the nodes that moved."""
        parts: dict[int, dict[Hashable, set[int]]] = defaultdict(lambda: defaultdict(set))
        for k in sorted(touched):
            parts[self.block[k]][self.sums(k)].add(k)
        leaving = [part for block, found in parts.items() for part in self._leaving(block, found, touched)]
        for part in leaving:
            for k in part:
                self._members[self.block[k]].remove(k)
                self.block[k] = len(self._members)
                self._history[k].append((self._round, self.block[k]))
            self._members.append(part)
        return [k for part in leaving for k in part]

    def _leaving(self, block: int, parts: dict[Hashable, set[int]], touched: set[int]) -> list[set[int]]:
        """All the parts of a block but the largest. Its untouched nodes all have the same sums."""
        members = self._members[block]
        untouched = len(members) - sum(map(len, parts.values()))
        if untouched:
            usual = self.sums(next(k for k in members if k not in touched))
            if untouched + len(parts[usual]) >= max(map(len, parts.values())):
                return [part for sums, part in parts.items() if sums != usual]
            parts[usual] |= members - touched
        return sorted(parts.values(), key=len)[:-1]

    def doubt(self, a: int, b: int) -> float:
        """0 for nodes of one block; otherwise up to 1, and the less the more moves it takes to part them."""
        if self.block[a] == self.block[b]:
            return 0
        parted, _ = min(set(self._history[a]) ^ set(self._history[b]))
        return 1 / (1 + parted)
