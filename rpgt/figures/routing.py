"""Bends the arrows and sets their labels around states whose places are known."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from rpgt.figures.curves import Outlines, apex, arc, bezier_weights, crossings, loop, segment_gaps
from rpgt.figures.labelling import set_labels
from rpgt.figures.scene import Box, Edge, Shape, on_curve

# Lengths are in points. They and the costs are matters of taste: an arrow through a state is far worse than
# a crossing, and that is worse than a slight bend but better than a detour.
_CROSSING = 6
_THROUGH_STATE = 60
_NEAR_STATE = 8
_STATE_CLEARANCE = 11
_COLLIDING_END = 10
_END_CLEARANCE = 9
_BEND = 2  # for any bend at all
_DETOUR = 0.09  # for each point by which an arrow leaves its chord
_BENDS = (0.08, 0.14, 0.21, 0.3, 0.42, 0.55)
_TWO_WAY_OFFSETS = (11, 8.5)  # of each of two opposite arrows from their chord: the usual, and a slim one
_SLIM = 0.3
_LOOP_DIRECTIONS = tuple(k * math.pi / 4 for k in (2, -2, 0, 4, 1, 3, -1, -3))
_LOOP_TURN = 0.1  # for each step down that list
_ALONG = bezier_weights(10)
_FINELY_ALONG = bezier_weights(48)
_MOST_ARROWS_REVISED = 80
_MOST_TRIALS = 3000
"""After so many curves, a hopeless tangle keeps the bends that it has."""


@dataclass(frozen=True)
class Arrangement:
    """Where things are in a figure, in points with y upwards. Whatever is left out is chosen."""

    places: Mapping[int, complex] = field(default_factory=dict)
    """The centre of each state."""
    bends: Mapping[Edge, float] = field(default_factory=dict)
    """How far an arrow's midpoint lies to the left of the chord from centre to centre, as a share of that
    chord's length. For a loop, its direction in radians, anticlockwise from the right."""
    labels: Mapping[Edge, complex] = field(default_factory=dict)
    """The centre of an arrow's label, measured from the arrow's midpoint."""


class Placing(NamedTuple):
    arrangement: Arrangement
    curves: dict[Edge, list[complex]]
    labels: dict[Edge, complex]
    cost: float = 0
    """Of crossings, bends and lack of clearance."""
    clean: bool = True
    """Whether no arrow runs through a state or a label, and no label touches another or a state."""
    trials: int = 0
    """How many curves were judged: the work that it took."""


