"""The names that the literature gives to measures, to clocks' functions and to the method's quantities."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax import notation_terms as terms
from rpgt.algebra.syntax.terms import TIME, Quantity, density, laplace, survival
from rpgt.algebra.syntax.tex import BAR, DOT, TILDE
from rpgt.algebra.syntax.written_names import Written
from rpgt.derivations.forward.symbols import IMPULSE, Symbols
from rpgt.derivations.letters import Letters
from rpgt.diagram.model import Model
from rpgt.diagram.symbols import measure_symbols
from rpgt.errors import RpgtError
from rpgt.verification.notation.subscripts import Misplaced, Subscripts

MEASURE_WORDS = {"mtsf": "mtsf", "mttf": "mtsf", "av": "availability", "availability": "availability"}
"""In lower case. A number below them, as in MTSF_1, only says which of a paper's systems is meant."""
_FUNCTION_KINDS = {
    ("", 0): terms.applied,
    ("", 1): terms.starred,
    ("", 2): terms.double_starred,
    (TILDE, 0): terms.double_starred,
    (BAR, 0): terms.barred,
}
"""A function or its transform, by its accent and the number of its stars."""
_MEASURE_LETTERS = {"T": "mtsf", "A": "availability", "B": "busy", "V": "visits"}
_NUMBERS_OF_PAIRS = ("p", "m", "n", "V")
_NUMBERS_OF_STATES = ("mu", "eta", "P", "L", "pi")
_FUNCTIONS_OF_PAIRS = ("q", "Q")
_FUNCTIONS_OF_STATES = ("R", "M", "W", "A", "B", "V", "C", "phi")
_WITH_ROUTES = ("p", "m", *_FUNCTIONS_OF_PAIRS)
TIMES_TO_FAILURE = ("theta", "tau", "xi")
_WITH_TAGS = ("B", "W", "V", "C")


