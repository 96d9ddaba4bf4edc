"""Judges claims about paths, circuits and the base state."""

from __future__ import annotations

from collections.abc import Iterable, Set
from itertools import pairwise

from rpgt.errors import RpgtError, shorten
from rpgt.regenerative.base_state import choose_base, level_name
from rpgt.regenerative.paths_and_circuits import Route, Walks, route_text
from rpgt.regenerative.plan import Plan
from rpgt.verification.claims import BaseClaim, Claim, RouteClaim
from rpgt.verification.judgement import Judgement, judged


def judge(plan: Plan, claim: Claim) -> Judgement:
    if isinstance(claim, BaseClaim):
        return _base(plan, claim)
    assert isinstance(claim, RouteClaim)
    return _listing(plan, claim)


def _base(plan: Plan, claim: BaseClaim) -> Judgement:
    """A state that ties with the chosen one on every count of circuits is as good."""
    names = plan.model.names
    base = choose_base(plan.layout, plan.limit)
    claimed = names[claim.state]
    if not base.equals:
        raise RpgtError("there are too many circuits to count.")
    if claim.state in base.equals:
        return judged(claim, "agrees", claimed=claimed)
    usable = any(claim.state in states for states in plan.layout.closed_classes)
    remark = (
        "the measures are the same from either."
        if usable
        else "the claimed state is not a recurrent regenerative one."
    )
    why = (f"the rule picks state {names[base.state]}: {base.reason}.", remark)
    return judged(claim, "disagrees", claimed=claimed, correct=names[base.state], why=why)


def _listing(plan: Plan, claim: RouteClaim) -> Judgement:
    graph, names = plan.layout.graph, plan.model.names
    for state in claim.states:
        if state not in graph:
            raise RpgtError(
                f"state {shorten(names[state])} is not regenerative, so no path or circuit is listed for it."
            )
    walks, first, last = Walks(graph, plan.limit), claim.states[0], claim.states[-1]
    levels: list[list[Route]] = []
    if claim.level is None and first != last:
        true = {walk.states for walk in walks.paths(first) if walk.states[-1] == last}
    else:
        own = walks.circuits(walks.loop_at(first)) if first == last else walks.paths(first)
        if claim.level is not None and len(claim.states) > 1:
            own = [walk for walk in own if walk.states == claim.states]
            if not own:
                raise RpgtError(f"there is no such simple path as in {shorten(claim.measure)}.")
        levels = [[walk.states for walk in own], *walks.levels(own)]
        true = set(levels[claim.level or 0]) if (claim.level or 0) < len(levels) else set()

    claimed = _shown(plan, claim.routes)
    if why := differences(plan, claim.routes, true, levels):
        return judged(claim, "disagrees", claimed=claimed, correct=_shown(plan, true), why=why)
    return judged(claim, "agrees", claimed=claimed)


def _shown(plan: Plan, routes: Iterable[Route]) -> str:
    names = plan.model.names
    return " ".join(route_text(names[state] for state in route) for route in sorted(routes)) or "nil"


def differences(plan: Plan, claimed: Set[Route], true: Set[Route], levels: list[list[Route]]) -> list[str]:
    """What is missing and what is spurious. `levels` tells where a misplaced circuit belongs."""
    graph, names = plan.layout.graph, plan.model.names

    def fault(route: Route) -> str:
        for i, j in pairwise(route):
            if j not in graph.get(i, ()):
                return f"there is no step {names[i]} -> {names[j]} between regenerative states"
        visited = route[1:] if route[0] == route[-1] else route
        if len(set(visited)) < len(visited):
            return "it repeats a state"
        elsewhere = [k for k, level in enumerate(levels) if route in level]
        return f"it is a {level_name(elsewhere[0])} circuit" if elsewhere else "it does not belong there"

    missing = true - claimed
    why = [f"missing: {_shown(plan, missing)}."] if missing else []
    return why + [f"{_shown(plan, [route])} is spurious: {fault(route)}." for route in sorted(claimed - true)]
