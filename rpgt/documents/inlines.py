"""Prints the text, numbers and formulas that run together in a line."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TypeVar

from sympy import Expr

from rpgt.algebra.syntax.names import split
from rpgt.algebra.syntax.printing import Ascii, Journal
from rpgt.documents.document import Document, Inline, is_number, number, pieces, printable
from rpgt.documents.rewriting import with_pieces

T = TypeVar("T")
P = TypeVar("P", bound=Journal)


def printer_for(document: Document, kind: type[P]) -> P:
    """A printer with the document's digits, which writes exp(x) if the document has a symbol e."""
    symbols: set[Expr] = set()

    def note(piece: Inline) -> Inline:
        if isinstance(piece, Expr):
            symbols.update(piece.free_symbols)
        return piece

    for block in document.blocks:
        with_pieces(block, note)
    has_e = any(split(str(symbol))[0] == "e" for symbol in symbols)
    return kind(document.digits, document.decimals, spells_exp=has_e)


def typeset_number(value: float, printer: Ascii, digits: int = 10) -> str:
    text = number(value, digits)
    sign = printer.operator(printer.minus, leading=True) if value < 0 else ""
    return sign + (printer.infinity if "∞" in text else printer.decimal(text.lstrip("-")))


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
            found.append(text(printable(piece)))
        elif not is_number(piece):
            found.append(maths(printer(piece)))
        elif _needs_maths(piece, digits):
            found.append(maths(typeset_number(piece, printer, digits)))
        else:
            found.append(text(number(piece, digits).replace("-", "−")))
    return found
