"""The α-cuts of a fuzzy sweep as JSON."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rpgt.reports.json_output import Record, json_number

if TYPE_CHECKING:
    from rpgt.studies.sweep import Sweep


def cuts_record(result: Sweep) -> Record:
    rows = [row | {end: json_number(row[end]) for end in ("low", "high")} for row in result.rows()]
    return {"rows": rows, "warnings": result.warnings}
