"""The points at which an equation of the Markov school is tried, and the truth at each."""

from __future__ import annotations

import random
from dataclasses import replace
from functools import cached_property
from itertools import islice

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from sympy import Expr

from rpgt.analysis.core import AnalysisCore
from rpgt.analysis.sample_points import sample_points
from rpgt.controls import setting
from rpgt.derivations.forward.course import Course
from rpgt.derivations.forward.equations import with_failures_absorbing
from rpgt.derivations.forward.transforms import StateTransforms
from rpgt.derivations.forward.trial import Mixture
from rpgt.diagram.model import Model
from rpgt.diagram.symbols import parameter_symbols
from rpgt.errors import RpgtError
from rpgt.markov.chain import OutOfReach
from rpgt.markov.transients import reward_at

_POINTS = 3
_MOST_STATES = 200
"""The chain is dense, so its cost grows as the cube of this."""
_VARIABLES = (0.3, 1.3)
"""The range of s, t and the ages: of the order of the trial rates, so that no term is negligible."""
_OTHER_LAWS = "this is judged only for general and for exponential laws."


class DeclaredCourse:
    """What can be had of a `Course` under laws that are not exponential."""

    def __init__(self, analysis: AnalysisCore, absorbing: bool) -> None:
        self._analysis, self._absorbing = analysis, absorbing

    def in_s(self, state: int, s: NDArray) -> NDArray:
        if s.size > 1 or np.iscomplexobj(s) or s.item() <= 0:
            raise RpgtError(_OTHER_LAWS)
        value = StateTransforms(self._analysis, float(s.item()), self._absorbing).value(state)
        return np.full(s.shape, np.nan if value is None else value)

    def in_time(self, state: int, t: NDArray) -> NDArray:
        model = self._analysis.model
        if t.size > 1 or not model.is_phase_type:
            raise RpgtError(_OTHER_LAWS)
        try:
            return reward_at(model, {state: sp.S.One}, self._absorbing, t.ravel())[0].reshape(t.shape)
        except OutOfReach as reason:
            raise RpgtError(f"{reason}.") from None

    def in_age(self, state: int, x: NDArray, s: NDArray, slope: bool = False) -> NDArray:
        raise RpgtError(_OTHER_LAWS)

    def in_the_end(self, state: int) -> float:
        return self._analysis.required_value(state)

    def time_to_failure(self, state: int) -> float:
        if state != self._analysis.model.initial:
            raise RpgtError(_OTHER_LAWS)
        return self._analysis.required_value("mtsf")


class Point:
    """Values of the parameters and of the variables, under stand-ins for any laws or the `declared` ones."""

    def __init__(
        self, analysis: AnalysisCore, values: dict[Expr, Expr], declared: bool, seed: int, time: float = 1
    ) -> None:
        self._analysis, self.model, self.values = analysis, analysis.model, values
        self._declared, self._seed, self._time = declared, seed, time
        self.integrals: dict[tuple[object, ...], NDArray] = {}
        """Those already taken, since a named integral is used by many equations."""
        self._courses: dict[bool, Course | DeclaredCourse] = {}

    def variable(self, name: str, is_rate: bool) -> float:
        value = random.Random(f"{name} {self._seed}").uniform(*_VARIABLES)
        return value / self._time if is_rate else value * self._time

    def course(self, absorbing: bool) -> Course | DeclaredCourse:
        if absorbing not in self._courses:
            self._courses[absorbing] = self._course(absorbing)
        return self._courses[absorbing]

    def _course(self, absorbing: bool) -> Course | DeclaredCourse:
        model = with_failures_absorbing(self.model) if absorbing else self.model
        rates = {clock: law.constant_rate for clock, law in self.model.laws_in_use.items()}
        if self._analysis.why_rpgt_fails and not self._declared:
            raise RpgtError("one clock starts while another runs on, so no one elapsed time describes it.")
        if not self._declared:
            laws = Course(self.model, self.values).laws if absorbing else None
            return Course(model, self.values, laws)
        if None in rates.values() or self._analysis.why_rpgt_fails:
            free = {symbol: self.values[symbol] for symbol in self.model.symbols & self.values.keys()}
            return DeclaredCourse(self._analysis.at(free, numeric=True), absorbing)
        laws = {clock: Mixture((1.0,), (self.number(rate),)) for clock, rate in rates.items()}
        return Course(model, self.values, laws)

    def measure(self, name: str) -> float:
        course = self.course(False)
        if not isinstance(course, Course):
            raise RpgtError(_OTHER_LAWS)
        course.in_the_end(self.model.initial)  # refuses if there is no one long run
        return course.earnings(self._analysis.definitions.rewards[name])

    def number(self, expr: Expr) -> float:
        value = expr.xreplace(self.values)
        if not value.is_number:
            name = min(map(str, value.free_symbols))
            if name in map(str, parameter_symbols(self._analysis.as_typed)):
                raise RpgtError(f"{name} has no value.")
            raise RpgtError(
                f"{name} is neither in the diagram nor defined in the text. A table given with "
                f"{setting('symbols')} can say what is meant."
            )
        return float(value)

    def law(self, clock: str) -> Mixture:
        course = self.course(False)
        if not isinstance(course, Course) or clock not in course.laws:
            raise RpgtError(_OTHER_LAWS)
        return course.laws[clock]


class Points:
    """The points of one diagram. Every symbol varies, except those whose value shapes the diagram."""

    def __init__(self, analysis: AnalysisCore) -> None:
        self._analysis, self._model = analysis, analysis.model

    @cached_property
    def _values(self) -> list[dict[Expr, Expr]]:
        model, as_typed = self._model, self._analysis.as_typed
        if len(model.states) > _MOST_STATES:
            raise RpgtError(f"forward equations are judged for up to {_MOST_STATES} states.")
        found = _samples(replace(model, values={})) or _samples(model)
        if not found:
            raise RpgtError("no valid values were found at which to try it.")
        pinned = {
            symbol: model.values[symbol]
            for symbol in as_typed.symbols - model.symbols
            if symbol in model.values
        }
        for seed, values in enumerate(found):
            values |= pinned
            for symbol in set(parameter_symbols(as_typed)) - values.keys() - model.definitions.keys():
                values[symbol] = sp.Float(random.Random(f"{symbol} {seed}").uniform(*_VARIABLES))
        return [self._with_definitions(values) for values in found]

    def _with_definitions(self, values: dict[Expr, Expr]) -> dict[Expr, Expr]:
        return values | {name: meaning.xreplace(values) for name, meaning in self._model.definitions.items()}

    @cached_property
    def general(self) -> list[Point]:
        return [Point(self._analysis, values, False, seed) for seed, values in enumerate(self._values)]

    @cached_property
    def declared(self) -> list[Point]:
        return [Point(self._analysis, values, True, seed) for seed, values in enumerate(self._values)]

    @cached_property
    def given(self) -> list[Point]:
        """The diagram's own values, on the time scales of its fastest and its slowest rate."""
        values = self._with_definitions(dict(self._model.values))
        point = Point(self._analysis, values, True, 0)
        rates = [point.number(move.weight) for move in self._model.moves if not move.clock] or [1.0]
        times = (1 / max(rates), 1 / min(rates))
        return [Point(self._analysis, values, True, seed, time) for seed, time in enumerate(times)]


def _samples(model: Model) -> list[dict[Expr, Expr]]:
    points = islice(sample_points(model), _POINTS)
    return [dict(point.values) for point in points if model.symbols <= point.values.keys()]
