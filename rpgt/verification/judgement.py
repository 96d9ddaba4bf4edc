"""What `verify` says about one claim."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from sympy import Expr

from rpgt.algebra.syntax.printing import to_ascii
from rpgt.verification.claims import Claim

Verdict = Literal["agrees", "disagrees", "undecided", "not checked"]
Sentence = str | tuple[object, ...]
"""Words, or a tuple of words, formulas and further tuples to run together."""


class Misfit(NamedTuple):
    """Parameter values at which the claim and the truth differ."""

    at: Mapping[str, float]
    claimed: str
    correct: float
    digits: int | None = None
    """For a printed number, how many of its digits hold."""


def _flat(text: object) -> list[str | Expr]:
    return [piece for part in text for piece in _flat(part)] if isinstance(text, tuple) else [text]


def _in_ascii(pieces: Iterable[str | Expr]) -> str:
    return "".join(piece if isinstance(piece, str) else to_ascii(piece) for piece in pieces)


@dataclass(frozen=True)
class Explanation:
    """The grounds of a verdict, with formulas kept as formulas so that a document can typeset them."""

    claimed: str | Expr | None = None
    correct: str | Expr | None = None
    why: Sequence[Sentence] = ()
    subject: Expr | None = None
    """The left side, where `claimed` and `correct` are the right sides of an equation."""

    def sentences(self) -> tuple[str | Expr, ...]:
        """`why` as one run of words and formulas, each sentence capitalised."""
        pieces: list[str | Expr] = []
        for first, *rest in map(_flat, self.why):
            if pieces:
                pieces.append(" ")
            if isinstance(first, str) and first.partition(" ")[0] in _OPENINGS:
                first = first[0].upper() + first[1:]
            pieces += [first, *rest]
        return tuple(pieces)


@dataclass(frozen=True)
class Judgement:
    """What `rpgt.verify` found about one claim.

    Attributes
    ----------
    measure : str
        What the claim is about, as its author wrote it.
    label : str
        Where the claim comes from, such as an equation's number.
    verdict : {"agrees", "disagrees", "undecided", "not checked"}
        Whether the claim follows from the diagram. It is "undecided" if it was understood but could not
        be settled, and "not checked" if it could not be read or placed.
    entries : int
        How many numbers were claimed.
    misfits : sequence
        Where the claim fails. Each has `at`, `claimed`, `correct` and `digits`.
    correct : str or None
        For a wrong claim, the right formula, number or listing.
    diagnosis : str or None
        Why the claim is wrong, undecided or not checked, if that is known.
    text : str
        The claim as a manuscript has it. Empty for other claims.
    follows_from : tuple of str
        For a wrong claim that is only a consequence of earlier slips, the names of those.

    Examples
    --------
    >>> import rpgt
    >>> claims = [{"measure": "mu(0)", "formula": "2/lambda"}]
    >>> [judgement] = rpgt.verify(rpgt.example("cold-standby"), claims).claims
    >>> judgement.verdict, judgement.correct
    ('disagrees', '1/lambda')
    """

    measure: str
    label: str
    verdict: Verdict
    entries: int = 0
    misfits: Sequence[Misfit] = ()
    _explanation: Explanation = Explanation()
    text: str = ""
    follows_from: tuple[str, ...] = ()

    @property
    def correct(self) -> str | None:
        """For a wrong claim: the right formula, number or listing. A table has `misfits` instead."""
        correct = self._explanation.correct
        return None if correct is None else _in_ascii([correct])

    @property
    def diagnosis(self) -> str | None:
        """Why the claim is wrong, undecided or not checked, if that is known."""
        return _in_ascii(self._explanation.sentences()) or None


def explanation_of(judgement: Judgement) -> Explanation:
    """The one way in to what reports print, which is kept off the public face."""
    return judgement._explanation  # noqa: SLF001


def with_reason_first(judgement: Judgement, reason: Sentence) -> Judgement:
    """The judgement, opening with a `reason` that concerns another diagram."""
    explanation = explanation_of(judgement)
    why = [reason]
    if explanation.why:
        why += ["For the diagram as it stands:", *explanation.why]
    return replace(judgement, _explanation=replace(explanation, why=why))


def judged(
    claim: Claim,
    verdict: Verdict,
    *,
    claimed: str | Expr | None = None,
    correct: str | Expr | None = None,
    why: Sequence[Sentence] = (),
    entries: int = 0,
    misfits: Sequence[Misfit] = (),
    follows_from: tuple[str, ...] = (),
) -> Judgement:
    subject = getattr(claim, "subject", None)
    explanation = Explanation(claimed, correct, why, subject)
    return Judgement(claim.measure, claim.label, verdict, entries, misfits, explanation, "", follows_from)


def not_checked(text: str, reason: Sentence, label: str = "", measure: str = "") -> Judgement:
    """For a piece of a manuscript that could not be read or placed. `label` is its number or its place."""
    return Judgement(measure, label, "not checked", _explanation=Explanation(why=[reason]), text=text)


# A sentence may also open with a user's symbol, whose case must stay.
_OPENINGS = {
    "at",
    "but",
    "every",
    "it",
    "its",
    "missing:",
    "no",
    "not",
    "one",
    "only",
    "state",
    "the",
    "there",
    "they",
    "this",
    "too",
}
