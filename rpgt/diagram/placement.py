"""How a diagram was drawn: the unit of its positions, the bends of its arrows and the places of their labels.

A diagram whose attribute `unit` is "points" is drawn exactly as it says, and its edges may have `bend` and
`label_at`. In any other diagram, `at` has no unit and those two attributes mean nothing.
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

from rpgt.diagram.entries import read_position
from rpgt.errors import RpgtError, shorten

if TYPE_CHECKING:
    from rpgt.diagram.graph import Diagram

POINTS = "points"
ARROW_KEYS = ("bend", "label_at")
_MOST_BEND = 1000
"""A bend beyond this is a slip, or is not finite."""


class Course(NamedTuple):
    """How one arrow runs, in the terms of a figure's `Arrangement`. What is None is left to the figure."""

    bend: float | None = None
    label_at: tuple[float, float] | None = None


def is_in_points(diagram: Diagram) -> bool:
    return diagram.graph.get("unit") == POINTS


def read_course(attributes: Mapping[str, Any]) -> Course:
    try:
        label_at = read_position(attributes.get("label_at"))
    except RpgtError:
        raise RpgtError(
            f"label_at is {shorten(attributes['label_at'])}. Give two numbers, as in label_at = [0, 10]."
        ) from None
    return Course(_read_bend(attributes.get("bend")), label_at)


def _read_bend(value: Any) -> float | None:
    if value is None:
        return None
    with suppress(TypeError, ValueError, OverflowError):
        if abs(float(value)) < _MOST_BEND and not isinstance(value, bool):
            return float(value)
    raise RpgtError(f"bend is {shorten(value)}. Give a number, as in bend = 0.2.")
