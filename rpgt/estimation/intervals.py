"""Estimates with their limits, as both kinds of inference give them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from rpgt.errors import listing

_MOST_NAMES = 40


class Interval(NamedTuple):
    """A number and its limits. Each is None where there is none, and a warning says why."""

    value: float | None
    low: float | None = None
    high: float | None = None


class Limits(NamedTuple):
    estimates: dict[str, Interval]
    measures: dict[str, Interval]
    method: str
    warnings: list[str]


def by_method(methods: Mapping[str, str]) -> str:
    """One sentence for each method, after the names that it served."""
    served: dict[str, list[str]] = {}
    for name, method in methods.items():
        served.setdefault(method, []).append(name)
    return " ".join(f"For {listing(names, _MOST_NAMES)}: {method}." for method, names in served.items())
