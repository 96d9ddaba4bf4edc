"""Follows the clocks that run on, with their common age, when others fire or are dropped.

Write the chance of being in a node at age u as y(u) times the survival of each of the node's clocks. In the
group where the age began, y = exp(Qu). A later group has fewer clocks, and there

    y'(u) = y(u)·Q + Σ (y of the move's source) · (its weight) · (density of the clock that fires, if any)
                       · (survival of each other clock that the move drops)

summed over the moves into the group. A fixed time has a jump in place of a density. No hazard appears, so y
stays between 0 and 1 even where a hazard is infinite. Clocks are only ever lost, so the groups are solved
in turn, from the most clocks to the fewest.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from rpgt.algebra.numbers.arithmetic import Balls
from rpgt.diagram.reachability import reach
from rpgt.markov import collocation
from rpgt.markov.ages import AgeGroup, ladder
from rpgt.markov.chain import Chain, OutOfReach
from rpgt.markov.distributions import Array

_BATCH_ENTRIES = 2_000_000
"""16 MB of polynomials at a time."""
_MOST_ENTRIES = 30_000_000
"""240 MB for y over all the groups that one age passes through."""


class Survivors(AgeGroup):
    """A group as it is reached by an age that began in another. `follow` must be called first."""

    def follow(self, entries: list[int], edges: Array, inflow: Array, jumps: Array) -> Array:
        """Solve for y, and return it at the collocation points."""
        self.entries, self._edges = entries, edges
        self._values = collocation.solve(edges, self.rates, inflow, jumps)
        return self._values

    def panels(self, end: float, cuts: Array) -> Array:
        edges = np.unique(np.concatenate([[end], self._edges, cuts]))
        return edges[edges <= end]

    def presence(self, times: Array) -> Iterator[tuple[slice, Array]]:
        """y at each of the times, in batches."""
        batch = max(1, _BATCH_ENTRIES // self._values[0].size)
        for first in range(0, len(times), batch):
            some = times[first : first + batch]
            yield slice(first, first + len(some)), collocation.interpolated(self._edges, self._values, some)

    def summed_presence(self, times: Array, weights: Array) -> Array:
        return np.sum([np.tensordot(weights[:, batch], y, 1) for batch, y in self.presence(times)], axis=0)


def aged_groups(chain: Chain, far_tails: bool = False) -> Iterator[AgeGroup]:
    """Each group in which an age can begin, and then each group that this age can reach."""
    groups, fresh = chain.age_groups(), set(chain.fresh)
    group_of = {node: k for k, nodes in enumerate(groups) for node in nodes}
    onward = [{group_of[e.target] for i in nodes for e in chain.edges[i] if e.aged} for nodes in groups]
    for k, nodes in enumerate(groups):
        if fresh.isdisjoint(nodes):
            continue
        origin = AgeGroup(chain, nodes, far_tails)
        yield origin
        later = [Survivors(chain, groups[j], far_tails) for j in reach([k], onward.__getitem__) if j != k]
        if later:
            later.sort(key=lambda group: -len(group.clocks))
            _follow(chain, origin, later)
            yield from later


def _common_panels(origin: AgeGroup, later: list[Survivors]) -> Array:
    """Panels that suit every group. Fast moves get short ones again after each sudden change."""
    groups = [origin, *later]
    end, fastest = max(group.end for group in later), max(group.fastest for group in groups)
    first = min(end, origin.landmarks.min())
    marks = [np.array([0, end]), origin.landmarks, *(group.cuts for group in groups)]
    marks.append(ladder(first / max(1, fastest * float(np.median(origin.landmarks))), end))
    for law in origin.clocks.values():
        for age in law.breaks():
            if fastest * age > 1:
                marks.append(age + ladder(1 / fastest, 2 * age))
    edges = np.unique(np.concatenate(marks))
    edges = edges[edges <= end]
    # A polynomial needs shorter panels to interpolate than to integrate.
    return np.union1d(edges, edges[:-1] + np.diff(edges) / 2)


def _follow(chain: Chain, origin: AgeGroup, later: list[Survivors]) -> None:
    arithmetic, edges = Balls(chain.model.values), _common_panels(origin, later)
    ages, rows = collocation.points(edges), len(origin.entries)
    if ages.size * rows * sum(len(group.nodes) for group in (origin, *later)) > _MOST_ENTRIES:
        raise OutOfReach("its clocks run on together across too many states and phases")
    laws = origin.clocks
    tails = {clock: law.survival(ages) for clock, law in laws.items()}
    densities = {clock: law.density(ages) for clock, law in laws.items() if law.fixed is None}
    at_origin = np.concatenate([matrices for _, matrices in origin.presence(ages.ravel())])
    present = {node: at_origin[..., k].reshape(*ages.shape, rows) for k, node in enumerate(origin.nodes)}
    for group in later:
        position = {node: k for k, node in enumerate(group.nodes)}
        inflow = np.zeros((*ages.shape, rows, len(position)))
        jumps = np.zeros((len(ages), rows, len(position)))
        arrivals = [(i, e) for i in present for e in chain.edges[i] if e.aged and e.target in position]
        for source, edge in arrivals:
            dropped = [c for c in chain.timed[source] if c != edge.clock and c not in edge.aged]
            weight = np.full(ages.shape, float(arithmetic(edge.weight))) * math.prod(
                tails[c] for c in dropped
            )
            flow, column = weight[..., None] * present[source], position[edge.target]
            if edge.clock is None:
                inflow[..., column] += flow
            elif edge.clock in densities:
                inflow[..., column] += flow * densities[edge.clock][..., None]
            else:
                ending = edges[1:] == laws[edge.clock].fixed
                jumps[ending, :, column] += flow[ending, -1]
        solved = group.follow(origin.entries, edges, inflow, jumps)
        present |= {node: solved[..., k] for node, k in position.items()}
