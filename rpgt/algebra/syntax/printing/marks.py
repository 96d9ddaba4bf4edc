"""What every printer needs to know of bars, primes and subscripts."""

from __future__ import annotations

import re
from typing import NamedTuple

from sympy import Expr

from rpgt.algebra.syntax.names import split
from rpgt.algebra.syntax.terms import Quantity, survival

MOST_PRIMES = 3
"""A higher derivative is written with its order in brackets."""


class _unbarred(survival):
    """A survival function whose capital letter means something else in the same formula."""


def capital_of(term: Expr) -> str | None:
    """The name to put under the bar of a survival function: F1 for the clock f1. None if there is none."""
    if type(term) is not survival:
        return None
    name = str(term.args[0])
    return name[0].upper() + name[1:] if re.fullmatch("[a-z]", split(name)[0]) else None


class NameParts(NamedTuple):
    """A symbol or a quantity, taken apart for typesetting."""

    stem: str
    subscripts: tuple[str, ...]
    primes: int
    via: tuple[str, ...] = ()
    tilde: bool = False

    @property
    def needs_commas(self) -> bool:
        """Papers write p₀₁, but a comma must part 1 from 10."""
        return any(len(subscript) > 1 for subscript in self.subscripts)


def name_parts(head: Expr) -> NameParts:
    if not isinstance(head, Quantity):
        stem, subscript, primes = split(str(head))
        return NameParts(stem, (subscript,) if subscript else (), primes)
    kind = head.kind
    return NameParts(kind.rstrip("'~"), head.states, kind.count("'"), head.via, "~" in kind)


def without_ambiguous_bars(expr: Expr) -> Expr:
    taken = {str(symbol) for symbol in expr.free_symbols}
    return expr.xreplace({s: _unbarred(*s.args) for s in expr.atoms(survival) if capital_of(s) in taken})
