"""Whether the same clocks run on, in two diagrams whose arrows already agree.

Clocks of one law differ only in age, so they are known by their order of age and not by name. A state is
unfolded into one node for each order in which it can be entered. Clocks that started together share a place.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from rpgt.errors import one_or_many, with_noun
from rpgt.verification.comparison.findings import Finding, arrow_name
from rpgt.verification.comparison.lumping import Lumping, Node, Step
from rpgt.verification.comparison.sides import RATE, Side, Term

MOST_FURTHER_NODES = 50_000
"""How many more nodes than states an unfolding may have. Like clocks have a factorial number of orders."""

Order = tuple[tuple[str, ...], ...]
"""Sets of clocks that have one law and one age: by law, and then the oldest first."""


class TooManyOrders(Exception):
    pass


class Kind(NamedTuple):
    law: str
    place: int | None
    """That of the clock which fires, in the order."""
    kept: tuple[int | None, ...]
    """For each place in the new order, its place in the old; None for clocks that start afresh."""


class _Unfolding:
    def __init__(self, side: Side, offset: int) -> None:
        self.side, self.offset = side, offset
        start = side.model.initial
        self.entries = [(start, tuple(self._afresh(start, ())))]
        self._numbers = {self.entries[0]: offset}
        self.nodes: list[Node] = []
        for state, order in self.entries:
            if len(self.entries) > len(side.looks) + MOST_FURTHER_NODES:
                raise TooManyOrders
            look = side.looks[state], tuple((side.laws[clocks[0]], len(clocks)) for clocks in order)
            self.nodes.append(Node(look, [self._step(order, term) for term in side.terms[state]]))

    def _afresh(self, state: int, running: Sequence[str]) -> list[tuple[str, ...]]:
        laws = self.side.laws
        fresh = [c for c in self.side.model.clocks_in[state] if c in laws and c not in running]
        return [tuple(c for c in fresh if laws[c] == law) for law in sorted({laws[c] for c in fresh})]

    def _step(self, order: Order, term: Term) -> Step:
        running = self.side.model.running_on(term.move)
        sets: list[tuple[tuple[str, ...], int | None]] = []
        for place, clocks in enumerate(order):
            if left := tuple(clock for clock in clocks if clock in running):
                sets.append((left, place))
        sets += [(clocks, None) for clocks in self._afresh(term.target, running)]
        sets.sort(key=lambda entry: self.side.laws[entry[0][0]])
        entry = term.target, tuple(clocks for clocks, _ in sets)
        if entry not in self._numbers:
            self._numbers[entry] = self.offset + len(self.entries)
            self.entries.append(entry)
        fired = next((place for place, clocks in enumerate(order) if term.move.clock in clocks), None)
        kept = tuple(place for _, place in sets)
        is_quiet = term.law == RATE and kept == tuple(range(len(order)))
        return Step(self._numbers[entry], Kind(term.law, fired, kept), term.residue, is_quiet)

    def moves(self, node: int) -> Iterator[tuple[Term, Step]]:
        state, _ = self.entries[node - self.offset]
        return zip(self.side.terms[state], self.nodes[node - self.offset].steps, strict=True)


def _running(side: Side, term: Term) -> Counter[str]:
    return Counter(side.laws[clock] for clock in side.model.running_on(term.move) if clock in side.laws)


def _fault(drawn: Side, term: Term, right: Counter[str]) -> Finding:
    """For an arrow across which the clocks of the laws `right` should run on."""
    model, mine = drawn.model, _running(drawn, term)
    arrow, state = arrow_name(drawn, term.move.source, term.target), model.names[term.target]
    differing = (mine - right) or (right - mine)
    names = [f"{c}(t)" for c in model.clocks_in[term.target] if drawn.laws.get(c) in differing]
    clocks = with_noun("clock", names)
    if mine - right:
        why = (
            f"On entering state {state}, the {clocks} {one_or_many(names, 'runs', 'run')} on, but should "
            "start afresh. Mark the state regenerative, or give the new time a clock of its own."
        )
    elif differing:
        mend = "Use the same clock on both sides of the arrow"
        if model.states[term.target].regenerative:
            mend = "Remove its regenerative mark"
        starts = one_or_many(names, "starts", "start")
        why = f"On entering state {state}, the {clocks} {starts} afresh, but should run on. {mend}."
    else:
        why = f"Of the like clocks, the wrong one ends or runs on across {arrow}. Check their names."
    return Finding(f"state {state}", "wrong clock", why)


def clock_faults(drawn: Side, other: Side, plain: Lumping) -> list[Finding]:
    """Empty only if the two behave alike, ages and all. Raises TooManyOrders."""
    mine = _Unfolding(drawn, 0)
    theirs = _Unfolding(other, len(mine.nodes))
    aged = Lumping(mine.nodes + theirs.nodes)
    if aged.block[0] == aged.block[theirs.offset]:
        return []
    found: dict[str, Finding] = {}
    partners = {0: theirs.offset}
    queue = [0]
    for node in queue:
        answers: dict[Term, list[tuple[Term, Step]]] = {}
        for (term, _), (twin, twin_step) in product(mine.moves(node), theirs.moves(partners[node])):
            same_end = plain.block[term.target] == plain.block[len(drawn.looks) + twin.target]
            if term.law == twin.law and same_end:
                answers.setdefault(term, []).append((twin, twin_step))
        for term, step in mine.moves(node):
            alike = [
                twin_step.target for _, twin_step in answers.get(term, []) if twin_step.kind == step.kind
            ]
            if term in answers and not alike:
                fault = _fault(drawn, term, _running(other, answers[term][0][0]))
                found.setdefault(fault.subject, fault)
            elif alike and step.target not in partners:
                partners[step.target] = min(alike, key=lambda twin: aged.doubt(step.target, twin))
                queue.append(step.target)
    unplaced = "The arrows agree, but not the clocks that run on across them. No one arrow could be blamed."
    return list(found.values()) or [Finding("clocks", "wrong clock", unplaced)]
