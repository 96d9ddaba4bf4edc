"""A measure as N/D in the p and mu, and a user's measure in the others, for any style."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy as sp

from rpgt.documents.captions import capitalised, measure_title
from rpgt.documents.document import Block, Equation, Inline
from rpgt.reports.notation import BUILT_IN
from rpgt.reports.paper import Paper


def heading_of(name: str) -> str:
    return BUILT_IN[name].title if name in BUILT_IN else capitalised(measure_title(name))


def as_ratio(paper: Paper, name: str, before: Sequence[Inline] = (), label: str = "") -> list[Block]:
    """`A0 = before... = N/D`, then N, D and their common sums, if new. Empty if there is no ratio."""
    ratio = paper.ratios.of(name)
    if ratio is None:
        return []
    symbol = paper.symbols[name]
    if ratio.numerator == 0:
        return [Equation(symbol, [*before, sp.S.Zero], label)]
    polynomials = [paper.in_routes(part) for part in ratio]
    paper.parts.share(polynomials)
    if ratio.denominator == 1:
        return paper.parts.explained(Equation(symbol, [*before, paper.short(polynomials[0])], label))
    numerator, denominator = (
        short if (short := paper.parts.condensed(part)).is_Atom else paper.parts.named(short, usual)
        for part, usual in zip(polynomials, "ND", strict=True)
    )
    return paper.parts.explained(Equation(symbol, [*before, numerator / denominator], label))


def own_measure(paper: Paper, name: str) -> Iterator[Block]:
    """A measure of the diagram's own, such as profit, in the symbols of the others."""
    symbols = paper.analysis.definitions.symbols
    meanings = {old: paper.symbols[other] for old, other in symbols.items() if other in paper.symbols}
    formula = paper.short(paper.model.measures[name].xreplace(meanings))
    yield from paper.parts.explained(Equation(paper.symbols[name], [formula]))
