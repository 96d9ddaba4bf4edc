"""A period whose clocks share one age and are phase-type, all of them or all but one.

Each state is unfolded into *stages*, one for each combination of its clocks' phases. While the remaining
clock runs, the stages are a span with one clock, solved by series. All other stages are a Markov chain.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import product

import sympy as sp
from sympy import Expr

from rpgt.diagram.model import Move
from rpgt.regenerative.kernel.series import Series, SeriesCalculus, add_term
from rpgt.regenerative.kernel.span import Outcome, Span, forward_order
from rpgt.regenerative.reduction import Reduction, Weights, accumulate

MOST_STAGES = 400
"""With more, integrating is quicker, and no formula could be read."""

Phases = tuple[tuple[str, int, int], ...]
"""For each phase-type clock: its name, its Erlang branch, and the phases that it has still to pass."""


def by_phases(span: Span, calculus: SeriesCalculus, discount: Expr) -> Outcome | None:
    """The period in closed form, or None if it is not of this kind or has too many stages."""
    sizes = {c: sum(n for _, n, _ in law.erlangs() or []) for c, law in span.laws.items()}
    others = [clock for clock, size in sizes.items() if not size]
    stages = sum(math.prod(sizes[c] or 1 for c in span.model.clocks_in[k]) for k in span.states)
    if len(others) > 1 or stages > MOST_STAGES:
        return None
    return _Stages(span, calculus, discount, others[0] if others else None).solve()


class _Stages:
    """The unfolded span. `main` is the clock that is not phase-type, if there is one."""

    def __init__(self, span: Span, calculus: SeriesCalculus, discount: Expr, main: str | None) -> None:
        self.span, self.calculus, self.discount, self.main = span, calculus, discount, main
        self.arithmetic = calculus.arithmetic
        self.erlangs = {c: erlangs for c, law in span.laws.items() if (erlangs := law.erlangs())}
        self.stages: list[tuple[int, Phases]] = []
        self._indices: dict[tuple[int, Phases], int] = {}
        self.starting: Weights = {}
        for branches in product(*map(enumerate, self.erlangs.values())):
            phases = tuple((c, b, n) for c, (b, (_, n, _)) in zip(self.erlangs, branches, strict=True))
            chance = sp.Mul(*(weight for _, (weight, _, _) in branches))
            self.starting[self._index(span.start, phases)] = self.arithmetic(chance)
        self.arrows: dict[int, Weights] = {}
        self.leaks: Weights = {}
        self.after_main: dict[int, Weights] = {}
        """Where the main clock's firing leads within the period, and with what chance."""
        for index, (state, phases) in enumerate(self.stages):  # the list grows as stages are reached
            self._link(index, state, phases)

    def _index(self, state: int, phases: Phases) -> int:
        stage = state, tuple(phase for phase in phases if phase[0] in self.span.model.clocks_in[state])
        if stage not in self._indices:
            self._indices[stage] = len(self.stages)
            self.stages.append(stage)
        return self._indices[stage]

    def _rate(self, clock: str, branch: int) -> Expr:
        return self.erlangs[clock][branch][2]

    def _rates_of(self, moves: list[Move], phases: Phases) -> Iterator[tuple[Move, Expr]]:
        """The moves that a stage can make at a constant rate: a clock fires only from its last phase."""
        firing = {clock: self._rate(clock, branch) for clock, branch, left in phases if left == 1}
        for move in moves:
            if not move.clock:
                yield move, move.weight
            elif move.clock in firing:
                yield move, move.weight * firing[move.clock]

    def _link(self, index: int, state: int, phases: Phases) -> None:
        arithmetic, onward = self.arithmetic, self.span.onward[state]
        self.arrows[index], self.after_main[index] = {}, {}
        for k, (clock, branch, left) in enumerate(phases):
            if left > 1:
                later = (*phases[:k], (clock, branch, left - 1), *phases[k + 1 :])
                self.arrows[index][self._index(state, later)] = arithmetic(self._rate(clock, branch))
        for move, rate in self._rates_of(onward, phases):
            accumulate(self.arrows[index], self._index(move.target, phases), arithmetic(rate))
        for move in onward:
            if move.clock and move.clock == self.main:
                accumulate(self.after_main[index], self._index(move.target, phases), arithmetic(move.weight))
        ending = (rate for _, rate in self._rates_of(self.span.ending[state], phases))
        self.leaks[index] = arithmetic(sp.Add(self.discount, *ending))

    def solve(self) -> Outcome | None:
        """None if the system can circle while the main clock runs."""
        clocks_in = self.span.model.clocks_in
        with_main = {i for i, (state, _) in enumerate(self.stages) if self.main in clocks_in[state]}
        order = forward_order({i: [j for j in self.arrows[i] if j in with_main] for i in sorted(with_main)})
        if order is None:
            return None
        fired, time, entering = self._while_main_runs(order) if order else ({}, {}, self.starting)
        if entering:
            rest = {i: row for i, row in self.arrows.items() if i not in with_main}
            chain = Reduction(rest, {i: self.leaks[i] for i in rest}, min(rest), self.arithmetic)
            time |= chain.occupancy(entering)

        outcome = Outcome({}, {})
        for index, (state, phases) in enumerate(self.stages):
            accumulate(outcome.time, state, time[index])
            firings = {c: time[index] * self.arithmetic(self._rate(c, b)) for c, b, n in phases if n == 1}
            if self.main and index in fired:
                firings[self.main] = fired[index]
            for clock, chance in firings.items():
                outcome.fires[state, clock] = outcome.fires.get((state, clock), self.arithmetic(0)) + chance
        return outcome

    def _while_main_runs(self, order: list[int]) -> tuple[Weights, Weights, Weights]:
        """The chance that it fires in each stage, the time there, and the chances of the stages after it."""
        calculus = self.calculus
        fired: Weights = {}
        time: Weights = {}
        entering: Weights = {}
        arriving: dict[int, Series] = {index: {} for index in order}
        for index in order:
            state, phases = self.stages[index]
            rate = calculus.rate(
                sp.Add(self.span.exit_rate(state), *(self._rate(c, b) for c, b, _ in phases))
            )
            present = calculus.convolved(arriving[index], rate)
            if index in self.starting:
                add_term(present, (rate, 0), self.starting[index])
            fired[index], time[index] = calculus.integrals(str(self.main), present)
            for target, weight in self.arrows[index].items():
                if target in arriving:
                    for key, c in present.items():
                        add_term(arriving[target], key, c * weight)
                else:
                    accumulate(entering, target, time[index] * weight)
            for target, weight in self.after_main[index].items():
                accumulate(entering, target, fired[index] * weight)
        return fired, time, entering
