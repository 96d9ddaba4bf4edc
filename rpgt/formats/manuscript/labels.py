"""What authors write beside their equations, tables and figures: numbers and captions."""

from __future__ import annotations

import re

_NUMBER = r"(?:[A-Z][.-]?)?[1-9]\d{0,2}(?:[.\-–]\d{1,3}){0,3}[a-z]?"
_BRACKETED = rf"(?:\\left)?\(\s?(?P<number>{_NUMBER})\s?(?:\\right)?\)"
_GAP = r"\\(?:q?quad|hfill|[lc]?dots[bc]?|eqno|hspace\*?\{[^{}]*\})|[…⋯#\t\u2003\u2001]|\.\.|--|  "
_FILLER = re.compile(rf"(?:{_GAP}|\\[,;:! ]|\\(?:text|mbox|mathrm)\{{[\s.…]*\}}|[\s~]|(?<!\\right)[.,;])+")
_AT_END = re.compile(
    rf"(?P<text>\\(?:text|mbox|mathrm)\{{[\s.…]*)?(?:Eqn?\.? ?)?{_BRACKETED}(?(text)\s*\}})[\s.]*$"
)
_ALONE = re.compile(rf"[\s.…⋯$*-]*(?:Eqn?\.? ?)?(?:\(\s?({_NUMBER})\s?\)|⁽([⁰¹²³⁴-⁹]{{1,3}})⁾)[\s.$*]*")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_LONGEST_LABEL = 200
"""With its row of dots. Only so much of a line's end is searched."""
_CAPTION = re.compile(
    r"(?i:(?P<kind>table|fig(?:ure)?|graph|chart))\s{0,3}(?:[Nn]o)?[-–—.:]?\s{0,3}"
    r"(?P<number>(?:[A-Z]\.?)?\d{1,3}(?:\.\d{1,3}){0,2}(?:[a-z]\b|\s?\([a-z]\))?|[IVX]{1,6}\b)"
    r"(?:\s*$|\s{0,3}[-–—.:]+\s*|\s+(?=[^a-z\s]))"
)


def lone_number(text: str) -> str:
    """The number, if the text is nothing else, as in "... (3)"."""
    if len(text) > _LONGEST_LABEL:
        return ""
    found = _ALONE.fullmatch(text)
    if found:
        return found[1] or found[2].translate(_RAISED)
    rest, number = without_number(text.strip("$ "))
    return "" if rest else number


def _follows(number: str, previous: str) -> bool:
    stem, _, count = number.rpartition(".")
    previous_stem, _, previous_count = (previous or "0").rpartition(".")
    if not (count.isdecimal() and previous_count.isdecimal() and len(previous_count) < len("1000")):
        return False
    return stem == previous_stem and int(count) == int(previous_count) + 1


def without_number(text: str, previous: str | None = None) -> tuple[str, str]:
    """A line and the equation number at its end.

    `R(2)` is a value, so a number must be set apart: by dots, a wide space or punctuation. One space is
    enough only if the number is the next after `previous`.
    """
    start = max(0, len(text) - _LONGEST_LABEL)
    found = _AT_END.search(text, start)
    if not found:
        return text, ""
    before = text[: found.start()]
    gaps = [gap for gap in _FILLER.finditer(before, start) if gap.end() == len(before)]
    gap = gaps[0][0] if gaps else ""
    rest = before.removesuffix(gap)
    if rest.endswith(("=", "+", "-", "−", "*", "/", "^", "_")) and not rest.endswith("^*"):
        return text, ""
    is_apart = found["text"] or not rest or re.search(rf"{_GAP}|(?<!\\)[.,;]\s", gap) or rest.endswith("$")
    if is_apart or (gap and previous is not None and _follows(found["number"], previous)):
        return rest, found["number"]
    return text, ""


def table_caption(text: str) -> tuple[str, str] | None:
    """The number and the words of "Table 2: ...". The sentence "Table 2 gives ..." is no caption."""
    found = _CAPTION.match(text)
    if not found or found["kind"].lower() != "table":
        return None
    return found["number"], text[found.end() :].strip()


def is_figure_caption(text: str) -> bool:
    found = _CAPTION.match(text)
    return found is not None and found["kind"].lower() != "table"
