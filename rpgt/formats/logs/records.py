"""What a log holds once it is read. All times are numbers in one unit."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np


class Durations(NamedTuple):
    """Each duration lies between its `low` and its `high`."""

    low: np.ndarray
    high: np.ndarray
    """Equal to `low` if the end was seen, and infinite if the duration is right-censored."""


class Count(NamedTuple):
    events: int
    exposure: float


class History(NamedTuple):
    """The system enters `states[i]` at `times[i]`. Observation runs from `times[0]` to `end`.

    Neighbouring states differ. Times never fall, but may be equal.
    """

    times: np.ndarray
    states: np.ndarray
    """Names, as the diagram has them."""
    rows: np.ndarray
    """The line or row of the file that each entry comes from."""
    end: float
    row_word: str = "row"
    """What stands before such a number in a message: "line", or "sheet Log, row"."""

    def place(self, index: int) -> str:
        return f"{self.row_word} {self.rows[index]}"


@dataclass
class Log:
    durations: dict[str, Durations] = field(default_factory=dict)
    counts: dict[str, Count] = field(default_factory=dict)
    history: History | None = None
    unit: str | None = None
    """Such as "hours". None if the times are plain numbers, which are in the diagram's unit."""
    notes: list[str] = field(default_factory=list)
    """Sentences for the user on how the file was read: its unit, the span observed, what was left out."""
    file: str = ""
