"""Judges a formula as an identity, by comparing it with the truth at random points in high precision."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import sympy as sp
from flint import arb, ctx
from sympy import Expr

from rpgt.algebra.syntax.terms import TIME, Quantity, laplace, mean, parameters_in
from rpgt.analysis.curves import CURVES
from rpgt.analysis.sample_points import sample_points, with_test_laws
from rpgt.diagram.apply_values import as_rates, settle
from rpgt.diagram.laws import Law
from rpgt.diagram.model import Model
from rpgt.diagram.parse import parameter_symbols
from rpgt.errors import RpgtError
from rpgt.regenerative.graph import why_rpgt_fails
from rpgt.verification.claims import FormulaClaim, Values
from rpgt.verification.quantities import BITS, Point

_CERTAIN = 1e-9
"""Two values count as equal only if both are known to this relative accuracy; most are to 1e-150."""
_SLACK = 100
"""For the errors that a claim's own formula adds to those of its terms."""
_AS_ZERO = 1e-100
"""A gap known this well is zero, even where both sides are zero and have no relative accuracy."""
_SHORT, _LONG = 2, 12
"""Digits of a point: few for a reader to try, and many so that no agreement is by chance."""
_TRIES = 5
_TIMES = (1, 0.37, 0.8, 2.3)
"""The time of each point, in mean stays in the initial state: unrelated, and before the curves go flat."""


class Finding(NamedTuple):
    agrees: bool | None
    points: list[Point]
    """If it disagrees, the first is one at which the two sides differ."""
    note: str = ""


def equal(a: arb, b: arb, error: float = 0) -> bool | None:
    """None if the two cannot be told apart, but are too vague to be called equal."""
    if a.is_nan() or b.is_nan() or not (a.rad().is_finite() and b.rad().is_finite()):
        return None
    if not (a.is_finite() and b.is_finite()):
        return bool(a == b)
    with ctx.workprec(BITS):
        gap = a - b + b * arb(0, error)
        if not gap.contains(0):
            return False
        return True if gap.rad() <= _SLACK * _CERTAIN * abs(b).upper() or gap.rad() < _AS_ZERO else None


def unpinned(as_typed: Model, given: Values, fixed: Values) -> dict[Expr, Expr | None]:
    """The values for a general diagram: a rate of zero in the file is a symbol again, unless `fixed`."""
    values: dict[Expr, Expr | None] = {s: v for s, v in (given | fixed).items() if s != TIME}
    model = settle(as_typed, values)
    for symbol, meaning in model.definitions.items():
        if symbol in model.values and symbol not in fixed and not meaning.free_symbols:
            with suppress(RpgtError):
                settle(as_typed, values | {symbol: None})
                values[symbol] = None
    return values


def points_for(as_typed: Model, values: Mapping[Expr, Expr | None], claim: FormulaClaim) -> list[Point]:
    """Valid points: one in short numbers for a reader to try, then others far from and near the file's."""
    as_typed = with_test_laws(as_typed)
    model = settle(as_typed, values)
    used = (
        parameters_in(claim.formula)
        | parameters_in(claim.subject)
        | {s for e in model.measures.values() for s in e.free_symbols}
    )
    also = frozenset((used & parameter_symbols(as_typed)) - model.definitions.keys())
    racing = any(len(clocks) > 1 for clocks in model.clocks_in)
    afresh = model if racing else replace(model, values={})
    in_time = claim.formula.has(TIME) or claim.subject.has(*map(sp.Symbol, CURVES))
    points: list[Point] = []
    for seed, (around, digits) in enumerate(
        [(afresh, _SHORT), (afresh, _LONG), (model, _LONG), (afresh, _LONG)]
    ):
        for sample in islice(sample_points(around, seed, digits, also), _TRIES):
            there = {
                **values,
                **sample.values,
                **{s: e for s, e in model.definitions.items() if s in model.values},
                **claim.at,
            }
            with suppress(RpgtError):
                point = Point(as_typed, there)
                if in_time and TIME not in claim.at:
                    stay = sum(float(point(move.weight)) for move in point.model.moves_from[model.initial])
                    point = point.moved(TIME, sp.Rational(f"{_TIMES[seed] / (stay or 1):.2g}"))
                points.append(point)
                break
    return points


def _compare(points: list[Point], claim: FormulaClaim, failure_free: bool) -> Finding:
    verdicts = []
    for point in points:
        verdicts.append(
            equal(point(claim.formula, failure_free), point(claim.subject, failure_free), point.error)
        )
        if verdicts[-1] is False:
            return Finding(False, [point, *(other for other in points if other is not point)])
    if len(verdicts) > 1 and verdicts[1:].count(True) >= min(2, len(verdicts) - 1):
        return Finding(True, points)
    return Finding(None, points, "no values were found at which both sides have a sharp value.")


def _readings(as_typed: Model, claim: FormulaClaim) -> Iterator[tuple[Model, bool, str]]:
    """The senses in which papers write p, mu and V."""
    if not any(q.kind != "P" for expr in (claim.subject, claim.formula) for q in expr.atoms(Quantity)):
        yield as_typed, False, ""
        return
    is_mtsf = str(claim.subject) == "mtsf"
    yield as_typed, is_mtsf, ""
    if is_mtsf or isinstance(claim.subject, Quantity):
        yield as_typed, not is_mtsf, "" if is_mtsf else "it holds on the failure-free graph, which MTSF uses."
    if any(as_typed.running_on(move) for move in as_typed.moves) and all(
        law.constant_rate is not None for law in as_typed.laws.values()
    ):
        yield (
            as_rates(as_typed, everywhere=True),
            is_mtsf,
            "it holds with every state regenerative, as exponential laws allow.",
        )


def _in_general(as_typed: Model, claim: FormulaClaim) -> Model | None:
    """The diagram without the laws of the clocks for which the claim uses transforms alone."""
    named = {str(term.args[0]) for term in claim.formula.atoms(laplace, mean)}
    own = {s for move in as_typed.moves for s in move.weight.free_symbols}
    used = (claim.formula.free_symbols | claim.at.keys()) - own
    general = {c: Law() for c in named if not any(arg.free_symbols & used for arg in as_typed.laws[c].args)}
    laws = {**as_typed.laws, **general}
    return replace(as_typed, laws=laws) if laws != as_typed.laws else None


def judge(as_typed: Model, given: Values, claim: FormulaClaim) -> Finding:
    values, findings = unpinned(as_typed, given, claim.at), []
    for model, failure_free, note in _readings(as_typed, claim):
        try:
            findings.append(_compare(points_for(model, values, claim), claim, failure_free))
        except (RpgtError, ArithmeticError) as reason:
            findings.append(Finding(None, [], str(reason).removeprefix(f"{as_typed.file}: ")))
        if findings[-1].agrees:
            with suppress(RpgtError, ArithmeticError):
                general = _in_general(model, claim)
                if general and not why_rpgt_fails(settle(general, values)):
                    beyond = _compare(points_for(general, values, claim), claim, failure_free)
                    if beyond.agrees is False:
                        return beyond._replace(note="it holds for the declared laws, but not for every law.")
            return findings[-1]._replace(note=note)
    return findings[0]
