"""The measures of a large model without clocks, by reduction on whole arrays.

Every state is regenerative and each period is one stay. With rates as weights every scaled length is 1,
so the formulas of `measures` need only the weights x that the reduction gives:

    long run = Σ x(i)·reward(i) / Σ x(i)
    MTSF     = Σ x(i) / x(failure),  with failure led back to the initial state at rate 1

Each method gives None for what it does not cover, which is then solved period by period.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from flint import arb
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components

from rpgt.algebra.numbers.arithmetic import Arithmetic, is_large
from rpgt.algebra.numbers.gth import stationary_of
from rpgt.diagram.model import Model
from rpgt.diagram.rate_table import RateTable, rate_table
from rpgt.diagram.rewards import Reward


class RatesOnly:
    """Covers a graph in which all the states that can be reached lead to each other."""

    def __init__(self, model: Model, arithmetic: Arithmetic) -> None:
        self.model, self.arithmetic = model, arithmetic
        self._table = rate_table(model, arithmetic)

    def _weights(self, graph: sparse.csr_array, watch_last: bool) -> dict[int, arb] | None:
        states = np.sort(breadth_first_order(graph, self.model.initial, return_predecessors=False))
        if watch_last and states[-1] != graph.shape[0] - 1:
            return None
        part = graph[states][:, states]
        if not is_large(self.arithmetic, len(states), part.nnz):
            return None
        if connected_components(part, connection="strong", return_labels=False) > 1:
            return None
        try:
            found = stationary_of(part, [len(states) - 1] if watch_last else [])
        except OverflowError:
            return None
        return dict(zip(states.tolist(), found.balls(), strict=True))

    def mtsf(self) -> arb | None:
        if self._table is None:
            return None
        failure, failed = len(self.model.states), list(self.model.failed)
        moves = self._table.only(~np.isin(self._table.sources, failed))
        closed = RateTable(
            np.append(moves.sources, failure),
            np.append(np.where(np.isin(moves.targets, failed), failure, moves.targets), self.model.initial),
            np.append(moves.rates, 1.0),
        )
        weights = self._weights(closed.matrix(failure + 1), watch_last=True)
        if weights is None:
            return None
        escape = weights.pop(failure)
        return self.arithmetic.sum(weights.values()) / escape

    @cached_property
    def _cycle(self) -> tuple[dict[int, arb], arb] | None:
        """The weights of the whole graph, and their sum."""
        if self._table is None:
            return None
        weights = self._weights(self._table.matrix(len(self.model.states)), watch_last=False)
        return None if weights is None else (weights, self.arithmetic.sum(weights.values()))

    def long_run(self, reward: Reward) -> arb | None:
        if self._cycle is None:
            return None
        weights, length = self._cycle
        earned = [
            self.arithmetic(rate) * self.arithmetic.sum(weights[i] for i in states if i in weights)
            for rate, states in reward.runs()
        ]
        for i, j in sorted(reward.arrows):
            if i in weights:
                moves = self.model.moves_from[i]
                earned += [weights[i] * self.arithmetic(move.weight) for move in moves if move.target == j]
        return self.arithmetic.sum(earned) / length
