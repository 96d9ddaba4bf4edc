"""Reads a manuscript's table of numbers into series: the entries that are about one measure.

An entry is placed by the label of its row, the heading of its column and the caption. Between them they
must name one measure, and hold nothing that is not understood.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.terms import TIME
from rpgt.errors import RpgtError, shorten
from rpgt.verification.claims import Values
from rpgt.verification.manuscript.table_words import Vocabulary, number_in, value_in
from rpgt.verification.printed import Printed

Rows = list[list[str]]
_NEUTRAL = ("", "value", "values", "these values", "probability")
_COUNTERS = re.compile(r"(?i)(s|sr|sl)\.? ?no\.?|no\.?|#|remarks?|notes?")
_LONG_RUN = re.compile(r"(?i)long.run|steady.state|stationary|limiting")


def is_blank(cell: str) -> bool:
    return not cell.strip("-–— ")


@dataclass(frozen=True)
class Label:
    """What a heading, or the start of a row, says of its entries."""

    measure: Expr | None = None
    at: Values = field(default_factory=dict)
    alone: Expr | None = None
    """The parameter that takes the row's value, in a table with a column for each rate."""
    case: str = ""
    remark: str = ""
    fault: str = ""
    is_foreign: bool = False
    """Whether it is about another model of a comparison."""


@dataclass
class Series:
    measure: Expr
    case: str
    remark: str
    entries: list[tuple[Values, Printed]] = field(default_factory=list)


@dataclass
class Reading:
    series: dict[tuple[Expr, str, str], Series] = field(default_factory=dict)
    faults: dict[str, list[str]] = field(default_factory=dict)
    """Each reason, with the entries that it leaves unchecked."""


def _bare_words(text: str) -> str:
    return " ".join(word for word in re.findall(r"\w+", text.lower()) if word not in ("a", "an", "the"))


