"""Puts other symbols into the formulas of a document, and leaves their shape as it is."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.terms import assembled
from rpgt.documents.document import Block, Equation, Equations, Figure, Inline, Items, Paragraph, Table

Change = Callable[[Expr], Expr]
"""Gives the symbol that is to stand for a symbol."""


def _in_formula(expr: Expr, change: Change) -> Expr:
    """Unlike `xreplace`, this neither multiplies out nor collects terms."""
    if expr.is_Symbol:
        return change(expr)
    args = tuple(_in_formula(arg, change) for arg in expr.args)
    if args == expr.args:
        return expr
    if expr.is_Add or expr.is_Mul:
        return assembled(expr.func, args)
    return sp.Pow(*args, evaluate=False) if expr.is_Pow else expr.func(*args)


PieceChange = Callable[[Inline], Inline]
"""Gives what is to stand for one string, number, formula or reference."""


def _of_symbols(change: Change) -> PieceChange:
    return lambda piece: _in_formula(piece, change) if isinstance(piece, Expr) else piece


def _inline(inline: Inline, change: PieceChange) -> Inline:
    return tuple(_inline(part, change) for part in inline) if isinstance(inline, tuple) else change(inline)


def _equation(equation: Equation, change: PieceChange) -> Equation:
    sides = [_inline(side, change) for side in equation.sides]
    return replace(equation, left=_inline(equation.left, change), sides=sides)


def _table(table: Table, change: PieceChange) -> Table:
    return replace(
        table,
        title=_inline(table.title, change),
        header=[_inline(cell, change) for cell in table.header],
        rows=[tuple(_inline(cell, change) for cell in row) for row in table.rows],
        where=[_equation(equation, change) for equation in table.where],
    )


def with_pieces(block: Block, change: PieceChange) -> Block:
    match block:
        case Paragraph():
            return replace(block, text=_inline(block.text, change))
        case Equation():
            return _equation(block, change)
        case Equations():
            return replace(block, items=[_equation(item, change) for item in block.items])
        case Items():
            return Items([_inline(entry, change) for entry in block.entries])
        case Figure():
            return replace(block, caption=_inline(block.caption, change))
        case Table():
            return _table(block, change)
    return block


def in_table(table: Table, change: Change) -> Table:
    return _table(table, _of_symbols(change))


def in_block(block: Block, change: Change) -> Block:
    return with_pieces(block, _of_symbols(change))
