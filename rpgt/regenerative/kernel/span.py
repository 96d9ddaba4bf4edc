"""The states that a period passes while its clocks share one age, and the moves between them.

No clock starts in mid-period, so each move keeps the clocks or drops some. A clock that fires is dropped.
Hence a circuit can only be one of constant rates, among states with the same clocks.
"""

from __future__ import annotations

import graphlib
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import NamedTuple, TypeVar

from sympy import Expr

from rpgt.algebra.numbers.arithmetic import FieldElement
from rpgt.diagram.laws import Law
from rpgt.diagram.model import Model, Move
from rpgt.regenerative.reduction import Weights

K = TypeVar("K", bound=Hashable)


class Outcome(NamedTuple):
    time: Weights
    """The mean time in each state."""
    fires: dict[tuple[int, str | None], FieldElement]
    """The chance that a clock fires in a state."""


class Span:
    """The `states` of a period, its start first. `exit_rate` is a state's total of constant rates."""

    def __init__(
        self,
        model: Model,
        states: list[int],
        continues: Callable[[Move], bool],
        exit_rate: Callable[[int], Expr],
    ) -> None:
        self.model, self.states, self.exit_rate = model, states, exit_rate
        self.start = states[0]
        self.laws: dict[str, Law] = {clock: model.laws[clock] for clock in model.clocks_in[self.start]}
        self.onward = {k: [m for m in model.moves_from[k] if continues(m) and m.target != k] for k in states}
        """The moves to another state after which the period goes on."""
        self.ending = {k: [m for m in model.moves_from[k] if not continues(m)] for k in states}
        self.order = forward_order({k: [m.target for m in moves] for k, moves in self.onward.items()})

    def dropped(self, move: Move) -> tuple[str, ...]:
        """The clocks that an onward move stops before they fire."""
        clocks_in = self.model.clocks_in
        return tuple(c for c in clocks_in[move.source] if c != move.clock and c not in clocks_in[move.target])


def forward_order(arrows: Mapping[K, Iterable[K]]) -> list[K] | None:
    """The states in an order in which every arrow points forward; None if there is a circuit."""
    try:
        return list(graphlib.TopologicalSorter(arrows).static_order())[::-1]
    except graphlib.CycleError:
        return None
