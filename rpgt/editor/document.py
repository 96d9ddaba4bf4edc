"""The document that the page holds, to and from a `Diagram`. Either may be unfinished, or have mistakes."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from rpgt.diagram.attributes import STATE_KEYS, TABLES
from rpgt.diagram.entries import STATUS_WORDS, TRUTH, UNMARKED, read_busy, read_position
from rpgt.diagram.graph import Diagram
from rpgt.diagram.parse import snapshot
from rpgt.diagram.placement import ARROW_KEYS, POINTS, Course, is_in_points, read_course
from rpgt.errors import RpgtError, shorten
from rpgt.formats.native.structure import plain

if TYPE_CHECKING:
    from rpgt.figures.routing import Arrangement

Document = dict[str, Any]

MOST_SHOWN = 1000
"""In states. A page with more is too slow to draw on."""
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]{1,30})?")
_LISTS = ("assumptions", "claims")
_LARGEST_EXACT = 2**53
"""JavaScript rounds a whole number beyond this."""
_GRID_STEP = 110
"""In points, between the states of a diagram that is too large for a figure."""
_POINT_DECIMALS = 2
_BEND_DECIMALS = 4


def to_diagram(document: Mapping[str, Any]) -> Diagram:
    """The diagram that a document shows. What its entries say is checked later, by `snapshot`."""
    try:
        return _built(document)
    except (KeyError, TypeError, AttributeError, ValueError):
        raise RpgtError("the page sent a diagram that cannot be read. Reload the page.") from None


def _built(document: Mapping[str, Any]) -> Diagram:
    diagram = Diagram(unit=POINTS)
    diagram.graph.update(
        {key: document[key] for key in ("title", "source", *TABLES, *_LISTS) if document.get(key)}
    )
    diagram.parameters = {name: text for name, text in diagram.parameters.items() if _is_given(text)}
    diagram.clocks = {name: law for name, law in diagram.clocks.items() if _is_given(law)}
    if _is_given(document.get("initial")):
        diagram.initial = str(document["initial"])
    for state in document.get("states", ()):
        name = str(state["name"])
        if name in diagram:
            raise RpgtError(f"two states are both named '{shorten(name)}'. Rename one.")
        diagram.add_node(name, **{key: _rounded(key, state[key]) for key in STATE_KEYS if _has(state, key)})
    for arrow in document.get("arrows", ()):
        ends = str(arrow["from"]), str(arrow["to"])
        if diagram.has_edge(*ends) or not all(end in diagram for end in ends):
            raise RpgtError(
                f"the arrow {shorten(' -> '.join(ends))} is drawn twice, or does not join two states. "
                "Delete it."
            )
        course = {key: _rounded(key, arrow[key]) for key in ARROW_KEYS if _has(arrow, key)}
        diagram.add_edge(*ends, rate=arrow.get("rate", ""), **course)
    return diagram


def _is_given(value: object) -> bool:
    return value is not None and bool(str(value).strip())


def _has(entry: Mapping[str, Any], key: str) -> bool:
    return _is_given(entry.get(key))


def _rounded(key: str, value: Any) -> Any:
    """Geometry without the digits that nobody could see. Other values stay as they are."""
    if key == "bend":
        return _short(value, _BEND_DECIMALS)
    if key in ("at", "label_at"):
        return [_short(number, _POINT_DECIMALS) for number in value]
    return value


def _short(number: float, decimals: int) -> float:
    rounded = round(float(number), decimals)
    return int(rounded) if rounded.is_integer() else rounded


def from_diagram(diagram: Diagram) -> Document:
    """The document for a diagram. Every state gets a place: where the diagram's figure has it."""
    document = without_geometry(diagram)
    _place(document, diagram)
    return document


def without_geometry(diagram: Diagram) -> Document:
    """What a diagram says of the system, in the page's words."""
    words = {str(status).strip().lower() for _, status in diagram.nodes(data="status")}
    document: Document = {
        "title": str(diagram.title or ""),
        "source": str(diagram.source or ""),
        "initial": None if diagram.initial is None else str(diagram.initial),
        "states": [_state_entry(str(node), data, words) for node, data in diagram.nodes(data=True)],
        "arrows": [
            {"from": str(source), "to": str(target), "rate": _text(rate)}
            for source, target, rate in diagram.edges(data="rate", default="")
        ],
    }
    for key in (*TABLES, *_LISTS):
        document[key] = for_json(plain(getattr(diagram, key)))
    if not isinstance(document["assumptions"], list):
        document["assumptions"] = [document["assumptions"]]
    for key in ("parameters", "clocks"):
        document[key] = {name: str(value) for name, value in document[key].items()}
    return document


