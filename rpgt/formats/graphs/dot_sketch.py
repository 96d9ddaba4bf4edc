"""What Graphviz would draw for a parsed graph."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from rpgt.errors import RpgtError, shorten
from rpgt.formats.graphs.attributes import Attributes
from rpgt.formats.graphs.dot_text import plain, shown, tails_in_order
from rpgt.formats.graphs.markup import Shown, is_transparent, is_white, lines_of
from rpgt.formats.graphs.sketch import LEGEND, Line, Shape, Sketch
from rpgt.formats.label_text import is_rate_like
from rpgt.formats.labels import at_arrow, one_formula

if TYPE_CHECKING:
    from pygraphviz import AGraph, Edge, Node

_BARE_SHAPES = {"point", "none", "plaintext", "plain", "note"}
_STYLING = re.compile(
    r"(arrow|font|label|head|tail|edge|same|tex|lbl|_).*|.*(color|url|href|tooltip|style)|colorscheme|xlabel|"
    r"x?lp|pos|dir|len|minlen|penwidth|constraint|decorate|comment|class|id|key|layer|lhead|ltail|target|"
    r"nojustify|showboxes|topath|radius"
)
"""The attributes of an edge that Graphviz and dot2tex use to draw it."""


def _attributes(item: Node | Edge, defaults: Mapping[str, str]) -> Attributes:
    return {key.lower(): value for key in {*defaults, *item.attr} if (value := item.attr[key])}


def _subgraphs(graph: AGraph) -> Iterator[AGraph]:
    waiting = graph.subgraphs()
    while waiting:
        subgraph = waiting.pop()
        waiting += subgraph.subgraphs()
        yield subgraph


def _tex(value: str) -> Shown:
    return Shown(lines_of(re.sub(r"\\\\(?=[A-Za-z])", r"\\", plain(value))))


def _shape(name: str, attributes: Attributes, has_extras: bool) -> Shape:
    label, outline = attributes.get("label", "\\N"), attributes.get("shape", "").lower()
    if outline in ("record", "mrecord"):
        label = re.sub(r"<\w+>|[{}|]", "\n", label)
    lines = _tex(attributes["texlbl"]).lines if "texlbl" in attributes else shown(label, node=name).lines
    is_bare = outline in _BARE_SHAPES or not lines
    if not lines or outline == "point":
        lines = shown(attributes.get("xlabel", "")).lines
    if lines == [name]:
        lines = []
    details = {key: plain(value) for key, value in attributes.items()}
    details["label"] = details.get("description") or ("" if has_extras else " ".join(lines))
    is_hidden = "invis" in attributes.get("style", "")
    return Shape(lines, details, is_bare=is_bare and "status" not in details, is_hidden=is_hidden)


def _labels(attributes: Attributes, on_white: bool) -> list[Shown]:
    labels = []
    for key in ("label", "xlabel", "headlabel", "taillabel"):
        font, colour = attributes.get("fontname", ""), attributes.get("fontcolor", "")
        if key in ("headlabel", "taillabel"):
            font, colour = attributes.get("labelfontname", font), attributes.get("labelfontcolor", colour)
        tex = attributes.get(key.replace("label", "texlbl"))  # dot2tex draws this in its place
        label = _tex(tex) if tex else shown(attributes.get(key, ""), font)
        if label.lines and (is_transparent(colour) or (on_white and is_white(colour))):
            label.fault = f"hidden text (its colour is {shorten(colour)})"
        if label.lines or label.fault:
            labels.append(label)
    return labels


def _points_back(attributes: Attributes) -> bool:
    direction = attributes.get("dir", "forward")
    if direction not in ("forward", "back", "both", "none"):
        raise RpgtError(f"dir is '{shorten(direction)}'. Write forward or back.")
    has_head = direction in ("forward", "both") and attributes.get("arrowhead") != "none"
    has_tail = direction in ("back", "both") and attributes.get("arrowtail") != "none"
    if has_head == has_tail:
        raise RpgtError("it points both ways or neither. Draw one arrow for each transition.")
    return has_tail


def _add_line(sketch: Sketch, edge: Edge, graph: AGraph, defaults: Attributes, on_white: bool) -> None:
    attributes = _attributes(edge, defaults)
    source, target = (plain(str(end)) for end in edge)
    labels = _labels(attributes, on_white)
    has_rate = bool(labels) or "rate" in attributes
    if "invis" in attributes.get("style", ""):
        if has_rate:
            sketch.notes.append(f"The invisible arrow {shorten(source)} -> {shorten(target)} is not read.")
        return
    colour = attributes.get("color", "")
    with at_arrow(source, target):
        if is_transparent(colour) or (on_white and is_white(colour)) or attributes.get("penwidth") == "0":
            if has_rate:
                raise RpgtError("its line is invisible, by its colour or its width. Show it or remove it.")
            return
        if attributes.keys() & {"lhead", "ltail"} and graph.graph_attr.get("compound"):
            raise RpgtError("it is drawn to or from a whole cluster. Draw one arrow for each state.")
        if not sketch.shapes[source].in_legend and _points_back(attributes):
            source, target = target, source
    data = {key: plain(value) for key, value in attributes.items() if not _STYLING.fullmatch(key)}
    if any(is_rate_like(line) for label in labels for line in label.lines):
        data.pop("weight", None)  # it only steers the layout
    line = Line(source, target, labels, data)
    if "rate" in data:
        rate = shown(attributes["rate"])
        with at_arrow(source, target):
            if rate.fault:
                raise RpgtError(f"its rate has {rate.fault}. Write it as plain text.")
            data["rate"] = one_formula(rate.lines)
        if attributes["rate"] == defaults.get("rate"):
            line.default_rate = data.pop("rate")
    sketch.lines.append(line)


def _require_no_junctions(sketch: Sketch) -> None:
    """A dot at which an arrow forks is no state. Storm's own dots are dealt with later."""
    dots = {
        name
        for name, shape in sketch.shapes.items()
        if shape.attributes.get("shape") == "point" and shape.is_bare and not shape.lines
    }
    entered = {line.target for line in sketch.lines}
    for line in sketch.lines:
        if line.source in dots and line.source in entered and not re.fullmatch(r"\d+c\d*", line.source):
            raise RpgtError(
                f"arrows meet at the dot {shorten(line.source)}, which is no state. Draw each from state to "
                "state, as with p*λ."
            )


