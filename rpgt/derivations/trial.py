"""Checks equations in p, mu, L and V by putting in the true values at a point where no two rates agree."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import sympy as sp
from flint import arb, ctx
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import NoValue
from rpgt.algebra.syntax.terms import Quantity
from rpgt.analysis.core import AnalysisCore
from rpgt.analysis.sample_points import sample_points, with_test_laws
from rpgt.regenerative.kernel.quadrature import ModelBalls
from rpgt.regenerative.measures import Solution

_BITS = 256
_TOLERANCE = 1e-7
"""Relative. Races of clocks are integrated in floating point."""


class Trial:
    """One analysis at a random point. An equation that fails there fails the analysis's cross-check."""

    def __init__(self, analysis: AnalysisCore) -> None:
        self._analysis = analysis
        self._known: set[Expr] = set()
        self.unchecked: list[str] = []
        """The left sides of the equations that had no finite value to compare."""

    @cached_property
    def _solution(self) -> Solution:
        model = with_test_laws(self._analysis.model)
        point = next(sample_points(model), model)
        return Solution(self._analysis.plan, ModelBalls(point), point)

    def _value(self, expr: Expr) -> arb:
        forms, balls = self._analysis.graphical, self._solution.arithmetic
        for symbol in expr.atoms(Quantity) - self._known:
            if symbol in forms.recipes:
                balls.memo[symbol] = forms.recipes[symbol](self._solution)
            else:
                balls.memo[symbol] = self._value(forms.loops()[symbol])
            self._known.add(symbol)
        return balls(expr)

    def check(self, left: Expr, right: Expr) -> None:
        """Check an equation between formulas in the rates and the symbols of `analysis.graphical`."""
        self._compare(str(left), lambda: self._value(left), right)

    def check_measure(self, name: str, formula: Expr) -> None:
        """Check a formula for a built-in measure or a count."""
        self._compare(name, lambda: self._analysis.definitions.built_in(self._solution, name), formula)

    def _compare(self, label: str, truth: Callable[[], arb], formula: Expr) -> None:
        if formula is sp.oo:
            return
        try:
            with ctx.workprec(_BITS):
                true, printed = truth(), self._value(formula)
        except (NoValue, ArithmeticError):
            self.unchecked.append(label)
            return
        if not (true.is_finite() and printed.is_finite()):
            self.unchecked.append(label)
        elif abs(true - printed) > _TOLERANCE * abs(true):
            self._analysis.checker.disagree(f"the equation for {label} fails by substitution.")
