"""Measures of a model in which the mean time of a clock is infinite.

MTSF is linear in each mean, and a long-run measure is a ratio of two linear functions. By the renewal
theorem, its value for an infinite mean is its limit as that mean grows. The limit is read off from two
stand-ins for the mean, both so large that no float could show the difference that a third would make.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping

from flint import arb

from rpgt.algebra.numbers.arithmetic import NoValue
from rpgt.diagram.model import Model
from rpgt.errors import in_words
from rpgt.regenerative.kernel.law_curves import has_infinite_mean

_LONG = arb(2) ** 1200
"""About 1e361, which is beyond every time and every ratio of times that can be given."""
_GROWTH = arb(2) ** 64
"""The second stand-in is this many times the first."""
_SAME = 1e-12
"""The relative difference within which two values are one limit."""


def clocks_of_infinite_mean(model: Model) -> list[str]:
    return [clock for clock, law in model.laws_in_use.items() if has_infinite_mean(law, model.values)]


def limit(model: Model, measure: Callable[[Mapping[str, arb]], arb]) -> arb:
    """The limit of `measure`, a function of the infinite means.

    Raises NoValue if there are several, and it matters which of them grows fastest.
    """
    clocks = clocks_of_infinite_mean(model)
    if not clocks:
        return measure({})
    limits = []
    for fastest in clocks:
        near, far = (
            measure({clock: size**2 if clock == fastest and len(clocks) > 1 else size for clock in clocks})
            for size in (_LONG, _LONG * _GROWTH)
        )
        limits.append(_trend(near, far))
    if not all(_same(limits[0], other) for other in limits):
        raise NoValue(
            f"the mean times of {in_words(clocks)} are all infinite, and the long run depends on how those "
            "times compare, if it settles at all. Give all but one of them a finite mean."
        )
    return limits[0]


def _same(a: arb, b: arb) -> bool:
    return float(a) == float(b) or bool(abs(a - b) <= _SAME * abs(a))


def _trend(near: arb, far: arb) -> arb:
    if not far.is_finite() or abs(far - near) <= _SAME * abs(far):
        return far
    if abs(far) < abs(near):
        return arb(0)
    return arb.pos_inf() if far > 0 else arb.neg_inf()
