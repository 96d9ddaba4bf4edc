"""The stationary vector of a large sparse chain in floating point, with no subtraction anywhere.

Let Q hold the rates between different states. The stationary vector x balances each state j:

    x[j] · sum(Q[j, :]) = x @ Q[:, j]

Split the states into those that are `gone` and those that are `left`. Let N[i, j] be the mean time spent
in j, starting from i, until the chain leaves `gone`. Then

    shares  = Q[left, gone] @ N
    x[gone] = x[left] @ shares
    Q'      = Q[left, left] + shares @ Q[gone, left]

where Q', less its diagonal, holds the rates of the chain as seen only in `left`. For a single state, N
is one over the sum of the rates that leave it. Taking each pivot as that sum, where Gaussian elimination
takes a difference, is the GTH algorithm [1]. Each entry keeps its relative accuracy however stiff the
rates are, and there is no iteration to converge.

1. While the chain is sparse, eliminate states with few neighbours, many at a time (`independent_sets`).
2. Order the rest so that each has its neighbours close by.
3. Eliminate them in blocks, keeping a dense matrix of only the `front`: the states touched so far.
4. Set x = 1 at the last state, and substitute back. Entries carry exponents of their own, since they
   may span more than floating point's range.
5. Check that nothing lost to underflow could matter.

References
----------
[1] W. K. Grassmann, M. I. Taksar and D. P. Heyman, "Regenerative analysis and steady state
    distributions for Markov chains", Operations Research (1985), 1107-1116.
"""

from __future__ import annotations

from collections.abc import Sequence
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from flint import arb
from scipy import sparse
from scipy.linalg.blas import dasum, dger, dscal
from scipy.sparse.csgraph import reverse_cuthill_mckee

from rpgt.algebra.numbers.independent_sets import SparseStep, eliminate_independent_sets, without_loops
from rpgt.controls import task
from rpgt.errors import RpgtError
from rpgt.progress import advance

MOST_FRONT = 9_000
"""A dense front of this many states takes 650 MB."""

# The range of floating point, which ends near 1e308 and 1e-308.
_RANGE = 1e140
"""Shares are kept within this factor of 1, so that the product of two is still a float."""
_UNDERFLOW = 1e-285
"""Taken as a bound on what underflow has cost a share: the smallest float, with a wide margin."""
_LOST_RATE = 1e-305
"""Likewise for a rate. A long mean time magnifies it."""
_NEGLIGIBLE = 1e-250
"""An entry this far below the largest may lose its digits, unless it is watched."""
_HARMLESS = 1e-11
"""The relative change in an entry that such losses may make."""
_NO_VALUE = -(2**40)
"""The binary exponent of zero: below any true one, with room in 64 bits for differences."""
_FLOAT_EXPONENTS = 1000
"""2^n is a float of full precision for n up to this size."""
_SHARED_EXPONENTS = 400
"""Values within 2^400 of each other can be scaled alike: times 1/_RANGE, the least is still a float."""
_FLOAT_BITS = 53
_SHARP_BITS = 50
"""A rate must be known to nearly the bits of a float."""

# These decide speed and memory. Other values give the same vector, but for rounding.
_BLOCK = 128
"""The states eliminated at once, so that the work is in products of matrices."""
_SMALLEST_BLOCK = 64
"""A block of up to this size is inverted state by state, and a larger one by halves."""
_STRIP = 384
"""The rows of the front updated at once, which spares a second copy of it."""
_HUB_DEGREE = 40
_HUB_TIMES_MEDIAN = 6
"""A state with more neighbours than both of these would widen the front for all that follow it."""
_WHOLE_FRONT = 0.7
"""A front with this share of the remaining states takes them all, and is never copied again."""


class _Step(NamedTuple):
    """x[gone] = x[left] @ shares"""

    gone: np.ndarray
    left: np.ndarray
    shares: np.ndarray
    doubts: np.ndarray
    """For each column of `shares`, what underflow may have cost an entry."""


