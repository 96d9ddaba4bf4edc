"""Word's equations (Office Math Markup Language) as pieces of a formula."""

from __future__ import annotations

import re
from collections.abc import Callable
from xml.etree.ElementTree import Element

from rpgt.formats.word.markup import is_on, shown, value
from rpgt.formats.word.pieces import Kind, Piece, spelled, unknown, unknown_markup
from rpgt.formats.xml import child, local

ReadContent = Callable[[Element], list[Piece]]
# For each structure that is read: its arguments, and its properties beside ctrlPr.
_STRUCTURES = {
    "sSub": ("e sub", ""),
    "sSup": ("e sup", ""),
    "sSubSup": ("e sub sup", "alnScr"),
    "f": ("num den", "type"),
    "d": ("e", "begChr endChr sepChr grow shp"),
    "rad": ("deg e", "degHide"),
    "func": ("fName e", ""),
    "box": ("e", "opEmu noBreak diff brk aln"),
    "borderBox": ("e", ""),
    "phant": ("e", "show zeroWid zeroAsc zeroDesc transp"),
    "eqArr": ("e", "baseJc maxDist objDist rSpRule rSp"),
}
_FUNCTIONS = {"exp": "exp", "log": "log", "ln": "log"}


class _NotReadError(Exception):
    """Its message names the construct."""


def structure_in(element: Element, read: ReadContent) -> list[Piece]:
    """A fraction, a script, a bracket or the like. `read` reads the runs and structures of an argument."""
    kind = local(element)
    if kind not in _STRUCTURES:
        return [unknown_markup(kind)]
    try:
        return _Structure(element, read).pieces()
    except _NotReadError as error:
        return [unknown(str(error))]


def _outside_brackets(text: str) -> str:
    """The text without anything that stands in brackets."""
    outside = ""
    depth = 0
    for sign in text:
        if sign in "([{":
            depth += 1
        elif sign in ")]}":
            depth -= 1
        elif depth == 0:
            outside += sign
    return outside


def _text_of(pieces: list[Piece]) -> str:
    if any(piece.shift for piece in pieces):  # the shift of a whole argument would be lost
        raise _NotReadError("text raised or lowered by its format inside an equation")
    reading = spelled(pieces)
    if reading.unknown:
        raise _NotReadError(reading.unknown[0])
    if "\n" in reading.text:
        raise _NotReadError("a line break inside an equation")
    if not reading.text:
        raise _NotReadError("an empty box in an equation")
    return reading.text


class _Structure:
    def __init__(self, element: Element, read: ReadContent) -> None:
        self.element = element
        self.kind = local(element)
        self.properties = {local(setting): setting for setting in element.iterfind(f"{{*}}{self.kind}Pr/*")}
        arguments, properties = (names.split() for names in _STRUCTURES[self.kind])
        self.arguments: dict[str, list[list[Piece]]] = {name: [] for name in arguments}
        for part in shown(element):
            if local(part) in arguments:
                self.arguments[local(part)].append(read(part))
            elif local(part) != f"{self.kind}Pr":
                raise _NotReadError(unknown_markup(local(part)).text)
        for name, setting in self.properties.items():
            if name not in (*properties, "ctrlPr") and is_on(setting):
                raise _NotReadError(f"an equation with the property '{name[:40]}'")

    def argument(self, name: str) -> list[Piece]:
        given = self.arguments[name]
        if len(given) > 1:
            raise _NotReadError(unknown_markup("eqArr").text)
        return given[0] if given else []

    def text(self, name: str) -> str:
        return _text_of(self.argument(name))

    def pieces(self) -> list[Piece]:
        is_empty = not any(argument for given in self.arguments.values() for argument in given)
        is_deleted = child(self.element, f"{self.kind}Pr", "ctrlPr", "del") is not None
        if is_empty and (is_deleted or self.element.find(".//{*}t") is not None):
            return []  # all of it is deleted, hidden or struck out
        if is_deleted:
            raise _NotReadError("a tracked change to the shape of an equation")
        if self.kind in ("sSub", "sSup", "sSubSup"):
            return self.scripts()
        if self.kind == "f":
            return self.fraction()
        if self.kind == "d":
            return self.brackets()
        if self.kind == "rad":
            return self.root()
        if self.kind == "func":
            return self.function()
        if self.kind == "phant" and "show" in self.properties and not is_on(self.properties["show"]):
            return [Piece(" ")]
        return self.argument("e")

    def scripts(self) -> list[Piece]:
        pieces = list(self.argument("e"))
        for name, kind in (("sub", Kind.SUBSCRIPT), ("sup", Kind.POWER)):
            if spelled(self.argument(name) if name in self.arguments else []).text:
                pieces.append(Piece(self.text(name), kind))
        return pieces

    def fraction(self) -> list[Piece]:
        shape = value(self.properties.get("type"), default="bar")
        top, bottom = self.text("num"), self.text("den")
        if shape in ("bar", "skw"):
            return [Piece(f"(({top})/({bottom}))", Kind.FRACTION)]
        if shape != "lin":
            raise _NotReadError("a stack with no fraction bar")
        if re.search("[-−–+]", _outside_brackets(top)[1:]) or re.search(
            "[-−–+*∗×·⋅∙/]", _outside_brackets(bottom)
        ):
            raise _NotReadError("a fraction on one line whose parts need brackets")
        return [Piece(f"{top}/{bottom}", Kind.FRACTION)]

    def brackets(self) -> list[Piece]:
        opening = value(self.properties.get("begChr"), default="(")
        closing = value(self.properties.get("endChr"), default=")")
        separator = value(self.properties.get("sepChr"), default="|")
        if (opening, closing) not in (("(", ")"), ("[", "]"), ("{", "}")):
            raise _NotReadError(f"brackets of the shape {opening[:1]}…{closing[:1]}")
        parts = [_text_of(part) for part in self.arguments["e"]]
        if len(parts) > 1 and separator not in (",", ";", "+", "-", "−"):
            raise _NotReadError(f"brackets with the separator '{separator[:1]}'")
        return [Piece(opening + separator.join(parts) + closing)]

    def root(self) -> list[Piece]:
        if is_on(self.properties.get("degHide")) or not self.argument("deg"):
            return [Piece(f" sqrt({self.text('e')})")]
        return [Piece(f"(({self.text('e')})^(1/({self.text('deg')})))")]

    def function(self) -> list[Piece]:
        name, argument = self.text("fName").rstrip("\u2061"), self.text("e")
        is_bracketed = not _outside_brackets(argument)
        if name in _FUNCTIONS:
            return [Piece(f" {_FUNCTIONS[name]}({argument})")]
        if is_bracketed and re.fullmatch(r"\w(_\{\w+\})?(\^[*∗]['′]*)?", name):  # g(t), g₁*(s)
            return [Piece(name + argument)]
        raise _NotReadError(f"the function {name[:20]}")
