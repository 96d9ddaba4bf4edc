"""Changes to finished blocks that go beyond one symbol: whole formulas, references and labels."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import fields, replace
from typing import Any

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.terms import assembled
from rpgt.documents.document import Block, Equation, Equations, Figure, Inline, Reference, Table

_LABELLED = (Equation, Equations, Figure, Table)


def _edited(part: Any, change: Callable[[Any], Inline], spared: Container[Expr] = ()) -> Any:
    """`change` applied to each formula and reference, except where a symbol of `spared` is being defined."""
    match part:
        case (Expr() as left, " = ", *_) | Equation(left=Expr() as left) if left in spared:
            return part
        case Expr() | Reference():
            return change(part)
        case list() | tuple():
            return tuple(_edited(item, change, spared) for item in part)
    if isinstance(part, Block):
        return replace(part, **{f.name: _edited(getattr(part, f.name), change, spared) for f in fields(part)})
    return part


def formulas_in(blocks: Iterable[Block]) -> list[Expr]:
    found: list[Expr | Reference] = []
    _edited(list(blocks), found.append)
    return [part for part in found if isinstance(part, Expr)]


def labels_in(blocks: Iterable[Block]) -> set[str]:
    return {block.label for block in blocks if isinstance(block, _LABELLED) and block.label}


def relabelled(blocks: Iterable[Block], prefix: str, absent: Mapping[str, str]) -> list[Block]:
    """With `prefix` on every label, and the words of `absent` for a reference to a block that is left out."""

    def change(part: Expr | Reference) -> Inline:
        if isinstance(part, Reference):
            return absent.get(part.label) or Reference(prefix + part.label)
        return part

    edited = [_edited(block, change) for block in blocks]
    return [replace(b, label=prefix + b.label) if labels_in([b]) else b for b in edited]


def with_letters_kept(blocks: Iterable[Block], definitions: Mapping[Expr, Expr]) -> list[Block]:
    """With the user's q again in place of 1 − p, which the solvers use. A definition itself is let be."""
    letters = {total: symbol for symbol, total in definitions.items() if total.is_Add}
    if not letters:
        return list(blocks)

    def in_formula(expr: Expr) -> Expr:
        if expr in letters:
            return letters[expr]
        args = tuple(in_formula(arg) for arg in expr.args)
        if args == expr.args:
            return expr
        if expr.is_Add or expr.is_Mul:
            return assembled(expr.func, args)
        return sp.Pow(*args, evaluate=False) if expr.is_Pow else expr.func(*args)

    def change(part: Expr | Reference) -> Inline:
        return in_formula(part) if isinstance(part, Expr) else part

    return [_edited(block, change, definitions) for block in blocks]
