"""Applies the parameters' values to a model: checks them, and leaves the graph that can really happen.

Formulas keep every symbol except those that decide the shape of that graph (a rate that is zero,
the number of phases). Those are *pinned*: replaced by their values everywhere.
"""

from __future__ import annotations

import graphlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

import sympy as sp
from flint import arb, ctx, fmpq
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import FIRST_PRECISION, fingerprint, real_value
from rpgt.algebra.syntax.grammar import substitute
from rpgt.algebra.syntax.printing import to_ascii
from rpgt.diagram.laws import MOST_PHASES, FormulaLaw, Law
from rpgt.diagram.laws.recognition import recognised
from rpgt.diagram.model import Model, Move
from rpgt.diagram.reachability import reach
from rpgt.diagram.symbols import measure_symbols
from rpgt.errors import Problems, RpgtError, in_words, listing, shorten, with_noun

KEEP_EXPONENTIAL_CLOCKS_UP_TO = 60
"""Beyond this many states nobody reads the general form, so exponential clocks become plain rates."""
_PLAIN = 10**200
"""A fraction of smaller whole numbers lies well within the limits on values, so it needs no check."""


def settle(model: Model, overrides: Mapping[Expr, Expr | None] | None = None) -> Model:
    """The model at its own values, or at `overrides`; None there takes a value away."""
    model = _defined(model, overrides or {})
    model = model.amended(laws={name: recognised(law, model.values) for name, law in model.laws.items()})
    model = _Checker(model).pinned()
    model = as_rates(model, everywhere=len(model.states) > KEEP_EXPONENTIAL_CLOCKS_UP_TO)
    if any(law.is_bounded for law in model.laws.values()):
        model = _without_losers(_reachable(model))
    return _reachable(model, warn=True)


def resolved(definitions: Mapping[Expr, Expr], kind: str, problems: Problems) -> dict[Expr, Expr]:
    """Definitions with the others put in, so that none refers to another."""
    needs = {symbol: expr.free_symbols & definitions.keys() for symbol, expr in definitions.items()}
    done: dict[Expr, Expr] = {}
    try:
        for symbol in graphlib.TopologicalSorter(needs).static_order():
            with problems.at(f"{kind} {symbol}"):
                done[symbol] = substitute(definitions[symbol], done)
    except graphlib.CycleError as error:
        circle = error.args[1]
        problems.add(
            f"{kind} {circle[0]}", f"it is defined by itself ({listing(circle)}). Give one of these a value."
        )
    problems.raise_any()
    return done


def _mapped(model: Model, change: Callable[[Expr], Expr]) -> Model:
    exprs = {*model.dynamics(), *model.capacities, *model.measures.values()}
    new = {expr: change(expr) for expr in exprs}
    return model.amended(
        states=tuple(state._replace(capacity=new[state.capacity]) for state in model.states),
        moves=tuple(Move(i, j, clock, new[weight]) for i, j, clock, weight in model.moves),
        laws={name: law.with_args(new[arg] for arg in law.args) for name, law in model.laws.items()},
        measures={name: new[expr] for name, expr in model.measures.items()},
    )


def _put_in(model: Model, meanings: dict[Expr, Expr]) -> Model:
    def change(expr: Expr) -> Expr:
        try:
            return substitute(expr, meanings)
        except RpgtError as error:
            raise model.refusal(f"in {shorten(to_ascii(expr))}, {error}") from None

    return _mapped(model, change) if meanings else model


def _defined(model: Model, overrides: Mapping[Expr, Expr | None]) -> Model:
    """Split the parameters into values and definitions, and put the definitions in."""
    given = {s: e for s, e in {**model.values, **model.definitions, **overrides}.items() if e is not None}
    problems = Problems(model.file)
    values = {symbol: expr for symbol, expr in given.items() if not expr.free_symbols}
    definitions = resolved({s: e for s, e in given.items() if s not in values}, "parameter", problems)
    for symbol, expr in values.items():
        with problems.at(model.place("parameter", str(symbol))):
            real_value(expr, {})
    problems.raise_any()
    if model.measures:
        symbols = {name: symbol for symbol, name in measure_symbols(model).items()}
        # Measures stay as typed; this call only refuses one that is defined by itself.
        resolved({symbols[name]: expr for name, expr in model.measures.items()}, "measure", problems)
    return _put_in(model, definitions).amended(values=values, definitions=definitions)


def known_value(model: Model, expr: Expr) -> fmpq | arb | None:
    """The value of `expr`, or None if one of its symbols has none."""
    return real_value(expr, model.values) if expr.free_symbols <= model.values.keys() else None


def _shown(value: fmpq | arb) -> str:
    return f"{float(arb(value)):.12g}"


