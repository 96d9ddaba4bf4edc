"""The properties that hold for a run, by Word's hierarchy of styles.

From weakest to strongest: the document's defaults, the table's style, the paragraph's style, the
character style, and the run's own formatting. Within one style, the nearest of its `basedOn` chain wins.
A toggle property is the exception: each of the three styles that turns it on reverses it.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element

from rpgt.formats.word.markup import is_on, value
from rpgt.formats.xml import attribute, child, local

Properties = dict[str, Element]
_NOTE_MARK = re.compile("(foot|end)note (reference|characters|anchor)")
"""The names of its style in Word and in LibreOffice."""
_TOGGLES = ("caps", "strike", "vanish")
"""Those that change what is read. Bold, italic and the like are toggles too."""
REMOVING = ("vanish", "strike", "dstrike", "del", "moveFrom")
_HALF_POINTS = {"": 1, "pt": 2, "pc": 24, "pi": 24, "in": 144, "cm": 144 / 2.54, "mm": 144 / 25.4}


def merged(holders: Iterable[Element | None]) -> Properties:
    """The children of several elements such as rPr. Later ones win; fonts are inherited script by script."""
    properties: Properties = {}
    for holder in holders:
        for setting in () if holder is None else holder:
            _override(properties, setting)
    return properties


def _override(properties: Properties, setting: Element) -> None:
    name = local(setting)
    if name == "rFonts":
        fonts = dict(properties[name].attrib) if name in properties else {}
        for script in ("ascii", "hAnsi"):
            if font := attribute(setting, f"{script}Theme") or attribute(setting, script):
                fonts[script] = font
        setting = Element(name, fonts)
    properties[name] = setting


def is_removed(properties: Properties) -> bool:
    """Whether text is hidden, struck out or deleted."""
    return any(is_on(properties.get(name)) for name in REMOVING)


def font_of(character: str, properties: Properties) -> str:
    fonts = properties["rFonts"].attrib if "rFonts" in properties else {}
    usual = fonts.get("ascii", "")
    return usual if character.isascii() else fonts.get("hAnsi", usual)


def half_points(length: str) -> float | None:
    found = re.fullmatch(r"([-+]?\d{1,9}(?:\.\d{1,9})?)(pt|pc|pi|in|cm|mm|)", length)
    return float(found[1]) * _HALF_POINTS[found[2]] if found else None


class Styles:
    def __init__(self, root: Element) -> None:
        self.run_defaults = child(root, "docDefaults", "rPrDefault", "rPr")
        self.by_id = {attribute(style, "styleId"): style for style in root.iterfind("{*}style")}
        self.default_ids = {
            attribute(style, "type"): identifier
            for identifier, style in self.by_id.items()
            if attribute(style, "default") in ("1", "true", "on")
        }

    def chain(self, kind: str, identifier: str) -> list[Element]:
        """A style after those that it is based on. An unknown one stands for the default of its kind."""
        if identifier not in self.by_id:
            identifier = self.default_ids.get(kind, "")
        found: dict[str, Element] = {}
        while identifier in self.by_id and identifier not in found:
            found[identifier] = self.by_id[identifier]
            identifier = value(found[identifier], "basedOn")
        return list(reversed(found.values()))

    def of_run(self, own: Properties, paragraph: Sequence[Element], table: Sequence[Element]) -> Properties:
        """`paragraph` and `table` are the styles in force there, weakest first."""
        character = self.chain("character", value(own.get("rStyle")))
        levels = [merged(child(style, "rPr") for style in chain) for chain in (table, paragraph, character)]
        defaults = merged([self.run_defaults])
        properties = dict(defaults)
        for level in (*levels, own):
            for setting in level.values():
                _override(properties, setting)
        for toggle in _TOGGLES:
            if toggle in own:
                continue
            reversals = [level for level in levels if is_on(level.get(toggle))]
            if is_on(defaults.get(toggle)) or len(reversals) % 2 == 1:
                properties[toggle] = Element(toggle)
            else:
                properties.pop(toggle, None)
        return properties

    def is_note_mark(self, own: Properties) -> bool:
        names = [value(style, "name").lower() for style in self.chain("character", value(own.get("rStyle")))]
        return any(map(_NOTE_MARK.fullmatch, names))
