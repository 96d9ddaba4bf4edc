"""A history as a list of stays in a diagram's states, with the life of each clock through them."""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise

import numpy as np
import sympy as sp

from rpgt.diagram.model import Arrow, Model, Move
from rpgt.formats.logs.records import Durations, History


class Stays:
    """Stay k is spent in `states[k]`, from `starts[k]` to `ends[k]`. All but the last end with a move.

    `by_arrow` has the stays that end along each arrow, with the arrows in the order of their first use.
    """

    def __init__(self, model: Model, history: History) -> None:
        self.model = model
        indices = {name: model.index(name) for name in set(history.states.tolist())}
        self.states = np.array([indices[name] for name in history.states.tolist()])
        self.starts = np.asarray(history.times, dtype=float)
        self.ends = np.append(self.starts[1:], history.end)
        self.visited: list[int] = np.unique(self.states).tolist()
        self.clocks = sorted({clock for state in self.visited for clock in model.clocks_in[state]})
        stays = defaultdict(list)
        for stay, arrow in enumerate(pairwise(self.states.tolist())):
            stays[arrow].append(stay)
        self.by_arrow: dict[Arrow, np.ndarray] = {arrow: np.array(found) for arrow, found in stays.items()}

    def causes(self, arrow: Arrow) -> dict[str | None, sp.Expr]:
        """The weight of each clock on an arrow, and under None its rate. Empty if there is no such arrow."""
        source, target = arrow
        causes: dict[str | None, sp.Expr] = {}
        for move in self.model.moves_from[source]:
            if move.target == target:
                causes[move.clock] = causes.get(move.clock, sp.S.Zero) + move.weight
        return causes

    def runs_on(self, clock: str, arrow: Arrow) -> bool:
        """Whether the clock keeps its age along an arrow, if something else causes the move."""
        return clock in self.model.running_on(Move(*arrow, None, sp.S.One))

    def restarts_unseen(self) -> list[tuple[int, set[str]]]:
        """For each arrow from a visited state to itself, that state and the clocks that it restarts."""
        model = self.model
        return [
            (state, set(model.clocks_in[state]) - set(model.running_on(move)))
            for state in self.visited
            for move in model.moves_from[state]
            if move.target == state
        ]

    def _keeps_age(self, clock: str) -> np.ndarray:
        """For each stay, whether the clock runs on into the next."""
        keeps = np.zeros(len(self.states), dtype=bool)
        for arrow, stays in self.by_arrow.items():
            keeps[stays] = clock not in self.causes(arrow) and self.runs_on(clock, arrow)
        return keeps

    def ages(self, clock: str) -> np.ndarray:
        """The clock's age at the end of each stay."""
        is_fresh = np.append(True, ~self._keeps_age(clock)[:-1])
        born = np.maximum.accumulate(np.where(is_fresh, np.arange(len(is_fresh)), 0))
        return self.ends - self.starts[born]

    def lives(self, clock: str, fired: np.ndarray) -> Durations:
        """Each life of the clock. It is censored unless `fired` is true of the stay in which it ends."""
        uses = np.array([clock in clocks for clocks in self.model.clocks_in])
        over = uses[self.states] & ~self._keeps_age(clock)
        ages = self.ages(clock)[over]
        return Durations(ages, np.where(fired[over], ages, np.inf))
