"""Number formats. One may round, group or colour a value; one that makes it look like another is refused."""

from __future__ import annotations

import re
from functools import lru_cache

from rpgt.errors import shorten
from rpgt.formats.tabular.grids import ClockSerial, Serial, Unreadable

DATE = "Excel has turned this into a date or a time. Format the cell as Text and type it again."
_BUILT_IN = {2: "0.00", 4: "#,##0.00", 9: "0%", 10: "0.00%", 11: "0.00E+00"}
_BUILT_IN_DATES = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59), *range(71, 82)}
_BUILT_IN_CLOCKS = {*range(18, 22), *range(45, 48)}
_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|e[-+]|.', re.I | re.S)
_HARMLESS = " \u00a0$€£¥₹"
"""Spaces and signs of money say nothing about a number's size."""
_TEXT_SECTION = 3


def built_in(number: int) -> str:
    """The code of a format that workbooks give by number. Those that only round count as General."""
    if number in _BUILT_IN_CLOCKS:
        return "h:mm:ss"
    return "yyyy-mm-dd" if number in _BUILT_IN_DATES else _BUILT_IN.get(number, "General")


def _sections(code: str) -> list[list[str]]:
    """For positive numbers, negative numbers, zero and text."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return sections


def _parted(section: list[str]) -> tuple[str, str]:
    """The placeholders of a section, and the text that it adds."""
    pattern, added = "", ""
    for token in section:
        if token.lower() == "general":
            pattern += "#"
        elif token[0] in '"\\':
            added += token[1:].removesuffix('"')
        elif re.fullmatch(r"(?i)\[(h+|m+|s+)\]|[ymdhs]", token):
            pattern += "d"
        elif token.startswith("[$"):
            added += re.sub(r"^[A-Z]{3}$", "", token[2:-1].partition("-")[0])
        elif re.fullmatch(r"(?i)[0#?.,%@/]|e[-+]", token) or ("/" in pattern and token.isdigit()):
            pattern += token
        elif token[0] not in "[_*":  # colours, conditions and padding
            added += token
    return pattern, "".join(character for character in added if character not in _HARMLESS)


def _change(section: list[str], signs: tuple[str, ...]) -> str:
    """What a section does beyond rounding. It must add one of `signs`, and nothing else."""
    pattern, added = _parted(section)
    if "d" in pattern:
        return "shows a date or a time"
    if not re.search(r"[0#?@]", pattern):
        return f"shows '{shorten(added)}' in place of the value" if added else "leaves the value hidden"
    if re.search(r"[0#?.],+(?![0#?,])", pattern) or pattern.count("%") > 1:
        return "shows the value scaled"
    if pattern.endswith("/"):
        added += "/"
    if added in signs:
        return ""
    return f"adds '{shorten(added)}' to the value" if added else "leaves the minus sign hidden"


@lru_cache(maxsize=1024)
def _fault(code: str, kind: str) -> str:
    """Why a "positive", "negative", "zero" or "text" value cannot be read in this format, or nothing."""
    sections = _sections(code)
    numeric = [section for section in sections[:_TEXT_SECTION] if "@" not in section] or [["General"]]
    if kind == "text":
        has_section = len(sections) > _TEXT_SECTION or "@" in sections[-1]
        change = _change(sections[-1], ("",)) if has_section else ""
    elif re.search(r"\[[<>=]", code):  # conditions choose the section, so every one must be plain
        change = max(_change(section, ("", "-")) for section in numeric)
    elif kind == "negative" and len(numeric) > 1:
        change = _change(numeric[1], ("-", "−", "()"))
    elif kind == "zero":
        section = numeric[2] if len(numeric) > 2 else numeric[0]
        pattern, added = _parted(section)
        is_blank = "d" not in pattern and added in ("", "-", "–", "—")
        change = "" if is_blank else _change(section, ("",))
    else:
        change = _change(numeric[0], ("", "+"))
    if "a date or a time" in change:
        return DATE
    if change:
        return f"the number format {shorten(code)} {change}. Format the cell as General, and type it in full."
    return ""


@lru_cache(maxsize=1024)
def _shows_clock_alone(code: str) -> bool:
    letters = {token.lower().strip("[]")[:1] for token in _sections(code)[0] if token[0] not in '"\\'}
    return bool(letters & {"h", "s"}) and not letters & {"y", "d"}


def formatted_text(text: str, code: str) -> str:
    fault = _fault(code, "text") if text else ""
    return Unreadable(text, fault) if fault else text


def formatted_number(value: float, code: str, as_printed: bool) -> str:
    """All the digits that Excel keeps; or, with `as_printed`, those that the cell shows."""
    text = f"{value:.15g}"
    if code == "General":
        return text
    kind = "positive" if value > 0 else "negative"
    if fault := _fault(code, kind if value else "zero"):
        if fault == DATE:
            return ClockSerial(text, DATE) if _shows_clock_alone(code) else Serial(text, DATE)
        return Unreadable(text, fault)
    if re.fullmatch("00+", code) and text.isdigit():  # states such as 01
        return text.zfill(len(code))
    decimals = re.fullmatch(r"[#,]*0\.(0+)(E\+0+)?", code) if as_printed else None
    return f"{value:.{len(decimals[1])}{'e' if decimals[2] else 'f'}}" if decimals else text
