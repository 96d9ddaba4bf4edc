"""What is said of a fit: its tables, and the text of the command."""

from __future__ import annotations

import sympy as sp

from rpgt.documents.document import Block, Document, Inline, Paragraph, Table
from rpgt.estimation.fit import Fit
from rpgt.estimation.intervals import Interval
from rpgt.reports.law_comparisons import comparison_blocks

_DIGITS = 6


def _cells(interval: Interval, missing: str) -> list[Inline]:
    return [missing if interval.value is None else interval.value, interval.low, interval.high]


def _estimate_cells(interval: Interval) -> list[Inline]:
    return _cells(interval, "not identified" if interval.low is None else "no mean")


def _limits(result: Fit) -> str:
    return f"{100 * result.confidence:g}% {'credible' if result.bayes else 'confidence'} limits"


def _header(result: Fit, first: str) -> list[Inline]:
    return [first, "Posterior mean" if result.bayes else "Estimate", "Low", "High"]


def _estimate_rows(result: Fit) -> list[list[Inline]]:
    return [
        [sp.Symbol(name), *_estimate_cells(interval), result.events.get(name)]
        for name, interval in result.estimates.items()
    ]


def _measure_rows(result: Fit) -> list[list[Inline]]:
    return [[name, *_cells(interval, "no number")] for name, interval in result.measures.items()]


def fit_table(result: Fit) -> Table:
    """The parameters, and below them the measures."""
    rows = [*_estimate_rows(result), *([*row, None] for row in _measure_rows(result))]
    header = [*_header(result, "Quantity"), "Events"]
    return Table(f"Parameters and measures, with {_limits(result)}", header, rows, digits=_DIGITS)


def fit_document(result: Fit) -> Document:
    blocks: list[Block] = [Paragraph(note) for note in result.log.notes]
    header = [*_header(result, "Parameter"), "Events"]
    blocks.append(
        Table(f"Parameters, with {_limits(result)}", header, _estimate_rows(result), digits=_DIGITS)
    )
    if result.measures:
        title = f"Measures, with {_limits(result)}"
        blocks.append(Table(title, _header(result, "Measure"), _measure_rows(result), digits=_DIGITS))
    blocks.append(Paragraph(result.method))
    blocks.append(Paragraph(f"The log-likelihood is {result.loglik:.4f}. The seed is {result.seed}."))
    if result.comparison:
        blocks += comparison_blocks(result.comparison)
    return Document(result.title, blocks)
