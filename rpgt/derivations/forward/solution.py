"""The state probabilities, found one by one as papers find them.

There is one unknown u for each state that can be entered with every clock fresh: P̄(s) if it has no
clock, and P̄(0,s) if it has. With the solutions in x put in, the transformed equations become

    d(j)·u(j) = [j is the initial state] + Σ w(i,j)·u(i)

where d is s plus the total rate, or 1 under a clock. The states farthest from the start are eliminated
first, so that each unknown is left in terms of earlier ones. Long sums get names, so nothing is expanded.
With s = 0 the same steps give the long-run probabilities, up to the factor that makes them add to 1.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from rpgt.derivations.forward.ages import Ages, NoSolution
from rpgt.derivations.forward.equations import exit_rate, real_moves
from rpgt.derivations.forward.symbols import Relation, Symbols
from rpgt.diagram.model import Model, Move
from rpgt.diagram.reachability import reach
from rpgt.regenerative.graph import RegenerativeGraph

_SHORT = 9
"""A formula of more symbols than this gets a name before it is used again."""
_WORTH_FACTORING = 30
"""Factoring a formula of more symbols is slow, and seldom makes it shorter."""
_FEW_STATES = 8
"""With more, the long-run probabilities of a chain are seldom short in the rates themselves."""
_MOST_NAMES = 150
"""Past this many named sums the solution is a program, not a derivation."""

Combination = dict[int, Expr]
"""The coefficient of each unknown."""


def size(expr: Expr) -> int:
    """How many symbols a reader meets. A function, such as g*(s + λ), counts as one."""
    if expr.is_Add or expr.is_Mul or expr.is_Pow:
        return sum(size(arg) for arg in expr.args if expr.is_Add or not arg.is_Integer)
    return 1


def tidy(expr: Expr) -> Expr:
    """`expr` factored, if that is no longer."""
    if size(expr) > _WORTH_FACTORING:
        return expr
    masks = {function: sp.Dummy() for function in sorted(expr.atoms(sp.Function), key=str)}
    factored = sp.factor(expr.xreplace(masks)).xreplace({mask: f for f, mask in masks.items()})
    return min(_without_leading_minus(factored), expr, key=size)


def _without_leading_minus(product: Expr) -> Expr:
    """With sums such as (1 - p) in place of (p - 1), so far as that leaves no minus sign in front."""
    factors = []
    for factor in sp.Mul.make_args(product):
        base, power = factor.as_base_exp()
        if base.is_Add and power.is_Integer and base.as_coeff_Add()[0] < 0:
            factors += [sp.S.NegativeOne**power, (-base) ** power]
        else:
            factors.append(factor)
    product = sp.Mul(*factors)
    sums = [factor for factor in sp.Mul.make_args(product) if factor.is_Add]
    if product.is_Mul and sums and product.could_extract_minus_sign():
        return sp.Mul(-1, *(-factor if factor == sums[-1] else factor for factor in product.args))
    return product


class _Elimination:
    """The unknowns that can be reached from `root`, each in terms of earlier ones. `s` may be 0."""

    def __init__(self, model: Model, symbols: Symbols, root: int, s: Expr, stops: frozenset[int]) -> None:
        self.model, self.symbols, self.s, self._stops = model, symbols, s, stops
        self.ages: dict[int, Ages] = {}
        self.shares: dict[int, Combination] = {}
        """For each unknown, what one unit of it adds to the probability of each state."""
        self._weights: dict[int, Combination] = {}
        reach([root], self._explore)
        self.order = self._nearest_first(root)
        self.steps: dict[int, Combination] = {}
        for state in reversed(self.order[1:]):
            self._eliminate(state)

    def _nearest_first(self, root: int) -> list[int]:
        order = [root]
        for state in order:
            order += [target for target in sorted(self._weights[state]) if target not in order]
        return order

    def _explore(self, start: int) -> list[int]:
        model = self.model
        self.shares[start] = {start: sp.S.One}
        if model.clocks_in[start]:
            ages = self.ages[start] = Ages(model, self.symbols, start)
            self.shares[start] = {state: ages.integral(state, self.s) for state in ages.states}
        row = self._weights[start] = {}
        for state, share in self.shares[start].items():
            for move in real_moves(model, state):
                if not model.running_on(move) and move.target not in self._stops:
                    made = self.ages[start].integral(state, self.s, move.clock) if move.clock else share
                    row[move.target] = row.get(move.target, 0) + move.weight * made
        return list(row)

    def short(self, expr: Expr, longest: int = _SHORT) -> Expr:
        """`expr`, or a name for it."""
        if self.s == 0:
            expr = tidy(expr)
        if size(expr) <= longest and not _has_fraction_in_sum(expr):
            return expr
        if len(self.symbols.definitions) > _MOST_NAMES:
            raise NoSolution(f"it would take more than {_MOST_NAMES} named sums")
        return self.symbols.named_sum(expr, of_s=self.s != 0)

    def pivot(self, state: int) -> Expr:
        """d(j) less the weight of the ways back to j through the states already eliminated."""
        total = sp.S.One if self.model.clocks_in[state] else self.s + exit_rate(self.model, state)
        row = self._weights[state]
        if state not in row:
            return total
        if self.s != 0:
            return self.short(total - row[state], longest=3)
        leaving = sp.Add(*(weight for target, weight in row.items() if target != state))
        return self.short(min(tidy(leaving), tidy(total - row[state]), key=size))

    def _eliminate(self, state: int) -> None:
        pivot = self.pivot(state)
        onward = {j: self.short(w) for j, w in self._weights.pop(state).items() if j != state}
        self.steps[state] = {}
        for source, row in self._weights.items():
            if state in row:
                step = self.steps[state][source] = self.short(row.pop(state)) / pivot
                for target, weight in onward.items():
                    row[target] = row.get(target, 0) + step * weight


class Transforms:
    """The transform of each state probability, short of the states in `stops`. Raises NoSolution.

    Attributes
    ----------
    in_age : list of Relation
        P̄(x,s) of each state with a clock, in terms of the values at x = 0.
    solved : list of Relation
        Each P̄(s), and such P̄(0,s) as are needed, in terms of those before it.
    states : list of int
        The states that can be reached.
    """

    def __init__(
        self, model: Model, symbols: Symbols, letter: str = "P", stops: frozenset[int] = frozenset()
    ) -> None:
        self._model, self._symbols, self._letter = model, symbols, letter
        self._system = _Elimination(model, symbols, model.initial, symbols.s, stops)
        self.states = sorted({state for shares in self._system.shares.values() for state in shares})
        self.solved = self._solve()

    def _unknown(self, state: int) -> Expr:
        age = sp.S.Zero if self._model.clocks_in[state] else None
        return self._symbols.transform(state, self._letter, age)

    @cached_property
    def in_age(self) -> list[Relation]:
        found = []
        for state in self.states:
            periods = [ages for ages in self._system.ages.values() if state in ages.states]
            if periods:
                right = sp.Add(*(ages.profile(state) * self._unknown(ages.start) for ages in periods))
                found.append(Relation(self._symbols.transform(state, self._letter, self._symbols.x), right))
        return found

    def _solve(self) -> list[Relation]:
        system, solved = self._system, []
        known: Combination = {}
        waiting = [state for state in self.states if self._model.clocks_in[state]]
        for state in system.order:
            if state in system.steps:
                value = sp.Add(*(step * known[i] for i, step in system.steps[state].items()))
            else:
                value = 1 / system.pivot(state)
            # A lone repair is written at once, as λ·D(s)·P̄0(s), with no line for its P̄(0,s).
            is_lone = state in system.ages and state in system.steps and len(system.shares[state]) == 1
            if is_lone and _is_one_short_term(value):
                known[state] = value
            else:
                known[state] = self._unknown(state)
                solved.append(Relation(known[state], value))
            for ready in [k for k in waiting if all(i in known for i in self._starts(k))]:
                waiting.remove(ready)
                terms = [system.short(system.shares[i][ready]) * known[i] for i in self._starts(ready)]
                solved.append(Relation(self._symbols.transform(ready, self._letter), sp.Add(*terms)))
        return solved

    def _starts(self, state: int) -> list[int]:
        return [start for start, shares in self._system.shares.items() if state in shares]


def _has_fraction_in_sum(expr: Expr) -> bool:
    return any(sp.denom(term) != 1 for total in expr.atoms(sp.Add) for term in total.args)


def _is_one_short_term(expr: Expr) -> bool:
    return not expr.is_Add and size(expr) <= _SHORT


class LongRun(NamedTuple):
    """The long-run probability of each state is its weight over the total. Transient states have none."""

    weights: dict[int, Expr]
    total: Expr
    firings: dict[Move, Expr]
    """Over the total, how often each move of a clock is made."""


def _without_fractions(weights: Combination, symbols: Symbols) -> Combination | None:
    """The weights in the rates themselves, times their common denominator, where that is short."""
    if len(weights) > _FEW_STATES:
        return None
    spelled = dict(weights)
    for name, meaning in reversed(symbols.definitions_behind(weights.values())):
        spelled = {state: weight.xreplace({name: meaning}) for state, weight in spelled.items()}
    if any(size(weight) > 2 * _WORTH_FACTORING or weight.has(sp.Function) for weight in spelled.values()):
        return None
    spelled = {state: sp.factor(weight) for state, weight in spelled.items()}
    powers: dict[Expr, Expr] = {}
    for weight in spelled.values():
        for base, power in sp.denom(weight).as_powers_dict().items():
            powers[base] = sp.Max(power, powers.get(base, 0))
    common = sp.Mul(*(base**power for base, power in powers.items()))
    cleared = {state: _without_leading_minus(weight * common) for state, weight in spelled.items()}
    return cleared if all(size(weight) <= 2 * _SHORT for weight in cleared.values()) else None


def long_run(model: Model, symbols: Symbols) -> LongRun:
    """Raises NoSolution."""
    older = set(symbols.definitions)
    weights, total, firings = _weights(model, symbols)
    renamed = symbols.close_gaps([*weights.values(), total, *firings.values()], older)
    return LongRun(
        {state: weight.xreplace(renamed) for state, weight in weights.items()},
        total.xreplace(renamed),
        {move: firing.xreplace(renamed) for move, firing in firings.items()},
    )


def _weights(model: Model, symbols: Symbols) -> LongRun:
    classes = RegenerativeGraph(model).closed_classes
    if len(classes) > 1:
        raise NoSolution("the system may end up in any of several closed sets of states")
    root = model.initial if model.initial in classes[0] else classes[0][0]
    system = _Elimination(model, symbols, root, sp.S.Zero, frozenset())
    known: Combination = {root: sp.S.One}
    for state in system.order[1:]:
        value = sp.Add(*(step * known[i] for i, step in system.steps[state].items()))
        known[state] = system.short(value, longest=6)
    weights: Combination = {}
    for start, shares in system.shares.items():
        for state, share in shares.items():
            weights[state] = weights.get(state, 0) + known[start] * share
    weights = {state: system.short(weights[state]) for state in sorted(weights)}
    if not system.ages and (cleared := _without_fractions(weights, symbols)):
        return LongRun(cleared, sp.Add(*cleared.values()), {})
    by_period = [known[i] * tidy(sp.Add(*shares.values())) for i, shares in system.shares.items()]
    firings: dict[Move, Expr] = {}
    for start, ages in system.ages.items():
        for move in (move for state in ages.states for move in model.moves_from[state] if move.clock):
            made = known[start] * move.weight * ages.integral(move.source, sp.S.Zero, move.clock)
            firings[move] = firings.get(move, 0) + made
    return LongRun(weights, min(sp.Add(*weights.values()), sp.Add(*by_period), key=size), firings)
