"""The labels of the states, as papers write them, and the meanings and assumptions for a report."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from rpgt.errors import counted, one_or_many
from rpgt.units.groups import Standing
from rpgt.units.places import ALONE, SERVED, WAITING, Unit
from rpgt.units.system import SWITCH, Group, System, Terms
from rpgt.units.works import Gate

_WORDS = {
    "O": "operative",
    "Cs": "in cold standby",
    "Ws": "in warm standby",
    "F": "failed, and never repaired",
    "Fur": "failed, under repair",
    "FUR": "failed, under repair that continues from the previous state",
    "Fwr": "failed, waiting for repair",
    "FWR": "failed, still waiting for repair from the previous state",
    "Sf": "the switch has failed",
    "Sur": "the switch is under repair",
    "SUR": "the switch is under repair that continues from the previous state",
    "Swr": "the switch is waiting for repair",
    "SWR": "the switch is still waiting for repair from the previous state",
    "ur": "under repair",
    "UR": "under repair that continues from the previous state",
    "wr": "waiting for repair",
    "WR": "still waiting for repair from the previous state",
}
_ORDERS = {
    "first-come": "Units are served in the order in which they come to need work.",
    "priority": "Priority in repair goes in the order {}, but the job in hand is finished first.",
    "preemptive": "Priority in repair goes in the order {}. An interrupted job later starts afresh.",
}


class Labels:
    """Capitals mark work or waiting that continues from the state by which this one is first reached."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.used: set[str] = set()
        self.known: dict[tuple[Standing, Standing | None], str] = {}

    def of_group(self, standing: Standing, before: Standing | None) -> str:
        """`before` is None where nothing continues."""
        if (standing, before) not in self.known:
            words = self.words(standing, before)
            text = ", ".join(word if n == 1 else f"{n} {word}" for word, n in words.items() if n)
            self.used.update(word.split()[-1] for word, n in words.items() if n and word.split())
            if len(self.system.groups) > 1:
                text = f"{standing.family.group.name}: {text}"
            self.known[standing, before] = text
        return self.known[standing, before]

    def words(self, standing: Standing, before: Standing | None) -> dict[str, int]:
        group, words = standing.family.group, {}
        earlier = _tally(before) if before else {}
        for (work, unit), n in _tally(standing).items():
            if not work:
                words[_word(group, unit, "")] = n
                continue
            continuing = min(n, earlier.get((work, unit), 0))
            words[_word(group, unit, work.upper())] = continuing
            words[_word(group, unit, work)] = n - continuing
        if standing.is_stuck and SWITCH not in group.jobs:
            words["Sf"] = 1
        return words

    def meanings(self) -> dict[str, str]:
        return {word: meaning for word, meaning in _WORDS.items() if word in self.used}


def _tally(standing: Standing) -> dict[tuple[str, Unit], int]:
    tally: dict[tuple[str, Unit], int] = {}
    for where, work in ((ALONE, ""), (SERVED, "ur"), (WAITING, "wr")):
        runs = standing.places[where]
        for unit, n in sorted(runs, key=lambda run: not run[0].runs) if where == ALONE else runs:
            key = "wr" if unit.awaits else work, Unit(unit.condition, unit.runs)
            tally[key] = tally.get(key, 0) + n
    return tally


def _word(group: Group, unit: Unit, work: str) -> str:
    if unit.condition == SWITCH:
        return f"S{work}"
    is_spare = group.is_working(unit.condition) and not unit.runs
    if group.conditions:
        return " ".join(filter(None, (group.conditions[unit.condition], "Cs" if is_spare else "", work)))
    if is_spare:
        return "Ws" if group.standby else "Cs"
    return "O" if unit.runs else f"F{work}"


