"""Finds the states that a subscript names: 0 and 1 in p01, or 1 and 10 in p110."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice, pairwise

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.written_names import Written
from rpgt.derivations.letters import subscripts_of
from rpgt.diagram.model import Model
from rpgt.errors import RpgtError, shorten

States = tuple[str, ...]
_INDICES = "ijkbo"
"""Letters that stand for any state, as in p(i,j)."""
_LONGEST_RUN = 12
"""Of a subscript without commas that is cut into states. The ways to cut it may double with each digit."""


class Misplaced(RpgtError):
    """A quantity was recognised, but its states were not."""


class Subscripts:
    """The states of one diagram under every spelling: S3 is also 3 and S_3."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._short = subscripts_of(model)
        self._states = {index: index for index in _INDICES}
        for spelling in (lambda name: _squeezed(self._short[name]), _squeezed, lambda name: name):
            self._states |= {spelling(name): name for name in model.names}

    def state(self, text: str) -> str | None:
        return self._states.get(text) or self._states.get(_squeezed(text))

    def is_real(self, text: str) -> bool:
        """Whether it names a state, and is no index."""
        return self.state(text) in self._short

    def path(self, inside: str) -> Expr | None:
        """The symbol under which reports print a path."""
        texts = [text.strip() for text in inside.split(",")]
        if not all(map(self.is_real, texts)):
            return None
        names = (self._short[self.state(text) or text].replace("_", " ") for text in texts)
        return sp.Symbol(f"({','.join(names)})")

    def _cuts(self, text: str) -> Iterator[States]:
        """The ways to read a text as states side by side."""
        if "," in text:
            states = [self.state(part) for part in text.split(",")]
            if all(states):
                yield tuple(filter(None, states))
            return
        if whole := self.state(text):
            yield (whole,)
        if len(text) <= _LONGEST_RUN:
            for cut in range(1, len(text)):
                if first := self.state(text[:cut]):
                    yield from ((first, *rest) for rest in self._cuts(text[cut:]))

    def pairs(self, name: Written) -> list[States]:
        """Every way to read the subscript, up to its dot, as two states."""
        return [states for states in self._cuts(name.below.partition(".")[0]) if len(states) == 2]

    def route(self, name: Written, any_pair: bool = False) -> tuple[States, States]:
        """The two ends, and the states on the way. With `any_pair`, no arrow need join the ends."""
        through = name.below.partition(".")[2] or name.above.strip("()")
        if "." in name.below and name.above:
            raise Misplaced(f"{name} gives the states on its way twice. Give them once.")
        ways = list(islice(self._cuts(through), 2**_LONGEST_RUN)) if through else [()]
        if not ways:
            raise Misplaced(f"in {name}, '{shorten(through)}' is not a list of states of the diagram.")
        readings = [(ends, via) for ends in self.pairs(name) for via in ways]
        if not readings:
            raise Misplaced(f"{name} does not name two states of the diagram. Write it as in p(0,1).")
        fitting = readings
        if len(readings) > 1 and not any_pair:
            fitting = [(ends, via) for ends, via in readings if self._is_walk((ends[0], *via, ends[1]))]
        if len(fitting) != 1:
            options = dict.fromkeys(_spelled(name, *reading) for reading in (fitting or readings)[:3])
            raise Misplaced(f"{name} could be {' or '.join(options)}. Write the one that is meant.")
        return fitting[0]

    def _is_walk(self, states: States) -> bool:
        if not all(state in self._short for state in states):
            return False
        steps = [self._model.index(state) for state in states]
        moves = self._model.moves_from
        return all(any(move.target == j for move in moves[i]) for i, j in pairwise(steps))


def _spelled(name: Written, ends: States, via: States) -> str:
    return f"{name.stem}({','.join(ends)})" + (f"^({','.join(via)})" if via else "")


def _squeezed(name: str) -> str:
    return re.sub(r"[\s_]", "", name)