class Wide(NamedTuple):
    """The vector mantissas · 2^exponents."""

    mantissas: np.ndarray
    exponents: np.ndarray

    def over_powers_of_two(self, powers: np.ndarray) -> Wide:
        return Wide(self.mantissas, self.exponents - powers)

    def floats(self) -> np.ndarray:
        """Scaled so that the largest is just below 1."""
        return _scaled(self.mantissas, self.exponents - self.exponents.max())

    def balls(self) -> list[arb]:
        """Scaled alike. An entry too small for a float is built from its parts."""
        exponents = self.exponents - self.exponents.max()
        balls = list(map(arb, self.floats().tolist()))
        for k in np.flatnonzero((exponents < -_FLOAT_EXPONENTS) & (self.mantissas > 0)).tolist():
            balls[k] = arb((int(self.mantissas[k] * 2**_FLOAT_BITS), int(exponents[k]) - _FLOAT_BITS))
        return balls


def as_floats(rates: Sequence[arb]) -> list[float] | None:
    """None if one of the rates is not sharp."""
    if min(map(arb.rel_accuracy_bits, rates)) < _SHARP_BITS:
        return None
    return list(map(float, rates))


def stationary(
    size: int, arrows: Sequence[tuple[int, int, arb]], watched: Sequence[int] = (), backwards: bool = False
) -> list[arb]:
    """For an irreducible chain whose rates are balls: its stationary vector, up to a factor.

    Entries below 1e-250 of the largest may lose their digits, unless they are `watched`.
    The result is nan if a rate is not sharp. Raises OverflowError if floating point cannot hold a step.
    """
    sources, targets, balls = (list(map(itemgetter(k), arrows)) for k in range(3))
    rates = as_floats(balls)
    if rates is None:
        return [arb.nan()] * size
    matrix = sparse.coo_array((rates, (sources, targets)), shape=(size, size))
    return stationary_of(matrix, watched, backwards).balls()


def stationary_of(matrix: sparse.sparray, watched: Sequence[int] = (), backwards: bool = False) -> Wide:
    """`stationary`, for a matrix of rates that are floats already."""
    size = matrix.shape[0]
    scaled, units = _in_own_units(without_loops(matrix))
    with np.errstate(all="ignore"):
        rates, left, first_steps = eliminate_independent_sets(scaled)
        order = _narrow_front_order(rates, backwards)
        steps: list[_Step | SparseStep] = [
            *first_steps,
            *_eliminate_along_front(rates[order][:, order], left[order]),
        ]
        last = left[order[-1]]
        x = _substitute_back(size, last, steps, at_most=False).over_powers_of_two(units)
        at_most = _substitute_back(size, last, steps, at_most=True)
        for bound in (at_most, _balanced_with(at_most, scaled)):
            _check_underflow(x, bound.over_powers_of_two(units), list(watched))
    return x


def _in_own_units(rates: sparse.csr_array) -> tuple[sparse.csr_array, np.ndarray]:
    """Each state's rates over a power of 2 that brings their sum near 1, and those powers.

    The limits that guard against underflow then hold whatever the unit of time.
    """
    _, units = np.frexp(rates.sum(axis=1))
    scaled = np.ldexp(rates.data, -np.repeat(units, np.diff(rates.indptr)))
    return sparse.csr_array((scaled, rates.indices, rates.indptr), shape=rates.shape), units


def _narrow_front_order(rates: sparse.csr_array, backwards: bool) -> np.ndarray:
    """Stage 2: the reverse Cuthill-McKee order, except that states with very many neighbours come last."""
    both = (rates + rates.T).tocsr()
    degrees = np.diff(both.indptr)
    hubs = degrees > max(_HUB_DEGREE, _HUB_TIMES_MEDIAN * np.median(degrees))
    order = np.flatnonzero(~hubs)[reverse_cuthill_mckee(sparse.csr_matrix(both[~hubs][:, ~hubs]), True)]
    return np.concatenate([order[::-1] if backwards else order, np.flatnonzero(hubs)])


