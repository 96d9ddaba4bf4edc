"""The first stage of `gth`, whose notation this uses: eliminating many scattered states at a time.

States with few neighbours go first, so that the chain stays sparse.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

_LEAST_RATE = 1e-100
"""The rates from a state add up to 1 at most. So above this, a rate times a chance is far from underflow."""

# These decide speed and memory. Other values give the same vector, but for rounding.
_SPARSE_ONE_IN = 25
"""The stage ends when one in this many pairs of states has an arrow."""
_CHEAP_SHARE = 0.6
"""Only this share of the states, those that would add the fewest arrows, may go in a pass."""
_PICKING_ROUNDS = 3
_FEWEST_PICKS = 128
_STATES_PER_PICK = 60
_ARROWS_PER_PICK = 1200
"""A pass rebuilds the matrix. It must remove this many states, and one for so many states and arrows."""


class SparseStep(NamedTuple):
    """x[gone[places[k]]] gains x[feeders[k]] · shares[k], for each k."""

    gone: np.ndarray
    places: np.ndarray
    feeders: np.ndarray
    shares: np.ndarray


def without_loops(matrix: sparse.sparray) -> sparse.csr_array:
    matrix = matrix.tocsr()
    kept = _rows_of(matrix) != matrix.indices
    dropped_before = np.searchsorted(np.flatnonzero(~kept), matrix.indptr)
    row_starts = matrix.indptr - dropped_before.astype(matrix.indptr.dtype)
    return sparse.csr_array((matrix.data[kept], matrix.indices[kept], row_starts), shape=matrix.shape)


def _rows_of(matrix: sparse.csr_array) -> np.ndarray:
    """The row of each stored entry."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def eliminate_independent_sets(
    rates: sparse.csr_array,
) -> tuple[sparse.csr_array, np.ndarray, list[SparseStep]]:
    """For as long as it pays. Gives the remaining rates, their states, and the steps taken."""
    left = np.arange(rates.shape[0])
    steps = []
    generator = np.random.default_rng(0)  # only breaks ties, and alike on every run
    while len(left) > 2 * _FEWEST_PICKS:
        far_from_underflow = rates.data.min() > _LEAST_RATE
        is_sparse = rates.nnz < len(left) ** 2 / _SPARSE_ONE_IN
        if not (far_from_underflow and is_sparse):
            break
        chosen = _cheap_independent_set(rates, generator)
        if chosen.sum() < max(_FEWEST_PICKS, len(left) / _STATES_PER_PICK, rates.nnz / _ARROWS_PER_PICK):
            break
        rates, step = _without(rates, chosen, left)
        steps.append(step)
        left = left[~chosen]
    return rates, left, steps


def _without(
    rates: sparse.csr_array, chosen: np.ndarray, names: np.ndarray
) -> tuple[sparse.csr_array, SparseStep]:
    """Q' and the step for `chosen` states of which no two are neighbours, so that N is diagonal.

    Q' = Q[left, :] @ onward. A row of `onward` says where an entry into its state is next seen in `left`:
    at that very state if it is left, and otherwise at each of its targets with the chance of that jump.
    """
    gone, left = np.flatnonzero(chosen), np.flatnonzero(~chosen)
    place = np.empty(len(chosen), dtype=rates.indices.dtype)
    place[gone], place[left] = np.arange(len(gone)), np.arange(len(left))
    leaving, others = rates[gone], rates[left]
    totals = np.add.reduceat(leaving.data, leaving.indptr[:-1])

    lengths = np.where(chosen, np.diff(rates.indptr), 1)
    is_jump = np.repeat(chosen, lengths)
    chances, targets = np.ones(len(is_jump)), np.repeat(place, lengths)
    chances[is_jump] = leaving.data / np.repeat(totals, lengths[gone])
    targets[is_jump] = place[leaving.indices]
    starts = np.append(0, np.cumsum(lengths)).astype(place.dtype)
    onward = sparse.csr_array((chances, targets, starts), shape=(len(chosen), len(left)))

    entering = np.flatnonzero(chosen.take(others.indices))
    places, feeders = place.take(others.indices[entering]), left[_rows_of(others)[entering]]
    step = SparseStep(names[gone], places, names[feeders], others.data[entering] / totals.take(places))
    return without_loops(others @ onward), step


def _cheap_independent_set(rates: sparse.csr_array, generator: np.random.Generator) -> np.ndarray:
    """A mask of states that are not neighbours, and whose elimination adds few arrows."""
    n = rates.shape[0]
    rows, columns = _rows_of(rates), rates.indices.astype(int)
    new_arrows = np.diff(rates.indptr) * np.bincount(columns, minlength=n)  # out times in
    cost = new_arrows + generator.random(n)
    cheap = int(_CHEAP_SHARE * n)
    candidates = cost <= np.partition(cost, cheap)[cheap]
    chosen = np.zeros(n, dtype=bool)
    for _ in range(_PICKING_ROUNDS):
        # Pick each candidate that is cheaper than all the candidates next to it.
        contested = np.flatnonzero(candidates[rows] & candidates[columns])
        rows, columns = rows[contested], columns[contested]
        picked = candidates.copy()
        picked[np.where(cost[rows] > cost[columns], rows, columns)] = False
        chosen |= picked
        # Neither it nor its neighbours stand again.
        candidates &= ~picked
        candidates[columns[picked[rows]]] = False
        candidates[rows[picked[columns]]] = False
    return chosen
