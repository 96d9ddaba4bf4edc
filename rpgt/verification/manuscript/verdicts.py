"""One judgement for each equation, from what was found of its links and of the equations that use it."""

from __future__ import annotations

from collections.abc import Sequence

from sympy import Expr

from rpgt.algebra.syntax.printing import to_unicode
from rpgt.controls import setting
from rpgt.errors import alternatives, shorten
from rpgt.verification.judgement import Explanation, Judgement, Sentence, Verdict
from rpgt.verification.manuscript.equations import Equations, Outcome, slip_name
from rpgt.verification.manuscript.local_names import Definition
from rpgt.verification.manuscript.statements import Statement
from rpgt.verification.notation.chains import Unread

_GRAVEST_FIRST: tuple[Verdict, ...] = ("disagrees", "not checked", "undecided", "agrees")
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth")


def _judgement(
    statement: Statement, verdict: Verdict, explanation: Explanation, causes: Sequence[str] = ()
) -> Judgement:
    first = statement.chain.sides[0] if explanation.subject is None else explanation.subject
    measure = shorten(to_unicode(first)) if isinstance(first, Expr) else ""
    return Judgement(
        measure,
        statement.label,
        verdict,
        _explanation=explanation,
        text=statement.chain.text.strip(),
        follows_from=tuple(causes),
    )


def _broken_link(outcome: Outcome, outcomes: Sequence[Outcome]) -> list[Sentence]:
    """Which equals sign of a chain fails."""
    if len({other.side for other in outcomes}) < 2:
        return []
    sign = _ORDINALS[outcome.side - 1] if outcome.side <= len(_ORDINALS) else f"{outcome.side}th"
    if outcomes[-1].finding.verdict == "agrees" and outcomes[-1].side > outcome.side:
        return [f"the chain breaks at its {sign} equals sign, though its last side is right."]
    return [f"the chain breaks at its {sign} equals sign."]


def _of_link(outcome: Outcome, outcomes: Sequence[Outcome], equations: Equations) -> Judgement:
    finding, number = outcome.finding, outcome.around.number
    why = list(finding.why)
    if finding.verdict == "disagrees":
        why = _broken_link(outcome, outcomes) + why
        doubted = [part for part in outcome.parts if not equations.is_cleared(part)]
        if doubted and not outcome.causes:
            names = alternatives(slip_name(part.statement, part.name) for part in doubted)
            why.append(f"The slip may be in {names}.")
    elif finding.verdict == "not checked" and any(other.finding.verdict == "agrees" for other in outcomes):
        why.append("The rest of the chain agrees.")
    claimed = number.text if number else outcome.written.right
    explanation = Explanation(claimed, finding.correct, why, outcome.written.left)
    return _judgement(outcome.statement, finding.verdict, explanation, outcome.causes)


def _of_definition(definition: Definition, equations: Equations) -> Judgement:
    """A definition is checked with the equations that use it."""
    statement, users = definition.statement, equations.users.get(definition, [])
    why: Sentence
    if mend := equations.mends.get(definition):
        causes = [equations.first_name(definition)] if definition in equations.repeats else []
        why = (definition.name, " ", mend.fault, ".")
        correct = mend.correct if mend.as_named is None else mend.as_named
        explanation = Explanation(definition.body, correct, [why], definition.name)
        return _judgement(statement, "disagrees", explanation, causes)
    if equations.is_cleared(definition):
        return _judgement(statement, "agrees", Explanation(definition.body, subject=definition.name))
    judged = [user for user in users if user.finding.verdict != "not checked"]
    if judged:
        why = f"it stands or falls with {judged[0].statement.label}, which is not shown to hold."
    elif users:
        why = f"it is used only by {users[0].statement.label}, which is not checked."
    else:
        why = (
            f"{definition} is not in the diagram, and no equation that was read uses it. A table given with "
            f"{setting('symbols')} can say what it is."
        )
    return _judgement(statement, "undecided" if judged else "not checked", Explanation(why=[why]))


def judgement_of(statement: Statement, equations: Equations) -> Judgement:
    """The gravest of the verdicts on its sides, its links and the names that it defines."""
    outcomes = equations.outcomes[statement]
    found = []
    for side in statement.chain.sides:
        if isinstance(side, Unread):
            why = [side.reason]
            if outcomes and all(outcome.finding.verdict == "agrees" for outcome in outcomes):
                why.append("The rest of the chain agrees.")
            found.append(_judgement(statement, "not checked", Explanation(why=why)))
    found += [_of_link(outcome, outcomes, equations) for outcome in outcomes]
    found += [
        _of_definition(definition, equations)
        for definition in equations.names.defined_by[statement]
        if isinstance(definition.body, Expr) and not any(o.written.left == definition.name for o in outcomes)
    ]
    if not found:
        return _judgement(statement, "not checked", Explanation(why=["it is not an equation."]))
    return min(found, key=lambda judgement: _GRAVEST_FIRST.index(judgement.verdict))
