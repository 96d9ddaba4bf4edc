"""The integral of a product of densities, survival functions and exp(-rate·t), adaptively in log t."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import pairwise

_DECAY_MARKS = (0.1, 1, 5, 20, 80, 750)
"""Values of rate·t at which to cut the range: from where exp(-rate·t) starts to fall until it underflows."""
_LEAD_IN = (700, 200, 50, 10, 2, 0.2, 0.02)
"""Cuts at these distances in log t before the first mark, back to where a float underflows."""
_ASKED, _ACCEPTED = 1e-13, 1e-10
"""Relative errors: about the least that QUADPACK reaches, and a tenth of the cross-check's tolerance."""
_MOST_PANELS = 200


def integrate(
    factors: list[Callable[[float], float]], rate: float, marks: list[float], end: float
) -> float | None:
    """From 0 to `end`, cut at the `marks` where the factors change. None if it does not converge."""
    from scipy.integrate import quad

    def integrand(u: float) -> float:
        t = math.exp(u)
        return t * math.exp(-rate * t) * math.prod(f(t) for f in factors) if t else 0.0

    if rate:
        marks = marks + [x / rate for x in _DECAY_MARKS]
    cuts = [math.log(t) for t in sorted({*marks, end}) if 0 < t <= end]
    cuts = [cuts[0] - gap for gap in _LEAD_IN] + cuts
    parts = [
        quad(integrand, a, b, epsabs=0, epsrel=_ASKED, limit=_MOST_PANELS, full_output=1)
        for a, b in pairwise(cuts)
    ]
    total = math.fsum(part[0] for part in parts)
    error = sum(part[1] for part in parts)
    return total if error <= _ACCEPTED * total else None
