"""Judges tables of elasticities and of cut-off points."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import sympy as sp
from sympy import Expr

from rpgt.analysis.core import AnalysisCore
from rpgt.diagram.parse import measure_symbols
from rpgt.errors import RpgtError, shorten
from rpgt.studies.cut_offs import cut_offs_of
from rpgt.studies.sensitivity import effects_on
from rpgt.verification.claims import Values
from rpgt.verification.judgement import Explanation, Judgement, Misfit, Sentence, not_checked
from rpgt.verification.manuscript.table_layout import Rows, is_blank
from rpgt.verification.manuscript.table_words import Vocabulary, is_moderate, number_in, value_in
from rpgt.verification.printed import Printed

CUT_OFFS = re.compile(r"(?i)(?:cut.off|break.even) points? of (.+) in (\S+)")
CROSSINGS = re.compile(r"Values of (\S+) at which (.+) have the same (.+)")
_DERIVATIVE_ERROR = 1e-9
"""Relative, and for an elasticity of 0 absolute: derivatives are found in floating point."""
_SEARCH_FACTORS = (100, 2, 1.1)
"""The true cut-off is sought within these factors of a wrong one, until the range is a valid one."""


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
    why: list[Sentence] = [f"{len(entries) - len(wrong)} of {len(entries)} entries agree."]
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
    analysis = AnalysisCore(words.model, values, numeric=True)
    effects = effects_on(analysis, measures).measures
    entries = []
    for measure, row in zip(measures, rows[1:], strict=True):
        if not analysis.required_value(measure) or measure not in effects:
            raise RpgtError(f"{measure} is 0 or infinite, so it has no elasticity.")
        found = {effect.parameter: effect.elasticity for effect in effects[measure]}
        for symbol, cell in zip(parameters, row[1:], strict=True):
            if symbol not in analysis.model.values:
                raise RpgtError(f"{symbol} has no value of its own, so it has no elasticity.")
            if not is_blank(cell):
                number, true = _number(cell), found.get(str(symbol), 0.0)
                if number.is_bare_integer and not number.value:
                    fits: bool | None = not abs(true) > _DERIVATIVE_ERROR
                else:
                    fits = _fits_closely(number, true)
                entries.append(Entry((f"For {measure} and ", symbol, ", "), {}, number, fits, true))
    yield _verdict("elasticities", label, entries)


def _fits_closely(number: Printed, true: float) -> bool | None:
    """An elasticity is often whole, so 0.9999999999 is tried as 1. A lone digit must also fit with a 0."""
    if math.isfinite(true) and math.isclose(true, float(number.value), rel_tol=_DERIVATIVE_ERROR):
        return True
    fits = number.fits(true, _DERIVATIVE_ERROR * abs(true))
    return None if fits and number.says_little_of(true) else fits


def _span(number: Printed) -> tuple[float, float]:
    """The least and the greatest value that round or truncate to the number."""
    unit = math.copysign(10.0 ** int(number.value.as_tuple().exponent), number.value)
    ends = float(number.value) - unit / 2, float(number.value) + unit
    return min(ends), max(ends)


def _crossing(
    analysis: AnalysisCore, measure: str, symbol: Expr, number: Printed, level: Printed | None
) -> Entry:
    """Whether the measure reaches the level, or 0, at a value that the number stands for."""
    ends = [
        analysis.at({symbol: sp.Rational(x)}, numeric=True).required_value(measure) for x in _span(number)
    ]
    low, high = _span(level) if level else (0.0, 0.0)
    printed = float(number.value)
    if min(ends) <= high and low <= max(ends):
        return Entry("", {}, number, True, printed)
    if level:
        true = analysis.at({symbol: sp.Rational(printed)}, numeric=True).required_value(measure)
        return Entry("", {}, level, False, true)
    for factor in _SEARCH_FACTORS if printed else ():
        with suppress(RpgtError):
            axis = {str(symbol): np.sort([printed / factor, printed * factor])}
            roots = [cut_off.at for cut_off in cut_offs_of({"": analysis}, measure, axis)]
            return Entry("", {}, number, False, min(roots, key=lambda root: abs(root - printed)))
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
