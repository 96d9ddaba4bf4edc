"""How the quantities of the forward equations are written, in letters that the diagram leaves free."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from itertools import chain, count
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.names import canonical, split
from rpgt.algebra.syntax.notation_terms import applied, barred
from rpgt.algebra.syntax.terms import TIME, Quantity, laplace, mean
from rpgt.diagram.model import Model
from rpgt.diagram.symbols import parameter_symbols

IMPULSE = applied(sp.Symbol("delta"), TIME)
"""Dirac's δ(t): the one entry, at time 0, into an initial state that has a clock."""


class Relation(NamedTuple):
    """The equation `left = right`."""

    left: Expr
    right: Expr


class Symbols:
    """The letters of one derivation, and the definitions of the names that it has brought in."""

    def __init__(self, model: Model, as_typed: Model | None = None, s: Expr | None = None) -> None:
        self.model = model
        self._parameters = {canonical(str(symbol)) for symbol in parameter_symbols(as_typed or model)}
        theirs = [*self._parameters, *model.laws, *model.counts, *model.measures]
        self._stems = {split(canonical(name))[0] for name in theirs}
        self.s = self._variable("s") if s is None else s
        self._parameters.add(str(self.s))
        self.x = self._variable("x", "y")
        self.earlier_ages = [self._variable("u"), self._variable("v")]
        """The variables of nested integrals, innermost first."""
        self.unfailed = self.free_letter("U", "W", "Y")
        """The letter in place of P where the failed states are absorbing."""
        self._sums = self.free_letter("H", "L", "C")
        self._constants = self.free_letter("c", "r", "k", "L")
        self._integrals = self.free_letter("I", "J", "Z")
        self._hazard = self._clock_letter("mu", "nu", "phi")
        self._waiting = self._clock_letter("D", "W", "Z")
        self._mean = self._clock_letter("M", "m", "T")
        self.definitions: dict[Expr, Expr] = {self.mean(g): mean(sp.Symbol(g)) for g in model.laws}
        """What each name stands for, in the order in which they were given."""
        self._names: dict[Expr, Expr] = {}
        self._counters = dict.fromkeys([self._sums, self._constants, self._integrals], 0)

    def _variable(self, *letters: str) -> Expr:
        names = chain(letters, (f"{letters[0]}{k}" for k in count(1)))
        return sp.Symbol(next(name for name in names if name not in {*self._parameters, *self.model.laws}))

    def _clock_letter(self, *letters: str) -> str:
        """A letter that, with a clock's name below it, is no parameter."""
        for letter in letters:
            if not any(canonical(f"{letter}_{clock}") in self._parameters for clock in self.model.laws):
                return letter
        return self.free_letter(*letters)

    def free_letter(self, *letters: str) -> str:
        """The first of `letters` that nothing uses yet. It is then taken."""
        names = chain(letters, (letters[0][0] * k for k in count(2)))
        letter = next(name for name in names if name not in self._stems)
        self._stems.add(letter)
        return letter

    def of_state(self, state: int, letter: str = "P") -> Expr:
        return Quantity(letter, (self.model.names[state],))

    def of_any(self, letter: str) -> Expr:
        """The quantity of a state i, for the text."""
        return Quantity(letter, ("i",))

    def transform(self, state: int, letter: str = "P", age: Expr | None = None) -> Expr:
        """P̄(s), or P̄(x, s) at an `age`."""
        if age is None:
            return barred(self.of_state(state, letter), self.s)
        return barred(self.of_state(state, letter), age, self.s)

    def hazard(self, clock: str) -> Expr:
        return applied(sp.Symbol(f"{self._hazard}_{clock}"), self.x)

    def mean(self, clock: str) -> Expr:
        return sp.Symbol(f"{self._mean}_{clock}")

    def waiting(self, clock: str, at: Expr) -> Expr:
        """D(s) = (1 - g*(s))/s, the transform of a clock's survival function."""
        head = sp.Symbol(f"{self._waiting}_{clock}")
        self.definitions.setdefault(applied(head, self.s), (1 - laplace(sp.Symbol(clock), self.s)) / self.s)
        return applied(head, at)

    def named_sum(self, expr: Expr, of_s: bool) -> Expr:
        """H1(s), H2(s) and so on; or c1, for a constant."""
        return self._named(expr, self._sums if of_s else self._constants, of_s)

    def named_integral(self, integrand: Expr, at: Expr) -> Expr:
        """I1(s), I2(s) and so on: the transform of a function of x, taken `at` s or at 0."""
        integral = sp.Integral(sp.exp(-self.s * self.x) * integrand, (self.x, 0, sp.oo))
        return applied(self._named(integral, self._integrals, of_s=True).args[0], at)

    def _named(self, expr: Expr, letter: str, of_s: bool) -> Expr:
        if expr not in self._names:
            self._counters[letter] += 1
            head = sp.Symbol(f"{letter}{self._counters[letter]}")
            self._names[expr] = applied(head, self.s) if of_s else head
            self.definitions[self._names[expr]] = expr
        return self._names[expr]

    def close_gaps(self, formulas: Iterable[Expr], older: Collection[Expr]) -> dict[Expr, Expr]:
        """Forget the constants, newer than `older`, that the formulas do not need. Returns the new names."""
        needed = {name for name, _ in self.definitions_behind(formulas)}
        newer = {n: self.definitions.pop(n) for n in list(self.definitions) if n.is_Symbol and n not in older}
        self._names = {meaning: name for meaning, name in self._names.items() if name not in newer}
        self._counters[self._constants] -= len(newer)
        renamed: dict[Expr, Expr] = {}
        for name, meaning in newer.items():
            if name in needed:
                renamed[name] = self.named_sum(meaning.xreplace(renamed), of_s=False)
        return renamed

    def definitions_behind(self, formulas: Iterable[Expr]) -> list[Relation]:
        """The definitions that the formulas rest on, however indirectly, each after those that it uses."""
        wanted = {head for formula in formulas for head in _heads(formula)}
        found = []
        for name, meaning in reversed(self.definitions.items()):
            if head_of(name) in wanted:
                wanted |= _heads(meaning)
                found.append(Relation(name, meaning))
        return found[::-1]


def head_of(name: Expr) -> Expr:
    """The H1 of H1(s), or of H1 itself."""
    return name.args[0] if isinstance(name, applied) else name


def _heads(expr: Expr) -> set[Expr]:
    return set(expr.atoms(sp.Symbol))
