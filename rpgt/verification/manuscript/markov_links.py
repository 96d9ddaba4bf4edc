"""Judges the equations of the Markov school, by putting the true probabilities into them.

An equation is tried at several points, with every parameter, variable and law varied. One that is linear
in the probabilities at time t is tried through its transform, which holds the initial conditions too.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.notation_terms import applied, convolution, derivative, equality, limit, matrix
from rpgt.algebra.syntax.terms import TIME, Quantity, density, laplace, mean, parameters_in, survival
from rpgt.analysis.curves import CURVES
from rpgt.derivations.forward.equations import generator, with_failures_absorbing
from rpgt.diagram.reachability import reach
from rpgt.errors import RpgtError, in_words, one_or_many
from rpgt.verification.judgement import Sentence
from rpgt.verification.manuscript.links import Finding, Link, Setting
from rpgt.verification.manuscript.markov_corrections import Corrections, subject_of
from rpgt.verification.manuscript.markov_points import Point, Points
from rpgt.verification.manuscript.markov_terms import (
    ABSORBING,
    WHOLE,
    OfState,
    Vocabulary,
    chance,
    hazard,
    impulse,
    long_run,
    time_to_failure,
    transform,
    transformed,
    with_time_understood,
)
from rpgt.verification.manuscript.markov_values import Evaluation
from rpgt.verification.printed import Printed

_TOLERANCE = 1e-6
"""Of the size of the terms; well above the error of the rules of integration."""
_ROUNDED = 5e-3
"""How far a formula may be out because its coefficients were printed to three or four digits."""
_ZERO = 1e-13
"""What rounding may leave of a side that is claimed to be 0."""
_VARIABLES = ("s", "t", "x", "y", "z")
_OWN_S = sp.Dummy("s")
"""The variable in which the judge transforms, since an author may use any letter for an age."""
_INVERSE = 1 / sp.Symbol("L")
"""The factor as which the sign of the inverse transform is read."""


class MarkovJudge:
    """The `LinkJudge` of forward equations, their conditions, transforms, matrices and limits."""

    def __init__(self, setting: Setting) -> None:
        self._setting = setting
        self._stated: set[tuple[Expr, bool]] = set()
        """The probabilities whose equations have been given already, and whether as solved."""

    @cached_property
    def _vocabulary(self) -> Vocabulary:
        return Vocabulary(self._setting.analysis.model, self._setting.as_typed)

    @cached_property
    def _points(self) -> Points:
        return Points(self._setting.analysis)

    @cached_property
    def _corrections(self) -> Corrections:
        return Corrections(self._setting.analysis, self._vocabulary)

    def takes(self, link: Link) -> bool:
        both = sp.Tuple(*link)
        vocabulary = self._vocabulary
        if both.has(convolution) or any(map(vocabulary.is_foreign, both.atoms(Quantity))):
            return False
        if both.has(matrix, *map(sp.Symbol, CURVES)):
            return True
        if any(vocabulary.is_ours(term) or vocabulary.is_of_clock(term) for term in both.atoms(applied)):
            return True
        is_in_age = any(vocabulary.symbols.x in integral.variables for integral in both.atoms(sp.Integral))
        is_of_system = both.has(Quantity) or str(link.left) in ("mtsf", *vocabulary.rewards)
        return is_of_system and (is_in_age or both.has(limit, derivative))

    def judge(self, link: Link) -> Finding:
        try:
            left, right = with_time_understood([self._vocabulary.plain(side) for side in link])
        except (sp.ShapeError, TypeError):
            raise RpgtError("the sizes of its matrices do not fit together.") from None
        if isinstance(left, sp.Matrix) or isinstance(right, sp.Matrix):
            return self._matrices(left, right)
        finding = self._scalars(left, right)
        subject = subject_of(left)
        is_solved = subject == left
        is_restated = (subject, is_solved) in self._stated
        if subject is not None:
            self._stated.add((subject, is_solved))
        if finding.verdict != "disagrees":
            return finding
        if right == 0 and is_solved and len(left.args) == 3 and left.args[2].is_Symbol:
            return Finding("undecided", why=["it holds only in a case in which the state is never entered."])
        if self._holds_until_failure(left, right):
            if is_restated:
                return Finding("agrees", why=["it holds with the failed states absorbing."])
            why = "it holds only if no failed state is ever left, as for the reliability."
            finding = finding._replace(why=[*finding.why, why])
        elif self._is_first_stay(left, right):
            start = self._vocabulary.model.names[self._vocabulary.model.initial]
            why = f"it describes only the stay in state {start}, and the system works on after leaving it."
            finding = finding._replace(why=[*finding.why, why])
        return finding._replace(correct=finding.correct or self._corrections.of(link.left, left, right))

    def _holds_until_failure(self, left: Expr, right: Expr) -> bool:
        terms = [term for term in sp.Tuple(left, right).atoms(chance, transform) if term.args[1] == WHOLE]
        model = with_failures_absorbing(self._vocabulary.model)
        reached = reach([model.initial], lambda state: [move.target for move in model.moves_from[state]])
        if any(int(term.args[0]) not in reached for term in terms):
            return False  # a state beyond a failure has no probability, so any slip in its term would pass
        absorbed = {term: term.func(term.args[0], ABSORBING, *term.args[2:]) for term in terms}
        return bool(terms) and self._agrees(left.xreplace(absorbed), right.xreplace(absorbed))

    def _is_first_stay(self, left: Expr, right: Expr) -> bool:
        """Whether a reliability or a mean time is that of the first state alone."""
        model = self._vocabulary.model
        terms = left.atoms(OfState)
        if model.clocks_in[model.initial] or not terms or any(term.args[1] == WHOLE for term in terms):
            return False
        rate = -generator(model, [model.initial])[0][0]
        if isinstance(left, time_to_failure):
            return self._agrees(1 / rate, right)
        at = terms.pop().args[-1]
        return self._agrees(1 / (at + rate) if left.has(transform) else sp.exp(-rate * at), right)

    def _agrees(self, left: Expr, right: Expr) -> bool:
        try:
            return self._scalars(left, right).verdict == "agrees"
        except RpgtError:
            return False

    def _matrices(self, left: Expr | sp.Matrix, right: Expr | sp.Matrix) -> Finding:
        if isinstance(left, sp.Symbol):
            return self._generator(right)
        if right == 0:
            right = sp.zeros(*left.shape)
        if not (isinstance(left, sp.Matrix) and isinstance(right, sp.Matrix)) or left.shape != right.shape:
            raise RpgtError("the sizes of its matrices do not fit together.")
        findings = [self._scalars(a, b) for a, b in zip(left, right, strict=True)]
        wrong = [k for k, finding in enumerate(findings) if finding.verdict == "disagrees"]
        if not wrong:
            return next((f for f in findings if f.verdict != "agrees"), Finding("agrees"))
        noun = one_or_many(wrong, "row", "rows") if left.cols == 1 else one_or_many(wrong, "entry", "entries")
        why = f"it fails in {noun} {in_words(k + 1 for k in wrong)}."
        first = wrong[0]
        correct = self._true_row(left, first) or self._corrections.of(left[first], left[first], right[first])
        return Finding("disagrees", correct if isinstance(correct, equality) else None, [why])

    def _true_row(self, left: sp.Matrix, row: int) -> Expr | None:
        """The balance equation, or that of a mean time, of the state that a row is for."""
        model, symbols = self._vocabulary.model, self._vocabulary.symbols
        terms = left.atoms(OfState)
        states = sorted({int(term.args[0]) for term in terms})
        if model.laws_in_use or len(states) != len(left):
            return None
        rates = generator(model, states)
        if all(isinstance(term, long_run) for term in terms):
            flows = [rates[k][row] * symbols.of_state(state) for k, state in enumerate(states)]
            return equality(sp.Add(*flows), 0)
        if all(isinstance(term, time_to_failure) for term in terms):
            times = [rates[row][k] * symbols.of_state(state, "theta") for k, state in enumerate(states)]
            return equality(sp.Add(*times), -1)
        return None

    def _generator(self, claimed: sp.Matrix) -> Finding:
        """A named matrix is taken for the generator, either way round, only if most of it is."""
        model = self._vocabulary.model
        everything = list(range(len(model.states)))
        candidates = []
        for states in (everything, [state for state in everything if state not in model.failed]):
            if claimed.shape == (len(states), len(states)) and not model.laws_in_use:
                true = sp.Matrix(generator(model, states))
                candidates += [true, true.T]
        best: tuple[sp.Matrix, list[int]] | None = None
        for true in candidates:
            filled = [k for k in range(len(true)) if true[k] != 0 or claimed[k] != 0]
            wrong = [k for k in filled if self._scalars(true[k], claimed[k]).verdict != "agrees"]
            if 2 * len(wrong) < len(filled) and (best is None or len(wrong) < len(best[1])):
                best = true, wrong
        if best is None:
            raise RpgtError("the matrix is not recognised as that of the diagram's rates.")
        true, wrong = best
        if not wrong:
            return Finding("agrees")
        places = in_words(f"({k // true.cols + 1}, {k % true.cols + 1})" for k in wrong)
        return Finding("disagrees", matrix.of(true.tolist()), [f"it differs at row and column {places}."])

    def _scalars(self, left: Expr, right: Expr) -> Finding:
        left, right = self._in_s(left, right)
        both = sp.Tuple(left, right)
        model = self._vocabulary.model
        named = {symbol for symbol in parameters_in(both) if str(symbol) in self._vocabulary.parameters}
        named -= {term.args[0] for term in both.atoms(hazard)}
        has_decimals = any(not number.is_Integer for number in both.atoms(sp.Rational, sp.Float))
        of_laws = model.symbols - model.generalised().symbols
        has_laws = bool(model.laws_in_use) and not any(law.is_general for law in model.laws_in_use.values())
        is_general = both.has(laplace, mean, density, survival, hazard)
        rates = {term.args[-1] for term in both.atoms(transform)}
        if any(term.args[1] in rates for term in both.atoms(density, survival)):
            raise RpgtError("a function of s has the name of a clock's law, so it may be misread.")

        may_be_declared = has_laws and (not is_general or bool(named & of_laws))
        if may_be_declared and (named & of_laws or self._setting.analysis.why_rpgt_fails):
            finding = _verdict(self._gaps(left, right, self._points.declared))
        else:
            finding = _verdict(self._gaps(left, right, self._points.general))
            # With an exponential clock a state's equation needs no age, but it then names the clock's rate.
            if finding.verdict != "agrees" and may_be_declared and not both.has(OfState):
                finding = _verdict(self._gaps(left, right, self._points.declared))
        is_numerical = has_decimals or (right.is_Integer and right not in (0, 1) and not left.has(chance))
        if finding.verdict == "agrees" or named or is_general or not is_numerical:
            return finding
        return self._at_given_values(left, right)

    def _at_given_values(self, left: Expr, right: Expr) -> Finding:
        """A formula with numbers in place of the parameters."""
        why: Sentence = "it has numbers for parameters, so it was tried at the diagram's values."
        printed = Printed.read(repr(float(right))) if right.is_Number and not right.is_Integer else None
        if printed and not left.free_symbols:
            true = float(Evaluation(self._points.given[0]).value(left, {}).real)
            if printed.fits(true):
                return Finding("agrees")
            return Finding("disagrees", printed.beside(true), [why])
        gap = max(self._gaps(left, right, self._points.given))
        if gap <= _TOLERANCE:
            return Finding("agrees", why=[why])
        if gap <= _ROUNDED:
            return Finding(
                "undecided", why=[why, f"it is out by {gap:.0e} of its size, perhaps by rounding."]
            )
        return Finding("disagrees", why=[why])

    def _in_s(self, left: Expr, right: Expr) -> tuple[Expr, Expr]:
        """The transform of a linear equation in t; otherwise the equation itself."""
        left, right = self._without_limits(left), self._without_limits(right)
        both = sp.Tuple(left, right)
        if not any(term.has(TIME) for term in both.atoms(chance)):
            return left, right
        if _INVERSE in sp.Mul.make_args(right) and "L" not in self._vocabulary.parameters:
            s = next((v for v in (sp.Symbol("s"), self._vocabulary.s) if right.has(v)), self._vocabulary.s)
            if (image := transformed(left, s)) is not None:
                return image, right / _INVERSE
        start = self._vocabulary.model.initial
        if left == chance(start, WHOLE, 0, TIME) and not right.has(impulse):
            right += impulse(TIME)  # many authors leave the first entry to the initial conditions
        new_left, new_right = transformed(left, _OWN_S), transformed(right, _OWN_S)
        if new_left is None or new_right is None:
            return left, right
        return new_left, new_right

    def _without_limits(self, side: Expr) -> Expr:
        """With the mean time to failure for lim R̄(s) and ∫R(t)dt, which then need no rule of integration."""
        model = self._vocabulary.model
        working = [state for state in range(len(model.states)) if state not in model.failed]
        mtsf, known = time_to_failure(model.initial, ABSORBING), {}
        for term in side.atoms(limit):
            body, variable, end = term.args
            if end == 0 and body == sp.Add(*(transform(i, ABSORBING, variable) for i in working)):
                known[term] = mtsf
        reliability = sp.Add(*(chance(i, ABSORBING, TIME) for i in working))
        known[sp.Integral(reliability, (TIME, 0, sp.oo))] = mtsf
        return side.xreplace(known)

    def _gaps(self, left: Expr, right: Expr, points: list[Point]) -> list[float]:
        """At each point, the difference of the sides as a share of the size of their terms."""
        vocabulary, both = self._vocabulary, sp.Tuple(left, right)
        of_states = {arg for term in both.atoms(OfState) for arg in term.args[2:] if arg.is_Symbol}
        rates = {term.args[-1] for term in both.atoms(transform)} | {_OWN_S}
        names = {symbol for symbol in both.atoms(sp.Symbol) if str(symbol) not in vocabulary.parameters}
        free = {n for n in names if n in of_states or str(n) in _VARIABLES or n in (vocabulary.s, _OWN_S)}
        gaps = []
        for point in points:
            variables = {name: np.array(point.variable(str(name), name in rates)) for name in free}
            evaluation = Evaluation(point)
            with np.errstate(all="ignore"):
                try:
                    sides = [
                        [complex(evaluation.value(term, variables)) for term in sp.Add.make_args(side)]
                        for side in (left, right)
                    ]
                except (np.linalg.LinAlgError, OverflowError):
                    raise RpgtError("it has no value where it was tried.") from None
            gaps.append(_gap(sides[0], sides[1], floor=_ZERO if 0 in (left, right) else 0))
        return gaps


def _gap(left: list[complex], right: list[complex], floor: float) -> float:
    if np.isnan([*left, *right]).any():
        raise RpgtError("it has no value where it was tried.")
    if np.isinf([*left, *right]).any():
        return 0 if np.isinf(left).any() and np.isinf(right).any() else 1
    difference = abs(sum(left) - sum(right))
    return 0 if difference <= floor else difference / sum(map(abs, [*left, *right]))


def _verdict(gaps: list[float]) -> Finding:
    misses = sum(gap > _TOLERANCE for gap in gaps)
    if not misses:
        return Finding("agrees")
    if 2 * misses > len(gaps):
        return Finding("disagrees")
    return Finding("undecided", why=["it holds at some values of the parameters and not at others."])
