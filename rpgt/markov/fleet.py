"""Many independent copies of a simulated system, which make their moves in step, in numpy arrays.

The rules are those of `Simulator`. It finishes the last few copies, for which arrays no longer pay.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Set
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rpgt.markov.distributions import Array, Distribution
from rpgt.markov.simulation import BATCH, OVERRUN, TIE, Simulator

Indices: TypeAlias = NDArray[np.intp]
MOST_COPIES = 25_000
"""A fleet of this size stays in the processor's cache. Longer jobs take several fleets."""
_FEWEST_IN_STEP = 40
"""One step of the arrays costs about as much as this many moves of `Simulator`."""
_KEY_BITS = 62
"""A key of `_MoveTable`, and the end of its last range, fit a signed 64-bit integer."""


class _Draws:
    """Times from one law, drawn in batches since each call of scipy is slow."""

    def __init__(self, law: Distribution, generator: np.random.Generator) -> None:
        self._law, self._generator = law, generator
        self._stock: Array = np.zeros(0)

    def take(self, size: int) -> Array:
        if size > len(self._stock):
            self._stock = np.concatenate([self._stock, self._law.draw(self._generator, max(size, BATCH))])
        taken, self._stock = self._stock[:size], self._stock[size:]
        return taken


class _MoveTable:
    """Picks moves for many copies in one search.

    Each cause in each state owns a range of integer keys, which its moves share in proportion to their
    weights. Cause 0 is the state's rates, and cause c + 1 is clock c.
    """

    def __init__(self, system: Simulator, clocks: list[str]) -> None:
        causes = [None, *clocks]
        ranges = sum(map(len, system.choices))
        self._width = 2 ** (_KEY_BITS - ranges.bit_length())
        self._starts = np.zeros((len(system.choices), len(causes)), dtype=np.int64)
        moves: list[int] = []
        ends: list[int] = []
        start = 0
        for state, choices in enumerate(system.choices):
            for cause, (own, bounds, total) in choices.items():
                if not total:
                    continue
                self._starts[state, causes.index(cause)] = start
                moves += own
                ends += [start + int(bound / total * self._width) for bound in bounds]
                start += self._width
                ends.append(start)
        self._moves, self._ends = np.array(moves, dtype=np.intp), np.array(ends, dtype=np.int64)

    def pick(self, states: Indices, causes: Indices, generator: np.random.Generator) -> Indices:
        keys = self._starts.take(states * self._starts.shape[1] + causes)
        keys += generator.integers(self._width, size=len(keys))
        return self._moves.take(self._ends.searchsorted(keys, side="right"))


@dataclass
class Copies:
    """Systems under way. The last axis of each array runs over the copies."""

    state: Indices
    left: Array
    """A row for each clock: the time until it runs out, or infinity if it is not running."""
    passed: Array
    group: Indices

    def only(self, chosen: Indices) -> Copies:
        return Copies(
            self.state.take(chosen),
            self.left.take(chosen, axis=1),
            self.passed.take(chosen),
            self.group.take(chosen),
        )

    @staticmethod
    def joined(parts: list[Copies]) -> Copies:
        return Copies(
            np.concatenate([part.state for part in parts]),
            np.concatenate([part.left for part in parts], axis=1),
            np.concatenate([part.passed for part in parts]),
            np.concatenate([part.group for part in parts]),
        )


