"""Turns passages into equations, each with its label and with what the text round it says."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from sympy import Expr, Rational

from rpgt.algebra.syntax.terms import TIME, Quantity
from rpgt.algebra.syntax.tex import uniform
from rpgt.derivations.letters import subscripts_of
from rpgt.diagram.model import Model
from rpgt.diagram.symbols import parameter_symbols
from rpgt.errors import RpgtError
from rpgt.formats.manuscript.passages import Heading, Mathematics, Opaque, Passage, Prose, Tabular
from rpgt.progress import advance
from rpgt.verification.claims import Values
from rpgt.verification.manuscript.formula_tables import equations_in
from rpgt.verification.manuscript.links import Circumstances
from rpgt.verification.notation.chains import Chain, Local, Unread
from rpgt.verification.printed import Printed

_PARTICULAR = re.compile(r"(?i)\b(particular|special|limiting) cases?\b|\bthe case\b|\bcase [ivx\d]+\b")
_ASSUMING = re.compile(r"(?i)\b(put|putting|take|taking|set|setting|when|if)\b")
_ABOUT_FAILURE = re.compile(r"(?i)\bMT[ST]F\b|time to (system )?failure|failure-free|without a failure")
_WHERE = re.compile(r"(?i)\b(where|with|in which|here)\W*$|^\W*where\b")
_INDEX = re.compile(r"([bijkmnostx]) ?=[-a-z\d.,… ]+")
"""Such as "t = 0" or "i = 1, 2, 3", which says what a sentence is about and claims nothing."""
_NUMBERED_TITLE = re.compile(r"\s*\d+\.\d+\.? +[A-Z][^=$]{0,100}")
"""A heading that was typed as an ordinary paragraph."""
_SYSTEM = re.compile(r"\b((?i:system|model|configuration))[ -]([IVX]+|\d|[A-D])\b")
_LONGEST_LEAD_IN = 300
"""A longer paragraph that speaks of a particular case, as an abstract may, does not turn to it."""
_NUMBERS = re.compile(r"[-\d.,…\s]+")
_LAW = re.compile(r"(^|,)[^=,]{1,30}\(t\)\s*:\s*[a-z]+\(.*")
"""Such as "g(t): erlang(3, μ)", at the end of a list of values."""
_RELATION = re.compile(r"[=≈]|\\approx|\\simeq")
_DECORATION = re.compile(r"\\[,;:! ]|\\q?quad|\\mathrm|\\text|[&~$]|[\s.,;]+$")


@dataclass(eq=False)
class Statement:
    """One equation of the manuscript."""

    chain: Chain
    label: str
    section: int
    case: str | None
    """The entry of [cases] that its heading names."""
    around: Circumstances
    last_number: Printed | None = None
    """The last side, if it is a printed number."""
    follows_where: bool = False
    system: str = ""
    """Such as "System II", if its heading names one."""


Item = Statement | Tabular | Opaque
ChainReader = Callable[[str, str | None], Sequence[Chain]]
"""Reads a line, against the diagram or one of its cases."""


def lines_of(passages: Sequence[Passage]) -> Iterator[str]:
    """Every line of mathematics, with those in the cells of tables."""
    for passage in passages:
        if isinstance(passage, Mathematics):
            yield passage.text
        elif isinstance(passage, Tabular):
            yield from (line.text for line in equations_in(passage))


def label_of(number: str, place: str) -> str:
    return f"equation {number}" if number else place


def _printed(text: str) -> Printed | None:
    text = (
        _DECORATION.sub("", text.strip()).replace("\\times", "*").replace("\\cdot", "*").replace("\\%", "%")
    )
    return Printed.read(text.removeprefix("{").removesuffix("}") if text.startswith("{") else text)


def _with_percentage(chain: Chain) -> Chain:
    """A last side such as 95.7% is a number, though no formula may hold that sign."""
    last = chain.texts[-1]
    if len(chain.sides) > 1 and "%" in last and (number := _printed(last)):
        return chain._replace(sides=(*chain.sides[:-1], Rational(*number.value.as_integer_ratio())))
    return chain


class Outline:
    """Goes through the passages in order. `items` then holds each, by the position of its passage."""

    def __init__(self, model: Model, read: ChainReader) -> None:
        self._model, self._read = model, read
        self._parameters = parameter_symbols(model)
        self._earnings = {
            f"m_{short}{letter}": Quantity("m", (state, letter))
            for state, short in subscripts_of(model).items()
            for letter in "AU"
        }
        self.items: list[tuple[int, Item]] = []
        self.stated_before: list[Values] = []
        """The values that the text has given before each passage."""
        self._section = 0
        self._case: str | None = None
        self._heading = self._prose = self._system = ""
        self._is_particular = self._after_where = False
        self._stated: Values = {}
        self._assumed: Values = {}
        self._last: Statement | None = None

    def add_all(self, passages: Sequence[Passage]) -> None:
        for position, passage in enumerate(passages):
            advance("Reading equations", position, len(passages))
            self.stated_before.append(self._stated)
            self.items += [(position, item) for item in self._items(passage)]

    def _items(self, passage: Passage) -> Iterator[Item]:
        match passage:
            case Heading(text):
                self._begin_section(text)
            case Prose(text) if _NUMBERED_TITLE.fullmatch(text):
                self._begin_section(text)
            case Prose(text):
                self._prose, self._after_where = text, bool(_WHERE.search(text))
                if len(text) <= _LONGEST_LEAD_IN and _PARTICULAR.search(text):
                    self._is_particular = True
            case Mathematics(text, number, place):
                if _RELATION.search(text):
                    yield from self._statements(text, label_of(number, place))
                elif number:
                    chain = Chain(text, (Unread(text, "it is not an equation."),), (text,))
                    yield self._statement(chain, label_of(number, place))
            case Tabular():
                yield from self._in_cells(passage)
                yield passage
            case Opaque():
                yield passage

    def _begin_section(self, heading: str) -> None:
        self._section += 1
        self._heading, self._prose, self._assumed, self._after_where = heading, "", {}, False
        systems = _SYSTEM.findall(heading)
        self._system = f"{systems[0][0].capitalize()} {systems[0][1]}" if len(systems) == 1 else ""
        named = [
            name
            for name in self._model.cases
            if re.search(rf"(?i)\bcase\b\W*{re.escape(name)}(?!\w)", heading)
            or heading.casefold().strip("0123456789. ") == name.casefold()
        ]
        self._case = max(named, key=len, default=None)
        self._is_particular = bool(named or _PARTICULAR.search(heading) or "declared laws" in heading)

    def _in_cells(self, table: Tabular) -> Iterator[Statement]:
        stated, assumed = self._stated, self._assumed
        for line in equations_in(table):
            yield from self._statements(line.text, line.number)
        self._stated, self._assumed = stated, assumed  # values in a table are its own

    def _statements(self, text: str, label: str) -> Iterator[Statement]:
        text = _LAW.sub("", text)
        if not text or self._is_index(text):
            return
        for read in self._read(text, self._case):
            chain = _with_percentage(read._replace(sides=tuple(map(self._with_earnings, read.sides))))
            first = chain.sides[0]
            if isinstance(first, Unread) and not first.text and self._last:
                chain = chain._replace(sides=(self._last.chain.sides[0], *chain.sides[1:]))
            if not self._takes_as_values(chain):
                self._last = self._statement(chain, label)
                yield self._last

    def _is_index(self, text: str) -> bool:
        try:
            found = _INDEX.fullmatch(uniform(text))
        except RpgtError:
            return False
        return found is not None and found[1] not in map(str, self._parameters)

    def _with_earnings(self, side: Expr | Unread) -> Expr | Unread:
        """m₁A and m₁U are the mean times up and down in the period from state 1, as reports name them."""
        if isinstance(side, Unread):
            return side
        return side.xreplace(
            {s: self._earnings[s.name] for s in side.atoms(Local) if s.name in self._earnings}
        )

    def _takes_as_values(self, chain: Chain) -> bool:
        """Whether it gives parameters their values, as λ = 0.1 and λ₁ = λ₂ = 0 do. If so, they are noted."""
        *names, value = chain.sides
        if not names or not all(isinstance(n, Expr) and n in self._parameters | {TIME} for n in names):
            return False
        if isinstance(value, Unread):
            return bool(_NUMBERS.fullmatch(value.text))
        if not value.free_symbols <= self._parameters or not value.is_rational_function():
            return False
        values = {name: value for name in names if name != TIME}
        self._stated = self._stated | values
        if self._is_particular or _ASSUMING.search(self._prose):
            self._assumed = self._assumed | values
        return True

    def _statement(self, chain: Chain, label: str) -> Statement:
        *earlier, last = chain.texts
        number = _printed(last)
        formulas = earlier if number else [*earlier, last]
        around = Circumstances(
            has_decimals=any(re.search(r"\d\.\d", side) for side in formulas[1:]),
            stated={symbol: value for symbol, value in self._stated.items() if value.is_number},
            assumed=self._assumed,
            is_particular=self._is_particular,
            is_about_failure=bool(_ABOUT_FAILURE.search(f"{self._heading} {self._prose}")),
        )
        return Statement(
            chain, label, self._section, self._case, around, number, self._after_where, self._system
        )
