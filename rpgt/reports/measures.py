"""A measure as N/D in the p and mu, and a user's measure in the others, for any style."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy as sp

from rpgt.documents.captions import capitalised, measure_title
from rpgt.documents.document import Block, Equation, Inline, defined
from rpgt.reports.notation import BUILT_IN
from rpgt.reports.paper import Paper


def heading_of(name: str) -> str:
    return BUILT_IN[name].title if name in BUILT_IN else capitalised(measure_title(name))


def as_ratio(paper: Paper, name: str, before: Sequence[Inline] = (), label: str = "") -> list[Block]:
    """`A0 = before... = N/D`, then N, D and their common sums, if new. Empty if there is no ratio."""
    ratio = paper.ratios.of(name)
    if ratio is None:
        return []
    parts, symbol = paper.parts, paper.symbols[name]
    if ratio.numerator == 0:
        return [Equation(symbol, [*before, sp.S.Zero], label)]
    parts.share(ratio)
    numerator = parts.fresh("N")
    where = [Equation(numerator, [paper.short(ratio.numerator)])]
    if ratio.denominator not in paper.denominators:
        paper.denominators[ratio.denominator] = parts.fresh("D")
        where.append(Equation(paper.denominators[ratio.denominator], [paper.short(ratio.denominator)]))
    quotient = numerator / paper.denominators[ratio.denominator]
    return [Equation(symbol, [*before, quotient], label), *defined([*where, *parts.definitions()])]


def own_measure(paper: Paper, name: str) -> Iterator[Block]:
    """A measure of the diagram's own, such as profit, in the symbols of the others."""
    symbols = paper.analysis.definitions.symbols
    meanings = {old: paper.symbols[other] for old, other in symbols.items() if other in paper.symbols}
    formula = paper.short(paper.model.measures[name].xreplace(meanings))
    yield from paper.parts.explained(Equation(paper.symbols[name], [formula]))
