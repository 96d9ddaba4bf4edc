"""What the user's parameters, clocks and label words mean: as the file says, or as the diagram shows."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.terms import TIME, density
from rpgt.diagram.model import Model, Move
from rpgt.diagram.symbols import measure_symbols, parameter_symbols
from rpgt.documents.captions import measure_title
from rpgt.documents.document import Inline, joined
from rpgt.errors import states_named, with_noun

_SUBSCRIPTED = re.compile(r"([A-Za-z]+_\{[A-Za-z0-9]+\}|\b[A-Za-z]_[A-Za-z0-9]+\b)")


def with_subscripts(label: str) -> Inline:
    """A state's label, with F_{r1} or F_r set as the figure sets it. Other text, such as pump_a, stays."""
    parts = _SUBSCRIPTED.split(label)
    if len(parts) == 1:
        return label
    return tuple(
        sp.Symbol(re.sub("[{}]", "", part)) if k % 2 else part for k, part in enumerate(parts) if part
    )


def _transitions(model: Model, moves: Iterable[Move]) -> str:
    arrows = (f"{model.names[move.source]} → {model.names[move.target]}" for move in moves)
    return f"the {with_noun('transition', dict.fromkeys(arrows))}"


def _role_on_arrow(symbol: Expr, move: Move, probabilities: frozenset[Expr]) -> str:
    if move.clock:
        return "probability of" if move.weight == symbol else "enters the probability of"
    if move.weight == symbol:
        return "rate of"
    return "probability in the rate of" if symbol in probabilities else "enters the rate of"


def _roles_on_arrows(symbol: Expr, model: Model) -> Iterator[str]:
    probabilities = model.probability_symbols.union(
        *({name, *total.free_symbols} for name, total in model.definitions.items() if (1 - total).is_Symbol)
    )
    moves: dict[str, list[Move]] = {}
    for move in model.moves:
        if move.weight.has(symbol):
            moves.setdefault(_role_on_arrow(symbol, move, probabilities), []).append(move)
    for role in sorted(moves, key=lambda role: role.startswith("enters")):
        yield f"{role} {_transitions(model, moves[role])}"


def _roles_in_measures(symbol: Expr, model: Model, measures: Mapping[str, Expr]) -> Iterator[Inline]:
    names = measure_symbols(model)
    for name, formula in model.measures.items():
        if formula.has(symbol):
            multiplied = formula.diff(symbol).as_coeff_Mul()[1]
            if names.get(multiplied) in measures:
                yield "coefficient of ", measures[names[multiplied]], f" in {measure_title(name)}"
            else:
                yield f"constant in {measure_title(name)}"


def _roles(symbol: Expr, model: Model, measures: Mapping[str, Expr]) -> Iterator[Inline]:
    yield from _roles_on_arrows(symbol, model)
    if clocks := [name for name, law in model.laws.items() if any(arg.has(symbol) for arg in law.args)]:
        yield "parameter of ", joined(density(sp.Symbol(clock), TIME) for clock in clocks)
    if states := [state.name for state in model.states if state.capacity.has(symbol)]:
        yield f"sets the capacity in {states_named(states)}"
    yield from _roles_in_measures(symbol, model, measures)
    defined = [name for name, formula in model.definitions.items() if formula.has(symbol)]
    if defined and not any(move.weight.has(symbol) for move in model.moves):
        yield "enters ", joined(defined)


def _clock(name: str, model: Model) -> Inline:
    if name in model.meanings:
        return model.meanings[name]
    moves = [move for move in model.moves if move.clock == name]
    return f"density of the time to {_transitions(model, moves)}" if moves else "density of a time"


def their_symbols(as_typed: Model, measures: Mapping[str, Expr]) -> Iterator[tuple[Inline, Inline]]:
    """A row for each parameter, clock and explained word. `measures` has the symbols A0 and so on."""
    parameters = sorted(parameter_symbols(as_typed), key=str)
    in_file_order = dict.fromkeys([*as_typed.values, *as_typed.definitions, *parameters])
    for symbol in in_file_order:
        meaning = as_typed.meanings.get(str(symbol)) or joined(_roles(symbol, as_typed, measures), "; ")
        if symbol in as_typed.definitions:
            meaning = joined(filter(None, [meaning, (symbol, " = ", as_typed.definitions[symbol])]), "; ")
        if meaning:
            yield symbol, meaning
    for name in as_typed.laws:
        yield density(sp.Symbol(name), TIME), _clock(name, as_typed)
    named = {*map(str, in_file_order), *as_typed.laws, *measures}
    yield from (
        (with_subscripts(word), meaning) for word, meaning in as_typed.meanings.items() if word not in named
    )
