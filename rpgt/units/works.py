"""The rule that says when the system works: groups joined by and, or, atleast(k, ...) and brackets."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple, NoReturn, TypeVar

from rpgt.algebra.syntax.limits import MOST_NESTING
from rpgt.errors import RpgtError, shorten, suggest

KEYWORDS = ("and", "or", "atleast")
_Level = TypeVar("_Level", int, Fraction)


class Gate(NamedTuple):
    """Works while `least` of its parts do. A part is a gate, or the index of a group."""

    least: int
    parts: tuple[Gate | int, ...]

    def level(self, levels: Sequence[_Level]) -> _Level:
        """The best level that `least` parts reach: the worst part in series, and the best in parallel."""
        found = [levels[part] if isinstance(part, int) else part.level(levels) for part in self.parts]
        return sorted(found)[-self.least]

    def groups(self) -> set[int]:
        return {i for part in self.parts for i in ([part] if isinstance(part, int) else part.groups())}


def read_works(text: object, names: Sequence[str]) -> Gate:
    if not isinstance(text, str):
        raise RpgtError('it is not text. Write it in quotes, as in "pumps and valve".')
    parser = _Parser(text, names)
    gate = parser.either()
    if parser.words:
        parser.unexpected("Join groups by and, or, or atleast(k, ...).")
    return Gate(1, (gate,))


class _Parser:
    def __init__(self, text: str, names: Sequence[str]) -> None:
        known = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        self.words = re.findall(rf"(?:{known})(?!\w)|\w+|\S", text)[::-1]
        self.names = names
        self.depth = 0

    def take(self, word: str) -> bool:
        if self.words and self.words[-1].lower() == word:
            self.words.pop()
            return True
        return False

    def unexpected(self, mend: str) -> NoReturn:
        cause = f"'{shorten(self.words[-1])}' is not expected" if self.words else "it ends early"
        raise RpgtError(f"{cause}. {mend}")

    def joined(self, read: Callable[[], Gate | int], word: str) -> tuple[Gate | int, ...]:
        parts = [read()]
        while self.take(word):
            parts.append(read())
        return tuple(parts)

    def either(self) -> Gate | int:
        self.depth += 1
        if self.depth > MOST_NESTING:
            raise RpgtError(f"brackets nest more than {MOST_NESTING} deep. Simplify it.")
        parts = self.joined(self.both, "or")
        self.depth -= 1
        return parts[0] if len(parts) == 1 else Gate(1, parts)

    def both(self) -> Gate | int:
        parts = self.joined(self.part, "and")
        return parts[0] if len(parts) == 1 else Gate(len(parts), parts)

    def part(self) -> Gate | int:
        if self.take("atleast"):
            return self.closed(self.at_least())
        if self.take("("):
            return self.closed(self.either())
        if not self.words:
            self.unexpected("Name a group.")
        word = self.words.pop()
        if word not in self.names:
            raise RpgtError(f"'{shorten(word)}' is not a group. {suggest(word, self.names)}")
        return self.names.index(word)

    def closed(self, inside: Gate | int) -> Gate | int:
        if not self.take(")"):
            self.unexpected("Close the bracket.")
        return inside

    def at_least(self) -> Gate:
        usage = "Write it as in atleast(2, A, B, C)."
        if not (self.take("(") and self.words and re.fullmatch("[0-9]{1,9}", self.words[-1])):
            self.unexpected(usage)
        least = int(self.words.pop())
        if not self.take(","):
            self.unexpected(usage)
        parts = self.joined(self.either, ",")
        if not 1 <= least <= len(parts):
            raise RpgtError(
                f"atleast asks for {least} of {len(parts)}. Give a number from 1 to {len(parts)}. For units "
                "within one group, set its needed."
            )
        return Gate(least, parts)
