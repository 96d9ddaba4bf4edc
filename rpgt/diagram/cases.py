"""Particular cases: values and definitions written into a copy of a diagram."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from rpgt.algebra.syntax.grammar import Scope, parse
from rpgt.algebra.syntax.names import canonical
from rpgt.diagram.graph import Diagram
from rpgt.diagram.model import Model
from rpgt.diagram.parse import snapshot
from rpgt.diagram.provenance import provenance_of
from rpgt.diagram.reachability import reach
from rpgt.diagram.symbols import parameter_symbols, read_values
from rpgt.errors import RpgtError, shorten, suggest


def with_values(diagram: Diagram, values: Mapping[Any, object]) -> Diagram:
    """A copy with `values` among its parameters, which keep their spelling. The caller checks the names."""
    changed = diagram.copy()
    spelled = {canonical(str(key)): key for key in changed.parameters}
    for name, value in values.items():
        key = spelled.setdefault(canonical(str(name)), str(name))
        changed.parameters[key] = value
        provenance_of(changed).forget("parameter", str(key))
    return changed


def with_definitions(diagram: Diagram, values: Mapping[Any, object] | None) -> Diagram:
    """The diagram with those of `values` written in that bring new symbols, as w1 = w does.

    The new symbols are then parameters like any other: they can be varied, and claims can use them.
    """
    if not values:
        return diagram
    model = snapshot(diagram)
    known = parameter_symbols(model)
    parsed = read_values(values, model)
    bringing = {str(symbol) for symbol, expr in parsed.items() if expr.free_symbols - known}
    if not bringing:
        return diagram
    return with_values(diagram, {k: v for k, v in values.items() if canonical(str(k)) in bringing})


def entries_for(values: Mapping[str, object], model: Model) -> dict[str, object]:
    """Those of `values`, by canonical name, that set the model's parameters or the symbols they bring."""
    known = {str(symbol) for symbol in parameter_symbols(model)}

    def brought_by(name: str) -> list[str]:
        with suppress(RpgtError):  # `read_values` reports it, with its place
            if name in values:
                return [str(symbol) for symbol in parse(values[name], Scope(parameters=known)).free_symbols]
        return []

    wanted = set(reach(known & values.keys(), brought_by))
    return {name: value for name, value in values.items() if name in wanted}


def particular_case(diagram: Diagram, name: str) -> Diagram:
    """The work of `Diagram.with_case`."""
    model = snapshot(diagram)
    cases = {str(key): entries for key, entries in diagram.cases.items()}
    if not cases:
        raise model.refusal(f'the diagram has no cases. Add [cases."{shorten(name)}"], then its values.')
    if str(name) not in cases:
        raise model.refusal(f"'{shorten(name)}' is not a case. {suggest(name, cases)}")
    particular = with_values(diagram, cases[str(name)])
    particular.cases = {}
    return particular
