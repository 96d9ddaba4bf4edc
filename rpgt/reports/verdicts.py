"""A verification as a summary to read at a glance, however many claims it has; and `review`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from rpgt.algebra.syntax.notation_terms import equality
from rpgt.controls import setting
from rpgt.documents.document import Block, Document, Equation, Heading, Inline, Items, Paragraph, Table
from rpgt.documents.named_parts import width
from rpgt.documents.output import save
from rpgt.documents.output_formats import DOCUMENTS
from rpgt.formats.files import PathLike
from rpgt.reports.comparison import comparison_review, comparison_summary
from rpgt.reports.review_document import review_document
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
    labelled,
    named,
    names_of,
    opening_of,
    quoted,
    tally,
    title_of,
)
from rpgt.verification.judgement import explanation_of
from rpgt.verification.verify import Comparison, Verification

_AT_A_GLANCE = 300
"""The widest formula, in characters, that the summary prints."""
_LONGEST_TEXT = 90
"""The most characters of a manuscript's text that a list quotes. A slip gets twice as many."""
_MOST_NAMED = 4
"""More claims than this of one kind are counted, not named."""
_MOST_SHOWN = 10
"""The entries of each group that are shown. The review document and the JSON hold them all."""
_SHORT_LIST = 20
"""A list of claims with no more remarks than this is answered in its own order, and in full."""


def verdict_table(result: Verification) -> Table:
    rows = [[str(k + 1), c.measure, c.label, c.verdict] for k, c in enumerate(result.claims)]
    return Table("Verdicts", ["Claim", "About", "Source", "Verdict"], rows)


def _fuller_outputs() -> str:
    return f"{setting('output')} and {setting('format', 'json')}"


def _in_full(entry: Named) -> Iterator[Block]:
    claim = entry.claim
    grounds = explanation_of(claim)
    yield Heading(f"{capitalised(title_of(entry))}: {claim.verdict}")
    if claim.text:
        yield as_written(claim, 2 * _LONGEST_TEXT)
    if grounds.why:
        yield Paragraph(grounds.sentences())
    if isinstance(grounds.correct, str):
        yield from correct_text(claim)
    elif grounds.correct is not None and width(grounds.correct) > _AT_A_GLANCE:
        yield Paragraph(f"The correct formula is long. It is given by {_fuller_outputs()}.")
    elif isinstance(grounds.correct, equality):
        left, *rights = grounds.correct.args
        yield Equation(("correct: ", left), rights)
    elif grounds.correct is not None:
        yield Equation("correct", [grounds.correct])
    yield from counterexample(claim)


def _agreeing(result: Verification) -> Iterator[Block]:
    groups: dict[str, list[str]] = {}
    for claim in result.claims:
        if claim.verdict == "agrees" and not explanation_of(claim).why:
            groups.setdefault(claim.label, []).append(
                f"{claim.measure}, all {claim.entries} entries" if claim.entries > 1 else claim.measure
            )
    named = [
        labelled(
            f"{len(measures)} claims" if len(measures) > _MOST_NAMED and label else ", ".join(measures), label
        )
        for label, measures in groups.items()
    ]
    if named:
        yield Paragraph(f"What agrees: {'; '.join(named)}.")


def _the_rest(entries: Sequence[Named]) -> Inline:
    return f"And {len(entries):,} more, which {_fuller_outputs()} give: {names_of(entries, _MOST_SHOWN)}."


def _line(alike: Sequence[Named], with_text: bool) -> Inline:
    """One line for claims that have the same grounds."""
    first = alike[0]
    if len(alike) == 1 and not with_text:
        return capitalised(title_of(first)), ": ", grounds_of(first.claim)
    opening = opening_of(alike, _MOST_SHOWN)
    if not (with_text and first.claim.text):
        return opening, ": ", grounds_of(first.claim)
    text = quoted(first.claim, _LONGEST_TEXT)
    sample = f', such as "{text}": ' if len(alike) > 1 else f': "{text}". '
    return opening, sample, grounds_of(first.claim)


def _in_brief(title: str, entries: Sequence[Named], with_text: bool = False) -> Iterator[Block]:
    """A line for each entry; or, where they are many, for each set with the same grounds."""
    if not entries:
        return
    sets = (
        [[entry] for entry in entries] if with_text and len(entries) <= _MOST_SHOWN else by_grounds(entries)
    )
    lines = [_line(alike, with_text) for alike in sets[:_MOST_SHOWN]]
    if rest := [entry for alike in sets[_MOST_SHOWN:] for entry in alike]:
        lines.append(_the_rest(rest))
    yield Heading(title)
    yield Items(lines)


def _faults_first(result: Verification) -> Iterator[Block]:
    groups = grouped(result)
    for entry in groups.slips[:_MOST_SHOWN]:
        yield from _in_full(entry)
    yield from _in_brief("Further slips", groups.slips[_MOST_SHOWN:])
    yield from _in_brief("Wrong as a consequence", groups.consequences)
    yield from _in_brief("Undecided", groups.undecided, with_text=True)
    yield from _in_brief("Not checked", groups.not_checked, with_text=True)
    yield from _in_brief("Agree, with a remark", groups.qualified)


def verification_document(result: Verification) -> Document:
    """The counts, then the faults, then what was not settled."""
    if isinstance(result, Comparison):
        return comparison_summary(result)
    blocks: list[Block] = [tally(result)]
    remarked = [e for e in named(result) if e.claim.verdict != "agrees" or explanation_of(e.claim).why]
    if is_manuscript(result) or len(remarked) > _SHORT_LIST:
        blocks += _faults_first(result)
    else:
        blocks += _agreeing(result)
        for entry in remarked:
            blocks += _in_full(entry)
    return Document(result.title, blocks, compact=True)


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
    ...     "The claim agrees." in path.read_text(encoding="utf-8")
    True
    """
    document = comparison_review(result) if isinstance(result, Comparison) else review_document(result)
    save(document, path, DOCUMENTS)
