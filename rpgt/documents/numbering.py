"""Numbers the headings, equations, tables and figures of a document, and fills in references to them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from rpgt.documents.document import (
    Block,
    Document,
    Equation,
    Equations,
    Figure,
    Heading,
    Inline,
    Reference,
    Table,
    defined,
)
from rpgt.documents.rewriting import with_pieces

_LEFT_OUT = "(not shown)"
"""Stands for a reference into a section that was not asked for."""


class Citation(str):
    """The text of a reference. LaTeX, which counts for itself, also needs to know what it points to."""

    kind: str
    numbers: list[int]

    def __new__(cls, kind: str, numbers: list[int]) -> Citation:
        self = super().__new__(
            cls, cited(kind, [f"({n})" if kind == "Equation" else str(n) for n in numbers])
        )
        self.kind, self.numbers = kind, numbers
        return self


def cited(kind: str, marks: list[str]) -> str:
    """One mark or a range of them, after the word Table or Figure."""
    span = marks[0] if len(marks) == 1 else f"{marks[0]}–{marks[-1]}"
    if kind == "Equation":
        return span
    return f"{kind} {span}" if len(marks) == 1 else f"{kind}s {span}"


class Numbered(NamedTuple):
    block: Block
    number: int | None

    @property
    def is_equation(self) -> bool:
        return isinstance(self.block, Equation | Equations)


def _kind(block: Block) -> str | None:
    if isinstance(block, Equation | Equations):
        return "Equation" if block.numbered else None
    if isinstance(block, Table):
        return "Table"
    return "Figure" if isinstance(block, Figure) else None


def _unfolded(document: Document) -> Iterator[Block]:
    for block in document.blocks:
        if isinstance(block, Table):
            yield replace(block, where=(), digits=min(block.digits, document.digits))
            yield from defined(block.where)
        elif not isinstance(block, Equations) or block.items:
            yield block


def _with_parts_grouped(blocks: Iterable[Block]) -> Iterator[Block]:
    """The parts that follow a "where" share lines."""
    for are_parts, run in groupby(blocks, lambda block: isinstance(block, Equation) and not block.numbered):
        found = list(run)
        if are_parts and len(found) > 1:
            yield Equations([part for part in found if isinstance(part, Equation)], numbered=False)
        else:
            yield from found


def numbered(document: Document) -> list[Numbered]:
    """The blocks with their numbers and with references filled in. A table's named parts follow it."""
    counts: Counter[str] = Counter()
    targets: dict[str, tuple[str, list[int]]] = {}
    found = []
    blocks = _unfolded(document)
    for block in _with_parts_grouped(blocks) if document.numbered else blocks:
        kind = _kind(block)
        if kind is None or not document.numbered:
            found.append(Numbered(block, None))
            continue
        counts[kind] += 1
        found.append(Numbered(block, counts[kind]))
        first_kind, numbers = targets.setdefault(getattr(block, "label", ""), (kind, []))
        if first_kind == kind:
            numbers.append(counts[kind])

    def filled_in(piece: Inline) -> Inline:
        if not isinstance(piece, Reference):
            return piece
        return Citation(*targets[piece.label]) if piece.label and piece.label in targets else _LEFT_OUT

    return [Numbered(with_pieces(block, filled_in), number) for block, number in found]


def captioned(document: Document) -> Iterator[Numbered]:
    """As `numbered`, with the numbers written into headings and captions."""
    sections = appendices = subsections = 0
    section = ""
    for block, number in numbered(document):
        if isinstance(block, Table) and number:
            block = replace(block, title=(f"Table {number}. ", block.title))
        elif isinstance(block, Figure) and number:
            block = replace(block, caption=(f"Figure {number}. ", block.caption))
        elif isinstance(block, Heading) and document.numbered:
            if block.level > 1:
                subsections += 1
                mark = f"{section}.{subsections}"
            elif block.appendix:
                section = chr(ord("A") + appendices)
                appendices, subsections = appendices + 1, 0
                mark = f"Appendix {section}."
            else:
                sections, subsections = sections + 1, 0
                mark = section = str(sections)
            block = replace(block, text=f"{mark} {block.text}")
        yield Numbered(block, number)
