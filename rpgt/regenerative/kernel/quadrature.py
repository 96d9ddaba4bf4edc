"""Numbers for the terms that have no closed form: transforms, matrix functions and races.

A law whose transform has no closed form is replaced by a discrete law (`log_grid`). Everything is
then computed *for that discrete law* in ball arithmetic. Divided differences may cancel hundreds of
digits, but that costs only precision: the rule's error enters once, on a positive integrand, at
about 1e-16.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping

import sympy as sp
from flint import arb, arb_mat
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Balls, FieldElement, NoValue
from rpgt.algebra.syntax.terms import TIME, density, laplace, mean, survival
from rpgt.controls import task
from rpgt.diagram.model import Model
from rpgt.diagram.reachability import reach
from rpgt.errors import RpgtError
from rpgt.regenerative.kernel.law_curves import Curves, curves, has_infinite_mean, log_time
from rpgt.regenerative.kernel.log_grid import Grid, Moments, TooWide, log_grid
from rpgt.regenerative.kernel.race_quadrature import integrate
from rpgt.regenerative.kernel.transforms import with_laws
from rpgt.regenerative.reduction import Weights

_MOST_IN_BALLS = 16
"""A clock that runs on across more states with circuits is integrated in floating point."""
_RATE_MARGIN = 1.01
"""So that a total rate, rounded another way, still finds the grid that was made for it."""
_SLOWEST_FALL = 0.05
"""A race's integrand in log t must fall as this power of t, to be nothing by t = 1e300."""


class HeavyTail(NoValue, ArithmeticError):
    """A number needs an integral that diverges, or converges too slowly to be computed."""


class InfiniteMean(HeavyTail):
    """A number needs the mean time of a clock, which is infinite."""


