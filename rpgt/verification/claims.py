"""Parses claims against a model. A claim that cannot be understood is an error; judging comes later."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.grammar import Scope, parse, substitute
from rpgt.algebra.syntax.names import canonical, normalise
from rpgt.algebra.syntax.terms import TIME, Quantity, parameters_in
from rpgt.analysis.curves import CURVES
from rpgt.controls import setting
from rpgt.diagram.apply_values import resolved
from rpgt.diagram.entries import ARROW
from rpgt.diagram.model import Model
from rpgt.diagram.symbols import measure_symbols, parameter_symbols, read_values, refuse_products
from rpgt.errors import Problems, RpgtError, counted, shorten, suggest
from rpgt.formats.claims import Entry
from rpgt.formats.native.structure import flat_claim, known_keys, name_of
from rpgt.formats.tabular.grids import Grid
from rpgt.formats.tabular.numerals import Numerals
from rpgt.regenerative.base_state import NAMINGS
from rpgt.verification.claim_tables import split_table, typed_grid
from rpgt.verification.notation.claim_formulas import ClaimFormulas, NotSteady
from rpgt.verification.printed import Printed

KEYS = ("measure", "value", "formula", "table", "at", "where", "naming", "label")
ARITY = {"p": 2, "V": 2, "mu": 1, "mu_prime": 1, "eta": 1, "P": 1}
LEVELS = ("circuits", "primary", "secondary", "tertiary")
Values = dict[Expr, Expr]
_SYNONYMS = {
    "mttf": "mtsf",
    "r(t)": "reliability",
    "a(t)": "point_availability",
    "busy_period": "busy",
    "server_visits": "visits",
}


@dataclass(frozen=True)
class Claim:
    measure: str
    label: str
    at: Values


@dataclass(frozen=True)
class BaseClaim(Claim):
    state: int


@dataclass(frozen=True)
class RouteClaim(Claim):
    """The paths between two `states` (level None), or the circuits at a state or along a path."""

    states: tuple[int, ...]
    level: int | None
    routes: frozenset[tuple[int, ...]]


@dataclass(frozen=True)
class FormulaClaim(Claim):
    subject: Expr
    formula: Expr
    """With the author's named parts put in."""
    parts: Values = field(default_factory=dict)


@dataclass(frozen=True)
class NumberClaim(Claim):
    subject: Expr
    entries: Sequence[tuple[Values, Printed]]
    """Each number, after the values that only it has."""


@dataclass(frozen=True)
class EquationClaim(Claim):
    """A claim in terms that only the judges of a manuscript know, such as q01(t) and m01."""

    equation: str
    parts: tuple[str, ...]
    """The definition of each named part, as an equation."""


def _pairs(text: str) -> dict[str, str]:
    """From "a = 1; b = 2"."""
    parts = re.split(r"[;\n]|,(?=[^,=()]*=)", text)
    if not all("=" in part for part in parts if part.strip()):
        raise RpgtError(
            f"'{shorten(text)}' is not a list of names and values. Write it as {{ a = 1, b = 2 }}."
        )
    return {
        name.strip(): value.strip()
        for name, _, value in (part.partition("=") for part in parts if part.strip())
    }


