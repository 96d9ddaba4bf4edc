"""The factors of a likelihood, each as a function of the values of a few expressions."""

from __future__ import annotations

from typing import Protocol

import numpy as np
from scipy.special import xlogy
from sympy import Expr

from rpgt.estimation.evidence import SharedArrow, Times
from rpgt.estimation.log_curves import log_curves

_ROUGH_SIZE = 300
"""So many times stand for a whole sample while the top is still being looked for."""


class Factor(Protocol):
    arguments: tuple[Expr, ...]
    events: float
    times: np.ndarray
    """The times in it, or a typical one, from which to guess at its parameters."""

    def log(self, values: list[float], rough: bool) -> float:
        """At these values of the arguments. A `rough` answer may come from a part of the data."""
        ...


class Events:
    """weight^events"""

    def __init__(self, weight: Expr, events: float) -> None:
        self.arguments: tuple[Expr, ...] = (weight,)
        self.events, self.times = events, np.empty(0)

    def log(self, values: list[float], rough: bool) -> float:
        return float(xlogy(self.events, values[0]))


class Exposure:
    """exp(-rate·time)"""

    def __init__(self, rate: Expr, time: float) -> None:
        self.arguments: tuple[Expr, ...] = (rate,)
        self.events, self.times = 0.0, np.array([time])

    def log(self, values: list[float], rough: bool) -> float:
        return float(-values[0] * self.times[0])


class _Sample:
    """Columns of times with equal rows merged, and an evenly spaced part of them that stands for all."""

    def __init__(self, *columns: np.ndarray) -> None:
        self.size = len(columns[0])
        rows = np.array(columns)[:, np.lexsort(columns[::-1])]
        is_new = np.ones(self.size, dtype=bool)
        is_new[1:] = (rows[:, 1:] != rows[:, :-1]).any(axis=0)
        firsts = np.flatnonzero(is_new)
        self._whole = np.ascontiguousarray(rows[:, firsts]), np.diff(firsts, append=self.size).astype(float)
        self._part = self._whole
        if len(firsts) > _ROUGH_SIZE:
            share = self.size / _ROUGH_SIZE
            chosen = ((np.arange(_ROUGH_SIZE) + 0.5) * share).astype(int)
            self._part = rows[:, chosen], np.full(_ROUGH_SIZE, share)

    def rows(self, rough: bool) -> tuple[np.ndarray, np.ndarray]:
        """The columns, and how many times each row counts."""
        return self._part if rough else self._whole


class Lifetimes:
    """Π f(t) · Π S(t) · Π (S(low) - S(high)), over the times seen, the censored ones and the intervals."""

    def __init__(self, times: Times) -> None:
        self._curves = log_curves(times.law)
        self.arguments = self._curves.arguments
        low, high = times.low, times.high
        is_open = np.isinf(high)
        in_interval = (low < high) & ~is_open
        self._seen = _Sample(low[low == high])
        self._censored = _Sample(low[is_open & (low > 0)])
        self._intervals = _Sample(low[in_interval], high[in_interval])
        self.events = float(self._seen.size + self._intervals.size)
        self.times = np.append(low[low > 0], high[in_interval])

    def log(self, values: list[float], rough: bool) -> float:
        total = 0.0
        for sample, curve in ((self._seen, self._curves.density), (self._censored, self._curves.survival)):
            if sample.size:
                (times,), counts = sample.rows(rough)
                total += (counts * curve(times, *values)).sum()
        if self._intervals.size:
            (low, high), counts = self._intervals.rows(rough)
            at_low = np.where(low > 0, self._curves.survival(np.where(low > 0, low, high), *values), 0)
            at_high = self._curves.survival(high, *values)
            total += (counts * (at_low + np.log(-np.expm1(at_high - at_low)))).sum()
        return float(total)


class SharedHazard:
    """Π (rate + Σ branch probability · hazard at the clock's age), over the moves along one arrow."""

    def __init__(self, arrow: SharedArrow) -> None:
        self._curves = [log_curves(law) for law, _, _ in arrow.clocks]
        self.arguments: tuple[Expr, ...] = (arrow.rate,)
        for curves, (_, weight, _) in zip(self._curves, arrow.clocks, strict=True):
            self.arguments += (weight, *curves.arguments)
        ages = [age for _, _, age in arrow.clocks]
        self._ages = _Sample(*ages)
        self.events, self.times = float(self._ages.size), ages[0][ages[0] > 0]

    def log(self, values: list[float], rough: bool) -> float:
        ages, counts = self._ages.rows(rough)
        hazard, position = np.full(len(counts), values[0]), 1
        for curves, age in zip(self._curves, ages, strict=True):
            weight, *own = values[position : position + 1 + len(curves.arguments)]
            position += 1 + len(own)
            hazard += weight * np.exp(curves.density(age, *own) - curves.survival(age, *own))
        return float((counts * np.log(hazard)).sum())