class ModelBalls(Balls):
    """Balls at a model's values, including the terms of its clocks.

    The integrals of a race are floats. They carry `doubt` as their relative radius. A mean that
    quadrature cannot reach raises HeavyTail, unless `long_means` is given. That holds a stand-in for each
    infinite mean, by which a limit is being taken; a finite one then comes from its closed form.
    """

    def __init__(self, model: Model, doubt: float = 0.0, long_means: Mapping[str, arb] | None = None) -> None:
        super().__init__(model.values)
        self.model, self.doubt = model, doubt
        self._long_means = long_means
        self._grids: dict[tuple[str, float, float], Grid] = {}
        self._curves: dict[str, Curves] = {}
        self._moments: dict[tuple[str, Expr], Moments] = {}
        self._rates: dict[str, tuple[float, float]] = {}
        self._matrices: dict[Hashable, arb] = {}

    def atom(self, expr: Expr) -> arb:
        if isinstance(expr, sp.Integral):
            value = arb(self._race_integral(expr))
            return value * arb(1, self.doubt) if self.doubt else value
        if not isinstance(expr, laplace | mean | survival):
            return super().atom(expr)
        clock = str(expr.args[0])
        law = self.model.declared_law(clock)
        if isinstance(expr, survival):
            return arb(self._curves_of(clock).survival(self._float(expr.args[1])))
        if not law.needs_quadrature:
            return self(with_laws(expr, self.model))
        if isinstance(expr, mean):
            return self._mean(clock)
        moment = self._moment(clock, expr.args[1], expr.order)
        return -moment if expr.order % 2 else moment

    def _float(self, expr: Expr) -> float:
        return float(self(expr))

    def _curves_of(self, clock: str) -> Curves:
        if clock not in self._curves:
            self._curves[clock] = curves(self.model.declared_law(clock), self._float)
        return self._curves[clock]

    def _mean(self, clock: str) -> arb:
        law = self.model.laws[clock]
        if self._long_means and clock in self._long_means:
            return self._long_means[clock]
        if has_infinite_mean(law, self.values):
            raise InfiniteMean(f"it needs the mean time of {clock}, which is infinite")
        if self._grid(clock).holds_mean:
            return self._moment(clock, sp.S.Zero, 1)
        if self._long_means is None or (closed := law.mean()) is None:
            raise HeavyTail(f"it needs the mean time of {clock}, whose tail is too heavy to integrate")
        return self(closed)

    def _moment(self, clock: str, a: Expr, order: int) -> arb:
        """∫ t^order·exp(-a·t) dG(t)."""
        if self(a) < 0:
            return arb.nan()
        if order > 1 and self(a) == 0:
            tail_power = log_time(self.model.laws[clock], self._float).tail_power
            if tail_power <= order + 1:  # infinite, or too slow to converge on a grid made for the mean
                raise RpgtError(
                    f"clock {clock}: its tail is too heavy to find the mean of t^{order}. Check its shape."
                )
        if (clock, a) not in self._moments:
            self._moments[clock, a] = Moments(self._grid(clock, self._float(a)), self(a))
        return self._moments[clock, a][order]

    def _rates_beside(self, clock: str) -> tuple[float, float]:
        """The slowest single rate and the fastest total rate in the states where a clock runs."""
        if clock not in self._rates:
            model, slowest, fastest = self.model, math.inf, 0.0
            for moves, clocks in zip(model.moves_from, model.clocks_in, strict=True):
                if clock in clocks:
                    rates = [move.weight for move in moves if not move.clock]
                    rates += [rate for c in clocks for _, _, rate in model.laws[c].erlangs() or []]
                    known = [self._float(rate) for rate in rates if rate.free_symbols <= model.values.keys()]
                    slowest = min([slowest, *(rate for rate in known if rate > 0)])
                    fastest = max(fastest, sum(known))
            self._rates[clock] = slowest / _RATE_MARGIN, fastest * _RATE_MARGIN
        return self._rates[clock]

    def _grid(self, clock: str, rate: float = 0.0) -> Grid:
        """The discrete law of a clock, good for the model's rates and for `rate`."""
        slowest, fastest = self._rates_beside(clock)
        if rate > 0:
            slowest, fastest = min(slowest, rate), max(fastest, rate)
        if (clock, slowest, fastest) not in self._grids:
            self._grids[clock, slowest, fastest] = self._new_grid(clock, slowest, fastest)
        return self._grids[clock, slowest, fastest]

    def _new_grid(self, clock: str, slowest: float, fastest: float) -> Grid:
        model, law = self.model, self.model.declared_law(clock)
        states = [clocks for clocks in model.clocks_in if clock in clocks]
        phases = sum(k for other in model.laws.values() for _, k, _ in other.erlangs() or [])
        try:
            grid = log_grid(log_time(law, self._float), slowest, fastest, depth=len(states) + phases + 1)
        except TooWide:
            raise RpgtError(
                f"clock {clock}: its {law.name} law is too widely spread to integrate. Check its shape."
            ) from None
        true_mean = law.mean()
        if true_mean is None or not grid.holds_mean:
            return grid
        # Formulas hold the true mean beside these transforms, and the two must cancel exactly.
        stretch = self(true_mean) / self.sum(w * t for t, w in zip(grid.times, grid.weights, strict=True))
        return grid._replace(times=[t * stretch for t in grid.times])

    def by_matrix(self, clock: str, arrows: dict[int, Weights], leaks: Weights) -> tuple[Weights, Weights]:
        """The rows of g*(-Q) and D(-Q) for the first state of `arrows`, where Q has circuits."""
        states = tuple(sorted(arrows))
        n, row = len(states), states.index(next(iter(arrows)))
        outlasts_grid = self._outlasts_grid(clock, arrows, leaks)
        if n > _MOST_IN_BALLS and not outlasts_grid:
            return self._by_float_matrix(clock, states, arrows, leaks)
        key = _matrix_key(clock, states, leaks)
        if key not in self._matrices:
            q = [[arrows[i].get(j, arb(0)) for j in states] for i in states]
            for k, state in enumerate(states):
                q[k][k] = -self.sum([leaks[state], *arrows[state].values()])
            self._matrices[key] = self._expectations(clock, q)
            if outlasts_grid:
                fired, time = self._matrices[key]
                self._matrices[key] = fired, time + self._time_beyond_grid(clock, q)
        fired, time = self._matrices[key]
        return {states[k]: fired[row, k] for k in range(n)}, {states[k]: time[row, k] for k in range(n)}

    def _outlasts_grid(self, clock: str, arrows: dict[int, Weights], leaks: Weights) -> bool:
        """Whether the grid lacks the clock's mean, and in some state nothing can cut the clock short."""
        if not self.model.laws[clock].mean_may_be_infinite or self._grid(clock).holds_mean:
            return False
        return any(all(leaks[j] == 0 for j in reach([i], lambda k: list(arrows[k]))) for i in arrows)

    def _time_beyond_grid(self, clock: str, q: list[list[arb]]) -> arb_mat:
        """The part of the mean that the grid lacks is spent where exp(Qt) has settled by its end."""
        lacking = self._mean(clock) - self._moment(clock, sp.S.Zero, 1)
        return (arb_mat(q) * self._grid(clock).times[-1]).exp() * lacking

    def _by_float_matrix(
        self, clock: str, states: tuple[int, ...], arrows: dict[int, dict[int, arb]], leaks: dict[int, arb]
    ) -> tuple[Weights, Weights]:
        import numpy as np

        from rpgt.regenerative.kernel.matrices import over_grid, over_interval

        key = _matrix_key(clock, states, leaks)
        if key not in self._matrices:
            law = self.model.declared_law(clock)
            rows = [[*(float(arrows[i].get(j, 0)) for j in states), float(leaks[i])] for i in states]
            rates = np.array([*rows, [0.0] * (len(states) + 1)])
            if law.is_flat:
                low, high = law.support()
                found = over_interval(rates, self._float(low), self._float(high - low))
            else:
                times, weights, doubling, _ = self._grid(clock)
                found = over_grid(rates, list(map(float, times)), list(map(float, weights)), doubling)
            self._matrices[key] = found
        row = states.index(next(iter(arrows)))
        fired, time = (list(map(arb, matrix[row, :-1].tolist())) for matrix in self._matrices[key])
        # Rounding leaves the chances a little short of 1.
        total = self.sum(f + t * leaks[state] for state, f, t in zip(states, fired, time, strict=True))
        return (
            {state: f / total for state, f in zip(states, fired, strict=True)},
            {state: t / total for state, t in zip(states, time, strict=True)},
        )

    def _expectations(self, clock: str, q: list[list[arb]]) -> tuple[arb, arb]:
        law = self.model.declared_law(clock)
        if law.fixed_time is not None:
            return _repeated_integrals(q, self(law.fixed_time), 2)
        if law.is_flat:
            low, high = law.support()
            _, once_low, twice_low = _repeated_integrals(q, self(low), 3)
            _, once_high, twice_high = _repeated_integrals(q, self(high), 3)
            width = self(high - low)
            return (once_high - once_low) / width, (twice_high - twice_low) / width
        times, weights, doubling, _ = self._grid(clock)
        fired = time = arb_mat(len(q), len(q))
        for first in range(min(doubling, len(times))):
            present, spent = _repeated_integrals(q, times[first], 2)
            for weight in weights[first::doubling]:
                fired, time = fired + present * weight, time + spent * weight
                present, spent = present * present, spent + present * spent
        return fired, time

    def _race_integral(self, integral: Expr) -> float:
        if integral.function.has(sp.Integral):
            from rpgt.regenerative.kernel.age_numbers import nested_integral  # numpy is slow to import

            return nested_integral(self.model, self, integral)
        factors = []
        marks: list[float] = []
        constant, rate = 1.0, 0.0
        end = self._float(integral.limits[0][2])
        fall = -1.0 if math.isinf(end) else math.inf
        for factor in sp.Mul.make_args(integral.function):
            if isinstance(factor, density | survival):
                law = self._curves_of(str(factor.args[0]))
                factors.append(law.survival if isinstance(factor, survival) else law.density)
                marks += law.marks
                fall += law.tail_power if isinstance(factor, survival) else law.tail_power + 1
                end = min(end, law.marks[-1])
            elif factor == TIME:  # from a derivative by the rate
                factors.append(float)
                fall -= 1
            elif isinstance(factor, sp.exp):
                rate -= self._float(factor.args[0].diff(TIME))
            else:
                constant *= self._float(factor)
        if rate == 0 and fall < _SLOWEST_FALL:
            raise HeavyTail(
                "clocks compete whose tails are so heavy that the mean time to the first of them is "
                "infinite, or nearly so"
            )
        total = integrate(factors, rate, marks, end)
        if total is None:
            raise self.model.refusal(
                f"an integral over competing clocks does not converge. Use {task('simulate')}."
            )
        return constant * total


def _repeated_integrals(q: list[list[arb]], t: arb, count: int) -> tuple[arb, ...]:
    """exp(Qt), its integral from 0 to t, and so on: the top row of the exponential of a block matrix."""
    n = len(q)
    block = arb_mat(count * n, count * n)
    for i in range(n):
        for j in range(n):
            block[i, j] = q[i][j] * t
    for i in range((count - 1) * n):
        block[i, i + n] = t
    rows = block.exp().tolist()[:n]
    return tuple(arb_mat([row[k * n : (k + 1) * n] for row in rows]) for k in range(count))


def _matrix_key(clock: str, states: tuple[int, ...], leaks: Mapping[int, FieldElement]) -> Hashable:
    """The leaks hold the discount, which differs between the kernels that share one number system."""
    return clock, states, tuple(str(leaks[state]) for state in states)
