"""What can happen within one group of like units, whatever the other groups do.

A `Standing` counts the group's units by condition and by place: left alone, waiting, or with a repairer.
There is one object for each, so its events are worked out once, however many states share it.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from rpgt.diagram.status import Status
from rpgt.units.places import NO_SLOT, SERVED, WAITING, Change, Places, Rules, Slot, Unit
from rpgt.units.system import SWITCH, Group, System, Term, laws_of

LEVELS: tuple[Status, ...] = ("failed", "stopped", "reduced", "up")

Timer = tuple[Slot, str]
"""A slot, and the law of one of its clocks."""


class Event(NamedTuple):
    after: Standing
    weight: str
    timer: Timer | None
    """The one that fires, if this is no rate."""
    started: frozenset[Slot]
    joined: int
    """How many units join the end of the queue."""
    left: tuple[int, ...]
    """The positions in the group's queue of those that leave it."""
    is_job: bool
    is_repair: bool
    place: str


def product(*factors: object) -> str:
    return "*".join(text for factor in factors if (text := str(factor)) != "1") or "1"


class Standings(Rules):
    """All the standings of one group that have been met."""

    def __init__(self, system: System, index: int) -> None:
        super().__init__(system, index)
        self.known: dict[tuple[Places, bool], Standing] = {}

    def first(self) -> Standing:
        group = self.group
        alone = (Unit(0, runs=True), group.active), (Unit(0), group.count - group.active)
        return self.standing(Change(self, (alone, (), ()), is_stuck=False))

    def standing(self, change: Change) -> Standing:
        """The one in which `change` ends."""
        key = change.finish()
        found = self.known.get(key)
        if found is None:
            found = self.known[key] = Standing(self, *key)
        return found

    def event(
        self,
        change: Change,
        weight: str,
        place: str,
        timer: Timer | None = None,
        is_job: bool = False,
        is_repair: bool = False,
    ) -> Event:
        after = self.standing(change)
        started = frozenset(change.started)
        return Event(after, weight, timer, started, change.joined, change.left, is_job, is_repair, place)


class Standing:
    def __init__(self, family: Standings, places: Places, is_stuck: bool) -> None:
        self.family = family
        self.places = places
        self.is_stuck = is_stuck
        """The switch has failed, so the spares wait."""
        self.waiting = sum(n for _, n in places[WAITING])
        self.served = sum(n for unit, n in places[SERVED] if not unit.awaits)
        self.switch_waits = self.waiting > 0 and places[WAITING][0][0].condition == SWITCH
        self.level, self.output = _performance(family.group, places)

    @property
    def capacity(self) -> Fraction:
        return Fraction(self.output, self.family.group.full)

    def change(self) -> Change:
        return Change(self.family, self.places, self.is_stuck)

    @cached_property
    def life_timers(self) -> list[Timer]:
        family = self.family
        units = [unit for runs in self.places for unit, _ in runs if unit.life != NO_SLOT]
        return [((family.index, "life", u.life), law) for u in units for law in laws_of(family.wear_of(u))]

    @cached_property
    def job_timers(self) -> list[Timer]:
        family = self.family
        units = [unit for unit, _ in self.places[SERVED]]
        return [((family.index, "job", u.job), law) for u in units for law in laws_of(family.job_of(u))]

    @cached_property
    def taken_up(self) -> tuple[Standing, frozenset[Slot]]:
        """After a repairer takes the first in the queue, and the slots that this starts."""
        change = self.change()
        unit = change.remove(WAITING, 0)
        change.places[SERVED].insert(0 if unit.condition == SWITCH else len(self.places[SERVED]), (unit, 1))
        return self.family.standing(change), frozenset(change.started)

    @cached_property
    def interrupted(self) -> Standing:
        """After the last of the units in hand goes back to the head of the queue."""
        change = self.change()
        unit = change.remove(SERVED, len(self.places[SERVED]) - 1)
        change.places[WAITING].insert(1 if self.switch_waits else 0, (unit._replace(job=NO_SLOT), 1))
        return self.family.standing(change)

    @cached_property
    def failures(self) -> list[Event]:
        events: list[Event] = []
        for where, runs in enumerate(self.places):
            for index, (unit, _) in enumerate(runs):
                for term in self.family.wear_of(unit):
                    events += self.events(where, index, term, is_job=False)
        group = self.family.group
        if group.common_cause and any(group.is_working(u.condition) for runs in self.places for u, _ in runs):
            (term,) = group.common_cause
            change = self.change()
            change.shock(term.target)
            events.append(self.family.event(change, term.weight, term.place))
        return events

    @cached_property
    def jobs(self) -> list[Event]:
        return [
            event
            for index, (unit, _) in enumerate(self.places[SERVED])
            for term in self.family.job_of(unit)
            for event in self.events(SERVED, index, term, is_job=True)
        ]

    def events(self, where: int, index: int, term: Term, is_job: bool) -> Iterator[Event]:
        """The ways in which `term` can befall one of a run of like units."""
        family, group = self.family, self.family.group
        unit, size = self.places[where][index]
        timer = None
        if term.law:
            slot = (family.index, "job", unit.job) if is_job else (family.index, "life", unit.life)
            timer = slot, term.law
        stays_in_order = where == SERVED and family.is_ordered and term.target in group.jobs
        offsets, times = (range(size), 1) if where == WAITING or stays_in_order else (range(1), size)
        is_over = is_job and not unit.awaits and term.target not in group.jobs
        is_repair = is_over and group.is_working(term.target)
        for offset in offsets:
            change = self.change()
            if is_job and unit.awaits:
                change.replace(where, index, offset, unit._replace(awaits=False, job=NO_SLOT))
            elif unit.condition == SWITCH:
                change.remove(where, index)
                change.is_stuck = False
            else:
                change.convert(where, index, offset, term.target, is_job)
            for chance, outcome in change.switched():
                weight = product(times, chance, term.weight)
                yield family.event(outcome, weight, term.place, timer, is_job, is_repair)


def _performance(group: Group, places: Places) -> tuple[int, int]:
    """The group's status, as an index of LEVELS, and how many units' worth it puts out."""
    running = sound = stopped = 0
    for runs in places:
        for unit, n in runs:
            if unit.runs:
                running += n
                if group.statuses[unit.condition] == "up":
                    sound += n
            elif unit.condition != SWITCH and group.statuses[unit.condition] == "stopped":
                stopped += n
    if running < group.needed:
        return LEVELS.index("stopped" if running + stopped >= group.needed else "failed"), 0
    return LEVELS.index("up" if sound >= group.full else "reduced"), min(running, group.full)
