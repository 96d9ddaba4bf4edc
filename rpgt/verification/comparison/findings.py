"""Puts the faults that a match leaves into words, with the drawn diagram's own names."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from rpgt.diagram.reachability import reach
from rpgt.errors import counted, in_words, listing
from rpgt.verification.comparison.matching import Difference, Matcher
from rpgt.verification.comparison.sides import Side, Term, label_of
from rpgt.verification.diagnosis import in_series
from rpgt.verification.judgement import Sentence

_MOST_ARROWS = 8
"""How many arrows into a missing state, and out of it, are spelled out."""


class Finding(NamedTuple):
    subject: str
    kind: str
    why: Sentence
    correct: str | Expr | None = None


def arrow_name(side: Side, source: int, target: int) -> str:
    return f"{side.model.names[source]} -> {side.model.names[target]}"


def _as_written(terms: Iterable[Term]) -> Expr:
    return sp.Add(*(label_of(term.move.clock, term.move.weight) for term in terms))


def _run(parts: list[Sentence]) -> Sentence:
    shown = parts[:_MOST_ARROWS]
    if len(parts) > _MOST_ARROWS:
        shown.append(f"by {counted(len(parts) - _MOST_ARROWS, 'more arrow')}")
    return in_series(shown)


class Describer:
    def __init__(self, matcher: Matcher) -> None:
        self.matcher, self.drawn, self.other = matcher, matcher.drawn, matcher.other
        self.names = self.drawn.model.names
        self.match = matcher.best()
        self.live = set(matcher.live)
        self.drawn_as: dict[int | None, list[int]] = defaultdict(list)
        for state in sorted(self.match, key=lambda state: (state in self.live, state)):
            self.drawn_as[self.match[state]].append(state)  # first any that lacks a way in
        self.present = set(self.drawn_as)
        self.plain_rates = {
            symbol for m in self.drawn.model.moves if not m.clock for symbol in m.weight.free_symbols
        }

    def findings(self) -> Iterator[Finding]:
        """Outwards from the initial state."""
        entrances: dict[int, list[Sentence]] = defaultdict(list)
        for state in dict.fromkeys([*self.matcher.live, *self.match]):
            twin = self.match[state]
            if twin is None:
                if state in self.live:
                    yield self._extra_state(state)
                continue
            yield from self._looks(state, twin)
            for difference in self.matcher.differences(state, self.match):
                if difference.end in self.present:
                    yield self._arrow(state, twin, difference)
                else:
                    entrances[difference.end].append(self._entrance(state, twin, difference))
        missing = reach(
            entrances,
            lambda twin: (t.target for t in self.matcher.right[twin] if t.target not in self.present),
        )
        for twin in missing:
            yield self._missing_state(twin, entrances[twin])

    def _clock_for(self, term: Term, state: int | None) -> tuple[str | None, Expr]:
        """The clock and the weight with which the drawing would write a term of the other diagram."""
        clock, drawn = term.move.clock, self.drawn
        if clock and clock in self.other.laws:
            beside = self.other.model.clocks_in[term.move.source]
            has_copies = sum(1 for c in beside if self.other.laws.get(c) == term.law) > 1
            if has_copies or drawn.laws.get(clock) == term.law:
                return clock, term.weight
            in_state = () if state is None else drawn.model.clocks_in[state]
            return next(
                (c for c in (*in_state, *drawn.laws) if drawn.laws.get(c) == term.law), clock
            ), term.weight
        if clock in drawn.rates:
            return clock, term.move.weight
        for name, rate in drawn.rates.items():
            if rate == term.weight and not rate.free_symbols <= self.plain_rates:
                return name, sp.S.One
        return None, term.weight

    def _right_label(self, twin: int, end: int, state: int | None = None) -> Expr:
        terms = [term for term in self.matcher.right[twin] if term.target == end]
        return sp.Add(*(label_of(*self._clock_for(term, state)) for term in terms))

    def _drawn_terms(self, state: int, end: int | None) -> list[Term]:
        return [term for term in self.drawn.terms[state] if self.match.get(term.target) == end]

    def _arrows(self, terms: Iterable[Term]) -> str:
        return in_words(dict.fromkeys(arrow_name(self.drawn, t.move.source, t.target) for t in terms))

    def _place(self, twin: int) -> str:
        if twin not in self.present:
            return f"the missing state {self._others_name(twin)}"
        first, *rest = (self.names[state] for state in self.drawn_as[twin])
        return f"state {first} (or {listing(rest, 3)}, alike in behaviour)" if rest else f"state {first}"

    def _others_name(self, twin: int) -> str:
        state = self.other.model.states[twin]
        return f'"{state.label or state.name}"'

    def _looks(self, state: int, twin: int) -> Iterator[Finding]:
        mine, right = self.drawn.looks[state], self.other.looks[twin]
        name = self.names[state]
        subject = f"state {name}"
        capacity = self.other.model.states[twin].capacity
        if mine.status != right.status:
            share = (", with capacity ", capacity) if capacity not in (0, 1) else ()
            why = f"State {name} is {mine.status}, but should be {right.status}", share, "."
            yield Finding(subject, "wrong status", why, right.status)
        elif mine.capacity != right.capacity:
            has = self.drawn.model.states[state].capacity
            text = f"State {name} has capacity ", has, ", but should have ", capacity, "."
            yield Finding(subject, "wrong capacity", text, capacity)
        if mine.busy and not right.busy:
            yield Finding(subject, "wrong busy mark", f"State {name} should not be marked busy.", "not busy")
        elif right.busy and not mine.busy:
            yield Finding(subject, "wrong busy mark", f"State {name} should be marked busy.", "busy")

    def _arrow(self, state: int, twin: int, difference: Difference) -> Finding:
        end, instead = difference
        right, terms = self._right_label(twin, end, state), self._drawn_terms(state, end)
        wanted = arrow_name(self.drawn, state, self.drawn_as[end][0])
        why: Sentence
        if instead is not None:
            astray = self._drawn_terms(state, instead)
            if not terms and self._right_label(twin, instead) == 0:
                arrows = self._arrows(astray)
                why = f"The arrow {arrows}, labelled ", right, f", should lead to {self._place(end)}."
                return Finding(f"arrow {arrows}", "wrong target", why, right)
            why = (
                f"The arrows from state {self.names[state]} should carry ",
                (right, f" in all to {self._place(end)}, and "),
                (self._right_label(twin, instead, state), f" to {self._place(instead)}. They carry "),
                (_as_written(terms), " and ", _as_written(astray), "."),
            )
            return Finding(f"arrow {self._arrows(astray + terms)}", "wrong target", why, right)
        if not terms:
            why = (
                f"An arrow from state {self.names[state]} to {self._place(end)} is missing. Label it ",
                right,
                ".",
            )
            return Finding(f"arrow {wanted}", "missing arrow", why, right)
        arrows, written = self._arrows(terms), _as_written(terms)
        if right == 0:
            why = f"The arrow {arrows}, labelled ", written, ", should not be there."
            return Finding(f"arrow {arrows}", "extra arrow", why)
        if len(self.drawn_as[end]) > 1:
            why = (
                f"The arrows from state {self.names[state]} to {self._place(end)} should carry ",
                (right, " in all, but carry ", written, ". One is missing, extra or wrongly labelled."),
            )
        else:
            why = f"The arrow {arrows} is labelled ", written, ", but should be ", right, "."
        return Finding(f"arrow {arrows}", "wrong label", why, right)

    def _entrance(self, state: int, twin: int, difference: Difference) -> Sentence:
        entrance = f"from state {self.names[state]} by ", self._right_label(twin, difference.end, state)
        if difference.instead is None:
            return entrance
        return entrance, f" (now on {self._arrows(self._drawn_terms(state, difference.instead))})"

    def _missing_state(self, twin: int, entrances: list[Sentence]) -> Finding:
        state, look = self.other.model.states[twin], self.other.looks[twin]
        ends = dict.fromkeys(term.target for term in self.matcher.right[twin])
        exits: list[Sentence] = [(f"to {self._place(end)} by ", self._right_label(twin, end)) for end in ends]
        why = (
            f"A state is missing, which the other diagram calls {self._others_name(twin)}. ",
            f"It is {look.status}",
            (", with capacity ", state.capacity) if state.capacity not in (0, 1) else (),
            " and busy." if look.busy else ".",
            (" It is entered ", _run(entrances), ".") if entrances else " Only missing states lead to it.",
            (" It is left ", _run(exits), ".") if exits else " It is never left.",
        )
        return Finding(f"state {self._others_name(twin)}", "missing state", why)

    def _extra_state(self, state: int) -> Finding:
        name = self.names[state]
        why = f"State {name} matches no state of the other diagram. Remove it, or redraw its arrows."
        return Finding(f"state {name}", "extra state", why)
