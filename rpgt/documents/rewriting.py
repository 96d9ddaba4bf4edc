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


def in_inline(inline: Inline, change: Change) -> Inline:
    if isinstance(inline, tuple):
        return tuple(in_inline(part, change) for part in inline)
    return _in_formula(inline, change) if isinstance(inline, Expr) else inline


def in_equation(equation: Equation, change: Change) -> Equation:
    sides = [in_inline(side, change) for side in equation.sides]
    return replace(equation, left=in_inline(equation.left, change), sides=sides)


def in_table(table: Table, change: Change) -> Table:
    return replace(
        table,
        title=in_inline(table.title, change),
        header=[in_inline(cell, change) for cell in table.header],
        rows=[tuple(in_inline(cell, change) for cell in row) for row in table.rows],
        where=[in_equation(equation, change) for equation in table.where],
    )


def in_block(block: Block, change: Change) -> Block:
    match block:
        case Paragraph():
            return replace(block, text=in_inline(block.text, change))
        case Equation():
            return in_equation(block, change)
        case Equations():
            return replace(block, items=[in_equation(item, change) for item in block.items])
        case Items():
            return Items([in_inline(entry, change) for entry in block.entries])
        case Figure():
            return replace(block, caption=in_inline(block.caption, change))
        case Table():
            return in_table(block, change)
    return block
