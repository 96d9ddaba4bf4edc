"""The moves of a large model without clocks as arrays, so that a solver need not visit them one by one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from rpgt.algebra.numbers.arithmetic import Arithmetic, NoValue
from rpgt.algebra.numbers.gth import as_floats
from rpgt.diagram.model import Model


class RateTable(NamedTuple):
    """Move k goes from `sources[k]` to `targets[k]` at `rates[k]`."""

    sources: np.ndarray
    targets: np.ndarray
    rates: np.ndarray

    def only(self, mask: np.ndarray) -> RateTable:
        return RateTable(self.sources[mask], self.targets[mask], self.rates[mask])

    def matrix(self, size: int) -> sparse.csr_array:
        """The rates between `size` states. Those of parallel moves are added."""
        return sparse.csr_array((self.rates, (self.sources, self.targets)), shape=(size, size))


def rate_table(model: Model, arithmetic: Arithmetic) -> RateTable | None:
    """The moves between different states; None unless each rate is a sharp ball and a positive float."""
    if not model.moves:
        return None
    sources, targets, _, weights = zip(*model.moves, strict=True)
    # Moves with one label share one expression. Its identity is much quicker to compare than itself.
    identities = np.fromiter(map(id, weights), np.uintp)
    _, firsts, labels = np.unique(identities, return_index=True, return_inverse=True)
    try:
        values = as_floats([arithmetic(weights[k]) for k in firsts.tolist()])
    except NoValue:
        return None
    if values is None or not 0 < min(values) <= max(values) < np.inf:
        return None
    table = RateTable(np.fromiter(sources, int), np.fromiter(targets, int), np.array(values)[labels])
    return table.only(table.sources != table.targets)
