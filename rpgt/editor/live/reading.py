"""Reads the page's document as far as it goes: what is left to draw, what is wrong, and its symbols."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.grammar import Scope, parse
from rpgt.algebra.syntax.names import canonical
from rpgt.algebra.syntax.printing import to_unicode
from rpgt.algebra.syntax.terms import Quantity, parameters_in
from rpgt.diagram.model import Model, describe_place
from rpgt.diagram.parse import snapshot
from rpgt.diagram.prose import term_named
from rpgt.diagram.reachability import reach
from rpgt.diagram.symbols import case_symbols, measure_symbols
from rpgt.documents.captions import capitalised
from rpgt.editor.document import to_diagram
from rpgt.errors import Fault, RpgtError, in_words

Json = dict[str, Any]

_TABLES = {
    "parameter": "parameters",
    "clock": "clocks",
    "measure": "measures",
    "count": "counts",
    "meaning": "meanings",
}
"""The document's table for each kind of entry."""
_FIRST_WORDS = re.compile(r"(the|it|there|this|in|another|both|a (?!is )\w+) ")


@dataclass
class Reading:
    next_steps: list[str] = field(default_factory=list)
    """What must be drawn before there are results."""
    problems: list[Json] = field(default_factory=list)
    model: Model | None = None
    """The labelled arrows, without unused parameters and clocks. None if they cannot be read."""

    @property
    def finished_model(self) -> Model | None:
        return None if self.next_steps else self.model


def read(document: Json) -> Reading:
    reading = Reading(list(_next_steps(document)))
    typed = _without_blanks(document)
    if typed["arrows"]:
        try:
            model = snapshot(to_diagram(typed))
            in_use = _without_unused(typed, model)
            reading.model = model if in_use == typed else snapshot(to_diagram(in_use))
        except RpgtError as error:
            reading.problems = placed(error, document)
    return reading


def _is_blank(text: object) -> bool:
    return text is None or not str(text).strip()


def _next_steps(document: Json) -> Iterator[str]:
    states, arrows = document.get("states", []), document.get("arrows", [])
    if not states:
        yield "Double-click the canvas to draw the first state."
    elif len(states) == 1 and not arrows:
        yield "Double-click the canvas to draw a second state."
    elif not arrows:
        yield "Drag from one state to another to draw an arrow."
    if bare := [f"{arrow['from']} → {arrow['to']}" for arrow in arrows if _is_blank(arrow.get("rate"))]:
        yield f"Label {in_words(bare)}: type a rate such as lambda, or a clock such as g(t)."


def _without_blanks(document: Json) -> Json:
    """What has not been typed yet is left out."""
    typed = dict(document)
    typed["arrows"] = [arrow for arrow in document.get("arrows", []) if not _is_blank(arrow.get("rate"))]
    for table in ("parameters", "clocks", "meanings"):
        typed[table] = {key: text for key, text in document.get(table, {}).items() if not _is_blank(text)}
    if len(typed["arrows"]) < len(document.get("arrows", [])):
        # A count may name an arrow that has no label yet.
        typed["counts"] = {name: [] for name in document.get("counts", {})}
    return typed


def _name_of(key: str) -> str:
    with suppress(RpgtError):
        return canonical(key)
    return key


def parameters_in_use(model: Model) -> list[str]:
    """The names that the arrows, laws, capacities, measures and cases need, the arrows' first."""

    def needs(expr: Expr) -> list[Expr]:
        return sorted((symbol for symbol in parameters_in(expr) if not isinstance(symbol, Quantity)), key=str)

    first = sorted(model.symbols, key=str)
    first += [symbol for formula in model.measures.values() for symbol in needs(formula)]
    first += sorted(case_symbols(model).union(*model.cases.values()), key=str)
    reached = reach(first, lambda symbol: needs(model.definitions.get(symbol, sp.S.Zero)))
    measures = measure_symbols(model)
    return [str(symbol) for symbol in dict.fromkeys([*first, *reached]) if symbol not in measures]


def _without_unused(document: Json, model: Model) -> Json:
    """Retyping a label leaves its old symbols behind. They keep their values, and cause no warning."""
    wanted = {*parameters_in_use(model), *model.laws}
    unused = {_name_of(key) for key in (*document["parameters"], *document["clocks"])} - wanted
    kept = dict(document)
    for table in ("parameters", "clocks", "meanings"):
        entries = document[table].items()
        kept[table] = {key: text for key, text in entries if term_named(key, unused) not in unused}
    return kept


def _kinds(model: Model) -> dict[str, str]:
    """The parameters whose sliders run from 0 to 1, or over whole numbers."""
    branches = [move.weight for move in model.moves if move.clock]
    shares = [*model.probability_symbols, *branches, *(state.capacity for state in model.states)]
    wholes = [count for law in model.laws.values() for count, _ in law.counts()]
    return {str(share): "share" for share in shares} | {str(whole): "whole" for whole in wholes}


def symbol_rows(document: Json, model: Model) -> Json:
    """The parameters and clocks in use, each with the keys under which the document has or will have it."""

    def rows(names: list[str], table: str) -> list[Json]:
        keys = {_name_of(key): key for key in document.get(table, {})}
        meanings = {term_named(key, names): key for key in document.get("meanings", {})}
        return [
            {
                "key": keys.get(name, name),
                "meaning_key": meanings.get(name, name),
                "shown": to_unicode(sp.Symbol(name)),
                "kind": kinds.get(name, "any"),
            }
            for name in names
        ]

    kinds = _kinds(model)
    return {
        "parameters": rows(parameters_in_use(model), "parameters"),
        "clocks": rows(sorted(model.laws), "clocks"),
    }


def _entries_by_place(document: Json) -> dict[str, Json]:
    """Each entry of the document, under the place that a `Fault` gives for it."""
    found: dict[str, Json] = {}
    for state in document.get("states", []):
        found[describe_place({}, "state", state["name"])] = {"state": state["name"]}
    for arrow in document.get("arrows", []):
        ends = [arrow["from"], arrow["to"]]
        found[describe_place({}, "arrow", *ends)] = {"arrow": ends}
        with suppress(RpgtError):  # a parameter with no entry of its own is shown where it is first used
            for symbol in parameters_in(parse(arrow.get("rate", ""), Scope(densities=True))):
                found.setdefault(describe_place({}, "parameter", str(symbol)), {"arrow": ends})
    for kind, table in _TABLES.items():
        for key in document.get(table, {}):
            for spelling in (key, _name_of(key)):
                found[describe_place({}, kind, spelling)] = {kind: key}
    if states := document.get("states"):
        found["initial"] = {"state": document.get("initial") or states[0]["name"]}
    return found


def placed(error: RpgtError, document: Json) -> list[Json]:
    """The problems in an error, each with the state, arrow or other entry that it concerns."""
    entries = _entries_by_place(document)
    problems = []
    for place, message in error.faults or [Fault("", str(error))]:
        if place in entries:
            problems.append({**entries[place], "message": _as_sentence(message)})
        else:
            problems.append({"message": _as_sentence(f"{place}: {message}" if place else message)})
    return problems


def _as_sentence(message: str) -> str:
    """With a capital, unless it starts with what may be a symbol, whose case matters."""
    return capitalised(message) if _FIRST_WORDS.match(message) else message
