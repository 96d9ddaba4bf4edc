"""The measures, from the kernel and the factors V.

With b the base state, a long-run measure is  Σ V(b,i)·reward(i) / Σ V(b,i)·mu'(i),  where reward(i)
is what the period from i earns. MTSF is  Σ V(o,i)·time(i) / (1 - L(o))  on the failure-free graph
from the initial state o.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

import sympy as sp
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Arithmetic, Number
from rpgt.algebra.rational.ratio import TooLarge
from rpgt.diagram.model import Model
from rpgt.diagram.rewards import Reward
from rpgt.regenerative.base_state import Base, choose_base, given_base
from rpgt.regenerative.factors import PathSums
from rpgt.regenerative.graph import RegenerativeGraph
from rpgt.regenerative.kernel.periods import Kernel, Period
from rpgt.regenerative.paths_and_circuits import LISTING_LIMIT, Walks, walks_from
from rpgt.regenerative.reduction import FloatReduction, Reduction, Weights, reduced

METHODS = ("auto", "paths", "reduction")
PATHS_UP_TO = 50
"""The method "auto" sums over paths while there are at most this many paths and circuits."""


class Plan:
    """All that RPGT decides about a model before any arithmetic."""

    def __init__(
        self, model: Model, base: object = None, method: str = "auto", limit: int = LISTING_LIMIT
    ) -> None:
        self.model, self.method, self.limit = model, method, limit
        self._given = None if base is None else given_base(self.layout, base)
        self.base_is_given = base is not None
        self._walks: dict[tuple[RegenerativeGraph, int], Walks | None] = {}

    @cached_property
    def layout(self) -> RegenerativeGraph:
        return RegenerativeGraph(self.model)

    @cached_property
    def failure_free(self) -> RegenerativeGraph:
        return RegenerativeGraph(self.model, until_failure=True)

    @cached_property
    def base(self) -> Base:
        return self._given or choose_base(self.layout, self.limit)

    @cached_property
    def classes(self) -> dict[int, list[int]]:
        """Each closed class under its base state."""
        base = self.base.state
        return {base if base in states else states[0]: states for states in self.layout.closed_classes}

    @cached_property
    def origins(self) -> dict[int, list[int]]:
        """The same for measures alone.

        Reduction is as good from any state, and spares the counting of circuits.
        """
        graph = self.layout.graph
        by_reduction = self.method == "reduction" or (
            self.method == "auto" and sum(map(len, graph.values())) > PATHS_UP_TO
        )
        if by_reduction and not self.base_is_given:
            return {states[0]: states for states in self.layout.closed_classes}
        return self.classes

    def walks(self, layout: RegenerativeGraph, origin: int, states: Iterable[int]) -> Walks | None:
        """The walks from `origin` among `states`, or None where the graph is to be reduced instead."""
        if (layout, origin) not in self._walks:
            self._walks[layout, origin] = None
            if self.method != "reduction":
                try:
                    limit = self.limit if self.method == "paths" else PATHS_UP_TO
                    self._walks[layout, origin] = walks_from(
                        origin, {s: layout.graph[s] for s in states}, limit
                    )
                except TooLarge as error:
                    if self.method == "paths":
                        raise self.model.refusal(
                            f"{error} Raise the limit, or use the method 'reduction'."
                        ) from None
        return self._walks[layout, origin]


class FactorsFromOrigin:
    """The factors V from one origin over part of a graph, by path sums or by reduction."""

    def __init__(self, plan: Plan, kernel: Kernel, origin: int, states: list[int]) -> None:
        self.kernel, self.origin, self.arithmetic = kernel, origin, kernel.arithmetic
        self.periods = {state: kernel.period(state) for state in states}
        walks = plan.walks(kernel.layout, origin, states)
        self._sums = PathSums(walks, kernel.p, self.arithmetic) if walks else None

    @cached_property
    def _reduction(self) -> Reduction | FloatReduction:
        arithmetic, periods, discount = self.arithmetic, self.periods, self.kernel.discount
        arrows, leaks = {}, {}
        for state, period in periods.items():
            arrows[state] = {j: w for j, w in period.ends.items() if j in periods}
            leaving = [w for j, w in period.ends.items() if j not in periods]
            leaving += [arithmetic(discount) * arithmetic.sum(period.time.values())] if discount else []
            if leaving:
                leaks[state] = arithmetic.sum(leaving)
        return reduced(arrows, leaks, self.origin, arithmetic)

    @cached_property
    def weights(self) -> Weights:
        """V(origin, i) up to a common factor, divided by the scale of i's period."""
        if not self._sums:
            return self._reduction.factors()
        return {i: v / self.periods[i].scale for i, v in self.factors.items()}

    @cached_property
    def factors(self) -> Weights:
        """V(origin, i)."""
        if self._sums:
            return self._sums.factors(self.origin)
        own = self.weights[self.origin] * self.periods[self.origin].scale
        return {i: self.weights[i] * period.scale / own for i, period in self.periods.items()}

    @cached_property
    def escape(self) -> Number:
        """The chance of never coming back to the origin, with the common factor of `weights`."""
        return (
            self._sums.escape(self._sums.walks.loop_at(self.origin)) if self._sums else self._reduction.leak
        )

    @property
    def chance_of_escape(self) -> Number:
        return (
            self.escape / (self.weights[self.origin] * self.periods[self.origin].scale)
            if not self._sums
            else self.escape
        )

    def until_escape(self, rewards: Weights) -> Number:
        """The total earned from the origin until the part is left, given what each period earns."""
        if not self._sums:
            return self._reduction.gathered(rewards) / self.escape
        return self.arithmetic.sum(self.weights[i] * reward for i, reward in rewards.items()) / self.escape

    @cached_property
    def cycle(self) -> Number:
        """The mean time between two visits to the origin, with the common factor of `weights`."""
        return self.arithmetic.sum(
            self.weights[i] * self.arithmetic.sum(p.time.values()) for i, p in self.periods.items()
        )

    @cached_property
    def starts(self) -> dict[int, list[int]]:
        """For each state, the regenerative states whose periods can visit it."""
        starts: dict[int, list[int]] = {}
        for start, period in self.periods.items():
            for state in period.time:
                starts.setdefault(state, []).append(start)
        return starts


