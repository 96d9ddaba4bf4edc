"""What happens between two regeneration points: p(i,j), and the mean time in each state.

While one clock g runs, the exponential moves that keep it running form a generator Q (the others
leak). The state in which g fires is g*(-Q) and the mean times are D(-Q), D(s) = (1 - g*(s))/s.
Without circuits, each entry of exp(Qt) is a sum of terms c·t^k·exp(-a·t)/k!, and integrating it
term by term gives the divided differences of g* and D, with derivatives where two rates are equal.
A phase-type law needs only the resolvent of Q, circuits or not.
"""

from __future__ import annotations

import graphlib
import math
from collections.abc import Hashable
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Arithmetic, Number
from rpgt.algebra.syntax.printing import in_grammar
from rpgt.algebra.syntax.terms import TIME, density, survival
from rpgt.diagram.model import Model
from rpgt.errors import RpgtError, listing
from rpgt.regenerative.graph import RegenerativeGraph
from rpgt.regenerative.kernel.quadrature import ModelBalls
from rpgt.regenerative.kernel.transforms import firing, mean_time
from rpgt.regenerative.reduction import Reduction, Weights

Series = dict[tuple[Expr, int], Number]
"""A function of time: the coefficient of t^k·exp(-a·t)/k! under the key (a, k)."""
_RESOLVENT_PHASES = 50
_SHORT_SPAN = 6


class NoClosedForm(RpgtError):
    """There are numbers for this, but no formula."""


class Period(NamedTuple):
    """The period from one regenerative state. Every entry is to be divided by `scale`."""

    ends: Weights
    """The chance of ending in each state."""
    time: Weights
    """The mean time in each state."""
    fires: dict[tuple[int, str | None], Number]
    """The chance that a clock fires in a state."""
    scale: Number


