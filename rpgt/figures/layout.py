"""Places the states: where the user asked, or by Graphviz."""

from __future__ import annotations

import cmath
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import combinations

import networkx as nx

from rpgt.figures.canvas import POINTS_PER_INCH
from rpgt.figures.routing import Edge, Placing, routed
from rpgt.figures.scene import PAGE, Box, Shape

_MOST_STRAIGHT_ARROWS = 45
_SEEDS = 12
_SPREADS_ROUTED = 3
"""Routing is the slow part, so only the tidiest layouts are tried."""
# Matters of taste. Straight arrows win if they shrink the figure little, or little more than layers do.
_SLIGHT_SHRINKAGE = 1.25
_STRAIGHT_ALLOWANCE = 1.1
_TALLNESS_PENALTY = 1.25
_SNAP = 0.3  # as a share of the distance between the two nearest states
_STATE_ROOM = 50  # points, for the shapes around the outermost centres
_SPRING_ITERATIONS = 300


def place(
    shapes: list[Shape], labels: Mapping[Edge, complex], given: Mapping[int, complex], initial: int
) -> Placing:
    """`shapes` and `labels` supply sizes. The two nearest `given` places are set a readable distance apart.

    Without any, straight arrows are used if they come out clean, and otherwise Graphviz's layers and curves.
    """
    graph = nx.Graph(edge for edge in labels if edge[0] != edge[1])
    graph.add_nodes_from(range(len(shapes)))
    if not given:
        with suppress(ImportError):  # its wheel needs system libraries that a bare server may lack
            layered = min(
                (_by_graphviz(shapes, labels, initial, way) for way in ("LR", "TB")), key=_shrinkage
            )
            spreads = _spreads(graph, initial) if len(labels) <= _MOST_STRAIGHT_ARROWS else ()
            for places in sorted(spreads, key=lambda places: _untidiness(graph, places))[:_SPREADS_ROUTED]:
                straight = routed(shapes, labels, places)
                if straight.clean and _shrinkage(straight) < max(
                    _SLIGHT_SHRINKAGE, _STRAIGHT_ALLOWANCE * _shrinkage(layered)
                ):
                    return straight
            return layered
    if len(given) < len(shapes):
        start = {state: (z.real, z.imag) for state, z in given.items()}
        found = nx.spring_layout(
            graph, 1, start or None, list(start) or None, _SPRING_ITERATIONS, scale=None, seed=1
        )
        given = {state: complex(*found[state]) for state in graph}
    return routed(shapes, labels, [given[state] for state in range(len(shapes))])


def _point(text: str) -> complex:
    return complex(*map(float, text.split(",")))


def _spreads(graph: nx.Graph, initial: int) -> Iterator[list[complex]]:
    """Layouts with arrows of even length, turned so that they are wide and start on the left."""
    from pygraphviz import AGraph

    for seed in range(_SEEDS):
        spread = AGraph(
            start=seed + 1,
            epsilon=1e-7,
            model="circuit" if seed % 2 and nx.is_connected(graph) else "shortpath",
        )
        spread.add_nodes_from(range(len(graph)), label="")
        spread.add_edges_from(graph.edges)
        spread.layout("neato")
        places = [_point(spread.get_node(state).attr["pos"]) for state in range(len(graph))]
        places = [z - sum(places) / len(places) for z in places]
        turn = cmath.rect(1, -cmath.phase(sum(z * z for z in places)) / 2)
        yield _aligned([z * turn * (-1 if (places[initial] * turn).real > 0 else 1) for z in places])


def _aligned(places: list[complex]) -> list[complex]:
    """With states that are nearly in one row, or one column, set exactly so."""
    slack = _SNAP * min((abs(a - b) for a, b in combinations(places, 2)), default=0)

    def snapped(coordinates: list[float]) -> list[float]:
        lines: list[float] = []
        for x in sorted(coordinates):
            if not lines or x > lines[-1] + slack:
                lines.append(x)
        return [max(line for line in lines if line <= x) for x in coordinates]

    return list(map(complex, snapped([z.real for z in places]), snapped([z.imag for z in places])))


def _untidiness(graph: nx.Graph, places: list[complex]) -> float:
    """Mostly the number of crossings; then how far the drawing spreads against its two nearest states."""

    def separates(a: int, b: int, c: int, d: int) -> bool:
        sides = [((places[k] - places[a]) * (places[b] - places[a]).conjugate()).imag for k in (c, d)]
        return sides[0] * sides[1] < 0

    crossings = sum(
        len({*e, *f}) == 4 and separates(*e, *f) and separates(*f, *e)
        for e, f in combinations(graph.edges, 2)
    )
    distances = [abs(a - b) for a, b in combinations(places, 2)] or [1]
    return crossings + max(distances) / (min(distances) or 1e-9)


def _shrinkage(placing: Placing) -> float:
    """By how much it would have to shrink to fit a page."""
    points = [*placing.states, *placing.labels.values()]
    width, height = (
        max(side) - min(side) + _STATE_ROOM for side in ([z.real for z in points], [z.imag for z in points])
    )
    return max(width / PAGE.real, height / PAGE.imag * _TALLNESS_PENALTY)


def _by_graphviz(
    shapes: list[Shape], labels: Mapping[Edge, complex], initial: int, direction: str
) -> Placing:
    """Graphviz sees numbers and empty boxes only, so the result does not depend on the fonts installed."""
    from pygraphviz import AGraph

    graph = AGraph(directed=True, strict=False, rankdir=direction, nodesep=0.3, ranksep=0.3, nslimit=20)
    for state in sorted(range(len(shapes)), key=lambda state: state != initial):
        status, (_, size), _ = shapes[state]
        outline = "ellipse" if status in ("up", "reduced") else "box"
        graph.add_node(
            state,
            label="",
            shape=outline,
            fixedsize=True,
            width=size.real / POINTS_PER_INCH,
            height=size.imag / POINTS_PER_INCH,
        )
    for (i, j), size in labels.items():
        cell = f'<td fixedsize="true" width="{size.real + 8:.0f}" height="{size.imag + 5:.0f}"></td>'
        graph.add_edge(i, j, label=f'<<table border="0" cellspacing="0"><tr>{cell}</tr></table>>', dir="none")
    graph.layout("dot")

    states = [_point(graph.get_node(state).attr["pos"]) for state in range(len(shapes))]
    edges = {edge: graph.get_edge(*edge).attr for edge in labels}
    curves = {edge: [_point(text) for text in details["pos"].split()] for edge, details in edges.items()}
    for (i, j), points in curves.items():  # Graphviz stops at the box around a hexagon
        for end, before, state in ((0, 1, i), (-1, -2, j)):
            shape = shapes[state]._replace(box=Box(states[state], shapes[state].box.size))
            onward = points[end] - points[before]
            inside = (points[end] + k * onward / (abs(onward) or 1) / 2 for k in range(50))
            points[end] = next(filter(shape.holds, inside), points[end])
    return Placing(states, curves, {edge: _point(details["lp"]) for edge, details in edges.items()})