class _Router:
    """Gives each arrow in turn its cheapest bend, with the others as they then lie."""

    def __init__(self, shapes: list[Shape], edges: list[Edge], fixed: Mapping[Edge, float]) -> None:
        self.shapes, self.edges, self.fixed = shapes, edges, fixed
        self.outlines = Outlines(shapes)
        self.choices = [self._choices(edge) for edge in edges]
        self.bends = [choices[0][1] for choices in self.choices]
        self.curves = [self._curve(edge, bend) for edge, bend in zip(edges, self.bends, strict=True)]
        self.lines = np.array([_ALONG @ curve for curve in self.curves])
        self.costs = [math.inf] * len(edges)
        self.trials = 0

    def _choices(self, edge: Edge) -> list[tuple[float, float]]:
        """Bends after their own costs, cheapest first."""
        if edge in self.fixed:
            return [(0, self.fixed[edge])]
        if edge[0] == edge[1]:
            return [(_LOOP_TURN * k, direction) for k, direction in enumerate(_LOOP_DIRECTIONS)]
        chord = abs(self.shapes[edge[0]].box.centre - self.shapes[edge[1]].box.centre) or 1
        bent = [(_BEND + _DETOUR * bend * chord, side * bend) for bend in _BENDS for side in (1, -1)]
        if edge[::-1] in self.edges:
            usual, slim = _TWO_WAY_OFFSETS
            return [(0, usual / chord), (_SLIM, slim / chord), (_BEND, 0), *bent]
        return [(0, 0), *bent]

    def _curve(self, edge: Edge, bend: float) -> list[complex]:
        source, target = self.shapes[edge[0]], self.shapes[edge[1]]
        return loop(source, bend) if edge[0] == edge[1] else arc(source, target, bend)

    def state_gaps(self, k: int, curve: list[complex]) -> np.ndarray:
        """The clearance of a curve for arrow `k` from each state but its own."""
        gaps = self.outlines.gaps(_FINELY_ALONG @ curve).min(axis=0)
        gaps[list(self.edges[k])] = math.inf
        return gaps

    def _trouble(self, k: int, curve: list[complex], enough: float) -> float:
        """What a curve for arrow `k` costs among the rest. The count stops once it is `enough`."""
        gaps = self.state_gaps(k, curve)
        cost = _THROUGH_STATE * np.count_nonzero(gaps < 1) + _NEAR_STATE * _lack(gaps, _STATE_CLEARANCE)
        if cost >= enough:
            return float(cost)
        line = _ALONG @ curve
        near = np.ones(len(self.edges), dtype=bool)
        near[k] = False
        for own, theirs in ((line.real, self.lines.real), (line.imag, self.lines.imag)):
            near &= theirs.max(axis=1) > own.min() - _END_CLEARANCE
            near &= theirs.min(axis=1) < own.max() + _END_CLEARANCE
        others = self.lines[near]
        own_ends = segment_gaps(line[[0, -1], None, None], others[:, :-1], others[:, 1:]).min(axis=2)
        their_ends = segment_gaps(others[:, [0, -1], None], line[:-1], line[1:]).min(axis=2)
        cost += _COLLIDING_END * (_lack(own_ends, _END_CLEARANCE) + _lack(their_ends, _END_CLEARANCE))
        crossed = crossings(line, others)
        if crossed:  # a crossing beside the head counts twice
            crossed += crossings(line[-3:], others)
        return float(cost + _CROSSING * crossed)

    def improve(self) -> None:
        for k, edge in enumerate(self.edges):
            if self.costs[k] == 0 or self.trials > _MOST_TRIALS:
                continue
            self.costs[k] = math.inf
            for own_cost, bend in self.choices[k]:
                if own_cost >= self.costs[k]:
                    break
                self.trials += 1
                curve = self._curve(edge, bend)
                cost = own_cost + self._trouble(k, curve, self.costs[k] - own_cost)
                if cost < self.costs[k]:
                    self.costs[k] = cost
                    self.bends[k] = bend
                    self.curves[k] = curve
            self.lines[k] = _ALONG @ self.curves[k]

    def midpoint(self, k: int) -> complex:
        source, target = self.edges[k]
        if source == target:
            return on_curve(self.curves[k], 2)[1]
        return apex(self.shapes[source], self.shapes[target], self.bends[k])


def _lack(gaps: np.ndarray, wanted: float) -> float:
    """The shares by which gaps fall short, added up."""
    return float(np.maximum(1 - gaps / wanted, 0).sum())


def routed(shapes: list[Shape], labels: Mapping[Edge, complex], wanted: Arrangement) -> Placing:
    """Completes an arrangement that places every state. `shapes` and `labels` supply sizes."""
    shapes = [shape._replace(box=Box(wanted.places[k], shape.box.size)) for k, shape in enumerate(shapes)]
    edges = list(labels)
    if not edges:
        return Placing(wanted, {}, {})
    router = _Router(shapes, edges, wanted.bends)
    router.improve()
    if len(edges) <= _MOST_ARROWS_REVISED:
        router.improve()
    midpoints = {edge: router.midpoint(k) for k, edge in enumerate(edges)}
    curves = dict(zip(edges, router.curves, strict=True))
    fixed = {edge: midpoints[edge] + wanted.labels[edge] for edge in edges if edge in wanted.labels}
    spots, label_cost, labels_clear = set_labels(router.outlines, curves, labels, fixed)
    offsets = {edge: wanted.labels.get(edge, spots[edge] - midpoints[edge]) for edge in edges}
    arrows_clear = all(router.state_gaps(k, curve).min() > 0 for k, curve in enumerate(router.curves))
    return Placing(
        Arrangement(wanted.places, dict(zip(edges, router.bends, strict=True)), offsets),
        curves,
        {edge: midpoints[edge] + offsets[edge] for edge in edges},
        sum(router.costs) + label_cost,
        arrows_clear and labels_clear,
        router.trials,
    )
