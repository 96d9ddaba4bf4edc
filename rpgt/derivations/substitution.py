"""Exact substitution into equations that hold for any laws.

Every clock is given a hyperexponential law, and every symbol a random residue modulo a prime. A function of
time is then a sum of terms c·t^k·exp(-a·t)/k!, which can be multiplied, convolved and transformed exactly.
The diagram is then a Markov chain of phases, whose resolvent owes nothing to the kernel.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial, reduce

import sympy as sp
from flint import nmod, nmod_mat
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import PRIME, Residues
from rpgt.algebra.syntax.notation_terms import convolution
from rpgt.algebra.syntax.terms import TIME, density, laplace, mean, survival
from rpgt.analysis.sample_points import with_test_laws
from rpgt.diagram.laws import Law
from rpgt.diagram.model import Model
from rpgt.diagram.rewards import Reward
from rpgt.markov.chain import Chain, OutOfReach
from rpgt.regenerative.kernel.series import Series, SeriesCalculus, add_term
from rpgt.regenerative.kernel.transforms import with_laws

DISCOUNT = sp.Symbol("discount.s")
"""The s at which transforms are compared. No user can type this name."""
_MOST_NODES = 600
"""The resolvent is dense, and takes the cube of this."""


def convolved_series(calculus: SeriesCalculus, left: Series, right: Series) -> Series:
    """t^k·exp(-b·t)/k! is k + 1 copies of exp(-b·t), convolved."""
    total: Series = {}
    for (b, k), d in right.items():
        part = left
        for _ in range(k + 1):
            part = calculus.convolved(part, b)
        for key, c in part.items():
            add_term(total, key, c * d)
    return total


class Substitution(Residues):
    """The residue of a formula in rates, transforms, means, and integrals over all t."""

    def __init__(self, model: Model) -> None:
        super().__init__(seed=2)
        self.model = with_test_laws(replace(model, laws=dict.fromkeys(model.laws, Law())))
        self._calculus = SeriesCalculus(self.model, self)

    def atom(self, expr: Expr) -> nmod:
        if isinstance(expr, laplace | mean):
            return self(with_laws(expr, self.model))
        if isinstance(expr, sp.Integral):
            return self.transform(expr.function, sp.S.Zero)
        return super().atom(expr)

    def transform(self, function: Expr, s: Expr = DISCOUNT) -> nmod:
        """∫ exp(-s·t)·function dt."""
        return self.sum(c / self(a + s) ** (k + 1) for (a, k), c in self._series(function).items())

    def _series(self, function: Expr) -> Series:
        rate = self._calculus.rate
        if isinstance(function, convolution):
            return reduce(partial(convolved_series, self._calculus), map(self._series, function.args))
        if not function.has(TIME, convolution):
            return {(sp.S.Zero, 0): self(function)}
        if function == TIME:
            return {(sp.S.Zero, 1): self(1)}
        if isinstance(function, sp.exp):
            return {(rate(-function.args[0].diff(TIME)), 0): self(1)}
        if function.is_Mul:
            return reduce(self._product, map(self._series, function.args))
        total: Series = {}
        if isinstance(function, density | survival):
            for weight, _, a in self.model.laws[str(function.args[0])].erlangs() or []:
                add_term(total, (rate(a), 0), self(weight * a if isinstance(function, density) else weight))
        elif function.is_Add:
            for term in function.args:
                for key, c in self._series(term).items():
                    add_term(total, key, c)
        else:
            raise TypeError(f"{function} is not a function of time that a kernel holds.")
        return total

    def _product(self, left: Series, right: Series) -> Series:
        total: Series = {}
        for (a, j), c in left.items():
            for (b, k), d in right.items():
                add_term(total, (self._calculus.rate(a + b), j + k), c * d * self(math.comb(j + k, k)))
        return total

    def earnings(self, start: int, rewards: list[Reward], until_failure: bool = False) -> list[nmod]:
        """The transform of the mean rate of earning at time t, for each reward, by the chain of phases.

        `start` is entered afresh at time 0. Raises OutOfReach if the chain is too large.
        """
        chain = Chain(replace(self.model, initial=start), until_failure)
        size = len(chain.states)
        if size > _MOST_NODES:
            raise OutOfReach(f"its chain of phases has more than {_MOST_NODES} states")
        matrix, entered = nmod_mat(size, size, PRIME), nmod_mat(size, 1, PRIME)
        for node, edges in enumerate(chain.edges):
            matrix[node, node] += self(DISCOUNT)
            entered[node, 0] = self(chain.start.get(node, 0))
            for edge in edges:
                matrix[node, node] += self(edge.weight)
                matrix[edge.target, node] -= self(edge.weight)
        present = matrix.solve(entered).entries()

        def rate_of_earning(node: int, reward: Reward) -> nmod:
            moves = [self(edge.weight) for edge in chain.edges[node] if edge.arrow in reward.arrows]
            return self.sum([self(reward.time.get(chain.states[node], 0)), *moves])

        return [self.sum(x * rate_of_earning(k, reward) for k, x in enumerate(present)) for reward in rewards]
