"""The conventions of print, which every format of a report shares."""

from __future__ import annotations

import copy
from decimal import Decimal

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.order import ordered_terms, split_fraction
from rpgt.algebra.syntax.printing.plain import Ascii, Unicode
from rpgt.algebra.syntax.terms import TIME, Quantity, assembled, laplace, mean

_TIMES = (TIME, sp.Symbol("x"))
"""The time and the elapsed time, which stand last in the exponent of e."""
_MOST_DECIMALS = 9
"""A fraction that needs more digits stays a fraction."""


class _Decimal(sp.Symbol):
    """A number whose name is its digits."""


class _slope_at_zero(sp.Function):
    """g*′(0), which `laplace` would turn back into a mean."""


class Journal(Ascii):
    """The conventions of print: −g*′(0) for the mean of g, 0.3 for 3/10, and a slash in an exponent.

    Halves, quarters and eighths also come from algebra, so they become decimals only with `decimals`.
    With `spells_exp`, exp(x) is never written as a power of e.
    """

    cross = "×"
    lone_brackets = ("[", "]")
    """For a sum that runs over several lines."""

    def __init__(self, digits: int = 10, decimals: bool = False, spells_exp: bool = False) -> None:
        self.digits, self.decimals, self.spells_exp = digits, decimals, spells_exp
        self.in_exponent = self.in_decay = False

    def __call__(self, expr: Expr) -> str:
        if isinstance(expr, _Decimal):
            return self.decimal(expr.name)
        if isinstance(expr, sp.exp) and not self.in_decay:
            decay = copy.copy(self)
            decay.in_decay = True
            return decay(expr)
        if isinstance(expr, _slope_at_zero):
            return self.clock_term(laplace(expr.args[0], 0, 1, evaluate=False))
        return self.sum([expr]) if isinstance(expr, mean) else super().__call__(expr)

    def terms(self, expr: Expr) -> list[Expr]:
        terms = ordered_terms(expr)
        if expr.is_Add and expr.has(mean):
            terms.sort(key=lambda term: self.signed_factors(term)[0])
        return terms

    def signed_factors(self, term: Expr) -> tuple[bool, list[Expr], list[Expr]]:
        coefficient, factors = term.as_coeff_mul()
        decimal = self._as_decimal(abs(coefficient))
        if decimal is None:
            negative, above, below = split_fraction(term)
        else:
            _, above, below = split_fraction(assembled(sp.Mul, factors))
            negative, above = coefficient.p < 0, [decimal, *above]
        if self.in_decay:
            above.sort(key=lambda factor: factor.as_base_exp()[0] in _TIMES)
        for side in (above, below):
            for k, factor in enumerate(side):
                if isinstance(factor, mean):
                    side[k], negative = _slope_at_zero(*factor.args), not negative
        return negative, above, below

    def _as_decimal(self, fraction: sp.Rational) -> Expr | None:
        """The fraction as a decimal that equals it exactly, where it should be printed so."""
        if fraction.q == 1 or 10**_MOST_DECIMALS % fraction.q or fraction.p >= 10**_MOST_DECIMALS:
            return None
        if fraction.q % 5 and not self.decimals:
            return None
        return _Decimal(f"{Decimal(fraction.p) / fraction.q:f}")

    def factor(self, expr: Expr) -> str:
        has_sign = expr.is_Mul or expr.is_Number or isinstance(expr, mean)
        is_negative = has_sign and self.signed_factors(expr)[0]
        return self.bracket(self(expr)) if is_negative else super().factor(expr)

    def text(self, text: str) -> str:
        """Words within a formula."""
        return text


class JournalUnicode(Journal, Unicode):
    """Prints a report as plain text."""

    def needs_via(self, quantity: Quantity) -> bool:
        return True
