"""Which of the states marked `regenerative = false` are folded into the periods that pass through them.

A mark leaves a regeneration point unused. Three kinds cannot be spared: the initial state, where the first
period starts; a base state chosen by hand; and one state of each closed class, without which a period would
never end. In the graph for MTSF a failed state ends the period, marked or not. `folded_kernel` does the
arithmetic.
"""

from __future__ import annotations

from collections.abc import Iterator

from rpgt.diagram.model import Model
from rpgt.errors import listing, shorten
from rpgt.regenerative.graph import RegenerativeGraph

MARK = "regenerative = false"


def _marked(model: Model) -> set[int]:
    return {i for i, state in enumerate(model.states) if state.folded}


def folded_graph(model: Model, base: int | None = None) -> RegenerativeGraph:
    """The graph of the regeneration points that the diagram uses, with a `base` chosen by hand among them."""
    every_point = RegenerativeGraph(model)
    folded = (_marked(model) & every_point.graph.keys()) - {model.initial, base}
    if not folded:
        return every_point
    for states in every_point.closed_classes:
        if folded.issuperset(states):
            folded.remove(states[0])
    return RegenerativeGraph(model, folded=frozenset(folded))


def marks_overruled(layout: RegenerativeGraph, base: int | None) -> Iterator[str]:
    """A warning for each marked state that stays regenerative."""
    model = layout.model
    for state in sorted(_marked(model) & layout.graph.keys()):
        if state == model.initial:
            reason = "it is the initial state, where the first period starts"
        elif state == base:
            reason = "it was chosen as the base state"
        elif not model.moves_from[state]:
            reason = "it is never left, so no period can pass through it"
        else:
            states = next(states for states in layout.unfolded.closed_classes if state in states)
            names = listing(model.names[s] for s in states)
            reason = f"every regenerative state of its closed class ({names}) is marked, and one is needed"
        name = shorten(model.names[state])
        yield f"State {name} stays regenerative in spite of {MARK}: {reason}. No measure depends on this."
