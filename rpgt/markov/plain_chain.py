"""The balance equations of a large model without clocks, set up and verified on whole arrays.

Such a model is its own chain. Sparse LU solves it where that is quick and provably accurate. Otherwise
the elimination is the one that RPGT uses, so it runs in another order, and its answer is put back into
every equation.
Each method gives None for what it does not cover or cannot verify, which is then left to `Balance`.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from flint import arb
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from rpgt.algebra.numbers.arithmetic import Arithmetic, is_large
from rpgt.algebra.numbers.gth import stationary_of
from rpgt.diagram.model import Model
from rpgt.diagram.rate_table import RateTable, rate_table
from rpgt.diagram.rewards import Reward
from rpgt.markov.balance import NEGLIGIBLE_FLOW, RESIDUAL
from rpgt.markov.bounded_lu import bounded_stationary

_LEAST_FLOOR = 1e-300
"""The imbalance that is overlooked must lie well above what underflow can do to a flow."""


def _is_balanced(moves: RateTable, x: np.ndarray) -> bool:
    """Whether the flow into each node equals the flow out of it. No entry of x is above 1."""
    flows = x[moves.sources] * (moves.rates / moves.rates.max())
    into, out_of = np.bincount(moves.targets, flows, len(x)), np.bincount(moves.sources, flows, len(x))
    floor = out_of.max() * NEGLIGIBLE_FLOW
    return bool(floor > _LEAST_FLOOR and (abs(into - out_of) <= RESIDUAL * out_of + floor).all())


def _by_elimination(moves: RateTable, rates: sparse.csr_array, watched: list[int]) -> list[arb] | None:
    try:
        x = stationary_of(rates, watched, backwards=True)
    except OverflowError:
        return None
    return x.balls() if _is_balanced(moves, x.floats()) else None


class PlainChain:
    """Covers a chain that can return to its first node from every node that it reaches."""

    def __init__(self, model: Model, arithmetic: Arithmetic) -> None:
        self.model, self.arithmetic = model, arithmetic
        self._moves = rate_table(model, arithmetic)

    def _solve(self, moves: RateTable, first: int, watched: list[int]) -> dict[int, arb] | None:
        """x at each node that `first` leads to. They are numbered breadth first, so `first` is 0."""
        size = len(self.model.states) + 1
        nodes = breadth_first_order(moves.matrix(size), first, return_predecessors=False)
        number = np.full(size, -1)
        number[nodes] = np.arange(len(nodes))
        moves = moves.only(number[moves.sources] >= 0)
        moves = RateTable(number[moves.sources], number[moves.targets], moves.rates)
        if not is_large(self.arithmetic, len(nodes), len(moves.rates)):
            return None
        rates = moves.matrix(len(nodes))
        if len(breadth_first_order(rates.T, 0, return_predecessors=False)) < len(nodes):
            return None
        quick = bounded_stationary(rates, int(number[self.model.initial]), watched)
        x = _by_elimination(moves, rates, watched) if quick is None else map(arb, quick.tolist())
        return None if x is None else dict(zip(nodes.tolist(), x, strict=True))

    def time_to_failure(self) -> arb | None:
        """A further node stands for all the failed states, and feeds the initial state at rate 1."""
        if self._moves is None:
            return None
        outside = len(self.model.states)
        node = np.arange(outside)
        node[list(self.model.failed)] = outside
        sources, targets, rates = self._moves.only(node[self._moves.sources] != outside)
        fed = RateTable(np.r_[outside, sources], np.r_[self.model.initial, node[targets]], np.r_[1.0, rates])
        x = self._solve(fed, outside, watched=[0])
        if x is None:
            return None
        supply = x.pop(outside)
        return self.arithmetic.sum(x.values()) / supply

    @cached_property
    def _times(self) -> tuple[dict[int, arb], arb] | None:
        """The long-run time in each state up to a factor, and the total."""
        x = None if self._moves is None else self._solve(self._moves, self.model.initial, watched=[])
        return None if x is None else (x, self.arithmetic.sum(x.values()))

    def long_run(self, reward: Reward) -> arb | None:
        if self._times is None:
            return None
        (times, total), number = self._times, self.arithmetic
        terms = [
            number(rate) * number.sum(times[state] for state in states if state in times)
            for rate, states in reward.runs()
        ]
        for state in {source for source, _ in reward.arrows if source in times}:
            counted = (move for move in self.model.moves_from[state] if move[:2] in reward.arrows)
            terms += [times[state] * number(move.weight) for move in counted]
        return number.sum(terms) / total
