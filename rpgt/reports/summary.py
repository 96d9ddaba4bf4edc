"""What `rpgt analyse` and `rpgt circuits` say: a screenful by default, the whole working on request."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import sympy as sp

from rpgt.analysis.circuits import Circuits, listed, model_of
from rpgt.analysis.core import AnalysisCore
from rpgt.analysis.cross_check import CrossCheck
from rpgt.analysis.measure_labels import measure_label
from rpgt.analysis.missing_values import what_is_missing
from rpgt.analysis.restart_notes import assumed_restarts
from rpgt.controls import setting
from rpgt.diagram.model import Model
from rpgt.documents.captions import arrow_labels, capitalised, measure_title
from rpgt.documents.document import (
    Block,
    Document,
    Equation,
    Heading,
    Inline,
    Paragraph,
    Table,
    defined,
    lead_in,
)
from rpgt.documents.named_parts import width
from rpgt.errors import counted, in_words, one_or_many
from rpgt.reports import tables
from rpgt.reports.derivation import curve_formulas, derivation, law_terms
from rpgt.reports.lettering import Lettering
from rpgt.reports.notation import changed_letters

if TYPE_CHECKING:
    from rpgt.studies.simulate import Simulation

# What fits on a screen.
_SCREEN_FORMULA = 420  # characters
_SCREEN_FRACTION = 34  # characters above or below a fraction's line
_SCREEN_TERMS = 99  # a formula with so many is not even measured
_SCREEN_STATES = 8
_SCREEN_FAILED = 30
_SCREEN_ARROWS = 40
_SCREEN_PARAMETERS = 40
_SCREEN_DIFFERENCES = 5


def cross_check_sentence(check: CrossCheck, subject: str = "") -> str:
    if check.agrees is None:
        return f"Cross-check: {check.method}."
    if not check.agrees:
        differences = " ".join(check.differences[:_SCREEN_DIFFERENCES])
        return f"Cross-check: FAILED ({check.method}). Do not use these results: {differences}"
    if subject:
        route, _, compared = check.method.partition("; ")
        compared = compared.replace(", numbers", ", and numbers")
        return f"{subject}, by {route}, and the two solutions agree. The check compared {compared}."
    return f"Cross-check: the Markov solution agrees ({check.method})."


def base_sentence(state: str | None, reason: str | None) -> str:
    return f"The base state is {state}: {reason}."


def _size(model: Model) -> str:
    arrows = {move[:2] for move in model.moves}
    return f"{counted(len(model.states), 'state')}, {counted(len(arrows), 'transition')}."


def _start_and_failure(model: Model) -> str:
    failed = [model.names[state] for state in sorted(model.failed)]
    start = f"The initial state is {model.names[model.initial]}."
    if not failed:
        return f"{start} No state is failed."
    subject = one_or_many(failed, "state is", "states are")
    return f"{start} The failed {subject} {in_words(failed, _SCREEN_FAILED)}."


def _arrows_as_read(as_typed: Model) -> Iterator[Block]:
    """Both solvers would share a misreading, so only the user can notice one."""
    is_native = Path(as_typed.file).suffix.lower() in ("", ".toml", ".json")
    if is_native or len({move[:2] for move in as_typed.moves}) > _SCREEN_ARROWS:
        return
    names = as_typed.names
    rows = [[names[i], names[j], label] for (i, j), label in arrow_labels(as_typed).items()]
    yield Table("The arrows as they were read", ["From", "To", "Label"], rows)


def _introduction(analysis: AnalysisCore) -> Iterator[Block]:
    model = analysis.model
    yield Paragraph(f"{_size(model)} {_start_and_failure(model)} {assumed_restarts(model)}".rstrip())
    yield from _arrows_as_read(analysis.as_typed)
    if analysis.base_state:
        yield Paragraph(base_sentence(analysis.base_state, analysis.base_reason))
    if 0 < len(model.values) + len(model.definitions) + len(model.laws) <= _SCREEN_PARAMETERS:
        yield lead_in(("With ", tables.parameter_values(analysis), ":"))


def _brief(analysis: AnalysisCore) -> Iterator[Block]:
    model = analysis.model
    parts = tables.fresh_parts(analysis)
    left_out = False
    names = analysis.definitions.names
    pad = max(map(len, names))
    for name in names:
        formula = model.measures[name] if name in model.measures else analysis.formula(name)
        sides: list[Inline] = [analysis.value(name)] if analysis.value(name) is not None else []
        if name == "unavailability" and name not in model.measures:
            formula = None if sides else 1 - sp.Symbol("availability")
        if isinstance(formula, sp.Expr) and not (formula.is_Number and sides):
            fits = (
                len(formula.args) < _SCREEN_TERMS
                and all(len(arg.args) < _SCREEN_TERMS for arg in formula.args)
                and width(formula) < _SCREEN_FORMULA
            )
            left_out |= not fits
            sides += [parts.shorten(formula, _SCREEN_FRACTION)] if fits else []
        label = measure_label(name).ljust(pad)
        yield Equation(label, sides) if sides else Paragraph(f"{name}: see {setting('steps')}.")
    yield from defined(parts.definitions())
    if len(model.states) <= _SCREEN_STATES and None not in (
        chances := [analysis.value(i) for i in range(len(model.states))]
    ):
        yield Table("", ["State", *model.names], [["Probability", *chances]], digits=6)
    if left_out:
        ways = f"{setting('steps')} and {setting('format', 'json')}"
        yield Paragraph(f"Formulas too long for a screen are left out. They are given by {ways}.")


def _working(analysis: AnalysisCore) -> Iterator[Block]:
    parts = tables.fresh_parts(analysis)
    if not analysis.why_rpgt_fails:
        yield from changed_letters(Lettering(analysis.as_typed))
        listing = Circuits(analysis)
        if listed(listing, "base_paths") is not None:
            yield tables.base_paths_table(listing)
        yield tables.probabilities_table(analysis, parts)
        yield tables.sojourn_table(analysis, parts)
        yield tables.factors_table(analysis, parts)
    for name in analysis.definitions.names:
        yield Heading(capitalised(measure_title(name)), 2)
        yield from derivation(name, measure_label(name), analysis, parts)
    if terms := law_terms(
        analysis, [analysis.formula(name, "particular") for name in analysis.definitions.names]
    ):
        yield lead_in("For the declared laws:")
        yield from terms
    rows = [[name, analysis.value(i)] for i, name in enumerate(analysis.model.names)]
    if any(value is not None for _, value in rows):
        yield Table("Long-run state probabilities", ["State", "Probability"], rows)


def analysis_document(analysis: AnalysisCore, steps: bool = False, transients: bool = False) -> Document:
    blocks = [*_introduction(analysis), *(_working(analysis) if steps else _brief(analysis))]
    if transients:
        parts = tables.fresh_parts(analysis)
        blocks.append(Heading("Reliability and point availability", 2))
        blocks += [
            *curve_formulas(analysis, analysis.reliability, parts),
            *curve_formulas(analysis, analysis.point_availability, parts),
        ]
    check = analysis.cross_check
    if lacking := analysis.unset_measures:
        why = what_is_missing(analysis.model, lacking) or analysis.why_missing[lacking[0]]
        blocks.append(Paragraph(f"Some numbers are missing: {why}"))
    blocks.append(Paragraph(cross_check_sentence(check)))
    title = analysis.model.title or analysis.model.file
    return Document(title, Lettering(analysis.as_typed).blocks(blocks))


def circuit_tables(listing: Circuits) -> Iterator[Block]:
    if listing.via:
        yield Paragraph("States in round brackets are non-regenerative there: they may be passed on the way.")
    if listed(listing, "paths") is not None:
        yield tables.paths_table(listing)
    if listed(listing, "circuits") is not None:
        yield tables.circuits_table(listing)


def base_tables(listing: Circuits) -> Iterator[Block]:
    yield Paragraph(base_sentence(listing.base_state, listing.base_reason))
    if listed(listing, "base_paths"):
        yield tables.base_paths_table(listing)


def circuits_document(listing: Circuits) -> Document:
    return Document(
        model_of(listing).title or model_of(listing).file, [*circuit_tables(listing), *base_tables(listing)]
    )


def simulation_table(result: Simulation) -> Table:
    rows: list[list[Inline]] = []
    for name, estimate in result.measures.items():
        if estimate is None:
            rows.append([name, "no estimate", None, None])
        elif math.isnan(estimate.low):
            rows.append([name, estimate.value, "withheld", "withheld"])
        else:
            rows.append([name, *estimate])
    title = f"Simulated with seed {result.seed}, with {100 * result.confidence:g}% confidence intervals"
    return Table(title, ["Measure", "Estimate", "Low", "High"], rows, digits=6)


def simulation_document(result: Simulation) -> Document:
    return Document(result.title, [simulation_table(result)])
