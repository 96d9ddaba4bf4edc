"""Places the states: where the user asked, or by a search among layouts.

Grids and Graphviz propose places, which are ranked as if the arrows were straight. The best few are nudged,
routed, labelled and judged again. Work is counted and never timed, so a diagram always gets the same figure.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

import networkx as nx

from rpgt.figures import engines, grids
from rpgt.figures.routing import Arrangement, Placing, routed
from rpgt.figures.scene import PAGE, Edge, Shape

Layout = tuple[complex, ...]
"""The place of each state, in cells."""

# Lengths are in points. They and the costs, which are on the scale of the routing's, are matters of taste.
_LEAST_CELL = 88 + 76j
_ARROW_ROOM = 24 + 44j  # between two neighbouring states; across, a label's width is added
_LEAST_SPACING = 96
_LABEL_MARGIN = 14
_STATE_ROOM = 50  # for the shapes around the outermost centres
_SHRINKAGE = 25  # for a figure twice as large as the page
_BURIED_START = 1.5  # for each cell between the initial state and the top or left of the figure
_ROW = 0.5  # for each row, since a page has less height to spare than width
_SLIGHT_SHRINKAGE = 1.6
_CROWDED = 3  # the cost for each arrow above which a figure is given more room
_WIDENINGS = (1, 1.2, 1.5)
# The amount of work.
_SEEDS = 4
_ARROWS_ROUTED = 200  # over all the layouts that are routed
_MOST_ROUTED = 8
_MOST_TRIALS = 900  # curves judged, after which no further layout is routed
_MOST_ARROWS_NUDGED = 60
_LARGE = 150  # arrows. Graphviz takes many seconds to wind more than these through layers
_SPRING_ITERATIONS = 300


def place(
    shapes: list[Shape],
    labels: Mapping[Edge, complex],
    at: Mapping[int, complex],
    initial: int,
    wanted: Arrangement,
) -> Placing:
    """`shapes` and `labels` supply sizes. What is `wanted` is kept to the point.

    The places `at` count if none is wanted. They have no unit, and are scaled until there is room to read.
    """
    graph = nx.empty_graph(len(shapes))
    for i, j in labels:
        if i != j:
            graph.add_edge(i, j, arrows=2 if (j, i) in labels else 1)
    if wanted.places:
        places = _completed(graph, wanted.places, _cell(shapes, labels).real)
        return routed(shapes, labels, replace(wanted, places=dict(enumerate(places))))
    if at:
        return _to_scale(shapes, labels, _completed(graph, at, 1), wanted)
    best = _searched(shapes, labels, graph, initial, wanted)
    if best and best.clean and (_shrinkage(best) < _SLIGHT_SHRINKAGE or len(labels) > _LARGE):
        return best
    if not wanted.bends and not wanted.labels:
        with suppress(ImportError):
            layers = min(
                (engines.layered(shapes, labels, initial, way) for way in ("LR", "TB")), key=_shrinkage
            )
            if not best or not best.clean or _shrinkage(layers) < _shrinkage(best):
                return layers
    return best or _to_scale(shapes, labels, _completed(graph, {}, 1), wanted)


def _completed(graph: nx.Graph, given: Mapping[int, complex], spacing: float) -> list[complex]:
    """With the states that have no place hung on springs among those that have."""
    if len(given) == len(graph):
        return [given[state] for state in graph]
    start = {state: (z.real / spacing, z.imag / spacing) for state, z in given.items()}
    found = nx.spring_layout(
        graph, 1, start or None, list(start) or None, _SPRING_ITERATIONS, scale=None, seed=1
    )
    return [given.get(state, spacing * complex(*found[state])) for state in graph]


def _normalised(places: list[complex]) -> list[complex]:
    """With the two nearest states one apart, unless they all but coincide."""
    nearest = min((abs(a - b) for a, b in combinations(places, 2) if a != b), default=1)
    return [z / min(max(nearest, 0.05), 1e6) for z in places]


def _to_scale(
    shapes: list[Shape], labels: Mapping[Edge, complex], places: list[complex], wanted: Arrangement
) -> Placing:
    widest = max(shape.box.size.real for shape in shapes) + max((z.real for z in labels.values()), default=0)
    unit = max(_LEAST_SPACING, widest + _LABEL_MARGIN)
    tried = []
    for widening in _WIDENINGS[: _layouts_routed(labels)]:
        scaled = {state: widening * unit * z for state, z in enumerate(_normalised(places))}
        tried.append(routed(shapes, labels, replace(wanted, places=scaled)))
        if tried[-1].clean:
            return tried[-1]
    return tried[0]


def _layouts_routed(labels: Mapping[Edge, complex]) -> int:
    return min(_MOST_ROUTED, max(1, _ARROWS_ROUTED // max(1, len(labels))))


def _cell(shapes: list[Shape], labels: Mapping[Edge, complex]) -> complex:
    """The width and height of a grid's cell: room for a state, and for an arrow with its label."""
    width = max(shape.box.size.real for shape in shapes) + max((z.real for z in labels.values()), default=0)
    height = max(shape.box.size.imag for shape in shapes)
    least = _LEAST_CELL
    return complex(max(least.real, width + _ARROW_ROOM.real), max(least.imag, height + _ARROW_ROOM.imag))


