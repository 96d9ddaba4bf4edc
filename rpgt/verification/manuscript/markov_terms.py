"""The printed terms of the Markov school, put into one form that says which state and system is meant.

Operators are applied, matrices multiplied out, and R(t) and A(t) become sums over states.
"""

from __future__ import annotations

from typing import TypeAlias

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.names import canonical
from rpgt.algebra.syntax.notation_terms import (
    applied,
    derivative,
    double_starred,
    limit,
    matrix,
    product_in_order,
    sum_in_order,
)
from rpgt.algebra.syntax.terms import TIME, Quantity, density, laplace, mean, survival
from rpgt.analysis.curves import CURVES
from rpgt.derivations.forward.symbols import Symbols
from rpgt.derivations.letters import Letters, subscripts_of
from rpgt.diagram.model import Model
from rpgt.diagram.rewards import rewards
from rpgt.diagram.symbols import parameter_symbols
from rpgt.errors import RpgtError
from rpgt.verification.notation.method_names import TIMES_TO_FAILURE

WHOLE, ABSORBING = sp.S.Zero, sp.S.One
"""The system as it is drawn, and the one whose failed states are never left."""
_AGES = ("x", "y", "z")


class OfState(sp.Function):
    """A term whose first arguments are a state's index and WHOLE or ABSORBING."""


class chance(OfState):
    """`chance(i, system, t)` is P(t), and `chance(i, system, x, t)` is P(x,t)."""


class transform(OfState):
    """`transform(i, system, s)` is P̄(s), and `transform(i, system, x, s)` is P̄(x,s)."""


class long_run(OfState):
    """`long_run(i, system)` is P(∞)."""


class time_to_failure(OfState):
    """`time_to_failure(i, ABSORBING)` is the mean time to failure from i."""


class earned(sp.Function):
    """`earned(name)` is the long-run measure of that name."""


class hazard(sp.Function):
    """`hazard(g, x)` is g(x)/Ḡ(x)."""


class impulse(sp.Function):
    """`impulse(t)` is Dirac's δ(t)."""


Plain: TypeAlias = Expr | sp.Matrix


