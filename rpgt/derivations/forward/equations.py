"""The forward equations of a diagram whose clocks share one age x.

With a the total of a state's constant rates, and μ the hazard of each of its clocks:

    no clock    (d/dt + a) P(t) = the flow in
    clocks      (∂/∂t + ∂/∂x + a + Σμ(x)) P(x,t) = the flow in on which a clock runs on, at age x
                P(0,t) = the flow in on which every clock is fresh

A move carries its rate times P, or its branch probability times μ(x)·P(x,t).
"""

from __future__ import annotations

from dataclasses import replace

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.notation_terms import (
    applied,
    barred,
    derivative,
    matrix,
    partial,
    product_in_order,
    sum_in_order,
)
from rpgt.algebra.syntax.terms import TIME
from rpgt.derivations.forward.symbols import IMPULSE, Relation, Symbols
from rpgt.diagram.model import Model, Move


def with_failures_absorbing(model: Model) -> Model:
    return replace(model, moves=tuple(move for move in model.moves if move.source not in model.failed))


def real_moves(model: Model, state: int) -> list[Move]:
    """The moves from a state, less any loop at a constant rate that restarts no clock."""
    restarts = bool(model.clocks_in[state]) and model.states[state].regenerative
    return [move for move in model.moves_from[state] if move.clock or move.target != state or restarts]


def exit_rate(model: Model, state: int) -> Expr:
    """The total of a state's constant rates."""
    return sp.Add(*(move.weight for move in real_moves(model, state) if not move.clock))


class ForwardEquations:
    """The true equations of a model, by state. Its clocks must share one age (`why_rpgt_fails` is None).

    Attributes
    ----------
    forward : dict
        The differential equation of each state.
    boundary : dict
        The condition at x = 0 of each state that has a clock.
    """

    def __init__(self, model: Model, symbols: Symbols, letter: str = "P") -> None:
        self.model, self.symbols, self.letter = model, symbols, letter
        self._moves_into: list[list[Move]] = [[] for _ in model.states]
        for state in range(len(model.states)):
            for move in real_moves(model, state):
                self._moves_into[move.target].append(move)
        self.forward = {state: self._forward(state) for state in range(len(model.states))}
        self.boundary = {state: self._boundary(state) for state in self.forward if model.clocks_in[state]}

    def _probability(self, state: int) -> Expr:
        head = self.symbols.of_state(state, self.letter)
        return applied(head, self.symbols.x, TIME) if self.model.clocks_in[state] else applied(head, TIME)

    def _flow_at_age(self, move: Move) -> Expr:
        return _weighted(move, self._firing(move) if move.clock else self._probability(move.source))

    def _firing(self, move: Move) -> Expr:
        return product_in_order(self.symbols.hazard(str(move.clock)), self._probability(move.source))

    def _whole_flow(self, move: Move) -> Expr:
        if not move.clock:
            return move.weight * applied(self.symbols.of_state(move.source, self.letter), TIME)
        return _weighted(move, sp.Integral(self._firing(move), (self.symbols.x, 0, sp.oo)))

    def _forward(self, state: int) -> Relation:
        clocks, moves = self.model.clocks_in[state], self._moves_into[state]
        if clocks:
            operator = [partial(1, TIME), partial(1, self.symbols.x)]
            inflow = [self._flow_at_age(move) for move in moves if self.model.running_on(move)]
        else:
            operator = [derivative(1, TIME)]
            inflow = [self._whole_flow(move) for move in moves]
        rates = [move.weight for move in real_moves(self.model, state) if not move.clock]
        total = sp.Add(*rates)
        if any(term.could_extract_minus_sign() for term in sp.Add.make_args(sp.expand(total))):
            operator += [product_in_order(rate) for rate in rates]  # so that (1 - p) stays in its brackets
        elif rates:
            operator.append(total)
        operator += map(self.symbols.hazard, clocks)
        return Relation(
            product_in_order(sum_in_order.of(operator), self._probability(state)), sum_in_order.of(inflow)
        )

    def _boundary(self, state: int) -> Relation:
        inflow = [self._whole_flow(m) for m in self._moves_into[state] if not self.model.running_on(m)]
        if state == self.model.initial:
            inflow.insert(0, IMPULSE)
        return Relation(applied(self.symbols.of_state(state, self.letter), 0, TIME), sum_in_order.of(inflow))

    def initial_conditions(self) -> list[Relation]:
        return [
            Relation(
                applied(self.symbols.of_state(state, self.letter), 0),
                sp.S.One if state == self.model.initial else sp.S.Zero,
            )
            for state in self.forward
        ]

    def transformed(self, relation: Relation) -> Relation:
        """The Laplace transform of a forward equation or a boundary condition, term by term."""
        left, right = (self._transform(side) for side in relation)
        start = applied(self.symbols.of_state(self.model.initial, self.letter), TIME)
        if relation.left.has(derivative) and relation.left.has(start):  # d/dt P becomes s·P̄ - P(0)
            terms = right.args if isinstance(right, sum_in_order) else [right]
            right = sum_in_order.of([sp.S.One, *(term for term in terms if term != 0)])
        return Relation(left, right)

    def _transform(self, expr: Expr) -> Expr:
        s = self.symbols.s
        new = {f: barred(*f.args[:-1], s) for f in expr.atoms(applied) if f.args[-1] == TIME}
        return expr.xreplace(new | {IMPULSE: sp.S.One, derivative(1, TIME): s, partial(1, TIME): s})


def _weighted(move: Move, flow: Expr) -> Expr:
    return flow if move.weight == 1 else product_in_order(move.weight, flow)


def generator(model: Model, states: list[int]) -> list[list[Expr]]:
    """For rates only: the rate from each of `states` (the rows) to each, less the total on the diagonal."""

    def entry(i: int, j: int) -> Expr:
        if i == j:
            total = exit_rate(model, i)
            return sp.Mul(-1, total, evaluate=False) if total.is_Add else -total
        return sp.Add(*(move.weight for move in model.moves_from[i] if move.target == j))

    return [[entry(i, j) for j in states] for i in states]


def rows_times(square: Expr, entries: list[Expr]) -> list[Expr]:
    """The entries of the product of a `matrix` and a column."""
    assert isinstance(square, matrix)
    return [sum_in_order(*(a * b for a, b in zip(row, entries, strict=True))) for row in square.rows]
