"""A Word paragraph as text, with its equations as TeX between dollar signs.

A table's cell must be one certain formula, so `word/paragraphs.py` doubts all that it does not know. Here,
prose is read through, and only what may hide part of an equation is marked as unread.
"""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from itertools import groupby
from xml.etree.ElementTree import Element

from rpgt.formats.fonts import drawn
from rpgt.formats.manuscript.captions import PICTURE
from rpgt.formats.manuscript.omml import Equation
from rpgt.formats.manuscript.rows import unread
from rpgt.formats.word.fields import Field, OpenFields
from rpgt.formats.word.markup import shown, value
from rpgt.formats.word.pieces import CLEAR_SHIFT, Kind, Piece
from rpgt.formats.word.styles import Properties, Styles, font_of, half_points, is_removed, merged
from rpgt.formats.xml import attribute, child, local

_SILENT = {"rPr", "footnoteReference", "endnoteReference", "footnoteRef", "delText", "delInstrText"}
_BREAKS = {"br": "\n", "cr": "\n", "tab": "\t", "ptab": "\t", "noBreakHyphen": "-"}
_MORE_OF_SYMBOL = dict(zip(b"\xf2\xe5\xd5\xb6\xa3\xb3\xb9\xbb\xbc\xd3\xe3\xc4", "∫∑∏∂≤≥≠≈…©©⊗", strict=True))
"""Signs of the Symbol font that equations need, and the formulas of a diagram do not."""
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u2060\u2061\u2062\u2063\ufeff\u00ad〖〗"))
_SLANTED = re.compile("[\U0001d400-\U0001d49b\U0001d6a8-\U0001d755ℎ]")
"""Unicode's bold and italic letters for mathematics."""


def _sign(character: str, font: str) -> str:
    sign = drawn(character, font)
    if sign is None and font.lower() == "symbol":
        sign = _MORE_OF_SYMBOL.get(ord(character) % 256)
    return sign or unread(f"an unknown sign of the font {font[:40] or 'in use'}")


def _typed(text: str, properties: Properties) -> str:
    text = re.sub(r"[^\S\u2001]", " ", text.translate(_INVISIBLE))
    text = _SLANTED.sub(lambda letter: unicodedata.normalize("NFKC", letter[0]), text)
    signs = (_sign(sign, font_of(sign, properties)) for sign in text)
    return "".join(signs).replace("$", "＄")


def _shift(properties: Properties) -> float:
    alignment = value(properties.get("vertAlign"))
    if alignment in ("superscript", "subscript"):
        return CLEAR_SHIFT if alignment == "superscript" else -CLEAR_SHIFT
    return half_points(value(properties.get("position"))) or 0


def _script(piece: Piece) -> str:
    if abs(piece.shift) < CLEAR_SHIFT:
        return ""
    return "^" if piece.shift > 0 else "_"


def _spelled(pieces: list[Piece]) -> str:
    """Word cuts one subscript into several runs as it pleases."""
    parts = []
    for script, group in groupby((piece for piece in pieces if piece.text), _script):
        text = "".join(piece.text for piece in group)
        if script and text.strip():
            text = f"{script}{{{text.strip()}}}{text[len(text.rstrip()) :]}"
        parts.append(text)
    return "".join(parts).replace("$$", " ")


