"""A period whose clocks share one age, as the integrals that papers print.

The chance of being in state k at age t is x_k(t) times the survival functions of k's clocks. With a the
total of k's constant rates, x = exp(-a·t) in the first state, and a move from i adds to x_k(t)

    ∫ exp(-a·(t - u))·x_i(u)·(its rate or density at u)·(the dropped clocks' survival at u) du,  from 0 to t

Where that is the integral of a density alone, it is written as 1 less the survival function.
"""

from __future__ import annotations

from itertools import chain, count

import sympy as sp
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Arithmetic, FieldElement
from rpgt.algebra.syntax.terms import TIME, density, survival
from rpgt.errors import in_words
from rpgt.regenerative.kernel.one_clock import NoClosedForm
from rpgt.regenerative.kernel.span import Outcome, Span
from rpgt.regenerative.kernel.transforms import mean_time
from rpgt.regenerative.reduction import accumulate

_MOST_TERMS = 100
"""A state has an integral for each path to it, and nobody reads more than this many."""

Terms = dict[Expr, Expr]
"""A function of t: the coefficient of each term."""


def by_integrals(span: Span, arithmetic: Arithmetic) -> Outcome:
    """Raises NoClosedForm where there are only numbers."""
    clocks_in = span.model.clocks_in
    if span.order is None:
        raise _only_numbers(span, "the system can return to a state while they run")
    if any(law.fixed_time is not None for law in span.laws.values()):
        raise _only_numbers(span, "one has a fixed time")
    outcome = Outcome({}, {})
    entered = {span.start: arithmetic(1)}
    present: dict[int, Terms] = {state: {} for state in span.states}
    present[span.start] = {sp.exp(-span.exit_rate(span.start) * TIME): sp.S.One}
    for state in span.order:
        if len(present[state]) > _MOST_TERMS:
            raise _only_numbers(span, "the system can take too many paths while they run")
        time = outcome.time[state] = _integrated(span, arithmetic, state, present[state], None)
        # The last chance is what the others leave, so that the row of p adds to 1 identically.
        *others, last = clocks_in[state]
        left = entered[state] - arithmetic(span.exit_rate(state)) * time
        for clock in others:
            outcome.fires[state, clock] = _integrated(span, arithmetic, state, present[state], clock)
            left = left - outcome.fires[state, clock]
        outcome.fires[state, last] = left
        for move in span.onward[state]:
            made = outcome.fires[state, move.clock] if move.clock else time
            accumulate(entered, move.target, made * arithmetic(move.weight))
            passing, later = _product(move.clock, span.dropped(move)), present[move.target]
            for term, c in present[state].items():
                for new, sign in _convolved(span, term * passing, span.exit_rate(move.target)).items():
                    later[new] = later.get(new, 0) + sign * c * move.weight
    return outcome


def _only_numbers(span: Span, reason: str) -> NoClosedForm:
    return NoClosedForm(
        f"the clocks {in_words(span.laws)} run together and {reason}, so there are only numbers."
    )


def _product(firing: str | None, clocks: tuple[str, ...]) -> Expr:
    """The density of the clock that fires, times the survival functions of the others."""
    unfired = sp.Mul(*(survival(sp.Symbol(clock), TIME) for clock in clocks if clock != firing))
    return unfired * density(sp.Symbol(firing), TIME) if firing else unfired


def _convolved(span: Span, flow: Expr, a: Expr) -> Terms:
    """The convolution of `flow` with exp(-a·t)."""
    if a == 0 and isinstance(flow, density):
        return {sp.S.One: sp.S.One, survival(flow.args[0], TIME): sp.S.NegativeOne}
    taken = {str(s) for s in (*span.model.symbols, *span.model.values, *span.laws, *flow.atoms(sp.Symbol))}
    u = sp.Symbol(next(name for name in chain("uvw", (f"u{k}" for k in count(1))) if name not in taken))
    body = sp.exp(-a * (TIME - u)) * flow.xreplace({TIME: u})
    if isinstance(body, sp.Integral):  # sympy would merge the two, which no printer expects
        raise _only_numbers(span, "constant rates lead on from state to state")
    return {sp.Integral(body, (u, 0, TIME)): sp.S.One}


def _integrated(span: Span, arithmetic: Arithmetic, state: int, x: Terms, firing: str | None) -> FieldElement:
    parts = []
    for term, c in x.items():
        body = term * _product(firing, span.model.clocks_in[state])
        if isinstance(body, density):
            whole = sp.S.One
        elif isinstance(body, survival):
            whole = mean_time(str(body.args[0]), span.laws[str(body.args[0])])
        else:
            whole = sp.Integral(body, (TIME, 0, sp.oo))
        parts.append(arithmetic(c) * arithmetic(whole))
    return arithmetic.sum(parts)
