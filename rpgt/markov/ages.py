"""Supplementary variables: what happens while timed clocks age, by matrix-exponential quadrature.

In a group of nodes whose clocks share one age u, with Q the exponential moves that keep it,

    mean time in node y from x   = ∫ exp(Qu)[x,y] · (chance that no clock has fired by u) du
    clock c fires in y from x    = ∫ exp(Qu)[x,y] · (density of c) · (chance that no other has) du

Everything added is positive, so small entries keep their relative accuracy. Where only some of the clocks
run on, `rpgt.markov.survivors` follows them into the next group.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from rpgt.algebra.numbers.arithmetic import Balls
from rpgt.markov.chain import Chain, OutOfReach
from rpgt.markov.distributions import LEVEL, TAIL_SPAN, Array, Distribution
from rpgt.markov.exponential import matrices_after, sums_after

MOST_GROUP = 160
"""The work grows as the fourth power of the nodes; this many take seconds."""
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(14)
"""Exact to degree 27, which reaches rounding error on panels as short as these."""
_PANEL_RATIO = 1.5
"""Of a panel's end to its start, so that every decay rate meets panels of its own scale."""
_MOST_PANELS = 3000
"""For a range of ages whose ratio would overflow."""
_FINE_RATIO = 1.015
"""The same where exp(-rate·u) is followed down to underflow: it then falls by at most e^11 in a panel."""
_DECAY_STARTS, _DECAY_ENDS = 16, 745
"""The values of rate·u between which that is needed. exp(-745) is the smallest float."""
_MEAN_STAYS = np.array([1, 3, 6, 12, 24, 48])
"""Landmarks for a node with rates alone. After the last, exp(-48) = 1e-21 is left."""
_TINY, _HUGE = 1e-300, 1e300
"""Near the limits of a float."""
_SLOWEST = 1e-290
"""A rate whose landmarks are still floats."""
_LOST_TAIL = 1e-11
"""The share of the mean stay that may be lost beyond the last landmark: 1% of the cross-check's tolerance."""


def ladder(first: float, end: float) -> Array:
    """Ages in a constant ratio from `first` to below `end`."""
    first = max(_TINY, first)
    if end / _HUGE < first:
        return first * _PANEL_RATIO ** np.arange(math.log(end / first, _PANEL_RATIO))
    return np.geomspace(first, end, _MOST_PANELS)


