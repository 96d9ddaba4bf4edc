"""Judges a formula as an identity, by comparing it with the truth at random points in high precision."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import sympy as sp
from flint import arb, ctx

from rpgt.algebra.syntax.terms import TIME, Quantity, laplace, mean
from rpgt.analysis.curves import CURVES
from rpgt.diagram.apply_values import as_rates, settle
from rpgt.diagram.laws import Law
from rpgt.diagram.model import Model
from rpgt.errors import RpgtError
from rpgt.regenerative.applicability import why_rpgt_fails
from rpgt.verification import ties
from rpgt.verification.claims import FormulaClaim, Values
from rpgt.verification.diagnosis import in_series
from rpgt.verification.judgement import Sentence
from rpgt.verification.quantities import BITS, Point
from rpgt.verification.trial_points import Trial, fixed_times, over_time, trial_for

_CERTAIN = 1e-9
"""Two values count as equal only if both are known to this relative accuracy; most are to 1e-150."""
_SLACK = 100
"""For the errors that a claim's own formula adds to those of its terms."""
_AS_ZERO = 1e-100
"""A gap known this well is zero, even where both sides are zero and have no relative accuracy."""
_FINEST_EXACT, _FINEST_IN_FLOATS = 10**100, 10**6
"""The largest denominator of a constant whose last digit surely shows: in balls, and through floats."""
_SHARP_POINTS = 3
"""Agreement must be sharp at this many points."""


class Finding(NamedTuple):
    agrees: bool | None
    points: list[Point]
    """If it disagrees, the first is one at which the two sides differ."""
    notes: tuple[Sentence, ...] = ()
    holds_at_pins: bool = False
    """Whether it is right for the diagram's own zero rates and counts of phases."""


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


def _curves_in(claim: FormulaClaim) -> set[str]:
    return {str(symbol) for symbol in claim.subject.free_symbols | claim.formula.free_symbols} & set(CURVES)


def equations(values: Values) -> Sentence:
    """Such as "a = 0.25, b = 1/3 and c = a"."""
    return in_series((symbol, " = ", _as_decimal(value)) for symbol, value in values.items())


def _as_decimal(value: sp.Expr) -> sp.Expr | str:
    """A number that fifteen digits give exactly, as those digits."""
    if value.is_Rational and not value.is_Integer and sp.Rational(text := f"{float(value):.15g}") == value:
        return text
    return value


def _is_too_fine(claim: FormulaClaim, point: Point) -> bool:
    """Whether the claim has a constant, finer than the diagram's own, that the comparison might not see."""
    finest = _FINEST_IN_FLOATS if point.error or _curves_in(claim) else _FINEST_EXACT
    stated = (*point.as_typed.dynamics(), *claim.at.values())
    own = sp.prod({x.q for term in stated for x in term.atoms(sp.Rational)})
    return any(x.q > finest * own for x in claim.formula.atoms(sp.Rational))


def _compare_at(point: Point, claim: FormulaClaim, failure_free: bool) -> tuple[bool | None, Point]:
    """The verdict at one set of values, over all times if the claim has a t; and where it is plainest."""
    curves = _curves_in(claim)
    until_failure = curves == {"reliability"}
    moments, last_change = [point], 0.0
    if TIME not in claim.at and (curves or claim.formula.has(TIME) or claim.subject.has(TIME)):
        moments = over_time(point, until_failure)
        last_change = max(fixed_times(point, until_failure), default=0.0)
    verdict = None
    for moment in moments:
        same = equal(moment(claim.formula, failure_free), moment(claim.subject, failure_free), point.error)
        if same is False:
            return False, moment
        # Until the last fixed time has passed, a curve may yet change its formula.
        if same and float(moment.time or 0) >= last_change:
            verdict = True
    return verdict, moments[0]


def _compare(trial: Trial, claim: FormulaClaim, failure_free: bool) -> Finding:
    sharp, points = 0, list[Point]()
    doubt = "too few values were found at which both sides have a sharp value."
    for position, point in enumerate(trial.points):
        try:
            verdict, where = _compare_at(point, claim, failure_free)
        except (RpgtError, ArithmeticError) as reason:
            doubt = str(reason).removeprefix(f"{point.model.file}: ") or doubt
            return Finding(None, [], (doubt,))
        if verdict is False:
            later = trial.points[position + 1 :]
            if where.time is not None:
                later = [other.at_times([where.time])[0] for other in later]
            return Finding(False, [where, *points, *later])
        points.append(where)
        if verdict:
            sharp += 1
    if sharp < _SHARP_POINTS:
        return Finding(None, points, (doubt,))
    if _is_too_fine(claim, points[0]):
        return Finding(None, points, ("it has a constant finer than the accuracy of the computed values.",))
    if trial.unvaried:
        held = ("it holds at ", equations(trial.unvaried), ", which could not be varied")
        return Finding(None, points, ((held, ", so it is not shown to be an identity."),))
    return Finding(True, points)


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


