"""The jobs behind the live results. A mistake or an unfinished diagram is an answer like any other."""

from __future__ import annotations

import sympy as sp

from rpgt.algebra.syntax.printing import to_unicode
from rpgt.analysis.core import AnalysisCore
from rpgt.analysis.evaluation import Target
from rpgt.diagram.model import Model
from rpgt.documents.document import number
from rpgt.editor.live.law_menu import law_menu
from rpgt.editor.live.reading import Json, parameters_in_use, placed, read, symbol_rows
from rpgt.editor.live.typeset import title_of, typeset_measures
from rpgt.errors import RpgtError, in_words, one_or_many
from rpgt.garbage_collection import collector_paused

_DIGITS = 6


@collector_paused()
def numbers(request: Json) -> Json:
    """`results` is None until the diagram is finished and right, and `symbols` while it cannot be read."""
    document = request["document"]
    reading = read(document)
    answer: Json = {
        "next": reading.next_steps,
        "problems": reading.problems,
        "symbols": None,
        "results": None,
    }
    if reading.model:
        answer["symbols"] = symbol_rows(document, reading.model)
    elif not reading.problems:
        answer["symbols"] = {"parameters": [], "clocks": []}
    if model := reading.finished_model:
        try:
            analysis = AnalysisCore(model, {}, numeric=True, method="reduction", limit=0)
            answer["results"] = _results(analysis)
            if analysis.unset:
                answer["next"] = _wanted_values(model)
        except RpgtError as error:
            answer["problems"] = placed(error, document)
    return answer


@collector_paused()
def formulas(request: Json) -> Json:
    """In the clocks' transforms, which is the short form, unless `with_laws` asks for the laws."""
    model = read(request["document"]).finished_model
    if model is None:
        return {"formulas": [], "verdict": None, "warnings": [], "in_transforms": False, "has_laws": False}
    analysis = AnalysisCore(model, {}, method="reduction", limit=0)
    if analysis.model.laws_in_use and not (request.get("with_laws") or analysis.why_rpgt_fails):
        general = AnalysisCore(model, {}, general=True, method="reduction", limit=0)
        if general.formula("availability") is not None:
            analysis = general
    return {
        "formulas": typeset_measures(analysis),
        "verdict": _verdict(analysis),
        "warnings": [note for note in analysis.warnings if note not in analysis.diagram_warnings],
        "in_transforms": analysis.general,
        "has_laws": not all(law.is_general for law in model.laws.values()),
    }


def laws(request: Json) -> Json:
    """The menu of laws."""
    return {"laws": law_menu()}


def _results(analysis: AnalysisCore) -> Json:
    model = analysis.model
    measures = [
        {"name": name, "title": title_of(name), **_number(analysis, name)}
        for name in analysis.definitions.names
    ]
    chances = [{"name": name, "title": name, **_number(analysis, k)} for k, name in enumerate(model.names)]
    regenerative = None
    if not analysis.why_rpgt_fails:
        regenerative = [model.names[state] for state in analysis.plan.layout.graph]
    return {
        "measures": measures,
        "probabilities": chances,
        "verdict": _verdict(analysis),
        "initial": model.names[model.initial],
        "failed": [model.names[state] for state in sorted(model.failed)],
        "has_busy": any(state.busy for state in model.states),
        "regenerative": regenerative,
        "warnings": analysis.warnings,
    }


def _number(analysis: AnalysisCore, target: Target) -> Json:
    """As text, since JSON has no infinity."""
    value = analysis.value(target)
    return {"text": None if value is None else number(value, _DIGITS).replace("-", "−")}


def _verdict(analysis: AnalysisCore) -> Json:
    """On what has been computed so far, and on nothing else."""
    if analysis.why_rpgt_fails:
        return {"agrees": None, "detail": "RPGT does not apply, so the answer is the Markov chain's alone."}
    check = analysis.checker.verdict()
    return {"agrees": check.agrees, "detail": " ".join([f"{check.method}.", *check.differences])}


def _wanted_values(model: Model) -> list[str]:
    given = {*model.values, *model.definitions}
    unset = [symbol for symbol in map(sp.Symbol, parameters_in_use(model)) if symbol not in given]
    lawless = [f"{to_unicode(sp.Symbol(clock))}(t)" for clock, law in model.laws.items() if law.is_general]
    steps = []
    if unset:
        steps.append(
            f"For numbers, type {one_or_many(unset, 'a value', 'values')} "
            f"for {in_words(map(to_unicode, unset))} under Parameters."
        )
    if lawless:
        steps.append(
            f"For numbers, choose {one_or_many(lawless, 'a law', 'laws')} "
            f"for {in_words(lawless)} under Clocks, and fill in the boxes."
        )
    return steps
