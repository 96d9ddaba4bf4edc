"""Graph reduction: remove one state at a time, folding its loop into the arrows through it.

Removing k replaces each pair i -> k -> j by an arrow of weight w(i,k)·w(k,j)/S(k), where S(k) is the
total weight that leaves k for other states, leak included. Nothing is subtracted, and scaling a
state's arrows alike changes nothing, so rates serve as well as probabilities. The factors V are
those of the path sums, in at most n³/3 steps. It is the elimination of Grassmann, Taksar and Heyman.
"""

from __future__ import annotations

import heapq
from collections.abc import Mapping
from typing import NamedTuple

from rpgt.algebra.numbers.arithmetic import MOST_IN_BALLS, Arithmetic, FieldElement, is_large
from rpgt.progress import advance

Weights = dict[int, FieldElement]
"""A number for each of some states."""


def accumulate(weights: Weights, state: int, amount: FieldElement) -> None:
    """Add to an entry that may be missing, without bringing a zero into a formula."""
    weights[state] = weights[state] + amount if state in weights else amount


class _Fold(NamedTuple):
    """The removal of one state k."""

    state: int
    total: FieldElement
    """S(k)."""
    shares: Weights
    """w(i,k)/S(k) for each state i that led to k when it was removed."""
    arrows: Weights
    """w(k,j) for each state j that k then led to."""


class Reduction:
    """Removes every state but `keep`. `leaks` are the weights of leaving the graph for good."""

    def __init__(
        self, arrows: Mapping[int, Weights], leaks: Weights, keep: int, arithmetic: Arithmetic
    ) -> None:
        self.keep, self.arithmetic = keep, arithmetic
        self._folds: list[_Fold] = []
        self._after = {i: {j: w for j, w in row.items() if j != i} for i, row in arrows.items()}
        self._before: dict[int, set[int]] = {i: set() for i in arrows}
        for i, row in self._after.items():
            for j in row:
                self._before[j].add(i)
        self._leaks = dict(leaks)

        queue = [self._priority(state) for state in arrows if state != keep]
        heapq.heapify(queue)
        while queue:
            entry = heapq.heappop(queue)
            k = -entry[1]
            if k not in self._after or entry != self._priority(k):
                continue  # outdated by an earlier removal
            fold = self._remove(k)
            self._folds.append(fold)
            for state in {*fold.shares, *fold.arrows} - {keep}:
                heapq.heappush(queue, self._priority(state))
            advance("Reducing the graph", len(self._folds), len(arrows))
        self.leak: FieldElement = self._leaks.get(keep, arithmetic(0))
        """The weight of leaving for good before coming back to `keep`."""

    def _priority(self, state: int) -> tuple[int, int]:
        """First goes the state whose removal makes the fewest arrows; of equals, the last in the file."""
        return len(self._before[state]) * len(self._after[state]), -state

    def _remove(self, k: int) -> _Fold:
        after, before = self._after, self._before
        row = after.pop(k)
        self.arithmetic.spend(len(row) * len(before[k]))
        leak = self._leaks.pop(k, None)
        leaving = list(row.values())
        if leak is not None:
            leaving.append(leak)
        total = self.arithmetic.sum(leaving)
        shares = {i: after[i].pop(k) / total for i in sorted(before.pop(k))}
        for j in row:
            before[j].discard(k)
            before[j].update(i for i in shares if i != j)
        for i, share in shares.items():
            for j, weight in row.items():
                if j != i:
                    accumulate(after[i], j, share * weight)
            if leak is not None:
                accumulate(self._leaks, i, share * leak)
        return _Fold(k, total, shares, row)

    def factors(self) -> Weights:
        """The mean visits to each state between two visits to `keep`, each divided by its own scale."""
        return self._unfold({self.keep: self.arithmetic(1)}, {})

    def gathered(self, rewards: Weights) -> FieldElement:
        """The sum of factors() times `rewards`, without forming the factors."""
        rewards = dict(rewards)
        for k, _, shares, _ in self._folds:
            for i, share in shares.items():
                rewards[i] = rewards[i] + share * rewards[k]
        return rewards[self.keep]

    def occupancy(self, start: Weights) -> Weights:
        """With rates as weights: the mean time in each state before leaving for good, from `start`."""
        arriving, direct = dict(start), {}
        for k, total, _, arrows in self._folds:
            if k in arriving:
                direct[k] = arriving[k] / total
                for j, weight in arrows.items():
                    accumulate(arriving, j, direct[k] * weight)
        return self._unfold({self.keep: arriving.get(self.keep, self.arithmetic(0)) / self.leak}, direct)

    def _unfold(self, found: Weights, direct: Weights) -> Weights:
        for k, _, shares, _ in reversed(self._folds):
            through = [found[i] * share for i, share in shares.items()]
            found[k] = self.arithmetic.sum([direct[k], *through] if k in direct else through)
        return found


class FloatReduction:
    """The same reduction for the numbers of a large graph, in floating point."""

    def __init__(
        self, arrows: Mapping[int, Weights], leaks: Weights, keep: int, arithmetic: Arithmetic
    ) -> None:
        from rpgt.algebra.numbers.gth import stationary

        self.arithmetic = arithmetic
        index = {state: k for k, state in enumerate(arrows)}
        every = [(index[i], index[j], weight) for i, row in arrows.items() for j, weight in row.items()]
        if leaks:  # leading them back to `keep` leaves the visits between two of its own as they are
            outside = len(arrows)
            every += [(index[i], outside, leak) for i, leak in leaks.items()]
            every.append((outside, index[keep], arithmetic(1)))
            visits = stationary(len(arrows) + 1, every, [outside])
            self.leak: FieldElement = visits[outside]
        else:
            visits = stationary(len(arrows), every, [])
            self.leak = arithmetic(0)
        # Not scaled to 1 at `keep`, whose share may underflow.
        self._factors = dict(zip(arrows, visits, strict=False))

    def factors(self) -> Weights:
        return self._factors

    def gathered(self, rewards: Weights) -> FieldElement:
        return self.arithmetic.sum(self._factors[state] * reward for state, reward in rewards.items())


def reduced(
    arrows: Mapping[int, Weights], leaks: Weights, keep: int, arithmetic: Arithmetic
) -> Reduction | FloatReduction:
    """Reduce in floating point if the graph is large and that does not overflow; else in `arithmetic`."""
    if is_large(arithmetic, len(arrows), sum(map(len, arrows.values()))):
        try:
            return FloatReduction(arrows, leaks, keep, arithmetic)
        except OverflowError:
            if len(arrows) > MOST_IN_BALLS:
                raise
    return Reduction(arrows, leaks, keep, arithmetic)
