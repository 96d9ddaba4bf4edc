"""A period in which one clock g runs, perhaps across several states: its *span*.

The exponential moves that keep g running form a generator Q (the others leak). The state in which g
fires is g*(-Q) and the mean times are D(-Q), where D(s) = (1 - g*(s))/s. For a span of n states:

    by resolvent    a phase-type law, circuits or not; one solve, of at most n³/3 steps, serves all phases
    by series       no circuits; divided differences of g* and D, with derivatives where rates are equal
    by recurrence   the same for a long span, each row of the matrix from those of the next states
    by matrix       circuits and any other law; numbers only
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from sympy import Expr

from rpgt.errors import RpgtError, in_words
from rpgt.regenerative.graph import RegenerativeGraph
from rpgt.regenerative.kernel.quadrature import ModelBalls
from rpgt.regenerative.kernel.series import Series, SeriesCalculus, add_term
from rpgt.regenerative.kernel.span import forward_order
from rpgt.regenerative.reduction import Reduction, Weights, accumulate

_RESOLVENT_PHASES = 50
"""The resolvent takes a pass for each phase, and the series none, so past this the series is preferred."""
_SHORT_SPAN = 6
"""The series starts afresh for each period. Past this many states, the recurrence's shared rows pay."""

Arrows = dict[int, Weights]
"""The entries of Q off its diagonal, by row."""


class NoClosedForm(RpgtError):
    """There are numbers for this, but no formula."""


class Rows(NamedTuple):
    """The rows of g*(-Q) and D(-Q) for the state in which a period starts."""

    fired: Weights
    """The chance that the clock fires in each state of the span."""
    time: Weights
    """The mean time in each."""


class OneClock:
    """Solves the periods with one clock. `exit_rate(i)` is -Q(i,i), with the `discount` included."""

    def __init__(
        self,
        layout: RegenerativeGraph,
        calculus: SeriesCalculus,
        exit_rate: Callable[[int], Expr],
        discount: Expr,
    ) -> None:
        self.layout = layout
        self.calculus = calculus
        self.model, self.arithmetic = calculus.model, calculus.arithmetic
        self.exit_rate = exit_rate
        self.discount = discount
        self._rows: dict[tuple[str, int], Rows] = {}

    def solve(self, clock: str, start: int) -> Rows:
        """Raises NoClosedForm where a formula is wanted and there are only numbers."""
        span = self.layout.spans[start]
        if len(span) > _SHORT_SPAN and (clock, start) in self._rows:  # found on the way to an earlier row
            return self._rows[clock, start]
        arrows, leaks = self._generator(span)
        order = forward_order(arrows)
        erlangs = self.model.laws[clock].erlangs()
        if erlangs:
            _, phases, _ = erlangs[-1]
            if phases <= _RESOLVENT_PHASES or order is None:
                return self._by_resolvent(erlangs, arrows, leaks, start)
        if order is not None:
            if len(order) > _SHORT_SPAN:
                return self._by_recurrence(clock, arrows, order)
            return self._by_series(clock, arrows, order)
        if isinstance(self.arithmetic, ModelBalls):
            return Rows(*self.arithmetic.by_matrix(clock, arrows, leaks))
        raise NoClosedForm(
            f"while {clock} runs, the system can circle among the states "
            f"{in_words(self.model.names[s] for s in span)}, so only a phase-type law gives a formula."
        )

    def _generator(self, span: list[int]) -> tuple[Arrows, Weights]:
        """Q, as the rates between the states of the span and the rate of leaving it from each."""
        arithmetic = self.arithmetic
        arrows: Arrows = {state: {} for state in span}
        leaks = {state: arithmetic(self.discount) for state in span}
        for state in span:
            row = arrows[state]
            for move in self.model.moves_from[state]:
                if move.clock:
                    continue
                if not self.layout.continues(move):
                    leaks[state] = leaks[state] + arithmetic(move.weight)
                elif move.target != state:
                    row[move.target] = row.get(move.target, arithmetic(0)) + arithmetic(move.weight)
        return arrows, leaks

    def _by_resolvent(
        self, erlangs: list[tuple[Expr, int, Expr]], arrows: Arrows, leaks: Weights, start: int
    ) -> Rows:
        """A phase of rate r spends the times (r - Q)⁻¹, and hands r times those to the next phase."""
        arithmetic = self.arithmetic
        fired = dict.fromkeys(arrows, arithmetic(0))
        time = dict.fromkeys(arrows, arithmetic(0))
        for weight, phases, rate in erlangs:
            phase_leaks = {state: leak + arithmetic(rate) for state, leak in leaks.items()}
            one_phase = Reduction(arrows, phase_leaks, start, arithmetic)
            present = {start: arithmetic(weight)}
            for _ in range(phases):
                spent = one_phase.occupancy(present)
                time = {state: time[state] + spent[state] for state in time}
                present = {state: spent[state] * arithmetic(rate) for state in spent}
            fired = {state: fired[state] + present[state] for state in fired}
        return Rows(fired, time)

    def _by_series(self, clock: str, arrows: Arrows, order: list[int]) -> Rows:
        """Each entry of exp(Qt) is the flow into its state, convolved with the stay there."""
        rows = Rows({}, {})
        arriving: dict[int, Series] = {state: {} for state in order}
        for state in order:
            rate = self.exit_rate(state)
            if state == order[0]:
                present = {(rate, 0): self.arithmetic(1)}
            else:
                present = self.calculus.convolved(arriving[state], rate)
            rows.fired[state], rows.time[state] = self.calculus.integrals(clock, present)
            for target, weight in arrows[state].items():
                if target in arriving:
                    for key, c in present.items():
                        add_term(arriving[target], key, c * weight)
        return rows

    def _by_recurrence(self, clock: str, arrows: Arrows, order: list[int]) -> Rows:
        """Parlett's recurrence, last state first. It divides by gaps, so equal rates need the series."""
        rates = {state: self.exit_rate(state) for state in order}
        for i in reversed(order):
            if (clock, i) in self._rows:
                continue
            following = {k: self._rows[clock, k] for k in arrows[i]}
            ahead = {i}.union(*(rows.fired for rows in following.values()))
            states = [state for state in order if state in ahead]
            last_equal = max(k for k, state in enumerate(states) if rates[state] is rates[i])
            rows = self._by_series(clock, arrows, states[: last_equal + 1])
            self._complete(rows.fired, {k: row.fired for k, row in following.items()}, arrows, states)
            self._complete(rows.time, {k: row.time for k, row in following.items()}, arrows, states)
            self._rows[clock, i] = rows
        return self._rows[clock, order[0]]

    def _complete(self, row: Weights, following: Arrows, arrows: Arrows, states: list[int]) -> None:
        """Fill in the row of F = f(Q) for i = states[0], given the rows `following` it.

        F commutes with Q, so with a the exit rates and the sums taken off the diagonal of Q,

            F(i,j) = (Σ Q(i,k)·F(k,j) - Σ F(i,k)·Q(k,j)) / (a(i) - a(j))
        """
        arithmetic, i = self.arithmetic, states[0]
        sums = dict.fromkeys(states, arithmetic(0))
        for k, weight in arrows[i].items():
            for j, entry in following[k].items():
                accumulate(sums, j, weight * entry)
        for j in states:
            if j not in row:
                row[j] = sums[j] / (arithmetic(self.exit_rate(i)) - arithmetic(self.exit_rate(j)))
            for later, weight in arrows[j].items():
                sums[later] = sums[later] - row[j] * weight
