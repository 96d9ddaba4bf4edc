"""Paragraphs and their runs, as the pieces of text that they show."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element

from rpgt.formats.fonts import drawn
from rpgt.formats.word.equations import structure_in
from rpgt.formats.word.fields import Field, OpenFields
from rpgt.formats.word.markup import is_on, shown, value
from rpgt.formats.word.pieces import (
    LINE_BREAK,
    SCRIPT_SHIFT,
    Piece,
    Reading,
    spelled,
    unknown,
    unknown_markup,
)
from rpgt.formats.word.styles import REMOVING, Properties, Styles, font_of, half_points, is_removed, merged
from rpgt.formats.xml import attribute, child, local

_KNOWN_PROPERTIES = frozenset(
    {*REMOVING, "rStyle", "rFonts", "vertAlign", "position", "caps", "sz", "color", "scr"}
    # The rest change how text looks, and not what it says.
    | {"b", "bCs", "i", "iCs", "u", "smallCaps", "szCs", "highlight", "shd", "bdr", "effect", "outline"}
    | {"shadow", "emboss", "imprint", "spacing", "w", "kern", "fitText", "snapToGrid", "lang", "noProof"}
    | {"webHidden", "specVanish", "rtl", "cs", "oMath", "ins", "moveTo", "rPrChange"}
    | {"glow", "reflection", "textOutline", "textFill", "scene3d", "props3d", "ligatures", "numForm"}
    | {"numSpacing", "stylisticSets", "cntxtAlts", "lit", "nor", "sty", "brk", "aln"}
)
_LAYOUT = frozenset({"pPr", "tcPr", "oMathParaPr", "argPr", "ctrlPr", "fldData"})
_SHIFTS = {"superscript": SCRIPT_SHIFT, "subscript": -SCRIPT_SHIFT}
_DEFAULT_SIZE = "20"


def text_in(
    container: Element, styles: Styles, table_styles: Sequence[Element] = (), is_shaded: bool = False
) -> Reading:
    """What the paragraphs of a cell or a body show. White text can be seen only if it `is_shaded`."""
    return _Reader(styles, table_styles, is_shaded).blocks(container)


def has_fill(shadings: Iterable[Element | None]) -> bool:
    fills = (attribute(shading, "fill").upper() for shading in shadings if shading is not None)
    return any(fill not in ("", "AUTO", "FFFFFF") for fill in fills)


def _typed(text: str, properties: Properties) -> Piece:
    signs = []
    for character in text.upper() if is_on(properties.get("caps")) else text:
        font = font_of(character, properties)
        sign = drawn(" " if character in "\n\r\t" else character, font)
        if sign is None:
            return unknown(f"an unknown sign of the font {font[:40] or 'in use'}")
        signs.append(sign)
    return Piece("".join(signs))


def _content(part: Element, properties: Properties) -> Piece:
    """One child of a run."""
    kind = local(part)
    if kind == "t":
        return _typed(part.text or "", properties)
    if kind == "sym":
        font, code = attribute(part, "font"), attribute(part, "char")
        sign = drawn(chr(int(code, 16)), font) if re.fullmatch("[0-9A-Fa-f]{1,4}", code) else None
        return Piece(sign) if sign else unknown(f"an unknown sign of the font {font[:40]}")
    if kind in ("br", "cr", "tab", "ptab"):  # a tab, too, sets two entries apart
        return LINE_BREAK
    return Piece("-") if kind == "noBreakHyphen" else unknown_markup(kind)


class _Reader:
    def __init__(self, styles: Styles, table_styles: Sequence[Element], is_shaded: bool) -> None:
        self.styles = styles
        self.table_styles = table_styles
        self.is_shaded = is_shaded
        self.paragraph_styles: list[Element] = []
        self.layout: Properties = {}
        self.fields = OpenFields()

    def blocks(self, container: Element) -> Reading:
        pieces = []
        for block in shown(container):
            if local(block) == "p":
                pieces += self.paragraph(block)
            elif local(block) not in _LAYOUT:
                pieces += [unknown_markup(local(block)), LINE_BREAK]
        if self.fields:
            pieces.append(unknown("a field that does not end"))
        return spelled(pieces)

    def paragraph(self, element: Element) -> list[Piece]:
        self.paragraph_styles = self.styles.chain("paragraph", value(element, "pPr", "pStyle"))
        self.layout = merged(child(holder, "pPr") for holder in (*self.paragraph_styles, element))
        pieces = self.inline(element)
        mark = self.properties(merged([child(element, "pPr", "rPr")]))
        if any(is_on(mark.get(name)) for name in ("vanish", "del", "moveFrom")):
            ending = []  # the next paragraph runs on
        else:
            ending = self.fields.passed_on([LINE_BREAK])
        if (pieces or ending) and value(self.layout.get("numPr"), "numId", default="0") != "0":
            pieces.insert(0, unknown("an automatic number or bullet"))
        return pieces + ending

    def properties(self, own: Properties) -> Properties:
        return self.styles.of_run(own, self.paragraph_styles, self.table_styles)

    def apart(self, element: Element) -> list[Piece]:
        """The content of an element, whatever fields are open round it."""
        outer, self.fields = self.fields, OpenFields()
        pieces = self.inline(element)
        if self.fields:
            pieces.append(unknown("a field that does not end"))
        self.fields = outer
        return pieces

    def inline(self, element: Element) -> list[Piece]:
        pieces = []
        for part in shown(element):
            kind = local(part)
            if kind == "r":
                pieces += self.run(part)
            elif kind == "oMath":
                pieces += self.inline(part)
                if local(element) == "oMathPara":
                    pieces += self.fields.passed_on([LINE_BREAK])
            elif kind == "oMathPara":
                pieces += self.fields.passed_on([LINE_BREAK]) + self.inline(part)
            elif kind == "fldSimple":
                field = Field(attribute(part, "instr"), self.apart(part))
                pieces += self.fields.passed_on(field.pieces())
            elif kind not in _LAYOUT:
                pieces += self.fields.passed_on(structure_in(part, self.apart))
        return pieces

    def run(self, element: Element) -> list[Piece]:
        parts = list(shown(element))
        own = merged(part for part in parts if local(part) == "rPr")  # in an equation there are two
        properties = self.properties(own)
        pieces = []
        is_note_mark = False
        for part in parts:
            kind = local(part)
            if kind == "fldChar":
                pieces += self.field_mark(attribute(part, "fldCharType"), own, properties)
            elif kind == "instrText" and self.fields:
                self.fields[-1].instruction += part.text or ""
            elif kind in ("footnoteReference", "endnoteReference"):
                is_note_mark = attribute(part, "customMarkFollows") in ("1", "true", "on")
            elif kind != "rPr" and not is_note_mark:
                pieces += self.fields.passed_on(self.formatted(_content(part, properties), own, properties))
        return pieces

    def field_mark(self, kind: str, own: Properties, properties: Properties) -> list[Piece]:
        if kind != "begin" and not self.fields:
            return [unknown("a field that begins elsewhere")]
        field = self.fields.closed_by(kind)
        if field is None:
            return []
        pieces = field.pieces()
        if pieces is not field.result:  # drawn from the instruction, in the format of the field's marks
            pieces = [seen for piece in pieces for seen in self.formatted(piece, own, properties)]
        return self.fields.passed_on(pieces)

    def formatted(self, piece: Piece, own: Properties, properties: Properties) -> list[Piece]:
        if not piece.text or is_removed(properties):
            return []
        if piece is LINE_BREAK:
            return [piece]
        if piece.text.strip() and (doubt := self.doubt(own, properties)):
            return [doubt]
        position = half_points(value(properties.get("position"), default="0"))
        size = half_points(value(properties.get("sz"), default=_DEFAULT_SIZE))
        if position is None or size is None:
            return [unknown("text whose position or size is not a length")]
        return [
            replace(piece, shift=position + _SHIFTS.get(value(properties.get("vertAlign")), 0), size=size)
        ]

    def doubt(self, own: Properties, properties: Properties) -> Piece | None:
        """A format under which text may not say what its letters do."""
        for name, setting in properties.items():
            if name not in _KNOWN_PROPERTIES and is_on(setting) and value(setting) != "none":
                return unknown_markup(name)
        if value(properties.get("scr")) in ("script", "fraktur", "double-struck"):
            return unknown(f"a {value(properties['scr'])} letter")
        if self.styles.is_note_mark(own):
            return unknown("text in the style of a footnote mark")
        is_shaded = (
            self.is_shaded
            or has_fill([properties.get("shd"), self.layout.get("shd")])
            or value(properties.get("highlight"), default="none") != "none"
        )
        if value(properties.get("color")).upper() == "FFFFFF" and not is_shaded:
            return unknown("white text")
        return None
