"""A document as plain text for a terminal or a pipe, in Unicode or in ASCII."""

from __future__ import annotations

import re
import textwrap
import unicodedata
from itertools import zip_longest

from rpgt.algebra.syntax.names import GREEK
from rpgt.algebra.syntax.printing import Ascii, JournalUnicode, to_ascii, to_unicode
from rpgt.documents.document import (
    Block,
    Document,
    Equation,
    Equations,
    Heading,
    Inline,
    Items,
    Paragraph,
    Table,
    is_number,
    number,
    pieces,
    printable,
)
from rpgt.documents.inlines import printer_for
from rpgt.documents.numbering import captioned

_NARROWEST_COLUMN = 14
_NUMBER_WIDTH = 6
"""The margin that holds the numbers of equations."""
_SPELLED_OUT = str.maketrans(
    {letter: name for name, letter in GREEK.items()}
    | {"∞": "inf", "−": "-", "→": "->", "′": "'", "±": "+/-", "–": "-", "·": "*", "©": "(c)", "Ⓢ": "(s)"}
    | dict(zip("₀₁₂₃₄₅₆₇₈₉⁰¹²³⁴⁵⁶⁷⁸⁹⁽˒⁾", "01234567890123456789(,)", strict=True))
)
_SUPERSCRIPTS = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁽˒⁾]+")


def _spelled_out(text: str) -> str:
    return _SUPERSCRIPTS.sub(r"^\g<0>", text).translate(_SPELLED_OUT)


def plain(inline: Inline, unicode: bool = True, digits: int = 10, printer: Ascii | None = None) -> str:
    """An inline as one line of text."""
    formula = printer or (to_unicode if unicode else to_ascii)
    text = "".join(
        piece if isinstance(piece, str) else number(piece, digits) if is_number(piece) else formula(piece)
        for piece in pieces(inline)
    )
    return printable(text if unicode else _spelled_out(text))


def _screen_width(text: str) -> int:
    """The width on a terminal, where an accent takes no cell and an East Asian character two."""
    if text.isascii():
        return len(text)
    spacing = (c for c in text if not unicodedata.combining(c))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in spacing)


def column_widths(natural: list[float], least: list[float], room: float) -> list[float]:
    """Narrow the widest columns until they fit into `room`, but none below its `least`."""
    cap = max(natural, default=0)
    while cap > 1 and sum(max(min(n, cap), m) for n, m in zip(natural, least, strict=True)) > room:
        cap = min(cap, room) - 1
    return [max(min(n, cap), m) for n, m in zip(natural, least, strict=True)]


def column_groups(least: list[float], room: float, gap: float) -> list[list[int]]:
    """The columns of a table in groups that each fit, every group led by the first column."""
    groups = [[0]]
    for column in range(1, len(least)):
        if len(groups[-1]) > 1 and sum(least[c] + gap for c in (*groups[-1], column)) > room:
            groups.append([0])
        groups[-1].append(column)
    return groups


