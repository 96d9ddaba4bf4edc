"""Derivatives of the measures, by the chain rule along the solver's recorded program, in balls.

A rate of 0 takes arrows out of the diagram, so its program is recorded with those arrows in, and then
replayed at 0. Where a program gives 0/0, as it may there and at equal rates, the limit is taken from two
points very close by. Only a diagram that has no program, or one too long to hold, is differenced.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Mapping
from dataclasses import replace
from functools import cache, cached_property

import sympy as sp
from flint import arb, ctx
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import is_sharp
from rpgt.algebra.numbers.program import Node, Recorder, in_order, replay
from rpgt.algebra.rational.ratio import TooLarge
from rpgt.algebra.syntax.terms import laplace, mean, survival
from rpgt.analysis.core import AnalysisCore
from rpgt.analysis.evaluation import Engine, Target
from rpgt.errors import RpgtError
from rpgt.garbage_collection import collector_paused
from rpgt.markov.chain import OutOfReach
from rpgt.markov.solution import MarkovSolution
from rpgt.regenerative.kernel.one_clock import NoClosedForm
from rpgt.regenerative.kernel.quadrature import ModelBalls
from rpgt.regenerative.kernel.slopes import CENTRAL, FORWARD, STEP, Slopes, difference
from rpgt.regenerative.measures import Solution

_MOST_OPERATIONS = 250_000
"""Of elimination, in one program: about 200 MB with its balls."""
_PRECISIONS = (512, 2048, 8192)
"""Bits, tried in turn. The first lets even a very weak effect stand clear of rounding."""
_NO_EFFECT = 2.0**-300
"""A ball round 0 that is this small beside the measure is a derivative of 0."""
_CLOSE, _CLOSER = sp.Rational(1, 10**40), sp.Rational(1, 10**50)
"""The distances from which a limit is taken: as shares of a value, or from 0."""
_SAME = 1e-6
"""The relative gap within which two numbers are one limit. Differenced terms carry about 1e-10."""
_ROUNDING = 1e-13
"""A difference of whole measures below this share of them is noise."""

Pair = tuple[float, float]
"""A measure and its derivative."""


class _LimitedRecorder(Recorder):
    yields_numbers = True

    def __init__(self) -> None:
        super().__init__()
        self._left = _MOST_OPERATIONS

    def spend(self, operations: int) -> None:
        self._left -= operations
        if self._left < 0:
            raise TooLarge("the program is too long to record.")


def _chain_rule(nodes: list[Node], values: Mapping[Node, arb], terms: Slopes) -> dict[Node, arb]:
    slopes: dict[Node, arb] = {}
    for node in nodes:
        left, right = node.left, node.right
        if not node.operation:
            slopes[node] = terms.of_leaf(left)
        elif node.operation is operator.mul:
            slopes[node] = slopes[left] * values[right] + values[left] * slopes[right]
        elif node.operation is operator.truediv:
            slopes[node] = (slopes[left] - values[node] * slopes[right]) / values[right]
        else:
            slopes[node] = node.operation(slopes[left], slopes[right])
    return slopes


class _Program:
    """The steps to some measures of one analysis. Raises NoClosedForm, TooLarge or OutOfReach."""

    def __init__(self, analysis: AnalysisCore, targets: list[Target], values: Mapping[Expr, Expr]) -> None:
        self.model, self.definitions, self.targets = analysis.model, analysis.definitions, targets
        self.values = values
        engine: Engine
        if not analysis.why_rpgt_fails:
            engine = Solution(analysis.plan, _LimitedRecorder())
        elif self.model.is_phase_type:
            engine = MarkovSolution(self.model, _LimitedRecorder(), all_phases=True)
        else:
            raise OutOfReach
        needed = {part for target in targets for part in self._formula(target)[1].values()}
        self._roots = {part: self.definitions.built_in(engine, part) for part in needed}
        self._nodes = in_order(self._roots.values())
        leaves = [node.left for node in self._nodes if not node.operation]
        self._closed = not any(leaf.has(laplace, mean, survival, sp.Integral) for leaf in leaves)
        self._replays: dict[tuple[int, Expr], tuple[ModelBalls, dict[Node, arb]]] = {}

    def _formula(self, target: Target) -> tuple[Expr, dict[Expr, Target]]:
        """A target as a formula in built-in measures, and the measure for which each symbol stands."""
        if target in self.model.measures:
            formula = self.definitions.composed[str(target)]
            return formula, self.definitions.parts(formula)
        itself = sp.Dummy()
        return itself, {itself: target}

    def _replay(self, bits: int, offset: Expr) -> tuple[ModelBalls, dict[Node, arb]]:
        if (bits, offset) not in self._replays:
            point = dict(self.values)
            if offset:
                for k, (symbol, x) in enumerate(self.values.items()):
                    share = offset * sp.Rational(math.sqrt(k + 2)) / len(point)  # so no rates stay equal
                    if symbol not in self.model.definitions:
                        point[symbol] = x * (1 - share) if x else share
            balls = ModelBalls(replace(self.model, values=point))
            values: dict[Node, arb] = {}
            replay(self._nodes, balls, values)
            self._replays[bits, offset] = balls, values
        return self._replays[bits, offset]

    def _pairs(self, symbol: Expr, offset: Expr) -> dict[Target, Pair]:
        """The measures that have a derivative at this distance from the values."""
        found: dict[Target, Pair] = {}
        for bits in _PRECISIONS:
            with ctx.workprec(bits):
                balls, values = self._replay(bits, offset)
                terms = Slopes(balls, symbol, self._closed)
                slopes = _chain_rule(self._nodes, values, terms)
                worth_more_bits = False
                for target in self.targets:
                    formula, parts = self._formula(target)
                    balls.memo.update({s: values[self._roots[part]] for s, part in parts.items()})
                    terms.memo.update({s: slopes[self._roots[part]] for s, part in parts.items()})
                    value, slope = balls(formula), terms(formula)
                    if not (value.is_finite() and slope.is_finite()):
                        worth_more_bits |= bool(offset)
                    elif is_sharp(slope):
                        found[target] = float(value), float(slope)
                    elif abs(slope) < _NO_EFFECT * abs(value).upper() or bits == _PRECISIONS[-1]:
                        if slope.contains(0):
                            found[target] = float(value), 0.0
                    else:
                        worth_more_bits = True
            if not worth_more_bits:
                break
        return found

    def derivatives(self, symbol: Expr) -> dict[Target, Pair]:
        """Each measure and its derivative, as limits where need be."""
        found = self._pairs(symbol, sp.S.Zero)
        if len(found) < len(self.targets):
            close, closer = self._pairs(symbol, _CLOSE), self._pairs(symbol, _CLOSER)
            for target in close.keys() & closer.keys() - found.keys():
                (level, slope), (last_level, last_slope) = close[target], closer[target]
                found[target] = _limit(level, last_level), _limit(slope, last_slope)
        return found


def _limit(close: float, closer: float) -> float:
    """Where a number is heading, from its values at the two distances."""
    if abs(closer) < abs(close) / 2:
        return 0.0
    if abs(closer) > abs(close) * 2:
        return math.copysign(math.inf, closer)
    return closer


class Derivatives:
    """The derivatives of the measures in `levels`, which holds their finite values in `analysis`."""

    def __init__(self, analysis: AnalysisCore, levels: Mapping[Target, float]) -> None:
        self.analysis, self.model, self.levels = analysis, analysis.model, levels
        self._ties = {
            symbol: expr
            for symbol, expr in self.model.definitions.items()
            if expr.free_symbols and symbol in self.model.values
        }

    def _program(self, analysis: AnalysisCore) -> _Program | None:
        try:
            return _Program(analysis, list(self.levels), self.model.values)
        except (NoClosedForm, TooLarge, OutOfReach):
            return None

    @cached_property
    def _shared(self) -> _Program | None:
        return self._program(self.analysis.at({}, numeric=True))

    def _at(self, symbol: Expr, x: Expr) -> AnalysisCore | None:
        try:
            return self.analysis.at({**self._ties, symbol: x}, numeric=True)
        except RpgtError:
            return None

    def by(self, symbol: Expr) -> dict[Target, float]:
        """The derivatives by one parameter. One that cannot move, such as a count of phases, has none."""
        if symbol in self._ties:
            return {}
        with collector_paused():
            side = 1
            if symbol in self.model.definitions:  # its value has shaped the diagram
                x = self.model.values[symbol]
                there = self._at(symbol, x + _CLOSE)
                if there is None:
                    side, there = -1, self._at(symbol, x - _CLOSE)
                if there is None:
                    return {}
                program = self._program(there)
            else:
                program = self._shared
            try:
                pairs = program.derivatives(symbol) if program else None
            except RpgtError:  # a term's derivative cannot be integrated
                pairs = None
        if pairs is None:
            return self._by_differences(symbol)
        found = {}
        for target, (limit, slope) in pairs.items():
            level = self.levels[target]
            jumps = symbol in self.model.definitions and not math.isclose(
                limit, level, rel_tol=_SAME, abs_tol=_NO_EFFECT
            )
            found[target] = side * math.copysign(math.inf, limit - level) if jumps else slope
        return found

    def _by_differences(self, symbol: Expr) -> dict[Target, float]:
        """Differences of the whole measures. From 0, the step is a share of the slowest rate."""
        x, balls = self.model.values[symbol], ModelBalls(self.model)
        weights = {move.weight for move in self.model.moves}
        slowest = min(
            (float(balls(w)) for w in weights if w.free_symbols <= self.model.values.keys()), default=1
        )
        step = STEP * sp.Rational(abs(float(x)) or slowest)
        at = cache(lambda moved: self._at(symbol, moved))
        for h, rule in ((step, CENTRAL), (step, FORWARD), (-step, FORWARD)):
            if all(at(x + k * h) for k in rule):
                break
        else:
            return {}
        found = {}
        for target, level in self.levels.items():

            def measure(moved: Expr, target: Target = target) -> arb:
                there = at(moved)
                assert there is not None
                return there.calculator(target)

            try:
                with ctx.workprec(_PRECISIONS[0]):
                    slope = float(difference(measure, x, h, rule))
            except ArithmeticError:
                continue
            if abs(slope * float(h)) > _ROUNDING * abs(level):
                found[target] = slope
        return found
