"""A drawing as plain geometry in points, with y upwards. Every picture format is written from it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from rpgt.documents.document import Inline
from rpgt.figures.marks import Run

Edge = tuple[int, int]

FONT_SIZE = 11
SUBSCRIPT_SIZE = 8
LINE_HEIGHT = 13
PAGE = 450 + 560j
"""The most room that a figure takes on an A4 page."""
_HEAD = 8
"""The length of an arrow's head."""
_BARB = 0.34
"""Half the width of an arrow's head, as a share of its length."""
# Corners, in a square from -1 - 1j to 1 + 1j. The hexagon's sides slope in by 0.38.
_HEXAGON = (1, 0.62 + 1j, -0.62 + 1j, -1, -0.62 - 1j, 0.62 - 1j)
_BOX = (1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j)


class Box(NamedTuple):
    """Points and sizes are complex numbers: x + y·j."""

    centre: complex
    size: complex


class Shape(NamedTuple):
    """Up is a circle, reduced an ellipse, stopped a hexagon and failed a rectangle."""

    status: str
    box: Box
    bold: bool = False

    def corners(self) -> list[complex]:
        """Empty for a round shape."""
        centre, size = self.box
        unit = {"stopped": _HEXAGON, "failed": _BOX}.get(self.status, ())
        return [centre + complex(z.real * size.real, z.imag * size.imag) / 2 for z in unit]

    def holds(self, point: complex) -> bool:
        apart, size = point - self.box.centre, self.box.size
        x, y = abs(2 * apart.real / size.real), abs(2 * apart.imag / size.imag)
        if self.status == "stopped":
            return y <= 1 and x + 0.38 * y <= 1
        return (max(x, y) if self.status == "failed" else math.hypot(x, y)) <= 1


def size_for(status: str, text: complex) -> complex:
    """The size of a state's shape that holds text of a given size."""
    # Chosen by eye: the least size of each shape, and the margin that keeps text off its outline.
    width, height = text.real, text.imag
    if status == "up":
        return max(38, abs(text) + 6) * (1 + 1j)
    if status == "reduced":
        tall = max(32, 1.25 * height + 4)
        return complex(max(1.6 * tall, 1.4 * width + 6), tall)
    return complex(
        max(44, 1.3 * width + 14) if status == "stopped" else max(36, width + 12), max(32, height + 8)
    )


def on_curve(points: list[complex], steps: int = 24) -> list[complex]:
    """Points along a chain of cubic Bézier curves."""
    return [
        (1 - t) ** 3 * a + 3 * t * (1 - t) ** 2 * b + 3 * t**2 * (1 - t) * c + t**3 * d
        for a, b, c, d in (points[k : k + 4] for k in range(0, len(points) - 1, 3))
        for t in (k / steps for k in range(steps + 1))
    ]


class Arrow(NamedTuple):
    points: list[complex]
    """The control points of a chain of cubic Bézier curves, which ends at the tip."""
    bold: bool = False

    def head(self) -> list[complex]:
        tip = self.points[-1]
        behind = next(
            (z for z in reversed(on_curve(self.points, 60)) if abs(z - tip) >= _HEAD), self.points[0]
        )
        back = (behind - tip) / (abs(behind - tip) or 1) * _HEAD * (1.3 if self.bold else 1)
        return [tip, tip + back * (1 + _BARB * 1j), tip + back * (1 - _BARB * 1j)]


class Label(NamedTuple):
    text: Inline
    """A string or a formula, on one line."""
    box: Box
    runs: tuple[Run, ...] = ()
    """A state's own words with their bars and subscripts, which are set in place of `text`."""


@dataclass
class Scene:
    shapes: list[Shape] = field(default_factory=list)
    arrows: list[Arrow] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    dots: list[complex] = field(default_factory=list)

    def bounds(self, margin: float = 4) -> Box:
        points = [z for arrow in self.arrows for z in on_curve(arrow.points)]
        boxes = [shape.box for shape in self.shapes] + [label.box for label in self.labels]
        points += [centre + sign * size / 2 for centre, size in boxes for sign in (1, -1)]
        low, high = (
            complex(pick(z.real for z in points), pick(z.imag for z in points)) for pick in (min, max)
        )
        return Box((low + high) / 2, high - low + 2 * margin * (1 + 1j))
