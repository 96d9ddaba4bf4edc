"""The usual laws, each fitted to one clock's durations with all its arguments free."""

from __future__ import annotations

from functools import cache

import numpy as np

from rpgt.diagram.graph import Diagram
from rpgt.diagram.laws import LAWS
from rpgt.diagram.model import Model
from rpgt.diagram.parse import snapshot
from rpgt.errors import RpgtError
from rpgt.estimation.likelihood import Likelihood
from rpgt.estimation.maximum import maximise
from rpgt.formats.logs.records import Durations, Log

CANDIDATES = ("exponential", "weibull", "gamma", "lognormal", "loglogistic", "rayleigh", "lindley")


@cache
def _one_clock(law: str) -> Model:
    """A unit that fails by the clock g, whose arguments are x0, x1 and so on."""
    arguments = ", ".join(f"x{k}" for k in range(len(LAWS[law].arguments)))
    diagram = Diagram(clocks={"g": f"{law}({arguments})"})
    diagram.add_transition("up", "down", "g(t)")
    diagram.add_state("down", "failed")
    return snapshot(diagram)


def best_fit(law: str, low: np.ndarray, high: np.ndarray) -> tuple[tuple[float, ...], float] | None:
    """The most likely arguments and their log-likelihood; None if the likelihood has no maximum."""
    try:
        maximum = maximise(Likelihood(_one_clock(law), Log(durations={"g": Durations(low, high)})))
    except RpgtError:
        return None
    return None if maximum.unidentified else (tuple(maximum.values.tolist()), maximum.loglik)
