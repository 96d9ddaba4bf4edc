"""Cuts a line of mathematics, in the uniform spelling, into its equations and their sides."""

from __future__ import annotations

import re

from rpgt.algebra.syntax.paper_grammar import split_outside_brackets
from rpgt.algebra.syntax.tex import GAP

_JOINING = r"(?i:and|where|with|or|also|so|hence|thus|then|here|therefore|i\.e\.)"
_JOINING_WORD = re.compile(rf"⟦[,;.]? ?{_JOINING}[,:]?⟧|(?<![\w⟦]){_JOINING}[,:]?(?= )(?![^⟦]*⟧)")
_REMARK = re.compile(r"⟦\(say\)⟧|\( ?(?:⟦say⟧|say) ?\)")
_NUMBER = re.compile(rf"(?:[{GAP}…,]|\.\.)[{GAP}…. ]{{0,80}}\(\d+[a-z.\d]*\)$|⟦\.\.+ ?\(\d+\)⟧$")
_SCIENTIFIC = re.compile(r"(-?\d+(?:\.\d+)?) ?[·*] ?10\^[{(]?([+-]?\d+)[})]?")
_KERNEL_DIFFERENTIAL = re.compile(r"d ?Q[^()]*(\([^()]*\)\}?)?\(t\)")
_PUNCTUATION = f" ,;.{GAP}⏎&"
_EQUALS = "=≈"


def equations_in(line: str) -> list[str]:
    """Commas, wide spaces and words such as "where" part two equations, but never cut one."""
    line = _REMARK.sub(" ", _NUMBER.sub("", line.strip(_PUNCTUATION))).replace(":=", "=")
    line = " ".join(split_outside_brackets(_JOINING_WORD.sub(";", line), "&"))
    found: list[str] = []
    start = 0
    masked = re.sub(r"(?<=\d),(?=\d)", " ", line)  # the comma of p33.9,11 parts nothing
    for length in map(len, split_outside_brackets(masked, f",;{GAP}⏎")):
        piece = line[start : start + length]
        sign = line[start - 1] if start else ""
        start += len(piece) + 1
        if not piece.strip(_PUNCTUATION):
            if found and sign in (",", ";"):
                found[-1] += sign
        elif not found or _starts_anew(found[-1], sign, piece):
            found.append(piece)
        else:
            found[-1] += (sign if sign in (",", ";") else " ") + piece
    return [equation.strip(_PUNCTUATION) for equation in found]


def _starts_anew(before: str, sign: str, piece: str) -> bool:
    if not any(equals in before for equals in _EQUALS) or len(sides_of(piece)) == 1:
        return False
    if piece.lstrip()[0] in _EQUALS:
        return False
    is_parted = sign in (",", ";") or before.rstrip()[-1] in ",;"
    return is_parted or not (piece.lstrip()[0] in "+-·/©Ⓢ" or before.rstrip()[-1] in "+-·/©Ⓢ=")


def sides_of(equation: str) -> list[str]:
    """The texts between the equals signs.

    A number times a power of ten becomes one number, and dQ(t) = f dt becomes q(t) = f.
    """
    sides = [side.strip() for side in split_outside_brackets(equation, _EQUALS)]
    if _KERNEL_DIFFERENTIAL.fullmatch(sides[0]) and all(side.endswith("dt") for side in sides[1:]):
        sides = ["q" + sides[0].partition("Q")[2], *(side.removesuffix("dt") for side in sides[1:])]
    return [f"{n[1]}e{n[2]}" if (n := _SCIENTIFIC.fullmatch(side)) else side for side in sides]
