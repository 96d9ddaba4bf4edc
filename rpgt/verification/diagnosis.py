"""Says why a wrong formula or number is what it is. Every rule is general: none knows any paper."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress

import sympy as sp
from flint import arb
from sympy import Expr

from rpgt.algebra.rational.differences import Mend, fewest_terms, missing_factor, terms_of
from rpgt.errors import RpgtError, one_or_many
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


def joined(texts: Iterable[object], separator: str) -> Text:
    run: list[object] = []
    for text in texts:
        if run:
            run.append(separator)
        run.append(text)
    return tuple(run)


def in_series(texts: Iterable[object]) -> Text:
    """Such as "a, b and c", where the items may hold formulas."""
    items = tuple(texts)
    return (joined(items[:-1], ", "), " and ", items[-1]) if len(items) > 1 else items


def entries_that_agree(right: int, entries: int) -> str:
    """For a table with a wrong entry."""
    if entries == 1:
        return "Its one entry is wrong."
    if not right:
        return f"None of the {entries:,} entries agrees."
    return f"{right:,} of {entries:,} entries {one_or_many(right, 'agrees', 'agree')}."


def first_that(slips: Iterable[Slip], matches: Callable[[Callable[[Point], arb]], bool]) -> Slip | None:
    for slip in slips:
        with suppress(RpgtError, ArithmeticError):
            if matches(slip.value):
                return slip
    return None


def fault_of_term(has: Mapping[Expr, Expr], added: Expr) -> Text:
    """What is wrong with a sum that needs `added`. `has` gives the coefficient of each of its products."""
    coefficient, product = added.as_coeff_Mul()
    present = has.get(product, 0)
    if not present:
        return "lacks the term ", added
    if present + coefficient == 0:
        return "has the extra term ", -added
    if 2 * present + coefficient == 0:
        return "has the wrong sign on the term ", present * product
    return "has ", present * product, " in place of ", (present + coefficient) * product


def _worded(mend: Mend) -> Text:
    has = terms_of(mend.part)
    lacking = [term for term in mend.terms if term.as_coeff_Mul()[1] not in has]
    faults = [fault_of_term(has, term) for term in mend.terms if term not in lacking]
    if lacking:
        faults.append((one_or_many(lacking, "lacks the term ", "lacks the terms "), in_series(lacking)))
    name = mend.name or (
        ("the sum ", mend.part) if sp.count_ops(mend.part) < _MOST_OPERATIONS else "one of its sums"
    )
    return (name, " ", in_series(faults), ".")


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
