"""Pieces of text as they stand on a line, and the formula that they spell together."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import groupby
from typing import NamedTuple

# In half-points, as Word counts. Converters from PDF leave shifts of one, which nobody sees.
_UNSEEN_SHIFT = 1
CLEAR_SHIFT = 4
SCRIPT_SHIFT = 7
"""What a superscript is raised by: a third of the usual size of type."""

_NAMES = {
    "acc": "a letter with an accent or a bar",
    "bar": "a bar over or under a letter",
    "sPre": "a script before its letter",
    "nary": "a sum, product or integral sign",
    "m": "a matrix inside an equation",
    "eqArr": "a stack of equations",
    "limLow": "text set under other text",
    "limUpp": "text set over other text",
    "groupChr": "a brace or arrow over or under text",
    "object": "an embedded object, such as an old or MathType equation",
    "drawing": "a picture or a shape",
    "pict": "a picture or a shape",
    "contentPart": "handwriting",
    "ruby": "a phonetic guide",
    "sdt": "the placeholder text of a content control",
    "tbl": "a nested table",
    "bdo": "text whose direction is overridden",
    "em": "an emphasis mark",
}


class Kind(Enum):
    TEXT = auto()
    POWER = auto()
    SUBSCRIPT = auto()
    FRACTION = auto()
    BREAK = auto()
    UNKNOWN = auto()
    """Its text names a construct that is not read."""


@dataclass(frozen=True)
class Piece:
    text: str
    kind: Kind = Kind.TEXT
    shift: float = 0
    """How far the text is raised."""
    size: float = 0


class Reading(NamedTuple):
    text: str
    """Lines are parted by newlines, and a question mark stands for each construct that is not read."""
    unknown: list[str]
    """The names of those constructs."""


LINE_BREAK = Piece("\n", Kind.BREAK)


def unknown(name: str) -> Piece:
    return Piece(name, Kind.UNKNOWN)


def unknown_markup(tag: str) -> Piece:
    return unknown(_NAMES.get(tag, f"Word's markup '{tag[:40]}'"))


def _with_scripts(line: list[Piece]) -> list[Piece]:
    """Shifted text as powers and subscripts. A line that is shifted as a whole has none."""
    inked = [piece for piece in line if piece.kind is not Kind.UNKNOWN and piece.text.strip()]
    if not inked:
        return line
    base = next((piece for piece in inked if piece.shift == 0), inked[0])
    result = []
    for (kind, shift), group in groupby(line, lambda piece: (piece.kind, piece.shift - base.shift)):
        parts = list(group)  # Word cuts one subscript into several runs as it pleases
        text = "".join(part.text for part in parts)
        is_smaller = all(part.size < base.size for part in parts)
        if kind is not Kind.TEXT:
            result += parts
        elif not text.strip() or shift == 0 or (abs(shift) <= _UNSEEN_SHIFT and not is_smaller):
            result.append(Piece(text))
        elif abs(shift) < CLEAR_SHIFT and not is_smaller:
            result.append(unknown("text raised or lowered too little to tell whether it is a script"))
        else:
            result.append(Piece(text.strip(), Kind.POWER if shift > 0 else Kind.SUBSCRIPT))
    return result


def _subscripts_first(line: list[Piece]) -> list[Piece]:
    ordered: list[Piece] = []
    for piece in line:
        if piece.kind is Kind.SUBSCRIPT and ordered and ordered[-1].kind is Kind.POWER:
            ordered.insert(-1, piece)
        elif piece.text:
            ordered.append(piece)
    return ordered


def _in_context(piece: Piece, before: Piece | None) -> Piece:
    """The piece as the grammar writes it, given the last visible piece before it."""
    if piece.kind in (Kind.POWER, Kind.SUBSCRIPT):
        if before is None:
            return unknown_markup("sPre")
        if before.kind is piece.kind:
            return unknown("a script on a script")
    if piece.kind is Kind.SUBSCRIPT:
        return replace(piece, text=f"_{{{piece.text}}}")
    if piece.kind is Kind.POWER:
        if re.fullmatch("['′’″]+", piece.text):
            return piece
        if re.fullmatch("[*∗]['′’″]*", piece.text):  # the star of a transform
            return replace(piece, text=f"^{piece.text}")
        return replace(piece, text=f"^({piece.text})")
    follows_digit = before is not None and before.kind is Kind.TEXT and before.text.rstrip()[-1].isdigit()
    if piece.kind is Kind.FRACTION and follows_digit and re.fullmatch(r"[\d\s()/]+", piece.text):
        return unknown("a mixed number, which could be a sum or a product")
    return piece


def spelled(pieces: Iterable[Piece]) -> Reading:
    """Empty lines are left out."""
    lines, names = [], []
    for is_break, line in groupby(pieces, lambda piece: piece.kind is Kind.BREAK):
        if is_break:
            continue
        text = ""
        before = None
        for piece in _subscripts_first(_with_scripts(list(line))):
            written = _in_context(piece, before)
            if written.kind is Kind.UNKNOWN:
                names.append(written.text)
                text += "?"
            else:
                text += written.text
            if piece.text.strip():
                before = piece
        if text.strip():
            lines.append(text.strip())
    return Reading("\n".join(lines), names)
