"""Says why a wrong formula or number is what it is. Every rule is general: none knows any paper."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress

import sympy as sp
from flint import arb
from sympy import Expr

from rpgt.algebra.rational.differences import Mend, fewest_terms, missing_factor, terms_of
from rpgt.errors import RpgtError
from rpgt.verification.printed import Printed
from rpgt.verification.quantities import Point
from rpgt.verification.slips import Slip, Text

Entries = Sequence[tuple[Point, Printed]]
_EVIDENCE = 4
"""So many digits must match, beyond any that were fitted, before a coincidence is ruled out."""
_ENTRIES_PER_MISPRINT = 9
_FLOAT_NOISE = 1e-13
"""The relative error allowed for a value that has passed through floats."""
_MOST_OPERATIONS = 15
"""A longer sum is not quoted in a sentence."""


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
