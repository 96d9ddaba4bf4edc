"""The paths and circuits of an RPGT paper, and the factors V that are summed over them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp

from rpgt.algebra.syntax.notation_terms import sum_in_order
from rpgt.algebra.syntax.terms import Quantity
from rpgt.analysis.circuits import Circuits, listed
from rpgt.analysis.working import Line
from rpgt.documents.document import (
    Block,
    Equation,
    Equations,
    Inline,
    Paragraph,
    Reference,
    Table,
    defined,
    lead_in,
)
from rpgt.errors import one_or_many
from rpgt.reports import summary, tables
from rpgt.reports.lettering import subscripts_of
from rpgt.reports.notation import with_variables
from rpgt.reports.paper import Paper, Section, fits

_MOST_IN_THE_TEXT = 60
"""A table of more paths and circuits goes to the appendix."""
_MOST_PATHS_OF_A_FACTOR = 8
"""A factor of more paths is not written as their sum first."""


class Listings:
    """The tables of paths and circuits, each in the text or in the appendix."""

    def __init__(self, paper: Paper) -> None:
        self._paper = paper
        self._listing = Circuits(paper.analysis, paper.naming)
        self._short = subscripts_of(paper.model)
        self._long: dict[str, list[Block]] = {}

    def _placed(self, key: str, table: Table, says: str) -> list[Block]:
        size = sum(str(cell).count("{") for row in table.rows for cell in row)
        if size <= _MOST_IN_THE_TEXT:
            return [lead_in((Reference(table.label), f" lists {says}.")), table]
        self._long.setdefault(key, []).append(table)
        return [Paragraph((Reference(table.label), f", in the appendix, lists {says}."))]

    def paths(self) -> Section:
        listing, blocks = self._listing, list[Block]()
        if listing.via:
            text = (
                "In a path, the states in round brackets are non-regenerative, and may be passed on the way."
            )
            blocks.append(Paragraph(text))
        if listed(listing, "paths") is not None:
            table = replace(tables.paths_by_start(listing, self._short), label="paths")
            blocks += self._placed("paths", table, "the simple paths, which repeat no state")
        if listed(listing, "circuits") is not None:
            table = replace(tables.circuits_table(listing, self._short), label="circuits")
            says = "the circuits through each state, and those that hang on them at each level"
            blocks += self._placed("paths", table, says)
        if None in (listed(listing, "paths"), listed(listing, "circuits")):
            limit = self._paper.analysis.plan.limit
            blocks.append(Paragraph(f"Listings past the limit of {limit:,} paths and circuits are left out."))
        return Section("paths", "Paths and circuits", blocks)

    def base(self) -> Section:
        listing = self._listing
        blocks: list[Block] = [Paragraph(summary.base_sentence(listing.base_state, listing.base_reason))]
        if listed(listing, "base_paths"):
            table = replace(tables.base_paths_by_circuits(listing, self._short), label="base-paths")
            blocks += self._placed("base", table, "the circuits along each simple path from it")
        return Section("base", "Base state", blocks)

    def appendices(self) -> Iterator[Section]:
        titles = {"paths": "Lists of paths and circuits", "base": "Paths from the base state"}
        yield from (Section(key, titles[key], blocks, appendix=True) for key, blocks in self._long.items())


def label_of_factors(until_failure: bool) -> str:
    return "failure-free-factors" if until_failure else "factors"


def _factor(paper: Paper, line: Line) -> Equation:
    """V = its paths = their weights; or its formula and value, if the paths are too many."""
    sides: list[Inline] = []
    routes = paper.analysis.graphical.routes.get(line.symbol, {})
    if 0 < len(routes) <= _MOST_PATHS_OF_A_FACTOR:
        short = subscripts_of(paper.model)
        names = [short[name].replace("_", " ") for name in paper.model.names]  # _ would start a subscript
        paths = [sp.Symbol(f"({','.join(names[state] for state in route)})") for route in routes]
        weights = [paper.short(paper.in_routes(weight)) for weight in routes.values()]
        sides += [sum_in_order.of(paths), sum_in_order.of(weights)]
    elif line.graphical is not None:
        sides.append(paper.short(paper.in_routes(line.graphical)))
    if line.graphical is not None:
        paper.ratios.trial.check(line.symbol, line.graphical)
    else:
        if fits(line.general):
            paper.ratios.trial.check(line.symbol, line.general)
            sides.append(paper.short(line.general))
        if line.value is not None:
            sides.append(line.value)
    return Equation(line.symbol, sides, label_of_factors(until_failure="~" in line.symbol.kind))


def _factors(paper: Paper, lines: Sequence[Line]) -> list[Block]:
    equations = [_factor(paper, line) for line in lines if line.graphical != 1]
    return [*(equation for equation in equations if equation.sides), *defined(paper.parts.definitions())]


def factors(paper: Paper) -> Section:
    working, v = paper.analysis.working, Quantity("V", ("b", "j"))
    rule = (
        " is the sum of the weights of the simple paths from b to j, and is 1 for j = b. The weight of a "
        "path is the product of its transition probabilities, divided at each later state by one minus the "
        "weights of the circuits there that avoid the states already passed."
    )
    blocks: list[Block] = [Paragraph(("The factor ", v, with_variables(rule)))]
    if working.loops:
        loops = [
            Equation(line.symbol, [paper.short(paper.in_routes(line.graphical))]) for line in working.loops
        ]
        needed = one_or_many(loops, "one sum", "these sums")
        blocks += [lead_in(f"The factors need {needed} over circuits:"), Equations(loops, "loops")]
        blocks += defined(paper.parts.definitions())
    before_failure = [line for line in working.factors if "~" in line.symbol.kind]
    if long_run := _factors(paper, [line for line in working.factors if "~" not in line.symbol.kind]):
        blocks += [lead_in("From the base state,"), *long_run]
    if failure_free := _factors(paper, before_failure):
        blocks += [lead_in("From the initial state, by paths and circuits without a failure,"), *failure_free]
    summed = (line for line in working.factors if line.graphical is not None and not line.graphical.is_Atom)
    if values := [Equation(line.symbol, [line.value]) for line in summed if line.value is not None]:
        blocks += [lead_in("At the given values,"), Equations(values)]
    return Section("factors", "Transition probability factors", blocks)
