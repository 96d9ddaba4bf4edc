"""Sets equations in lines: a long one is broken, and short ones share a line. Widths are in ems.

An equation is broken before an equals sign if that is enough, then between terms, and last within brackets.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.notation_terms import convolution, product_in_order
from rpgt.algebra.syntax.order import is_sum
from rpgt.algebra.syntax.printing import Journal, Latex
from rpgt.documents.document import Equation, Equations, Inline, is_number, pieces
from rpgt.documents.inlines import typeset_number
from rpgt.documents.widths import ems

LINE = 38.0
"""An A4 line in Word, at 11 points, less the equation's number."""
LINE_IN_TEN_POINTS = 42.0
"""The same in PDF and LaTeX."""
GRID = 12
"""A line has this many columns, so that it divides among two, three or four equations."""
SHORT_LEFT = 7.0
"""After a wider left side, further lines get a fixed indent and are not aligned with the equals sign."""
_INDENT = 2.0
_GAP = 1.2
_KEPT_LINES = 5
"""An equation of up to this many lines is kept on one page."""


class Cell(NamedTuple):
    left: str
    """Empty where an equation goes on, or where its left side is too long to align."""
    rest: str
    span: int = GRID


class Line(NamedTuple):
    cells: list[Cell]
    indent: float = 0.0
    starts_with_term: bool = False
    """Whether it goes on with a side that the line before began."""
    number: int | None = None
    keeps_next: bool = False


class _Chunk(NamedTuple):
    """A printed piece of an equation, within which no line ends."""

    text: str
    width: float


def _glued(*chunks: _Chunk) -> _Chunk:
    return _Chunk(" ".join(c.text for c in chunks if c.text), sum(c.width for c in chunks))


def _after(first: _Chunk, chunks: list[_Chunk]) -> list[_Chunk]:
    return [_glued(first, chunks[0]), *chunks[1:]]


def _whole(side: Inline, printer: Journal) -> str:
    if isinstance(side, str):
        return printer(sp.Symbol(side.strip()))
    parts = []
    for piece in pieces(side):
        if isinstance(piece, str):
            parts.append(printer.text(piece))
        else:
            parts.append(
                typeset_number(piece, printer, printer.digits) if is_number(piece) else printer(piece)
            )
    return " ".join(parts)