class _Writer:
    def __init__(self, document: Document, unicode: bool, width: int) -> None:
        self.unicode, self.digits = unicode, document.digits
        self.width = width - _NUMBER_WIDTH if document.numbered else width
        self.printer = printer_for(document, JournalUnicode) if document.numbered and unicode else None

    def wrapped(self, text: str, indent: str = "", hanging: str = "") -> list[str]:
        return textwrap.wrap(
            text,
            self.width,
            initial_indent=indent,
            subsequent_indent=indent + hanging,
            break_long_words=False,
            break_on_hyphens=False,
        )

    def plain(self, inline: Inline, digits: int | None = None) -> str:
        return plain(inline, self.unicode, digits or self.digits, self.printer)

    def block(self, block: Block, number: int | None) -> list[str]:
        if isinstance(block, Heading):
            text = self.plain(block.text)
            return [text, ("=" if block.level == 1 else "-") * min(self.width, _screen_width(text))]
        if isinstance(block, Paragraph):
            return self.wrapped(self.plain(block.text))
        if isinstance(block, Equation):
            return self.tagged(self.equation(block), number)
        if isinstance(block, Equations):
            return self.tagged(self.group(block), number)
        if isinstance(block, Items):
            entries = map(self.plain, block.entries)
            return [line for entry in entries for line in self.wrapped(f"- {entry}", hanging="  ")]
        if isinstance(block, Table):
            return [*self.wrapped(self.plain(block.title)), *self.table(block)]
        return self.wrapped(self.plain((block.caption, " [Plain text has no pictures.]"))) if number else []

    def equation(self, equation: Equation) -> list[str]:
        left, sides = self.plain(equation.left), [self.plain(side) for side in equation.sides]
        whole = " = ".join([left, *sides])
        if len(whole) + 2 <= self.width:
            return ["  " + whole]
        if len(left) > self.width // 2:
            return self.wrapped(whole, "  ", "    ")
        leads = [left, *[" " * len(left)] * len(sides)]
        return [
            line.replace("\0", " ")
            for lead, side in zip(leads, sides, strict=False)
            for line in self.wrapped(f"{lead} = ".replace(" ", "\0") + side, "  ", " " * (len(left) + 3))
        ]

    def group(self, group: Equations) -> list[str]:
        lines: list[str] = []
        has_room = False
        for item in map(self.equation, group.items):
            if has_room and len(item) == 1 and len(shared := f"{lines[-1]},  {item[0]}") <= self.width:
                lines[-1] = shared
            else:
                lines += item
            has_room = len(item) == 1
        return lines

    def tagged(self, lines: list[str], number: int | None) -> list[str]:
        if number is None:
            return lines
        tag = f"({number})".rjust(self.width + _NUMBER_WIDTH - _screen_width(lines[-1]) - 1)
        return [*lines[:-1], f"{lines[-1]} {tag}"]

    def table(self, table: Table) -> list[str]:
        rows = [[self.plain(cell, table.digits) for cell in row] for row in (table.header, *table.rows)]
        columns = list(zip(*rows, strict=True))
        natural = [float(max(map(_screen_width, column))) for column in columns]
        least = [
            float(max((_screen_width(word) for cell in column for word in cell.split()), default=0))
            for column in columns
        ]
        least = [max(m, min(n, _NARROWEST_COLUMN)) for m, n in zip(least, natural, strict=True)]
        out: list[str] = []
        for group in column_groups(least, self.width, 2):
            widths = column_widths(
                [natural[c] for c in group], [least[c] for c in group], self.width - 2 * len(group)
            )
            if out:
                out.append("")
            for k, row in enumerate(rows):
                cells = [
                    [row[c]]
                    if _screen_width(row[c]) <= w
                    else textwrap.wrap(row[c], int(w), break_on_hyphens=False)
                    for c, w in zip(group, widths, strict=True)
                ]
                for line in zip_longest(*cells, fillvalue=""):
                    out.append(
                        "  ".join(
                            c + " " * (int(w) - _screen_width(c)) for c, w in zip(line, widths, strict=True)
                        ).rstrip()
                    )
                if k == 0:
                    out.append("  ".join("-" * int(w) for w in widths))
        return out


def _runs_on(previous: Block | None, block: Block, compact: bool) -> bool:
    """Whether a block follows the one before with no blank line."""
    if isinstance(previous, Table):
        return isinstance(block, Paragraph) and block.continues
    if not isinstance(previous, Equation | Equations | Paragraph | Heading):
        return False
    return isinstance(block, Equation | Equations) or (compact and isinstance(block, Paragraph))


def to_text(document: Document, unicode: bool = True, width: int = 100) -> str:
    writer = _Writer(document, unicode, width)
    out = writer.wrapped(plain(document.title, unicode))
    previous: Block | None = None
    for block, tag in captioned(document):
        lines = writer.block(block, tag)
        if out and lines and not _runs_on(previous, block, document.compact):
            out.append("")
        out += lines
        previous = block
    return "\n".join(out) + "\n"
