"""The tables of a diagram file as nested dictionaries, which TOML and JSON share."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NamedTuple

from rpgt.algebra.syntax import objects
from rpgt.controls import task
from rpgt.diagram.copies import starting_state
from rpgt.diagram.entries import split_arrow
from rpgt.diagram.graph import STATE_KEYS, TABLES, Diagram
from rpgt.diagram.keys import Locate, known_keys
from rpgt.diagram.placement import ARROW_KEYS, POINTS, is_in_points
from rpgt.diagram.prose import read_assumptions
from rpgt.diagram.provenance import provenance_of
from rpgt.errors import Problems, RpgtError, shorten, suggest
from rpgt.units.build import add_states

VERSION = 1
_LARGEST_EXACT = 1e15
"""A spreadsheet keeps 15 digits."""
KEYS = (
    "version",
    "title",
    "source",
    "initial",
    "assumptions",
    "meanings",
    "parameters",
    "clocks",
    "states",
    "transitions",
    "counts",
    "measures",
    "cases",
    "claims",
    "layout",
)


class Transition(NamedTuple):
    source: str
    target: str
    label: object
    place: str


def name_of(value: object) -> str:
    """A state's name. A spreadsheet's 1.0 is state 1."""
    if (
        isinstance(value, float | Decimal)
        and value == value  # not NaN
        and abs(float(value)) < _LARGEST_EXACT
        and value == int(value)
    ):
        return str(int(value))
    text = str(value).strip()
    if re.fullmatch(r"\d([.,]\d+)?[eE]\+0\d", text):
        return name_of(float(text.replace(",", ".")))
    return re.sub(r"^(\d+)[.,]0$", r"\1", text)


def jobs_in(text: str) -> str | list[str]:
    """A state's `busy` from text, in which semicolons part several jobs."""
    return [job.strip() for job in text.split(";")] if ";" in text else text


def flat_claim(claim: Mapping[str, Any]) -> dict[str, str]:
    """A claim with each entry as text, which means the same and fits into a cell."""

    def text(key: str, value: object) -> str:
        if isinstance(value, Mapping):
            return "; ".join(f"{name} = {item}" for name, item in value.items())
        if not isinstance(value, list | tuple):
            return str(value)
        separator = " | " if key == "table" else ","
        rows = [separator.join(map(str, row)) if isinstance(row, list | tuple) else str(row) for row in value]
        if key == "table":
            return "\n".join(rows)
        return " ".join(row if "{" in row else f"{{{row}}}" for row in rows) or "nil"

    entries = {str(key).strip().lower(): value for key, value in claim.items() if value is not None}
    return {key: cell for key, value in entries.items() if (cell := text(key, value).strip())}


def from_structure(
    data: object,
    file: str,
    locate: Locate = lambda table, key: "",
    transitions: list[Transition] | None = None,
) -> Diagram:
    """`transitions` stand in for the table of that name, in formats that have the two ends apart."""
    problems = Problems(file)
    if not isinstance(data, dict):
        raise RpgtError(
            f"{file}: it does not hold a table of entries. See {task('examples')} for a file to start from."
        )
    data = known_keys(data, (*KEYS, "system", "units"), problems, lambda key: locate("", key))
    if name_of(data.get("version", VERSION)) != str(VERSION):
        raise RpgtError(
            f"{file}: it has format version {shorten(data['version'])}, and this rpgt reads version "
            f"{VERSION}. Upgrade rpgt."
        )
    for key in (*TABLES, "states", "transitions", "layout"):
        if not isinstance(data.setdefault(key, {}), dict):
            problems.add(locate("", key), f"{key} must be a table. Write [{key}], then one entry a line.")
    for key in ("title", "source", "initial"):
        if isinstance(data.get(key), dict | list):
            problems.add(locate("", key), f'{key} must be text. Write {key} = "...".')
    claims = data.get("claims", [])
    if not isinstance(claims, list) or not all(isinstance(claim, dict) for claim in claims):
        problems.add(locate("", "claims"), "claims must be a list of tables. Start each with [[claims]].")
    has_units = "units" in data or "system" in data
    is_drawn = data["transitions"] or transitions or data["states"]
    if has_units and is_drawn:
        problems.add(
            locate("", "units") or locate("", "system"),
            "[system] and [units] stand in place of [states] and [transitions]. Keep one pair.",
        )
    if not (has_units or is_drawn or data["layout"]):  # else it is unfinished
        problems.add(
            "", 'there are no transitions. Add [transitions], then lines such as "0 -> 1" = "lambda".'
        )
    problems.raise_any()

    diagram = Diagram(**{key: data[key] for key in (*TABLES, "claims", "assumptions") if data.get(key)})
    diagram.graph.update({key: str(data[key]) for key in ("title", "source") if data.get(key)})
    provenance = provenance_of(diagram)
    provenance.file = file
    provenance.is_saved = all(data.get(key) is not None for key in ("version", "initial")) and not has_units
    if data.get("initial") is not None:
        diagram.initial = data["initial"] if data["initial"] in data["states"] else name_of(data["initial"])
    provenance.record("initial", place=locate("", "initial"))
    provenance.record("assumptions", place=locate("", "assumptions"))
    for table in TABLES:
        for key in data[table]:
            provenance.record(table.removesuffix("s"), key, place=locate(table, key))
    for key in data["states"]:
        provenance.record("state", key.strip(), place=locate("states", key))
    for number in map(str, range(1, len(claims) + 1)):
        provenance.record("claim", number, place=locate("claims", number))
    for table in ("parameters", "clocks", "counts", "transitions"):  # a state or a measure may be named so
        for key in ("initial", "title"):
            if key in data[table]:
                problems.add(locate(table, key), f"{key} is under [{table}]. Move it to the top of the file.")
                del data[table][key]
    for table in ("parameters", "clocks", "measures", "meanings", "states", "transitions"):
        if isinstance(data[table].get("assumptions"), list):
            problems.add(
                locate(table, "assumptions"),
                f"assumptions is under [{table}]. Move it to the top of the file.",
            )
            del data[table]["assumptions"]
    if has_units:
        problems.raise_any()
        add_states(diagram, data, locate)
    for name, entry in data["states"].items():
        _add_state(diagram, name.strip(), entry, problems)
    listed = set(diagram)
    for source, target, label, where in transitions or _arrows(
        data["transitions"], diagram, locate, problems
    ):
        for end in (source, target):
            if listed and end not in listed:
                arrow = f"{shorten(source)} -> {shorten(target)}"
                problems.add(
                    where,
                    f"in {arrow}, '{shorten(end)}' is not listed among the states. "
                    f"{suggest(end, data['states'])}",
                )
        diagram.add_transition(source, target, label)
        provenance.record("arrow", source, target, place=where)
    _add_layout(diagram, data["layout"], locate, problems)
    problems.raise_any()
    if not listed:
        provenance.note(*_near_twins(diagram))
    return diagram


