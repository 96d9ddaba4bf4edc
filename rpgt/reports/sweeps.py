"""The tables of sweeps and sensitivities."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import sympy as sp

from rpgt.documents.captions import columns, measure_heading, sweep_title
from rpgt.documents.document import Fixed, Table
from rpgt.errors import RpgtError

if TYPE_CHECKING:
    from rpgt.studies.sensitivity import Sensitivity
    from rpgt.studies.sweep import Sweep

MOST_CELLS = 2_000_000
_LEAST_FIXED = 1e-4
_GREATEST_FIXED = 1e9
_FLOAT_NOISE = 1e-13
_MOST_DECIMALS = 15


def _decimals(values: list[float]) -> int | None:
    """Enough for six digits of the largest value, four of the least, and three of the spread.

    None if the values need exponents.
    """
    sizes = [abs(value) for value in values if value and math.isfinite(value)]
    if not sizes or min(sizes) < _LEAST_FIXED or max(sizes) > _GREATEST_FIXED:
        return None
    spread = max(sizes) - min(sizes)
    wanted = [5 - math.log10(max(sizes)), 3 - math.log10(min(sizes)), 0]
    if spread > _FLOAT_NOISE * max(sizes):
        wanted.append(2 - math.log10(spread))
    return min(_MOST_DECIMALS, math.ceil(max(wanted)))


def sweep_table(sweep: Sweep, decimals: int | None = None) -> Table:
    """The first parameter runs down the side, and the second across the top."""
    if sum(series.values.size for series in sweep.series) > MOST_CELLS:
        raise RpgtError(f"a table of more than {MOST_CELLS:,} numbers cannot be written. Use a coarser grid.")
    found = [(heading, measure, column.tolist()) for heading, measure, column in columns(sweep)]
    places = {
        measure: _decimals([x for _, m, column in found if m == measure for x in column])
        if decimals is None
        else decimals
        for measure in {measure for _, measure, _ in found}
    }
    cells = [
        column if (n := places[measure]) is None else [Fixed(x, n) for x in column]
        for _, measure, column in found
    ]
    name, axis = next(iter(sweep.varied.items()))
    header = [sp.Symbol(name), *(heading for heading, _, _ in found)]
    return Table(sweep_title(sweep), header, list(zip(axis.tolist(), *cells, strict=True)), digits=7)


def sensitivity_table(result: Sensitivity) -> Table:
    rows = [
        [measure_heading(measure) if k == 0 else None, sp.Symbol(effect.parameter), *effect[1:]]
        for measure, effects in result.measures.items()
        for k, effect in enumerate(effects)
    ]
    title = "Sensitivity, ranked by elasticity: the percentage change in a measure for 1% more of a parameter"
    return Table(title, ["Measure", "Parameter", "Value", "Derivative", "Elasticity"], rows, digits=5)
