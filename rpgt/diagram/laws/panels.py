"""A positive function of u = log t as Chebyshev series on panels, with its integral from either end.

Its logarithm is fitted first, which takes few values of the function even where that runs over hundreds
of orders of magnitude. Each of those panels is then cut into pieces on which the function itself changes
by a factor of e² at most, so that an integral keeps its relative accuracy far into either tail.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

LAST = 690.0
"""The range of log t, either way: about 1e-300 to 1e300."""
NOTHING = -760.0
"""The logarithm of a value that a float cannot tell from 0."""

_NODES = chebyshev.chebpts1(24)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1)).T
_CUTS = (0, 2, 4, 6, 8, 11, 15, 24, 48, 120, 300, LAST)
"""The first panels, each way from t = 1: narrow where times usually lie, so that no peak is passed over."""
_TOLERANCE = 2e-14
"""On the last terms of a series, relative to the smallest logarithm on its panel. A few dozen roundings."""
_NARROWEST = 1e-10
"""A panel at a corner or a zero of the function is cut no further: it holds too little to matter."""
_STEEPEST = 1000
"""The most by which the logarithm may change on one panel, which bounds the number of its pieces."""
_NEGLIGIBLE = -70.0
"""Where a tail has fallen to this logarithm, it may end at a point at which the formula overflows."""
_MOST_PANELS = 1500
_FEWEST_PIECES = 4

LogHeight = Callable[[float, float], float]
"""The logarithm at u = centre + offset. The two come apart, so that their sum is not rounded."""


class NotSmooth(ArithmeticError):
    """The function has no value near the log t given, or needs too many panels."""


class _Panel(NamedTuple):
    low: float
    high: float
    series: np.ndarray | None
    """Of the logarithm; None where the function is 0 to a float."""


def _fitted(log_height: LogHeight, direction: int, ceiling: float) -> list[_Panel]:
    """Panels from u = 0 outwards, until the range ends or, going right, the logarithm passes `ceiling`."""
    waiting = [(direction * near, direction * far) for near, far in pairwise(_CUTS)][::-1]
    panels: list[_Panel] = []
    outermost = 0.0
    while waiting:
        near, far = waiting.pop()
        centre, half = (near + far) / 2, abs(far - near) / 2
        if math.isnan(log_height(centre, direction * half * _NODES[0])):
            if outermost < _NEGLIGIBLE:
                break
            raise NotSmooth(near)
        logs = np.array([log_height(centre, half * x) for x in _NODES])
        if len(panels) > _MOST_PANELS or (half < _NARROWEST and np.isnan(logs).any()):
            raise NotSmooth(centre)
        if logs.max() < NOTHING:
            series = None
        elif half < _NARROWEST:
            series = np.array([logs.max(), 0.0])
        elif (series := _series(logs)) is None:
            waiting += [(centre, far), (near, centre)]
            continue
        panels.append(_Panel(min(near, far), max(near, far), series))
        outermost = logs[-1] if direction > 0 else logs[0]
        if direction > 0 and outermost > ceiling:
            break
    return panels


def _series(logs: np.ndarray) -> np.ndarray | None:
    """The series through these values; None unless it has converged."""
    if not np.isfinite(logs).all() or np.ptp(logs) > _STEEPEST:
        return None
    series = logs @ _TO_SERIES
    return series if abs(series[-3:]).max() < _TOLERANCE * (1 + abs(logs).min()) else None


def _pieces(panel: _Panel) -> tuple[np.ndarray, np.ndarray]:
    """The left ends of a panel's pieces, and the logarithm at the nodes of each."""
    if panel.series is None:
        return np.array([panel.low]), np.full((1, len(_NODES)), -np.inf)
    slope = abs(chebyshev.chebval(_NODES, chebyshev.chebder(panel.series))).max()
    count = max(_FEWEST_PIECES, math.ceil(slope))
    starts = np.arange(count) / count
    nodes = 2 * starts[:, None] - 1 + (_NODES + 1) / count
    return panel.low + starts * (panel.high - panel.low), chebyshev.chebval(nodes, panel.series)


class Panels:
    """The function whose logarithm is `log_height`. Raises NotSmooth."""

    def __init__(self, log_height: LogHeight, ceiling: float = math.inf) -> None:
        panels = _fitted(log_height, -1, ceiling)[::-1] + _fitted(log_height, 1, ceiling)
        starts, logs = (np.concatenate(part) for part in zip(*map(_pieces, panels), strict=True))
        self.edges = np.append(starts, panels[-1].high)
        self._halves = np.diff(self.edges) / 2
        self._heights = np.exp(np.minimum(logs, LAST - 10)) @ _TO_SERIES  # so that the sum is a float
        self._areas = chebyshev.chebint(self._heights, lbnd=-1, axis=1) * self._halves[:, None]
        areas = self._areas.sum(axis=1)  # every term of a series is 1 at the right end
        first = _beyond(logs[0, ::-1], self._halves[0])
        last = _beyond(logs[-1], self._halves[-1])
        self._before = np.cumsum([first, *areas])
        self._after = np.cumsum([last, *areas[::-1]])[::-1]
        self.total = float(self._before[-1] + last)

    def _sum(self, series: np.ndarray, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The piece in which each u lies, and the value there of that piece's series."""
        piece = np.searchsorted(self.edges[1:-1], u, side="right")
        x = np.minimum(np.maximum((u - self.edges[piece]) / self._halves[piece] - 1, -1), 1)
        return piece, chebyshev.chebval(x, np.moveaxis(series[piece], -1, 0), tensor=False)

    def height(self, u: np.ndarray) -> np.ndarray:
        inside = (self.edges[0] <= u) & (u <= self.edges[-1])
        return np.where(inside, np.maximum(self._sum(self._heights, u)[1], 0), 0)

    def before(self, u: np.ndarray) -> np.ndarray:
        """The integral up to u."""
        piece, area = self._sum(self._areas, u)
        return np.maximum(self._before[piece] + area, 0)

    def after(self, u: np.ndarray) -> np.ndarray:
        """The integral from u on."""
        piece, area = self._sum(self._areas, u)
        return np.maximum(self._after[piece] - area, 0)


def _beyond(logs: np.ndarray, half: float) -> float:
    """The integral past the last piece, if the function goes on as a power of t."""
    if logs[-1] < NOTHING:
        return 0.0
    fall = (logs[0] - logs[-1]) / (2 * half * _NODES[-1])
    return math.exp(min(logs[-1], 0)) / fall if fall > _NARROWEST else math.inf
