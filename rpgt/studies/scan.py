"""`Scan`: one measure across the range of one parameter, as the searches need it.

Rates and times act by their order of magnitude, so even steps alone would skip all that happens near 0.
Geometric steps are added: close together near the diagram's own values, and wider beyond them.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
import sympy as sp
from flint import arb

from rpgt.algebra.numbers.arithmetic import NoValue, refine
from rpgt.analysis.core import AnalysisCore
from rpgt.controls import entry
from rpgt.diagram.model import Model
from rpgt.diagram.symbols import parameter_symbols, read_values
from rpgt.errors import RpgtError
from rpgt.markov.chain import OutOfReach
from rpgt.progress import advance
from rpgt.regenerative.kernel.quadrature import ModelBalls
from rpgt.studies.derivatives import Derivatives

NOISE = 1e-14
"""Levels that differ by a smaller share are equal but for rounding."""
ALIKE = 1e-11
"""The same for levels from different solutions, or from arrays."""
EVEN_POINTS = 33
"""32 steps."""
_CLOSE_STEPS = 8
"""To a factor of ten, near the diagram's values."""
_NEAR, _FAR = 2, 12
"""In factors of ten beyond the diagram's values: where the close steps end, and the scan towards 0."""
_MOST_CLOSE, _MOST_WIDE = 200, 40
"""Limits on the geometric points, which bound the wait."""
_LOWEST_POWER = -290
"""Values end at 1e-300."""
_MOST_PEAKS = 6
"""The highest peaks of a scan that are refined."""
_PEAK_TOLERANCE = 1e-10
"""As a share of the bracket."""


def _widest_power(model: Model) -> float:
    """The diagram's numbers and their reciprocals lie within this many factors of ten from 1."""
    numbers = [*model.values.values(), *(expr for expr in model.dynamics() if expr.is_Rational)]
    return max((abs(math.log10(abs(float(x)))) for x in numbers if x.is_Rational and x != 0), default=0)


def _magnitudes(low: float, high: float, widest: float) -> np.ndarray:
    """Geometric points strictly between `low` and `high`, of which the first may be 0 or less."""
    if high <= 0:
        return np.zeros(0)
    top = math.log10(high)
    bottom = math.log10(low) if low > 0 else max(min(top, -widest) - _FAR, _LOWEST_POWER)

    def spaced(first: float, last: float, steps: int, most: int) -> np.ndarray:
        return np.linspace(first, last, min(most, max(0, math.ceil((last - first) * steps) + 1)))

    close = spaced(max(bottom, -widest - _NEAR), min(top, widest + _NEAR), _CLOSE_STEPS, _MOST_CLOSE)
    wide = spaced(bottom, top, 1, _MOST_WIDE)
    powers = np.union1d(close, wide[abs(wide) > widest + _NEAR])
    return 10 ** powers[(bottom < powers) & (powers < top)]


def require_range(parameter: str, low: float, high: float) -> None:
    if not -math.inf < low < high < math.inf:
        example = entry("vary", parameter, '"1:100"')
        raise RpgtError(f"the range of {parameter} is empty. Give its two ends, as in {example}.")


def is_price(analysis: AnalysisCore, measure: str, parameter: str) -> bool:
    """Whether the parameter leaves the system alone, and enters the user's measure only linearly."""
    symbol = sp.Symbol(parameter)
    for model in (analysis.as_typed, analysis.model):
        if symbol in model.symbols or symbol in model.definitions:
            return False
        if any(expr.has(symbol) for expr in model.definitions.values()):
            return False
    formula = analysis.definitions.composed.get(str(analysis.definitions.target(measure)))
    if formula is None or not formula.has(symbol):
        return False
    return bool(formula.is_polynomial(symbol)) and not formula.diff(symbol).has(symbol)


def _at_price(analysis: AnalysisCore, measure: str, price: str, x: float) -> float | None:
    """The measure at another value of a price, from the cross-checked solution that `analysis` has.

    None unless all is plain and finite. The diagram is then to be solved afresh, which gives the reason.
    """
    definitions = analysis.definitions
    formula = definitions.composed[str(definitions.target(measure))]
    parts = definitions.parts(formula)
    values = {**analysis.model.values, **read_values({price: float(x)}, analysis.as_typed)}
    model = replace(analysis.model, values=values)

    def at(bits: int) -> arb:
        arithmetic = ModelBalls(model)
        arithmetic.memo.update({symbol: analysis.calculator.at(bits, part) for symbol, part in parts.items()})
        return arithmetic(formula)

    try:
        level = float(refine(at))
    except (ArithmeticError, OutOfReach, NoValue, RpgtError):
        return None
    if not math.isfinite(level) or any(analysis.value(part) is None for part in parts.values()):
        return None
    return level


