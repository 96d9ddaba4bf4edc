"""A second model of a system of units, which shares no code with rpgt.

Every unit has a name, and every Erlang clock is unfolded into phases, which gives a plain Markov chain.
Nothing is lumped. Rates are numbers, and a clock is a `Timer`.
"""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

SWITCH = -1  # in the place of a unit's number: the job of mending its group's switch


class Timer(NamedTuple):
    """An Erlang time. Without a name it is a plain rate."""

    rate: float
    stages: int = 1
    name: str = ""


class Step(NamedTuple):
    """A timer, and the chance of each condition that it may lead to."""

    timer: Timer
    targets: dict


@dataclass
class Group:
    """Like units. `wear` and `jobs` give the steps out of each condition."""

    conditions: dict
    wear: dict
    jobs: dict
    count: int = 1
    needed: int = 1
    active: int = 1
    full: int = 1
    standby: float = 0
    switch: float = 1
    switch_repair: Timer | None = None
    common_cause: Timer | None = None


@dataclass
class System:
    """`works` is a group's name, or a pair: how many parts must work, and the parts."""

    groups: dict
    works: object
    repairers: object = 1
    order: str = "first-come"
    while_down: str = "suspended"
    arrival: Timer | None = None


@dataclass
class State:
    """A unit is (group, number). A job is known by its unit."""

    condition: dict
    running: set = field(default_factory=set)
    stuck: set = field(default_factory=set)  # groups whose switch has failed
    queue: list = field(default_factory=list)  # every job, the oldest first
    served: set = field(default_factory=set)
    called: list = field(default_factory=list)  # repairers on their way; with "each", known by their jobs
    phase: dict = field(default_factory=dict)

    def copy(self):
        return replace(self, **{name: value.copy() for name, value in vars(self).items()})

    def key(self):
        sets = (self.running, self.stuck, self.served, self.phase.items())
        return (tuple(self.condition.values()), tuple(self.queue), tuple(self.called), *map(frozenset, sets))


class TooLarge(Exception):
    """The chain has more states than were allowed."""


def status(system, state, unit):
    return system.groups[unit[0]].conditions[state.condition[unit]]


def sound_units(system, state, name):
    return [unit for unit in state.condition if unit[0] == name and status(system, state, unit) != "failed"]


def at_work(state, name):
    return sum(unit[0] == name for unit in state.running)


def output(system, state, part):
    """The share of full output that a part of the system gives: 0 if it has failed."""
    if isinstance(part, str):
        group = system.groups[part]
        if at_work(state, part) < group.needed:
            return 0
        return min(1, at_work(state, part) / group.full)
    needed, parts = part
    return sorted((output(system, state, each) for each in parts), reverse=True)[needed - 1]


def spares(system, state, name):
    """In the order in which they take over."""
    conditions = list(system.groups[name].conditions)
    idle = [unit for unit in sound_units(system, state, name) if unit not in state.running]
    return sorted(idle, key=lambda unit: conditions.index(state.condition[unit]))


def start_spares(system, state, name):
    for unit in spares(system, state, name):
        if at_work(state, name) < system.groups[name].active:
            state.running.add(unit)


def put(system, state, unit, condition):
    """Puts a unit in a condition, and brings its place in the queue up to date."""
    state.condition[unit] = condition
    if status(system, state, unit) == "failed":
        state.running.discard(unit)
    if condition not in system.groups[unit[0]].jobs:
        end_job(state, unit)
    elif unit not in state.queue and system.repairers != 0:
        state.queue.append(unit)


def end_job(state, job):
    state.served.discard(job)
    if job in state.queue:
        state.queue.remove(job)


