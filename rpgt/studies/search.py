"""`break_even` and `best`: the value of one parameter at which a measure meets a target, or peaks.

Both scan the range, then refine between neighbouring points by Brent's methods.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from rpgt.algebra.syntax.names import canonical
from rpgt.analysis.core import start_analysis
from rpgt.diagram.cases import with_definitions
from rpgt.diagram.graph import Diagram
from rpgt.errors import RpgtError
from rpgt.studies.cut_offs import roots
from rpgt.studies.scan import NOISE, Scan, require_range
from rpgt.studies.sweep import Series, Sweep


class Located(NamedTuple):
    """The value of a parameter, and of the measure there."""

    at: float
    value: float


def as_sweep(parameter: str, measure: str, points: list[Located]) -> Sweep:
    axis, values = np.array(points).reshape(-1, 2).T
    return Sweep({canonical(parameter): axis}, [Series("", measure, values)])


def scan_of(
    diagram: Diagram,
    measure: str,
    parameter: str,
    low: float,
    high: float,
    values: Mapping[Any, object] | None,
) -> Scan:
    """A scan over a parameter of the diagram, or over a new one that `values` bring."""
    require_range(parameter, low, high)
    start = {**(values or {}), canonical(parameter): low or high}
    analysis = start_analysis(with_definitions(diagram, values), start, numeric=True)
    return Scan(analysis, measure, canonical(parameter), low, high)


def break_even(
    diagram: Diagram,
    measure: str,
    parameter: str,
    low: float,
    high: float,
    values: Mapping[Any, object] | None = None,
    *,
    target: float = 0,
) -> list[Located]:
    """The values of `parameter` from `low` to `high` at which `measure` crosses `target`.

    The range is scanned in even steps and by orders of magnitude, so it may be wide and may start at 0.
    Two crossings within one step are found if the scan shows the peak or dip between them.

    Parameters
    ----------
    diagram : Diagram
        The system.
    measure : str
        The measure to follow, such as "mtsf" or "profit".
    parameter : str
        The parameter to vary.
    low, high : float
        The ends of its range.
    values : mapping, optional
        Values of parameters, in place of the diagram's own.
    target : float, default 0
        The level to be crossed.

    Returns
    -------
    list of (at, value)
        A named pair for each crossing, in rising order: the parameter, and the measure there.

    Examples
    --------
    >>> import rpgt
    >>> crossings = rpgt.break_even(rpgt.example("one-failure-type"), "mtsf", "lambda1", 0.1, 1, target=4)
    >>> [round(crossing.at, 6) for crossing in crossings]
    [0.25]
    """
    scan = scan_of(diagram, measure, parameter, low, high, values)
    return [Located(root, target) for root in roots(scan, target)]


def best(
    diagram: Diagram,
    measure: str,
    parameter: str,
    low: float,
    high: float,
    values: Mapping[Any, object] | None = None,
    *,
    minimise: bool = False,
) -> Located:
    """The value of `parameter` from `low` to `high` at which `measure` is largest, or else smallest.

    The range is scanned in even steps and by orders of magnitude, so it may be wide and may start at 0.
    The peaks of the scan are refined; one so narrow that it leaves no trace there is missed.

    Parameters
    ----------
    diagram : Diagram
        The system.
    measure : str
        The measure to follow, such as "mtsf" or "profit".
    parameter : str
        The parameter to vary.
    low, high : float
        The ends of its range.
    values : mapping, optional
        Values of parameters, in place of the diagram's own.
    minimise : bool, default False
        Look for the smallest value of the measure.

    Returns
    -------
    (at, value)
        A named pair: the parameter, and the measure there.

    Examples
    --------
    >>> import rpgt
    >>> found = rpgt.best(rpgt.example("one-failure-type"), "mtsf", "lambda1", 0.1, 1)
    >>> found.at, found.value
    (0.1, 10.0)
    """
    return optimum(scan_of(diagram, measure, parameter, low, high, values), minimise)


def optimum(scan: Scan, minimise: bool) -> Located:
    """The best of a scan's refined peaks and its ends. An end wins a tie, as where the measure levels off."""
    if np.isnan(scan.levels).all():
        raise RpgtError(f"{scan.measure} has no number anywhere in this range. Look for a division by zero.")
    sign = -1 if minimise else 1
    highest = int(np.nanargmax(sign * scan.levels))
    candidates = [scan.summit(k, sign) for k in dict.fromkeys([highest, *scan.peaks(sign)])]
    at = max(candidates, key=lambda x: sign * scan.level(x))
    for end in (-1, 0):
        if math.isclose(scan.levels[end], scan.level(at), rel_tol=NOISE):
            at = float(scan.points[end])
    return Located(at, scan.checked_level(at))