class AgeGroup:
    """Nodes of a chain across which the timed clocks run on, all with one age.

    The usual panels resolve the bulk of each law. With `far_tails` they resolve every chance that a float
    can hold, at several times the cost. Each matrix has a row for each of the `entries`, the nodes at which
    the age can begin, and a column for each of the `nodes`.
    """

    def __init__(self, chain: Chain, nodes: list[int], far_tails: bool = False) -> None:
        if len(nodes) > MOST_GROUP:
            raise OutOfReach(f"one clock runs on across more than {MOST_GROUP} states and phases")
        self.nodes, arithmetic = nodes, Balls(chain.model.values)
        self.entries = sorted(set(nodes).intersection(chain.fresh))
        self.clocks = {clock: Distribution(chain.model, clock) for clock in chain.timed[nodes[0]]}
        position, n = {node: k for k, node in enumerate(nodes)}, len(nodes)
        self.rates = np.zeros((n + 1, n + 1))  # the last node stands for having left the group
        for k, node in enumerate(nodes):
            for edge in chain.edges[node]:
                if not edge.clock and not (edge.aged and edge.target == node):
                    column = position.get(edge.target, n) if edge.aged else n
                    self.rates[k, column] += float(arithmetic(edge.weight))
        self.fastest = float(self.rates.sum(axis=1).max())
        marks = [law.landmarks() for law in self.clocks.values()]
        if far_tails:
            marks = [np.union1d(law.landmarks(), law.far_landmarks()) for law in self.clocks.values()]
        marks = marks or [_MEAN_STAYS / max(self.fastest, _SLOWEST)]
        self.end = float(min(times[-1] for times in marks))
        self.landmarks = np.concatenate(marks)
        self.cuts = self._decay_cuts() if far_tails else np.zeros(0)

    def _decay_cuts(self) -> Array:
        """Ages that follow the exponential moves' decay, from the fastest node's to the slowest's."""
        totals = self.rates.sum(axis=1)
        if not self.fastest:
            return np.zeros(0)
        first = _DECAY_STARTS / self.fastest
        last = min(self.end, _DECAY_ENDS / totals[totals > 0].min())
        if last <= first:
            return np.zeros(0)
        panels = math.ceil(min(_MOST_PANELS, math.log(last / first, _FINE_RATIO)))
        return np.geomspace(first, last, panels + 1)

    def presence(self, times: Array) -> Iterator[tuple[slice, Array]]:
        """exp(Qu) at each of the rising times, in batches."""
        for batch, matrices in matrices_after(*self._uniformised(times)):
            yield batch, self._from_entries(matrices)

    def summed_presence(self, times: Array, weights: Array) -> Array:
        """The sum of `presence` over the times, for each row of weights."""
        return self._from_entries(sums_after(*self._uniformised(times), weights))

    def _uniformised(self, times: Array) -> tuple[Array, Array]:
        """The matrix of jumps, and the mean number of them by each time."""
        fastest = self.fastest or 1 / max(self.end, _TINY)
        jump = self.rates / fastest
        np.fill_diagonal(jump, np.maximum(0, 1 - jump.sum(axis=1)))
        return jump, fastest * times

    def _from_entries(self, matrices: Array) -> Array:
        return matrices[:, [self.nodes.index(node) for node in self.entries], :-1]

    def panels(self, end: float, cuts: Array) -> Array:
        """Rising ages from 0 to `end`, between which everything is smooth and changes moderately."""
        first = min(end, self.landmarks.min())
        scale = min(end, float(np.median(self.landmarks)))
        first /= max(1, self.fastest * scale)
        edges = np.unique(np.concatenate([[0, end], self.landmarks, ladder(first, end), cuts]))
        return edges[edges <= end]

    def rule(self, end: float, cuts: Array = ()) -> tuple[Array, Array, dict[str, Array]]:
        """Ages up to `end`, and their weights for time spent and for the firing of each clock.

        No quadrature panel straddles a time in `cuts`.
        """
        end = min(end, self.end)
        times = weights = np.zeros(0)
        if end > 0:
            edges = self.panels(end, cuts)
            half = np.diff(edges)[:, None] / 2
            times, weights = (edges[:-1, None] + half * (1 + _POINTS)).ravel(), (half * _WEIGHTS).ravel()
        at_end = [clock for clock, law in self.clocks.items() if law.fixed == end]
        times, weights = np.append(times, end), np.append(weights, 0)
        tails = {clock: law.survival(times) for clock, law in self.clocks.items()}
        firing = {}
        for clock, law in self.clocks.items():
            own = weights * law.density(times) if law.fixed is None else np.zeros(len(times))
            own[-1] = 1.0 if clock in at_end else 0.0
            firing[clock] = own * math.prod(tails[other] for other in tails if other != clock)
        return times, weights * math.prod(tails.values()), firing

    def totals(self) -> tuple[Array, dict[str, Array]]:
        """The matrices of mean times, which may be infinite, and of firing chances for each clock."""
        times, spent, firing = self.rule(math.inf, self.cuts)
        total = self.summed_presence(times, np.array([spent, *firing.values()]))
        return total[0] + self._beyond_the_end(total[0]), dict(zip(firing, total[1:], strict=True))

    def _beyond_the_end(self, spent: Array) -> Array:
        """The mean times after the last landmark, where they matter.

        Let P(u) be the chance of being in a node at age u. If u·P(u) falls as u^-b, the time after u is
        u·P(u)/b. If it has stopped falling, the time is infinite.
        """
        ages = self.end / TAIL_SPAN ** np.array([2, 1, 0])
        in_all = ages * math.prod(law.survival(ages) for law in self.clocks.values())
        if in_all[-1] <= _LOST_TAIL * spent.sum(axis=1).min():  # a light tail, in any node
            return np.zeros(spent.shape)
        presence = np.concatenate([matrices for _, matrices in self.presence(ages)])
        levels = in_all[:, None, None] * presence
        matters = levels[-1] > _LOST_TAIL * spent.sum(axis=1, keepdims=True)
        with np.errstate(all="ignore"):
            earlier, power = -np.diff(np.log(levels[:, matters]), axis=0) / math.log(TAIL_SPAN)
            falling = power > LEVEL
            beyond = np.zeros(spent.shape)
            beyond[matters] = np.where(falling, levels[-1, matters] / power, math.inf)
            doubt = beyond[matters] * abs(earlier / power - 1)
        if not (doubt <= _LOST_TAIL * (spent + beyond)[matters])[falling].all():
            raise OutOfReach(f"the law of {' or '.join(self.clocks)} has too heavy a tail")
        return beyond
