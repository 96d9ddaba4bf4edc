"""The keys of a file's tables: which are known, and where they are."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from rpgt.errors import Problems, shorten, suggest

Locate = Callable[[str, str], str]
"""Given a table and a key in it, says where that is in the file, or returns ""."""


def known_keys(
    table: Mapping[str, Any], known: tuple[str, ...], problems: Problems, place: Callable[[str], str]
) -> dict[str, Any]:
    """`table` with its keys in lower case, each one of `known`."""
    found = {}
    for key, value in table.items():
        word = key.strip().lower()
        if word not in known:
            problems.add(place(key), f"'{shorten(key)}' is not a known key. {suggest(word, known)}")
        elif word in found:
            problems.add(place(key), f"'{shorten(key)}' is given twice. Keep one.")
        else:
            found[word] = value
    return found
