"""Finds every state that a system can reach, by joining its groups through the repairers."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import count

from rpgt.controls import advice
from rpgt.errors import RpgtError
from rpgt.units.clocks import Clock, Entry, Naming, named
from rpgt.units.groups import LEVELS, Event, Standing, Standings, Timer, product
from rpgt.units.places import SERVED, Slot
from rpgt.units.system import SWITCH, System, laws_of

MOST_STATES = 200_000
MOST_MOVES = 3_000_000
_NO_GROUP = -1
_WORKING = LEVELS.index("reduced")

Situation = tuple[tuple[Standing, ...], tuple[int, ...], tuple[int, ...], Naming]
"""Each group's standing; the groups of the waiting units, where they are served as they came; the slots of
the repairers who are on their way; and the clocks."""
Step = tuple[int, Event, Clock | None, Entry]
"""A move: the state entered, its cause, the clock that fired, and what becomes of the others."""


def too_large(what: str) -> RpgtError:
    by_priority = advice("priority", 'set order = "priority"')
    return RpgtError(
        f"the system has more than {what}, which is the limit. Put like units into one group, use fewer "
        f"units or clocks, or {by_priority}, which need not remember who came first."
    )


def fewest_states(system: System) -> int:
    """A lower bound, from the groups without conditions.

    Every number of failed units that leaves the groups working can be reached. And where units have a clock
    each, so can every choice of which clocks are running.
    """
    by_numbers = by_clocks = 1
    for group in system.groups:
        if group.conditions or not group.wear or not group.takes_over:
            continue
        most_failed = group.count - group.needed if system.is_suspended else group.count
        by_numbers *= most_failed + 1
        if laws_of(group.jobs.get(1, ())):
            in_hand = most_failed if system.repairers is None else min(most_failed, system.repairers)
            by_clocks = max(by_clocks, 2 ** min(in_hand, MOST_STATES.bit_length()))
        if laws_of(group.wear[0]):
            vacancies = most_failed - (group.count - group.active)
            by_clocks = max(by_clocks, sum(math.comb(group.active, k) for k in range(vacancies + 1)))
    return max(by_numbers, by_clocks)


class Exploration:
    """The states, with the start first, and the steps out of each. Raises RpgtError past the limits."""

    def __init__(self, system: System) -> None:
        if fewest_states(system) > MOST_STATES:
            raise too_large(f"{MOST_STATES:,} states")
        self.system = system
        self.keeps_line = (
            system.order == "first-come"
            and bool(system.repairers)
            and sum(bool(group.jobs) for group in system.groups) > 1
        )
        self.levels: dict[tuple[int, ...], int] = {}
        self.paused: set[str] = set()
        """The laws of the lives of units that stand still while the system is down."""
        self.states: list[Situation] = []
        self.steps: list[list[Step]] = []
        self.restarting: set[int] = set()
        """The states that must be marked regenerative."""
        self.explore()
        if system.has_clocks:
            self.part_restarts()

    def level(self, standings: tuple[Standing, ...]) -> int:
        key = tuple([standing.level for standing in standings])
        if key not in self.levels:
            self.levels[key] = self.system.works.level(key)
        return self.levels[key]

    def can_fail(self, standings: tuple[Standing, ...]) -> bool:
        return not self.system.is_suspended or self.level(standings) >= _WORKING

    def explore(self) -> None:
        """Depth first, which meets new states soonest, and so refuses a vast system early."""
        standings = tuple(Standings(self.system, i).first() for i in range(len(self.system.groups)))
        naming, _ = named(self.timers(standings, ()), {}, None, ())
        states, steps = self.states, self.steps
        states.append((standings, (), (), naming))
        steps.append([])
        numbers, pending, moves = {states[0]: 0}, [0], 0
        while pending:
            source = pending.pop()
            found = steps[source]
            for situation, event, clock, entry in self.moves_from(states[source]):
                target = numbers.setdefault(situation, len(states))
                if target == len(states):
                    states.append(situation)
                    steps.append([])
                    pending.append(target)
                found.append((target, event, clock, entry))
            moves += len(found)
            if len(states) > MOST_STATES:
                raise too_large(f"{MOST_STATES:,} states")
            if moves > MOST_MOVES:
                raise too_large(f"{MOST_MOVES:,} arrows")

    def moves_from(self, situation: Situation) -> Iterator[tuple[Situation, Event, Clock | None, Entry]]:
        standings, line, coming, naming = situation
        system, clocks, fresh = self.system, dict(naming), Entry.FRESH
        repairers, has_clocks = system.repairers, system.has_clocks
        served = sum([standing.served for standing in standings])
        waiting = sum([standing.waiting for standing in standings])
        for index, event in self.events(standings, coming):
            after, new_line, new_coming, started = list(standings), line, coming, event.started
            present = served if system.arrival else repairers or 0
            now_served, now_waiting = served, waiting
            if index == _NO_GROUP:
                present += 1
                arrived = event.timer[0][2] if event.timer else coming[-1]
                new_coming = tuple(slot for slot in coming if slot != arrived)
            else:
                after[index] = event.after
                now_served += event.after.served - standings[index].served
                now_waiting += event.after.waiting - standings[index].waiting
                if self.keeps_line:
                    new_line = _line_after(line, index, event)
            if repairers:
                taken = min(present - now_served, now_waiting)
                for _ in range(taken):
                    new_line, begun = self.take_next(after, new_line)
                    started |= begun
                if system.order == "preemptive" and now_waiting > taken:
                    started |= self.preempt(after)
                if system.arrival:
                    wanted = min(repairers - now_served - taken, now_waiting - taken)
                    new_coming, begun = self.called(new_coming, wanted)
                    started |= begun
            reached = tuple(after)
            if has_clocks:
                naming, entry = named(self.timers(reached, new_coming), clocks, event.timer, started)
                clock = clocks[event.timer] if event.timer else None
                yield (reached, new_line, new_coming, naming), event, clock, entry
            else:
                yield (reached, new_line, new_coming, ()), event, None, fresh

    def events(self, standings: tuple[Standing, ...], coming: tuple[int, ...]) -> list[tuple[int, Event]]:
        """Each with its group. A repairer's arrival has none, and changes no standing by itself."""
        events = []
        if self.can_fail(standings):
            events += [(i, event) for i, standing in enumerate(standings) for event in standing.failures]
        events += [(i, event) for i, standing in enumerate(standings) for event in standing.jobs]
        for term in self.system.arrival if coming else ():
            arrival = Event(standings[0], term.weight, None, frozenset(), 0, (), False, False, term.place)
            if term.law:
                timers = [((_NO_GROUP, "arrival", slot), term.law) for slot in coming]
                events += [(_NO_GROUP, arrival._replace(timer=timer)) for timer in timers]
            else:
                events.append((_NO_GROUP, arrival._replace(weight=product(len(coming), term.weight))))
        return events

    def take_next(
        self, standings: list[Standing], line: tuple[int, ...]
    ) -> tuple[tuple[int, ...], frozenset[Slot]]:
        """A free repairer takes a job. Returns the line that is left, and the slots started."""
        index = _first_waiting(standings)
        if line and not standings[index].switch_waits:
            index, line = line[0], line[1:]
        standings[index], started = standings[index].taken_up
        return line, started

    def preempt(self, standings: list[Standing]) -> frozenset[Slot]:
        """Repairers leave the least urgent jobs for more urgent ones. Returns the slots started."""
        started: frozenset[Slot] = frozenset()
        while in_hand := [
            (standing.places[SERVED][-1][0].condition != SWITCH, index)
            for index, standing in enumerate(standings)
            if standing.served
        ]:
            urgent, least_urgent = _first_waiting(standings), max(in_hand)
            if (not standings[urgent].switch_waits, urgent) >= least_urgent:
                break
            standings[least_urgent[1]] = standings[least_urgent[1]].interrupted
            standings[urgent], begun = standings[urgent].taken_up
            started |= begun
        return started

    def called(self, coming: tuple[int, ...], wanted: int) -> tuple[tuple[int, ...], frozenset[Slot]]:
        """`wanted` repairers on their way: more are called, or those called last turn back."""
        kept = coming[:wanted]
        free = (slot for slot in count() if slot not in kept)
        new = tuple(next(free) for _ in range(wanted - len(kept)))
        return kept + new, frozenset((_NO_GROUP, "arrival", slot) for slot in new)

    def timers(self, standings: tuple[Standing, ...], coming: tuple[int, ...]) -> list[Timer]:
        timers = [timer for standing in standings for timer in standing.job_timers]
        if lives := [timer for standing in standings for timer in standing.life_timers]:
            if self.can_fail(standings):
                timers += lives
            else:
                self.paused.update(law for _, law in lives)
        for slot in coming:
            timers += [((_NO_GROUP, "arrival", slot), law) for law in laws_of(self.system.arrival)]
        return timers

    def part_restarts(self) -> None:
        """Mark the states that must restart their clocks. One that a clock also runs into becomes two."""
        entries = {(target, entry) for steps in self.steps for target, _, _, entry in steps}
        twins = {}
        for state in sorted(target for target, entry in entries if entry is Entry.RESTARTS):
            if (state, Entry.CARRIES) in entries:
                twins[state] = len(self.states)
                self.states.append(self.states[state])
                self.steps.append(self.steps[state])
            self.restarting.add(twins.get(state, state))
        for steps in self.steps if twins else ():
            for k, (target, event, clock, entry) in enumerate(steps):
                if target in twins and entry is not Entry.CARRIES:
                    steps[k] = twins[target], event, clock, entry


def _first_waiting(standings: list[Standing]) -> int:
    """The first group whose switch waits, or else the first with a unit that does."""
    first = _NO_GROUP
    for index, standing in enumerate(standings):
        if standing.switch_waits:
            return index
        if standing.waiting and first == _NO_GROUP:
            first = index
    return first


def _line_after(line: tuple[int, ...], group: int, event: Event) -> tuple[int, ...]:
    if event.left:
        positions = [k for k, waiting in enumerate(line) if waiting == group]
        gone = {positions[k] for k in event.left}
        line = tuple(waiting for k, waiting in enumerate(line) if k not in gone)
    return line + (group,) * event.joined
