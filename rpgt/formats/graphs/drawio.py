"""draw.io files. As in DOT, shapes and colours are never taken to mean a status: that would be a guess."""

from __future__ import annotations

import re
import unicodedata
from itertools import combinations
from xml.etree.ElementTree import Element

from rpgt.controls import setting
from rpgt.diagram.graph import Diagram
from rpgt.errors import RpgtError, listing, shorten, suggest
from rpgt.formats.files import Source
from rpgt.formats.graphs import graphml
from rpgt.formats.graphs.drawio_cells import Cell, cells_of, pages_of
from rpgt.formats.graphs.drawio_routes import Route, gap
from rpgt.formats.graphs.markup import is_transparent, is_white
from rpgt.formats.graphs.sketch import LEGEND, Line, Shape, Sketch, assembled
from rpgt.formats.label_text import is_rate_like
from rpgt.formats.labels import at_arrow
from rpgt.formats.xml import local, parse_xml

_POINTING = re.compile(r"(classic|block|open)(Thin)?|async|openAsync|doubleBlock")
"""draw.io's arrowheads. Its ovals, diamonds, dashes and crow's feet point nowhere."""
_BLOCK_ARROW = re.compile(r"(single|double)Arrow|mxgraph\.arrows.*")
# Lengths in pixels, chosen by eye.
_TOUCHING = 10  # a loose end so near a state looks joined to it
_BESIDE = 40  # from the middle of a text to the arrow that it labels
_CLEARLY_NEARER = 2  # any other arrow is this many times as far away
_POINTS_PER_PIXEL = 0.75
_LEAST_SPACING = 80  # in points, between the centres of states in a figure


def _name_in(line: str) -> str:
    """S2 for S₂, $$S_2$$ or S<sub>2</sub>."""
    line = re.sub(r"\$|\\[()]", "", unicodedata.normalize("NFKC", line)).strip()
    return re.sub(r"_\{(\w+)\}|(?<=^\w)_(\w+)$", r"\1\2", line)


def _words(cell: Cell) -> str:
    return " ".join(cell.shown().lines)


def _is_group(cell: Cell) -> bool:
    holds_shapes = any(inner.is_vertex and not inner.is_text for inner in cell.children)
    return holds_shapes or "group" in cell.style or "swimlane" in cell.style


def _in_legend(cell: Cell) -> bool:
    return any(LEGEND.fullmatch(_words(holder)) for holder in cell.lineage()[1:])


