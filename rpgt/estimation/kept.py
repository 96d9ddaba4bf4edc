"""The parameters that get no estimate from the likelihood, and the sentences that say so."""

from __future__ import annotations

import numpy as np
import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.printing import to_ascii
from rpgt.diagram.model import Model
from rpgt.errors import in_words
from rpgt.estimation.evidence import Times
from rpgt.estimation.factors import Events
from rpgt.estimation.likelihood import Likelihood
from rpgt.estimation.parameters import Maximum

_AGREE = 1e-6
"""Two readings of a fixed time that differ by less than this share of it are the same."""
_MOST_NAMES = 40


def fixed_times(likelihood: Likelihood, warnings: list[str]) -> dict[str, float]:
    """The fixed times that the log shows outright. One that the log contradicts gets a warning."""
    found: dict[str, float] = {}
    by_time: dict[Expr, list[Times]] = {}
    for times in likelihood.fixed_times:
        by_time.setdefault(times.law.args[0], []).append(times)
    for time, samples in by_time.items():
        low = np.concatenate([times.low for times in samples])
        high = np.concatenate([times.high for times in samples])
        seen = low[low == high]
        is_free = time.is_Symbol and str(time) not in likelihood.events
        if is_free and len(seen) and _allows(low, high, float(np.median(seen))):
            found[str(time)] = float(np.median(seen))
            continue
        declared = time.xreplace(dict(likelihood.model.values))
        if declared.is_number and not _allows(low, high, float(declared)):
            shown = f"end between {seen.min():g} and {seen.max():g}, and " if len(seen) else ""
            names = in_words(times.name for times in samples)
            warnings.append(
                f"The data contradict the fixed time of {names}, which stays at {float(declared):g}. The "
                f"times in the log {shown}reach {low.max():g}. If the time does vary, give the clock another "
                "law."
            )
    return found


def _allows(low: np.ndarray, high: np.ndarray, time: float) -> bool:
    return bool(low.max() <= time * (1 + _AGREE) and high.min() >= time * (1 - _AGREE))


def _own_values(model: Model, symbols: list[Expr]) -> str:
    """Such as "a = 1 and b = 3". Empty if none of the symbols has a value."""
    return in_words(
        (f"{s} = {float(model.values[s]):.10g}" for s in symbols if s in model.values), _MOST_NAMES
    )


def _combinations(likelihood: Likelihood, maximum: Maximum, symbols: set[Expr]) -> str:
    """Such as " They show only lambda1 + lambda2 = 0.3.", for the arrows that mix these symbols."""
    values = {p.symbol: sp.Float(x) for p, x in zip(likelihood.parameters, maximum.values, strict=True)}
    seen = [f.arguments[0] for f in likelihood.factors_of(symbols) if isinstance(f, Events)]
    mixed = [f"{to_ascii(x)} = {float(x.xreplace(values)):.6g}" for x in seen if not x.is_Symbol]
    return f" They show only {in_words(mixed)}." if mixed else ""


def kept_as_they_were(
    as_typed: Model, likelihood: Likelihood, maximum: Maximum, estimated: set[str], warnings: list[str]
) -> tuple[str, ...]:
    """The parameters of the rates and laws that keep the diagram's values. The warnings say why."""
    model = likelihood.model
    unidentified = [p.symbol for p in likelihood.parameters if p.name in maximum.unidentified]
    if unidentified:
        shown = _combinations(likelihood, maximum, set(unidentified))
        warnings.append(
            f"The data cannot identify {in_words(unidentified, _MOST_NAMES)}."
            f"{shown or ' There are too few different events to settle the law.'}"
        )
        if given := _own_values(as_typed, unidentified):
            warnings[-1] += f" The diagram keeps {given}."
    phases: list[Expr] = []
    for clock, law in as_typed.laws.items():
        is_estimated = clock in model.laws and any(
            str(symbol) in estimated for arg in model.laws[clock].args for symbol in arg.free_symbols
        )
        for count, _ in law.counts():
            phases += sorted(count.free_symbols & as_typed.values.keys(), key=str)
            if is_estimated:
                warnings.append(
                    f"The number of phases of {clock} stays fixed at {model.laws[clock].args[0]}. To "
                    "estimate its shape too, give it a gamma law."
                )
    for times in likelihood.evidence.times:
        if times.law.fixed_time is None and not any(arg.free_symbols for arg in times.law.args):
            warnings.append(
                f"The law of {times.name} has only numbers. Put names in it to have them estimated."
            )
    in_use = {symbol for expr in model.dynamics() for symbol in expr.free_symbols}
    unseen = sorted((s for s in in_use if str(s) not in estimated and s not in unidentified), key=str)
    if unseen:
        warnings.append(f"The data give no estimate of {in_words(unseen, _MOST_NAMES)}.")
        if given := _own_values(as_typed, unseen):
            warnings[-1] += f" The diagram keeps {given}, which the limits take as exact."
    return tuple(dict.fromkeys(map(str, (*unidentified, *phases, *unseen))))
