"""`fit`: a diagram's parameters estimated from a log, and its measures with their limits."""

from __future__ import annotations

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.printing import to_ascii
from rpgt.analysis.core import AnalysisCore
from rpgt.analysis.measure_labels import measures_in_words
from rpgt.controls import setting
from rpgt.diagram.apply_values import settle
from rpgt.diagram.cases import with_values
from rpgt.diagram.graph import Diagram
from rpgt.diagram.model import Model, State
from rpgt.diagram.parse import snapshot
from rpgt.diagram.symbols import read_values
from rpgt.errors import RpgtError, shorten
from rpgt.estimation.bayes import posterior_of
from rpgt.estimation.comparison import LawComparisons, compare_laws
from rpgt.estimation.intervals import Interval, Limits, method_text, names_by_text
from rpgt.estimation.kept import fixed_times, kept_as_they_were
from rpgt.estimation.likelihood import Likelihood
from rpgt.estimation.limits import limits_of
from rpgt.estimation.maximum import maximise
from rpgt.estimation.parameters import Maximum
from rpgt.estimation.samples import canonical_name
from rpgt.formats.files import PathLike, Source, read_bytes
from rpgt.formats.logs.reading import read_log
from rpgt.formats.logs.records import Log
from rpgt.notebook import Displayed

_SEEDS = 10**6
"""A drawn seed has at most six digits, to be easy to copy."""
_DIGITS = 12
"""Those of an estimate that go into the diagram, which leaves out the rounding noise of a quotient."""


@dataclass(frozen=True)
class Fit(Displayed):
    """The result of `fit`.

    Attributes
    ----------
    title : str
        The diagram's title, or else its file.
    estimates : mapping of str to (value, low, high)
        Each parameter on which the data bear, with its limits. All three are None if it is unidentified.
    measures : mapping of str to (value, low, high)
        Each measure with its limits. Where a number is None, a warning says why.
    loglik : float
        The greatest log-likelihood.
    method : str
        How the estimates and each of the limits were found.
    warnings : tuple of str
        What to know before using the numbers.
    diagram : Diagram
        A copy of the diagram with the estimates as its values.
    events : mapping of str to int
        The number of events that bear on each estimate.
    kept : tuple of str
        The parameters of rates and laws that keep the diagram's values.
    confidence : float
        The level of the limits.
    bayes : bool
        Whether the values are posterior means, and the limits credible ones.
    seed : int
        The seed that repeats those limits that come from random draws.
    log : object
        The data as they were read, with their `unit` of time and `notes` on the reading.
    comparison : object or None
        If laws were compared: `clocks`, each with its `name` and its `laws`, the best first.
    methods : mapping of str to str
        For each parameter and measure that has limits, what `method` says of them.

    Examples
    --------
    >>> import pathlib, tempfile, rpgt
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     log = pathlib.Path(folder, "log.csv")
    ...     _ = log.write_text("name,events,exposure\\nlambda1,14,7000\\n")
    ...     found = rpgt.fit(rpgt.example("one-failure-type"), log)
    >>> found.diagram.parameters["lambda1"], found.events["lambda1"]
    (0.002, 14)
    """

    title: str
    estimates: Mapping[str, Interval]
    measures: Mapping[str, Interval]
    loglik: float
    method: str
    warnings: tuple[str, ...]
    diagram: Diagram = field(repr=False)
    events: Mapping[str, int]
    kept: tuple[str, ...]
    confidence: float
    bayes: bool
    seed: int
    log: Log = field(repr=False)
    comparison: LawComparisons | None = field(repr=False)
    methods: Mapping[str, str] = field(default_factory=dict, repr=False)


