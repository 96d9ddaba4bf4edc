"""What each style of a workbook does to a cell's meaning."""

from __future__ import annotations

from typing import NamedTuple
from xml.etree.ElementTree import Element

from rpgt.formats.tabular.excel.number_formats import built_in
from rpgt.formats.tabular.excel.package import is_true
from rpgt.formats.tabular.excel.text import PLAIN, Font, font_of

_WHITE = "FFFFFF"


class Style(NamedTuple):
    font: Font = PLAIN
    number_format: str = "General"
    invisible: bool = False
    """Whether the text has the colour of its ground."""


def _colour(element: Element | None) -> str:
    """Equal for colours that are given alike; empty for the automatic one."""
    if element is None:
        return ""
    if tint := float(element.get("tint", 0)):
        return f"{element.get('theme', element.get('rgb'))} tinted {tint}"
    if element.get("theme") == "0" or element.get("indexed") in ("1", "9"):
        return _WHITE
    return element.get("rgb", "")[-len(_WHITE) :].upper() or element.get("theme", "")


def _ground(fill: Element) -> str:
    pattern = fill.find("{*}patternFill")
    if pattern is None:
        return ""
    return _WHITE if pattern.get("patternType", "none") == "none" else _colour(pattern.find("{*}fgColor"))


def _setting(cell: Element, named: list[Element], key: str, flag: str) -> int:
    """A cell's own font or number format; or its named style's, if the cell applies none."""
    own = int(cell.get(key, 0))
    parent = int(cell.get("xfId", 0))
    if is_true(cell.get(flag)) or not 0 < parent < len(named):
        return own
    return own or int(named[parent].get(key, 0))


class Styles:
    def __init__(self, root: Element) -> None:
        fonts = root.findall("{*}fonts/{*}font") or [Element("font")]
        grounds = dict(enumerate(map(_ground, root.findall("{*}fills/{*}fill"))))
        codes = {int(f.attrib["numFmtId"]): f.get("formatCode") for f in root.findall("{*}numFmts/{*}numFmt")}
        named = root.findall("{*}cellStyleXfs/{*}xf")
        self.of_cells: list[Style] = []
        for cell in root.findall("{*}cellXfs/{*}xf") or [Element("xf")]:
            font = fonts[_setting(cell, named, "fontId", "applyFont")]
            number = _setting(cell, named, "numFmtId", "applyNumberFormat")
            ink = _colour(font.find("{*}color"))
            invisible = bool(ink) and ink == grounds.get(int(cell.get("fillId", 0)))
            self.of_cells.append(Style(font_of(font), codes.get(number) or built_in(number), invisible))
        self.conditional = [_conditional(style) for style in root.findall("{*}dxfs/{*}dxf")]


def _conditional(style: Element) -> Style:
    font, number = style.find("{*}font"), style.find("{*}numFmt")
    code = "General" if number is None else number.get("formatCode", "General")
    return Style(PLAIN if font is None else font_of(font), code)
