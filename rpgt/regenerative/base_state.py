"""The base state with its reason in words, and the names of circuits. The rule itself is `base_rule`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple, get_args

from rpgt.diagram.model import Model
from rpgt.errors import listing, shorten
from rpgt.regenerative.base_rule import Choice, apply_base_rule
from rpgt.regenerative.graph import RegenerativeGraph

Naming = Literal["simple", "primary"]
"""What the circuits at a state itself are called. The papers differ."""
NAMINGS: tuple[Naming, ...] = get_args(Naming)
_ORDINALS = ("simple", "primary", "secondary", "tertiary")


class Base(NamedTuple):
    state: int
    reason: str
    equals: tuple[int, ...] = ()
    """The states, itself included, that tie with it on every count of circuits, if any were counted."""


def level_name(level: int, naming: Naming = "simple") -> str:
    """What circuits at a depth are called.

    In the naming "primary", the simple circuits are the primary ones.
    """
    rank = level + 1 if naming == "primary" else level
    return _ORDINALS[rank] if rank < len(_ORDINALS) else f"level-{rank}"


def given_base(layout: RegenerativeGraph, name: object) -> Base:
    """A base state chosen by hand, which must be recurrent and regenerative."""
    model = layout.model
    state = model.index(name)
    if state in layout.recurrent:
        return Base(state, "it was chosen by hand")
    if state in layout.non_regenerative:
        cause = "not regenerative"
    else:
        cause = "not one that the system keeps returning to"
    raise model.refusal(
        f"state {shorten(name)} is {cause}, so it cannot be the base state. "
        f"Choose from: {listing(model.names[s] for s in layout.recurrent)}."
    )


def choose_base(layout: RegenerativeGraph, limit: int, naming: Naming = "simple") -> Base:
    """The state that the rule picks, and why."""
    choice = apply_base_rule(layout, limit)
    reason = "; ".join(_reasons(choice, layout.model, limit, naming))
    if any(step.criterion == "most arrows" for step in choice.rounds):
        return Base(choice.state, reason)
    return Base(choice.state, reason, tuple(choice.tied))


def _reasons(choice: Choice, model: Model, limit: int, naming: Naming) -> Iterator[str]:
    if not choice.rounds:
        yield "it is the only regenerative state that the system keeps returning to"
    for criterion, best, winners, level in choice.rounds:
        match criterion:
            case "most circuits":
                names = listing(model.names[s] for s in winners)
                who = f"states {names} have" if len(winners) > 1 else "it has"
                yield f"{who} the most {level_name(level, naming)} circuits ({best})"
            case "fewest circuits":
                yield f"it has the fewest {level_name(level, naming)} circuits along its paths ({best})"
            case "most arrows":
                yield (
                    f"there are too many paths and circuits to count (the limit is {limit:,}), and it has "
                    f"the most arrows in times arrows out ({best})"
                )
    if len(choice.tied) > 1:
        if choice.rounds[-1].criterion == "most circuits":
            yield "they tie on the circuits along their paths too"
        yield "it is the initial state" if choice.state == model.initial else "it comes first in the file"
