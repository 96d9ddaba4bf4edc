"""The laws that have names, one class each, as formulas.

Their numbers are in `log_times` and in `sampled`, which is imported late since numpy is slow to load.
"""

from __future__ import annotations

import math

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.terms import TIME
from rpgt.diagram.laws import log_times
from rpgt.diagram.laws.base import LARGEST_EXPONENT, MOST_PHASES, Condition, Erlangs, Law, LogTime, Sampled
from rpgt.errors import RpgtError

_LONGEST_EXACT_POWER = 100
"""sympy is slow to work out higher roots and powers of a number exactly."""


def _is_slow_power(base: Expr, exponent: Expr) -> bool:
    if not exponent.is_Rational or abs(base.as_coeff_Mul()[0]) == 1:
        return False
    return bool(max(abs(exponent.p), exponent.q) > _LONGEST_EXACT_POWER)


class Exponential(Law):
    name = "exponential"
    arguments = (("rate", "0 or more"),)

    def erlangs(self) -> Erlangs:
        return [(sp.S.One, 1, self.args[0])]

    def weibull_form(self) -> tuple[Expr, Expr]:
        return sp.S.One, self.args[0]

    @property
    def constant_rate(self) -> Expr:
        return self.args[0]

    @property
    def stopping_rate(self) -> Expr:
        return self.args[0]


class Deterministic(Law):
    name = "deterministic"
    arguments = (("time", "0 or more"),)
    is_flat = True

    @property
    def fixed_time(self) -> Expr:
        return self.args[0]

    def support(self) -> tuple[Expr, Expr]:
        return self.fixed_time, self.fixed_time

    def survival(self, t: Expr) -> None:
        """None, since it jumps at the only time in the support."""

    def mean(self) -> Expr:
        return self.fixed_time

    def firing(self, a: Expr, k: int) -> Expr:
        return self.fixed_time**k / sp.factorial(k) * sp.exp(-a * self.fixed_time)

    def pinned_at_zero(self) -> list[tuple[Expr, str]]:
        return [(self.fixed_time, "time")]


class Gamma(Law):
    name = "gamma"
    arguments = (("shape", "above 0"), ("rate", "0 or more"))

    @property
    def stopping_rate(self) -> Expr:
        return self.args[1]

    def erlangs(self) -> Erlangs | None:
        shape, rate = self.args
        if shape.is_Integer and shape <= MOST_PHASES:
            return [(sp.S.One, int(shape), rate)]
        return None

    def survival(self, t: Expr) -> Expr:
        if self.erlangs():
            return super().survival(t)
        shape, rate = self.args
        return sp.uppergamma(shape, rate * t, evaluate=False) / sp.gamma(shape, evaluate=False)

    def mean(self) -> Expr:
        shape, rate = self.args
        return shape / rate

    def firing(self, a: Expr, k: int) -> Expr:
        if self.erlangs():
            return super().firing(a, k)
        shape, rate = self.args
        base = rate / (rate + a)
        if base.is_number and shape.is_Rational and max(abs(shape.p), shape.q) > _LONGEST_EXACT_POWER:
            transform = sp.Pow(base, shape, evaluate=False)
        else:
            transform = base**shape
        rising = sp.Mul(*(shape + j for j in range(k)))
        return rising / sp.factorial(k) * transform / (rate + a) ** k

    def log_time(self, values: list[float]) -> LogTime:
        return log_times.gamma(*values)

    def distribution(self, values: list[float]) -> Sampled:
        from rpgt.diagram.laws import sampled

        return sampled.Gamma(*values)


class Erlang(Gamma):
    name = "erlang"
    arguments = (("k", "above 0"), ("rate", "0 or more"))

    def counts(self) -> list[tuple[Expr, str]]:
        mend = "For any other shape use gamma(shape, rate)."
        return [(self.args[0], f"k needs a whole value from 1 to {MOST_PHASES}. {mend}")]


