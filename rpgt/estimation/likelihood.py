"""`Likelihood`: the chance of a log as a function of a diagram's parameters."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import networkx as nx
import numpy as np
import sympy as sp
from sympy import Expr

from rpgt.diagram.apply_values import settle
from rpgt.diagram.laws import FormulaLaw
from rpgt.diagram.laws.named import Uniform
from rpgt.diagram.model import Model
from rpgt.errors import RpgtError
from rpgt.estimation.evidence import Evidence, Times
from rpgt.estimation.factors import Events, Exposure, Factor, Lifetimes, SharedHazard
from rpgt.estimation.histories import add_history
from rpgt.estimation.log_curves import compiled
from rpgt.estimation.parameters import BranchCount, Domain, Parameter, RateCount
from rpgt.estimation.samples import add_count, add_durations
from rpgt.formats.logs.records import Log

_ROUNDING = 1e-12
"""A probability such as 1 - p - q may fall this far below 0 by rounding alone."""


def evidence_in(model: Model, log: Log) -> Evidence:
    """What a log says of a settled model."""
    evidence = Evidence()
    for name, durations in log.durations.items():
        add_durations(evidence, model, name, np.asarray(durations.low), np.asarray(durations.high))
    for name, (events, exposure) in log.counts.items():
        add_count(evidence, model, name, events, exposure)
    if log.history is not None:
        add_history(evidence, model, log.history)
    return evidence


class Likelihood:
    """The likelihood of the parameters on which a log bears. `evidence` gives its form.

    Attributes
    ----------
    model : Model
        The model, settled at its own values.
    parameters : tuple of Parameter
        In the order of every array of values.
    events : dict of str to float
        For each parameter, the number of events that bear on it.
    evidence : Evidence
        The log, as the diagram reads it.
    fixed_times : list of Times
        The times of deterministic clocks. They have no density, and so no part in the likelihood.
    """

    def __init__(self, model: Model, log: Log) -> None:
        self.model = settle(model)
        self.evidence = evidence_in(self.model, log)
        self.fixed_times = [times for times in self.evidence.times if times.law.fixed_time is not None]
        self.factors = _factors(self.evidence)
        self._symbols_of = [_symbols_in(factor.arguments) for factor in self.factors]
        symbols = sorted(set().union(*self._symbols_of), key=str)
        self.parameters = tuple(self._parameter(symbol) for symbol in symbols)
        self.events = {
            str(symbol): sum(factor.events for factor in self.factors_of([symbol])) for symbol in symbols
        }
        self._arguments = compiled(symbols, [x for factor in self.factors for x in factor.arguments])
        self._bounds = compiled(symbols, self._never_negative(set(symbols)))
        self._latest: dict[tuple[int, bool], tuple[list[float], float]] = {}

    def loglik(self, values: Sequence[float] | np.ndarray, rough: bool = False) -> float:
        """Minus infinity where the values are not allowed. A `rough` answer thins large samples."""
        return self.partial(values, range(len(self.factors)), rough)

    def partial(self, values: Sequence[float] | np.ndarray, factors: Iterable[int], rough: bool) -> float:
        """The log-likelihood of some of the factors, given by their positions."""
        with np.errstate(all="ignore"):
            point = np.asarray(values, dtype=float)
            if not all(bound >= -_ROUNDING for bound in self._bounds(*point)):
                return -math.inf
            arguments = self._arguments_by_factor(point)
            total = sum(self._log_factor(index, arguments[index], rough) for index in factors)
        return float(total) if math.isfinite(total) else -math.inf

    def _arguments_by_factor(self, point: np.ndarray) -> list[list[float]]:
        flat = iter(np.array(self._arguments(*point), dtype=float))
        return [[next(flat) for _ in factor.arguments] for factor in self.factors]

    def _log_factor(self, index: int, arguments: list[float], rough: bool) -> float:
        """Remembered, since a search moves few parameters at a time."""
        latest = self._latest.get((index, rough))
        if latest is None or latest[0] != arguments:
            latest = self._latest[index, rough] = arguments, self.factors[index].log(arguments, rough)
        return latest[1]

    def positions_of(self, symbols: Iterable[Expr]) -> list[int]:
        """The positions of the factors that depend on any of these symbols."""
        wanted = set(symbols)
        return [index for index, own in enumerate(self._symbols_of) if own & wanted]

    def factors_of(self, symbols: Iterable[Expr]) -> list[Factor]:
        return [self.factors[index] for index in self.positions_of(symbols)]

    def blocks(self) -> list[list[int]]:
        """The parameters without a `count`, by position, in groups that can be maximised apart."""
        positions = {p.symbol: index for index, p in enumerate(self.parameters) if p.count is None}
        linked = nx.empty_graph(positions.values())
        for symbols in self._symbols_of:
            nx.add_path(linked, [positions[symbol] for symbol in symbols if symbol in positions])
        return [sorted(block) for block in nx.connected_components(linked)]

    def _never_negative(self, symbols: set[Expr]) -> list[Expr]:
        """The rates, probabilities and conditions of laws that the estimated symbols alone settle."""
        model = self.model
        exprs = [move.weight for move in model.moves]
        exprs += [condition.expr for law in model.laws.values() for condition in law.conditions()]
        return [x for x in dict.fromkeys(exprs) if x.free_symbols and x.free_symbols <= symbols]

    def _parameter(self, symbol: Expr) -> Parameter:
        domain = _domain(self.model, symbol)
        uniforms = [times.law for times in self.evidence.times if isinstance(times.law, Uniform)]
        regular = not any(symbol in _symbols_in(law.args) for law in uniforms)
        return Parameter(str(symbol), domain, symbol, self._count(symbol, domain), regular)

    def _count(self, symbol: Expr, domain: Domain) -> RateCount | BranchCount | None:
        """The sufficient statistics, if the symbol's likelihood is that of a plain rate or probability."""
        taken, passed_over, exposure = 0.0, 0.0, 0.0
        for factor in self.factors_of([symbol]):
            expr = factor.arguments[0]
            if isinstance(factor, Exposure) and (slope := expr.diff(symbol)).is_number and slope > 0:
                exposure += float(slope) * float(factor.times[0])
            elif isinstance(factor, Events) and not sp.cancel(expr / symbol).has(symbol):
                taken += factor.events
            elif isinstance(factor, Events) and not sp.cancel(expr / (1 - symbol)).has(symbol):
                passed_over += factor.events
            else:
                return None
        if domain == "probability":
            return None if exposure else BranchCount(taken, taken + passed_over)
        if passed_over or not exposure:
            return None
        return RateCount(taken, exposure, taken > 0 and symbol not in self.evidence.cut_short)


