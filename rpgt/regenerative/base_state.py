"""The choice of base state, with its reason."""

from __future__ import annotations

from collections import Counter
from itertools import count
from typing import NamedTuple

from rpgt.algebra.rational.ratio import TooLarge
from rpgt.errors import listing, shorten
from rpgt.regenerative.graph import RegenerativeGraph
from rpgt.regenerative.paths_and_circuits import Walks

_ORDINALS = ("primary", "secondary", "tertiary")
NAMINGS = ("simple", "primary")


class Base(NamedTuple):
    state: int
    reason: str
    equals: tuple[int, ...] = ()
    """The states, itself included, that tie with it on every count of circuits; empty if none were
    counted.
    """


def level_name(level: int, naming: str = "simple") -> str:
    """What circuits at a depth are called.

    In the naming "primary", the simple circuits are the primary ones.
    """
    rank = level + (naming == "primary")
    return "simple" if rank == 0 else _ORDINALS[rank - 1] if rank <= len(_ORDINALS) else f"level-{rank}"


def given_base(layout: RegenerativeGraph, name: object) -> Base:
    """A base state chosen by hand, which must be recurrent and regenerative."""
    model = layout.model
    state = model.index(name)
    allowed = sorted(s for states in layout.closed_classes for s in states)
    if state not in allowed:
        cause = (
            "not regenerative"
            if state in layout.passed - layout.graph.keys()
            else "not one that the system keeps returning to"
        )
        raise model.refusal(
            f"state {shorten(name)} is {cause}, so it cannot be the base state. "
            f"Choose from: {listing(model.names[s] for s in allowed)}."
        )
    return Base(state, "it was chosen by hand")


def choose_base(layout: RegenerativeGraph, limit: int, naming: str = "simple") -> Base:
    """The recurrent state with the most simple circuits; see docs/method.md for the ties."""
    tied = sorted(state for states in layout.closed_classes for state in states)
    if len(tied) == 1:
        return Base(
            tied[0], "it is the only regenerative state that the system keeps returning to", (tied[0],)
        )
    try:
        walks = Walks(layout.graph, limit)
        counts = {state: len(walks.circuits(walks.loop_at(state))) for state in tied}
        most = max(counts.values())
        tied = [state for state in tied if counts[state] == most]
        who = f"states {listing(layout.model.names[s] for s in tied)} have" if len(tied) > 1 else "it has"
        reasons = [f"{who} the most {level_name(0, naming)} circuits ({most})"]
        hanging = {state: walks.levels(walks.paths(state)) for state in tied} if len(tied) > 1 else {}
    except TooLarge:
        return _busiest(layout, limit)
    for level in count():
        if len(tied) == 1 or all(level >= len(hanging[state]) for state in tied):
            break
        counts = {s: len(hanging[s][level]) if level < len(hanging[s]) else 0 for s in tied}
        fewest = min(counts.values())
        if fewest < max(counts.values()):
            tied = [state for state in tied if counts[state] == fewest]
            reasons.append(
                f"it has the fewest {level_name(level + 1, naming)} circuits along its paths ({fewest})"
            )
    if len(tied) > 1 and len(reasons) == 1:
        reasons.append("they tie on the circuits along their paths too")
    return _first(layout, tied, reasons)._replace(equals=tuple(tied))


def _busiest(layout: RegenerativeGraph, limit: int) -> Base:
    entries = Counter(other for others in layout.graph.values() for other in others)
    scores = {s: entries[s] * len(layout.graph[s]) for states in layout.closed_classes for s in states}
    most = max(scores.values())
    reason = (
        f"there are too many paths and circuits to count (the limit is {limit:,}), and it has the most "
        f"arrows in times arrows out ({most})"
    )
    return _first(layout, sorted(state for state in scores if scores[state] == most), [reason])


def _first(layout: RegenerativeGraph, tied: list[int], reasons: list[str]) -> Base:
    initial = layout.model.initial
    if len(tied) > 1:
        reasons.append("it is the initial state" if initial in tied else "it comes first in the file")
    return Base(initial if initial in tied else tied[0], "; ".join(reasons))
