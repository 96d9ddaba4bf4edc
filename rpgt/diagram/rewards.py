"""What each long-run measure adds up: time spent in states, and moves along arrows."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from rpgt.diagram.model import Arrow, Model


class Reward(NamedTuple):
    time: Mapping[int, Expr]
    """Earned per unit time in a state."""
    arrows: frozenset[Arrow] = frozenset()
    """Each move along one of these earns 1."""

    def runs(self) -> Iterator[tuple[Expr, Iterator[int]]]:
        """`time` as runs of states that earn alike, each after its rate."""
        return groupby(self.time, self.time.__getitem__)


def job_measure(job: str) -> str:
    """The name of the busy period for one job."""
    return "busy_" + re.sub(r"[\W_]+", "_", job).strip("_")


def time_in(state: int) -> Reward:
    return Reward({state: sp.S.One})


def call_outs(model: Model) -> frozenset[Arrow]:
    """The arrows on which an idle server becomes busy."""
    busy = [state.busy for state in model.states]
    return frozenset((i, j) for i, j, _, _ in model.moves if busy[j] and not busy[i])


def _job_measures(model: Model) -> list[str]:
    return list(dict.fromkeys(job_measure(job) for state in model.states for job in state.jobs))


def built_in_rewards(model: Model) -> list[str]:
    """The names of `rewards` without the counts."""
    return ["availability", "unavailability", "busy", *_job_measures(model), "visits"]


def rewards(model: Model) -> dict[str, Reward]:
    """The built-in long-run measures and the counts, by name, in the order in which they are shown."""
    states, one = list(enumerate(model.states)), sp.S.One
    shortfall = {capacity: 1 - capacity for capacity in model.capacities}
    found = {
        "availability": Reward({i: s.capacity for i, s in states if s.capacity is not sp.S.Zero}),
        "unavailability": Reward({i: shortfall[s.capacity] for i, s in states if s.capacity is not one}),
        "busy": Reward({i: one for i, s in states if s.busy}),
    }
    for name in _job_measures(model):
        found[name] = Reward({i: one for i, s in states if name in map(job_measure, s.jobs)})
    found["visits"] = Reward({}, call_outs(model))
    return found | {name: Reward({}, arrows) for name, arrows in model.counts.items()}
