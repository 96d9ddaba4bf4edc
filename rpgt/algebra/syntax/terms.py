"""The special terms that formulas may hold, beside numbers, symbols, exp and log."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy import Expr

TIME = sp.Symbol("t")


def assembled(kind: type[sp.Add] | type[sp.Mul], args: Sequence[Expr]) -> Expr:
    """The sum or product of exactly these commuting `args`, in this order.

    The public `kind(*args, evaluate=False)` checks and caches every argument, which takes three to four
    times as long, and a closed form may have many thousands of terms.
    """
    return kind._from_args(args, is_commutative=True)  # noqa: SLF001


class laplace(sp.Function):
    """`laplace(g, s)` is the transform g*(s) of a clock's density; `laplace(g, s, k)` its k-th derivative."""

    @classmethod
    def eval(cls, clock: Expr, s: Expr, order: Expr | None = None) -> Expr | None:
        if order == 0:
            return cls(clock, s)
        if s == 0 and order is None:
            return sp.S.One
        if s == 0 and order == 1:
            return -mean(clock)
        return None

    @property
    def order(self) -> int:
        return int(self.args[2]) if len(self.args) > 2 else 0

    def fdiff(self, argindex: int = 2) -> Expr:
        return laplace(self.args[0], self.args[1], self.order + 1) if argindex == 2 else sp.S.Zero


class mean(sp.Function):
    """`mean(g)` is the mean time of a clock."""


class density(sp.Function):
    """`density(g, t)`, written g(t), is the density of a clock."""


class survival(sp.Function):
    """`survival(g, t)` is the chance that a clock has not fired by time t."""


class Quantity(sp.Symbol):
    """A quantity of the method that belongs to states, such as p(0,1), mu(1), V(0,2) or P(3).

    `via` holds the non-regenerative states that papers print as a superscript.
    """

    __slots__ = ("kind", "states", "via")
    kind: str
    states: tuple[str, ...]
    via: tuple[str, ...]

    def __new__(cls, kind: str, states: tuple[str, ...], via: tuple[str, ...] = ()) -> Quantity:
        self: Quantity = sp.Symbol.__xnew__(cls, f"{kind}({','.join(states)})")
        self.kind, self.states, self.via = kind, states, via
        return self

    def __getnewargs_ex__(self) -> tuple[tuple[Any, ...], dict[str, Any]]:
        return (self.kind, self.states, self.via), {}

    def _hashable_content(self) -> tuple[Any, ...]:
        return (self.name, self.states, self.via)


def parameters_in(expr: Expr) -> set[sp.Symbol]:
    """The symbols of `expr` that stand for numbers: not clocks, nor the variable of an integral."""
    clocks = {term.args[0] for term in expr.atoms(laplace, mean, density, survival)}
    return set(expr.free_symbols) - clocks