class Layout:
    def __init__(self, words: Vocabulary, caption: str, own_model: str | None) -> None:
        self._words, self._caption, self._own_model = words, caption, own_model

    def _part(self, label: Label, text: str) -> Label:
        words = self._words
        left, _, right = (side.strip() for side in text.partition("="))
        if text.lower() in _NEUTRAL:
            return label
        if (symbol := words.parameter(left)) is not None:
            if not right:
                return replace(label, alone=symbol)
            if (value := value_in(right)) is not None:
                return replace(label, at=label.at | {symbol: value})
        if label.measure is None and (measure := words.measure(text)) is not None:
            return replace(label, measure=measure)
        if self._own_model and re.fullmatch(r"Model \d+", text):
            remark = f"{self._own_model} bears the diagram's title, so the other models are left aside."
            return replace(label, is_foreign=text != self._own_model, remark=remark)
        return self._qualified(label, text)

    def _qualified(self, label: Label, text: str) -> Label:
        """Such as "MTSF (λ = 0.1)", or "Availability with repair" where a case or the title says so."""
        model = self._words.model
        bracketed = re.fullmatch(r"([^=]+?)(?: ?\(([^()]+)\)| (?:at|for) (.+=.+))", text)
        if bracketed and (measure := self._words.measure(bracketed[1])) is not None:
            inside = bracketed[2] or bracketed[3]
            if "=" in inside or self._words.measure(inside) == measure:
                return self._part(replace(label, measure=measure), inside if "=" in inside else "")
        qualified = re.fullmatch(r"(.+?) (with(?:out)? .+)", text)
        if qualified and (measure := self._words.measure(qualified[1])) is not None:
            if qualified[2] in model.cases:
                return replace(label, measure=measure, case=qualified[2])
            if f" {_bare_words(qualified[2])} " in f" {_bare_words(model.title)} ":
                remark = f"the column is taken for this diagram's, whose title also says '{qualified[2]}'."
                return replace(label, measure=measure, remark=remark)
            return replace(label, fault=f"'{shorten(text)}' may be about another system than the diagram's.")
        return replace(label, fault=f"'{shorten(text)}' is no measure, parameter or case of the diagram.")

    def label(self, text: str) -> Label:
        case = re.fullmatch(r"(?:[Cc]ase )?[“\"`]*(.*?)[”\"']*", text)
        if case and case[1] in self._words.model.cases:
            return Label(case=case[1])
        label = Label()
        for part in re.split(r", ", text):
            label = self._part(label, part)
        return label

    def _state_label(self, text: str) -> Label:
        measure = self._words.probability(text)
        if measure is None:
            return Label(fault=f"'{shorten(text)}' is not a state of the diagram.")
        return Label(measure)

    def _upright(self, rows: Rows) -> Rows:
        """With a heading for each column, and the values of a parameter running down."""
        is_sideways = self._words.parameter(rows[0][0]) is not None and value_in(rows[1][0]) is None
        across = all(value_in(cell) is not None for cell in rows[0][1:])
        if across and not is_sideways and value_in(rows[1][0]) is None and rows[0][0].lower() != "state":
            raise RpgtError(f"'{shorten(rows[0][0])}' is no parameter of the diagram.")
        if is_sideways or (rows[0][0].lower() == "state" and rows[1][0].lower() == "probability"):
            rows = [list(column) for column in zip(*rows, strict=True)]
        kept = [c for c, heading in enumerate(rows[0]) if not _COUNTERS.fullmatch(heading)]
        rows = [[row[c] for c in kept] for row in rows]
        if len(rows) < 2 or len(kept) < 2:
            raise RpgtError("it has no column of entries.")
        corner = re.fullmatch(r"(.+?)(?:\\backslash|[/ ]|\\(?![a-z]))+(.+)", rows[0][0])
        if corner and all(self._words.parameter(name) is not None for name in corner.groups()):
            rows[0] = [corner[1], *(f"{corner[2]} = {cell}" for cell in rows[0][1:])]
        return rows

    def _row_label(self, header: list[str], row: list[str], sides: dict[int, Expr]) -> Label:
        at = {}
        for c, symbol in sides.items():
            if (value := value_in(row[c])) is None:
                return Label(fault=f"a row has no plain number for {shorten(header[c])}.")
            at[symbol] = value
        if 0 in sides:
            return Label(at=at)
        if header[0].lower() == "state" and _LONG_RUN.search(" ".join([self._caption, *header])):
            return replace(self._state_label(row[0]), at=at)
        if value_in(row[0]) is not None:
            return Label(fault=f"'{shorten(header[0])}' is no parameter of the diagram.")
        label = self.label(row[0])
        return replace(label, at=label.at | at)

    def read(self, rows: Rows) -> Reading:
        header, *body = self._upright(rows)
        columns = {c: self.label(heading) for c, heading in enumerate(header) if c}
        is_each_alone = header[0].lower() == "value" and "varied alone" in self._caption
        sides = {c: s for c, text in enumerate(header) if (s := self._words.parameter(text)) is not None}
        if not is_each_alone:
            columns = {c: label for c, label in columns.items() if c not in sides}
        if not columns:
            raise RpgtError("no column is headed by a measure.")
        mentioned = self._words.measures_in(self._caption)
        default = mentioned.pop() if len(mentioned) == 1 else None
        reading = Reading()
        for row in body:
            of_row = Label() if is_each_alone else self._row_label(header, row, sides)
            for c, column in columns.items():
                if is_each_alone and column.alone is not None and (value := value_in(row[0])) is not None:
                    column = replace(column, at=column.at | {column.alone: value}, alone=None)
                if not (is_blank(row[c]) or column.is_foreign or of_row.is_foreign):
                    fault = _enter(reading, row[c], (of_row, column), default)
                    if fault:
                        reading.faults.setdefault(fault, []).append(row[c])
        return reading


def _enter(reading: Reading, cell: str, labels: tuple[Label, Label], default: Expr | None) -> str | None:
    """Adds the entry to its series, or says why it cannot be placed."""
    row, column = labels
    if row.fault or column.fault:
        return row.fault or column.fault
    if (alone := row.alone or column.alone) is not None:
        return f"it is not clear which value {alone} has."
    if any(column.at.get(symbol, value) != value for symbol, value in row.at.items()):
        return "the row and the column give one parameter two values."
    measures = {label.measure for label in labels if label.measure is not None} or {default}
    measure = measures.pop()
    if measures or measure is None:
        return "neither the headings nor the caption name just one measure."
    number = number_in(cell)
    if number is None:
        return "an entry is not a plain number."
    at = row.at | column.at
    if TIME in at and str(measure) == "availability":
        measure = sp.Symbol("point_availability")
    key = (measure, row.case or column.case, row.remark or column.remark)
    reading.series.setdefault(key, Series(*key)).entries.append((at, number))
    return None