def _text(value: object) -> str:
    return str(plain(value))


def for_json(value: Any) -> Any:
    """A decimal goes as text, since the page would drop its last zeros, which are a claim's precision."""
    if isinstance(value, dict):
        return {key: for_json(item) for key, item in value.items()}
    if isinstance(value, list):
        return [for_json(item) for item in value]
    if isinstance(value, Decimal) or (isinstance(value, int) and abs(value) > _LARGEST_EXACT):
        return str(value)
    return value


def as_number(value: Any) -> Any:
    """Text that TOML can hold as a number, digit for digit, loses its quotes."""
    if isinstance(value, str) and _PLAIN_NUMBER.fullmatch(value) and str(Decimal(value)) == value:
        return Decimal(value)
    return value


def _state_entry(name: str, data: Mapping[str, Any], status_words: set[str]) -> dict[str, Any]:
    """A state in the page's words, without its place. A mistake stays as typed, so that it is reported."""
    word = str(data.get("status", "up")).strip().lower()
    is_doubtful = word == "down" and "failed" in status_words
    state: dict[str, Any] = {"name": name, "status": word if is_doubtful else STATUS_WORDS.get(word, word)}
    for key in ("label", "capacity"):
        if _has(data, key):
            state[key] = _text(data[key])
    try:
        is_busy, jobs = read_busy(data.get("busy", False))
    except RpgtError:
        state["busy"] = for_json(plain(data["busy"]))
    else:
        if len(jobs) > 1:
            state["busy"] = list(jobs)
        elif is_busy:
            state["busy"] = jobs[0] if jobs else True
    mark = str(data.get("regenerative", "")).strip().lower()
    if mark not in UNMARKED:
        state["regenerative"] = TRUTH.get(mark, mark)
    return state


def _position(data: Mapping[str, Any]) -> tuple[float, float] | None:
    with suppress(RpgtError):
        return read_position(data.get("at"))
    return None


def _course(data: Mapping[str, Any]) -> Course:
    with suppress(RpgtError):
        return read_course(data)
    return Course()


def _place(document: Document, diagram: Diagram) -> None:
    """Bends and label places that the file leaves to the figure stay so, and follow a state that is moved."""
    places = [_position(data) for _, data in diagram.nodes(data=True)]
    courses = [_course(data) if is_in_points(diagram) else Course() for *_, data in diagram.edges(data=True)]
    if places and not (is_in_points(diagram) and all(places)):
        figure = _arrangement(diagram)
        places = [(figure.places[k].real, figure.places[k].imag) for k in range(len(places))]
    for state, place in zip(document["states"], places, strict=True):
        state["at"] = _rounded("at", place)
    for arrow, course in zip(document["arrows"], courses, strict=True):
        arrow |= {key: _rounded(key, value) for key, value in course._asdict().items() if value is not None}


def _arrangement(diagram: Diagram) -> Arrangement:
    """Of the diagram's figure; or else of its bare outline; or else rows and columns."""
    from rpgt.figures.drawing import Drawing  # slow to import, and most jobs draw nothing
    from rpgt.figures.routing import Arrangement

    with suppress(RpgtError):
        return Drawing(snapshot(diagram)).arrangement
    with suppress(RpgtError):
        return Drawing(snapshot(_outline(diagram))).arrangement
    columns = math.ceil(math.sqrt(len(diagram)))
    return Arrangement({k: _GRID_STEP * complex(k % columns, -(k // columns)) for k in range(len(diagram))})


def _outline(diagram: Diagram) -> Diagram:
    """The states and arrows with nothing that can be mistaken."""
    outline = Diagram(unit=diagram.graph.get("unit"))
    for node, data in diagram.nodes(data=True):
        outline.add_state(node, label=str(data.get("label", "")), at=_position(data))
    for source, target, data in diagram.edges(data=True):
        outline.add_edge(source, target, rate="rate", **_course(data)._asdict())
    return outline
