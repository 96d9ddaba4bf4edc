"""Where the units of one group are, and how they move when one fails, is repaired or takes over.

A unit is left alone, waiting, or with a repairer. One whose life or job is timed by a clock holds a numbered
slot for as long as that clock runs. That tells it from its fellows, whose clocks have other ages.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import count
from typing import NamedTuple

from rpgt.units.system import SWITCH, System, Terms, laws_of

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
Places = tuple[Runs, ...]
"""By ALONE, WAITING and SERVED."""
Slot = tuple[int, str, int]
"""The group, "life" or "job" or "arrival", and the number."""


class Rules:
    """What the description lays down for one group."""

    def __init__(self, system: System, index: int) -> None:
        self.system = system
        self.index = index
        self.group = system.groups[index]
        self.is_ordered = system.order == "preemptive" and system.repairers is not None
        """Whether it matters which of the units in hand came last."""
        self.is_timed = bool(self.group.laws or laws_of(system.arrival))

    def wear_of(self, unit: Unit) -> Terms:
        if unit.runs:
            return self.group.wear.get(unit.condition, ())
        return self.group.standby if self.group.is_working(unit.condition) else ()

    def job_of(self, unit: Unit) -> Terms:
        return self.system.arrival if unit.awaits else self.group.jobs[unit.condition]


def _packed(runs: Iterable[tuple[Unit, int]]) -> Runs:
    packed: list[tuple[Unit, int]] = []
    for unit, n in runs:
        if packed and packed[-1][0] == unit:
            packed[-1] = unit, packed[-1][1] + n
        elif n:
            packed.append((unit, n))
    return tuple(packed)


class Change:
    """The places of a group's units while they change. A clock that is to start afresh has no slot."""

    def __init__(self, rules: Rules, places: Iterable[Iterable[tuple[Unit, int]]], is_stuck: bool) -> None:
        self.rules = rules
        self.group = rules.group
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

    def switched(self) -> Iterator[tuple[str, Change]]:
        """The outcomes, with their chances, once spares have been called to any vacancies."""
        if not self.needs_switch or self.is_stuck or self.best_spare() is None:
            yield "1", self.filled()
            return
        stuck = Change(self.rules, self.places, is_stuck=True)
        stuck.joined, stuck.left = self.joined, self.left
        if SWITCH in self.group.jobs:
            stuck.places[WAITING].insert(0, (Unit(SWITCH), 1))
        for term in self.group.takes_over:
            yield term.weight, self.filled()
        for term in self.group.sticks:
            yield term.weight, stuck

    def filled(self) -> Change:
        if self.group.active < self.group.count and not self.is_stuck:
            while self.vacancies() and (spare := self.best_spare()):
                where, index = spare
                self.replace(where, index, 0, self.places[where][index][0]._replace(runs=True))
        return self

    def give_slots(self, kind: str, places: Iterable[int]) -> None:
        rules = self.rules
        terms_of = rules.wear_of if kind == "life" else rules.job_of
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
                    self.started.add((rules.index, kind, slot))
                    runs.append((unit._replace(life=slot) if kind == "life" else unit._replace(job=slot), 1))
            self.places[where] = runs

    def finish(self) -> tuple[Places, bool]:
        """The places in their one canonical order, and whether the switch is stuck."""
        rules, places = self.rules, self.places
        if rules.system.repairers is None:
            if rules.system.arrival:
                places[WAITING] = [(unit._replace(awaits=True), n) for unit, n in places[WAITING]]
            places[SERVED] += places[WAITING]
            places[WAITING] = []
        if rules.is_timed:
            self.give_slots("life", (ALONE, WAITING, SERVED))
            self.give_slots("job", (SERVED,))
        if self.is_stuck and SWITCH not in self.group.jobs and self.best_spare() is None:
            self.is_stuck = False  # no spare is left to wait
        served = places[SERVED] if rules.is_ordered else sorted(places[SERVED])
        packed = _packed(sorted(places[ALONE])), _packed(places[WAITING]), _packed(served)
        return packed, self.is_stuck
