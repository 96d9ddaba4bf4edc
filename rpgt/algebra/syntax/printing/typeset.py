"""Where the parts of a formula stand when it is typeset, whatever the markup."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.printing.journal import Journal
from rpgt.algebra.syntax.printing.marks import MOST_PRIMES, name_parts
from rpgt.algebra.syntax.terms import Quantity


class Typeset(Journal, ABC):
    """Builds up fractions, scripts and accents. A subclass supplies the markup for each."""

    slash: str
    star: str
    prime: str

    @abstractmethod
    def word(self, word: str) -> str:
        """A stem, a subscript or a state's name. Whatever it holds stays text."""

    @abstractmethod
    def scripts(self, base: str, below: str, above: str) -> str:
        """Either script may be empty."""

    @abstractmethod
    def stacked(self, top: str, bottom: str) -> str:
        """A built-up fraction."""

    @abstractmethod
    def with_bar(self, letter: str) -> str: ...

    @abstractmethod
    def with_tilde(self, letter: str) -> str: ...

    def fraction(self, above: list[Expr], below: list[Expr]) -> str:
        if not self.in_exponent:
            return self.stacked(self._side(above), self._side(below))
        bottom = self.product(below)
        return self.product(above) + self.slash + (self.bracket(bottom) if len(below) > 1 else bottom)

    def _side(self, factors: list[Expr]) -> str:
        return self(factors[0]) if len(factors) == 1 else self.product(factors)

    def exponent(self, expr: Expr) -> str:
        """With slashes for its fractions, as an exponent and the argument of Γ are printed."""
        raised = copy.copy(self)
        raised.in_exponent = True
        return raised(expr)

    def arguments(self, function: str, args: list[Expr]) -> str:
        return self.comma.join(map(self.exponent if function == "Gamma" else self, args))

    def symbol(self, name: str) -> str:
        return self.marked(sp.Symbol(name))

    def quantity(self, quantity: Quantity) -> str:
        return self.marked(quantity)

    def marked(self, head: Expr, stars: int = 0, bar: bool = False) -> str:
        name, comma = name_parts(head), self.comma.strip()
        letter = self.word(name.stem)
        if name.tilde:
            letter = self.with_tilde(letter)
        if bar:
            letter = self.with_bar(letter)
        above = self.bracket(comma.join(map(self.word, name.via))) if name.via else ""
        above += self.star * stars + self.prime * name.primes
        below = (comma if name.needs_commas else "").join(map(self.word, name.subscripts))
        return self.scripts(letter, below, above)

    def transform_marks(self, order: int) -> str:
        """The superscript of a transform that is differentiated `order` times."""
        return self.star + (
            self.prime * order if order <= MOST_PRIMES else self.bracket(self.word(str(order)))
        )
