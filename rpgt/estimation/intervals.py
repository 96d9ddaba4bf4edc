"""Estimates with their limits, as both kinds of inference give them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from rpgt.analysis.measure_labels import measures_in_words

UNAFFECTED = "equal the value, which no estimate affects"


class Interval(NamedTuple):
    """A number and its limits. Each is None where there is none, and a warning says why."""

    value: float | None
    low: float | None = None
    high: float | None = None


class Limits(NamedTuple):
    estimates: dict[str, Interval]
    measures: dict[str, Interval]
    methods: dict[str, str]
    """For each name that has limits, the end of a sentence that begins "The limits of NAME"."""
    warnings: list[str]


def names_by_text(texts: Mapping[str, str]) -> dict[str, list[str]]:
    """The names of which each text is said, so that it can be said once."""
    names: dict[str, list[str]] = {}
    for name, text in texts.items():
        names.setdefault(text, []).append(name)
    return names


def kind_of_estimates(confidence: float, bayes: bool) -> str:
    if bayes:
        return f"The estimates are posterior means, with {100 * confidence:g}% equal-tailed credible limits."
    return f"The estimates are by maximum likelihood, with {100 * confidence:g}% confidence limits."


def method_text(methods: Mapping[str, str], confidence: float, bayes: bool) -> str:
    sentences = [
        f"The limits of {measures_in_words(names)} {method}."
        for method, names in names_by_text(methods).items()
    ]
    return " ".join([kind_of_estimates(confidence, bayes), *sentences])
