"""Makes the `Diagram` of a system of units."""

from __future__ import annotations

import copy
import re
from collections.abc import Mapping
from typing import Any

import networkx as nx

from rpgt.controls import advice
from rpgt.diagram.graph import TABLES, Diagram
from rpgt.diagram.keys import Locate, known_keys
from rpgt.diagram.prose import read_assumptions, term_named
from rpgt.diagram.provenance import provenance_of
from rpgt.diagram.rewards import job_measure
from rpgt.errors import Problems, RpgtError
from rpgt.garbage_collection import collector_paused
from rpgt.units import wording
from rpgt.units.clocks import ClockNames, copy_meanings, declare_copies
from rpgt.units.description import read_system
from rpgt.units.exploration import Exploration
from rpgt.units.groups import LEVELS, Event, Standing, product

_KEPT = ("title", "source", "initial", "assumptions", "claims", *TABLES)
_MOST_LOCATED = 1000
"""In states. Up to here, each arrow remembers the entry that it came from, for messages."""
_NAMES_A_JOB = re.compile(r"(?i)busy( period)?(_| ?\()")
"""As in busy_pump, or busy period (pump)."""
_AFRESH = (
    "A unit whose life is a clock starts that life afresh after standing still while the system is down."
)


def diagram_of(description: Mapping[str, Any]) -> Diagram:
    """The diagram for the tables of a file that has [units].

    >>> diagram = diagram_of({"units": {"pump": {"failure": "lambda", "repair": "g(t)"}}})
    >>> list(diagram.edges(data="rate"))
    [('0', '1', 'lambda'), ('1', '0', 'g(t)')]
    """
    diagram, tables = _without_states(description)
    add_states(diagram, tables)
    return diagram


@collector_paused()
def count_states(description: Mapping[str, Any]) -> int:
    """How many states `diagram_of` would make. Past the limit it refuses, as that does."""
    diagram, tables = _without_states(description)
    return len(Exploration(read_system(tables, diagram, _nowhere)).states)


def _nowhere(table: str, key: str) -> str:
    return ""


def _without_states(description: Mapping[str, Any]) -> tuple[Diagram, dict[str, Any]]:
    problems = Problems()
    tables = known_keys(description, ("version", "system", "units", "layout", *_KEPT), problems, lambda _: "")
    for key in TABLES:
        if not isinstance(tables.get(key) or {}, Mapping):
            problems.add(key, "this must be a table. Give it one name = value entry a line.")
    problems.raise_any()
    return Diagram(**{key: copy.deepcopy(tables[key]) for key in _KEPT if tables.get(key)}), tables


@collector_paused()
def add_states(diagram: Diagram, description: Mapping[str, Any], locate: Locate = _nowhere) -> None:
    """Fill a diagram that so far has only its parameters, clocks and other tables."""
    system = read_system(description, diagram, locate)
    problems = Problems(provenance_of(diagram).file)
    with problems.at(provenance_of(diagram).describe("assumptions")):
        diagram.assumptions = [*wording.assumptions(system), *read_assumptions(diagram.assumptions)]
    with problems.at(""):
        found = Exploration(system)
        if not found.steps[0]:
            raise RpgtError("nothing ever fails. Give a running unit a rate of failure above 0.")
    problems.raise_any()
    _Builder(diagram, found).build()


class _Builder:
    def __init__(self, diagram: Diagram, found: Exploration) -> None:
        self.diagram = diagram
        self.found = found
        self.system = found.system
        self.provenance = provenance_of(diagram)
        self.labels = wording.Labels(found.system)
        self.clocks = ClockNames(found.system.names)
        self.repairs: list[list[str]] = [[] for _ in found.system.groups]
        self.uncountable: set[int] = set()
        self.names = {0: "0"}
        self.order: list[tuple[int, int, Event | None]] = [(0, 0, None)]
        """The states outwards from the start, each with the state and the event that first lead to it."""

    def build(self) -> None:
        for source, _, _ in self.order:  # it grows as it is read
            for target, event, _, _ in self.found.steps[source]:
                if target not in self.names:
                    self.names[target] = str(len(self.names))
                    self.order.append((target, source, event))
        self.diagram.add_nodes_from((self.names[entry[0]], self.attributes(*entry)) for entry in self.order)
        self.diagram.add_edges_from(arrow for state, _, _ in self.order for arrow in self.arrows(state))
        self.drop_lone_job()
        self.add_counts()
        self.add_words()

    def attributes(self, state: int, parent: int, cause: Event | None) -> dict[str, Any]:
        standings = self.found.states[state][0]
        earlier: list[Standing | None] = list(self.found.states[parent][0])
        if cause and cause.is_job:
            earlier[cause.after.family.index] = None
        status = LEVELS[self.found.level(standings)]
        found: dict[str, Any] = {
            "status": status,
            "label": "; ".join(map(self.labels.of_group, standings, earlier)),
        }
        if status == "reduced":
            capacity = self.system.works.level([standing.capacity for standing in standings])
            if capacity != 1:
                found["capacity"] = str(capacity)
        if busy := [standing.family.group.name for standing in standings if standing.served]:
            found["busy"] = busy
        if state in self.found.restarting:
            found["regenerative"] = True
        return found

    def arrows(self, state: int) -> list[tuple[str, str, dict[str, str]]]:
        source, names = self.names[state], self.names
        labels: dict[str, str] = {}
        repaired: dict[str, int | None] = {}
        for number, event, clock, _ in self.found.steps[state]:
            target = names[number]
            label = product(event.weight, f"{self.clocks[clock]}(t)") if clock else event.weight
            group = event.after.family.index if event.is_repair else None
            if target in labels:
                labels[target] += f" + {label}"
                if repaired[target] != group:
                    self.uncountable.update(i for i in (repaired[target], group) if i is not None)
                continue
            labels[target], repaired[target] = label, group
            if group is not None:
                self.repairs[group].append(f"{source} -> {target}")
            if len(names) <= _MOST_LOCATED:
                self.provenance.record("arrow", source, target, place=event.place)
        return [(source, target, {"rate": label}) for target, label in labels.items()]

    def drop_lone_job(self) -> None:
        """Where only one group is served, busy_NAME would repeat busy. It stays if the file speaks of it."""
        diagram = self.diagram
        busy = nx.get_node_attributes(diagram, "busy")
        jobs = {job for names in busy.values() for job in names}
        if len(jobs) == 1 and not _NAMES_A_JOB.search(str([diagram.measures, diagram.claims])):
            nx.set_node_attributes(diagram, dict.fromkeys(busy, True), "busy")

    def add_counts(self) -> None:
        counts = {}
        for index, group in enumerate(self.system.groups):
            name = "repairs" + job_measure(group.name).removeprefix("busy")
            if index in self.uncountable:
                self.provenance.note(f"There is no count {name}, since a repair shares its arrow with wear.")
            elif self.repairs[index]:
                counts[name] = self.repairs[index]
        if counts:
            self.diagram.counts = counts | self.diagram.counts

    def add_words(self) -> None:
        diagram, copies = self.diagram, self.clocks.copies()
        declare_copies(diagram, copies)
        meanings = wording.symbol_meanings(self.system) | self.labels.meanings()
        meanings |= copy_meanings(copies)
        for key in diagram.meanings:
            meanings.pop(term_named(str(key), self.clocks.taken), None)
        diagram.meanings = meanings | diagram.meanings
        if self.found.paused:
            diagram.assumptions.append(_AFRESH)
            mend = advice("running", 'set while_down = "running"')
            self.provenance.note(f"{_AFRESH} To let it age meanwhile, {mend}.")
