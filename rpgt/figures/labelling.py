"""Sets each label close beside its own arrow, and plainly further from any other."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from rpgt.figures.curves import Outlines, bezier_weights, box_gaps
from rpgt.figures.scene import Edge

# Lengths are in points. They and the costs, which are on the scale of the routing's, are matters of taste.
_OWN_GAP = 2.5
_OTHER_GAP = 13  # a label nearer than this to another arrow might be read as that arrow's
_STATE_GAP = 5
_LABEL_GAP = 7
_TOUCHING = 1
_OVERLAP = 40
_AMBIGUOUS = 14
_CROWDED = 2
_OFF_CENTRE = 2  # for a whole arrow's length
_INSIDE_BEND = 0.3
_BELOW = 0.05
_STEPS = 80
_ALONG = bezier_weights(_STEPS)
_STATIONS = np.arange(12, 69, 4)  # the steps at which a label may stand: clear of both ends
_ROUNDS = 2


def _spots(line: np.ndarray, size: complex) -> tuple[np.ndarray, np.ndarray]:
    """Places on both sides of an arrow, and their costs: least at its middle, outside its bend."""
    tangents = line[_STATIONS + 1] - line[_STATIONS - 1]
    left = 1j * np.exp(1j * np.angle(tangents))
    normals = np.concatenate([left, -left])
    stations = np.tile(_STATIONS, 2)
    reach = (np.abs(normals.real) * size.real + np.abs(normals.imag) * size.imag) / 2 + _OWN_GAP
    inward = (line[0] + line[-1]) / 2 - line[_STEPS // 2]
    costs = _OFF_CENTRE * np.abs(stations / _STEPS - 0.5)
    costs += np.where((inward * normals.conj()).real > 1, _INSIDE_BEND, 0)
    costs += np.where(normals.imag < -0.1, _BELOW, 0)
    return line[stations] + reach * normals, costs


def _crowding(gaps: np.ndarray, wanted: float, cost: float) -> np.ndarray:
    return np.where(gaps < _TOUCHING, _OVERLAP, 0) + cost * np.maximum(1 - gaps / wanted, 0) ** 2


def _options(
    outlines: Outlines, lines: np.ndarray, k: int, size: complex, fixed: complex | None
) -> tuple[np.ndarray, np.ndarray]:
    """Places for the label of arrow `k`, and their costs among the states and arrows."""
    spots, costs = _spots(lines[k], size) if fixed is None else (np.array([fixed]), np.zeros(1))
    others = np.delete(lines, k, axis=0).ravel()
    middle = spots.mean()
    others = others[np.abs(others - middle) < np.abs(spots - middle).max() + abs(size) / 2 + _OTHER_GAP]
    to_others = box_gaps(others - spots[:, None], size).min(axis=1, initial=_OTHER_GAP)
    costs += _crowding(to_others, _OTHER_GAP, _AMBIGUOUS)
    costs += _crowding(box_gaps(lines[k] - spots[:, None], size).min(axis=1), _OWN_GAP, _CROWDED)
    costs += _crowding(outlines.gaps(spots, size).min(axis=1), _STATE_GAP, _CROWDED)
    return spots, costs


def set_labels(
    outlines: Outlines,
    curves: Mapping[Edge, list[complex]],
    sizes: Mapping[Edge, complex],
    fixed: Mapping[Edge, complex],
) -> tuple[dict[Edge, complex], float, bool]:
    """The centre of each label, the cost of them all, and whether none touches anything."""
    lines = np.array([_ALONG @ curve for curve in curves.values()])
    extents = np.array([sizes[edge] for edge in curves])
    options = [_options(outlines, lines, k, sizes[edge], fixed.get(edge)) for k, edge in enumerate(curves)]
    chosen = np.array([spots[costs.argmin()] for spots, costs in options])
    paid = np.zeros(len(curves))
    for _ in range(_ROUNDS):
        for k, (spots, costs) in enumerate(options):
            gaps = box_gaps(chosen - spots[:, None], extents + extents[k])
            gaps[:, k] = _LABEL_GAP
            totals = costs + _crowding(gaps.min(axis=1), _LABEL_GAP, _CROWDED)
            chosen[k] = spots[totals.argmin()]
            paid[k] = totals.min()
    return dict(zip(curves, chosen.tolist(), strict=True)), float(paid.sum()), bool(paid.max() < _OVERLAP)
