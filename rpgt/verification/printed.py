"""A number as it was printed: it stands for every value that rounds or truncates to it."""

from __future__ import annotations

import math
import re
from decimal import ROUND_DOWN, ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from typing import NamedTuple

from rpgt.algebra.syntax.names import normalise

_NUMBER = re.compile(
    r"([-+]?(?:\d{1,60}\.?\d{0,60}|\.\d{1,60}))(?:[eE]([-+]?\d{1,3})|[*x]10\^[({]?([-+]?\d{1,3})[)}]?)?(%?)"
)
_MOST_DIGITS = 14
"""Digits past these are a spreadsheet's rounding noise."""
_NOISE = 1e-14
"""The same, as a relative error."""


class Printed(NamedTuple):
    text: str
    value: Decimal

    @classmethod
    def read(cls, text: str) -> Printed | None:
        """None if the text is not a plain number."""
        squeezed = normalise(text).replace(" ", "")
        if squeezed.lower() in ("inf", "∞", "infinity", "infinite"):
            return cls(text, Decimal("inf"))
        found = _NUMBER.fullmatch(squeezed)
        if not found:
            return None
        mantissa, after_e, after_ten, percent = found.groups()
        exponent = int(after_e or after_ten or 0)
        if percent:
            exponent -= 2
        return cls(text, Decimal(f"{mantissa}e{exponent}"))

    @property
    def digits(self) -> int:
        return len(self.value.as_tuple().digits)

    @property
    def is_bare_integer(self) -> bool:
        return bool(re.fullmatch(r"[-+]?\d+", normalise(self.text).replace(" ", "")))

    def says_little_of(self, true: float) -> bool:
        """Whether it has one significant digit or none, and would not fit with a further 0.

        Such a number stands for too much: 2 for anything from 1.5 to 3, and 0.0 for anything below 0.1.
        """
        if not self.value:
            return true != 0
        if not self.value.is_finite() or self.digits > 1:
            return False
        return not self._replace(value=self.value * Decimal("1.0")).fits(true)

    def fits(self, true: float, error: float = 0) -> bool | None:
        """None if `true`, which is uncertain by `error`, is too close to call."""
        if not (self.value.is_finite() and math.isfinite(true)):
            return self.value == Decimal(true)
        if self.digits > _MOST_DIGITS:
            error = max(error, _NOISE * abs(true))
        unit = Fraction(10) ** int(self.value.as_tuple().exponent)
        sign = -1 if self.value < 0 or (not self.value and true < 0) else 1
        # Through its shortest decimal form, so that a true 0.3 is not taken for 0.2999...
        excess, doubt = sign * (Fraction(repr(true)) - Fraction(self.value)), Fraction(error)
        if -unit / 2 <= excess - doubt and excess + doubt < unit:
            return True
        if excess + doubt < -unit / 2 or excess - doubt >= unit:
            return False
        return True if error <= _NOISE * abs(true) else None

    def digits_that_hold(self, true: float) -> int:
        def hold(k: int) -> bool:
            contexts = (Context(prec=k, rounding=rule) for rule in (ROUND_DOWN, ROUND_HALF_UP))
            return any(context.plus(self.value) == context.plus(Decimal(repr(true))) for context in contexts)

        return max((k for k in range(1, self.digits) if hold(k)), default=0)

    def beside(self, true: float) -> str:
        """`true`, with two more digits than were printed."""
        return f"{true:.{min(max(self.digits + 2, 4), 15)}g}"
