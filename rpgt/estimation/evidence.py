"""What a log says, sorted into the kinds of factor that a likelihood has.

    L = Π weight^events · exp(-Σ rate·exposure) · Π (factor of a clock's time) · Π (hazard of a shared arrow)

A clock's time gives its density if it fired, its survival if it was dropped or still runs, and the
difference of two survivals if it fired within an interval.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from sympy import Expr

from rpgt.diagram.laws import Law
from rpgt.estimation.hidden_phases import HiddenPhases


class Times(NamedTuple):
    """Times of one law. `high` is `low` if the end was seen, and infinite if it never came."""

    name: str
    law: Law
    low: np.ndarray
    high: np.ndarray


class SharedArrow(NamedTuple):
    """Moves along an arrow that has several causes, of which the log does not say which acted."""

    rate: Expr
    clocks: list[tuple[Law, Expr, np.ndarray]]
    """For each clock its law, its branch probability, and its age at each move."""


@dataclass
class Evidence:
    events: dict[Expr, float] = field(default_factory=lambda: defaultdict(float))
    """How often each rate or branch probability was taken."""
    exposure: dict[Expr, float] = field(default_factory=lambda: defaultdict(float))
    """For how long each rate was in force."""
    times: list[Times] = field(default_factory=list)
    shared: list[SharedArrow] = field(default_factory=list)
    hidden: list[HiddenPhases] = field(default_factory=list)
    """The whole factor of each clock whose restarts are not seen."""
    cut_short: set[Expr] = field(default_factory=set)
    """The symbols whose exposure did not end with an event of their own."""
    notes: list[str] = field(default_factory=list)
