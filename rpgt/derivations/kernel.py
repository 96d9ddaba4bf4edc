"""The equations of the kernel: q(i,j)(t), p, R(i)(t), mu, m and their sums, each checked by substitution.

A formula that holds for any laws is checked exactly, by `Substitution`. One with the declared laws put in is
checked in numbers, at values near the diagram's. One that fails is a failed cross-check.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.notation_terms import convolution
from rpgt.algebra.syntax.terms import TIME, Quantity
from rpgt.analysis.core import AnalysisCore
from rpgt.analysis.sample_points import sample_points, with_test_laws
from rpgt.analysis.working import Line
from rpgt.derivations.route_functions import kernel_function, stage_density, staying
from rpgt.derivations.route_moments import AsWritten, Moments, factored, joined, stage_moments
from rpgt.derivations.route_numbers import RouteNumbers, route_transform
from rpgt.derivations.routes import Route, Routes
from rpgt.derivations.substitution import DISCOUNT, Substitution
from rpgt.diagram.laws import Law
from rpgt.diagram.model import Model
from rpgt.errors import RpgtError
from rpgt.regenerative.folded_kernel import kernel_of
from rpgt.regenerative.kernel.one_clock import NoClosedForm
from rpgt.regenerative.kernel.series import SeriesCalculus
from rpgt.regenerative.measures import Solution

_TOLERANCE = 1e-6
"""Relative. A mean time that is extrapolated from transforms is good to about 1e-8."""


class Sum(NamedTuple):
    """The sum of `terms` is `total`."""

    terms: list[Expr]
    total: Expr


class KernelEquations:
    """The kernel of an analysis to which RPGT applies, route by route.

    A `Line` has a formula for any laws, one with the declared laws, and a number, where there are such.
    """

    def __init__(self, analysis: AnalysisCore) -> None:
        self.analysis, self.model = analysis, analysis.model
        self.whole = Routes(analysis.plan.layout)
        self.failure_free = Routes(analysis.plan.failure_free, self.whole)
        self.exact = Substitution(self.model)
        self._numbers = RouteNumbers(self.model)
        self._lines: dict[Expr, Line] = {}

    def require(self, holds: bool, subject: object) -> None:
        """Report a failed cross-check, unless the equation for `subject` holds."""
        if not holds:
            self.analysis.checker.disagree(f"the equation for {subject} fails when it is substituted.")

    @cached_property
    def cut_short(self) -> list[Route]:
        """The routes that only MTSF uses: those into a failed state that the period would pass."""
        usual = set(self.whole)
        return [route for route in self.failure_free if route not in usual]

    def routes_of(self, route: Route) -> Routes:
        return self.whole if route in self.whole.of[route.start] else self.failure_free

    def in_routes(self, expr: Expr, until_failure: bool = False) -> Expr:
        """`expr`, in the symbols of `analysis.graphical`, with each p as the sum over its routes."""
        routes = self.failure_free if until_failure else self.whole
        sums = {}
        for symbol in expr.atoms(Quantity):
            if symbol.kind in ("p", "p~"):
                between = routes.between(*map(self.model.index, symbol.states))
                sums[symbol] = sp.Add(*(route.symbol("p", self.model) for route in between))
                total = self.exact.sum(self.exact_transform(route, sp.S.Zero) for route in between)
                self.require(total == self.analysis.graphical.recipes[symbol](self._exact_solution), symbol)
        return expr.xreplace(sums)

    def function(self, route: Route) -> Expr | None:
        """q(t). None if the period has circuits."""
        function = kernel_function(self.routes_of(route), route)
        if function is not None:
            holds = self.exact.transform(function) == self.exact_transform(route, DISCOUNT)
            self.require(holds, self._name("q", route))
        return function

    def exact_transform(self, route: Route, s: Expr) -> object:
        """q*(s) at the point of `exact`, from the kernel that the measures use."""
        return route_transform(self.routes_of(route), route, self.exact.model, self.exact, s)

    def staying(self, state: int) -> Expr:
        """R(t), whose transform is the discounted mean stay."""
        function = staying(self.whole, state)
        kernel = kernel_of(self.exact.model, self.whole.layout, self.exact, DISCOUNT)
        self.require(
            self.exact.transform(function) == kernel.mean_sojourn(state), f"R({self.model.names[state]})"
        )
        return function

    def chance(self, route: Route) -> Line:
        """p = ∫ q(t) dt."""
        return self._moment("p", route)

    def mean_time(self, route: Route) -> Line:
        """m = ∫ t·q(t) dt."""
        return self._moment("m", route)

    def chances_sum(self, routes: Routes, start: int) -> Sum:
        """Σ p = 1."""
        total = self.exact.sum(self.exact_transform(route, sp.S.Zero) for route in routes.of[start])
        self.require(total == 1, f"the sum of p from {self.model.names[start]}")
        return Sum([route.symbol("p", self.model) for route in routes.of[start]], sp.S.One)

    def mean_times_sum(self, routes: Routes, start: int) -> Sum:
        """Σ m = mu'. Where the period has circuits, the m have only numbers, and those are added."""
        lines = [self.mean_time(route) for route in routes.of[start]]
        length = self.analysis.graphical.mean_period(routes.layout, start)
        subject = f"the sum of m from {self.model.names[start]}"
        if all(line.general is not None for line in lines):
            total = self.exact.sum(self.exact(line.general) for line in lines)
            self.require(total == self.analysis.graphical.recipes[length](self._exact_solution), subject)
        elif all(line.value is not None for line in lines):
            self._compare(
                sum(line.value or 0 for line in lines), self._number(length, self._numbers), subject
            )
        return Sum([line.symbol for line in lines], length)

    def checked(self, line: Line) -> Line:
        """A line of `analysis.working`, with those of its formulas that can be checked."""
        general, particular = (x if isinstance(x, Expr) else None for x in (line.general, line.particular))
        if general is not None and (general.has(sp.Integral) or self._has_instants):
            general = None
        if general is not None:
            truth = self.analysis.graphical.recipes[line.symbol](self._exact_solution)
            self.require(self.exact(general) == truth, line.symbol)
        if particular != general:
            particular = self._confirmed(particular, lambda at: self._number(line.symbol, at), line.symbol)
        return Line(line.symbol, None, general, particular, line.value)

    @cached_property
    def _has_instants(self) -> bool:
        return any(law.is_instant for law in self.model.laws.values())

    @cached_property
    def _exact_solution(self) -> Solution:
        return Solution(self.analysis.plan, self.exact, self.exact.model)

    @cached_property
    def _nearby(self) -> RouteNumbers | None:
        point = next(sample_points(with_test_laws(self.model)), None)
        return RouteNumbers(point) if point else None

    def _name(self, letter: str, route: Route) -> str:
        symbol = route.symbol(letter, self.model)
        return f"{symbol} through {', '.join(symbol.via)}" if symbol.via else str(symbol)

    def _number(self, symbol: Expr, numbers: RouteNumbers) -> float | None:
        recipe, plan = self.analysis.graphical.recipes[symbol], self.analysis.plan
        return _if_any(lambda: numbers.number(lambda balls: recipe(Solution(plan, balls, numbers.point))))

    def _moment(self, letter: str, route: Route) -> Line:
        symbol = route.symbol(letter, self.model)
        if symbol in self._lines:
            return self._lines[symbol]
        routes, subject = self.routes_of(route), self._name(letter, route)
        general = particular = None
        if (function := kernel_function(routes, route)) is not None:
            general = self._formula(letter, route, self._any_laws)
            integrand = TIME * function if letter == "m" else function
            self.require(self.exact(general) == self.exact.transform(integrand, sp.S.Zero), subject)
            particular = self._formula(letter, route, self.model)
            if particular.has(sp.Integral):
                particular = self._chance_in_race(route) if letter == "p" else None
            if particular != general:
                truth = RouteNumbers.slope if letter == "m" else RouteNumbers.chance
                particular = self._confirmed(particular, lambda at: truth(at, routes, route), subject)
        number = self._numbers.mean_time if letter == "m" else self._numbers.chance
        value = _if_any(lambda: number(routes, route))
        self._lines[symbol] = Line(symbol, None, general, particular, value)
        return self._lines[symbol]

    def _chance_in_race(self, route: Route) -> Expr | None:
        """p by the kernel's own closed forms, which know of phases and fixed times."""
        forms = self.analysis.closed_forms("particular")
        try:
            node = route_transform(
                self.routes_of(route), route, self.model, forms.engine.arithmetic, sp.S.Zero
            )
            formula = forms.expand(node, "p", "routes")
        except NoClosedForm:
            return None
        is_plain = isinstance(formula, Expr) and all(
            x.limits[0][2] is not sp.oo for x in formula.atoms(sp.Integral)
        )
        return formula if is_plain else None

    @cached_property
    def _any_laws(self) -> Model:
        return replace(self.model, laws=dict.fromkeys(self.model.laws, Law()))

    def _formula(self, letter: str, route: Route, model: Model) -> Expr:
        routes, arithmetic = self.routes_of(route), AsWritten()
        calculus, paths = SeriesCalculus(model, arithmetic), []
        for path in route.paths:
            stages = []
            for stage in routes.stages(path)[:-1]:
                moments = stage_moments(routes, stage, calculus) or _integrals(stage_density(routes, stage))
                time = factored(moments.m) if letter == "m" else sp.S.Zero  # no p depends on it
                stages.append(Moments(factored(moments.p), time))
            paths.append(stages)
        moments = joined(paths, arithmetic)
        return sp.factor_terms(moments.m) if letter == "m" and route.via else getattr(moments, letter)

    def _confirmed(
        self, formula: Expr | None, truth: Callable[[RouteNumbers], float | None], subject: object
    ) -> Expr | None:
        """`formula` if it could be compared with the `truth` in numbers, and otherwise None."""
        nearby = self._nearby
        if formula is None or nearby is None:
            return None
        ours, theirs = _if_any(lambda: nearby.formula(formula)), _if_any(lambda: truth(nearby))
        return formula if self._compare(ours, theirs, subject) else None

    def _compare(self, ours: float | None, theirs: float | None, subject: object) -> bool:
        """Whether there were two numbers to compare."""
        if ours is None or theirs is None:
            return False
        self.require(math.isclose(ours, theirs, rel_tol=_TOLERANCE), subject)
        return True


def _integrals(function: Expr) -> Moments:
    weight, rest = function.as_independent(TIME, convolution, as_Add=False)
    return Moments(*(weight * sp.Integral(body, (TIME, 0, sp.oo)) for body in (rest, TIME * rest)))


def _if_any(number: Callable[[], float | None]) -> float | None:
    try:
        return number()
    except (RpgtError, ArithmeticError):
        return None
