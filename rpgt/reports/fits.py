"""What is said of a fit: its tables, and the text of the command."""

from __future__ import annotations

from collections.abc import Callable

import sympy as sp

from rpgt.analysis.measure_labels import measure_label
from rpgt.documents.document import Block, Document, Inline, Paragraph, Table
from rpgt.estimation.fit import Fit
from rpgt.estimation.intervals import Interval, kind_of_estimates, names_by_text
from rpgt.reports.law_comparisons import comparison_blocks
from rpgt.reports.trends import listed

_DIGITS = 6


def _cells(interval: Interval, missing: str) -> list[Inline]:
    return [missing if interval.value is None else interval.value, interval.low, interval.high]


def _estimate_cells(interval: Interval) -> list[Inline]:
    return _cells(interval, "not identified" if interval.low is None else "no mean")


def limits_title(result: Fit) -> str:
    return f"{100 * result.confidence:g}% {'credible' if result.bayes else 'confidence'} limits"


def _header(result: Fit, first: str) -> list[Inline]:
    return [first, "Posterior mean" if result.bayes else "Estimate", "Low", "High"]


def _estimate_rows(result: Fit) -> list[list[Inline]]:
    return [
        [sp.Symbol(name), *_estimate_cells(interval), result.events.get(name)]
        for name, interval in result.estimates.items()
    ]


def _measure_rows(result: Fit) -> list[list[Inline]]:
    rows: list[list[Inline]] = []
    for name, interval in result.measures.items():
        missing = "no mean" if result.bayes and interval.low is not None else "no number"
        rows.append([measure_label(name), *_cells(interval, missing)])
    return rows


def method_paragraph(result: Fit, title: Callable[[str], str]) -> Paragraph:
    """`Fit.method`, with the parameters as symbols and each measure under its `title`."""
    sentences: list[Inline] = [kind_of_estimates(result.confidence, result.bayes)]
    for method, names in names_by_text(result.methods).items():
        shown = [sp.Symbol(name) if name in result.estimates else title(name) for name in names]
        sentences.append((" The limits of ", listed(shown), f" {method}."))
    return Paragraph(tuple(sentences))


def fit_table(result: Fit) -> Table:
    """The parameters, and below them the measures."""
    rows = [*_estimate_rows(result), *([*row, None] for row in _measure_rows(result))]
    header = [*_header(result, "Quantity"), "Events"]
    return Table(f"Parameters and measures, with {limits_title(result)}", header, rows, digits=_DIGITS)


def fit_document(result: Fit) -> Document:
    blocks: list[Block] = [Paragraph(" ".join(result.log.notes))]
    header = [*_header(result, "Parameter"), "Events"]
    blocks.append(
        Table(f"Parameters, with {limits_title(result)}", header, _estimate_rows(result), digits=_DIGITS)
    )
    if any(interval != Interval(None) for interval in result.measures.values()):
        title = f"Measures, with {limits_title(result)}"
        blocks.append(Table(title, _header(result, "Measure"), _measure_rows(result), digits=_DIGITS))
    blocks.append(method_paragraph(result, measure_label))
    blocks.append(Paragraph(f"The log-likelihood is {result.loglik:.4f}. The seed is {result.seed}."))
    if result.comparison:
        blocks += comparison_blocks(result.comparison)
    return Document(result.title, blocks)
