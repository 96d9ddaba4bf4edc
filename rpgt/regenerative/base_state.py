"""The base state with its reason in words, and the names of circuits. The rule itself is `base_rule`."""

from __future__ import annotations

from typing import Literal, NamedTuple, get_args

from rpgt.diagram.model import Model
from rpgt.errors import listing, shorten, states_named
from rpgt.regenerative.base_rule import Choice, Round, apply_base_rule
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
    reason = _reason(choice, layout.model, limit, naming)
    if any(step.criterion == "most arrows" for step in choice.rounds):
        return Base(choice.state, reason)
    return Base(choice.state, reason, tuple(choice.tied))


def _merit(step: Round, naming: Naming) -> str:
    """What the winners of a round have."""
    match step.criterion:
        case "most circuits":
            return f"the most {level_name(step.level, naming)} circuits ({step.best})"
        case "fewest circuits":
            return f"the fewest {level_name(step.level, naming)} circuits along the way ({step.best})"
    return f"the most arrows in times arrows out ({step.best})"


def _reason(choice: Choice, model: Model, limit: int, naming: Naming) -> str:
    """Worded to follow "The base state is 0: ", and to take a full stop."""
    if not choice.rounds:
        return "it is the only regenerative state that the system keeps returning to"
    first, *later = choice.rounds
    sentences = [f"it has {_merit(first, naming)}"]
    if first.criterion == "most arrows":
        sentences[0] += f", as there are too many paths and circuits to count (the limit is {limit:,})"
    rivals = [model.names[state] for state in first.winners if state != choice.state]
    if rivals:
        sentences.append(f"So {'does' if len(rivals) == 1 else 'do'} {states_named(rivals)}")
    name = model.names[choice.state]
    sentences += [f"Of these, {name} has {_merit(step, naming)}" for step in later]
    if len(choice.tied) > 1:
        why = "is the initial state" if choice.state == model.initial else "comes first in the file"
        sentences.append(f"The tie goes to {name}, which {why}")
    return ". ".join(sentences)
