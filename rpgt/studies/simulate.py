"""`simulate`: the measures of any diagram, estimated by simulation."""

from __future__ import annotations

import secrets
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from rpgt.algebra.numbers.arithmetic import NoValue
from rpgt.analysis.curves import as_times
from rpgt.analysis.evaluation import Target
from rpgt.analysis.missing_values import what_is_missing
from rpgt.diagram.apply_values import as_rates, settle
from rpgt.diagram.graph import Diagram
from rpgt.diagram.parse import snapshot
from rpgt.diagram.symbols import read_values
from rpgt.errors import RpgtError, shorten
from rpgt.notebook import Displayed
from rpgt.studies.replications import FEWEST_EVENTS, Replications
from rpgt.studies.sample_intervals import Estimate

EVENTS = 300_000
_SEEDS = 10**6
"""A drawn seed has at most six digits, to be easy to copy."""


@dataclass(frozen=True)
class Simulation(Displayed):
    """The result of `simulate`.

    Attributes
    ----------
    title : str
        The diagram's title, or else its file.
    measures : mapping of str to (value, low, high) or None
        Each estimate with the ends of its confidence interval; None if it could not be estimated.
        The ends are nan if a heavy tail makes the interval worthless.
    seed : int
        The seed that repeats this result.
    confidence : float
        The level of the intervals.
    warnings : tuple of str
        Why a measure has no estimate, and what else to know before using the numbers.

    Examples
    --------
    >>> import rpgt
    >>> found = rpgt.simulate(rpgt.example("one-failure-type"), seed=1, events=5_000)
    >>> found.seed, found.confidence
    (1, 0.95)
    """

    title: str
    measures: Mapping[str, Estimate | None]
    seed: int
    confidence: float
    warnings: tuple[str, ...]


def simulate(
    diagram: Diagram,
    values: Mapping[Any, object] | None = None,
    *,
    seed: int | None = None,
    events: int = EVENTS,
    confidence: float = 0.95,
    times: Iterable[float] = (),
) -> Simulation:
    """Estimate the measures of any diagram, and R(t) and A(t) at `times`.

    About `events` events go into MTSF, as many into the long run, and as many into `times`. The same
    seed gives the same result; without one, a seed is drawn and reported.

    Parameters
    ----------
    diagram : Diagram
        The system. Every parameter needs a value, and every clock a law.
    values : mapping, optional
        Values of parameters, in place of the diagram's own.
    seed : int, optional
        The seed of the random numbers, 0 or more.
    events : int, default 300,000
        The length of the simulation, at least 1,000. Four times as many halve the intervals.
    confidence : float, default 0.95
        The level of the intervals, from 0.5 to below 1.
    times : iterable of float, optional
        The times at which to estimate reliability and point availability.

    Returns
    -------
    Simulation
        The estimates, with their confidence intervals.

    Examples
    --------
    >>> import rpgt
    >>> found = rpgt.simulate(rpgt.example("one-failure-type"), {"lambda1": 0.1}, seed=1, events=5_000)
    >>> 9 < found.measures["mtsf"].value < 11
    True
    """
    if not 0.5 <= confidence < 1:
        raise RpgtError(
            f"the confidence is {shorten(confidence)}. Give a level from 0.5 to below 1, such as 0.95."
        )
    if events < FEWEST_EVENTS or (seed is not None and seed < 0):
        raise RpgtError(
            "too few events, or a negative seed. Ask for 1,000 events or more, and a seed of 0 or more."
        )
    as_typed = snapshot(diagram)
    moments = as_times(list(times)).ravel().tolist()
    model = as_rates(settle(as_typed, read_values(values or {}, as_typed)), everywhere=True)
    seed = secrets.randbelow(_SEEDS) if seed is None else seed
    try:
        study = Replications(model, seed, int(events), confidence)
        samples: dict[Target, np.ndarray | None] = {"mtsf": study.mtsf(), **study.long_run()}
        samples |= {name: study.composed(name, samples) for name in model.measures}
        found = study.estimates(samples)
        for t in moments:
            found |= study.at_time(t, len(moments))
    except NoValue as missing:
        why = what_is_missing(model, model.measures) or missing
        raise model.refusal(f"it cannot be simulated: {why}") from None
    return Simulation(model.title or model.file, found, seed, confidence, tuple(study.warnings))
