"""The numerical part of a report: values, tables and plots, each with a sentence on what it shows."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import sympy as sp

from rpgt.algebra.syntax.names import canonical
from rpgt.analysis.core import AnalysisCore
from rpgt.controls import setting
from rpgt.diagram.symbols import parameter_symbols, read_values
from rpgt.documents.captions import axis_heading, capitalised, measure_heading, measure_title, sweep_title
from rpgt.documents.document import Block, Inline, Paragraph, Reference, Table, lead_in
from rpgt.errors import RpgtError, one_or_many
from rpgt.figures.plots import MOST_LINES, curve_count, small_plots
from rpgt.reports import tables, trends
from rpgt.reports.paper import MOST_STATES, Paper, Section
from rpgt.reports.sweeps import cut_off_table, sweep_table
from rpgt.reports.trends import listed, subject
from rpgt.studies import illustration
from rpgt.studies.axes import read_axis, read_each
from rpgt.studies.cut_offs import cut_offs_of
from rpgt.studies.sensitivity import Sensitivity, effects_on
from rpgt.studies.sweep import Series, Sweep

_MOST_PARAMETERS = 40
_MOST_EFFECTS = 6
"""The parameters in the table of elasticities."""
_MOST_PANELS = 3
_ELASTICITY_DIGITS = 4


class _Exhibits:
    """Tables and figures under labels of their own, each after the sentence that refers to it."""

    def __init__(self, stem: str, digits: int) -> None:
        self._stem, self.digits, self._count = stem, digits, 0

    def _label(self) -> str:
        self._count += 1
        return f"{self._stem}-{self._count}"

    def table(self, table: Table, finding: Inline, more: Inline = None) -> Iterator[Block]:
        label = self._label()
        if finding:
            yield lead_in((Reference(label), " shows that ", finding, ".", more))
        yield replace(table, label=label)

    def sweep(self, sweep: Sweep) -> Iterator[Block]:
        more = trends.widest_swing(sweep) if sweep.series[0].alone else None
        yield from self.table(sweep_table(sweep, digits=self.digits), trends.sweep_trends(sweep), more)

    def plots(self, sweeps: Sequence[Sweep]) -> Iterator[Block]:
        fit = [sweep for sweep in sweeps if curve_count(sweep) <= MOST_LINES]
        for first in range(0, len(fit), _MOST_PANELS):
            row = fit[first : first + _MOST_PANELS]
            measures = [sweep.series[0].measure for sweep in row]
            names = listed([measure_heading(measures[0]), *map(subject, measures[1:])])
            yield small_plots(row, (names, " against ", axis_heading(next(iter(row[0].varied)))))

    def cut_offs(self, sweep: Sweep, more: Inline = None) -> Iterator[Block]:
        table = cut_off_table(sweep, digits=self.digits)
        if len(sweep.series) == 1:  # the last column would hold only zeros
            table = replace(table, header=table.header[:-1], rows=[row[:-1] for row in table.rows])
        yield from self.table(table, trends.about_cut_offs(sweep), more)
        if len(sweep.series) == 2 and len(sweep.varied) == 1:  # two profits are often too close to tell apart
            first, second = sweep.series
            gap = Series("", f"{second.diagram} − {first.diagram}", second.values - first.values)
            zeros = tuple(cut_off._replace(value=0) for cut_off in sweep.cut_offs or ())
            caption = (sweep_title(sweep), ", and the difference between the models")
            yield small_plots([sweep, Sweep(sweep.varied, [gap], cut_offs=zeros)], caption)
        elif curve_count(sweep) <= MOST_LINES:
            point = "crossing" if len(sweep.series) > 1 else "cut-off point"
            found = [cut_off for cut_off in sweep.cut_offs or () if not math.isnan(cut_off.at)]
            marked = one_or_many(found, point, f"{point}s")
            yield small_plots([sweep], (sweep_title(sweep), f", with the {marked} marked"))

    def side_by_side(
        self, title: str, analyses: Mapping[str, AnalysisCore], names: Sequence[str]
    ) -> Iterator[Block]:
        """A row for each measure that has a number, and a column for each analysis."""
        rows = {name: [one.value(name) for one in analyses.values()] for name in names}
        rows = {name: row for name, row in rows.items() if any(value is not None for value in row)}
        cells = [[capitalised(measure_title(name)), *row] for name, row in rows.items()]
        if cells:
            table = Table(title, ["Measure", *map(capitalised, analyses)], cells, digits=self.digits)
            yield from self.table(table, trends.highest(rows, list(analyses)))


def sections(paper: Paper) -> Iterator[Section]:
    yield Section("results", "Numerical results", list(_numbers(paper)))


def _axes(vary: Mapping[str, object]) -> dict[str, np.ndarray]:
    axes = {canonical(str(name)): read_axis(str(name), given) for name, given in vary.items()}
    if len(axes) > 2:
        raise RpgtError(f"a table varies one or two parameters. Give {setting('vary')} at most twice.")
    return axes


def _numbers(paper: Paper) -> Iterator[Block]:
    analysis, axes = paper.analysis, _axes(paper.vary)
    exhibits = _Exhibits("results", paper.digits)
    columns = {"these values" if paper.cases else "value": analysis}
    columns |= {f"case “{name}”": case for name, case in paper.cases.items()}
    values = list(exhibits.side_by_side("Measures of system effectiveness", columns, paper.names))
    if (values or axes or paper.each) and (given := tables.parameter_values(analysis)):
        yield Paragraph(("Unless stated otherwise, the numbers are for ", given, "."))
    yield from values
    if axes or paper.each:
        yield from _as_asked(paper, axes, exhibits)
    measures = illustration.headline_measures(analysis)
    if measures and len(paper.model.values) <= _MOST_PARAMETERS and len(paper.model.states) <= MOST_STATES:
        effects = effects_on(analysis, measures)
        if not (axes or paper.each):
            yield from _as_usual(analysis, measures, effects, exhibits)
        yield from _elasticities(effects, exhibits)
    if "t" not in axes:
        yield from exhibits.plots(list(illustration.usual_curves(analysis)))


def _as_asked(paper: Paper, axes: Mapping[str, np.ndarray], exhibits: _Exhibits) -> Iterator[Block]:
    analysis, measures = paper.analysis, ["mtsf", "availability", *paper.model.measures]
    groups = []
    if axes:
        wanted = ["reliability", "point_availability"] if "t" in axes else measures
        _require_parameters(analysis, [name for name in axes if name != "t"])
        groups.append(illustration.sweeps_of(analysis, wanted, axes))
    if paper.each:
        names, axis = read_each(paper.each)
        _require_parameters(analysis, names)
        groups.append(illustration.each_alone(analysis, measures, names, axis))
    for sweeps in groups:
        for sweep in sweeps:
            yield from exhibits.sweep(sweep)
        yield from exhibits.plots(sweeps)
        for sweep in sweeps:
            [series, *_] = sweep.series
            changes_sign = ((series.values < 0).any(axis=0) & (series.values > 0).any(axis=0)).any()
            if changes_sign and not series.alone:
                found = tuple(cut_offs_of({"": analysis}, series.measure, axes))
                yield from exhibits.cut_offs(replace(sweep, cut_offs=found))


def _require_parameters(analysis: AnalysisCore, names: Sequence[str]) -> None:
    """A misspelt name would otherwise give a table in which nothing changes."""
    read_values(dict.fromkeys(names, 1), analysis.as_typed)


def _as_usual(
    analysis: AnalysisCore, measures: Sequence[str], effects: Sensitivity, exhibits: _Exhibits
) -> Iterator[Block]:
    rates = illustration.main_rates(analysis.model, effects)
    sweeps = illustration.usual_sweeps(analysis, measures, rates)
    for sweep in sweeps:
        yield from exhibits.sweep(sweep)
    yield from exhibits.plots(sweeps)
    for sweep in illustration.usual_columns(analysis, rates):
        yield from exhibits.sweep(sweep)
    # The first, middle and last values of the failure rate, which are known to be valid.
    curves = {name: axis[::2] for sweep in sweeps[:1] for name, axis in list(sweep.varied.items())[:1]}
    for measure in measures:
        if measure in analysis.model.measures and (price := illustration.revenue_of(analysis, measure)):
            with suppress(RpgtError):  # a study that nobody asked for must not stop the report
                others = {name: axis for name, axis in curves.items() if name != price}
                sweep = illustration.about_cut_offs({"": analysis}, measure, price, others)
                if any(cut_off.at > 0 for cut_off in sweep.cut_offs or ()):
                    more = _own_cut_off(analysis, measure, price) if others else None
                    yield from exhibits.cut_offs(sweep, more)


def _own_cut_off(analysis: AnalysisCore, measure: str, price: str) -> Inline:
    for cut_off in illustration.price_cut_offs({"": analysis}, measure, price, {}):
        if cut_off.at > 0:
            return " At the values given above it is ", sp.Symbol(price), " = ", cut_off.at, "."
    return None


def _elasticities(effects: Sensitivity, exhibits: _Exhibits) -> Iterator[Block]:
    """A column for each parameter, taking the measures' strongest in turn."""
    ranked = {
        measure: {e.parameter: e.elasticity for e in found if math.isfinite(e.elasticity) and e.elasticity}
        for measure, found in effects.measures.items()
    }
    ranked = {measure: found for measure, found in ranked.items() if found}
    if not ranked:
        return
    in_turn = [
        name for k in range(_MOST_EFFECTS) for found in ranked.values() for name in list(found)[k : k + 1]
    ]
    names = list(dict.fromkeys(in_turn))[: max(_MOST_EFFECTS, len(ranked))]
    rows = [[measure_heading(m), *(found.get(name, 0) for name in names)] for m, found in ranked.items()]
    responding: dict[tuple[Inline, ...], list[Inline]] = {}
    for measure, found in ranked.items():
        most = max(map(abs, found.values()))
        strongest = tuple(sp.Symbol(name) for name in names if math.isclose(abs(found.get(name, 0)), most))
        responding.setdefault(strongest, []).append(subject(measure))
    clauses = [
        (listed(measures), one_or_many(measures, " responds", " respond"), " most to ", listed(strongest))
        for strongest, measures in responding.items()
    ]
    title = "Elasticities: the percentage change in a measure for 1% more of a parameter"
    table = Table(title, ["Measure", *map(sp.Symbol, names)], rows, digits=_ELASTICITY_DIGITS)
    yield from exhibits.table(table, trends.as_sentences(clauses))


