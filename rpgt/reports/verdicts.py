"""A verification as a summary to read at a glance, and as a document to attach to a review."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

import sympy as sp

from rpgt.documents.document import Block, Document, Equation, Heading, Inline, Paragraph, Table, joined
from rpgt.documents.named_parts import Parts, width
from rpgt.documents.output import save
from rpgt.documents.output_formats import DOCUMENTS
from rpgt.formats.files import PathLike

if TYPE_CHECKING:
    from rpgt.verification.judgement import Judgement
    from rpgt.verification.verify import Verification

_AT_A_GLANCE = 300
_METHOD = (
    "Each claim was compared with the exact solution of the state-transition diagram, and that solution "
    "with an independent Markov solution. A formula agrees if it is an identity in its symbols. A number "
    "agrees if it is the true value rounded or truncated to its printed digits."
)


def _name(position: int, claim: Judgement) -> str:
    return f"{position + 1}. {claim.measure}" + f" ({claim.label})" * bool(claim.label)


def _tally(result: Verification) -> Paragraph:
    counts = Counter(claim.verdict for claim in result.claims)
    words = {
        "agrees": ("agrees", "agree"),
        "disagrees": ("disagrees", "disagree"),
        "undecided": ("is undecided", "are undecided"),
    }
    text = ", ".join(f"{counts[key]} {forms[counts[key] > 1]}" for key, forms in words.items() if counts[key])
    text = f"Of {len(result.claims)} claim{'s' * (len(result.claims) > 1)}: {text}."
    if result.earliest_wrong is not None:
        earliest = _name(result.earliest_wrong, result.claims[result.earliest_wrong])
        text += f" The earliest wrong step is claim {earliest}."
    return Paragraph(text)


def verdict_table(result: Verification) -> Table:
    rows = [[str(k + 1), c.measure, c.label, c.verdict] for k, c in enumerate(result.claims)]
    return Table("Verdicts", ["Claim", "About", "Source", "Verdict"], rows)


def _values(at: dict[str, float]) -> Inline:
    return joined((sp.Symbol(name), " = ", x) for name, x in at.items())


def _details(claim: Judgement, whole: bool) -> Iterator[Block]:
    if claim._why:
        yield Paragraph(claim._sentences())
    formulas = {"claimed": claim._claimed if whole else None, "correct": claim._correct}
    parts = Parts(
        s for side in (claim._claimed, claim._correct) if isinstance(side, sp.Expr) for s in side.free_symbols
    )
    for word, side in formulas.items():
        if isinstance(side, str):
            yield Paragraph(f"{word.title()}: {side}")
        elif side is not None and not whole and width(side) > _AT_A_GLANCE:
            yield Paragraph("The correct formula is long; -o and --format json give it.")
        elif side is not None:
            yield from parts.explained(Equation(word, [parts.shorten(side) if whole else side]))
    if claim.misfits and not claim.entries:
        at, claimed, correct, _ = claim.misfits[0]
        yield Paragraph(
            (
                ("At ", _values(dict(at)), " the") if at else "The",
                f" claim gives {claimed}, and the diagram ",
                correct,
                ".",
            )
        )
    elif whole and claim.entries > 1 and claim.misfits:
        header = [*map(sp.Symbol, claim.misfits[0].at), "Printed", "Correct", "Digits that hold"]
        yield Table(
            "Entries that differ",
            header,
            [[*m.at.values(), m.claimed, m.correct, m.digits] for m in claim.misfits],
        )


def _agreeing(result: Verification) -> Iterator[Block]:
    groups: dict[str, list[str]] = {}
    for claim in result.claims:
        if claim.verdict == "agrees" and not claim._why:
            groups.setdefault(claim.label, []).append(
                claim.measure + f", all {claim.entries} entries" * (claim.entries > 1)
            )
    named = [
        (f"{len(measures)} claims" if len(measures) > 4 and label else ", ".join(measures))
        + f" ({label})" * bool(label)
        for label, measures in groups.items()
    ]
    if named:
        yield Paragraph(f"Agree: {'; '.join(named)}.")


def verification_document(result: Verification, whole: bool = False) -> Document:
    blocks: list[Block] = (
        [Paragraph(_METHOD), _tally(result), verdict_table(result)]
        if whole
        else [_tally(result), *_agreeing(result)]
    )
    for position, claim in enumerate(result.claims):
        if claim.verdict != "agrees" or claim._why:
            blocks += [Heading(f"Claim {_name(position, claim)}: {claim.verdict}"), *_details(claim, whole)]
    return Document(
        f"Check of a calculation: {result.title}" if whole else result.title, blocks, compact=not whole
    )


def review(result: Verification, path: PathLike) -> None:
    """Write a verification in full, as .docx, .pdf, .html, .tex, .md or .txt."""
    save(verification_document(result, whole=True), path, DOCUMENTS)