class FormulaJudge:
    """Judges the formulas claimed for one diagram. Claims share their points, and so their solutions."""

    def __init__(self, as_typed: Model, given: Values) -> None:
        self.as_typed = as_typed
        self.given = given
        self._unpinned: dict[Hashable, ties.Overrides] = {}
        self._trials: dict[Hashable, Trial] = {}

    def unpinned(self, fixed: Values) -> ties.Overrides:
        key = frozenset(fixed.items())
        if key not in self._unpinned:
            self._unpinned[key] = ties.unpinned(self.as_typed, self.given, fixed)
        return self._unpinned[key]

    def __call__(self, claim: FormulaClaim) -> Finding:
        if claim.formula == claim.subject:
            return Finding(None, [], ("it only repeats what it is about, so there is nothing to check.",))
        values = self.unpinned(claim.at)
        finding = self._in_any_reading(values, claim)
        if finding.agrees is False and not finding.notes:
            return self._given_sums(values, claim, finding) or self._at_pins(claim, finding) or finding
        if finding.agrees:
            tied = self._tied_by_branches(finding.points[0].model, claim)
            if tied.keys() & claim.formula.free_symbols:
                note = ("it holds given ", equations(tied), ", as the branch probabilities require.")
                return finding._replace(notes=(*finding.notes, note))
        return finding

    def _tied_by_branches(self, model: Model, claim: FormulaClaim) -> Values:
        """The definitions that nobody typed."""
        typed = self.as_typed.definitions.keys() | self.given.keys() | claim.at.keys()
        return {s: e for s, e in model.definitions.items() if s not in typed and e.free_symbols}

    def _compare(
        self, model: Model, values: ties.Overrides, claim: FormulaClaim, failure_free: bool
    ) -> Finding:
        exponents = [power.exp for power in claim.formula.atoms(sp.exp, sp.Pow)]
        constants = [abs(x) for exponent in exponents for x in exponent.atoms(sp.Rational)]
        largest = 10.0 ** (
            len(str(int(max(constants, default=1)))) - 1
        )  # a power of ten, so that claims share it
        in_time = bool(_curves_in(claim))
        stated = frozenset(values.items()), frozenset(claim.at.items())
        key = model.moves, tuple(model.laws.items()), stated, in_time, largest
        if key not in self._trials:
            self._trials[key] = trial_for(model, values, claim.at, in_time, largest)
        return _compare(self._trials[key], claim, failure_free)

    def _in_any_reading(self, values: ties.Overrides, claim: FormulaClaim) -> Finding:
        findings = []
        for model, failure_free, note in _readings(self.as_typed, claim):
            finding = self._compare(model, values, claim, failure_free)
            if finding.agrees:
                finding = finding._replace(notes=(note,) if note else ())
                return self._for_every_law(model, values, claim, failure_free, finding)
            findings.append(finding)
        return findings[0]

    def _for_every_law(
        self, model: Model, values: ties.Overrides, claim: FormulaClaim, failure_free: bool, declared: Finding
    ) -> Finding:
        """A formula in transforms that holds for the declared laws, tried with others."""
        general = _in_general(model, claim)
        if not general:
            return declared
        with suppress(RpgtError, ArithmeticError):
            if not why_rpgt_fails(settle(general, values)):
                beyond = self._compare(general, values, claim, failure_free)
                if beyond.agrees is False:
                    return beyond._replace(notes=("it holds for the declared laws, but not for every law.",))
                if beyond.agrees:
                    return declared
        note = "it holds for the declared laws, and no others could be tried."
        return declared._replace(notes=(*declared.notes, note))

    def _given_sums(self, values: ties.Overrides, claim: FormulaClaim, wrong: Finding) -> Finding | None:
        """The finding for a formula that needs a sum such as p + q to be 1, which the diagram leaves free."""
        model = settle(self.as_typed, values)
        for groups in ties.unstated_sums(model, claim.at):
            tied = ties.summing_to_one(groups, claim.at)
            with suppress(RpgtError):
                if not self._in_any_reading({**values, **tied}, claim).agrees:
                    continue
                sums = equations({sp.Add(*group): sp.S.One for group in groups})
                if any(ties.adds_to_one(model, group) is False for group in groups):
                    return wrong._replace(
                        notes=(("it holds given ", sums, ", but the values are otherwise."),)
                    )
                mend = ("If that is meant, define ", equations(tied), " among the parameters.")
                return Finding(
                    None, [], (("it holds given ", sums, ", which the diagram does not state."), mend)
                )
        return None

    def _at_pins(self, claim: FormulaClaim, wrong: Finding) -> Finding | None:
        """The finding for a formula that needs the diagram's own zero rates or counts of phases."""
        stated = {s: v for s, v in (self.given | claim.at).items() if s != TIME}
        pinned = ties.pins(settle(self.as_typed, stated), claim.at)
        if not pinned:
            return None
        there = replace(claim, at=claim.at | pinned)
        if not self._in_any_reading(self.unpinned(there.at), there).agrees:
            return None
        note = (
            "it holds at ",
            equations(pinned),
            ", but not in general. If only that is claimed, put it under at.",
        )
        return wrong._replace(notes=(note,), holds_at_pins=True)
