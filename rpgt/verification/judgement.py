"""What `verify` says about one claim."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from sympy import Expr

from rpgt.algebra.syntax.printing import to_ascii


class Misfit(NamedTuple):
    """Parameter values at which the claim and the truth differ."""

    at: Mapping[str, float]
    claimed: str
    correct: float
    digits: int | None = None
    """For a printed number, how many of its digits hold."""


def _flat(text: Any) -> list[Any]:
    return [piece for part in text for piece in _flat(part)] if isinstance(text, tuple) else [text]


def _joined(pieces: Sequence[Any], printer: Callable[[Expr], str] = to_ascii) -> str:
    return "".join(piece if isinstance(piece, str) else printer(piece) for piece in pieces)


@dataclass(frozen=True)
class Judgement:
    measure: str
    label: str
    verdict: str
    """agrees, disagrees or undecided."""
    entries: int = 0
    """How many numbers were claimed."""
    misfits: Sequence[Misfit] = ()
    _claimed: Any = None
    _correct: Any = None
    _why: Sequence[Any] = ()
    """Sentences, each of words and formulas."""

    @property
    def correct(self) -> str | None:
        """For a wrong claim: the right formula, number or listing. A table has `misfits` instead."""
        return None if self._correct is None else _joined([self._correct])

    @property
    def diagnosis(self) -> str | None:
        return _joined(self._sentences()) or None

    def _sentences(self) -> tuple[Any, ...]:
        pieces: list[Any] = []
        for first, *rest in map(_flat, self._why):
            is_word = isinstance(first, str) and first.partition(" ")[0] in _OPENINGS
            pieces += [" ", first[0].upper() + first[1:] if is_word else first, *rest]
        return tuple(pieces[1:])


# A sentence may also open with a user's symbol, whose case must stay.
_OPENINGS = {
    "at",
    "but",
    "every",
    "it",
    "its",
    "missing:",
    "no",
    "not",
    "one",
    "only",
    "state",
    "the",
    "there",
    "they",
    "this",
}
