"""Judges one printed number against the true value."""

from __future__ import annotations

import math
import sys
from typing import Literal, NamedTuple

from flint import arb, ctx
from sympy import Expr

from rpgt.algebra.syntax.terms import Quantity
from rpgt.analysis.curves import CURVES
from rpgt.errors import RpgtError
from rpgt.verification.formula_claims import equal
from rpgt.verification.printed import Printed
from rpgt.verification.quantities import BITS, Point

_EXACT_BITS = 80
"""A ball this accurate is far finer than a float's 53 bits, so its radius is ignored."""


class Fit(NamedTuple):
    """How a number fits: `vague` if the truth is not known well enough, `coarse` if it says too little."""

    kind: Literal["right", "wrong", "vague", "coarse"]
    true: float
    exact: bool = False
    """Whether the number was taken as exact, not as rounded."""


def _is_probability_or_factor(point: Point, subject: Expr) -> bool:
    if isinstance(subject, Quantity):
        return subject.kind in ("p", "V", "P")
    definitions = point.analysis.definitions
    reward = definitions.rewards.get(definitions.symbols.get(subject, ""))
    return str(subject) in CURVES or (reward is not None and bool(reward.time))


def _as_exact(point: Point, ball: arb, number: Printed) -> Fit:
    with ctx.workprec(BITS):
        same = equal(arb(int(number.value)), ball, point.error)
    if same is False:
        return Fit("wrong", float(ball), exact=True)
    is_sharp = (not point.error or point.time == 0) and ball.rad() < 2.0**-_EXACT_BITS
    return Fit("right" if same and is_sharp else "vague", float(ball), exact=True)


def fit_of(point: Point, subject: Expr, number: Printed) -> Fit:
    """A bare integer for a probability or a factor is exact. Any other number is rounded or truncated."""
    point.cross_check(subject)
    return fit_of_ball(point, subject, number, point(subject))


def fit_of_ball(point: Point, subject: Expr, number: Printed, ball: arb) -> Fit:
    """The same, with `ball` taken as the true value."""
    if ball.is_nan() or not ball.rad().is_finite():
        raise RpgtError("it has no value at these parameters.")
    if number.is_bare_integer and _is_probability_or_factor(point, subject):
        return _as_exact(point, ball, number)
    true = float(ball)
    if ball.is_finite() and math.isinf(true):
        raise RpgtError("the true value is finite, but beyond the range of floating point.")
    error = point.error * abs(true) if point.error else 0.0
    if ball.rel_accuracy_bits() < _EXACT_BITS:
        error += float(ball.rad())
    if abs(true) < sys.float_info.min and not ball.contains(0):  # it has underflowed
        return Fit("vague" if abs(number.value) < sys.float_info.min else "wrong", true)
    fits = number.fits(true, error)
    if fits is None:
        return Fit("vague", true)
    if not fits:
        return Fit("wrong", true)
    return Fit("coarse" if number.says_little_of(true) else "right", true)
