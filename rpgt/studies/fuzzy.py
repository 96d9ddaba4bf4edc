"""The α-cuts of a measure whose parameters are triangular or trapezoidal fuzzy numbers.

The cut of the trapezoid (a, b, c, d) at level α is [a + α(b − a), d − α(d − c)], and a triangle has b = c.
By the extension principle, a measure's cut is its range over the box that the parameters' cuts make.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rpgt.algebra.syntax.names import canonical
from rpgt.analysis.core import AnalysisCore
from rpgt.controls import entry
from rpgt.diagram.symbols import parameter_symbols
from rpgt.errors import RpgtError, shorten
from rpgt.studies.axes import read_axis
from rpgt.studies.boxes import Box, Boxes

MOST_FUZZY = 8
"""Each parameter doubles the corners of a box."""
LEVELS = tuple(Fraction(k, 10) for k in range(11))


class Cut(NamedTuple):
    """The range of a measure at one level, and the parameters' values at which its ends are reached."""

    diagram: str
    measure: str
    alpha: float
    low: float
    high: float
    low_at: Mapping[str, float]
    high_at: Mapping[str, float]


def memberships(cuts: Sequence[Cut]) -> dict[tuple[str, str], list[Cut]]:
    """The cuts of each measure and diagram, by rising level."""
    grouped: dict[tuple[str, str], list[Cut]] = {}
    for cut in cuts:
        grouped.setdefault((cut.measure, cut.diagram), []).append(cut)
    return grouped


def _numbers_in(name: str, given: object) -> list[float]:
    if isinstance(given, str) and ":" in given:
        return []
    if isinstance(given, str) and "." in given and ";" not in given:  # so 0,0,0.1 has no decimal commas
        return [x for part in given.split(",") for x in read_axis(name, part).tolist()]
    return read_axis(name, given).tolist()


def read_fuzzy(fuzzy: Mapping[str, object]) -> dict[str, np.ndarray]:
    """The four numbers of each parameter's trapezoid."""
    if len(fuzzy) > MOST_FUZZY:
        raise RpgtError(
            f"{len(fuzzy)} parameters are fuzzy, but the limit is {MOST_FUZZY}. Give the rest one value each."
        )
    trapezoids = {}
    for key, given in fuzzy.items():
        name = canonical(str(key))
        if name in trapezoids:
            raise RpgtError(f"{shorten(name)} is made fuzzy twice. Keep one.")
        numbers = _numbers_in(name, given)
        if len(numbers) not in (3, 4) or numbers != sorted(numbers):
            example = entry("fuzzy", shorten(name), '"0.01,0.02,0.04"')
            raise RpgtError(
                f"a fuzzy {shorten(name)} needs three numbers (a triangle) or four (a trapezoid), from the "
                f"least to the greatest. Write {example}."
            )
        trapezoids[name] = np.array([*numbers[:2], *numbers[-2:]])
    return trapezoids


def _box(trapezoids: Mapping[str, np.ndarray], alpha: Fraction) -> Box:
    """In exact decimals, so that a cut ends at 0.013 and not at 0.013000000000000001."""
    low, high = [], []
    for numbers in trapezoids.values():
        a, b, c, d = (Fraction(repr(x)) for x in numbers.tolist())
        low.append(float(a + alpha * (b - a)))
        high.append(float(d - alpha * (d - c)))
    return Box(np.array(low), np.array(high))


def cuts_of(
    analysis: AnalysisCore, measure: str, trapezoids: Mapping[str, np.ndarray], label: str
) -> tuple[list[Cut], list[str]]:
    """The cuts at all the levels, and warnings. Parameters of other diagrams are passed over."""
    measure = analysis.definitions.label(analysis.definitions.target(measure))
    known = {str(symbol) for symbol in parameter_symbols(analysis.as_typed)}
    own = {name: numbers for name, numbers in trapezoids.items() if name in known}
    if not own:
        value = analysis.named_value(measure)
        return [Cut(label, measure, float(alpha), value, value, {}, {}) for alpha in LEVELS], []
    search = Boxes(analysis, measure, list(own), [_box(own, alpha) for alpha in LEVELS])
    cuts: list[Cut] = []
    unsettled = []
    for alpha, ends in zip(LEVELS, search.extremes(), strict=True):
        low_at, high_at = (dict(zip(own, end.at, strict=True)) for end in ends)
        cuts.append(Cut(label, measure, float(alpha), ends[0].value, ends[1].value, low_at, high_at))
        unsettled += [end.at for end in ends if search.is_unsettled(end.at)]
    if not unsettled:
        return cuts, []
    return cuts, [
        f"The search did not settle near {search.described(unsettled[0])}. If {measure} jumps there, or "
        "divides by zero, its cuts are wider than those shown. Sweep it near that point to see."
    ]
