"""The values and times at which a claimed formula is tried.

Two different analytic functions almost never meet at a random point. So a wrong formula escapes only
if a symbol is not varied, if the points all lie in one piece of a piecewise function, or if its
error is too small to see at each of them. The draws below close those three ways.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, islice
from typing import NamedTuple

import sympy as sp
from flint import arb
from sympy import Expr

from rpgt.algebra.syntax.terms import mean
from rpgt.analysis.sample_points import sample_points, with_test_laws
from rpgt.diagram.apply_values import known_value, settle
from rpgt.diagram.laws.named import Gamma
from rpgt.diagram.model import Model
from rpgt.diagram.symbols import parameter_symbols
from rpgt.errors import RpgtError
from rpgt.regenerative.applicability import why_rpgt_fails
from rpgt.regenerative.kernel.quadrature import InfiniteMean
from rpgt.verification.claims import Values
from rpgt.verification.quantities import Point
from rpgt.verification.ties import Overrides, pins

_SHORT, _LONG = 2, 12
"""Digits of a point: few for a reader to try, and many so that no agreement is by chance."""
_ON_A_GRID = 3
"""Digits where several fixed times must have a common step, for the renewal equations."""
_TRIES = 20
_COUNTS = (2, 5, 3, 7, 4, 6, 1)
"""Numbers of phases. They are small, since each phase adds states."""
_LARGE = 5
"""With a constant above this, exp(-constant·rate) needs a point with small rates to be seen."""
_EARLIEST, _LATEST = 0.37, 4.3
"""Times run from this share of the shortest time scale to this multiple of the longest."""
_STEP, _MOST_STEPS = 3, 24
"""The ratio of one time to the next, unless that would take more steps than these."""
_JUST_PAST = 1.13


class _Draw(NamedTuple):
    seed: int
    digits: int = _LONG
    near: bool = False
    """Near the diagram's own values, not afresh."""
    mirrored: bool = False
    """With the order of the same seed's values reversed, which tells a - b from its absolute value."""
    other_law: bool = False
    """With gamma laws for the general clocks, in place of hyperexponential ones."""
    scale: float = 1


class Trial(NamedTuple):
    points: list[Point]
    """The first is in short numbers, for a reader to try."""
    unvaried: Values
    """The symbols that had to keep one value."""


def _with_gamma_laws(model: Model) -> Model:
    laws = {
        name: Gamma(sp.symbols(f"{name}.shape {name}.rate")) if law.is_general else law
        for name, law in model.laws.items()
    }
    return replace(model, laws=laws)


def _ends(model: Model, clocks: tuple[str, ...]) -> list[Expr]:
    """The earliest and latest times of those clocks that have a latest."""
    return [end for clock in clocks if model.laws[clock].is_bounded for end in model.laws[clock].support()]


def _races(as_typed: Model, model: Model) -> set[tuple[str, ...]]:
    """The clocks that share a state, with those that lose every time at the model's values."""
    running = (tuple(clock for clock in clocks if clock in model.laws) for clocks in set(as_typed.clocks_in))
    return {clocks for clocks in running if len(clocks) > 1}


def _arrows(model: Model) -> set[tuple[int, int, str | None]]:
    return {(move.source, move.target, move.clock) for move in model.moves}


def _keeps_order(as_typed: Model, model: Model, sample: Model) -> bool:
    """Whether the times that race come in the same order. A formula for a race holds for one order."""
    for clocks in _races(as_typed, model):
        for first, second in combinations(_ends(model, clocks), 2):
            before, after = (known_value(m, second - first) for m in (model, sample))
            if before is not None and before != 0 and not before * after > 0:
                return False
    return True


def _with_other_counts(as_typed: Model, values: Overrides, counts: list[Expr], turn: int) -> Overrides:
    """The counts of phases changed: differently at each turn, and each by a stride of its own."""
    for position, symbol in enumerate(counts):
        start = turn * (position + 1) + position
        for shift in range(len(_COUNTS)):
            changed = {**values, symbol: sp.Integer(_COUNTS[(start + shift) % len(_COUNTS)])}
            with suppress(RpgtError):
                settle(as_typed, changed)
                values = changed
                break
    return values


def _counts(as_typed: Model, model: Model, fixed: Values) -> list[Expr]:
    """The pinned symbols that may be counts of phases: whole numbers above 0, where a law has a count."""
    if not any(law.counts() for law in as_typed.laws.values()):
        return []
    return sorted((s for s, value in pins(model, fixed).items() if value.is_Integer and value > 0), key=str)


def _anchors(as_typed: Model, model: Model, fixed: Values, scaled: bool = False) -> Values:
    """The values that even a fresh draw starts from: those fixed or pinned, and those of racing laws."""
    racing = [model.laws[clock] for clocks in _races(as_typed, model) for clock in clocks]
    if scaled:  # a tiny shape would defeat the quadrature
        racing += [law for law in model.laws.values() if law.needs_quadrature]
    symbols = {s for law in racing for arg in law.args for s in arg.free_symbols}
    return {s: v for s, v in model.values.items() if s in symbols or s in fixed or s in model.definitions}


