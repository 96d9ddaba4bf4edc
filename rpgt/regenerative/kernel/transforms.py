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


def firing(clock: str, law: Law, a: Expr, k: int) -> Expr:
    """In closed form where the grammar can hold it, and otherwise through laplace(g, a, k).

    Needs a ≠ 0 or k = 0.
    """
    if a == 0 and k == 0:
        return sp.S.One
    if erlangs := law.erlangs():
        return sp.Add(*(w * sp.binomial(n + k - 1, k) * r**n / (r + a) ** (n + k) for w, n, r in erlangs))
    match law.name, law.args:
        case "deterministic", (time,):
            return time**k / sp.factorial(k) * sp.exp(-a * time)
        case "gamma", (shape, rate):
            rising = sp.Mul(*(shape + j for j in range(k)))
            return rising / sp.factorial(k) * _power(rate / (rate + a), shape) / (rate + a) ** k
        case "uniform", (low, high):
            tails = [
                sp.exp(-a * x) * sp.Add(*((a * x) ** j / sp.factorial(j) for j in range(k + 1)))
                for x in (low, high)
            ]
            return (tails[0] - tails[1]) / (a ** (k + 1) * (high - low))
    return sp.S.NegativeOne**k / sp.factorial(k) * laplace(sp.Symbol(clock), a, k)


def _power(base: Expr, exponent: Expr) -> Expr:
    """Keeps sympy from working out a long root or power of a number exactly."""
    if base.is_number and exponent.is_Rational and max(abs(exponent.p), exponent.q) > 100:
        return sp.Pow(base, exponent, evaluate=False)
    return base**exponent


def mean_time(clock: str, law: Law) -> Expr:
    closed = law.mean()
    return closed if closed is not None and in_grammar(closed) else mean(sp.Symbol(clock))


def with_laws(expr: Expr, model: Model) -> Expr:
    """`expr` with the closed forms that the grammar can hold put in for transforms and means."""

    def closed(term: Expr) -> Expr:
        clock = str(term.args[0])
        law = model.laws.get(clock, Law())
        if isinstance(term, mean):
            return mean_time(clock, law)
        if term.args[1] == 0 and law.name == "uniform":
            low, high = law.args
            return (
                (-1) ** term.order
                * (high ** (term.order + 1) - low ** (term.order + 1))
                / ((term.order + 1) * (high - low))
            )
        return (-1) ** term.order * sp.factorial(term.order) * firing(clock, law, term.args[1], term.order)

    return expr.xreplace({term: closed(term) for term in expr.atoms(laplace, mean)})


def terms_spelled_out(expr: Expr, model: Model) -> dict[Expr, Expr]:
    """What the terms of declared clocks left in `expr` stand for, in special functions or integrals."""
    found = {}
    for term in sorted(expr.atoms(laplace, mean, density, survival), key=str):
        law = model.laws[str(term.args[0])]
        if law.name != "general":
            found[term] = _spelled_out(term, law)
    return found


def _spelled_out(term: Expr, law: Law) -> Expr:
    if isinstance(term, mean):
        return law.mean()
    tail = law.survival(TIME)
    assert tail is not None
    if isinstance(term, density | survival):
        value = -tail.diff(TIME) if isinstance(term, density) else tail
        if law.name == "uniform":
            outside = sp.S.Zero if isinstance(term, density) else sp.S.One
            value = sp.Piecewise((outside, TIME < law.args[0]), (value, TIME < law.args[1]), (0, True))  # noqa: SIM300
        return value.xreplace({TIME: term.args[1]})
    if law.name == "rayleigh":
        x = law.args[0] * TIME
        transform = 1 - x * sp.sqrt(sp.pi / 2) * sp.exp(x**2 / 2) * sp.erfc(x / sp.sqrt(2))
        return transform.diff(TIME, term.order).xreplace({TIME: term.args[1]})
    return sp.Integral(
        -((-TIME) ** term.order) * sp.exp(-term.args[1] * TIME) * tail.diff(TIME), (TIME, 0, sp.oo)
    )
