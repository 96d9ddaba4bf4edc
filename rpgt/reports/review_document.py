"""A verification in full, as a document to attach to a review."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import sympy as sp

from rpgt.algebra.syntax.notation_terms import equality
from rpgt.documents.document import (
    Block,
    Document,
    Equation,
    Heading,
    Inline,
    Paragraph,
    Table,
    lead_in,
)
from rpgt.documents.named_parts import Parts
from rpgt.reports.verdict_parts import (
    Named,
    as_written,
    by_grounds,
    capitalised,
    correct_text,
    counterexample,
    grounds_of,
    grouped,
    is_manuscript,
    named,
    names_of,
    opening_of,
    quoted,
    tally,
    title_of,
)
from rpgt.verification.judgement import explanation_of

if TYPE_CHECKING:
    from rpgt.verification.judgement import Judgement
    from rpgt.verification.verify import Verification

_LONGEST_TEXT = 600
"""The most characters of a manuscript's text that are quoted at one place."""
_AUTHORS_LETTERS = ("N", "D", "K")
"""Authors have parts of their own with these names, so those of a correction take others."""
_METHOD = (
    "Each claim that was checked was compared with the exact solution of the state-transition diagram, and "
    "that solution with an independent Markov solution. A formula agrees if it is an identity in its "
    "symbols, with fixed times that race kept in their order. A number agrees if it is the true value "
    "rounded or truncated to its printed digits. A whole number for a probability or a factor must be "
    "exact."
)


def _beside_correction(claim: Judgement) -> Iterator[Block]:
    """The claim, and directly under it what it should be."""
    grounds = explanation_of(claim)
    sides = [side for side in (grounds.claimed, grounds.correct) if isinstance(side, sp.Expr)]
    symbols = [symbol for side in sides for symbol in side.free_symbols]
    parts = Parts([*symbols, *_AUTHORS_LETTERS] if claim.text else symbols)
    left = claim.measure if grounds.subject is None else grounds.subject
    if claim.text and not isinstance(grounds.claimed, sp.Expr):
        yield as_written(claim, _LONGEST_TEXT)
    elif isinstance(grounds.claimed, str):
        yield Paragraph(f"Claimed: {grounds.claimed}")
    elif grounds.claimed is not None:
        yield lead_in("Claimed:")
        yield from parts.explained(Equation(left, [parts.shorten(grounds.claimed)]))
    if isinstance(grounds.correct, str):
        yield from correct_text(claim)
    elif grounds.correct is not None:
        yield lead_in("Correct:")
        rights = [grounds.correct]
        if isinstance(grounds.correct, equality):  # the left side may be at fault too
            left, *rights = grounds.correct.args
        yield from parts.explained(Equation(left, [parts.shorten(right) for right in rights]))


def _entries_that_differ(claim: Judgement) -> Table:
    names = list(dict.fromkeys(name for misfit in claim.misfits for name in misfit.at))
    header = [*map(sp.Symbol, names), "Printed", "Correct", "Digits that hold"]
    rows = [[*map(m.at.get, names), m.claimed, m.correct, m.digits] for m in claim.misfits]
    return Table("Entries that differ", header, rows)


def _in_full(title: str, opening: str, entries: Sequence[Named]) -> Iterator[Block]:
    if entries:
        yield Heading(title)
        yield lead_in(opening)
    for entry in entries:
        claim = entry.claim
        yield Heading(capitalised(title_of(entry)), level=2)
        yield from _beside_correction(claim)
        if explanation_of(claim).why:
            yield Paragraph(grounds_of(claim))
        yield from counterexample(claim)
        if claim.entries > 1 and claim.misfits:
            yield _entries_that_differ(claim)


def _quoted(entry: Named) -> Inline:
    text = quoted(entry.claim, _LONGEST_TEXT)
    return capitalised(entry.name), f': "{text}". ' if text else ": ", grounds_of(entry.claim)


def _not_checked(entries: Sequence[Named]) -> Iterator[Block]:
    if entries:
        yield Heading("Not checked")
        yield lead_in("What is listed here may be right or wrong.")
        yield from (Paragraph(_quoted(entry)) for entry in entries)


def _agreeing(result: Verification, qualified: Sequence[Named]) -> Iterator[Block]:
    """A number that covers several equations is named only if all of them agree."""
    entries = named(result)
    doubted = {entry.name for entry in entries if entry.claim.verdict != "agrees"}
    sound = [entry for entry in entries if entry.name not in doubted]
    if sound or qualified:
        yield Heading("What agrees")
    if sound:
        yield Paragraph(f"{capitalised(names_of(sound))}.")
    if qualified:
        yield lead_in("With a remark:")
        for alike in by_grounds(qualified):
            yield Paragraph((opening_of(alike), ": ", grounds_of(alike[0].claim)))


def review_document(result: Verification) -> Document:
    """The first slips, then what follows from them, then what was not settled, then what agrees."""
    groups = grouped(result)
    blocks = [
        tally(result),
        *_in_full("First slips", "No earlier fault was found to explain what is listed here.", groups.slips),
        *_in_full(
            "What follows from them",
            "What is listed here is wrong because it carries an earlier slip forward.",
            groups.consequences,
        ),
        *_in_full("Undecided", "What is listed here was understood, but not settled.", groups.undecided),
        *_not_checked(groups.not_checked),
        *_agreeing(result, groups.qualified),
        Heading("Method"),
        Paragraph(_METHOD),
    ]
    what = "manuscript" if is_manuscript(result) else "calculation"
    return Document(f"Check of a {what}: {result.title}", blocks)
