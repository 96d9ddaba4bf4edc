"""The author's own names, such as N₁, D, L₂ and H(s): which definition each use means, and putting it in."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sympy import Expr

from rpgt.algebra.syntax.notation_terms import applied
from rpgt.algebra.syntax.printing import to_unicode
from rpgt.algebra.syntax.terms import Quantity
from rpgt.errors import RpgtError
from rpgt.verification.manuscript.statements import Statement
from rpgt.verification.notation.chains import Local, Unread

_MOST_NODES = 200_000
"""The size of a formula with its parts put in. Parts that each use the last twice would double it."""
_MOST_DEPTH = 60
"""Of parts within parts."""


@dataclass(frozen=True, eq=False)
class Definition:
    name: Expr
    """As it was written, with its variables if it has any."""
    body: Expr | Unread
    statement: Statement

    def __str__(self) -> str:
        return to_unicode(self.name)


def _is_own(symbol: Expr) -> bool:
    return isinstance(symbol, Local) or (isinstance(symbol, Quantity) and symbol.kind == "L")


def _key(term: Expr | Unread) -> tuple[object, ...] | None:
    """What a name's definition and its uses have in common. None for anything but a name."""
    if isinstance(term, applied) and _is_own(term.args[0]):
        return type(term), term.args[0], len(term.args)
    return (term,) if _is_own(term) else None


def _is_definable(side: Expr | Unread) -> bool:
    return isinstance(side, Expr) and _key(side) is not None and all(arg.is_Symbol for arg in side.args)


def names_in(expr: Expr) -> list[Expr]:
    """The author's names that it uses, each with its arguments."""
    if _key(expr):
        return [expr, *(name for arg in expr.args[1:] for name in names_in(arg))]
    return list(dict.fromkeys(name for arg in expr.args for name in names_in(arg)))


def _can_be_put_in(definition: Definition) -> bool:
    """Not P = AP, which is an equation; nor λ₂ = 0.4, the value of a parameter that the diagram lacks."""
    name, body = definition.name, definition.body
    if isinstance(body, Unread):
        return True
    if body.is_number:
        return bool(re.match("[A-Z]", str(definition)))
    return name not in names_in(body)


def _size(expr: Expr, sizes: dict[Expr, int]) -> int:
    if expr not in sizes:
        sizes[expr] = 1 + sum(_size(arg, sizes) for arg in expr.args)
    return sizes[expr]


class LocalNames:
    """A use means the definition that comes with it, or else the latest before it, or else the next."""

    def __init__(self, statements: Sequence[Statement]) -> None:
        self._statements = statements
        self._position = {statement: k for k, statement in enumerate(statements)}
        self.defined_by: dict[Statement, list[Definition]] = {}
        self._definitions: dict[object, list[Definition]] = defaultdict(list)
        for statement in statements:
            sides = statement.chain.sides
            count = next((k for k, side in enumerate(sides[:-1]) if not _is_definable(side)), len(sides) - 1)
            self.defined_by[statement] = [Definition(name, sides[count], statement) for name in sides[:count]]
            for definition in filter(_can_be_put_in, self.defined_by[statement]):
                self._definitions[_key(definition.name)].append(definition)
        self._meanings: dict[tuple[Statement, object], Definition] = {}
        used: set[Definition] = set()
        for statement in statements:
            for name in self._used_by(statement):
                if meant := self._choose(name, statement, used):
                    used.add(self._meanings.setdefault((statement, _key(name)), meant))

    def _used_by(self, statement: Statement) -> list[Expr]:
        sides = statement.chain.sides[len(self.defined_by[statement]) :]
        return [name for side in sides if isinstance(side, Expr) for name in names_in(side)]

    def _choose(self, name: Expr, user: Statement, used: set[Definition]) -> Definition | None:
        here, candidates = self._position[user], self._definitions.get(_key(name), [])
        before = next((d for d in reversed(candidates) if self._position[d.statement] < here), None)
        after = next((d for d in candidates if self._position[d.statement] > here), None)
        if not (before and after):
            return before or after
        if after.statement.section != user.section:
            return before
        between = self._statements[here + 1 : self._position[after.statement]]
        comes_with_it = all(self.defined_by[s] or s.label == user.label for s in between)
        if comes_with_it and after.statement.follows_where:
            return after
        if before not in used:
            return before
        if before.statement.section != user.section:
            return after if comes_with_it or name in self._used_by(between[-1]) else before
        first_was_defined_after = any(
            self._position[statement] < self._position[before.statement]
            for (statement, _), definition in self._meanings.items()
            if definition is before
        )
        return after if comes_with_it and first_was_defined_after else before

    def put_in(
        self,
        expr: Expr,
        user: Statement,
        used: dict[Definition, Expr],
        instead: Mapping[Definition, Expr] | None = None,
    ) -> Expr:
        """`expr` with the definitions put in, or what stands `instead` of them. Undefined names stay.

        Each definition met goes into `used`, with its own parts put in.
        """
        sizes: dict[Expr, int] = {}

        def meaning(definition: Definition, within: tuple[Definition, ...]) -> Expr:
            if instead and definition in instead:
                return instead[definition]
            if definition in within or len(within) > _MOST_DEPTH:
                raise RpgtError(f"{definition} is defined in terms of itself, or too deeply.")
            if isinstance(definition.body, Unread):
                raise RpgtError(f"it uses {definition}, whose definition could not be read.")
            if definition not in used:
                used[definition] = expanded(definition.body, definition.statement, (*within, definition))
            return used[definition]

        def expanded(part: Expr, statement: Statement, within: tuple[Definition, ...]) -> Expr:
            replacements = {}
            for name in names_in(part):
                if definition := self._meanings.get((statement, _key(name))):
                    arguments = [expanded(arg, statement, within) for arg in name.args[1:]]
                    variables = dict(zip(definition.name.args[1:], arguments, strict=True))
                    replacements[name] = meaning(definition, within).xreplace(variables)
            whole = part.xreplace(replacements)
            if _size(whole, sizes) > _MOST_NODES:
                raise RpgtError("with its named parts put in, it is too long to judge.")
            return whole

        return expanded(expr, user, ())
