"""GraphML, with plain attributes or as yEd draws it."""

from __future__ import annotations

from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from rpgt.diagram.graph import STATE_KEYS, Diagram
from rpgt.errors import RpgtError, shorten
from rpgt.formats.files import Source
from rpgt.formats.graphs.attributes import Attributes, flattened
from rpgt.formats.graphs.markup import Shown, from_html, in_font, is_transparent, is_white, lines_of
from rpgt.formats.graphs.sketch import LEGEND, Line, Shape, Sketch, assembled
from rpgt.formats.label_text import is_rate_like
from rpgt.formats.labels import at_arrow
from rpgt.formats.xml import child, local, parse_xml

_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_POINTING = {"standard", "delta", "white_delta", "plain", "concave", "convex", "short"}
"""yEd's arrowheads. Its circles, diamonds, dashes and crow's feet point nowhere."""
_NOT_DATA = {"label", "description", "url", "id", "edge id", "key", "color", "r", "g", "b", "size", "width"}


def write(diagram: Diagram) -> str:
    extras, nodes, edges = flattened(diagram)
    root = Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    for owner, names in (("graph", ["rpgt"]), ("node", ["name", *STATE_KEYS]), ("edge", ["rate"])):
        for name in names:
            SubElement(root, "key", {"id": name, "for": owner, "attr.name": name, "attr.type": "string"})

    def filled(element: Element, attributes: Attributes) -> Element:
        for key, value in attributes.items():
            SubElement(element, "data", key=key).text = value
        return element

    graph = filled(SubElement(root, "graph", edgedefault="directed"), {"rpgt": extras})
    for name, attributes in nodes.items():  # yEd renumbers ids, and keeps attributes
        filled(SubElement(graph, "node", id=name), {"name": name} | attributes)
    for (source, target), label in edges.items():
        filled(SubElement(graph, "edge", source=source, target=target), {"rate": label})
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, encoding="unicode")}\n'


def _flag(element: Element, name: str, default: bool) -> bool:
    value = element.get(name, str(default)).strip().lower()
    if value not in _BOOLEANS:
        raise RpgtError(f"{name} is '{shorten(value)}'. Write true or false.")
    return _BOOLEANS[value]


def _shown(text: str, font: str = "") -> Shown:
    if text.lstrip().lower().startswith("<html"):
        return from_html(text, font)
    return in_font(Shown(lines_of(text)), font)


def _drawn(element: Element, tag: str) -> list[Shown]:
    """The labels that yEd shows on a node or an edge."""
    labels = []
    for label in element.iterfind(f"{{*}}data//{{*}}{tag}"):
        text = (label.text or "") + "".join(part.tail or "" for part in label)
        if text.strip() and _flag(label, "visible", True) and _flag(label, "hasText", True):
            shown, colour = _shown(text, label.get("fontFamily", "")), label.get("textColor", "")
            if _flag(label, "underlinedText", False):
                shown.fault = "underlined text"
            if is_transparent(colour) or (is_white(colour) and not label.get("backgroundColor")):
                shown.fault = "hidden text"
            labels.append(shown)
    return labels


def _is_unpainted(element: Element, tag: str) -> bool:
    style = element.find(f"{{*}}data//{{*}}{tag}")
    if style is None:
        return False
    return not _flag(style, "hasColor", True) or is_transparent(style.get("color", ""))


