"""The text of DOT: its strings, its HTML-like labels and its escapes."""

from __future__ import annotations

import html
import re

from rpgt.algebra.syntax.names import GREEK
from rpgt.formats.graphs.markup import Shown, from_html, in_font, lines_of

STRING = r'"(?:[^"\\]|\\.)*"'
COMMENT = r"/\*.*?\*/|(?://|^#)[^\n]*"
_HTML = "\ue000"
"""A private character that starts the stand-in for an HTML-like string."""
_TEX = "|".join(name for name in (*GREEK, "left", "right", "nicefrac", "large") if name[0] in "nlr")
_ESCAPE = re.compile(rf"(?s)\$[^$]*\$|\\(?:{_TEX})(?![a-z])|\\.")


def with_html_quoted(text: str) -> str:
    """DOT in which each <...> is a quoted string, and an empty label a space.

    pygraphviz tells neither <p> from "p", nor a label that is empty from one that was never set.
    """
    token = re.compile(rf'(?ms)\blabel\s*=\s*""(?!\s*\+)|{STRING}|{COMMENT}|<')
    bracket = re.compile("[<>]")
    parts, at = [], 0
    while found := token.search(text, at):
        parts.append(text[at : found.start()])
        at = found.end()
        if found[0] != "<":
            parts.append('label=" "' if found[0].startswith("label") else found[0])
            continue
        depth = 1
        while depth and (sign := bracket.search(text, at)):
            depth += 1 if sign[0] == "<" else -1
            at = sign.end()
        if depth:  # Graphviz will name the line
            return "".join(parts) + text[found.start() :]
        markup = text[found.end() : at - 1]
        line_ends = "\n" * markup.count("\n")  # so that later lines keep their numbers
        parts.append(f'"{_HTML}{markup.encode(errors="replace").hex()}"{line_ends}')
    return "".join(parts) + text[at:]


def _markup(value: str) -> str | None:
    if re.fullmatch(rf"{_HTML}(?:[0-9a-f]{{2}})*", value):
        return bytes.fromhex(value[1:]).decode(errors="replace")
    return None


def plain(value: str) -> str:
    """A name, or an attribute that is not drawn."""
    markup = _markup(value)
    return re.sub(r"&#?\w+;", lambda entity: html.unescape(entity[0]), value if markup is None else markup)


def shown(value: str, font: str = "", node: str = "") -> Shown:
    r"""A label as Graphviz draws it, except that TeX is left whole: \lambda is no line break."""
    markup = _markup(value)
    if markup is None and re.search(r"(?i)</(sub|sup|[ibous]|font|table)>|<br ?/>", value):
        # Markup in quotes, as some libraries write it.
        markup = value[1:-1] if value.startswith("<<") or value.endswith(">>") else value
    if markup is not None:
        return from_html(markup.replace("\\N", node) if node else markup, font)
    meanings = {"\\\\": "\\", "\\n": "\n", "\\l": "\n", "\\r": "\n", "\\N": node or "\\N"}

    def meaning(found: re.Match[str]) -> str:
        return meanings.get(found[0], found[0].replace("\\\\", "\\"))

    return in_font(Shown(lines_of(plain(_ESCAPE.sub(meaning, value)))), font)


def tails_in_order(text: str) -> tuple[list[str], list[str]]:
    """The words up to the first arrow's tail, and the tail of each arrow, in the order of the file."""
    tokens = re.findall(rf"(?ms){STRING}|{COMMENT}|->|[\w.]+|\S", text)
    words = [plain(token.strip('"')) for token in tokens if not token.startswith(("/*", "//", "#"))]
    places = []
    for k, word in enumerate(words):
        if word == "->" and k:
            tail = k - 1
            while tail > 1 and words[tail - 1] == ":":  # a port, as in a:n -> b
                tail -= 2
            places.append(tail)
    return words[: min(places, default=0)], [words[k] for k in places]
