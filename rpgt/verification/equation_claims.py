"""Judges a claim in q(t), m, p through states or a transform, as a manuscript of that one equation."""

from __future__ import annotations

from dataclasses import replace

from rpgt.algebra.syntax.terms import TIME
from rpgt.diagram.graph import Diagram
from rpgt.diagram.parse import snapshot
from rpgt.formats.manuscript.passages import Mathematics, Passage, Prose
from rpgt.verification.claims import EquationClaim, Values
from rpgt.verification.judgement import Judgement, not_checked
from rpgt.verification.manuscript.links import Setting
from rpgt.verification.manuscript.refereeing import ManuscriptReferee


def judge_equation(diagram: Diagram, given: Values, claim: EquationClaim) -> Judgement:
    """`given` overrides the diagram's values, and the claim's own values override those."""
    values = {symbol: value for symbol, value in (given | claim.at).items() if symbol != TIME}
    passages: list[Passage] = [Mathematics(claim.equation, place="the claim"), Prose("where", "")]
    passages += [Mathematics(part, place="a part") for part in claim.parts]
    found = ManuscriptReferee(diagram, Setting(snapshot(diagram), values), passages, {}).judgements()
    if not found or found[0].label != "the claim":
        return not_checked(claim.equation, "it says nothing of the diagram.", claim.label, claim.measure)
    return replace(found[0], measure=claim.measure, label=claim.label)
