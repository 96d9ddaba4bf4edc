"""Checks a user's word against a fixed set, so that the code behind can rely on a Literal type."""

from __future__ import annotations

from typing import TypeVar

from rpgt.errors import RpgtError, suggest

Word = TypeVar("Word", bound=str)


def one_of(choices: tuple[Word, ...], word: str, what: str) -> Word:
    """The choice that `word` names. Otherwise the error says that it is not a `what`."""
    for choice in choices:
        if choice == word:
            return choice
    raise RpgtError(f"'{word}' is not a {what}. {suggest(word, choices)}")
