"""Where a diagram came from, so that a message can name the file and the line or cell."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from rpgt.diagram.model import describe_place

if TYPE_CHECKING:
    from rpgt.diagram.graph import Diagram

_SLOT = "_provenance"


@dataclass
class Provenance:
    """What a reader knows of a diagram beside its content. None of it is saved.

    An entry is named by its kind and its names: ("initial",), ("state", "0"), ("arrow", "0", "1").
    """

    file: str = ""
    places: dict[tuple[Hashable, ...], str] = field(default_factory=dict)
    """The line or cell of each entry."""
    notes: list[str] = field(default_factory=list)
    """What the reader had to say. An analysis gives these as warnings."""
    labels: dict[str, list[str]] = field(default_factory=dict)
    """The named sets of states in a PRISM or Storm file."""
    is_saved: bool = False
    """Whether the file has the marks of one that rpgt saved. Every later release must open it."""

    def record(self, *entry: Hashable, place: str) -> None:
        """Remember where an entry is, unless `place` is empty."""
        if place:
            self.places[entry] = place

    def forget(self, *entry: Hashable) -> None:
        """For an entry that no longer comes from the file."""
        self.places.pop(entry, None)

    def describe(self, *entry: Hashable) -> str:
        """Such as "line 12, arrow 0 -> 1"."""
        return describe_place(self.places, *entry)

    def note(self, *notes: str) -> None:
        self.notes.extend(notes)


def provenance_of(diagram: Diagram) -> Provenance:
    """The diagram's own provenance, which starts empty.

    It is kept on the instance, so that it is pickled with it, and out of `diagram.graph`, which users see.
    """
    attributes = diagram.__dict__
    if _SLOT not in attributes:
        attributes[_SLOT] = Provenance()
    return attributes[_SLOT]


def copy_provenance(original: Diagram, duplicate: Diagram) -> None:
    old = provenance_of(original)
    duplicate.__dict__[_SLOT] = replace(
        old, places=dict(old.places), notes=list(old.notes), labels=dict(old.labels)
    )
