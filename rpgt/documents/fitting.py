"""Fits equations and tables to a printed page, in the same way for every format."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple, TypeVar

import sympy as sp

from rpgt.algebra.syntax.printing import Ascii
from rpgt.documents.document import (
    Document,
    Equation,
    Equations,
    Figure,
    Heading,
    Inline,
    Items,
    Paragraph,
    Reference,
    Table,
    defined,
    is_number,
    number,
    pieces,
)
from rpgt.documents.named_parts import LINE, lines, width
from rpgt.documents.writers.text import column_groups, column_widths, plain

T = TypeVar("T")
PAGE = 90
"""About how many characters of a table fit across a page."""
GAP = 2.6
"""The space between two columns, in characters."""
SHORT_TABLE = 10
"""A table of up to this many rows is kept on one page."""
_LONGEST_WORD = 30
"""A longer word may be broken."""
_TALLEST_CELL = 24
"""In lines: about half a page."""

# Estimates of printed widths, in characters of running text.
_NUMBER_WIDTH = 12  # ten digits, a sign and a point
_EQUALS_WIDTH = 3  # with its spaces
_POWER_OF_TEN_WIDTH = 3  # what "×10" takes beyond the "e" that it replaces
_WIDE_LETTER_EXTRA = 0.4
_WORD_MARGIN = 1.1
_FORMULA_SCALE = 1.25
_NARROWEST_COLUMN = 10
_LINE_FILL = 0.7  # the share of a ragged line that holds text


def typeset_number(value: float, printer: Ascii, digits: int = 10) -> str:
    text = number(value, digits)
    sign = printer.operator(printer.minus, leading=True) if value < 0 else ""
    return sign + (printer.infinity if "∞" in text else printer.decimal(text.lstrip("-")))


def equation_rows(equation: Equation, printer: Ascii) -> Iterator[tuple[str, str]]:
    """Each row as its left side, which is empty where a sum goes on, and the rest."""
    left = sp.Symbol(equation.left.strip()) if isinstance(equation.left, str) else equation.left
    room = LINE - width(left) - _EQUALS_WIDTH
    equals = printer.operator("=")
    sizes = [_NUMBER_WIDTH if is_number(side) else width(side) for side in equation.sides]

    def whole(side: Inline) -> str:
        return equals + (typeset_number(side, printer) if is_number(side) else printer(side))

    if sum(sizes) + _EQUALS_WIDTH * len(sizes) <= room:
        yield printer(left), "".join(map(whole, equation.sides))
        return
    for side in equation.sides:
        if not isinstance(side, sp.Add):
            yield printer(left), whole(side)
            continue
        first, *others = lines(side, room)
        yield printer(left), equals + printer.sum(first)
        yield from (("", printer.sum(terms, continued=True)) for terms in others)


class Slice(NamedTuple):
    """As many columns of a table as fit across the page."""

    header: list[Inline]
    rows: list[list[Inline]]
    shares: list[float]
    """The width of each column, as a share of the page's."""
    wraps: bool


def _length(word: str) -> float:
    return len(word) + _WIDE_LETTER_EXTRA * sum(c.isupper() or c in "%&#@<>=+" for c in word)


def _extent(cell: Inline, digits: int) -> tuple[float, float]:
    """The width on one line, and that of the widest part that cannot be broken."""
    whole = widest = size = unbroken = 0.0
    for piece in pieces(cell):
        if isinstance(piece, str):
            size = len(piece)
            unbroken = min(_LONGEST_WORD, _WORD_MARGIN * max(map(_length, piece.split()), default=0))
        elif is_number(piece):
            text = number(piece, digits)
            size = unbroken = len(text) + (_POWER_OF_TEN_WIDTH if "e" in text else 0)
        else:
            size = unbroken = _FORMULA_SCALE * width(piece)
        whole, widest = whole + size, max(widest, unbroken)
    return max(whole, widest), widest


def slices(table: Table) -> Iterator[Slice]:
    columns = [
        [_extent(cell, table.digits) for cell in column]
        for column in zip(table.header, *table.rows, strict=True)
    ]
    natural = [max(whole for whole, _ in column) + 1 for column in columns]
    least = [
        max(min(n, _NARROWEST_COLUMN), *(widest + 1 for _, widest in column))
        for n, column in zip(natural, columns, strict=True)
    ]
    for group in column_groups(least, PAGE, GAP):
        widths = column_widths(
            [natural[c] for c in group], [least[c] for c in group], PAGE - GAP * len(group)
        )
        rows = []
        for row in table.rows:  # a row cannot break across pages, so a tall one becomes several
            cells = [_cut(row[c], w) for c, w in zip(group, widths, strict=True)]
            rows += [list(part) for part in zip_longest(*cells)]
        page = max(PAGE, sum(widths) + GAP * len(group))
        wraps = any(w < natural[c] for c, w in zip(group, widths, strict=True))
        yield Slice([table.header[c] for c in group], rows, [(w + GAP) / page for w in widths], wraps)


def _cut(cell: Inline, room: float) -> list[Inline]:
    most = int(room * _TALLEST_CELL * _LINE_FILL)
    return list(textwrap.wrap(cell, most)) if isinstance(cell, str) and len(cell) > most else [cell]


def laid_out(
    document: Document, captions: bool = True
) -> Iterator[Heading | Paragraph | Equation | Table | Figure]:
    """The blocks, numbered in a numbered document unless not `captions`, and each table's parts after it."""
    numbered = document.numbered and captions
    tables = figures = section = subsection = 0
    for block in document.blocks:
        if isinstance(block, Table):
            tables += 1
            yield replace(block, title=(f"Table {tables}. ", block.title)) if numbered else block
            yield from laid_out(Document("", defined(block.where)))
        elif isinstance(block, Equations):
            yield from block.items
        elif isinstance(block, Items):
            yield from map(Paragraph, block.entries)
        elif isinstance(block, Figure) and numbered:
            figures += 1
            yield replace(block, caption=(f"Figure {figures}. ", block.caption))
        elif isinstance(block, Heading) and numbered:
            if block.level == 1:
                section, subsection = section + 1, 0
                yield replace(block, text=f"{section} {block.text}")
            else:
                subsection += 1
                yield replace(block, text=f"{section}.{subsection} {block.text}")
        else:
            yield block


def _needs_maths(value: float, digits: int) -> bool:
    """Whether a number is printed as infinity or with a power of ten."""
    return math.isinf(value) or (math.isfinite(value) and "e" in number(value, digits))


def marked_up(
    inline: Inline, text: Callable[[str], T], maths: Callable[[str], T], printer: Ascii, digits: int = 10
) -> list[T]:
    """Each piece of an inline through `text`, or printed and then through `maths`."""
    found = []
    for piece in pieces(inline):
        if isinstance(piece, str):
            found.append(text(plain(piece)))
        elif isinstance(piece, Reference):
            found.append(text(piece.label))
        elif not is_number(piece):
            found.append(maths(printer(piece)))
        elif _needs_maths(piece, digits):
            found.append(maths(typeset_number(piece, printer, digits)))
        else:
            found.append(text(number(piece, digits).replace("-", "−")))
    return found
