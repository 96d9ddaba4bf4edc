"""Draws arrows and sets their labels around states whose places are known."""

from __future__ import annotations

import cmath
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

from rpgt.figures.scene import Box, Shape, on_curve

Edge = tuple[int, int]


class Placing(NamedTuple):
    states: list[complex]
    curves: dict[Edge, list[complex]]
    labels: dict[Edge, complex]
    clean: bool = True
    """Whether no arrow runs through a state or a label, and no label touches another or a state."""


def routed(shapes: list[Shape], labels: Mapping[Edge, complex], places: list[complex]) -> Placing:
    """Straight arrows where they are clear of other states and arrows, and otherwise bent ones."""
    nearest = min((abs(a - b) for a, b in combinations(places, 2) if a != b), default=1)
    widest = max(shape.box.size.real for shape in shapes) + max(size.real for size in labels.values())
    unit = max(96, widest + 14) / min(max(nearest, 0.05), 1e6)
    shapes = [
        shape._replace(box=Box(z * unit, shape.box.size)) for shape, z in zip(shapes, places, strict=True)
    ]
    curves: dict[Edge, list[complex]] = {}
    drawn: list[complex] = []

    def trouble(edge: Edge, points: list[complex], crossing: float = 0.15) -> float:
        along = on_curve(points, 16)
        through = sum(shape.box.gap(z) < 5 for k, shape in enumerate(shapes) if k not in edge for z in along)
        return 10 * through + crossing * sum(any(abs(z - other) < 5 for other in drawn) for z in along)

    def length(edge: Edge) -> float:
        return abs(places[edge[0]] - places[edge[1]]) or float("inf")

    for edge in sorted(labels, key=length):
        source, target = shapes[edge[0]], shapes[edge[1]]
        choices = (
            _loops(source, drawn) if edge[0] == edge[1] else _bends(source, target, edge[::-1] in labels)
        )
        curves[edge] = min(choices, key=lambda choice: choice[0] + trouble(edge, choice[1]))[1]
        drawn += on_curve(curves[edge], 40)
    taken, spots = [shape.box for shape in shapes], {}
    clean = all(trouble(edge, points, crossing=0) < 10 for edge, points in curves.items())
    for edge, points in curves.items():
        size, own = labels[edge], set(on_curve(points, 40))

        def clashes(spot: complex, size: complex = size, own: set[complex] = own) -> float:
            gaps = [(Box(spot, size).gap(z), z in own) for z in drawn if abs(z - spot) < size.real + 30]
            confusable = any(gap < 7 and not is_own for gap, is_own in gaps)
            return (
                20 * sum(box.gap(spot, size) < 2 for box in taken)
                + 2 * sum(gap < 1.5 for gap, _ in gaps)
                + confusable
            )

        spots[edge] = min(_beside(points, size), key=lambda choice: choice[0] + clashes(choice[1]))[1]
        clean = clean and clashes(spots[edge]) < 2
        taken.append(Box(spots[edge], size))
    return Placing([shape.box.centre for shape in shapes], curves, spots, clean)


def _edge_of(shape: Shape, direction: complex) -> complex:
    points = (shape.box.centre + k / 2 * direction / (abs(direction) or 1) for k in range(4000))
    return next((z for z in points if not shape.holds(z)), shape.box.centre)


def _bends(source: Shape, target: Shape, two_way: bool) -> Iterator[tuple[float, list[complex]]]:
    span = target.box.centre - source.box.centre
    for cost, angle in enumerate(
        (0.28, 0.5, 0.75, -0.6, 1) if two_way else (0, 0.28, -0.28, 0.5, -0.5, 0.75, -0.75, 1, -1)
    ):
        out, back = span * cmath.rect(1, angle), -span * cmath.rect(1, -angle)
        start, end = _edge_of(source, out), _edge_of(target, back)
        reach = abs(end - start) / (abs(span) or 1) / 3
        yield 0.4 * cost, [start, start + out * reach, end + back * reach, end]


def _loops(shape: Shape, drawn: list[complex]) -> Iterator[tuple[float, list[complex]]]:
    for cost, direction in enumerate((1j, -1j, 1, -1, 1 + 1j, -1 + 1j, 1 - 1j, -1 - 1j)):
        out, back = (direction / abs(direction) * cmath.rect(36, angle) for angle in (0.45, -0.45))
        start, end = _edge_of(shape, out), _edge_of(shape, back)
        crowd = sum(abs(z - (start + end + out + back) / 2) < 24 for z in drawn)
        yield 0.1 * cost + 0.1 * crowd, [start, start + out, end + back, end]


def _beside(points: list[complex], size: complex) -> Iterator[tuple[float, complex]]:
    along = on_curve(points, 20)
    for k in range(4, 17):
        normal = 1j * (along[k + 1] - along[k - 1])
        normal /= abs(normal) or 1
        clearance = (abs(normal.real) * size.real + abs(normal.imag) * size.imag) / 2 + 3.5
        inward = ((points[0] + points[-1]) / 2 - along[10]) * normal.conjugate()
        for side in (1, -1):
            yield 0.05 * abs(k - 10) + 0.3 * (side * inward.real > 1), along[k] + side * clearance * normal
