"""The pages of a draw.io file, and their cells: what each says, where it lies and whether it is seen."""

from __future__ import annotations

import base64
import math
import re
import zlib
from dataclasses import dataclass, field
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from rpgt.errors import RpgtError, shorten
from rpgt.formats.graphs.attributes import Attributes
from rpgt.formats.graphs.markup import Shown, from_html, in_font, is_transparent, is_white, lines_of
from rpgt.formats.xml import child, local, parse_xml

MOST_INFLATED = 20_000_000
"""In bytes, over all pages. A small compressed file could otherwise fill the memory."""
_MOST_CELLS = 10_000
"""Loose text is compared with every arrow, so the work grows as the square of this."""
_DEEPEST = 100
_FARTHEST = 1e6
_UNDERLINED_OR_STRUCK = 4 | 8
"""Bits of the style fontStyle."""
_NOT_DATA = {"id", "label", "placeholders", "tooltip", "link", "linktarget", "tags"}
_HARMLESS_STYLE = re.compile(
    r"(?<=[\"'; ])(?:text-wrap[\w-]*|white-space-collapse|caret-color|border-color|box-sizing|margin[\w-]*|"
    r"padding[\w-]*|orphans|widows|(?:letter|word)-spacing|text-indent|font-variant-[\w-]+|"
    r"text-decoration-(?:thickness|style|color)|-webkit-text-stroke-width|forced-color-adjust|scrollbar-color|"
    r"(?:float|text-transform|text-decoration)(?=:\s*none)|display(?=:\s*inline))\s*:[^;\"'<>]*;?"
)
"""What a browser adds to pasted text, and which does not change what is read."""


@dataclass(eq=False)
class Cell:
    """A shape, a connector, a label or a layer. Points are x + y·j in pixels, with y downwards."""

    element: Element
    id: str
    value: str
    style: Attributes
    data: Attributes
    """What was entered under Edit Data."""
    has_placeholders: bool = False
    parent: Cell | None = None
    children: list[Cell] = field(default_factory=list)

    @property
    def is_edge(self) -> bool:
        return self.element.get("edge") == "1"

    @property
    def is_vertex(self) -> bool:
        return self.element.get("vertex") == "1"

    @property
    def is_text(self) -> bool:
        has_no_outline = self.style.get("strokeColor") == "none" and self.style.get("fillColor") == "none"
        return has_no_outline or "text" in self.style or "edgeLabel" in self.style

    def lineage(self) -> list[Cell]:
        """The cell, and then all that hold it."""
        cells = [self]
        while cells[-1].parent:
            cells.append(cells[-1].parent)
            if len(cells) > _DEEPEST:
                raise RpgtError("its groups lie within themselves, or are nested too deeply. Ungroup them.")
        return cells

    @property
    def is_hidden(self) -> bool:
        return any(cell.element.get("visible") == "0" for cell in self.lineage())

    @property
    def size(self) -> complex:
        return _point(child(self.element, "mxGeometry"), "width", "height")

    @property
    def corner(self) -> complex:
        """The top left. A shape in a group is placed from the corner of the group."""
        corner = 0j
        for cell in self.lineage():
            geometry = child(cell.element, "mxGeometry")
            if not cell.is_vertex or geometry is None:
                continue
            if geometry.get("relative") == "1" and cell.parent:
                corner += stretched(_point(geometry), cell.parent.size)
                corner += _point(geometry.find("{*}mxPoint[@as='offset']"))
            else:
                corner += _point(geometry)
        return corner

    @property
    def centre(self) -> complex:
        return self.corner + self.size / 2

    def points(self, path: str) -> list[complex]:
        """The points of a connector's geometry at `path`, on the page."""
        origin = self.parent.corner if self.parent else 0j
        return [origin + _point(point) for point in self.element.iterfind(f"{{*}}mxGeometry/{path}")]

    def shown(self) -> Shown:
        text, font = self.value, self.style.get("fontFamily", "")
        if self.has_placeholders:
            text = re.sub(r"%(\w+)%", lambda found: self.data.get(found[1].lower(), found[0]), text)
        if self.style.get("html") == "1" or self.style.get("whiteSpace") == "wrap":
            if self.style.get("html") != "1":
                text = text.replace("&", "&amp;").replace("<", "&lt;")
            shown = from_html(_HARMLESS_STYLE.sub("", text).replace("\n", "<br>"), font)
        else:
            shown = in_font(Shown(lines_of(text)), font)
        if shown.lines:
            shown.fault = shown.fault or self._fault(" ".join(shown.lines))
        shown.lines = [line.replace("`", "") for line in shown.lines]
        return shown

    def _fault(self, text: str) -> str:
        colour = self.style.get("fontColor", "")
        has_background = self.style.get("labelBackgroundColor", "none") not in ("none", "default")
        is_unseen = is_transparent(colour) or (is_white(colour) and not has_background)
        if is_unseen or self.style.get("noLabel") == "1" or self.style.get("textOpacity") == "0":
            return "hidden text"
        if int(number(self.style.get("fontStyle", "0"))) & _UNDERLINED_OR_STRUCK:
            return "underlined or struck-out text"
        if self.has_placeholders and re.search(r"%\w+%", text):
            return "a placeholder"
        if "`" in text and re.search(r"/|xx|bar|hat", text):
            return "AsciiMath that is drawn otherwise than it is typed"
        return ""


