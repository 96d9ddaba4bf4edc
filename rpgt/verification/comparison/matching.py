"""Says which state of the other diagram each drawn state was meant for, once the two are known to differ.

The aim is the match that leaves the fewest faults. One is grown from the initial states along arrows in
both directions, the surest pair first. A wrong arrow can lead that astray, so it is grown again with the
arrows of one state after another distrusted. No verdict rests on this search; only the explanation does.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import count
from typing import NamedTuple

from rpgt.algebra.numbers.arithmetic import PRIME
from rpgt.diagram.reachability import reach
from rpgt.verification.comparison.lumping import Lumping
from rpgt.verification.comparison.sides import RATE, Side, Term

_MOST_WORK = 300_000
"""The pairs of states that may be weighed before the best match so far is taken: a few seconds."""
_MOST_OPTIONS = 20
"""How many of the states that lead to a state are tried in place of one that fits badly."""
# What counts against a pair, in units of one wrong arrow. Only their order matters much.
_PART_OF_A_LABEL = 0.1
_BACKWARDS = 0.3
_DISTRUSTED = 4.0
_EXTRA_STATE = 1.25
_MISSING_STATE = 0.25
_STRANDED = 1.6
"""The most that may count against a state that is matched with no arrow to go by."""

Match = dict[int, int | None]
"""For each drawn state, a state of the other diagram; None for one that should not be there."""
_Offer = tuple[float, int, int, int, float]
"""What counts against a pair, its turn, the pair, and how much of the count is for clashes."""
Gap = dict[str, int]
"""The right weight less the drawn one, for each law."""


class Difference(NamedTuple):
    """A drawn state's arrows into the states that stand for `end` do not add up to the right label."""

    end: int
    instead: int | None = None
    """Where that very label goes by mistake."""


def _unlike(term: Term, twin: Term) -> float:
    if term.law != twin.law:
        return 1
    if term.residue == twin.residue:
        return 0
    mine, theirs = term.weight.free_symbols, twin.weight.free_symbols
    return _PART_OF_A_LABEL if mine <= theirs or theirs <= mine else 1


