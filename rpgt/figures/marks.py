"""The bars and subscripts in a state's text, as in AB̄C and F_{r1}."""

from __future__ import annotations

import re
import textwrap
import unicodedata
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

_ACCENTS = "[\u0300-\u036f]*"
_BARS = re.compile("[\u0304\u0305]")  # the combining macron and overline
_BRACED = re.compile(r"(?<=[^\s_])_\{([^{}]+)\}")
_WORD = re.compile("([\\w\u0300-\u036f]+)")
_INDEXED = re.compile(rf"([^\W\d_]{_ACCENTS})_(\d++|[a-zα-ω]++\d*+|[A-Z][A-Za-z]*+\d*+)")
_PRIVATE_USE = 0xF0000


class Run(NamedTuple):
    """A stretch of text that is set in one way."""

    text: str
    barred: bool = False
    lowered: bool = False


def _levels(text: str) -> Iterator[tuple[str, bool]]:
    """Each part, and whether it is a subscript. Without braces only a lone letter takes one: not pump_a."""
    for k, part in enumerate(_BRACED.split(text)):
        if k % 2:
            yield part, True
            continue
        for word in _WORD.split(part):
            if _INDEXED.sub("", word):
                yield word, False
                continue
            for letter, subscript in _INDEXED.findall(word):
                yield letter, False
                yield subscript, True


def _letters(text: str, subscripts: bool) -> Iterator[Run]:
    for part, lowered in _levels(text) if subscripts else [(text, False)]:
        for letter in re.findall(f".{_ACCENTS}", part):
            bare, bars = _BARS.subn("", unicodedata.normalize("NFD", letter))
            if bars and bare.strip():
                yield Run(unicodedata.normalize("NFC", bare), True, lowered)
            else:
                yield Run(unicodedata.normalize("NFC", letter), False, lowered)


def _joined(letters: list[Run]) -> tuple[Run, ...]:
    """Barred letters stay apart: ĀB̄ is two units at reduced capacity, each with its own bar."""
    runs: list[Run] = []
    for (barred, lowered), group in groupby(letters, lambda run: (run.barred, run.lowered)):
        if barred:
            runs += group
        else:
            runs.append(Run("".join(run.text for run in group), False, lowered))
    return tuple(runs)


def name_runs(name: str) -> tuple[Run, ...]:
    """A name takes bars, but its underscores are its own."""
    return _joined(list(_letters(name, subscripts=False)))


def label_lines(label: str, columns: int, most_lines: int) -> list[tuple[Run, ...]]:
    """A label, wrapped by the letters that show. One private character stands in for each marked letter."""
    stand_ins: dict[Run, str] = {}
    text = ""
    for letter in _letters(label, subscripts=True):
        if letter.barred or letter.lowered or len(letter.text) > 1:
            text += stand_ins.setdefault(letter, chr(_PRIVATE_USE + len(stand_ins)))
        else:
            text += letter.text
    marked = {character: letter for letter, character in stand_ins.items()}
    lines = text.split("; ")  # the groups of a system of units, each best on a line of its own
    if not 1 < len(lines) <= most_lines or len(text) <= columns or max(map(len, lines)) > columns:
        lines = textwrap.wrap(text, columns, max_lines=most_lines, placeholder="...")
    return [_joined([marked.get(character, Run(character)) for character in line]) for line in lines]
