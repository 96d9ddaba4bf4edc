"""p, mu, mu' and eta: what the method needs to know of the period from each regenerative state i.

    p(i,j) = the chance that the period ends in j                `Kernel.p`
    mu(i)  = the mean stay in i itself, up to the first move     `Kernel.mean_sojourn`
    mu'(i) = Σ time(i,k), over the states k of the period        `Kernel.mean_period`
    eta(i) = Σ time(i,k), over those with a busy server          `Kernel.mean_busy_time`

All follow from time(i,k), the mean time in k, and from the chance that each clock fires in k. An
exponential move from k is made rate·time(i,k) times on average, and a clock's move as often as the
clock fires there and takes that branch. With rates only, of total a, time(i,i) = 1/a. The clocks
of a period share one age, and these modules solve it:

    one_shape        Weibull laws of one shape, and no constant rates
    one_clock        one clock
    races            several clocks, and one state
    phases           several clocks and states; at most one clock is not phase-type
    age_numbers      any other period, in numbers
    age_integrals    the same, as integrals
"""

from __future__ import annotations

from typing import NamedTuple

import sympy as sp
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Arithmetic, Balls, FieldElement
from rpgt.diagram.model import Model, Move
from rpgt.diagram.rewards import Reward
from rpgt.errors import in_words
from rpgt.regenerative.graph import RegenerativeGraph
from rpgt.regenerative.kernel.age_integrals import by_integrals
from rpgt.regenerative.kernel.one_clock import NoClosedForm, OneClock
from rpgt.regenerative.kernel.one_shape import by_one_shape
from rpgt.regenerative.kernel.phases import by_phases
from rpgt.regenerative.kernel.races import race
from rpgt.regenerative.kernel.series import SeriesCalculus
from rpgt.regenerative.kernel.span import Outcome, Span
from rpgt.regenerative.reduction import Weights, accumulate


class Period(NamedTuple):
    """The period from one regenerative state. Every entry is to be divided by `scale`."""

    ends: Weights
    """The chance of ending in each state."""
    time: Weights
    """The mean time in each state."""
    fires: dict[tuple[int, str | None], FieldElement]
    """The chance that a clock fires in a state."""
    scale: FieldElement
    """The total rate of a state without clocks, and otherwise 1. It cancels in the measures."""


