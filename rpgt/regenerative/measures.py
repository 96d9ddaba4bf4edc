"""The measures, from the kernel and the factors V.

    long run = Σ V(b,i)·reward(i) / Σ V(b,i)·mu'(i)
    MTSF     = Σ V(o,i)·mu'(i) / (1 - L(o)),  on the failure-free graph

Here b is the base state, o the initial state, and reward(i) what the period from i earns: eta(i), for
the busy fraction. With several closed classes, the long run is their mix, by the chance of each.
"""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Arithmetic, FieldElement, is_large
from rpgt.diagram.model import Model
from rpgt.diagram.rewards import Reward
from rpgt.regenerative.folded_kernel import kernel_of
from rpgt.regenerative.from_origin import FactorsFromOrigin
from rpgt.regenerative.graph import RegenerativeGraph
from rpgt.regenerative.kernel.periods import Kernel
from rpgt.regenerative.plan import Plan

if TYPE_CHECKING:
    from rpgt.regenerative.rates_only import RatesOnly


class Solution:
    """The measures of a plan in one number system. `model` may differ from the plan's in its laws."""

    def __init__(self, plan: Plan, arithmetic: Arithmetic, model: Model | None = None) -> None:
        self.plan = plan
        self.arithmetic = arithmetic
        self.model = model or plan.model
        self._parts: dict[int, FactorsFromOrigin] = {}

    def kernel_for(self, layout: RegenerativeGraph) -> Kernel:
        return kernel_of(self.model, layout, self.arithmetic)

    @cached_property
    def kernel(self) -> Kernel:
        return self.kernel_for(self.plan.layout)

    @cached_property
    def failure_free(self) -> FactorsFromOrigin:
        """The graph in which a failure ends everything, seen from the initial state."""
        layout = self.plan.failure_free
        kernel = self.kernel_for(layout)
        return FactorsFromOrigin(self.plan, kernel, self.model.initial, list(layout.graph))

    def part(self, origin: int, states: list[int]) -> FactorsFromOrigin:
        """The closed class `states`, seen from `origin`."""
        if origin not in self._parts:
            self._parts[origin] = FactorsFromOrigin(self.plan, self.kernel, origin, states)
        return self._parts[origin]

    @cached_property
    def _rates_only(self) -> RatesOnly | None:
        """The quicker way to the numbers of a large model without clocks."""
        model = self.model
        if self.plan.method == "paths" or not is_large(self.arithmetic, len(model.states), len(model.moves)):
            return None
        if any(model.clocks_in) or any(state.folded for state in model.states):
            return None
        from rpgt.regenerative.rates_only import RatesOnly

        return RatesOnly(model, self.arithmetic)

    def mtsf(self) -> FieldElement:
        """The mean time from the initial state to the first failure; infinite unless failure is certain."""
        if self._rates_only and (time := self._rates_only.mtsf()) is not None:
            return time
        if not self.plan.failure_free.failure_is_certain:
            return self.arithmetic(sp.oo)
        part = self.failure_free
        return part.until_escape({i: part.kernel.scaled_length(i) for i in part.periods})

    @cached_property
    def classes(self) -> list[tuple[FieldElement, FactorsFromOrigin]]:
        """Each closed class, with the chance of ending up in it."""
        plan, arithmetic = self.plan, self.arithmetic
        parts = [self.part(origin, states) for origin, states in plan.origins.items()]
        if len(parts) == 1:
            return [(arithmetic(1), parts[0])]
        approach = FactorsFromOrigin(plan, self.kernel, self.model.initial, plan.layout.transient)

        def chance_of(part: FactorsFromOrigin) -> FieldElement:
            entering = {
                i: arithmetic.sum(w for j, w in period.ends.items() if j in part.periods)
                for i, period in approach.periods.items()
            }
            return approach.until_escape(entering)

        return [(chance_of(part), part) for part in parts]

    def long_run(self, reward: Reward) -> FieldElement:
        """What is earned per unit time in the long run."""
        if self._rates_only and (earned := self._rates_only.long_run(reward)) is not None:
            return earned
        earning = sorted({*reward.time, *(i for i, _ in reward.arrows)})
        shares = []
        for chance, part in self.classes:
            starts = dict.fromkeys(start for state in earning for start in part.starts.get(state, ()))
            if starts:
                total = self.arithmetic.sum(
                    part.weights[i] * self.kernel.scaled_earnings(i, reward) for i in starts
                )
                shares.append(chance * (total / part.cycle))
        return self.arithmetic.sum(shares)

    def transform(self, reward: Reward, s: Expr, until_failure: bool) -> Any:
        """The Laplace transform of the mean rate of earning at time t: R*(s) or A*(s).

        It is the total earned by a system that also stops for good at rate s.
        """
        layout = self.plan.failure_free if until_failure else self.plan.layout
        kernel = kernel_of(self.model, layout, self.arithmetic, discount=s)
        plan = Plan(self.model, method="reduction")
        part = FactorsFromOrigin(plan, kernel, self.model.initial, list(layout.graph))
        return part.until_escape({i: kernel.scaled_earnings(i, reward) for i in part.periods})
