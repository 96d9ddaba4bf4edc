"""Tells the probabilities of a step from rates, in a diagram that has been read from any format.

Probabilities add to 1 from each state, or into each state if their matrix was laid out by columns. With
self-loops that make up the rest, they are nothing else. Without, true rates may happen to do the same.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cache

import sympy as sp

from rpgt.algebra.syntax.grammar import Scope, parse, substitute
from rpgt.algebra.syntax.names import canonical
from rpgt.diagram.graph import Diagram
from rpgt.diagram.provenance import provenance_of
from rpgt.errors import RpgtError, shorten
from rpgt.formats.sums import Entry, adds_to

_PERCENT = 100
_MEND = "Give rates per unit time: divide each probability by the length of a step, and drop the self-loops."


def refusal(where: str, what: str) -> RpgtError:
    return RpgtError(f"{where}: {what} to 1, so these are probabilities of a step. {_MEND}")


def check_for_steps(diagram: Diagram, may_refuse: bool) -> None:
    """Refuse the probabilities of a step where they are certain, and note them where they are likely."""
    provenance = provenance_of(diagram)
    looped = [state for state in diagram if diagram.has_edge(state, state)]
    try:
        sums = _Sums(diagram, with_values=False)
        direction = sums.direction(1, bool(looped))
        doubt = _doubt(diagram, looped)
    except RpgtError:  # a label with a mistake, which is reported with its place when the diagram is checked
        return
    if direction and looped and may_refuse:
        raise refusal(provenance.file, f"the labels {direction} every state add")
    if doubt:
        provenance.note(f"{doubt}, as the probabilities of a step do. They are read as rates per unit time.")


def _doubt(diagram: Diagram, looped: list[Hashable]) -> str:
    sums = _Sums(diagram, with_values=True)
    for reading in (_Sums(diagram, with_values=False), sums):
        if direction := reading.direction(1, bool(looped)):
            return f"The rates {direction} every state add to 1"
    if looped and (direction := sums.direction(_PERCENT, True)):
        return f"The rates {direction} every state add to 100 per cent"
    for state in looped:
        if len(diagram.succ[state]) > 1 and adds_to(1, sums.leaving(state)):
            return f"The rates from state {shorten(state)} add to 1 with its self-loop"
    return ""


class _Sums:
    def __init__(self, diagram: Diagram, with_values: bool) -> None:
        self.diagram = diagram
        parameters = {canonical(str(name)): value for name, value in diagram.parameters.items()}
        values = {sp.Symbol(name): parse(value) for name, value in parameters.items()} if with_values else {}

        @cache
        def entry(label: str) -> Entry:
            value = parse(label, Scope(parameters=parameters, densities=True))
            return Entry(label, substitute(value, values) if values else value)

        self.entry: Callable[[str], Entry] = entry

    def leaving(self, state: Hashable) -> list[Entry]:
        return [self.entry(str(data.get("rate"))) for data in self.diagram.succ[state].values()]

    def entering(self, state: Hashable) -> list[Entry]:
        return [self.entry(str(data.get("rate"))) for data in self.diagram.pred[state].values()]

    def direction(self, total: int, has_loops: bool) -> str:
        """ "from" or "into" if the labels add to `total` that way at every state that has any, or else ""."""
        for word, entries_of in (("from", self.leaving), ("into", self.entering)):
            if _all_add_to(total, _filled(map(entries_of, self.diagram)), has_loops):
                return word
        return ""


def _filled(groups: Iterable[list[Entry]]) -> Iterator[list[Entry]]:
    return (group for group in groups if group)


def _all_add_to(total: int, groups: Iterable[list[Entry]], has_loops: bool) -> bool:
    """Lone arrows of 1 do not count, since they give the same means as rates and as probabilities."""
    branches = False
    for group in groups:
        if not adds_to(total, group):
            return False
        if len(group) > 1:
            branches = True
            # A self-loop of 0.9999 may be printed as 1. A repair rate of 1 beside a small rate is just that.
            if not has_loops and any(entry.value == total for entry in group):
                return False
    return branches
