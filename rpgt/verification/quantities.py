"""The true value of anything that a claim can mention, as a number or as a formula."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import sympy as sp
from flint import arb, ctx
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import FieldElement, NoValue, is_large
from rpgt.algebra.syntax.terms import TIME, Quantity
from rpgt.analysis.core import AnalysisCore
from rpgt.analysis.curves import CURVES, as_times
from rpgt.analysis.evaluation import Engine
from rpgt.analysis.formulas import ClosedForm, Composer
from rpgt.analysis.missing_values import what_is_missing
from rpgt.diagram.model import Model
from rpgt.diagram.rewards import rewards
from rpgt.errors import RpgtError, shorten
from rpgt.markov.chain import OutOfReach
from rpgt.regenerative.folded_kernel import stages_of
from rpgt.regenerative.folding import MARK
from rpgt.regenerative.from_origin import FactorsFromOrigin
from rpgt.regenerative.kernel.periods import Kernel
from rpgt.regenerative.kernel.quadrature import ModelBalls
from rpgt.regenerative.measures import Solution
from rpgt.regenerative.plan import Plan

BITS = 640
"""About 190 digits, so that cancellation in a claimed formula leaves far more than anyone prints."""
_PHASE_TYPE_CURVE_ERROR = 2e-12
"""The absolute error allowed to R(t) and A(t) where they come from a matrix exponential."""
_RENEWAL_CURVE_ERROR = 1e-8
"""The least where they come from the renewal equations."""
_ESTIMATE_MARGIN = 2
"""The error that those equations report is itself an estimate."""
_QUADRATURE_ERROR = 1e-11
"""The relative error allowed to a number that has passed through floating point."""


def quantity(solution: Solution, symbol: Expr, failure_free: bool = False) -> Any:
    """p, mu, mu', eta or V.

    With `failure_free`, as MTSF uses them: a failure ends the period and the path.
    """
    model, plan = solution.model, solution.plan
    i, j = model.index(symbol.states[0]), model.index(symbol.states[-1])
    if failure_free and i in plan.failure_free.graph:
        kernel = solution.failure_free.kernel
    else:
        kernel = solution.kernel
    if i in kernel.layout.folded:
        raise RpgtError(f"state {shorten(symbol.states[0])} is marked {MARK}, so {symbol} is not defined.")
    if i not in kernel.layout.graph:
        raise RpgtError(
            f"state {shorten(symbol.states[0])} is never entered as a regeneration point, so {symbol} is "
            "not defined."
        )
    kernel.period(i)  # a period that cannot be solved is reported first, whatever was asked of it
    match symbol.kind:
        case "p" if j in kernel.layout.ends[i]:
            return kernel.p(i, j)
        case "p":
            return _first_move(kernel, i, j)
        case "V":
            return _factor(plan, kernel, symbol, i, j)
        case _ if not kernel.layout.ends[i]:  # the state is never left
            return solution.arithmetic(sp.oo)
        case "mu":
            return kernel.mean_sojourn(i)
        case "mu'":
            return kernel.mean_period(i)
    return kernel.mean_busy_time(i)


def _first_move(kernel: Kernel, i: int, j: int) -> arb:
    """The chance of a first move to a state that is not regenerative, which papers also call p(i,j)."""
    stages, arithmetic = stages_of(kernel), kernel.arithmetic
    return arithmetic.sum(
        arithmetic(move.weight)
        * (_fires_first(stages, i, move.clock) if move.clock else stages.mean_sojourn(i))
        for move in kernel.model.moves_from[i]
        if move.target == j
    )


def _fires_first(stages: Kernel, i: int, clock: str) -> FieldElement:
    """The chance that a clock ends the first stay in i."""
    layout, arithmetic = stages.layout, stages.arithmetic
    moves_from = stages.model.moves_from
    later = (move for state in layout.spans[i][1:] for move in moves_from[state])
    if not any(move.target == i and layout.continues(move) for move in later):
        period = stages.period(i)
        return period.fires[i, clock] / period.scale
    if len(stages.model.clocks_in[i]) > 1:
        name = shorten(stages.model.names[i])
        raise RpgtError(
            f"state {name} is entered again while its clocks run, so its first move is not judged."
        )
    rates = [m.weight for m in moves_from[i] if not m.clock and not (m.target == i and layout.continues(m))]
    return arithmetic(1) - arithmetic(sp.Add(*rates)) * stages.mean_sojourn(i)


def _factor(plan: Plan, kernel: Kernel, symbol: Expr, i: int, j: int) -> arb:
    """V(i,j), within the closed class of i, or else among the states that are left for good."""
    layout = kernel.layout
    if layout is plan.failure_free:
        among = list(layout.graph)
    else:
        among = next((states for states in layout.closed_classes if i in states), layout.transient)
    if j not in among:
        raise RpgtError(
            f"state {shorten(symbol.states[1])} is not a regenerative state of the same class, so "
            f"{symbol} is not defined."
        )
    return FactorsFromOrigin(plan, kernel, i, among).factors[j]


def leaves(analysis: AnalysisCore, expr: Expr) -> list[Expr]:
    """The quantities, measures and curves that an expression uses."""
    return [
        s
        for s in expr.free_symbols
        if isinstance(s, Quantity) or s.name in CURVES or s in analysis.definitions.symbols
    ]


def true_formula(
    analysis: AnalysisCore, expr: Expr, general: bool, failure_free: bool = False
) -> Expr | None:
    """The closed form of an expression in measures and quantities, if it has one of a usable size."""
    if str(expr) in CURVES:
        formula: Expr | None = getattr(analysis, str(expr)).formula
        return formula
    form: ClosedForm = "general" if general else "particular"
    closed_forms = analysis.closed_forms(form)
    parts = analysis.definitions.parts(expr)
    try:
        if expr in parts:
            closed = analysis.formula(parts[expr], form)
        elif isinstance(closed_forms.engine, Solution) and not expr.has(*map(sp.Symbol, CURVES)):
            nodes = {
                s: closed_forms.node(parts[s])
                if s in parts
                else quantity(closed_forms.engine, s, failure_free)
                for s in leaves(analysis, expr)
            }
            closed = closed_forms.expand(Composer(nodes)(expr.xreplace(analysis.model.definitions)), "x")
        else:
            return None
    except RpgtError:
        return None
    return closed if isinstance(closed, Expr) and not leaves(analysis, closed) else None


class Point:
    """A diagram at one set of values, in high precision. Call it with an expression for a ball."""

    def __init__(self, as_typed: Model, values: Mapping[Expr, Expr | None]) -> None:
        self.as_typed = as_typed
        self.values = values
        self.time = values.get(TIME)
        overrides = {symbol: value for symbol, value in values.items() if symbol != TIME}
        self.analysis = AnalysisCore(as_typed, overrides, numeric=True, method="reduction", limit=0)
        self.model = self.analysis.model
        self._known: dict[tuple[Expr, bool], arb] = {}
        self._evaluated: dict[tuple[Expr, bool], arb] = {}
        self._times = [] if self.time is None else [self.time]
        self._curves: dict[str, dict[Expr, arb]] = {}

    def at_times(self, times: Sequence[Expr]) -> list[Point]:
        """This point at each time. The copies share one analysis, and solve each curve once for all."""
        shared = {**vars(self), "_times": times, "_curves": {}}
        points = [copy.copy(self) for _ in times]
        for point, time in zip(points, times, strict=True):
            values = {**self.values, TIME: time}
            vars(point).update(shared, time=time, values=values, _known={}, _evaluated={})
        return points

    def moved(self, symbol: Expr, value: Expr) -> Point:
        return Point(self.as_typed, {**self.values, symbol: value})

    def estimate(self, expr: Expr, symbol: Expr, value: Expr) -> arb:
        """`expr` at another value, by this point's graphs. Quicker than `moved`, but nothing is checked."""
        there = copy.copy(self)
        vars(there).update(model=replace(self.model, values={**self.model.values, symbol: value}))
        return there.by_plan(self.analysis.plan, expr)

    @cached_property
    def error(self) -> float:
        """The relative error of the measures, beyond that of their balls."""
        racing = any(
            sum(not self.model.laws[c].erlangs() for c in clocks) > 1 for clocks in self.model.clocks_in
        )
        by_quadrature = any(law.needs_quadrature for law in self.model.laws.values())
        in_floats = is_large(self.numbers(), len(self.model.states) + 1, len(self.model.moves))
        by_markov = self.analysis.why_rpgt_fails and not self.model.is_phase_type
        return _QUADRATURE_ERROR if racing or by_quadrature or by_markov or in_floats else 0.0

    def numbers(self, changes: Mapping[Expr, Expr] | None = None) -> ModelBalls:
        """Evaluates formulas in the parameters. `changes` are other values, which are not checked."""
        known = {**self.model.values, **self.model.definitions}
        if self.time is not None:
            known[TIME] = self.time
        known.update(changes or {})
        return ModelBalls(replace(self.model, values=known))

    def leaf(self, symbol: Expr, failure_free: bool = False) -> arb:
        """The true value of one quantity, measure or curve."""
        if (symbol, failure_free) not in self._known:
            analysis, parts = self.analysis, self.analysis.definitions.parts(symbol)
            if symbol in parts:
                ball = analysis.calculator.at(BITS, parts[symbol])
            elif isinstance(symbol, Quantity):
                ball = quantity(self.solution(analysis.calculator.engine(BITS)), symbol, failure_free)
            elif self.time is None:
                raise RpgtError(f"{symbol} needs a time.")
            else:
                ball = self._curve(str(symbol))[self.time]
            self._known[symbol, failure_free] = ball
        return self._known[symbol, failure_free]

    def _curve(self, name: str) -> dict[Expr, arb]:
        """R(t) or A(t) at this point's times, each with the error that its solver reports."""
        from rpgt.markov.transients import reward_at

        if name not in self._curves:
            model, until_failure = self.model, name == "reliability"
            alive = {i: sp.S.One for i in range(len(model.states)) if i not in model.failed}
            reward = alive if until_failure else rewards(model)["availability"].time
            try:
                values, error = reward_at(
                    model, reward, until_failure, as_times(list(map(float, self._times)))
                )
            except (NoValue, OutOfReach) as reason:
                raise RpgtError(f"{name} has no number: {reason}".rstrip(".") + ".") from None
            least = _PHASE_TYPE_CURVE_ERROR if model.is_phase_type else _RENEWAL_CURVE_ERROR
            error = max(least, _ESTIMATE_MARGIN * error)
            self._curves[name] = {
                time: arb(float(value), error if time else 0)
                for time, value in zip(self._times, values, strict=True)
            }
        return self._curves[name]

    def solution(self, engine: Engine) -> Solution:
        if not isinstance(engine, Solution):
            raise RpgtError("the diagram may have no regeneration point, so p, mu and V are not defined.")
        return engine

    def __call__(
        self, expr: Expr, failure_free: bool = False, leaf: Callable[[Expr], arb] | None = None
    ) -> arb:
        """Raises RpgtError if a value is missing or a quantity is not defined."""
        if leaf:
            return self._evaluate(expr, leaf)
        if (expr, failure_free) not in self._evaluated:
            true_leaf = partial(self.leaf, failure_free=failure_free)
            self._evaluated[expr, failure_free] = self._evaluate(expr, true_leaf)
        return self._evaluated[expr, failure_free]

    def _evaluate(self, expr: Expr, leaf: Callable[[Expr], arb]) -> arb:
        with ctx.workprec(BITS):
            arithmetic = self.numbers()
            try:
                arithmetic.memo.update({s: leaf(s) for s in leaves(self.analysis, expr)})
                return arithmetic(expr)
            except NoValue as first:
                targets = self.analysis.definitions.parts(expr).values()
                raise NoValue(what_is_missing(self.model, targets) or str(first)) from None

    def by_plan(self, plan: Plan, expr: Expr, failure_free: bool = False) -> arb:
        """The value that another plan, such as one with a slip in it, leads to."""
        definitions = self.analysis.definitions
        with ctx.workprec(BITS):
            solution = Solution(plan, ModelBalls(self.model), self.model)

            def leaf(symbol: Expr) -> arb:
                target = definitions.parts(symbol).get(symbol)
                if target in self.model.measures:
                    return self(definitions.composed[str(target)], leaf=leaf)
                if target is not None:
                    return definitions.built_in(solution, target)
                if isinstance(symbol, Quantity):
                    return quantity(solution, symbol, failure_free)
                return self.leaf(symbol)

            return self(expr, leaf=leaf)

    def cross_check(self, expr: Expr) -> None:
        """Compare the measures in `expr` with the Markov solution, and refuse to judge if they differ."""
        for target in self.analysis.definitions.parts(expr).values():
            self.analysis.value(target)
        if self.analysis.checker.verdict().agrees is False:
            raise RpgtError("the two solutions of the diagram differ, so its true value is in doubt.")
