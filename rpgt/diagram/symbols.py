"""The symbols that a model sets and uses: values given for them, and names that may be slips."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.grammar import Scope, parse
from rpgt.algebra.syntax.names import as_product, canonical, misspelled
from rpgt.algebra.syntax.terms import Quantity, parameters_in
from rpgt.diagram.model import Model
from rpgt.diagram.reachability import reach
from rpgt.diagram.rewards import built_in_rewards
from rpgt.diagram.run_together import refuse_swallowed
from rpgt.errors import Problems, RpgtError, did_you_mean, one_or_many, shorten, suggest, with_noun

_MOST_SPELLING_CHECKS = 100
"""Each check compares a name with every other, and a generated diagram may have thousands."""


def read_values(given: Mapping[Any, object], model: Model) -> dict[Expr, Expr]:
    """Values and definitions that override the parameters of `model`.

    A definition may bring new symbols, which other entries may set. Any other unknown name on the left is
    an error. So is a new symbol that looks like a slip, unless it is given a value.
    """
    problems = Problems(model.file)
    values = read_overrides(given, model, problems, "the value given for")
    for name, twin in doubtful_symbols(values, model):
        problems.add(
            "",
            f"the diagram has no parameter '{name}'. Did you mean '{twin}'? If it is new, give it a value.",
        )
    problems.raise_any()
    return values


def read_overrides(
    given: Mapping[Any, object], model: Model, problems: Problems, place: str
) -> dict[Expr, Expr]:
    """The entries of `given`, parsed. A faulty one is added to `problems`, at `place` and its name."""
    if not given:
        return {}
    known = {str(symbol) for symbol in parameter_symbols(model)}
    values: dict[Expr, Expr] = {}
    keys: dict[Expr, object] = {}
    scopes: dict[Expr, Scope] = {}
    faults = len(problems.found)
    for key, value in given.items():
        with problems.at(f"{place} {shorten(key)}"):
            symbol = sp.Symbol(canonical(str(key)))
            if symbol in keys:
                raise RpgtError(f"it is the same name as '{shorten(keys[symbol])}'. Keep one of the two.")
            keys[symbol], scopes[symbol] = key, Scope(parameters=known)
            values[symbol] = parse(value, scopes[symbol])
    if len(problems.found) > faults:  # an entry that cannot be read may be the one that brings a symbol
        return values

    def brought_by(symbol: Expr) -> Iterable[Expr]:
        return parameters_in(values[symbol]) if symbol in values else ()

    in_use = known | set(map(str, reach([s for s in values if str(s) in known], brought_by)))
    declared = known | set(map(str, values))
    for symbol, expr in values.items():
        with problems.at(f"{place} {shorten(keys[symbol])}"):
            if str(symbol) not in in_use:
                raise RpgtError(f"the diagram has no parameter '{symbol}'. {suggest(symbol, sorted(in_use))}")
            if new := sorted({str(s) for s in expr.free_symbols} - known):
                _refuse_taken(new, model)
                refuse_swallowed(scopes[symbol], declared, in_use, timeless=True)
                refuse_products(scopes[symbol].spellings, declared, in_use)
    return values


def _refuse_taken(names: Iterable[str], model: Model) -> None:
    """Refuse new symbols whose names already stand for something else."""
    taken = {str(symbol): "a measure" for symbol in measure_symbols(model)}
    taken |= dict.fromkeys(model.laws, "a clock") | {"t": "time"}
    for name in names:
        if name in taken:
            raise RpgtError(f"{name} is {taken[name]}, not a parameter. Use a number, or another name.")


def doubtful_symbols(overrides: Mapping[Expr, Expr], model: Model) -> Iterator[tuple[str, str]]:
    """Each new symbol without a value that looks like a slip, and the parameter that may be meant."""
    unset = {symbol for expr in overrides.values() for symbol in expr.free_symbols} - overrides.keys()
    if not unset:
        return
    known = sorted(map(str, parameter_symbols(model) | overrides.keys()))
    by_lower_case = {name.lower(): name for name in known}
    for name in sorted(set(map(str, unset)).difference(known))[:_MOST_SPELLING_CHECKS]:
        if twin := by_lower_case.get(name.lower()) or misspelled(name, known):
            yield name, twin


def case_symbols(model: Model) -> set[Expr]:
    """The symbols that the definitions in the particular cases use."""
    return {symbol for case in model.cases.values() for expr in case.values() for symbol in expr.free_symbols}


def parameter_symbols(model: Model) -> set[Expr]:
    """Every parameter that the model sets or uses."""
    return {*model.values, *model.definitions, *used_symbols(model)}


def measure_symbols(model: Model) -> dict[Expr, str]:
    """The symbol by which a formula names each measure."""
    names = ("mtsf", *built_in_rewards(model), *model.counts, *model.measures)
    return {sp.Symbol(canonical(name)): name for name in names}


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
    wanted = used | case_symbols(model)
    for symbol in (*model.values, *model.definitions):
        if symbol not in wanted:
            yield f"The parameter {symbol} is set but never used. {did_you_mean(symbol, unset)}".rstrip()
    known = [str(s) for s in (*model.values, *model.definitions, *measure_symbols(model))] if unset else []
    for name in unset[:_MOST_SPELLING_CHECKS]:
        if twin := misspelled(name, known):
            yield f"{name} is taken as a new parameter, without a value. Did you mean '{twin}'?"
    for case, overrides in model.cases.items():
        for name, twin in doubtful_symbols(overrides, model):
            yield f"In the case '{shorten(case)}', {name} is taken as a new parameter. Did you mean '{twin}'?"
    if unused := sorted(declared_clocks - set(model.laws)):
        mend = one_or_many(unused, "Write {}(t) on its arrows.", "Write each on its arrows, as in {}(t).")
        yield f"No arrow uses the {with_noun('clock', unused)}. {mend.format(unused[0])}"
