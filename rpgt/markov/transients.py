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
from rpgt.markov.renewal import Renewal
from rpgt.markov.solution import chain_of
from rpgt.progress import advance

_MOST_DENSE = 4_000
_MOST_WORK = 2e12
_ROUNDING = 1e-12


def reward_at(
    model: Model, reward: Mapping[int, Expr], until_failure: bool, times: Array
) -> tuple[Array, float]:
    """The values at `times`, right-continuous at a jump, and an estimate of their largest absolute error."""
    phase_type = all(model.laws[clock].erlangs() for clocks in model.clocks_in for clock in clocks)
    chain, arithmetic = chain_of(model, until_failure, all_phases=phase_type), Balls(model.values)
    earned = np.array([float(arithmetic(reward.get(state, 0))) for state in chain.states])
    start = np.zeros(len(earned))
    start[list(chain.start)] = [float(arithmetic(chance)) for chance in chain.start.values()]
    if phase_type:
        return _uniformised(chain, start, earned, times), _ROUNDING
    return Renewal(chain, start, earned).at(times)


def _uniformised(chain: Chain, start: Array, earned: Array, times: Array) -> Array:
    from scipy import sparse

    arithmetic, n = Balls(chain.model.values), len(start)
    moves = [
        (i, e.target, float(arithmetic(e.weight)))
        for i, edges in enumerate(chain.edges)
        for e in edges
        if e.target != i
    ]
    if not moves or not times.any():
        return np.full(len(times), start @ earned)
    sources, targets, rates = zip(*moves, strict=True)
    matrix = sparse.csr_array((rates, (sources, targets)), shape=(n, n))
    exits = matrix.sum(axis=1)
    fastest = exits.max()
    jump = (matrix + sparse.diags_array(fastest - exits)).tocsr() / fastest
    with np.errstate(over="ignore"):
        steps = times * fastest
    by_steps = 30 * steps.max() * (jump.nnz + 5_000) + 1000 * np.sqrt(steps).sum()
    by_squares = (n + len(times)) * n**2 * (math.log2(steps.max() + 1) + 30) if n <= _MOST_DENSE else math.inf
    if not min(by_steps, by_squares * 2) < _MOST_WORK * 5:
        raise OutOfReach("it is too large for times so far beyond its fastest rate")
    if by_squares < by_steps:
        return _by_squaring(jump.toarray(), start, earned, steps)
    return _step_by_step(jump, start, earned, steps)


def _by_squaring(jump: Array, start: Array, earned: Array, steps: Array) -> Array:
    """Takes the fraction of each number of steps by a series, and its whole part binary digit by digit."""
    whole, fraction = np.divmod(steps, 1)
    term, power = np.eye(len(start)), np.eye(len(start))
    reached, present = start, np.tile(start, (len(steps), 1))
    for k in range(1, 26):
        term, reached = term @ jump / k, reached @ jump / k
        power += term
        present += np.outer(fraction**k, reached)
    present /= present.sum(axis=1, keepdims=True)
    while whole.any():
        power /= power.sum(axis=1, keepdims=True)  # or rounding errors would double each time
        whole, odd = np.divmod(whole, 2)
        present[odd == 1] = present[odd == 1] @ power
        power = power @ power
    return present @ earned


def _step_by_step(jump: Array, start: Array, earned: Array, steps: Array) -> Array:
    from scipy.stats import poisson

    reach = 9 * np.sqrt(steps) + 30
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
