"""`report`: the whole derivation, in a paper's order."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import sympy as sp

from rpgt.analysis.analysis import Analysis, analyse, core_of
from rpgt.analysis.circuits import Circuits, listed
from rpgt.analysis.core import AnalysisCore
from rpgt.diagram.graph import Diagram
from rpgt.documents.captions import capitalised, measure_title
from rpgt.documents.document import Block, Document, Equation, Heading, Paragraph
from rpgt.documents.named_parts import Parts
from rpgt.documents.output import save
from rpgt.documents.output_formats import DOCUMENTS, by_extension
from rpgt.figures.drawing import Drawing
from rpgt.formats.files import PathLike
from rpgt.reports import results, summary, tables
from rpgt.reports.derivation import curve_formulas, derivation, law_terms
from rpgt.reports.lettering import Lettering
from rpgt.reports.notation import BUILT_IN, notation_table
from rpgt.reports.paper import Paper

MAX_TERMS = 150
LIMIT = 2_000
_MOST_STATES = 60
_MOST_PARAMETERS = 40
_MOST_EFFECTS = 6
"""The parameters listed for each measure in the table of sensitivities."""


class _Report:
    def __init__(self, analysis: AnalysisCore, naming: str, vary: Mapping[str, object]) -> None:
        self.analysis = analysis
        self.model = analysis.model
        self.naming = naming
        self.paper = Paper(analysis, naming, vary=vary)
        self.parts: Parts = tables.fresh_parts(analysis)
        self.names = [name for name in analysis.definitions.names if name != "unavailability"]
        self.symbols = {
            name: self.parts.claim(BUILT_IN[name].symbol if name in BUILT_IN else "", name)
            for name in self.names
        }
        self.has_working = not analysis.why_rpgt_fails and len(self.model.states) <= _MOST_STATES

    def blocks(self) -> Iterator[Block]:
        analysis, model = self.analysis, self.model
        if model.source:
            yield Paragraph(f"Source of the model: {model.source}.")
        yield Heading("Notation")
        yield notation_table(analysis, self.symbols, self.has_working)
        yield from self.states()
        if self.has_working:
            yield from self.working()
        yield Heading("Measures of system effectiveness")
        for name in self.names:
            yield from self.measure(name)
        yield from self.curves()
        for section in results.sections(self.paper):
            if section.blocks:
                yield Heading(section.title)
                yield from section.blocks
        yield Heading("Cross-check")
        yield Paragraph(
            summary.cross_check_sentence(
                analysis.cross_check, subject="The same diagram was also solved as a Markov chain"
            )
        )
        yield from (Paragraph(warning) for warning in analysis.diagram_warnings)

    def states(self) -> Iterator[Block]:
        model = self.model
        yield Heading("States and transition diagram")
        yield Paragraph(
            f"The system has {len(model.states):,} states, and starts in state {model.names[model.initial]}."
        )
        if len(model.states) <= _MOST_STATES:
            yield tables.states_table(self.analysis)
            yield Drawing(self.analysis.as_typed).figure()
        else:
            yield Paragraph(f"With more than {_MOST_STATES} states, the figure and the working are left out.")

    def working(self) -> Iterator[Block]:
        analysis, listing = self.analysis, Circuits(self.analysis, self.naming)
        yield Heading("Paths and circuits")
        yield from summary.circuit_tables(listing)
        if None in (listed(listing, "paths"), listed(listing, "circuits")):
            yield Paragraph(
                f"Listings past the limit of {analysis.plan.limit:,} paths and circuits are left out."
            )
        yield Heading("Base state")
        yield from summary.base_tables(listing)
        yield Heading("Transition probabilities and mean sojourn times")
        yield tables.probabilities_table(analysis, self.parts)
        yield tables.sojourn_table(analysis, self.parts)
        yield Heading("Transition probability factors")
        yield Paragraph(
            "Each factor is a sum over the simple paths to its state. The weight of a path is the product "
            "of its transition probabilities, divided at each of its states by one minus the weights of "
            "the circuits there."
        )
        for line in (*analysis.working.loops, *analysis.working.factors):
            sides = [] if line.graphical is None else [self.parts.shorten(line.graphical)]
            sides += [line.value] if line.value is not None and not (sides and sides[0].is_Number) else []
            if sides:
                yield from self.parts.explained(Equation(line.symbol, sides))

    def measure(self, name: str) -> Iterator[Block]:
        symbol = self.symbols[name]
        yield Heading(BUILT_IN[name].title if name in BUILT_IN else capitalised(measure_title(name)), 2)
        if name in self.model.measures:
            meanings = {
                old: self.symbols[n]
                for old, n in self.analysis.definitions.symbols.items()
                if n in self.symbols
            }
            sides = [
                self.parts.shorten(self.model.measures[name].xreplace(meanings)),
                self.analysis.value(name),
            ]
            yield from self.parts.explained(Equation(symbol, [side for side in sides if side is not None]))
            return
        if name in BUILT_IN:
            yield Paragraph((symbol, " ", BUILT_IN[name].meaning))
        yield from derivation(name, symbol, self.analysis, self.parts, brief=True, graphical=self.has_working)

    def curves(self) -> Iterator[Block]:
        analysis = self.analysis
        formulas = [analysis.formula(name, "particular") for name in self.names]
        if self.has_working:
            formulas += [
                line.particular for line in (*analysis.working.transitions, *analysis.working.sojourns)
            ]
            if isinstance(analysis.reliability.transform, sp.Expr):
                yield Heading("Reliability", 2)
                yield from curve_formulas(analysis, analysis.reliability, self.parts)
                formulas.append(analysis.reliability.transform)
        if terms := law_terms(analysis, formulas):
            yield Heading("Terms of the declared laws", 2)
            yield from terms


def report(
    diagram: Diagram,
    path: PathLike,
    values: Mapping[Any, object] | None = None,
    *,
    vary: Mapping[str, object] | None = None,
    base: object = None,
    naming: str = "simple",
    limit: int = LIMIT,
    max_terms: int = MAX_TERMS,
) -> Analysis:
    """Write the whole derivation, in the order of a paper.

    Parameters
    ----------
    diagram : Diagram
        The system to report on.
    path : str or path
        Its extension picks the format: .docx, .pdf, .html, .tex, .md or .txt. LaTeX and Markdown keep
        their figures in files beside it.
    values : dict, optional
        Values of parameters, which override the diagram's.
    vary : dict, optional
        The one or two parameters of the tables and plots, each with its values. By default, those with
        the most effect.
    base : str, optional
        The base state. By default, the one that the rule picks.
    naming : {"simple", "primary"}
        What the circuits through a state itself are called.
    limit : int
        The most paths and circuits to list.
    max_terms : int
        A formula of more terms is given in p, mu and V only.

    Returns
    -------
    Analysis
        The analysis that was written.

    Examples
    --------
    >>> import pathlib, tempfile, rpgt
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "paper.txt")
    ...     analysis = rpgt.report(rpgt.example("cold-standby"), path)
    ...     "Paths and circuits" in path.read_text(encoding="utf-8")
    True
    """
    by_extension(path, DOCUMENTS)
    analysis = analyse(diagram, values, base=base, limit=limit, max_terms=max_terms)
    save(report_document(analysis, naming, vary or {}), path)
    return analysis


def report_document(result: Analysis, naming: str, vary: Mapping[str, object]) -> Document:
    analysis = core_of(result)
    title = analysis.model.title or "Analysis by the Regenerative Point Graphical Technique"
    blocks = Lettering(analysis.as_typed).blocks(_Report(analysis, naming, vary).blocks())
    return Document(title, blocks, numbered=True)
