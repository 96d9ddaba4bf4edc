"""Says why a wrong formula or number is what it is. Every rule is general: none knows any paper."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import pairwise

import sympy as sp
from flint import arb
from sympy import Expr

from rpgt.algebra.rational.differences import Mend, fewest_terms, missing_factor, terms_of
from rpgt.algebra.syntax.terms import TIME
from rpgt.errors import RpgtError
from rpgt.verification.printed import Printed
from rpgt.verification.quantities import Point
from rpgt.verification.slips import Slip, Text

Entries = Sequence[tuple[Point, Printed]]
_EVIDENCE = 4
"""So many digits must match, beyond any that were fitted, before a coincidence is ruled out."""
_MOST_PARAMETERS = 25
_ENTRIES_PER_MISPRINT = 9
_FLOAT_NOISE = 1e-13
"""The relative error allowed for a value that has passed through floats."""
_MOST_OPERATIONS = 15
"""A longer sum is not quoted in a sentence."""
_SCAN = (1e-3, 0.03, 0.3, 0.7, 1, 1.4, 3, 30, 1e3)
"""Multiples of a parameter's stated value, between which a root is looked for; closest near that value."""


def joined(texts: Iterable[Text], separator: str) -> Text:
    run: list[object] = []
    for text in texts:
        if run:
            run.append(separator)
        run.append(text)
    return tuple(run)


def first_that(slips: Iterable[Slip], matches: Callable[[Callable[[Point], arb]], bool]) -> Slip | None:
    for slip in slips:
        with suppress(RpgtError, ArithmeticError):
            if matches(slip.value):
                return slip
    return None


def _worded(mend: Mend) -> Text:
    has = terms_of(mend.part)
    faults: list[Text] = []
    for term in mend.terms:
        coefficient, monomial = term.as_coeff_Mul()
        present = has.get(monomial, 0)
        if not present:
            faults.append(("lacks the term ", term))
        elif present + coefficient == 0:
            faults.append(("has the extra term ", -term))
        elif 2 * present + coefficient == 0:
            faults.append(("has the wrong sign on the term ", present * monomial))
        else:
            faults.append(("has ", present * monomial, " in place of ", (present + coefficient) * monomial))
    name = mend.name or (
        ("the sum ", mend.part) if sp.count_ops(mend.part) < _MOST_OPERATIONS else "one of its sums"
    )
    return (name, " ", *joined(faults, " and "), ".")


def wrong_terms(pairs: Iterable[tuple[Expr, Expr]], parts: Mapping[Expr, Expr]) -> Text | None:
    """For the first (wrong, right) pair that a few terms or one factor would reconcile, those."""
    for wrong, right in pairs:
        mend, factor = fewest_terms(wrong, right, parts), missing_factor(wrong, right)
        if factor is not None and (not mend or len(mend.terms) > 1):
            return ("its sign is wrong.",) if factor == -1 else ("it must be multiplied by ", factor, ".")
        if mend:
            return _worded(mend)
    return None


def all_fit(entries: Entries, value: Callable[[Point], arb], fitted_digits: int = 0) -> bool:
    """One entry in nine may be a misprint."""
    misprints = len(entries) // _ENTRIES_PER_MISPRINT
    if sum(number.digits for _, number in entries) < _EVIDENCE + fitted_digits:
        return False
    for point, number in entries:
        if number.fits(float(value(point)), _FLOAT_NOISE * abs(float(number.value))) is False:
            misprints -= 1
        if misprints < 0:
            return False
    return True


def all_near(entries: Entries, value: Callable[[Point], arb]) -> bool:
    """Whether numbers of five digits or more are right to about four."""
    long = [(point, number) for point, number in entries if number.digits > _EVIDENCE]
    return bool(long) and all(
        math.isclose(number.value, float(value(point)), rel_tol=1e-4) for point, number in long
    )


def _roots(function: Callable[[float], float], around: float) -> Iterator[float]:
    from scipy.optimize import brentq

    scan = []
    for x in (0, *((around or 1) * k for k in _SCAN)):
        with suppress(RpgtError, ArithmeticError):
            scan.append((x, function(x)))
    yield 0
    for (low, below), (high, above) in pairwise(scan):
        if below * above <= 0:
            with suppress(ValueError, ArithmeticError):
                # Only three digits of a root are used, so five are enough.
                yield brentq(function, low, high, rtol=1e-5, xtol=1e-300, maxiter=40, disp=False)


def other_parameter(entries: Entries, value: Callable[[Point], arb], varied: Iterable[Expr]) -> Text | None:
    """One parameter, and a short value of it, at which all the numbers are right."""
    point, number = max(entries, key=lambda entry: entry[1].digits)
    model, fits = point.model, []
    stated = {
        s: v for s, v in {**model.values, TIME: point.time}.items() if v is not None and s not in set(varied)
    }

    def moved(symbol: Expr, x: object, there: Point) -> arb:
        return value(there.moved(symbol, sp.Rational(str(x))))

    def gap(symbol: Expr, x: float) -> float:
        return float(moved(symbol, x, point)) - float(number.value)

    for symbol, usual in list(stated.items())[:_MOST_PARAMETERS]:
        for root in _roots(partial(gap, symbol), float(usual)):
            for digits in (1, 2, 3):
                short = f"{root:.{digits}g}"
                if first_that(
                    [Slip((), partial(moved, symbol, short))],
                    partial(all_fit, entries, fitted_digits=digits + 1),
                ):
                    fits.append((digits, (symbol, f" is {float(short):g} instead of {float(usual):g}")))
                    break
    fewest = [text for digits, text in fits if digits == min(digits for digits, _ in fits)]
    return joined(dict.fromkeys(fewest), ", or ") or None
