"""The numerical part of a report: values, tables and plots."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from rpgt.algebra.syntax.names import canonical
from rpgt.controls import setting
from rpgt.documents.captions import capitalised, measure_title
from rpgt.documents.document import Block, Paragraph, Table
from rpgt.errors import RpgtError
from rpgt.figures.plots import plot_figure
from rpgt.reports import tables
from rpgt.reports.paper import MOST_STATES, Paper, Section
from rpgt.reports.sweeps import sensitivity_table, sweep_table
from rpgt.studies import illustration
from rpgt.studies.sensitivity import Sensitivity, effects_on
from rpgt.studies.sweep import read_axis

_MOST_PARAMETERS = 40
_MOST_EFFECTS = 6
"""The parameters listed for each measure in the table of sensitivities."""


def sections(paper: Paper) -> Iterator[Section]:
    yield Section("results", "Numerical results", list(_numbers(paper)))


def comparison(papers: Sequence[Paper]) -> Iterator[Section]:
    """The measures that several diagrams share, side by side."""
    shared = [name for name in papers[0].names if all(name in paper.names for paper in papers)]
    header = ["Measure", *(paper.model.title or paper.model.file for paper in papers)]
    rows = [
        [capitalised(measure_title(name)), *(paper.analysis.value(name) for paper in papers)]
        for name in shared
    ]
    yield Section("comparison", "Comparison of the models", [Table("The models compared", header, rows)])


def _numbers(paper: Paper) -> Iterator[Block]:
    analysis = paper.analysis
    axes = {canonical(str(name)): read_axis(str(name), given) for name, given in paper.vary.items()}
    if len(axes) > 2:
        raise RpgtError(f"a table varies one or two parameters. Give {setting('vary')} at most twice.")
    rows = [[capitalised(measure_title(name)), analysis.value(name)] for name in analysis.definitions.names]
    rows = [row for row in rows if row[1] is not None]
    if not (rows or axes):
        return
    if given := tables.parameter_values(analysis):
        yield Paragraph(("The numbers are for ", given, "."))
    yield Table("Measures of system effectiveness", ["Measure", "Value"], rows)
    measures = illustration.headline_measures(analysis)
    effects = Sensitivity({})
    if measures and len(paper.model.values) <= _MOST_PARAMETERS and len(paper.model.states) <= MOST_STATES:
        effects = effects_on(analysis, measures)
    if any(effects.measures.values()):
        yield sensitivity_table(
            Sensitivity({name: ranked[:_MOST_EFFECTS] for name, ranked in effects.measures.items()})
        )
    if axes:
        wanted = (
            ("reliability", "point_availability")
            if "t" in axes
            else ("mtsf", "availability", *paper.model.measures)
        )
        sweeps = [illustration.sweep_of(analysis, name, axes) for name in wanted]
    else:
        sweeps = list(illustration.usual_sweeps(analysis, effects))
    for sweep in sweeps:
        yield sweep_table(sweep)
        yield plot_figure(sweep)
    if "t" not in axes:
        yield from map(plot_figure, illustration.usual_curves(analysis))