class Fleet:
    """Many systems at a time: `start`, then `run`.

    `time` and `taken` add up what has happened, in a row for each of `groups` groups of copies.
    """

    def __init__(self, system: Simulator, groups: int = 1) -> None:
        model = system.model
        self._system, self._generator = system, system.generator
        self._clocks = sorted(system.laws)
        self._draws = [_Draws(system.laws[clock], system.generator) for clock in self._clocks]
        self._fixed = [c for c, clock in enumerate(self._clocks) if system.laws[clock].fixed is not None]
        self._table = _MoveTable(system, self._clocks)
        self._rates = np.array([total for _, _, total in (choices[None] for choices in system.choices)])
        self._targets = np.array([move.target for move in model.moves], dtype=np.intp)
        kept = [model.running_on(move) for move in model.moves]
        self._kept = [np.array([clock in clocks for clocks in kept], dtype=bool) for clock in self._clocks]
        self._fresh = [
            np.array([clock in clocks for clocks in model.clocks_in])[self._targets] & ~keeps
            for clock, keeps in zip(self._clocks, self._kept, strict=True)
        ]
        self.time = np.zeros((groups, len(model.states)))
        self.taken = np.zeros((groups, len(model.moves)), dtype=np.int64)

    def start(self, state: int, each: int) -> Copies:
        """`each` copies for every group, in `state` with fresh clocks."""
        group = np.repeat(np.arange(len(self.time)), each)
        size = len(group)
        left = np.full((len(self._clocks), size), math.inf)
        for clock in self._system.model.clocks_in[state]:
            c = self._clocks.index(clock)
            left[c] = self._draws[c].take(size)
        return Copies(np.full(size, state, dtype=np.intp), left, np.zeros(size), group)

    def run(
        self,
        copies: Copies,
        events: int,
        last_moves: Set[int] = frozenset(),
        until: float = math.inf,
        all_must_end: bool = False,
    ) -> Copies:
        """Take each copy on until it makes one of `last_moves` or `events` moves, or its time is `until`.

        Returns the copies as they end, in any order. With `all_must_end`, the first copy that is seen to
        miss `last_moves` ends the whole run, and the copies still under way are returned as they stand.
        """
        is_last = np.zeros(len(self._targets), dtype=bool)
        is_last[list(last_moves)] = True
        latest = min(until * (1 + OVERRUN), sys.float_info.max)
        ended = []
        steps = work = 0
        while len(copies.state) >= _FEWEST_IN_STEP and steps < events:
            if all_must_end and work > events:
                break  # an endless copy is found sooner alone than in step with many others
            stay, cause = self._next_events(copies)
            in_time = copies.passed + stay <= latest
            if not in_time.all():
                ended.append(self._waited(copies.only(np.flatnonzero(~in_time)), until))
                going = np.flatnonzero(in_time)
                copies, stay, cause = copies.only(going), stay[going], cause[going]
            last = is_last.take(self._move(copies, stay, cause))
            steps += 1
            work += len(last)
            if last.any():
                ended.append(copies.only(np.flatnonzero(last)))
                copies = copies.only(np.flatnonzero(~last))
        if steps < events:
            self._finish_singly(copies, events - steps, last_moves, until, all_must_end)
        return Copies.joined([*ended, copies])

    @staticmethod
    def _waited(copies: Copies, until: float) -> Copies:
        if until < math.inf:
            copies.left -= until - copies.passed
        copies.passed[:] = until
        return copies

    def _next_events(self, copies: Copies) -> tuple[Array, Indices]:
        """How long each copy stays in its state, and the cause of its leaving."""
        with np.errstate(divide="ignore", over="ignore"):
            stay = self._generator.standard_exponential(len(copies.state)) / self._rates.take(copies.state)
        cause = np.zeros(len(stay), dtype=np.intp)
        for c, left in enumerate(copies.left):
            cause = np.where(left < stay, c + 1, cause)
            stay = np.minimum(left, stay)
        return stay, cause

    def _move(self, copies: Copies, stay: Array, cause: Indices) -> Indices:
        """Make one move in every copy, and return those moves."""
        self._refuse_ties(copies, stay)
        moves = self._table.pick(copies.state, cause, self._generator)
        np.add.at(self.time.reshape(-1), copies.group * self.time.shape[1] + copies.state, stay)
        np.add.at(self.taken.reshape(-1), copies.group * self.taken.shape[1] + moves, 1)
        copies.state = self._targets.take(moves)
        copies.passed += stay
        for c, draws in enumerate(self._draws):
            copies.left[c] = np.where(self._kept[c].take(moves), copies.left[c] - stay, math.inf)
            fresh = np.flatnonzero(self._fresh[c].take(moves))
            copies.left[c][fresh] = draws.take(len(fresh))
        return moves

    def _refuse_ties(self, copies: Copies, stay: Array) -> None:
        if len(self._fixed) < 2:
            return
        due = copies.left[self._fixed] <= stay * (1 + TIE)
        for k in np.flatnonzero(due.sum(axis=0) > 1):
            self._system.refuse_tie(int(copies.state[k]), float(stay[k]), self._running(copies, k))

    def _running(self, copies: Copies, k: int | np.intp) -> dict[str, float]:
        left = dict(zip(self._clocks, copies.left[:, k].tolist(), strict=True))
        return {clock: left[clock] for clock in self._system.model.clocks_in[copies.state[k]]}

    def _finish_singly(
        self, copies: Copies, events: int, last_moves: Set[int], until: float, all_must_end: bool
    ) -> None:
        system = self._system
        for group in np.unique(copies.group):
            system.clear()
            for k in np.flatnonzero(copies.group == group):
                system.state, system.left = int(copies.state[k]), self._running(copies, k)
                duration = max(until - float(copies.passed[k]), 0)
                made, passed = system.run(events, last_moves, duration)
                copies.state[k] = system.state
                copies.left[:, k] = [system.left.get(clock, math.inf) for clock in self._clocks]
                copies.passed[k] += passed
                if all_must_end and made == events:
                    return
            self.time[group] += system.time
            self.taken[group] += np.array(system.taken, dtype=np.int64)