class Solution:
    """The measures of a plan in one number system. `model` may differ from the plan's in its laws."""

    def __init__(self, plan: Plan, arithmetic: Arithmetic, model: Model | None = None) -> None:
        self.plan, self.arithmetic, self.model = plan, arithmetic, model or plan.model
        self._parts: dict[int, FactorsFromOrigin] = {}

    @cached_property
    def kernel(self) -> Kernel:
        return Kernel(self.model, self.plan.layout, self.arithmetic)

    @cached_property
    def failure_free(self) -> FactorsFromOrigin:
        layout = self.plan.failure_free
        return FactorsFromOrigin(
            self.plan, Kernel(self.model, layout, self.arithmetic), self.model.initial, list(layout.graph)
        )

    def part(self, origin: int, states: list[int]) -> FactorsFromOrigin:
        """The closed class `states`, seen from `origin`."""
        if origin not in self._parts:
            self._parts[origin] = FactorsFromOrigin(self.plan, self.kernel, origin, states)
        return self._parts[origin]

    def mtsf(self) -> Number:
        if not self.plan.failure_free.failure_is_certain:
            return self.arithmetic(sp.oo)
        part = self.failure_free
        return part.until_escape(
            {i: self.arithmetic.sum(period.time.values()) for i, period in part.periods.items()}
        )

    @cached_property
    def classes(self) -> list[tuple[Number, FactorsFromOrigin]]:
        """Each closed class, with the chance of ending up in it."""
        plan, arithmetic = self.plan, self.arithmetic
        parts = [self.part(origin, states) for origin, states in plan.origins.items()]
        if len(parts) == 1:
            return [(arithmetic(1), parts[0])]
        transient = sorted(plan.layout.graph.keys() - {state for part in parts for state in part.periods})
        approach = FactorsFromOrigin(plan, self.kernel, self.model.initial, transient)

        def entering(period: Period, part: FactorsFromOrigin) -> Number:
            return arithmetic.sum(w for j, w in period.ends.items() if j in part.periods)

        return [
            (
                approach.until_escape({i: entering(period, part) for i, period in approach.periods.items()}),
                part,
            )
            for part in parts
        ]

    def earned(self, period: Period, reward: Reward) -> Number:
        """What one period earns, before its scale is divided out."""
        arithmetic = self.arithmetic
        terms = [
            time * arithmetic(reward.time[state])
            for state, time in period.time.items()
            if state in reward.time
        ]
        for state in period.time if reward.arrows else ():
            for i, j, clock, weight in self.model.moves_from[state]:
                if (i, j) in reward.arrows:
                    terms.append((period.fires[i, clock] if clock else period.time[i]) * arithmetic(weight))
        return arithmetic.sum(terms)

    def long_run(self, reward: Reward) -> Number:
        """What is earned per unit time in the long run."""
        states, shares = sorted({*reward.time, *(i for i, _ in reward.arrows)}), []
        for chance, part in self.classes:
            starts = dict.fromkeys(start for state in states for start in part.starts.get(state, ()))
            if starts:
                total = self.arithmetic.sum(
                    part.weights[i] * self.earned(part.periods[i], reward) for i in starts
                )
                shares.append(chance * (total / part.cycle))
        return self.arithmetic.sum(shares)

    def transform(self, reward: Reward, s: Expr, until_failure: bool) -> Number:
        """The Laplace transform of the mean rate of earning at time t: R*(s) or A*(s)."""
        layout = self.plan.failure_free if until_failure else self.plan.layout
        plan = Plan(self.model, method="reduction")
        part = FactorsFromOrigin(
            plan, Kernel(self.model, layout, self.arithmetic, s), self.model.initial, list(layout.graph)
        )
        return part.until_escape({i: self.earned(period, reward) for i, period in part.periods.items()})