def stretched(shares: complex, size: complex) -> complex:
    return complex(shares.real * size.real, shares.imag * size.imag)


def number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not abs(value) < _FARTHEST:
        raise RpgtError(f"'{shorten(text)}' is not a size or a position. Save the file again from draw.io.")
    return value


def _point(element: Element | None, across: str = "x", down: str = "y") -> complex:
    if element is None:
        return 0j
    return complex(number(element.get(across, "0")), number(element.get(down, "0")))


def _cell(element: Element) -> Cell:
    """A cell with data of its own is wrapped in an element that holds its id, its label and that data."""
    wrapped = child(element, "mxCell")
    inner = element if wrapped is None else wrapped
    rules = (rule.partition("=") for rule in inner.get("style", "").split(";"))
    cell = Cell(
        inner, element.get("id", ""), element.get("value", ""), {k.strip(): v for k, _, v in rules}, {}
    )
    if wrapped is not None:
        cell.value = element.get("label", "")
        cell.has_placeholders = element.get("placeholders") == "1"
        entries = {key.lower(): value.strip() for key, value in element.attrib.items()}
        cell.data = {key: value for key, value in entries.items() if value and key not in _NOT_DATA}
    return cell


def cells_of(model: Element) -> dict[str, Cell]:
    elements = model.findall("{*}root/*")
    if len(elements) > _MOST_CELLS:
        raise RpgtError(f"it has more than {_MOST_CELLS:,} shapes and lines. Give the diagram as a table.")
    cells: dict[str, Cell] = {}
    for k, cell in enumerate(map(_cell, elements)):
        if cells.setdefault(cell.id or f" {k}", cell) is not cell:
            raise RpgtError(f"two cells have the id '{shorten(cell.id)}'. Save the file again from draw.io.")
    for cell in cells.values():
        cell.parent = cells.get(cell.element.get("parent", ""))
        if cell.parent:
            cell.parent.children.append(cell)
    return cells


def _inflated(text: str, room: int) -> bytes:
    """A compressed page is percent-encoded, deflated without a header, and then put into Base64."""
    inflater = zlib.decompressobj(-zlib.MAX_WBITS)
    try:
        data = inflater.decompress(base64.b64decode(text), room + 1)
    except (ValueError, zlib.error):
        data = b""
    if len(data) > room:
        raise RpgtError(
            f"it unpacks to more than {MOST_INFLATED // 10**6} MB. Remove its pictures and other pages."
        )
    if not inflater.eof:
        raise RpgtError("a compressed page is damaged. Save the file again from draw.io.")
    return data


def pages_of(root: Element) -> list[tuple[str, Element]]:
    """The name and the model of each page that is not blank."""
    if local(root) == "svg":
        if not (content := root.get("content", "").strip()):
            raise RpgtError(
                "this picture holds no draw.io diagram. Export it with 'Include a copy of my diagram', or "
                "use the .drawio file."
            )
        root = parse_xml((content if content.startswith("<") else unquote(content)).encode(), "its diagram")
    if local(root) == "mxGraphModel":
        return [("", root)]
    if local(root) != "mxfile":
        raise RpgtError("this XML is not from draw.io. Save the diagram as .drawio or as GraphML.")
    pages, room = [], MOST_INFLATED
    for k, page in enumerate(root.iterfind("{*}diagram"), 1):
        name, model = page.get("name", f"Page-{k}"), child(page, "mxGraphModel")
        if model is None and (text := (page.text or "").strip()):
            data = _inflated(text, room)
            room -= len(data)
            xml = data if data.startswith(b"<") else unquote(data.decode(errors="replace")).encode()
            model = parse_xml(xml, f"page {shorten(name)}")
        if model is not None:
            pages.append((name, model))
    return pages
