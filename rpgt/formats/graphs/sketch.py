"""A drawing as its reader saw it, and how its shapes and lines become states and transitions."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import networkx as nx

from rpgt.controls import setting
from rpgt.diagram.entries import TRUTH
from rpgt.diagram.graph import STATE_KEYS, Diagram
from rpgt.diagram.placement import POINTS
from rpgt.diagram.provenance import provenance_of
from rpgt.errors import RpgtError, listing, shorten
from rpgt.formats.files import Source
from rpgt.formats.graphs.attributes import Attributes
from rpgt.formats.graphs.markup import Shown
from rpgt.formats.label_text import is_rate_like, without_tex
from rpgt.formats.labels import Arrow, at_arrow, one_formula, read_labels
from rpgt.formats.native.structure import Transition, from_structure, jobs_in
from rpgt.formats.native.toml import parse_toml

_START = re.compile(r"(?i)_*(start|init|initial|begin)( state)?_*\d?")
LEGEND = re.compile(r"(?i)(cluster)?[_ ]*(legend|key|notation)s?:?")


@dataclass
class Shape:
    lines: list[str] = field(default_factory=list)
    """The text that is drawn in it, where that is not simply its name."""
    attributes: Attributes = field(default_factory=dict)
    is_bare: bool = False
    """Whether it is a dot, a blank or mere text, as start marks and captions are."""
    is_hidden: bool = False
    in_legend: bool = False
    is_listed: bool = True
    """Whether the file names it before the first arrow."""


@dataclass
class Line:
    """An arrow, with its ends in the order in which it points."""

    source: str
    target: str
    labels: list[Shown] = field(default_factory=list)
    attributes: Attributes = field(default_factory=dict)
    """Its own data, without those that only style it."""
    default_rate: str = ""
    bend: float | None = None


@dataclass
class Sketch:
    shapes: dict[str, Shape] = field(default_factory=dict)
    lines: list[Line] = field(default_factory=list)
    extras: str = ""
    """The other tables, as TOML."""
    initial: str | None = None
    state_sets: dict[str, list[str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    is_in_points: bool = False
    """Whether its positions are in points, and its lines may have bends."""


def assembled(sketch: Sketch, drawing: Source) -> Diagram:
    file = drawing.file
    data = parse_toml(sketch.extras, f"{file}: attribute rpgt")
    is_ours = "version" in data and "initial" in data
    declared = data.get("parameters")
    if not isinstance(declared, dict):
        declared = {}
    try:
        _remove_start_marks(sketch)
        if not is_ours:
            _remove_captions(sketch)
            _prefer_drawn_names(sketch)
        arrows, blanks = _arrows(sketch, is_ours, drawing.may_be_unfinished)
        _note_unread_numbers(sketch)
        reading = read_labels(arrows, declared, verbatim=is_ours)
        data["states"] = {name: _state(name, shape) for name, shape in sketch.shapes.items()}
    except RpgtError as error:
        raise RpgtError(f"{file}: {error}") from None
    if reading.parameters:
        data["parameters"] = declared | reading.parameters
    if "initial" not in data and sketch.lines:
        initial = sketch.initial or _likely_initial(sketch)
        if sketch.initial or initial != next(iter(sketch.shapes)):
            data["initial"] = initial
    if sketch.is_in_points:
        bent = [line for line in sketch.lines if line.bend is not None]
        bends = {f"{line.source} -> {line.target}": {"bend": round(line.bend or 0, 4)} for line in bent}
        data["layout"] = {"unit": POINTS} | bends
    transitions = [Transition(a.source, a.target, a.label, "") for a in (*reading.arrows, *blanks)]
    diagram = from_structure(data, file, transitions=transitions)
    provenance = provenance_of(diagram)
    provenance.note(*dict.fromkeys(sketch.notes + reading.notes))
    provenance.labels = sketch.state_sets
    return diagram


def _is_set(name: str, shape: Shape, key: str) -> bool:
    value = shape.attributes.get(key, "")
    if value.lower() not in TRUTH:
        raise RpgtError(f"state {shorten(name)}: {key} is '{shorten(value)}'. Write true or false.")
    return TRUTH[value.lower()]


def _state(name: str, shape: Shape) -> dict[str, Any]:
    details: dict[str, Any] = {key: shape.attributes[key] for key in STATE_KEYS if shape.attributes.get(key)}
    if "at" in details:
        details["at"] = re.split("[;,]", details["at"])
    if "busy" in details:
        details["busy"] = jobs_in(details["busy"])
    if _is_set(name, shape, "failed"):
        details.setdefault("status", "failed")
    return details


def _degrees(sketch: Sketch) -> Counter[str]:
    return Counter(end for line in sketch.lines for end in (line.source, line.target))


def _remove_start_marks(sketch: Sketch) -> None:
    """An arrow without a rate, from a dot, a blank or the word "start", points at the initial state."""
    marked = {name for name, shape in sketch.shapes.items() if _is_set(name, shape, "initial")}
    degrees, kept = _degrees(sketch), []
    for line in sketch.lines:
        shape = sketch.shapes[line.source]
        text = " ".join(part for label in line.labels for part in label.lines)
        is_mark = shape.is_bare or shape.is_hidden or _START.fullmatch(" ".join(shape.lines) or line.source)
        has_rate = "rate" in line.attributes or (text and not _START.fullmatch(text))
        if is_mark and not has_rate and degrees[line.source] == 1 and not shape.in_legend:
            marked.add(line.target)
            del sketch.shapes[line.source]
        else:
            kept.append(line)
    sketch.lines = kept
    if sketch.initial:
        marked.add(sketch.initial)
    if len(marked) > 1:
        raise RpgtError(f"several states are marked as initial ({listing(sorted(marked))}). Keep one mark.")
    sketch.initial = next(iter(marked), None)


def _graph(sketch: Sketch) -> nx.Graph:
    graph = nx.Graph()
    graph.add_nodes_from(sketch.shapes)
    graph.add_edges_from((line.source, line.target) for line in sketch.lines)
    return graph


def _remove_captions(sketch: Sketch) -> None:
    """Text that no arrow touches, and a legend that is not joined to the rest, are no states."""
    degrees, dropped = _degrees(sketch), set()
    for part in nx.connected_components(_graph(sketch)):
        if all(sketch.shapes[name].in_legend for name in part):
            dropped |= part
    for name, shape in sketch.shapes.items():
        is_described = "status" in shape.attributes or name == sketch.initial or sketch.state_sets
        if not degrees[name] and (shape.is_bare or shape.is_hidden or not (is_described or _number(name))):
            dropped.add(name)
        elif shape.is_hidden:
            raise RpgtError(f"state {shorten(name)} is invisible, but its arrows are not. Show or remove it.")
    if seen := [name for name, shape in sketch.shapes.items() if name in dropped and not shape.is_hidden]:
        sketch.notes.append(f"What no arrow joins to the diagram is not read: {listing(seen)}.")
    sketch.shapes = {name: shape for name, shape in sketch.shapes.items() if name not in dropped}
    sketch.lines = [line for line in sketch.lines if line.source not in dropped]


def _typed(name: str) -> str:
    """A drawn name as one would type it: S2 for S₂ or $S_{2}$."""
    return re.sub(r"[$_{}]", "", unicodedata.normalize("NFKC", name)).strip()


def _number(name: str) -> str:
    """The number of a state such as 2 or S₂, or else ""."""
    found = re.fullmatch(r"(?i)(?:[a-z]|state ?)?([0-9]{1,9})", _typed(name))
    return found[1] if found else ""


def _prefer_drawn_names(sketch: Sketch) -> None:
    """States keep their ids, unless what is drawn in one is the id of another. Then the drawing wins."""
    drawn = {name: _typed(shape.lines[0]) if shape.lines else name for name, shape in sketch.shapes.items()}
    for name, text in drawn.items():
        if numbered := re.match(r"(\w?\d+)\s*[:\s(]", text):  # as in "2: failed"
            drawn[name] = numbered[1]
    differing = {name: text for name, text in drawn.items() if text != _typed(name)}
    pairs = listing(f"{name} is drawn as {text}" for name, text in differing.items())
    clashes = any(text in drawn for text in differing.values())
    if clashes and len(set(drawn.values())) == len(drawn):
        sketch.notes.append(f"States are named as they are drawn, not by their ids: {pairs}.")
        sketch.shapes = {drawn[name]: shape for name, shape in sketch.shapes.items()}
        for line in sketch.lines:
            line.source, line.target = drawn[line.source], drawn[line.target]
        if sketch.initial:
            sketch.initial = drawn.get(sketch.initial, sketch.initial)
    elif clashes or any(
        _number(name) and _number(text) not in ("", _number(name)) for name, text in drawn.items()
    ):
        sketch.notes.append(f"States are named by their ids, not as they are drawn: {pairs}.")


def _arrows(sketch: Sketch, is_ours: bool, may_be_unfinished: bool) -> tuple[list[Arrow], list[Arrow]]:
    """The arrows that have labels, and those that are left blank for the user to fill in."""
    arrows, blanks = [], []
    for line in sketch.lines:
        try:
            arrows.append(_arrow(line, sketch, is_ours))
        except RpgtError as error:
            if not may_be_unfinished:
                raise
            sketch.notes.append(f"Left blank: {error}")
            blanks.append(Arrow(line.source, line.target, ""))
    return arrows, blanks


def _arrow(line: Line, sketch: Sketch, is_ours: bool) -> Arrow:
    """Its rate is its attribute `rate`, or else what is drawn on it, or else the file's default."""
    texts = [text for label in line.labels for text in label.lines]
    drawn = " ".join(texts)
    with at_arrow(line.source, line.target):
        if rate := line.attributes.get("rate"):
            if is_rate_like(drawn) and drawn.replace(" ", "") != rate.replace(" ", ""):
                sketch.notes.append(
                    f"The arrow {shorten(line.source)} -> {shorten(line.target)} is drawn with the label "
                    f"'{shorten(drawn)}', but its attribute rate, {shorten(rate)}, is what is read."
                )
            return Arrow(line.source, line.target, rate if is_ours else without_tex(rate))
        for label in line.labels:
            if label.fault:
                raise RpgtError(f"its label has {label.fault}. Write the rate as plain text, as in (1-p)*λ1.")
        if line.default_rate and not is_rate_like(drawn):
            return Arrow(line.source, line.target, line.default_rate)
        if line.default_rate:
            sketch.notes.append("Where a rate is drawn on an arrow, it is read in place of the default rate.")
        if not texts:
            others = f" Its attributes ({listing(line.attributes)}) are not read." if line.attributes else ""
            raise RpgtError(f"it has no label. Write its rate on it.{others}")
        return Arrow(line.source, line.target, drawn if is_ours else one_formula(texts))