class MethodNames:
    """For one diagram, as it was typed. Its own symbols are looked up before any of these."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.subscripts = Subscripts(model)
        self._letters = Letters(model)
        self.forward = Symbols(model)
        self._chances = ("P", self.forward.unfailed)
        self.measures = {str(symbol) for symbol in measure_symbols(model)}
        self._capitals = {clock[0].upper() + clock[1:]: clock for clock in model.laws}
        self._hazards = {str(self.forward.hazard(clock).args[0]) for clock in model.laws}
        self._curves = {str(self._letters.curve(c)): c for c in ("reliability", "point_availability")}

    def _usual(self, name: Written, among: Sequence[str]) -> str | None:
        return next((letter for letter in self._letters.usual_for(name.stem) if letter in among), None)

    def has_route(self, name: Written) -> bool:
        return bool(self._usual(name, _WITH_ROUTES) and self.subscripts.pairs(name))

    def has_tag(self, name: Written, label: str) -> bool:
        is_word = label.strip("()").isidentifier()
        return bool(is_word and self._usual(name, _WITH_TAGS) and self._tagged(name, label))

    def _tagged(self, name: Written, label: str) -> list[str]:
        """The jobs or counts that a superscript may stand for: by their name, or else by its initial."""
        tag = label.strip("()").lower().replace("_", "")
        if self._usual(name, ("B", "W")):
            words = {m: m.removeprefix("busy_") for m in self.measures if m.startswith("busy_")}
        else:
            words = {count: count for count in self._model.counts}
        named = [measure for measure, word in words.items() if word.lower().replace("_", "") == tag]
        return named or sorted(measure for measure, word in words.items() if word[:1].lower() == tag)

    def with_states(self, name: Written, inside: str, applied: bool) -> Written | None:
        """The name p01 for p(0,1)."""
        parts = inside.split(",")
        if len(parts) == 2:
            letters: Sequence[str] = (*_NUMBERS_OF_PAIRS, *_FUNCTIONS_OF_PAIRS)
        else:
            letters = (*_NUMBERS_OF_STATES, *(_FUNCTIONS_OF_STATES if applied else ()))
        are_states = all(self.subscripts.is_real(part) or part in self.measures for part in parts)
        if len(parts) <= 2 and are_states and self._usual(name, letters):
            return replace(name, below=inside)
        return None

    def clock_of(self, name: Written) -> str | None:
        """The clock whose density or distribution this is."""
        plain = name.bare.name
        if name.stem == "S" and (below := Written(name.below).name) in self._model.laws and not name.accent:
            return below
        return plain if plain in self._model.laws else self._capitals.get(plain)

    def is_distribution(self, name: Written, arguments: Sequence[Expr]) -> bool:
        """Whether a clock's capital is its distribution. B(s), B′(0) and A(t) never are."""
        if name.accent or name.stars:
            return bool(arguments)
        if name.primes or len(arguments) != 1 or self.measure(name, arguments) is not None:
            return False
        return arguments[0] != 0 and not arguments[0].has(sp.Symbol("s"), self.forward.s)

    def is_function(self, name: Written) -> bool:
        """Whether a bracket after it holds arguments, whatever they are."""
        if name.bare.name in self._model.laws or name.name in self._hazards:
            return True
        if self._usual(name, _FUNCTIONS_OF_PAIRS):
            return bool(self.subscripts.pairs(name))
        return bool(name.stars or name.accent == BAR)

    def of_clock(self, name: Written, clock: str, arguments: Sequence[Expr]) -> Expr:
        """g(t), g*(s), G(t), Ḡ(t) and the transforms of the last two."""
        if len(arguments) != 1 or name.above:
            raise RpgtError(f"{name} belongs to a clock, and needs one argument, as in {clock}(t).")
        g, at = sp.Symbol(clock), arguments[0]
        marks = (name.accent, name.stars)
        if name.bare.name == clock:
            if marks in (("", 1), (BAR, 0), (TILDE, 0)):
                return laplace(g, at, name.primes)
            if marks == ("", 0) and not name.primes:
                return density(g, at)
        elif marks in (("", 2), (TILDE, 0)):
            return laplace(g, at, name.primes)
        elif not name.primes and not name.stars and name.accent in ("", BAR):
            is_survival = name.accent or name.bare.name not in self._capitals
            return survival(g, at) if is_survival else 1 - survival(g, at)
        elif marks == (BAR, 1) and not name.primes:
            return -laplace(g, 0, 1) if at == 0 else (1 - laplace(g, at)) / at
        raise RpgtError(f"it is not clear which function of the clock {clock} is meant by {name}.")

    def measure(self, name: Written, arguments: Sequence[Expr]) -> Expr | None:
        """MTTF, T0, A(∞), B0^R, R(t) and the like."""
        if name.stem in self._curves and not (name.below or name.above or name.primes):
            if list(arguments) == [TIME] and name == name.bare:
                return sp.Symbol(self._curves[name.stem])
            is_at_a_time = len(arguments) == 1 and arguments[0].is_Rational and arguments[0] > 0
            if is_at_a_time or (arguments and (name.accent == BAR or name.stars == 1)):
                return marked_function(name, sp.Symbol(name.stem), arguments)
        if name != name.bare or list(arguments) not in ([], [sp.oo]):
            return None
        found = None
        if name.stem.lower() in MEASURE_WORDS and re.fullmatch(r"\d*|I+", name.below):
            found = MEASURE_WORDS[name.stem.lower()]
        elif name.below in ("0", "∞") or (arguments and re.fullmatch(r"\d*", name.below)):
            found = _MEASURE_LETTERS.get(name.stem)
        if found and name.above:
            tagged = self._tagged(name, name.above) if found in ("busy", "visits") else []
            if len(tagged) > 1:
                raise Misplaced(f"{name} could be {' or '.join(tagged)}. Write the one that is meant.")
            found = tagged[0] if tagged else None
        return sp.Symbol(found) if found in self.measures else None

    def quantity(self, name: Written, arguments: Sequence[Expr]) -> Expr | None:
        """A quantity of one or two states, or a function of time that belongs to them."""
        if arguments and name.name in self._hazards and name == name.bare:
            return terms.applied(sp.Symbol(name.name), *arguments)
        if name == Written("delta") and list(arguments) == [TIME]:
            return IMPULSE
        if not name.below:
            return None
        if list(arguments) == [sp.oo] and self._usual(name, ("P",)):
            arguments = []
        if name.accent == DOT and not arguments:
            arguments = [TIME]
        return self._function(name, arguments) if arguments else self._number(name)

    def time_to_failure(self, name: Written) -> Expr | None:
        """θ₁, as the Markov school names the unknowns of a matrix equation."""
        state = self.subscripts.state(name.below)
        return Quantity(name.stem, (state,)) if state and name.stem in TIMES_TO_FAILURE else None

    def _number(self, name: Written) -> Expr | None:
        if name.stars or name.accent not in ("", TILDE):
            return None
        marks = "'" * name.primes + ("~" if name.accent else "")
        state = self.subscripts.state(name.below)
        if state and not name.above and (letter := self._usual(name, _NUMBERS_OF_STATES)):
            if letter == "P" and name.primes == 1:
                return terms.derivative(Quantity(letter, (state,)), TIME)
            return Quantity(letter + marks, (state,)) if letter == "mu" or not name.primes else None
        if self._usual(name, ("L",)) and name.below.isdigit() and not (name.above or name.primes):
            return Quantity("L" + marks, (name.below,))  # sums of circuits are numbered in turn
        letter = self._usual(name, _NUMBERS_OF_PAIRS)
        if not letter or name.primes:
            return None
        first, _, measure = name.below.partition(",")
        by_spelling = {known.replace("_", ""): known for known in self.measures}
        if letter in ("m", "n") and measure.replace("_", "") in by_spelling and self.subscripts.state(first):
            states = (self.subscripts.state(first) or first, by_spelling[measure.replace("_", "")])
            return Quantity(letter, states)
        if not self.subscripts.pairs(name) and not re.fullmatch(r"\d[\d,.]+", name.below):
            return None
        return Quantity(letter + marks, *self.subscripts.route(name, any_pair=letter == "V"))

    def _function(self, name: Written, arguments: Sequence[Expr]) -> Expr | None:
        state = self.subscripts.state(name.below)
        is_of_time = name.stars or name.accent or arguments[-1] == TIME
        if (letter := self._usual(name, _FUNCTIONS_OF_PAIRS)) and self.subscripts.pairs(name):
            is_failure_free = name.accent == TILDE and (name.stars or arguments[-1] != self.forward.s)
            if is_failure_free:
                letter, name = letter + "~", replace(name, accent="")
            head = Quantity(letter, *self.subscripts.route(name))
        elif state and is_of_time and (letter := self._usual(name, _FUNCTIONS_OF_STATES)):
            head = Quantity(letter, (state,), self._tag(name))
        elif state and not name.above and (letter := self._usual(name, self._chances)):
            head = Quantity(letter, (state,))
        else:
            return None
        return marked_function(name, head, arguments)

    def _tag(self, name: Written) -> tuple[str, ...]:
        return (name.above.strip("()"),) if name.above else ()


def marked_function(name: Written, head: Expr, arguments: Sequence[Expr]) -> Expr:
    """The function, its transform or its derivative, as the marks on `name` say."""
    kind = terms.applied if name.accent == DOT else _FUNCTION_KINDS.get((name.accent, name.stars))
    order = name.primes + 1 if name.accent == DOT else name.primes
    if kind is None or order > 1 or (order and len(arguments) > 1):
        raise RpgtError(f"it is not clear what the marks on {name} mean.")
    if not order:
        return kind(head, *arguments)
    if arguments[0].is_Symbol:
        return terms.derivative(kind(head, *arguments), arguments[0])
    variable = TIME if kind is terms.applied and isinstance(head, Quantity) else sp.Symbol("s")
    return terms.limit(terms.derivative(kind(head, variable), variable), variable, arguments[0])
