"""Writes a diagram as tables, in CSV, TSV or Excel."""

from __future__ import annotations

from itertools import zip_longest
from typing import Any

from rpgt.diagram.graph import Diagram
from rpgt.formats.native.structure import flat_claim, to_structure
from rpgt.formats.tabular.cells import to_csv, to_workbook
from rpgt.formats.tabular.headers import COLUMNS, SETTINGS


def claim_rows(claims: list[dict[str, Any]]) -> list[list[object]]:
    flat = [flat_claim(claim) for claim in claims]
    keys = [
        key for key in COLUMNS["claims"] if key in ("measure", "value") or any(key in claim for claim in flat)
    ]
    rows: list[list[object]] = [["claim", *keys[1:]]]
    for claim in flat:
        rows.append([claim.get(key) for key in keys])
    return rows


def _case_rows(cases: dict[str, dict[str, object]]) -> list[list[object]]:
    rows: list[list[object]] = [list(COLUMNS["cases"])]
    for case, entries in cases.items():
        rows += [[case, name, value] for name, value in entries.items()]
        if not entries:
            rows.append([case, None, None])
    return rows


def _course_rows(courses: dict[str, dict[str, Any]]) -> list[list[object]]:
    rows: list[list[object]] = [list(COLUMNS["courses"])]
    for arrow, course in courses.items():
        rows.append([arrow, course.get("bend"), *course.get("label_at", (None, None))])
    return rows


def _state_cell(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "; ".join(value) if isinstance(value, list) else value


def _entry_cell(value: object) -> object:
    """Even the last item of a list ends in a semicolon, lest a comma in a name be read as parting two."""
    return "".join(f"{item}; " for item in value).strip() if isinstance(value, list) else value


def _tables(diagram: Diagram) -> dict[str, list[list[object]]]:
    data = to_structure(diagram)
    tables: dict[str, list[list[object]]] = {
        "Transitions": [["from", "to", "rate"]],
        "States": [["state", "status", "label", "capacity", "busy", "regenerative", "x", "y"]],
    }
    tables["Transitions"] += [
        [str(i), str(j), rate]
        for (i, j), rate in zip(diagram.edges, data["transitions"].values(), strict=True)
    ]
    for name, entry in data["states"].items():
        details = entry if isinstance(entry, dict) else {"status": entry}
        cells = [
            _state_cell(details.get(key)) for key in ("status", "label", "capacity", "busy", "regenerative")
        ]
        tables["States"].append([name, *cells, *details.get("at", (None, None))])
    for kind in ("parameters", "clocks", "counts", "measures"):
        entries = [[name, _entry_cell(value)] for name, value in data.get(kind, {}).items()]
        tables[kind.title()] = [list(COLUMNS[kind]), *entries]
    if "cases" in data:
        tables["Cases"] = _case_rows(data["cases"])
    if "meanings" in data:
        tables["Meanings"] = [list(COLUMNS["meanings"]), *map(list, data["meanings"].items())]
    if "assumptions" in data:
        tables["Assumptions"] = [list(COLUMNS["assumptions"]), *map(list, enumerate(data["assumptions"], 1))]
    tables["Settings"] = [["setting", "value"], *([key, data.get(key)] for key in SETTINGS)]
    if "layout" in data:
        tables["Settings"].append(["layout", data["layout"].pop("unit")])
        tables["Courses"] = _course_rows(data["layout"])
    if "claims" in data:
        tables["Claims"] = claim_rows(data["claims"])
    return tables


def _side_by_side(diagram: Diagram, delimiter: str) -> str:
    """The tables that have entries, an empty column apart."""
    used = [rows for rows in _tables(diagram).values() if len(rows) > 1]
    lines = []
    for parts in zip_longest(*used):
        line: list[object] = []
        for rows, part in zip(used, parts, strict=True):
            if line:
                line.append(None)
            line += part or [None] * len(rows[0])
        lines.append(line)
    return "\ufeff" + to_csv(lines, delimiter)  # the mark tells Excel that this is UTF-8


def write_csv(diagram: Diagram) -> str:
    return _side_by_side(diagram, ",")


def write_tsv(diagram: Diagram) -> str:
    return _side_by_side(diagram, "\t")


def write_workbook(diagram: Diagram) -> bytes:
    """A sheet for each table."""
    return to_workbook(_tables(diagram))