class _Checker:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.problems = Problems(model.file)
        self.pins: dict[Expr, Expr] = {}
        self.warnings: list[str] = []

    def pinned(self) -> Model:
        model = self.model
        stopped = {name for name, law in model.laws.items() if not self.can_fire(name, law)}
        vanished = self.vanished_weights()
        self.check_capacities()
        self.problems.raise_any()
        removed = (
            [m for m in model.moves if m.weight in vanished or m.clock in stopped]
            if vanished or stopped
            else []
        )
        if removed:
            arrows = in_words(
                dict.fromkeys(f"{model.names[m.source]} -> {model.names[m.target]}" for m in removed)
            )
            cause = in_words(f"{symbol} = {to_ascii(value)}" for symbol, value in self.pins.items())
            self.warnings.append(
                f"{f'With {cause}, a' if cause else 'A'} rate or probability is zero on {arrows}. "
                "The results are for the diagram that is left."
            )
        self.check_branches()
        self.problems.raise_any()
        if removed:
            gone = set(removed)
            model = model.amended(moves=tuple(move for move in model.moves if move not in gone))
        model = model.amended(laws={name: law for name, law in model.laws.items() if name not in stopped})
        pins = resolved(self.pins, "parameter", self.problems)
        definitions = {symbol: substitute(expr, pins) for symbol, expr in model.definitions.items()} | pins
        return _put_in(model, pins).amended(
            definitions=definitions, warnings=(*model.warnings, *self.warnings)
        )

    def pin(self, expr: Expr) -> None:
        self.pins |= {symbol: self.model.values[symbol] for symbol in sorted(expr.free_symbols, key=str)}

    def is_zero(self, expr: Expr, what: str) -> bool:
        """Whether `expr` vanishes, pinning what makes it so. Refuses a negative one."""
        if expr.is_Rational and 0 < expr.p < _PLAIN and expr.q < _PLAIN:
            return False
        value = known_value(self.model, expr)
        if value is None and expr.as_coeff_Mul()[0] < 0 and not expr.has(sp.Add, sp.log):
            raise RpgtError(f"the {what} {shorten(to_ascii(expr))} is negative. Remove the minus sign.")
        if value is not None and value < 0:
            named = f"{shorten(to_ascii(expr))} = " if expr.free_symbols else ""
            raise RpgtError(f"the {what} {named}{_shown(value)} is negative. It must be 0 or more.")
        if value is not None and value != 0:
            return False
        for factor in sp.Mul.make_args(expr):
            if fingerprint(factor) == 0:
                return True
            if known_value(self.model, factor) == 0:
                self.pin(factor)
                return True
        return False

    def can_fire(self, name: str, law: Law) -> bool:
        with self.problems.at(self.model.place("clock", name)):
            for expr, may_be_zero, rule in law.conditions():
                value = known_value(self.model, expr)
                if value is not None and (value < 0 or (value == 0 and not may_be_zero)):
                    raise RpgtError(
                        f"in {law.name}, {rule}. Change {shorten(to_ascii(expr))}, now {_shown(value)}."
                    )
            if isinstance(law, FormulaLaw):
                self.check_formula(law)
            for expr, refusal in law.counts():
                count = known_value(self.model, expr)
                if count is None or not 1 <= count <= MOST_PHASES or not arb(count).is_integer():
                    raise RpgtError(refusal)
                self.pin(expr)
            for expr, what in law.pinned_at_zero():
                self.is_zero(expr, what)
            if law.stopping_rate is not None:
                return not self.is_zero(law.stopping_rate, "rate")
        return True

    def check_formula(self, law: FormulaLaw) -> None:
        values = [known_value(self.model, arg) for arg in law.args]
        if all(value is not None for value in values):
            with ctx.workprec(FIRST_PRECISION):
                law.check([float(arb(value)) for value in values])

    def vanished_weights(self) -> set[Expr]:
        model, vanished = self.model, set()
        for weight, move in model.weights.items():
            try:
                if self.is_zero(weight, "branch probability" if move.clock else "rate"):
                    vanished.add(weight)
            except RpgtError as error:
                self.problems.add(
                    model.place("arrow", model.names[move.source], model.names[move.target]), str(error)
                )
        return vanished

    def check_capacities(self) -> None:
        for capacity, state in self.model.capacities.items():
            with self.problems.at(self.model.place("state", state.name)):
                value = known_value(self.model, capacity)
                if value is not None and not 0 <= value <= 1:
                    raise RpgtError(
                        f"the capacity is {_shown(value)}. Give a share of full output, from 0 to 1."
                    )

    def check_branches(self) -> None:
        branches: dict[tuple[int, str], list[Expr]] = defaultdict(list)
        for move in self.model.moves:
            if move.clock:
                branches[move.source, move.clock].append(move.weight)
        for (state, clock), weights in branches.items():
            with self.problems.at(self.model.place("state", self.model.names[state])):
                total = substitute(sp.Add(*weights), resolved(self.pins, "parameter", Problems()))
                if fingerprint(total - 1) != 0:
                    self.make_one(total, clock)

    def make_one(self, total: Expr, clock: str) -> None:
        """Branch probabilities that add to 1 only by their values, as p + q may: tie a symbol to the rest."""
        value = known_value(self.model, total)
        if value is None or value != 1:
            shown = shorten(to_ascii(total)) + (
                f" = {_shown(value)}" if value is not None and total.free_symbols else ""
            )
            raise RpgtError(
                f"the branch probabilities of {clock}(t) add up to {shown}, not 1. Add the "
                "missing branch, or "
                'define one probability by the others, as in q = "1 - p".'
            )
        symbols = [symbol for symbol in reversed(list(self.model.values)) if total.has(symbol)]
        for symbol in symbols:
            slope = total.diff(symbol)
            if slope.is_Rational and slope != 0:
                self.pins[symbol] = (1 - total.xreplace({symbol: sp.S.Zero})) / slope
                self.warnings.append(
                    f"Formulas take {symbol} as {to_ascii(self.pins[symbol])}, so that the branch "
                    f"probabilities of {clock}(t) add up to 1."
                )
                return
        self.pin(total)


