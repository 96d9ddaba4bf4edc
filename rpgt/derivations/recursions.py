"""The recursive relations of the regenerative point technique, over the regenerative states:

    φ(i) = Σ Q(i,j) Ⓢ φ(j) + Σ Q(i,k)            j unfailed, k failed
    A(i) = M(i) + Σ q(i,j) © A(j)                and B(i) likewise, with W(i)
    V(i) = C(i) + Σ Q(i,j) Ⓢ (δ(i,j) + V(j))     δ is 1 if the move that ends the period is counted

C(i)(t) is the mean number of counted moves by time t that do not end the first period. Each relation is
transformed as it stands, and the transforms from the Markov chain of phases are put in for its unknowns.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import sympy as sp
from flint import nmod
from sympy import Expr

from rpgt.algebra.syntax.notation_terms import applied, convolution, stieltjes, sum_in_order
from rpgt.algebra.syntax.terms import TIME, Quantity
from rpgt.analysis.core import AnalysisCore
from rpgt.derivations.kernel import KernelEquations
from rpgt.derivations.route_functions import inner_moves, presence
from rpgt.derivations.routes import Route
from rpgt.derivations.substitution import DISCOUNT
from rpgt.diagram.rewards import Reward
from rpgt.regenerative.folded_kernel import kernel_of


class Letters(NamedTuple):
    """How the functions of time of one long-run measure are written."""

    unknown: str
    forcing: str
    tag: tuple[str, ...] = ()
    """The superscript that tells one job or count from the others."""


def letters_of(analysis: AnalysisCore) -> dict[str, Letters]:
    """By the name of each measure. Jobs and counts go by their initials, where those tell them apart."""
    found = {"availability": Letters("A", "M"), "busy": Letters("B", "W"), "visits": Letters("V", "C")}
    others = [name for name in analysis.definitions.rewards if name not in (*found, "unavailability")]
    counts = {name: name for name in others if name in analysis.model.counts}
    jobs = {name: name.removeprefix("busy_") for name in others if name not in counts}
    for usual, words in ((found["busy"], jobs), (found["visits"], counts)):
        initials = {name: word[:1].upper() for name, word in words.items()}
        are_clear = len(set(initials.values())) == len(words) and all(map(str.isalpha, initials.values()))
        found |= {
            name: usual._replace(tag=(tag,)) for name, tag in (initials if are_clear else words).items()
        }
    return found


def jobs_that_make_up_busy(analysis: AnalysisCore) -> list[str]:
    """The measures of the jobs, if every busy state has just one job; otherwise none."""
    rewards = analysis.definitions.rewards
    jobs = [name for name, letters in letters_of(analysis).items() if letters.unknown == "B" and letters.tag]
    states = sorted(state for job in jobs for state in rewards[job].time)
    return jobs if states == sorted(rewards["busy"].time) else []


class Relation(NamedTuple):
    left: Expr
    right: Expr


class Recursion(NamedTuple):
    """The relations for one measure."""

    unknown: Quantity
    """The unknown function of the initial state, such as A(0)."""
    relations: list[Relation]
    forcing: list[Relation]
    """Each M(i)(t), W(i)(t) or C(i)(t), written out."""
    unwritten: list[Expr]
    """Those that cannot be, since the period has circuits."""


class Recursions:
    """Each method raises OutOfReach if the chain of phases is too large for the check."""

    def __init__(self, kernel: KernelEquations) -> None:
        self._kernel, self._model, self._exact = kernel, kernel.model, kernel.exact
        self._discounted = kernel_of(self._exact.model, kernel.whole.layout, self._exact, DISCOUNT)
        self._earnings: dict[int, dict[str, nmod]] = {}
        self._transforms: dict[Expr, nmod] = {}
        """Laplace transforms; for Q, φ, V and C, which are cumulative, Laplace-Stieltjes transforms."""

    def time_to_failure(self) -> Recursion:
        """φ(i)(t), the distribution of the time to system failure, for which φ** = 1 - s·R*."""
        model, routes = self._model, self._kernel.failure_free
        unfailed = Reward({k: sp.S.One for k in range(len(model.states)) if k not in model.failed})
        phi = {i: self._function("phi", i) for i in routes.of}
        relations = []
        for i in routes.of:
            (reliability,) = self._exact.earnings(i, [unfailed], until_failure=True)
            self._transforms[phi[i]] = 1 - self._exact(DISCOUNT) * reliability
            onward = [route for route in routes.of[i] if route.end in phi]
            terms = [stieltjes(self._passage("Q", group), phi[group[0].end]) for group in _by_end(onward)]
            terms += [self._passage("Q", [route]) for route in routes.of[i] if route.end not in phi]
            relations.append(Relation(phi[i], sum_in_order.of(terms)))
        return self._checked(Recursion(phi[model.initial].args[0], relations, [], []))

    def share_of_time(self, name: str) -> Recursion:
        """A(i)(t) with M(i)(t), or B(i)(t) with W(i)(t)."""
        letter, forcing, tag = letters_of(self._kernel.analysis)[name]
        routes, reward = self._kernel.whole, self._kernel.analysis.definitions.rewards[name]
        unknowns = self._unknowns(name, letter, tag)
        found = Recursion(unknowns[self._model.initial].args[0], [], [], [])
        for i in routes.of:
            function = presence(routes, i, reward.time)
            terms = self._forcing(found, self._function(forcing, i, tag), function, i, reward)
            for group in _by_end(routes.of[i]):
                terms.append(convolution(self._passage("q", group), unknowns[group[0].end]))
            found.relations.append(Relation(unknowns[i], sum_in_order.of(terms)))
        return self._checked(found)

    def count(self, name: str) -> Recursion | None:
        """V(i)(t). None if a period with circuits can end in one state by a counted move, and by another."""
        routes, reward = self._kernel.whole, self._kernel.analysis.definitions.rewards[name]
        letter, forcing, tag = letters_of(self._kernel.analysis)[name]
        unknowns = self._unknowns(name, letter, tag)
        found = Recursion(unknowns[self._model.initial].args[0], [], [], [])
        for i in routes.of:
            groups: dict[tuple[int, bool], list[Route]] = {}
            for route in routes.of[i]:
                counted, *others = {arrow in reward.arrows for arrow in self._last_arrows(route)}
                if others:
                    return None
                groups.setdefault((route.end, counted), []).append(route)
            rate = inner_moves(routes, i, reward.arrows)
            terms = self._forcing(found, self._function(forcing, i, tag), rate, i, reward)
            for (j, counted), group in sorted(groups.items()):
                later = sum_in_order(1, unknowns[j]) if counted else unknowns[j]
                terms.append(stieltjes(self._passage("Q", group), later))
            found.relations.append(Relation(unknowns[i], sum_in_order.of(terms)))
        return self._checked(found)

    def _last_arrows(self, route: Route) -> set[tuple[int, int]]:
        if route.paths:
            return {(path[-1].source, route.end) for path in route.paths}
        layout = self._kernel.whole.layout
        moves = [move for state in layout.spans[route.start] for move in self._model.moves_from[state]]
        return {(m.source, m.target) for m in moves if m.target == route.end and not layout.continues(m)}

    def _function(self, letter: str, state: int, tag: tuple[str, ...] = ()) -> Expr:
        return applied(Quantity(letter, (self._model.names[state],), tag), TIME)

    def _unknowns(self, name: str, letter: str, tag: tuple[str, ...]) -> dict[int, Expr]:
        rewards, unknowns = self._kernel.analysis.definitions.rewards, {}
        for i in self._kernel.whole.of:
            if i not in self._earnings:
                self._earnings[i] = dict(
                    zip(rewards, self._exact.earnings(i, [*rewards.values()]), strict=True)
                )
            unknowns[i] = self._function(letter, i, tag)
            self._transforms[unknowns[i]] = self._earnings[i][name]
        return unknowns

    def _passage(self, letter: str, routes: list[Route]) -> Expr:
        """The sum of the q(t) or Q(t) of some routes."""
        functions = [applied(route.symbol(letter, self._model), TIME) for route in routes]
        for function, route in zip(functions, routes, strict=True):
            if function not in self._transforms:
                self._transforms[function] = self._kernel.exact_transform(route, DISCOUNT)
        return sum_in_order.of(functions)

    def _forcing(self, found: Recursion, left: Expr, rate: Expr | None, i: int, reward: Reward) -> list[Expr]:
        """The term for what the first period earns at `rate`, if anything. It is noted in `found`."""
        if rate == 0:
            return []
        if rate is None:
            found.unwritten.append(left)
            ending = [r for r in self._kernel.whole.of[i] if self._last_arrows(r) <= reward.arrows]
            at_the_end = self._exact.sum(self._kernel.exact_transform(route, DISCOUNT) for route in ending)
            self._transforms[left] = self._discounted.mean_earnings(i, reward) - at_the_end
            return [left]
        function = convolution(rate, 1) if reward.arrows else rate
        found.forcing.append(Relation(left, function))
        self._transforms[left] = self._exact.transform(function)
        if reward.arrows:
            self._transforms[left] *= self._exact(DISCOUNT)
        return [left]

    def _checked(self, recursion: Recursion) -> Recursion:
        for left, right in recursion.relations:
            self._kernel.require(self._transformed(left) == self._transformed(right), f"{left.args[0]}(t)")
        return recursion

    def _transformed(self, side: Expr) -> nmod:
        if isinstance(side, sum_in_order):
            return self._exact.sum(map(self._transformed, side.args))
        if isinstance(side, convolution):
            return math.prod(map(self._transformed, side.args))
        return self._exact(side) if side.is_Integer else self._transforms[side]


def _by_end(routes: Iterable[Route]) -> list[list[Route]]:
    groups: dict[int, list[Route]] = {}
    for route in routes:
        groups.setdefault(route.end, []).append(route)
    return [groups[end] for end in sorted(groups)]
