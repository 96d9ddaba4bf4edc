"""Whether a model has regeneration points, so that RPGT applies."""

from __future__ import annotations

from rpgt.diagram.model import Model
from rpgt.errors import listing, shorten


def why_rpgt_fails(model: Model) -> str | None:
    """Why the model may have no regeneration point, or None if RPGT applies."""
    if len(model.laws) < 2:
        return None
    for move in model.moves:
        running = model.running_on(move)
        if running and (move.clock or move.source != move.target):
            for state in (move.target, move.source):
                if len(model.clocks_in[state]) > 1:
                    others = listing(c for c in model.clocks_in[state] if c != running[0])
                    return (
                        f"{model.place('state', model.names[state])}: the clock {running[0]} runs on across "
                        f"{shorten(model.names[move.source])} -> {shorten(model.names[move.target])} while "
                        f"{others} is also running, so there may be no regeneration point."
                    )
    return None
