"""The states that a program reaches, and the moves between them.

A command without an action moves alone. Those with an action move together, one from each module that has
the action, at the product of their rates.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import sympy as sp

from rpgt.errors import RpgtError, shorten
from rpgt.formats.checkers.language.constants import Constants
from rpgt.formats.checkers.language.expressions import Evaluator, Node, State, evaluator
from rpgt.formats.checkers.language.program import Program

MOST_STATES = 100_000
MOST_STEPS = 20_000_000
"""A step is one test of a guard. This many take some ten seconds."""
_INTEGERS = (-(2**31), 2**31 - 1)
"""The range of a variable that is declared without one."""
_STEPS_FOR_A_MOVE = 20
"""A move is kept, so this bounds the memory too: a million moves."""


class Move(NamedTuple):
    source: int
    target: int
    action: str
    rate: Any


class _Rule(NamedTuple):
    guard: Evaluator
    rate: Evaluator
    assignments: list[tuple[int, Evaluator]]


class Chain:
    """The states are numbered outwards from the initial ones."""

    def __init__(self, program: Program, constants: Constants) -> None:
        self.program = program
        self.constants = constants
        self.positions = {name: position for position, name in enumerate(program.variables)}
        self.names = list(program.variables)
        self.bounds = [
            [self.compiled(bound)(()) for bound in variable.bounds] for variable in program.variables.values()
        ]
        self.states: list[State] = []
        self.numbers: dict[State, int] = {}
        self.moves: list[Move] = []
        self.steps = 0
        self.initial = [self._number(state) for state in self._initial_states()]
        if not self.initial:
            raise RpgtError("no state meets the condition between init and endinit. Correct it.")
        self._explore()

    def compiled(self, node: Node) -> Evaluator:
        return evaluator(node, self.positions, self.constants)

    def where(self, condition: Node) -> list[int]:
        holds = self.compiled(condition)
        self.spend(len(self.states))
        return [number for number, state in enumerate(self.states) if holds(state)]

    def describe(self, state: State) -> str:
        return ", ".join(
            f"{name}={str(value).lower()}" for name, value in zip(self.names, state, strict=True)
        )

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > MOST_STEPS:
            raise RpgtError("it has too many transitions to explore. Make its constants or ranges smaller.")

    def _initial_states(self) -> list[State]:
        variables = self.program.variables.values()
        if self.program.initial is None:
            return [tuple(self.compiled(variable.start)(()) for variable in variables if variable.start)]
        ranges: list[Any] = []
        for name, variable, bounds in zip(self.names, variables, self.bounds, strict=True):
            if not (variable.is_boolean or bounds):
                raise RpgtError(f"{name} has no range, which init ... endinit needs. Give it one.")
            ranges.append(range(int(bounds[0]), int(bounds[1]) + 1) if bounds else (False, True))
        if math.prod(map(len, ranges)) > MOST_STEPS // _STEPS_FOR_A_MOVE:
            raise RpgtError("init ... endinit has too many states to try. Give each variable its own init.")
        return list(filter(self.compiled(self.program.initial), itertools.product(*ranges)))

    def _number(self, state: State) -> int:
        if state not in self.numbers:
            for name, value, bounds in zip(self.names, state, self.bounds, strict=True):
                lowest, highest = bounds or _INTEGERS
                if value != int(value) or not lowest <= value <= highest:
                    raise RpgtError(
                        f"{name} becomes {value}, which is outside its range ({shorten(self.describe(state))}"
                        "). Widen the range, or tighten the guard."
                    )
            if len(self.states) == MOST_STATES:
                raise RpgtError(
                    f"it has more than {MOST_STATES:,} states. Make its constants or ranges smaller."
                )
            self.numbers[state] = len(self.states)
            self.states.append(state)
        return self.numbers[state]

    def _explore(self) -> None:
        actions: dict[str, dict[str, list[_Rule]]] = {}
        for module, action, guard, rate, assignments in self.program.commands:
            changes = [(self.positions[name], self.compiled(value)) for name, value in assignments.items()]
            party = module if action else ""
            rule = _Rule(self.compiled(guard), self.compiled(rate), changes)
            actions.setdefault(action, {}).setdefault(party, []).append(rule)
        for source, state in enumerate(self.states):  # the list grows meanwhile
            self.spend(len(self.program.commands))
            for action, parties in actions.items():
                for target, total in self._joint_moves(state, parties):
                    self.moves.append(Move(source, self._number(target), action, total))

    def _joint_moves(self, state: State, parties: dict[str, list[_Rule]]) -> Iterator[tuple[State, Any]]:
        enabled = []
        for rules in parties.values():
            enabled.append([rule for rule in rules if rule.guard(state)])
            if not enabled[-1]:
                return
        self.spend(_STEPS_FOR_A_MOVE * math.prod(map(len, enabled)))
        for joint in itertools.product(*enabled):
            rates = [rule.rate(state) for rule in joint]
            if any(not isinstance(rate, sp.Expr) and rate < 0 for rate in rates):
                raise RpgtError(f"a rate is negative where {shorten(self.describe(state))}. Correct it.")
            rate = math.prod(rates)
            if rate != 0:
                target = list(state)
                for rule in joint:
                    for position, value in rule.assignments:
                        target[position] = value(state)
                yield tuple(target), rate
