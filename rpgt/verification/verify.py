"""`verify`: judges somebody's working against the diagram, and says where it went wrong."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import sympy as sp

from rpgt.algebra.syntax.terms import TIME, Quantity, laplace, mean
from rpgt.analysis.core import AnalysisCore
from rpgt.diagram.graph import Diagram
from rpgt.diagram.model import Model
from rpgt.diagram.parse import read_values, snapshot
from rpgt.errors import RpgtError
from rpgt.formats.claims import Entry, read_claims
from rpgt.formats.files import PathLike
from rpgt.notebook import Displayed
from rpgt.progress import advance
from rpgt.verification import diagnosis, formula_claims, path_claims, slips
from rpgt.verification.claims import (
    BaseClaim,
    Claim,
    ClaimReader,
    FormulaClaim,
    NumberClaim,
    RouteClaim,
    Values,
)
from rpgt.verification.judgement import Judgement, Misfit
from rpgt.verification.quantities import Point, true_formula
from rpgt.verification.slips import Slip, Text

_STEPS = ("p", "mu", "mu'", "eta", "V", "P")
_MAX_TERMS = 2_000


@dataclass(frozen=True)
class Verification(Displayed):
    """The result of `verify`: a judgement of each claim, in their order."""

    title: str
    claims: Sequence[Judgement]
    earliest_wrong: int | None
    """The position in `claims` of the wrong step that comes first in a derivation."""
    warnings: tuple[str, ...] = field(default=())

    @property
    def agrees(self) -> bool | None:
        """False if any claim disagrees; otherwise None if any is undecided."""
        verdicts = {claim.verdict for claim in self.claims}
        return False if "disagrees" in verdicts else None if "undecided" in verdicts else True


def _step(claim: Claim) -> tuple[int, ...]:
    """Where a claim stands in a derivation: listings, base state, p, mu, V, measures; formulas before
    numbers.
    """
    if isinstance(claim, RouteClaim):
        return 0, 0 if claim.level is None else 1
    if isinstance(claim, FormulaClaim | NumberClaim):
        kinds = [_STEPS.index(q.kind) for q in claim.subject.atoms(Quantity)]
        return 2, max(kinds, default=len(_STEPS)), isinstance(claim, NumberClaim)
    return (1,)


def _blame(position: int, claim: Claim) -> Text:
    return (f"the wrong formula for {claim.measure} (claim {position + 1})",)


class _Referee:
    def __init__(self, as_typed: Model, given: Values, claims: list[Claim]) -> None:
        self.as_typed, self.given, self.claims = as_typed, given, claims
        self.wrong: dict[int, FormulaClaim] = {}
        self.base = next((as_typed.names[c.state] for c in claims if isinstance(c, BaseClaim)), None)
        self._analyses: dict[frozenset[Any], AnalysisCore] = {}

    def general(self, claim: Claim) -> AnalysisCore:
        """The analysis for a claim, in which only its own `at` removes arrows."""
        key = frozenset(claim.at.items())
        if key not in self._analyses:
            values = formula_claims.unpinned(self.as_typed, self.given, claim.at)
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
        blank = Judgement(claim.measure, claim.label, "undecided")
        try:
            if isinstance(claim, FormulaClaim):
                return self.formula(position, claim, blank)
            if isinstance(claim, NumberClaim):
                return self.numbers(claim, blank)
            return path_claims.judge(self.general(claim), claim, blank)
        except RpgtError as reason:
            return replace(blank, _why=(str(reason).splitlines()[0].removeprefix(f"{self.as_typed.file}: "),))

    def consequences(self, claim: FormulaClaim | NumberClaim) -> Iterator[Slip]:
        """What the author's wrong formulas for earlier steps lead to."""
        derivation = slips.Derivation(self.general(claim))
        for position, other in self.wrong.items():
            if other.subject != claim.subject:
                yield Slip(
                    _blame(position, other),
                    partial(derivation.with_wrong, claim.subject, {other.subject: other.formula}),
                )
        earlier = {
            other.subject: other.formula for other in self.wrong.values() if other.subject != claim.subject
        }
        if len(earlier) > 1:
            yield Slip(
                ("the earlier wrong formulas",), partial(derivation.with_wrong, claim.subject, earlier)
            )

    def formula(self, position: int, claim: FormulaClaim, blank: Judgement) -> Judgement:
        finding = formula_claims.judge(self.as_typed, self.given, claim)
        blank = replace(blank, _claimed=claim.formula, _why=(finding.note,) * bool(finding.note))
        if finding.points:
            finding.points[0].cross_check(claim.subject)
        if finding.agrees is not False:
            return replace(blank, verdict="agrees" if finding.agrees else "undecided")
        analysis, point = self.general(claim), finding.points[0]
        is_mtsf, general = str(claim.subject) == "mtsf", bool(claim.formula.atoms(laplace, mean))
        fixed = {**analysis.model.definitions, **{s: v for s, v in claim.at.items() if not v.free_symbols}}
        forms = (
            [slips.Derivation(analysis).arithmetic(claim.subject)] if claim.formula.atoms(Quantity) else []
        )
        forms = [
            form.xreplace(fixed)
            for form in (*forms, true_formula(analysis, claim.subject, general))
            if form is not None
        ]

        def same(value: Any) -> bool:
            return all(
                formula_claims.equal(value(p), p(claim.formula, is_mtsf), max(p.error, 1e-30))
                for p in finding.points[:3]
            )

        why: list[Text] = []
        if slip := diagnosis.first_that(self.consequences(claim), same):
            why.append(("it follows from ", slip.text, "."))
        elif slip := diagnosis.first_that(slips.other_quantities(analysis, claim.subject), same):
            why.append(("this is really ", slip.text, "."))
        else:
            if slip := diagnosis.first_that(
                slips.careless_sums(analysis, claim.subject, analysis.base_state), same
            ):
                why.append((slip.text, "."))
            parts = {name: part.xreplace(fixed) for name, part in claim.parts.items()}
            if terms := diagnosis.wrong_terms(
                ((claim.formula.xreplace(fixed), form) for form in forms), parts
            ):
                why.append(terms)
        self.wrong[position] = claim
        used = point.model.symbols | claim.formula.free_symbols
        used |= analysis.definitions.composed.get(str(claim.subject), claim.subject).free_symbols
        shown = {symbol: value for symbol, value in point.model.values.items() if symbol in used}
        shown |= {} if point.time is None else {TIME: point.time}
        misfit = Misfit(
            {str(s): float(v) for s, v in shown.items()},
            f"{float(point(claim.formula, is_mtsf)):.10g}",
            float(point(claim.subject)),
        )
        return replace(
            blank,
            verdict="disagrees",
            misfits=[misfit],
            _correct=forms[0] if forms else None,
            _why=(*blank._why, *why),
        )

    def numbers(self, claim: NumberClaim, blank: Judgement) -> Judgement:
        entries = [(Point(self.as_typed, self.given | claim.at | at), number) for at, number in claim.entries]
        misfits, vague = [], 0
        for (at, _), (point, number) in zip(claim.entries, entries, strict=True):
            point.cross_check(claim.subject)
            ball = point(claim.subject)
            if ball.is_nan():
                raise RpgtError(f"{claim.measure} has no value at these parameters.")
            true = float(ball)
            fits = number.fits(
                true,
                float(ball.rad()) * (ball.rel_accuracy_bits() < 80)
                + (point.error and point.error * abs(true)),
            )
            vague += fits is None
            if fits is False:
                misfits.append(
                    Misfit(
                        {str(s): float(v) for s, v in at.items()},
                        number.text,
                        true,
                        number.digits_that_hold(true),
                    )
                )
        single = len(entries) == 1
        blank = replace(blank, entries=len(entries), _claimed=entries[0][1].text if single else None)
        why: Text
        if not misfits:
            why = ("the printed digits go beyond the accuracy of the computed value.",) * bool(vague)
            return replace(blank, verdict="undecided" if vague else "agrees", _why=why)
        first = misfits[0]
        true_text = next(n for _, n in entries if n.text == first.claimed).beside(first.correct)
        held = f"{first.digits} digit{' holds' if first.digits == 1 else 's hold'}"
        where = tuple(
            piece for name, x in first.at.items() for piece in (", ", sp.Symbol(name), f" = {x:g}")
        )[1:]
        count = f"{len(entries) - len(misfits)} of {len(entries)} entries agree."
        why = (
            (f"{held}.",)
            if single
            else (count, ("at ", where, f", {first.claimed} should be {true_text}: {held}."))
        )
        if 2 * len(misfits) >= len(entries):
            why += tuple(self.reasons(claim, entries))
        return replace(
            blank, verdict="disagrees", misfits=misfits, _correct=true_text if single else None, _why=why
        )

    def reasons(self, claim: NumberClaim, entries: diagnosis.Entries) -> Iterator[Text]:
        """The first explanation that fits, the plainest being tried first."""
        analysis, single = entries[0][0].analysis, len(entries) == 1
        follow, are = ("it follows", "it is") if single else ("they follow", "they are")
        fit, near = partial(diagnosis.all_fit, entries), partial(diagnosis.all_near, entries)
        truth = Slip((), partial(Point.__call__, expr=claim.subject))
        others = list(slips.other_quantities(analysis, claim.subject))
        own = [
            Slip(_blame(k, c), partial(Point.__call__, expr=c.formula))
            for k, c in self.wrong.items()
            if c.subject == claim.subject
        ]
        for candidates, words in (
            ([*own, *self.consequences(claim)], f"{follow} "),
            (others, f"{are} really "),
            (slips.careless_sums(analysis, claim.subject, self.base), f"{follow} if "),
        ):
            if slip := diagnosis.first_that(candidates, fit):
                yield words, slip.text, "."
                return
        if slip := diagnosis.first_that([truth, *others], near):
            yield (
                (f"but for the last digits, {are} really ", slip.text, ".")
                if slip.text
                else ("only the last digits are off.",)
            )
            return
        for slip in (truth, *own):
            if change := diagnosis.other_parameter(entries, slip.value, list(claim.entries[0][0])):
                yield (
                    (f"{follow} ", slip.text) if slip.text else "it fits" if single else "the table fits",
                    " if ",
                    change,
                    ".",
                )
                return


