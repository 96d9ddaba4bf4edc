"""Replications of the long run, each made of whole regeneration cycles where the system has them.

A replication k of the long run is a whole number of regeneration cycles, which last T(k) and earn Y(k).
The estimate is the ratio r = ΣY/ΣT. The mean of the Y/T would be biased, since it gives a replication with
a very long stay no more weight than any other. The value of replication k is

    r + (Y(k) - r·T(k)) / mean(T)

These have the mean r, and the spread that the delta method gives to a ratio. With several closed sets of
states, each has a ratio of its own.
"""

from __future__ import annotations

import math
from collections.abc import Sequence, Set
from typing import NamedTuple

import numpy as np

from rpgt.diagram.model import Model
from rpgt.markov.fleet import MOST_COPIES, Fleet
from rpgt.markov.simulation import Simulator
from rpgt.progress import advance

_GROWTH = 8
"""A fleet of cycles is at most this many times those seen so far, lest a rare kind be very long."""
_WARM_UP_PARTS = 10
"""Before a replication of the long run, a run this many times shorter is thrown away."""
_FEWEST_CYCLES = 3
"""Cycles are used if a warm-up holds this many. Longer ones would stretch a replication too far."""


class Totals(NamedTuple):
    """A row for each replication: its time in each state, its count of each move, and its closed set."""

    time: np.ndarray
    taken: np.ndarray
    closed_set: np.ndarray

    def per_time(self, earned: np.ndarray) -> np.ndarray:
        """r + (Y - r·T)/mean(T), for each column Y of `earned`."""
        lengths = self.time.sum(axis=1)
        values = np.zeros(earned.shape)
        for closed_set in np.unique(self.closed_set):
            own = self.closed_set == closed_set
            ratio = earned[own].sum(axis=0) / lengths[own].sum()
            values[own] = ratio + (earned[own] - np.outer(lengths[own], ratio)) / lengths[own].mean()
        return values


def _commonest_renewal(model: Model, taken: list[int]) -> frozenset[int]:
    """The moves that enter one state with every clock fresh: the state most often entered so."""
    fresh = {k: move.target for k, move in enumerate(model.moves) if not model.running_on(move)}
    entries = np.zeros(len(model.states))
    for k, state in fresh.items():
        entries[state] += taken[k]
    if entries.max() < _FEWEST_CYCLES:
        return frozenset()
    commonest = entries.argmax()
    return frozenset(k for k, state in fresh.items() if state == commonest)


class Cycles:
    """Runs replications of about `length` events. A cycle is cut off after `longest` events."""

    def __init__(self, system: Simulator, length: int, longest: int) -> None:
        self.system = system
        self.length = length
        self.longest = longest
        self._renewals: dict[int, frozenset[int]] = {}

    def totals(self, closed_sets: Sequence[Set[int]], replications: int) -> Totals | None:
        """None if the system is too slow to reach one of its `closed_sets`."""
        system = self.system
        times, counts, ended_in = [], [], []
        closed_set_of = {state: k for k, states in enumerate(closed_sets) for state in states}
        settling = system.moves_into(closed_set_of)
        budget = 2 * self.longest  # for reaching a closed set, over all the replications
        for k in range(replications):
            advance("Simulating the long run", k, replications)
            system.restart()
            if system.state not in closed_set_of:
                budget -= system.run(budget, settling)[0]
            if system.state not in closed_set_of:
                return None
            closed_set = closed_set_of[system.state]
            renewals = self._warm_up(closed_set)
            if renewals and len(closed_sets) == 1:
                fleet = self._in_step(renewals, replications)
                return Totals(fleet.time, fleet.taken, np.zeros(replications))
            self._singly(renewals)
            ended_in.append(closed_set)
            times.append(list(system.time))
            counts.append(list(system.taken))
        return Totals(np.array(times), np.array(counts), np.array(ended_in))

    def _warm_up(self, closed_set: int) -> frozenset[int]:
        """Run for a part of `length`, and return the moves that end a cycle in this closed set, if any."""
        system = self.system
        system.clear()
        system.run(self.length // _WARM_UP_PARTS)
        if closed_set not in self._renewals:
            self._renewals[closed_set] = _commonest_renewal(self.system.model, system.taken)
        return self._renewals[closed_set]

    def _singly(self, renewals: frozenset[int]) -> None:
        """Leave the system's totals at those of about `length` events, from one regeneration to another.

        Where regenerations are rare or there are none, the run starts where it is, and is cut off.
        """
        system = self.system
        if renewals:
            system.run(self.longest, last_moves=renewals)
        system.clear()
        if not system.run(self.length)[0]:
            system.time[system.state] = 1
        if renewals:
            system.run(self.longest, last_moves=renewals)

    def _in_step(self, renewals: frozenset[int], replications: int) -> Fleet:
        """Every replication at once: equally many whole cycles in each, of about `length` events in all.

        Cycles are independent, so they can run side by side. Every cycle that starts is counted.
        """
        fleet = Fleet(self.system, replications)
        state = self.system.model.moves[min(renewals)].target
        budget = self.length * replications
        cycles, spent, each = 0, 0, _FEWEST_CYCLES
        while spent < budget:
            advance("Simulating the long run", spent, budget)
            fleet.run(fleet.start(state, each), self.longest, renewals)
            cycles += each
            spent = max(int(fleet.taken.sum()), cycles)
            wanted = math.ceil(cycles * (budget - spent) / spent)
            each = min(wanted, _GROWTH * cycles, MOST_COPIES // replications)
        return fleet
