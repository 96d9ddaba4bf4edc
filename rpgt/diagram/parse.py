"""Parses every entry of a `Diagram` into a `Model`, and reports what is wrong whatever the numbers."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.grammar import parse
from rpgt.algebra.syntax.names import canonical, misspelled
from rpgt.algebra.syntax.terms import Quantity
from rpgt.diagram.attributes import TABLES, near_misses
from rpgt.diagram.graph import Diagram
from rpgt.diagram.laws import Law, read_law
from rpgt.diagram.measure_letters import spelled_out
from rpgt.diagram.model import Model
from rpgt.diagram.name_clashes import check_names
from rpgt.diagram.parse_arrows import read_counts, read_courses, read_moves
from rpgt.diagram.parse_states import read_initial, read_states
from rpgt.diagram.prose import read_assumptions, read_meaning, term_named
from rpgt.diagram.reading import Reading
from rpgt.diagram.symbols import (
    case_symbols,
    likely_slips,
    measure_symbols,
    parameter_symbols,
    read_overrides,
)
from rpgt.errors import RpgtError, shorten


def snapshot(diagram: Diagram) -> Model:
    """Raises RpgtError, listing several problems at a time."""
    if not isinstance(diagram, Diagram):
        raise RpgtError(
            f"a {type(diagram).__name__} is not a Diagram. Use rpgt.load(path) or "
            "rpgt.Diagram.from_networkx(graph)."
        )
    return _model(Reading(diagram))


def _model(reading: Reading) -> Model:
    diagram = reading.diagram
    for table in TABLES:
        if not isinstance(getattr(diagram, table), Mapping):
            reading.problems.add(table, "this must be a table. Give it one name = value entry a line.")
    if not diagram.number_of_edges():
        reading.problems.add("", 'there are no transitions. Add some, as in "0 -> 1" = "lambda".')
    reading.problems.raise_any()
    parameters = _parameters(reading)
    states = read_states(reading)
    declared_laws = _laws(reading)
    moves = read_moves(reading, set(declared_laws))
    laws = {m.clock: declared_laws.get(m.clock, Law()) for m in moves if m.clock}
    model = Model(
        states=states,
        initial=read_initial(reading, states),
        moves=moves,
        laws=laws,
        values={symbol: expr for symbol, expr in parameters.items() if not expr.free_symbols},
        definitions={symbol: expr for symbol, expr in parameters.items() if expr.free_symbols},
        counts=read_counts(reading),
        courses=read_courses(reading),
        title=str(diagram.title or ""),
        source=str(diagram.source or ""),
        file=reading.provenance.file,
        places=dict(reading.provenance.places),
    )
    model = model.amended(measures=_measures(reading, model))
    reading.problems.raise_any()
    check_names(reading, model, set(declared_laws))
    reading.problems.raise_any()
    if model.measures:
        formulas = spelled_out(model.measures, _own_names(reading, model), measure_symbols(model))
        model = model.amended(measures=formulas)
    model = model.amended(cases=_cases(reading, model))
    with reading.at("assumptions"):
        model = model.amended(assumptions=read_assumptions(diagram.assumptions))
    model = model.amended(meanings=_meanings(reading, model, set(declared_laws)))
    reading.problems.raise_any()
    doubts = dict.fromkeys([*near_misses(diagram), *reading.doubts])
    slips = likely_slips(model, set(declared_laws))
    return model.amended(warnings=(*reading.provenance.notes, *doubts, *slips))


def _parameters(reading: Reading) -> dict[Expr, Expr]:
    entries = list(reading.named("parameter", reading.diagram.parameters))
    found = {}
    reading.declared.update(name for _, name, _ in entries)
    for key, name, value in entries:
        with reading.at("parameter", key):
            found[sp.Symbol(name)] = parse(value, reading.scope("parameter", key))
    return found


def _laws(reading: Reading) -> dict[str, Law]:
    found = {}
    for key, name, text in reading.named("clock", reading.diagram.clocks):
        with reading.at("clock", key):
            found[name] = read_law(text, reading.scope("clock", key))
    return found


def _measures(reading: Reading, model: Model) -> dict[str, Expr]:
    def probability(name: str, state: str) -> Expr | None:
        if name != "P" or "P" in reading.declared:
            return None
        return Quantity("P", (model.names[reading.state_index(state)],))

    found = {}
    for key, _, formula in reading.named("measure", reading.diagram.measures):
        with reading.at("measure", key):
            found[key] = parse(
                formula, reading.scope("measure", key, clocks=model.laws, quantity=probability)
            )
    return found


def _own_names(reading: Reading, model: Model) -> set[str]:
    """The names that the diagram sets, or uses anywhere but in the formulas of its measures."""
    keys = [*reading.diagram.clocks, *model.laws]
    for entries in reading.diagram.cases.values():
        if isinstance(entries, Mapping):
            keys += entries
    names = set(map(str, parameter_symbols(model.amended(measures={})) | measure_symbols(model).keys()))
    for key in keys:
        with suppress(RpgtError):  # it is reported where it is read
            names.add(canonical(str(key)))
    return names


def _cases(reading: Reading, model: Model) -> dict[str, dict[Expr, Expr]]:
    found = {}
    for name, entries in reading.diagram.cases.items():
        place = reading.provenance.describe("case", str(name))
        if isinstance(entries, Mapping) and str(name).strip():
            found[str(name)] = read_overrides(entries, model, reading.problems, f"{place}, parameter")
        else:
            reading.problems.add(place, 'a case is a named table. Write [cases."its name"], then its values.')
    return found


def _meanings(reading: Reading, model: Model, declared_clocks: set[str]) -> dict[str, str]:
    if not reading.diagram.meanings:
        return {}
    symbols = {*map(str, parameter_symbols(model) | case_symbols(model)), *model.laws, *declared_clocks}
    labels = " ".join(state.label for state in model.states)
    found: dict[str, str] = {}
    for key, text in reading.diagram.meanings.items():
        with reading.at("meaning", str(key)):
            term = term_named(str(key), symbols)
            if term in found:
                raise RpgtError("it is given twice, in two spellings. Keep one.")
            found[term] = read_meaning(text)
            if term not in symbols and term not in labels and (twin := misspelled(term, sorted(symbols))):
                reading.doubts.append(
                    f"'{shorten(term)}' has a meaning, but is not used. Did you mean '{twin}'?"
                )
    return found