class Kernel:
    """The periods of a layout in one number system. Each is solved once, when first asked for.

    With a `discount` s, every state also leaks at rate s, which turns chances and mean times into
    the Laplace transforms of their densities.
    """

    def __init__(
        self, model: Model, layout: RegenerativeGraph, arithmetic: Arithmetic, discount: Expr = sp.S.Zero
    ) -> None:
        self.model = model
        self.layout = layout
        self.arithmetic = arithmetic
        self.discount = discount
        self._calculus = SeriesCalculus(model, arithmetic)
        self._one_clock = OneClock(layout, self._calculus, self._exit_rate, discount)
        self._periods: dict[int, Period] = {}
        self._exit_rates: dict[int, Expr] = {}
        self._p: dict[tuple[int, int], FieldElement] = {}

    def p(self, i: int, j: int) -> FieldElement:
        """p(i,j): the chance that the period from i ends in j."""
        if (i, j) not in self._p:
            period = self.period(i)
            self._p[i, j] = period.ends[j] / period.scale
        return self._p[i, j]

    def mean_sojourn(self, i: int) -> FieldElement:
        """mu(i): the mean stay in a freshly entered state, up to the first move out of it."""
        if len(self.layout.spans[i]) > 1:
            if len(self.model.clocks_in[i]) > 1:
                return self._with_clocks([i]).time[i]
            return self._calculus.waiting(self.model.clocks_in[i][0], self._exit_rate(i), 0)
        period = self.period(i)
        return period.time[i] / period.scale

    def mean_period(self, i: int) -> FieldElement:
        """mu'(i): the mean length of the whole period from i."""
        return self.scaled_length(i) / self.period(i).scale

    def mean_busy_time(self, i: int) -> FieldElement:
        """eta(i): the mean time in the period from i for which the server is busy."""
        busy = {state: sp.S.One for state in self.layout.spans[i] if self.model.states[state].busy}
        return self.mean_earnings(i, Reward(busy))

    def mean_earnings(self, i: int, reward: Reward) -> FieldElement:
        """The mean of the time, or of the moves, that `reward` counts in the period from i."""
        return self.scaled_earnings(i, reward) / self.period(i).scale

    def scaled_length(self, i: int) -> FieldElement:
        """mu'(i), times the period's scale."""
        return self.arithmetic.sum(self.period(i).time.values())

    def scaled_earnings(self, i: int, reward: Reward) -> FieldElement:
        """`mean_earnings`, times the period's scale."""
        period = self.period(i)
        terms = [
            period.time[state] * self.arithmetic(reward.time[state])
            for state in min(period.time, reward.time, key=len)
            if state in period.time and state in reward.time
        ]
        if reward.arrows:
            for move in self._moves_in(period):
                if (move.source, move.target) in reward.arrows:
                    terms.append(self._flow(period, move))
        return self.arithmetic.sum(terms)

    def period(self, start: int) -> Period:
        if start not in self._periods:
            self._periods[start] = self._period(start)
        return self._periods[start]

    def _period(self, start: int) -> Period:
        clocks = self.model.clocks_in[start]
        if not clocks:
            period = self._with_rates_only(start)
        else:
            time, fires = self._with_clocks(self.layout.spans[start])
            period = Period({}, time, fires, self.arithmetic(1))
        for move in self._moves_in(period):
            if not (clocks and self.layout.continues(move)):
                accumulate(period.ends, move.target, self._flow(period, move))
        return period

    def _with_rates_only(self, start: int) -> Period:
        arithmetic, moves = self.arithmetic, self.model.moves_from[start]
        time = {start: arithmetic(1)}
        if not moves and not self.discount:  # never left: any finite time gives it the whole long run
            return Period({}, time, {}, scale=arithmetic(1))
        rates = [arithmetic(move.weight) for move in moves]
        return Period({}, time, {}, scale=arithmetic.sum([*rates, arithmetic(self.discount)]))

    def _with_clocks(self, states: list[int]) -> Outcome:
        """By the first method that suits. Given a period's first state alone, it stops at the first move."""
        start = states[0]
        clocks = self.model.clocks_in[start]
        if len(clocks) == 1 and len(states) > 1:
            return self._with_one_clock(start, clocks[0])
        span = Span(
            self.model,
            states,
            lambda move: move.target in states and self.layout.continues(move),
            self._exit_rate,
        )
        if outcome := by_one_shape(span, self._calculus):
            return outcome
        if len(clocks) == 1:
            return self._with_one_clock(start, clocks[0])
        fixed = [clock for clock, law in span.laws.items() if law.fixed_time is not None]
        if len(states) == 1 and len(fixed) < 2:  # a later fixed time is kept only where it may run on
            won, stay = race(self._calculus, clocks, self._exit_rate(start))
            return Outcome({start: stay}, {(start, clock): chance for clock, chance in won.items()})
        return by_phases(span, self._calculus, self.discount) or self._without_closed_form(span)

    def _with_one_clock(self, start: int, clock: str) -> Outcome:
        fired, time = self._one_clock.solve(clock, start)
        return Outcome(time, {(k, clock): chance for k, chance in fired.items()})

    def _without_closed_form(self, span: Span) -> Outcome:
        if isinstance(self.arithmetic, Balls):
            from rpgt.regenerative.kernel.age_numbers import by_collocation  # numpy is slow to import

            return by_collocation(span, self.arithmetic, self.discount)
        if all(law.erlangs() for law in span.laws.values()):
            raise NoClosedForm(f"the clocks {in_words(span.laws)} have too many phases between them.")
        if self.arithmetic.yields_numbers:
            raise NoClosedForm("its integrals are subtracted from one another, which would cost digits.")
        return by_integrals(span, self.arithmetic)

    def _moves_in(self, period: Period) -> list[Move]:
        return [move for state in period.time for move in self.model.moves_from[state]]

    def _flow(self, period: Period, move: Move) -> FieldElement:
        """The mean number of times that a move is made in a period, times its scale."""
        if move.clock:
            return period.fires[move.source, move.clock] * self.arithmetic(move.weight)
        return period.time[move.source] * self.arithmetic(move.weight)

    def _exit_rate(self, state: int) -> Expr:
        """The total rate of the exponential moves that leave a state or end its period, and the discount."""
        if state not in self._exit_rates:
            rates = [
                move.weight
                for move in self.model.moves_from[state]
                if not move.clock and not (move.target == state and self.layout.continues(move))
            ]
            self._exit_rates[state] = self._calculus.rate(sp.Add(self.discount, *rates))
        return self._exit_rates[state]