class Paragraphs:
    """Reads the paragraphs of one document in order, since fields count and may span several."""

    def __init__(self, styles: Styles) -> None:
        self.styles = styles
        self.chain: list[Element] = []
        self.fields = OpenFields()
        self.sequences: Counter[str] = Counter()
        self.text_boxes: list[Element] = []
        """Those met since the caller last emptied the list."""
        self.equation = Equation(lambda run: _spelled(self.run(run)).replace("\n", r" \\ "))

    def text(self, paragraph: Element) -> str:
        """Its lines are parted by newlines."""
        self.chain = self.styles.chain("paragraph", value(paragraph, "pPr", "pStyle"))
        pieces = self.inline(paragraph)
        for open_field in self.fields:  # such as a list of references, whose result runs on
            pieces += open_field.result
        self.fields.clear()
        return _spelled(pieces)

    def inline(self, element: Element) -> list[Piece]:
        pieces = []
        for part in shown(element):
            kind = local(part)
            if kind == "r":
                pieces += self.run(part)
            elif kind == "oMath":
                tex = self.equation.tex(part)
                pieces += self.fields.passed_on([Piece(f"${tex}$" if tex else "")])
                if local(element) == "oMathPara":
                    pieces.append(Piece("\n"))
            elif kind == "oMathPara":
                pieces += [Piece("\n"), *self.inline(part)]
            elif kind == "fldSimple":
                pieces += self.shown_by(Field(attribute(part, "instr"), self.inline(part)))
            elif kind in ("dir", "bdo"):
                pieces += self.inline(part)
            elif not kind.endswith("Pr") and kind != "sdt":
                pieces.append(Piece(unread(f"Word's markup '{kind[:40]}'")))
        return pieces

    def run(self, run: Element) -> list[Piece]:
        parts = list(shown(run))
        own = merged(part for part in parts if local(part) == "rPr")
        properties = self.styles.of_run(own, self.chain, ())
        is_unseen = is_removed(properties) or self.styles.is_note_mark(own)
        pieces = []
        for part in parts:
            kind = local(part)
            if kind == "fldChar":
                if closed := self.fields.closed_by(attribute(part, "fldCharType")):
                    pieces += self.fields.passed_on(self.shown_by(closed))
            elif kind == "instrText":
                self.fields.passed_on([Piece(part.text or "")])
            elif kind not in _SILENT and not is_unseen:
                shift = _shift(properties) if kind in ("t", "sym", "noBreakHyphen") else 0
                pieces += self.fields.passed_on([Piece(self.content(part, properties), shift=shift)])
        return pieces

    def content(self, part: Element, properties: Properties) -> str:
        kind = local(part)
        if kind == "t":
            return _typed(part.text or "", properties)
        if kind == "sym":
            code = attribute(part, "char")
            is_code = re.fullmatch("[0-9A-Fa-f]{1,4}", code)
            return (
                _sign(chr(int(code, 16)), attribute(part, "font")) if is_code else unread("an unknown sign")
            )
        if kind in ("object", "drawing", "pict"):
            return self.embedded(part)
        return _BREAKS.get(kind) or unread(f"Word's markup '{kind[:40]}'")

    def embedded(self, part: Element) -> str:
        """A chart or a drawn shape holds no equation, save in a text box."""
        program = next((attribute(ole, "ProgID") for ole in part.iterfind(".//{*}OLEObject")), None)
        if program is None and local(part) != "object":
            boxes = _text_boxes(part)
            self.text_boxes += boxes
            has_image = any(part.find(f".//{{*}}{tag}") is not None for tag in ("blip", "imagedata"))
            return unread(PICTURE) if has_image and not boxes else ""
        program = program or ""
        if "DSMT" in program or "MathType" in program:
            return unread("a MathType object")
        if program.startswith("Equation"):
            return unread("an Equation Editor object")
        return unread(
            PICTURE if re.match("Visio|PBrush|Paint|.*(Chart|Graph)", program) else "an embedded object"
        )

    def shown_by(self, closed: Field) -> list[Piece]:
        name, *words = closed.instruction.split() or [""]
        name = name.upper()
        if name == "SEQ" and words:
            return self.sequence_number(words, closed.result)
        if name == "MACROBUTTON":  # MathType's equation numbers, which show the rest of the instruction
            return [Piece("".join(words[1:]))] if words[:1] == ["MTPlaceRef"] else []
        if name == "EQ":
            return [Piece(unread("an EQ field"))]
        if name == "SYMBOL":
            return [
                Piece(unread(sign.text)) if sign.kind is Kind.UNKNOWN else sign for sign in closed.pieces()
            ]
        return closed.result

    def sequence_number(self, words: list[str], result: list[Piece]) -> list[Piece]:
        """The saved result is what the author saw. Without one, the fields are counted."""
        name, saved = words[0], _spelled(result).strip()
        if re.fullmatch("[0-9]{1,6}", saved):
            self.sequences[name] = int(saved)
        elif restart := re.search(r"\\r ?([0-9]{1,6})", " ".join(words)):
            self.sequences[name] = int(restart[1])
        elif r"\c" not in words:
            self.sequences[name] += 1
        if r"\h" in words:
            return []
        return result if saved else [Piece(str(self.sequences[name]))]


def _text_boxes(element: Element) -> list[Element]:
    boxes = []
    for part in shown(element):
        boxes += [part] if local(part) == "txbxContent" else _text_boxes(part)
    return boxes


def runs_on(paragraph: Element) -> bool:
    """Whether its mark is deleted, so that the next paragraph is part of it."""
    return any(child(paragraph, "pPr", "rPr", name) is not None for name in ("del", "moveFrom"))
