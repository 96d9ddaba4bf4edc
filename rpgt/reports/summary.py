"""What `rpgt analyse` and `rpgt circuits` say: a screenful by default, the whole working on request."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import sympy as sp

from rpgt.algebra.numbers.program import Steps
from rpgt.algebra.syntax.terms import TIME, density, laplace
from rpgt.analysis.circuits import Circuits
from rpgt.analysis.core import AnalysisCore
from rpgt.analysis.cross_check import CrossCheck
from rpgt.analysis.curves import Curve
from rpgt.documents.captions import capitalised, measure_title
from rpgt.documents.document import Block, Document, Equation, Heading, Inline, Paragraph, Table
from rpgt.documents.named_parts import Parts, width
from rpgt.regenerative.kernel.transforms import terms_spelled_out
from rpgt.reports import tables

if TYPE_CHECKING:
    from rpgt.studies.simulate import Simulation

_SCREEN_FORMULA = 420
_SCREEN_STATES = 8


def verdict(check: CrossCheck, subject: str = "") -> str:
    if check.agrees is None:
        return f"Cross-check: {check.method}."
    if not check.agrees:
        differences = " ".join(check.differences[:5])
        return f"Cross-check: FAILED ({check.method}). Do not use these results: {differences}"
    if subject:
        return f"{subject}, and the two solutions agree ({check.method})."
    return f"Cross-check: the Markov solution agrees ({check.method})."


def base_sentence(state: str | None, reason: str | None) -> str:
    return f"The base state is {state}: {reason}."


def _introduction(analysis: AnalysisCore) -> Iterator[Block]:
    model = analysis.model
    size = f"{len(model.states):,} states, {len({move[:2] for move in model.moves}):,} transitions. "
    yield Paragraph(
        size + (base_sentence(analysis.base_state, analysis.base_reason) if analysis.base_state else "")
    )
    if 0 < len(model.values) + len(model.definitions) + len(model.laws) <= 40:
        yield Paragraph(("With ", tables.parameter_values(analysis), ":"))


def law_terms(analysis: AnalysisCore, formulas: list[Inline]) -> list[Equation]:
    """What the transforms and means left in particular formulas stand for."""
    found: dict[sp.Expr, sp.Expr] = {}
    for formula in formulas:
        if isinstance(formula, sp.Expr):
            found |= terms_spelled_out(formula, analysis.model)
    return [Equation(term, [meaning]) for term, meaning in found.items() if not meaning.has(sp.Piecewise)]


def _brief(analysis: AnalysisCore) -> Iterator[Block]:
    parts, left_out, model = tables.fresh_parts(analysis), False, analysis.model
    names = analysis.definitions.names
    pad = max(map(len, names))
    for name in names:
        formula = model.measures[name] if name in model.measures else analysis.formula(name)
        sides: list[Inline] = [analysis.value(name)] if analysis.value(name) is not None else []
        if name == "unavailability" and name not in model.measures:
            formula = None if sides else 1 - sp.Symbol("availability")
        if isinstance(formula, sp.Expr) and not (formula.is_Number and sides):
            fits = (
                len(formula.args) < 99
                and all(len(arg.args) < 99 for arg in formula.args)
                and width(formula) < _SCREEN_FORMULA
            )
            left_out |= not fits
            sides += [parts.shorten(formula, 34)] if fits else []
        label = ("MTSF" if name == "mtsf" else name).ljust(pad)
        yield Equation(label, sides) if sides else Paragraph(f"{name}: see --steps.")
    if where := parts.definitions():
        yield Paragraph("where")
        yield from where
    if len(model.states) <= _SCREEN_STATES and None not in (
        chances := [analysis.value(i) for i in range(len(model.states))]
    ):
        yield Table("", ["State", *model.names], [["Probability", *chances]], digits=6)
    if left_out:
        yield Paragraph("Formulas too long for a screen are left out; --steps and --format json give them.")


def derivation(
    name: str,
    label: Inline,
    analysis: AnalysisCore,
    parts: Parts,
    brief: bool = False,
    graphical: bool = True,
) -> Iterator[Block]:
    """One measure from its form in p, mu and V down to its number. `brief` leaves out named steps."""
    general, particular = (analysis.formula(name, form) for form in ("general", "particular"))
    first = analysis.named_formula(name, "graphical") if graphical and not analysis.why_rpgt_fails else None
    general = general if isinstance(general, sp.Expr) and general != particular else None
    last = "In the particular case of the declared laws:" if analysis.model.laws else "In the parameters:"
    for lead, formula in (("", first), ("In the rates and the transforms:", general), (last, particular)):
        if isinstance(formula, sp.Expr):
            yield from [Paragraph(lead)] * bool(lead)
            yield from parts.explained(Equation(label, [parts.shorten(formula)]))
    if isinstance(particular, Steps) and brief and first is not None:
        yield Paragraph("The particular case follows by substitution; expanded, it is too long to print.")
    if isinstance(particular, Steps) and not brief:
        yield Paragraph("The expanded formula is too large, so here it is as a sequence of named steps:")
        yield from (Equation(symbol, [expr]) for symbol, expr in particular)
    if (value := analysis.value(name)) is not None:
        yield Paragraph("At the given values:")
        yield Equation(label, [value])


def _working(analysis: AnalysisCore) -> Iterator[Block]:
    parts = tables.fresh_parts(analysis)
    if not analysis.why_rpgt_fails:
        listing = Circuits(analysis)
        if listing._listed("base_paths") is not None:
            yield tables.base_paths_table(listing)
        yield tables.probabilities_table(analysis, parts)
        yield tables.sojourn_table(analysis, parts)
        yield tables.factors_table(analysis, parts)
    for name in analysis.definitions.names:
        yield Heading(capitalised(measure_title(name)), 2)
        yield from derivation(name, "MTSF" if name == "mtsf" else name, analysis, parts)
    if terms := law_terms(
        analysis, [analysis.formula(name, "particular") for name in analysis.definitions.names]
    ):
        yield Paragraph("For the declared laws:")
        yield from terms
    rows = [[name, analysis.value(i)] for i, name in enumerate(analysis.model.names)]
    if any(value is not None for _, value in rows):
        yield Table("Long-run state probabilities", ["State", "Probability"], rows)


def curve_formulas(curve: Curve, parts: Parts) -> Iterator[Block]:
    """The transform of R(t) or A(t) and its inverse, where they are small enough to read."""
    letter = sp.Symbol("R" if curve.name == "reliability" else "A")
    if not isinstance(curve.transform, sp.Expr):
        yield Paragraph(("The transform of ", density(letter, TIME), " has no formula of a readable size."))
        return
    yield from parts.explained(Equation(laplace(letter, curve.s), [parts.shorten(curve.transform)]))
    if curve._inverse:
        formula, roots = curve._inverse
        yield from parts.explained(Equation(density(letter, TIME), [parts.shorten(formula)]), roots)


def analysis_document(analysis: AnalysisCore, steps: bool = False, transients: bool = False) -> Document:
    blocks = [*_introduction(analysis), *(_working(analysis) if steps else _brief(analysis))]
    if transients:
        parts = tables.fresh_parts(analysis)
        blocks.append(Heading("Reliability and point availability", 2))
        blocks += [
            *curve_formulas(analysis.reliability, parts),
            *curve_formulas(analysis.point_availability, parts),
        ]
    check = analysis.cross_check
    if lacking := [
        analysis.why_missing[name] for name in analysis.definitions.names if name in analysis.unset
    ]:
        blocks.append(Paragraph(f"Some numbers are missing: {lacking[0]}"))
    return Document(analysis.model.title or analysis.model.file, [*blocks, Paragraph(verdict(check))])


def circuit_tables(listing: Circuits) -> Iterator[Block]:
    if listing.via:
        yield Paragraph(
            "States in round brackets are non-regenerative there: they may be passed while a clock runs on."
        )
    if listing._listed("paths") is not None:
        yield tables.paths_table(listing)
    if listing._listed("circuits") is not None:
        yield tables.circuits_table(listing)


def base_tables(listing: Circuits) -> Iterator[Block]:
    yield Paragraph(base_sentence(listing.base_state, listing.base_reason))
    if listing._listed("base_paths"):
        yield tables.base_paths_table(listing)


def circuits_document(listing: Circuits) -> Document:
    return Document(
        listing._model.title or listing._model.file, [*circuit_tables(listing), *base_tables(listing)]
    )


def simulation_table(result: Simulation) -> Table:
    rows = [[name, *(estimate or ["no estimate", None, None])] for name, estimate in result.measures.items()]
    title = f"Simulated with seed {result.seed}; {100 * result.confidence:g}% confidence intervals"
    return Table(title, ["Measure", "Estimate", "Low", "High"], rows, digits=6)


def simulation_document(result: Simulation) -> Document:
    return Document(result.title, [simulation_table(result)])
