"""The rule that picks the base state, among the regenerative states that the system keeps returning to.

    1. The most simple circuits.
    2. Then the fewest primary circuits along its paths, then the fewest secondary ones, and so on.
    3. Then the initial state, and then the first in the file.

Counting circuits has an exponential cost. Past the limit, 1 and 2 give way to the most arrows in
times arrows out. The choice shortens the working, and changes no measure. The idea of a base state
is that of Gupta, Singh and Vanita (2010); see `rpgt.regenerative`.
"""

from __future__ import annotations

from collections import Counter
from typing import Literal, NamedTuple

from rpgt.algebra.rational.ratio import TooLarge
from rpgt.regenerative.graph import RegenerativeGraph
from rpgt.regenerative.paths_and_circuits import Walks


class Round(NamedTuple):
    """One comparison of the candidates."""

    criterion: Literal["most circuits", "fewest circuits", "most arrows"]
    best: int
    """The winning count."""
    winners: list[int]
    level: int = 0
    """The depth of the circuits that were counted: 0 for simple, 1 for primary, and so on."""


class Choice(NamedTuple):
    state: int
    tied: list[int]
    """The states, itself included, that were left after the last round."""
    rounds: list[Round]
    """The first comparison, and the later ones that ruled a state out. Empty if there was one candidate."""


def apply_base_rule(layout: RegenerativeGraph, limit: int) -> Choice:
    """Pick the base state, listing at most `limit` paths and circuits."""
    candidates = layout.recurrent
    rounds = []
    if len(candidates) > 1:
        by_arrows = _by_arrows(layout, candidates)
        try:
            Walks(layout.graph, limit).foresee_listing(by_arrows.winners[0])
            rounds = _by_circuits(Walks(layout.graph, limit), candidates)
        except TooLarge:
            rounds = [by_arrows]
    tied = rounds[-1].winners if rounds else candidates
    initial = layout.model.initial
    return Choice(initial if initial in tied else tied[0], tied, rounds)


def _having(count: int, counts: dict[int, int]) -> list[int]:
    return [state for state in counts if counts[state] == count]


def _by_circuits(walks: Walks, candidates: list[int]) -> list[Round]:
    counts = {state: len(walks.circuits(walks.loop_at(state))) for state in candidates}
    most = max(counts.values())
    tied = _having(most, counts)
    rounds = [Round("most circuits", most, tied)]
    if len(tied) == 1:
        return rounds
    hanging = {state: walks.levels(walks.paths(state)) for state in tied}
    for depth in range(max(map(len, hanging.values()))):
        counts = {s: len(hanging[s][depth]) if depth < len(hanging[s]) else 0 for s in tied}
        fewest = min(counts.values())
        if fewest < max(counts.values()):
            tied = _having(fewest, counts)
            rounds.append(Round("fewest circuits", fewest, tied, level=depth + 1))
    return rounds


def _by_arrows(layout: RegenerativeGraph, candidates: list[int]) -> Round:
    arrows_in = Counter(other for others in layout.graph.values() for other in others)
    scores = {state: arrows_in[state] * len(layout.graph[state]) for state in candidates}
    most = max(scores.values())
    return Round("most arrows", most, _having(most, scores))
