"""The laws as scipy distributions, written apart from the formulas that RPGT uses."""

from __future__ import annotations

from typing import Any

import numpy as np

from rpgt.algebra.numbers.arithmetic import Balls, NoValue
from rpgt.diagram.model import Model

Array = Any
_TAILS = np.array([10.0**-k for k in (120, 90, 65, 45, 30, 22, 16, 12, 9, 6, 4, 3, 2, 1)] + [0.25, 0.5])


class Distribution:
    """A clock's law at the model's values: a fixed time, or a mixture of scipy distributions."""

    def __init__(self, model: Model, clock: str) -> None:
        law, arithmetic = model.laws[clock], Balls(model.values)
        if law.name == "general":
            raise NoValue(
                f'the clock {clock} has no law. Declare one under [clocks], as in {clock} = "exponential(2)".'
            )
        args = [float(arithmetic(arg)) for arg in law.args]
        self.fixed = args[0] if law.name == "deterministic" else None
        self.parts: list[tuple[float, Any]] = []
        if self.fixed is not None:
            return
        from scipy import stats

        if erlangs := law.erlangs():
            self.parts = [
                (float(arithmetic(w)), stats.gamma(k, scale=1 / float(arithmetic(r)))) for w, k, r in erlangs
            ]
            return
        make = {
            "gamma": lambda shape, rate: stats.gamma(shape, scale=1 / rate),
            "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
            "rayleigh": lambda scale: stats.rayleigh(scale=scale),
            "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
            "uniform": lambda low, high: stats.uniform(low, high - low),
        }
        self.parts = [(1.0, make[law.name](*args))]  # type: ignore[operator]

    def density(self, t: Array) -> Array:
        with np.errstate(all="ignore"):
            return sum(weight * np.nan_to_num(np.exp(part.logpdf(t))) for weight, part in self.parts)

    def survival(self, t: Array) -> Array:
        if self.fixed is not None:
            return np.asarray(t < self.fixed, dtype=float)
        with np.errstate(all="ignore"):
            return sum(weight * part.sf(t) for weight, part in self.parts)

    def landmarks(self) -> Array:
        """Rising times between which the law is smooth and changes moderately; the last is its end."""
        if self.fixed is not None:
            return np.array([self.fixed])
        marks = [
            times
            for _, part in self.parts
            for times in (part.ppf(_TAILS[5:]), part.isf(_TAILS), part.support())
        ]
        times = np.unique(np.concatenate(marks))
        return times[np.isfinite(times) & (times > 0)]

    def draw(self, generator: np.random.Generator, size: int) -> Array:
        if self.fixed is not None:
            return np.full(size, self.fixed)
        draws = np.array([part.rvs(size=size, random_state=generator) for _, part in self.parts])
        return draws[generator.choice(len(self.parts), size, p=[w for w, _ in self.parts]), np.arange(size)]
