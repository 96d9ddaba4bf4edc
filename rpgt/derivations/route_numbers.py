"""The true numbers of a route at any values: q(t), its transform q*(s), its chance p and its mean time m."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Arithmetic, NoValue, refine
from rpgt.derivations.route_functions import kernel_function
from rpgt.derivations.route_moments import joined, stage_moments
from rpgt.derivations.routes import Route, Routes
from rpgt.derivations.time_values import TimeFunctions
from rpgt.diagram.model import Model
from rpgt.regenerative.folded_kernel import kernel_of
from rpgt.regenerative.kernel.quadrature import ModelBalls
from rpgt.regenerative.kernel.series import SeriesCalculus

_SMALL_LOSS = 2e-3
"""m is extrapolated from discounts s that take at most this share off q*(0). Its error is then near 1e-9."""
_EXTRAPOLATION = (4, -6, 4, -1)
"""The value at 0 of the cubic through the values at s, 2s, 3s and 4s."""
_MOST_TRIES = 12


def route_transform(routes: Routes, route: Route, model: Model, arithmetic: Arithmetic, s: Expr) -> Any:
    """q*(s) in any number system, under the laws of `model`, from the kernel that the measures use."""
    layout, start, end = routes.alone(route)
    own = replace(layout.model, laws=model.laws, values=model.values)
    return kernel_of(own, layout, arithmetic, s).p(start, end)


class RouteNumbers:
    """At the values and laws of `point`, which has the arrows of the routes' own model.

    Each method raises NoValue if a value or a law is missing, and ArithmeticError if there is no number.
    """

    def __init__(self, point: Model) -> None:
        self.point = point
        self._balls: dict[int, ModelBalls] = {}

    def number(self, compute: Callable[[ModelBalls], Any]) -> float:
        """What `compute` gives, at whatever precision makes it sharp."""

        def at(bits: int) -> Any:
            if bits not in self._balls:
                self._balls[bits] = ModelBalls(self.point)
            return compute(self._balls[bits])

        return float(refine(at))

    def formula(self, expr: Expr) -> float:
        return self.number(lambda balls: balls(expr))

    def transform(self, routes: Routes, route: Route, s: float) -> float:
        """q*(s)."""
        # A ModelBalls remembers the matrices of a period with circuits, whatever the discount was.
        numbers = self if route.paths else RouteNumbers(self.point)
        return numbers.number(lambda balls: route_transform(routes, route, self.point, balls, sp.Rational(s)))

    def density(self, routes: Routes, route: Route, t: float) -> float:
        """q(t), for t above 0."""
        function = kernel_function(routes, route)
        if function is None:
            raise NoValue("the period has circuits, so its kernel has no formula in time.")
        return TimeFunctions(self.point, self.formula).at(function, t)

    def chance(self, routes: Routes, route: Route) -> float:
        """p = q*(0)."""
        return self.transform(routes, route, 0)

    def mean_time(self, routes: Routes, route: Route) -> float:
        """m = ∫ t·q(t) dt."""

        def closed(balls: ModelBalls) -> Any:
            calculus, paths = SeriesCalculus(self.point, balls), []
            for path in route.paths:
                stages = [stage_moments(routes, stage, calculus) for stage in routes.stages(path) if stage]
                if None in stages:
                    raise _NotClosed
                paths.append([stage for stage in stages if stage is not None])
            return joined(paths, balls).m

        try:
            return self.number(closed) if route.paths else self.slope(routes, route)
        except _NotClosed:
            return self.slope(routes, route)

    def slope(self, routes: Routes, route: Route) -> float:
        """m again, as the limit of (p - q*(s))/s. Raises ArithmeticError if that does not settle."""
        p, s = self.chance(routes, route), _SMALL_LOSS
        if p == 0:
            return 0.0
        for _ in range(_MOST_TRIES):
            loss = 1 - self.transform(routes, route, s) / p
            if _SMALL_LOSS / 10 < loss <= _SMALL_LOSS:
                break
            s *= _SMALL_LOSS / 2 / max(loss, _SMALL_LOSS**4)
        else:
            raise ArithmeticError("no discount suits the route")
        slopes = [(p - self.transform(routes, route, k * s)) / (k * s) for k in (1, 2, 3, 4)]
        return sum(weight * slope for weight, slope in zip(_EXTRAPOLATION, slopes, strict=True))


class _NotClosed(Exception):
    """A stage has no moments in closed form."""
