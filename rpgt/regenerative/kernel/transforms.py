"""Integrals of a clock's law against t^k·exp(-a·t)/k!, as formulas.

With G the clock's distribution and S = 1 - G:

    firing(a, k)  = ∫ t^k exp(-a t)/k! dG(t)   = (-1)^k g*⁽ᵏ⁾(a)/k!
    waiting(a, k) = ∫ t^k exp(-a t)/k! S(t) dt = (waiting(a, k-1) - firing(a, k))/a,  waiting(a, -1) = 1
"""

from __future__ import annotations

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.printing import in_grammar
from rpgt.algebra.syntax.terms import TIME, density, laplace, mean, survival
from rpgt.diagram.laws import Law
from rpgt.diagram.model import Model
from rpgt.regenerative.kernel.law_curves import has_infinite_mean


def firing(clock: str, law: Law, a: Expr, k: int) -> Expr:
    """In closed form where the grammar can hold it, and otherwise through laplace(g, a, k)."""
    if a == 0 and k == 0:
        return sp.S.One
    closed = law.firing(a, k)
    if closed is not None:
        return closed
    return sp.S.NegativeOne**k / sp.factorial(k) * laplace(sp.Symbol(clock), a, k)


def mean_time(clock: str, law: Law) -> Expr:
    closed = None if law.mean_may_be_infinite else law.mean()
    return closed if closed is not None and in_grammar(closed) else mean(sp.Symbol(clock))


def with_laws(expr: Expr, model: Model) -> Expr:
    """`expr` with the closed forms that the grammar can hold put in for transforms and means."""

    def closed(term: Expr) -> Expr:
        clock = str(term.args[0])
        law = model.laws.get(clock, Law())
        if isinstance(term, mean):
            return mean_time(clock, law)
        return (-1) ** term.order * sp.factorial(term.order) * firing(clock, law, term.args[1], term.order)

    return expr.xreplace({term: closed(term) for term in expr.atoms(laplace, mean)})


def terms_spelled_out(expr: Expr, model: Model) -> dict[Expr, Expr]:
    """What the terms of declared clocks left in `expr` stand for, in special functions or integrals."""
    found = {}
    for term in sorted(expr.atoms(laplace, mean, density, survival), key=str):
        law = model.laws[str(term.args[0])]
        if not law.is_general:
            found[term] = _spelled_out(term, law, has_infinite_mean(law, model.values))
    return found


def _spelled_out(term: Expr, law: Law, endless: bool) -> Expr:
    if isinstance(term, mean):
        closed = None if endless else law.mean()
        if closed is not None:
            return closed
        tail = law.survival(TIME)
        integrand = TIME * law.density(TIME) if isinstance(tail, sp.Integral) else tail
        return sp.Integral(integrand, (TIME, 0, sp.oo))
    tail, height = law.survival(TIME), law.density(TIME)
    assert tail is not None
    assert height is not None
    if isinstance(term, density | survival):
        value = height if isinstance(term, density) else tail
        if law.is_bounded:
            low, high = law.support()
            before = sp.S.Zero if isinstance(term, density) else sp.S.One
            value = sp.Piecewise((before, sp.Lt(TIME, low)), (value, sp.Lt(TIME, high)), (0, True))
        return value.xreplace({TIME: term.args[1]})
    transform = law.special_transform(TIME)
    if transform is not None:
        return transform.diff(TIME, term.order).xreplace({TIME: term.args[1]})
    return sp.Integral((-TIME) ** term.order * sp.exp(-term.args[1] * TIME) * height, (TIME, 0, sp.oo))