class Matcher:
    """Each block of the other diagram is represented by its first state."""

    def __init__(self, drawn: Side, other: Side, lumping: Lumping) -> None:
        self.drawn, self.other, self.lumping = drawn, other, lumping
        self.offset = len(drawn.looks)
        first: dict[int, int] = {}
        self.right: dict[int, list[Term]] = {}
        """The terms that leave each representative, led to representatives."""
        reached = reach([other.model.initial], lambda state: (t.target for t in other.terms[state]))
        stands_for = {state: first.setdefault(lumping.block[self.offset + state], state) for state in reached}
        for state in first.values():
            self.right[state] = [t._replace(target=stands_for[t.target]) for t in other.terms[state]]
        self.live = reach([drawn.model.initial], lambda state: (t.target for t in drawn.terms[state]))
        self._into_drawn = self._into(drawn.terms)
        self._into_right = self._into(self.right.values())
        self._misfit = cache(self._measure_misfit)
        self._work = 0

    @staticmethod
    def _into(terms: Iterable[list[Term]]) -> dict[int, list[Term]]:
        into = defaultdict(list)
        for leaving in terms:
            for term in leaving:
                into[term.target].append(term)
        return into

    def _measure_misfit(self, state: int, twin: int) -> float:
        """How unlike two states are, whatever the others are matched with."""
        doubt = self.lumping.doubt(state, self.offset + twin)
        if not doubt:
            return 0
        gaps: dict[object, int] = defaultdict(int)
        for term in self.drawn.terms[state]:
            gaps[term.law, self.drawn.looks[term.target]] -= term.residue
        for term in self.right[twin]:
            gaps[term.law, self.other.looks[term.target]] += term.residue
        misfit = doubt + sum(1 for gap in gaps.values() if gap % PRIME) / 2
        return misfit if self.drawn.looks[state] == self.other.looks[twin] else misfit + 1

    def _clashes(self, state: int, twin: int, match: Match) -> float:
        """How badly the state's arrows to matched states fit those of `twin`."""
        return sum(
            min((_unlike(term, t) for t in self.right[twin] if t.target == match[term.target]), default=1)
            for term in self.drawn.terms[state]
            if match.get(term.target, twin) != twin
        )

    def _offers(self, state: int, twin: int, match: Match) -> Iterator[tuple[float, int, int, int]]:
        """Pairs next to this one: what counts against each, the pair, and whose arrow leads to it."""
        for term in self.drawn.terms[state]:
            if term.target not in match:
                for t in self.right[twin]:
                    yield _unlike(term, t), term.target, t.target, state
        for term in self._into_drawn[state]:
            if term.move.source not in match:
                for t in self._into_right[twin]:
                    self._work += 1
                    if _unlike(term, t) < 1:
                        yield _unlike(term, t) + _BACKWARDS, term.move.source, t.move.source, term.move.source
                    if self._work > _MOST_WORK:
                        break

    def _adopt(self, heap: list[_Offer], match: Match) -> bool:
        """Offer the best pair of a drawn state that is cut off and a state that would else be missing."""
        stranded = [state for state in range(self.offset) if state not in match]
        absent = sorted(self.right.keys() - set(match.values()))
        self._work += len(stranded) * len(absent) + self.offset
        if not stranded or not absent or self._work > _MOST_WORK:
            return False
        misfit, state, twin = min((self._misfit(s, t), s, t) for s in stranded for t in absent)
        if misfit <= _STRANDED:
            heap.append((misfit, 0, state, twin, 0.0))
        return bool(heap)

    def _grown(self, distrusted: int | None) -> Match:
        match: Match = {}
        turn = count()
        heap: list[_Offer] = [(0.0, next(turn), self.drawn.model.initial, self.other.model.initial, 0.0)]
        while heap or self._adopt(heap, match):
            cost, _, state, twin, counted = heapq.heappop(heap)
            if state in match:
                continue
            clashes = self._clashes(state, twin, match) if state != distrusted else 0
            if clashes > counted:
                heapq.heappush(heap, (cost + clashes - counted, next(turn), state, twin, clashes))
                continue
            match[state] = twin
            for against, near, near_twin, source in self._offers(state, twin, match):
                self._work += 1
                against += self._misfit(near, near_twin)
                if source == distrusted:
                    against += _DISTRUSTED
                heapq.heappush(heap, (against, next(turn), near, near_twin, 0.0))
        return match | {state: None for state in self.live if state not in match}

    def differences(self, state: int, match: Match) -> list[Difference]:
        """Arrows into a state that should not be there are left to the finding about that state."""
        twin = match[state]
        if twin is None:
            return []
        sums: dict[int, Gap] = defaultdict(lambda: defaultdict(int))
        for term in self.right[twin]:
            sums[term.target][term.law] += term.residue
        for term in self.drawn.terms[state]:
            if (end := match.get(term.target)) is not None:
                sums[end][term.law] -= term.residue
        sums[twin].pop(RATE, None)
        gaps = {end: {law: x % PRIME for law, x in gap.items() if x % PRIME} for end, gap in sums.items()}
        gaps = {end: gap for end, gap in gaps.items() if gap}
        drawn_ends = {match.get(term.target) for term in self.drawn.terms[state]}
        right_ends = {term.target for term in self.right[twin]}
        found = []
        for end in sorted(gaps, key=lambda end: (end not in right_ends, end in drawn_ends)):
            if end in gaps:
                opposite = {law: PRIME - x for law, x in gaps.pop(end).items()}
                instead = next((e for e in gaps if gaps[e] == opposite and e in drawn_ends), None)
                if instead is not None:
                    del gaps[instead]
                found.append(Difference(end, instead))
        return found

    def _faults(self, state: int, match: Match) -> float:
        self._work += 1 + len(self.drawn.terms[state])
        twin = match[state]
        if twin is None:
            return _EXTRA_STATE
        faults = len(self.differences(state, match))
        return faults if self.drawn.looks[state] == self.other.looks[twin] else faults + 1

    def _cost(self, match: Match) -> float:
        """A missing state is one fault, however many arrows should enter it."""
        present = set(match.values())
        missing = [d.end for s in match for d in self.differences(s, match) if d.end not in present]
        faults = sum(self._faults(state, match) for state in match)
        return faults - len(missing) + len(set(missing)) * (1 + _MISSING_STATE)

    def _mended(self, match: Match) -> Match:
        """The match after moving single states near a fault to wherever leaves fewer."""
        faulty = [state for state in match if self._faults(state, match)]
        near = [*faulty, *(term.target for state in faulty for term in self.drawn.terms[state])]
        for state in dict.fromkeys(near):
            if state not in match or state == self.drawn.model.initial or self._work > 2 * _MOST_WORK:
                continue
            sources = {term.move.source for term in self._into_drawn[state]} & match.keys()
            twins = [twin for source in sorted(sources) if (twin := match[source]) is not None]
            options = [match[state], *(term.target for twin in twins for term in self.right[twin]), None]
            for term in self.drawn.terms[state]:
                if (end := match.get(term.target)) is not None:
                    options += [t.move.source for t in self._into_right[end][:_MOST_OPTIONS]]
            costs: dict[int | None, float] = {}
            for option in dict.fromkeys(options):
                if self._work > 2 * _MOST_WORK and costs:
                    break
                match[state] = option
                costs[option] = sum(self._faults(affected, match) for affected in sources | {state})
            match[state] = min(costs, key=costs.__getitem__)
        return match

    def best(self) -> Match:
        best = self._mended(self._grown(None))
        least = self._cost(best)
        faulty = [state for state in best if self._faults(state, best)]
        for suspect in reach(faulty, lambda state: (t.move.source for t in self._into_drawn[state])):
            if least <= 1 or self._work > _MOST_WORK:
                break
            match = self._mended(self._grown(suspect))
            if (cost := self._cost(match)) < least:
                best, least = match, cost
        return best