def _add_layout(diagram: Diagram, layout: Mapping[str, Any], locate: Locate, problems: Problems) -> None:
    """An entry whose arrow has been deleted is passed over, since it says nothing of the system."""
    if not layout:
        return
    if layout.get("unit") != POINTS:
        problems.add(locate("", "layout"), f'[layout] must name its unit. Write unit = "{POINTS}" under it.')
    diagram.graph["unit"] = POINTS
    for key, entry in layout.items():
        if key == "unit":
            continue
        ends, place = split_arrow(key, diagram.nodes), locate("layout", key) or "layout"
        if len(ends) != 2 or not isinstance(entry, dict):
            problems.add(
                place,
                f"'{shorten(key)}' is not the course of an arrow. Write \"0 -> 1\" = {{ bend = 0.2 }}, or "
                "move it out of [layout].",
            )
        elif diagram.has_edge(*ends):
            diagram.edges[ends].update(_course(entry, place, problems))


def _course(entry: Mapping[str, Any], place: str, problems: Problems) -> dict[str, Any]:
    return known_keys(entry, ARROW_KEYS, problems, lambda _: place)


def _layout_of(diagram: Diagram) -> dict[str, Any]:
    if not is_in_points(diagram):
        return {}
    layout: dict[str, Any] = {"unit": POINTS}
    for source, target, data in diagram.edges(data=True):
        if course := {key: data[key] for key in ARROW_KEYS if data.get(key) is not None}:
            layout[f"{source} -> {target}"] = course
    return layout


def _near_twins(diagram: Diagram) -> Iterator[str]:
    """Where states are not listed, a mistyped name makes a new state."""
    first: dict[str, str] = {}
    for name in diagram:
        if (twin := first.setdefault("".join(name.casefold().split()), name)) != name:
            pair = f"'{shorten(twin)}' and '{shorten(name)}'"
            yield f"{pair} are taken as two states. If they are one, spell them alike."


def _add_state(diagram: Diagram, name: str, entry: object, problems: Problems) -> None:
    place = provenance_of(diagram).describe("state", name)
    if name in diagram:
        problems.add(place, "it is listed twice. Keep one.")
    details = (
        known_keys(entry, STATE_KEYS, problems, lambda _: place)
        if isinstance(entry, dict)
        else {"status": entry}
    )
    diagram.add_node(name, **{key: value for key, value in details.items() if value is not None})


def _arrows(
    table: Mapping[str, Any], diagram: Diagram, locate: Locate, problems: Problems
) -> Iterator[Transition]:
    for key, label in table.items():
        ends, where = split_arrow(key, diagram.nodes), locate("transitions", key)
        if len(ends) == 2 and all(ends):
            yield Transition(ends[0], ends[1], label, where)
        else:
            problems.add(
                where or "transitions", f"'{shorten(key)}' is not one arrow. Write it as \"0 -> 1\"."
            )


def plain(value: object) -> Any:
    """A value as text, a truth value, an integer, a Decimal, or lists and tables of those."""
    value = objects.plain(value)
    if isinstance(value, str | bool | Decimal):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Integral):
        return int(value)
    return Decimal(str(value)) if isinstance(value, Real) and "/" not in str(value) else str(value)


def to_structure(diagram: Diagram) -> dict[str, Any]:
    states = {}
    for node, attributes in diagram.nodes(data=True):
        details = {"status": "up"} | {
            key: attributes[key] for key in STATE_KEYS if attributes.get(key) is not None
        }
        states[str(node)] = details if len(details) > 1 else details["status"]
    data = diagram.graph | {
        "version": VERSION,
        # Written always, since other programs may reorder the states.
        "initial": str(starting_state(diagram)) if states else None,
        "assumptions": read_assumptions(diagram.assumptions),
        "states": states,
        "layout": _layout_of(diagram),
        "transitions": {
            f"{source} -> {target}": rate for source, target, rate in diagram.edges(data="rate", default="")
        },
    }
    return {key: plain(data[key]) for key in KEYS if data.get(key)}