def after_change(system, state, unit, condition):
    """Yields (chance, state). A spare is called on if the unit stops running."""
    name = unit[0]
    group = system.groups[name]
    was_running = unit in state.running
    state = state.copy()
    put(system, state, unit, condition)
    waiting = spares(system, state, name)
    if not was_running or unit in state.running or not waiting or name in state.stuck:
        yield 1, state
        return
    switched = state.copy()
    switched.running.add(waiting[0])
    yield group.switch, switched
    state.stuck.add(name)
    if group.switch_repair and system.repairers != 0:
        state.queue.append((name, SWITCH))
    yield 1 - group.switch, state


def after_job(system, state, unit, condition):
    """Yields (chance, state, what it counts as)."""
    name = unit[0]
    group = system.groups[name]
    for chance, following in after_change(system, state, unit, condition):
        if group.conditions[condition] == "failed":
            yield chance, following, None
            continue
        if at_work(following, name) < group.active:
            following.running.add(unit)
        if not group.switch_repair:
            end_wait(system, following, name)
        yield chance, following, None if condition in group.jobs else f"repairs_{name}"


def end_wait(system, state, name):
    end_job(state, (name, SWITCH))
    state.stuck.discard(name)
    start_spares(system, state, name)


def in_turn(system, state):
    """The jobs, the most urgent first."""
    names = list(system.groups)
    by_group = sorted(state.queue, key=lambda job: names.index(job[0]))
    jobs = state.queue if system.order == "first-come" else by_group
    return [job for job in by_group if job[1] == SWITCH] + [job for job in jobs if job[1] != SWITCH]


def assign(system, state, present):
    """Gives work to the repairers who are present, sends the idle ones away, and calls more if need be."""
    jobs = in_turn(system, state)
    if system.repairers == "each":
        if system.arrival is None:
            state.served = set(jobs)
        state.called = sorted(set(jobs) - state.served)
        return
    crew = system.repairers
    if system.arrival is None:
        present = crew
    if system.order == "preemptive":
        state.served = set(jobs[:present])
    for job in jobs:
        if len(state.served) < present:
            state.served.add(job)
    wanted = min(crew, len(jobs)) - len(state.served)
    del state.called[wanted:]
    while len(state.called) < wanted:
        state.called.append(min(set(range(wanted)) - set(state.called)))


def events(system, state):
    """Yields (clock, timer, outcomes) for each event. An outcome is (chance, state, what it counts as)."""
    for job in sorted(state.served):
        group = system.groups[job[0]]
        if job[1] == SWITCH:
            mended = state.copy()
            end_wait(system, mended, job[0])
            yield ("job", job), group.switch_repair, [(1, mended, None)]
            continue
        for step in group.jobs[state.condition[job]]:
            outcomes = []
            for target, chance in step.targets.items():
                for share, following, counted in after_job(system, state, job, target):
                    outcomes.append((chance * share, following, counted))
            yield ("job", job, state.condition[job], step.timer), step.timer, outcomes
    for repairer in state.called:
        arrived = state.copy()
        arrived.called.remove(repairer)
        if system.repairers == "each":
            arrived.served.add(repairer)
        yield ("arrival", repairer), system.arrival, [(1, arrived, None)]
    if system.while_down == "running" or output(system, state, system.works) > 0:
        yield from failures(system, state)


def failures(system, state):
    for name, group in system.groups.items():
        sound = sound_units(system, state, name)
        for unit in sound:
            condition = state.condition[unit]
            if unit in state.running:
                for step in group.wear.get(condition, []):
                    outcomes = [
                        (chance * share, following, None)
                        for target, chance in step.targets.items()
                        for share, following in after_change(system, state, unit, target)
                    ]
                    yield ("wear", unit, condition, step.timer), step.timer, outcomes
            elif group.standby:
                following = state.copy()
                put(system, following, unit, "broken")
                yield ("standby", unit), Timer(group.standby), [(1, following, None)]
        if group.common_cause and sound:
            following = state.copy()
            for unit in sound:
                put(system, following, unit, "broken")
            yield ("shock", name), group.common_cause, [(1, following, None)]


