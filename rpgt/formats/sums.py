"""Whether printed entries add to a total, exactly or within the rounding of their digits."""

from __future__ import annotations

import re
from collections.abc import Collection
from decimal import Decimal
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import fingerprint
from rpgt.algebra.syntax.names import normalise

_NOISE = 1e-6
"""A sum that misses by this share of its largest entry is exact, as when entries are cut to seven digits."""
_MOST_ROUNDING = 0.05
"""Half a unit in the second digit. A sum that misses by a larger share is a slip, whatever its digits."""
_DECIMAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?")


class Entry(NamedTuple):
    text: str
    value: Expr


def miss(total: int, entries: Collection[Entry]) -> float:
    """How far the sum is from `total`, as a share of the largest entry. Unequal formulas miss by 1."""
    values = [entry.value for entry in entries]
    gap = sp.Add(*values) - total
    if not all(value.is_Rational for value in values):
        return 0.0 if fingerprint(gap) == 0 else 1.0
    return float(abs(gap) / (max(map(abs, values), default=0) or 1))


def adds_exactly_to(total: int, entries: Collection[Entry]) -> bool:
    return miss(total, entries) <= _NOISE


def adds_to(total: int, entries: Collection[Entry]) -> bool:
    """Exactly, or within the rounding of the digits."""
    share = miss(total, entries)
    if share <= _NOISE:
        return True
    if share > _MOST_ROUNDING:
        return False
    return bool(abs(sp.Add(*(entry.value for entry in entries)) - total) < _rounding(entries))


def _rounding(entries: Collection[Entry]) -> Expr:
    """Half a unit in the last place of each decimal, added up.

    Programs drop trailing zeros, so 0.2 beside 0.03333 is not rounded to one place. All entries are
    taken to have the most places, or else the most significant digits, that any of them shows.
    """
    texts = (normalise(entry.text).replace(" ", "") for entry in entries)
    numbers = [Decimal(text) for text in texts if _DECIMAL.fullmatch(text)]
    last_place = min((int(number.as_tuple().exponent) for number in numbers), default=0)
    if last_place >= 0:  # whole numbers and fractions are exact
        return sp.S.Zero
    digits = max(len(number.as_tuple().digits) for number in numbers)
    places = (max(last_place, number.adjusted() + 1 - digits) for number in numbers)
    return sp.Add(*(sp.Integer(10) ** place for place in places)) / 2
