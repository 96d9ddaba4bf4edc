"""Puts two diagrams into common terms, so that what behaves alike is written alike.

Definitions are put in, an exponential clock becomes its rate, and any other clock is known by its law.
Formulas are compared by their residues at one pseudo-random point, as `fingerprint` does.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import fingerprint
from rpgt.algebra.syntax.grammar import substitute
from rpgt.algebra.syntax.terms import TIME, density
from rpgt.diagram.apply_values import resolved, settle
from rpgt.diagram.laws import Law
from rpgt.diagram.laws.recognition import recognised
from rpgt.diagram.model import Model, Move
from rpgt.errors import Problems, RpgtError

RATE = ""
"""In place of a law, for a move at a constant rate."""
_COPY = re.compile(r"another time with the law of (\S+)")


class Term(NamedTuple):
    """One term of an arrow's label."""

    target: int
    law: str
    weight: Expr
    residue: int
    move: Move
    """As the diagram has it."""


class Look(NamedTuple):
    """What can be seen of a state without leaving it."""

    status: str
    capacity: int
    busy: bool


@dataclass(frozen=True)
class Side:
    """One of the two diagrams."""

    model: Model
    looks: list[Look]
    terms: list[list[Term]]
    """Those that leave each state."""
    laws: Mapping[str, str]
    """For each clock that is not exponential, a key that it shares with every clock of the same law."""
    rates: Mapping[str, Expr]
    """The rate of each exponential clock."""
    symbols: frozenset[str]
    """The parameters, and the clocks that are known only by their names."""


class Pair(NamedTuple):
    drawn: Side
    other: Side
    wrong_laws: dict[str, tuple[Law, Law]]
    """The clocks that the two declare differently. Both sides take the other's law."""
    remarks: list[str]


def label_of(clock: str | None, weight: Expr) -> Expr:
    return weight * density(sp.Symbol(clock), TIME) if clock else weight


def has_busy_marks(model: Model) -> bool:
    return any(state.busy for state in model.states)


def _ties(model: Model) -> dict[Expr, Expr]:
    """Such as q = 1 - p, where branch probabilities add up to 1 only by their values."""
    branches = defaultdict(list)
    for move in model.moves:
        if move.clock:
            branches[move.source, move.clock].append(move.weight)
    if any(sp.Add(*weights) != 1 for weights in set(map(tuple, branches.values()))):
        with suppress(RpgtError):  # a branch is missing or wrong, and the comparison will name it
            return {s: e for s, e in settle(model).definitions.items() if e.free_symbols}
    return {}


def _defined(model: Model, given: Mapping[Expr, Expr]) -> Model:
    meanings = resolved({**_ties(model), **model.definitions, **given}, "parameter", Problems(model.file))

    @cache
    def put_in(expr: Expr) -> Expr:
        return substitute(expr, meanings)

    if meanings:
        model = replace(
            model,
            states=tuple(state._replace(capacity=put_in(state.capacity)) for state in model.states),
            moves=tuple(move._replace(weight=put_in(move.weight)) for move in model.moves),
            laws={name: law.with_args(map(put_in, law.args)) for name, law in model.laws.items()},
        )
    return replace(model, laws={name: recognised(law, model.values) for name, law in model.laws.items()})


def _key(law: Law) -> str:
    if law.constant_rate is not None:
        return f"rate {fingerprint(law.constant_rate)}"
    return f"{law.name} {[(name, fingerprint(arg)) for name, arg in law.shown_arguments()]}"


def _declared_copies(model: Model) -> dict[str, str]:
    """A system of units says in its meanings which clocks are copies, and those outlast saving."""
    found = {clock: _COPY.fullmatch(model.meanings.get(clock, "")) for clock in model.laws}
    return {clock: meaning[1] for clock, meaning in found.items() if meaning}


def _assumed_copies(model: Model, beside: Model) -> dict[str, str]:
    """Numbered clocks without a law, such as g1 and g2, where the diagram beside has copies of g."""
    own, copies = _declared_copies(model), _declared_copies(beside)
    originals = beside.laws.keys() - copies.keys()
    found = {}
    for clock, law in model.laws.items():
        if law.is_general and clock not in originals and clock not in own:
            for stem in sorted(set(copies.values())):
                if clock in copies and copies[clock] != stem:
                    continue
                if clock in copies or re.fullmatch(re.escape(stem) + r"_?\d+", clock):
                    found[clock] = stem
    return found


def _side(model: Model, originals: Mapping[str, str], declared: Mapping[str, Law], with_busy: bool) -> Side:
    residue = cache(fingerprint)
    laws, rates, symbols = {}, {}, set()
    for name, original in originals.items():
        law = declared.get(original, Law())
        symbols |= {str(symbol) for arg in law.args for symbol in arg.free_symbols}
        if law.constant_rate is not None:
            rates[name] = law.constant_rate
        elif law.is_general:
            laws[name] = f"{original}(t)"
            symbols.add(laws[name])
        else:
            laws[name] = _key(law)
    terms: list[list[Term]] = [[] for _ in model.states]
    for move in model.moves:
        weight = move.weight * rates[move.clock] if move.clock in rates else move.weight
        if residue(weight):
            law_key = laws.get(move.clock or "", RATE)
            terms[move.source].append(Term(move.target, law_key, weight, residue(weight), move))
    formulas = {move.weight for move in model.moves} | {state.capacity for state in model.states}
    symbols |= {str(symbol) for formula in formulas for symbol in formula.free_symbols}
    looks = [Look(state.status, residue(state.capacity), state.busy and with_busy) for state in model.states]
    return Side(model, looks, terms, laws, rates, frozenset(symbols))


def in_common_terms(drawn: Model, other: Model, given: Mapping[Expr, Expr]) -> Pair:
    """A clock whose law only one of the two declares has that law in both."""
    drawn, other = _defined(drawn, given), _defined(other, given)
    mine, theirs = ({c: law for c, law in m.laws.items() if not law.is_general} for m in (drawn, other))
    wrong = {c: (law, theirs[c]) for c, law in mine.items() if c in theirs and _key(law) != _key(theirs[c])}
    remarks = [
        f"Only one of the diagrams gives the law of {clock}(t). It is taken to hold in both."
        for clock in sorted(drawn.laws.keys() & other.laws.keys() & (mine.keys() ^ theirs.keys()))
    ]
    with_busy = has_busy_marks(drawn) and has_busy_marks(other)
    sides = []
    for model, beside in ((drawn, other), (other, drawn)):
        assumed = _assumed_copies(model, beside)
        general = {c: stem for c, stem in _declared_copies(model).items() if model.laws[c].is_general}
        originals = {clock: clock for clock in model.laws} | general | assumed
        remarks += [f"{c}(t) is taken as a copy of {stem}(t)." for c, stem in assumed.items()]
        sides.append(_side(model, originals, mine | theirs, with_busy))
    return Pair(sides[0], sides[1], wrong, remarks)
