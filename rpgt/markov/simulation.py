"""Event simulation of a model. It needs no regeneration point, and shares no mathematics with the solvers."""

from __future__ import annotations

import math
import sys
from bisect import bisect
from collections.abc import Callable, Container, Iterator
from functools import partial
from itertools import accumulate, chain, count

import numpy as np

from rpgt.algebra.numbers.arithmetic import Balls
from rpgt.diagram.model import Model, Move
from rpgt.markov.distributions import Array, Distribution

BATCH = 4096
"""Random numbers drawn at once, which spreads the cost of calling numpy."""
OVERRUN = 1e-12
"""A fixed time that ends exactly with the run still fires, though rounding may put it this much later."""
TIE = 1e-13
"""Fixed times this close differ only by rounding."""


# These are plain tuples, which Python unpacks much faster than named ones.
_Choice = tuple[list[int], list[float], float]
"""Moves by their positions in the model, the running totals of their weights between them, and the total."""
_Race = tuple[float, _Choice, list[tuple[str, _Choice]], bool]
"""In one state: the total rate, the moves of the rates and of each clock, and whether fixed times may tie."""
_Outcome = tuple[int, list[str], list[tuple[str, Callable[[], float]]]]
"""After one move: the state, the clocks that run on, and those that start, each with its source of times."""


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
            return moves, bounds[1:], total

        self.choices = [{clock: choice(moves) for clock, moves in groups.items()} for groups in grouped]
        self._races = [self._race(state) for state in range(len(model.states))]
        self._outcomes = [self._outcome(move) for move in model.moves]
        self.clear()
        self.restart()

    def _race(self, state: int) -> _Race:
        clocks, choices = self.model.clocks_in[state], self.choices[state]
        may_tie = len(self._fixed.intersection(clocks)) > 1
        _, _, rate = choices[None]
        return rate, choices[None], [(clock, choices[clock]) for clock in clocks], may_tie

    def _outcome(self, move: Move) -> _Outcome:
        kept = self.model.running_on(move)
        fresh = [
            (clock, self._draw[clock]) for clock in self.model.clocks_in[move.target] if clock not in kept
        ]
        return move.target, list(kept), fresh

    def moves_into(self, states: Container[int]) -> set[int]:
        return {k for k, move in enumerate(self.model.moves) if move.target in states}

    def clear(self) -> None:
        self.time, self.taken = [0.0] * len(self.model.states), [0] * len(self.model.moves)

    def restart(self) -> None:
        self.state = self.model.initial
        self.left = {clock: self._draw[clock]() for clock in self.model.clocks_in[self.state]}

    def run(
        self, events: int, last_moves: Container[int] = (), duration: float = math.inf
    ) -> tuple[int, float]:
        """Go on until `events` moves are made, one of `last_moves` is made, or `duration` is over.

        `last_moves` are positions in the model. Returns the moves made and the time that passed.
        """
        # Local names are quicker than attributes in the loop. Clocks that stop stay in `left` until its end.
        state, left = self.state, self.left
        time, taken = self.time, self.taken
        races, outcomes = self._races, self._outcomes
        uniform, exponential, never = self._uniform, self._exponential, math.inf
        made, passed = 0, 0.0
        latest = min(duration * (1 + OVERRUN), sys.float_info.max)
        while made < events:
            rate, cause, clocks, may_tie = races[state]
            stay = exponential() / rate if rate else never
            for clock, choice in clocks:
                if left[clock] < stay:
                    stay, cause = left[clock], choice
            if passed + stay > latest:
                left = {clock: remaining - (duration - passed) for clock, remaining in left.items()}
                passed = duration
                break
            if may_tie:
                self.refuse_tie(state, stay, left)
            moves, bounds, total = cause
            move = moves[bisect(bounds, uniform() * total)] if bounds else moves[0]
            time[state] += stay
            taken[move] += 1
            passed += stay
            made += 1
            state, kept, fresh = outcomes[move]
            for clock in kept:
                left[clock] -= stay
            for clock, draw in fresh:
                left[clock] = draw()
            if move in last_moves:
                break
        self.state, self.left = state, {clock: left[clock] for clock in self.model.clocks_in[state]}
        return made, passed

    def refuse_tie(self, state: int, stay: float, left: dict[str, float]) -> None:
        """Raise an error if two fixed times in `state` end this stay together."""
        due = [
            clock
            for clock in self.model.clocks_in[state]
            if clock in self._fixed and math.isclose(left[clock], stay, rel_tol=TIE)
        ]
        if len(due) > 1:
            raise self.model.refusal(
                f"{self.model.place('state', self.model.names[state])}: the fixed times {due[0]} and "
                f"{due[1]} run out at the same moment, so neither is first. Change one of them a little."
            )
