"""The printed rows of displayed mathematics, and the logical lines that they make."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass

from rpgt.formats.manuscript.passages import Mathematics

RELATION = re.compile(r"[=≈≅≃≡]|\\(?:approx|simeq|cong|equiv|coloneqq)(?![a-z])")
UNREAD = re.compile(r"\\unread\{([^{}]*)\}")
_SPACE = r"\\q?quad|\\[,;:! ]|\\hspace\*?\{[^{}]{0,20}\}|\\text\{\s{0,9}\}|\{\}|\\left\.|\\displaystyle|[\s~]"
_LEADING_SPACE = re.compile(rf"(?:{_SPACE})*")
_TRAILING = re.compile(rf"(?:{_SPACE}|\\right\.|(?P<stop>[,;]|(?<!\.)\.))\Z")
_PRODUCT = r"[+×·⋅/÷©Ⓢ]|\\(?:times|cdot|div|ast)(?![a-z])|\\mathbin"
_STARTS_WITH_SIGN = re.compile(rf"{_PRODUCT}|[*∗)\]]|\\(?:right|[bB]igg?r|\}})")
_ENDS_WITH_SIGN = re.compile(rf"(?:{_PRODUCT}|{RELATION.pattern}|[-−–(\[])\Z")
_MINUS = ("-", "−", "–")
_LONGEST_SIGN = 32
_TOKEN = re.compile(r"\\(?:begin|end)\s?\{[^{}]{0,30}\}|\\\\\*?(?:\[[-\d. ]{1,9}[a-z]{2}\])?|\\.|[{}&]", re.S)
_STACK = re.compile(
    r"\\begin\{(?:split|aligned|gathered|multlined)\}(?:\[[tbc]\])?|\\begin\{alignedat\}\{\d\}"
    r"|\\end\{(?:split|aligned|gathered|multlined|alignedat)\}"
)
_BRACED_STACK = re.compile(
    r"(?:\\left\s?(?:\.|\\\{)\s*)?\\begin\{(?P<name>array|[dr]?cases|matrix|aligned|gathered)\}"
    r"(?:\{[lcr@{} ]{1,30}\})?(?P<rows>.*)\\end\{(?P=name)\}\s*(?:\\right\s?(?:\.|\\\}))?[,.]?",
    re.S,
)


def unread(name: str) -> str:
    """What stands in the text for a construct that is not read."""
    return "\\unread{" + re.sub(r"[{}$\\\s]+", " ", name[:100]).strip() + "}"


@dataclass
class Row:
    text: str
    number: str = ""
    place: str = ""
    is_indented: bool = False
    """Whether its layout shows that it goes on with the row before."""
    starts_display: bool = True


def split(source: str, separator: str) -> list[str]:
    """TeX cut at each `\\\\` or each `&` that stands outside all braces and environments."""
    parts = []
    depth = start = 0
    for token in _TOKEN.finditer(source):
        if token[0] == "{" or token[0].startswith(r"\begin"):
            depth += 1
        elif token[0] == "}" or token[0].startswith(r"\end"):
            depth -= 1
        elif depth == 0 and token[0].startswith(separator):
            parts.append(source[start : token.start()])
            start = token.end()
    return [*parts, source[start:]]


def trimmed(text: str) -> tuple[str, bool]:
    """Without the spacing at its ends and its closing punctuation, and whether it had such punctuation."""
    leading = _LEADING_SPACE.match(text)
    start, end = leading.end() if leading else 0, len(text)
    if r"\left." in text[:start] and "|" in text:  # the bar of a value at a point
        start = text.index(r"\left.")
    is_closed = False
    while found := _TRAILING.search(text, max(start, end - _LONGEST_SIGN), end):
        if found[0] == r"\right." and r"\begin" in text:  # the open side of a brace round cases
            break
        is_closed = is_closed or found["stop"] is not None
        end = found.start()
    return text[start:end].removesuffix("\\"), is_closed


def ends_with_sign(text: str) -> bool:
    return _ENDS_WITH_SIGN.search(text[-_LONGEST_SIGN:]) is not None


def starts_with_sign(text: str) -> bool:
    return bool(RELATION.match(text) or _STARTS_WITH_SIGN.match(text)) or text.startswith(_MINUS)


def _without_alignment(cells: list[str]) -> str:
    """Cells meet at a sign, or else they are equations side by side."""
    parts: list[str] = []
    has_relation = False
    for cell in filter(None, map(str.strip, cells)):
        is_apart = has_relation and not ends_with_sign(parts[-1]) and not starts_with_sign(trimmed(cell)[0])
        if is_apart:
            parts[-1] = trimmed(parts[-1])[0] + r", \qquad"
        parts.append(cell)
        has_relation = has_relation or RELATION.search(cell) is not None
    return " ".join(parts)


def rows_of(source: str, place: str) -> list[Row]:
    """The rows of one display. A stack of equations is opened, and a matrix is left whole."""
    source = source.strip()
    whole = _BRACED_STACK.fullmatch(source)
    if whole and RELATION.search(whole["rows"]) and rf"\end{{{whole['name']}}}" not in whole["rows"]:
        source = whole["rows"]
    rows: list[Row] = []
    for line in split(_STACK.sub(" ", source), "\\\\"):
        text = _without_alignment(split(line, "&"))
        is_indented = text.startswith((r"\quad", r"\qquad", r"\hspace", "{}"))
        if text:
            rows.append(Row(text.replace("\n", " "), "", place, is_indented, starts_display=not rows))
    return rows


class _Line:
    """A logical line while it grows."""

    def __init__(self, place: str) -> None:
        self.place = place
        self.parts: list[str] = []
        self.numbers: list[str] = []
        self.has_relation = False
        self.is_closed = False
        self.open_brackets = 0

    def add(self, row: Row) -> None:
        text, is_closed = trimmed(row.text)
        if self.parts and self.is_closed and self.open_brackets > 0:  # a list that runs over rows
            self.parts[-1] += ","
        elif self.parts and self.parts[-1].endswith(("+", "=")) and text.startswith(self.parts[-1][-1]):
            text = text[1:]  # the sign is printed on both sides of the break
        self.parts.append(text)
        self.is_closed = is_closed
        self.has_relation = self.has_relation or RELATION.search(text) is not None
        self.open_brackets += sum(map(text.count, "([")) - sum(map(text.count, ")]"))
        if row.number:
            self.numbers.append(row.number)

    def goes_on_with(self, row: Row) -> bool:
        text = trimmed(row.text)[0]
        has_relation = RELATION.search(text) is not None
        if RELATION.match(text) or (
            ends_with_sign(self.parts[-1]) and not self.is_closed and not has_relation
        ):
            return True
        if self.open_brackets > 0 and (row.is_indented or not has_relation):
            return True
        if self.is_closed or (self.numbers and has_relation and not row.is_indented):
            return False
        if _STARTS_WITH_SIGN.match(text):
            return True
        if text.startswith(_MINUS):  # with a relation, it may be a balance equation of its own
            return row.is_indented or not has_relation or not self.has_relation
        is_complete = self.numbers and self.has_relation and not ends_with_sign(self.parts[-1])
        if row.starts_display or (is_complete and not row.is_indented):
            return False
        return not has_relation or ends_with_sign(self.parts[-1])

    @property
    def number(self) -> str:
        if len(set(self.numbers)) > 1:
            return f"{self.numbers[0]}–{self.numbers[-1]}"
        return self.numbers[0] if self.numbers else ""


def logical_lines(rows: Iterable[Row]) -> list[Mathematics]:
    """Broken rows joined. A line with no number takes the next one of its display."""
    displays: list[list[_Line]] = []
    for row in rows:
        if not displays or not displays[-1][-1].goes_on_with(row):
            if row.starts_display or not displays:
                displays.append([])
            displays[-1].append(_Line(row.place))
        displays[-1][-1].add(row)
    passages = []
    for lines in displays:
        number = ""
        backwards = []
        for line in reversed(lines):
            number = line.number or number
            backwards.append(Mathematics(" ".join(line.parts).strip(), number, line.place))
        passages += [passage for passage in reversed(backwards) if passage.text]
    return passages