class Kernel:
    """The periods of a layout in one number system.

    With a `discount` s, every state also leaks at rate s, which turns chances and mean times into
    the Laplace transforms of their densities.
    """

    def __init__(
        self, model: Model, layout: RegenerativeGraph, arithmetic: Arithmetic, discount: Expr = sp.S.Zero
    ) -> None:
        self.layout, self.model, self.arithmetic, self.discount = layout, model, arithmetic, discount
        self._periods: dict[int, Period] = {}
        self._rates: dict[Hashable, Expr] = {0: sp.S.Zero}
        self._exits: dict[int, Expr] = {}
        self._rows: dict[tuple[str, int], tuple[Weights, Weights]] = {}
        self._gaps: dict[tuple[Expr, Expr], Number] = {}
        self._firings: dict[tuple[str, Expr, int], Number] = {}
        self._waits: dict[tuple[str, Expr], list[Number]] = {}
        self._p: dict[tuple[int, int], Number] = {}

    def p(self, i: int, j: int) -> Number:
        if (i, j) not in self._p:
            period = self.period(i)
            self._p[i, j] = period.ends[j] / period.scale
        return self._p[i, j]

    def mean_sojourn(self, state: int) -> Number:
        """mu: the mean stay in a freshly entered state, up to the first move out of it."""
        if len(self.layout.spans[state]) > 1:
            return self._waiting(self.model.clocks_in[state][0], self._exit_rate(state), 0)
        period = self.period(state)
        return period.time[state] / period.scale

    def period(self, start: int) -> Period:
        if start not in self._periods:
            self._periods[start] = self._period(start)
        return self._periods[start]

    def _period(self, start: int) -> Period:
        arithmetic, clocks = self.arithmetic, self.model.clocks_in[start]
        fires: dict[tuple[int, str | None], Number] = {}
        if not clocks:
            moves = self.model.moves_from[start]
            time = {start: arithmetic(1)}
            scale = (
                arithmetic.sum([*(arithmetic(move.weight) for move in moves), arithmetic(self.discount)])
                if moves or self.discount
                else arithmetic(1)
            )
        elif len(clocks) == 1:
            fired, time = self._one_clock(clocks[0], self.layout.spans[start])
            fires, scale = {(state, clocks[0]): chance for state, chance in fired.items()}, arithmetic(1)
        else:
            won, stay = self._race(start, clocks)
            fires, time, scale = (
                {(start, clock): chance for clock, chance in won.items()},
                {start: stay},
                arithmetic(1),
            )
        ends: Weights = {}
        for state in time:
            for move in self.model.moves_from[state]:
                if not (clocks and self.layout.continues(move)):
                    flow = (fires[state, move.clock] if move.clock else time[state]) * arithmetic(move.weight)
                    ends[move.target] = ends[move.target] + flow if move.target in ends else flow
        return Period(ends, time, fires, scale)

    def _rate(self, expr: Expr) -> Expr:
        """One representative of all the rates that are equal to `expr`."""
        return self._rates.setdefault(self.arithmetic.key(expr), expr)

    def _exit_rate(self, state: int) -> Expr:
        if state not in self._exits:
            moves = (m for m in self.model.moves_from[state] if not m.clock)
            rates = (m.weight for m in moves if not (m.target == state and self.layout.continues(m)))
            self._exits[state] = self._rate(sp.Add(self.discount, *rates))
        return self._exits[state]

    def _firing(self, clock: str, a: Expr, k: int) -> Number:
        if (clock, a, k) not in self._firings:
            self._firings[clock, a, k] = self.arithmetic(firing(clock, self.model.laws[clock], a, k))
        return self._firings[clock, a, k]

    def _waiting(self, clock: str, a: Expr, k: int) -> Number:
        if a == 0 or self.model.laws[clock].is_instant:
            return self.arithmetic(mean_time(clock, self.model.laws[clock]))
        waits = self._waits.setdefault((clock, a), [self.arithmetic(1)])
        while len(waits) < k + 2:
            waits.append((waits[-1] - self._firing(clock, a, len(waits) - 1)) / self.arithmetic(a))
        return waits[k + 1]

    def _integrals(self, clock: str, series: Series) -> tuple[Number, Number]:
        """A series integrated against the clock's distribution, and against its survival function."""
        return (
            self.arithmetic.sum(c * self._firing(clock, a, k) for (a, k), c in series.items()),
            self.arithmetic.sum(c * self._waiting(clock, a, k) for (a, k), c in series.items()),
        )

    def _one_clock(self, clock: str, span: list[int]) -> tuple[Weights, Weights]:
        """The chance that the clock fires in each state of the span, and the mean time in each."""
        arithmetic = self.arithmetic
        arrows: dict[int, Weights] = {state: {} for state in span}
        leaks = {state: arithmetic(self.discount) for state in span}
        for state in span:
            for move in self.model.moves_from[state]:
                if not move.clock and not self.layout.continues(move):
                    leaks[state] = leaks[state] + arithmetic(move.weight)
                elif not move.clock and move.target != state:
                    arrows[state][move.target] = arrows[state].get(move.target, arithmetic(0)) + arithmetic(
                        move.weight
                    )
        try:
            order = list(graphlib.TopologicalSorter(arrows).static_order())[::-1]
        except graphlib.CycleError:
            order = []
        erlangs = self.model.laws[clock].erlangs()
        if erlangs and (erlangs[-1][1] <= _RESOLVENT_PHASES or not order):
            return self._by_resolvent(erlangs, arrows, leaks, span[0])
        if len(order) > _SHORT_SPAN:
            return self._by_recurrence(clock, arrows, order)
        if order:
            return self._by_series(clock, arrows, order)
        if isinstance(arithmetic, ModelBalls):
            return arithmetic.by_matrix(clock, arrows, leaks)
        raise NoClosedForm(
            f"while {clock} runs, the system can circle among the states "
            f"{listing(self.model.names[s] for s in span)}, so only a phase-type law gives a formula."
        )

    def _by_resolvent(
        self, erlangs: list[tuple[Expr, int, Expr]], arrows: dict[int, Weights], leaks: Weights, start: int
    ) -> tuple[Weights, Weights]:
        arithmetic = self.arithmetic
        fired, time = dict.fromkeys(arrows, arithmetic(0)), dict.fromkeys(arrows, arithmetic(0))
        for weight, phases, rate in erlangs:
            one_phase = Reduction(
                arrows, {state: leak + arithmetic(rate) for state, leak in leaks.items()}, start, arithmetic
            )
            present = {start: arithmetic(weight)}
            for _ in range(phases):
                spent = one_phase.occupancy(present)
                time = {state: time[state] + spent[state] for state in time}
                present = {state: spent[state] * arithmetic(rate) for state in spent}
            fired = {state: fired[state] + present[state] for state in fired}
        return fired, time

    def _by_recurrence(
        self, clock: str, arrows: dict[int, Weights], order: list[int]
    ) -> tuple[Weights, Weights]:
        """Parlett's recurrence: each row from those of the next states. Equal rates need the series."""
        arithmetic, rates = self.arithmetic, {state: self._exit_rate(state) for state in order}
        for i in (state for state in reversed(order) if (clock, state) not in self._rows):
            ahead = {i}.union(*(self._rows[clock, k][0] for k in arrows[i]))
            states = [state for state in order if state in ahead]
            last_equal = max(k for k, state in enumerate(states) if rates[state] is rates[i])
            rows = self._by_series(clock, arrows, states[: last_equal + 1])
            for which, row in enumerate(rows):
                sums = dict.fromkeys(states, arithmetic(0))
                for k, weight in arrows[i].items():
                    for j, entry in self._rows[clock, k][which].items():
                        sums[j] = sums[j] + weight * entry
                for j in states:
                    if j not in row:
                        row[j] = sums[j] / (arithmetic(rates[i]) - arithmetic(rates[j]))
                    for later, weight in arrows[j].items():
                        sums[later] = sums[later] - row[j] * weight
            self._rows[clock, i] = rows
        return self._rows[clock, order[0]]

    def _gap(self, a: Expr, b: Expr) -> Number:
        if (a, b) not in self._gaps:
            self._gaps[a, b] = self.arithmetic(b - a)
        return self._gaps[a, b]

    def _by_series(self, clock: str, arrows: dict[int, Weights], order: list[int]) -> tuple[Weights, Weights]:
        fired, time = {}, {}
        arriving: dict[int, Series] = {state: {} for state in order}
        for state in order:
            rate = self._exit_rate(state)
            present = (
                self._convolved(arriving[state], rate)
                if state != order[0]
                else {(rate, 0): self.arithmetic(1)}
            )
            fired[state], time[state] = self._integrals(clock, present)
            for target, weight in arrows[state].items():
                for key, c in present.items() if target in arriving else ():
                    _add(arriving[target], key, c * weight)
        return fired, time

    def _convolved(self, series: Series, b: Expr) -> Series:
        """The convolution of a series with exp(-b·t)."""
        result: Series = {}
        powers: dict[Expr, int] = {}
        for a, k in series:
            powers[a] = max(k, powers.get(a, 0))
        for a, highest in powers.items():
            if a == b:
                for k in range(highest + 1):
                    if (a, k) in series:
                        _add(result, (a, k + 1), series[a, k])
                continue
            gap, carried = self._gap(a, b), self.arithmetic(0)
            for k in range(highest, -1, -1):
                carried = (series.get((a, k), self.arithmetic(0)) - carried) / gap
                _add(result, (a, k), carried)
            _add(result, (b, 0), self.arithmetic(0) - carried)
        return result

    def _race(self, state: int, clocks: tuple[str, ...]) -> tuple[dict[str, Number], Number]:
        """The chance that each of several fresh clocks fires first, and the mean stay."""
        laws, a = self.model.laws, self._exit_rate(state)
        main, *others = sorted(
            clocks,
            key=lambda clock: sum(k for _, k, _ in laws[clock].erlangs() or []) or math.inf,
            reverse=True,
        )
        if any(laws[clock].erlangs() is None for clock in others):
            return self._race_by_integrals(clocks, a)

        def waiting_for(winner: str | None) -> Series:
            """No other clock has fired, times the density of `winner`."""
            series: Series = {(a, 0): self.arithmetic(1)}
            for clock in others:
                product: Series = {}
                for weight, phases, rate in laws[clock].erlangs() or []:
                    for j in [phases - 1] if clock == winner else range(phases):
                        for (b, k), c in series.items():
                            factor = weight * rate ** (j + (clock == winner)) * math.comb(j + k, k)
                            _add(product, (self._rate(b + rate), j + k), c * self.arithmetic(factor))
                series = product
            return series

        first, stay = self._integrals(main, waiting_for(None))
        return {main: first} | {clock: self._integrals(main, waiting_for(clock))[1] for clock in others}, stay

    def _race_by_integrals(self, clocks: tuple[str, ...], a: Expr) -> tuple[dict[str, Number], Number]:
        arithmetic, laws = self.arithmetic, self.model.laws
        fixed = next((clock for clock in clocks if laws[clock].name == "deterministic"), None)
        end = laws[fixed].args[0] if fixed else sp.oo
        varying = [clock for clock in clocks if clock != fixed]

        def unfired(t: Expr, winner: str | None = None) -> Expr:
            terms = ((density if clock == winner else survival)(sp.Symbol(clock), t) for clock in varying)
            return sp.exp(-a * t) * sp.Mul(*terms)

        stay = arithmetic(sp.Integral(unfired(TIME), (TIME, 0, end)))
        won = {}
        if fixed:
            won[fixed] = arithmetic(
                unfired(end).xreplace({survival(sp.Symbol(c), end): self._survival(c, end) for c in varying})
            )
        won |= {clock: arithmetic(sp.Integral(unfired(TIME, clock), (TIME, 0, end))) for clock in varying}
        if isinstance(arithmetic, ModelBalls):  # quadrature leaves the chances a rounding error short of 1
            total = arithmetic.sum(won.values()) + arithmetic(a) * stay
            return {clock: chance / total for clock, chance in won.items()}, stay / total
        del won[varying[-1]]
        return won | {varying[-1]: arithmetic(1) - arithmetic.sum(won.values()) - arithmetic(a) * stay}, stay

    def _survival(self, clock: str, t: Expr) -> Expr:
        law = self.model.laws[clock]
        closed = law.survival(t)
        if closed is None or not in_grammar(closed) or law.name == "uniform":
            return survival(sp.Symbol(clock), t)
        return closed


def _add(series: Series, key: tuple[Expr, int], value: Number) -> None:
    series[key] = series[key] + value if key in series else value