class Weibull(Law):
    name = "weibull"
    arguments = (("shape", "above 0"), ("scale", "above 0"))

    def survival(self, t: Expr) -> Expr:
        shape, scale = self.args
        return sp.exp(-((t / scale) ** shape))

    def shown_arguments(self) -> list[tuple[str, Expr]]:
        """The scale β^(-1/η) is the rate β."""
        form = self.weibull_form()
        if form and form[1].is_Symbol:
            return [("shape", form[0]), ("rate", form[1])]
        return super().shown_arguments()

    def mean(self) -> Expr:
        shape, scale = self.args
        return scale * sp.gamma(1 + 1 / shape, evaluate=False)

    def weibull_form(self) -> tuple[Expr, Expr] | None:
        """θ = scale^-shape, factor by factor, so that the scale β^(-1/η) gives β."""
        shape, scale = self.args
        theta = sp.S.One
        for factor in sp.Mul.make_args(scale):
            base, exponent = factor.as_base_exp()
            if _is_slow_power(base, -exponent * shape):
                return None
            theta *= base ** (-exponent * shape)
        return shape, theta

    def log_time(self, values: list[float]) -> LogTime:
        return log_times.weibull(*values)

    def distribution(self, values: list[float]) -> Sampled:
        from rpgt.diagram.laws import sampled

        return sampled.Weibull(*values)


class WeibullByRate(Law, listed=False):
    """The Weibull law as the papers write it, with survival function exp(-rate·t^shape)."""

    name = "weibull"
    arguments = (("shape", "above 0"), ("rate", "0 or more"))

    @property
    def stopping_rate(self) -> Expr:
        return self.args[1]

    def shown_arguments(self) -> list[tuple[str, Expr]]:
        return [("shape", self.args[0]), ("rate", self.args[1])]

    def survival(self, t: Expr) -> Expr:
        shape, rate = self.args
        return sp.exp(-rate * t**shape)

    def mean(self) -> Expr | None:
        shape, rate = self.args
        if _is_slow_power(rate, 1 / shape):
            return None
        return rate ** (-1 / shape) * sp.gamma(1 + 1 / shape, evaluate=False)

    def weibull_form(self) -> tuple[Expr, Expr] | None:
        shape, rate = self.args
        return None if _is_slow_power(rate, 1 / shape) else (shape, rate)

    def log_time(self, values: list[float]) -> LogTime:
        return log_times.weibull(*self._with_scale(values))

    def distribution(self, values: list[float]) -> Sampled:
        return Weibull().distribution(self._with_scale(values))

    @staticmethod
    def _with_scale(values: list[float]) -> list[float]:
        shape, rate = values
        log_scale = -math.log(rate) / shape
        if abs(log_scale) > LARGEST_EXPONENT:
            raise RpgtError(
                "a Weibull law gives times below 1e-300 or above 1e300. Check its shape and rate."
            )
        return [shape, math.exp(log_scale)]


class Rayleigh(Law):
    name = "rayleigh"
    arguments = (("scale", "above 0"),)

    def survival(self, t: Expr) -> Expr:
        return sp.exp(-(t**2) / (2 * self.args[0] ** 2))

    def mean(self) -> Expr:
        return self.args[0] * sp.sqrt(sp.pi / 2)

    def weibull_form(self) -> tuple[Expr, Expr]:
        return sp.Integer(2), 1 / (2 * self.args[0] ** 2)

    def special_transform(self, s: Expr) -> Expr:
        x = self.args[0] * s
        return 1 - x * sp.sqrt(sp.pi / 2) * sp.exp(x**2 / 2) * sp.erfc(x / sp.sqrt(2))

    def log_time(self, values: list[float]) -> LogTime:
        return log_times.weibull(2.0, values[0] * math.sqrt(2))

    def distribution(self, values: list[float]) -> Sampled:
        return Weibull().distribution([2.0, math.hypot(values[0], values[0])])


class Lognormal(Law):
    name = "lognormal"
    arguments = (("mu", "any"), ("sigma", "above 0"))

    def survival(self, t: Expr) -> Expr:
        mu, sigma = self.args
        return sp.erfc((sp.log(t) - mu) / (sigma * sp.sqrt(2))) / 2

    def mean(self) -> Expr:
        mu, sigma = self.args
        return sp.exp(mu + sigma**2 / 2)

    def log_time(self, values: list[float]) -> LogTime:
        return log_times.lognormal(*values)

    def distribution(self, values: list[float]) -> Sampled:
        from rpgt.diagram.laws import sampled

        return sampled.Lognormal(*values)