def sketch_of(graph: AGraph, text: str) -> Sketch:
    settings = dict(graph.graph_attr)
    if settings.get("layerselect"):
        raise RpgtError("layerselect hides a part of the graph. Remove it, and the arrows that it hides.")
    sketch = Sketch(
        extras=plain(settings.get("rpgt", "")), initial=plain(settings.get("initial", "")) or None
    )
    opening, tails = tails_in_order(text)
    listed, defaults = set(opening), dict(graph.node_attr)
    for node in graph.nodes():
        name = plain(str(node))
        sketch.shapes[name] = _shape(name, _attributes(node, defaults), bool(sketch.extras))
        sketch.shapes[name].is_listed = name in listed
    for subgraph in _subgraphs(graph):
        title = subgraph.name or ""
        if title.startswith("cluster") and title in sketch.shapes:
            raise RpgtError(f"an arrow joins the whole of {shorten(title)}. Draw one arrow for each state.")
        if LEGEND.fullmatch(title) or LEGEND.fullmatch(
            " ".join(shown(subgraph.graph_attr.get("label") or "").lines)
        ):
            for node in subgraph.nodes():
                sketch.shapes[plain(str(node))].in_legend = True
    on_white = not re.search(r"bgcolor|filled", text)
    defaults = dict(graph.edge_attr)
    edges = graph.edges()
    if not sketch.extras:
        rank = {name: k for k, name in enumerate(dict.fromkeys(tails))}
        edges.sort(key=lambda edge: rank.get(plain(str(edge[0])), len(rank)))
    for edge in edges:
        _add_line(sketch, edge, graph, defaults, on_white)
    _require_no_junctions(sketch)
    return sketch
