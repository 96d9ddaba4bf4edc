"""Each clock's own durations, gathered from a log so that they can be plotted and ranked."""

from __future__ import annotations

import numpy as np

from rpgt.diagram.model import Model
from rpgt.estimation.samples import canonical_name
from rpgt.estimation.stays import Stays
from rpgt.formats.logs.records import Durations, Log


def _lives(stays: Stays, clock: str) -> Durations | None:
    """None if the history cannot tell when the clock fired or began."""
    if any(clock in restarted for _, restarted in stays.restarts_unseen()):
        return None
    fired = np.zeros(len(stays.states), dtype=bool)
    for arrow, ending in stays.by_arrow.items():
        causes = stays.causes(arrow)
        if clock in causes and len(causes) > 1:
            return None
        fired[ending] = clock in causes
    return stays.lives(clock, fired)


def clock_durations(model: Model, log: Log, warnings: list[str]) -> dict[str, Durations]:
    """The durations that the log lists, and those in its history. A fixed time has no law to choose."""
    found = {canonical_name(name): durations for name, durations in log.durations.items()}
    if log.history is None:
        return found
    stays = Stays(model, log.history)
    for clock in stays.clocks:
        if model.laws[clock].fixed_time is not None:
            continue
        lives = _lives(stays, clock)
        if lives is None:
            warnings.append(f"The history does not show when {clock} fired, so it cannot rank its laws.")
        else:
            found[clock] = Durations(*np.hstack([found[clock], lives])) if clock in found else lives
    return found