def fit(
    diagram: Diagram,
    data: PathLike,
    values: Mapping[Any, object] | None = None,
    *,
    confidence: float = 0.95,
    seed: int | None = None,
    bayes: bool = False,
    priors: Mapping[str, object] | None = None,
    compare: bool = False,
    time_unit: str | None = None,
    date_order: str | None = None,
    start: str | None = None,
    end: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Fit:
    """Estimate a diagram's parameters from data by maximum likelihood, with limits for every measure.

    Parameters
    ----------
    diagram : Diagram
        The system. The names in its rates, branch probabilities and laws are what is estimated.
    data : str or path
        A table of durations, of counts, of the system's history, or of outages.
    values : mapping, optional
        Values in place of the diagram's own, for what the data do not settle.
    confidence : float, default 0.95
        The level of the limits, from 0.5 to below 1.
    seed : int, optional
        The seed of the draws behind approximate limits. Without one, a seed is drawn and reported.
    bayes : bool, default False
        Give posterior means and credible limits instead.
    priors : mapping, optional
        For `bayes`: the (shape, rate) of a gamma prior, by the name of the parameter.
    compare : bool, default False
        Also rank the usual laws for each clock by AIC.
    time_unit : str, optional
        The unit of the diagram's rates, such as "hours", into which dates are turned.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year, where the dates leave it open.
    start, end : str, optional
        When observation began and ended, if not with the first and the last entry.
    sheet : str, optional
        The sheet of a workbook that holds the data.
    encoding : str, optional
        The code page of data that are not UTF-8.

    Returns
    -------
    Fit
        The estimates and the measures with their limits, and the diagram with the estimates.

    Examples
    --------
    >>> import pathlib, tempfile, rpgt
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     log = pathlib.Path(folder, "log.csv")
    ...     _ = log.write_text("name,events,exposure\\nlambda1,14,7000\\n")
    ...     found = rpgt.fit(rpgt.example("one-failure-type"), log)
    >>> [round(number) for number in found.measures["mtsf"]]
    [500, 298, 915]
    """
    if values:
        read_values(values, snapshot(diagram))
        diagram = with_values(diagram, values)
    model = snapshot(diagram)
    source = Source(str(data), read_bytes(Path(data)), encoding, sheet)
    log = read_log(source, model.names, model.names[model.initial], time_unit, date_order, start, end)
    return fit_log(
        diagram, log, confidence=confidence, seed=seed, bayes=bayes, priors=priors, compare=compare
    )


def fit_log(
    diagram: Diagram,
    log: Log,
    *,
    confidence: float = 0.95,
    seed: int | None = None,
    bayes: bool = False,
    priors: Mapping[str, object] | None = None,
    compare: bool = False,
) -> Fit:
    """`fit`, for a log that has been read."""
    _check_settings(confidence, seed, bayes, priors)
    seed = secrets.randbelow(_SEEDS) if seed is None else seed
    as_typed = snapshot(diagram)
    settled = settle(as_typed, _reopened(as_typed, log))
    likelihood, maximum = _maximised(settled, log)
    warnings = [*as_typed.warnings, *likelihood.evidence.notes]
    shown = fixed_times(likelihood, warnings)
    found = {
        parameter.name: float(value)
        for parameter, value in zip(likelihood.parameters, maximum.values, strict=True)
        if parameter.name not in maximum.unidentified
    }
    found |= shown
    if not found and not maximum.unidentified:
        raise RpgtError(
            f"{log.file or 'the log'}: nothing in it bears on a parameter. Write the diagram's rates and "
            "laws with names, as in weibull(k, s), and not with numbers."
        )
    kept = kept_as_they_were(as_typed, likelihood, maximum, set(found), warnings)
    fitted = _with_estimates(diagram, settled, found)

    def limits_from(analysis: AnalysisCore) -> Limits:
        if bayes:
            return posterior_of(likelihood, maximum, analysis, confidence, seed, priors)
        return limits_of(likelihood, maximum, analysis, confidence, seed)

    at_estimates = snapshot(fitted)
    analysis = _analysis(at_estimates, warnings)
    limits = limits_from(analysis or _without_measures(at_estimates))
    warnings += limits.warnings
    if analysis:
        missing = {name: why for name, why in analysis.why_missing.items() if isinstance(name, str)}
        warnings += (
            f"There is no number for {measures_in_words(names)}: {why}"
            for why, names in names_by_text(missing).items()
        )
    if bayes:
        means = {name: mean for name, (mean, _, _) in limits.estimates.items() if mean is not None}
        fitted = _with_estimates(diagram, settled, found | means)
    comparison = compare_laws(at_estimates, log) if compare else None
    if comparison:
        warnings += comparison.warnings
    measures, methods = limits.measures, limits.methods
    if analysis is None:  # drop the stand-in's measures
        measures, methods = {}, {name: methods[name] for name in methods if name in limits.estimates}
    if maximum.unidentified:
        measures = _without_guesses(measures, warnings)
    methods |= dict.fromkeys(shown, "equal the fixed time that the data show")
    return Fit(
        title=as_typed.title or as_typed.file,
        estimates=limits.estimates | {name: Interval(time, time, time) for name, time in shown.items()},
        measures=measures,
        loglik=maximum.loglik,
        method=method_text(methods, confidence, bayes),
        warnings=tuple(dict.fromkeys(warnings)),
        diagram=fitted,
        events={name: round(count) for name, count in likelihood.events.items()},
        kept=kept,
        confidence=confidence,
        bayes=bayes,
        seed=seed,
        log=log,
        comparison=comparison,
        methods=methods,
    )


def _check_settings(confidence: float, seed: int | None, bayes: bool, priors: object) -> None:
    if not 0.5 <= confidence < 1:
        raise RpgtError(
            f"the confidence is {shorten(confidence)}. Give a level from 0.5 to below 1, such as 0.95."
        )
    if seed is not None and seed < 0:
        raise RpgtError(f"the seed is {seed}. Give one of 0 or more.")
    if priors and not bayes:
        raise RpgtError(f"a prior is used only for a posterior. Add {setting('bayes')}.")


def _reopened(as_typed: Model, log: Log) -> dict[Expr, Expr | None]:
    """Takes away each value, such as a rate of 0, that would remove an arrow on which the log has data."""
    named = {canonical_name(name) for name in (*log.durations, *log.counts)}
    arrows = set(pairwise(log.history.states.tolist())) if log.history is not None else set()
    wanted: set[Expr] = {sp.Symbol(name) for name in named}
    for move in as_typed.moves:
        is_taken = (as_typed.names[move.source], as_typed.names[move.target]) in arrows
        if is_taken and move.weight.xreplace(dict(as_typed.values)) == 0:
            wanted |= move.weight.free_symbols
        law = as_typed.laws.get(move.clock or "")
        if law and law.stopping_rate is not None and (is_taken or move.clock in named):
            wanted |= law.stopping_rate.free_symbols
    return {
        symbol: None
        for symbol, value in as_typed.values.items()
        if symbol in wanted and (value == 0 or (value == 1 and symbol in as_typed.probability_symbols))
    }


def _maximised(model: Model, log: Log) -> tuple[Likelihood, Maximum]:
    try:
        likelihood = Likelihood(model, log)
        return likelihood, maximise(likelihood)
    except RpgtError as error:
        raise RpgtError(f"{log.file}: {error}" if log.file else str(error)) from None


def _with_estimates(diagram: Diagram, settled: Model, found: Mapping[str, float]) -> Diagram:
    """A probability that was tied to an estimated one, as q to p, is written as its definition."""
    values: dict[str, object] = {name: float(f"{value:.{_DIGITS}g}") for name, value in found.items()}
    for symbol, meaning in settled.definitions.items():
        if symbol in settled.values and any(str(other) in found for other in meaning.free_symbols):
            values[str(symbol)] = to_ascii(meaning)
    return with_values(diagram, values)


def _analysis(model: Model, warnings: list[str]) -> AnalysisCore | None:
    """None if the solvers refuse the diagram, which takes nothing from the estimates."""
    try:
        analysis = AnalysisCore(model, {}, numeric=True, limit=0)
        for name in analysis.definitions.names:
            analysis.value(name)
    except RpgtError as error:
        warnings.append(f"There are no measures: {str(error).removeprefix(f'{model.file}: ')}")
        return None
    return analysis


def _without_guesses(measures: dict[str, Interval], warnings: list[str]) -> dict[str, Interval]:
    """A measure that rests on unidentified parameters has no limits, and a value that the data may belie."""
    guessed = [name for name, (value, low, _) in measures.items() if value is not None and low is None]
    if guessed:
        warnings.append(
            f"No value is given for {measures_in_words(guessed)}. Write one name for what the data do "
            "show, or a number in place of a parameter that is known."
        )
    return measures | dict.fromkeys(guessed, Interval(None))


def _without_measures(model: Model) -> AnalysisCore:
    """The same parameters in a system that never moves, for limits of the estimates alone."""
    still = replace(model, states=(State("0"),), initial=0, moves=(), laws={}, counts={}, measures={})
    return AnalysisCore(still, {}, numeric=True, limit=0)
