"""What a diagram says in words, for reports: its assumptions, and the meanings of its symbols."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any

from rpgt.algebra.syntax.names import canonical
from rpgt.errors import RpgtError, shorten


def read_assumptions(given: object) -> tuple[str, ...]:
    """A text by itself is one assumption."""
    texts: Sequence[Any] = given if isinstance(given, list | tuple) else [given]
    if not all(isinstance(text, str) for text in texts):
        raise RpgtError('each must be text. Write assumptions = ["The first.", "The second."].')
    return tuple(text.strip() for text in texts if text.strip())


def read_meaning(given: object) -> str:
    if not isinstance(given, str) or not given.strip():
        raise RpgtError(f"'{shorten(given)}' is not a meaning. Say it in words, between quotes.")
    return given.strip()


def term_named(key: str, symbols: Collection[str]) -> str:
    """The canonical name of a parameter or a clock, which may be typed as g(t). Other words stay as typed."""
    with suppress(RpgtError):
        if (name := canonical(key.strip().removesuffix("(t)"))) in symbols:
            return name
    return key.strip()
