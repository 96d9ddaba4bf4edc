"""Reads the tables [system] and [units], and refuses what is misspelt or contradictory."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from numbers import Integral
from typing import Any, NamedTuple

from sympy import Expr

from rpgt.algebra.syntax.printing import to_ascii
from rpgt.controls import advice
from rpgt.diagram.entries import STATUS_WORDS, split_arrow
from rpgt.diagram.graph import Diagram
from rpgt.diagram.keys import Locate, known_keys
from rpgt.diagram.provenance import provenance_of
from rpgt.diagram.rewards import job_measure
from rpgt.diagram.status import STATUSES, Status
from rpgt.errors import Problems, RpgtError, shorten, suggest
from rpgt.units.formulas import read_formulas
from rpgt.units.system import SWITCH, Group, System, Term, Terms
from rpgt.units.works import KEYWORDS, Gate, read_works

SYSTEM_KEYS = ("works", "repairers", "order", "while_down", "arrival")
_NUMBERS = ("count", "needed", "active", "full")
_FORMULAS = ("failure", "standby", "repair", "switch", "switch_repair", "common_cause")
GROUP_KEYS = (*_NUMBERS, *_FORMULAS, "conditions", "wear", "jobs")
ORDERS = ("first-come", "priority", "preemptive")
WHILE_DOWN = ("suspended", "running")
MOST_GROUPS = 200
MOST_TIMED = 100
"""Units of a group with a clock each. The work on every state grows as the square of their number."""
MOST_SHOCKED = 1000
"""Units of a group with a common cause. After each shock the repairers take them one by one."""


class _Table(NamedTuple):
    """[system], or the table of one group."""

    entries: dict[str, Any]
    heading: str
    locate: Locate

    def place(self, key: str = "") -> str:
        line = self.locate(self.heading, key) or self.locate(self.heading, "")
        entry = shorten(f"{self.heading}.{key}".removeprefix("units.").rstrip("."))
        return f"{line}, {entry}" if line else entry


class _Draft(NamedTuple):
    """A group whose formulas are yet to be read. `wear` and `jobs` hold the two ends, by place."""

    table: _Table
    numbers: dict[str, int]
    conditions: dict[str, Status]
    wear: dict[str, tuple[int, int]]
    jobs: dict[str, tuple[int, int]]


def read_system(description: Mapping[str, Any], diagram: Diagram, locate: Locate) -> System:
    """`diagram` declares the parameters and the clocks, and takes any warnings."""
    return _Reader(diagram, locate).system(description)


class _Reader:
    def __init__(self, diagram: Diagram, locate: Locate) -> None:
        self.diagram = diagram
        self.locate = locate
        self.provenance = provenance_of(diagram)
        self.problems = Problems(self.provenance.file)
        self.texts: dict[str, object] = {}
        self.formulas: dict[str, dict[str | None, Expr]] = {}

    def system(self, description: Mapping[str, Any]) -> System:
        units = description.get("units")
        if not isinstance(units, Mapping) or not 0 < len(units) <= MOST_GROUPS:
            self.problems.add(
                self.locate("", "units") or self.locate("", "system"),
                f"there must be from 1 to {MOST_GROUPS} groups of units. Start each as in [units.pumps].",
            )
            self.problems.raise_any()
        names = [str(name) for name in description["units"]]
        table = self.table("system", description.get("system", {}), SYSTEM_KEYS)
        tables = [self.table(f"units.{name}", x, GROUP_KEYS) for name, x in description["units"].items()]
        self.check_names(names, tables)
        self.problems.raise_any()

        drafts = [self.draft(group) for group in tables]
        works = self.works(table, names)
        repairers = None
        if str(table.entries.get("repairers")).strip().lower() != "each":
            repairers = self.number(table, "repairers", 1, least=0, other=', or "each"')
        order, while_down = self.choice(table, "order", ORDERS), self.choice(table, "while_down", WHILE_DOWN)
        if "arrival" in table.entries:
            self.texts[table.place("arrival")] = table.entries["arrival"]
        self.problems.raise_any()

        self.formulas, symbols, doubts = read_formulas(self.texts, self.diagram, self.problems)
        self.provenance.note(*doubts)
        groups = tuple(self.group(name, draft) for name, draft in zip(names, drafts, strict=True))
        arrival = self.terms(table.place("arrival"))
        self.problems.raise_any()
        return System(groups, works, repairers, order, while_down == "suspended", arrival, symbols)

    def table(self, heading: str, entries: object, known: tuple[str, ...]) -> _Table:
        table = _Table({}, heading, self.locate)
        if isinstance(entries, Mapping):
            given = {str(key): value for key, value in entries.items() if value is not None}
            table.entries.update(known_keys(given, known, self.problems, table.place))
        else:
            example = "system" if heading == "system" else "units.pumps"
            self.problems.add(table.place(), f"it is not a table. Write [{example}], then one entry a line.")
        return table

    def check_names(self, names: list[str], tables: list[_Table]) -> None:
        seen: dict[str, str] = {}
        for name, table in zip(names, tables, strict=True):
            if not re.fullmatch(r"[^\W\d_](?:[\w -]*[^\W_])?", name) or name.lower() in KEYWORDS:
                mend = "Start with a letter, then use letters and digits."
                self.problems.add(table.place(), f"'{shorten(name)}' cannot name a group. {mend}")
            elif (twin := seen.setdefault(job_measure(name), name)) != name:
                self.problems.add(table.place(), f"it is the same name as '{shorten(twin)}'. Rename one.")

    def works(self, table: _Table, names: list[str]) -> Gate:
        gate = Gate(len(names), tuple(range(len(names))))
        if "works" in table.entries:
            with self.problems.at(table.place("works")):
                gate = read_works(table.entries["works"], names)
        for index in sorted(set(range(len(names))) - gate.groups()):
            self.provenance.note(f"works does not name {names[index]}, so the system never fails through it.")
        return gate

    def choice(self, table: _Table, key: str, choices: tuple[str, ...]) -> str:
        word = str(table.entries.get(key, choices[0])).strip().lower()
        if word not in choices:
            self.problems.add(table.place(key), f"'{shorten(word)}' is not known. {suggest(word, choices)}")
        return word

    def number(self, table: _Table, key: str, default: int, least: int = 1, other: str = "") -> int:
        value = table.entries.get(key, default)
        if isinstance(value, str) and re.fullmatch(r"\s*[0-9]{1,18}\s*", value):
            value = int(value)
        if isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least:
            return int(value)
        self.problems.add(
            table.place(key), f"it is '{shorten(value)}'. Write a whole number, {least} or more{other}."
        )
        return default

    def numbers(self, table: _Table) -> dict[str, int]:
        faults = len(self.problems.found)
        found = {"count": self.number(table, "count", 1)}
        found["needed"] = self.number(table, "needed", found["count"])
        found["active"] = self.number(table, "active", found["count"])
        found["full"] = self.number(table, "full", found["needed"])
        for low, high in (
            ("needed", "count"),
            ("active", "count"),
            ("needed", "active"),
            ("needed", "full"),
            ("full", "active"),
        ):
            if found[low] > found[high] and len(self.problems.found) == faults:
                is_given = low in table.entries
                cause = f"{low} is {found[low]}" if is_given else f"{low} is {found[low]} by default"
                self.problems.add(
                    table.place(low if is_given else high),
                    f"{cause}, which is above {high}, {found[high]}. Set {low} to {found[high]} or less, or "
                    f"raise {high}.",
                )
        return found

    def draft(self, table: _Table) -> _Draft:
        entries, faults = table.entries, len(self.problems.found)
        numbers = self.numbers(table)
        self.texts.update({table.place(key): entries[key] for key in _FORMULAS if key in entries})

        def refuse(keys: tuple[str, ...], message: str) -> None:
            for key in keys:
                if key in entries:
                    self.problems.add(table.place(key), message)

        if numbers["active"] == numbers["count"] and len(self.problems.found) == faults:
            refuse(("standby", "switch"), "the group has no spare. Set active below count, or remove this.")
        if "switch" not in entries:
            refuse(("switch_repair",), "the switch never fails. Give switch, the chance that it works.")
        if "conditions" in entries:
            refuse(("failure", "repair"), "the group has conditions. Put this under wear or jobs.")
            refuse(("standby",), "a unit with conditions wears only while it runs. Remove this.")
            return self.with_conditions(table, numbers)
        refuse(("wear", "jobs"), 'it needs conditions, as in conditions = { good = "up", bad = "failed" }.')
        if not entries.keys() & {"failure", "common_cause", "wear"}:
            mend = advice("failure", 'Add failure = "lambda", or conditions.')
            self.problems.add(table.place(), f"its units never fail. {mend}")
        wear, jobs = {table.place("failure"): (0, 1)}, {table.place("repair"): (1, 0)}
        return _Draft(table, numbers, {"up": "up", "failed": "failed"}, wear, jobs)

    def with_conditions(self, table: _Table, numbers: dict[str, int]) -> _Draft:
        draft = _Draft(table, numbers, {}, {}, {})
        with self.problems.at(table.place("conditions")):
            draft.conditions.update(_read_conditions(table.entries["conditions"]))
            self.read_changes(draft, "wear", draft.wear, _check_wear)
            self.read_changes(draft, "jobs", draft.jobs, _check_job)
            if "common_cause" in table.entries and "failed" not in draft.conditions.values():
                raise RpgtError("none is failed, so common_cause has no effect. Mark one as failed.")
            if not table.entries.get("wear") and "common_cause" not in table.entries:
                raise RpgtError('a unit never leaves the first. Add wear = { "good -> bad" = "lambda" }.')
        return draft

    def read_changes(
        self,
        draft: _Draft,
        key: str,
        found: dict[str, tuple[int, int]],
        check: Callable[[str, dict[str, Status]], None],
    ) -> None:
        changes, names = draft.table.entries.get(key, {}), list(draft.conditions)
        if not isinstance(changes, Mapping):
            mend = f'Write {key} = {{ "one -> another" = "rate" }}.'
            self.problems.add(draft.table.place(key), f"it is not a table. {mend}")
            return
        for arrow, text in changes.items():
            place = f"{draft.table.place(key)}, {arrow}"
            with self.problems.at(place):
                ends = split_arrow(str(arrow), draft.conditions)
                if len(ends) != 2:
                    raise RpgtError('it is not one arrow. Write it as "good -> worn".')
                for end in ends:
                    if end not in names:
                        raise RpgtError(f"'{shorten(end)}' is not a condition. {suggest(end, names)}")
                check(ends[0], draft.conditions)
                found[place] = names.index(ends[0]), names.index(ends[1])
                self.texts[place] = text

    def terms(self, place: str, target: int = 0, may_be_clock: bool = True) -> Terms:
        found = []
        for law, weight in self.formulas.get(place, {}).items():
            if law and not may_be_clock:
                self.problems.add(place, f"it cannot be a clock. Write a constant in place of {law}(t).")
            elif weight.is_negative:
                self.problems.add(place, "it is negative. Give 0 or more.")
            elif weight != 0:
                found.append(Term(law, _factor(weight), place, target))
        return tuple(found)

    def by_condition(self, changes: dict[str, tuple[int, int]]) -> dict[int, Terms]:
        found: dict[int, Terms] = {}
        for place, (source, target) in changes.items():
            if terms := self.terms(place, target):
                found[source] = found.get(source, ()) + terms
        return found

    def switch(self, place: str) -> tuple[Terms, Terms]:
        """The chances that a spare takes over, and that it does not."""
        if place not in self.formulas:
            return (Term(None, "1", place),), ()
        takes_over = self.terms(place, may_be_clock=False)
        chance = self.formulas[place].get(None)
        if chance is None or chance == 1:
            return takes_over, ()
        if (1 - chance).is_negative:
            self.problems.add(place, "it is above 1. Give a probability.")
        return takes_over, (Term(None, _factor(1 - chance), place),)

    def group(self, name: str, draft: _Draft) -> Group:
        place, statuses = draft.table.place, tuple(draft.conditions.values())
        failed = statuses.index("failed") if "failed" in statuses else 0
        jobs = self.by_condition(draft.jobs)
        if switch_repair := self.terms(place("switch_repair"), SWITCH):
            jobs[SWITCH] = switch_repair
        takes_over, sticks = self.switch(place("switch"))
        group = Group(
            name=name,
            conditions=tuple(draft.conditions) if "conditions" in draft.table.entries else (),
            statuses=statuses,
            wear=self.by_condition(draft.wear),
            jobs=jobs,
            standby=self.terms(place("standby"), failed, may_be_clock=False),
            common_cause=self.terms(place("common_cause"), failed, may_be_clock=False),
            takes_over=takes_over,
            sticks=sticks,
            **draft.numbers,
        )
        if group.active > MOST_TIMED and any(term.law for terms in group.wear.values() for term in terms):
            mend = "Give a rate in place of the clock."
            self.problems.add(place(), f"more than {MOST_TIMED} units would have a clock each. {mend}")
        if group.common_cause and group.count > MOST_SHOCKED:
            mend = "Lower count, or remove common_cause."
            self.problems.add(place("count"), f"one shock would fail over {MOST_SHOCKED:,} units. {mend}")
        return group


def _factor(weight: Expr) -> str:
    text = to_ascii(weight)
    return f"({text})" if weight.is_Add else text


def _read_conditions(given: object) -> dict[str, Status]:
    if not isinstance(given, Mapping) or not given:
        raise RpgtError('it is not a table of conditions. Write { good = "up", broken = "failed" }.')
    found = {}
    for name, status in given.items():
        word = str(status).strip().lower()
        if word not in STATUS_WORDS:
            raise RpgtError(f"'{shorten(status)}' is not a status. {suggest(word, STATUSES)}")
        found[str(name).strip()] = STATUS_WORDS[word]
    if next(iter(found.values())) not in ("up", "reduced"):
        raise RpgtError("a unit starts in the first, which does not work. Put a working condition first.")
    return found


def _check_wear(source: str, conditions: dict[str, Status]) -> None:
    if conditions[source] not in ("up", "reduced"):
        raise RpgtError(f"a unit wears only while it runs, and '{shorten(source)}' does not. Make it a job.")


def _check_job(source: str, conditions: dict[str, Status]) -> None:
    if source == next(iter(conditions)):
        raise RpgtError(
            f"a unit starts as '{shorten(source)}', with nothing to repair. Let wear lead to a condition in "
            "which the job is due."
        )
