"""The one document model that every output format is written from.

Strings are always plain text, whatever they hold; mathematics is always a sympy expression.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from rpgt.notebook import Displayed

Inline = Any
"""Text, a number, a sympy expression, None for an empty cell, or a tuple of these to run together."""


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1


@dataclass(frozen=True)
class Paragraph:
    text: Inline


@dataclass(frozen=True)
class Equation:
    """`left = sides[0] = sides[1] ...`; a side may be a number."""

    left: Inline
    sides: Sequence[Inline]


@dataclass(frozen=True)
class Table(Displayed):
    """A table of text, numbers and formulas. `where` defines the named parts of long formulas."""

    title: Inline
    header: Sequence[Inline]
    rows: Sequence[Sequence[Inline]]
    where: Sequence[Equation] = ()
    digits: int = 10

    def text(self, format: str = "text") -> str:
        """The table as text, markdown, latex, html or csv."""
        from rpgt.documents.output import as_text

        return as_text(Document("", [self]), format)

    def save(self, path: Any) -> None:
        """Write the table; the extension picks the format."""
        from rpgt.documents.output import save

        save(Document("", [self]), path)

    def __str__(self) -> str:
        return self.text()


@dataclass(frozen=True)
class Figure:
    caption: Inline
    render: Callable[[str], bytes]
    """Given png, svg or pdf (or tikz, if `has_tikz`), returns the file."""
    width: float
    """In points."""
    has_tikz: bool = False


Attach = Callable[[Figure, str], str]
"""Keeps a figure beside the document in a given format, and returns the name of its file."""

Block = Heading | Paragraph | Equation | Table | Figure


@dataclass
class Document:
    title: str
    blocks: list[Block] = field(default_factory=list)
    numbered: bool = False
    """Whether tables and figures are numbered, as in a paper."""
    compact: bool = False
    """Whether plain text runs the paragraphs under a heading together."""


def pieces(inline: Inline) -> list[Inline]:
    """An inline flattened into strings, numbers and expressions."""
    if isinstance(inline, tuple):
        return [piece for part in inline for piece in pieces(part)]
    return [] if inline is None else [inline]


def joined(items: Iterable[Inline], separator: str = ", ") -> Inline:
    return tuple(piece for item in items for piece in (separator, item))[1:]


class Fixed(float):
    """A number to be printed with so many decimals."""

    decimals: int

    def __new__(cls, value: float, decimals: int) -> Fixed:
        self = super().__new__(cls, value)
        self.decimals = decimals
        return self


def is_number(inline: Inline) -> bool:
    return isinstance(inline, int | float)


def number(value: float, digits: int = 10) -> str:
    """`value` to so many significant digits, and more where it would otherwise pass for 1."""
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else "∞" if value > 0 else "−∞"
    if isinstance(value, Fixed):
        return f"{value:z.{value.decimals}f}"
    if 0 < 1 - value < 10.0 ** (2 - digits) and digits > 5:
        digits = min(16, 3 - math.floor(math.log10(1 - value)))
    return f"{value + 0.0:.{digits}g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")
