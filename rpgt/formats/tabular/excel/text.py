"""Text with its fonts as a formula: raised, lowered, struck out, or in a font of signs."""

from __future__ import annotations

import re
from itertools import groupby
from typing import NamedTuple
from xml.etree.ElementTree import Element

from rpgt.errors import shorten
from rpgt.formats.fonts import drawn
from rpgt.formats.tabular.excel.package import is_true
from rpgt.formats.tabular.grids import Unreadable, cleaned
from rpgt.formats.xml import local

_PICTURE_FONT = re.compile(r"(?i)dings|dingbats|marlett|mt extra|math ?[a-c1-7]$|euclid (extra|math)")
_PRIVATE_SIGNS = range(0xF020, 0xF100)
"""Where Windows keeps the signs of such fonts: at their own codes, plus F000."""
_LATIN_1 = 256
_TWO_READINGS = re.compile(
    r"""\d\.10\^                        # a point that may mean "times"
    | \d\.\d+\^\([^\W\d]\)$             # the mark of a footnote
    | \d[eE]\^\([-−–+]?\d+\)            # 2e-3, or a power of e
    | (?<![\w.])\d+_\{                  # a number with a subscript
    | (?<![\w.])(?!10\^)\d+\^\(\d+\)[/⁄]  # a mixed number
    """,
    re.VERBOSE,
)


class Struck(Unreadable):
    """A cell that is struck out whole."""


class Font(NamedTuple):
    """What a font does to the meaning of its text."""

    position: str = "baseline"
    struck: bool = False
    signs: str = ""
    """The font's name, if it draws other signs in place of letters."""


PLAIN = Font()
Run = tuple[str, Font | None]
"""A stretch of text. With no font of its own it has the cell's."""


def font_of(element: Element) -> Font:
    values = {local(part): part.get("val", "true") for part in element}
    name = values.get("rFont", values.get("name", ""))
    has_signs = name.lower() in ("symbol", "symbol mt", "symbolmt", "euclid symbol")
    signs = name if has_signs or _PICTURE_FONT.search(name) else ""
    return Font(values.get("vertAlign", "baseline"), is_true(values.get("strike")), signs)


def unescaped(text: str) -> str:
    """The format writes a character that XML cannot hold as _xHHHH_."""
    if "_x" in text:
        text = re.sub(r"_x(00[0-9A-Fa-f]{2})_", lambda code: chr(int(code[1], 16)), text)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def runs_of(string: Element) -> list[Run]:
    """Of a shared or an inline string. Phonetic guides are no part of it."""
    runs: list[Run] = []
    for part in string:
        if local(part) == "t":
            runs.append((unescaped(part.text or ""), None))
        elif local(part) == "r":
            font = part.find("{*}rPr")
            runs.append((unescaped(part.findtext("{*}t", "")), None if font is None else font_of(font)))
    return runs


def _sign(character: str, font: str) -> str | None:
    """What a font of signs draws for a character, if that is known."""
    if ord(character) in _PRIVATE_SIGNS:
        character = chr(ord(character) % _LATIN_1)
    if character.isspace() or ord(character) >= _LATIN_1:
        return character
    if _PICTURE_FONT.search(font):
        return "→" if (font, character) == ("Wingdings", "à") else None
    return drawn(character, "symbol")


def text_of(runs: list[Run], cell_font: Font) -> str:
    """Struck-out runs are left out, where what remains is plainly their replacement."""
    fonted = [(text, font or cell_font) for text, font in runs if text]
    typed = cleaned("".join(text for text, _ in fonted))
    if not typed or all(font == PLAIN for _, font in fonted):
        return typed
    kept = [(text, font) for text, font in fonted if not font.struck]
    if not any(cleaned(text) for text, _ in kept):
        return Struck(typed, "the cell is struck out. Delete it, or take the line off.")
    marked = "".join("\0" if font.struck and text.strip() else text for text, font in fonted)
    if re.search(r"[^\0\s]\s*\0+\s*[^\0\s]", marked):
        return Unreadable(typed, f"the middle of '{shorten(typed)}' is struck out. Delete that part.")
    placed = []
    for text, font in kept:
        signs = [_sign(character, font.signs) for character in text] if font.signs else list(text)
        if None in signs:
            return Unreadable(
                typed, f"a sign in the font {shorten(font.signs)} is not known. Type it in an ordinary font."
            )
        placed.append(("".join(filter(None, signs)), font.position))
    return _with_scripts(placed, typed)


def _with_scripts(placed: list[tuple[str, str]], typed: str) -> str:
    formula = ""
    for position, runs in groupby(placed, lambda run: run[1]):
        text = "".join(text for text, _ in runs)
        if position == "baseline" or not text.strip():
            formula += text
            continue
        formula = formula.rstrip(" ")
        if not re.search(r"[\w)\]}]\Z", formula):
            return Unreadable(
                typed,
                f"'{shorten(text)}' is raised or lowered (superscript or subscript), but follows no number "
                "or name. Set it on the line.",
            )
        formula += f"^({text.strip()})" if position == "superscript" else f"_{{{text.strip()}}}"
        formula += text[len(text.rstrip()) :]
    formula = re.sub(r"(?<=\d) *[xX] *(?=10\^)", "×", cleaned(formula))
    if _TWO_READINGS.search(formula):
        return Unreadable(
            typed,
            f"the raised or lowered text in '{shorten(formula)}' has more than one reading. Write a power of "
            "ten as in 2e-3 and a fraction as in 3/2, and remove the marks of footnotes.",
        )
    return re.sub(r"\b([A-Za-z])_\{(\d+)\}(?=$|\s*(?:→|->))", r"\1\2", formula)
