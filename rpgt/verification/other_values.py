"""Finds the one parameter whose value, if it were another, would make wrong numbers right.

Each parameter in turn is scanned for a root of (value - printed number). That takes about twenty values,
so they come from a closed form if there is one, and otherwise from the graphs that are already laid out.
Those only propose: what is reported has been confirmed by solving the diagram afresh at the other value.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import suppress
from decimal import Decimal
from functools import cache, partial
from itertools import pairwise

import sympy as sp
from flint import arb, ctx
from sympy import Expr

from rpgt.algebra.syntax.terms import TIME, laplace, mean, survival
from rpgt.errors import RpgtError
from rpgt.verification.diagnosis import Entries, all_fit, joined
from rpgt.verification.quantities import BITS, Point, leaves
from rpgt.verification.slips import Text

_MOST_PARAMETERS = 25
_SCAN = (1e-3, 0.03, 0.3, 0.7, 1, 1.4, 3, 30, 1e3)
"""Multiples of a parameter's stated value, between which a root is looked for; closest near that value."""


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


def _rational(x: object) -> Expr:
    return sp.Rational(*Decimal(str(x)).as_integer_ratio())


def is_smooth(point: Point) -> bool:
    """Whether the same graphs and formulas serve at all positive values, with no quadrature or curve."""
    if point.time is not None or point.analysis.why_rpgt_fails:
        return False
    laws = point.model.laws.values()
    racing = any(len(clocks) > 1 for clocks in point.as_typed.clocks_in)
    return not any(law.needs_quadrature or (racing and not law.erlangs()) for law in laws)


def _can_matter(point: Point, expr: Expr, symbol: Expr) -> bool:
    """False for a parameter, such as a price, that neither the diagram nor `expr` uses."""
    if symbol == TIME or symbol in point.model.symbols or point.model.definitions:
        return True
    composed = point.analysis.definitions.composed
    measures = (composed.get(leaf.name, leaf) for leaf in leaves(point.analysis, expr))
    return any(symbol in formula.free_symbols for formula in (expr, *measures))


def other_parameter(
    entries: Entries, expr: Expr, varied: Container[Expr], closed: Expr | None
) -> Text | None:
    """One parameter, and a short value of it, at which `expr` gives all the numbers.

    `closed` is `expr` in the parameters alone, if it is known so.
    """
    point, number = max(entries, key=lambda entry: entry[1].digits)
    model, fits = point.model, []
    stated = {
        s: v for s, v in {**model.values, TIME: point.time}.items() if v is not None and s not in varied
    }

    uses_diagram, smooth = bool(leaves(point.analysis, expr)), is_smooth(point)

    @cache
    def solved(symbol: Expr, x: Expr, there: Point) -> arb:
        return there.moved(symbol, x)(expr)

    def quickly(symbol: Expr, x: Expr, there: Point) -> arb:
        # A zero or a pinned value changes the diagram itself, which a formula cannot follow.
        if (x == 0 and uses_diagram) or symbol in there.model.definitions or not smooth:
            return solved(symbol, x, there)
        if closed is None:
            return there.estimate(expr, symbol, x)
        with ctx.workprec(BITS):
            return there.numbers({symbol: x})(closed)

    def gap(symbol: Expr, x: float) -> float:
        return float(quickly(symbol, _rational(x), point)) - float(number.value)

    def fit(symbol: Expr, short: str, digits: int) -> bool:
        x = _rational(short)
        with suppress(RpgtError, ArithmeticError):
            return all(
                all_fit(entries, partial(value, symbol, x), fitted_digits=digits + 1)
                for value in (quickly, solved)
            )
        return False

    def candidates(symbol: Expr, usual: float) -> Iterable[float]:
        """Where the closed form lacks the symbol, only a zero, by changing the diagram, can matter."""
        if closed is None or model.definitions or closed.has(symbol, laplace, mean, survival):
            return _roots(partial(gap, symbol), usual)
        return [0] if uses_diagram else []

    for symbol, usual in list(stated.items())[:_MOST_PARAMETERS]:
        if not _can_matter(point, expr, symbol):
            continue
        for root in candidates(symbol, float(usual)):
            for digits in (1, 2, 3):
                short = f"{root:.{digits}g}"
                if fit(symbol, short, digits):
                    fits.append((digits, (symbol, f" is {float(short):g} instead of {float(usual):g}")))
                    break
    fewest = [text for digits, text in fits if digits == min(digits for digits, _ in fits)]
    return joined(dict.fromkeys(fewest), ", or ") or None
