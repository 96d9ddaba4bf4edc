"""`Notation`: reads the equations of a manuscript in the terms that reports are built from."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress

from sympy import Expr

from rpgt.algebra.syntax.notation_terms import matrix
from rpgt.algebra.syntax.paper_grammar import parse_written, split_outside_brackets
from rpgt.algebra.syntax.tex import GAP, uniform
from rpgt.algebra.syntax.written_names import Cursor, NameReader, Written
from rpgt.diagram.model import Model
from rpgt.errors import RpgtError, shorten
from rpgt.verification.notation.chains import Chain, Local, Unread
from rpgt.verification.notation.differentials import without_differentials
from rpgt.verification.notation.lines import equations_in, sides_of
from rpgt.verification.notation.vocabulary import Alias, DiagramVocabulary

_SHOWN = str.maketrans({"⟦": "", "⟧": "", "⟪": "[", "⟫": "]", "⏎": ";", GAP: " "})


class Notation:
    r"""The papers' notation, plain, in Unicode or in TeX, for one diagram as it was typed.

    A name is, in this order: an alias; a symbol of the diagram; a measure or a quantity of the method; or
    else a `Local`, which has a meaning only if the author defines it.

    `aliases` is the table [symbols]. Each key is a symbol as the paper writes it:

        'P_{0,B_1,0}' = "P2"        a name for a name; bars, stars and arguments carry over
        '\lambda_A' = "lambda1"
        'M_A' = "mean(g)"           a name for a formula
        '\bar{S}_A(s)' = "g*(s)"    a function, at any argument
        '\mu_A(x)' = "mu_g(x)"      the hazard rate of the clock g

    `parts` are the names that a claim defines under `where`. They count as symbols of the diagram.
    """

    def __init__(
        self, model: Model, aliases: Mapping[str, str] | None = None, parts: Iterable[str] = ()
    ) -> None:
        self._vocabulary = DiagramVocabulary(model, parts)
        self._clocks = frozenset(model.laws)
        if aliases:
            plain = DiagramVocabulary(model)
            for theirs, ours in aliases.items():
                try:
                    self._add_alias(uniform(theirs), uniform(str(ours)), plain)
                except RpgtError as error:
                    raise RpgtError(f"the symbol '{shorten(theirs)}': {error}") from None

    def _add_alias(self, theirs: str, ours: str, plain: DiagramVocabulary) -> None:
        name, rest = _name_at_start(theirs, _AnyName(plain))
        if name is None or (rest and not (rest.startswith("(") and rest.endswith(")"))):
            raise RpgtError("it is not one symbol. Write it as the paper does, such as P_{0,1} or S(s).")
        other, more = _name_at_start(ours, plain)
        if other and not rest and not more and name == name.bare and other == other.bare:
            self._vocabulary.renamed[name] = other
            return
        arguments = split_outside_brackets(rest[1:-1], ",") if rest else []
        variables = tuple(parse_written(argument, plain) for argument in arguments)
        table = self._vocabulary.alias_functions if variables else self._vocabulary.aliases
        table[name] = Alias(variables, parse_written(ours, plain))

    def survey(self, texts: Iterable[str]) -> None:
        """Note the names that these lines define, so that H(λ) is no product even before H(s) is defined."""
        for text in texts:
            with suppress(RpgtError):
                for equation in equations_in(uniform(text)):
                    self._learn(sides_of(equation))

    def _learn(self, sides: list[str]) -> None:
        if len(sides) > 1 and not isinstance(left := self._side(sides[0]), Unread):
            self._vocabulary.learn(left)

    def chains(self, text: str, defined: Iterable[Expr | str] = ()) -> list[Chain]:
        """The equations of a line. It never raises: what cannot be read is `Unread`.

        `defined` are names of the author's, such as N1 or B(s), beside those on earlier left sides.
        """
        try:
            for name in defined:
                self._vocabulary.learn(name)
            equations = equations_in(uniform(text))
        except RpgtError as error:
            return [Chain(text, (Unread(text, str(error)),), (text,))]
        found = []
        for equation in equations:
            sides = sides_of(equation)
            self._learn(sides)
            shown = text.strip() if len(equations) == 1 else _shown(equation)
            found.append(Chain(shown, self._sides(sides), tuple(map(_shown, sides))))
        return found

    def expression(self, text: str, defined: Iterable[Expr | str] = ()) -> Expr:
        """One formula. Raises RpgtError with the reason if it cannot be read."""
        for name in defined:
            self._vocabulary.learn(name)
        return parse_written(uniform(text), self._vocabulary)

    def _sides(self, texts: list[str]) -> tuple[Expr | Unread, ...]:
        """Among matrices, P(0) is the vector at time 0, and not the long-run probability of the state 0."""
        texts = without_differentials(texts, self._clocks)
        sides = [self._side(text) for text in texts]
        if any(isinstance(side, Expr) and side.has(matrix) for side in sides):
            for k, text in enumerate(texts):
                if "P(0)" in text:
                    sides[k] = Unread(_shown(text), "P(0) is a vector here, and its entries are not known.")
                elif isinstance(side := sides[k], Expr):
                    sides[k] = side.replace(lambda term: isinstance(term, matrix), self._with_unknown_times)
        return tuple(sides)

    def _with_unknown_times(self, column: matrix) -> Expr:
        """A column of undefined θ, one for each of some states, holds their mean times to failure."""
        entries = [row[0] for row in column.rows if len(row) == 1 and isinstance(row[0], Local)]
        free = [entry for entry in entries if not self._vocabulary.knows(entry.name)]
        times = [self._vocabulary.method.time_to_failure(Written.of(entry.name)) for entry in free]
        if len(times) < len(column.rows) or None in times:
            return column
        return matrix.of([[time] for time in times])

    def _side(self, text: str) -> Expr | Unread:
        if not text:
            return Unread("", "a side of the equation is empty.")
        try:
            return parse_written(text, self._vocabulary)
        except RpgtError as error:
            return Unread(_shown(text), str(error))


class _AnyName(DiagramVocabulary):
    """For the key of an alias, where all the letters and scripts are one name."""

    def __init__(self, plain: DiagramVocabulary) -> None:
        vars(self).update(vars(plain))

    def first_word(self, letters: str, subscripted: bool) -> str:
        return letters

    def takes_label(self, name: Written, label: str) -> bool:
        return True

    def with_states(self, name: Written, inside: str, applied: bool) -> Written | None:
        return None


def _name_at_start(text: str, vocabulary: DiagramVocabulary) -> tuple[Written | None, str]:
    """The name, and the text after it."""
    cursor = Cursor(text)
    name = NameReader(cursor, vocabulary, {}).read()
    return name, text[cursor.at :].strip()


def _shown(text: str) -> str:
    return " ".join(text.translate(_SHOWN).split())