def moves(system, state):
    """Yields (rate, state, what it counts as). A clock keeps its phase until it fires or its event is off."""
    for clock, timer, outcomes in events(system, state):
        phase = state.phase.get(clock, 0) + 1
        if phase < timer.stages:
            yield timer.rate, replace(state, phase={**state.phase, clock: phase}), None
            continue
        present = len(state.served)
        if clock[0] == "arrival":
            present += 1
        for chance, following, counted in outcomes:
            if chance == 0:
                continue
            assign(system, following, present)
            following.phase.pop(clock, None)
            if following.phase:
                live = {event[0] for event in events(system, following)}
                following.phase = {each: at for each, at in following.phase.items() if each in live}
            yield timer.rate * chance, following, counted


def first_state(system):
    state = State({})
    for name, group in system.groups.items():
        for number in range(group.count):
            put(system, state, (name, number), next(iter(group.conditions)))
        start_spares(system, state, name)
    assign(system, state, 0)
    return state


def measures(system, limit=20_000):
    """MTSF and the long-run measures, by name. One that is absent is 0."""
    states = [first_state(system)]
    numbers = {states[0].key(): 0}
    arrows = []
    rewards = []
    for source, state in enumerate(states):
        if len(states) > limit:
            raise TooLarge
        reward = Counter({f"busy_{name}": 1 for name, _ in state.served})
        reward["availability"] = output(system, state, system.works)
        reward["busy"] = 1 if state.served else 0
        for rate, following, counted in moves(system, state):
            target = numbers.setdefault(following.key(), len(states))
            if target == len(states):
                states.append(following)
            arrows.append((source, target, rate))
            if counted:
                reward[counted] += rate
            if following.served and not state.served:
                reward["visits"] += rate
        rewards.append(reward)
    return solve(arrows, rewards)


def solve(arrows, rewards):
    """The measures of a chain that starts in state 0, from its arrows and the rewards of each state."""
    totals = Counter()
    for share, reward in zip(long_run(generator(arrows, len(rewards))), rewards, strict=True):
        for name, amount in reward.items():
            totals[name] += share * amount
    working = np.array([reward["availability"] > 0 for reward in rewards])
    until_failure = generator([arrow for arrow in arrows if working[arrow[0]]], len(rewards))
    if long_run(until_failure)[working].sum() > 1e-12:
        totals["mtsf"] = np.inf
    else:
        totals["mtsf"] = passing_times(until_failure, closed_classes(until_failure)).sum()
    return totals


def generator(arrows, size):
    sources, targets, rates = zip((0, 0, 0.0), *arrows, strict=True)
    matrix = csr_array((rates, (sources, targets)), shape=(size, size))
    return (matrix - diags_array(matrix.sum(axis=1))).tocsr()


def closed_classes(matrix):
    count, labels = connected_components(matrix, connection="strong")
    sources, targets = matrix.nonzero()
    left = set(labels[sources[labels[sources] != labels[targets]]])
    return [np.flatnonzero(labels == label) for label in range(count) if label not in left]


def passing_times(matrix, classes):
    """The mean time spent in each state before a closed class is reached."""
    times = np.zeros(matrix.shape[0])
    passing = np.setdiff1d(np.arange(len(times)), np.concatenate(classes))
    if 0 in passing:
        times[passing] = spsolve(-matrix[passing][:, passing].T, np.where(passing == 0, 1.0, 0.0))
    return times


def long_run(matrix):
    classes = closed_classes(matrix)
    entered = passing_times(matrix, classes) @ matrix
    entered[0] += 1
    shares = np.zeros(matrix.shape[0])
    for members in classes:
        first, rest = members[:1], members[1:]
        weights = np.ones(len(members))
        if len(rest):
            weights[1:] = spsolve(-matrix[rest][:, rest].T, matrix[first][:, rest].toarray()[0])
        shares[members] = entered[members].sum() * weights / weights.sum()
    return shares
