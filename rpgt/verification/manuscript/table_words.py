"""What the cells, headings and captions of a manuscript's tables name: numbers, parameters and measures."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.names import canonical
from rpgt.algebra.syntax.terms import TIME, Quantity
from rpgt.diagram.model import Model
from rpgt.diagram.symbols import measure_symbols, parameter_symbols
from rpgt.errors import RpgtError
from rpgt.verification.printed import Printed

_LONGEST_NAME = 80
_LARGEST_EXPONENT = 200
_FONT = re.compile(r"\\(?:math(?:rm|it|bf|sf)|text(?:rm|it|bf)?|operatorname|ensuremath)\s*\{([^{}]*)\}")
_SPACING = re.compile(r"\\(?:displaystyle|textstyle|left|right|q?quad)(?![a-zA-Z])|\\[,;:! ]|~")
_USUAL_NAMES = {
    "mtsf": "mttf|meantimeto(system)?failure",
    "availability": r"(steadystate|longrun)availability|av?0?\(∞\)",
    "busy": "busyperiod(oftheserver)?",
    "visits": "servervisits|visitsbytheserver|(expected)?numberof(server)?visits",
    "reliability": r"reliability|r\(t\)",
    "point_availability": r"point(wise)?availability|(av?|pup)\(t\)",
}
"""As `_squeezed` leaves them."""
_USUAL_SYMBOLS = {"T0": "mtsf", "A0": "availability", "B0": "busy", "V0": "visits"}
_MOST_WORDS_IN_A_NAME = 5


def plain(text: str) -> str:
    """Without dollar signs, fonts and spacing."""
    text = _SPACING.sub(" ", _FONT.sub(r"\1", text)).replace("$", "").replace("**", "")
    text = text.replace(r"\infty", "∞").replace(r"\{", "{").replace(r"\}", "}").replace(r"\%", "%")
    return " ".join(text.replace(r"\_", "_").replace("_{_", "_{").split())


def number_in(text: str) -> Printed | None:
    """None unless the whole text is one number. Digits with a space between them are two."""
    if re.search(r"[\d.] [\d.]", text):
        return None
    with suppress(RpgtError):
        return Printed.read(re.sub(r"^10(?=\^|[⁻⁰¹²³⁴-⁹])", "1*10", text))
    return None


def is_moderate(number: Printed) -> bool:
    """Whether it is finite, and well within the range of floating point."""
    return number.value.is_finite() and abs(number.value.adjusted()) <= _LARGEST_EXPONENT


def value_in(text: str) -> Expr | None:
    """The exact value of a decimal, or of a fraction of whole numbers."""
    fraction = re.fullmatch(r"\\[dt]?frac\{(\d{1,18})\}\{(\d{1,18})\}|(\d{1,18}) ?/ ?(\d{1,18})", text)
    if fraction:
        above, below = (int(part) for part in fraction.groups() if part)
        return sp.Rational(above, below) if below else None
    number = number_in(text)
    return sp.Rational(*number.value.as_integer_ratio()) if number and is_moderate(number) else None


def name_in(text: str) -> str | None:
    """The canonical name, if the whole text is one symbol."""
    if len(text) <= _LONGEST_NAME:
        with suppress(RpgtError):
            return canonical(re.sub(r" ?_ ?", "_", text))
    return None


def _squeezed(text: str) -> str:
    return re.sub(r"[\s.\-_{}*]", "", text).lower()


def _spellings(measure: str) -> tuple[str, ...]:
    """As it is typed, and as a report heads it."""
    return (
        measure,
        re.sub("^busy_(.+)", r"busy period (\1)", measure),
        re.sub("^repairs_(.+)", r"repairs (\1)", measure),
    )


class Vocabulary:
    """The diagram's names. `aliases` maps the author's symbols and headings to them."""

    def __init__(self, model: Model, aliases: Mapping[str, str]) -> None:
        self.model, self.aliases = model, aliases
        self._aliases = {self._key(plain(theirs)): plain(ours) for theirs, ours in aliases.items()}
        self._parameters = {str(symbol): symbol for symbol in (*parameter_symbols(model), TIME)}
        self._measures = {
            _squeezed(spelling): symbol
            for symbol, name in measure_symbols(model).items()
            for spelling in _spellings(name)
        }

    @staticmethod
    def _key(text: str) -> str:
        return name_in(text) or re.sub(r"[\s_{}]", "", text)

    def _ours(self, text: str) -> str:
        bare = text.removesuffix("(∞)")
        return self._aliases.get(self._key(text)) or self._aliases.get(self._key(bare), text)

    def parameter(self, text: str) -> Expr | None:
        """Also from a heading such as "Failure rate (λ)" or "Time t"."""
        text = self._ours(text)
        if text.lower() == "time":
            return TIME
        described = re.fullmatch(r"(?i)(?:time|(?:[a-z]+ ){0,3}rate),? ?\(?([^() ]+)\)?", text)
        name = name_in(text) or (name_in(self._ours(described[1])) if described else None)
        return self._parameters.get(name or "")

    def measure(self, text: str) -> Expr | None:
        """The measure that the whole text names. A parameter of the diagram always wins."""
        text = self._ours(text)
        if self.parameter(text) is not None:
            return None
        if state := re.fullmatch(r"P_?\{?(\w+)\}?\(∞\)", text):
            return self.probability(state[1])
        if usual := _USUAL_SYMBOLS.get(name_in(text) or ""):
            return sp.Symbol(usual)
        return self._in_words(text)

    def _in_words(self, text: str) -> Expr | None:
        word = _squeezed(text)
        if word in self._measures:
            return self._measures[word]
        return next(
            (sp.Symbol(name) for name, ways in _USUAL_NAMES.items() if re.fullmatch(ways, word)), None
        )

    def measures_in(self, sentence: str) -> set[Expr]:
        """Those that a caption mentions, each by its longest name."""
        words = [word.strip(",:;") for word in sentence.split()]
        found, start = set(), 0
        while start < len(words):
            step = 1
            for length in range(_MOST_WORDS_IN_A_NAME, 0, -1):
                if (measure := self._in_words(" ".join(words[start : start + length]))) is not None:
                    found.add(measure)
                    step = length
                    break
            start += step
        return found

    def state(self, text: str) -> int | None:
        """By its name, or by its number with or without an S."""
        names = self.model.names
        text = self._ours(text.strip())
        if text in names:
            return self.model.index(text)
        number = re.fullmatch(r"(?:[Ss]_?)?\{?(\d+)\}?", text)
        if not number:
            return None
        spellings = (stem + number[1] for stem in ("", "S", "S_", "s", "s_"))
        found = [name for name in spellings if name in names]
        return self.model.index(found[0]) if len(found) == 1 else None

    def probability(self, state: str) -> Expr | None:
        index = self.state(state)
        return None if index is None else Quantity("P", (self.model.names[index],))
