"""What each written name means: an alias, the diagram's symbol, the method's, or else the author's own."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax import notation_terms as terms
from rpgt.algebra.syntax.names import GREEK, canonical, split
from rpgt.algebra.syntax.terms import laplace, mean
from rpgt.algebra.syntax.tex import BAR, DOT, TILDE
from rpgt.algebra.syntax.written_names import Written
from rpgt.analysis.curves import CURVES
from rpgt.diagram.model import Model
from rpgt.diagram.symbols import parameter_symbols
from rpgt.errors import RpgtError
from rpgt.verification.notation.chains import Local
from rpgt.verification.notation.method_names import MEASURE_WORDS, MethodNames, marked_function

_CALLS = ("mean", "laplace")
_WORDS = {*GREEK, *_CALLS, "exp", "ln", "log", "sqrt", "inf"}
_LONGEST_RUN = 24
"""Of letters that are cut into names."""
_MOST_RUN_TOGETHER = 4
"""A longer run of names of one letter is a word."""
_ACCENT_NAMES = {BAR: "bar", TILDE: "tilde", DOT: "dot"}


class Alias(NamedTuple):
    """What a symbol of the paper stands for. `variables` are its arguments, if it is a function."""

    variables: tuple[Expr, ...]
    meaning: Expr


class DiagramVocabulary:
    """The `Vocabulary` of one diagram, as it was typed."""

    def __init__(self, model: Model, parts: Iterable[str] = ()) -> None:
        self.method = MethodNames(model)
        self._clocks = set(model.laws)
        self._parameters = {str(symbol) for symbol in parameter_symbols(model)} | set(parts)
        self._symbols = self._parameters | self.method.measures | set(CURVES)
        self._rates_of_clocks = {str(law.constant_rate) for law in model.laws.values()}
        """Papers write μ(x) for the hazard of a time that is exponential(μ) in the particular case."""
        forward = self.method.forward
        self._variables = {*"tsxyzuv", *map(str, (forward.s, forward.x, *forward.earlier_ages))}
        self._variables -= self._parameters
        self._stems = {split(name)[0] for name in self._symbols | self._clocks}
        self.renamed: dict[Written, Written] = {}
        self.aliases: dict[Written, Alias] = {}
        self.alias_functions: dict[Written, Alias] = {}
        self.constants: set[str] = set()
        """The author's own names that were defined without arguments."""
        self.functions: set[str] = set()
        """And those that were defined with."""

    def _aliased(self) -> list[Written]:
        return [*self.renamed, *self.aliases, *self.alias_functions]

    def knows(self, name: str) -> bool:
        if name in self._symbols or name in self._clocks or name in self.constants or name in self.functions:
            return True
        return any(alias.name == name for alias in self._aliased())

    def is_variable(self, name: str) -> bool:
        return name in self._variables or name == "t"

    def _is_word(self, letters: str) -> bool:
        return letters in _WORDS or letters.lower() in MEASURE_WORDS or self.knows(letters)

    def first_word(self, letters: str, subscripted: bool) -> str:
        if len(letters) == 1 or len(letters) > _LONGEST_RUN or self._is_word(letters):
            return letters
        if letters in self._stems or any(alias.stem == letters for alias in self._aliased()):
            return letters
        cuts: dict[int, list[tuple[str, ...]]] = {0: [()]}
        for end in range(1, len(letters) + 1):
            for start in list(cuts):
                piece = letters[start:end]
                if self._is_factor(piece, end == len(letters), subscripted):
                    longer = [(*cut, piece) for cut in cuts[start] if len(cut) < _MOST_RUN_TOGETHER]
                    cuts[end] = [*cuts.get(end, []), *longer]
        readings = sorted(cuts.get(len(letters), []), key=len)
        if not readings or (len(readings) > 1 and len(readings[0]) == len(readings[1])):
            return letters
        return readings[0][0]

    def _is_factor(self, piece: str, is_last: bool, subscripted: bool) -> bool:
        if self._is_word(piece) or self.is_variable(piece):
            return True
        if piece[0] == "d" and self.is_variable(piece[1:]):
            return True
        if is_last and subscripted:
            return len(piece) == 1 or piece in self._stems
        return is_last and (piece == "e" or (len(piece) == 1 and piece.isupper()))

    def has_route(self, name: Written) -> bool:
        return name.name not in self._parameters and self.method.has_route(self._renamed(name))

    def takes_label(self, name: Written, label: str) -> bool:
        if label.startswith("*"):
            return self._is_transform(name, label[2:-1])
        labelled = replace(name, above=label).bare
        if any(alias.bare == labelled for alias in self._aliased()):
            return True
        if name.name in self._parameters:
            return False
        if self.has_route(name):
            return label.startswith("(")
        word = label.strip("()")
        is_capital = word.isalpha() and word.isupper() and word != "T" and not self.knows(word)
        return is_capital or self.method.has_tag(name, label)

    def _is_transform(self, name: Written, inside: str) -> bool:
        """Whether the star of plain text in name*(inside) marks a transform, and is no product."""
        if name in self.alias_functions:
            return True
        name = self._renamed(name)
        if name.bare.name in self._parameters:
            return False
        if self.method.is_function(name.bare) or self.method.clock_of(name):
            return True
        return name.bare.name not in self.constants and (inside == "0" or self.is_variable(inside))

    def with_states(self, name: Written, inside: str, applied: bool) -> Written | None:
        if name.name in self.functions or (self.knows(name.name) and "," not in inside):
            return None
        return self.method.with_states(name, inside, applied)

    def path(self, inside: str) -> Expr | None:
        return self.method.subscripts.path(inside)

    def takes_arguments(self, name: Written, parts: Sequence[str]) -> bool:
        are_variables = all(
            self.is_variable(part.replace("_", "")) or part in ("0", "∞", "inf") for part in parts
        )
        if name in self.alias_functions:
            return are_variables or not (name.name in self._parameters or name in self.aliases)
        if name in self.aliases:
            return are_variables
        name = self._renamed(name)
        if name.name in self._parameters and name == name.bare:
            return are_variables and list(parts) != ["0"]
        if self.is_variable(name.name) and name == name.bare:
            return name.name in self._clocks and are_variables
        if name.name in _CALLS or self.method.is_function(name) or _own_function(name) in self.functions:
            return True
        if name.name in self.constants and not are_variables:
            return False
        if re.fullmatch(r"[\d.]+", parts[0]):  # as in R(10)
            return True
        is_of_clock = bool(name.below) and Written(name.below).name in self._clocks and name.stem in "DWZ"
        return are_variables or len(parts) > 1 or is_of_clock or bool(self.method.clock_of(name))

    def _renamed(self, name: Written) -> Written:
        other = self.renamed.get(name.bare)
        return replace(name, stem=other.stem, below=other.below, above=other.above) if other else name

    def meaning(self, name: Written, arguments: Sequence[Expr]) -> Expr:
        alias = (self.alias_functions if arguments else self.aliases).get(name)
        if alias and len(alias.variables) == len(arguments):
            return alias.meaning.xreplace(dict(zip(alias.variables, arguments, strict=True)))
        name = self._renamed(name)
        is_plain = not (name.accent or name.stars or name.above)
        if is_plain and name.name in self._symbols and not (arguments and name.name in self.method.measures):
            if len(arguments) == 1 and name.name in self._rates_of_clocks:
                return terms.applied(sp.Symbol(name.name), *arguments)
            if arguments and name.name not in CURVES:
                raise RpgtError(f"{name} is a constant in the diagram, but is written as a function here.")
            return sp.Symbol(name.name)
        if name.name in _CALLS and arguments:
            return self._call(name.name, arguments)
        if clock := self.method.clock_of(name):
            if name == Written.of(clock) and not arguments:
                return sp.Symbol(clock)
            is_own = _own_function(name) in self.functions and not (name.accent or name.stars)
            if name.bare.name == clock or (self.method.is_distribution(name, arguments) and not is_own):
                return self.method.of_clock(name, clock, arguments)
        for meaning in (self.method.measure, self.method.quantity):
            if (found := meaning(name, arguments)) is not None:
                return found
        if is_plain and not arguments and self.is_variable(name.name) and name.name not in self.constants:
            return sp.Symbol(name.name)
        if not arguments:
            return Local(_own_name(name))
        return marked_function(name, Local(_own_function(name)), arguments)

    def _call(self, function: str, arguments: Sequence[Expr]) -> Expr:
        if str(arguments[0]) in self._clocks:
            if function == "mean" and len(arguments) == 1:
                return mean(*arguments)
            if function == "laplace" and len(arguments) == 2:
                return laplace(*arguments)
        raise RpgtError(f"{function} needs a clock of the diagram, as in mean(g) and laplace(g, s).")

    def learn(self, defined: Expr | str) -> None:
        """Note a name that the author defines: N1, or B(s)."""
        if isinstance(defined, str):
            stem, bracket, _ = defined.partition("(")
            if stem not in self.functions and re.fullmatch(r"\w+", stem):
                (self.functions if bracket else self.constants).add(canonical(stem))
        elif isinstance(defined, terms.applied) and isinstance(defined.args[0], Local):
            self.functions.add(defined.args[0].name)
        elif isinstance(defined, Local) and defined.name not in self.functions:
            self.constants.add(defined.name)


def _own_function(name: Written) -> str:
    """The name of a function, without the marks of a transform or a derivative."""
    return _own_name(name.bare)


def _own_name(name: Written) -> str:
    """One name for the letter with all its marks, such as P_up_bar."""
    marks = [name.above.strip("()"), _ACCENT_NAMES.get(name.accent, ""), *["star"] * name.stars]
    return "_".join([replace(name, primes=0).name, *filter(None, marks), *["prime"] * name.primes])
