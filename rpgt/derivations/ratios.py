"""Each measure as N/D: polynomials in the p, linear in the mu, and with one D for the long run.

With det(X) the determinant of I − P on the states X, and o the origin, Cramer's rule gives

    U(j)     = Σ over the simple paths from o to j of (product of p) · det(the states off the path)
    MTSF     = Σ U(j)·mu(j) / det(all),             on the failure-free graph, from the initial state
    long run = Σ U(j)·earned(j) / Σ U(j)·mu'(j),    from the base state

so U(j) is V(o,j) cleared of fractions. Nothing is multiplied out: a determinant is the product of those
of its strong components, and a state with one way in is bracketed with the state before it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from rpgt.algebra.rational.ratio import TooLarge
from rpgt.analysis.core import AnalysisCore
from rpgt.derivations.trial import Trial
from rpgt.diagram.reachability import reach, reversed_graph
from rpgt.regenerative.graph import Graph, RegenerativeGraph
from rpgt.regenerative.paths_and_circuits import Route, Walks

MOST_WALKS = 400
"""Past this many paths and circuits, nobody would read the polynomials."""
_MOST_FACTORED = 12
"""Terms. Factoring a longer sum in so many symbols is slow, and seldom succeeds."""


class Ratio(NamedTuple):
    numerator: Expr
    denominator: Expr


class _Cofactors:
    """The U(j) and determinants of one graph. Raises TooLarge."""

    def __init__(self, graph: Graph, origin: int, p: Callable[[int, int], Expr]) -> None:
        self._graph, self._p = graph, p
        self._before = reversed_graph(graph)
        self._determinants: dict[frozenset[int], Expr] = {}
        self._walks_used = 0
        self._origin = origin
        paths: dict[int, list[Route]] = defaultdict(list, {origin: [(origin,)]})
        for walk in Walks(graph, MOST_WALKS).paths(origin):
            paths[walk.states[-1]].append(walk.states)
        self._weights = {
            j: _collected(self._by_cofactor(routes, frozenset(graph)))
            for j, routes in paths.items()
            if not self._has_one_way_in(j)
        }

    def _has_one_way_in(self, state: int) -> bool:
        return state != self._origin and len(self._before[state]) == 1

    def _by_cofactor(self, routes: Iterable[Route], among: frozenset[int]) -> dict[Expr, Expr]:
        """The products of p along the routes, added up under the determinant of the states they miss."""
        sums: dict[Expr, Expr] = defaultdict(lambda: sp.S.Zero)
        for route in routes:
            self._walks_used += 1
            if self._walks_used > MOST_WALKS:
                raise TooLarge("the paths and circuits are too many to print.")
            product = sp.Mul(*(self._p(i, j) for i, j in pairwise(route)))
            sums[self.determinant(among.difference(route))] += product
        return {cofactor: _factored(total) for cofactor, total in sums.items()}

    def determinant(self, states: frozenset[int]) -> Expr:
        if not states:
            return sp.S.One
        if states not in self._determinants:
            inner = {i: [j for j in self._graph[i] if j in states] for i in sorted(states)}
            pivot = max(inner, key=lambda state: len(inner[state]))
            onward = reach([pivot], inner.__getitem__)
            component = frozenset(onward).intersection(reach([pivot], reversed_graph(inner).__getitem__))
            if component == states:
                self._determinants[states] = self._expanded_at(pivot, inner)
            else:
                self._determinants[states] = self.determinant(component) * self.determinant(
                    states - component
                )
        return self._determinants[states]

    def _expanded_at(self, pivot: int, graph: Graph) -> Expr:
        """det(X) = det(X without the pivot) − Σ over its circuits of (product of p) · det(the rest)."""
        walks, states = Walks(graph, MOST_WALKS), frozenset(graph)
        circuits = self._by_cofactor((walk.states for walk in walks.circuits(walks.loop_at(pivot))), states)
        rest = self.determinant(states - {pivot})
        return (1 - circuits.pop(rest, 0)) * rest - _collected(circuits)

    def total(self, earned: Mapping[int, Expr]) -> Expr:
        """Σ U(j)·earned(j)."""

        def with_followers(i: int) -> Expr:
            followers = filter(self._has_one_way_in, self._graph[i])
            return earned[i] + sp.Add(*(self._p(i, j) * with_followers(j) for j in followers))

        return sp.Add(*(weight * with_followers(j) for j, weight in self._weights.items()))


def _factored(total: Expr) -> Expr:
    return sp.factor(total) if total.is_Add and len(total.args) <= _MOST_FACTORED else total


def _collected(sums: Mapping[Expr, Expr]) -> Expr:
    return sp.Add(*(cofactor * total for cofactor, total in sums.items()))


class Ratios:
    """The measures of an analysis to which RPGT applies, in the symbols of `analysis.graphical`."""

    def __init__(self, analysis: AnalysisCore) -> None:
        self._analysis = analysis
        self._plan = analysis.plan
        self._forms = analysis.graphical
        self._found: dict[str, Ratio | None] = {}
        self.trial = Trial(analysis)

    def of(self, name: str) -> Ratio | None:
        """A measure as N/D, checked by substitution.

        None for a user's own measure, an infinite MTSF, a long run that is no single class of states,
        and a diagram with too many paths. `analysis.graphical.measure` has a form for those.
        """
        if name in self._analysis.model.measures:
            return None
        if name not in self._found:
            self._found[name] = ratio = self._mtsf() if name == "mtsf" else self._long_run(name)
            if ratio:
                self.trial.check_measure(name, ratio.numerator / ratio.denominator)
        return self._found[name]

    def _cofactors(self, layout: RegenerativeGraph, origin: int, states: Iterable[int]) -> _Cofactors | None:
        def p(i: int, j: int) -> Expr:
            return sp.S.One if len(layout.ends[i]) == 1 else self._forms.p(layout, i, j)

        try:
            return _Cofactors({state: layout.graph[state] for state in states}, origin, p)
        except TooLarge:
            return None

    def _mtsf(self) -> Ratio | None:
        layout, start = self._plan.failure_free, self._analysis.model.initial
        if not layout.failure_is_certain or not (cofactors := self._cofactors(layout, start, layout.graph)):
            return None
        try:
            denominator = cofactors.determinant(frozenset(layout.graph))
        except TooLarge:
            return None
        times = {i: self._forms.mean_period(layout, i) for i in layout.graph}
        return Ratio(cofactors.total(times), denominator)

    @cached_property
    def _recurrent(self) -> _Cofactors | None:
        (base, states), *others = self._plan.classes.items()
        if others or not self._plan.layout.graph[base]:
            return None
        return self._cofactors(self._plan.layout, base, states)

    def _long_run(self, name: str) -> Ratio | None:
        if self._recurrent is None:
            return None
        layout = self._plan.layout
        earned = {i: self._forms.earned(i, name) for i in layout.recurrent}
        lengths = {i: self._forms.mean_period(layout, i) for i in layout.recurrent}
        return Ratio(self._recurrent.total(earned), self._recurrent.total(lengths))
