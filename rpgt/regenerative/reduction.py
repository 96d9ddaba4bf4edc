"""Graph reduction: remove one state at a time, folding its loop into the arrows through it.

Removing k replaces each pair i -> k -> j by an arrow of weight w(i,k)·w(k,j)/S(k), where S(k) is the
total weight that leaves k for other states, leak included. Nothing is subtracted, and scaling a
state's arrows alike changes nothing, so rates serve as well as probabilities. The factors V are
those of the path sums, in at most n³/3 steps.
"""

from __future__ import annotations

import heapq
from collections.abc import Mapping
from typing import NamedTuple

from rpgt.algebra.numbers.arithmetic import MOST_IN_BALLS, Arithmetic, Number, is_large
from rpgt.progress import advance

Weights = dict[int, Number]


class _Fold(NamedTuple):
    state: int
    total: Number
    shares: Weights
    """w(i,k)/S(k) for each state i that led to k when it was removed."""
    arrows: Weights


class Reduction:
    """Removes every state but `keep`. `leaks` are the weights of leaving the graph for good."""

    def __init__(
        self, arrows: Mapping[int, Weights], leaks: Weights, keep: int, arithmetic: Arithmetic
    ) -> None:
        self.keep, self.arithmetic = keep, arithmetic
        self._folds: list[_Fold] = []
        after = {i: {j: w for j, w in row.items() if j != i} for i, row in arrows.items()}
        before: dict[int, set[int]] = {i: set() for i in after}
        for i, row in after.items():
            for j in row:
                before[j].add(i)
        leaks = dict(leaks)

        def cost(state: int) -> tuple[int, int]:
            return len(before[state]) * len(after[state]), -state

        queue = [cost(state) for state in after if state != keep]
        heapq.heapify(queue)
        while queue:
            entry = heapq.heappop(queue)
            k = -entry[1]
            if k not in after or entry != cost(k):
                continue
            row, leak = after.pop(k), leaks.pop(k, None)
            total = arithmetic.sum([*row.values(), *[leak] * (leak is not None)])
            shares = {i: after[i].pop(k) / total for i in sorted(before.pop(k))}
            for j in row:
                before[j].discard(k)
                before[j].update(i for i in shares if i != j)
            for i, share in shares.items():
                target = after[i]
                for j, weight in row.items():
                    if j != i:
                        target[j] = target[j] + share * weight if j in target else share * weight
                if leak is not None:
                    leaks[i] = leaks[i] + share * leak if i in leaks else share * leak
            self._folds.append(_Fold(k, total, shares, row))
            for state in {*shares, *row} - {keep}:
                heapq.heappush(queue, cost(state))
            advance("Reducing the graph", len(self._folds), len(arrows))
        self.leak: Number = leaks.get(keep, arithmetic(0))
        """The weight of leaving for good before coming back to `keep`."""

    def factors(self) -> Weights:
        """The mean visits to each state between two visits to `keep`, each divided by its own scale."""
        return self._unfold({self.keep: self.arithmetic(1)}, {})

    def gathered(self, rewards: Weights) -> Number:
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
                    arriving[j] = arriving[j] + direct[k] * weight if j in arriving else direct[k] * weight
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

        self.arithmetic, index, outside = (
            arithmetic,
            {state: k for k, state in enumerate(arrows)},
            len(arrows),
        )
        every = [(index[i], index[j], weight) for i, row in arrows.items() for j, weight in row.items()]
        if leaks:  # leading them back to `keep` leaves the visits between two of its own as they are
            every += [
                *((index[i], outside, leak) for i, leak in leaks.items()),
                (outside, index[keep], arithmetic(1)),
            ]
        visits = stationary(outside + bool(leaks), every, [outside] * bool(leaks))
        # Not scaled to 1 at `keep`, whose share may underflow.
        self._factors = dict(zip(arrows, visits, strict=False))
        self.leak: Number = visits[outside] if leaks else arithmetic(0)

    def factors(self) -> Weights:
        return self._factors

    def gathered(self, rewards: Weights) -> Number:
        return self.arithmetic.sum(self._factors[state] * reward for state, reward in rewards.items())


def reduced(
    arrows: Mapping[int, Weights], leaks: Weights, keep: int, arithmetic: Arithmetic
) -> Reduction | FloatReduction:
    if is_large(arithmetic, len(arrows), sum(map(len, arrows.values()))):
        try:
            return FloatReduction(arrows, leaks, keep, arithmetic)
        except OverflowError:
            if len(arrows) > MOST_IN_BALLS:
                raise
    return Reduction(arrows, leaks, keep, arithmetic)
