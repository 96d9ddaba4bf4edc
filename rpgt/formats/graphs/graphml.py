"""GraphML, with plain attributes or as yEd draws it."""

from __future__ import annotations

from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from rpgt.diagram.graph import STATE_KEYS, Diagram
from rpgt.errors import RpgtError, shorten
from rpgt.formats.files import Source
from rpgt.formats.graphs.attributes import Attributes, assembled, flattened, without_markup
from rpgt.formats.xml import child, local, parse_xml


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


def _drawn(element: Element, tag: str) -> list[str]:
    """The lines of the labels that yEd shows on a node or an edge."""
    texts = [(label.text or "").strip() for label in element.iterfind(f"{{*}}data//{{*}}{tag}")]
    texts = [without_markup(text) if text.lower().startswith("<html>") else text for text in texts]
    return [line.strip() for text in texts for line in text.splitlines() if line.strip()]


def read(drawing: Source) -> Diagram:
    file = drawing.file
    root = parse_xml(drawing.data, file, drawing.encoding)
    graphs = root.findall("{*}graph")
    if len(graphs) != 1 or root.find(".//{*}hyperedge") is not None:
        raise RpgtError(f"{file}: it must hold one graph with ordinary edges. Save one diagram as GraphML.")
    keys = root.findall("{*}key")
    names = {key.get("id"): key.get("attr.name", "").strip().lower() for key in keys}

    def attributes(element: Element) -> Attributes:
        own = (key for key in keys if key.get("for", "all") in (local(element), "all"))
        found = {names[key.get("id")]: key.findtext("{*}default", "") for key in own}
        found |= {names.get(entry.get("key"), ""): entry.text or "" for entry in element.iterfind("{*}data")}
        return {key: value.strip() for key, value in found.items() if value.strip()}

    nodes: dict[str, Attributes] = {}
    name_by_id: dict[str | None, str] = {}
    for node in graphs[0].iterfind(".//{*}node"):
        if child(node, "graph") is None:  # otherwise a group of states
            details, drawn = attributes(node), _drawn(node, "NodeLabel")
            name = name_by_id[node.get("id")] = details.get("name") or (
                drawn[0] if drawn else node.get("id", "").strip()
            )
            if name in nodes:
                raise RpgtError(f"{file}: two nodes are both named '{shorten(name)}'. Rename one.")
            nodes[name] = {"label": " ".join(drawn[1:])} | details
    edges = []
    for edge in graphs[0].iterfind(".//{*}edge"):
        if not {edge.get("source"), edge.get("target")} <= name_by_id.keys():
            raise RpgtError(
                f"{file}: the edge from '{shorten(edge.get('source'))}' to '{shorten(edge.get('target'))}' "
                "does not join two states. Draw it again."
            )
        ends = [name_by_id[edge.get("source")], name_by_id[edge.get("target")]]
        heads = edge.find(".//{*}Arrows")
        if heads is None:
            default = str(graphs[0].get("edgedefault") != "undirected")
            points_back = False
            points_on = edge.get("directed", default).lower() == "true"
        else:
            points_back = heads.get("source", "none") != "none"
            points_on = heads.get("target", "none") != "none"
        if points_back == points_on:
            raise RpgtError(
                f"{file}: the edge between {shorten(ends[0])} and {shorten(ends[1])} has no one direction. "
                "Draw one arrow for each transition."
            )
        details = attributes(edge)
        label = (
            details.get("rate")
            or " ".join(_drawn(edge, "EdgeLabel"))
            or details.get("label")
            or details.get("weight", "")
        )
        source, target = reversed(ends) if points_back else ends
        edges.append((source, target, label))
    return assembled(attributes(graphs[0]).get("rpgt", ""), nodes, edges, file)
