"""The true state probabilities of a diagram at one trial point, found without its forward equations.

The equations hold for any rates and any laws. So each parameter gets a random value and each clock a mixture
of two exponential laws, which makes the system a Markov chain on (state, the branch of each clock). With Q
its generator, and Q = Q_on + Q_fresh according to whether a move keeps a clock running:

    P̄(s) = P(0)·(s - Q)⁻¹        P̄(x,s) = (P(0) + P̄(s)·Q_fresh)·exp((Q_on - s)·x)
"""

from __future__ import annotations

import math
import random
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm
from sympy import Expr

from rpgt.analysis.sample_points import sample_points
from rpgt.diagram.model import Model, Move
from rpgt.diagram.reachability import closed_sets, reach
from rpgt.diagram.rewards import Reward

TRIAL_S = 0.37
"""Any s of the order of the trial rates will do."""
_MOST_BRANCHES = 150
"""The chain is kept to about this size, by leaving the last clocks exponential."""


class Mixture(NamedTuple):
    """A law that is exponential at each of `rates` with the chance in `weights`."""

    weights: tuple[float, ...]
    rates: tuple[float, ...]

    def survival(self, x: NDArray) -> NDArray:
        return np.sum([w * np.exp(-r * x) for w, r in zip(*self, strict=True)], axis=0)

    def density(self, x: NDArray) -> NDArray:
        return np.sum([w * r * np.exp(-r * x) for w, r in zip(*self, strict=True)], axis=0)

    def transform(self, s: NDArray, order: int) -> NDArray:
        terms = [w * r / (r + s) ** (order + 1) for w, r in zip(*self, strict=True)]
        return (-1) ** order * math.factorial(order) * np.sum(terms, axis=0)


def trial_values(model: Model) -> dict[Expr, Expr] | None:
    """Valid values of the order of 1, so that no term is too small to matter; or else any valid values."""
    unvalued = replace(model.generalised(), values={})
    point = next(sample_points(unvalued), None) or next(sample_points(model), None) or model
    needed = unvalued.symbols
    return dict(point.values) if needed <= point.values.keys() else None


class Trial:
    """The chain of a model at these `values`. Each method that takes a state gives its true value."""

    def __init__(self, model: Model, values: dict[Expr, Expr]) -> None:
        self.model, self.values = model, values
        self.laws = self._laws()
        self._nodes = [(i, branches) for i in range(len(model.states)) for branches in self._branches(i)]
        self._index = {node: k for k, node in enumerate(self._nodes)}
        self._state_of = np.array([state for state, _ in self._nodes])
        self._on, self._fresh = np.zeros((2, len(self._nodes), len(self._nodes)))
        for move in model.moves:
            self._add(move)
        self._generator = self._on + self._fresh
        self._start = self._fresh_entry(model.initial)
        self._profiles: dict[bytes, NDArray] = {}

    def _laws(self) -> dict[str, Mixture]:
        laws, sizes = {}, [1] * len(self.model.states)
        for clock in self.model.laws:
            draw = random.Random(clock).uniform
            doubled = [2 * n if clock in cs else n for n, cs in zip(sizes, self.model.clocks_in, strict=True)]
            if sum(doubled) <= _MOST_BRANCHES:
                sizes, chance = doubled, draw(0.3, 0.7)
                laws[clock] = Mixture((chance, 1 - chance), (draw(0.6, 1), draw(1.6, 2.4)))
            else:
                laws[clock] = Mixture((1.0,), (draw(0.6, 2.4),))
        return laws

    def _branches(self, state: int) -> list[tuple[int, ...]]:
        return list(product(*(range(len(self.laws[c].rates)) for c in self.model.clocks_in[state])))

    def _fresh_entry(self, state: int) -> NDArray:
        chances = np.zeros(len(self._nodes))
        for branches in self._branches(state):
            drawn = zip(self.model.clocks_in[state], branches, strict=True)
            chances[self._index[state, branches]] = math.prod(self.laws[c].weights[b] for c, b in drawn)
        return chances

    def _rate(self, move: Move, branches: tuple[int, ...]) -> float:
        weight = float(move.weight.xreplace(self.values))
        if not move.clock:
            return weight
        return (
            weight
            * self.laws[move.clock].rates[branches[self.model.clocks_in[move.source].index(move.clock)]]
        )

    def _add(self, move: Move) -> None:
        clocks_in = self.model.clocks_in
        for branches in self._branches(move.source):
            here = self._index[move.source, branches]
            branch = dict(zip(clocks_in[move.source], branches, strict=True))
            rate = self._rate(move, branches)
            self._on[here, here] -= rate
            if self.model.running_on(move):
                there = self._index[move.target, tuple(branch[c] for c in clocks_in[move.target])]
                self._on[here, there] += rate
            else:
                self._fresh[here] += rate * self._fresh_entry(move.target)

    @cached_property
    def _transforms(self) -> NDArray:
        return np.linalg.solve((TRIAL_S * np.eye(len(self._nodes)) - self._generator).T, self._start)

    def at_start(self, state: int) -> float:
        return float(self._start[self._state_of == state].sum())

    def transform(self, state: int) -> float:
        """P̄(s)."""
        return float(self._transforms[self._state_of == state].sum())

    def at_age(self, state: int, x: NDArray, slope: bool = False) -> NDArray:
        """P̄(x,s), or its derivative in x."""
        ageing = self._on - TRIAL_S * np.eye(len(self._nodes))
        if x.tobytes() not in self._profiles:
            entering = self._start + self._transforms @ self._fresh
            self._profiles[x.tobytes()] = np.array([entering @ expm(ageing * age) for age in x.ravel()])
        profile = self._profiles[x.tobytes()] @ ageing if slope else self._profiles[x.tobytes()]
        return profile[:, self._state_of == state].sum(axis=1).reshape(x.shape)

    def times_to_failure(self, working: list[int]) -> NDArray:
        """For rates only: the mean time from each of the `working` states until they are left."""
        return np.linalg.solve(-self._generator[np.ix_(working, working)], np.ones(len(working)))

    @cached_property
    def _stationary(self) -> NDArray:
        """By the elimination of Grassmann, Taksar and Heyman, which subtracts nothing."""
        arrows = {k: np.flatnonzero(row > 0).tolist() for k, row in enumerate(self._generator)}
        reached = reach(np.flatnonzero(self._start).tolist(), arrows.__getitem__)
        (closed,) = closed_sets({k: arrows[k] for k in reached})
        rates = self._generator[np.ix_(closed, closed)]
        for k in range(len(closed) - 1, 0, -1):
            rates[:k, k] /= rates[k, :k].sum()
            rates[:k, :k] += np.outer(rates[:k, k], rates[k, :k])
        weights = np.ones(len(closed))
        for k in range(1, len(closed)):
            weights[k] = weights[:k] @ rates[:k, k]
        chances = np.zeros(len(self._nodes))
        chances[closed] = weights / weights.sum()
        return chances

    def earnings(self, reward: Reward) -> float:
        """What is earned per unit time in the long run."""
        total = sum(float(c.xreplace(self.values)) * self.long_run(i) for i, c in reward.time.items())
        for move in self.model.moves:
            if (move.source, move.target) in reward.arrows:
                for branches in self._branches(move.source):
                    total += self._rate(move, branches) * self._stationary[self._index[move.source, branches]]
        return float(total)

    def long_run(self, state: int) -> float:
        """The model must have one closed class."""
        return float(self._stationary[self._state_of == state].sum())
