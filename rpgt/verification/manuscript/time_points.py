"""The value of one side of a classical equation at a point, for one meaning of each of its symbols."""

from __future__ import annotations

from collections.abc import Mapping

import sympy as sp
from flint import arb
from sympy import Expr

from rpgt.algebra.syntax.notation_terms import applied, double_starred, limit, starred
from rpgt.algebra.syntax.terms import TIME, Quantity, density, survival
from rpgt.derivations.named_routes import Reading
from rpgt.derivations.route_numbers import RouteNumbers
from rpgt.derivations.time_values import TimeFunctions
from rpgt.diagram.rewards import job_measure
from rpgt.errors import RpgtError
from rpgt.regenerative.kernel.quadrature import ModelBalls
from rpgt.verification.manuscript.time_meanings import CUMULATIVE, Discounted, Meaning, Meanings
from rpgt.verification.manuscript.time_transforms import NotExponential, TimeTransforms
from rpgt.verification.quantities import Point

_NEARLY_ZERO = sp.Rational(1, 10**40)
"""The s at which a limit is taken. Its square still leaves a hundred of a point's digits."""
EXACT = 1e-25
"""The relative tolerance with closed forms: above the error of such a limit, and below any slip."""
BY_QUADRATURE = 1e-6
"""That with integrals in floats. A mean time that is extrapolated from transforms is good to about 1e-8."""


class Truths:
    """What is true at one point, kept from one equation to the next."""

    def __init__(self, meanings: Meanings, point: Point) -> None:
        self.meanings, self.point = meanings, point
        self.model = point.numbers().model
        self.is_exact = not point.error
        self.routes = RouteNumbers(self.model)
        self._discounted: dict[Expr, Discounted] = {}

    def at(self, s: Expr) -> Discounted:
        if s not in self._discounted:
            self._discounted[s] = Discounted(self.meanings, self.model, s)
        return self._discounted[s]


class SideValues(ModelBalls):
    """Call it with anything that does not vary in time. `chosen` has the meaning of each named function."""

    def __init__(self, truths: Truths, chosen: Mapping[Expr, Meaning]) -> None:
        super().__init__(truths.model)
        self._truths, self._chosen = truths, chosen
        self.times = TimeTransforms(truths.model, self, self)
        self.tolerance = EXACT if truths.is_exact else BY_QUADRATURE
        """It widens as soon as a float is used."""

    def _compute(self, expr: Expr) -> arb:
        if expr.is_Add:  # a sum of quantities has no exact fraction
            return self.sum(map(self, expr.args))
        return super()._compute(expr)

    def atom(self, expr: Expr) -> arb:
        if isinstance(expr, Quantity):
            return self._quantity(expr)
        if expr in self._truths.point.analysis.definitions.symbols:
            return self._truths.point(expr)
        if isinstance(expr, double_starred):
            return self(expr.args[1]) * self.transform_of(*expr.args)
        if isinstance(expr, starred):
            return self.transform_of(*expr.args)
        if isinstance(expr, limit):
            return self._limit(*expr.args)
        if isinstance(expr, sp.Integral):
            return self._integral(expr)
        if isinstance(expr, density | survival):
            return arb(self.at_time(expr.func(expr.args[0], TIME), float(self(expr.args[1]))))
        if isinstance(expr, applied):
            raise RpgtError(f"{expr.args[0]} is judged as a function of t, and not at other times.")
        return super().atom(expr)

    def transform_of(self, head: Expr, s: Expr) -> arb:
        """The Laplace transform of a named function."""
        value = self._truths.at(s).transform(head, self._chosen[head])
        return value / self(s) if head.kind in CUMULATIVE else value

    def formula_of(self, head: Expr) -> Expr:
        formula = self._truths.meanings.formula(head, self._chosen[head])
        if formula is None:
            raise RpgtError(f"{head}(t) is known only by its transform, which this equation does not give.")
        return formula

    def at_time(self, function: Expr, t: float) -> float:
        self.tolerance = BY_QUADRATURE
        return self._in_floats().at(self._written_out(function), t)

    def _in_floats(self) -> TimeFunctions:
        return TimeFunctions(self.model, lambda constant: float(self(constant)))

    def _written_out(self, function: Expr) -> Expr:
        named = [f for f in function.atoms(applied) if type(f) is applied and f.args[1:] == (TIME,)]
        return function.xreplace({f: self.formula_of(f.args[0]) for f in named})

    def _quantity(self, symbol: Quantity) -> arb:
        meanings, now = self._truths.meanings, self._truths.at(sp.S.Zero)
        reading = self._chosen.get(symbol)
        if isinstance(reading, Reading):
            if symbol.kind.startswith("p"):
                return now.transform(symbol, reading)
            if self._truths.is_exact:
                later = self._truths.at(_NEARLY_ZERO).transform(symbol, reading)
                return (now.transform(symbol, reading) - later) / self(_NEARLY_ZERO)
            return arb(reading.mean_time(self._truths.routes))
        if symbol.kind == "mu~":
            return self._truths.point(Quantity("mu'", symbol.states), failure_free=True)
        if symbol.kind in ("m", "n"):
            state, label = symbol.states
            reward = meanings.rewards.get(label) or meanings.rewards.get(job_measure(label))
            if reward is None or self.model.index(state) not in meanings.named.whole.of:
                raise RpgtError(f"{symbol} is not defined.")
            return now.kernel(meanings.named.whole.layout).mean_earnings(self.model.index(state), reward)
        if symbol.kind not in ("mu", "mu'", "eta", "V"):
            raise RpgtError(f"{symbol} is not judged beside functions of time.")
        return self._truths.point(symbol)

    def _limit(self, body: Expr, variable: Expr, goal: Expr) -> arb:
        """As s tends to 0; or as t tends to infinity, which is the limit of s times the transform."""
        if not self._truths.is_exact:
            raise RpgtError("its limit cannot be taken under the declared laws.")
        steps = (_NEARLY_ZERO, 2 * _NEARLY_ZERO)
        if variable == TIME and goal is sp.oo:
            rate = (body * TIME).as_independent(TIME, as_Add=False)[1]
            if body.has(1 / TIME) and not rate.has(1 / TIME):  # F(t)/t tends to the limit of s²·F*(s)
                near, far = (self(s**2) * self.times.transform(body * TIME, s) for s in steps)
            else:
                near, far = (self(s) * self.times.transform(body, s) for s in steps)
        elif variable != TIME and goal is not sp.oo:
            near, far = (self(body.xreplace({variable: goal + s})) for s in steps)
        else:
            raise RpgtError("only limits as s tends to a number, or t to infinity, are taken.")
        if abs(near) < EXACT:
            return arb(0)
        return arb.pos_inf() if abs(near - far) > EXACT * abs(near) else near

    def _integral(self, integral: sp.Integral) -> arb:
        if integral.limits == ((TIME, 0, sp.oo),):
            try:
                return self.times.integral(integral.function)
            except NotExponential:
                pass
        if len(integral.limits) > 1 or len(integral.limits[0]) < 3:
            raise RpgtError("only single integrals with both limits are worked out.")
        variable, low, high = integral.limits[0]
        self.tolerance = BY_QUADRATURE
        function = self._written_out(integral.function.xreplace({variable: TIME}))
        return arb(self._in_floats().integral(function, float(self(low)), float(self(high))))
