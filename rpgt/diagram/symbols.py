"""The symbols that a model sets and uses: values given for them, and names that may be slips."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.grammar import Scope, parse
from rpgt.algebra.syntax.names import as_product, canonical, misspelled
from rpgt.algebra.syntax.terms import Quantity, parameters_in
from rpgt.diagram.model import Model
from rpgt.diagram.rewards import rewards
from rpgt.errors import Problems, RpgtError, did_you_mean, listing, shorten, suggest

_MOST_SPELLING_CHECKS = 100
"""Each check compares a name with every other, and a generated diagram may have thousands."""


def read_values(given: Mapping[Any, object], model: Model) -> dict[Expr, Expr]:
    """Values that override the parameters of `model`. An unknown name is an error."""
    known = {str(symbol) for symbol in parameter_symbols(model)}
    problems, values = Problems(model.file), {}
    for key, value in given.items():
        with problems.at(f"the value given for {shorten(key)}"):
            expr = parse(value, Scope(parameters=known))
            for name in (canonical(str(key)), *map(str, parameters_in(expr))):
                if name not in known:
                    raise RpgtError(f"the diagram has no parameter '{name}'. {suggest(name, sorted(known))}")
            values[sp.Symbol(canonical(str(key)))] = expr
    problems.raise_any()
    return values


def parameter_symbols(model: Model) -> set[Expr]:
    """Every parameter that the model sets or uses."""
    return {*model.values, *model.definitions, *used_symbols(model)}


def measure_symbols(model: Model) -> dict[Expr, str]:
    """The symbol by which a formula names each measure."""
    return {sp.Symbol(canonical(name)): name for name in ("mtsf", *rewards(model), *model.measures)}


def used_symbols(model: Model) -> set[Expr]:
    used = {
        s for expr in (*model.measures.values(), *model.definitions.values()) for s in parameters_in(expr)
    }
    if model.measures:
        used -= measure_symbols(model).keys()
    return {symbol for symbol in used | model.symbols if not isinstance(symbol, Quantity)}


def refuse_products(spellings: Mapping[str, str], declared: set[str], known: set[str]) -> None:
    """Refuse a name such as λp that could as well be a product of two other names."""
    for spelling, name in spellings.items():
        undecided = name not in declared or (name.count("_") > spelling.count("_") and "{" not in spelling)
        parts = as_product(spelling, known) if undecided and len(spelling) > 1 else None
        if parts:
            raise RpgtError(
                f"'{spelling}' could be one name or a product. Write {'*'.join(parts)} for the product, or "
                f"{parts[0]}_{''.join(parts[1:])} for one name."
            )


def likely_slips(model: Model, declared_clocks: set[str]) -> Iterator[str]:
    """Warnings of what is allowed, but is probably not meant."""
    if not model.failed:
        yield "No state is failed, so MTSF is infinite. Mark the failed states."
    used = used_symbols(model)
    unset = sorted(str(s) for s in used if s not in model.values and s not in model.definitions)
    for symbol in (*model.values, *model.definitions):
        if symbol not in used:
            yield f"The parameter {symbol} is set but never used. {did_you_mean(symbol, unset)}".rstrip()
    known = [str(s) for s in (*model.values, *model.definitions, *measure_symbols(model))] if unset else []
    for name in unset[:_MOST_SPELLING_CHECKS]:
        if twin := misspelled(name, known):
            yield f"{name} is taken as a new parameter, without a value. Did you mean '{twin}'?"
    if unused := sorted(declared_clocks - set(model.laws)):
        yield f"No arrow uses the clock {listing(unused)}. Write {unused[0]}(t) on its arrows."
