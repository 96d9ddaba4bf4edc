"""Results as the JSON that the commands print."""

from __future__ import annotations

import math
from collections import Counter
from typing import TYPE_CHECKING, Any

from sympy import Expr

from rpgt.algebra.numbers.program import Steps
from rpgt.algebra.syntax.printing import in_grammar, to_ascii
from rpgt.analysis.circuits import Circuits, listed
from rpgt.analysis.core import AnalysisCore
from rpgt.analysis.evaluation import Target
from rpgt.analysis.working import Line

if TYPE_CHECKING:
    from rpgt.estimation.fit import Fit
    from rpgt.estimation.intervals import Interval
    from rpgt.studies.sensitivity import Sensitivity
    from rpgt.studies.simulate import Simulation
    from rpgt.studies.sweep import Sweep
    from rpgt.verification.judgement import Judgement
    from rpgt.verification.verify import Verification

Record = dict[str, Any]


def json_number(value: float | None) -> float | str | None:
    if value is None or math.isnan(value):
        return None
    if math.isinf(value):
        return "inf" if value > 0 else "-inf"
    return float(value)


def json_formula(formula: object) -> str | None:
    return to_ascii(formula) if isinstance(formula, Expr) and in_grammar(formula) else None


def _result(analysis: AnalysisCore, target: Target, steps: bool) -> Record:
    formula = analysis.formula(target)
    record: Record = {"formula": json_formula(formula), "value": json_number(analysis.value(target))}
    if steps and isinstance(target, str):
        if isinstance(formula, Steps):
            record["steps"] = [[str(symbol), to_ascii(expr)] for symbol, expr in formula]
        if not analysis.why_rpgt_fails:
            record["graphical"] = json_formula(analysis.named_formula(target, "graphical"))
        record |= {form: json_formula(analysis.formula(target, form)) for form in ("general", "particular")}
    return record


def _line(line: Line) -> Record:
    forms = {form: json_formula(getattr(line, form)) for form in ("graphical", "general", "particular")}
    return forms | {"value": json_number(line.value), "via": list(line.symbol.via)}


def analysis_record(analysis: AnalysisCore, steps: bool = False, transients: bool = False) -> Record:
    model = analysis.model
    record: Record = {
        "initial": model.names[model.initial],
        "failed": [model.names[state] for state in sorted(model.failed)],
        "base_state": analysis.base_state,
        "base_reason": analysis.base_reason,
        "measures": {name: _result(analysis, name, steps) for name in analysis.definitions.names},
        "probabilities": {name: _result(analysis, i, steps) for i, name in enumerate(analysis.model.names)},
    }
    if steps and not analysis.why_rpgt_fails:
        working = analysis.working
        lines = (*working.transitions, *working.sojourns, *working.loops, *working.factors)
        record["working"] = {line.symbol.name: _line(line) for line in lines}
    if transients:
        record["transients"] = {
            curve.name: {
                "variable": str(curve.s),
                "transform": json_formula(curve.transform),
                "formula": json_formula(curve.formula),
            }
            for curve in (analysis.reliability, analysis.point_availability)
        }
    check = analysis.cross_check
    record["cross_check"] = {"agrees": check.agrees, "method": check.method, "differences": check.differences}
    return record | {"warnings": analysis.warnings}


def circuits_record(listing: Circuits) -> Record:
    via: dict[str, Record] = {}
    for (i, j), states in listing.via.items():
        via.setdefault(i, {})[j] = states
    return {
        "base_state": listing.base_state,
        "base_reason": listing.base_reason,
        "paths": listed(listing, "paths"),
        "circuits": listed(listing, "circuits"),
        "non_regenerative": listing.non_regenerative_states,
        "via": via,
        "warnings": listing.warnings,
    }


def simulation_record(result: Simulation) -> Record:
    measures = {
        name: dict(zip(("value", "low", "high"), map(json_number, estimate or [None] * 3), strict=True))
        for name, estimate in result.measures.items()
    }
    return {
        "measures": measures,
        "seed": result.seed,
        "confidence": result.confidence,
        "warnings": result.warnings,
    }


def _cells(row: Record) -> Record:
    return {key: cell if isinstance(cell, str | list) else json_number(cell) for key, cell in row.items()}


def sweep_record(result: Sweep) -> Record:
    return {"rows": [_cells(row) for row in result.rows()], "warnings": result.warnings}


def sensitivity_record(result: Sensitivity) -> Record:
    return {
        "sensitivity": {
            name: [_cells(e._asdict()) for e in effects] for name, effects in result.measures.items()
        }
    }


def _judgement(claim: Judgement) -> Record:
    keys = ("measure", "label", "verdict", "correct", "diagnosis", "entries", "text")
    misfits = [misfit._asdict() | {"correct": json_number(misfit.correct)} for misfit in claim.misfits]
    record = {key: getattr(claim, key) for key in keys}
    return record | {"misfits": misfits, "follows_from": list(claim.follows_from)}


def verification_record(result: Verification) -> Record:
    """`earliest_wrong` and each `claim` under `not_checked` are positions in `claims`."""
    verdicts = Counter(claim.verdict for claim in result.claims)
    return {
        "claims": [_judgement(claim) for claim in result.claims],
        "earliest_wrong": result.earliest_wrong,
        "warnings": result.warnings,
        "counts": {
            "agrees": verdicts["agrees"],
            "disagrees": verdicts["disagrees"],
            "undecided": verdicts["undecided"],
            "not_checked": verdicts["not checked"],
        },
        "not_checked": [
            {"claim": position, "label": claim.label, "text": claim.text, "reason": claim.diagnosis}
            for position, claim in enumerate(result.claims)
            if claim.verdict == "not checked"
        ],
    }


def _interval(interval: Interval) -> Record:
    return {end: json_number(number) for end, number in zip(("value", "low", "high"), interval, strict=True)}


def fit_record(result: Fit) -> Record:
    from rpgt.reports.law_comparisons import comparison_json

    record: Record = {
        "estimates": {name: _interval(interval) for name, interval in result.estimates.items()},
        "measures": {name: _interval(interval) for name, interval in result.measures.items()},
        "loglik": json_number(result.loglik),
        "method": result.method,
        "confidence": result.confidence,
        "seed": result.seed,
        "events": dict(result.events),
        "kept": list(result.kept),
        "time_unit": result.log.unit,
        "notes": list(result.log.notes),
        "warnings": list(result.warnings),
    }
    if result.comparison:
        record["comparison"] = comparison_json(result.comparison)
    return record