def _eliminate_along_front(rates: sparse.csr_array, names: np.ndarray) -> list[_Step]:
    """Stage 3: eliminate all states but the last, in order. The steps call state k `names[k]`."""
    n = len(names)
    # An arrow is due when the first of its two ends is eliminated.
    arrows = rates.tocoo()
    due = np.minimum(arrows.row, arrows.col)
    by_due = np.argsort(due)
    due = due[by_due]
    rows, columns, data = arrows.row[by_due].astype(int), arrows.col[by_due].astype(int), arrows.data[by_due]

    front = np.zeros(0, dtype=int)
    touched = np.zeros(n, dtype=bool)
    place = np.zeros(n, dtype=int)  # of each state in the front
    dense = np.zeros((0, 0))  # the rates within the front
    steps = []
    done = 0  # states eliminated
    loaded = 0  # arrows entered in `dense`
    block = _BLOCK
    while done < n - 1:
        advance("Eliminating states", done, n)
        count = min(block, n - 1 - done)

        # Load the arrows that touch the block, which is the first `count` states of the front.
        new = slice(loaded, max(loaded, int(np.searchsorted(due, done + count))))
        loaded = new.stop
        touched[rows[new]] = touched[columns[new]] = touched[done : done + count] = True
        wider = done + np.flatnonzero(touched[done:])
        if len(wider) > len(front):
            if len(wider) > MOST_FRONT:
                raise RpgtError(
                    "the states are so widely connected that solving would need too much memory. Use "
                    f"{task('simulate')}."
                )
            if len(wider) > _WHOLE_FRONT * (n - done):
                wider, touched[done:] = np.arange(done, n), True
            dense = _widened(dense, np.searchsorted(wider, front), len(wider))
            front = wider
        place[front] = np.arange(len(front))
        dense[place[rows[new]], place[columns[new]]] += data[new]

        # shares = Q[left, gone] @ N. If they leave the safe range, try half the block.
        times = _mean_times(dense[:count, :count], dense[:count, count:].sum(axis=1))
        shares = dense[count:, :count] @ times
        largest = shares.max(axis=0)
        if count > 1:
            too_large = not (largest < _RANGE).all()  # or nan
            too_small = (largest < 1 / _RANGE).any() and shares.any()
            if too_large or too_small:
                block = count // 2
                continue
        elif not largest[0] < _RANGE**2:
            raise OverflowError
        doubts = np.maximum(_UNDERFLOW, _LOST_RATE * times.sum(axis=0))
        steps.append(_Step(names[front[:count]], names[front[count:]], shares, doubts))

        # Q' = Q[left, left] + shares @ Q[gone, left]
        for first in range(0, len(shares), _STRIP):
            dense[count + first : count + first + _STRIP, count:] += (
                shares[first : first + _STRIP] @ dense[:count, count:]
            )
        front = front[count:]
        dense = dense[count:, count:]
        done += count
        block = min(block + 1 + block // 4, _BLOCK)  # a halved block grows back slowly
    return steps


def _widened(dense: np.ndarray, places: np.ndarray, size: int) -> np.ndarray:
    """The same rates, at these `places` of a larger front."""
    grown = np.zeros((size, size))
    grown[np.ix_(places, places)] = dense
    return grown


def _mean_times(rates: np.ndarray, leaks: np.ndarray) -> np.ndarray:
    """N for a block with these `rates` within it and `leaks` out of it. The diagonal is never read."""
    n, half = len(leaks), len(leaks) // 2
    if n > _SMALLEST_BLOCK:
        # Eliminate the first half, solve the second, and put the four quarters of N together.
        first = _mean_times(rates[:half, :half], leaks[:half] + rates[:half, half:].sum(axis=1))
        onward, back = first @ rates[:half, half:], rates[half:, :half] @ first
        second = _mean_times(
            rates[half:, half:] + back @ rates[:half, half:], leaks[half:] + back @ leaks[:half]
        )
        returning = second @ back
        return np.block([[first + onward @ returning, onward @ second], [returning, second]])
    # Gauss-Jordan on [rates | leaks | identity], each pivot being the sum of what still leaves the state.
    work = np.zeros((n, 2 * n + 1), order="F")  # so that BLAS updates the later columns in place
    work[:, :n], work[:, n], work[:, n + 1 :] = rates, leaks, np.eye(n)
    for k in range(n):
        later = work[:, k + 1 : n + k + 2]
        row = later[k].copy()
        pivot = dasum(row, n - k)  # the sum of the first n - k entries
        if not pivot > 1 / _RANGE**2:
            return np.full((n, n), np.nan)
        row = dscal(1 / pivot, row)
        dger(1.0, work[:, k], row, a=later, overwrite_a=True)  # later += column k times row
        later[k] = row
    return work[:, n + 1 :]


def _substitute_back(size: int, last: int, steps: Sequence[_Step | SparseStep], at_most: bool) -> Wide:
    """Stage 4. With `at_most`, each state also gets its doubt times the largest value on the front."""
    mantissas, exponents = np.zeros(size), np.full(size, _NO_VALUE)
    mantissas[last], exponents[last] = np.frexp(1.0)
    x = Wide(mantissas, exponents)
    for step in reversed(steps):
        fed = _fed_singly(x, step) if isinstance(step, SparseStep) else _fed_by_front(x, step, at_most)
        mantissas[step.gone], exponents[step.gone] = fed
    return x


def _wide(values: np.ndarray, scale: np.ndarray) -> Wide:
    """values · 2^scale"""
    mantissas, own = np.frexp(values)
    return Wide(mantissas, np.where(values > 0, own.astype(np.int64) + scale, _NO_VALUE))


def _fed_singly(x: Wide, step: SparseStep) -> Wide:
    """x[gone]. Each state is scaled by the largest of those that feed it."""
    powers, scale = x.exponents[step.feeders], np.full(len(step.gone), _NO_VALUE)
    np.maximum.at(scale, step.places, powers)
    terms = _scaled(x.mantissas[step.feeders] * step.shares, powers - scale.take(step.places))
    return _wide(np.bincount(step.places, terms, len(step.gone)), scale)


def _fed_by_front(x: Wide, step: _Step, at_most: bool) -> Wide:
    """x[gone]."""
    mantissas, exponents = x.mantissas[step.left], x.exponents[step.left]
    doubt = step.doubts if at_most else 0.0
    if np.ptp(exponents) < _SHARED_EXPONENTS:
        # One scale serves the whole front.
        scale = exponents.max()
        return _wide(_scaled(mantissas, exponents - scale) @ step.shares + doubt, scale)
    # Each term has an exponent of its own.
    fractions, powers = np.frexp(step.shares + doubt)
    powers = np.where(fractions > 0, powers + exponents[:, None], _NO_VALUE)
    scale = powers.max(axis=0)
    return _wide(_scaled(mantissas[:, None] * fractions, powers - scale).sum(axis=0), scale)


def _balanced_with(x: Wide, rates: sparse.csr_array) -> Wide:
    """What each state's own balance equation makes of the other entries of x.

    The last state is set to 1, so only this can show that a flow into it was lost.
    """
    arrows = rates.tocoo()
    shares = arrows.data / rates.sum(axis=1).take(arrows.col)
    return _fed_singly(x, SparseStep(np.arange(rates.shape[0]), arrows.col, arrows.row, shares))


def _check_underflow(x: Wide, at_most: Wide, watched: list[int]) -> None:
    """Stage 5: raise OverflowError unless x equals its upper bound in each entry that matters."""
    matters = _scaled(at_most.mantissas, at_most.exponents - x.exponents.max()) > _NEGLIGIBLE
    matters[watched] = True
    bound = _scaled(at_most.mantissas, at_most.exponents - x.exponents)
    is_exact = (x.mantissas > 0) & (abs(bound - x.mantissas) <= _HARMLESS * x.mantissas)
    if not (is_exact[matters].all() and np.isfinite(at_most.mantissas).all()):
        raise OverflowError


def _scaled(values: np.ndarray, powers: np.ndarray) -> np.ndarray:
    """values · 2^powers. The powers are clipped to fit ldexp's 32 bits; the lowest gives 0 all the same."""
    return np.ldexp(values, np.clip(powers, -2 * _FLOAT_EXPONENTS, _FLOAT_EXPONENTS).astype(np.int32))
