"""The tables of an RPGT paper, one function each."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise

import sympy as sp

from rpgt.algebra.numbers.program import Steps
from rpgt.algebra.syntax.terms import TIME, density
from rpgt.analysis.circuits import Circuits, Names
from rpgt.analysis.core import AnalysisCore
from rpgt.analysis.working import Line
from rpgt.diagram.laws import Law
from rpgt.diagram.symbols import parameter_symbols
from rpgt.documents.captions import capitalised, measure_title, shown_value
from rpgt.documents.document import Fixed, Inline, Table, joined
from rpgt.documents.named_parts import Parts
from rpgt.regenerative.paths_and_circuits import route_text

_FEWEST_DIGITS = 4
"""A value of so many digits is printed whole in any usual report."""
_LONG_ROUTE = 14
"""A route of more characters gets spaces, at which it can be broken."""
_FORMULA_ROOM = 52
"""The characters that the formulas of one row share."""
# Past these, a table is set as a list, since its columns would be too narrow.
_MOST_MATRIX_STATES = 7
_MOST_LEVEL_COLUMNS = 5
_MOST_CIRCUITS_IN_A_CELL = 5

Short = Mapping[str, str] | None
"""How each state is written inside a path, if not by its name."""


def fresh_parts(analysis: AnalysisCore) -> Parts:
    return Parts([*parameter_symbols(analysis.as_typed), *analysis.definitions.names, *analysis.model.laws])


def route(listing: Circuits, states: Names, short: Short = None) -> str:
    """Such as {1,(2),1}: the states in round brackets are those that may be passed on the way."""

    def written(name: str) -> str:
        return short[name] if short else name

    steps = [written(states[0])]
    for i, j in pairwise(states):
        if (i, j) in listing.via:
            steps.append(f"({','.join(map(written, listing.via[i, j]))})")
        steps.append(written(j))
    return route_text(steps, ", " if sum(map(len, steps)) > _LONG_ROUTE else ",")


def _routes(listing: Circuits, routes: Sequence[Names], short: Short = None) -> str:
    return " ".join(route(listing, states, short) for states in routes) or "nil"


def _by_level(listing: Circuits, levels: Sequence[Sequence[Names]], depth: int, short: Short) -> list[str]:
    return [_routes(listing, levels[k] if k < len(levels) else [], short) for k in range(depth)]


def states_table(analysis: AnalysisCore) -> Table:
    model = analysis.model
    layout = None if analysis.why_rpgt_fails else analysis.plan.layout
    columns: dict[str, list[Inline]] = {
        "State": list(model.names),
        "Description": [state.label for state in model.states],
        "Status": [state.status for state in model.states],
        "Capacity": [state.capacity for state in model.states],
        "Server": [", ".join(state.jobs) or ("busy" if state.busy else "idle") for state in model.states],
    }
    if layout:
        kinds = {
            (True, False): "yes",
            (True, True): "on some entries",
            (False, True): "no",
            (False, False): "not reached",
        }
        columns["Regenerative"] = [
            kinds[i in layout.graph, i in layout.passed] for i in range(len(model.states))
        ]
    if not any(columns["Description"]):
        del columns["Description"]
    if set(columns["Capacity"]) <= {0, 1}:
        del columns["Capacity"]
    return Table("States of the system", list(columns), list(zip(*columns.values(), strict=True)))


def paths_table(listing: Circuits, short: Short = None) -> Table:
    states = listing.regenerative_states
    title = "Simple paths from state i to state j"
    if len(states) > _MOST_MATRIX_STATES:
        rows = [
            [i, j, _routes(listing, found, short)]
            for i, ends in listing.paths.items()
            for j, found in ends.items()
        ]
        return Table(title, ["i", "j", "Paths"], rows)
    rows = [[i, *(_routes(listing, listing.paths[i].get(j, []), short) for j in states)] for i in states]
    return Table(title, ["i", *(f"j = {j}" for j in states)], rows)


def paths_by_start(listing: Circuits, short: Short) -> Table:
    """`paths_table`, but with one row for each first state where the states are too many for a matrix."""
    if len(listing.regenerative_states) <= _MOST_MATRIX_STATES:
        return paths_table(listing, short)
    rows = [
        [i, _routes(listing, [path for found in ends.values() for path in found], short)]
        for i, ends in listing.paths.items()
    ]
    return Table("Simple paths from each state, in the order of their last states", ["From", "Paths"], rows)


def circuits_table(listing: Circuits, short: Short = None) -> Table:
    depth = max(2, *map(len, listing.circuits.values()))
    if depth > _MOST_LEVEL_COLUMNS or any(
        len(level) > _MOST_CIRCUITS_IN_A_CELL for levels in listing.circuits.values() for level in levels
    ):
        rows = [
            [None if k else state, listing.level_name(k), _routes(listing, level, short)]
            for state, levels in listing.circuits.items()
            for k, level in enumerate(levels)
        ]
        return Table("Circuits at each state", ["State", "Level", "Circuits"], rows)
    header = ["State", *(f"{capitalised(listing.level_name(k))} circuits" for k in range(depth))]
    rows = [[state, *_by_level(listing, levels, depth, short)] for state, levels in listing.circuits.items()]
    return Table("Circuits at each state", header, rows)


def base_paths_table(listing: Circuits, short: Short = None) -> Table:
    depth = max([2, *(len(path.circuits) for path in listing.base_paths)])
    header = [
        "To state",
        "Simple path",
        *(f"{capitalised(listing.level_name(k + 1))} circuits" for k in range(depth)),
    ]
    rows = [
        [p.states[-1], route(listing, p.states, short), *_by_level(listing, p.circuits, depth, short)]
        for p in listing.base_paths
    ]
    return Table(f"Circuits along the simple paths from the base state {listing.base_state}", header, rows)


def base_paths_by_circuits(listing: Circuits, short: Short) -> Table:
    """`base_paths_table`, with one row for all the paths that have the same circuits."""
    table = base_paths_table(listing, short)
    paths: dict[tuple[Inline, ...], list[str]] = {}
    for _, path, *circuits in table.rows:
        paths.setdefault(tuple(circuits), []).append(str(path))
    rows = [[" ".join(alike), *circuits] for circuits, alike in paths.items()]
    return Table(table.title, ["Simple paths", *table.header[2:]], rows)


def lines_table(
    title: str, lines: Sequence[Line], parts: Parts, forms: Sequence[str], first: str = "Quantity"
) -> Table:
    """A row for each line, and a column for each form that says something new."""
    headings: dict[str, Inline] = {
        "graphical": ("In ", sp.Symbol("p"), ", ", sp.Symbol("mu"), " and ", sp.Symbol("V")),
        "general": "General form",
        "particular": "Particular case",
    }
    columns = {form: [getattr(line, form) for line in lines] for form in forms}
    if columns.get("general") == columns.get("particular"):
        columns.pop("general", None)
        headings["particular"] = "Formula"
    columns = {form: cells for form, cells in columns.items() if any(isinstance(c, sp.Expr) for c in cells)}
    room = _FORMULA_ROOM / max(1, len(columns))

    def cell(formula: Inline) -> Inline:
        if isinstance(formula, Steps):
            return "by substitution"
        return None if formula is None else parts.shorten(formula, room, breakable=False)

    header = [first, *(headings[form] for form in columns)]
    rows = [
        [
            measure_title(line.symbol.name) if first == "Measure" else line.symbol,
            *(cell(cells[k]) for cells in columns.values()),
        ]
        for k, line in enumerate(lines)
    ]
    if any(line.value is not None for line in lines):
        header.append("Value")
        for row, line in zip(rows, lines, strict=True):
            row.append(line.value)
    return Table(title, header, rows, parts.definitions())


def probabilities_table(analysis: AnalysisCore, parts: Parts) -> Table:
    return lines_table(
        "Transition probabilities", analysis.working.transitions, parts, ("general", "particular")
    )


def sojourn_table(analysis: AnalysisCore, parts: Parts) -> Table:
    return lines_table("Mean sojourn times", analysis.working.sojourns, parts, ("general", "particular"))


def factors_table(
    analysis: AnalysisCore, parts: Parts, forms: Sequence[str] = ("graphical", "particular")
) -> Table:
    working = analysis.working
    return lines_table("Transition probability factors", [*working.loops, *working.factors], parts, forms)


def measures_table(analysis: AnalysisCore, parts: Parts) -> Table:
    lines = [
        Line(sp.Symbol(name), None, None, analysis.formula(name), analysis.value(name))
        for name in analysis.definitions.names
    ]
    return lines_table("Measures of system effectiveness", lines, parts, ("general", "particular"), "Measure")


def _shown_arguments(law: Law) -> list[Inline]:
    return [(f"{name} = " if name else None, shown_value(arg)) for name, arg in law.shown_arguments()]


def law_of(clock: str, law: Law) -> Inline:
    """Such as g(t): erlang(3, μ)."""
    arguments = ("(", joined(_shown_arguments(law)), ")") if law.shown_arguments() else None
    return density(sp.Symbol(clock), TIME), f": {law.name}", arguments


def _in_full(value: sp.Expr) -> Inline:
    """A parameter's value is not rounded to a report's digits, or its tables could not be checked."""
    is_decimal = value.is_Rational and sp.Rational(f"{float(value):.{sys.float_info.dig}g}") == value
    shown = float(value) if is_decimal else shown_value(value)
    if not isinstance(shown, float) or float(f"{shown:.{_FEWEST_DIGITS}g}") == shown:
        return shown
    _, _, exponent = Decimal(repr(shown)).normalize().as_tuple()
    return Fixed(shown, max(0, -int(exponent)))


def parameter_values(analysis: AnalysisCore) -> Inline:
    """Such as λ = 0.1, q = 1 − p, g(t): erlang(3, μ)."""
    model = analysis.model
    values = [(symbol, " = ", _in_full(value)) for symbol, value in model.values.items()]
    definitions = [(s, " = ", expr) for s, expr in model.definitions.items() if s not in model.values]
    laws = [law_of(clock, law) for clock, law in model.laws.items()]
    return joined([*values, *definitions, *laws])


BY_NAME: dict[str, Callable[[AnalysisCore, str], Table]] = {
    "states": lambda analysis, _: states_table(analysis),
    "paths": lambda analysis, naming: paths_table(Circuits(analysis, naming)),
    "circuits": lambda analysis, naming: circuits_table(Circuits(analysis, naming)),
    "base-paths": lambda analysis, naming: base_paths_table(Circuits(analysis, naming)),
    "probabilities": lambda analysis, _: probabilities_table(analysis, fresh_parts(analysis)),
    "sojourn": lambda analysis, _: sojourn_table(analysis, fresh_parts(analysis)),
    "factors": lambda analysis, _: factors_table(analysis, fresh_parts(analysis)),
    "measures": lambda analysis, _: measures_table(analysis, fresh_parts(analysis)),
}
