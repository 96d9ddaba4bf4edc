"""The section of a report on its data: what was observed, the estimates and their limits."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import sympy as sp

from rpgt.documents.captions import measure_heading, measure_title
from rpgt.documents.document import Block, Inline, Items, Paragraph, Reference, Table, lead_in
from rpgt.errors import counted
from rpgt.estimation.fit import Fit
from rpgt.estimation.intervals import Interval
from rpgt.figures.probability_plots import probability_figure
from rpgt.formats.logs.records import Durations, History, Log
from rpgt.reports.fits import limits_title, method_paragraph
from rpgt.reports.law_comparisons import comparison_blocks
from rpgt.reports.paper import MOST_STATES, Paper, Section
from rpgt.reports.tables import parameter_values
from rpgt.reports.trends import listed

_ADVICE = re.compile(r" Give another (start|end) with .*")
"""The end of a note that is for the user, and not for the report's reader."""


def _duration_row(name: str, durations: Durations) -> list[Inline]:
    low, high = durations
    seen, cut_short = np.count_nonzero(low == high), np.count_nonzero(np.isinf(high))
    counts = (seen, cut_short, len(low) - seen - cut_short)
    return [sp.Symbol(name), *map(str, counts), float(low.sum())]


def _stays(history: History, names: tuple[str, ...]) -> Iterator[list[Inline]]:
    lengths = np.diff(history.times, append=history.end)
    for name in names:
        here = history.states == name
        yield [name, str(np.count_nonzero(here)), float(lengths[here].sum())]


def _summary(log: Log, names: tuple[str, ...], digits: int) -> Iterator[Block]:
    time = f"Time observed ({log.unit})" if log.unit else "Time observed"
    if log.durations:
        header = ["Name", "Complete", "Right-censored", "In an interval", time]
        rows = [_duration_row(name, durations) for name, durations in log.durations.items()]
        yield Table("The durations in the data", header, rows, digits=digits)
    if log.counts:
        rows = [[sp.Symbol(name), str(events), exposure] for name, (events, exposure) in log.counts.items()]
        yield Table("The counts in the data", ["Name", "Events", "Exposure"], rows, digits=digits)
    if log.history is not None:
        yield Paragraph(f"The data hold {counted(len(log.history.times) - 1, 'change')} of state.")
        if len(names) <= MOST_STATES:
            rows = list(_stays(log.history, names))
            yield Table("The stays in the data", ["State", "Stays", time], rows, digits=digits)


def _cells(interval: Interval) -> list[Inline]:
    return ["none" if number is None else number for number in interval]


def _estimates(fit: Fit, digits: int) -> Iterator[Block]:
    limits = limits_title(fit)
    header = ["Posterior mean" if fit.bayes else "Estimate", "Lower limit", "Upper limit"]
    yield lead_in(
        (Reference("data-estimates"), " gives the estimates, which all numbers in this report use.")
    )
    rows = [
        [sp.Symbol(name), *_cells(interval), str(fit.events.get(name, ""))]
        for name, interval in fit.estimates.items()
    ]
    title = f"Estimates of the parameters, with {limits}"
    yield Table(title, ["Parameter", *header, "Events"], rows, digits=digits, label="data-estimates")
    if fit.kept:
        yield Paragraph(("No estimate is made of ", listed(map(sp.Symbol, fit.kept)), "."))
    if fit.measures:
        rows = [[measure_heading(name), *_cells(interval)] for name, interval in fit.measures.items()]
        yield Table(f"Estimates of the measures, with {limits}", ["Measure", *header], rows, digits=digits)
    yield method_paragraph(fit, measure_title)
    yield Paragraph(f"The log-likelihood is {fit.loglik:.2f}. Any random draws have the seed {fit.seed}.")


def _laws(fit: Fit, digits: int) -> Iterator[Block]:
    if fit.comparison is None:
        return
    for clock in fit.comparison.clocks:
        yield from comparison_blocks(replace(fit.comparison, clocks=[clock]), digits)
        caption = ("The durations of ", sp.Symbol(clock.name), " and the fitted laws, on Weibull paper")
        yield probability_figure(clock, fit.comparison.unit, caption)
    if fit.comparison.clocks:
        yield Paragraph("The rest of this report keeps the laws that the diagram declares.")


def section(paper: Paper, fit: Fit) -> Section:
    notes = " ".join(_ADVICE.sub("", note) for note in fit.log.notes)
    blocks: list[Block] = [Paragraph(notes)]
    blocks += _summary(fit.log, paper.analysis.as_typed.names, paper.digits)
    blocks += _estimates(fit, paper.digits)
    if given := parameter_values(paper.analysis):  # before the working, whose numbers a referee must repeat
        blocks.append(Paragraph(("Unless stated otherwise, the numbers are for ", given, ".")))
    blocks += _laws(fit, paper.digits)
    if fit.warnings:
        blocks += [lead_in("Cautions about the estimates:"), Items(fit.warnings)]
    return Section("data", "Data and estimates", blocks)
