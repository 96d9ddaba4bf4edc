"""The tables of sweeps and sensitivities."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import sympy as sp

from rpgt.documents.captions import columns, measure_heading, measure_title, sweep_title
from rpgt.documents.document import Fixed, Inline, Table, joined
from rpgt.errors import RpgtError
from rpgt.studies.fuzzy import memberships

if TYPE_CHECKING:
    from rpgt.studies.sensitivity import Sensitivity
    from rpgt.studies.sweep import Sweep

MOST_CELLS = 2_000_000
_LEAST_FIXED = 1e-4
_GREATEST_FIXED = 1e9
_FLOAT_NOISE = 1e-13
_MOST_DECIMALS = 15


def _decimals(values: list[float], digits: int) -> int | None:
    """Enough for `digits` of the largest value, two fewer of the least, and three of the spread.

    None if the values need exponents.
    """
    sizes = [abs(value) for value in values if value and math.isfinite(value)]
    if not sizes or min(sizes) < _LEAST_FIXED or max(sizes) > _GREATEST_FIXED:
        return None
    spread = max(sizes) - min(sizes)
    wanted = [digits - 1 - math.log10(max(sizes)), digits - 3 - math.log10(min(sizes)), 0]
    if spread > _FLOAT_NOISE * max(sizes):
        wanted.append(2 - math.log10(spread))
    return min(_MOST_DECIMALS, math.ceil(max(wanted)))


def sweep_table(sweep: Sweep, decimals: int | None = None, digits: int = 6) -> Table:
    """The first parameter runs down the side, and the second across the top."""
    if sweep.cuts is not None:
        return alpha_cut_table(sweep, decimals, digits)
    if sweep.cut_offs is not None:
        return cut_off_table(sweep, decimals)
    if sum(series.values.size for series in sweep.series) > MOST_CELLS:
        raise RpgtError(f"a table of more than {MOST_CELLS:,} numbers cannot be written. Use a coarser grid.")
    found = [(heading, measure, column.tolist()) for heading, measure, column in columns(sweep)]
    places = {
        measure: _decimals([x for _, m, column in found if m == measure for x in column], digits)
        if decimals is None
        else decimals
        for measure in {measure for _, measure, _ in found}
    }
    cells = [
        column if (n := places[measure]) is None else [Fixed(x, n) for x in column]
        for _, measure, column in found
    ]
    name, axis = next(iter(sweep.varied.items()))
    header = ["Value" if "," in name else sp.Symbol(name), *(heading for heading, _, _ in found)]
    return Table(sweep_title(sweep), header, list(zip(axis.tolist(), *cells, strict=True)), digits=digits + 1)


def cut_off_table(sweep: Sweep, decimals: int | None = None, digits: int = 7) -> Table:
    """A row for each crossing, and one for each curve that has none."""
    cut_offs, measure = sweep.cut_offs or (), sweep.series[0].measure
    first, *second = map(sp.Symbol, sweep.varied)
    diagrams = list(dict.fromkeys(series.diagram for series in sweep.series))

    def cell(value: float) -> Inline:
        return value if decimals is None else Fixed(value, decimals)

    rows = []
    for cut_off in cut_offs:
        row: list[Inline] = [" and ".join(cut_off.diagrams)] if len(diagrams) > 2 else []
        row += cut_off.curve.values()
        row += ["none", None] if math.isnan(cut_off.at) else [cell(cut_off.at), cell(cut_off.value)]
        rows.append(row)
    header: list[Inline] = ["Diagrams"] if len(diagrams) > 2 else []
    header += [*second, first, measure_heading(measure)]
    title: Inline = ("Cut-off points of ", measure_title(measure), " in ", first)
    if len(diagrams) > 1:
        whose = " and ".join(diagrams) if len(diagrams) == 2 else "two diagrams"
        title = ("Values of ", first, f" at which {whose} have the same ", measure_title(measure))
    return Table(title, header, rows, digits=digits)


def _fuzzy_number(name: str, trapezoid: list[float]) -> Inline:
    a, b, c, d = trapezoid
    numbers = (a, b, d) if b == c else trapezoid
    return sp.Symbol(name), " = (", joined(numbers), ")"


def alpha_cut_table(sweep: Sweep, decimals: int | None, digits: int) -> Table:
    """The levels run down the side, with two columns for each measure and diagram."""
    grouped = memberships(sweep.cuts or ())
    several_diagrams = len({diagram for _, diagram in grouped}) > 1
    header: list[Inline] = [("Level ", sp.Symbol("alpha"))]
    cells: list[list[float]] = []
    for (measure, diagram), cuts in grouped.items():
        ends = {"least": [cut.low for cut in cuts], "greatest": [cut.high for cut in cuts]}
        places = _decimals(ends["least"] + ends["greatest"], digits) if decimals is None else decimals
        whose = f", {diagram}" if several_diagrams else ""
        for end, column in ends.items():
            header.append((measure_heading(measure), f"{whose}, {end}"))
            cells.append(column if places is None else [Fixed(x, places) for x in column])
    levels = [Fixed(cut.alpha, 1) for cut in next(iter(grouped.values()))]
    measures = joined(map(measure_title, dict.fromkeys(measure for measure, _ in grouped)))
    given = joined(_fuzzy_number(name, numbers.tolist()) for name, numbers in sweep.varied.items())
    title = (sp.Symbol("alpha"), "-cuts of ", measures, " for ", given)
    return Table(title, header, list(zip(levels, *cells, strict=True)), digits=digits + 1)


def sensitivity_table(result: Sensitivity) -> Table:
    rows = [
        [measure_heading(measure) if k == 0 else None, sp.Symbol(effect.parameter), *effect[1:]]
        for measure, effects in result.measures.items()
        for k, effect in enumerate(effects)
    ]
    title = "Sensitivity, ranked by elasticity: the percentage change in a measure for 1% more of a parameter"
    return Table(title, ["Measure", "Parameter", "Value", "Derivative", "Elasticity"], rows, digits=5)