def _draws(model: Model, anchors: Values, largest: float) -> Iterator[_Draw]:
    yield _Draw(0, _SHORT)
    yield _Draw(1)
    yield _Draw(2, near=True)
    yield _Draw(1, mirrored=True, other_law=True)
    sizes = [abs(x) for term in model.dynamics() for x in term.xreplace(anchors).atoms(sp.Rational)]
    largest = max([largest, *map(float, sizes)])
    if largest > _LARGE:
        yield _Draw(3, scale=1 / largest)


def _point(as_typed: Model, values: Overrides, fixed: Values, draw: _Draw) -> Point | None:
    model = settle(as_typed, values)
    around = model if draw.near else replace(model, values=_anchors(as_typed, model, fixed, draw.scale != 1))
    also = frozenset(parameter_symbols(as_typed) - model.definitions.keys())
    kept = frozenset(fixed.keys() & model.values.keys())
    samples = sample_points(
        around, draw.seed, draw.digits, also, kept=kept, mirrored=draw.mirrored, scale=draw.scale
    )
    pinned = {s: e for s, e in model.definitions.items() if s in model.values}
    for sample in islice((s for s in samples if _keeps_order(as_typed, model, s)), _TRIES):
        with suppress(RpgtError):
            point = Point(as_typed, {**values, **sample.values, **pinned, **fixed})
            if _arrows(point.model) == _arrows(model):
                return point
    return None


def trial_for(as_typed: Model, values: Overrides, fixed: Values, in_time: bool, largest: float) -> Trial:
    """Valid points at which every symbol but those in `fixed` varies, if it can.

    `in_time` says that a curve is wanted, and `largest` is the largest constant in the claim's exponents.
    """
    usual = with_test_laws(as_typed)
    model = settle(usual, values)
    other = _with_gamma_laws(as_typed)
    racing = any(len(clocks) > 1 for clocks in model.clocks_in)
    if in_time or racing or why_rpgt_fails(model):  # there, only phase-type laws give exact values
        other = usual
    on_a_grid = in_time and sum(law.is_bounded for law in model.laws_in_use.values()) > 1
    counts, points = _counts(as_typed, model, fixed), []
    for turn, draw in enumerate(_draws(model, _anchors(usual, model, fixed), largest)):
        digits = min(draw.digits, _ON_A_GRID) if on_a_grid else draw.digits
        there = values if draw.near else _with_other_counts(usual, values, counts, turn)
        if point := _point(other if draw.other_law else usual, there, fixed, draw._replace(digits=digits)):
            points.append(point)
    unvaried = {
        symbol: value
        for symbol, value in pins(model, fixed).items()
        if all(point.model.values.get(symbol) == value for point in points)
    }
    return Trial(points, unvaried)


def _states_that_matter(model: Model, until_failure: bool) -> list[int]:
    return [i for i in range(len(model.states)) if not (until_failure and i in model.failed)]


def fixed_times(point: Point, until_failure: bool) -> list[float]:
    """The times after which a curve may follow another formula."""
    model = point.model
    clocks = {clock for i in _states_that_matter(model, until_failure) for clock in model.clocks_in[i]}
    return sorted({float(point(end)) for end in _ends(model, tuple(clocks))} - {0.0})


def _usual_time(point: Point, clock: str) -> arb:
    """The mean of a clock's time, or its median if the mean is infinite."""
    try:
        return point(mean(sp.Symbol(clock)))
    except InfiniteMean:
        from rpgt.markov.distributions import Distribution  # numpy is slow to import

        return arb(Distribution(point.model, clock).median())


def _time_scales(point: Point, until_failure: bool) -> list[float]:
    """The mean time of each rate, of each state's rates together and of each clock; the MTSF if cheap."""
    model, scales = point.model, list[arb]()
    for state in _states_that_matter(model, until_failure):
        if rates := [move.weight for move in model.moves_from[state] if not move.clock]:
            scales += [1 / point(rate) for rate in (*rates, sp.Add(*rates))]
        scales += [_usual_time(point, clock) for clock in model.clocks_in[state]]
    if model.is_phase_type:
        with suppress(RpgtError, ArithmeticError):
            scales.append(point(sp.Symbol("mtsf")))
    return [scale for scale in map(float, scales) if 0 < scale < math.inf] or [1.0]


def over_time(point: Point, until_failure: bool) -> list[Point]:
    """The point at rising times: across all its time scales, past each fixed time, and past their sum."""
    scales, ends = _time_scales(point, until_failure), fixed_times(point, until_failure)
    first, last = _EARLIEST * min(scales), _LATEST * (max(scales) + sum(ends))
    steps = min(math.ceil(math.log(last / first, _STEP)), _MOST_STEPS)
    ladder = [first * (last / first) ** (k / steps) for k in range(steps + 1)]
    past = [_JUST_PAST * end for end in (*ends, sum(ends)) if end]
    return point.at_times(sorted({sp.Rational(f"{time:.2g}") for time in (*ladder, *past)}))
