"""The working of an analysis as a paper shows it: p and mu, the loops L, the factors V, the measures."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Arithmetic, NoValue, Number, refine
from rpgt.algebra.rational.ratio import TooLarge
from rpgt.algebra.syntax.terms import Quantity
from rpgt.analysis.evaluation import Target
from rpgt.analysis.formulas import Formula
from rpgt.diagram.rewards import Reward
from rpgt.regenerative.factors import PathSums
from rpgt.regenerative.from_origin import FactorsFromOrigin
from rpgt.regenerative.graph import RegenerativeGraph
from rpgt.regenerative.kernel.one_clock import NoClosedForm
from rpgt.regenerative.measures import Solution
from rpgt.regenerative.paths_and_circuits import Loop, walks_from

if TYPE_CHECKING:
    from rpgt.analysis.core import AnalysisCore

Recipe = Callable[[Solution], Number]
SHOWN_WALKS = 2_000
"""With more paths and circuits than this, V is given by its value alone."""
_SHORT = {"availability": "A", "unavailability": "U"}


@dataclass(frozen=True)
class Line:
    """One quantity of the working, in each form that it has."""

    symbol: Expr
    graphical: Expr | None
    """In p, mu and earlier lines."""
    general: Formula | None
    particular: Formula | None
    value: float | None


class _Symbolic(Arithmetic):
    def _compute(self, expr: Expr) -> Number:
        return expr

    def sum(self, values: Number) -> Number:
        return sp.Add(*values)


class Working:
    """Quantities with a tilde, written p~ and V~, belong to the failure-free graph that MTSF uses."""

    def __init__(self, analysis: AnalysisCore) -> None:
        self._analysis, self._plan, self._model = analysis, analysis.plan, analysis.model
        self._recipes: dict[Expr, Recipe] = {}
        self._graphical: dict[Expr, Expr] = {}
        self._loops: dict[Expr, Expr] = {}
        self._forms: dict[Target, Expr | None] = {}
        self._lines: dict[Expr, Line] = {}
        self._sums: dict[tuple[RegenerativeGraph, int], PathSums | None] = {}
        layout = self._plan.layout
        for state, ends in layout.graph.items():
            for end in ends:
                self._p(layout, state, end)
            if ends:
                self._stay(state)
                self._length(layout, state)

    def _define(self, kind: str, states: tuple[int, ...], recipe: Recipe, via: tuple[int, ...] = ()) -> Expr:
        names = self._model.names
        symbol = Quantity(kind, tuple(names[s] for s in states), tuple(names[s] for s in via))
        self._recipes.setdefault(symbol, recipe)
        return symbol

    def _is_cut(self, layout: RegenerativeGraph, state: int) -> bool:
        """Whether failure can end this period early."""
        return layout.spans[state] != self._plan.layout.spans[state]

    def _p(self, layout: RegenerativeGraph, i: int, j: int) -> Expr:
        via = layout.routes(i, j)[1]
        whole = self._plan.layout
        if layout is not whole and self._is_cut(layout, i) and self._can_pass_failure(i, j):
            return self._define("p~", (i, j), lambda s: s.failure_free.kernel.p(i, j), via)
        return self._define("p", (i, j), lambda s: s.kernel.p(i, j), whole.routes(i, j)[1])

    def _can_pass_failure(self, i: int, j: int) -> bool:
        return not self._model.failed.isdisjoint(self._plan.layout.routes(i, j)[1])

    def _stay(self, i: int) -> Expr:
        return self._define("mu", (i,), lambda s: s.kernel.mean_sojourn(i))

    def _length(self, layout: RegenerativeGraph, i: int) -> Expr:
        if len(layout.spans[i]) == 1:
            return self._stay(i)
        if self._is_cut(layout, i):
            return self._define("mu~", (i,), lambda s: s.failure_free.kernel.mean_period(i))
        return self._define("mu'", (i,), lambda s: s.kernel.mean_period(i))

    def _path_sums(self, layout: RegenerativeGraph, origin: int, states: list[int]) -> PathSums | None:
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
                    walks, lambda i, j: self._p(layout, i, j), _Symbolic(), named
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
        sums = self._path_sums(layout, origin, states)
        if sums and symbols[origin] not in self._graphical:
            self._graphical |= {symbols[j]: total for j, total in sums.factors(origin).items()}
        return symbols | {origin: sp.S.One}

    @cached_property
    def _classes(self) -> list[tuple[Expr, dict[int, Expr]]]:
        def described(k: int, base: int, states: list[int]) -> tuple[Expr, dict[int, Expr]]:
            share = (
                self._define("pi", (base,), lambda s: s.classes[k][0])
                if len(self._plan.classes) > 1
                else sp.S.One
            )
            return share, self._factors(self._plan.layout, base, states, lambda s: s.part(base, states))

        return [described(k, base, states) for k, (base, states) in enumerate(self._plan.classes.items())]

    def _mtsf(self) -> Expr:
        layout, origin = self._plan.failure_free, self._model.initial
        if not layout.failure_is_certain:
            return sp.oo
        factors = self._factors(layout, origin, list(layout.graph), lambda s: s.failure_free)
        sums = self._path_sums(layout, origin, list(layout.graph))
        if sums:
            escape = sums.escape(sums.walks.loop_at(origin))
        else:
            escape = 1 - self._define(
                "L~", (origin,), lambda s: s.arithmetic(1) - s.failure_free.chance_of_escape
            )
        return sp.Add(*(v * self._length(layout, i) for i, v in factors.items())) / escape

    def _earned(self, i: int, reward: Reward, label: str) -> Expr:
        """What the period from i earns, in p and mu where those can say it."""
        layout, model = self._plan.layout, self._model
        span = layout.spans[i]
        moves = [move for state in span for move in model.moves_from[state] if move[:2] in reward.arrows]
        rates = [reward.time.get(state, sp.S.Zero) for state in span]
        if not moves:
            if len(set(rates)) == 1:
                return rates[0] * self._length(layout, i)
            returns = any(
                m.target == i != m.source and layout.continues(m) for s in span for m in model.moves_from[s]
            )
            if len(set(rates[1:])) == 1 and not returns:
                return rates[0] * self._stay(i) + rates[1] * (self._length(layout, i) - self._stay(i))
        elif not any(map(layout.continues, moves)):
            ends = {move.target for move in moves}
            into = [
                m for s in span for m in model.moves_from[s] if m.target in ends and not layout.continues(m)
            ]
            if into == moves:
                return (
                    sp.S.One
                    if len(ends) == len(layout.graph[i])
                    else sp.Add(*(self._p(layout, i, j) for j in ends))
                )

        def recipe(s: Solution) -> Number:
            return s.kernel.mean_earnings(i, reward)

        symbol = Quantity(
            "eta" if label == "busy" else "n" if moves else "m",
            (model.names[i], *[label] * (label != "busy")),
        )
        self._recipes.setdefault(symbol, recipe)
        return symbol

    def _long_run(self, reward: Reward, label: str) -> Expr:
        layout, total = self._plan.layout, sp.S.Zero
        for share, factors in self._classes:
            if not layout.graph[state := next(iter(factors))]:
                total += share * reward.time.get(state, 0)
                continue
            earned = sp.Add(*(v * self._earned(i, reward, label) for i, v in factors.items()))
            total += share * earned / sp.Add(*(v * self._length(layout, i) for i, v in factors.items()))
        return total

    def _measure(self, target: Target) -> Expr | None:
        if target not in self._forms:
            definitions = self._analysis.definitions
            if target in self._model.measures:
                self._forms[target] = self._model.measures[str(target)]
            elif target == "mtsf":
                self._forms[target] = self._mtsf()
            else:
                label = definitions.label(target)
                self._forms[target] = self._long_run(definitions.reward(target), _SHORT.get(label, label))
        return self._forms[target]

    def _closed(self, recipe: Recipe, symbol: Expr, form: str) -> Formula | None:
        if self._analysis.numeric:
            return None
        closed_forms = self._analysis.closed_forms(form)
        assert isinstance(closed_forms.engine, Solution)
        try:
            return closed_forms.expand(
                recipe(closed_forms.engine), symbol.name, "mtsf" if "~" in symbol.kind else "long run"
            )
        except NoClosedForm:
            return None

    def _number(self, recipe: Recipe) -> float | None:
        def at(bits: int) -> Number:
            engine = self._analysis.calculator.engine(bits)
            assert isinstance(engine, Solution)
            return recipe(engine)

        try:
            return float(refine(at))
        except (NoValue, ArithmeticError):
            return None

    def _line(self, symbol: Expr) -> Line:
        if symbol not in self._lines:
            recipe = self._recipes[symbol]
            general, particular = (self._closed(recipe, symbol, form) for form in ("general", "particular"))
            self._lines[symbol] = Line(
                symbol, self._graphical.get(symbol), general, particular, self._number(recipe)
            )
        return self._lines[symbol]

    def _symbols(self, *kinds: str) -> list[Expr]:
        """Every quantity of these kinds that some measure uses."""
        for name in self._analysis.definitions.names:
            self._measure(name)
        return [symbol for kind in kinds for symbol in self._recipes if symbol.kind == kind]

    @property
    def transitions(self) -> list[Line]:
        """The transition probabilities p(i,j), and p~(i,j) where failure in mid-period changes them."""
        return [self._line(symbol) for symbol in self._symbols("p", "p~")]

    @property
    def sojourns(self) -> list[Line]:
        """mu(i); where they differ, mu'(i) and the mean time mu~(i) before failure; then what periods earn.

        eta(i) is the busy time in i's period, m(i,x) its time towards the measure x, n(i,x) its moves.
        """
        return [self._line(symbol) for symbol in self._symbols("mu", "mu'", "mu~", "eta", "m", "n")]

    @property
    def loops(self) -> list[Line]:
        """The sums L of the circuits that hang on a state, innermost first."""
        self._symbols()
        return [Line(symbol, total, None, None, None) for total, symbol in self._loops.items()]

    @property
    def factors(self) -> list[Line]:
        """V(b,j), then V~(o,j); and pi(b), the chance of each closed class, if there are several."""
        return [self._line(symbol) for symbol in self._symbols("V", "V~", "L~", "pi")]

    @property
    def measures(self) -> list[Line]:
        analysis = self._analysis
        return [
            Line(
                sp.Symbol(name),
                self._measure(name),
                analysis.formula(name, "general"),
                analysis.formula(name, "particular"),
                analysis.value(name),
            )
            for name in analysis.definitions.names
        ]
