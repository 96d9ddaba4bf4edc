"""The stationary vector of a large chain by sparse LU, given only if its error is proved small.

Let P hold the chances of the jumps, and v the mean visits to each node between two visits to one of
them, the *ground*. Let T be P without the jumps into the ground, and b be 1 there and 0 elsewhere. Then

    v (I - T) = b

Every node leads to the ground, so (I - T)⁻¹ = I + T + T² + ... has no negative entry. Hence, whatever
the vectors u and e are and however they were found,

    e (I - T) >= |b - u (I - T)|   implies   |v - u| <= e, entry by entry.

One factorisation gives both u and e, and the inequality is tested with an allowance for its own rounding.
LU subtracts, so e/u is about the rounding of one jump times the jumps that it takes to reach the ground.
That is small unless the chain is stiff or nearly critical, or the ground is seldom visited.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

MOST_ERROR = 1e-10
"""Relative, in each entry: a tenth of the cross-check's tolerance."""
_NEGLIGIBLE = 1e-290
"""An error this far below the largest entry is overlooked, unless its node is watched."""
_UNDERFLOW = 1e-305
"""More than underflow can cost one equation."""
_ROUNDING = 2.0**-53
_FIXED_ROUNDINGS = 4
"""In one equation, beside those of its sums."""
_DIAGONAL = 1 + 8 * _ROUNDING
"""In the factors only. With exactly 1, a pivot may cancel to 0 when the ground is seldom visited."""

# These only choose the quicker of two ways.
_WIDEST = 4
"""In square roots of the number of nodes. The front of a square grid has 1."""
_BETTER_GROUND = 10
"""A node with this many times the visits of the ground is worth a second attempt."""


class _Visits(NamedTuple):
    counts: np.ndarray
    errors: np.ndarray
    """Infinite if no bound was proved."""


def bounded_stationary(
    rates: sparse.csr_array, likely: int, watched: Sequence[int] = ()
) -> np.ndarray | None:
    """The stationary vector, whose largest entry is 1; None if LU would be slow or may be too far out.

    The chain is irreducible, has no loops, and is numbered breadth first. `likely` is a node that may
    well be visited often.
    """
    arrows = rates.tocoo()
    if _width(arrows) > _WIDEST * np.sqrt(rates.shape[0]):
        return None
    with np.errstate(all="ignore"):
        leaving = rates.sum(axis=1)
        chances = arrows.data / leaving[arrows.row]
        if not chances.min() > _UNDERFLOW:
            return None
        jumps = sparse.coo_array((chances, (arrows.row, arrows.col)), shape=rates.shape)
        stays = leaving.max() / leaving  # none is below 1, so nothing more is lost to underflow
        overlooked = np.full(len(stays), _NEGLIGIBLE)
        overlooked[list(watched)] = -_UNDERFLOW
        ground = likely
        for _ in range(2):
            try:
                visits = _visits(jumps, ground)
            except RuntimeError:  # a pivot is 0 all the same
                return None
            times = visits.counts * stays
            x, errors = times / times.max(), visits.errors * stays / times.max()
            if times.max() > 0 and (errors < MOST_ERROR * x + overlooked).all():
                return np.maximum(x, 0)
            # However wrong its size, a failed solution peaks where the chain mostly is.
            ground = int(abs(visits.counts).argmax())
            if not abs(visits.counts[ground]) > _BETTER_GROUND:
                break
    return None


def _width(arrows: sparse.coo_array) -> int:
    """The most neighbours of one node, or the most nodes that have a neighbour beyond one cut.

    The factors of a wide chain fill up, and dense blocks are then much quicker than sparse LU.
    """
    nodes = np.arange(arrows.shape[0], dtype=arrows.row.dtype)
    farthest = nodes.copy()
    np.maximum.at(farthest, np.minimum(arrows.row, arrows.col), np.maximum(arrows.row, arrows.col))
    fronts = nodes + 1 - np.cumsum(np.bincount(farthest))
    return int(max(fronts.max(), np.bincount(arrows.row).max(), np.bincount(arrows.col).max()))


def _visits(jumps: sparse.coo_array, ground: int) -> _Visits:
    """u and e of the module's docstring. The matrices are transposed, so the vectors stand on the right."""
    size, kept = jumps.shape[0], jumps.col != ground
    arrivals = sparse.csc_array((jumps.data[kept], (jumps.col[kept], jumps.row[kept])), shape=jumps.shape)
    # The diagonal dominates each column, so it serves as the pivots, and the order can be symmetric.
    factors = splu(
        _DIAGONAL * sparse.eye_array(size, format="csc") - arrivals,
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        relax=1,
        panel_size=1,
        options={"SymmetricMode": True, "Equil": False},
    )
    jumps_out, jumps_in = np.bincount(jumps.row), np.bincount(jumps.col)

    def net(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """x (I - T), and a bound on its rounding. That of a chance grows with the jumps from its node."""
        roundings = arrivals @ (abs(x) * jumps_out)
        roundings += (jumps_in + _FIXED_ROUNDINGS) * (arrivals @ abs(x)) + _FIXED_ROUNDINGS * abs(x)
        return x - arrivals @ x, roundings * _ROUNDING + _UNDERFLOW

    source = np.zeros(size)
    source[ground] = 1
    counts = factors.solve(source)
    counts += factors.solve(source - counts + arrivals @ counts)  # one step of refinement
    made, doubt = net(counts)
    residual = abs(source - made) + doubt
    errors = factors.solve(2 * residual + 2 * _UNDERFLOW)
    made, doubt = net(errors)
    return _Visits(counts, errors if (made - doubt >= residual).all() else np.full(size, np.inf))
