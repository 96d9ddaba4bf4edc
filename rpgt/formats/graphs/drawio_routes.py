"""Where the connectors of a draw.io page run, and what lies beside them. Lengths are in pixels."""

from __future__ import annotations

import cmath
from dataclasses import dataclass, field
from itertools import pairwise

from rpgt.formats.graphs.drawio_cells import Cell, number, stretched
from rpgt.formats.graphs.markup import Shown

_CURVE_STEPS = 8
_ALIGNED = 2
"""Ends whose x or y differ by less are joined by a straight line, whatever the connector's style."""


def gap(shape: Cell, point: complex) -> float:
    """From a point to the box around a shape; 0 inside."""
    apart, half = point - shape.centre, shape.size / 2
    return abs(complex(max(abs(apart.real) - half.real, 0), max(abs(apart.imag) - half.imag, 0)))


def _rounded(points: list[complex]) -> list[complex]:
    """A curved connector is a chain of parabolas, each pulled towards one waypoint."""
    joints = [points[0], *((a + b) / 2 for a, b in pairwise(points[1:-1])), points[-1]]
    steps = [k / _CURVE_STEPS for k in range(_CURVE_STEPS + 1)]
    return [
        (1 - t) ** 2 * start + 2 * t * (1 - t) * pull + t**2 * end
        for (start, end), pull in zip(pairwise(joints), points[1:-1], strict=True)
        for t in steps
    ]


@dataclass(eq=False)
class Route:
    """A connector, from its source to its target as the file has them. A loose end has no shape."""

    cell: Cell
    source: Cell | None
    target: Cell | None
    labels: list[Shown]
    line: list[complex] = field(init=False)
    waypoints: list[complex] = field(init=False)

    def __post_init__(self) -> None:
        self.waypoints = self.cell.points("{*}Array/{*}mxPoint")
        start = self._end(self.source, "exit", "sourcePoint")
        self.line = [start, *self.waypoints, self._end(self.target, "entry", "targetPoint")]
        if self.waypoints and self.cell.style.get("curved") == "1":
            self.line = _rounded(self.line)

    def _end(self, shape: Cell | None, side: str, loose: str) -> complex:
        if shape is None:
            return next(iter(self.cell.points(f"{{*}}mxPoint[@as='{loose}']")), 0j)
        across, down = (number(self.cell.style.get(side + axis, "0.5")) for axis in "XY")
        return shape.corner + stretched(complex(across, down), shape.size)

    @property
    def is_known(self) -> bool:
        """Whether `line` is what is drawn. The file does not hold the corners that draw.io chooses itself."""
        if self.source is not None and self.source is self.target and not self.waypoints:
            return False
        if self.cell.style.get("edgeStyle", "none") == "none":
            return True
        corners = [self.line[0], *self.waypoints, self.line[-1]]
        return all(min(abs((b - a).real), abs((b - a).imag)) < _ALIGNED for a, b in pairwise(corners))

    def distance(self, point: complex) -> float:
        def to_segment(a: complex, b: complex) -> float:
            share = ((point - a) / (b - a)).real if a != b else 0
            return abs(point - a - min(max(share, 0), 1) * (b - a))

        return min(to_segment(a, b) for a, b in pairwise(self.line))

    def bend(self, tail: Cell, head: Cell) -> float | None:
        """As a figure's `Arrangement` has it, where y is upwards. None leaves it to the figure."""
        if not self.waypoints:
            return None
        if tail is head:
            return -cmath.phase(sum(self.waypoints) / len(self.waypoints) - tail.centre)
        chord = head.centre - tail.centre
        if not chord:
            return None
        return max((-((point - tail.centre) / chord).imag for point in self.line), key=abs)
