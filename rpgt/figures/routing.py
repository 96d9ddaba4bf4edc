"""Draws arrows and sets their labels around states whose places are known."""

from __future__ import annotations

import cmath
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

from rpgt.figures.scene import Box, Shape, on_curve

Edge = tuple[int, int]

# Lengths are in points, and angles in radians. They and the costs are matters of taste: only the order of
# the costs matters much, with an overlap far worse than a crossing, and that worse than a bend.
_LEAST_SPACING = 96
_LABEL_MARGIN = 14
_ARROW_CLEARANCE = 5
_OTHER_ARROW_CLEARANCE = 7
"""A label nearer than this to another arrow might be read as that arrow's."""
_BENDS = (0, 0.28, -0.28, 0.5, -0.5, 0.75, -0.75, 1, -1)
_TWO_WAY_BENDS = (0.28, 0.5, 0.75, -0.6, 1)
_LOOP_REACH = 36
_LOOP_OPENING = 0.45
_THROUGH_STATE = 10
_CROSSING = 0.15
_FURTHER_BEND = 0.4
_LABEL_OVERLAP = 20
_LABEL_ON_ARROW = 2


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
    unit = max(_LEAST_SPACING, widest + _LABEL_MARGIN) / min(max(nearest, 0.05), 1e6)
    shapes = [
        shape._replace(box=Box(z * unit, shape.box.size)) for shape, z in zip(shapes, places, strict=True)
    ]
    curves: dict[Edge, list[complex]] = {}
    drawn: list[complex] = []

    def trouble(edge: Edge, points: list[complex], crossing: float = _CROSSING) -> float:
        along = on_curve(points, 16)
        through = sum(
            shape.box.gap(z) < _ARROW_CLEARANCE
            for k, shape in enumerate(shapes)
            if k not in edge
            for z in along
        )
        return _THROUGH_STATE * through + crossing * sum(
            any(abs(z - other) < _ARROW_CLEARANCE for other in drawn) for z in along
        )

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
    clean = all(trouble(edge, points, crossing=0) < _THROUGH_STATE for edge, points in curves.items())
    for edge, points in curves.items():
        size, own = labels[edge], set(on_curve(points, 40))

        def clashes(spot: complex, size: complex = size, own: set[complex] = own) -> float:
            gaps = [(Box(spot, size).gap(z), z in own) for z in drawn if abs(z - spot) < size.real + 30]
            confusable = any(gap < _OTHER_ARROW_CLEARANCE and not is_own for gap, is_own in gaps)
            return (
                _LABEL_OVERLAP * sum(box.gap(spot, size) < 2 for box in taken)
                + _LABEL_ON_ARROW * sum(gap < 1.5 for gap, _ in gaps)
                + (1 if confusable else 0)
            )

        spots[edge] = min(_beside(points, size), key=lambda choice: choice[0] + clashes(choice[1]))[1]
        clean = clean and clashes(spots[edge]) < _LABEL_ON_ARROW
        taken.append(Box(spots[edge], size))
    return Placing([shape.box.centre for shape in shapes], curves, spots, clean)


def _edge_of(shape: Shape, direction: complex) -> complex:
    points = (shape.box.centre + k / 2 * direction / (abs(direction) or 1) for k in range(4000))
    return next((z for z in points if not shape.holds(z)), shape.box.centre)


def _bends(source: Shape, target: Shape, two_way: bool) -> Iterator[tuple[float, list[complex]]]:
    span = target.box.centre - source.box.centre
    for cost, angle in enumerate(_TWO_WAY_BENDS if two_way else _BENDS):
        out, back = span * cmath.rect(1, angle), -span * cmath.rect(1, -angle)
        start, end = _edge_of(source, out), _edge_of(target, back)
        reach = abs(end - start) / (abs(span) or 1) / 3
        yield _FURTHER_BEND * cost, [start, start + out * reach, end + back * reach, end]


def _loops(shape: Shape, drawn: list[complex]) -> Iterator[tuple[float, list[complex]]]:
    for cost, direction in enumerate((1j, -1j, 1, -1, 1 + 1j, -1 + 1j, 1 - 1j, -1 - 1j)):
        out, back = (
            direction / abs(direction) * cmath.rect(_LOOP_REACH, angle)
            for angle in (_LOOP_OPENING, -_LOOP_OPENING)
        )
        start, end = _edge_of(shape, out), _edge_of(shape, back)
        crowd = sum(abs(z - (start + end + out + back) / 2) < 24 for z in drawn)
        yield 0.1 * cost + 0.1 * crowd, [start, start + out, end + back, end]


def _beside(points: list[complex], size: complex) -> Iterator[tuple[float, complex]]:
    """Places for a label along the middle three fifths of an arrow: best at its middle, outside its bend."""
    along = on_curve(points, 20)
    for k in range(4, 17):
        normal = 1j * (along[k + 1] - along[k - 1])
        normal /= abs(normal) or 1
        clearance = (abs(normal.real) * size.real + abs(normal.imag) * size.imag) / 2 + 3.5
        inward = ((points[0] + points[-1]) / 2 - along[10]) * normal.conjugate()
        for side in (1, -1):
            inside_cost = 0.3 if side * inward.real > 1 else 0
            yield 0.05 * abs(k - 10) + inside_cost, along[k] + side * clearance * normal