def _note_unread_numbers(sketch: Sketch) -> None:
    unread = {
        key
        for line in sketch.lines
        for key, value in line.attributes.items()
        if "rate" not in line.attributes and re.search(r"[\dα-ω]", value)
    }
    if unread:
        sketch.notes.append(
            f"These attributes of arrows are not read: {listing(sorted(unread))}. If they hold the rates, "
            "put those in an attribute named rate."
        )


def _likely_initial(sketch: Sketch) -> str:
    """The first state, unless a styling line or a stray part put it first. Any doubt gives a warning."""
    parts = list(nx.connected_components(_graph(sketch)))
    main = max(parts, key=len)
    states = [name for name in sketch.shapes if name in main]
    can_start = sketch.shapes[states[0]].attributes.get("status") not in ("failed", "down") and any(
        line.source == states[0] for line in sketch.lines
    )
    is_first_in_a_list = can_start and all(sketch.shapes[name].is_listed for name in main)
    first_source = next((line.source for line in sketch.lines if line.source in main), states[0])
    numbers = {name: _number(" ".join(sketch.shapes[name].lines[:1])) or _number(name) for name in states}
    lowest = min(states, key=lambda name: int(numbers[name])) if all(numbers.values()) else None
    if states[0] == lowest or (is_first_in_a_list and first_source != lowest):
        initial = states[0]
    else:
        initial = first_source
    has_rival_part = any(len(part) > 1 and part is not main for part in parts)
    if has_rival_part or initial != states[0] or initial != (lowest or first_source):
        sketch.notes.append(
            f"The drawing marks no initial state. It is taken to be {shorten(initial)}, unless "
            f"{setting('initial')} names another."
        )
    return initial