def _proposals(graph: nx.Graph) -> Iterator[list[complex]]:
    """Layouts in which neighbours are about one apart."""
    if len(graph) <= grids.MOST_STATES:
        yield from grids.on_grid(graph, staggered=False)
        yield from grids.on_grid(graph, staggered=True)
    with suppress(ImportError):
        yield from map(_normalised, engines.spreads(graph, _SEEDS))


def _from_top_left(places: list[complex], initial: int) -> Layout:
    """Mirrored so that the initial state is towards the top left, and moved so that this corner is 0."""

    def from_nearer_end(values: list[float]) -> list[float]:
        low, high = min(values), max(values)
        leanings = (round(2 * value - low - high, 6) for value in (values[initial], *values))
        leaning = next(filter(None, leanings), 0)  # if it is in the middle, the first that is not decides
        if leaning <= 0:
            return [value - low for value in values]
        return [high - value for value in values]

    across, down = from_nearer_end([z.real for z in places]), from_nearer_end([-z.imag for z in places])
    return tuple(complex(x, -y) for x, y in zip(across, down, strict=True))


def _searched(
    shapes: list[Shape], labels: Mapping[Edge, complex], graph: nx.Graph, initial: int, wanted: Arrangement
) -> Placing | None:
    cell = _cell(shapes, labels)

    def in_points(layout: Layout, widening: float = 1) -> list[complex]:
        return [widening * complex(z.real * cell.real, z.imag * cell.imag) for z in layout]

    def first_cost(layout: Layout) -> float:
        start = layout[initial]
        return (
            grids.untidiness(graph, list(layout))
            + _SHRINKAGE * max(0, _oversize(in_points(layout)) - 1)
            + _BURIED_START * min(start.real, -start.imag)
            - _ROW * min(z.imag for z in layout)
        )

    def finished(layout: Layout, widening: float = 1) -> Placing:
        return routed(shapes, labels, replace(wanted, places=dict(enumerate(in_points(layout, widening)))))

    layouts = dict.fromkeys(_from_top_left(places, initial) for places in _proposals(graph))
    costs = {layout: round(first_cost(layout), 6) for layout in layouts}
    if len(labels) <= _MOST_ARROWS_NUDGED:
        for layout in sorted(costs, key=costs.__getitem__)[: _layouts_routed(labels)]:
            better = _from_top_left(grids.nudged(graph, list(layout)), initial)
            del costs[layout]
            costs[better] = round(first_cost(better), 6)
    finalists = sorted(costs, key=costs.__getitem__)[: _layouts_routed(labels)]
    if not finalists:
        return None
    best, placing = _cheapest({layout: costs[layout] for layout in finalists}, finished)
    if placing.clean and placing.cost <= _CROWDED * len(labels):
        return placing
    _, least, most = _WIDENINGS
    wider = finished(best, min(most, max(least, 1 / _shrinkage(placing))))
    return wider if wider.clean else placing


def _cheapest(
    first_costs: Mapping[Layout, float], finished: Callable[[Layout], Placing]
) -> tuple[Layout, Placing]:
    """Routes the layouts, which come cheapest first, until the next cannot win even if routing is free."""
    placings: dict[Layout, Placing] = {}
    totals: dict[Layout, float] = {}
    for layout, cost in first_costs.items():
        if totals and cost >= min(totals.values()):
            break
        placings[layout] = finished(layout)
        totals[layout] = round(cost + placings[layout].cost, 6)
        if sum(placing.trials for placing in placings.values()) > _MOST_TRIALS:
            break
    best = min(totals, key=totals.__getitem__)
    return best, placings[best]


def _oversize(points: list[complex]) -> float:
    """By how much a figure with these points would have to shrink to fit a page."""
    width = max(z.real for z in points) - min(z.real for z in points) + _STATE_ROOM
    height = max(z.imag for z in points) - min(z.imag for z in points) + _STATE_ROOM
    return max(width / PAGE.real, height / PAGE.imag)


def _shrinkage(placing: Placing) -> float:
    return _oversize([*placing.arrangement.places.values(), *placing.labels.values()])
