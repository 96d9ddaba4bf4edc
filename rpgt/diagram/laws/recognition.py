"""Finds the named law that a formula in t spells out, so that it keeps its closed forms.

Arguments are guessed from the form of the formula. A guess is taken only if that law's own function equals
the formula at random values of every symbol, so a wrong guess costs nothing but time.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import lru_cache

import sympy as sp
from flint import ctx
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Balls, fingerprint, real_value
from rpgt.algebra.syntax.terms import TIME
from rpgt.diagram.laws import named
from rpgt.diagram.laws.base import MOST_PHASES, Erlangs, Law
from rpgt.diagram.laws.by_formula import ByDensity, ByDistribution, ByHazard, FormulaLaw
from rpgt.diagram.laws.monomials import Monomial, OtherForm, monomials, positive_power
from rpgt.errors import RpgtError

_MOST_TERMS = 300
"""An argument that would multiply out to more terms is left as it is, since sympy is slow to factor it."""
_TRIALS = 4
_BITS, _AGREEMENT = 256, 1e-40
"""The precision of a trial, and the relative difference within which two values are the same."""
_FAILED_GUESS = (ArithmeticError, RpgtError)


def recognised(law: Law, values: Mapping[Expr, Expr]) -> Law:
    """The named law, or mixture of Erlang laws, that `law` is at these `values`; otherwise `law` itself."""
    if not isinstance(law, FormulaLaw):
        return law
    with suppress(*_FAILED_GUESS):
        if known := _single_law(law):
            return known if _is_valid(known, values) else law
        parts = _erlang_terms(law)
        total = _tidied(sp.Add(*(weight for weight, _, _ in parts)))
        if parts and _adds_to_one(total, values) and _can_be_chances(parts, values):
            mixture = _mixture([(_tidied(weight / total), k, rate) for weight, k, rate in parts])
            if _agree(law, mixture, total):
                return mixture
    return law


def _is_valid(law: Law, values: Mapping[Expr, Expr]) -> bool:
    """If it is not, the formula is left to be refused in its own terms."""
    for expr, may_be_zero, _ in law.conditions():
        if expr.free_symbols <= values.keys():
            value = real_value(expr, values)
            if value < 0 or (value == 0 and not may_be_zero):
                return False
    return True


@lru_cache(maxsize=64)
def _single_law(law: FormulaLaw) -> Law | None:
    for guesses in (_gamma_or_weibull, _log_logistic, _lognormal):
        with suppress(*_FAILED_GUESS):
            for guess in guesses(law):
                if _agree(law, guess, sp.S.One):
                    return guess
    return None


def _points(symbols: set[Expr], count: int) -> Iterator[dict[Expr, Expr]]:
    """Values between 0 and 1, which suit rates and probabilities alike."""
    generator = random.Random(0)
    for _ in range(count):
        yield {s: sp.Rational(generator.randrange(100, 1000), 1009) for s in sorted(symbols, key=str)}


@lru_cache(maxsize=64)
def _agree(law: FormulaLaw, guess: Law, total: Expr) -> bool:
    """Whether the formula is the guess's own function of that kind, if its chances add to `total`."""
    given, tail, density = law.formula(), guess.survival(TIME), guess.density(TIME)
    assert tail is not None
    assert density is not None
    if isinstance(law, ByDensity):
        return _equal(given, total * density)
    if isinstance(law, ByHazard):
        return _equal(given, density / tail)
    if isinstance(law, ByDistribution):
        return _equal(given, 1 - total * tail) or _equal(given, total * (1 - tail))
    return _equal(given, total * tail)


def _equal(given: Expr, own: Expr) -> bool:
    with ctx.workprec(_BITS):
        for point in _points(given.free_symbols | {TIME}, _TRIALS):
            balls = Balls(point)
            if not abs(balls(given) - balls(own)) <= _AGREEMENT * abs(balls(given)):
                return False
    return True


def _size(expr: Expr) -> int:
    """A bound on the number of terms of `expr` multiplied out, which stops growing once it is too large."""
    sizes = [_size(arg) for arg in expr.args]
    if expr.is_Pow and expr.exp.is_Rational:
        power = math.ceil(abs(expr.exp))
        size = math.comb(sizes[0] + power - 1, power) if power < _MOST_TERMS**0.5 else _MOST_TERMS
    else:
        size = sum(sizes) if expr.is_Add else math.prod(sizes)
    return min(size, _MOST_TERMS)


def _tidied(expr: Expr) -> Expr:
    """Factored, with each function and each power that is not whole kept as it stands."""
    if expr.is_Atom or _size(expr) >= _MOST_TERMS:
        return expr
    opaque = [*expr.atoms(sp.Function), *(p for p in expr.atoms(sp.Pow) if not p.exp.is_Integer)]
    names = {part: sp.Dummy() for part in sorted(opaque, key=str)}
    return sp.factor(expr.xreplace(names)).xreplace({name: part for part, name in names.items()})


