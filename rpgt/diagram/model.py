"""`Model`: a parsed, immutable snapshot of a diagram. Solvers see states by index, never by name."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple

import sympy as sp
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import NoValue
from rpgt.algebra.syntax.terms import parameters_in
from rpgt.controls import advice
from rpgt.diagram.laws import Law
from rpgt.diagram.placement import Course
from rpgt.diagram.status import Status
from rpgt.errors import RpgtError, shorten, suggest

Arrow = tuple[int, int]


class State(NamedTuple):
    name: str
    status: Status = "up"
    capacity: Expr = sp.S.One
    """The share of full output: 0 in a stopped or failed state."""
    busy: bool = False
    jobs: tuple[str, ...] = ()
    regenerative: bool = False
    label: str = ""
    at: tuple[float, float] | None = None
    folded: bool = False
    """Marked `regenerative = false`: periods run on through it, even where every clock is fresh."""


class Move(NamedTuple):
    """One term of an arrow's label: a rate (`clock` is None), or a branch probability of a clock."""

    source: int
    target: int
    clock: str | None
    weight: Expr


@dataclass(frozen=True)
class Model:
    states: tuple[State, ...]
    initial: int
    moves: tuple[Move, ...]
    laws: Mapping[str, Law]
    values: Mapping[Expr, Expr] = field(default_factory=dict)
    definitions: Mapping[Expr, Expr] = field(default_factory=dict)
    counts: Mapping[str, frozenset[Arrow]] = field(default_factory=dict)
    measures: Mapping[str, Expr] = field(default_factory=dict)
    title: str = ""
    source: str = ""
    file: str = ""
    places: Mapping[tuple[Hashable, ...], str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    cases: Mapping[str, Mapping[Expr, Expr]] = field(default_factory=dict)
    """The overrides of each particular case, as `settle` takes them."""
    assumptions: tuple[str, ...] = ()
    meanings: Mapping[str, str] = field(default_factory=dict)
    """Parameters and clocks under their canonical names, and other words as typed."""
    courses: Mapping[Arrow, Course] | None = None
    """The bends and label places of a diagram that is drawn in points. None if its positions have no unit."""

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(state.name for state in self.states)

    @cached_property
    def _indices(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.names)}

    def index(self, name: object) -> int:
        if str(name) not in self._indices:
            raise RpgtError(f"'{shorten(name)}' is not a state. {suggest(name, self.names)}")
        return self._indices[str(name)]

    @cached_property
    def moves_from(self) -> list[list[Move]]:
        moves: list[list[Move]] = [[] for _ in self.states]
        for move in self.moves:
            moves[move.source].append(move)
        return moves

    @cached_property
    def clocks_in(self) -> list[tuple[str, ...]]:
        """The clocks that each state uses."""
        if not self.laws:
            return [()] * len(self.states)
        return [tuple(sorted({m.clock for m in moves if m.clock})) for moves in self.moves_from]

    @cached_property
    def laws_in_use(self) -> dict[str, Law]:
        """The law of each clock that some state uses."""
        return {clock: self.laws[clock] for clocks in self.clocks_in for clock in clocks}

    def declared_law(self, clock: str) -> Law:
        """The law of a clock for which numbers are wanted. Raises NoValue if it is general."""
        law = self.laws.get(clock, Law())
        if law.is_general:
            mend = advice("law", f'Declare one under [clocks], as in {clock} = "exponential(2)".')
            raise NoValue(f"the clock {clock} has no law. {mend}")
        return law

    @cached_property
    def is_phase_type(self) -> bool:
        """Whether every clock in use is phase-type, so that the model unfolds into a Markov chain."""
        return all(law.erlangs() for law in self.laws_in_use.values())

    @cached_property
    def failed(self) -> frozenset[int]:
        return frozenset(i for i, state in enumerate(self.states) if state.status == "failed")

    def running_on(self, move: Move) -> tuple[str, ...]:
        """The clocks that keep their age across `move`."""
        if not self.clocks_in[move.source] or self.states[move.target].regenerative:
            return ()
        return tuple(
            c for c in self.clocks_in[move.source] if c != move.clock and c in self.clocks_in[move.target]
        )

    @cached_property
    def weights(self) -> dict[Expr, Move]:
        """Each distinct rate or branch probability, with a move that has it."""
        # Moves with one label share one expression, whose identity is quicker to look up than its hash.
        labels = map(id, map(attrgetter("weight"), self.moves))
        return {move.weight: move for move in dict(zip(labels, self.moves, strict=True)).values()}

    @cached_property
    def capacities(self) -> dict[Expr, State]:
        """Each distinct capacity, with a state that has it."""
        by_identity = {id(state.capacity): state for state in self.states}
        return {state.capacity: state for state in by_identity.values()}

    def dynamics(self) -> Iterator[Expr]:
        """The distinct rates, branch probabilities and arguments of laws."""
        yield from self.weights
        for law in self.laws.values():
            yield from law.args

    @cached_property
    def symbols(self) -> frozenset[Expr]:
        """The parameters that the built-in measures depend on."""
        exprs = (*self.dynamics(), *self.capacities)
        return frozenset(symbol for expr in exprs for symbol in parameters_in(expr))

    @cached_property
    def probability_symbols(self) -> frozenset[Expr]:
        """The symbols that the diagram subtracts from 1."""
        sums = {term for expr in self.dynamics() for term in expr.atoms(sp.Add)}
        found = {x.as_coeff_Mul()[1] for s in sums for x in s.args if x.as_coeff_Mul()[0] < 0}
        found |= {p for law in self.laws.values() for p in law.probabilities}
        return frozenset(x for x in found if x.is_Symbol)

    def amended(self, **changes: Any) -> Model:
        """As `dataclasses.replace`, but without searching the same moves and states again."""
        new = replace(self, **changes)
        for known, source in (("weights", "moves"), ("capacities", "states")):
            if known in vars(self) and source not in changes:
                vars(new)[known] = vars(self)[known]
        return new

    def generalised(self) -> Model:
        """The same model with every clock general, except instants."""
        return replace(self, laws={name: law if law.is_instant else Law() for name, law in self.laws.items()})

    def place(self, *key: Hashable) -> str:
        return describe_place(self.places, *key)

    def refusal(self, message: str) -> RpgtError:
        return RpgtError(f"{self.file}: {message}" if self.file else message)


def describe_place(places: Mapping[tuple[Hashable, ...], str], *key: Hashable) -> str:
    """Such as "line 12, arrow 0 -> 1" for the key ("arrow", "0", "1")."""
    entry = f"{key[0]} {' -> '.join(map(shorten, key[1:]))}".strip()
    return f"{places[key]}, {entry}" if key in places else entry
