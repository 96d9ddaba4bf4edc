"""The sections that open every report: assumptions, notation, and the states with their figure."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp

from rpgt.algebra.syntax.terms import TIME, density
from rpgt.analysis.restart_notes import assumed_restarts
from rpgt.diagram.model import Model
from rpgt.documents.captions import measure_title
from rpgt.documents.document import Block, Inline, Items, Paragraph, Reference, Table, lead_in
from rpgt.errors import counted, one_or_many, states_named
from rpgt.figures.drawing import Drawing
from rpgt.reports import tables
from rpgt.reports.editing import formulas_in
from rpgt.reports.lettering import subscripts_of
from rpgt.reports.meanings import their_symbols, with_subscripts
from rpgt.reports.notation import BUILT_IN, our_symbols, with_variables
from rpgt.reports.paper import MOST_STATES, Paper, Section
from rpgt.reports.trends import listed

_MOST_SYMBOLS = 200
"""The user's symbols that the notation table explains. A generated diagram may have thousands."""


def _times(model: Model) -> Iterator[Inline]:
    clocks = [density(sp.Symbol(name), TIME) for name in model.laws_in_use]
    if not clocks:
        yield "All transition rates are constant, and the times to different events are independent."
        return
    subject = "The times with the densities " if len(clocks) > 1 else "The time with the density "
    others = " All other times are exponential." if any(not move.clock for move in model.moves) else None
    yield subject, listed(clocks), " need not be exponential.", others
    yield "The times to different events are independent."
    for name in model.laws_in_use:
        if entered := sorted({move.target for move in model.moves if name in model.running_on(move)}):
            states = states_named(model.names[state] for state in entered)
            running = ("A time with the density ", density(sp.Symbol(name), TIME), " that is under way")
            yield running, f" runs on when the system enters {states}."


def _implied(model: Model) -> Iterator[Inline]:
    yield f"The system starts in state {model.names[model.initial]}."
    yield from _times(model)
    if restarts := assumed_restarts(model):
        yield restarts
    if stopped := [state.name for state in model.states if state.status == "stopped"]:
        yield f"The stop in {states_named(stopped)} is no failure: it lowers availability only."
    if full := [state.name for state in model.states if state.status == "reduced" and state.capacity == 1]:
        yield f"Work at reduced capacity, in {states_named(full)}, counts in full towards availability."


def assumptions(paper: Paper) -> Section:
    model = paper.model
    blocks: list[Block] = [Items([*model.assumptions, *_implied(model)])]
    if model.source:
        blocks.append(Paragraph(f"Source of the model: {model.source.rstrip('.')}."))
    return Section("assumptions", "Assumptions", blocks)


def _measures(paper: Paper) -> Iterator[tuple[Inline, Inline]]:
    model = paper.model
    for name, symbol in paper.symbols.items():
        if name in model.meanings:
            yield symbol, model.meanings[name]
        elif name in BUILT_IN:
            yield symbol, BUILT_IN[name].title.lower()
        elif name in model.counts:
            yield symbol, f"long-run number of {measure_title(name)} per unit time"
        elif name not in model.measures:
            yield symbol, f"long-run share of time for the job “{name.removeprefix('busy_')}”"


def notation(paper: Paper, printed: Sequence[Block]) -> Section:
    """The table of the user's symbols, and of those of ours that occur in the `printed` blocks."""
    theirs = list(their_symbols(paper.analysis.as_typed, paper.symbols))
    ours = our_symbols(paper.model, formulas_in(printed), paper.notation, paper.variable("s", "z", "u"))
    rows = dict(theirs[:_MOST_SYMBOLS])
    for symbol, meaning in ours:
        rows.setdefault(symbol, with_variables(meaning))
    rows.update(_measures(paper))
    text: list[Inline] = [Reference("notation"), " lists the symbols."]
    if len(theirs) > _MOST_SYMBOLS:
        text.append(f" Of the diagram's own, it has the first {_MOST_SYMBOLS}.")
    if shortened := [pair for pair in subscripts_of(paper.model).items() if pair[0] != pair[1]]:
        name, subscript = shortened[0]
        text.append(f" In subscripts and paths, {subscript} stands for state {name}, and so on.")
    table = Table("Notation", ["Symbol", "Meaning"], list(rows.items()), label="notation")
    return Section("notation", "Notation", [lead_in(tuple(text)), table])


def _states_table(paper: Paper) -> Table:
    table = tables.states_table(paper.analysis)
    if "Description" not in table.header:
        return replace(table, label="states")
    rows = [(name, with_subscripts(str(label)), *others) for name, label, *others in table.rows]
    return replace(table, rows=rows, label="states")


def states(paper: Paper) -> Section:
    model, title = paper.model, "States and transition diagram"
    size = f"The system has {counted(len(model.states), 'state')}"
    if len(model.states) > MOST_STATES:
        text = f"{size}. With more than {MOST_STATES}, the figure and the working are left out."
        return Section("states", title, [Paragraph(text)])
    them = one_or_many(model.states, "it", "them")
    shown = (Reference("states"), f" describes {them}, and ", Reference("diagram"), " shows the transitions.")
    blocks: list[Block] = [
        Paragraph((f"{size}. ", shown)),
        _states_table(paper),
        replace(Drawing(paper.analysis.as_typed).figure(), label="diagram"),
    ]
    return Section("states", title, blocks)