def as_rates(model: Model, everywhere: bool) -> Model:
    """Turn exponential clocks into rates: everywhere, or where they share a state with another clock."""
    rates = {name: law.constant_rate for name, law in model.laws.items() if law.constant_rate is not None}
    if not rates:
        return model
    moves = tuple(
        Move(m.source, m.target, None, m.weight * rates[m.clock])
        if m.clock in rates and (everywhere or len(model.clocks_in[m.source]) > 1)
        else m
        for m in model.moves
    )
    return model.amended(moves=moves)


def _without_losers(model: Model) -> Model:
    """Drop the moves that can never win their race: against an instant, or a fresh, earlier fixed time."""
    carrying = [move for move in model.moves if model.running_on(move)]
    entered_aged = {move.target for move in carrying if move.clock or move.source != move.target}
    left_aged = {move.source for move in carrying if move.clock or move.source != move.target}
    losers: set[tuple[int, str | None]] = set()
    for state, clocks in enumerate(model.clocks_in):
        instant = any(model.laws[clock].is_instant for clock in clocks)
        if instant:
            losers.add((state, None))
        if len(clocks) > 1 and state not in entered_aged and (instant or state not in left_aged):
            losers |= {(state, clock) for clock in _late_clocks(model, state, clocks)}
    return model.amended(moves=tuple(m for m in model.moves if (m.source, m.clock) not in losers))


def _late_clocks(model: Model, state: int, clocks: Iterable[str]) -> list[str]:
    bounded = {c: model.laws[c].support() for c in clocks if model.laws[c].is_bounded}
    instants = [c for c in bounded if model.laws[c].is_instant]
    if len(instants) == 1:
        return [c for c in clocks if c != instants[0]]
    if len(bounded) < 2:
        return []
    place = model.place("state", model.names[state])
    times: dict[str, list[fmpq | arb]] = {
        c: [known_value(model, end) for end in bounded[c]] for c in instants or bounded
    }
    if any(end is None for ends in times.values() for end in ends):
        raise model.refusal(
            f"{place}: which of {in_words(bounded)} can fire first depends on their times. Give those values."
        )
    deadline = min(ends[1] for ends in times.values())
    exactly_then = [c for c, ends in times.items() if ends[0] == deadline == ends[1]]
    if len(exactly_then) > 1:
        raise model.refusal(
            f"{place}: the fixed times {in_words(exactly_then)} tie at {_shown(deadline)}, so none is "
            "first. Change one, or use one clock with branch probabilities."
        )
    return [c for c in times if any(times[c][0] >= ends[1] for other, ends in times.items() if other != c)]


def _reachable(model: Model, warn: bool = False) -> Model:
    targets: list[list[int]] = [[] for _ in model.states]
    for source, target, _, _ in model.moves:
        targets[source].append(target)
    successors = targets.__getitem__
    reached = set(reach([model.initial], successors))
    if any(law.is_instant for law in model.laws.values()) and warn:
        instant = {s for s in reached if any(model.laws[c].is_instant for c in model.clocks_in[s])}
        for state in sorted(instant):
            if instant.issuperset(trap := reach([state], successors)):
                raise model.refusal(
                    f"{with_noun('state', (model.names[s] for s in trap))}: the system circles there without "
                    "time passing. Give one of the clocks a time above 0."
                )
    if len(reached) == len(model.states):
        return model
    lost = with_noun("State", (name for index, name in enumerate(model.names) if index not in reached))
    warning = f"{lost} cannot be reached from the initial state {shorten(model.names[model.initial])}."
    moves = tuple(move for move in model.moves if move.source in reached)
    warnings = (*model.warnings, warning) if warn else model.warnings
    return model.amended(moves=moves, warnings=warnings)
