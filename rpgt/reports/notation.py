"""The symbols of a report, and what each means."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.terms import TIME, Quantity, density, laplace, mean, survival
from rpgt.diagram.model import Model
from rpgt.documents.document import Inline, Paragraph, pieces
from rpgt.reports.lettering import Lettering


class BuiltIn(NamedTuple):
    """How a report presents a measure that every diagram has."""

    symbol: str
    title: str
    meaning: str


_MEANINGS = {
    "p": (("i", "j"), "probability that the next regenerative state after i is j"),
    "p~": (("i", "j"), "probability of going from i to the regenerative state j with no failure on the way"),
    "mu": (("i",), "mean sojourn time in state i"),
    "mu'": (("i",), "mean time from regenerative state i to the next regeneration point"),
    "mu~": (("i",), "mean time from regenerative state i to the next regeneration point or to failure"),
    "eta": (("i",), "mean time for which the server is busy between i and the next regeneration point"),
    "m": (
        ("i", "x"),
        "mean time that counts towards the measure x between i and the next regeneration point",
    ),
    "n": (("i", "x"), "mean number of events of the measure x between i and the next regeneration point"),
    "L": (("k",), "sum of the weights of the circuits that hang on one state of a path"),
    "V": (("b", "j"), "transition probability factor of state j, reached from the base state b"),
    "V~": (("o", "j"), "factor of state j from the initial state o, by failure-free paths and circuits"),
    "L~": (("o",), "sum of the weights of the failure-free circuits at the initial state o"),
    "P": (("i",), "long-run probability of state i"),
    "pi": (("b",), "probability of ending up in the closed class of state b"),
}
BUILT_IN = {
    "mtsf": BuiltIn(
        "T0",
        "Mean time to system failure",
        "is the mean time from the initial state to the first failed state.",
    ),
    "availability": BuiltIn(
        "A0", "Availability", "is the long-run share of time at work, weighted by capacity."
    ),
    "busy": BuiltIn(
        "B0",
        "Busy period of the server",
        "is the long-run share of time for which the server is busy.",
    ),
    "visits": BuiltIn(
        "V0", "Visits by the server", "is the long-run number of the server's visits per unit time."
    ),
}


def meaning_of(kind: str) -> str:
    return _MEANINGS[kind][1]


def changed_letters(lettering: Lettering) -> Iterator[Paragraph]:
    """Says which quantities do not have their usual letter. The lettering is still to be applied."""
    for usual in lettering.changed:
        states, meaning = _MEANINGS[usual]
        reason = (", since the diagram uses ", sp.Symbol(usual), " for something else.")
        yield Paragraph((Quantity(usual, states), f" is the {meaning}", reason))


def with_variables(text: Inline) -> Inline:
    """Our own `text`, with the lone letters that stand for states and times set as mathematics."""
    if isinstance(text, tuple):
        return tuple(map(with_variables, text))
    if not isinstance(text, str):
        return text
    words = re.split(r"(?<!\S)([bijkotx])(?![^\s,.;])", text)
    return tuple(sp.Symbol(word) if k % 2 else word for k, word in enumerate(words) if word)


def _clock_terms(model: Model, formulas: Sequence[Expr], s: Expr) -> Iterator[tuple[Inline, Inline]]:
    if not model.laws:
        return
    g = sp.Symbol(next(iter(model.laws)))
    of_g = (density(g, TIME), ", and likewise for the others" if len(model.laws) > 1 else None)
    rows: dict[type, tuple[Inline, Inline]] = {
        survival: (survival(g, TIME), ("survival function of ", of_g)),
        laplace: (laplace(g, s), ("Laplace transform of ", of_g, " (a prime marks a derivative)")),
        mean: (mean(g), ("mean of ", of_g)),
    }
    yield from (row for term, row in rows.items() if any(formula.has(term) for formula in formulas))


def _shapes(formulas: Iterable[Inline]) -> set[tuple[str, int]]:
    """The letter and the number of subscripts of each quantity in these formulas."""
    quantities = (q for formula in formulas if isinstance(formula, Expr) for q in formula.atoms(Quantity))
    return {(quantity.kind, len(quantity.states)) for quantity in quantities}


def our_symbols(
    model: Model, formulas: Sequence[Expr], defined: Mapping[Inline, Inline], s: Expr
) -> Iterator[tuple[Inline, Inline]]:
    """The rows that a style has `defined`, and one for each other symbol of ours in the `formulas`."""
    yield from (row for row in _clock_terms(model, formulas, s) if row[0] not in defined)
    yield from defined.items()
    explained = [piece for symbol in defined for piece in pieces(symbol)]
    wanted = _shapes(formulas) - _shapes(explained)
    for kind, (states, meaning) in _MEANINGS.items():
        if (kind, len(states)) in wanted:
            yield Quantity(kind, states), meaning
    if _has_passage(formulas) and not _has_passage(explained):
        yield (
            Quantity("p", ("i", "j"), ("k",)),
            "the superscript lists the states that may be passed on the way",
        )


def _has_passage(formulas: Iterable[Inline]) -> bool:
    return any(q.via for formula in formulas if isinstance(formula, Expr) for q in formula.atoms(Quantity))
