"""What is estimated, what the data say of it, and the maximum that they lead to."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from sympy import Expr

Domain = Literal["positive", "probability", "real"]


class RateCount(NamedTuple):
    """All that the data say of a rate λ whose likelihood is λ^events · exp(-λ·exposure)."""

    events: float
    exposure: float
    ended_at_event: bool
    """Whether the watch stopped at the last event, and not at a time of its own."""


class BranchCount(NamedTuple):
    """All that the data say of a probability p whose likelihood is p^successes · (1 - p)^failures."""

    successes: float
    trials: float


@dataclass(frozen=True)
class Parameter:
    """A symbol of the diagram on which the likelihood depends."""

    name: str
    domain: Domain
    symbol: Expr
    count: RateCount | BranchCount | None = None
    """Its sufficient statistics, if its likelihood is a factor on its own."""
    regular: bool = True
    """False for an end of a uniform law, where the likelihood has a cliff and not a smooth top."""


class Maximum(NamedTuple):
    """The top of a likelihood. Arrays follow the order of its parameters."""

    values: np.ndarray
    """For an unidentified parameter this is one of many equally likely values, and no estimate."""
    loglik: float
    information: np.ndarray
    """Minus the second derivatives of the log-likelihood by the parameters themselves.

    The row and the column of an estimate at an edge (a rate of 0, a probability of 0 or 1) are zero.
    """
    unidentified: tuple[str, ...]
    """The names that the data cannot settle. The measures take the diagram's own values for these."""
