"""Reliability R(t) and point availability A(t): transforms by RPGT, numbers from the Markov side."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import chain, count
from typing import TYPE_CHECKING, Any, Literal, get_args

import sympy as sp
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import NoValue
from rpgt.algebra.numbers.program import Steps
from rpgt.algebra.rational.inverse_laplace import inverted
from rpgt.algebra.syntax.terms import TIME
from rpgt.analysis.formulas import Formula
from rpgt.analysis.sample_points import sample_points, with_test_laws
from rpgt.controls import setting, task
from rpgt.diagram.model import Model, Move, State
from rpgt.diagram.rewards import Reward, rewards
from rpgt.diagram.symbols import parameter_symbols
from rpgt.errors import RpgtError
from rpgt.markov.chain import OutOfReach
from rpgt.regenerative.kernel.one_clock import NoClosedForm
from rpgt.regenerative.measures import Solution

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    from rpgt.analysis.core import AnalysisCore

CurveName = Literal["reliability", "point_availability"]
CURVES: tuple[CurveName, ...] = get_args(CurveName)
MOST_TIMES = 100_000
_CHECK_TOLERANCE = 1e-8
"""How far a formula in t may be from the Markov numbers: a little more than their own error."""
_CHECK_DIGITS = 50
"""The terms of a formula in t nearly cancel where roots are close, so it is evaluated to this many."""
_GUARD_DIGITS = 10


def as_times(times: object) -> NDArray:
    """A time or times as an array of floats, none of them negative."""
    from rpgt.analysis.grid import as_floats

    array = as_floats("t", times)
    if (array < 0).any():
        raise RpgtError(f"t = {array.min():g} is negative. Give times of 0 or more.")
    if array.size > MOST_TIMES:
        raise RpgtError(f"t has {array.size:,} values, and the limit is {MOST_TIMES:,}. Give fewer times.")
    return array


def _free_symbols(taken: set[str]) -> Iterator[Expr]:
    """s, s1, s2 and so on, without the names that are taken."""
    for name in chain(["s"], (f"s{k}" for k in count(1))):
        if name not in taken:
            yield sp.Symbol(name)


class Curve:
    """R(t) or A(t). Call it with a time, or an array of times, for numbers.

    Attributes
    ----------
    name : {"reliability", "point_availability"}
        Which of the two it is.
    transform : formula or None
        Its Laplace transform.
    s : sympy symbol
        The variable of the transform.
    formula : sympy expression or None
        The curve in t, where that is small.

    Examples
    --------
    >>> import rpgt
    >>> rpgt.analyse(rpgt.example("one-failure-type")).reliability.formula
    exp(-lambda1*t)
    """

    def __init__(self, analysis: AnalysisCore, name: CurveName) -> None:
        self._analysis = analysis
        self._model = analysis.model
        self.name = name
        self._until_failure = name == "reliability"
        alive = {i: sp.S.One for i in range(len(self._model.states)) if i not in self._model.failed}
        self._reward = Reward(alive) if self._until_failure else rewards(self._model)["availability"]
        taken = {str(symbol) for symbol in parameter_symbols(analysis.as_typed)}
        self._free_names = _free_symbols(taken)
        self.s = next(self._free_names)
        """The variable of the transform: s, unless the diagram has a parameter of that name."""

    def __call__(self, times: ArrayLike) -> Any:
        """The curve's values.

        Parameters
        ----------
        times : float or array_like
            One time or several, none of them negative.

        Returns
        -------
        float or numpy.ndarray
            The value at each, in the shape of `times`.

        Examples
        --------
        >>> import rpgt
        >>> round(rpgt.analyse(rpgt.example("one-failure-type")).reliability(0), 9)
        1.0
        """
        array = as_times(times)
        values = self._numbers(self._model, array.ravel()).reshape(array.shape)
        return values if array.ndim else float(values)

    def _numbers(self, model: Model, times: NDArray) -> NDArray:
        from rpgt.markov.renewal import ACCURACY
        from rpgt.markov.transients import reward_at

        try:
            values, error = reward_at(model, self._reward.time, self._until_failure, times)
        except NoValue as missing:
            raise model.refusal(f"{self.name} has no number: {missing}") from None
        except OutOfReach as reason:
            raise model.refusal(
                f"{self.name} is out of reach: {reason}. "
                f"Use {task('simulate')} with {setting('times', 'TIME')}."
            ) from None
        if error > 10 * ACCURACY:  # worth a word only if a whole digit is lost
            self._analysis.note(f"The values of {{}} are good to about {error:.0e} only.", self.name)
        return values

    @cached_property
    def transform(self) -> Formula | None:
        """The Laplace transform, in `s`; None where RPGT has no formula."""
        analysis = self._analysis
        closed_forms = analysis.closed_forms(analysis.form)
        if analysis.numeric or not isinstance(closed_forms.engine, Solution):
            return None
        try:
            node = closed_forms.engine.transform(self._reward, self.s, self._until_failure)
            formula = closed_forms.expand(node, self.name, family=self.name)
        except NoClosedForm:
            return None
        self._check(formula, closed_forms.model)
        return formula

    def _check(self, formula: Formula, model: Model) -> None:
        """The Markov side finds a transform as a measure of the system interrupted at rate s.

        Interrupted by a failure, its MTSF is R*(s). Restarted after a pause of mean 1, its
        availability is A*(s)·s/(1 + s).
        """
        n, s = len(model.states), self.s
        pause = State("", "failed", sp.S.Zero)
        moves = (
            *model.moves,
            *(Move(i, n, None, s) for i in range(n)),
            Move(n, model.initial, None, sp.S.One),
        )
        interrupted = replace(model, states=(*model.states, pause), moves=moves, measures={})
        target, factor = ("mtsf", sp.S.One) if self._until_failure else ("availability", s / (1 + s))
        self._analysis.checker.formula(target, formula, interrupted, factor, f"the transform of {self.name}")

    @cached_property
    def _inverse(self) -> tuple[Expr, dict[Expr, Expr]] | None:
        """The formula in t, and the roots that it names."""
        transform = self.transform
        if transform is None or isinstance(transform, Steps):
            return None
        found = inverted(transform, self.s, self._free_names, self._model.probability_symbols)
        point = next(sample_points(with_test_laws(self._model)), None) if found else None
        if found and point:
            # On the fastest time scale, where no term has yet died away.
            t = 1 / max(float(abs(term.xreplace(point.values))) for term in self._model.dynamics())
            formula, roots = found
            values = {**point.values, TIME: sp.Float(t, _CHECK_DIGITS + _GUARD_DIGITS)}
            claimed = complex(formula.xreplace(roots).xreplace(values).evalf(_CHECK_DIGITS))
            if abs(claimed - self._numbers(point, as_times([t]))[0]) > _CHECK_TOLERANCE:
                self._analysis.checker.disagree(
                    f"the formula for {self.name} in t differs from the Markov solution."
                )
        return found

    @property
    def formula(self) -> Expr | None:
        """The curve as a formula in t, where that is small; otherwise None."""
        if self._inverse is None:
            return None
        formula, roots = self._inverse
        return formula.xreplace(roots)


def inverse_of(curve: Curve) -> tuple[Expr, dict[Expr, Expr]] | None:
    """The curve's formula in t with its roots named, and those roots. It is kept off the public face."""
    return curve._inverse  # noqa: SLF001
