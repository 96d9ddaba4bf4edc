"""An author's wrong formulas so far, as possible causes of the next fault."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial

from flint import arb
from sympy import Expr

from rpgt.verification.claims import FormulaClaim
from rpgt.verification.quantities import Point
from rpgt.verification.slips import Derivation, Slip

_MOST_VERSIONS = 4
"""Of an author's different wrong formulas for one quantity, so many are tried as the cause of a fault."""


class EarlierFaults:
    """Offers a bounded number of causes for a fault, however many claims came before it.

    `wrong` holds the wrong formulas by position, and grows as they are found. `name_of` cites a position.
    """

    def __init__(self, wrong: Mapping[int, FormulaClaim], name_of: Callable[[int], str]) -> None:
        self.wrong = wrong
        self._name_of = name_of

    def versions(self, subject: Expr) -> list[int]:
        """The positions of the different wrong formulas for `subject`: the first, and the latest few."""
        first_with: dict[Expr, int] = {}
        for position, claim in self.wrong.items():
            if claim.subject == subject:
                first_with.setdefault(claim.formula, position)
        positions = list(first_with.values())
        return positions[:1] + positions[1:][1 - _MOST_VERSIONS :]

    def blamed(self, position: int, value: Callable[[Point], arb]) -> Slip:
        name = self._name_of(position)
        return Slip((f"the wrong formula for {self.wrong[position].measure} ({name})",), value, (name,))

    def consequences(self, subject: Expr, derivation: Derivation) -> Iterator[Slip]:
        """What the author's wrong formulas for earlier steps lead to."""
        sources = derivation.sources(subject) - {subject} if self.wrong else set()
        latest = {claim.subject: k for k, claim in self.wrong.items() if claim.subject in sources}

        def led_to(positions: Iterable[int]) -> Callable[[Point], arb]:
            formulas = {self.wrong[k].subject: self.wrong[k].formula for k in positions}
            return partial(derivation.with_wrong, subject, formulas)

        for source in latest:
            for position in self.versions(source):
                yield self.blamed(position, led_to([position]))
        if len(latest) > 1:
            names = tuple(dict.fromkeys(map(self._name_of, latest.values())))
            yield Slip(("the earlier wrong formulas",), led_to(latest.values()), names)
