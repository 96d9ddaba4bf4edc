"""A law given by a formula, at given values: checked to be a law, and in floats.

What is tabulated is t·f(t), the density of log T; or for a hazard t·h(t), whose integral is -log S.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np
import sympy as sp
from flint import arb
from sympy import Expr

from rpgt.algebra.numbers.compiled import Compiled
from rpgt.algebra.syntax.terms import TIME
from rpgt.diagram.laws.base import LogTime
from rpgt.diagram.laws.by_formula import ByDensity, ByDistribution, ByHazard, FormulaLaw
from rpgt.diagram.laws.panels import LAST, NOTHING, NotSmooth, Panels
from rpgt.errors import RpgtError

_SLACK = 1e-8
"""How far the total chance may be from 1: enough for constants that are typed to nine digits."""
_ROUND_TIMES = [digit * 10.0**power for power in range(-6, 10) for digit in (1, 2, 5)]
"""These are looked at first, so that a refusal quotes a time at which the reader can check it."""
_HAZARD_CEILING = 25.0
"""Once t·h(t) is exp of this, the clock has long since fired."""
_SIMPLE_DENOMINATOR = 10**6
_STEP_IN_WIDTHS = 0.2
"""No step of RPGT's trapezoid rule is longer than this."""
_RULE_ERROR = 2e-13
"""What that rule may lose of the total chance: a little above the error of the table."""
_MOST_STEPS = 200_000
_BULK = 1e-16
"""The chance in either tail that the trial of the rule leaves out."""
_FAR = 600.0
"""The log t at which the power of a tail is measured."""
_LIGHT_TAIL = 5
"""A tail that falls faster than this power of t underflows soon enough to be followed to its end."""
_NEWTON_STEPS = 60
_SETTLED = 1e-12
"""A step in log t at which the search for a quantile stops."""
_WHOLE_RANGE = "The formula must hold for all t above 0."


@lru_cache(maxsize=32)
def tabulated(law: FormulaLaw, values: tuple[float, ...]) -> Tabulated:
    """Raises RpgtError, with the figure, if the formula is no law at these values of its arguments."""
    return Tabulated(law, dict(zip(law.args, map(_as_typed, values), strict=True)))


@lru_cache(maxsize=32)
def _integrand(law: FormulaLaw) -> Expr:
    return law.formula() if isinstance(law, ByHazard) else law.density(TIME)


def _as_typed(value: float) -> Expr:
    """The simple fraction or the decimal that a float stands for, so that terms which should cancel do."""
    simple = Fraction(value).limit_denominator(_SIMPLE_DENOMINATOR)
    return sp.Rational(simple if float(simple) == value else repr(value))


