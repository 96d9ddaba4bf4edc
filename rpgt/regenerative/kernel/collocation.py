"""Linear differential equations in the age t of some clocks, solved in floats on panels in log t.

Each node k holds a function x_k(t), and x_0(0) = 1. Nodes come in blocks, and links lead to later blocks:

    x'(t) = x(t)·Q + Σ over links of weight·x_source(t)·(a product of densities and survival functions)

Q holds a block's constant rates. Radau collocation takes them however fast they are. No hazard appears,
so nothing is infinite where a law ends. All panels are halved until every wanted integral has settled.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from rpgt.regenerative.kernel.law_curves import Curves

_NODES = 14
"""In each panel. The rule is then of order 27."""
_SETTLED = 2e-11
"""The relative change on halving that is accepted. The finer result is far better than that."""
_UNDERFLOW = 1e-280
_MOST_HALVINGS = 6
_EARLIEST, _LATEST = 1e-300, 1e250
"""Panels that reach past the second were ended by the range of floats, and not by the laws."""
_GROWTH = 1.6
"""Away from the times at which things happen, each cut is this many times as far off in log t."""
_DECAY_MARKS = (0.1, 0.4, 1.5, 5, 15, 40, 100, 300, 750)
"""Values of rate·t at which to cut: from where exp(-rate·t) starts to fall until it underflows."""
_EVEN_DECAY_MARKS = range(10, 750, 10)
_CLOSEST = 0.05
"""In log t. Marks closer than this are one cut, unless they are one law's own."""
_INSIDE = 1 - 2.0**-50
"""Keeps a panel's last node short of a jump at its end."""


class Term(NamedTuple):
    """weight·x_source(t), times the density of `firing` and the survival functions of `surviving`."""

    source: int
    weight: float
    firing: str | None
    surviving: tuple[str, ...]


class Block(NamedTuple):
    nodes: list[int]
    rates: list[list[float]]
    """The constant rates between its nodes, with 0 on the diagonal."""
    leaks: list[float]
    """Each node's total constant rate of leaving the block."""


class System(NamedTuple):
    blocks: list[Block]
    links: Mapping[int, list[Term]]
    """What flows into each node from earlier blocks."""
    curves: Mapping[str, Curves]
    fixed: Mapping[str, float]
    """The clocks that have a fixed time, in place of curves."""
    corners: list[float]
    """The times at which a density or a survival function jumps."""


def integrals(system: System, wanted: list[Term]) -> list[float] | None:
    """The integral of each term over all t, or None if they do not settle."""
    cuts, before = _first_cuts(system), None
    for _ in range(_MOST_HALVINGS + 1):
        with np.errstate(all="ignore"):
            mesh = _Mesh(system, cuts)
            found = np.array([mesh.integral(term) for term in wanted])
        if np.isnan(found).any():
            return None
        if before is not None and (abs(found - before) <= _SETTLED * abs(found) + _UNDERFLOW).all():
            return np.maximum(found, 0).tolist()
        cuts, before = np.union1d(cuts, np.sqrt(cuts[:-1]) * np.sqrt(cuts[1:])), found
    return None


def _first_cuts(system: System) -> NDArray:
    corners = [t for t in system.corners if t > 0]
    own = [[t for t in law.marks if t > 0] for law in system.curves.values()]
    rates = {leak + sum(row) for b in system.blocks for row, leak in zip(b.rates, b.leaks, strict=True)}
    rates |= {leak for block in system.blocks for leak in block.leaks}
    delays = _spaced([x / rate for rate in rates if rate > 0 for x in _DECAY_MARKS], math.log(2))
    # After a corner the exponential terms start anew, on their own scale.
    fresh = [corner + delay for corner in corners for delay in delays if delay < corner]
    cuts = {*corners, *fresh, *delays}
    # A corner may be reached only far out in a decay, which must then keep its relative accuracy.
    for rate in _spaced([rate for rate in rates if rate > 0], math.log(2)):
        cuts.update(x / rate for x in _EVEN_DECAY_MARKS if x / rate < max(corners, default=0))
    for marks in own:
        closest = _CLOSEST * _gap(marks)
        cuts.update(t for t in marks if not any(abs(t / cut - 1) < closest for cut in cuts))
    end = max([*corners, *(marks[-1] for marks in own)])
    marked = [_EARLIEST, *sorted(t for t in cuts if _EARLIEST < t < end), end]
    filled = list(marked)
    for low, high in pairwise(map(math.log, marked)):
        distance = 1.0
        while distance < (high - low) / 2:
            filled.append(math.exp(high - distance))
            if low > math.log(_EARLIEST):
                filled.append(math.exp(low + distance))
            distance *= _GROWTH
    return np.unique(filled)


