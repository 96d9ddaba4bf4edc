"""The symbols of a report, and what each means."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import sympy as sp

from rpgt.algebra.syntax.terms import TIME, Quantity, density, laplace, mean, survival
from rpgt.analysis.core import AnalysisCore
from rpgt.documents.document import Inline, Paragraph, Table, joined
from rpgt.reports.lettering import Lettering


class BuiltIn(NamedTuple):
    """How a report presents a measure that every diagram has."""

    symbol: str
    title: str
    meaning: str


_MEANINGS = {
    "p": (("i", "j"), "probability that the next regenerative state after i is j"),
    "p~": (("i", "j"), "the same, with no failure on the way"),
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
    "V~": (("o", "j"), "the same from the initial state o, by failure-free paths and circuits"),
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


def changed_letters(lettering: Lettering) -> Iterator[Paragraph]:
    """Says which quantities do not have their usual letter. The lettering is still to be applied."""
    for usual in lettering.changed:
        states, meaning = _MEANINGS[usual]
        reason = ("; the diagram uses ", sp.Symbol(usual), " for something else.")
        yield Paragraph((Quantity(usual, states), f" is the {meaning}", reason))


def notation_table(analysis: AnalysisCore, symbols: Mapping[str, sp.Expr], has_working: bool) -> Table:
    model = analysis.model
    rows: list[list[Inline]] = []
    if model.laws:
        g, s = sp.Symbol(next(iter(model.laws))), sp.Symbol("s")
        densities = joined(density(sp.Symbol(clock), TIME) for clock in model.laws)
        rows.append([densities, "probability densities of the times that need not be exponential"])
        rows.append(
            [laplace(g, s), ("Laplace transform of ", density(g, TIME), "; a prime marks a derivative")]
        )
        rows.append([mean(g), ("mean of ", density(g, TIME))])
        if any(len(clocks) > 1 for clocks in model.clocks_in):
            rows.append([survival(g, TIME), ("survival function of ", density(g, TIME))])
    if has_working:
        working = analysis.working
        kinds = {
            line.symbol.kind
            for line in (*working.transitions, *working.sojourns, *working.loops, *working.factors)
        }
        rows += [
            [Quantity(kind, states), text] for kind, (states, text) in _MEANINGS.items() if kind in kinds
        ]
        if any(line.symbol.via for line in working.transitions):
            rows.append(
                [
                    Quantity("p", ("i", "j"), ("k",)),
                    "a transition that may pass the non-regenerative state k",
                ]
            )
    rows += [[symbols[name], title.lower()] for name, (_, title, _) in BUILT_IN.items()]
    return Table("Notation", ["Symbol", "Meaning"], rows)
