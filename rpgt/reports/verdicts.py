"""A verification as a summary to read at a glance, and as a document to attach to a review."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

import sympy as sp

from rpgt.controls import setting
from rpgt.documents.document import Block, Document, Equation, Heading, Inline, Paragraph, Table, joined
from rpgt.documents.named_parts import Parts, width
from rpgt.documents.output import save
from rpgt.documents.output_formats import DOCUMENTS
from rpgt.formats.files import PathLike
from rpgt.verification.judgement import explanation_of

if TYPE_CHECKING:
    from rpgt.verification.judgement import Judgement, Verdict
    from rpgt.verification.verify import Verification

_AT_A_GLANCE = 300
"""The widest formula, in characters, that the summary prints."""
_MOST_NAMED = 4
"""More agreeing claims than this from one source are counted, not named."""
_METHOD = (
    "Each claim was compared with the exact solution of the state-transition diagram, and that solution "
    "with an independent Markov solution. A formula agrees if it is an identity in its symbols, with fixed "
    "times that race kept in their order. A number agrees if it is the true value rounded or truncated to "
    "its printed digits; a whole number for a probability or a factor must be exact."
)


def _labelled(text: str, label: str) -> str:
    return f"{text} ({label})" if label else text


def _name(position: int, claim: Judgement) -> str:
    return _labelled(f"{position + 1}. {claim.measure}", claim.label)


def _counted(count: int, one: str, many: str) -> str:
    return f"{count} {many if count > 1 else one}"


def _tally(result: Verification) -> Paragraph:
    counts = Counter(claim.verdict for claim in result.claims)
    words: dict[Verdict, tuple[str, str]] = {
        "agrees": ("agrees", "agree"),
        "disagrees": ("disagrees", "disagree"),
        "undecided": ("is undecided", "are undecided"),
    }
    tallies = ", ".join(_counted(counts[key], *forms) for key, forms in words.items() if counts[key])
    text = f"Of {_counted(len(result.claims), 'claim', 'claims')}: {tallies}."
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
    grounds = explanation_of(claim)
    if grounds.why:
        yield Paragraph(grounds.sentences())
    formulas = {"claimed": grounds.claimed if whole else None, "correct": grounds.correct}
    sides = [side for side in (grounds.claimed, grounds.correct) if isinstance(side, sp.Expr)]
    parts = Parts(symbol for side in sides for symbol in side.free_symbols)
    for word, side in formulas.items():
        if isinstance(side, str):
            yield Paragraph(f"{word.title()}: {side}")
        elif side is not None and not whole and width(side) > _AT_A_GLANCE:
            ways = f"{setting('output')} and {setting('format', 'json')}"
            yield Paragraph(f"The correct formula is long; {ways} give it.")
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
        if claim.verdict == "agrees" and not explanation_of(claim).why:
            groups.setdefault(claim.label, []).append(
                f"{claim.measure}, all {claim.entries} entries" if claim.entries > 1 else claim.measure
            )
    named = [
        _labelled(
            f"{len(measures)} claims" if len(measures) > _MOST_NAMED and label else ", ".join(measures), label
        )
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
        if claim.verdict != "agrees" or explanation_of(claim).why:
            blocks += [Heading(f"Claim {_name(position, claim)}: {claim.verdict}"), *_details(claim, whole)]
    return Document(
        f"Check of a calculation: {result.title}" if whole else result.title, blocks, compact=not whole
    )


def review(result: Verification, path: PathLike) -> None:
    """Write a verification in full, as a document to attach to a review.

    Parameters
    ----------
    result : Verification
        What `rpgt.verify` returned.
    path : str or path
        Its extension picks the format: .docx, .pdf, .html, .tex, .md or .txt.

    Returns
    -------
    None

    Examples
    --------
    >>> import pathlib, tempfile, rpgt
    >>> claims = [{"measure": "mu(0)", "formula": "1/lambda"}]
    >>> result = rpgt.verify(rpgt.example("cold-standby"), claims)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "review.txt")
    ...     rpgt.review(result, path)
    ...     "Of 1 claim: 1 agrees." in path.read_text(encoding="utf-8")
    True
    """
    save(verification_document(result, whole=True), path, DOCUMENTS)