class _Reader:
    def __init__(self, cells: dict[str, Cell], may_be_unfinished: bool) -> None:
        self.may_be_unfinished = may_be_unfinished
        self.cells = cells
        self.sketch = Sketch(is_in_points=True)
        self.seen = [cell for cell in cells.values() if not cell.is_hidden]
        vertices = [
            cell
            for cell in self.seen
            if cell.is_vertex and not _is_group(cell) and not any(c.is_edge for c in cell.lineage())
        ]
        self.shapes = [cell for cell in vertices if not cell.is_text]
        self.texts = [cell for cell in vertices if cell.is_text and _words(cell)]
        self.lines = {cell: cell.shown().lines for cell in vertices}
        self.holder: dict[Cell, Cell] = {}
        """The shape on which a text lies."""
        self.names: dict[Cell, str] = {}

    def read(self) -> Sketch:
        self.check_the_unread()
        edges = [cell for cell in self.seen if cell.is_edge]
        self.put_texts_in_shapes()
        routes = [route for route in map(self.route, edges) if route]
        for route in routes:
            route.source = route.source or self.shape_at(route.line[0])
            route.target = route.target or self.shape_at(route.line[-1])
        joined = {end for route in routes for end in (route.source, route.target) if end}
        self.label_with_loose_texts(routes, [text for text in self.texts if text not in joined])
        self.add_shapes(joined)
        for route in routes:
            self.add_line(route)
        bent = {(line.source, line.target) for line in self.sketch.lines if line.bend}
        for line in self.sketch.lines:
            if line.bend is None and (line.target, line.source) in bent:
                line.bend = 0  # it needs no room for the arrow that comes back
        return self.sketch

    def check_the_unread(self) -> None:
        for cell in self.shapes:
            if _BLOCK_ARROW.fullmatch(cell.style.get("shape", "")):
                raise RpgtError(
                    f"the block arrow '{shorten(_words(cell) or cell.id)}' is a shape, and joins no states. "
                    "Draw it as a connector, or remove it."
                )
        hidden = [c for c in self.cells.values() if c.is_hidden and (c.is_edge or c.is_vertex)]
        if hidden:
            names = listing(_words(cell) or "one with no text" for cell in hidden)
            self.sketch.notes.append(f"Hidden shapes and arrows are not read: {names}.")

    def put_texts_in_shapes(self) -> None:
        """Text that lies on a shape is that shape's, unless the shape is a frame around others."""
        for text in sorted(self.texts, key=lambda text: text.centre.imag):
            under = [shape for shape in self.shapes if not gap(shape, text.centre)]
            shape = min(under, key=lambda shape: abs(shape.size), default=None)
            if shape and not self.is_frame(shape):
                self.holder[text] = shape
                self.lines[shape] = self.lines[shape] + self.lines[text]
                self.texts.remove(text)

    def is_frame(self, shape: Cell) -> bool:
        return any(
            abs(other.size) < abs(shape.size) and not gap(shape, other.centre) for other in self.shapes
        )

    def end(self, edge: Cell, side: str) -> Cell | None:
        if not (key := edge.element.get(side)):
            return None
        cell = self.cells.get(key)
        if cell is None or cell not in self.lines:
            raise RpgtError(
                f"the arrow '{shorten(_words(edge) or edge.id)}' ends on a group, a line or something "
                "hidden. Drag its end onto a state."
            )
        return self.holder.get(cell, cell)

    def route(self, edge: Cell) -> Route | None:
        """None for a line that only decorates."""
        parts = [edge, *(cell for cell in edge.children if not cell.is_hidden)]
        labels = [label for label in map(Cell.shown, parts) if label.lines or label.fault]
        route = Route(edge, self.end(edge, "source"), self.end(edge, "target"), labels)
        has_rate = bool(labels) or "rate" in edge.data
        colour = edge.style.get("strokeColor", "")
        opacities = (edge.style.get("opacity"), edge.style.get("strokeOpacity"))
        if is_transparent(colour) or is_white(colour) or "0" in opacities:
            if has_rate:
                raise RpgtError(
                    f"the line of the arrow {self.describe(route)} is invisible. Show or remove it."
                )
            return None
        is_rule = not (has_rate or route.source or route.target or any(_heads(edge)))
        if is_rule and not (self.shape_at(route.line[0]) and self.shape_at(route.line[-1])):
            return None
        return None if _in_legend(edge) and not (route.source and route.target) else route

    def describe(self, route: Route) -> str:
        label = " ".join(line for shown in route.labels for line in shown.lines)
        ends = [
            _name_in(self.lines[end][0]) for end in (route.source, route.target) if end and self.lines[end]
        ]
        return f"'{shorten(label or route.cell.id)}'" + (f" at {listing(ends)}" if ends else "")

    def shape_at(self, point: complex) -> Cell | None:
        near = [shape for shape in self.shapes if gap(shape, point) <= _TOUCHING and not self.is_frame(shape)]
        return near[0] if len(near) == 1 else None

    def label_with_loose_texts(self, routes: list[Route], texts: list[Cell]) -> None:
        """A text labels the one arrow that it is plainly beside, if that has no label of its own."""
        bare = [route for route in routes if not route.labels and "rate" not in route.cell.data]
        all_known = all(route.is_known for route in routes)
        unread, taken = [], []
        for text in texts:
            centre, words = text.centre, _words(text)
            near = sorted(routes, key=lambda route: route.distance(centre))[:2]
            gaps = [route.distance(centre) for route in near]
            if not near or gaps[0] > _BESIDE or _in_legend(text):
                unread.append(words)
            elif near[0] in bare and all_known and all(far > _CLEARLY_NEARER * gaps[0] for far in gaps[1:]):
                near[0].labels.append(text.shown())
                taken.append(words)
            elif is_rate_like(words) and not self.may_be_unfinished:
                raise RpgtError(
                    f"the loose text '{shorten(words)}' lies beside the arrow {self.describe(near[0])}, but "
                    "is not plainly its label. Double-click the arrow and type it there, or move it away."
                )
            else:
                unread.append(words)
        if taken:
            self.sketch.notes.append(
                f"Loose text is read as the label of the arrow beside it: {listing(taken)}."
            )
        if unread:
            self.sketch.notes.append(
                f"This text is on no state or arrow, so it is not read: {listing(unread)}."
            )

    def add_shapes(self, joined: set[Cell]) -> None:
        states = [cell for cell in self.lines if cell in joined]
        others = [cell for cell in self.shapes if cell not in joined and (self.lines[cell] or cell.data)]
        scale = _scale([cell.centre for cell in states if self.lines[cell]])
        for cell in states + others:
            first, *rest = self.lines[cell] or [""]
            name = cell.data.get("name") or _name_in(first) or f"(blank {cell.id})"
            if name in self.sketch.shapes and (cell not in joined or _in_legend(cell)):
                name = f"{name} ({cell.id})"
            if name in self.sketch.shapes:
                raise RpgtError(f"two states are both named '{shorten(name)}'. Rename one.")
            place = scale * cell.centre
            details = {"label": " ".join(rest)} | cell.data | {"at": f"{place.real:.2f};{-place.imag:.2f}"}
            is_bare = (cell.is_text or not first) and not cell.data.keys() & {"name", "status"}
            self.names[cell] = name
            self.sketch.shapes[name] = Shape([], details, is_bare=is_bare, in_legend=_in_legend(cell))

    def add_line(self, route: Route) -> None:
        points_back, points_on = _heads(route.cell)
        tail, head = (route.target, route.source) if points_back else (route.source, route.target)
        has_rate = bool(route.labels) or "rate" in route.cell.data
        if head and not tail and not has_rate and points_back != points_on:
            self.mark_initial(self.names[head])
            return
        if not (tail and head):
            raise RpgtError(f"the arrow {self.describe(route)} has a loose end. Drag that end onto a state.")
        source, target = self.names[tail], self.names[head]
        with at_arrow(source, target):
            if points_back == points_on:
                raise RpgtError("it points both ways or neither. Draw one arrow for each transition.")
            for end in (tail, head) if has_rate else (head,):
                if not (self.lines[end] or "name" in end.data):
                    raise RpgtError("it joins a shape that has no text. Type the state's name in that shape.")
        if not (route.cell.element.get("source") and route.cell.element.get("target")):
            self.sketch.notes.append(
                f"The arrow {shorten(source)} -> {shorten(target)} has a loose end, which is taken to join "
                "the state that it touches."
            )
        self.sketch.lines.append(
            Line(source, target, route.labels, route.cell.data, bend=route.bend(tail, head))
        )

    def mark_initial(self, name: str) -> None:
        self.sketch.shapes[name].attributes["initial"] = "true"
        self.sketch.notes.append(
            f"The arrow from nowhere into {shorten(name)} marks it as the initial state."
        )


