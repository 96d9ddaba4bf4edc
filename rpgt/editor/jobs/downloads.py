"""Files to download, and tables to paste."""

from __future__ import annotations

import re
from base64 import b64encode
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from rpgt.analysis.analysis import analyse
from rpgt.analysis.words import one_of
from rpgt.controls import spelled_by
from rpgt.documents import output_formats
from rpgt.documents.document import Document, Table
from rpgt.editor.choices import Asking
from rpgt.editor.document import to_diagram
from rpgt.editor.jobs.checking import verification_of
from rpgt.editor.jobs.content import Json, tables_of
from rpgt.editor.jobs.data import data_document, fit_of, fit_options, lacks_time_unit, log_file
from rpgt.editor.jobs.graphs import study_of
from rpgt.editor.jobs.scratch import written
from rpgt.editor.jobs.working import worked
from rpgt.errors import RpgtError
from rpgt.figures.drawing import draw
from rpgt.figures.plots import plot
from rpgt.figures.probability_plots import save_probability_plot
from rpgt.reports.display import table
from rpgt.reports.report import report
from rpgt.reports.review_document import review_document
from rpgt.reports.verdicts import review

_TITLE_WORDS = 4
"""So many words of the diagram's title begin the name of a file."""
_WORD = re.compile(r"\w{1,30}")
_MOST_TERMS_IN_A_TABLE = 2_000
_SHOWN_BY: dict[str, Callable[[Json], Document]] = {
    "working": lambda request: worked(request)[1],
    "sweep": lambda request: study_of(request).document,
    "estimate": lambda request: data_document(fit_of(request)),
    "verify": lambda request: review_document(verification_of(request)),
}
"""The document that each job puts on the page."""


def _table(request: Json) -> tuple[Table, list[str]]:
    """The standard table named `table`, or the one at `position` in what the job `shown_by` shows."""
    if "shown_by" not in request:
        diagram = to_diagram(request["document"])
        analysis = analyse(diagram, base=request.get("base"), max_terms=_MOST_TERMS_IN_A_TABLE)
        return table(analysis, request.get("table", "measures")), analysis.warnings
    tables = tables_of(_SHOWN_BY[one_of(tuple(_SHOWN_BY), request["shown_by"], "tab")](request))
    if request.get("position") not in range(len(tables)):
        raise RpgtError("That table is no longer there. Wait for the page to catch up, and try again.")
    return tables[request["position"]], []


def _write_table(request: Json, path: Path) -> list[str]:
    found, warnings = _table(request)
    found.save(path)
    return warnings


def _write_figure(request: Json, path: Path) -> list[str]:
    draw(to_diagram(request["document"]), path)
    return []


def _write_probability_plot(request: Json, path: Path) -> list[str]:
    comparison = fit_of(request).comparison
    if comparison is None:
        raise RpgtError("There is no graph until 'Compare laws' is ticked.")
    save_probability_plot(comparison.clocks, comparison.unit, path)
    return []


def _write_plot(request: Json, path: Path) -> list[str]:
    if request.get("shown_by") == "estimate":
        return _write_probability_plot(request, path)
    result = study_of(request).sweep
    if result is None:
        raise RpgtError("Sensitivities have a table and no graph. Download the table.")
    plot(result, path)
    return []


def _write_review(request: Json, path: Path) -> list[str]:
    review(verification_of(request), path)
    return []


def _write_report(request: Json, path: Path) -> list[str]:
    diagram = to_diagram(request["document"])
    write = partial(report, diagram, path, base=request.get("base"), style=request.get("style", "rpgt"))
    if not request.get("log"):
        return write().warnings
    log, asking = request["log"], Asking()
    with log_file(log) as data, spelled_by(asking):
        warnings = write(data=data, fit_options=fit_options(log)).warnings
    if lacks_time_unit(log, asking):
        raise RpgtError("The log needs the diagram's unit of time. Choose it in the Data tab.")
    return warnings


class _Product(NamedTuple):
    formats: Sequence[output_formats.OutputFormat]
    write: Callable[[Json, Path], list[str]]
    """Returns the warnings that the page has not shown already."""


_PRODUCTS = {
    "figure": _Product(output_formats.PICTURES, _write_figure),
    "table": _Product(output_formats.TABLES, _write_table),
    "plot": _Product(output_formats.PLOTS, _write_plot),
    "review": _Product(output_formats.DOCUMENTS, _write_review),
    "report": _Product(output_formats.DOCUMENTS, _write_report),
}


def download(request: Json) -> Json:
    """For `{document, what, format, ...}`: `{name, base64, warnings}`.

    The rest of the request is that of the job which shows the thing. `name` is only offered to the browser.
    """
    what = one_of(tuple(_PRODUCTS), request.get("what", ""), "download")
    product = _PRODUCTS[what]
    format = output_formats.by_word(request.get("format", ""), product.formats)
    warnings: list[str] = []
    extension, data = written(
        what, format.extensions[0], lambda path: warnings.extend(product.write(request, path))
    )
    title = _WORD.findall(str(request["document"].get("title") or "").lower())
    words = [*title[:_TITLE_WORDS], *_WORD.findall(request.get("table", "")), what]
    return {
        "name": f"{'-'.join(words)}.{extension}",
        "base64": b64encode(data).decode(),
        "warnings": warnings,
    }


def copy(request: Json) -> Json:
    """A table, asked for as in `download`, as `{text}` to paste: LaTeX, unless `format` says otherwise."""
    found, warnings = _table(request)
    return {"text": found.text(request.get("format", "latex")), "warnings": warnings}
