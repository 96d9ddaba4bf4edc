"""Fits tables to a printed page, in the same way for every format."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from sympy import Expr

from rpgt.algebra.syntax.notation_terms import equality
from rpgt.algebra.syntax.order import is_sum
from rpgt.algebra.syntax.printing import to_latex
from rpgt.documents.document import Inline, Table, is_number, number, pieces
from rpgt.documents.widths import ems
from rpgt.documents.writers.text import column_groups, column_widths

PAGE = 98
"""How many digits of a table, which is set in 9 points, fit across a page."""
GAP = 1.8
"""The space between two columns, in digits."""
SHORT_TABLE = 15
"""A table of up to this many rows is kept on one page."""
_LONGEST_WORD = 30
"""A longer word may be broken, unless it is a path in braces."""
_WIDEST_UNBROKEN = 70
"""A wider path or sum is broken, to leave room for the first column."""
_TALLEST_CELL = 24
"""In lines: about half a page."""

# Estimates of printed widths, in digits.
_POWER_OF_TEN_WIDTH = 3  # what "×10" takes beyond the "e" that it replaces
_WIDE_LETTER_EXTRA = 0.5
_NARROW_LETTER_SAVING = 0.4
_WORD_MARGIN = 1.08
_DIGITS_PER_EM = 2.1
_NARROWEST_COLUMN = 10
_LINE_FILL = 0.7  # the share of a ragged line that holds text


class Slice(NamedTuple):
    """As many columns of a table as fit across the page."""

    header: list[Inline]
    rows: list[list[Inline]]
    shares: list[float]
    """The width of each column, as a share of the page's."""
    wraps: bool


def _length(text: str) -> float:
    wide = sum(c.isupper() or c in "mw%&#@<>=+→" for c in text)
    narrow = sum(c in " ,.il" for c in text)
    return _WORD_MARGIN * (len(text) + _WIDE_LETTER_EXTRA * wide - _NARROW_LETTER_SAVING * narrow)


def _unbroken_length(word: str) -> float:
    return min(_length(word), _WIDEST_UNBROKEN if word.startswith("{") else _LONGEST_WORD)


def _formula_length(formula: Expr, scale: float) -> float:
    return scale * _DIGITS_PER_EM * ems(to_latex(formula))


def _extent(cell: Inline, digits: int, scale: float) -> tuple[float, float]:
    """The width on one line, and that of the widest part that cannot be broken."""
    whole = widest = size = unbroken = 0.0
    for piece in pieces(cell):
        if isinstance(piece, str):
            size = _length(piece)
            unbroken = max(map(_unbroken_length, piece.split()), default=0)
        elif is_number(piece):
            text = number(piece, digits)
            size = unbroken = len(text) + (_POWER_OF_TEN_WIDTH if "e" in text else 0)
        else:
            size = unbroken = _formula_length(piece, scale)
        whole, widest = whole + size, max(widest, unbroken)
    return max(whole, widest), widest


def _breakable(cell: Inline, scale: float) -> Inline:
    """A sum that is too wide as its terms, between which a line may end."""
    if not (isinstance(cell, Expr) and is_sum(cell)) or _formula_length(cell, scale) <= _WIDEST_UNBROKEN:
        return cell
    first, *others = to_latex.terms(cell)
    run: list[Inline] = [first]
    for term in others:
        run += [" " if to_latex.signed_factors(term)[0] else " + ", term]
    return tuple(run)


def _as_one_formula(cell: Inline, scale: float) -> Inline:
    """Formulas with equals signs between them as one formula, if that fits in half of the page."""
    run = pieces(cell)
    sides, signs = run[::2], run[1::2]
    if not signs or len(sides) == len(signs) or any(sign != " = " for sign in signs):
        return cell
    if not all(isinstance(side, Expr) for side in sides):
        return cell
    formula: Expr = equality(*sides)
    return formula if _formula_length(formula, scale) <= PAGE / 2 else cell


def slices(table: Table, scale: float = 1.0) -> Iterator[Slice]:
    """`scale` is the size of formulas beside that of the text."""
    body = [[_breakable(_as_one_formula(cell, scale), scale) for cell in row] for row in table.rows]
    columns = [
        [_extent(cell, table.digits, scale) for cell in column]
        for column in zip(table.header, *body, strict=True)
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
        for row in body:  # a row cannot break across pages, so a tall one becomes several
            cells = [_cut(row[c], w) for c, w in zip(group, widths, strict=True)]
            rows += [list(part) for part in zip_longest(*cells)]
        page = max(PAGE, sum(widths) + GAP * len(group))
        wraps = any(w < natural[c] for c, w in zip(group, widths, strict=True))
        yield Slice([table.header[c] for c in group], rows, [(w + GAP) / page for w in widths], wraps)


def _cut(cell: Inline, room: float) -> list[Inline]:
    most = int(room * _TALLEST_CELL * _LINE_FILL)
    return list(textwrap.wrap(cell, most)) if isinstance(cell, str) and len(cell) > most else [cell]
