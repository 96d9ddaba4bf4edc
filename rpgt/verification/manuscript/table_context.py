"""What the text says about a table: the values that it is for, and the model that it belongs to.

A value is used only if it is plain: NAME = NUMBER in the caption, in a sentence that sets values just
before the table, or in an earlier one that sets them for all that follows. Anything less is a doubt.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from sympy import Expr

from rpgt.algebra.syntax.terms import TIME
from rpgt.errors import shorten
from rpgt.formats.manuscript.passages import Heading, Mathematics, Passage, Prose, Tabular
from rpgt.verification.manuscript.table_words import Vocabulary, name_in, number_in, plain, value_in

_SETS = re.compile(
    r"(?i)\b(set(ting)?|put(ting)?|tak(e|en|ing)|fix(ed|ing)?|assum\w+|let|consider|using|keeping|kept)\b"
)
_SETS_FOR_ALL = re.compile(
    r"(?i)unless (stated )?otherwise|throughout|set of (\w+ )?values|value set|following (\w+ )?values"
)
_FINDING = re.compile(r"(?i)\bshows that\b")
_SEPARATOR = re.compile(r"[,;:](?![^{}]{0,20}\})|\.(?= |$)| (?:and|in|for|with|at|to|are|is|when|where) |&")
_ROUNDED_DIGITS = 5
"""A stated value of this many digits, to which the diagram's own rounds, is taken for the diagram's."""
_MODEL_HEADING = re.compile(r"(?:Appendix )?(?:[\dA-Z]{1,2}[.:]? )?(Model \d+)(?:: (.*))?")
_COMPARISON = "Comparison of the models"
_LAW = re.compile(r"\(t\): ?\w+ ?\((?:[^()]|\([^()]*\))*\)")
"""In g(t): weibull(shape = 2, scale = 3), no parameter is set."""


@dataclass
class Stated:
    values: dict[Expr, Expr] = field(default_factory=dict)
    doubts: dict[Expr | str, str] = field(default_factory=dict)
    """For a parameter, why the table may be for another value."""
    strangers: list[str] = field(default_factory=list)
    """What the text says of symbols that the diagram lacks."""

    def override(self, nearer: Stated) -> None:
        for symbol in nearer.values:
            self.doubts.pop(symbol, None)
        self.values |= nearer.values
        self.doubts |= nearer.doubts
        self.strangers += nearer.strangers


def _assignments(text: str) -> Iterator[tuple[str, str]]:
    """Each name and what it is put equal to. In p = q = 0.5, both are."""
    pieces = _SEPARATOR.split(_LAW.sub("", text))
    for piece, following in zip(pieces, [*pieces[1:], ""], strict=True):
        *lefts, right = (part.strip() for part in piece.split("="))
        if not lefts or not lefts[0]:
            continue
        if right.endswith(")") and "(" not in right:
            right = right[:-1]
        if number_in(following.strip()):  # a list of values, or a decimal comma
            right = f"{right},{following}"
        lefts[0] = lefts[0].split()[-1].lstrip("(")
        yield from ((left, right) for left in lefts)


def _stated_in(text: str, words: Vocabulary, is_setting: bool = True) -> Stated:
    stated = Stated()
    for left, right in _assignments(text):
        symbol, value = words.parameter(left), value_in(right)
        said = f"the text has {shorten(left)} = {shorten(right)}"
        if symbol is None:
            if is_setting and value is not None and name_in(left) and words.measure(left) is None:
                stated.strangers.append(f"{said}, which is no parameter of the diagram")
            continue
        own, printed = words.model.values.get(symbol), number_in(right)
        if own is not None and printed and printed.digits >= _ROUNDED_DIGITS and printed.fits(float(own)):
            value = own
        if value is None:
            if symbol not in words.model.definitions:
                stated.doubts[symbol] = f"{said}, which is not one plain number"
        elif not is_setting:
            if value != own:
                stated.doubts[symbol] = f"{said}, but does not say that this is for the table"
        elif stated.values.setdefault(symbol, value) != value:
            stated.doubts[symbol] = f"the text gives {shorten(left)} two values"
    stated.values = {s: value for s, value in stated.values.items() if s not in stated.doubts}
    return stated


def is_table_of_values(table: Tabular, words: Vocabulary) -> bool:
    """Whether it only gives each parameter its value."""
    header, *body = table.rows
    return (
        bool(body)
        and plain(header[-1]).lower() in ("value", "values")
        and all(words.parameter(plain(row[0])) is not None for row in body)
        and not any(number_in(plain(cell)) for row in body for cell in row[1:-1])
    )


def _paragraph(before: Sequence[Passage], start: int) -> str:
    """The prose at `start`, with the unnumbered displays that complete it."""
    texts = []
    for k in range(start, len(before)):
        passage = before[k]
        if isinstance(passage, Prose) and k == start:
            texts.append(passage.text)
        elif not isinstance(passage, Mathematics) or passage.number:
            break
        elif passage.displayed:
            texts.append(passage.text)
    return plain("; ".join(texts))


def stated_for(
    table: Tabular, before: Sequence[Passage], after: Sequence[Passage], words: Vocabulary
) -> Stated:
    """The caption overrides the sentences just before the table, and they override a standing statement."""
    layers = [_stated_in(plain(table.caption), words)]
    before = _of_this_model(before, words.model.title)
    is_near = True
    for k in reversed(range(len(before))):
        passage = before[k]
        if isinstance(passage, Tabular) and passage.rows and is_table_of_values(passage, words):
            pairs = "; ".join(f"{row[0]} = {row[-1]}" for row in passage.rows[1:])
            layers.append(_stated_in(plain(pairs), words))
            break
        if isinstance(passage, Tabular | Heading):
            is_near = False
        if not isinstance(passage, Prose) or _FINDING.search(passage.text):
            continue
        is_standing = bool(_SETS_FOR_ALL.search(passage.text))
        if is_standing or is_near:
            is_setting = is_standing or bool(_SETS.search(passage.text))
            layers.append(_stated_in(_paragraph(before, k), words, is_setting))
            if is_standing and layers[-1].values:
                break
    stated = Stated()
    if after and isinstance(after[0], Prose) and not _FINDING.search(after[0].text):
        layers.append(_stated_in(plain(after[0].text), words, is_setting=False))
    for layer in reversed(layers):
        stated.override(layer)
    stated.doubts.pop(TIME, None)  # without a time, a curve is not checked anyway
    return stated


def _under_other_models(passages: Sequence[Passage], title: str) -> Iterator[str | None]:
    """For each passage, the heading "Model 2: ..." above it, if that bears another title than the diagram."""
    other = None
    for passage in passages:
        if isinstance(passage, Heading):
            if heading := _MODEL_HEADING.fullmatch(passage.text):
                is_other = heading[2] and title and _letters(heading[2]) != _letters(title)
                other = passage.text if is_other else None
            elif passage.text.endswith(_COMPARISON):
                other = None
        yield other


def _letters(title: str) -> str:
    return re.sub(r"\W", "", plain(title))


def _of_this_model(passages: Sequence[Passage], title: str) -> list[Passage]:
    others = _under_other_models(passages, title)
    return [passage for passage, other in zip(passages, others, strict=True) if not other]


def other_model(before: Sequence[Passage], title: str) -> str | None:
    """The heading of another model, if the table that follows `before` stands under one."""
    return [None, *_under_other_models(before, title)][-1]


def own_model(before: Sequence[Passage], title: str) -> str | None:
    """Such as "Model 2", if the text gives just one model the diagram's title."""
    pattern = re.compile(rf"(Model \d+)(?:: | is [“\"`]+){re.escape(plain(title))}(?:[”\"']|$)")
    texts = (p.text for p in before if isinstance(p, Heading | Prose) and "Model" in p.text)
    found = {name for text in texts for name in pattern.findall(plain(text))}
    return found.pop() if title and len(found) == 1 else None
