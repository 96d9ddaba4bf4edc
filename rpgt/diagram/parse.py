"""Parses every entry of a `Diagram` into a `Model`, and reports what is wrong whatever the numbers."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.grammar import Scope, parse
from rpgt.algebra.syntax.names import canonical, misspelled
from rpgt.algebra.syntax.terms import TIME, Quantity
from rpgt.diagram.attributes import TABLES, meant_key, near_misses
from rpgt.diagram.copies import starting_state
from rpgt.diagram.entries import (
    ARROW,
    STATUS_WORDS,
    TRUTH,
    UNMARKED,
    label_terms,
    read_busy,
    read_position,
    split_arrow,
)
from rpgt.diagram.graph import Diagram
from rpgt.diagram.laws import Law, read_law
from rpgt.diagram.measure_letters import LETTERS, spelled_out
from rpgt.diagram.model import Arrow, Model, Move, State
from rpgt.diagram.placement import Course, is_in_points, read_course
from rpgt.diagram.prose import read_assumptions, read_meaning, term_named
from rpgt.diagram.provenance import provenance_of
from rpgt.diagram.rewards import rewards
from rpgt.diagram.run_together import branch_and_clock, doubtful_clocks, doubtful_names, refuse_swallowed
from rpgt.diagram.status import STATUSES
from rpgt.diagram.symbols import (
    case_symbols,
    likely_slips,
    measure_symbols,
    parameter_symbols,
    read_overrides,
    read_values,
    refuse_products,
)
from rpgt.errors import Problems, RpgtError, shorten, suggest

__all__ = ["ARROW", "measure_symbols", "parameter_symbols", "read_values", "refuse_products", "snapshot"]

_AGES = frozenset("xyzuvw")
"""The letters that papers use for a supplementary variable, as in the hazard μ(x)."""
_Terms = dict[str | None, Expr]


def snapshot(diagram: Diagram) -> Model:
    """Raises RpgtError, listing several problems at a time."""
    if not isinstance(diagram, Diagram):
        raise RpgtError(
            f"a {type(diagram).__name__} is not a Diagram. Use rpgt.load(path) or "
            "rpgt.Diagram.from_networkx(graph)."
        )
    return _Reader(diagram).model()


class _Reader:
    def __init__(self, diagram: Diagram) -> None:
        self.diagram = diagram
        self.provenance = provenance_of(diagram)
        self.problems = Problems(self.provenance.file)
        self.index: dict[str, int] = {}
        self.scopes: list[tuple[tuple[Hashable, ...], Scope]] = []
        self.doubts: list[str] = []
        self.declared: set[str] = set()

    def at(self, *key: Hashable) -> AbstractContextManager[None]:
        return self.problems.at(self.provenance.describe(*key))

    def scope(self, *key: Hashable, **options: Any) -> Scope:
        scope = Scope(parameters=self.declared, **options)
        self.scopes.append((key, scope))
        return scope

    def model(self) -> Model:
        diagram = self.diagram
        for table in TABLES:
            if not isinstance(getattr(diagram, table), Mapping):
                self.problems.add(table, "this must be a table. Give it one name = value entry a line.")
        if not diagram.number_of_edges():
            self.problems.add("", 'there are no transitions. Add some, as in "0 -> 1" = "lambda".')
        self.problems.raise_any()
        parameters = self.parameters()
        states = self.states()
        declared_laws = self.laws()
        moves = self.moves(set(declared_laws))
        laws = {m.clock: declared_laws.get(m.clock, Law()) for m in moves if m.clock}
        model = Model(
            states=states,
            initial=self.initial(states),
            moves=moves,
            laws=laws,
            values={symbol: expr for symbol, expr in parameters.items() if not expr.free_symbols},
            definitions={symbol: expr for symbol, expr in parameters.items() if expr.free_symbols},
            counts=self.counts(),
            courses=self.courses(),
            title=str(diagram.title or ""),
            source=str(diagram.source or ""),
            file=self.provenance.file,
            places=dict(self.provenance.places),
        )
        model = replace(model, measures=self.measures(model))
        self.problems.raise_any()
        self.check_names(model, set(declared_laws))
        self.problems.raise_any()
        if model.measures:
            formulas = spelled_out(model.measures, self.own_names(model), measure_symbols(model))
            model = replace(model, measures=formulas)
        model = replace(model, cases=self.cases(model))
        with self.at("assumptions"):
            model = replace(model, assumptions=read_assumptions(diagram.assumptions))
        model = replace(model, meanings=self.meanings(model, set(declared_laws)))
        self.problems.raise_any()
        doubts = dict.fromkeys([*near_misses(diagram), *self.doubts])
        slips = likely_slips(model, set(declared_laws))
        return replace(model, warnings=(*self.provenance.notes, *doubts, *slips))

    def named(self, kind: str, table: Mapping[Any, Any]) -> Iterator[tuple[str, str, Any]]:
        """Each entry with its key as typed and its canonical name, refusing a name given twice."""
        seen: dict[str, str] = {}
        for key, value in table.items():
            name = ""
            with self.at(kind, str(key)):
                name = canonical(str(key))
                if seen.setdefault(name, str(key)) != str(key):
                    raise RpgtError(f"it is the same name as '{seen[name]}'. Keep one of the two.")
            if name:
                yield str(key), name, value

    def parameters(self) -> dict[Expr, Expr]:
        entries = list(self.named("parameter", self.diagram.parameters))
        found = {}
        self.declared.update(name for _, name, _ in entries)
        for key, name, value in entries:
            with self.at("parameter", key):
                found[sp.Symbol(name)] = parse(value, self.scope("parameter", key))
        return found

    def laws(self) -> dict[str, Law]:
        found = {}
        for key, name, text in self.named("clock", self.diagram.clocks):
            with self.at("clock", key):
                found[name] = read_law(text, self.scope("clock", key))
        return found

    def states(self) -> tuple[State, ...]:
        states, words = [], set()
        for node, data in self.diagram.nodes(data=True):
            name = str(node)
            states.append(State(name))
            words.add(str(data.get("status", "")).strip().lower())
            try:
                if self.index.setdefault(name, len(states) - 1) != len(states) - 1 or not name.strip():
                    raise RpgtError("the name is empty or used twice. Give each state its own name.")
                states[-1] = self.state(name, data)
            except RpgtError as error:
                self.problems.add(self.provenance.describe("state", name), str(error))
        if {"down", "failed"} <= words:
            self.problems.add(
                "states",
                "both 'down' and 'failed' are used, and 'down' means failed. Write 'stopped' for a state "
                "that is out of work without a failure, and 'failed' for a failure.",
            )
        return tuple(states)

    def state(self, name: str, data: Mapping[str, Any]) -> State:
        word = str(data.get("status", "up")).strip().lower()
        if word not in STATUS_WORDS:
            raise RpgtError(f"'{shorten(data['status'])}' is not a status. {suggest(word, STATUSES)}")
        status = STATUS_WORDS[word]
        works = status in ("up", "reduced")
        capacity = sp.S.One if works else sp.S.Zero
        if data.get("capacity") is not None:
            capacity = parse(data["capacity"], self.scope("state", name))
            if not works and capacity != 0:
                raise RpgtError(f"a {status} state has no capacity. Remove it, or make the state reduced.")
        busy, jobs = read_busy(data.get("busy", False))
        mark = str(data.get("regenerative", "")).strip().lower()
        regenerative = TRUTH.get(mark)
        if regenerative is None:
            raise RpgtError(f"regenerative is '{shorten(data['regenerative'])}'. Write true or false.")
        label = data.get("label", "")
        if isinstance(label, dict | list):
            raise RpgtError("the label is not text. Put it in quotes.")
        folded = not regenerative and mark not in UNMARKED
        position = read_position(data.get("at"))
        return State(name, status, capacity, busy, jobs, regenerative, str(label), position, folded)

    def state_index(self, name: object) -> int:
        text = str(name) if str(name) in self.index else str(name).strip()
        if text not in self.index:
            raise RpgtError(f"'{shorten(name)}' is not a state. {suggest(name, self.index)}")
        return self.index[text]

    def initial(self, states: tuple[State, ...]) -> int:
        initial = 0
        with self.at("initial"):
            initial = self.state_index(starting_state(self.diagram))
            if states[initial].status == "failed":
                raise RpgtError(
                    f"the initial state {shorten(states[initial].name)} is failed, so there is no time to "
                    "failure. Name a working state as initial."
                )
        return initial

    def moves(self, declared_clocks: set[str]) -> tuple[Move, ...]:
        """What a label means depends on the names in the others, so all are read before any is decided."""
        arrows: list[tuple[int, int, str]] = []
        first: dict[str, tuple[str, str, Mapping[str, Any]]] = {}
        for source, onward in self.diagram.adjacency():
            start = self.index[str(source)]
            for target, data in onward.items():
                label = data.get("rate")
                key = label if isinstance(label, str) else repr(label)
                arrows.append((start, self.index[str(target)], key))
                if key not in first:
                    first[key] = str(source), str(target), data
        ages = _AGES - self.parameters_met()
        others = len(self.scopes)
        terms = {key: self.label(*arrow, ages) for key, arrow in first.items()}
        if ages & self.parameters_met() and not self.problems.found:
            ages -= self.parameters_met()
            del self.scopes[others:]
            terms = {key: self.label(*arrow, ages) for key, arrow in first.items()}
        self.part_branches(list(zip(terms.values(), self.scopes[others:], strict=True)), declared_clocks)
        return tuple(
            Move(source, target, clock, weight)
            for source, target, key in arrows
            for clock, weight in terms[key].items()
        )

    def parameters_met(self) -> set[str]:
        """The declared parameters, and those that the formulas read so far use."""
        return self.declared | {
            name
            for _, scope in self.scopes
            for spelling, name in scope.spellings.items()
            if spelling not in scope.timed
        }

    def label(self, source: str, target: str, data: Mapping[str, Any], ages: frozenset[str]) -> _Terms:
        scope = self.scope("arrow", source, target, densities=True, ages=ages)
        terms: _Terms = {}
        with self.at("arrow", source, target):
            if data.get("rate") is None:
                slips = [key for key in data if key != "rate" and meant_key(str(key), ("rate",))]
                instead = f", not '{shorten(slips[0])}'" if slips else ""
                raise RpgtError(f"it has no rate. Give the edge the attribute 'rate'{instead}.")
            terms = label_terms(parse(data["rate"], scope))
        return terms

    def part_branches(
        self, labels: list[tuple[_Terms, tuple[tuple[Hashable, ...], Scope]]], declared_clocks: set[str]
    ) -> None:
        """Turn pg(t) into p*g(t) in the terms of each label, where that is its one reading."""
        clocks = declared_clocks | {clock for terms, _ in labels for clock in terms if clock}
        if not clocks:
            return
        parameters = self.parameters_met() - clocks
        undeclared: dict[str, None] = {}
        for terms, (place, scope) in labels:
            for spelling in sorted(scope.timed):
                name = scope.spellings[spelling]
                if name in declared_clocks or name not in terms:
                    continue
                with self.at(*place):
                    parts = branch_and_clock(spelling, parameters, clocks)
                    if parts:
                        *factors, clock = parts
                        weight = sp.Mul(terms.pop(name), *map(sp.Symbol, factors))
                        terms[clock] = terms.get(clock, sp.S.Zero) + weight
                        del scope.spellings[spelling]
                    else:
                        undeclared[spelling] = None
        self.doubts += doubtful_clocks(undeclared, clocks)

    def courses(self) -> dict[Arrow, Course] | None:
        if not is_in_points(self.diagram):
            return None
        found = {}
        for source, target, data in self.diagram.edges(data=True):
            with self.at("arrow", str(source), str(target)):
                found[self.index[str(source)], self.index[str(target)]] = read_course(data)
        return found

    def counts(self) -> dict[str, frozenset[Arrow]]:
        found = {}
        if not self.diagram.counts:
            return {}
        arrows = {(self.index[str(i)], self.index[str(j)]) for i, j in self.diagram.edges}
        for key, _, entries in self.named("count", self.diagram.counts):
            with self.at("count", key):
                entries = entries if isinstance(entries, list | tuple) else [entries]
                found[key] = frozenset(arrow for entry in entries for arrow in self.counted(entry, arrows))
        return found

    def counted(self, entry: object, arrows: set[Arrow]) -> list[Arrow]:
        ends = [str(entry)] if str(entry) in self.index else split_arrow(str(entry), self.index)
        if len(ends) == 1:
            target = self.state_index(ends[0])
            return [arrow for arrow in arrows if arrow[1] == target]
        if len(ends) > 2 or (arrow := (self.state_index(ends[0]), self.state_index(ends[1]))) not in arrows:
            raise RpgtError(f"there is no arrow {shorten(entry)}. Name a state, or one of the transitions.")
        return [arrow]

    def measures(self, model: Model) -> dict[str, Expr]:
        def probability(name: str, state: str) -> Expr | None:
            if name != "P" or "P" in self.declared:
                return None
            return Quantity("P", (model.names[self.state_index(state)],))

        found = {}
        for key, _, formula in self.named("measure", self.diagram.measures):
            with self.at("measure", key):
                found[key] = parse(
                    formula, self.scope("measure", key, clocks=model.laws, quantity=probability)
                )
        return found

    def own_names(self, model: Model) -> set[str]:
        """The names that the diagram sets, or uses anywhere but in the formulas of its measures."""
        keys = [*self.diagram.clocks, *model.laws]
        for entries in self.diagram.cases.values():
            if isinstance(entries, Mapping):
                keys += entries
        names = set(map(str, parameter_symbols(replace(model, measures={})) | measure_symbols(model).keys()))
        for key in keys:
            with suppress(RpgtError):  # it is reported where it is read
                names.add(canonical(str(key)))
        return names

    def cases(self, model: Model) -> dict[str, dict[Expr, Expr]]:
        found = {}
        for name, entries in self.diagram.cases.items():
            place = self.provenance.describe("case", str(name))
            if isinstance(entries, Mapping) and str(name).strip():
                found[str(name)] = read_overrides(entries, model, self.problems, f"{place}, parameter")
            else:
                self.problems.add(
                    place, 'a case is a named table. Write [cases."its name"], then its values.'
                )
        return found

    def meanings(self, model: Model, declared_clocks: set[str]) -> dict[str, str]:
        if not self.diagram.meanings:
            return {}
        symbols = {*map(str, parameter_symbols(model) | case_symbols(model)), *model.laws, *declared_clocks}
        labels = " ".join(state.label for state in model.states)
        found: dict[str, str] = {}
        for key, text in self.diagram.meanings.items():
            with self.at("meaning", str(key)):
                term = term_named(str(key), symbols)
                if term in found:
                    raise RpgtError("it is given twice, in two spellings. Keep one.")
                found[term] = read_meaning(text)
                if term not in symbols and term not in labels and (twin := misspelled(term, sorted(symbols))):
                    self.doubts.append(
                        f"'{shorten(term)}' has a meaning, but is not used. Did you mean '{twin}'?"
                    )
        return found

    def check_names(self, model: Model, declared_clocks: set[str]) -> None:
        built_in = {canonical(name) for name in ("mtsf", *rewards(replace(model, counts={}, moves=())))}
        taken = set(built_in)
        for kind, table, may_replace in (
            ("count", model.counts, "visits"),
            ("measure", model.measures, "unavailability"),
        ):
            for name in table:
                with self.at(kind, name):
                    if canonical(name) in taken and name != may_replace:
                        raise RpgtError("another measure has this name. Rename it.")
                    taken.add(canonical(name))
        clocks = declared_clocks | set(model.laws)
        defined = {s for expr in model.definitions.values() for s in expr.free_symbols}
        symbols = {str(s) for s in (*model.symbols, *defined)} | self.declared
        for name in sorted(symbols & (taken | clocks)):
            if name in clocks:
                kind, mend = "clock", f"Write {name}(t) on every arrow of the clock, or rename"
            else:
                kind, mend = "measure", "Rename"
            self.problems.add(f"parameter {name}", f"a {kind} has the same name. {mend} one of the two.")
        known = symbols | taken | clocks | {str(s) for e in model.measures.values() for s in e.free_symbols}
        declared = self.declared | taken | declared_clocks
        for key, scope in self.scopes:
            if spellings := scope.spellings:
                with self.at(*key):
                    refuse_swallowed(scope, declared, known, timeless=key[0] != "measure")
                    refuse_products(
                        spellings, declared, known | set(LETTERS) if key[0] == "measure" else known
                    )
                    self.doubts += doubtful_names(scope, declared, known)
                    if "t" in spellings and key[0] not in ("measure", "clock"):
                        raise RpgtError(
                            "t is time, and only a clock may depend on it. Write a constant rate, or a "
                            "density such as g(t) with its law under [clocks]."
                        )
        if TIME in model.definitions:
            self.problems.add("parameter t", "t is time. Rename the parameter.")
