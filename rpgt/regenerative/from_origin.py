"""The factors V from one origin o, by path sums or by reduction, and the sums that measures make of them.

    cycle             = Σ V(o,i)·mu'(i)
    until_escape(r)   = Σ V(o,i)·r(i) / (1 - L(o))

Reduction gives V only up to a common factor, and with each period's scale left in. Both cancel in a
measure, so measures are made from those `weights`, and V itself is formed only to be shown.
"""

from __future__ import annotations

from functools import cached_property

from rpgt.algebra.numbers.arithmetic import FieldElement
from rpgt.regenerative.factors import PathSums
from rpgt.regenerative.kernel.periods import Kernel
from rpgt.regenerative.plan import Plan
from rpgt.regenerative.reduction import FloatReduction, Reduction, Weights, reduced


class FactorsFromOrigin:
    """The part of a graph made of `states`, seen from `origin`. To leave the part is to *escape*."""

    def __init__(self, plan: Plan, kernel: Kernel, origin: int, states: list[int]) -> None:
        self.kernel = kernel
        self.origin = origin
        self.arithmetic = kernel.arithmetic
        self.periods = {state: kernel.period(state) for state in states}
        walks = plan.walks(kernel.layout, origin, states)
        self._sums = PathSums(walks, kernel.p, self.arithmetic) if walks else None

    @cached_property
    def _reduction(self) -> Reduction | FloatReduction:
        arithmetic, discount = self.arithmetic, self.kernel.discount
        arrows, leaks = {}, {}
        for state, period in self.periods.items():
            arrows[state] = {j: w for j, w in period.ends.items() if j in self.periods}
            leaving = [w for j, w in period.ends.items() if j not in self.periods]
            if discount:
                leaving.append(arithmetic(discount) * self.kernel.scaled_length(state))
            if leaving:
                leaks[state] = arithmetic.sum(leaving)
        return reduced(arrows, leaks, self.origin, arithmetic)

    @cached_property
    def weights(self) -> Weights:
        """V(origin, i) up to a common factor, divided by the scale of i's period."""
        if self._sums:
            return {i: v / self.periods[i].scale for i, v in self.factors.items()}
        return self._reduction.factors()

    def _common_factor(self) -> FieldElement:
        return self.weights[self.origin] * self.periods[self.origin].scale

    @cached_property
    def factors(self) -> Weights:
        """V(origin, i)."""
        if self._sums:
            return self._sums.factors(self.origin)
        common = self._common_factor()
        return {i: self.weights[i] * period.scale / common for i, period in self.periods.items()}

    @cached_property
    def escape(self) -> FieldElement:
        """1 - L(origin), with the common factor of `weights`."""
        if self._sums:
            return self._sums.escape(self._sums.walks.loop_at(self.origin))
        return self._reduction.leak

    @property
    def chance_of_escape(self) -> FieldElement:
        """1 - L(origin): the chance of never coming back to the origin."""
        if self._sums:
            return self.escape
        return self.escape / self._common_factor()

    def until_escape(self, rewards: Weights) -> FieldElement:
        """The total earned from the origin until the part is left, given each period's scaled earnings."""
        if self._sums:
            total = self.arithmetic.sum(self.weights[i] * reward for i, reward in rewards.items())
        else:
            total = self._reduction.gathered(rewards)
        return total / self.escape

    @cached_property
    def cycle(self) -> FieldElement:
        """The mean time between two visits to the origin, with the common factor of `weights`."""
        return self.arithmetic.sum(self.weights[i] * self.kernel.scaled_length(i) for i in self.periods)

    @cached_property
    def starts(self) -> dict[int, list[int]]:
        """For each state, the regenerative states whose periods can visit it."""
        starts: dict[int, list[int]] = {}
        for start, period in self.periods.items():
            for state in period.time:
                starts.setdefault(state, []).append(start)
        return starts