def comparison(papers: Sequence[Paper]) -> Iterator[Section]:
    """The measures that several diagrams share, side by side, and where their profits cross."""
    yield Section("comparison", "Comparison of the models", list(_compared(papers)))


def _compared(papers: Sequence[Paper]) -> Iterator[Block]:
    exhibits = _Exhibits("comparison", papers[0].digits)
    analyses = {f"Model {k}": paper.analysis for k, paper in enumerate(papers, 1)}
    titles = {label: one.model.title or one.model.file for label, one in analyses.items()}
    if all(titles.values()):
        yield Paragraph((listed(f"{label} is “{title}”" for label, title in titles.items()), "."))
    vary = {name: given for paper in papers for name, given in paper.vary.items()}
    shared = [name for name in papers[0].names if all(name in paper.names for paper in papers)]
    yield from exhibits.side_by_side("The models compared", analyses, shared)
    for measure in shared:
        is_theirs = all(measure in one.model.measures for one in analyses.values())
        if is_theirs and all(one.value(measure) is not None for one in analyses.values()):
            for sweep in _crossings(analyses, measure, _axes(vary)):
                if any(sweep.rows()):
                    yield from exhibits.cut_offs(sweep)
                else:
                    name, axis = next(iter(sweep.varied.items()))
                    span = (sp.Symbol(name), " from ", float(axis.min()), " to ", float(axis.max()))
                    yield Paragraph(("The curves of ", subject(measure), " do not cross for ", span, "."))


def _crossings(
    analyses: Mapping[str, AnalysisCore], measure: str, axes: Mapping[str, np.ndarray]
) -> Iterator[Sweep]:
    """Along the parameters that were asked for, or else along the revenue that the models share."""
    known = {str(symbol) for one in analyses.values() for symbol in parameter_symbols(one.as_typed)}
    if axes and axes.keys() <= known and np.ptp(next(iter(axes.values()))):
        found = tuple(cut_offs_of(analyses, measure, axes))
        yield replace(illustration.compared(analyses, measure, axes), cut_offs=found)
        return
    price, *others = {illustration.revenue_of(one, measure) for one in analyses.values()}
    if price and not others:
        yield illustration.about_cut_offs(analyses, measure, price, {})
