"""Python's, numpy's and sympy's numbers and formulas, as text of the grammar."""

from __future__ import annotations

import sympy as sp
from sympy import Expr
from sympy.core.function import Application, AppliedUndef

from rpgt.algebra.syntax.printing import to_ascii
from rpgt.algebra.syntax.terms import density, laplace, mean, survival
from rpgt.errors import RpgtError, shorten

_KNOWN_CALLS = (sp.exp, sp.log, sp.gamma, AppliedUndef, density, laplace, mean, survival)


def is_array(value: object) -> bool:
    """Whether `value` holds several numbers. An array without dimensions is one number."""
    return hasattr(value, "__iter__") and not isinstance(value, str) and getattr(value, "ndim", None) != 0


def plain(value: object) -> object:
    """A sympy formula as text, and an array without dimensions as its number. The rest stays as it is."""
    if getattr(value, "ndim", None) == 0 and hasattr(value, "__array__"):
        value = value.__array__()[()]
    return _as_text(value) if isinstance(value, Expr) else value


def _as_text(expr: Expr) -> str:
    """In the grammar E, pi and I are names like any other, so sympy's constants must not be printed so."""
    if expr.has(sp.oo, -sp.oo, sp.zoo, sp.nan, sp.I):
        raise RpgtError(f"{shorten(expr)} is not a finite real number. Give one between 1e-300 and 1e300.")
    for call in expr.atoms(Application):
        if not isinstance(call, _KNOWN_CALLS):
            raise RpgtError(f"{call.func} is not a function here. Use exp, log and sqrt, or Gamma.")
    numbers = {x: sp.Rational(str(x)) for x in expr.atoms(sp.Float)}
    for constant in expr.atoms(sp.NumberSymbol):
        numbers[constant] = sp.Symbol("exp(1)" if constant is sp.E else repr(float(constant)))
    return to_ascii(expr.xreplace(numbers))