class _Reader:
    def __init__(self, root: Element) -> None:
        self.keys = root.findall("{*}key")
        self.key_names = {
            key.get("id"): key.get("attr.name", key.get("id", "")).strip().lower() for key in self.keys
        }
        self.sketch = Sketch()
        self.name_by_id: dict[str | None, str] = {}

    def defaults(self, element: Element) -> Attributes:
        own = (key for key in self.keys if key.get("for", "all") in (local(element), "all"))
        found = {self.key_names[key.get("id")]: key.findtext("{*}default", "").strip() for key in own}
        return {key: value for key, value in found.items() if value}

    def data(self, element: Element) -> Attributes:
        found: Attributes = {}
        for entry in element.iterfind("{*}data"):
            key = self.key_names.get(entry.get("key"), entry.get("key", "").lower())
            value = (entry.text or "").strip()
            if value and len(entry):
                raise RpgtError(f"the attribute {shorten(key)} has markup in '{shorten(value)}'. Remove it.")
            if value and found.setdefault(key, value) != value:
                raise RpgtError(f"a {local(element)} has the attribute {shorten(key)} twice. Keep one.")
        return found

    def add_node(self, node: Element, in_legend: bool) -> None:
        details = self.defaults(node) | self.data(node)
        lines = [line for label in _drawn(node, "NodeLabel") for line in label.lines]
        is_drawn = node.find("{*}data//{*}Geometry") is not None
        is_bare = (is_drawn and not lines) or _is_unpainted(node, "BorderStyle")
        name = details.get("name") or (lines[0] if lines else node.get("id", "").strip())
        if name in self.sketch.shapes and in_legend:
            name = f"{name} ({node.get('id')})"
        if name in self.sketch.shapes or node.get("id") in self.name_by_id:
            raise RpgtError(f"two nodes are both named '{shorten(name)}'. Rename one.")
        self.name_by_id[node.get("id")] = name
        self.sketch.shapes[name] = Shape(
            lines or _shown(details.get("label", "")).lines,
            {"label": " ".join(lines[1:])} | details,
            is_bare=is_bare and "status" not in details,
            in_legend=in_legend,
        )

    def add_edge(self, edge: Element, graph: Element) -> None:
        if not {edge.get("source"), edge.get("target")} <= self.name_by_id.keys():
            raise RpgtError(
                f"the edge from '{shorten(edge.get('source'))}' to '{shorten(edge.get('target'))}' does not "
                "join two states. Draw it again, to a state and not to a group."
            )
        source, target = self.name_by_id[edge.get("source")], self.name_by_id[edge.get("target")]
        with at_arrow(source, target):
            labels, data, defaults = _drawn(edge, "EdgeLabel"), self.data(edge), self.defaults(edge)
            if _is_unpainted(edge, "LineStyle"):
                if labels or "rate" in data:
                    raise RpgtError("its line is invisible. Show it or remove it.")
                return
            if _points_back(edge, graph):
                source, target = target, source
        if not labels and "label" in data:
            labels = [_shown(data["label"])]
        if not labels and "weight" in data and "rate" not in data:
            labels = [_shown(data.pop("weight"))]
        if any(is_rate_like(line) for label in labels for line in label.lines):
            data.pop("weight", None)  # Gephi gives every edge one
        default = defaults.get("rate", "")
        if not labels and not default:
            default = defaults.get("label") or defaults.get("weight", "")
        attributes = {key: value for key, value in data.items() if key not in _NOT_DATA}
        self.sketch.lines.append(Line(source, target, labels, attributes, default))

    def read(self, graph: Element) -> Sketch:
        in_legend: set[Element] = set()
        for node in graph.iterfind(".//{*}node"):
            if child(node, "graph") is None:
                self.add_node(node, node in in_legend)
            elif any(LEGEND.fullmatch(" ".join(label.lines)) for label in _drawn(node, "NodeLabel")):
                in_legend.update(node.iterfind(".//{*}node"))
        for level in (graph, *graph.iterfind(".//{*}graph")):
            for edge in level.iterfind("{*}edge"):
                self.add_edge(edge, level)
        if len(graph.findall(".//{*}edge")) != len(
            graph.findall("{*}edge") + graph.findall(".//{*}graph/{*}edge")
        ):
            raise RpgtError("an edge lies outside any graph. Save the file again.")
        details = self.defaults(graph) | self.data(graph)
        self.sketch.extras = details.get("rpgt", "")
        self.sketch.initial = details.get("initial")
        return self.sketch


def _points_back(edge: Element, graph: Element) -> bool:
    heads = edge.find("{*}data//{*}Arrows")
    if heads is None:
        points_back = False
        points_on = _flag(edge, "directed", graph.get("edgedefault", "").strip().lower() != "undirected")
    else:
        points_back = heads.get("source") in _POINTING
        points_on = heads.get("target") in _POINTING
    if points_back == points_on:
        raise RpgtError("it has no one direction. Draw one arrow, with one arrowhead, for each transition.")
    return points_back


def read(drawing: Source) -> Diagram:
    file = drawing.file
    root = parse_xml(drawing.data, file, drawing.encoding)
    graphs = root.findall("{*}graph")
    if len(graphs) != 1 or root.find(".//{*}hyperedge") is not None:
        raise RpgtError(f"{file}: it must hold one graph with ordinary edges. Save one diagram as GraphML.")
    if root.find(".//{*}locator") is not None:
        raise RpgtError(f"{file}: a locator puts part of the graph in another file. Save it as one file.")
    if root.find(".//{*}data//{*}Label") is not None:
        raise RpgtError(
            f"{file}: its labels are in the form of yEd Live, which is not read. Use the desktop yEd, or DOT."
        )
    try:
        sketch = _Reader(root).read(graphs[0])
    except RpgtError as error:
        raise RpgtError(f"{file}: {error}") from None
    return assembled(sketch, drawing)
