"""The Markov renewal equations in time, for clocks that are not phase-type.

With f(i,t) the mean reward at time t after a fresh entry into node i,

    f(i,t) = e(i,t) + sum over j of ∫ f(j,t-u) dK(i,j,u)

where K is the distribution of the next fresh entry and e the reward if there has been none. Fixed
times put jumps and kinks into f, which defeat numerical Laplace inversion. Here f is a polynomial
on each cell of a grid that has every fixed time on a cell boundary, so jumps are exact (a
discontinuous Galerkin method). The cells are coupled by a convolution, solved by FFT. The grid is
halved until two solutions agree.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from rpgt.algebra.numbers.arithmetic import Balls
from rpgt.markov.ages import AgeGroup
from rpgt.markov.chain import Chain, OutOfReach
from rpgt.markov.distributions import Array
from rpgt.markov.survivors import aged_groups
from rpgt.progress import advance

ACCURACY = 1e-9
"""The absolute error aimed at."""
WORST_ACCURACY = 1e-4
"""The largest that is still reported: too small to see on a plot."""
_ORDER = 6
"""Coefficients of the polynomial in each cell."""
_FIRST_CELLS, _FEWEST_CELLS, _MOST_CELLS = 64, 16, 200_000
"""The usual first grid, the least that leaves room to halve a coarse one twice, and a limit on time."""
_MOST_ENTRIES, _BATCH_ENTRIES = 10_000_000, 500_000
"""Limits on memory: for the kernel, and for the systems that are solved at once."""
_DAMPING, _PADDING = 1e-12, 4
"""What wraps round in the FFT is damped by 1e-12. On a fourfold length, undoing that costs only 3 digits."""
_BAND, _SERVED = 32, 4
"""A grid is tried for times down to 1/32 of its horizon. Below 1/4, those that it fails get a finer one."""
_SHORTEST_HORIZON = 1e-200
"""Gives t = 0 a grid."""
_LARGEST_DENOMINATOR = 10**6
"""Fixed times in a ratio that needs more have no common step that a grid could use."""
_CELLS_TO_RESOLVE = 8
"""A grid that is not aligned needs this many cells to a fixed time."""
_ROUNDS_TO_SETTLE = 8
"""Ripples are looked for only after this many of the longest fixed time."""
_ALIGNED_SHARE = 0.9
"""Of the finest grid, which leaves some cells spare."""
_PROBES, _TREND_DEGREE = 300, 16
"""Ripples are what a polynomial of this degree leaves unexplained at so many times."""
_ON_BOUNDARY = 1e-9
"""A time this share of a cell before a boundary is on it, but for rounding."""


def _basis(x: Array, order: int = _ORDER) -> Array:
    """The orthonormal Legendre polynomials on [0, 1], along a new last axis."""
    return legendre.legvander(2 * x - 1, order - 1) * np.sqrt(2 * np.arange(order) + 1)


@cache
def _shifts() -> tuple[Array, Array]:
    """How a delay by a fraction of a cell maps a cell's polynomial into that cell, and into the next.

    Each is polynomial in the fraction, and is returned as its Legendre coefficients.
    """
    points, weights = legendre.leggauss(2 * _ORDER)
    points, weights = (points + 1) / 2, weights / 2

    def overlap(low: float, high: float, shift: float) -> Array:
        x = low + (high - low) * points
        return (high - low) * (_basis(x).T * weights) @ _basis(x - shift)

    analysis = _basis(points, 2 * _ORDER).T * weights
    same = np.tensordot(analysis, [overlap(delay, 1, delay) for delay in points], 1)
    return same, np.tensordot(analysis, [overlap(0, delay, delay - 1) for delay in points], 1)


class Renewal:
    def __init__(self, chain: Chain, start: Array, earned: Array) -> None:
        self.chain, self.arithmetic = chain, Balls(chain.model.values)
        # A reward of 1 everywhere must give 1 at all times, which measures the rounding error.
        self.earned = np.column_stack([earned, np.ones(len(earned))])
        untimed = [[node] for node, clocks in enumerate(chain.timed) if not clocks]
        fresh = chain.fresh
        self.index, self.start = {node: k for k, node in enumerate(fresh)}, start[fresh]
        self.most_cells = min(_MOST_CELLS, _MOST_ENTRIES // (len(fresh) * _ORDER) ** 2)
        if self.most_cells < _FEWEST_CELLS:
            raise OutOfReach("it has too many states for a law that is not phase-type")
        self._ripples: dict[float, float] = {}
        self.groups = [*aged_groups(chain), *(AgeGroup(chain, nodes) for nodes in untimed)]
        ends = [
            end for law in chain.model.laws.values() for end in law.support() if end.is_finite is not False
        ]
        self.fixed_times = [float(self.arithmetic(end)) for end in ends if end != 0]

    def at(self, times: Array) -> tuple[Array, float]:
        """Raises OutOfReach if the error stays above WORST_ACCURACY."""
        values, errors = np.zeros(len(times)), np.full(len(times), math.inf)
        left = np.ones(len(times), dtype=bool)
        while left.any():  # a band of late times at once; earlier ones may need a finer grid of their own
            horizon = times[left].max()
            band = left & (times >= horizon / _BAND)
            values[band], errors[band] = self._refined(times[band], max(horizon, _SHORTEST_HORIZON))
            left &= (errors > ACCURACY) & (times < horizon / _SERVED)
        if not errors.max(initial=0) <= WORST_ACCURACY:
            raise OutOfReach(
                f"t = {times[errors.argmax()]:g} is too late, for a system that changes so fast, to be "
                f"solved to within {WORST_ACCURACY:g}"
            )
        return np.clip(values, 0, 1), float(errors.max(initial=0))

    def _first_step(self, horizon: float) -> tuple[float, float]:
        """A step that divides every fixed time if the grid allows, and the error of doing without."""
        step = horizon / min(_FIRST_CELLS, self.most_cells // 4)
        fixed = [Fraction(f"{time:.12g}") for time in self.fixed_times if time <= horizon + 2 * step]
        if not fixed:
            return step, 0
        ratios = ((time / min(fixed)).limit_denominator(_LARGEST_DENOMINATOR) for time in fixed)
        unit = float(min(fixed) / math.lcm(*(ratio.denominator for ratio in ratios)))
        finest = self.most_cells / 2 - 2  # leaves room to halve the step once
        if horizon / unit < finest:
            return unit / max(1, math.floor(unit / step)), 0
        if horizon < finest / _CELLS_TO_RESOLVE * min(fixed):
            return horizon / finest, 0
        # Cells longer than a fixed time would hide its ripples from both grids. They serve only if the
        # ripples have died out by the time that an aligned grid reaches.
        aligned = _ALIGNED_SHARE * finest * unit
        if aligned < _ROUNDS_TO_SETTLE * max(fixed):
            return math.nan, math.inf
        if aligned not in self._ripples:
            # Spread over the last quarter by an irrational stride, which no ripple can keep time with.
            probes = aligned * (1 - (np.arange(1, _PROBES) * math.sqrt(2)) % 1 / 4)
            values = self._values(probes, unit)[0]
            self._ripples[aligned] = abs(
                legendre.Legendre.fit(probes, values, _TREND_DEGREE)(probes) - values
            ).max()
        return step, self._ripples[aligned]

    def _values(self, times: Array, step: float) -> Array:
        cell = np.floor(times / step + _ON_BOUNDARY).astype(int)
        return np.einsum("ta,tar->rt", _basis(times / step - cell), self._solve(step, cell.max() + 1)[cell])

    def _refined(self, times: Array, horizon: float) -> tuple[Array, Array]:
        step, ripple = self._first_step(horizon)
        coarse = None
        values, errors = np.zeros(len(times)), np.full(len(times), math.inf)
        while horizon / step < self.most_cells and errors.max() > ACCURACY:
            advance("Solving the renewal equations", math.log(horizon / step), math.log(self.most_cells))
            values, one = self._values(times, step)
            if coarse is not None:
                errors = abs(values - coarse) + abs(one - 1)
            step, coarse = step / 2, values
        return values, errors + ripple

    def _solve(self, step: float, cells: int) -> Array:
        """The coefficients of f from the start, by cell, order and reward."""
        from scipy import fft

        kernel, local = self._moments(step, cells)
        n, size = len(self.index), fft.next_fast_len(_PADDING * cells, real=True)
        damping = _DAMPING ** (np.arange(cells) / size)
        kernel = fft.rfft(kernel * damping[:, None, None, None], size, axis=0)
        local = fft.rfft(local * damping[:, None, None, None], size, axis=0).reshape(-1, n * _ORDER, 2)
        delay = _DAMPING ** (1 / size) * np.exp(-2j * np.pi * np.arange(len(local)) / size)
        same, following = _shifts()
        solved = np.empty((len(local), _ORDER, 2), dtype=complex)
        batch = 1 + _BATCH_ENTRIES // (n * _ORDER) ** 2
        for first in range(0, len(local), batch):
            part = slice(first, first + batch)
            blocks = np.tensordot(kernel[part], same, 1)
            blocks += np.tensordot(kernel[part] * delay[part, None, None, None], following, 1)
            system = np.eye(n * _ORDER) - blocks.transpose(0, 1, 3, 2, 4).reshape(-1, n * _ORDER, n * _ORDER)
            every = np.linalg.solve(system, local[part]).reshape(-1, n, _ORDER, 2)
            solved[part] = np.einsum("i,fiar->far", self.start, every)
        return fft.irfft(solved, size, axis=0)[:cells] / damping[:, None, None]

    def _moments(self, step: float, cells: int) -> tuple[Array, Array]:
        """The Legendre moments of dK, and the coefficients of e, in each cell."""
        n = len(self.index)
        kernel, local = np.zeros((cells, n, n, 2 * _ORDER)), np.zeros((cells, n, _ORDER, 2))
        for group in self.groups:
            rows = [self.index[node] for node in group.entries]
            # Half a cell more, so that a fixed time on the last boundary is not cut off by rounding.
            ages, spent, firing = group.rule((cells + 0.5) * step, step * np.arange(cells + 1))
            weights: dict[str | None, Array] = {None: spent} | firing
            onward = {clock: np.zeros((len(group.nodes), n)) for clock in weights}
            for k, node in enumerate(group.nodes):
                for edge in self.chain.edges[node]:
                    if not edge.aged:
                        onward[edge.clock][k, self.index[edge.target]] += float(self.arithmetic(edge.weight))
            for part, presence in group.presence(ages[ages < cells * step]):
                cell = np.minimum(ages[part] // step, cells - 1).astype(int)
                basis = _basis(ages[part] / step - cell, 2 * _ORDER)
                flows = sum(weights[c][part, None, None] * (presence @ onward[c]) for c in weights)
                rewards = spent[part, None, None] / step * (presence @ self.earned[group.nodes])
                touched, firsts = np.unique(cell, return_index=True)
                where = np.ix_(touched, rows)
                for order in range(2 * _ORDER):
                    polynomial = basis[:, order, None, None]
                    kernel[..., order][where] += np.add.reduceat(flows * polynomial, firsts)
                    if order < _ORDER:
                        local[:, :, order][where] += np.add.reduceat(rewards * polynomial, firsts)
        return kernel, local
