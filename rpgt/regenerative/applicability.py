"""Whether a model has regeneration points, so that RPGT applies.

It does if the clocks that run at any moment share one age. They do after an entry at which all are fresh.
They still do after a move, unless it starts one clock while another runs on.
"""

from __future__ import annotations

from rpgt.diagram.model import Model, Move
from rpgt.errors import in_words, one_or_many, shorten


def started_late(model: Model, move: Move) -> tuple[str, ...]:
    """The clocks that `move` starts while another runs on. One that fires and is used again is among them."""
    running = model.running_on(move)
    if not running:
        return ()
    return tuple(clock for clock in model.clocks_in[move.target] if clock not in running)


def why_rpgt_fails(model: Model) -> str | None:
    """Why the model may have no regeneration point, or None if RPGT applies."""
    if len(model.laws) < 2:
        return None
    for move in model.moves:
        if late := started_late(model, move):
            source, target = model.names[move.source], model.names[move.target]
            return (
                f"{model.place('state', target)}: the clock {model.running_on(move)[0]} runs on across "
                f"{shorten(source)} -> {shorten(target)} while {in_words(late)} "
                f"{one_or_many(late, 'is', 'are')} also running, but from a fresh start, "
                "so there may be no regeneration point."
            )
    return None
