"""What the diagram gives in place of a faulted equation of the Markov school."""

from __future__ import annotations

from functools import cached_property

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.notation_terms import applied, derivative, equality
from rpgt.analysis.core import AnalysisCore
from rpgt.derivations.forward.ages import NoSolution
from rpgt.derivations.forward.equations import ForwardEquations, with_failures_absorbing
from rpgt.derivations.forward.solution import Transforms, size
from rpgt.derivations.forward.symbols import Relation, head_of
from rpgt.verification.manuscript.markov_terms import (
    ABSORBING,
    OfState,
    Vocabulary,
    chance,
    earned,
    long_run,
    time_to_failure,
    transform,
)

_LONGEST = 80
"""In symbols. A longer solution helps less than the equation that it solves."""


class Corrections:
    """Each is the right side that belongs to the author's left side, or else a whole `equality`."""

    def __init__(self, analysis: AnalysisCore, vocabulary: Vocabulary) -> None:
        self._analysis, self._model, self._vocabulary = analysis, analysis.model, vocabulary
        self._symbols = vocabulary.symbols

    @cached_property
    def _equations(self) -> list[ForwardEquations]:
        """Of the whole system, and of that with absorbing failures."""
        absorbing = with_failures_absorbing(self._model)
        return [
            ForwardEquations(self._model, self._symbols),
            ForwardEquations(absorbing, self._symbols, self._symbols.unfailed),
        ]

    @cached_property
    def _solutions(self) -> dict[Expr, Expr]:
        found: dict[Expr, Expr] = {}
        for equations, stops in zip(self._equations, (frozenset[int](), self._model.failed), strict=True):
            try:
                transforms = Transforms(equations.model, self._symbols, equations.letter, stops)
            except NoSolution:
                continue
            found |= dict([*transforms.solved, *transforms.in_age])
        return found

    def of(self, written: Expr, left: Expr, right: Expr) -> Expr | None:
        """For the left side as it was `written`, and both sides in plain terms."""
        if curve := self._vocabulary.curve_of(head_of(written)):
            return self._curve(curve, left)
        if isinstance(left, time_to_failure) and left.args[0] == self._model.initial:
            return _short(self._analysis.formula("mtsf", "general"))
        if isinstance(left, earned):
            return _short(self._analysis.formula(str(left.args[0]), "general"))
        if isinstance(left, long_run):
            return _short(self._analysis.formula(int(left.args[0]), "general"))
        subject = subject_of(left) or subject_of(right)
        if subject is None or self._analysis.why_rpgt_fails:
            return None
        if isinstance(left, chance) and left.args[2:] == (0,):
            return sp.S.One if left.args[0] == self._model.initial else sp.S.Zero
        if isinstance(left, transform) and (solution := self._solution(left)) is not None:
            return solution
        return equality(*self._equation(subject))

    def _curve(self, name: str, left: Expr) -> Expr | None:
        if name == "P_down":
            return None
        is_reliability = self._vocabulary.curves[name][0] == ABSORBING
        curve = self._analysis.reliability if is_reliability else self._analysis.point_availability
        terms = left.atoms(OfState)
        if any(not term.args[-1].is_Symbol for term in terms):
            return None
        formula = _short(curve.transform if left.has(transform) else curve.formula)
        if formula is not None:
            return (
                formula.xreplace({curve.s: self._symbols.s})
                if str(curve.s) not in self._model.laws
                else formula
            )
        return left.xreplace({term: self._printed(term) for term in terms})

    def _printed(self, term: Expr) -> Expr:
        state, letter = int(term.args[0]), self._equations[int(term.args[1])].letter
        if isinstance(term, chance):
            return applied(self._symbols.of_state(state, letter), *term.args[2:])
        age = None
        if len(term.args) == 4:
            age = sp.S.Zero if term.args[2] == 0 else self._symbols.x
        return self._symbols.transform(state, letter, age)

    def _solution(self, term: Expr) -> Expr | None:
        solution = None if term.args[2:-1] == (0,) else self._solutions.get(self._printed(term))
        if solution is None:
            return None
        if len(term.args) == 4:
            solution = solution.xreplace({self._symbols.x: term.args[2]})
        for name, meaning in reversed(self._symbols.definitions_behind([solution])):
            if isinstance(name, applied):
                uses = [use for use in solution.atoms(applied) if use.args[0] == name.args[0]]
                s = self._symbols.s
                solution = solution.xreplace({use: meaning.xreplace({s: use.args[1]}) for use in uses})
            else:
                solution = solution.xreplace({name: meaning})
            if size(solution) > _LONGEST:
                return None
        return solution

    def _equation(self, subject: Expr) -> Relation:
        state, equations = int(subject.args[0]), self._equations[int(subject.args[1])]
        is_boundary = subject.args[2:-1] == (0,) and state in equations.boundary
        relation = equations.boundary[state] if is_boundary else equations.forward[state]
        return relation if isinstance(subject, chance) else equations.transformed(relation)


def subject_of(side: Expr) -> Expr | None:
    """The one probability in t or s that a side is about: that under a derivative, or the only one."""
    changing = {term for slope in side.atoms(derivative) for term in slope.atoms(chance, transform)}
    terms = changing or side.atoms(chance, transform)
    return terms.pop() if len(terms) == 1 else None


def _short(formula: object) -> Expr | None:
    return formula if isinstance(formula, Expr) and size(formula) <= _LONGEST else None
