"""The chance p = ∫ q(t) dt of a route, and its share m = ∫ t·q(t) dt of the mean length of the period.

The stages of a route are independent, so p is the product of theirs, and m = Σ m(k)·Π p(l) over l ≠ k. In a
stage with one clock, the chance of having come so far is a sum of terms c·t^k·exp(-a·t)/k!, and a factor t
turns each into (k + 1) times the next. Weibull clocks of one shape η are exponential in the time t^η.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import sympy as sp
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Arithmetic
from rpgt.algebra.syntax.terms import laplace
from rpgt.derivations.routes import Path, Routes
from rpgt.regenerative.kernel.series import Series, SeriesCalculus


class Moments(NamedTuple):
    """In any number system, or as formulas."""

    p: Any
    m: Any


class AsWritten(Arithmetic):
    """Formulas, left as they are put together."""

    def _compute(self, expr: Expr) -> Expr:
        return expr


def joined(paths: Iterable[list[Moments]], arithmetic: Arithmetic) -> Moments:
    """The moments of a route, from those of the stages of each of its paths."""
    total = Moments(arithmetic(0), arithmetic(0))
    for stages in paths:
        p, m = arithmetic(1), arithmetic(0)
        for stage in stages:
            m = m * stage.p + p * stage.m
            p = p * stage.p
        total = Moments(total.p + p, total.m + m)
    return total


def stage_moments(routes: Routes, stage: Path, calculus: SeriesCalculus) -> Moments | None:
    """Under the laws of `calculus`. None where clocks race that are not Weibull of one shape."""
    clocks = routes.model.clocks_in[stage[0].source]
    arithmetic = calculus.arithmetic
    if not clocks:
        total = arithmetic(routes.exit_rate(stage[0].source))
        p = arithmetic(stage[0].weight) / total
        return Moments(p, p / total)
    if len(clocks) > 1:
        return _with_one_shape(routes, stage, calculus)
    present = _present([routes.exit_rate(move.source) for move in stage], calculus)
    integral = calculus.firing if stage[-1].clock else calculus.waiting
    weight = arithmetic(sp.Mul(*(move.weight for move in stage)))
    p = arithmetic.sum(c * integral(clocks[0], a, k) for (a, k), c in present.items())
    m = arithmetic.sum(c * arithmetic(k + 1) * integral(clocks[0], a, k + 1) for (a, k), c in present.items())
    return Moments(weight * p, weight * m)


def _present(rates: list[Expr], calculus: SeriesCalculus) -> Series:
    """The convolution of exp(-a·t) over the `rates`."""
    series: Series = {(calculus.rate(rates[0]), 0): calculus.arithmetic(1)}
    for rate in rates[1:]:
        series = calculus.convolved(series, calculus.rate(rate))
    return series


def _with_one_shape(routes: Routes, stage: Path, calculus: SeriesCalculus) -> Moments | None:
    """∫ t·exp(-a·t^η) d(t^η) = Γ(1 + 1/η)·a^(-1 - 1/η). Each move drops a clock, so no a comes twice."""
    model, arithmetic = calculus.model, calculus.arithmetic
    clocks = model.clocks_in[stage[0].source]
    forms = {clock: form for clock in clocks if (form := model.laws[clock].weibull_form())}
    if len(forms) < len(clocks) or any(routes.exit_rate(move.source) != 0 for move in stage):
        return None
    shape = forms[clocks[0]][0]
    if any(arithmetic.key(other) != arithmetic.key(shape) for other, _ in forms.values()):
        return None
    totals = [sp.Add(*(forms[clock][1] for clock in model.clocks_in[move.source])) for move in stage]
    weight = sp.Mul(*(move.weight * forms[str(move.clock)][1] for move in stage))
    times = arithmetic.sum(
        c * arithmetic(a ** (-1 - 1 / shape)) for (a, _), c in _present(totals, calculus).items()
    )
    gamma = sp.gamma(1 + 1 / shape, evaluate=shape == 1)
    return Moments(arithmetic(weight / sp.Mul(*totals)), arithmetic(weight * gamma) * times)


@lru_cache(maxsize=1024)  # routes share stages
def factored(expr: Expr) -> Expr:
    """As a product, with 1 - g*(λ) and not its negative."""
    if any(not power.exp.is_Integer for power in expr.atoms(sp.Pow)) or expr.has(sp.exp, sp.Integral):
        product = sp.factor_terms(expr)
    else:
        product = sp.factor(expr)
    number, rest = product.as_coeff_Mul()
    factors = [factor.as_base_exp() for factor in sp.Mul.make_args(rest)]
    for k, (base, power) in enumerate(factors):
        if base.is_Add and power.is_Integer and base.as_coeff_Add()[0] < 0:
            factors[k] = (-base, power)
            number *= (-1) ** power
    for k, (base, power) in enumerate(factors):
        is_difference = base.is_Add and any(term.could_extract_minus_sign() for term in base.args)
        if number < 0 and is_difference and power == 1 and base.as_coeff_Add()[0] == 0:
            factors[k] = (-base, power)
            number = -number
    gathered = (sp.collect(base, sorted(base.atoms(laplace), key=str)) ** power for base, power in factors)
    return sp.Mul(number, *gathered)
