"""What each classical function of time stands for, and its true transform at a point.

With q* the kernel's transforms and e* what the first period earns, discounted at the rate s,

    A*(i) = e*(i) + Σ q*(i,j)·A*(j)

gives A*, B* and V**. On the failure-free graph it gives the transform of the reliability, and
φ** = 1 - s·R*.
"""

from __future__ import annotations

from typing import NamedTuple

import sympy as sp
from flint import arb, arb_mat
from sympy import Expr

from rpgt.algebra.syntax.notation_terms import convolution
from rpgt.algebra.syntax.terms import Quantity
from rpgt.analysis.core import AnalysisCore
from rpgt.derivations.named_routes import NamedRoutes, Reading
from rpgt.derivations.recursions import letters_of
from rpgt.derivations.route_functions import inner_moves, kernel_function, presence, staying
from rpgt.derivations.route_numbers import route_transform
from rpgt.derivations.routes import Route, Routes
from rpgt.diagram.model import Model
from rpgt.diagram.rewards import Reward
from rpgt.errors import RpgtError
from rpgt.regenerative.folded_kernel import kernel_of
from rpgt.regenerative.graph import RegenerativeGraph
from rpgt.regenerative.kernel.periods import Kernel
from rpgt.regenerative.kernel.quadrature import ModelBalls

PASSAGES = ("q", "Q", "q~", "Q~")
OF_STATES = ("R", "phi", "M", "W", "C", "A", "B", "V")
CUMULATIVE = ("Q", "Q~", "phi", "V", "C")
"""These rise from 0, and papers take their Laplace-Stieltjes transforms."""
UNKNOWNS = {"M": "A", "W": "B", "C": "V"}
"""The unknown of the recursion in which each forcing term stands."""
_MOST_UNKNOWNS = 150
"""The recursions are solved as a dense system of balls, which takes the cube of this."""


class NotRegenerative(RpgtError):
    """A function is named for a state that is never entered afresh."""


class Stay(NamedTuple):
    """R(i)(t), the chance of no move from `state` by time t."""

    state: int


class Earning(NamedTuple):
    """What `measure` earns at time t from `state`: in the first period alone, or in any.

    For "mtsf" it is the reliability.
    """

    routes: Routes
    state: int
    measure: str
    first_period: bool


Meaning = Reading | Stay | Earning


def is_classical(head: Expr) -> bool:
    """Whether `head` names a function of time of the regenerative point technique."""
    if not isinstance(head, Quantity):
        return False
    return head.kind in (PASSAGES if len(head.states) == 2 else OF_STATES)


class Meanings:
    """The meanings of the symbols of one diagram."""

    def __init__(self, analysis: AnalysisCore) -> None:
        self.model, self.named = analysis.model, NamedRoutes(analysis)
        self._letters = letters_of(analysis)
        unfailed = {k: sp.S.One for k in range(len(self.model.states)) if k not in self.model.failed}
        self.rewards = {**analysis.definitions.rewards, "mtsf": Reward(unfailed)}

    def of(self, head: Quantity) -> list[Meaning]:
        """With that of our own reports first."""
        if len(head.states) == 2:
            return list(self.named.readings(head))
        state, named = self.model.index(head.states[0]), self.named
        if head.kind == "R":
            if state in named.failure_free.of:
                return [Stay(state), Earning(named.failure_free, state, "mtsf", first_period=False)]
            return [Stay(state)]
        layouts = [named.failure_free] if head.kind == "phi" else [named.whole, named.unfolded]
        layouts = [routes for routes in dict.fromkeys(layouts) if state in routes.of]
        if not layouts:
            raise NotRegenerative(
                f"state {head.states[0]} is not a regenerative state, so {head}(t) is not defined."
            )
        is_forcing = head.kind in UNKNOWNS
        meanings: list[Meaning] = [Earning(r, state, self.measure_of(head), is_forcing) for r in layouts]
        return meanings if is_forcing else meanings[:1]

    def measure_of(self, head: Quantity) -> str:
        if head.kind == "phi":
            return "mtsf"
        unknown = UNKNOWNS.get(head.kind, head.kind)
        for name, letters in self._letters.items():
            if (letters.unknown, letters.tag) == (unknown, head.via):
                return name
        raise RpgtError(f"the superscript {','.join(head.via)} of {head} is no job or count of the diagram.")

    def formula(self, head: Quantity, meaning: Meaning) -> Expr | None:
        """The function of time for any laws. None if it is known only by its transform."""
        function = self._rate(meaning)
        if function is None or function == 0 or head.kind not in CUMULATIVE:
            return function
        return convolution(function, 1)

    def _rate(self, meaning: Meaning) -> Expr | None:
        if isinstance(meaning, Stay):
            return staying(self.named.whole, meaning.state)
        if isinstance(meaning, Reading):
            functions = [kernel_function(meaning.routes, route) for route in meaning.members]
            return None if None in functions else sp.Add(*functions)
        if not meaning.first_period:
            return None
        reward = self.rewards[meaning.measure]
        if reward.arrows:
            return inner_moves(meaning.routes, meaning.state, reward.arrows)
        return presence(meaning.routes, meaning.state, reward.time)


