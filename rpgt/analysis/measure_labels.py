"""How a measure is written in a command's output: as it is typed, but for the initials MTSF."""

from __future__ import annotations

from collections.abc import Iterable

from rpgt.errors import in_words

_MOST_NAMED = 40


def measure_label(name: str) -> str:
    return "MTSF" if name == "mtsf" else name


def measures_in_words(names: Iterable[str]) -> str:
    """Such as "MTSF, availability and profit"."""
    return in_words(map(measure_label, names), _MOST_NAMED)
