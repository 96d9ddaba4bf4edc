"""Estimates from a failure log.

A request's `log` is {file, time_unit?, date_order?, start?, end?, sheet?, encoding?, confidence?, bayes?,
compare?}, all text as the page's controls give it.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import sympy as sp

from rpgt.controls import spelled_by
from rpgt.documents.document import Document
from rpgt.editor.choices import Asking, choice_for
from rpgt.editor.controls import DATE_ORDERS
from rpgt.editor.document import to_diagram
from rpgt.editor.jobs.content import Json, content_of
from rpgt.editor.jobs.opening import source_of
from rpgt.editor.jobs.scratch import scratch_file
from rpgt.errors import RpgtError
from rpgt.estimation.fit import Fit, fit
from rpgt.figures.probability_plots import probability_figure
from rpgt.formats.files import extension_of
from rpgt.formats.logs.reading import EXTENSIONS
from rpgt.reports.fits import fit_document

_TEXTS = ("time_unit", "date_order", "start", "end", "sheet", "encoding")
_SEED = 0
"""Fixed, so that the page, its tables and the report have the same limits."""
_DIGITS = 6
"""An estimate goes into the diagram as its table shows it."""
_LONGEST_STEM = 60
_TIME_UNIT = {
    "setting": "time_unit",
    "question": "In what unit of time is the diagram? The log's times will be turned into it.",
    "options": [
        {"value": f"{unit}s", "title": f"Rates are per {unit}", "sample": ""}
        for unit in ("hour", "day", "week", "month", "year", "minute", "second")
    ],
}
"""Asked rather than assumed: estimates per hour beside values per day would give wrong measures."""


def fit_options(log: Json) -> dict[str, Any]:
    """The keyword arguments of `fit`."""
    options: dict[str, Any] = {key: str(log[key]) for key in _TEXTS if log.get(key)}
    options |= {key: True for key in ("bayes", "compare") if log.get(key)}
    if log.get("confidence"):
        options["confidence"] = float(log["confidence"])
    return options | {"seed": _SEED}


@contextmanager
def log_file(log: Json) -> Iterator[Path]:
    """The log on disk. A report quotes its name, so that keeps its letters and digits."""
    source = source_of(log)
    name = source.file
    stem = re.sub(r"[^\w-]+", "-", Path(name).stem)[:_LONGEST_STEM]
    with scratch_file(f"{stem}.{extension_of(name, EXTENSIONS)}", name) as path:
        path.write_bytes(source.data)
        yield path


def fit_of(request: Json) -> Fit:
    with log_file(request["log"]) as path:
        return fit(to_diagram(request["document"]), path, **fit_options(request["log"]))


def data_document(found: Fit) -> Document:
    """The command's tables, and a probability plot for each clock whose laws were compared."""
    document = fit_document(found)
    if not found.comparison:
        return document
    plots = [
        probability_figure(
            clock, found.comparison.unit, ("The durations of ", sp.Symbol(clock.name), " on Weibull paper")
        )
        for clock in found.comparison.clocks
    ]
    return replace(document, blocks=[*document.blocks, *plots])


def estimate(request: Json) -> Json:
    """For {document, log}: {content, values, warnings}, or {choice} if the log cannot be read without one.

    `values` are the entries of the document's parameters that put the estimates into it.
    """
    asking = Asking()
    try:
        with spelled_by(asking):
            found = fit_of(request)
    except RpgtError as error:
        if choice := _choice(request["log"], asking, str(error)):
            return {"choice": choice}
        raise
    if lacks_time_unit(request["log"], asking):
        return {"choice": _TIME_UNIT}
    return {
        "content": content_of(data_document(found)),
        "values": _values(found, request["document"].get("parameters", {})),
        "warnings": list(found.warnings),
    }


def lacks_time_unit(log: Json, asking: Asking) -> bool:
    """Whether the reader of the log has had to guess the diagram's unit."""
    return "time_unit" in asking.wanted and not log.get("time_unit")


def _choice(log: Json, asking: Asking, message: str) -> Json | None:
    orders = [order for order in DATE_ORDERS if ("date_order", f'"{order}"') in asking.suggested]
    if len(orders) > 1:
        options = [
            {"value": order, "title": DATE_ORDERS[order].capitalize(), "sample": ""} for order in orders
        ]
        question = f"{message.rpartition(' Give ')[0]} Which comes first?"
        return {"setting": "date_order", "question": question, "options": options}
    return choice_for(source_of(log), asking.wanted, "the log")


def _values(found: Fit, typed: dict[str, str]) -> dict[str, str]:
    """What was typed is text, so a float is an estimate. Other new text ties one probability to another."""
    values = {}
    for name, value in found.diagram.parameters.items():
        if isinstance(value, float):
            values[name] = np.format_float_positional(value, _DIGITS, fractional=False, trim="-")
        elif str(value) != str(typed.get(name)):
            values[name] = str(value)
    return values
