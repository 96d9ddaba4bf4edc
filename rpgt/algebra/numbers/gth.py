"""The stationary vector of a large sparse chain in floating point, with no subtraction anywhere.

Every pivot is the sum of the rates that leave a state (Grassmann, Taksar and Heyman), so each entry
keeps its relative accuracy however stiff the rates are, and there is no iteration to converge.
States with few neighbours go first, many at a time. The rest go in blocks along a moving front.
Entries carry exponents of their own, since they may span more than floating point's range.
"""

from __future__ import annotations

from collections.abc import Sequence
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from flint import arb
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from rpgt.algebra.numbers.arithmetic import Number
from rpgt.errors import RpgtError
from rpgt.progress import advance

Array = Any
MOST_FRONT = 9_000
_BLOCK = 128
_SMALLEST_BLOCK = 32
_STRIP = 384
_RANGE = 1e140
_UNDERFLOW = 1e-285
_NO_VALUE = -(2**40)


class _Step(NamedTuple):
    """x[gone] = x[left] @ shares"""

    gone: Array
    left: Array
    shares: Array


def stationary(
    size: int, arrows: Sequence[tuple[int, int, Number]], watched: Sequence[int] = (), backwards: bool = False
) -> list[Number]:
    """For an irreducible chain whose rates are balls: its stationary vector, up to a factor.

    Entries below 1e-250 of the largest may lose their digits, unless they are `watched`.
    The result is nan if a rate is not sharp. Raises OverflowError if floating point cannot hold a step.
    """
    sources, targets, balls = (list(map(itemgetter(k), arrows)) for k in range(3))
    if min(map(arb.rel_accuracy_bits, balls)) < 50:
        return [arb.nan()] * size
    rates = _off_diagonal(sparse.coo_array((list(map(float, balls)), (sources, targets)), shape=(size, size)))
    with np.errstate(all="ignore"):
        rates, left, steps = _thinned(rates)
        order = _sweep_order(rates, backwards)
        steps += _swept(rates[order][:, order], left[order])
        mantissas, exponents = _unfolded(size, left[order[-1]], steps, 0)
        # Rates that underflowed on the way must not matter, to the whole or to the watched state.
        most, powers = _unfolded(size, left[order[-1]], steps, _UNDERFLOW)
        for part in (slice(None), list(watched)):
            total, bound = (
                _scaled(m[part], e[part] - powers[part].max(initial=_NO_VALUE)).sum()
                for m, e in ((mantissas, exponents), (most, powers))
            )
            if not bound <= total * (1 + 1e-12) or (len(most[part]) and not mantissas[part].any()):
                raise OverflowError
    exponents -= exponents.max()
    balls = list(map(arb, _scaled(mantissas, exponents).tolist()))
    for k in np.flatnonzero((exponents < -1000) & (mantissas > 0)).tolist():
        balls[k] = arb((int(mantissas[k] * 2**53), int(exponents[k]) - 53))
    return balls


def _off_diagonal(matrix: Array) -> Array:
    matrix = matrix.tocoo()
    kept = matrix.row != matrix.col
    return sparse.csr_array((matrix.data[kept], (matrix.row[kept], matrix.col[kept])), shape=matrix.shape)


def _thinned(rates: Array) -> tuple[Array, Array, list[_Step]]:
    """Remove sets of states, no two of them neighbours, for as long as that pays."""
    left, steps = np.arange(rates.shape[0]), []
    generator = np.random.default_rng(0)
    while len(left) > 2 * _BLOCK and rates.data.min() > 1 / _RANGE**0.5 and rates.nnz < len(left) ** 2 / 25:
        cost = np.diff(rates.indptr) * np.bincount(rates.indices, minlength=len(left))
        rank = np.argsort(np.argsort(cost + generator.random(len(left))))
        pairs, chosen, open_ = rates.tocoo(), np.zeros(len(left), dtype=bool), rank < 0.6 * len(left)
        for _ in range(3):
            live = open_[pairs.row] & open_[pairs.col]
            picked = open_.copy()
            picked[np.where(rank[pairs.row] > rank[pairs.col], pairs.row, pairs.col)[live]] = False
            chosen |= picked
            open_ &= ~picked
            open_[pairs.col[picked[pairs.row]]] = open_[pairs.row[picked[pairs.col]]] = False
        if chosen.sum() < max(len(left) / 60, rates.nnz / 1200):
            break
        leaving, others = rates[chosen], rates[~chosen]
        shares = others[:, chosen] @ sparse.diags_array(1 / leaving.sum(axis=1))
        rates = _off_diagonal(others[:, ~chosen] + shares @ leaving[:, ~chosen])
        steps.append(_Step(left[chosen], left[~chosen], shares))
        left = left[~chosen]
    return rates, left, steps


def _sweep_order(rates: Array, backwards: bool) -> Array:
    """An order with a narrow front. States with very many neighbours come last."""
    both = (rates + rates.T).tocsr()
    degrees = np.diff(both.indptr)
    hubs = degrees > max(40, 6 * np.median(degrees))
    order = np.flatnonzero(~hubs)[reverse_cuthill_mckee(sparse.csr_matrix(both[~hubs][:, ~hubs]), True)]
    return np.concatenate([order[::-1] if backwards else order, np.flatnonzero(hubs)])