def _density_terms(law: FormulaLaw) -> list[Monomial]:
    """For a hazard, only a guess."""
    if not isinstance(law, ByHazard):
        return monomials(law.density(TIME))
    hazard = law.formula()
    with suppress(OtherForm):
        terms = monomials(hazard)
        if len(terms) == 1 and terms[0].theta == 0:
            factor, power, _, _ = terms[0]
            return [Monomial(factor, power, factor / (power + 1), power + 1)]
    # If S(t) is D(t)·exp(-r·t)/D(0), the hazard is r - D'/D, and has the denominator D.
    _, below = hazard.as_numer_denom()
    start = {TIME: sp.S.Zero}
    rate = (hazard + below.diff(TIME) / below).xreplace(start)
    if rate.has(sp.nan, sp.zoo):
        raise OtherForm
    return monomials(-(below * sp.exp(-_tidied(rate) * TIME) / below.xreplace(start)).diff(TIME))


def _gamma_or_weibull(law: FormulaLaw) -> Iterator[Law]:
    terms = _density_terms(law)
    if len(terms) != 1 or terms[0].theta == 0:
        return
    power, theta, shape = map(_tidied, terms[0][1:])
    if shape != 1:
        yield _weibull(shape, theta)
    elif power == 0:
        yield named.Exponential((theta,))
    elif power.is_Integer and 0 < power < MOST_PHASES:
        yield named.Erlang((power + 1, theta))
    else:
        yield named.Gamma((power + 1, theta))


def _weibull(shape: Expr, theta: Expr) -> Law:
    """By its scale if the formula was written with one, and otherwise by its rate."""
    with suppress(RpgtError):
        kind, rest = (named.Rayleigh, ()) if shape == 2 else (named.Weibull, (shape,))
        scale = positive_power(2 * theta if shape == 2 else theta, -1 / shape)
        if all(power.exp.is_Integer for power in scale.atoms(sp.Pow)):
            return kind((*rest, scale))
    return named.WeibullByRate((shape, theta))


def _log_logistic(law: FormulaLaw) -> Iterator[Law]:
    """Each of its functions holds a sum a·t^p + b·t^q, whose terms are equal at the scale."""
    for part in sorted(law.formula().atoms(sp.Add), key=sp.count_ops)[:_TRIALS]:
        with suppress(*_FAILED_GUESS):
            terms = monomials(part)
            if len(terms) == 2 and all(term.theta == 0 for term in terms):
                for low, high in (terms, terms[::-1]):
                    shape = high.power - low.power
                    yield named.LogLogistic((shape, positive_power(low.factor / high.factor, 1 / shape)))


def _lognormal(law: FormulaLaw) -> Iterator[Law]:
    """In u = log t, the logarithm of t·f(t) has the slope (μ - u)/σ²."""
    if not (isinstance(law, ByDensity) and law.formula().has(sp.log)):
        return
    factors = sp.Mul.make_args(TIME * law.formula())
    slope = sp.Add(*(TIME * factor.diff(TIME) / factor for factor in factors))
    curvature = _tidied((TIME * slope.diff(TIME)).xreplace({TIME: sp.S.One}))
    mu = _tidied(-slope.xreplace({TIME: sp.S.One}) / curvature)
    if curvature != 0 and not mu.has(sp.nan, sp.zoo):
        mu = sp.expand_log(mu, force=True)
        yield named.Lognormal((mu, positive_power(-curvature, -sp.S.Half)))


@lru_cache(maxsize=64)
def _erlang_terms(law: FormulaLaw) -> Erlangs:
    """The density as a sum of Erlang densities, with weights of either sign; empty if it is none."""
    parts = []
    for factor, power, rate, shape in _density_terms(law):
        if shape != 1 or not fingerprint(rate) or not (power.is_Integer and 0 <= power < MOST_PHASES):
            return []
        rate = _tidied(rate)
        parts.append((_tidied(factor * sp.factorial(power) / rate ** (power + 1)), int(power) + 1, rate))
    return sorted(parts, key=lambda part: (part[1], str(part[2])))


def _adds_to_one(total: Expr, values: Mapping[Expr, Expr]) -> bool:
    if fingerprint(total - 1) == 0:
        return True
    return total.free_symbols <= values.keys() and bool(real_value(total, values) == 1)


def _can_be_chances(parts: Erlangs, values: Mapping[Expr, Expr]) -> bool:
    """Whether no weight is negative: at the values, and for symbols without one, at some values."""
    symbols = {symbol for weight, _, rate in parts for symbol in weight.free_symbols | rate.free_symbols}
    for point in _points(symbols, _TRIALS**2):
        at = {**point, **values}
        if all(real_value(weight, at) >= 0 and real_value(rate, at) > 0 for weight, _, rate in parts):
            return True
    return False


def _mixture(parts: Erlangs) -> Law:
    if len(parts) == 2:
        (weight, phases, rate), (_, other_phases, other_rate) = parts
        if phases == other_phases == 1:
            return named.Hyperexponential((weight, rate, other_rate))
        is_lindley = not fingerprint(rate - other_rate) and not fingerprint(weight - rate / (1 + rate))
        if (phases, other_phases) == (1, 2) and is_lindley:
            return named.Lindley((rate,))
    return named.ErlangMixture(tuple(sp.sympify(arg) for part in parts for arg in part))
