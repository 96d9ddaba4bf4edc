"""The usual ways in which a hand calculation goes wrong, each as the value that it would lead to."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import sympy as sp
from flint import arb
from sympy import Expr

from rpgt.algebra.rational.ratio import TooLarge
from rpgt.algebra.syntax.terms import Quantity
from rpgt.analysis.core import AnalysisCore
from rpgt.analysis.curves import CURVES
from rpgt.regenerative.graph import RegenerativeGraph
from rpgt.regenerative.paths_and_circuits import Loop, Route, Walk, Walks, route_text
from rpgt.regenerative.plan import Plan
from rpgt.verification.quantities import Point, leaves

_MOST_STATES = 30
"""Each slip that is tried costs a solution, and larger diagrams are not worked by hand."""
_MOST_ROUTES = 40
"""The paths and circuits that are each left out in turn."""
_MOST_WALKS = 400
"""With more paths and circuits than this, no slip in their sums is looked for."""
Text = tuple[object, ...]
"""Words and formulas, to be run together."""


class Slip(NamedTuple):
    """What went wrong, in words, and the value that it leads to at a point."""

    text: Text
    value: Callable[[Point], arb]
    causes: tuple[str, ...] = ()
    """The names of the earlier claims that it stems from."""


def _plain(symbol: Expr) -> Expr:
    """A quantity of the working as a claim writes it."""
    return Quantity(symbol.kind.rstrip("~"), symbol.states) if isinstance(symbol, Quantity) else symbol


def _at(expr: Expr, point: Point) -> arb:
    return point(expr)


def _first_stay(point: Point) -> arb:
    """The chance of still being in the initial state: reliability, if every other state were failed."""
    as_typed = point.as_typed
    states = [
        s if k == as_typed.initial else s._replace(status="failed", capacity=sp.S.Zero)
        for k, s in enumerate(as_typed.states)
    ]
    return Point(replace(as_typed, states=tuple(states)), point.values)(sp.Symbol("reliability"))


def other_quantities(analysis: AnalysisCore, subject: Expr) -> Iterator[Slip]:
    """The claim is right, but about something else."""
    model, names = analysis.model, analysis.model.names
    if str(subject) in CURVES:
        other = "point_availability" if str(subject) == "reliability" else "reliability"
        yield Slip(
            (f"only the stay in state {names[model.initial]}: the chance of not having left it",), _first_stay
        )
        yield Slip((f"the {other.replace('_', ' ')}",), partial(_at, sp.Symbol(other)))
    found: list[tuple[Expr, str]] = [(1 - subject, "the complement"), (1 / subject, "the reciprocal")]
    found += [(symbol, "another measure") for symbol in analysis.definitions.symbols]
    graph = analysis.plan.layout.graph if not analysis.why_rpgt_fails and len(names) <= _MOST_STATES else {}
    for i in sorted(graph, key=lambda state: state != model.initial):
        found.append((Quantity("mu", (names[i],)), f"only the mean stay in state {names[i]}"))
        found.append((Quantity("mu'", (names[i],)), f"the mean period from state {names[i]}"))
        found += [(Quantity("p", (names[i], names[j])), "a transition probability") for j in graph[i]]
    found += [(Quantity("P", (name,)), f"the probability of state {name}") for name in names[:_MOST_STATES]]
    found += [(1 - symbol, "the complement of another measure") for symbol in analysis.definitions.symbols]
    if isinstance(subject, Quantity) and subject.kind == "V":
        found += [(Quantity("V", (subject.states[0], names[j])), "another factor") for j in graph]
    for expr, words in found:
        if expr != subject:
            yield Slip((expr, f", {words}"), partial(_at, expr))


class _CarelessWalks(Walks):
    """Leaves out the circuits that hang on some states, or one path or circuit."""

    def __init__(self, graph: Mapping[int, Iterable[int]], bare: Container[int], forgotten: Route) -> None:
        super().__init__(graph)
        self.bare = bare
        self.forgotten = forgotten

    def _spoiled(self, walks: list[Walk]) -> list[Walk]:
        return [
            Walk(walk.states, tuple(loop for loop in walk.loops if loop.state not in self.bare))
            for walk in walks
            if walk.states != self.forgotten
        ]

    def paths(self, start: int) -> list[Walk]:
        return self._spoiled(super().paths(start))

    def circuits(self, loop: Loop) -> list[Walk]:
        return self._spoiled(super().circuits(loop))


def _careless(subject: Expr, base: object, bare: Container[int], forgotten: Route, point: Point) -> arb:
    class Careless(Plan):
        def walks(self, layout: RegenerativeGraph, origin: int, states: Iterable[int]) -> Walks:
            return _CarelessWalks({state: layout.graph[state] for state in states}, bare, forgotten)

    try:
        return point.by_plan(Careless(point.model, base), subject)
    except KeyError:  # the forgotten path was the only one to its state
        raise ArithmeticError from None


def careless_sums(analysis: AnalysisCore, subject: Expr, base: str | None) -> Iterator[Slip]:
    """A circuit factor is dropped, or a path or circuit is overlooked."""
    if analysis.why_rpgt_fails or str(subject) in CURVES:
        return
    plan, model = analysis.plan, analysis.model
    chosen = subject.states[0] if isinstance(subject, Quantity) and subject.kind == "V" else base
    origin = Plan(model).base.state if chosen is None else model.index(chosen)
    base = model.names[origin] if origin in plan.layout.recurrent else None
    is_mtsf = str(subject) == "mtsf"
    layout = plan.layout
    if is_mtsf:
        layout, origin = plan.failure_free, model.initial
    try:
        walks = Walks(layout.graph, _MOST_WALKS)
        main = walks.paths(origin)
        at_origin = walks.circuits(walks.loop_at(origin))
        if is_mtsf:  # only MTSF divides by 1 - L(origin)
            main = main + at_origin
        loops = walks.loops_on(main)
    except (TooLarge, KeyError):
        return

    def shown(route: Route) -> str:
        return route_text(model.names[state] for state in route)

    for state in dict.fromkeys(loop.state for loop in loops):
        hanging = [walk for loop in loops if loop.state == state for walk in walks.circuits(loop)]
        routes = " ".join(dict.fromkeys(shown(walk.states) for walk in hanging))
        text = f"the circuit factor at state {model.names[state]}, for {routes}, is dropped"
        yield Slip((text,), partial(_careless, subject, base, {state}, ()))
    if loops:
        yield Slip(
            ("every circuit factor is dropped",), partial(_careless, subject, base, set(layout.graph), ())
        )
    every = dict.fromkeys(
        walk.states for walk in (*main, *(w for loop in loops for w in walks.circuits(loop)))
    )
    for route in list(every)[:_MOST_ROUTES]:
        text = f"the {'circuit' if route[0] == route[-1] else 'path'} {shown(route)} is left out"
        yield Slip((text,), partial(_careless, subject, base, (), route))


class Derivation:
    """How each measure and factor is made of earlier quantities, written as claims write them."""

    def __init__(self, analysis: AnalysisCore) -> None:
        self.analysis = analysis
        self._steps: dict[Expr, Expr | None] = {}
        self._sources: dict[Expr, set[Expr]] = {}

    def arithmetic(self, symbol: Expr) -> Expr | None:
        """One step back, with the loops written out. None where the step needs more than claims can name."""
        if symbol not in self._steps:
            self._steps[symbol] = self._step_back(symbol)
        return self._steps[symbol]

    def sources(self, expr: Expr) -> set[Expr]:
        """The quantities and measures in `expr`, and all those of which they are made."""
        if expr not in self._sources:
            found: set[Expr] = set()
            waiting = leaves(self.analysis, expr)
            while waiting:
                symbol = waiting.pop()
                if symbol not in found and (earlier := self.arithmetic(symbol)) is not None:
                    waiting += leaves(self.analysis, earlier)
                found.add(symbol)
            self._sources[expr] = found
        return self._sources[expr]

    def _step_back(self, symbol: Expr) -> Expr | None:
        analysis = self.analysis
        if analysis.why_rpgt_fails or len(analysis.model.states) > _MOST_STATES:
            return None
        graphical = analysis.graphical
        graphical.define_all()
        target = analysis.definitions.parts(symbol).get(symbol)
        expr = graphical.path_sums.get(symbol) if target is None else graphical.measure(target)
        if expr is None:
            return None
        expr = expr.xreplace({v: total for v, total in graphical.path_sums.items() if v.kind == "V~"})
        loops = graphical.loops()
        while expr.free_symbols & loops.keys():
            expr = expr.xreplace(loops)
        if any(q.kind not in ("p", "mu", "mu'", "eta", "V", "P") for q in expr.atoms(Quantity)):
            return None
        return expr.xreplace({q: _plain(q) for q in expr.atoms(Quantity)})

    def with_wrong(self, subject: Expr, wrong: Mapping[Expr, Expr], point: Point) -> arb:
        """The value of `subject` if the author's `wrong` formulas are used for earlier quantities."""

        @cache
        def leaf(symbol: Expr) -> arb:
            if symbol in wrong:
                return point(wrong[symbol])
            earlier = self.arithmetic(symbol)
            if earlier is None or self.sources(symbol).isdisjoint(wrong):
                return point.leaf(symbol)
            return point(earlier, leaf=leaf)

        return point(subject, leaf=leaf)
