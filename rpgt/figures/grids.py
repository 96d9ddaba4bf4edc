"""Places states on a grid by simulated annealing, as if every arrow were straight.

Many layouts cool side by side. A step lifts one state from each and sets it down on a cell drawn with
probability proportional to exp(-cost / temperature). Costs are looked up in tables over the cells.

A graph here has no loops, and each edge has the number of `arrows` that it stands for, one or two.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import networkx as nx
import numpy as np

from rpgt.figures.curves import segment_gaps

MOST_STATES = 24
"""The table of crossings grows as the fourth power of the number of cells."""
# Matters of taste. Lengths are in cells.
_CROSSING = 13
_SAME_CELL = 40
_THROUGH_STATE = 20
_STATE_RADII = (0.3, 0.48)  # an arrow runs through a state within the first, and is clear beyond the second
_NARROW_ANGLE = 6
_WIDE_ENOUGH = math.radians(32)
_LENGTH = 1.0
_SLANT = 0.4
_TALLNESS = 0.06
_HOT, _COLD = 8.0, 0.6
_CELLS_PER_STATE = 2.3
_NUDGES = (0.5, -0.5, 0.5j, -0.5j, 0.5 + 0.5j, 0.5 - 0.5j, -0.5 + 0.5j, -0.5 - 0.5j)
_WORTH_A_NUDGE = 1.5
_MOST_LAYOUTS = 80
_MOST_PLACES = 1040  # layouts times states
_SWEEPS_PER_STATE = 3
_MOST_WORK = 30_000  # sweeps times the square of the number of pairs of joined states


def _cells(states: int, staggered: bool) -> np.ndarray:
    columns = max(5, math.ceil(math.sqrt(1.6 * states)))
    rows = max(3, math.ceil(_CELLS_PER_STATE * states / columns))
    if not staggered:
        return np.array([complex(x, y) for y in range(rows) for x in range(columns)])
    return np.array([complex(x + y % 2 / 2, y) for y in range(rows + 1) for x in range(columns - y % 2)])


class _Costs:
    """Tables whose last index is the cell of the state that moves."""

    def __init__(self, cells: np.ndarray) -> None:
        a, b, c = cells[:, None, None], cells[None, :, None], cells[None, None, :]
        turn = (c - a) * (b - a).conj()
        side = np.sign(turn.imag).astype(np.int8)
        parts = side[:, :, :, None] * side[:, :, None, :] < 0  # the line ab has c and d on opposite sides
        self.crosses = (parts & parts.transpose(2, 3, 0, 1)).view(np.uint8)
        inner, outer = _STATE_RADII
        blocked = _THROUGH_STATE * np.clip((outer - segment_gaps(c, a, b)) / (outer - inner), 0, 1)
        self.on_arrow = np.where((c == a) | (c == b), 0, blocked).astype(np.float32)  # c lies on ab
        self.past_state = self.on_arrow.transpose(0, 2, 1).copy()  # ac runs through b
        narrow = _NARROW_ANGLE * np.maximum(1 - np.abs(np.angle(turn)) / _WIDE_ENOUGH, 0)
        self.angle_there = np.where(turn == 0, 0, narrow).astype(np.float32)  # between ab and ac
        self.angle_here = self.angle_there.transpose(1, 2, 0).copy()  # between ca and cb
        span = cells[:, None] - cells
        self.length = _LENGTH * np.abs(span) ** 1.5 + np.where(span.real * span.imag == 0, 0, _SLANT)
        self.same = _SAME_CELL * np.eye(len(cells), dtype=np.float32)
        self.height = _TALLNESS * (cells.imag - cells.imag.mean()) ** 2


class _Move:
    """What one state's place bears on, as arrays of states."""

    def __init__(self, graph: nx.Graph, state: int) -> None:
        near = list(graph[state])
        far_edges = [edge for edge in graph.edges if state not in edge]
        rest = [k for k in graph if k != state]

        def columns(rows: Sequence[tuple[int, ...]], width: int) -> np.ndarray:
            return np.array(rows, dtype=int).reshape(-1, width).T

        self.near, self.rest = np.array(near, dtype=int), np.array(rest, dtype=int)
        self.far_edges = columns(far_edges, 2)
        crossable = [(a, b, u) for u in near for a, b in far_edges if u not in (a, b)]
        repeats = [graph[a][b]["arrows"] * graph[state][u]["arrows"] for a, b, u in crossable]
        self.crossable = columns(crossable, 3).repeat(np.array(repeats, dtype=int), axis=1)
        self.passable = columns([(u, w) for u in near for w in rest if w != u], 2)
        self.angles_there = columns([(u, w) for u in near for w in graph[u] if w != state], 2)
        self.angles_here = columns([(u, w) for u in near for w in near if u < w], 2)

    def costs(self, tables: _Costs, layouts: np.ndarray) -> np.ndarray:
        """For each layout (a column of `layouts`), the cost of this state in each cell."""
        count = len(tables.height)

        def total(table: np.ndarray, *states: np.ndarray, kind: type = np.float32) -> np.ndarray:
            rows = layouts[states[0]]
            for more in states[1:]:
                rows = rows * count + layouts[more]
            return table.reshape(-1, count).take(rows, axis=0).sum(axis=0, dtype=kind)

        return (
            _CROSSING * total(tables.crosses, *self.crossable, kind=np.uint16)
            + total(tables.on_arrow, *self.far_edges)
            + total(tables.past_state, *self.passable)
            + total(tables.angle_there, *self.angles_there)
            + total(tables.angle_here, *self.angles_here)
            + total(tables.length, self.near)
            + total(tables.same, self.rest)
            + tables.height
        )


