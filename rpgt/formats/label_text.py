"""What a drawn label holds beside its formula: TeX, units and words. None of them may become a symbol."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from rpgt.algebra.syntax import names
from rpgt.algebra.syntax.limits import MOST_CHARACTERS
from rpgt.errors import RpgtError, shorten
from rpgt.formats.time_units import ANY_UNIT, UNIT_OF

_TEX_FONT = re.compile(
    r"\\(?:math(?:rm|it|bf|sf)|text(?:rm|it|bf|sf)?|mbox|boldsymbol|bm|ensuremath)\s*\{([^{}]*)\}"
)
_TEX_SIZE = re.compile(
    r"\\(?:(?:display|text|script)style|tiny|(?:script|footnote|normal)size|small|[lL]arge|[bB]igg?[lr]?|q?quad)"
    r"(?![A-Za-z])|\\[,;:! ]|~"
)
_TEX_MARK = re.compile(r"\\(bar|overline|underline|hat|widehat|tilde|dot|vec|cancel|sout)(?![A-Za-z])")

_INVERSE = r"(?:⁻¹|\^\s*[({]?[-−]1[)}]?)"
_PER_UNIT = re.compile(
    rf"(?:(?:(?<=[\s(\[])1\s*/|/|(?<![a-z])per\s)\s*(?P<over>{ANY_UNIT})\.?"
    rf"|(?<![a-z_])(?P<inverse>{ANY_UNIT}){_INVERSE})(?=[\s)\]]*$)",
    re.I,
)
_QUANTITY = re.compile(
    rf"(?<![\w.])[\d.]+(?:e[-+]?\d+)?(?:[⁻⁰¹²³⁴-⁹]+|[)}}])?\s*[(\[]?({ANY_UNIT}|[mnµμ]s|[km]?hz|fits?|fpmh|pa)(?![\w(])"
    rf"|[\s(\[]({'|'.join(word for word in UNIT_OF if len(word) > 1)})[)\]]?$",
    re.I,
)
_NUMBER_AND_WORD = re.compile(r"[\d.,]+(?:[eE][-+]?\d+)?(\s*)\[?([^\W\d_]+)\]?")
_WORD = re.compile(r"(?<![\w\\{])[^\W\d_α-ωΑ-Ω]{3,}(?![\w'])")
_NOT_PROSE = {*names.GREEK, "exp", "log", "sqrt", "laplace", "mean"}


def without_tex(label: str) -> str:
    r"""A label without TeX's dollars, fonts and spaces. The grammar itself reads \lambda and \frac.

    >>> without_tex(r"$\tfrac12\,\mathrm{p}$")
    '\\frac{1}{2} p'
    """
    if len(label) > MOST_CHARACTERS:
        raise RpgtError(f"its label is longer than {MOST_CHARACTERS:,} characters. Shorten it.")
    if mark := _TEX_MARK.search(label):
        raise RpgtError(
            f"its label has the mark {mark[0]}, which has no one meaning. Write it out, as in (1-p)."
        )
    if re.search(r"\\\\|\\(newline|atop|substack|shortstack)", label):
        raise RpgtError(f"'{shorten(label)}' has a line break. Keep the rate alone, on one line.")
    label = re.sub(r"\$|\\[()\[\]]", " ", label)
    label = re.sub(rf"_\s*{_TEX_FONT.pattern}", r"_{\1}", label)
    label = _TEX_FONT.sub(r" \1", _TEX_SIZE.sub(" ", label))
    label = re.sub(r"\\(?:[dtcs]|nice)frac", r"\\frac", label)
    label = re.sub(r"\\frac\s*(\d)\s*(\d)", r"\\frac{\1}{\2}", label)
    if re.search(r"(?<![\w.])\d+\s*\\frac\s*\{\d+\}\s*\{\d+\}", label):
        raise RpgtError(f"'{shorten(label)}' has a mixed fraction. Write it as a decimal, or as 3/2.")
    return " ".join(label.replace("{,}", ",").split())


def is_rate_like(label: str) -> bool:
    """Whether a label is more than a caption in words, such as "wear" or "repair done"."""
    return not all(_WORD.fullmatch(word) and word not in names.GREEK for word in label.split())


def require_no_prose(label: str, known: Collection[str]) -> None:
    """A word beside a formula, as in "repair μ" or "5 cycles", would be multiplied in."""
    for word in _WORD.finditer(label):
        if word[0] in _NOT_PROSE or word[0] in known:
            continue
        before, after = label[: word.start()], label[word.end() :]
        follows = re.search(r"[\w)\]]\s+[(\[]?$", before) and not after.lstrip().startswith(tuple("+-*/("))
        if follows or re.match(r"\s+[\w\\]|\s*[(\[](?!\s*[tx]\s*\)|1\s*[-−])", after):
            raise RpgtError(
                f"in '{shorten(label)}', '{shorten(word[0])}' looks like a word or a unit. Keep the rate "
                "alone. If it is a symbol, join it on with *."
            )


def _possible_units(label: str) -> list[str]:
    """Known units, and any word after a lone number: 5 j, 5Tage and 5ч, though not 2a, 2pq or 2 λ."""
    words = [quantity[1] or quantity[2] for quantity in _QUANTITY.finditer(label)]
    found = _NUMBER_AND_WORD.fullmatch(label)
    if found and found[2] not in names.GREEK and not re.search("[α-ωΑ-Ω]", names.normalise(found[2])):
        space, word = found.groups()
        if space or len(word) > 2 or not names.normalise(word).isascii():
            words.append(word)
    return words


class TimeUnits:
    """Takes "per hour" off rates, if all have the same unit. A time, such as 5h, is refused.

    A word that is declared, or that some label uses as a plain symbol, is no unit.
    """

    def __init__(self, labels: Sequence[str], declared: Collection[str]) -> None:
        self.unit = ""
        self._symbols = set(declared)
        for label in set(labels):
            if _NUMBER_AND_WORD.fullmatch(label):
                continue
            rest = _QUANTITY.sub(" ", _PER_UNIT.sub(" ", label))
            words = re.findall(r"(?<![\w\\{])[A-Za-z]+(?![\w(])", rest)
            self._symbols.update(word for word in words if len(word) == 1 or word.lower() not in UNIT_OF)
        self._hours_are_clear = any(re.search(r"\d[.,eE][-\d]", label) for label in labels)

    def removed(self, label: str) -> str:
        found = _PER_UNIT.search(label)
        if found and (word := found["over"] or found["inverse"]) not in self._symbols:
            label = self._without_unit(label, found, word)
        for word in _possible_units(label):
            if word not in self._symbols:
                raise RpgtError(
                    f"in '{shorten(label)}', {word} looks like a unit. Write a rate without its unit: 1/5 "
                    f"for a mean time of 5. If {word} is a symbol, write * before it."
                )
        return label

    def _without_unit(self, label: str, found: re.Match[str], word: str) -> str:
        if len(word) == 1 and not (word == "h" and self._hours_are_clear):
            raise RpgtError(
                f"in '{shorten(label)}', {word} could be a unit or a symbol. Leave out a unit. For a symbol, "
                f"write /({word})."
            )
        unit = UNIT_OF[word.lower()]
        if self.unit not in ("", unit):
            raise RpgtError(f"its rate is per {unit}, and another is per {self.unit}. Use one unit for all.")
        self.unit = unit
        rate = re.sub(r"[(\[]\s*[)\]]", "", label[: found.start()] + label[found.end() :]).strip()
        if rate == "" or rate.endswith("="):  # the 1 of 1/h was the rate itself
            return rate + "1"
        return rate
