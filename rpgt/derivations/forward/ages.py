"""The transformed equations solved in the age x, from one fresh start of the clocks in a state i.

    P̄k(x,s) = P̄i(0,s)·exp(-s·x)·y_k(x)·(the survival functions of k's clocks)

With a the total of k's constant rates, y = exp(-a·x) in i itself, and a move from j adds to y_k(x)

    ∫ exp(-a·(x - u))·y_j(u)·(its rate or density at u)·(the dropped clocks' survival at u) du,  from 0 to x

which is elementary where the move is at a constant rate and drops no clock.
"""

from __future__ import annotations

from typing import NamedTuple

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.notation_terms import sum_in_order
from rpgt.algebra.syntax.terms import density, laplace, survival
from rpgt.derivations.forward.equations import exit_rate, real_moves
from rpgt.derivations.forward.symbols import Symbols
from rpgt.diagram.model import Model, Move
from rpgt.diagram.reachability import reach
from rpgt.errors import RpgtError, in_words
from rpgt.regenerative.kernel.span import forward_order

_MOST_TERMS = 24
"""A state has a term for each rate on the way to it, and nobody reads more than this many."""


class NoSolution(RpgtError):
    """The equations have no solution in closed form for general laws. The message is a clause."""


class Term(NamedTuple):
    """The function x^power/power! · exp(-rate·x) · rest."""

    rate: Expr
    power: int = 0
    rest: Expr = sp.S.One


Terms = dict[Term, Expr]
"""A function of x: the coefficient of each term."""


class Ages:
    """The functions y for a fresh start in one state. Raises NoSolution."""

    def __init__(self, model: Model, symbols: Symbols, start: int) -> None:
        self.model, self.symbols, self.start = model, symbols, start
        self.states = reach([start], lambda state: [move.target for move in self._onward(state)])
        order = forward_order({k: [move.target for move in self._onward(k)] for k in self.states})
        if order is None:
            names = in_words(model.names[k] for k in self.states)
            raise NoSolution(f"the system can circle among the states {names} while a clock runs on")
        self._y: dict[int, Terms] = {state: {} for state in order}
        self._y[start][Term(exit_rate(model, start))] = sp.S.One
        for state in order:
            self._y[state] = {term: sp.factor(c) for term, c in self._y[state].items()}
            if len(self._y[state]) > _MOST_TERMS:
                raise NoSolution(f"too many paths lead to state {model.names[state]} while a clock runs on")
            for move in self._onward(state):
                self._carry(move)

    def _onward(self, state: int) -> list[Move]:
        return [move for move in real_moves(self.model, state) if self.model.running_on(move)]

    def _carry(self, move: Move) -> None:
        clocks_in, later = self.model.clocks_in, self._y[move.target]
        dropped = tuple(clock for clock in clocks_in[move.source] if clock not in clocks_in[move.target])
        passing, rate = self._laws(dropped, move.clock), exit_rate(self.model, move.target)
        for term, c in self._y[move.source].items():
            for new, factor in self._convolved(term._replace(rest=term.rest * passing), rate).items():
                later[new] = later.get(new, 0) + c * move.weight * factor

    def _laws(self, clocks: tuple[str, ...], firing: str | None = None) -> Expr:
        """The density of the clock that fires, times the survival functions of the others."""
        x = self.symbols.x
        return sp.Mul(*((density if c == firing else survival)(sp.Symbol(c), x) for c in clocks))

    def _function(self, term: Term) -> Expr:
        x = self.symbols.x
        return x**term.power / sp.factorial(term.power) * sp.exp(-term.rate * x) * term.rest

    def _convolved(self, term: Term, rate: Expr) -> Terms:
        """The convolution of a term with exp(-rate·x)."""
        gap, n, x = sp.expand(rate - term.rate), term.power, self.symbols.x
        if term.rest == 1 and gap == 0:
            return {Term(rate, n + 1): sp.S.One}
        if term.rest == 1:
            found = {Term(term.rate, k): (-1) ** (n - k) / gap ** (n - k + 1) for k in range(n + 1)}
            return found | {Term(rate): (-1 / gap) ** (n + 1)}
        if gap == 0 and n == 0 and isinstance(term.rest, density):
            return {Term(rate, 0, 1 - survival(*term.rest.args)): sp.S.One}
        depth = len(term.rest.atoms(sp.Integral))
        if depth == len(self.symbols.earlier_ages):
            raise NoSolution("clocks that run together lead to integrals within integrals")
        u = self.symbols.earlier_ages[depth]
        body = sp.exp(-rate * (x - u)) * self._function(term).xreplace({x: u})
        apart = sum_in_order(
            sp.Integral(body, (u, 0, x))
        )  # printed in brackets, and not merged with an outer one
        return {Term(sp.S.Zero, 0, apart): sp.S.One}

    def profile(self, state: int) -> Expr:
        """P̄(x,s) in `state`, for each unit of P̄(0,s) in the starting state."""
        s = self.symbols.s
        terms = [c * self._function(term._replace(rate=s + term.rate)) for term, c in self._y[state].items()]
        return _factored(sp.Add(*terms)) * self._laws(self.model.clocks_in[state])

    def integral(self, state: int, s: Expr, firing: str | None = None) -> Expr:
        """∫ profile dx; or ∫ μ(x)·profile dx, for the clock that is `firing`. `s` may be 0."""
        terms = [c * self._integral(term, state, s, firing) for term, c in self._y[state].items()]
        return _factored(sp.Add(*terms))

    def _integral(self, term: Term, state: int, s: Expr, firing: str | None) -> Expr:
        clocks = self.model.clocks_in[state]
        if len(clocks) > 1 or term.rest != 1:
            return self.symbols.named_integral(self._function(term) * self._laws(clocks, firing), s)
        g, a = sp.Symbol(clocks[0]), s + term.rate

        def fired(k: int) -> Expr:
            return (-1) ** k * laplace(g, a, k) / sp.factorial(k)

        if firing:
            return fired(term.power)
        if a == 0:
            return self.symbols.mean(clocks[0])
        waiting = (1 - fired(0)) / a if s == 0 else self.symbols.waiting(clocks[0], a)
        for k in range(1, term.power + 1):
            waiting = (waiting - fired(k)) / a
        return waiting


def _factored(total: Expr) -> Expr:
    """A sum with the coefficient that its terms share taken out in front."""
    functions = total.atoms(sp.Function, sp.Integral)
    masks = {function: sp.Dummy() for function in sorted(functions, key=str)}
    factored = sp.factor_terms(total.xreplace(masks))
    return factored.xreplace({mask: function for function, mask in masks.items()})
