"""Puts together a table that was cut to fit the page. Only its first piece has a number or a caption."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from rpgt.formats.manuscript.passages import Mathematics, Passage, Tabular
from rpgt.verification.manuscript.table_layout import is_blank


def joined_to(head: Passage, rest: Passage) -> Tabular | None:
    """The two as one, if `rest` has further columns after the same first one, or the rows under a header."""
    if not (isinstance(head, Tabular) and isinstance(rest, Tabular) and head.rows and rest.rows):
        return None
    if rest.number or rest.caption:
        return None
    filled = [row for row in head.rows if not all(map(is_blank, row))]
    if len(filled) == 1 and len(filled[0]) == len(rest.rows[0]):
        return replace(head, rows=head.rows + rest.rows)
    has_same_side = [row[:1] for row in head.rows] == [row[:1] for row in rest.rows]
    if has_same_side and not set(head.rows[0][1:]) & set(rest.rows[0][1:]):
        rows = tuple(left + right[1:] for left, right in zip(head.rows, rest.rows, strict=True))
        return replace(head, rows=rows)
    return None


def whole_table(last: Tabular, before: Sequence[Passage]) -> tuple[Tabular, Sequence[Passage]]:
    """The table that ends with this piece, and the passages before its first."""
    start = len(before)
    while start and (longer := joined_to(before[start - 1], last)):
        last, start = longer, start - 1
    if start == len(before) and not (last.number or last.caption):
        last = _with_equations_before(last, before)
    return last, before[:start]


def _with_equations_before(piece: Tabular, before: Sequence[Passage]) -> Tabular:
    """A first piece of nothing but equations is read as such: two for each row, the first being repeated."""
    header, *body = piece.rows or [()]
    lines = [p.text for p in before[-2 * len(body) :] if isinstance(p, Mathematics)]
    if not body or len(lines) != 2 * len(body):
        return piece
    if [_signs(row[0]) for row in body] != [_signs(line) for line in lines[::2]]:
        return piece
    rows = ((row[0], f"${line}$", *row[1:]) for row, line in zip(body, lines[1::2], strict=True))
    return replace(piece, rows=((header[0], "", *header[1:]), *rows))


def _signs(text: str) -> str:
    return "".join(text.replace("$", "").split())
