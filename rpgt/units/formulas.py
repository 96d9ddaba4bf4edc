"""Reads the rates and clocks of a description, by the rules for the labels of arrows."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from sympy import Expr

from rpgt.algebra.syntax.names import canonical
from rpgt.diagram.graph import Diagram
from rpgt.diagram.parse import snapshot
from rpgt.diagram.provenance import provenance_of
from rpgt.diagram.symbols import likely_slips, parameter_symbols
from rpgt.errors import Problems, RpgtError


class Formulas(NamedTuple):
    terms: dict[str, dict[str | None, Expr]]
    """For each place: its rate, under None, and the factor of each clock."""
    names: frozenset[str]
    doubts: list[str]


def read_formulas(texts: Mapping[str, object], diagram: Diagram, problems: Problems) -> Formulas:
    """`texts` are by place, and `diagram` declares the parameters and the clocks.

    What pg(t) means depends on the other labels, so all are read together, as the arrows of a star.
    """
    star = Diagram(parameters=diagram.parameters, clocks=diagram.clocks)
    provenance = provenance_of(star)
    provenance.places.update(provenance_of(diagram).places)
    places = {}
    for number, (place, text) in enumerate(texts.items()):
        star.add_edge("centre", str(number), rate=text)
        places[provenance.describe("arrow", "centre", str(number))] = place
    try:
        model = snapshot(star)
    except RpgtError as error:
        for fault in error.faults:
            problems.add(places.get(fault.place, fault.place), fault.message)
        problems.raise_any()
        raise
    terms: dict[str, dict[str | None, Expr]] = {place: {} for place in texts}
    in_order = list(texts)
    for move in model.moves:
        terms[in_order[move.target - 1]][move.clock] = move.weight
    clocks = {canonical(str(name)) for name in diagram.clocks}
    of_the_star = set(likely_slips(model, clocks))
    return Formulas(
        terms,
        frozenset({*map(str, parameter_symbols(model)), *model.laws, *clocks}),
        [warning for warning in model.warnings if warning not in of_the_star],
    )