class Uniform(Law):
    name = "uniform"
    arguments = (("low", "0 or more"), ("high", "above 0"))
    is_flat = True

    def conditions(self) -> list[Condition]:
        low, high = self.args
        return [*super().conditions(), Condition(high - low, False, "high must be above low")]

    def support(self) -> tuple[Expr, Expr]:
        low, high = self.args
        return low, high

    def survival(self, t: Expr) -> Expr:
        low, high = self.args
        return (high - t) / (high - low)

    def mean(self) -> Expr:
        low, high = self.args
        return (low + high) / 2

    def firing(self, a: Expr, k: int) -> Expr:
        low, high = self.args
        if a == 0:
            return (high ** (k + 1) - low ** (k + 1)) / (sp.factorial(k + 1) * (high - low))

        def beyond(x: Expr) -> Expr:
            return sp.exp(-a * x) * sp.Add(*((a * x) ** j / sp.factorial(j) for j in range(k + 1)))

        return (beyond(low) - beyond(high)) / (a ** (k + 1) * (high - low))

    def distribution(self, values: list[float]) -> Sampled:
        from rpgt.diagram.laws import sampled

        return sampled.Uniform(*values)


class Lindley(Law):
    name = "lindley"
    arguments = (("theta", "above 0"),)

    def erlangs(self) -> Erlangs:
        (theta,) = self.args
        return [(theta / (1 + theta), 1, theta), (1 / (1 + theta), 2, theta)]


class Hyperexponential(Law):
    name = "hyperexponential"
    arguments = (("p", "0 or more"), ("rate1", "above 0"), ("rate2", "above 0"))

    def conditions(self) -> list[Condition]:
        return [*super().conditions(), Condition(1 - self.args[0], True, "p must be at most 1")]

    def erlangs(self) -> Erlangs:
        p, rate1, rate2 = self.args
        return [(weight, 1, rate) for weight, rate in ((p, rate1), (1 - p, rate2)) if weight != 0]

    def pinned_at_zero(self) -> list[tuple[Expr, str]]:
        p = self.args[0]
        return [(p, "probability"), (1 - p, "probability")]

    @property
    def probabilities(self) -> tuple[Expr, ...]:
        return (self.args[0],)


class ErlangMixture(Law, listed=False):
    """What a formula may turn out to be. The arguments are a weight, phases and a rate for each part."""

    name = "pdf"

    def _parts(self) -> Erlangs:
        args = self.args
        return [(args[k], int(args[k + 1]), args[k + 2]) for k in range(0, len(args), 3)]

    def erlangs(self) -> Erlangs:
        return [part for part in self._parts() if part[0] != 0]

    def density(self, t: Expr) -> Expr:
        return sp.Add(
            *(w * r**k * t ** (k - 1) * sp.exp(-r * t) / sp.factorial(k - 1) for w, k, r in self.erlangs())
        )

    def shown_arguments(self) -> list[tuple[str, Expr]]:
        return [("", self.density(TIME))]

    def conditions(self) -> list[Condition]:
        weights = [Condition(w, True, "each weight must be 0 or more") for w, _, _ in self._parts()]
        return weights + [Condition(r, False, "each rate must be above 0") for _, _, r in self._parts()]

    def pinned_at_zero(self) -> list[tuple[Expr, str]]:
        return [(weight, "weight") for weight, _, _ in self._parts()]


class LogLogistic(Law):
    name = "loglogistic"
    arguments = (("shape", "above 0"), ("scale", "above 0"))
    mean_may_be_infinite = True

    def survival(self, t: Expr) -> Expr:
        shape, scale = self.args
        return 1 / (1 + (t / scale) ** shape)

    def mean(self) -> Expr | None:
        shape, scale = self.args
        if shape.is_Rational and shape <= 1:
            return None
        return scale * sp.gamma(1 + 1 / shape, evaluate=False) * sp.gamma(1 - 1 / shape, evaluate=False)

    def log_time(self, values: list[float]) -> LogTime:
        return log_times.loglogistic(*values)

    def distribution(self, values: list[float]) -> Sampled:
        from rpgt.diagram.laws import sampled

        return sampled.LogLogistic(*values)