class EquationSetter:
    """Prints with `printer`, and measures in LaTeX."""

    def __init__(self, printer: Journal, line: float = LINE) -> None:
        self._printer, self._line = printer, line
        self._ruler = (
            printer if type(printer) is Latex else Latex(printer.digits, printer.decimals, printer.spells_exp)
        )
        self._equals = self._chunk(lambda p: p.operator("="))

    def lines(self, block: Equation | Equations, number: int | None) -> list[Line]:
        """The number stands on the last line."""
        lines = self._broken(block) if isinstance(block, Equation) else self._grouped(block.items)
        last = len(lines) - 1
        kept = [
            line._replace(keeps_next=len(lines) <= _KEPT_LINES or k in (0, last - 1))
            for k, line in enumerate(lines[:last])
        ]
        return [*kept, lines[last]._replace(number=number)]

    def _chunk(self, printed: Callable[[Journal], str]) -> _Chunk:
        latex = printed(self._ruler)
        return _Chunk(latex if self._printer is self._ruler else printed(self._printer), ems(latex))

    def _unbroken(self, side: Inline) -> _Chunk:
        return self._chunk(lambda p: _whole(side, p))

    def _side(self, side: Inline, room: float) -> list[_Chunk]:
        whole = self._unbroken(side)
        if whole.width <= room or not isinstance(side, Expr):
            return [whole]
        return self._sum(side, room)

    def _sum(self, expr: Expr, room: float) -> list[_Chunk]:
        terms = self._ruler.terms(expr)
        return [chunk for k, term in enumerate(terms) for chunk in self._term(term, k > 0, room)]

    def _term(self, term: Expr, continued: bool, room: float) -> list[_Chunk]:
        """A fraction that is too wide is written with a slash."""
        whole = self._chunk(lambda p: p.sum([term], continued))
        if whole.width <= room:
            return [whole]
        if isinstance(term, convolution):
            return _after(self._chunk(lambda p: p.sign(False, not continued)), self._convolution(term, room))
        negative, above, below = self._ruler.signed_factors(term)
        chunks = self._product(above or [sp.S.One], room)
        if below:
            divisor = self._product(below, room)
            if len(below) > 1:
                divisor = self._bracketed(divisor)
            if sum(chunk.width for chunk in divisor) <= room - _INDENT:
                divisor = [_glued(*divisor)]
            chunks += _after(self._chunk(lambda p: p.operator("/")), divisor)
        return _after(self._chunk(lambda p: p.sign(negative, leading=not continued)), chunks)

    def _product(self, factors: list[Expr], room: float) -> list[_Chunk]:
        chunks = self._factor(factors[0], room)
        for factor in factors[1:]:
            first, *others = self._factor(factor, room)
            if chunks[-1].width + first.width <= room:
                chunks[-1] = _glued(chunks[-1], first)
            else:
                chunks.append(_glued(self._chunk(lambda p: p.operator(p.cross)), first))
            chunks += others
        return chunks

    def _factor(self, factor: Expr, room: float) -> list[_Chunk]:
        whole = self._chunk(lambda p: p.factor(factor))
        if whole.width <= room - _INDENT:
            return [whole]
        if isinstance(factor, product_in_order):
            return self._product(list(factor.args), room)
        if is_sum(factor) or isinstance(factor, convolution):
            return self._bracketed(self._sum(factor, room - _INDENT))
        return [whole]

    def _convolution(self, term: convolution, room: float) -> list[_Chunk]:
        def operand(expr: Expr) -> list[_Chunk]:
            whole = self._chunk(lambda p: p.operand(expr))
            return (
                [whole] if whole.width <= room - _INDENT else self._bracketed(self._sum(expr, room - _INDENT))
            )

        sign = self._chunk(lambda p: p.convolution_sign(term.sign))
        first, *others = map(operand, term.args)
        return first + [chunk for chunks in others for chunk in _after(sign, chunks)]

    def _bracketed(self, chunks: list[_Chunk]) -> list[_Chunk]:
        *others, last = _after(self._chunk(lambda p: p.lone_brackets[0]), chunks)
        return [*others, _glued(last, self._chunk(lambda p: p.lone_brackets[1]))]

    def _broken(self, equation: Equation) -> list[Line]:
        left = self._side(equation.left, self._line - _INDENT)
        aligned = len(left) == 1 and left[0].width <= SHORT_LEFT
        # Neighbours are aligned with each other in LaTeX, so each leaves room for a longer left side.
        room = self._line - (max(left[0].width, SHORT_LEFT / 2) if aligned else _INDENT)
        rows: list[tuple[_Chunk, bool]] = []

        def add(chunks: list[_Chunk]) -> None:
            # A side that is broken starts a line, and so does one after it, unless it is a mere number.
            is_long = sum(chunk.width for chunk in chunks) > SHORT_LEFT
            starts_line = bool(rows) and (len(chunks) > 1 or (rows[-1][1] and is_long))
            for k, chunk in enumerate(chunks):
                if rows and rows[-1][0].width + chunk.width <= room and not (k == 0 and starts_line):
                    rows[-1] = (_glued(rows[-1][0], chunk), rows[-1][1])
                elif k == 0:
                    rows.append((chunk, False))
                else:
                    rows.append((chunk._replace(width=chunk.width + _INDENT), True))

        if not aligned:
            add(left)
        for side in equation.sides:
            add(_after(self._equals, self._side(side, room - _INDENT)))
        first = rows[0][0].text if rows else ""
        lines = [Line([Cell(left[0].text if aligned else "", first)])]
        for chunk, within_side in rows[1:]:
            indent = left[0].width if aligned else _INDENT
            if within_side:
                indent += self._equals.width
            lines.append(Line([Cell("", chunk.text)], indent, within_side))
        return lines

    def _grouped(self, items: Sequence[Equation]) -> list[Line]:
        """In the fewest columns that give the fewest lines."""
        chunks = []
        for item in items:
            sides = [_glued(self._equals, self._unbroken(side)) for side in item.sides]
            chunks.append(_glued(self._unbroken(item.left), *sides))
        long = {
            k: self._broken(items[k]) for k, chunk in enumerate(chunks) if chunk.width > self._line - _INDENT
        }
        return min((list(self._in_columns(chunks, long, columns)) for columns in (1, 2, 3, 4)), key=len)

    def _in_columns(self, chunks: list[_Chunk], long: dict[int, list[Line]], columns: int) -> Iterator[Line]:
        step = GRID // columns
        cells: list[Cell] = []
        for k, chunk in enumerate(chunks):
            spans = (s for s in range(step, GRID, step) if chunk.width + _GAP <= self._line * s / GRID)
            span = next(spans, GRID)
            if sum(cell.span for cell in cells) + span > GRID:
                yield Line(cells)
                cells = []
            if k in long:
                yield from long[k]
                continue
            comma = self._printer.comma.strip() if k < len(chunks) - 1 else ""
            cells.append(Cell("", chunk.text + comma, span))
        if cells:
            yield Line(cells)
