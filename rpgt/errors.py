"""The one error and the one warning that users meet, and helpers for wording them."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager
from typing import NamedTuple

MOST_PROBLEMS = 10
"""About a screenful. Later problems are often consequences of the first."""
_MOST_CHOICES = 14
# The search for a near word costs the product of the two lengths for every candidate.
_LONGEST_COMPARED = 100
_MOST_CANDIDATES = 2000


class Fault(NamedTuple):
    """One problem, with its place apart from its words, so that a page can show it where it is."""

    place: str
    """As it was given to `Problems`; empty if the problem has none."""
    message: str
    """The cause and the mend."""


class RpgtError(ValueError):
    """Bad input or a refusal. Each line of the message names a place, a cause and a mend.

    Parameters
    ----------
    *args : str
        The message.

    Examples
    --------
    >>> import rpgt
    >>> try:
    ...     rpgt.example("cold-standy")
    ... except rpgt.RpgtError as error:
    ...     print(error)
    'cold-standy' is not a bundled diagram. Did you mean 'cold-standby'?
    """

    faults: tuple[Fault, ...] = ()
    """The problems one by one, if they were collected with their places."""


class CrossCheckWarning(UserWarning):
    """The regenerative solution and the Markov solution disagree.

    Parameters
    ----------
    *args : str
        The message.

    Examples
    --------
    To stop a program at any disagreement, make the warning an error:

    >>> import warnings
    >>> import rpgt
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", rpgt.CrossCheckWarning)
    ...     rpgt.analyse(rpgt.example("cold-standby")).cross_check.agrees
    True
    """


def shorten(text: object, width: int = 60) -> str:
    """`text` on one line, cut to `width` characters."""
    line = "".join(c if c.isprintable() else " " for c in str(text)[: width + 1])
    return line if len(line) <= width else line[: width - 3] + "..."


def listing(names: Iterable[object], most: int = 8) -> str:
    """Names to follow a colon or stand in brackets, with a count in place of those past `most`."""
    names = list(names)
    shown = ", ".join(shorten(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"


def in_words(names: Iterable[object], most: int = 8) -> str:
    """Names as part of a sentence: "a", "a and b", "a, b and c", or "a, b and 7 more"."""
    names = list(names)
    if not 1 < len(names) <= most:
        return listing(names, most)
    return f"{listing(names[:-1], most)} and {shorten(names[-1])}"


def alternatives(words: Iterable[str]) -> str:
    """Such as "a, b or c", with none left out or shortened."""
    *others, last = words
    return f"{', '.join(others)} or {last}" if others else last


def one_or_many(items: Sized | float, one: str, many: str) -> str:
    """The wording that goes with a number, or with so many items: "is" or "are"."""
    number = len(items) if isinstance(items, Sized) else items
    return one if number == 1 else many


def counted(number: int, noun: str, plural: str = "") -> str:
    """Such as "1 state" or "1,200 states". Give `plural` if it is not the noun with an s."""
    return f"{number:,} {one_or_many(number, noun, plural or noun + 's')}"


def with_noun(noun: str, names: Iterable[object], most: int = 8) -> str:
    """Such as "clock g" or "clocks f and g"."""
    names = list(names)
    return f"{one_or_many(names, noun, noun + 's')} {in_words(names, most)}"


def states_named(names: Iterable[object], most: int = 8) -> str:
    """Such as "state 2" or "states 2, 3 and 4"."""
    return with_noun("state", names, most)


def did_you_mean(word: object, known: Iterable[str]) -> str:
    """A question that offers the nearest known word; empty if none is near."""
    by_folded = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(
        str(word)[:_LONGEST_COMPARED].casefold(), list(by_folded)[:_MOST_CANDIDATES], n=1
    )
    return f"Did you mean '{by_folded[near[0]]}'?" if near else ""


def suggest(word: object, known: Iterable[str]) -> str:
    """The mend for an unknown word: the nearest known one, or else the choices."""
    choices = {name.casefold(): name for name in known}.values()
    if not choices:
        return "There are none."
    return did_you_mean(word, choices) or f"Choose from: {listing(choices, _MOST_CHOICES)}."


class Problems:
    """Collects errors so that a user sees several at a time."""

    def __init__(self, file: str = "") -> None:
        self.file = file
        self.found: list[str] = []
        self._faults: list[Fault] = []

    def add(self, place: str, message: str) -> None:
        prefix = "".join(f"{part}: " for part in (self.file, place) if part)
        self.found.extend(prefix + line for line in message.splitlines())
        self._faults.append(Fault(place, message))
        if len(self.found) >= MOST_PROBLEMS:
            self.found[MOST_PROBLEMS:] = ["There may be more. Mend these first."]
            self.raise_any()

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """Record an error raised in the block under `place`, and carry on after the block."""
        try:
            yield
        except RpgtError as error:
            self.add(place, str(error))

    def raise_any(self) -> None:
        if self.found:
            error = RpgtError("\n".join(self.found))
            error.faults = tuple(self._faults)
            raise error