class Vocabulary:
    """What the heads of a manuscript's functions stand for in one diagram."""

    def __init__(self, model: Model, as_typed: Model) -> None:
        self.model = model
        self.parameters = {str(symbol) for symbol in parameter_symbols(as_typed)}
        taken = self.parameters | set(model.laws)
        self.s = sp.Symbol(next((name for name in ("s", "z", "u") if name not in taken), "s_"))
        self.symbols = Symbols(model, as_typed, self.s)
        letters = Letters(as_typed)
        self._systems = {"U": ABSORBING, self.symbols.unfailed: ABSORBING, "P": WHOLE}
        working = {i: sp.S.One for i in range(len(model.states)) if i not in model.failed}
        self.rewards = rewards(model)
        up = dict(self.rewards["availability"].time)
        down = {i: 1 - up.get(i, sp.S.Zero) for i in range(len(model.states))}
        self.curves = {
            str(letters.curve("reliability")): (ABSORBING, working),
            str(letters.curve("point_availability")): (WHOLE, up),
            "reliability": (ABSORBING, working),
            "point_availability": (WHOLE, up),
            "P_up": (WHOLE, up),
            "P_down": (WHOLE, down),
        }
        """For each curve, its system and the share of each state."""
        self._times = {
            canonical(f"{letter}_{short}"): model.index(name)
            for letter in TIMES_TO_FAILURE
            for name, short in subscripts_of(model).items()
            if short.replace("_", "").isalnum()
        }
        self._clocks = self._clocks_by_subscript()

    def _clocks_by_subscript(self) -> dict[str, str]:
        """A clock goes by its name; and if its law is exponential(mu_A), also by mu_A and by A."""
        found: dict[str, set[str]] = {}
        for clock, law in self.model.laws.items():
            if isinstance(law.constant_rate, sp.Symbol):
                rate = law.constant_rate.name
                for name in {rate, rate.partition("_")[2]} - {""}:
                    found.setdefault(name, set()).add(clock)
        single = {name: min(clocks) for name, clocks in found.items() if len(clocks) == 1}
        return single | {clock: clock for clock in self.model.laws}

    def is_ours(self, term: Expr) -> bool:
        """Whether a function is a state probability or a curve."""
        head = term.args[0]
        return self.curve_of(head) is not None or (isinstance(head, Quantity) and head.kind in self._systems)

    def is_of_clock(self, term: Expr) -> bool:
        """Whether a function is one of the school's names for a clock's hazard or transforms."""
        try:
            return self._of_clock(term, list(term.args[1:])) != impulse(TIME)
        except RpgtError:
            return False

    def is_foreign(self, quantity: Quantity) -> bool:
        return quantity.kind not in self._systems and quantity.kind not in TIMES_TO_FAILURE

    def curve_of(self, head: Expr) -> str | None:
        name = str(head).removesuffix("_bar").removesuffix("_star")
        if isinstance(head, Quantity):
            if head.states[0] in self.model.names:
                return None
            name = f"{head.kind}_{head.states[0]}"
        return name if name in self.curves else None

    def plain(self, expr: Expr) -> Plain:
        """The expression in the terms of this module; a sympy matrix if it is one."""
        if isinstance(expr, matrix):
            return sp.Matrix([[self.plain(entry) for entry in row] for row in expr.rows])
        if isinstance(expr, sp.Add | sum_in_order):
            terms = [self.plain(term) for term in expr.args]
            return sum(terms[1:], terms[0])
        if isinstance(expr, sp.Mul | product_in_order):
            return _product([self.plain(factor) for factor in expr.args], isinstance(expr, product_in_order))
        if isinstance(expr, derivative):
            return _differentiated(self.plain(expr.args[0]), self.plain(expr.args[1]))
        if isinstance(expr, sp.Derivative):
            body = self.plain(expr.expr)
            for variable in expr.variables:
                body = _differentiated(body, self.plain(variable))
            return body
        if isinstance(expr, sp.Subs):
            return limit(*map(self.plain, (expr.expr, expr.variables[0], expr.point[0])))
        if isinstance(expr, applied):
            return self._function(expr, [self.plain(arg) for arg in expr.args[1:]])
        if isinstance(expr, sp.Symbol):
            return self._symbol(expr)
        if not expr.args:
            return expr
        if isinstance(expr, laplace | mean | density | survival):
            return expr.func(expr.args[0], *map(self.plain, expr.args[1:]))
        return expr.func(*map(self.plain, expr.args))

    def _symbol(self, symbol: sp.Symbol) -> Expr:
        name = symbol.name
        if isinstance(symbol, Quantity):
            if curve := self.curve_of(symbol):
                return self._over_states(curve, long_run, [])
            state = self.model.index(symbol.states[0])
            if symbol.kind in TIMES_TO_FAILURE:
                return time_to_failure(state, ABSORBING)
            return long_run(state, self._systems[symbol.kind])
        if name in self.parameters:
            return symbol
        if name == "mtsf":
            return time_to_failure(self.model.initial, ABSORBING)
        if name in CURVES:
            return self._over_states(name, chance, [TIME])
        if name in self.rewards:
            return earned(sp.Symbol(name))
        if name in self._times:
            return time_to_failure(self._times[name], ABSORBING)
        letter, _, subscript = name.partition("_")
        if letter == "M" and subscript in self._clocks:
            return mean(sp.Symbol(self._clocks[subscript]))
        return sp.Symbol(name)

    def _over_states(self, curve: str, kind: type[OfState], args: list[Expr]) -> Expr:
        system, shares = self.curves[curve]
        return sp.Add(*(share * kind(state, system, *args) for state, share in shares.items()))

    def _function(self, term: Expr, args: list[Expr]) -> Expr:
        head = term.args[0]
        if not self.is_ours(term):
            return self._of_clock(term, args)
        if isinstance(term, double_starred):
            raise RpgtError("the Laplace-Stieltjes transform of a state's probability is not judged.")
        is_transform = _is_marked(term) or str(args[-1]) in ("s", str(self.s))
        kind: type[OfState] = transform if is_transform else chance
        if args == [sp.oo] and not is_transform:
            kind, args = long_run, []
        if curve := self.curve_of(head):
            return self._over_states(curve, kind, args)
        if kind is chance and len(args) == 1 and str(args[0]) in _AGES:
            raise RpgtError("a density in the elapsed time alone, with no t or s, is not judged.")
        return kind(self.model.index(head.states[0]), self._systems[head.kind], *args)

    def _of_clock(self, term: Expr, args: list[Expr]) -> Expr:
        """The school's own names: μ(x) is a hazard, S̄(s) a density's transform, and D(s) is (1 - S̄(s))/s."""
        name, at = str(term.args[0]), args[0]
        letter, _, subscript = name.removesuffix("_bar").removesuffix("_star").partition("_")
        is_plain = not _is_marked(term)
        if name == "delta" and args == [TIME]:
            return impulse(TIME)
        if len(args) == 1 and is_plain and name in self.parameters and name in self._clocks:
            return hazard(sp.Symbol(self._clocks[name]), at)
        if len(args) == 1 and subscript in self._clocks:
            clock = sp.Symbol(self._clocks[subscript])
            if is_plain and letter in ("mu", "nu", "phi"):
                return hazard(clock, at)
            if letter == "S":
                return density(clock, at) if is_plain else laplace(clock, at)
            if is_plain and letter == "D":
                return mean(clock) if at == 0 else (1 - laplace(clock, at)) / at
        raise RpgtError(f"the function {name} is not defined, and is no term of the diagram.")


