"""Judges tables of elasticities and of cut-off points."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import sympy as sp
from flint import arb, ctx
from sympy import Expr

from rpgt.analysis.core import AnalysisCore
from rpgt.diagram.symbols import measure_symbols
from rpgt.errors import RpgtError, shorten
from rpgt.verification.claims import Values
from rpgt.verification.diagnosis import entries_that_agree
from rpgt.verification.judgement import Explanation, Judgement, Misfit, Sentence, not_checked
from rpgt.verification.manuscript.table_layout import Rows, is_blank
from rpgt.verification.manuscript.table_words import Vocabulary, is_moderate, number_in, value_in
from rpgt.verification.printed import Printed
from rpgt.verification.quantities import BITS, Point

CUT_OFFS = re.compile(r"(?i)(?:cut.off|break.even) points? of (.+) in (\S+)")
CROSSINGS = re.compile(r"Values of (\S+) at which (.+) have the same (.+)")
_CENTRAL = {-2: 1, -1: -8, 1: 8, 2: -1}
_BACKWARD = {0: 25, -1: -48, -2: 36, -3: -16, -4: 3}
"""Twelve times the weights of fourth-order differences. The second serves at the top of a range."""
_FINE_STEP = sp.Rational(1, 10**10)
_COARSE_STEP = sp.Rational(1, 10**3)
"""Relative. The coarse one is for values that have passed through floating point."""
_LEAST_ERROR = 1e-30
"""Above the fourth power of the fine step."""
_ROOT_TOLERANCE = 1e-13
_SEARCH_FACTORS = (1.01, 1.1, 2, 10, 100)
"""The true cut-off is sought within these factors of a wrong one, the nearest first."""


class Entry(NamedTuple):
    where: Sentence
    at: Values
    number: Printed
    fits: bool | None
    true: float


def _number(cell: str) -> Printed:
    number = number_in(cell)
    if number is None or not is_moderate(number):
        raise RpgtError(f"'{shorten(cell)}' is not a plain number.")
    return number


def _parameter(words: Vocabulary, text: str) -> Expr:
    symbol = words.parameter(text)
    if symbol is None or (symbol not in words.model.symbols and symbol not in words.model.values):
        raise RpgtError(f"'{shorten(text)}' is no parameter of the diagram.")
    return symbol


def _measure(words: Vocabulary, text: str) -> str:
    name = measure_symbols(words.model).get(words.measure(text))
    if name is None:
        raise RpgtError(f"'{shorten(text)}' is no measure of the diagram.")
    return name


def _verdict(about: str, label: str, entries: list[Entry]) -> Judgement:
    wrong = [entry for entry in entries if entry.fits is False]
    if not wrong and all(entry.fits for entry in entries):
        return Judgement(about, label, "agrees", len(entries))
    if not wrong:
        doubt = Explanation(why=["the printed digits go beyond the accuracy of the computed value."])
        return Judgement(about, label, "undecided", len(entries), (), doubt)
    why: list[Sentence] = [entries_that_agree(len(entries) - len(wrong), len(entries))]
    misfits = []
    for where, at, number, _, true in wrong:
        if math.isnan(true):
            why.append((where, f"there is no crossing near {number.text}."))
        else:
            why.append((where, f"{number.text} should be {number.beside(true)}."))
            point = {str(symbol): float(value) for symbol, value in at.items()}
            misfits.append(Misfit(point, number.text, true, number.digits_that_hold(true)))
    return Judgement(about, label, "disagrees", len(entries), misfits, Explanation(why=why))


def elasticities(rows: Rows, label: str, words: Vocabulary, values: Values) -> Iterator[Judgement]:
    """A row for each measure and a column for each parameter, or the other way round."""
    if words.parameter(rows[1][0]) is not None:
        rows = [list(column) for column in zip(*rows, strict=True)]
    parameters = [_parameter(words, heading) for heading in rows[0][1:]]
    measures = [_measure(words, row[0]) for row in rows[1:]]
    point, entries = Point(words.model, values), []
    symbols = {name: symbol for symbol, name in measure_symbols(words.model).items()}
    for column, parameter in enumerate(parameters, 1):
        weighted, step = _stencil(point, parameter)
        for measure, row in zip(measures, rows[1:], strict=True):
            if is_blank(row[column]):
                continue
            with ctx.workprec(BITS):
                change = sum((weight * near(symbols[measure]) for weight, near in weighted), arb(0))
                true = float(change / point(symbols[measure])) / (12 * step)
            if not math.isfinite(true):
                raise RpgtError(f"{measure} is 0 or infinite, so it has no elasticity.")
            error = max(_LEAST_ERROR, point.error * sum(abs(weight) for weight, _ in weighted) / (12 * step))
            number = _number(row[column])
            where = (f"For {measure} and ", parameter, ", ")
            entries.append(Entry(where, {}, number, _fits_closely(number, true, error), true))
    yield _verdict("elasticities", label, entries)


def _stencil(point: Point, parameter: Expr) -> tuple[list[tuple[int, Point]], float]:
    """The weighted points about this one for a difference in one parameter, and their relative step."""
    if parameter not in point.model.values:
        raise RpgtError(f"{parameter} has no value of its own, so it has no elasticity.")
    value, step = point.model.values[parameter], _COARSE_STEP if point.error else _FINE_STEP

    def points(weights: dict[int, int]) -> list[tuple[int, Point]]:
        return [(weight, point.moved(parameter, value * (1 + k * step))) for k, weight in weights.items()]

    try:
        return points(_CENTRAL), float(step)
    except RpgtError:
        return points(_BACKWARD), float(step)


def _fits_closely(number: Printed, true: float, error: float) -> bool | None:
    """An elasticity is often whole, so 0.9999999999 is tried as 1. A printed 0 is exact."""
    low, high = _span(number)
    is_sharp = error < high - low
    if math.isclose(true, float(number.value), rel_tol=_ROOT_TOLERANCE, abs_tol=error):
        return True if is_sharp else None
    if number.is_bare_integer and not number.value:
        return False
    if not low - error <= true <= high + error:
        return False
    return True if is_sharp and not number.says_little_of(true) else None


def _span(number: Printed) -> tuple[float, float]:
    """The least and the greatest value that round or truncate to the number."""
    unit = math.copysign(10.0 ** int(number.value.as_tuple().exponent), number.value)
    ends = float(number.value) - unit / 2, float(number.value) + unit
    return min(ends), max(ends)


def _crossing(
    analysis: AnalysisCore, measure: str, symbol: Expr, number: Printed, level: Printed | None
) -> Entry:
    """Whether the measure reaches the level, or 0, at a value that the number stands for."""
    from scipy.optimize import brentq

    def height(x: float) -> float:
        return analysis.at({symbol: sp.Rational(x)}, numeric=True).required_value(measure)

    ends = [height(x) for x in _span(number)]
    low, high = _span(level) if level else (0.0, 0.0)
    printed = float(number.value)
    if min(ends) <= high and low <= max(ends):
        return Entry("", {}, number, True, printed)
    if level:
        return Entry("", {}, level, False, height(printed))
    for other in (x for factor in _SEARCH_FACTORS for x in (printed / factor, printed * factor)):
        with suppress(RpgtError):  # beyond the parameter's range
            if height(other) * height(printed) < 0:
                tolerance = _ROOT_TOLERANCE * abs(printed)
                return Entry(
                    "", {}, number, False, brentq(height, other, printed, xtol=tolerance, disp=False)
                )
    return Entry("", {}, number, False, math.nan)


def cut_offs(
    rows: Rows, label: str, words: Vocabulary, values: Values, *, of: str, along: str
) -> Iterator[Judgement]:
    """The measure `of` is 0, or has the value in its own column, at each value in the column `along`."""
    measure, symbol = _measure(words, of), _parameter(words, along)
    header, *body = rows
    levels = [c for c, heading in enumerate(header) if words.measure(heading) == words.measure(of)]
    sides = {_parameter(words, heading): c for c, heading in enumerate(header) if c not in levels}
    if symbol not in sides:
        raise RpgtError(f"no column is headed {shorten(along)}.")
    column = sides.pop(symbol)
    entries: list[Entry] = []
    for row in body:
        if row[column].lower() == "none":
            yield not_checked(
                " | ".join(row), "the range in which there is no crossing is not stated.", label
            )
            continue
        at = {other: value_in(row[c]) for other, c in sides.items()}
        if None in at.values():
            raise RpgtError(f"the row '{shorten(' | '.join(row))}' has no plain number for a parameter.")
        level = _number(row[levels[0]]) if levels else None
        if level and not level.value:
            level = None
        analysis = AnalysisCore(words.model, values | at, numeric=True)
        entry = _crossing(analysis, measure, symbol, _number(row[column]), level)
        entries.append(entry._replace(where=f"In row {len(entries) + 1}, ", at=at))
    if entries:
        yield _verdict(f"cut-off points of {measure}", label, entries)