class Discounted:
    """The true transforms at one `s`, under the laws and values of `point`."""

    def __init__(self, meanings: Meanings, point: Model, s: Expr) -> None:
        self._meanings, self._point, self._s = meanings, point, s
        self._balls = ModelBalls(point)
        self._kernels: dict[RegenerativeGraph, Kernel] = {}
        self._routes: dict[tuple[Routes, Route], arb] = {}
        self._solutions: dict[tuple[Routes, str], dict[int, arb]] = {}

    def transform(self, head: Quantity, meaning: Meaning) -> arb:
        """The Laplace transform; of a cumulative function, the Laplace-Stieltjes transform."""
        if isinstance(meaning, Reading):
            return self._balls.sum(self._of_route(meaning.routes, route) for route in meaning.members)
        if isinstance(meaning, Stay):
            return self._stay(meaning.state)
        if meaning.first_period:
            return self._first_period(meaning)
        value = self._solution(meaning.routes, meaning.measure)[meaning.state]
        return 1 - self._balls(self._s) * value if head.kind == "phi" else value

    def kernel(self, layout: RegenerativeGraph) -> Kernel:
        if layout not in self._kernels:
            self._kernels[layout] = kernel_of(self._point, layout, self._balls, self._s)
        return self._kernels[layout]

    def _of_route(self, routes: Routes, route: Route) -> arb:
        if (routes, route) not in self._routes:
            self._routes[routes, route] = route_transform(routes, route, self._point, self._balls, self._s)
        return self._routes[routes, route]

    def _stay(self, state: int) -> arb:
        layout = self._meanings.named.unfolded.layout
        if state not in layout.graph:
            raise RpgtError(f"state {self._point.names[state]} is never entered as a regeneration point.")
        return self.kernel(layout).mean_sojourn(state)

    def _first_period(self, meaning: Earning) -> arb:
        """A move that ends the period is counted in the recursion itself, and so not here."""
        reward = self._meanings.rewards[meaning.measure]
        kernel = self.kernel(meaning.routes.layout)
        earned = kernel.mean_earnings(meaning.state, reward)
        if not reward.arrows:
            return earned
        layout = meaning.routes.layout
        moves = [move for state in layout.spans[meaning.state] for move in self._point.moves_from[state]]
        inner = frozenset((m.source, m.target) for m in moves if layout.continues(m)) & reward.arrows
        if any((m.source, m.target) in inner and not layout.continues(m) for m in moves):
            raise RpgtError("one counted arrow can both end the period and continue it.")
        return kernel.mean_earnings(meaning.state, Reward({}, inner))

    def _solution(self, routes: Routes, measure: str) -> dict[int, arb]:
        if (routes, measure) not in self._solutions:
            graph, kernel = routes.layout.graph, self.kernel(routes.layout)
            if len(graph) > _MOST_UNKNOWNS:
                raise RpgtError(f"recursions are judged for up to {_MOST_UNKNOWNS} regenerative states.")
            row = {state: k for k, state in enumerate(graph)}
            matrix, earned = arb_mat(len(row), len(row)), arb_mat(len(row), 1)
            for i, ends in graph.items():
                earned[row[i], 0] = kernel.mean_earnings(i, self._meanings.rewards[measure])
                matrix[row[i], row[i]] = 1
                for j in ends:
                    matrix[row[i], row[j]] -= kernel.p(i, j)
            self._solutions[routes, measure] = dict(zip(graph, matrix.solve(earned).entries(), strict=True))
        return self._solutions[routes, measure]
