"""What a line of a manuscript is read as."""

from __future__ import annotations

from typing import NamedTuple

import sympy as sp
from sympy import Expr


class Local(sp.Symbol):
    """A name of the author's own, such as N1 or D. B(s) is `applied(Local("B"), s)`.

    It equals no parameter and no measure, whatever its name.
    """

    __slots__ = ()


class Unread(NamedTuple):
    """A side of an equation that could not be read."""

    text: str
    reason: str


class Chain(NamedTuple):
    """One equation, a = b = c. The first side is Unread with no text if the line starts with "="."""

    text: str
    sides: tuple[Expr | Unread, ...]
    texts: tuple[str, ...] = ()
    """Each side in plain spelling. A number keeps its printed digits, as in 1.20e-5."""
