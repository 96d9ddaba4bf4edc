"""The comparison of a drawn diagram with another, as a summary and as a document for a review."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rpgt.controls import setting
from rpgt.documents.document import Block, Document, Heading, Items, Paragraph
from rpgt.errors import counted
from rpgt.reports.verdict_parts import grounds_of

if TYPE_CHECKING:
    from rpgt.verification.verify import Comparison

_MOST_SHOWN = 10
"""The differences that the summary gives."""
_METHOD = (
    "The diagrams were compared by behaviour, whatever their states are called, and with states that behave "
    "alike taken together. Status, capacity, busy marks, rates as formulas, the laws of clocks and whether "
    "they run on were compared. Named jobs, counts and measures were not. Which clocks run on is checked "
    "only once the arrows agree."
)


def _blocks(result: Comparison, most: int | None) -> list[Block]:
    faults = [claim for claim in result.claims if claim.verdict == "disagrees"]
    opening = f"Compared with {result.against or 'the other diagram'}"
    blocks: list[Block] = []
    if faults:
        blocks.append(Paragraph(f"{opening}: {counted(len(faults), 'difference')}."))
        blocks.append(Items([grounds_of(fault) for fault in faults[:most]]))
    elif result.claims[0].verdict == "undecided":
        blocks.append(Paragraph(f"{opening}: undecided."))
    else:
        blocks.append(Paragraph(f"{opening}."))
    if most is not None and len(faults) > most:
        fuller = f"{setting('output')} and {setting('format', 'json')}"
        blocks.append(Paragraph(f"And {len(faults) - most} more, which {fuller} give."))
    return blocks + [Paragraph(grounds_of(claim)) for claim in result.claims if claim.verdict != "disagrees"]


def comparison_summary(result: Comparison) -> Document:
    return Document(result.title, _blocks(result, _MOST_SHOWN), compact=True)


def comparison_review(result: Comparison) -> Document:
    blocks = _blocks(result, None)
    if result.warnings:
        blocks += [Heading("Remarks"), Items(result.warnings)]
    title = f"Check of a diagram: {result.title}" if result.title else "Check of a diagram"
    return Document(title, [*blocks, Heading("Method"), Paragraph(_METHOD)])
