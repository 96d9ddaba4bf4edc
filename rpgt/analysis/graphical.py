"""The graphical form of each measure: in the symbols p, mu, L and V, as a paper writes it.

The sums of `rpgt.regenerative` are run on symbols in place of numbers. Each symbol keeps a *recipe*,
which finds its value in any solution, and so gives its formula in the rates or its number. Symbols with
a tilde, such as p~ and V~, belong to the failure-free graph that MTSF uses.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property

import sympy as sp
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Arithmetic, FieldElement
from rpgt.algebra.rational.ratio import TooLarge
from rpgt.algebra.syntax.terms import Quantity
from rpgt.analysis.evaluation import MeasureDefinitions, Target
from rpgt.diagram.model import Move
from rpgt.diagram.rewards import Reward
from rpgt.regenerative.factors import PathSums
from rpgt.regenerative.from_origin import FactorsFromOrigin
from rpgt.regenerative.graph import RegenerativeGraph
from rpgt.regenerative.measures import Solution
from rpgt.regenerative.paths_and_circuits import Loop, Route, walks_from
from rpgt.regenerative.plan import Plan

Recipe = Callable[[Solution], FieldElement]
SHOWN_WALKS = 2_000
"""With more paths and circuits than this, V is given by its value alone."""
_SHORT = {"availability": "A", "unavailability": "U"}


class _Symbolic(Arithmetic):
    def _compute(self, expr: Expr) -> FieldElement:
        return expr

    def sum(self, values: Iterable[FieldElement]) -> FieldElement:
        return sp.Add(*values)


class GraphicalForms:
    """The symbols of one plan. They are defined as measures need them; `define_all` brings the rest."""

    def __init__(self, plan: Plan, definitions: MeasureDefinitions) -> None:
        self._plan = plan
        self._model = plan.model
        self._definitions = definitions
        self.recipes: dict[Expr, Recipe] = {}
        """How to find each symbol but the loops L, in the order in which they were defined."""
        self.path_sums: dict[Expr, Expr] = {}
        """Each factor V in p and L, if its paths are few enough to show."""
        self.routes: dict[Expr, dict[Route, Expr]] = {}
        """The simple paths of each of those factors, with their weights."""
        self._loops: dict[Expr, Expr] = {}
        self._forms: dict[Target, Expr] = {}
        self._rewards: dict[Target, Reward] = {}
        self._sums: dict[tuple[RegenerativeGraph, int], PathSums | None] = {}
        layout = plan.layout
        for state, ends in layout.graph.items():
            for end in ends:
                self.p(layout, state, end)
            if ends:
                self._mean_sojourn(state)
                self.mean_period(layout, state)

    def measure(self, target: Target) -> Expr:
        """A built-in measure or a probability in the symbols; a user's measure as it was written."""
        if target not in self._forms:
            if target in self._model.measures:
                self._forms[target] = self._model.measures[str(target)]
            elif target == "mtsf":
                self._forms[target] = self._mtsf()
            else:
                self._forms[target] = self._long_run(target)
        return self._forms[target]

    def define_all(self) -> None:
        """Define every symbol that some measure uses."""
        for name in self._definitions.names:
            self.measure(name)

    def symbols(self, *kinds: str) -> list[Expr]:
        """Every quantity of these kinds that some measure uses."""
        self.define_all()
        return [symbol for kind in kinds for symbol in self.recipes if symbol.kind == kind]

    def loops(self) -> dict[Expr, Expr]:
        """Each loop L as its sum over circuits, innermost first."""
        self.define_all()
        return {symbol: total for total, symbol in self._loops.items()}

    def _define(self, kind: str, states: tuple[int, ...], recipe: Recipe, via: tuple[int, ...] = ()) -> Expr:
        names = self._model.names
        symbol = Quantity(kind, tuple(names[s] for s in states), tuple(names[s] for s in via))
        self.recipes.setdefault(symbol, recipe)
        return symbol

    def _is_cut(self, layout: RegenerativeGraph, state: int) -> bool:
        """Whether failure can end this period early."""
        return layout.spans[state] != self._plan.layout.spans[state]

    def p(self, layout: RegenerativeGraph, i: int, j: int) -> Expr:
        """p(i,j), or p~(i,j) in the failure-free graph if a failure can come on the way."""
        via = layout.routes(i, j)[1]
        whole = self._plan.layout
        if layout is not whole and self._is_cut(layout, i) and self._can_pass_failure(i, j):
            return self._define("p~", (i, j), lambda s: s.failure_free.kernel.p(i, j), via)
        return self._define("p", (i, j), lambda s: s.kernel.p(i, j), whole.routes(i, j)[1])

    def _can_pass_failure(self, i: int, j: int) -> bool:
        return not self._model.failed.isdisjoint(self._plan.layout.routes(i, j)[1])

    def _mean_sojourn(self, i: int) -> Expr:
        return self._define("mu", (i,), lambda s: s.kernel.mean_sojourn(i))

    def mean_period(self, layout: RegenerativeGraph, i: int) -> Expr:
        """mu'(i), which is written mu(i) if the period has one state, and mu~(i) if failure cuts it short."""
        if len(layout.spans[i]) == 1:
            return self._mean_sojourn(i)
        if self._is_cut(layout, i):
            return self._define("mu~", (i,), lambda s: s.failure_free.kernel.mean_period(i))
        return self._define("mu'", (i,), lambda s: s.kernel.mean_period(i))

    def _sums_from(self, layout: RegenerativeGraph, origin: int, states: list[int]) -> PathSums | None:
        def named(loop: Loop, total: Expr) -> Expr:
            if loop.state == origin or total == 0 or total.is_Symbol:
                return total
            if total not in self._loops:
                self._loops[total] = Quantity("L", (str(len(self._loops) + 1),))
            return self._loops[total]

        if (layout, origin) not in self._sums:
            try:
                walks = walks_from(
                    origin, {s: layout.graph[s] for s in states}, min(self._plan.limit, SHOWN_WALKS)
                )
                self._sums[layout, origin] = PathSums(
                    walks, lambda i, j: self.p(layout, i, j), _Symbolic(), named
                )
            except TooLarge:
                self._sums[layout, origin] = None
        return self._sums[layout, origin]

    def _factors(
        self,
        layout: RegenerativeGraph,
        origin: int,
        states: list[int],
        part: Callable[[Solution], FactorsFromOrigin],
    ) -> dict[int, Expr]:
        kind = "V" if layout is self._plan.layout else "V~"

        def define(j: int) -> Expr:
            return self._define(kind, (origin, j), lambda s: part(s).factors[j])

        symbols = {j: define(j) for j in states}
        sums = self._sums_from(layout, origin, states)
        if sums and symbols[origin] not in self.path_sums:
            self.path_sums |= {symbols[j]: total for j, total in sums.factors(origin).items()}
            for walk in sums.walks.paths(origin):
                self.routes.setdefault(symbols[walk.states[-1]], {})[walk.states] = sums.weight(walk)
        return symbols | {origin: sp.S.One}

    @cached_property
    def _classes(self) -> list[tuple[Expr, dict[int, Expr]]]:
        """For each closed class, the chance pi of ending up in it, and its factors V."""

        def described(k: int, base: int, states: list[int]) -> tuple[Expr, dict[int, Expr]]:
            share = sp.S.One
            if len(self._plan.classes) > 1:
                share = self._define("pi", (base,), lambda s: s.classes[k][0])
            return share, self._factors(self._plan.layout, base, states, lambda s: s.part(base, states))

        return [described(k, base, states) for k, (base, states) in enumerate(self._plan.classes.items())]

    def _total_time(self, layout: RegenerativeGraph, factors: dict[int, Expr]) -> Expr:
        """Σ V(i)·mu'(i)."""
        return sp.Add(*(v * self.mean_period(layout, i) for i, v in factors.items()))

    def _mtsf(self) -> Expr:
        layout, origin = self._plan.failure_free, self._model.initial
        if not layout.failure_is_certain:
            return sp.oo
        factors = self._factors(layout, origin, list(layout.graph), lambda s: s.failure_free)
        sums = self._sums_from(layout, origin, list(layout.graph))
        if sums:
            escape = sums.escape(sums.walks.loop_at(origin))
        else:
            escape = 1 - self._define(
                "L~", (origin,), lambda s: s.arithmetic(1) - s.failure_free.chance_of_escape
            )
        return self._total_time(layout, factors) / escape

    def earned(self, i: int, target: Target) -> Expr:
        """What the period from i earns: in p and mu where those can say it, or else as eta, m or n."""
        reward, label = self._reward(target), self._definitions.label(target)
        label = _SHORT.get(label, label)
        counted = [move for move in self._moves_in(i) if (move.source, move.target) in reward.arrows]
        known = self._moves_in_p(i, counted) if counted else self._time_in_mu(i, reward)
        if known is not None:
            return known
        if label == "busy":
            return self._define("eta", (i,), lambda s: s.kernel.mean_busy_time(i))
        symbol = Quantity("n" if counted else "m", (self._model.names[i], label))
        self.recipes.setdefault(symbol, lambda s: s.kernel.mean_earnings(i, reward))
        return symbol

    def _moves_in(self, i: int) -> list[Move]:
        return [move for state in self._plan.layout.spans[i] for move in self._model.moves_from[state]]

    def _time_in_mu(self, i: int, reward: Reward) -> Expr | None:
        """mu and mu' serve if the period earns at one rate, or at one in i and at another ever after."""
        layout = self._plan.layout
        first, *later = (reward.time.get(state, sp.S.Zero) for state in layout.spans[i])
        if set(later) <= {first}:
            return first * self.mean_period(layout, i)
        returns = any(m.target == i and m.source != i and layout.continues(m) for m in self._moves_in(i))
        if len(set(later)) > 1 or returns:
            return None
        stay = self._mean_sojourn(i)
        return first * stay + later[0] * (self.mean_period(layout, i) - stay)

    def _moves_in_p(self, i: int, counted: list[Move]) -> Expr | None:
        """p serves if the counted moves are just those that end the period in certain states."""
        layout = self._plan.layout
        ends = {move.target for move in counted}
        if counted != [m for m in self._moves_in(i) if m.target in ends and not layout.continues(m)]:
            return None
        if len(ends) == len(layout.graph[i]):
            return sp.S.One
        return sp.Add(*(self.p(layout, i, j) for j in ends))

    def _reward(self, target: Target) -> Reward:
        if target not in self._rewards:
            self._rewards[target] = self._definitions.reward(target)
        return self._rewards[target]

    def _long_run(self, target: Target) -> Expr:
        layout, total = self._plan.layout, sp.S.Zero
        for share, factors in self._classes:
            state = next(iter(factors))
            if not layout.graph[state]:  # the class is one state that is never left
                total += share * self._reward(target).time.get(state, 0)
                continue
            earned = sp.Add(*(v * self.earned(i, target) for i, v in factors.items()))
            total += share * earned / self._total_time(layout, factors)
        return total
