"""The Markov side's matrix exponential, by uniformisation and squaring.

With r the fastest rate and J = I + Q/r the matrix of jumps, exp(Qt) = exp(-x)·Σ (xJ)^k/k! for x = r·t
steps. The series is summed for at most one step, and squared for more. Nothing is subtracted, so small
entries keep their relative accuracy, which those of `scipy.linalg.expm` do not.

RPGT has a routine of its own. A shared one would put the same fault on both sides of the cross-check.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rpgt.markov.distributions import Array

_SPARE_TERMS = 20
"""An entry may first appear in the n-th term. Twenty terms later, 1/20! = 4e-19 of it is left."""
_FEW_STEPS, _SPARE_TERMS_FOR_FEW = 32, 125
"""The same for a series that is summed over more steps: 32^125/125! is 7e-22."""
_FEW_NODES = 16
"""Up to this many, it is quicker to form every exp(Qt) than to sum that longer series."""
_ROW_TERMS = 26
"""Where only absolute accuracy is wanted: 1/26! is 2e-27."""
_BATCH_ENTRIES = 2_000_000
"""16 MB of matrices at a time."""


def _terms(first: Array, jump: Array, count: int) -> Iterator[Array]:
    """first·J^k/k! for k below `count`."""
    term = first
    yield term
    for k in range(1, count):
        term = term @ jump / k
        yield term


def _stochastic(rows: Array) -> Array:
    """Scales each row to add to 1. That supplies exp(-x), and keeps squaring from doubling the errors."""
    rows /= rows.sum(axis=-1, keepdims=True)
    return rows


def _within_a_step(series: Array, fractions: Array) -> Array:
    return _stochastic(np.tensordot(fractions[:, None] ** np.arange(len(series)), series, 1))


def matrices_after(jump: Array, steps: Array) -> Iterator[tuple[slice, Array]]:
    """exp(Qt) for each of the rising numbers of steps, in batches."""
    n = len(jump)
    series = np.array(list(_terms(np.eye(n), jump, n - 1 + _SPARE_TERMS)))
    batch = max(1, _BATCH_ENTRIES // n**2)
    for first in range(0, len(steps), batch):
        some = steps[first : first + batch]
        halvings = np.maximum(0, np.frexp(some)[1])
        result = _within_a_step(series, np.ldexp(some, -halvings))
        for done in range(halvings.max()):
            rest = result[np.searchsorted(halvings, done, side="right") :]
            rest[:] = _stochastic(rest @ rest)
        yield slice(first, first + len(some)), result


def sums_after(jump: Array, steps: Array, weights: Array) -> Array:
    """Σ weight·exp(Qt) over the rising numbers of steps, for each row of `weights`."""
    total = np.zeros((len(weights), *jump.shape))
    if len(jump) > _FEW_NODES:
        few = steps <= _FEW_STEPS
        total += _gathered(jump, steps[few], weights[:, few])
        steps, weights = steps[~few], weights[:, ~few]
    for batch, matrices in matrices_after(jump, steps):
        total += np.tensordot(weights[:, batch], matrices, 1)
    return total


def _gathered(jump: Array, steps: Array, weights: Array) -> Array:
    """The same without forming any exp(Qt): the weights are first gathered on each power of J."""
    n = len(jump)
    counts = np.arange(1, n + _SPARE_TERMS_FOR_FEW)[:, None]
    poisson = np.cumprod(np.vstack([np.exp(-steps), steps / counts]), axis=0)
    total, power = np.zeros((len(weights), n, n)), np.eye(n)
    for gathered in poisson @ weights.T:
        total += gathered[:, None, None] * power
        power = power @ jump
    return total


def rows_after(jump: Array, start: Array, steps: Array) -> Array:
    """start·exp(Qt) for each number of steps: its fraction by the series, the rest by binary digits."""
    whole, fractions = np.divmod(steps, 1)
    present = _within_a_step(np.array(list(_terms(start, jump, _ROW_TERMS))), fractions)
    power = sum(_terms(np.eye(len(jump)), jump, _ROW_TERMS))
    while whole.any():
        power = _stochastic(power)
        whole, odd = np.divmod(whole, 2)
        present[odd == 1] = present[odd == 1] @ power
        power = power @ power
    return present
