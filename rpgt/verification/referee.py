"""Judges claims in the order of a derivation, so that an early slip can explain the later ones."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache, partial
from itertools import chain
from typing import NamedTuple

import sympy as sp

from rpgt.algebra.numbers.arithmetic import FieldElement
from rpgt.algebra.syntax.terms import TIME, Quantity, laplace, mean
from rpgt.analysis.core import AnalysisCore
from rpgt.diagram.model import Model
from rpgt.errors import RpgtError, counted, one_or_many
from rpgt.verification import diagnosis, formula_claims, path_claims, slips
from rpgt.verification.claims import (
    BaseClaim,
    Claim,
    FormulaClaim,
    NumberClaim,
    RouteClaim,
    Values,
)
from rpgt.verification.earlier_faults import EarlierFaults
from rpgt.verification.judgement import Judgement, Misfit, Sentence, judged
from rpgt.verification.number_claims import Fit, fit_of
from rpgt.verification.other_values import is_smooth, other_parameter
from rpgt.verification.printed import Printed
from rpgt.verification.quantities import Point, leaves, true_formula
from rpgt.verification.slips import Slip, Text
from rpgt.verification.ties import pins

STEPS = ("p", "mu", "mu'", "eta", "V", "P")
"""The quantities that a claim may be about, in the order of a derivation."""
_MAX_TERMS = 2_000
_POINTS_TO_MATCH = 3
"""A slip explains a wrong formula if the two are equal at this many points."""
_LEAST_ERROR = 1e-30
"""The relative tolerance of that comparison, where the values have no error of quadrature."""
_POINTS_KEPT = 128
"""Solved points that later numbers may share. Tables of several measures come back to the same values."""
_MOST_STATES_IN_CLOSED_FORM = 30
"""For a larger diagram, a closed form costs more than the solutions that it would save."""


class Reason(NamedTuple):
    """Why numbers are wrong, and the names of the earlier claims that are to blame."""

    text: Text
    causes: tuple[str, ...] = ()


def place_in_derivation(claim: Claim) -> tuple[int, ...]:
    """A key that sorts listings, base state, p, mu, V and measures in turn, formulas before numbers."""
    if isinstance(claim, RouteClaim):
        return 0, 0 if claim.level is None else 1
    if isinstance(claim, FormulaClaim | NumberClaim):
        kinds = [STEPS.index(q.kind) for q in claim.subject.atoms(Quantity)]
        return 2, max(kinds, default=len(STEPS)), isinstance(claim, NumberClaim)
    return (1,)


def _usual_slips(analysis: AnalysisCore, subject: sp.Expr, careless: bool, base: str | None) -> list[Slip]:
    """The slips that `subject` invites. Each keeps its values, since formulas share their points."""
    if careless:
        found = slips.careless_sums(analysis, subject, base)
    else:
        found = slips.other_quantities(analysis, subject)
    return [slip._replace(value=cache(slip.value)) for slip in found]


def _by_position(position: int) -> str:
    return f"claim {position + 1}"


def _digits_held(digits: int | None) -> str:
    if not digits:
        return "no digit holds"
    return f"{counted(digits, 'digit')} {one_or_many(digits, 'holds', 'hold')}"


class Referee:
    """Judges the `claims` about one diagram. `name_of` says how a diagnosis cites the claim at a position."""

    def __init__(
        self,
        as_typed: Model,
        given: Values,
        claims: list[Claim],
        name_of: Callable[[int], str] = _by_position,
    ) -> None:
        self.as_typed = as_typed
        self.given = given
        self.claims = claims
        self.formulas = formula_claims.FormulaJudge(as_typed, given)
        self.wrong: dict[int, FormulaClaim] = {}
        self._earlier = EarlierFaults(self.wrong, name_of)
        self.base = next((as_typed.names[c.state] for c in claims if isinstance(c, BaseClaim)), None)
        self._analyses: dict[frozenset[tuple[sp.Expr, sp.Expr]], AnalysisCore] = {}
        self._derivation = cache(slips.Derivation)
        self._true_formula = cache(true_formula)
        self._usual_slips = cache(_usual_slips)
        self._point = lru_cache(_POINTS_KEPT)(lambda values: Point(as_typed, dict(values)))

    def general(self, claim: Claim) -> AnalysisCore:
        """The analysis for a claim, in which only its own `at` removes arrows."""
        key = frozenset(claim.at.items())
        if key not in self._analyses:
            values = self.formulas.unpinned(claim.at)
            analysis = AnalysisCore(self.as_typed, values, max_terms=_MAX_TERMS)
            recurrent = (
                [] if analysis.why_rpgt_fails else [s for c in analysis.plan.layout.closed_classes for s in c]
            )
            if self.base is not None and self.as_typed.index(self.base) in recurrent:
                analysis = AnalysisCore(self.as_typed, values, self.base, max_terms=_MAX_TERMS)
            self._analyses[key] = analysis
        return self._analyses[key]

    def judge(self, position: int) -> Judgement:
        claim = self.claims[position]
        try:
            if isinstance(claim, FormulaClaim):
                return self.formula(position, claim)
            if isinstance(claim, NumberClaim):
                return self.numbers(claim)
            analysis = self.general(claim)
            analysis.require_rpgt()
            return path_claims.judge(analysis.plan, claim)
        except RpgtError as reason:
            first_line = str(reason).splitlines()[0]
            return judged(claim, "undecided", why=[first_line.removeprefix(f"{self.as_typed.file}: ")])

    def formula(self, position: int, claim: FormulaClaim) -> Judgement:
        finding = self.formulas(claim)
        notes = list(finding.notes)
        if finding.points:
            finding.points[0].cross_check(claim.subject)
        if finding.agrees is not False:
            return judged(
                claim, "agrees" if finding.agrees else "undecided", claimed=claim.formula, why=notes
            )
        analysis, point = self.general(claim), finding.points[0]
        is_mtsf, general = str(claim.subject) == "mtsf", bool(claim.formula.atoms(laplace, mean))
        fixed = {**analysis.model.definitions, **{s: v for s, v in claim.at.items() if not v.free_symbols}}
        forms = (
            [self._derivation(analysis).arithmetic(claim.subject)] if claim.formula.atoms(Quantity) else []
        )
        forms = [
            form.xreplace(fixed)
            for form in (*forms, self._true_formula(analysis, claim.subject, general))
            if form is not None
        ]

        def same(value: Callable[[Point], FieldElement]) -> bool:
            return all(
                formula_claims.equal(value(p), p(claim.formula, is_mtsf), max(p.error, _LEAST_ERROR))
                for p in finding.points[:_POINTS_TO_MATCH]
            )

        why: list[Text] = []
        causes: tuple[str, ...] = ()
        usual = partial(self._usual_slips, analysis, claim.subject, base=analysis.base_state)
        consequences = self._earlier.consequences(claim.subject, self._derivation(analysis))
        if slip := diagnosis.first_that(consequences, same):
            why.append(("it follows from ", slip.text, "."))
            causes = slip.causes
        elif slip := diagnosis.first_that(usual(careless=False), same):
            why.append(("this is really ", slip.text, "."))
        else:
            if slip := diagnosis.first_that(usual(careless=True), same):
                why.append((slip.text, "."))
            parts = {name: part.xreplace(fixed) for name, part in claim.parts.items()}
            pairs = ((claim.formula.xreplace(fixed), form) for form in forms)
            if not finding.holds_at_pins and (terms := diagnosis.wrong_terms(pairs, parts)):
                why.append(terms)
        if forms and (pinned := pins(analysis.model, claim.at)):
            why.append(("the correct formula is given for ", formula_claims.equations(pinned), "."))
        self.wrong[position] = claim
        used = point.model.symbols | claim.formula.free_symbols | pins(point.model, claim.at).keys()
        used |= analysis.definitions.composed.get(str(claim.subject), claim.subject).free_symbols
        shown = {symbol: value for symbol, value in point.model.values.items() if symbol in used}
        shown |= {} if point.time is None else {TIME: point.time}
        misfit = Misfit(
            {str(s): float(v) for s, v in shown.items()},
            f"{float(point(claim.formula, is_mtsf)):.10g}",
            float(point(claim.subject)),
        )
        correct = forms[0] if forms else None
        return judged(
            claim,
            "disagrees",
            claimed=claim.formula,
            correct=correct,
            why=[*notes, *why],
            misfits=[misfit],
            follows_from=causes,
        )

    def fit(self, claim: NumberClaim, point: Point, number: Printed) -> Fit:
        fit = fit_of(point, claim.subject, number)
        if fit.exact and fit.kind == "vague" and point.time is None:
            # Quadrature cannot tell 1 from a hair less, but a 1 that holds at all values is exact.
            whole = sp.Integer(int(number.value))
            identity = FormulaClaim(claim.measure, claim.label, claim.at, claim.subject, whole)
            if self.formulas(identity).agrees:
                return fit._replace(kind="right")
        return fit

    def numbers(self, claim: NumberClaim) -> Judgement:
        stated = self.given | claim.at
        entries = [(self._point(tuple((stated | at).items())), number) for at, number in claim.entries]
        fits = [self.fit(claim, point, number) for point, number in entries]
        kinds = {fit.kind for fit in fits}
        misfits = [
            Misfit(
                {str(s): float(v) for s, v in at.items()},
                number.text,
                fit.true,
                number.digits_that_hold(fit.true),
            )
            for (at, number), fit in zip(claim.entries, fits, strict=True)
            if fit.kind == "wrong"
        ]
        single = len(entries) == 1
        judgement = partial(
            judged, claim, entries=len(entries), claimed=entries[0][1].text if single else None
        )
        if not misfits:
            if "vague" in kinds:
                return judgement(
                    "undecided", why=["the printed digits go beyond the accuracy of the computed value."]
                )
            if "right" not in kinds:
                true_text = entries[0][1].beside(fits[0].true)
                why_not = f"it has too few digits to tell: {entries[0][1].text} is given for {true_text}."
                return judgement("undecided", why=[why_not])
            return judgement("agrees")
        first = misfits[0]
        true_text = next(n for _, n in entries if n.text == first.claimed).beside(first.correct)
        held = _digits_held(first.digits)
        where = diagnosis.joined(((sp.Symbol(name), f" = {x:g}") for name, x in first.at.items()), ", ")
        count = diagnosis.entries_that_agree(len(entries) - len(misfits), len(entries))
        mend = f"{first.claimed} should be {true_text}: {held}."
        why: tuple[Sentence, ...] = (mend,) if single else (count, ("at ", where, f", {mend}"))
        if any(fit.exact and fit.kind == "wrong" for fit in fits):
            why += ("A whole number for a probability or a factor is taken as exact.",)
        causes: tuple[str, ...] = ()
        if 2 * len(misfits) >= len(entries) and (reason := self.reason(claim, entries)):
            why += (reason.text,)
            causes = reason.causes
        correct = true_text if single else None
        return judgement("disagrees", misfits=misfits, correct=correct, why=why, follows_from=causes)

    def _alike(self, claim: NumberClaim, point: Point) -> AnalysisCore:
        """The analysis that numbers share when their values leave the diagram's arrows as they are."""
        shaping = {s: v for s, v in claim.at.items() if s in point.model.definitions}
        with suppress(RpgtError):
            shared = self.general(replace(claim, at=shaping))
            if shared.model.moves == point.model.moves:
                return shared
        return self.general(claim)

    def _closed(self, analysis: AnalysisCore, point: Point, expr: sp.Expr) -> sp.Expr | None:
        """`expr` in the parameters alone, if that is cheap, and holds at `point` and at values round it."""
        if not leaves(point.analysis, expr):
            return expr
        model = point.model
        if len(model.states) > _MOST_STATES_IN_CLOSED_FORM or not is_smooth(point):
            return None
        if analysis.model.definitions != model.definitions:
            return None
        with suppress(RpgtError, ArithmeticError):
            closed = self._true_formula(analysis, expr, False)
            if closed is not None and formula_claims.equal(point(closed), point(expr), point.error):
                return closed
        return None

    def reason(self, claim: NumberClaim, entries: diagnosis.Entries) -> Reason | None:
        """The first explanation that fits, the plainest being tried first."""
        point, single = entries[0][0], len(entries) == 1
        follow, are = ("it follows", "it is") if single else ("they follow", "they are")
        fit, near = partial(diagnosis.all_fit, entries), partial(diagnosis.all_near, entries)
        truth = Slip((), partial(Point.__call__, expr=claim.subject))
        others = list(slips.other_quantities(point.analysis, claim.subject))
        own = {
            self.wrong[k].formula: self._earlier.blamed(
                k, partial(Point.__call__, expr=self.wrong[k].formula)
            )
            for k in self._earlier.versions(claim.subject)
        }
        alike = self._alike(claim, point)
        consequences = self._earlier.consequences(claim.subject, self._derivation(alike))
        for candidates, words in (
            (chain(own.values(), consequences), f"{follow} "),
            (others, f"{are} really "),
            (slips.careless_sums(point.analysis, claim.subject, self.base), f"{follow} if "),
        ):
            if slip := diagnosis.first_that(candidates, fit):
                return Reason((words, slip.text, "."), slip.causes)
        if slip := diagnosis.first_that([truth, *others], near):
            if slip is truth:
                return Reason(("only the last digits are off.",))
            return Reason((f"but for the last digits, {are} really ", slip.text, "."))
        for expr, slip in {claim.subject: truth, **own}.items():
            if change := other_parameter(
                entries, expr, claim.entries[0][0], self._closed(alike, point, expr)
            ):
                if slip is truth:
                    return Reason(("it fits" if single else "the table fits", " if ", change, "."))
                return Reason((f"{follow} ", slip.text, " if ", change, "."), slip.causes)
        return None
