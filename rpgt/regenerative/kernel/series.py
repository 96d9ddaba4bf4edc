"""Sums of terms c·t^k·exp(-a·t)/k!, and their integrals against the law of a clock.

With G the clock's distribution and g* its transform, one term gives

    firing(a, k)  = ∫ t^k·exp(-a·t)/k! dG(t)           = (-1)^k·g*⁽ᵏ⁾(a)/k!
    waiting(a, k) = ∫ t^k·exp(-a·t)/k!·(1 - G(t)) dt   = (waiting(a, k-1) - firing(a, k))/a

where waiting(a, -1) = 1, and waiting(0, 0) is the clock's mean.
"""

from __future__ import annotations

from collections.abc import Hashable

import sympy as sp
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Arithmetic, FieldElement
from rpgt.diagram.model import Model
from rpgt.regenerative.kernel.transforms import firing, mean_time

Series = dict[tuple[Expr, int], FieldElement]
"""A function of time: the coefficient of t^k·exp(-a·t)/k! under the key (a, k)."""


def add_term(series: Series, key: tuple[Expr, int], value: FieldElement) -> None:
    series[key] = series[key] + value if key in series else value


class SeriesCalculus:
    """Convolves and integrates series, for the clocks of one model in one number system."""

    def __init__(self, model: Model, arithmetic: Arithmetic) -> None:
        self.model, self.arithmetic = model, arithmetic
        self._rates: dict[Hashable, Expr] = {0: sp.S.Zero}
        self._gaps: dict[tuple[Expr, Expr], FieldElement] = {}
        self._firings: dict[tuple[str, Expr, int], FieldElement] = {}
        self._waits: dict[tuple[str, Expr], list[FieldElement]] = {}

    def rate(self, expr: Expr) -> Expr:
        """One representative of all the rates that are equal to `expr`, so that no gap is ever zero."""
        return self._rates.setdefault(self.arithmetic.key(expr), expr)

    def firing(self, clock: str, a: Expr, k: int) -> FieldElement:
        """One term, integrated against the clock's distribution."""
        if (clock, a, k) not in self._firings:
            self._firings[clock, a, k] = self.arithmetic(firing(clock, self.model.laws[clock], a, k))
        return self._firings[clock, a, k]

    def waiting(self, clock: str, a: Expr, k: int) -> FieldElement:
        """One term, integrated against the clock's survival function."""
        if a == 0 or self.model.laws[clock].is_instant:
            return self.arithmetic(mean_time(clock, self.model.laws[clock]))
        waits = self._waits.setdefault((clock, a), [self.arithmetic(1)])  # starts at k = -1
        while len(waits) <= k + 1:
            waits.append((waits[-1] - self.firing(clock, a, len(waits) - 1)) / self.arithmetic(a))
        return waits[k + 1]

    def integrals(self, clock: str, series: Series) -> tuple[FieldElement, FieldElement]:
        """A series integrated against the clock's distribution, and against its survival function."""
        return (
            self.arithmetic.sum(c * self.firing(clock, a, k) for (a, k), c in series.items()),
            self.arithmetic.sum(c * self.waiting(clock, a, k) for (a, k), c in series.items()),
        )

    def convolved(self, series: Series, b: Expr) -> Series:
        """The convolution of a series with exp(-b·t).

        A term with a = b gains a power of t. Any other splits by partial fractions into terms in a,
        of its own power and lower, and one term in b.
        """
        result: Series = {}
        highest_power: dict[Expr, int] = {}
        for (a, k), coefficient in series.items():
            if a == b:
                result[a, k + 1] = coefficient
            else:
                highest_power[a] = max(k, highest_power.get(a, 0))
        for a, highest in highest_power.items():
            gap = self._gap(a, b)
            carried = self.arithmetic(0)
            for k in range(highest, -1, -1):
                carried = (series.get((a, k), self.arithmetic(0)) - carried) / gap
                add_term(result, (a, k), carried)
            add_term(result, (b, 0), self.arithmetic(0) - carried)
        return result

    def _gap(self, a: Expr, b: Expr) -> FieldElement:
        if (a, b) not in self._gaps:
            self._gaps[a, b] = self.arithmetic(b - a)
        return self._gaps[a, b]
