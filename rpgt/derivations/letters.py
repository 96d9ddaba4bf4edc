"""Chooses the letters of the method's quantities, so that none is printed like a symbol of the user's.

A repair rate μ₁ and the sojourn time μ₁ would look alike, so the sojourn times then become τ₁ and so on.
A report also writes p₀₁ for the states S0 and S1.
JSON always says mu(1).
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import count

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.names import canonical, split
from rpgt.algebra.syntax.terms import Quantity
from rpgt.diagram.model import Model
from rpgt.diagram.symbols import parameter_symbols

_STAND_INS = {
    "mu": ("tau", "psi", "nu", "xi"),
    "eta": ("zeta", "chi", "kappa"),
    "p": ("rho", "u", "r"),
    "V": ("U", "W", "Y"),
    "L": ("C", "Lambda", "O"),
    "m": ("d", "y", "z"),
    "n": ("c", "v", "w"),
    "pi": ("omega", "phi", "sigma"),
    "P": ("X", "H", "J"),
}
"""For each usual letter, those to try in its place."""
_STAND_INS_IN_REPORTS = {
    "q": ("k", "kappa", "u"),
    "Q": ("Omega", "Xi", "Y"),
    "phi": ("psi", "chi", "Phi"),
    "delta": ("epsilon", "kappa", "nu"),
}
_SPARE = ("Psi", "Omega", "Xi", "Upsilon", "Lambda", "Phi", "Y", "J", "X", "U", "O")
"""For any other letter that is taken, such as the R, M, W, A and B of the functions of time."""
_OF_FUNCTIONS = ("q", "Q", "R", "phi", "A", "M", "B", "W", "C")
_WITH_TWO_SUBSCRIPTS = ("p", "V", "m", "n")
_CURVES = {"reliability": ("R", "S", "Rel"), "point_availability": ("A", "Av")}


class Letters:
    """The letters for one diagram, which is given as it was typed."""

    def __init__(self, model: Model, short_states: bool = False) -> None:
        names = [*map(str, parameter_symbols(model)), *model.laws, *model.counts, *model.measures]
        names += [clock.capitalize() for clock in model.laws]  # as in the survival function of g
        self._theirs = [split(canonical(name))[:2] for name in names]
        self._clocks = set(model.laws)
        self._subscripts = subscripts_of(model) if short_states else {}
        self._stand_ins: dict[str, str] = {}
        self.changed = {
            usual: self._stand_in(usual)
            for usual in _STAND_INS
            if self._is_taken(usual, 2 if usual in _WITH_TWO_SUBSCRIPTS else 1)
        }
        """The letter that stands in for each usual one of RPGT that is taken."""
        for usual in _OF_FUNCTIONS:  # in a fixed order, so that a reader of the report finds the same ones
            if self._is_taken(usual, 2 if usual in ("q", "Q") else 1):
                self._stand_in(usual)

    def usual_for(self, letter: str) -> list[str]:
        """The usual letters that a printed `letter` may be: any for which it stands in, and then itself."""
        return [*(usual for usual, stand_in in self._stand_ins.items() if stand_in == letter), letter]

    def _is_taken(self, letter: str, subscripts: int) -> bool:
        """A bare μ is not like μ₁, and p₁ is not like p₀₁."""
        return any(stem == letter and len(theirs) >= subscripts for stem, theirs in self._theirs)

    def _stand_in(self, usual: str) -> str:
        if usual not in self._stand_ins:
            taken = {stem for stem, _ in self._theirs} | set(self._stand_ins.values())
            letters = (_STAND_INS | _STAND_INS_IN_REPORTS).get(usual, _SPARE)
            self._stand_ins[usual] = _first_free(letters, taken)
        return self._stand_ins[usual]

    def symbol(self, symbol: Expr) -> Expr:
        if not isinstance(symbol, Quantity):
            return symbol
        usual = symbol.kind.rstrip("'~")
        is_taken = usual in self.changed or self._is_taken(usual, min(2, len(symbol.states)))
        letter = self._stand_in(usual) if is_taken else usual
        states, via = (
            tuple(self._subscripts.get(name, name) for name in names) for names in (symbol.states, symbol.via)
        )
        return Quantity(letter + symbol.kind.removeprefix(usual), states, via)

    def curve(self, name: str) -> Expr:
        """The R of R(t) or the A of A(t), unless a clock has that name."""
        return sp.Symbol(_first_free(_CURVES[name], self._clocks))


def subscripts_of(model: Model) -> dict[str, str]:
    """How each state is written as a subscript: 3 for S3 or S_3, unless two states would then be alike."""
    short = {name: re.sub(r"^[Ss]_?(?=[0-9]+$)", "", name) for name in model.names}
    return short if len(set(short.values())) == len(short) else {name: name for name in short}


def _first_free(letters: tuple[str, ...], taken: set[str]) -> str:
    def candidates() -> Iterator[str]:
        yield from letters
        for length in count(2):
            yield letters[0][0] * length

    return next(letter for letter in candidates() if letter not in taken)
