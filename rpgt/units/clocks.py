"""Gives each running time a clock's name, so that the diagram's own rule keeps and restarts the right ones.

By that rule a clock runs on wherever two states in a row use its name, unless it fired or the second state
is marked regenerative. So times that run together need a name each, and a fresh time may take the name of
one that was cut short only if the state can restart all its clocks.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from enum import Enum
from itertools import count

from rpgt.algebra.syntax.names import canonical
from rpgt.diagram.graph import Diagram
from rpgt.units.groups import Timer
from rpgt.units.places import Slot

Clock = tuple[str, int]
"""A law, and which of its clocks this is, from 1."""
Naming = tuple[tuple[Timer, Clock], ...]
_COPIES = "_copied_clocks"
_COPY_OF = "another time with the law of "
"""Starts the meaning of a further clock. Saved files hold these words, so they must not change."""


class Entry(Enum):
    """What a move does to the clocks of the state that it enters."""

    FRESH = "all start afresh, by the diagram's own rule"
    CARRIES = "one runs on"
    RESTARTS = "all start afresh, but only if the state is marked"


def named(
    timers: Iterable[Timer], before: Mapping[Timer, Clock], fired: Timer | None, started: Collection[Slot]
) -> tuple[Naming, Entry]:
    """The clock of each of `timers`, after a move from a state whose clocks were `before`."""
    timers = sorted(timers)
    found = {t: before[t] for t in timers if t in before and t != fired and t[0] not in started}
    unfired = {clock for timer, clock in before.items() if timer != fired}
    entry = Entry.CARRIES if found else Entry.FRESH
    taken = set(unfired) if found else set()
    for timer in timers:
        if timer not in found:
            clock = found[timer] = next((timer[1], k) for k in count(1) if (timer[1], k) not in taken)
            taken.add(clock)
            if clock in unfired:
                entry = Entry.RESTARTS
    return tuple((timer, found[timer]) for timer in timers), entry


class ClockNames(dict[Clock, str]):
    """A law's first clock has the law's name, and the second is g2, unless that is in use."""

    def __init__(self, taken: Iterable[str]) -> None:
        self.taken = set(taken)

    def __missing__(self, clock: Clock) -> str:
        name, number = clock
        if number > 1:
            while name in self.taken:
                name = canonical(f"{name}_{number}")
            self.taken.add(name)
        self[clock] = name
        return name

    def copies(self) -> dict[str, str]:
        """The law of each clock but the first ones."""
        return {name: law for (law, number), name in sorted(self.items()) if number > 1}


def copy_meanings(copies: Mapping[str, str]) -> dict[str, str]:
    """The meanings of the further clocks. They are all that says so in a file of states and transitions."""
    return {name: _COPY_OF + law for name, law in copies.items()}


def copies_in(meanings: Mapping[str, object]) -> dict[str, str]:
    """The inverse of `copy_meanings`.

    >>> copies_in({"g": "time of repair"} | copy_meanings({"g2": "g"}))
    {'g2': 'g'}
    """
    texts = {name: str(meaning) for name, meaning in meanings.items()}
    return {name: text.removeprefix(_COPY_OF) for name, text in texts.items() if text.startswith(_COPY_OF)}


def declare_copies(diagram: Diagram, copies: dict[str, str]) -> None:
    setattr(diagram, _COPIES, copies)
    set_laws(diagram, dict(diagram.clocks))


def copied_clocks(diagram: Diagram) -> dict[str, str]:
    """The first clock of each further one, in a diagram that was made from units.

    Once saved as states and transitions, a clock is a copy only while it has the law of the first.
    """
    if hasattr(diagram, _COPIES):
        return getattr(diagram, _COPIES)
    copies = copies_in(diagram.meanings)
    laws = {canonical(str(name)): law for name, law in diagram.clocks.items()} if copies else {}
    return {copy: first for copy, first in copies.items() if laws.get(copy) == laws.get(first)}


def set_laws(diagram: Diagram, laws: Mapping[str, str]) -> None:
    """Declare `laws`, also for the further clocks of each in a diagram that was made from units."""
    if copies := copied_clocks(diagram):
        by_name = {canonical(str(name)): law for name, law in laws.items()}
        diagram.clocks.update({copy: by_name[name] for copy, name in copies.items() if name in by_name})
    diagram.clocks.update(laws)
