"""Numbers for a period whose clocks share one age, whatever their laws.

The chance of being in state k at age t is x_k(t) times the survival functions of k's clocks. A move takes
x along, times the density of the clock that fired and the survival functions of those that it dropped.
`collocation` solves these equations, and gives

    time(k)     = ∫ x_k(t)·(the survival functions of k's clocks) dt
    fires(k, g) = the same, with the density of g in place of its survival function
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

import sympy as sp
from flint import arb
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Balls
from rpgt.algebra.syntax.terms import density, survival
from rpgt.controls import task
from rpgt.diagram.model import Model
from rpgt.diagram.reachability import reach
from rpgt.errors import RpgtError, with_noun
from rpgt.regenerative.kernel.collocation import Block, System, Term, integrals
from rpgt.regenerative.kernel.law_curves import curves
from rpgt.regenerative.kernel.span import Outcome, Span

_MOST_LOST = 1e-10
"""How far from 1 the chances of a period's ends may add up: a tenth of the cross-check's tolerance."""
_INSTANT = 1e-295
"""Stands in for a fixed time of 0, which log t cannot reach."""


def by_collocation(span: Span, balls: Balls, discount: Expr) -> Outcome:
    model = span.model
    node = {state: k for k, state in enumerate(span.states)}
    blocks = []
    links: dict[int, list[Term]] = {k: [] for k in node.values()}
    for states in _strong_components(span):
        rates = [[0.0] * len(states) for _ in states]
        leaks = []
        for row, state in zip(rates, states, strict=True):
            leaving = [move.weight for move in span.ending[state] if not move.clock]
            for move in span.onward[state]:
                weight = float(balls(move.weight))
                if move.target in states:
                    row[states.index(move.target)] += weight
                    continue
                links[node[move.target]].append(Term(node[state], weight, move.clock, span.dropped(move)))
                if not move.clock:
                    leaving.append(move.weight)
            leaks.append(float(balls(sp.Add(discount, *leaving))))
        blocks.append(Block([node[state] for state in states], rates, leaks))

    wanted = {
        (state, firing): Term(node[state], 1, firing, tuple(c for c in model.clocks_in[state] if c != firing))
        for state in span.states
        for firing in (None, *model.clocks_in[state])
    }
    numbers = _solved(model, balls, span.laws, blocks, links, list(wanted.values()))
    found = dict(zip(wanted, map(arb, numbers), strict=True))
    _refuse_ties(span, balls, found)
    total = balls.sum(
        found[state, None] * balls(discount)
        + balls.sum(found[state, move.clock] * balls(move.weight) for move in span.ending[state])
        for state in span.states
    )
    if not math.isclose(float(total), 1, rel_tol=_MOST_LOST):
        raise _refusal(model, span.laws)
    return Outcome(
        {state: found[state, None] / total for state in span.states},
        {(state, clock): chance / total for (state, clock), chance in found.items() if clock},
    )


def _refuse_ties(span: Span, balls: Balls, found: Mapping[tuple[int, str | None], arb]) -> None:
    model = span.model
    for state in span.states:
        firing_at: dict[float, str] = {}
        for clock in model.clocks_in[state]:
            time = span.laws[clock].fixed_time
            if time is not None and found[state, clock] > 0:
                first = firing_at.setdefault(float(balls(time)), clock)
                if first != clock:
                    raise model.refusal(
                        f"{model.place('state', model.names[state])}: the fixed times {first} and {clock} "
                        "tie, so neither is first. Change one, or use one clock with branch probabilities."
                    )


def nested_integral(model: Model, balls: Balls, integral: Expr) -> float:
    """The value of one of the nested integrals of `age_integrals`. Each level is a node."""
    levels = [integral]
    while inner := [f for f in sp.Mul.make_args(levels[0].function) if isinstance(f, sp.Integral)]:
        levels.insert(0, inner[0])
    terms, rates = [], []
    for k, level in enumerate(levels):
        [(variable, _, end)] = level.limits
        factors = sp.Mul.make_args(level.function)
        exponent = sp.Add(*(f.args[0] for f in factors if isinstance(f, sp.exp)))
        stay = sp.S.Zero if end is sp.oo else -exponent.diff(end)  # the a of exp(-a·(end - variable))
        if k == 0:
            rates.append(stay - exponent.diff(variable))
        rates.append(stay)
        firing = next((str(f.args[0]) for f in factors if isinstance(f, density)), None)
        terms.append(Term(k, 1, firing, tuple(str(f.args[0]) for f in factors if isinstance(f, survival))))
    blocks = [Block([k], [[0.0]], [float(balls(rate))]) for k, rate in enumerate(rates[:-1])]
    links = {term.source + 1: [term] for term in terms[:-1]}
    clocks = sorted({str(term.args[0]) for term in integral.atoms(density, survival)})
    return _solved(model, balls, clocks, blocks, links, terms[-1:])[0]


def _solved(
    model: Model,
    balls: Balls,
    clocks: Iterable[str],
    blocks: list[Block],
    links: Mapping[int, list[Term]],
    wanted: list[Term],
) -> list[float]:
    def value(expr: Expr) -> float:
        return float(balls(expr))

    laws = {clock: model.declared_law(clock) for clock in clocks}
    fixed = {c: value(law.fixed_time) or _INSTANT for c, law in laws.items() if law.fixed_time is not None}
    varying = {clock: curves(law, value) for clock, law in laws.items() if clock not in fixed}
    corners = [value(end) for law in laws.values() for end in law.support() if end is not sp.oo]
    found = integrals(System(blocks, links, varying, fixed, [*corners, *fixed.values()]), wanted)
    if found is None:
        raise _refusal(model, laws)
    return found


def _refusal(model: Model, clocks: Iterable[str]) -> RpgtError:
    return model.refusal(
        f"an integral over the {with_noun('clock', clocks)} does not converge. Use {task('simulate')}."
    )


def _strong_components(span: Span) -> list[list[int]]:
    """The sets of states that lead to one another, each before those to which it leads."""
    if span.order is not None:
        return [[state] for state in span.order]
    components: dict[frozenset[int], list[int]] = {}
    for state in span.states:
        ahead = reach([state], lambda k: [move.target for move in span.onward[k]])
        components.setdefault(frozenset(ahead), []).append(state)
    return [components[ahead] for ahead in sorted(components, key=len, reverse=True)]
