"""Runs either solver for a named measure: as a recorded program, or as a number with an error bound."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, Protocol

import sympy as sp
from flint import arb
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Arithmetic, refine
from rpgt.algebra.syntax.names import canonical
from rpgt.algebra.syntax.terms import Quantity
from rpgt.analysis.infinite_means import limit
from rpgt.diagram.apply_values import resolved
from rpgt.diagram.model import Model
from rpgt.diagram.rewards import Reward, rewards, time_in
from rpgt.diagram.symbols import measure_symbols
from rpgt.errors import Problems, RpgtError, shorten, suggest
from rpgt.regenerative.kernel.quadrature import HeavyTail, ModelBalls

Target = str | int
"""The name of a measure, or the index of a state whose long-run probability is wanted."""


class Engine(Protocol):
    """Either solver, RPGT or the Markov chain, in one number system."""

    arithmetic: Arithmetic

    def mtsf(self) -> Any: ...
    def long_run(self, reward: Reward) -> Any: ...


class MeasureDefinitions:
    """The measures of a model, and how each is made."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.rewards = {name: reward for name, reward in rewards(model).items() if name not in model.measures}
        self.names = ("mtsf", *self.rewards, *model.measures)

    @cached_property
    def symbols(self) -> dict[Expr, str]:
        return measure_symbols(self.model)

    @cached_property
    def composed(self) -> dict[str, Expr]:
        """The user's measures over built-in ones only."""
        own = {
            symbol: self.model.measures[name]
            for symbol, name in self.symbols.items()
            if name in self.model.measures
        }
        return {self.symbols[symbol]: expr for symbol, expr in resolved(own, "measure", Problems()).items()}

    def target(self, name: str) -> Target:
        """The measure or the probability `P(state)` that a user's word names."""
        text = str(name).strip()
        if text in self.names:
            return text
        if text.startswith("P(") and text.endswith(")"):
            return self.model.index(text[2:-1].strip())
        for known in self.names:
            if known.casefold() == text.casefold() or (
                text.isidentifier() and canonical(known) == canonical(text)
            ):
                return known
        raise RpgtError(f"'{shorten(name)}' is not a measure. {suggest(name, self.names)}")

    def label(self, target: Target) -> str:
        return target if isinstance(target, str) else f"P({self.model.names[target]})"

    def parts(self, expr: Expr) -> dict[Expr, Target]:
        """The measures and probabilities that a formula uses."""
        found: dict[Expr, Target] = {s: self.symbols[s] for s in expr.free_symbols if s in self.symbols}
        return found | {q: self.model.index(q.states[0]) for q in expr.atoms(Quantity) if q.kind == "P"}

    def reward(self, target: Target) -> Reward:
        return time_in(target) if isinstance(target, int) else self.rewards[target]

    def built_in(self, engine: Engine, target: Target) -> Any:
        return engine.mtsf() if target == "mtsf" else engine.long_run(self.reward(target))


class Calculator:
    """Numbers from one solver, at whatever precision makes each of them sharp."""

    def __init__(
        self,
        definitions: MeasureDefinitions,
        engine: Callable[[Arithmetic], Engine],
        long_means: Mapping[str, arb] | None = None,
    ) -> None:
        self.definitions, self._make = definitions, engine
        self._long_means = long_means
        self._stand_ins: dict[tuple[str, ...], Calculator] = {}
        self._engines: dict[int, Engine] = {}
        self._balls: dict[tuple[int, Target], arb] = {}

    def engine(self, bits: int) -> Engine:
        """The solver for one working precision, which the caller has set."""
        if bits not in self._engines:
            self._engines[bits] = self._make(ModelBalls(self.definitions.model, long_means=self._long_means))
        return self._engines[bits]

    def at(self, bits: int, target: Target) -> arb:
        """The ball for a target at one working precision, however wide it is."""
        if (bits, target) not in self._balls:
            definitions, engine = self.definitions, self.engine(bits)
            if target in definitions.model.measures:
                formula = definitions.composed[str(target)]
                engine.arithmetic.memo.update(
                    {s: self.at(bits, part) for s, part in definitions.parts(formula).items()}
                )
                self._balls[bits, target] = engine.arithmetic(formula)
            else:
                self._balls[bits, target] = definitions.built_in(engine, target)
        return self._balls[bits, target]

    def __call__(self, target: Target) -> arb:
        """Raises NoValue if a symbol or a law is missing, and ArithmeticError if there is no number."""
        if target in self.definitions.model.measures:
            formula = self.definitions.composed[str(target)]
            parts = {symbol: self(part) for symbol, part in self.definitions.parts(formula).items()}
            if not all(ball.is_finite() for ball in parts.values()):
                return _with_infinity(formula, parts, self.definitions.model)
        try:
            return refine(lambda bits: self.at(bits, target))
        except HeavyTail:
            return limit(self.definitions.model, lambda means: self._with_long_means(means, target))

    def _with_long_means(self, means: Mapping[str, arb], target: Target) -> arb:
        key = tuple(ball.str() for ball in means.values())
        if key not in self._stand_ins:
            self._stand_ins[key] = Calculator(self.definitions, self._make, means)
        return refine(lambda bits: self._stand_ins[key].at(bits, target))


def _with_infinity(formula: Expr, parts: dict[Expr, arb], model: Model) -> arb:
    """A user's measure that uses an infinite MTSF."""
    arithmetic = ModelBalls(model)
    known = {
        term: sp.Float(float(arithmetic(term)))
        for term in formula.free_symbols - parts.keys()
        if term in model.values
    }
    value = formula.xreplace(known | {symbol: sp.Float(float(ball)) for symbol, ball in parts.items()})
    if value.free_symbols:
        return arithmetic(value)
    if not value.is_extended_real:
        raise ArithmeticError
    return arb(float(value))


def overflows(ball: arb) -> bool:
    """Whether a finite number is too large for a float."""
    return bool(ball.is_finite()) and math.isinf(float(ball))
