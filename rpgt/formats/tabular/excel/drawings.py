"""Where equations, text boxes, pictures and controls lie over a sheet's cells."""

from __future__ import annotations

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from rpgt.formats.tabular.excel.package import Package
from rpgt.formats.tabular.grids import Area
from rpgt.formats.xml import local

# A cell of the default size, in the 914,400ths of an inch that drawings use.
_CELL_WIDTH = 609_600
_CELL_HEIGHT = 190_500


def area_of(anchor: Element) -> Area:
    """An anchor gives two corner cells, or a cell and a size, or a point and a size."""
    start, end = anchor.find("{*}from"), anchor.find("{*}to")
    if start is None:
        point = anchor.findall("{*}pos")[0]
        top, left = int(point.attrib["y"]) // _CELL_HEIGHT, int(point.attrib["x"]) // _CELL_WIDTH
    else:
        top, left = int(start.findtext("{*}row", "")), int(start.findtext("{*}col", ""))
    if end is None:
        size = anchor.findall("{*}ext")[0]
        bottom = top + int(size.attrib["cy"]) // _CELL_HEIGHT
        right = left + int(size.attrib["cx"]) // _CELL_WIDTH
    else:
        bottom, right = _last(end, "row"), _last(end, "col")
    return Area(range(top + 1, max(top, bottom) + 2), range(left, max(left, right) + 1))


def _last(corner: Element, axis: str) -> int:
    """A drawing that ends on the edge of a row or column does not lie over it."""
    index = int(corner.findtext(f"{{*}}{axis}", ""))
    return index if int(corner.findtext(f"{{*}}{axis}Off", "0")) else index - 1


def drawn_areas(package: Package, sheet: str) -> Iterator[Area]:
    """Charts, comments and shapes without text say nothing about the cells beneath them."""
    for part in package.linked(sheet, "drawing"):
        for anchor in package.tree(part).iter():
            if local(anchor) in ("twoCellAnchor", "oneCellAnchor", "absoluteAnchor") and any(
                local(inner) in ("pic", "oMath", "contentPart") or (local(inner) == "t" and inner.text)
                for inner in anchor.iter()
            ):
                yield area_of(anchor)