class Scan:
    """The rising `points` of a range, and the `levels` of the measure there: nan where it has no number.

    An end at 0 is left out if the diagram does not allow it, as for the scale of a law. If the measure
    `is_straight`, being linear in a price or free of the parameter, the two ends are all the points.
    """

    def __init__(self, analysis: AnalysisCore, measure: str, parameter: str, low: float, high: float) -> None:
        require_range(parameter, low, high)
        self.measure, self._parameter, self._analysis = measure, parameter, analysis
        self._known: dict[float, float] = {}
        self._is_used = sp.Symbol(parameter) in parameter_symbols(analysis.as_typed)
        self._is_price = self._is_used and is_price(analysis, measure, parameter)
        self.is_straight = self._is_price or not self._is_used
        if not self._is_used:
            self._known = dict.fromkeys((low, high), analysis.named_value(measure))
        elif self._is_price:
            self._solve_ends(float(low), float(high))
        else:
            self._solve_across(low, high)
        self.points = np.array(sorted(self._known))
        self.levels = np.array([self._known[x] for x in self.points])

    def _solve_ends(self, low: float, high: float) -> None:
        for x in (low, high):
            level = _at_price(self._analysis, self.measure, self._parameter, x)
            if level is None:
                self._solve(np.array([low, high]), required=True)
                return
            self._known[x] = level

    def _solve_across(self, low: float, high: float) -> None:
        widest = _widest_power(self._analysis.as_typed)
        even = np.linspace(low, high, EVEN_POINTS)
        geometric = [*_magnitudes(low, high, widest), *-_magnitudes(-high, -low, widest)]
        self._solve(even[even != 0], required=True)
        self._solve(np.array(geometric), required=False)
        if low <= 0 <= high:
            self._solve(np.zeros(1), required=False)

    def _solve(self, points: np.ndarray, required: bool) -> None:
        """Find the levels at `points`. Unless they are `required`, those that are refused are left out."""
        if len(points) and (required or self._analysis.model.is_phase_type):
            try:
                levels = self._analysis.evaluate({self._parameter: points}, [self.measure])[self.measure]
            except RpgtError:
                if required:
                    raise
            else:
                self._known.update(zip(points.tolist(), levels.tolist(), strict=True))
                return
        for done, x in enumerate(points.tolist()):
            advance("Scanning the range", done, len(points))
            with suppress(RpgtError):
                self.level(x)

    def _at(self, x: float) -> AnalysisCore:
        if not self._is_used:
            return self._analysis
        return self._analysis.at(
            read_values({self._parameter: float(x)}, self._analysis.as_typed), numeric=True
        )

    def level(self, x: float) -> float:
        """The measure at `x`, without the cross-check, which is kept for the answers."""
        if x not in self._known:
            there = self._at(x)
            try:
                self._known[x] = float(there.calculator(there.definitions.target(self.measure)))
            except (ArithmeticError, OutOfReach, NoValue):
                self._known[x] = self.checked_level(x)
        return self._known[x]

    def checked_level(self, x: float) -> float:
        if self._is_price:
            level = _at_price(self._analysis, self.measure, self._parameter, x)
            if level is not None:
                return level
        there = self._at(x)
        value = there.value(there.definitions.target(self.measure))
        return math.nan if value is None else value

    def slope(self, x: float) -> float:
        if not self._is_used:
            return 0
        there = self._at(x)
        target = there.definitions.target(self.measure)
        [symbol] = read_values({self._parameter: 0}, there.as_typed)
        return Derivatives(there, {target: self.level(x)}).by(symbol).get(target, math.nan)

    def peaks(self, sign: int) -> list[int]:
        """The positions at which sign·level stands above its neighbours, highest first. Ends count too."""
        heights = sign * self.levels
        padded = np.pad(heights, 1, mode="edge")
        with np.errstate(invalid="ignore"):
            is_top = heights >= np.maximum(padded[:-2], padded[2:])
            stands_out = heights - np.minimum(padded[:-2], padded[2:]) > NOISE * abs(heights)
        return sorted(np.flatnonzero(is_top & stands_out).tolist(), key=lambda k: -heights[k])[:_MOST_PEAKS]

    def summit(self, k: int, sign: int) -> float:
        """Where sign·level is highest between the neighbours of point k.

        A peak is flat, so levels fix it to only half their digits. The root of the derivative has them all.
        """
        from scipy.optimize import brentq, minimize_scalar

        start = float(self.points[k])
        left, right = self.points[max(k - 1, 0)], self.points[min(k + 1, len(self.points) - 1)]
        if not math.isfinite(self.levels[k]):
            return start
        height, tolerance = sign * self.levels[k], _PEAK_TOLERANCE * (right - left)
        try:
            if start in (left, right):
                inwards = 1 if start == left else -1
                if not inwards * sign * self.slope(start) > 0:
                    return start
            if sign * self.slope(left) > 0 > sign * self.slope(right):
                root = float(brentq(self.slope, left, right, xtol=tolerance, disp=False))
                if sign * self.level(root) >= height - NOISE * abs(height):
                    return root
        except (ValueError, RpgtError):  # there is no derivative somewhere, so the levels must do
            pass
        found = minimize_scalar(
            lambda x: -sign * self.level(x),
            bounds=(left, right),
            method="bounded",
            options={"xatol": tolerance},
        )
        return float(found.x) if -found.fun > height else start


class Gap(Scan):
    """The first scan's measure less the second's, and 0 where they are equal but for rounding."""

    def __init__(self, first: Scan, second: Scan) -> None:
        self._first, self._second = first, second
        self.measure = first.measure
        self.is_straight = first.is_straight and second.is_straight
        known = {}
        for x in np.union1d(first.points, second.points).tolist():
            with suppress(RpgtError):  # only one of the diagrams allows this value
                one, other = first.level(x), second.level(x)
                known[x] = 0.0 if math.isclose(one, other, rel_tol=ALIKE) else one - other
        self.points, self.levels = np.array(list(known)), np.array(list(known.values()))

    def level(self, x: float) -> float:
        one, other = self._first.level(x), self._second.level(x)
        return 0.0 if math.isclose(one, other, rel_tol=NOISE) else one - other

    def checked_level(self, x: float) -> float:
        return self._first.checked_level(x) - self._second.checked_level(x)

    def slope(self, x: float) -> float:
        return self._first.slope(x) - self._second.slope(x)
