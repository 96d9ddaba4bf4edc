"""Layouts by Graphviz, whose wheel needs system libraries that a bare server may lack."""

from __future__ import annotations

import cmath
from collections.abc import Iterator, Mapping
from itertools import combinations

import networkx as nx

from rpgt.figures.canvas import POINTS_PER_INCH
from rpgt.figures.routing import Arrangement, Placing
from rpgt.figures.scene import Box, Edge, Shape

_SNAP = 0.3  # as a share of the distance between the two nearest states


def _point(text: str) -> complex:
    return complex(*map(float, text.split(",")))


def spreads(graph: nx.Graph, seeds: int) -> Iterator[list[complex]]:
    """Layouts with arrows of even length, turned so that they are wide."""
    from pygraphviz import AGraph

    for seed in range(seeds):
        spread = AGraph(
            start=seed + 1,
            epsilon=1e-5,
            model="circuit" if seed % 2 and nx.is_connected(graph) else "shortpath",
        )
        spread.add_nodes_from(range(len(graph)), label="")
        spread.add_edges_from(graph.edges)
        spread.layout("neato")
        places = [_point(spread.get_node(state).attr["pos"]) for state in range(len(graph))]
        places = [z - sum(places) / len(places) for z in places]
        turn = cmath.rect(1, -cmath.phase(sum(z * z for z in places)) / 2)
        yield _aligned([z * turn for z in places])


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


def layered(shapes: list[Shape], labels: Mapping[Edge, complex], initial: int, direction: str) -> Placing:
    """States in layers, with curves that wind between them. No single bend describes such a curve.

    Graphviz sees numbers and empty boxes only, so the result does not depend on the fonts installed.
    """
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
    spots = {edge: _point(details["lp"]) for edge, details in edges.items()}
    return Placing(Arrangement(dict(enumerate(states))), curves, spots)
