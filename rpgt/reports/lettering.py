"""Chooses the letters of the method's quantities, so that none is printed like a symbol of the user's.

A repair rate μ₁ and the sojourn time μ₁ would look alike, so the sojourn times then become τ₁ and so on.
Only what is printed changes: claims and JSON always say mu(1).
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import count

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.names import canonical, split
from rpgt.algebra.syntax.terms import Quantity
from rpgt.diagram.model import Model
from rpgt.diagram.parse import parameter_symbols
from rpgt.documents.document import Block, Table
from rpgt.documents.rewriting import in_block, in_table

_STAND_INS = {
    "mu": ("tau", "psi", "nu", "xi"),
    "eta": ("zeta", "chi", "kappa"),
    "p": ("rho", "u", "r"),
    "V": ("U", "W", "Y"),
    "L": ("C", "K", "Z"),
    "m": ("d", "y", "z"),
    "n": ("c", "v", "w"),
    "pi": ("omega", "phi", "sigma"),
    "P": ("X", "H", "J"),
}
"""For each usual letter, those to try in its place."""
_WITH_TWO_SUBSCRIPTS = ("p", "V", "m", "n")
_CURVES = {"reliability": ("R", "S", "Rel"), "point_availability": ("A", "Av")}


class Lettering:
    """The letters for one diagram, which is given as it was typed."""

    def __init__(self, model: Model) -> None:
        names = [*map(str, parameter_symbols(model)), *model.laws, *model.counts, *model.measures]
        self._theirs = [split(canonical(name))[:2] for name in names]
        self._clocks = set(model.laws)
        self.changed: dict[str, str] = {}
        """The letter that stands in for each usual one that is taken."""
        for usual, stand_ins in _STAND_INS.items():
            if self._is_taken(usual):
                self.changed[usual] = _first_free(stand_ins, {stem for stem, _ in self._theirs})

    def _is_taken(self, letter: str) -> bool:
        """A bare μ is not like μ₁, and p₁ is not like p₀₁."""
        shortest = 2 if letter in _WITH_TWO_SUBSCRIPTS else 1
        return any(stem == letter and len(subscript) >= shortest for stem, subscript in self._theirs)

    def symbol(self, symbol: Expr) -> Expr:
        if not isinstance(symbol, Quantity):
            return symbol
        letter = symbol.kind.rstrip("'~")
        kind = self.changed.get(letter, letter) + symbol.kind.removeprefix(letter)
        return Quantity(kind, symbol.states, symbol.via)

    def curve(self, name: str) -> Expr:
        """The R of R(t) or the A of A(t), unless a clock has that name."""
        return sp.Symbol(_first_free(_CURVES[name], self._clocks))

    def blocks(self, blocks: Iterable[Block]) -> list[Block]:
        return [in_block(block, self.symbol) for block in blocks] if self.changed else list(blocks)

    def table(self, table: Table) -> Table:
        return in_table(table, self.symbol) if self.changed else table


def _first_free(letters: tuple[str, ...], taken: set[str]) -> str:
    def candidates() -> Iterator[str]:
        yield from letters
        for length in count(2):
            yield letters[0][0] * length

    return next(letter for letter in candidates() if letter not in taken)
