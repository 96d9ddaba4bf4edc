"""Numbers for the terms that have no closed form: transforms, matrix functions and races.

A Weibull, Rayleigh or lognormal law is replaced by a discrete law: the trapezoid rule in log t,
which converges geometrically. Everything is then computed *for that discrete law* in ball
arithmetic. Divided differences may cancel hundreds of digits, but that costs only precision: the
rule's error enters once, on a positive integrand, at about 1e-16.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import pairwise

import sympy as sp
from flint import arb, arb_mat
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Balls, NoValue, Number
from rpgt.algebra.syntax.terms import TIME, density, laplace, mean, survival
from rpgt.diagram.laws import LAWS, Law
from rpgt.diagram.model import Model
from rpgt.errors import RpgtError
from rpgt.regenerative.kernel.transforms import with_laws
from rpgt.regenerative.reduction import Weights

_NEGLIGIBLE = 45.0
_UNDERFLOW = -800.0
_MOST_NODES = 40_000
_MOST_IN_BALLS = 16
"""A clock that runs on across more states with circuits is integrated in floating point."""
_DISCRETE = ("weibull", "rayleigh", "lognormal")


class ModelBalls(Balls):
    """Balls at a model's values, including the terms of its clocks.

    The integrals of a race are floats. They carry `doubt` as their relative radius.
    """

    def __init__(self, model: Model, doubt: float = 0.0) -> None:
        super().__init__(model.values)
        self.model, self.doubt = model, doubt
        self._nodes: dict[tuple[str, float], tuple[list[Number], list[Number], int]] = {}
        self._discounted: dict[tuple[str, Expr], list[Number]] = {}
        self._fastest: dict[str, float] = {}
        self._matrices: dict[tuple[str, tuple[int, ...]], Number] = {}

    def atom(self, expr: Expr) -> Number:
        if isinstance(expr, sp.Integral):
            value = arb(self._race_integral(expr))
            return value * arb(1, self.doubt) if self.doubt else value
        if not isinstance(expr, laplace | mean | survival):
            return super().atom(expr)
        clock = str(expr.args[0])
        law = self._law(clock)
        if isinstance(expr, survival):
            return arb(_curves(law.name, self._floats(law))[1](float(self(expr.args[1]))))
        if law.name not in _DISCRETE:
            return self(with_laws(expr, self.model))
        a, order = (expr.args[1], expr.order) if isinstance(expr, laplace) else (sp.S.Zero, 1)
        if self(a) < 0:
            return arb.nan()
        times, weights, doubling = self._discrete(clock, float(self(a)))
        if (clock, a) not in self._discounted:
            decays = _decays(self(a), times, doubling)
            self._discounted[clock, a] = [w * decay for w, decay in zip(weights, decays, strict=True)]
        total = self.sum(w * t**order for t, w in zip(times, self._discounted[clock, a], strict=True))
        return -total if order % 2 and isinstance(expr, laplace) else total

    def _law(self, clock: str) -> Law:
        law = self.model.laws.get(clock, Law())
        if law.name == "general":
            raise NoValue(
                f'the clock {clock} has no law. Declare one under [clocks], as in {clock} = "exponential(2)".'
            )
        return law

    def _floats(self, law: Law) -> list[float]:
        return [float(self(arg)) for arg in law.args]

    def _discrete(self, clock: str, rate: float = 0.0) -> tuple[list[Number], list[Number], int]:
        """Times and weights that add to 1, and the number of steps in which the time doubles."""
        model = self.model
        states = [state for state, clocks in enumerate(model.clocks_in) if clock in clocks]
        if clock not in self._fastest:
            totals = [0.0]
            for state in states:
                rates = [move.weight for move in model.moves_from[state] if not move.clock]
                rates += [r for c in model.clocks_in[state] for _, _, r in model.laws[c].erlangs() or []]
                totals.append(sum(float(self(r)) for r in rates if r.free_symbols <= model.values.keys()))
            self._fastest[clock] = 1.01 * max(totals)
        key = (clock, max(rate, self._fastest[clock]))
        if key not in self._nodes:
            law = self._law(clock)
            phases = sum(k for other in model.laws.values() for _, k, _ in other.erlangs() or [])
            times, weights, doubling = _log_grid(
                clock, law.name, self._floats(law), key[1], len(states) + phases + 1
            )
            # Formulas hold the true mean beside these transforms, and the two must cancel exactly.
            stretch = self(law.mean()) / self.sum(w * t for t, w in zip(times, weights, strict=True))
            self._nodes[key] = [t * stretch for t in times], weights, doubling
        return self._nodes[key]

    def by_matrix(self, clock: str, arrows: dict[int, Weights], leaks: Weights) -> tuple[Weights, Weights]:
        """The rows of g*(-Q) and D(-Q) for the first state of `arrows`, where Q has circuits."""
        states = tuple(sorted(arrows))
        n, row = len(states), states.index(next(iter(arrows)))
        if n > _MOST_IN_BALLS:
            return self._by_float_matrix(clock, states, arrows, leaks)
        if (clock, states) not in self._matrices:
            q = [[arrows[i].get(j, arb(0)) for j in states] for i in states]
            for k, state in enumerate(states):
                q[k][k] = -self.sum([leaks[state], *arrows[state].values()])
            self._matrices[clock, states] = self._expectations(clock, q)
        fired, time = self._matrices[clock, states]
        return {states[k]: fired[row, k] for k in range(n)}, {states[k]: time[row, k] for k in range(n)}

    def _by_float_matrix(
        self, clock: str, states: tuple[int, ...], arrows: dict[int, Weights], leaks: Weights
    ) -> tuple[Weights, Weights]:
        import numpy as np

        from rpgt.regenerative.kernel.matrices import over_grid, over_interval

        if (clock, states) not in self._matrices:
            law = self._law(clock)
            rows = [[*(float(arrows[i].get(j, 0)) for j in states), float(leaks[i])] for i in states]
            rates = np.array([*rows, [0.0] * (len(states) + 1)])
            if law.name in ("deterministic", "uniform"):
                low, width = law.args[0], law.args[-1] - law.args[0]
                found = over_interval(rates, float(self(low)), float(self(width)))
            else:
                times, weights, doubling = self._discrete(clock)
                found = over_grid(rates, list(map(float, times)), list(map(float, weights)), doubling)
            self._matrices[clock, states] = found
        row = states.index(next(iter(arrows)))
        fired, time = (list(map(arb, matrix[row, :-1].tolist())) for matrix in self._matrices[clock, states])
        # Rounding leaves the chances a little short of 1.
        total = self.sum(f + t * leaks[state] for state, f, t in zip(states, fired, time, strict=True))
        return (
            {state: f / total for state, f in zip(states, fired, strict=True)},
            {state: t / total for state, t in zip(states, time, strict=True)},
        )

    def _expectations(self, clock: str, q: list[list[Number]]) -> tuple[Number, Number]:
        law = self._law(clock)
        if law.name == "deterministic":
            return _repeated_integrals(q, self(law.args[0]), 2)
        if law.name == "uniform":
            low, high = (_repeated_integrals(q, self(end), 3) for end in law.args)
            width = self(law.args[1] - law.args[0])
            return (high[1] - low[1]) / width, (high[2] - low[2]) / width
        times, weights, doubling = self._discrete(clock)
        fired = time = arb_mat(len(q), len(q))
        for first in range(min(doubling, len(times))):
            present, spent = _repeated_integrals(q, times[first], 2)
            for weight in weights[first::doubling]:
                fired, time = fired + present * weight, time + spent * weight
                present, spent = present * present, spent + present * spent
        return fired, time

    def _race_integral(self, integral: Expr) -> float:
        from scipy.integrate import quad

        factors: list[Callable[[float], float]] = []
        constant, rate, marks = 1.0, 0.0, []
        end = float(self(integral.limits[0][2]))
        for factor in sp.Mul.make_args(integral.function):
            if isinstance(factor, density | survival):
                law = self._law(str(factor.args[0]))
                curves = _curves(law.name, self._floats(law))
                factors.append(curves[1] if isinstance(factor, survival) else curves[0])
                marks += curves[2]
                end = min(end, curves[2][-1])
            elif isinstance(factor, sp.exp):
                rate -= float(self(factor.args[0].diff(TIME)))
            else:
                constant *= float(self(factor))

        def integrand(u: float) -> float:
            t = math.exp(u)
            return t * math.exp(-rate * t) * math.prod(f(t) for f in factors) if t else 0.0

        marks += [x / rate for x in (0.1, 1, 5, 20, 80, 750)] if rate else []
        cuts = [math.log(t) for t in sorted({*marks, end}) if 0 < t <= end]
        cuts[:0] = [cuts[0] - gap for gap in (700, 200, 50, 10, 2, 0.2, 0.02)]
        parts = [
            quad(integrand, a, b, epsabs=0, epsrel=1e-13, limit=200, full_output=1) for a, b in pairwise(cuts)
        ]
        total = math.fsum(part[0] for part in parts)
        if not sum(part[1] for part in parts) <= 1e-10 * total:
            raise self.model.refusal(
                "an integral over competing clocks does not converge. Use rpgt simulate."
            )
        return constant * total


def _decays(rate: Number, times: list[Number], doubling: int) -> list[Number]:
    """exp(-rate·t). At twice the time it is the square, which is cheaper but costs a bit of precision."""
    found: list[Number] = []
    for k, t in enumerate(times):
        found.append(found[k - doubling] ** 2 if k // doubling % 12 else (-rate * t).exp())
    return found


def _repeated_integrals(q: list[list[Number]], t: Number, count: int) -> tuple[Number, ...]:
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


def _log_density(name: str, args: list[float]) -> tuple[float, float, Callable[[float], float]]:
    """For the logarithm of the time: its mode, its width, and its log-density at a distance x from the
    mode.
    """
    if name == "lognormal":
        mu, sigma = args
        return mu, sigma, lambda x: -((x / sigma) ** 2) / 2 - math.log(sigma * math.sqrt(2 * math.pi))
    if name in ("gamma", "erlang"):
        shape, rate = args
        peak = float(arb(shape) * arb(shape).log() - shape - arb(shape).lgamma())
        return (
            math.log(shape / rate),
            min(1, shape**-0.5),
            lambda x: peak - shape * (math.expm1(min(x, 700)) - x),
        )
    shape, scale = args if name == "weibull" else (2.0, args[0] * math.sqrt(2))
    return (
        math.log(scale),
        min(1, 1 / shape),
        lambda x: math.log(shape) + shape * x - math.exp(min(shape * x, 700)),
    )


def _log_grid(
    clock: str, name: str, args: list[float], fastest: float, depth: int
) -> tuple[list[Number], list[Number], int]:
    """A discrete law that integrates t^k·exp(-a·t) for k up to `depth` and a up to `fastest`."""
    mode, width, log_weight = _log_density(name, args)
    doubling = math.ceil(math.log(2) / 0.7 * math.sqrt(13 / width**2 + (depth + 38) / min(width, 1)))
    step = math.log(2) / doubling

    def last(direction: int, tilt: Callable[[float], float], bound: Callable[[float], float]) -> int:
        best = -math.inf
        for k in range(0, direction * _MOST_NODES, direction):
            x = k * step
            best = max(best, log_weight(x) + tilt(x))
            if log_weight(x) + bound(x) < best - _NEGLIGIBLE or log_weight(x) + max(x, 0) < _UNDERFLOW:
                return k
        raise RpgtError(f"clock {clock}: its {name} law is too widely spread to integrate. Check its shape.")

    low = last(-1, lambda x: -fastest * math.exp(min(mode + x, 700)), lambda x: 0)
    high = last(1, lambda x: depth * x, lambda x: depth * x)
    steps = range(low, high + 1)
    weights = [arb(log_weight(k * step)).exp() for k in steps]
    total, centre = sum(weights), arb(mode).exp()
    times = [centre * (arb.const_log2() * k / doubling).exp() for k in steps]
    return times, [weight / total for weight in weights], doubling


def _curves(
    name: str, args: list[float]
) -> tuple[Callable[[float], float], Callable[[float], float], list[float]]:
    """The density, the survival function, and rising times that mark where they change; the last is
    their end.
    """
    from scipy import special

    if name == "uniform":
        low, high = args
        return (
            lambda t: (low <= t <= high) / (high - low),
            lambda t: min(1, max(0, (high - t) / (high - low))),
            [low, high],
        )
    if name in ("exponential", "lindley", "hyperexponential"):
        mixture = LAWS[name](tuple(map(sp.Float, args))).erlangs() or []
        parts = [(float(w), _curves("gamma", [k, float(r)])) for w, k, r in mixture]
        return (
            lambda t: sum(w * part[0](t) for w, part in parts),
            lambda t: sum(w * part[1](t) for w, part in parts),
            sorted(mark for _, part in parts for mark in part[2]),
        )
    mode, width, log_weight = _log_density(name, args)
    marks = [k * width for k in (-30, -10, -3, -1, 0, 1)]
    while log_weight(marks[-1]) + marks[-1] > _UNDERFLOW and mode + marks[-1] < 690:
        marks.append(marks[-1] * 1.5)

    def tail(t: float) -> float:
        x = math.log(t) - mode
        if name == "lognormal":
            return float(special.ndtr(-x / args[1]))
        if name in ("gamma", "erlang"):
            return float(special.gammaincc(args[0], args[1] * t))
        return math.exp(-math.exp(min((args[0] if name == "weibull" else 2) * x, 700)))

    times = [math.exp(min(mode + x, 700)) for x in marks]
    return lambda t: math.exp(log_weight(math.log(t) - mode)) / t, tail, times
