"""The mean reward at given times, such as R(t) or A(t).

A chain of exponential phases is solved by uniformisation, in which nothing is subtracted. Any other
goes to `rpgt.markov.renewal`.
"""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Balls
from rpgt.diagram.model import Model
from rpgt.markov.chain import Chain, OutOfReach
from rpgt.markov.distributions import Array
from rpgt.markov.exponential import rows_after
from rpgt.markov.renewal import Renewal
from rpgt.markov.solution import chain_of
from rpgt.progress import advance

_MOST_DENSE = 4_000
"""The nodes of a dense matrix of 128 MB."""
_ROUNDING = 1e-12
"""The error reported for uniformisation, which has only rounding errors."""
_POISSON_DEVIATIONS, _POISSON_MARGIN = 9, 30
"""A Poisson count lies within 9 deviations and 30 of its mean, but for a chance below 1e-17."""

# Rough costs, counted in the multiplications of a dense matrix product.
_MOST_WORK = 1e13
_PER_SPARSE_ENTRY = 30
_STEP_OVERHEAD = 5_000
"""One pass of a Python loop, in sparse entries."""
_PER_POISSON_DEVIATION = 1000
_SERIES_PRODUCTS = 30


def reward_at(
    model: Model, reward: Mapping[int, Expr], until_failure: bool, times: Array
) -> tuple[Array, float]:
    """The values at `times`, right-continuous at a jump, and an estimate of their largest absolute error."""
    chain, arithmetic = chain_of(model, until_failure, all_phases=model.is_phase_type), Balls(model.values)
    earned = np.array([float(arithmetic(reward.get(state, 0))) for state in chain.states])
    start = np.zeros(len(earned))
    start[list(chain.start)] = [float(arithmetic(chance)) for chance in chain.start.values()]
    if model.is_phase_type:
        return _uniformised(chain, start, earned, times), _ROUNDING
    return Renewal(chain, start, earned).at(times)


def _uniformised(chain: Chain, start: Array, earned: Array, times: Array) -> Array:
    arithmetic, n = Balls(chain.model.values), len(start)
    moves = [
        (i, e.target, float(arithmetic(e.weight)))
        for i, edges in enumerate(chain.edges)
        for e in edges
        if e.target != i
    ]
    if not moves or not times.any():
        return np.full(len(times), start @ earned)
    sources, targets, rates = map(np.array, zip(*moves, strict=True))
    exits = np.bincount(sources, rates, minlength=n)
    fastest = exits.max()
    places = np.append(sources, range(n)), np.append(targets, range(n))
    chances = np.append(rates, fastest - exits) / fastest
    with np.errstate(over="ignore"):
        steps = times * fastest
    by_steps = _PER_SPARSE_ENTRY * steps.max() * (len(chances) + _STEP_OVERHEAD)
    by_steps += _PER_POISSON_DEVIATION * np.sqrt(steps).sum()
    by_squares = math.inf
    if n <= _MOST_DENSE:
        by_squares = (n + len(times)) * n**2 * (math.log2(steps.max() + 1) + _SERIES_PRODUCTS)
    if not min(by_steps, 2 * by_squares) < _MOST_WORK:  # a product adds as often as it multiplies
        raise OutOfReach("a system so large and so fast cannot be followed to such late times")
    if by_squares < by_steps:
        jump = np.zeros((n, n))
        np.add.at(jump, places, chances)
        return _by_squaring(jump, start, earned, steps)
    from scipy import sparse  # slow to import, and a small chain can do without

    return _step_by_step(sparse.csr_array((chances, places), shape=(n, n)), start, earned, steps)


def _by_squaring(jump: Array, start: Array, earned: Array, steps: Array) -> Array:
    return rows_after(jump, start, steps) @ earned


def _step_by_step(jump: Array, start: Array, earned: Array, steps: Array) -> Array:
    from scipy.stats import poisson

    reach = _POISSON_DEVIATIONS * np.sqrt(steps) + _POISSON_MARGIN
    after = np.empty(int((steps + reach).max()) + 1)
    for k in range(len(after)):
        after[k], earned = start @ earned, jump @ earned
        advance("Following the chain in time", k, len(after))
    values = np.empty(len(steps))
    for position, (mean, spread) in enumerate(zip(steps, reach, strict=True)):
        likely = np.arange(int(max(0, mean - spread)), int(mean + spread) + 1)
        chances = poisson.pmf(likely, mean)
        values[position] = chances @ after[likely] / chances.sum()
    return values
