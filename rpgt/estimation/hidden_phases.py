"""The factor of a phase-type clock whose restarts a history does not show.

The clock's phase is a hidden Markov chain with first phase α, generator T and firing rates t = -T·1. While
the system stays in a state, a loop of the clock (probability w) or of a rate (ρ) restarts it unseen:

    Q = T + w·t·α + ρ·(1·α - I),        L = α · Π exp(Q·stay)·M · 1.

M is the move that ends the stay: its branch probability times t·α, plus its rate times I if the clock
runs on, or times 1·α if it does not.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import sympy as sp
from scipy.special import factorial
from sympy import Expr

from rpgt.diagram.laws import Law

MOST_HIDDEN_PHASES = 12
"""The work grows as the cube of the phases."""
_ROUGH_STAYS = 200
_TERMS = 16
"""Of the series for exp(x) with x up to 1, which then errs by about 1e-13."""


class StayKind(NamedTuple):
    """Stays in one state that end in the same way."""

    loop_weight: Expr
    loop_rate: Expr
    weight: Expr
    rate: Expr
    runs_on: bool


class HiddenPhases:
    """`lengths` are the stays in which the clock runs, in order, and `kind_of` indexes `kinds` for each."""

    def __init__(self, law: Law, kinds: list[StayKind], kind_of: np.ndarray, lengths: np.ndarray) -> None:
        parts = law.erlangs() or []
        self._phases = [phases for _, phases, _ in parts]
        self._kinds, self._kind_of, self._lengths = kinds, kind_of, lengths
        self.arguments: tuple[Expr, ...] = tuple(x for weight, _, rate in parts for x in (weight, rate))
        for kind in kinds:
            self.arguments += (kind.loop_weight, kind.loop_rate, kind.weight, kind.rate)
        self.events = float(np.array([kind.weight != sp.S.Zero for kind in kinds])[kind_of].sum())
        self.times = lengths[lengths > 0]

    def _clock(self, values: list[float]) -> tuple[np.ndarray, np.ndarray]:
        """α and T."""
        ends = np.cumsum(self._phases)
        first = np.zeros(ends[-1])
        first[ends - self._phases] = values[::2]
        rates = np.repeat(values[1::2], self._phases)
        onward = rates.copy()
        onward[ends - 1] = 0
        return first, np.diag(onward[:-1], 1) - np.diag(rates)

    def log(self, values: list[float], rough: bool) -> float:
        own = 2 * len(self._phases)
        first, generator = self._clock(values[:own])
        identity, restart = np.eye(len(first)), np.outer(np.ones(len(first)), first)
        firing = np.outer(-generator.sum(axis=1), first)
        count = min(len(self._lengths), _ROUGH_STAYS) if rough else len(self._lengths)
        steps, total = np.empty((len(first), len(first), count)), 0.0
        for index, row in enumerate(np.reshape(values[own:], (-1, 4))):
            loop_weight, loop_rate, weight, rate = row
            chosen = np.flatnonzero(self._kind_of[:count] == index)
            staying = generator + loop_weight * firing + loop_rate * (restart - identity)
            if not np.isfinite(staying).all():
                return -math.inf
            if len(chosen):
                stays, log_scale = _exponentials(staying, self._lengths[chosen])
                move = weight * firing + rate * (identity if self._kinds[index].runs_on else restart)
                steps[:, :, chosen] = np.einsum("ijn,jl->iln", stays, move)
                total += log_scale
        while steps.shape[2] > 1:
            paired = steps.shape[2] // 2 * 2
            products, log_scale = _products(steps[:, :, 0:paired:2], steps[:, :, 1:paired:2])
            steps, total = np.concatenate([products, steps[:, :, paired:]], axis=2), total + log_scale
        return float(total + np.log(first @ steps[:, :, 0].sum(axis=1))) * len(self._lengths) / count


def _products(left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, float]:
    """Matrices stacked along the last axis, each scaled against underflow; and the log of all the scales."""
    products = np.einsum("ijn,jln->iln", left, right)
    scales = products.sum(axis=(0, 1))
    return products / scales, float(np.log(scales).sum())


def _exponentials(generator: np.ndarray, times: np.ndarray) -> tuple[np.ndarray, float]:
    """exp(generator·t) for each time, scaled as by `_products`: a positive series, then squarings."""
    size, fastest = len(generator), float(-generator.diagonal().min())
    squarings = max(0, math.frexp(fastest * times.max())[1])
    positive = np.ldexp((generator + fastest * np.eye(size)) * times.max(), -squarings)
    terms = [np.eye(size)]
    while len(terms) < _TERMS:
        terms.append(terms[-1] @ positive)
    series = np.array(terms) / factorial(np.arange(_TERMS))[:, None, None]
    shares = np.vander(times / (times.max() or 1), _TERMS, increasing=True)
    result, log_scale = np.tensordot(series, shares, axes=(0, 1)), 0.0
    for _ in range(squarings):
        result, latest = _products(result, result)
        log_scale = 2 * log_scale + latest
    return result, log_scale - fastest * float(times.sum())
