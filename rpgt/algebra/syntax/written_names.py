"""A name as a paper writes it, with its accents and scripts, and the cursor that reads one."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NoReturn, Protocol

from sympy import Expr

from rpgt.algebra.syntax.names import GREEK, GREEK_LETTERS, GREEK_NAMES, NAME, name_from, split
from rpgt.algebra.syntax.tex import BAR, DOT, TILDE
from rpgt.errors import RpgtError, shorten

CLOSING = {"(": ")", "[": "]", "{": "}", "⟪": "⟫", "⟦": "⟧"}
_LETTERS = re.compile(rf"[{GREEK_LETTERS}]|[^\W\d_{GREEK_LETTERS}]+")
_UPRIGHT_WORD = re.compile(r"⟦([^\W\d_][\w.]*)⟧")
_DIGITS = re.compile(r"[0-9]+")
_THROUGH = re.compile(r"\.[0-9]+(?:,[0-9]+)*")
_UNBRACED = re.compile(rf"[0-9]+|[{GREEK_LETTERS}]|⟦[^⟧]*⟧|[A-Za-z]+[0-9]*|∞")
_MARKS = re.compile(r"(?P<label>\([^()]*\)|[^\W\d_]+)?(?P<stars>\**)(?P<primes>'*)(?:\((?P<order>\d\d?)\))?")
_PLAIN_STARS = re.compile(r"(\*\*?)(?='*\s?\()")


@dataclass(frozen=True)
class Written:
    """Such as the stem p with 11 `below` and (2) `above`. A Greek stem is spelled out."""

    stem: str
    below: str = ""
    above: str = ""
    """A label or a list of states, never an exponent."""
    accent: str = ""
    stars: int = 0
    primes: int = 0

    @classmethod
    def of(cls, name: str) -> Written:
        """From a canonical name."""
        stem, below, primes = split(name)
        return cls(stem, below, primes=primes)

    @property
    def bare(self) -> Written:
        """Without the marks of a transform or a derivative."""
        return Written(self.stem, self.below, self.above)

    @property
    def name(self) -> str:
        """The canonical name of the stem, the subscript and the primes."""
        below = re.sub(r"[,\s]", "", self.below)
        pieces = re.findall(rf"[{GREEK_LETTERS}]|[^_{GREEK_LETTERS}]+", below)
        parts = [GREEK_NAMES.get(piece, piece) for piece in pieces]
        head = self.stem
        if parts and parts[0].isdigit():
            head += parts.pop(0)
        return "_".join([head, *parts, *["prime"] * self.primes])

    def __str__(self) -> str:
        below = self.below if self.below.isdigit() or not self.below else f"_{{{self.below}}}"
        above = f"^{self.above}" if self.above else ""
        marks = "*" * self.stars + "'" * self.primes
        return shorten(GREEK.get(self.stem, self.stem) + self.accent + below + above + marks)


class Vocabulary(Protocol):
    """What the names mean. The grammar asks it wherever the signs alone do not decide."""

    def knows(self, name: str) -> bool:
        """Whether this canonical name is a symbol of the diagram, or one that the author has given."""

    def is_variable(self, name: str) -> bool:
        """Whether it is a time, an age or the variable of a transform."""

    def first_word(self, letters: str, subscripted: bool) -> str:
        """The first of the names that a run of letters consists of, or else the whole run."""

    def has_route(self, name: Written) -> bool:
        """Whether it is a quantity of two states that may pass through others."""

    def takes_label(self, name: Written, label: str) -> bool:
        """Whether this superscript is part of the name, and no exponent."""

    def with_states(self, name: Written, inside: str, applied: bool) -> Written | None:
        """The name p01 for p(0,1), or None if the bracket holds no states of this name."""

    def takes_arguments(self, name: Written, parts: Sequence[str]) -> bool:
        """Whether a bracket with these texts holds the arguments of the name, and is no factor."""

    def meaning(self, name: Written, arguments: Sequence[Expr]) -> Expr:
        """The term that the name stands for."""

    def path(self, inside: str) -> Expr | None:
        """The symbol of a path such as (0,1,2), or None if these are not states."""


class Cursor:
    """A place in a text of the uniform spelling."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.at = 0

    def fail(self, cause: str) -> NoReturn:
        raise RpgtError(cause)

    def peek(self) -> str:
        while self.text.startswith(" ", self.at):
            self.at += 1
        return self.text[self.at : self.at + 1]

    def take(self, *signs: str) -> str:
        self.peek()
        sign = next((sign for sign in signs if self.text.startswith(sign, self.at)), "")
        self.at += len(sign)
        return sign

    def sees(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        return pattern.match(self.text, self.at)

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        found = self.sees(pattern)
        if found:
            self.at = found.end()
        return found

    def group_at(self, start: int) -> str:
        """The text within the bracket that opens at `start`."""
        depth = 0
        for end in range(start, len(self.text)):
            if self.text[end] in CLOSING:
                depth += 1
            elif self.text[end] in CLOSING.values():
                depth -= 1
            if depth == 0:
                return self.text[start + 1 : end]
        self.fail("a bracket is not closed.")

    def group(self) -> str:
        """Pass over the bracket that opens here, and return the text within."""
        inside = self.group_at(self.at)
        self.at += len(inside) + 2
        return inside


def script_text(text: str) -> str:
    """A subscript or a label without what only sets it."""
    return re.sub(r"[{}⟦⟧ ]", "", text)


class NameReader:
    """Reads one name from a cursor. `indices` are the values of the indices of the sums round it."""

    def __init__(self, cursor: Cursor, vocabulary: Vocabulary, indices: dict[str, int]) -> None:
        self._cursor, self._vocabulary, self._indices = cursor, vocabulary, indices
        self.exponent = ""
        """One that was met before the subscript, as in λ^2_1."""

    def read(self) -> Written | None:
        name = self._stem()
        while name and (longer := self._with_next_mark(name)):
            name = longer
        return name

    def _stem(self) -> Written | None:
        cursor = self._cursor
        if word := cursor.match(_UPRIGHT_WORD):
            return Written.of(word[1].replace(".", ""))
        whole = cursor.sees(NAME)
        if whole and not whole["head"].startswith("\\") and not self._indices:
            name = name_from(whole).removesuffix("_prime" * len(whole["primes"]))
            if self._vocabulary.knows(name) and "," not in whole[0]:
                cursor.at = whole.start("primes")
                return Written.of(name)
        letters = cursor.sees(_LETTERS)
        if not letters:
            return None
        subscripted = re.match(r"[\d_\u0303\u0304]", cursor.text[letters.end() : letters.end() + 1])
        stem = self._vocabulary.first_word(letters[0], bool(subscripted))
        cursor.at += len(stem)
        return Written(GREEK_NAMES.get(stem, stem))

    def _with_next_mark(self, name: Written) -> Written | None:
        cursor = self._cursor
        sign = cursor.text[cursor.at : cursor.at + 1]
        if sign in (BAR, TILDE, DOT) and not name.accent:
            cursor.at += 1
            return replace(name, accent=sign)
        if sign == "'":
            cursor.at += 1
            return replace(name, primes=name.primes + 1)
        if not name.below and (digits := cursor.match(_DIGITS)):
            return self._with_route(replace(name, below=digits[0]))
        if sign == "_" and not name.below:
            cursor.at += 1
            return self._with_subscript(name)
        if sign == "^":
            return self._with_superscript(name)
        if sign == "(" and not name.below:
            inside = cursor.group_at(cursor.at)
            end = cursor.at + len(inside) + 2
            applied = re.match(r"\*{0,2}\([tsx0∞][,)]", cursor.text[end : end + 5])
            if longer := self._vocabulary.with_states(name, script_text(inside), bool(applied)):
                cursor.at = end
                return longer
        if not name.stars and (stars := cursor.sees(_PLAIN_STARS)):
            inside = cursor.group_at(cursor.text.index("(", cursor.at))
            starred = replace(name, stars=len(stars[1]))
            if self._vocabulary.takes_label(starred, f"*({inside.strip()})"):
                cursor.at = stars.end()
                return starred
        return None

    def _with_route(self, name: Written) -> Written:
        """The p33.9,11 of plain text."""
        if self._vocabulary.has_route(name) and (through := self._cursor.match(_THROUGH)):
            return replace(name, below=name.below + through[0])
        return name

    def _with_subscript(self, name: Written) -> Written:
        cursor = self._cursor
        if cursor.text.startswith("{", cursor.at):
            below = script_text(cursor.group())
        elif found := cursor.sees(_UNBRACED):
            below = found[0]
            is_word = below[0].isalpha() and not self._vocabulary.knows(replace(name, below=below).name)
            if is_word and self._vocabulary.knows(replace(name, below=below[0]).name):
                below = below[0]  # as TeX reads λ_sP
            cursor.at += len(below)
            below = script_text(below)
        else:
            below = ""
        if not below:
            cursor.fail(f"the subscript of {name} is missing.")
        if self._indices.keys() & set(below) and re.fullmatch(r"\w\w?|\w+(,\w+)+", below):
            parts = below.split(",") if "," in below else list(below)
            below = ",".join(str(self._indices.get(part, part)) for part in parts)
        return self._with_route(replace(name, below=below))

    def _with_superscript(self, name: Written) -> Written | None:
        cursor = self._cursor
        start = cursor.at + 1
        opening = cursor.text[start : start + 1]
        if opening in ("{", "("):
            raw = opening + cursor.group_at(start) + CLOSING[opening]
        else:
            raw = "**" if cursor.text.startswith("**", start) else opening
        end = start + len(raw)
        marks = _MARKS.fullmatch(script_text(raw).replace("^", ""))
        if marks and marks[0]:
            label = marks["label"] or ""
            is_order = bool(
                name.stars and re.fullmatch(r"\(\d\d?\)", label) and not self._vocabulary.has_route(name)
            )
            if is_order:
                cursor.at = end
                return replace(name, primes=int(label[1:-1]))
            if not label or (not name.above and self._vocabulary.takes_label(name, label)):
                cursor.at = end
                primes = name.primes + len(marks["primes"]) + int(marks["order"] or 0)
                stars = name.stars + len(marks["stars"])
                return replace(name, above=name.above or label, stars=stars, primes=primes)
        if not name.below and not self.exponent and cursor.text.startswith("_", end):
            self.exponent, cursor.at = raw, end + 1
            name = self._with_subscript(name)
            if self._vocabulary.takes_label(name, script_text(raw)):
                self.exponent = ""
                return replace(name, above=script_text(raw))
            return name
        return None
