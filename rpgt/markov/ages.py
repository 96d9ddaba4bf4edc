"""Supplementary variables: what happens while timed clocks age, by matrix-exponential quadrature.

In a group of nodes whose clocks share one age u, with Q the exponential moves that keep it,

    mean time in node y from x   = ∫ exp(Qu)[x,y] · (chance that no clock has fired by u) du
    clock c fires in y from x    = ∫ exp(Qu)[x,y] · (density of c) · (chance that no other has) du

Everything added is positive, so small entries keep their relative accuracy.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from rpgt.algebra.numbers.arithmetic import Balls
from rpgt.markov.chain import Chain, OutOfReach
from rpgt.markov.distributions import Array, Distribution

MOST_GROUP = 160
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(14)


class Group:
    def __init__(self, chain: Chain, nodes: list[int]) -> None:
        if len(nodes) > MOST_GROUP:
            raise OutOfReach(f"one clock runs on across more than {MOST_GROUP} states and phases")
        self.nodes, arithmetic = nodes, Balls(chain.model.values)
        self.clocks = {clock: Distribution(chain.model, clock) for clock in chain.timed[nodes[0]]}
        position, n = {node: k for k, node in enumerate(nodes)}, len(nodes)
        self._rates = np.zeros((n + 1, n + 1))  # the last node stands for having left the group
        for k, node in enumerate(nodes):
            for edge in chain.edges[node]:
                if not edge.clock and not (edge.aged and edge.target == node):
                    self._rates[k, position[edge.target] if edge.aged else n] += float(
                        arithmetic(edge.weight)
                    )
        self.fastest = float(self._rates.sum(axis=1).max())
        marks = [law.landmarks() for law in self.clocks.values()]
        marks = marks or [np.array([1, 3, 6, 12, 24, 48]) / max(self.fastest, 1e-290)]  # rates alone
        self.end = float(min(times[-1] for times in marks))
        self.landmarks = np.concatenate(marks)

    def presence(self, times: Array) -> Iterator[tuple[slice, Array]]:
        """exp(Qu) at each of the rising times, in batches: uniformise a short step, then square."""
        n, fastest = len(self.nodes), self.fastest or 1 / max(self.end, 1e-300)
        jump = self._rates / fastest
        jump[np.diag_indices(n + 1)] = np.maximum(0, 1 - jump.sum(axis=1))
        powers = [np.eye(n + 1)]
        for k in range(1, n + 20):
            powers.append(powers[-1] @ jump / k)
        series, batch = np.array(powers), max(1, 2_000_000 // (n + 1) ** 2)
        for first in range(0, len(times), batch):
            some = times[first : first + batch]
            halvings = np.maximum(0, np.frexp(fastest * some)[1])
            result = np.tensordot(
                np.ldexp(fastest * some, -halvings)[:, None] ** np.arange(len(series)), series, 1
            )
            result /= result.sum(axis=2, keepdims=True)
            for done in range(halvings.max()):
                rest = result[np.searchsorted(halvings, done, side="right") :]
                rest[:] = rest @ rest
                rest /= rest.sum(axis=2, keepdims=True)  # or rounding errors would double each time
            yield slice(first, first + len(some)), result[:, :n, :n]

    def rule(self, end: float, cuts: Array = ()) -> tuple[Array, Array, dict[str, Array]]:
        """Ages up to `end`, and their weights for time spent and for the firing of each clock.

        No quadrature panel straddles a time in `cuts`.
        """
        end = min(end, self.end)
        times = weights = np.zeros(0)
        if end > 0:
            first = min(end, self.landmarks.min())
            scale = min(end, float(np.median(self.landmarks)))
            first = max(1e-300, first / max(1, self.fastest * scale))
            ladder = (
                first * 1.5 ** np.arange(math.log(end / first, 1.5))
                if end / first < 1e300
                else np.geomspace(first, end, 3000)
            )
            edges = np.unique(np.concatenate([[0, end], self.landmarks, ladder, cuts]))
            edges = edges[edges <= end]
            half = np.diff(edges)[:, None] / 2
            times, weights = (edges[:-1, None] + half * (1 + _POINTS)).ravel(), (half * _WEIGHTS).ravel()
        at_end = [clock for clock, law in self.clocks.items() if law.fixed == end]
        times, weights = np.append(times, end), np.append(weights, 0)
        tails = {clock: law.survival(times) for clock, law in self.clocks.items()}
        firing = {}
        for clock, law in self.clocks.items():
            own = weights * law.density(times) if law.fixed is None else np.zeros(len(times))
            own[-1] = clock in at_end
            firing[clock] = own * math.prod(tails[other] for other in tails if other != clock)
        return times, weights * math.prod(tails.values()), firing

    def totals(self) -> tuple[Array, dict[str, Array]]:
        """The matrices of mean times, and of firing chances for each clock."""
        times, spent, firing = self.rule(math.inf)
        weights = np.array([spent, *firing.values()])
        total = sum(np.tensordot(weights[:, batch], matrices, 1) for batch, matrices in self.presence(times))
        assert isinstance(total, np.ndarray)
        return total[0], dict(zip(firing, total[1:], strict=True))
