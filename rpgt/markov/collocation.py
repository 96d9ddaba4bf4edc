"""Solves y' = y·Q + inflow on given panels, by Radau collocation.

On each panel y is a polynomial that meets the equation at the Radau points. The method damps rates that
are far too fast for a panel, as the true solution does, so panels may grow with the age.
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial import legendre

from rpgt.markov.distributions import Array

STAGES = 16
"""A polynomial of this many terms reaches rounding error on the panels of `rpgt.markov.ages`."""
_NODES = np.append(
    np.sort((legendre.Legendre.basis(STAGES) - legendre.Legendre.basis(STAGES - 1)).roots().real)[:-1], 1
)
"""The Radau points on [-1, 1]."""
_TO_SERIES = np.linalg.inv(legendre.legvander(_NODES, STAGES - 1))
"""From values at the points to Legendre coefficients."""
_INTEGRALS = legendre.legvander(_NODES, STAGES) @ legendre.legint(_TO_SERIES, lbnd=-1) / 2
"""From values at the points to the integral up to each point, on a panel of width 1."""
_STIFF = 100
"""With more moves than this to a panel, rounding would make a circuit gain or lose probability."""
_BATCH_ENTRIES = 2_000_000
"""16 MB of matrices at a time."""


def points(edges: Array) -> Array:
    """The points of each panel. The last is just short of the edge, where the inflow may jump."""
    ages = edges[:-1, None] + np.diff(edges)[:, None] * (1 + _NODES) / 2
    return np.minimum(ages, np.nextafter(edges[1:, None], 0))


def interpolated(edges: Array, values: Array, ages: Array) -> Array:
    """y at any ages, from its `values` by panel, point, row and node. At an edge it is the left limit."""
    panel = np.clip(np.searchsorted(edges, ages) - 1, 0, len(edges) - 2)
    within = 2 * (ages - edges[panel]) / (edges[panel + 1] - edges[panel]) - 1
    weights = legendre.legvander(within, STAGES - 1) @ _TO_SERIES
    return np.maximum(0, np.einsum("ts,tsrn->trn", weights, values[panel]))


def solve(edges: Array, rates: Array, inflow: Array, jumps: Array) -> Array:
    """y by panel, point, row and node, starting from 0.

    `rates` holds the moves between the nodes, and in a last column those that leave. `inflow` is shaped
    like y. `jumps`, by panel, row and node, is what arrives all at once as a panel ends.

    The nodes are taken one strong component at a time, so a small chance is not lost beside a large one.
    """
    import networkx as nx

    n = inflow.shape[-1]
    moves = rates[:n, :n]
    components = nx.condensation(nx.from_numpy_array(moves, create_using=nx.DiGraph))
    y = np.zeros(inflow.shape)
    for component in nx.topological_sort(components):
        own = sorted(components.nodes[component]["members"])
        leaks = np.delete(rates[own], own, axis=1).sum(axis=1)
        arriving = inflow[..., own] + y @ moves[:, own]
        if arriving.any() or jumps[..., own].any():
            y[..., own] = _component(
                np.diff(edges), moves[np.ix_(own, own)], leaks, arriving, jumps[..., own]
            )
    return y


def _component(widths: Array, moves: Array, leaks: Array, inflow: Array, jumps: Array) -> Array:
    """y in nodes that all lead to one another."""
    rows, n = inflow.shape[-2:]
    y, present = np.empty(inflow.shape), np.zeros((rows, n))
    batch = max(1, _BATCH_ENTRIES // (STAGES * n) ** 2)
    for first in range(0, len(widths), batch):
        part = slice(first, first + batch)
        carried, gained = _responses(widths[part], moves, leaks, inflow[part])
        for k in range(len(gained)):
            y[first + k] = present @ carried[k] + gained[k]
            present = y[first + k, -1] + jumps[first + k]
    return y


def _responses(widths: Array, moves: Array, leaks: Array, inflow: Array) -> tuple[Array, Array]:
    """At each panel's points: what becomes of a unit in each node at its start, and of the inflow.

    The equations are (Y - width·∫Y·Q)·S = (start + width·∫inflow)·S. S is the identity, but on a stiff
    panel it puts the sum of all the equations in place of one. That sum holds the leaks alone, exactly.
    """
    panels, n = len(widths), len(moves)
    exits = moves.sum(axis=1) + leaks
    sums = np.tile(np.eye(n), (panels, 1, 1))
    generator = np.tile(moves - np.diag(exits), (panels, 1, 1))
    stiff, slowest = widths * exits.max() > _STIFF, exits.argmin()
    sums[stiff, :, slowest] = 1
    generator[stiff, :, slowest] = -leaks
    system = np.einsum("st,pij->psjti", np.eye(STAGES), sums)
    system -= np.einsum("st,pij->psjti", _INTEGRALS, widths[:, None, None] * generator)
    arrived = np.einsum("st,ptri->psri", _INTEGRALS, widths[:, None, None, None] * inflow)
    starts = np.broadcast_to(np.eye(n), (panels, STAGES, n, n))
    known = np.einsum("psri,pij->psjr", np.concatenate([starts, arrived], axis=2), sums)
    size = STAGES * n
    system, known = system.reshape(panels, size, size), known.reshape(panels, size, -1)
    scales = abs(system).max(axis=2, keepdims=True)
    solved = np.linalg.solve(system / scales, known / scales).reshape(panels, STAGES, n, -1).swapaxes(2, 3)
    return solved[:, :, :n], solved[:, :, n:]