class Tabulated:
    """The methods are those of a frozen scipy distribution."""

    def __init__(self, law: FormulaLaw, values: dict[Expr, Expr]) -> None:
        self._law = law
        self._by_hazard = isinstance(law, ByHazard)
        self._given = Compiled(law.formula(), TIME, values)
        self._integrand = Compiled(_integrand(law), TIME, values)
        for t in _ROUND_TIMES:
            self._log_height(math.log(t), 0.0)
        try:
            self._table = Panels(self._log_height, _HAZARD_CEILING if self._by_hazard else math.inf)
        except NotSmooth as error:
            raise RpgtError(
                f"the {law.noun} is not a real number, or not smooth, near t = "
                f"{math.exp(error.args[0]):.4g}. {_WHOLE_RANGE}"
            ) from None
        self._check_total()

    def _log_height(self, centre: float, offset: float) -> float:
        value = self._integrand.at_log(centre, offset)
        if value < 0:
            raise RpgtError(f"{self._wrong_sign(value, math.exp(centre + offset))} {_WHOLE_RANGE}")
        return -math.inf if value.is_zero() else float(value.log() + centre + offset)

    def _wrong_sign(self, value: arb, t: float) -> str:
        law, size = self._law, float(abs(value))
        shown = f"{size:.6g}" if 0 < size < math.inf else abs(value).str(3, radius=False)
        if isinstance(law, ByDensity | ByHazard):
            return f"the {law.noun} is negative: it is -{shown} at t = {t:.6g}."
        if isinstance(law, ByDistribution):
            return f"the cdf falls: its slope is -{shown} at t = {t:.6g}. A falling curve is survival(...)."
        return f"the survival function rises: its slope is {shown} at t = {t:.6g}. A rising one is cdf(...)."

    def _check_total(self) -> None:
        law, table = self._law, self._table
        if self._by_hazard:
            if table.before(table.edges[:1])[0] > 1:
                raise RpgtError("the hazard's integral from t = 0 is infinite. Check its power of t.")
            if math.exp(-table.total) > _BULK:
                raise RpgtError(
                    f"the hazard integrates to only {table.total:.10g}, so with chance "
                    f"{math.exp(-table.total):.6g} the clock never fires. Its integral must be infinite."
                )
            return
        if not isinstance(law, ByDensity):
            self._check_ends()
        if not abs(table.total - 1) <= _SLACK:
            total = "infinity" if math.isinf(table.total) else f"{table.total:.10g}"
            raise RpgtError(
                f"the density integrates to {total}, not 1, over all t above 0. Check its constant factor."
            )

    def _check_ends(self) -> None:
        edges = self._table.edges
        live = np.flatnonzero(self._table.height((edges[:-1] + edges[1:]) / 2))
        ends = (edges[live[0]], edges[live[-1] + 1]) if len(live) else (0.0, 0.0)
        start, end = (float(self._given.at_log(float(u))) for u in ends)
        first, last = (0, 1) if isinstance(self._law, ByDistribution) else (1, 0)
        if not (abs(start - first) <= _SLACK and abs(end - last) <= _SLACK):
            raise RpgtError(
                f"the {self._law.noun} runs from {_end_shown(start)} to {_end_shown(end)}, not from {first} "
                f"to {last}. {_WHOLE_RANGE}"
            )

    # As functions of u = log t.

    def _unfired(self, u: np.ndarray) -> np.ndarray:
        table = self._table
        return np.exp(-table.before(u)) if self._by_hazard else np.minimum(table.after(u) / table.total, 1)

    def _fired(self, u: np.ndarray) -> np.ndarray:
        table = self._table
        return -np.expm1(-table.before(u)) if self._by_hazard else table.before(u) / table.total

    def _density(self, u: np.ndarray) -> np.ndarray:
        table = self._table
        return table.height(u) * self._unfired(u) if self._by_hazard else table.height(u) / table.total

    def _quantile(self, chance: np.ndarray, fired: bool) -> np.ndarray:
        """Newton's method within the piece of the table that holds the answer, bisecting if it strays."""
        curve, sign = (self._fired, 1) if fired else (self._unfired, -1)
        edges, wanted = self._table.edges, sign * np.atleast_1d(chance)
        piece = np.searchsorted(np.maximum.accumulate(sign * curve(edges[1:-1])), wanted)
        low, high = edges[piece], edges[piece + 1]
        found = (low + high) / 2
        pending = np.arange(len(found))
        for _ in range(_NEWTON_STEPS):
            u = found[pending]
            excess = sign * curve(u) - wanted[pending]
            low, high = np.where(excess < 0, u, low), np.where(excess < 0, high, u)
            with np.errstate(all="ignore"):
                better = u - excess / self._density(u)
            found[pending] = np.where((low <= better) & (better <= high), better, (low + high) / 2)
            moving = abs(found[pending] - u) > _SETTLED
            pending, low, high = pending[moving], low[moving], high[moving]
            if not len(pending):
                break
        return np.exp(found).reshape(np.shape(chance))

    # For the Markov side and simulation.

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def logpdf(self, t: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return np.where(t > 0, np.log(self._density(np.log(t))) - np.log(t), -np.inf)

    def sf(self, t: np.ndarray) -> np.ndarray:
        with np.errstate(divide="ignore"):
            return self._unfired(np.log(np.maximum(t, 0)))

    def ppf(self, chance: np.ndarray) -> np.ndarray:
        return self._quantile(chance, fired=True)

    def isf(self, chance: np.ndarray) -> np.ndarray:
        return self._quantile(chance, fired=False)

    def rvs(self, *, size: int, random_state: np.random.Generator) -> np.ndarray:
        return self.isf(1 - random_state.random(size))

    # For RPGT's quadrature, which takes the density from the formula itself.

    @cached_property
    def log_time(self) -> LogTime:
        edges = self._table.edges
        heights = self._density(edges)
        mode = float(edges[heights.argmax()])
        inner = heights[1:-1]
        is_peak = (inner > heights[:-2]) & (inner >= heights[2:]) & (inner > _BULK**2)
        return LogTime(
            mode=mode,
            width=self._width(),
            log_density=lru_cache(maxsize=None)(lambda x: self._log_density(mode, x)),
            survival=lambda t: float(self.sf(np.float64(t))),
            tail_power=self._tail_power(mode),
            peaks=tuple((edges[1:-1][is_peak] - mode).tolist()),
        )

    def _log_density(self, centre: float, offset: float) -> float:
        table, u = self._table, centre + offset
        if not table.edges[0] <= u <= table.edges[-1]:
            return -math.inf
        lost = float(table.before(np.float64(u))) if self._by_hazard else math.log(table.total)
        height = self._log_height(centre, offset)
        return -math.inf if math.isnan(height) else height - lost

    def _width(self) -> float:
        """Halved until the trapezoid rule gives the same total chance on two grids, one of them shifted."""
        low, high = math.log(self.ppf(np.array(_BULK))), math.log(self.isf(np.array(_BULK)))
        width = 1.0
        while (high - low) / (step := _STEP_IN_WIDTHS * width) < _MOST_STEPS:
            nodes = low + step * np.arange(math.ceil((high - low) / step) + 1)
            totals = [step * self._density(nodes + shift).sum() for shift in (0, step / 4)]
            if all(abs(total - 1) < _RULE_ERROR for total in totals):
                return width
            width /= 2
        raise RpgtError(
            f"a {self._law.name}(...) law has a corner, or is too widely spread, so it cannot be integrated. "
            "Choose a smooth law."
        )

    def _tail_power(self, mode: float) -> float:
        """Measured as far out as the density has a value in floats."""
        for u in (_FAR, min(_FAR, mode + _FAR / _LIGHT_TAIL)):
            near, far = self._log_density(u, 0.0), self._log_density(u, 1.0)
            if far > NOTHING and u < LAST:
                return round(near - far, 9)  # so that a power of 1 is not taken for slightly more
        return math.inf


def _end_shown(value: float) -> str:
    if abs(value) > 1 / _BULK:
        return "infinity" if value > 0 else "-infinity"
    return f"{round(value, 10) + 0.0:.10g}"
