"""A period whose clocks are all Weibull of one shape η, with survival exp(-θ·t^η), and no constant rates.

In the time u = t^η the clocks are exponential with rates θ, so the chances are ratios of θs. The chance
of being in a state is a sum of terms c·exp(-a·u), each a being the sum of the θs of a state on the way, and

    ∫ exp(-a·t^η) dt = Γ(1 + 1/η)·a^(-1/η)

Every move drops a clock, so these sums fall along a path, and no two terms need the same a.
"""

from __future__ import annotations

import sympy as sp
from sympy import Expr

from rpgt.regenerative.kernel.series import Series, SeriesCalculus, add_term
from rpgt.regenerative.kernel.span import Outcome, Span
from rpgt.regenerative.reduction import accumulate


def by_one_shape(span: Span, calculus: SeriesCalculus) -> Outcome | None:
    """The period in closed form, or None if it is not of this kind."""
    arithmetic, clocks_in = calculus.arithmetic, span.model.clocks_in
    forms = {clock: form for clock, law in span.laws.items() if (form := law.weibull_form())}
    if len(forms) < len(span.laws) or span.order is None or any(span.exit_rate(k) != 0 for k in span.states):
        return None
    if all(law.erlangs() for law in span.laws.values()):  # exponential: the usual formulas are plainer
        return None
    shape, *others = (shape for shape, _ in forms.values())
    if any(arithmetic.key(other) != arithmetic.key(shape) for other in others):
        return None
    thetas = {clock: theta for clock, (_, theta) in forms.items()}
    gamma = arithmetic(sp.gamma(1 + 1 / shape, evaluate=shape == 1))

    outcome = Outcome({}, {})
    entered = {span.start: arithmetic(1)}
    arriving: dict[int, Series] = {state: {} for state in span.states}
    for state in span.order:
        total = sp.Add(*(thetas[clock] for clock in clocks_in[state]))
        if state == span.start:
            present = {(total, 0): arithmetic(1)}
        else:
            present = calculus.convolved(arriving[state], total)
        outcome.time[state] = gamma * arithmetic.sum(
            c * arithmetic(_scale(a, shape)) for (a, _), c in present.items()
        )
        for clock in clocks_in[state]:
            outcome.fires[state, clock] = entered[state] * arithmetic(thetas[clock] / total)
        for move in span.onward[state]:
            accumulate(entered, move.target, outcome.fires[state, move.clock] * arithmetic(move.weight))
            rate = arithmetic(thetas[str(move.clock)] * move.weight)
            for key, c in present.items():
                add_term(arriving[move.target], key, c * rate)
    return outcome


def _scale(theta: Expr, shape: Expr) -> Expr:
    """θ^(-1/η). A θ that was made from a scale b, as b^-η, gives b back."""
    if theta.is_Pow and theta.exp == -shape:
        return theta.base
    return theta ** (-1 / shape)
