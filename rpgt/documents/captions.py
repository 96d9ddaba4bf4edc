"""What measures, sweeps and arrows are called, in a table and in a figure alike."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import sympy as sp

from rpgt.algebra.syntax.terms import TIME, density
from rpgt.diagram.model import Model
from rpgt.documents.document import Inline, joined

if TYPE_CHECKING:
    import numpy as np

    from rpgt.studies.sweep import Sweep

_CURVES = {"reliability": "R", "point_availability": "A"}
_TITLES = {"mtsf": "MTSF", "busy": "busy period", "visits": "server visits"}


def measure_title(name: str) -> str:
    """How a measure is named in a sentence, a table or a plot."""
    kind, _, whose = name.partition("_")
    if whose and kind in ("busy", "repairs"):
        return f"{_TITLES.get(kind, kind)} ({whose})"
    return _TITLES.get(name, name)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:] if text[:1].isascii() else text


def shown_value(value: sp.Expr) -> Inline:
    """A short decimal as a number; anything else as a formula."""
    return float(value) if value.is_Rational and sp.Rational(f"{float(value):.10g}") == value else value


def arrow_labels(as_typed: Model) -> dict[tuple[int, int], Inline]:
    """What the diagram's author wrote on each arrow."""
    labels: dict[tuple[int, int], sp.Expr] = {}
    for i, j, clock, weight in as_typed.moves:
        labels[i, j] = labels.get((i, j), 0) + weight * (density(sp.Symbol(clock), TIME) if clock else 1)
    return {arrow: label.xreplace(_as_decimals(label)) for arrow, label in labels.items()}


def _as_decimals(expr: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    short = (x for x in expr.atoms(sp.Rational) if x.q > 1 and isinstance(shown_value(x), float))
    return {x: sp.Float(x) for x in short}


def measure_heading(measure: str) -> Inline:
    return (
        density(sp.Symbol(_CURVES[measure]), TIME)
        if measure in _CURVES
        else capitalised(measure_title(measure))
    )


def quantity(sweep: Sweep) -> Inline:
    return joined(map(measure_heading, dict.fromkeys(series.measure for series in sweep.series)))


def axis_heading(name: str) -> Inline:
    """A parameter, or several that are varied one at a time."""
    return joined(map(sp.Symbol, name.split(","))) if "," in name else sp.Symbol(name)


def sweep_title(sweep: Sweep) -> Inline:
    first, *second = sweep.varied
    if "," not in first:
        return quantity(sweep), " against ", joined(map(sp.Symbol, sweep.varied), " and ")
    also = [(", and against ", sp.Symbol(name)) for name in second]
    return quantity(sweep), " against each of ", axis_heading(first), ", varied alone", *also


def columns(sweep: Sweep) -> Iterator[tuple[Inline, str, np.ndarray]]:
    """Each run of values along the first parameter, after its heading and its measure."""
    several_diagrams = len({series.diagram for series in sweep.series}) > 1
    several_measures = len({series.measure for series in sweep.series}) > 1
    (first, _), *second = sweep.varied.items()
    for series in sweep.series:
        words: list[Inline] = []
        if several_measures:
            words.append(measure_heading(series.measure))
        if several_diagrams:
            words.append(series.diagram)
        if series.alone and "," in first:
            words.append(sp.Symbol(series.alone))
        if not second:
            yield joined(words or [measure_heading(series.measure)]), series.measure, series.values
        for name, axis in second:
            for value, column in zip(axis.tolist(), series.values.T, strict=True):
                yield joined([*words, (sp.Symbol(name), " = ", value)]), series.measure, column