class ClaimReader:
    def __init__(self, model: Model, measure: str | None = None) -> None:
        self.model, self.default_measure = model, measure
        self.parameters = {str(symbol) for symbol in parameter_symbols(model)} | {"t"}
        self.measures = {str(symbol) for symbol in measure_symbols(model)} | set(CURVES)
        self._written = ClaimFormulas(model, self.parameters | self.measures)

    def read(self, entries: Sequence[Entry], file: str) -> list[Claim]:
        problems = Problems(file)
        claims: list[Claim] = []
        for k, (content, place) in enumerate(entries, 1):
            if isinstance(content, Grid):
                with problems.at(place):
                    claims += self.table(content, Claim(self.default_measure or "", content.name, {}))
                continue
            place = f"{place}, claim {k}".lstrip(", ")
            keys = flat_claim(known_keys(content, KEYS, problems, lambda _, place=place: place))  # type: ignore[misc]
            with problems.at(place):
                claims += self.claim(keys)
        problems.raise_any()
        return claims

    def values(self, given: Mapping[str, str]) -> Values:
        times = {TIME: parse(given["t"])} if "t" in given else {}
        if not all(time.is_nonnegative for time in times.values()):
            raise RpgtError("t must be a number, 0 or more. Change it.")
        return read_values({k: v for k, v in given.items() if k != "t"}, replace(self.model, file="")) | times

    def claim(self, keys: dict[str, str]) -> Iterator[Claim]:
        stated = [key for key in ("value", "formula", "table") if key in keys]
        if not stated:  # a line of a worksheet that was left blank
            return
        head = Claim(
            keys.get("measure", self.default_measure or ""),
            keys.get("label", ""),
            self.values(_pairs(keys.get("at", ""))),
        )
        listing = re.fullmatch(
            rf"(?i)(paths|simple|{'|'.join(LEVELS)})(?:[ _]circuits)?\s*\((.*)\)", head.measure
        )
        if not head.measure and stated != ["table"]:
            raise RpgtError('it does not say what it is about. Add a line such as measure = "mtsf".')
        for key in stated:
            if key == "table":
                yield from self.table(typed_grid(keys[key]), head)
            elif re.fullmatch(r"(?i)base([ _-]state)?", head.measure):
                yield BaseClaim(**vars(head), state=self.model.index(name_of(keys[key])))
            elif listing:
                yield self.routes(
                    head, listing[1].lower(), listing[2], keys[key], keys.get("naming", "simple")
                )
            else:
                yield self.value(head, key, keys[key], _pairs(keys.get("where", "")))

    def states(self, text: str) -> tuple[int, ...]:
        if text.strip() in self.model.names:
            return (self.model.index(text.strip()),)
        names = ARROW.sub(",", re.sub(r",\s*\([^()]*\)", "", text)).split(",")
        return tuple(self.model.index(name.strip()) for name in names)

    def routes(self, head: Claim, word: str, where: str, text: str, naming: str) -> RouteClaim:
        if naming not in NAMINGS:
            raise RpgtError(f"'{shorten(naming)}' is not a naming. {suggest(naming, NAMINGS)}")
        states = self.states(where)
        level = None if word == "paths" else LEVELS.index(word.replace("simple", "circuits"))
        if level and naming == "primary":  # that naming calls a state's own circuits primary
            level -= 1
        if len(states) != {None: 2, 0: 1}.get(level, len(states)):
            raise RpgtError(
                f"'{shorten(head.measure)}' names too few or too many states. Write paths(i,j) or "
                "circuits(i)."
            )
        listed = re.findall(r"\{([^{}]*)\}", text) if "{" in text else re.split("[;·\n]", text)
        if "{" in text and re.sub(r"\{[^{}]*\}|[\s,;·]", "", text):
            raise RpgtError(f"'{shorten(text)}' is not a list of routes. Write it as {{0,1,0}} {{0,3,0}}.")
        routes = frozenset(
            self.states(route) for route in listed if route.strip().lower() not in ("", "nil", "none")
        )
        return RouteClaim(**vars(head), states=states, level=level, routes=routes)

    def quantity(self, name: str, inside: str) -> Expr | None:
        """None for a product: p(1 - q), or mu(1) if mu is a parameter and 1 is no state."""
        if name in ("R", "A") and inside.strip() == "t":
            return sp.Symbol(_SYNONYMS[f"{name.lower()}(t)"])
        if name not in ARITY:
            return None
        try:
            states = self.states(inside)
        except RpgtError:
            if name in self.parameters and "," not in inside:
                return None
            raise
        if len(states) != ARITY[name]:
            if name in self.parameters:
                return None
            raise RpgtError(
                f"{name}({shorten(inside)}) needs {counted(ARITY[name], 'state')}, as in p(0,1) and mu(0)."
            )
        return Quantity(name.replace("_prime", "'"), tuple(self.model.names[state] for state in states))

    def expression(self, text: str, own: frozenset[str] = frozenset()) -> Expr:
        """In the grammar of diagram files, or else in the papers' notation."""
        try:
            return self._in_grammar(text, own)
        except RpgtError as refusal:
            return self._written.read(text, own, refusal)

    def _in_grammar(self, text: str, own: frozenset[str]) -> Expr:
        known = self.parameters | self.measures | own
        scope = Scope(clocks=self.model.laws, parameters=known, quantity=self.quantity)
        expr = parse(Numerals()(text), scope)
        refuse_products(scope.spellings, known, known)
        for symbol in sorted(parameters_in(expr), key=str):
            if not isinstance(symbol, Quantity) and str(symbol) not in known:
                hint = suggest(symbol, sorted(known))
                raise RpgtError(
                    f"'{shorten(symbol)}' is not in the diagram. "
                    f"{hint if hint.startswith('Did') else 'Define it under where.'}"
                )
        return expr

    def subject(self, text: str) -> Expr:
        word = re.sub(r"[\s()]+", "_", text.strip().lower()).strip("_").replace("busy_period_", "busy_")
        word = _SYNONYMS.get(text.strip().lower(), _SYNONYMS.get(word, word))
        named = [name for name in self.measures if name.lower() == word]
        expr = sp.Symbol(named[0]) if len(named) == 1 else self.expression(text)
        if not any(isinstance(s, Quantity) or str(s) in self.measures for s in expr.free_symbols):
            raise RpgtError(f"'{shorten(text)}' is not a measure. {suggest(text, sorted(self.measures))}")
        return expr

    def value(self, head: Claim, key: str, text: str, where: Mapping[str, str]) -> Claim:
        try:
            return self._steady_value(head, key, text, where)
        except NotSteady:
            subject = head.measure
            if TIME in head.at and key == "value":
                subject = subject.replace("(t)", f"({float(head.at[TIME])!r})")
            parts = tuple(f"{name} = {formula}" for name, formula in where.items())
            return EquationClaim(**vars(head), equation=f"{subject} = {Numerals()(text)}", parts=parts)

    def _steady_value(self, head: Claim, key: str, text: str, where: Mapping[str, str]) -> Claim:
        subject = self.subject(head.measure)
        number = Printed.read(Numerals().claimed(text)) if key == "value" else None
        if not number:
            own = frozenset(map(canonical, where))
            if clash := own & self.parameters:
                raise RpgtError(f"the part {min(clash)} has the name of a parameter. Rename the part.")
            parts = resolved(
                {sp.Symbol(canonical(k)): self.expression(v, own) for k, v in where.items()},
                "part",
                Problems(),
            )
            formula = substitute(self.expression(text, own), parts)
            if key == "formula" or not formula.is_Rational or "/" not in normalise(text):
                return FormulaClaim(**vars(head), subject=subject, formula=formula, parts=parts)
            number = Printed(text, Printed.read(f"{float(formula):.16e}").value)  # type: ignore[union-attr]
        return self.numbers(head, subject, [({}, number)])

    def numbers(self, head: Claim, subject: Expr, entries: list[tuple[Values, Printed]]) -> NumberClaim:
        if subject.has(*map(sp.Symbol, CURVES)) and not all(TIME in at | head.at for at, _ in entries):
            raise RpgtError(
                f"a number for {shorten(head.measure)} needs its time. Add at = {{ t = 10 }}, or a column t."
            )
        return NumberClaim(**vars(head), subject=subject, entries=entries)

    def named_in(self, text: str) -> str | None:
        """The measure that a heading is, or the only one that a title mentions."""
        with suppress(RpgtError):
            return text if self.subject(text) is not None else None
        words = re.findall(r"\w+(?:\(t\))?", text.lower().replace("point availability", "a(t)"))
        found = {_SYNONYMS.get(word, word) for word in words} & self.measures
        return found.pop() if len(found) == 1 else None

    def table(self, grid: Grid, head: Claim) -> Iterator[NumberClaim]:
        title, cells = split_table(grid, self.parameters, self.measures)
        headings = dict.fromkeys(cell.heading for cell in cells)
        for heading in headings:
            measure = (
                self.named_in(heading)
                if len(headings) > 1
                else head.measure or self.named_in(heading) or self.named_in(title)
            )
            if not measure:
                raise RpgtError(
                    "it is not clear which measure "
                    f"{f'the column {shorten(heading)!r}' if heading else 'the table'} "
                    "holds. Head it with a measure such as mtsf, or name one with "
                    f"{setting('measure')}."
                )
            entries = [(self.values(cell.at), cell.number) for cell in cells if cell.heading == heading]
            yield self.numbers(
                replace(head, measure=measure, label=head.label or title), self.subject(measure), entries
            )