def _roles(group: Group) -> Iterator[tuple[Terms, str, str]]:
    """The terms of each entry, with what they are as a rate and as a clock."""
    name, conditions = group.name, group.conditions
    for table, kind in ((group.wear, "wear"), (group.jobs, "job")):
        for source, terms in table.items():
            for term in terms:
                if source == SWITCH:
                    yield (
                        (term,),
                        f"repair rate of the switch of {name}",
                        f"repair time of the switch of {name}",
                    )
                elif conditions:
                    change = f"{name} from {conditions[source]} to {conditions[term.target]}"
                    yield (
                        (term,),
                        f"rate of the {kind} that takes {change}",
                        f"time of the {kind} that takes {change}",
                    )
                elif kind == "wear":
                    yield (term,), f"failure rate of {name}", f"time to failure of {name}"
                else:
                    yield (term,), f"repair rate of {name}", f"repair time of {name}"
    yield group.standby, f"failure rate of a spare of {name}", ""
    yield group.common_cause, f"rate of the shock that fails all of {name}", ""
    yield group.takes_over, f"probability that a spare of {name} takes over", ""


def symbol_meanings(system: System) -> dict[str, str]:
    """Of the clocks, and of each parameter that is a whole entry by itself."""
    roles = [role for group in system.groups for role in _roles(group)]
    roles.append((system.arrival, "rate at which a repairer arrives", "time that a repairer takes to arrive"))
    found: dict[str, Counter[str]] = {}
    for terms, as_rate, as_clock in roles:
        for term in terms:
            if term.law:
                found.setdefault(term.law, Counter())[as_clock] += 1
            elif term.weight in system.names:
                found.setdefault(term.weight, Counter())[as_rate] += 1
    return {name: "; ".join(texts) for name, texts in found.items()}


def _rule(gate: Gate | int, system: System, is_inner: bool = False) -> str:
    if isinstance(gate, int):
        return system.groups[gate].name
    if len(gate.parts) == 1:
        return _rule(gate.parts[0], system, is_inner)
    parts = [_rule(part, system, is_inner=True) for part in gate.parts]
    if 1 < gate.least < len(parts):
        text = f"at least {gate.least} of {', '.join(parts)}"
    else:
        text = (" or " if gate.least == 1 else " and ").join(parts)
    return f"({text})" if is_inner else text


def _of_group(group: Group) -> Iterator[str]:
    name = group.name
    if group.count > 1:
        yield f"The group {name} has {group.count} like units, of which {group.needed} must run."
    if group.active < group.count:
        standby, can = ("warm", "can") if group.standby else ("cold", "cannot")
        spares = one_or_many(
            group.count - group.active,
            f"Its spare is in {standby} standby, where it {can} fail.",
            f"Its spares are in {standby} standby, where they {can} fail.",
        )
        yield f"The group {name} runs {counted(group.active, 'unit')} at a time. {spares}"
        if not group.sticks:
            yield f"In the group {name}, a spare takes over at once and without fail."
        elif SWITCH in group.jobs:
            yield f"If the switch of {name} fails, the spares wait for its repair, which comes first."
        else:
            yield f"If the switch of {name} fails, the spares wait until a unit of the group is repaired."
    if group.full > group.needed:
        yield f"With fewer than {group.full} of {name} running, capacity is reduced in proportion."
    if group.conditions:
        pairs = zip(group.conditions, group.statuses, strict=True)
        yield f"The conditions of {name} are: {', '.join(f'{word} ({status})' for word, status in pairs)}."
    elif group.jobs:
        yield f"In the group {name}, a repaired unit is as good as new."
    if not group.jobs:
        yield f"There is no repair of {name}."
    if group.common_cause:
        yield f"A common cause can fail every working unit of {name} at once."


def assumptions(system: System) -> Iterator[str]:
    if len(system.groups) > 1:
        yield f"The system needs {_rule(system.works, system)} to be working."
    for group in system.groups:
        yield from _of_group(group)
    repaired = [group.name for group in system.groups if group.jobs]
    if system.repairers == 0:
        yield "There is no repairer."
    elif repaired:
        if system.repairers is None:
            yield "Each unit has a repairer of its own."
        else:
            crew = "is one repairer" if system.repairers == 1 else f"are {system.repairers} repairers"
            yield f"There {crew}. A repairer takes one unit at a time."
            yield _ORDERS[system.order if len(repaired) > 1 else "first-come"].format(", ".join(repaired))
        yield f"An idle repairer {'takes time to arrive' if system.arrival else 'starts work at once'}."
    if system.is_suspended:
        yield "Nothing fails while the system is down."
    else:
        yield "Units go on failing while the system is down."
