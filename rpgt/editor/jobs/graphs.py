"""Graphs and tables of a measure, its cut-off points, and its sensitivities.

A request holds only what the user has chosen: `{document, kind?, measure?, along?, range?, second?, values?,
target?}`. The answer's `form` has all of these, with the gaps filled in.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import partial

from rpgt.analysis.core import AnalysisCore, start_analysis
from rpgt.analysis.curves import CURVES
from rpgt.analysis.words import one_of
from rpgt.diagram.graph import Diagram
from rpgt.documents.captions import axis_heading, measure_heading, sweep_title
from rpgt.documents.document import Block, Document, Figure, Paragraph, number
from rpgt.documents.writers.text import plain
from rpgt.editor.document import to_diagram
from rpgt.editor.jobs import ranges
from rpgt.editor.jobs.content import Json, content_of
from rpgt.editor.jobs.scratch import written
from rpgt.errors import RpgtError, shorten
from rpgt.figures.plots import MOST_LINES, curve_count, plot
from rpgt.reports.sweeps import sensitivity_table, sweep_table
from rpgt.studies import sweep as sweeps
from rpgt.studies.axes import read_axis
from rpgt.studies.sensitivity import sensitivity

_KINDS = ("values", "cut-offs", "sensitivity")
_CURVE_TITLES = {"reliability": "Reliability R(t)", "point_availability": "Point availability A(t)"}
_RANGE_KEYS = ("from", "to", "step")
_PLOT_WIDTH = 380
"""In points."""


@dataclass
class Study:
    document: Document
    sweep: sweeps.Sweep | None = None
    warnings: list[str] = field(default_factory=list)


def _measures(analysis: AnalysisCore, kind: str) -> dict[str, str]:
    titles = {name: plain(measure_heading(name)) for name in analysis.definitions.names}
    return titles | _CURVE_TITLES if kind == "values" else titles


def _usual_measure(analysis: AnalysisCore, kind: str) -> str:
    if kind == "cut-offs":
        return next(iter(analysis.model.measures), "mtsf")
    if kind == "values" and not ranges.parameters_of(analysis):
        return "reliability"
    return "mtsf"


def _range(analysis: AnalysisCore, kind: str, measure: str, along: str, typed: Json) -> Json:
    if all(typed.get(key) for key in _RANGE_KEYS):
        return {key: typed[key] for key in _RANGE_KEYS}
    if measure in CURVES:
        values = ranges.usual_times(analysis, measure)
    elif kind == "cut-offs":
        values = ranges.values_about_cut_off(analysis, measure, along)
    else:
        values = ranges.usual_values(analysis, along, ranges.POINTS)
    usual = zip(_RANGE_KEYS, (values[0], values[-1], values[1] - values[0]), strict=True)
    return {key: typed.get(key) or number(float(value)) for key, value in usual}


def _filled_in(analysis: AnalysisCore, request: Json) -> Json:
    """A choice that the diagram no longer has, such as a deleted parameter, gives way to the usual one."""
    kind = one_of(_KINDS, request.get("kind") or "values", "kind of study")
    measure = request.get("measure", "")
    if measure not in _measures(analysis, kind):
        measure = _usual_measure(analysis, kind)
    form: Json = {"kind": kind, "measure": measure}
    parameters = ranges.parameters_of(analysis)
    if kind == "sensitivity" or not (parameters or measure in CURVES):
        return form
    along, typed = request.get("along"), request.get("range") or {}
    if measure in CURVES:
        along = "t"
    elif along not in parameters:
        along, typed = ranges.usual_parameter(analysis, measure, kind == "cut-offs"), {}
    form |= {"along": along, "range": _range(analysis, kind, measure, along, typed)}
    second = request.get("second")
    if second in parameters and second != along:
        values = request.get("values") or ", ".join(
            map(number, ranges.usual_values(analysis, second, ranges.CURVES))
        )
        form |= {"second": second, "values": values}
    if kind == "cut-offs":
        form["target"] = request.get("target") or "0"
    return form


def _target(text: str) -> float:
    values = read_axis("the level", text.replace(",", "."))
    if len(values) != 1:
        raise RpgtError(f"the level '{shorten(text)}' is not one number. Write it as in 0.95.")
    return float(values[0])


def _plotted(result: sweeps.Sweep) -> Block:
    if curve_count(result) > MOST_LINES:
        return Paragraph(f"A graph holds at most {MOST_LINES} curves, so there is only the table.")
    return Figure(
        sweep_title(result), lambda kind: written("plot", kind, partial(plot, result))[1], _PLOT_WIDTH
    )


def _carried_out(diagram: Diagram, form: Json) -> Study:
    measure = form["measure"]
    if form["kind"] == "sensitivity":
        effects = sensitivity(diagram, measure)
        if not any(effects.measures.values()):
            raise RpgtError("This measure is not finite, or no parameter changes it. Choose another.")
        return Study(Document("", [sensitivity_table(effects)]))
    if "along" not in form:
        raise RpgtError("There is no parameter to vary. Label an arrow with a symbol, such as lambda.")
    vary = {form["along"]: ":".join(form["range"][key] for key in _RANGE_KEYS)}
    if "second" in form:
        vary[form["second"]] = form["values"]
    if form["kind"] == "values":
        result = sweeps.sweep(diagram, measure, vary)
    else:
        # The search runs to the end of the range, whether or not a step lands on it.
        vary[form["along"]] = f"{form['range']['from']}:{form['range']['to']}"
        result = sweeps.sweep(diagram, measure, vary, break_even=True, target=_target(form["target"]))
    warnings = list(result.warnings)
    if result.cut_offs is not None and all(math.isnan(cut_off.at) for cut_off in result.cut_offs):
        warnings.append(f"It does not cross {form['target']} in this range. Change the range or the level.")
    return Study(Document("", [_plotted(result), sweep_table(result)]), result, warnings)


def study_of(request: Json) -> Study:
    diagram = to_diagram(request["document"])
    return _carried_out(diagram, _filled_in(start_analysis(diagram, numeric=True), request))


def sweep(request: Json) -> Json:
    """The choices, the form, and the content; or a `refusal` in its place, so that the form can be mended."""
    diagram = to_diagram(request["document"])
    analysis = start_analysis(diagram, numeric=True)
    form = _filled_in(analysis, request)
    answer: Json = {
        "form": form,
        "measures": list(_measures(analysis, form["kind"]).items()),
        "parameters": [(name, plain(axis_heading(name))) for name in ranges.parameters_of(analysis)],
    }
    try:
        study = _carried_out(diagram, form)
        return answer | {"content": content_of(study.document), "warnings": study.warnings}
    except RpgtError as error:
        return answer | {"refusal": str(error)}
