"""Gives each constant of a program its value, or a symbol if it is only in rates and rewards."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import sympy as sp

from rpgt.algebra.syntax.grammar import Scope, parse
from rpgt.algebra.syntax.names import canonical
from rpgt.controls import entry
from rpgt.errors import RpgtError, shorten, suggest
from rpgt.formats.checkers.language.expressions import evaluator
from rpgt.formats.checkers.language.program import Program

_TRUTH = {"true": True, "false": False}
TAKEN = frozenset({"mtsf", "availability", "unavailability", "busy", "visits", "t", "P", "exp", "sqrt"})
"""Names that mean something else in a diagram."""


def free_name(wanted: str, taken: set[str], prefix: str) -> str:
    """`wanted`, with `prefix` in front if it is taken or is no name. The result is added to `taken`."""
    wanted = "_".join(filter(None, "".join(c if c.isalnum() else "_" for c in wanted).split("_"))) or prefix
    while not wanted[0].isalpha() or canonical(wanted) in taken:
        wanted = f"{prefix}_{wanted}"
    taken.add(canonical(wanted))
    return wanted


class Constants:
    def __init__(self, program: Program, given: Mapping[str, object]) -> None:
        self.program = program
        self.given = {}
        for name, value in given.items():
            if name not in program.constants:
                raise RpgtError(f"it has no constant '{shorten(name)}'. {suggest(name, program.constants)}")
            self.given[name] = _typed(name, program.constants[name].kind, value)
        self.taken = set(TAKEN)
        self.symbols = {
            name: sp.Symbol(free_name(name, self.taken, "const")) for name in sorted(program.rate_constants())
        }
        self.known: dict[str, Any] = _TRUTH | self.symbols

    def __call__(self, name: str) -> Any:
        if name not in self.known:
            self.known[name] = self._value(name)
        return self.known[name]

    def _value(self, name: str) -> Any:
        if name in self.given:
            return self.given[name]
        kind, definition = self.program.constants[name]
        if definition is None:
            example = "true" if kind == "bool" else "2"
            raise RpgtError(
                f"the constant {name} shapes the model, so it cannot stay a symbol. Give it a value, as in "
                f"{entry('constants', name, example)}."
            )
        return evaluator(definition, {}, self)(())

    def parameters(self) -> dict[str, Any]:
        """The values and definitions of the symbols that have one."""
        return {
            symbol.name: self._value(name)
            for name, symbol in self.symbols.items()
            if name in self.given or self.program.constants[name].definition
        }


def _typed(name: str, kind: str, value: object) -> bool | int | Fraction:
    text = str(value).strip()
    if kind == "bool":
        if text.lower() not in _TRUTH:
            raise RpgtError(f"the constant {name} is '{shorten(text)}'. Give it true or false.")
        return _TRUTH[text.lower()]
    try:
        number = parse(text, Scope())
    except RpgtError as error:
        raise RpgtError(f"the constant {name}: {error}") from None
    if number.is_Integer:
        return int(number)
    if kind == "int" or not number.is_Rational:
        wanted = "a whole number" if kind == "int" else "a plain number"
        raise RpgtError(f"the constant {name} is '{shorten(text)}'. Give it {wanted}.")
    return Fraction(int(number.p), int(number.q))
