"""Which symbols a diagram's values tie or pin, and the values that set them free again."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import combinations

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.terms import TIME
from rpgt.diagram.apply_values import settle
from rpgt.diagram.model import Model
from rpgt.errors import RpgtError
from rpgt.verification.claims import Values

Overrides = Mapping[Expr, Expr | None]
"""Values in place of the diagram's own. None takes a value away."""
_MOST_SHARES, _MOST_SEARCHED = 4, 12
"""Sums of up to four symbols are looked for, among up to twelve."""


def pins(model: Model, fixed: Values) -> Values:
    """The symbols that a settled model has replaced by numbers, but for those that a claim fixes."""
    return {
        symbol: meaning
        for symbol, meaning in model.definitions.items()
        if symbol in model.values and symbol not in fixed and not meaning.free_symbols
    }


def _branch_totals(model: Model) -> list[Expr]:
    branches = defaultdict(list)
    for move in model.moves:
        if move.clock:
            branches[move.source, move.clock].append(move.weight)
    return list(dict.fromkeys(sp.Add(*weights) for weights in branches.values()))


def _tied_branches(as_typed: Model, values: Overrides, fixed: Values) -> Values:
    """Branch probabilities that are pinned, as p = 1 and q = 0 are, with one defined by the rest."""
    model = settle(as_typed, values)
    pinned = pins(model, fixed)
    defined = {s: e for s, e in {**as_typed.definitions, **values}.items() if e and e.free_symbols}
    ties: Values = {}
    for total in _branch_totals(as_typed):
        excess = sp.expand(total.xreplace(defined).xreplace(ties) - 1)
        for symbol in sorted(excess.free_symbols & pinned.keys(), key=str, reverse=True):
            slope = excess.diff(symbol)
            if not slope.has(symbol) and slope.xreplace(model.values) != 0:
                ties[symbol] = -excess.xreplace({symbol: sp.S.Zero}) / slope
                break
    return ties


def unpinned(as_typed: Model, given: Values, fixed: Values) -> dict[Expr, Expr | None]:
    """The values for a general diagram: a rate of zero in the file is a symbol again, unless `fixed`."""
    values: dict[Expr, Expr | None] = {s: v for s, v in (given | fixed).items() if s != TIME}
    pinned = pins(settle(as_typed, values), fixed)
    if not pinned:
        return values
    with suppress(RpgtError):
        tied = values | _tied_branches(as_typed, values, fixed)
        pinned = pins(settle(as_typed, tied), fixed)
        values = tied
    for symbol in pinned:
        with suppress(RpgtError):
            settle(as_typed, values | {symbol: None})
            values[symbol] = None
    return values


def _cofactors(model: Model) -> dict[tuple[int, Expr], set[Expr]]:
    """For each state and common factor, the symbols that multiply it: p and q in p·λ and q·λ."""
    shares = defaultdict(set)
    for move in model.moves:
        for term in sp.Add.make_args(move.weight):
            for factor in term.args if term.is_Mul and not move.clock else ():
                if factor.is_Symbol:
                    shares[move.source, term / factor].add(factor)
    return shares


def _possible_shares(model: Model, fixed: Values) -> Iterator[frozenset[Expr]]:
    """Symbols that split one rate; or that multiply other symbols, and add up to 1 by their values."""
    cofactors = _cofactors(model)
    for symbols in cofactors.values():
        if len(symbols) > 1 and not symbols <= fixed.keys():
            yield frozenset(symbols)
    factors = {s for (_, rest), symbols in cofactors.items() if rest.free_symbols for s in symbols}
    searched = sorted((factors & model.values.keys()) - fixed.keys(), key=str)[:_MOST_SEARCHED]
    together = [rest.free_symbols | {s} for (_, rest), symbols in cofactors.items() for s in symbols]
    for size in range(2, _MOST_SHARES + 1):
        for group in map(frozenset, combinations(searched, size)):
            if adds_to_one(model, group) and all(len(group & term) < 2 for term in together):
                yield group


def adds_to_one(model: Model, group: frozenset[Expr]) -> bool | None:
    """None if one of the symbols has no value."""
    if not group <= model.values.keys():
        return None
    return bool(sp.Add(*(model.values[symbol] for symbol in group)) == 1)


def unstated_sums(model: Model, fixed: Values) -> Iterator[list[frozenset[Expr]]]:
    """Groups that an author may take to add up to 1, though the diagram does not: each alone, then all."""
    groups = list(dict.fromkeys(_possible_shares(model, fixed)))[:_MOST_SEARCHED]
    apart: list[frozenset[Expr]] = []
    for group in groups:
        yield [group]
        if adds_to_one(model, group) is not False and not any(group & other for other in apart):
            apart.append(group)
    if len(apart) > 1:
        yield apart


def summing_to_one(groups: Iterable[frozenset[Expr]], fixed: Values) -> Values:
    """The last symbol of each group, defined by the others."""
    ties = {}
    for group in groups:
        last = max(group - fixed.keys(), key=str)
        ties[last] = 1 - sp.Add(*(group - {last}))
    return ties
