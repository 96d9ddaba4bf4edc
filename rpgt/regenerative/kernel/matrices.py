"""g*(-Q) and D(-Q) in floating point, for a clock that runs on across many states with circuits.

Q is shifted until no entry is negative, a short step is summed as a series, and the step is doubled.
Nothing is subtracted, so small entries keep their relative accuracy. The last state of every matrix
here is "outside": it absorbs the leaks, which makes each row of exp(Qt) add to 1.

The Markov side has a routine of its own, so that a fault here cannot pass the cross-check.
"""

from __future__ import annotations

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rpgt.progress import advance

Array: TypeAlias = NDArray[np.float64]
_SPARE_TERMS = 20
"""An entry may first appear in the n-th term. Twenty terms later, 1/20! = 4e-19 of it is left."""


class Flow(NamedTuple):
    """exp(Qt) at one time, its integral from 0 to that time, and the integral of that."""

    time: float
    present: Array
    spent: Array
    twice: Array

    def doubled(self) -> Flow:
        time, present, spent, twice = self
        square = present @ present
        square /= square.sum(axis=1, keepdims=True)  # or rounding errors would double each time
        return Flow(2 * time, square, spent + present @ spent, twice + time * spent + present @ twice)


def flow(rates: Array, time: float) -> Flow:
    """`rates` has nothing on its diagonal."""
    n, leaving = len(rates), rates.sum(axis=1)
    fastest = leaving.max()
    halvings = max(0, math.frexp(fastest * time)[1])
    step = math.ldexp(time, -halvings)
    shifted, x = (rates + np.diag(fastest - leaving)) * step, fastest * step
    terms, totals = np.array([np.eye(n), *np.zeros((2, n, n))]), np.zeros((3, n, n))
    for k in range(1, n + _SPARE_TERMS):
        totals += terms
        terms = np.array([terms[0] @ shifted, *(step * terms[:2] + x * terms[1:])]) / k
    result = Flow(step, *(totals * math.exp(-x)))
    for _ in range(halvings):
        result = result.doubled()
    return result


def over_interval(rates: Array, low: float, width: float) -> tuple[Array, Array]:
    """For a clock that is uniform from `low` to `low + width`, or fixed if the width is zero."""
    before = flow(rates, low)
    if not width:
        return before.present, before.spent
    during = flow(rates, width)
    return before.present @ during.spent / width, before.spent + before.present @ during.twice / width


def over_grid(rates: Array, times: list[float], weights: list[float], doubling: int) -> tuple[Array, Array]:
    """For a discrete law whose time doubles every `doubling` steps."""
    fired, spent = np.zeros_like(rates), np.zeros_like(rates)
    for first in range(min(doubling, len(times))):
        advance("Integrating over a clock", first, doubling)
        now = flow(rates, times[first])
        for weight in weights[first::doubling]:
            fired += weight * now.present
            spent += weight * now.spent
            with np.errstate(over="ignore", invalid="ignore"):  # `twice`, unused here, in a long tail
                now = now.doubled()
    return fired, spent