def _gap(marks: list[float]) -> float:
    """The least distance in log t between a law's marks, and at most 1."""
    return min([1.0, *(math.log(b) - math.log(a) for a, b in pairwise(marks))])


def _spaced(times: list[float], gap: float) -> list[float]:
    """Enough of the times to leave none further than `gap` in log t from one that is kept."""
    kept: list[float] = []
    for t in sorted(times):
        if not kept or math.log(t / kept[-1]) > gap:
            kept.append(t)
    return kept


@cache
def _radau() -> tuple[NDArray, NDArray, NDArray]:
    """The nodes in (0, 1], their weights, and the matrix that differentiates a polynomial that is 0 at 0."""
    series = np.append(np.zeros(_NODES - 1), [-1, 1])  # the difference of two Legendre polynomials
    x = np.sort(legendre.legroots(series).real)
    x -= legendre.legval(x, series) / legendre.legval(x, legendre.legder(series))  # Newton, for the last bits
    x[-1] = 1
    antiderivatives = legendre.legval(x, legendre.legint(np.eye(_NODES), lbnd=-1)).T / 2
    integrate = antiderivatives @ np.linalg.inv(legendre.legvander(x, _NODES - 1))
    return (x + 1) / 2, integrate[-1], np.linalg.inv(integrate)


class _Mesh:
    """The solution on one set of panels. Arrays have a row for each panel and a column for each node."""

    def __init__(self, system: System, cuts: NDArray) -> None:
        self.system = system
        nodes, self._weights, self._differentiate = _radau()
        low, high = cuts[:-1, None], cuts[1:, None]
        widths = np.log(high / low)
        times = np.minimum(low * np.exp(widths * nodes), high * _INSIDE)
        self._ends = cuts[1:]
        self._stretch = times * widths
        """dt, for a unit of the panel's own variable."""
        self._survival = {clock: (times < end).astype(float) for clock, end in system.fixed.items()}
        self._density = {}
        for clock, law in system.curves.items():
            alive = times <= law.marks[-1]
            self._survival[clock], self._density[clock] = np.zeros_like(times), np.zeros_like(times)
            self._survival[clock][alive] = list(map(law.survival, times[alive].tolist()))
            self._density[clock][alive] = list(map(law.density, times[alive].tolist()))
        self._x: dict[int, NDArray] = {}
        for block in system.blocks:
            self._solve(block)

    def integral(self, term: Term) -> float:
        flow, jumps = self._flow([term])
        total = float((flow @ self._weights).sum() + jumps.sum())
        if self._ends[-1] > _LATEST and flow[-1, -1] > _SETTLED * total:
            return math.nan  # the tail is too heavy: the integral is infinite, or goes on beyond floats
        return total

    def _flow(self, terms: list[Term]) -> tuple[NDArray, NDArray]:
        """The sum of the terms times dt, and what fixed times add at the end of each panel."""
        flow, jumps = np.zeros_like(self._stretch), np.zeros_like(self._ends)
        for source, weight, firing, surviving in terms:
            value = weight * self._x[source]
            for clock in surviving:
                value = value * self._survival[clock]
            if firing is None:
                flow += value * self._stretch
            elif firing in self.system.fixed:
                jumps += np.where(self._ends == self.system.fixed[firing], value[:, -1], 0)
            else:
                flow += value * (self._density[firing] * self._stretch)
        return flow, jumps

    def _solve(self, block: Block) -> None:
        """The last node's equation is replaced by the sum of all, in which the inner rates cancel exactly.

        Otherwise rounding would act as a leak from a circuit that is run many times.
        """
        size, rates, leaks = len(block.nodes), np.array(block.rates), np.array(block.leaks)
        flows, jumps = zip(*(self._flow(self.system.links.get(k, [])) for k in block.nodes), strict=True)
        summing = np.eye(size)
        summing[-1] = 1
        generator = rates.T - np.diag(rates.sum(axis=1) + leaks)
        generator[-1] = -leaks
        inflow, jump = np.stack(flows, axis=-1) @ summing.T, np.stack(jumps, axis=-1)
        slopes, moves = np.kron(self._differentiate, summing), np.kron(np.eye(_NODES), generator)
        x = np.empty_like(inflow)
        now = np.array([1.0 if k == 0 else 0.0 for k in block.nodes])
        for panel, stretch in enumerate(self._stretch):
            matrix = slopes - np.repeat(stretch, size)[:, None] * moves
            change = (inflow[panel] + np.outer(stretch, generator @ now)).ravel()
            scale = abs(matrix).max(axis=1)
            x[panel] = now + np.linalg.solve(matrix / scale[:, None], change / scale).reshape(_NODES, size)
            now = x[panel, -1] + jump[panel]
        self._x.update({k: x[:, :, column] for column, k in enumerate(block.nodes)})
