"""`System`: a description of units and their repair, parsed and free of contradictions."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from rpgt.diagram.status import Status
from rpgt.units.works import Gate

SWITCH = -1
"""The condition of a failed switch, which waits for a repairer as a unit does."""


class Term(NamedTuple):
    """A rate (`law` is None), or a branch probability of a clock."""

    law: str | None
    weight: str
    """A formula that can stand in a product without brackets."""
    place: str
    target: int = 0
    """The condition to which it leads."""


Terms = tuple[Term, ...]


@dataclass(frozen=True)
class Group:
    """Like units. Those given by `failure` and `repair` have two conditions, up and failed."""

    name: str
    count: int
    needed: int
    active: int
    full: int
    conditions: tuple[str, ...]
    """Their names, which are empty unless the description gives them."""
    statuses: tuple[Status, ...]
    wear: dict[int, Terms]
    jobs: dict[int, Terms]
    """By condition, as `wear` is. The switch's is under SWITCH."""
    standby: Terms
    common_cause: Terms
    takes_over: Terms
    """The chance that a spare takes over; empty if it is 0."""
    sticks: Terms
    """The chance that it does not."""

    def is_working(self, condition: int) -> bool:
        return condition != SWITCH and self.statuses[condition] in ("up", "reduced")

    @cached_property
    def laws(self) -> set[str]:
        return {
            term.law for terms in (*self.wear.values(), *self.jobs.values()) for term in terms if term.law
        }


@dataclass(frozen=True)
class System:
    groups: tuple[Group, ...]
    works: Gate
    repairers: int | None
    """None if each unit has its own."""
    order: str
    is_suspended: bool
    """Whether nothing fails while the system is down."""
    arrival: Terms
    names: frozenset[str]
    """Of the parameters and the clocks."""

    @cached_property
    def has_clocks(self) -> bool:
        return any(group.laws for group in self.groups) or bool(laws_of(self.arrival))


def laws_of(terms: Terms) -> list[str]:
    return sorted({term.law for term in terms if term.law})
