"""Terms that a derivation prints and nobody evaluates: functions of time, convolutions, limits, matrices.

They add, multiply and divide like any sympy expression. A `head` is a `Quantity` or a symbol.

>>> import sympy as sp
>>> from rpgt.algebra.syntax.printing import to_unicode
>>> from rpgt.algebra.syntax.terms import TIME, Quantity
>>> q, A = Quantity("q", ("0", "1")), Quantity("A", ("1",))
>>> to_unicode(convolution(applied(q, TIME), applied(A, TIME)))
'q₀₁(t) © A₁(t)'
>>> s = sp.Symbol("s")
>>> to_unicode(limit(s * starred(A, s), s, 0))
'lim[s→0] s·A₁*(s)'
"""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp
from sympy import Expr


class NotationTerm(sp.Function):
    """Any term of this module."""

    def _eval_evalf(self, prec: int) -> None:
        """It has no value, even where mpmath has a function of its name."""


class applied(NotationTerm):
    """`applied(head, x, t)` is head(x, t)."""

    stars = 0


class starred(applied):
    """`starred(head, s)` is head*(s), a Laplace transform."""

    stars = 1


class double_starred(applied):
    """`double_starred(head, s)` is head**(s), a Laplace-Stieltjes transform."""

    stars = 2


class barred(applied):
    """`barred(head, s)` is head(s) with a bar on its letter, as the Markov school writes a transform."""


class convolution(NotationTerm):
    """`convolution(f, g, ...)` is f © g © ..."""

    sign = "©"


class stieltjes(convolution):
    """`stieltjes(F, G, ...)` is F Ⓢ G Ⓢ ..."""

    sign = "Ⓢ"


class derivative(NotationTerm):
    """`derivative(f, t)` is d/dt f. `derivative(1, t)` is the bare operator, as in (d/dt + λ) P(t)."""


class partial(derivative):
    """`partial(f, x)` is ∂/∂x f. `partial(1, x)` is the bare operator."""


class limit(NotationTerm):
    """`limit(f, s, 0)` is the limit of f as s tends to 0."""


class matrix(NotationTerm):
    """`matrix(columns, *entries)`, with the entries row by row. `matrix.of(rows)` makes one."""

    @classmethod
    def of(cls, rows: Sequence[Sequence[Expr | int]]) -> Expr:
        return cls(len(rows[0]), *(entry for row in rows for entry in row))

    @property
    def rows(self) -> list[tuple[Expr, ...]]:
        columns, entries = int(self.args[0]), self.args[1:]
        return [entries[start : start + columns] for start in range(0, len(entries), columns)]


class equality(NotationTerm):
    """`equality(a, b, ...)` is a = b = ..., as one formula in a table or a sentence."""


class sum_in_order(NotationTerm):
    """`sum_in_order(a, b, ...)` is a + b + ..., neither sorted nor collected."""

    @classmethod
    def of(cls, terms: Sequence[Expr]) -> Expr:
        """Of any number of terms: one is itself, and none is 0."""
        return cls(*terms) if len(terms) > 1 else sp.Add(*terms)


class product_in_order(NotationTerm):
    """`product_in_order(a, b, ...)` is a b ..., neither sorted nor collected."""
