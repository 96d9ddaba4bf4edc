"""The laws on arrays of times, written apart from the formulas that RPGT uses."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from rpgt.algebra.numbers.arithmetic import Balls
from rpgt.diagram.laws import Law, sampled
from rpgt.diagram.laws.base import LARGEST_EXPONENT, Sampled
from rpgt.diagram.model import Model

Array: TypeAlias = NDArray[np.float64]
_EARLY = np.array([10.0**-k for k in (22, 16, 12, 9, 6, 4, 3, 2, 1)] + [0.25, 0.5])
"""The chances of having fired whose quantiles are landmarks: a few orders of magnitude to a panel."""
_LATE = np.concatenate([[10.0**-k for k in (120, 90, 65, 45, 30)], _EARLY])
"""Those of not having fired. They go further, since rare failures come from very long times."""
_FAR = 10.0 ** -np.arange(3, 306, 3)
"""Chances in either tail, down to underflow, and close enough for a panel to keep its relative accuracy."""
_FAR_TIMES = 1e-200, 1e200
"""Far landmarks stay within these, so that their products with rates are floats."""
TAIL_SPAN = 1e6
"""The power of a tail is measured between two times in this ratio."""
LEVEL = 1e-9
"""A power of t this near 0 is 0, but for rounding."""
_BISECTIONS = 64
"""Enough to narrow the whole range of log t to the last digit of a float."""


class _FromSurvival:
    """A distribution for a law that gives only its survival function."""

    def __init__(self, law: Law, values: list[float]) -> None:
        law, t = law.with_args(map(sp.Float, values)), sp.Dummy(positive=True)
        formula = law.survival(t)
        assert formula is not None
        self._low, self._high = map(float, law.support())
        self._tail = sp.lambdify(t, formula, "scipy")
        self._density = sp.lambdify(t, -formula.diff(t), "scipy")

    def support(self) -> tuple[float, float]:
        return self._low, self._high

    def logpdf(self, t: Array) -> Array:
        return np.log(np.where((self._low <= t) & (t <= self._high), self._density(t), 0))

    def sf(self, t: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.nan_to_num(self._tail(np.clip(t, self._low, self._high)))

    def isf(self, chance: Array) -> Array:
        high = np.full(len(chance), float(LARGEST_EXPONENT))
        low = -high
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            too_early = self.sf(np.exp(middle)) > chance
            low, high = np.where(too_early, middle, low), np.where(too_early, high, middle)
        return np.exp(high)

    def ppf(self, chance: Array) -> Array:
        return self.isf(np.minimum(1 - chance, np.nextafter(1, 0)))

    def rvs(self, *, size: int, random_state: np.random.Generator) -> Array:
        return self.ppf(random_state.random(size))


class Distribution:
    """A clock's law at the model's values: a fixed time, or a mixture of `Sampled` laws."""

    def __init__(self, model: Model, clock: str) -> None:
        law, arithmetic = model.declared_law(clock), Balls(model.values)
        values = [float(arithmetic(arg)) for arg in law.args]
        self.fixed: float | None = None
        self.parts: list[tuple[float, Sampled]] = []
        if law.fixed_time is not None:
            self.fixed = float(arithmetic(law.fixed_time))
        elif erlangs := law.erlangs():
            self.parts = [
                (float(arithmetic(w)), sampled.Gamma(k, float(arithmetic(r)))) for w, k, r in erlangs
            ]
        else:
            self.parts = [(1.0, law.distribution(values) or _FromSurvival(law, values))]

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
        with np.errstate(over="ignore"):
            marks = [t for _, part in self.parts for t in (part.ppf(_EARLY), part.isf(_LATE), part.support())]
        times = np.unique(np.concatenate(marks))
        latest = _FAR_TIMES[1]
        if times[0] < latest < times[np.isfinite(times)].max():
            times = np.append(times[times < latest], latest)
        return times[np.isfinite(times) & (times > 0)]

    def median(self) -> float:
        """For a mixture, the weighted mean of its parts' medians."""
        if self.fixed is not None:
            return self.fixed
        return sum(weight * float(part.ppf(np.array([0.5]))[0]) for weight, part in self.parts)

    def has_infinite_mean(self) -> bool:
        """Whether t·survival(t) has stopped falling by the last landmark."""
        times = self.landmarks()[-1] / np.array([TAIL_SPAN, 1])
        earlier, last = times * self.survival(times)
        return bool(last >= earlier * TAIL_SPAN**-LEVEL)

    def breaks(self) -> list[float]:
        """The times above 0 at which the law may change suddenly: the ends of its support."""
        ends = [self.fixed] if self.fixed is not None else [t for _, p in self.parts for t in p.support()]
        return [float(t) for t in ends if 0 < t < np.inf]

    def far_landmarks(self) -> Array:
        """More landmarks, for chances that come wholly from one of the tails."""
        if self.fixed is not None:
            return np.zeros(0)
        with np.errstate(all="ignore"):
            times = np.concatenate(
                [ends for _, part in self.parts for ends in (part.ppf(_FAR), part.isf(_FAR))]
            )
        earliest, latest = _FAR_TIMES
        return times[(earliest < times) & (times < latest)]

    def draw(self, generator: np.random.Generator, size: int) -> Array:
        if self.fixed is not None:
            return np.full(size, self.fixed)
        if len(self.parts) == 1:
            return self.parts[0][1].rvs(size=size, random_state=generator)
        draws = np.array([part.rvs(size=size, random_state=generator) for _, part in self.parts])
        return draws[generator.choice(len(self.parts), size, p=[w for w, _ in self.parts]), np.arange(size)]
