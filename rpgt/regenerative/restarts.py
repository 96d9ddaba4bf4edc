"""The papers' way round a model with no regeneration point: restart the clocks on entering some states.

RPGT needs the clocks that run at one time to share one age. That fails just where a state is entered with
one clock running on and another starting, and a restart anywhere else does not mend it. So those states are
the fewest that will do.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from rpgt.diagram.model import Model
from rpgt.regenerative.graph import RegenerativeGraph


def _with_restarts(model: Model, states: Collection[int]) -> Model:
    marked = (state._replace(regenerative=index in states) for index, state in enumerate(model.states))
    return replace(model, states=tuple(marked))


def restarts_needed(model: Model) -> list[int]:
    """The further states to mark `regenerative = true`, so that RPGT applies."""
    mixed = set()
    for move in model.moves:
        running = model.running_on(move)
        if running and len(running) < len(model.clocks_in[move.target]):
            mixed.add(move.target)
    return sorted(mixed)


def restarts_made(model: Model) -> dict[int, list[str]]:
    """For each state whose mark `regenerative = true` has an effect, the clocks that it restarts."""
    if not model.laws or not any(state.regenerative for state in model.states):
        return {}
    unmarked = _with_restarts(model, ())
    restarted: dict[int, set[str]] = {}
    for move in model.moves:
        ageing = {clock for clock in unmarked.running_on(move) if model.laws[clock].constant_rate is None}
        if ageing and model.states[move.target].regenerative:
            restarted.setdefault(move.target, set()).update(ageing)
    return {state: sorted(restarted[state]) for state in sorted(restarted)}


def needless_restarts(model: Model) -> list[int]:
    """The states of `restarts_made` that periods would otherwise run on through, with no harm to RPGT.

    Authors mark all their regenerative states, so a state that is regenerative in any case is let be.
    """
    made = restarts_made(model)
    if not made:
        return []
    with_fewest = _with_restarts(model, restarts_needed(_with_restarts(model, ())))
    regenerative = RegenerativeGraph(with_fewest).unfolded.graph
    return [state for state in made if state not in regenerative]