def on_grid(graph: nx.Graph, staggered: bool) -> list[list[complex]]:
    """Layouts in cells. In a `staggered` grid every other row is shifted."""
    cells, count = _cells(len(graph), staggered), len(graph)
    tables = _Costs(cells)
    moves = [_Move(graph, state) for state in range(count)]
    tries = min(_MOST_LAYOUTS, _MOST_PLACES // count)
    random = np.random.RandomState(0)  # whose stream, unlike a Generator's, is the same in every numpy
    layouts = np.array([random.permutation(len(cells))[:count] for _ in range(tries)]).T.copy()
    sweeps = min(_SWEEPS_PER_STATE * count, _MOST_WORK // max(1, graph.number_of_edges()) ** 2)
    for temperature in [*np.geomspace(_HOT, _COLD, sweeps), 0, 0]:
        noise = temperature * np.log(random.standard_exponential((count, tries, len(cells))))
        for state, move in enumerate(moves):  # the least of cost + Gumbel noise is such a draw
            layouts[state] = (move.costs(tables, layouts) + noise[state]).argmin(axis=1)
    found = [cells[layout] for layout in layouts.T if len(set(layout)) == count]
    return [places.tolist() for places in (*found, *map(_without_empty_rows, found))]


def _without_empty_rows(places: np.ndarray) -> np.ndarray:
    """Closing a row moves many states at once, which no step of the annealing does."""
    _, rows = np.unique(places.imag, return_inverse=True)
    return places.real + 1j * rows


def untidiness(graph: nx.Graph, places: list[complex]) -> float:
    """The cost of any layout with straight arrows, by the rules of the grid."""
    if not graph.number_of_edges():
        return 0
    z, ends = np.array(places), np.array(graph.edges)
    a, b = z[ends[:, :1]], z[ends[:, 1:]]
    span = b - a
    arrows = np.array([count for _, _, count in graph.edges(data="arrows")])
    sides = np.round(((z - a) * span.conj()).imag, 9)
    parts = sides[:, ends[:, 0]] * sides[:, ends[:, 1]] < 0
    inner, outer = _STATE_RADII
    blocked = np.clip((outer - segment_gaps(z, a, b)) / (outer - inner), 0, 1)
    tails, rays = ends.T.ravel(), np.concatenate([span, -span]).ravel()
    angles = np.abs(np.angle(rays[:, None] * rays.conj()))[np.triu(tails[:, None] == tails, 1)]
    return float(
        _CROSSING * (arrows @ (parts & parts.T) @ arrows) / 2
        + _THROUGH_STATE * blocked[(z != a) & (z != b)].sum()
        + _NARROW_ANGLE * np.maximum(1 - angles / _WIDE_ENOUGH, 0).sum()
        + _LENGTH * (np.abs(span) ** 1.5).sum()
        + _SLANT * np.count_nonzero(span.real * span.imag)
        + _TALLNESS * ((z.imag - z.imag.mean()) ** 2).sum()
    )


def nudged(graph: nx.Graph, places: list[complex]) -> list[complex]:
    """With each state in turn moved by half a cell, where that is plainly better and it keeps its room."""
    places, cost = list(places), untidiness(graph, places)
    for state in graph:
        before, after = places[:state], places[state + 1 :]
        wanted = cost - _WORTH_A_NUDGE
        for spot in [places[state] + nudge for nudge in _NUDGES]:
            if any(abs((z - spot).real) < 1 and abs((z - spot).imag) < 1 for z in before + after):
                continue
            trial = untidiness(graph, [*before, spot, *after])
            if trial < wanted:
                places[state] = spot
                cost = wanted = trial
    return places
