"""What can happen within one group of like units, whatever the other groups do.

A `Standing` counts the group's units by condition and by place: left alone, waiting, or with a repairer.
There is one object for each, so its events are worked out once, however many states share it.

A unit whose life or job is timed by a clock holds a numbered slot for as long as that clock runs. That tells
it from its fellows, whose clocks have other ages.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cached_property
from itertools import count
from typing import NamedTuple

from rpgt.diagram.status import Status
from rpgt.units.system import SWITCH, Group, System, Term, Terms, laws_of

LEVELS: tuple[Status, ...] = ("failed", "stopped", "reduced", "up")
ALONE, WAITING, SERVED = range(3)
NO_SLOT = -1


class Unit(NamedTuple):
    condition: int
    runs: bool = False
    life: int = NO_SLOT
    job: int = NO_SLOT
    awaits: bool = False
    """Its own repairer is on the way."""


Runs = tuple[tuple[Unit, int], ...]
"""Units in order, with like neighbours counted."""
Slot = tuple[int, str, int]
"""The group, "life" or "job" or "arrival", and the number."""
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


class Standings:
    """All the standings of one group that have been met."""

    def __init__(self, system: System, index: int) -> None:
        self.system = system
        self.index = index
        self.group = system.groups[index]
        self.is_ordered = system.order == "preemptive" and system.repairers is not None
        """Whether it matters which of the units in hand came last."""
        self.is_timed = bool(self.group.laws or laws_of(system.arrival))
        self.known: dict[tuple[tuple[Runs, ...], bool], Standing] = {}

    def first(self) -> Standing:
        group = self.group
        alone = (Unit(0, runs=True), group.active), (Unit(0), group.count - group.active)
        return _Change(self, (alone, (), ()), is_stuck=False).finish()

    def standing(self, places: tuple[Runs, ...], is_stuck: bool) -> Standing:
        found = self.known.get((places, is_stuck))
        if found is None:
            found = self.known[places, is_stuck] = Standing(self, places, is_stuck)
        return found

    def wear_of(self, unit: Unit) -> Terms:
        if unit.runs:
            return self.group.wear.get(unit.condition, ())
        return self.group.standby if self.group.is_working(unit.condition) else ()

    def job_of(self, unit: Unit) -> Terms:
        return self.system.arrival if unit.awaits else self.group.jobs[unit.condition]


class Standing:
    def __init__(self, family: Standings, places: tuple[Runs, ...], is_stuck: bool) -> None:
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

    def change(self) -> _Change:
        return _Change(self.family, self.places, self.is_stuck)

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
        return change.finish(), frozenset(change.started)

    @cached_property
    def interrupted(self) -> Standing:
        """After the last of the units in hand goes back to the head of the queue."""
        change = self.change()
        unit = change.remove(SERVED, len(self.places[SERVED]) - 1)
        change.places[WAITING].insert(1 if self.switch_waits else 0, (unit._replace(job=NO_SLOT), 1))
        return change.finish()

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
            events.append(change.event(term.weight, term.place))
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
                yield outcome.event(weight, term.place, timer, is_job, is_repair)


def _performance(group: Group, places: tuple[Runs, ...]) -> tuple[int, int]:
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


def _packed(runs: Iterable[tuple[Unit, int]]) -> Runs:
    packed: list[tuple[Unit, int]] = []
    for unit, n in runs:
        if packed and packed[-1][0] == unit:
            packed[-1] = unit, packed[-1][1] + n
        elif n:
            packed.append((unit, n))
    return tuple(packed)


class _Change:
    """A standing while it is being changed. Clocks that are to start afresh are left without a slot."""

    def __init__(
        self, family: Standings, places: Iterable[Iterable[tuple[Unit, int]]], is_stuck: bool
    ) -> None:
        self.family = family
        self.group = family.group
        self.places = [list(runs) for runs in places]
        self.is_stuck = is_stuck
        self.needs_switch = False
        self.started: set[Slot] = set()
        self.joined = 0
        self.left: tuple[int, ...] = ()

    def remove(self, where: int, index: int) -> Unit:
        unit, n = self.places[where][index]
        self.places[where][index] = unit, n - 1
        return unit

    def replace(self, where: int, index: int, offset: int, new: Unit) -> None:
        unit, n = self.places[where][index]
        self.places[where][index : index + 1] = (unit, offset), (new, 1), (unit, n - offset - 1)

    def vacancies(self) -> int:
        return self.group.active - sum(n for runs in self.places for unit, n in runs if unit.runs)

    def best_spare(self) -> tuple[int, int] | None:
        """Where the spare is whose condition is listed first."""
        spares = [
            (unit.condition, where, index)
            for where, runs in enumerate(self.places)
            for index, (unit, n) in enumerate(runs)
            if n and not unit.runs and self.group.is_working(unit.condition)
        ]
        return min(spares)[1:] if spares else None

    def position(self, index: int) -> int:
        return sum(n for unit, n in self.places[WAITING][:index] if unit.condition != SWITCH)

    def convert(self, where: int, index: int, offset: int, target: int, is_job: bool) -> None:
        """Put one unit into the condition `target`. It keeps its turn or its repairer while it has a job."""
        group, (unit, _) = self.group, self.places[where][index]
        runs = unit.runs and group.is_working(target)
        self.needs_switch = unit.runs and not runs
        if group.is_working(target) and not group.is_working(unit.condition):
            runs = self.vacancies() > 0
            if SWITCH not in group.jobs:
                self.is_stuck = False
        is_same = target == unit.condition
        life = unit.life if is_same and is_job else NO_SLOT
        if target in group.jobs and where != ALONE:
            job = unit.job if unit.awaits or (is_same and not is_job) else NO_SLOT
            self.replace(where, index, offset, Unit(target, runs, life, job, unit.awaits))
            return
        if where == WAITING:
            self.left = (self.position(index) + offset,)
        self.remove(where, index)
        self.add(Unit(target, runs, life), 1)

    def add(self, unit: Unit, n: int) -> None:
        if unit.condition in self.group.jobs:
            self.places[WAITING].append((unit, n))
            self.joined += n
        else:
            self.places[ALONE].append((unit, n))

    def shock(self, target: int) -> None:
        struck = 0
        for where, runs in enumerate(self.places):
            for index, (unit, n) in reversed(list(enumerate(runs))):
                if not self.group.is_working(unit.condition):
                    continue
                if where != ALONE and target in self.group.jobs:
                    runs[index] = (
                        Unit(target, job=unit.job if unit.awaits else NO_SLOT, awaits=unit.awaits),
                        n,
                    )
                    continue
                if where == WAITING:
                    self.left += tuple(range(self.position(index), self.position(index) + n))
                del runs[index]
                struck += n
        self.add(Unit(target), struck)

    def switched(self) -> Iterator[tuple[str, _Change]]:
        """The outcomes, with their chances, once spares have been called to any vacancies."""
        if not self.needs_switch or self.is_stuck or self.best_spare() is None:
            yield "1", self.filled()
            return
        stuck = _Change(self.family, self.places, is_stuck=True)
        stuck.joined, stuck.left = self.joined, self.left
        if SWITCH in self.group.jobs:
            stuck.places[WAITING].insert(0, (Unit(SWITCH), 1))
        for term in self.group.takes_over:
            yield term.weight, self.filled()
        for term in self.group.sticks:
            yield term.weight, stuck

    def filled(self) -> _Change:
        if self.group.active < self.group.count and not self.is_stuck:
            while self.vacancies() and (spare := self.best_spare()):
                where, index = spare
                self.replace(where, index, 0, self.places[where][index][0]._replace(runs=True))
        return self

    def give_slots(self, kind: str, places: Iterable[int]) -> None:
        family = self.family
        terms_of = family.wear_of if kind == "life" else family.job_of
        held = {getattr(unit, kind) for runs in self.places for unit, n in runs if n}
        free = (slot for slot in count() if slot not in held)
        for where in places:
            runs = []
            for unit, n in self.places[where]:
                if getattr(unit, kind) != NO_SLOT or not laws_of(terms_of(unit)):
                    runs.append((unit, n))
                    continue
                for _ in range(n):
                    slot = next(free)
                    self.started.add((family.index, kind, slot))
                    runs.append((unit._replace(life=slot) if kind == "life" else unit._replace(job=slot), 1))
            self.places[where] = runs

    def finish(self) -> Standing:
        family, places = self.family, self.places
        if family.system.repairers is None:
            if family.system.arrival:
                places[WAITING] = [(unit._replace(awaits=True), n) for unit, n in places[WAITING]]
            places[SERVED] += places[WAITING]
            places[WAITING] = []
        if family.is_timed:
            self.give_slots("life", (ALONE, WAITING, SERVED))
            self.give_slots("job", (SERVED,))
        if self.is_stuck and SWITCH not in self.group.jobs and self.best_spare() is None:
            self.is_stuck = False  # no spare is left to wait
        served = places[SERVED] if family.is_ordered else sorted(places[SERVED])
        packed = _packed(sorted(places[ALONE])), _packed(places[WAITING]), _packed(served)
        return family.standing(packed, self.is_stuck)

    def event(
        self,
        weight: str,
        place: str,
        timer: Timer | None = None,
        is_job: bool = False,
        is_repair: bool = False,
    ) -> Event:
        after = self.finish()
        started = frozenset(self.started)
        return Event(after, weight, timer, started, self.joined, self.left, is_job, is_repair, place)