def _swept(rates: Array, names: Array) -> list[_Step]:
    entries, n = rates.tocoo(), len(names)
    due = np.minimum(entries.row, entries.col)
    by_due = np.argsort(due)
    due, rows, columns, data = due[by_due], entries.row[by_due], entries.col[by_due], entries.data[by_due]
    front, dense, steps, done, loaded, block = np.zeros(0, dtype=int), np.zeros((0, 0)), [], 0, 0, _BLOCK
    while done < n - 1:
        advance("Eliminating states", done, n)
        count = min(block, n - 1 - done)
        new = slice(loaded, loaded := max(loaded, int(np.searchsorted(due, done + count))))
        wider = np.sort(np.concatenate([front, rows[new], columns[new], done + np.arange(count)]))
        wider = wider[np.diff(wider, prepend=-1) > 0]
        if len(wider) > len(front):
            if len(wider) > MOST_FRONT:
                raise RpgtError(
                    "the states are so widely connected that solving would need too much memory. Use "
                    "rpgt simulate."
                )
            wider = np.arange(done, n) if len(wider) > 0.7 * (n - done) else wider
            old, places, dense = dense, np.searchsorted(wider, front), np.zeros((len(wider), len(wider)))
            dense[np.ix_(places, places)], front = old, wider
        dense[np.searchsorted(front, rows[new]), np.searchsorted(front, columns[new])] += data[new]
        shares = dense[count:, :count] @ _mean_times(dense[:count, :count], dense[:count, count:].sum(axis=1))
        largest = shares.max(axis=0)
        if not (largest < _RANGE).all() or (
            count > 1 and (largest < 1 / _RANGE).any() and shares.any(axis=0).any()
        ):
            if count > 1:
                block = count // 2
                continue
            if not largest[0] < _RANGE**2:
                raise OverflowError
        steps.append(_Step(names[front[:count]], names[front[count:]], shares))
        for first in range(0, len(shares), _STRIP):
            dense[count + first : count + first + _STRIP, count:] += (
                shares[first : first + _STRIP] @ dense[:count, count:]
            )
        front, dense, done = front[count:], dense[count:, count:], done + count
        block = min(block + 1 + block // 4, _BLOCK)
    return steps


def _mean_times(rates: Array, leaks: Array) -> Array:
    """The mean time in each state of a block before it is left, from each: the inverse of its generator."""
    n, half = len(leaks), len(leaks) // 2
    if n > _SMALLEST_BLOCK:
        first = _mean_times(rates[:half, :half], leaks[:half] + rates[:half, half:].sum(axis=1))
        onward, back = first @ rates[:half, half:], rates[half:, :half] @ first
        second = _mean_times(
            rates[half:, half:] + back @ rates[:half, half:], leaks[half:] + back @ leaks[:half]
        )
        returning = second @ back
        return np.block([[first + onward @ returning, onward @ second], [returning, second]])
    work = np.column_stack([rates, leaks, np.eye(n)])
    for k in range(n):
        pivot = work[k, k + 1 : n + 1].sum()
        row = work[k, k + 1 :] / (pivot if pivot > 1 / _RANGE**2 else np.nan)
        work[:, k + 1 :] += work[:, k, None] * row
        work[k, k + 1 :] = row
    return work[:, n + 1 :]


def _unfolded(size: int, last: int, steps: list[_Step], doubt: float) -> tuple[Array, Array]:
    """Mantissas and exponents. Each state also gets `doubt` times the largest value on the front."""
    mantissas, exponents = np.zeros(size), np.full(size, _NO_VALUE)
    mantissas[last], exponents[last] = 0.5, 1
    for gone, left, shares in reversed(steps):
        if sparse.issparse(shares):
            pairs, scale = shares.tocoo(), np.full(len(gone), _NO_VALUE)
            np.maximum.at(scale, pairs.col, exponents[left[pairs.row]])
            terms = _scaled(
                mantissas[left[pairs.row]] * pairs.data, exponents[left[pairs.row]] - scale[pairs.col]
            )
            values = np.bincount(pairs.col, terms, len(gone))
        elif np.ptp(exponents[left]) < 400:
            scale = exponents[left].max()
            values = _scaled(mantissas[left], exponents[left] - scale) @ shares + doubt
        else:
            fractions, powers = np.frexp(shares + doubt)
            powers = np.where(fractions > 0, powers + exponents[left, None], _NO_VALUE)
            scale = powers.max(axis=0)
            values = _scaled(mantissas[left, None] * fractions, powers - scale).sum(axis=0)
        mantissas[gone], own = np.frexp(values)
        exponents[gone] = np.where(values > 0, own.astype(np.int64) + scale, _NO_VALUE)
    return mantissas, exponents


def _scaled(values: Array, powers: Array) -> Array:
    return np.ldexp(values, np.clip(powers, -2000, 1000).astype(np.int32))