def _heads(edge: Cell) -> tuple[bool, bool]:
    """Whether a connector has an arrowhead at its source, and at its target."""
    if edge.style.get("shape") == "link":
        return False, False
    start, end = edge.style.get("startArrow", "none"), edge.style.get("endArrow", "classic")
    return bool(_POINTING.fullmatch(start)), bool(_POINTING.fullmatch(end))


def _scale(centres: list[complex]) -> float:
    """Points for each pixel: the printed size, unless a figure's states would then touch."""
    gaps = (abs(a - b) for a, b in combinations(centres, 2))
    nearest = min((apart for apart in gaps if apart > _TOUCHING), default=float("inf"))
    return max(_POINTS_PER_PIXEL, _LEAST_SPACING / nearest)


def _page(root: Element, wanted: str | None) -> Element:
    pages = pages_of(root)
    if wanted is not None:
        names = [name for name, _ in pages]
        if wanted not in names:
            raise RpgtError(f"it has no page '{shorten(wanted)}'. {suggest(wanted, names)}")
        pages = [page for page in pages if page[0] == wanted]
    drawn = [page for page in pages if page[1].find(".//*[@edge='1']") is not None]
    if len(drawn) > 1:
        raise RpgtError(
            f"several pages have arrows ({listing(name for name, _ in drawn)}). Keep one page in the file, "
            f"or name one with {setting('sheet')}."
        )
    if not drawn:
        raise RpgtError("it has no arrows. Join the states with connectors, and type a rate on each.")
    return drawn[0][1]


def read(drawing: Source) -> Diagram:
    root = parse_xml(drawing.data, drawing.file, drawing.encoding)
    if local(root) == "graphml":
        return graphml.read(drawing)
    try:
        sketch = _Reader(cells_of(_page(root, drawing.sheet)), drawing.may_be_unfinished).read()
    except RpgtError as error:
        raise RpgtError(f"{drawing.file}: {error}") from None
    return assembled(sketch, drawing)
