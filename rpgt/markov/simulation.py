"""Event simulation of a model. It needs no regeneration point, and shares no mathematics with the solvers."""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Callable, Container, Iterator
from functools import partial
from itertools import accumulate, chain, count
from typing import NamedTuple

import numpy as np

from rpgt.algebra.numbers.arithmetic import Balls
from rpgt.diagram.model import Model
from rpgt.markov.distributions import Array, Distribution

BATCH = 4096
"""Random numbers drawn at once, which spreads the cost of calling numpy."""
OVERRUN = 1e-12
"""A fixed time that ends exactly with the run still fires, though rounding may put it this much later."""
TIE = 1e-13
"""Fixed times this close differ only by rounding."""


class _Choice(NamedTuple):
    """Moves, by their positions in the model, with running totals of their weights."""

    moves: list[int]
    bounds: list[float]
    total: float


def _stream(draw: Callable[[int], Array]) -> Callable[[], float]:
    batches: Iterator[list[float]] = (draw(BATCH).tolist() for _ in count())
    return chain.from_iterable(batches).__next__


class Simulator:
    """One system at a time: `restart`, then `run`.

    `time` and `taken` add up what has happened since `clear`.
    """

    def __init__(self, model: Model, generator: np.random.Generator) -> None:
        self.model, arithmetic = model, Balls(model.values)
        self._uniform, self._exponential = _stream(generator.random), _stream(generator.standard_exponential)
        laws = {clock: Distribution(model, clock) for clock in model.laws_in_use}
        self.laws, self.generator = laws, generator
        self._fixed = {clock for clock, law in laws.items() if law.fixed is not None}
        self._draw = {clock: _stream(partial(law.draw, generator)) for clock, law in laws.items()}
        grouped: list[dict[str | None, list[int]]] = [{None: []} for _ in model.states]
        for position, move in enumerate(model.moves):
            grouped[move.source].setdefault(move.clock, []).append(position)

        def choice(moves: list[int]) -> _Choice:
            *bounds, total = accumulate(
                (float(arithmetic(model.moves[m].weight)) for m in moves), initial=0.0
            )
            return _Choice(moves, bounds[1:], total)

        self.choices = [{clock: choice(moves) for clock, moves in groups.items()} for groups in grouped]
        self._targets = [move.target for move in model.moves]
        self._kept = [model.running_on(move) for move in model.moves]
        self.clear()
        self.restart()

    def clear(self) -> None:
        self.time, self.taken = [0.0] * len(self.model.states), [0] * len(self.model.moves)

    def restart(self) -> None:
        self.state = self.model.initial
        self.left = {clock: self._draw[clock]() for clock in self.model.clocks_in[self.state]}

    def run(
        self,
        events: int,
        stops: Container[int] = (),
        duration: float = math.inf,
        last_moves: Container[int] = (),
    ) -> tuple[int, float]:
        """Go on until `events` moves are made, a state in `stops` is entered, or `duration` is over.

        It also ends after any of `last_moves`, which are positions in the model.
        Returns the moves made and the time that passed.
        """
        # Local names are quicker than attributes in the loop.
        state, left = self.state, self.left
        time, taken = self.time, self.taken
        choices, targets, kept = self.choices, self._targets, self._kept
        draw, uniform, exponential = self._draw, self._uniform, self._exponential
        clocks_in = self.model.clocks_in
        made, passed = 0, 0.0
        latest = duration * (1 + OVERRUN)
        while made < events and state not in stops:
            moves, bounds, total = choices[state][None]
            stay = exponential() / total if total else math.inf
            winner = None
            for clock, remaining in left.items():
                if remaining < stay:
                    stay, winner = remaining, clock
            if stay == math.inf or passed + stay > latest:
                left = {clock: remaining - (duration - passed) for clock, remaining in left.items()}
                passed = duration
                break
            if winner:
                moves, bounds, total = choices[state][winner]
                if len(left) > 1 and winner in self._fixed:
                    self.refuse_tie(state, winner, left)
            move = moves[bisect(bounds, uniform() * total)] if bounds else moves[0]
            time[state] += stay
            taken[move] += 1
            state = targets[move]
            passed += stay
            made += 1
            if left or clocks_in[state]:
                left = {c: left[c] - stay if c in kept[move] else draw[c]() for c in clocks_in[state]}
            if move in last_moves:
                break
        self.state, self.left = state, left
        return made, passed

    def refuse_tie(self, state: int, winner: str, left: dict[str, float]) -> None:
        for clock, remaining in left.items():
            if (
                clock != winner
                and clock in self._fixed
                and math.isclose(remaining, left[winner], rel_tol=TIE)
            ):
                raise self.model.refusal(
                    f"{self.model.place('state', self.model.names[state])}: the fixed times {winner} and "
                    f"{clock} run out at the same moment, so neither is first. Change one of them a little."
                )
