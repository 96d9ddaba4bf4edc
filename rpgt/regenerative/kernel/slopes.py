"""Derivatives of the terms that a recorded program starts from, by one parameter.

All follow from the chain rule, but for one kind: a number from quadrature has no formula in the arguments
of its law, or in the end of its range. That term alone is differenced.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import sympy as sp
from flint import arb
from sympy import Expr

from rpgt.algebra.syntax.terms import density, laplace, mean, survival
from rpgt.regenerative.kernel.quadrature import ModelBalls
from rpgt.regenerative.kernel.transforms import with_laws

STEP = sp.Rational(1, 10**5)
"""A step h as a share of the parameter. Rounding costs 1e-16/h, and the rules below err by h³ or less."""
Rule = dict[int, int]
"""f'(x) = Σ weight·f(x + k·h) / 12h, as the weight for each k."""
CENTRAL: Rule = {-2: 1, -1: -8, 1: 8, 2: -1}
FORWARD: Rule = {0: -22, 1: 36, 2: -18, 3: 4}


def difference(function: Callable[[Expr], arb], x: Expr, step: Expr, rule: Rule) -> arb:
    """The derivative of `function` at `x` by one of the rules. The step is a fraction."""
    total = sum((weight * function(x + k * step) for k, weight in rule.items()), arb(0))
    return total * step.q / (12 * step.p)


class Slopes:
    """Called with an expression, gives its derivative by `symbol` at the values of `balls`.

    `closed` says that the program holds no term from quadrature, so that nothing need be differenced.
    """

    def __init__(self, balls: ModelBalls, symbol: Expr, closed: bool = False) -> None:
        self.balls, self.model, self.symbol = balls, balls.model, symbol
        self.memo: dict[Expr, arb] = {symbol: arb(1)}
        self._moved: dict[Expr, ModelBalls] = {}
        self._shaped = [
            law
            for law in self.model.laws_in_use.values()
            if not closed and law.needs_quadrature and any(arg.has(symbol) for arg in law.args)
        ]

    def of_leaf(self, expr: Expr) -> arb:
        """For a program's leaf. A mean may cancel against transforms, so it is differenced if they are."""
        clocks = {str(term.args[0]) for term in expr.atoms(laplace, mean)}
        if self._shaped and (
            expr.has(self.symbol) or any(self.model.laws[c] in self._shaped for c in clocks)
        ):
            return self._by_differences(expr, [arg for law in self._shaped for arg in law.args])
        return self(expr)

    def __call__(self, expr: Expr) -> arb:
        if expr not in self.memo:
            self.memo[expr] = self._compute(expr)
        return self.memo[expr]

    def _compute(self, expr: Expr) -> arb:
        balls = self.balls
        if not expr.args:
            return arb(0)
        if isinstance(expr, laplace | mean | survival | sp.Integral):
            return self._of_clock_term(expr)
        total = arb(0)
        for k, arg in enumerate(expr.args):
            inner = self(arg)
            if not inner.is_zero():
                total += inner if expr.is_Add else inner * self._partial(expr, k, balls(arg))
        return total

    def _partial(self, expr: Expr, k: int, arg: arb) -> arb:
        """The derivative of `expr` by its k-th argument, whose value is `arg`."""
        balls = self.balls
        if expr.is_Mul:
            product = arb(1)
            for other in (*expr.args[:k], *expr.args[k + 1 :]):
                product *= balls(other)
            return product
        if expr.is_Pow and k == 0:
            return balls(expr.exp) * balls(sp.Pow(expr.base, expr.exp - 1, evaluate=False))
        if expr.is_Pow:
            return balls(expr) * balls(expr.base).log()
        if isinstance(expr, sp.gamma):
            return balls(expr) * arg.digamma()
        return balls(expr.fdiff(k + 1))

    def _of_clock_term(self, term: Expr) -> arb:
        laws = [self.model.declared_law(str(t.args[0])) for t in term.atoms(laplace, mean, density, survival)]
        if isinstance(term, mean) and (closed := laws[0].mean()) is not None:
            return self(closed)
        if isinstance(term, laplace) and not laws[0].needs_quadrature:
            return self(with_laws(term, self.model))
        implicit = [arg for law in laws for arg in law.args]
        if isinstance(term, sp.Integral):
            implicit.append(term.limits[0][2])
        elif isinstance(term, survival):
            implicit.append(term.args[1])
        if any(arg.has(self.symbol) for arg in implicit):
            return self._by_differences(term, implicit)
        if not term.has(self.symbol):
            return arb(0)
        if isinstance(term, laplace):
            return self(term.args[1]) * self.balls(term.fdiff())
        # A race: the parameter is in exp(-a·t), whose derivative by a brings down -t.
        [(time, _, _)] = term.limits
        rate = -sp.Add(*(decay.args[0].diff(time) for decay in term.function.atoms(sp.exp)))
        return -self(rate) * self.balls(sp.Integral(time * term.function, *term.limits))

    def _by_differences(self, term: Expr, beside: list[Expr]) -> arb:
        def moved(x: Expr) -> arb:
            if x not in self._moved:
                self._moved[x] = ModelBalls(replace(self.model, values={**self.model.values, self.symbol: x}))
            return self._moved[x](term)

        x = self.model.values[self.symbol]
        sizes = [abs(float(self.balls(arg))) for arg in beside if arg is not sp.oo]
        if abs(x) > STEP**6:  # anything less is 0, moved a little to take a limit
            return difference(moved, x, sp.Rational(abs(float(x))) * STEP, CENTRAL)
        scale = min((size for size in sizes if size > STEP**6), default=1)
        return difference(moved, x, sp.Rational(scale) * STEP, FORWARD)
