"""A law's density and survival function in floats, for RPGT's quadrature."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import mpmath
import sympy as sp
from flint import ctx
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import FIRST_PRECISION, Balls
from rpgt.diagram.laws import Law, log_times
from rpgt.diagram.laws.base import LARGEST_EXPONENT, LogTime
from rpgt.errors import RpgtError

UNDERFLOW = -800.0
"""exp of this is zero in a float, with room to spare."""
_MARKS = (-30, -10, -3, -1, 0, 1)
"""Distances from the mode of log T, in widths: close together at the peak, and far apart in the left tail."""
_MARK_GROWTH = 1.5
"""Each further mark is this many times as far from the mode, since a right tail may fall very steeply."""
_LAST_MARK = LARGEST_EXPONENT - 10
_DIGITS = 60
"""For a bare survival function, whose formula may cancel digits."""
_BISECTIONS = 60
"""Enough to find a quantile of log T to the last digit of a float."""
_FAR = 200
"""A distance in log T at which a tail that still follows a power of t is taken to go on so."""

Evaluate = Callable[[Expr], float]


class Curves(NamedTuple):
    density: Callable[[float], float]
    survival: Callable[[float], float]
    marks: list[float]
    """Rising times that mark where the curves change; the last is their end."""
    tail_power: float = math.inf


def curves(law: Law, value: Evaluate) -> Curves:
    if law.is_flat:
        low, high = map(value, law.support())
        return Curves(
            lambda t: 1 / (high - low) if low <= t <= high else 0.0,
            lambda t: min(1, max(0, (high - t) / (high - low))),
            [low, high],
        )
    erlangs = law.erlangs()
    if not erlangs:
        return _from_log_time(log_time(law, value))
    if law.phases == 1:
        return _mixed_exponentials([(value(w), value(rate)) for w, _, rate in erlangs])
    parts = [(value(w), _from_log_time(log_times.gamma(k, value(rate)))) for w, k, rate in erlangs]
    return Curves(
        lambda t: sum(w * part.density(t) for w, part in parts),
        lambda t: sum(w * part.survival(t) for w, part in parts),
        sorted(mark for _, part in parts for mark in part.marks),
    )


def _mixed_exponentials(parts: list[tuple[float, float]]) -> Curves:
    """From each part's weight and rate. Formulas are tested with such laws, so these must be quick."""

    def decays(terms: list[tuple[float, float]], t: float) -> float:
        total = 0.0
        for height, rate in terms:
            total += height * math.exp(-rate * t)
        return total

    marks = [mark for _, rate in parts for mark in _from_log_time(log_times.weibull(1, 1 / rate)).marks]
    densities = [(weight * rate, rate) for weight, rate in parts]
    return Curves(partial(decays, densities), partial(decays, parts), sorted(marks))


def _from_log_time(law: LogTime) -> Curves:
    marks = sorted({peak + k * law.width for peak in (0, *law.peaks) for k in _MARKS})
    while law.log_density(marks[-1]) + marks[-1] > UNDERFLOW and law.mode + marks[-1] < _LAST_MARK:
        marks.append(marks[-1] * _MARK_GROWTH)
    return Curves(
        lambda t: math.exp(law.log_density(math.log(t) - law.mode)) / t,
        law.survival,
        [math.exp(min(law.mode + x, LARGEST_EXPONENT)) for x in marks],
        law.tail_power,
    )


def log_time(law: Law, value: Evaluate) -> LogTime:
    """The law's own description of log T, or else one found from its survival function."""
    values = [value(arg) for arg in law.args]
    return law.log_time(values) or _from_survival(law, values)


def has_infinite_mean(law: Law, values: Mapping[Expr, Expr]) -> bool:
    """Whether the tail falls no faster than 1/t. False if an argument has no value."""
    if not law.mean_may_be_infinite or not all(arg.free_symbols <= values.keys() for arg in law.args):
        return False
    balls = Balls(values)
    with ctx.workprec(FIRST_PRECISION):
        return log_time(law, lambda arg: float(balls(arg))).tail_power <= 1


def _from_survival(law: Law, values: list[float]) -> LogTime:
    """The median stands in for the mode, and the quartiles give the width. The density must be smooth."""
    t = sp.Dummy(positive=True)
    formula = law.with_args(sp.Float(x, _DIGITS) for x in values).survival(t)
    if formula is None or law.support() != (0, sp.oo):
        raise RpgtError(f"the {law.name} law has corners, so it cannot be integrated. Choose a smooth law.")

    def at_log_time(expr: Expr) -> Callable[[float], mpmath.mpf]:
        function = sp.lambdify(t, expr, "mpmath")
        return mpmath.workdps(_DIGITS)(lambda u: function(mpmath.exp(u)))

    tail, density = at_log_time(formula), at_log_time(-t * formula.diff(t))
    early, median, late = (_log_time_at(tail, chance) for chance in (0.75, 0.5, 0.25))

    def log_density(x: float) -> float:
        height = density(median + x)
        return float(mpmath.log(height)) if height > 0 else -math.inf

    return LogTime(
        mode=median,
        width=min(1, (late - early) / 4),  # narrower than a single peak needs, in case it is skewed
        log_density=log_density,
        survival=lambda time: float(tail(math.log(time))),
        tail_power=_tail_power(log_density),
    )


def _log_time_at(tail: Callable[[float], mpmath.mpf], chance: float) -> float:
    low, high = -float(LARGEST_EXPONENT), 0.0
    while tail(high) > chance and high < LARGEST_EXPONENT:  # slowly: a tail like exp(-exp(t)) is costly
        low, high = high, high + 1
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        if tail(middle) > chance:
            low = middle
        else:
            high = middle
    return high


def _tail_power(log_density: Callable[[float], float]) -> float:
    if any(log_density(x) + x < UNDERFLOW for x in range(_FAR)):
        return math.inf
    return log_density(_FAR - 1) - log_density(_FAR)
