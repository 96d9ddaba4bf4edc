"""A `Document` as JSON for static/tabs/content.js, which builds the page from it.

Text is only ever a JSON string, so it cannot turn into markup. A formula is `{mathml, latex}`.
"""

from __future__ import annotations

import math
from base64 import b64encode
from itertools import count
from typing import Any

from sympy import Expr

from rpgt.algebra.syntax.mathml import MathML
from rpgt.algebra.syntax.printing import Journal, Latex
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
    pieces,
)
from rpgt.documents.equations import EquationSetter, Line
from rpgt.documents.inlines import marked_up, printer_for
from rpgt.documents.numbering import captioned
from rpgt.documents.writers.text import plain

Json = dict[str, Any]

_LINE = 27
"""In ems: what fits in the panel beside the canvas, on a small screen."""
_PIXELS_PER_POINT = 1.4
MOST_ROWS = 300
"""Of a table on the page. A download has them all."""


class _PageMathML(MathML):
    def convolution_sign(self, sign: str) -> str:
        """Always as a character: neither the page's content policy nor Word takes a style attribute."""
        return f'<mo lspace="0.22em" rspace="0.22em">{sign}</mo>'


def _source(line: Line) -> str:
    return " ".join(part for cell in line.cells for part in (cell.left, cell.rest) if part)


def _unbroken(equation: Equation, printer: Journal) -> str:
    return " ".join(map(_source, EquationSetter(printer, math.inf).lines(equation, None)))


def _math(source: str, large: bool) -> str:
    return f'<math displaystyle="true">{source}</math>' if large else f"<math>{source}</math>"


class _Writer:
    def __init__(self, document: Document) -> None:
        self._mathml = printer_for(document, _PageMathML)
        self._latex = printer_for(document, Latex)
        self._setter = EquationSetter(self._mathml, _LINE)
        self._table_positions = count()

    def inline(self, content: Inline, digits: int | None = None, large: bool = False) -> list[str | Json]:
        """Strings and formulas. A number with a power of ten has MathML alone, and is not for copying."""

        def maths(source: str) -> str | Json:
            return {"mathml": _math(source, large)}

        found: list[str | Json] = []
        for piece in pieces(content):
            [shown] = marked_up(piece, str, maths, self._mathml, digits or self._mathml.digits)
            if isinstance(piece, Expr) and isinstance(shown, dict):
                shown["latex"] = self._latex(piece)
            found.append(shown)
        return found

    def equation(self, equation: Equation) -> Json:
        """In lines to show, and whole to copy."""
        lines = self._setter.lines(equation, None)
        return {
            "name": plain(equation.left),
            "lines": [{"mathml": _math(_source(line), True), "indent": line.indent} for line in lines],
            "mathml": _math(_unbroken(equation, self._mathml), True),
            "latex": " ".join(_unbroken(equation, self._latex).split()),
        }

    def table(self, table: Table) -> Json:
        rows = table.rows[:MOST_ROWS]
        return {
            "kind": "table",
            "position": next(self._table_positions),
            "title": self.inline(table.title),
            "header": [self.inline(cell, table.digits) for cell in table.header],
            "rows": [[self.inline(cell, table.digits, large=True) for cell in row] for row in rows],
            "rows_left_out": len(table.rows) - len(rows),
        }

    def block(self, block: Block, number: int | None) -> Json:
        if isinstance(block, Heading):
            return {"kind": "heading", "level": block.level, "text": self.inline(block.text)}
        if isinstance(block, Paragraph):
            return {"kind": "paragraph", "text": self.inline(block.text)}
        if isinstance(block, Items):
            return {"kind": "list", "entries": [self.inline(entry) for entry in block.entries]}
        if isinstance(block, Equation | Equations):
            items = [block] if isinstance(block, Equation) else block.items
            return {"kind": "equations", "items": [self.equation(item) for item in items], "number": number}
        if isinstance(block, Table):
            return self.table(block)
        return {
            "kind": "figure",
            "svg": b64encode(block.render("svg")).decode(),
            "width": round(block.width * _PIXELS_PER_POINT),
            "description": plain(block.caption),
        }


def content_of(document: Document) -> list[Json]:
    """The blocks, numbered as in a report. A table's `position` is its place in `tables_of`."""
    writer = _Writer(document)
    return [writer.block(block, number) for block, number in captioned(document)]


def tables_of(document: Document) -> list[Table]:
    return [block for block in document.blocks if isinstance(block, Table)]
