"""The integral of a product of densities, survival functions and exp(-rate·t), adaptively in log t.

Each panel gets Fejér's second rule, which integrates the polynomial through the points cos(kπ/n), 0 < k < n.
Every other point gives the rule of half the order, and the whole difference counts as the error. The worst
panel is halved until the errors are small. No point lies on a panel's end, where a density may jump.

scipy.integrate would serve, but takes longer to import than a sweep takes to run. The Markov side has
another rule: Gauss-Legendre on fixed panels in t.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from operator import mul
from typing import NamedTuple

_DECAY_MARKS = (0.1, 1, 5, 20, 80, 750)
"""Values of rate·t at which to cut the range: from where exp(-rate·t) starts to fall until it underflows."""
_LEAD_IN = (700, 200, 50, 10, 2, 0.2, 0.02)
"""Cuts at these distances in log t before the first mark, back to where a float underflows."""
_ASKED, _ACCEPTED = 1e-13, 1e-10
"""Relative errors: a little above rounding, and a tenth of the cross-check's tolerance."""
_MOST_HALVINGS = 400
_ORDER = 32
_POINTS = [math.cos(k * math.pi / _ORDER) for k in range(1, _ORDER)]


class _Panel(NamedTuple):
    """The error comes first, so that the greatest panel is the worst."""

    error: float
    value: float
    low: float
    high: float


def integrate(
    factors: list[Callable[[float], float]], rate: float, marks: list[float], end: float
) -> float | None:
    """From 0 to `end`, cut at the `marks` where the factors change. None if it does not converge."""

    def integrand(u: float) -> float:
        t = math.exp(u)
        value = t * math.exp(-rate * t)
        for factor in factors:
            if not value:
                break
            value *= factor(t)
        return value

    if rate:
        marks = marks + [x / rate for x in _DECAY_MARKS]
    cuts = [math.log(t) for t in sorted({*marks, end}) if 0 < t <= end]
    cuts = [cuts[0] - gap for gap in _LEAD_IN] + cuts
    panels = [_panel(integrand, low, high) for low, high in pairwise(cuts)]
    for _ in range(_MOST_HALVINGS):
        if _is_within(panels, _ASKED):
            break
        panels.sort()
        _, _, low, high = panels.pop()
        middle = (low + high) / 2
        panels += [_panel(integrand, low, middle), _panel(integrand, middle, high)]
    return math.fsum(panel.value for panel in panels) if _is_within(panels, _ACCEPTED) else None


def _is_within(panels: list[_Panel], relative_error: float) -> bool:
    return sum(panel.error for panel in panels) <= relative_error * sum(panel.value for panel in panels)


def _panel(integrand: Callable[[float], float], low: float, high: float) -> _Panel:
    middle, half = (low + high) / 2, (high - low) / 2
    heights = [integrand(middle + half * x) for x in _POINTS]
    fine = half * sum(map(mul, _weights(_ORDER), heights))
    coarse = half * sum(map(mul, _weights(_ORDER // 2), heights[1::2]))
    return _Panel(abs(fine - coarse), fine, low, high)


@cache
def _weights(n: int) -> list[float]:
    """On [-1, 1], the point cos θ has the weight (4/n)·sin θ·Σ sin(jθ)/j, over the odd j below n."""
    angles = [k * math.pi / n for k in range(1, n)]
    return [4 / n * math.sin(a) * math.fsum(math.sin(j * a) / j for j in range(1, n, 2)) for a in angles]
