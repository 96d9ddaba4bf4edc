"""The evidence in durations and counts, each of which names its clock or its rate."""

from __future__ import annotations

import numpy as np
import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.names import canonical
from rpgt.controls import entry
from rpgt.diagram.laws import Law
from rpgt.diagram.laws.named import Exponential
from rpgt.diagram.model import Model
from rpgt.errors import RpgtError, shorten, suggest
from rpgt.estimation.evidence import Evidence, Times


def declared_law(model: Model, clock: str) -> Law:
    law = model.laws.get(clock, Law())
    if law.is_general:
        example = entry("clocks", clock, '"weibull(k, s)"')
        raise RpgtError(f"the clock {clock} has no law to estimate. Declare one, as in {example}.")
    return law


def canonical_name(name: str) -> str:
    """The diagram's spelling of a name in a log, where a clock may be written g(t)."""
    try:
        return canonical(name.strip().removesuffix("(t)"))
    except RpgtError:
        return name


def law_named(model: Model, name: str) -> Law:
    """The law of the durations of this name: a clock's own, or the exponential law of a rate."""
    key = canonical_name(name)
    clocks = {*model.laws, *model.laws_in_use}
    if key in clocks:
        return declared_law(model, key)
    symbol = sp.Symbol(key)
    meaning = model.definitions.get(symbol, symbol)
    rates = [move.weight for move in model.moves if not move.clock]
    rates += [law.constant_rate for law in model.laws.values() if law.constant_rate is not None]
    in_rates = {part for rate in rates for part in rate.free_symbols}
    if _is_probability(model, meaning):
        raise RpgtError(f"{name} is a probability, so it has no durations. Give it events and exposure.")
    if meaning.free_symbols and meaning.free_symbols <= in_rates:
        return Exponential((meaning,))
    for clock, law in model.laws.items():
        if any(arg.has(symbol) for arg in law.args):
            raise RpgtError(f"{name} is a parameter of the clock {clock}. Name these times {clock}.")
    known = sorted({*clocks, *map(str, in_rates)})
    raise RpgtError(
        f"'{shorten(name)}' is no clock or rate of the diagram, so give it another name in the log. "
        f"{suggest(key, known)}"
    )


def _is_probability(model: Model, meaning: Expr) -> bool:
    return meaning in model.probability_symbols or 1 - meaning in model.probability_symbols


def add_durations(evidence: Evidence, model: Model, name: str, low: np.ndarray, high: np.ndarray) -> None:
    law = law_named(model, name)
    rate = law.constant_rate
    if rate is None:
        evidence.times.append(Times(name, law, low, high))
        return
    seen = low == high
    in_interval = ~seen & np.isfinite(high)
    evidence.events[rate] += int(seen.sum())
    evidence.exposure[rate] += float(low[~in_interval].sum())
    if not seen.all():
        evidence.cut_short |= rate.free_symbols
    if in_interval.any():
        evidence.times.append(Times(name, law, low[in_interval], high[in_interval]))


def add_count(evidence: Evidence, model: Model, name: str, events: float, exposure: float) -> None:
    """For a probability, the exposure is the number of trials."""
    symbol = sp.Symbol(canonical_name(name))
    meaning = model.definitions.get(symbol, symbol)
    if _is_probability(model, meaning):
        if events > exposure:
            raise RpgtError(
                f"{name} is a probability, but has more events ({events:g}) than trials ({exposure:g}). "
                "Give the number of trials as its exposure."
            )
        evidence.events[meaning] += events
        evidence.events[1 - meaning] += exposure - events
        return
    law = law_named(model, name)
    if law.constant_rate is None:
        raise RpgtError(
            f"{name} has a {law.name} law, which a count over a total time cannot settle. "
            "Give its durations, one in each row."
        )
    evidence.events[law.constant_rate] += events
    evidence.exposure[law.constant_rate] += exposure
    evidence.cut_short |= law.constant_rate.free_symbols