def verify(
    diagram: Diagram,
    claims: PathLike | Sequence[Mapping[str, Any]] | None = None,
    values: Mapping[Any, object] | None = None,
    *,
    measure: str | None = None,
    encoding: str | None = None,
) -> Verification:
    """Judge the diagram's own claims, or those of a file or a list.

    `measure` names what a table of numbers holds, where the table does not say.

    >>> import rpgt
    >>> claims = [{"measure": "mtsf", "formula": "1/(lambda1 + beta)"}]
    >>> verify(rpgt.example("one-failure-type"), claims).claims[0].diagnosis
    'This is really mu(S1), only the mean stay in state S1.'
    """
    as_typed = snapshot(diagram)
    given = read_values(values or {}, as_typed)
    if isinstance(claims, str | os.PathLike):
        entries, file = read_claims(claims, encoding), str(claims)
    elif claims is None:
        entries = [
            Entry(claim, as_typed.places.get(("claim", str(k)), ""))
            for k, claim in enumerate(diagram.claims, 1)
        ]
        file = as_typed.file
    else:
        entries, file = [Entry(claim, "") for claim in claims], ""
    parsed = ClaimReader(as_typed, measure).read(entries, file)
    if not parsed:
        raise RpgtError(
            f"{file or 'the diagram'}: there are no claims. Fill in the blanks that rpgt verify --worksheet "
            "writes, and pass them with --claims."
        )
    warnings = AnalysisCore(as_typed, given).diagram_warnings
    referee = _Referee(as_typed, given, parsed)
    judged: dict[int, Judgement] = {}
    for position in sorted(range(len(parsed)), key=lambda k: _step(parsed[k])):
        advance("Judging claims", len(judged), len(parsed))
        judged[position] = referee.judge(position)
    earliest = next(
        (position for position, judgement in judged.items() if judgement.verdict == "disagrees"), None
    )
    return Verification(
        as_typed.title or as_typed.file, [judged[k] for k in range(len(parsed))], earliest, tuple(warnings)
    )
