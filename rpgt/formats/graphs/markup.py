"""The text that is seen in a label written in HTML, or in Graphviz's HTML-like markup."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from rpgt.errors import shorten
from rpgt.formats.fonts import drawn

_PLAIN = {"html", "body", "b", "i", "em", "strong", "font", "span", "var", "nobr", "big", "small", "tt"}
_BLOCKS = {"br", "p", "div", "center", "table", "tbody", "tr", "td", "th"}
_SCRIPTS = {"sub", "sup"}
_EMPTY = {"br", "hr", "vr", "img"}
_REFUSED = {
    "o": "a bar over its text",
    "u": "underlined text",
    "hr": "a rule",
    "vr": "a rule",
    "img": "a picture",
} | dict.fromkeys(("s", "strike", "del"), "struck-out text")
_PLAIN_STYLE = re.compile(
    r"(font-(size|weight|style)|text-align|background(-color)?|line-height|white-space)"
)


@dataclass
class Shown:
    """The lines of a label, and the first thing in it that they do not convey.

    That fault is a reason to refuse a rate, but does no harm in a caption.
    """

    lines: list[str] = field(default_factory=list)
    fault: str = ""


def lines_of(text: str) -> list[str]:
    return [line.strip() for line in text.splitlines() if line.strip()]


def is_transparent(colour: str) -> bool:
    return bool(re.fullmatch(r"(?i)transparent|none|invis|#[0-9a-f]{6}00", colour.strip()))


def is_white(colour: str) -> bool:
    return bool(re.fullmatch(r"(?i)white|#fff|#ffffff(ff)?", colour.strip()))


def in_font(shown: Shown, font: str) -> Shown:
    """A label as it looks in a font. In Symbol, l is λ."""
    if font.strip("'\" ").lower() == "symbol":
        lines = ["".join(drawn(sign, "symbol") or sign for sign in line) for line in shown.lines]
        return Shown(lines, shown.fault)
    if re.search(r"(?i)dings|dingbats|mt extra", font):
        return Shown(shown.lines, f"the picture font {shorten(font)}")
    return shown


class _Reader(HTMLParser):
    def __init__(self, font: str) -> None:
        super().__init__()
        self.parts: list[str] = []
        self.fault = ""
        self.open_tags: list[str] = []
        self.fonts = [font]
        self.has_background = False

    def refuse(self, fault: str) -> None:
        self.fault = self.fault or fault

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _BLOCKS:
            self.parts.append("\n")
        elif tag in _SCRIPTS:
            if _SCRIPTS.intersection(self.open_tags):
                self.refuse("a script within a script")
            self.parts.append("_{" if tag == "sub" else "^(")
        elif tag not in _PLAIN:
            self.refuse(f"{_REFUSED.get(tag, 'unknown markup')} (<{shorten(tag)}>)")
        font = self.styled({key: value or "" for key, value in attrs})
        if tag not in _EMPTY:
            self.open_tags.append(tag)
            self.fonts.append(font or self.fonts[-1])

    def styled(self, attributes: dict[str, str]) -> str:
        """Check an element's attributes, and give the font that they set."""
        style = {}
        for rule in attributes.get("style", "").lower().split(";"):
            key, colon, value = rule.partition(":")
            if colon:
                style[key.strip()] = value.strip()
        if "bgcolor" in attributes or "background-color" in style:
            self.has_background = True
        colour = style.pop("color", attributes.get("color", ""))
        unseen = is_transparent(colour) or (is_white(colour) and not self.has_background)
        if unseen or "hidden" in attributes or attributes.get("style", "").lower().startswith("invis"):
            self.refuse("hidden text")
        font = style.pop("font-family", attributes.get("face", ""))
        for key in style:
            if not _PLAIN_STYLE.fullmatch(key):
                self.refuse(f"the style {shorten(key)}")
        return font

    def handle_endtag(self, tag: str) -> None:
        while tag in self.open_tags:
            closed = self.open_tags.pop()
            self.fonts.pop()
            if closed in _SCRIPTS:
                self.parts.append("}" if closed == "sub" else ")")
            elif closed in _BLOCKS:
                self.parts.append("\n")
            if closed == tag:
                break

    def handle_data(self, data: str) -> None:
        if entity := re.search(r"&#?\w+;", data):
            self.refuse(f"the unknown entity {shorten(entity[0])}")
        if "sup" in self.open_tags and re.fullmatch(r"\s*\(\w+\)\s*", data):
            self.refuse(f"the raised {shorten(data)}, which may be an index or a power")
        shown = in_font(Shown([re.sub(r"\s+", " ", data)]), self.fonts[-1])
        self.refuse(shown.fault)
        self.parts += shown.lines


def from_html(markup: str, font: str = "") -> Shown:
    """Scripts become _{...} and ^(...). Each line break, paragraph and table cell starts a line.

    >>> from_html("2&lambda;<sub>1</sub><br/><o>p</o>")
    Shown(lines=['2λ_{1}', 'p'], fault='a bar over its text (<o>)')
    """
    reader = _Reader(font)
    try:
        reader.feed(markup)
        reader.close()
    except AssertionError:  # how the parser reports a malformed <![ section
        reader.refuse("malformed markup")
    text = "".join(reader.parts).replace("}_{", "")
    text = re.sub(r"\^\(([^()]*)\)((?:\^\([^()]*\))+)", _one_exponent, text)
    text = re.sub(r"\^\(\s*(['′]+)\s*\)", r"\1", text)
    return Shown(lines_of(re.sub(r"_\{\s*\}|\^\(\s*\)", " ", text)), reader.fault)


def _one_exponent(runs: re.Match[str]) -> str:
    """Raised runs that touch, such as − and 3, are one exponent."""
    return runs[0].replace(")^(", "")