def _is_marked(function: Expr) -> bool:
    """Whether it has the bar or the star of a transform. In an author's own name these end the name."""
    return type(function) is not applied or str(function.args[0]).endswith(("_bar", "_star"))


def _differentiated(body: Plain, variable: Expr) -> Plain:
    if isinstance(body, sp.Matrix):
        return body.applyfunc(lambda entry: derivative(entry, variable))
    return derivative(body, variable)


def _is_operator(term: Expr) -> bool:
    return isinstance(term, derivative) and term.args[0] == 1


def _product(factors: list[Plain], is_ordered: bool) -> Plain:
    """The product, with an operator such as (d/dt + λ) applied to what follows it."""
    if not is_ordered and sum(isinstance(factor, sp.Matrix) for factor in factors) > 1:
        raise RpgtError("the order of its matrices could not be told.")
    for k, factor in enumerate(factors):
        terms = [] if isinstance(factor, sp.Matrix) else sp.Add.make_args(factor)
        if any(map(_is_operator, terms)):
            before, after = factors[:k], factors[k + 1 :]
            if not is_ordered:
                before, after = [], [*before, *after]
            operand = _product(after, is_ordered)
            parts = [_differentiated(operand, t.args[1]) if _is_operator(t) else t * operand for t in terms]
            return _product([*before, sum(parts[1:], parts[0])], is_ordered)
    product: Plain = sp.S.One
    for factor in factors:
        product = product * factor
    return product


def with_time_understood(sides: list[Plain]) -> list[Plain]:
    """In dP₀/dt = -λP₀ + μP₁, each P is P(t) and not its long-run value."""
    slopes = [slope for side in sides for slope in side.atoms(derivative) if slope.args[1] == TIME]
    if not any(slope.has(long_run) for slope in slopes):
        return sides
    return [side.xreplace({p: chance(*p.args, TIME) for p in side.atoms(long_run)}) for side in sides]


def transformed(expr: Expr, s: Expr) -> Expr | None:
    """The Laplace transform, term by term, of what is linear in the probabilities. Otherwise None."""
    if not expr.has(TIME):
        return expr / s
    if isinstance(expr, impulse):
        return sp.S.One
    if isinstance(expr, chance) and expr.args[-1] == TIME:
        return transform(*expr.args[:-1], s)
    if expr.is_Add:
        terms = [transformed(term, s) for term in expr.args]
        return None if None in terms else sp.Add(*terms)
    constant, varying = expr.as_independent(TIME, as_Add=False)
    if constant != 1:
        inner = transformed(varying, s)
        return None if inner is None else constant * inner
    if isinstance(expr, sp.Integral) and not any(bounds.has(TIME) for bounds in expr.limits):
        inner = transformed(expr.function, s)
        return None if inner is None else sp.Integral(inner, *expr.limits)
    if isinstance(expr, derivative) and (inner := transformed(expr.args[0], s)) is not None:
        body, variable = expr.args
        if variable != TIME:
            return derivative(inner, variable)
        return s * inner - body.xreplace({TIME: sp.S.Zero})
    return None
