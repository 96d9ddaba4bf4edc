"""The parts of a manuscript. A `place` is short, such as "line 12" or "paragraph 7", and names no file."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Mathematics:
    """One logical line of mathematics, with its broken rows joined. It may hold several equations."""

    text: str
    """TeX, Unicode or plain, with no dollar signs. A construct that was not read is `\\unread{its name}`."""
    number: str = ""
    """The author's, without brackets: "12", "3.1a". Lines that share one number each carry it."""
    place: str = ""
    displayed: bool = True
    """False for mathematics within a sentence, which comes just after its `Prose`."""


@dataclass(frozen=True)
class Prose:
    text: str
    """Its mathematics stands between dollar signs."""
    place: str = ""


@dataclass(frozen=True)
class Heading:
    text: str
    place: str = ""


@dataclass(frozen=True)
class Tabular:
    rows: tuple[tuple[str, ...], ...]
    """All of one length, with mathematics between dollar signs. A merged cell fills only its first place."""
    number: str = ""
    """As in "Table 3": "3"."""
    caption: str = ""
    """Without "Table 3"."""
    place: str = ""


@dataclass(frozen=True)
class Opaque:
    """Something that may hold claims and cannot be read."""

    kind: str
    """A phrase such as "an Equation Editor object" or "a picture"."""
    place: str = ""
    number: str = ""
    """The equation number beside it, if any."""


Passage = Mathematics | Prose | Heading | Tabular | Opaque
