"""LaTeX's automatic numbers of sections, equations and tables."""

from __future__ import annotations

import re
from collections import Counter
from string import ascii_lowercase

_PART = re.compile(r"\\(arabic|alph|Alph|roman|Roman)\s?\{(\w+)\}|\\the(section|subsection|chapter)\s?")
_ROMAN_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_LARGEST_ROMAN = 39
_LONGEST_FORMAT = 80
_DEEPEST_FORMAT = 3
"""An equation within a subsection within a section within a chapter."""


def _styled(count: int, style: str) -> str:
    text = str(count)
    if style.lower() == "alph" and 0 < count <= len(ascii_lowercase):
        text = ascii_lowercase[count - 1]
    elif style.lower() == "roman" and 0 < count <= _LARGEST_ROMAN:
        text = "x" * (count // 10) + _ROMAN_UNITS[count % 10]
    return text.upper() if style[0].isupper() else text


class Counters:
    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self.formats: dict[str, str] = {}
        self.parents: dict[str, str] = {}
        self.shared = ""
        """Within subequations, the number to which letters are added."""
        self.number_within("subsection", "section")

    def number_within(self, name: str, parent: str) -> None:
        if name in ("equation", "table", "section", "subsection"):
            self.parents[name] = parent
            self.formats[name] = rf"\the{parent}.\arabic{{{name}}}"

    def shown(self, name: str, depth: int = 0) -> str:
        def part(found: re.Match[str]) -> str:
            return self.shown(found[3], depth + 1) if found[3] else _styled(self.counts[found[2]], found[1])

        if name not in self.formats or depth > _DEEPEST_FORMAT:
            return str(self.counts[name])
        return re.sub(r"[{}\s]", "", _PART.sub(part, self.formats[name][:_LONGEST_FORMAT]))[:_LONGEST_FORMAT]

    def step(self, name: str) -> str:
        if name == "equation" and self.shared:
            self.counts["subequation"] += 1
            return self.shared + _styled(self.counts["subequation"], "alph")
        self.counts[name] += 1
        for inner, parent in self.parents.items():
            if name in (parent, self.parents.get(parent)):
                self.counts[inner] = 0
        return self.shown(name)

    def start_subequations(self) -> str:
        self.shared = self.step("equation")
        self.counts["subequation"] = 0
        return self.shared

    def start_appendix(self) -> None:
        top = "chapter" if self.counts["chapter"] else "section"
        self.counts[top] = 0
        self.formats[top] = rf"\Alph{{{top}}}"
