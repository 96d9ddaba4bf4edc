"""The curve of one arrow from its bend, and the measures of nearness that judge it."""

from __future__ import annotations

import cmath
from collections.abc import Callable

import numpy as np

from rpgt.figures.scene import Shape

_LOOP_REACH = 36  # points
_LOOP_OPENING = 0.45  # radians
_HALVINGS = 14  # finds an outline to a twentieth of a point, on an arrow as long as a page


def _leaving(shape: Shape, path: Callable[[float], complex]) -> float:
    """Where, between 0 and 1, a path from the centre of a shape meets its outline."""
    inside, outside = 0.0, 1.0
    for _ in range(_HALVINGS):
        middle = (inside + outside) / 2
        if shape.holds(path(middle)):
            inside = middle
        else:
            outside = middle
    return outside


def apex(source: Shape, target: Shape, bend: float) -> complex:
    """The midpoint of the curve from centre to centre: `bend` chords to the left of the chord's."""
    a, b = source.box.centre, target.box.centre
    return (a + b) / 2 + 1j * bend * (b - a)


def arc(source: Shape, target: Shape, bend: float) -> list[complex]:
    """The parabola through both centres and the apex, cut at the outlines, as a cubic Bézier curve."""
    a, b = source.box.centre, target.box.centre
    bulge = 4 * (apex(source, target, bend) - (a + b) / 2)

    def point(t: float) -> complex:
        return a + t * (b - a) + t * (1 - t) * bulge

    def velocity(t: float) -> complex:
        return b - a + (1 - 2 * t) * bulge

    start = _leaving(source, point)
    end = 1 - _leaving(target, lambda t: point(1 - t))
    third = (end - start) / 3
    return [
        point(start),
        point(start) + third * velocity(start),
        point(end) - third * velocity(end),
        point(end),
    ]


def loop(shape: Shape, direction: float) -> list[complex]:
    """An arrow from a state to itself, which points `direction` radians anticlockwise from the right."""
    centre, size = shape.box

    def foot(angle: float) -> complex:
        ray = cmath.rect(abs(size), angle)
        return centre + ray * _leaving(shape, lambda t: centre + t * ray)

    out, back = direction + _LOOP_OPENING, direction - _LOOP_OPENING
    start, end = foot(out), foot(back)
    return [start, start + cmath.rect(_LOOP_REACH, out), end + cmath.rect(_LOOP_REACH, back), end]


def bezier_weights(steps: int) -> np.ndarray:
    """The matrix that takes four control points to `steps` + 1 points along their curve."""
    t = np.linspace(0, 1, steps + 1)
    return np.stack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3], axis=1).astype(complex)


def box_gaps(apart: np.ndarray, sizes: np.ndarray | complex) -> np.ndarray:
    """The distance from boxes to points that lie `apart` from their centres; 0 inside."""
    across = np.maximum(np.abs(apart.real) - sizes.real / 2, 0)
    up = np.maximum(np.abs(apart.imag) - sizes.imag / 2, 0)
    return np.sqrt(across * across + up * up)


def segment_gaps(points: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The distance from points to straight segments."""
    span, apart = ends - starts, points - starts
    share = (apart * span.conj()).real / np.maximum((span * span.conj()).real, 1e-9)
    return np.abs(apart - np.clip(share, 0, 1) * span)


def crossings(line: np.ndarray, others: np.ndarray) -> int:
    """How often a polyline crosses the polylines in the rows of `others`."""
    apart = others[:, :, None] - line
    sides = (apart[:, :, :-1] * np.diff(line).conj()).imag > 0
    other_sides = (apart[:, :-1] * np.diff(others).conj()[:, :, None]).imag > 0
    return int(
        np.count_nonzero((sides[:, 1:] != sides[:, :-1]) & (other_sides[..., 1:] != other_sides[..., :-1]))
    )


class Outlines:
    """The states of a figure, for measuring against all of them at once."""

    def __init__(self, shapes: list[Shape]) -> None:
        self.centres = np.array([shape.box.centre for shape in shapes])
        self.sizes = np.array([shape.box.size for shape in shapes])
        self._is_circle = np.array([shape.status == "up" for shape in shapes])

    def gaps(self, points: np.ndarray, extent: complex = 0j) -> np.ndarray:
        """From a box around each point (rows) to each state (columns). All but circles count as boxes."""
        apart = points[:, None] - self.centres
        to_circles = box_gaps(apart, extent) - self.sizes.real / 2
        return np.where(self._is_circle, np.maximum(to_circles, 0), box_gaps(apart, self.sizes + extent))
