"""The factors V as sums over paths and nested circuits.

    weight(walk) = product of p along the walk / product over its loops of (1 - L)
    L            = sum of weight(circuit) over the loop's circuits
    V(b,j)       = sum of weight(path) over the simple paths from b to j

The sum is exact by the path-sum theorem (Giscard, Thwaite and Jaksch, arXiv:1202.5523).
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise

from rpgt.algebra.numbers.arithmetic import Arithmetic, FieldElement
from rpgt.regenerative.paths_and_circuits import Loop, Walk, Walks


class PathSums:
    """Sums over the walks of `walks`, with `p(i, j)` on each arrow.

    `named` sees each loop's sum L and returns what stands for it, so that the working can say L1.
    """

    def __init__(
        self,
        walks: Walks,
        p: Callable[[int, int], FieldElement],
        arithmetic: Arithmetic,
        named: Callable[[Loop, FieldElement], FieldElement] = lambda _, total: total,
    ) -> None:
        self.walks, self.p, self.arithmetic, self.named = walks, p, arithmetic, named
        self._escapes: dict[Loop, FieldElement] = {}

    def weight(self, walk: Walk) -> FieldElement:
        weight = self.arithmetic(1)
        for i, j in pairwise(walk.states):
            weight = weight * self.p(i, j)
        for loop in walk.loops:
            weight = weight / self.escape(loop)
        return weight

    def escape(self, loop: Loop) -> FieldElement:
        """1 - L: the chance of not coming back to the loop's state by one of its circuits."""
        if loop not in self._escapes:
            for inner in (*self.walks.loops_on(self.walks.circuits(loop)), loop):
                if inner not in self._escapes:
                    total = self.arithmetic.sum(map(self.weight, self.walks.circuits(inner)))
                    self._escapes[inner] = self.arithmetic(1) - self.named(inner, total)
        return self._escapes[loop]

    def factors(self, base: int) -> dict[int, FieldElement]:
        """V(base, j) for every state j that can be reached."""
        weights: dict[int, list[FieldElement]] = defaultdict(list)
        for walk in self.walks.paths(base):
            weights[walk.states[-1]].append(self.weight(walk))
        return {base: self.arithmetic(1)} | {j: self.arithmetic.sum(weights[j]) for j in sorted(weights)}