def _symbols_in(exprs: Iterable[Expr]) -> set[Expr]:
    return {symbol for expr in exprs for symbol in expr.free_symbols}


def _factors(evidence: Evidence) -> list[Factor]:
    factors: list[Factor] = [Events(weight, count) for weight, count in evidence.events.items() if count]
    factors += [Exposure(rate, time) for rate, time in evidence.exposure.items() if time]
    for times in evidence.times:
        if times.law.fixed_time is None and (times.low.any() or np.isfinite(times.high).any()):
            _refuse_zero(times)
            factors.append(Lifetimes(times))
    return [*factors, *map(SharedHazard, evidence.shared), *evidence.hidden]


def _refuse_zero(times: Times) -> None:
    if (times.high == 0).any() and not isinstance(times.law, Uniform):
        raise RpgtError(
            f"a time of {times.name} is 0, which its {times.law.name} law does not allow. If it was too "
            "short to record, give it as an interval, with the shortest time that is recorded as 'until'."
        )


def _domain(model: Model, symbol: Expr) -> Domain:
    if symbol in model.probability_symbols and _is_complemented(model, symbol):
        return "probability"
    if any(move.clock and move.weight == symbol for move in model.moves):
        return "probability"
    for law in model.laws.values():
        if isinstance(law, FormulaLaw) and symbol in law.args and model.values.get(symbol, 1) <= 0:
            return "real"
        for (_, allowed), argument in zip(law.arguments, law.args, strict=False):
            if allowed == "any" and argument.has(symbol) and not argument.has(sp.log):
                return "real"
    return "positive"


def _is_complemented(model: Model, symbol: Expr) -> bool:
    """Whether it is taken from 1, as in 1 - p, and not merely from another symbol, as in λ - λ1."""
    if any(symbol in law.probabilities for law in model.laws.values()):
        return True
    sums = {term for expr in model.dynamics() for term in expr.atoms(sp.Add)}
    return any(sp.S.One in term.args and -symbol in term.args for term in sums)
