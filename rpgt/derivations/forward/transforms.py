"""The true Laplace transform of a state's probability under the declared laws, as a formula or a number.

Interrupt the system at rate s, and start it afresh after a pause of mean 1. The long-run probability of a
state is then P̄(s)·s/(1 + s). So every diagram that can be analysed has its transforms, each cross-checked.
"""

from __future__ import annotations

from dataclasses import replace

import sympy as sp
from sympy import Expr

from rpgt.analysis.core import AnalysisCore
from rpgt.derivations.forward.equations import with_failures_absorbing
from rpgt.diagram.model import Move, State
from rpgt.errors import RpgtError


class StateTransforms:
    """P̄(s) of each state, at one s: a positive number, or a symbol that is no parameter.

    For other values of the parameters, pass `analysis.at(values)`. With `absorbing`, no failed state is left.
    """

    def __init__(self, analysis: AnalysisCore, s: Expr | float, absorbing: bool = False) -> None:
        self._s = sp.Rational(str(s)) if isinstance(s, float) else sp.sympify(s, strict=True)
        if self._s.is_positive is False:
            raise RpgtError(f"A transform is taken at s above 0, not at {s}.")
        model = with_failures_absorbing(analysis.model) if absorbing else analysis.model
        self._names = model.names
        n = len(model.states)
        pause = State("?" * (1 + max(map(len, model.names))), "failed", sp.S.Zero)
        moves = (
            *model.moves,
            *(Move(state, n, None, self._s) for state in range(n)),
            Move(n, model.initial, None, sp.S.One),
        )
        interrupted = replace(
            model, states=(*model.states, pause), moves=moves, measures={}, counts={}, definitions={}
        )
        self._interrupted = AnalysisCore(interrupted, {}, method="reduction", limit=0)

    def _target(self, state: int) -> int | None:
        """None if the state cannot be reached, as where it lies beyond a failure."""
        model, name = self._interrupted.model, self._names[state]
        return model.index(name) if name in model.names else None

    def formula(self, state: int, general: bool = False) -> Expr | None:
        """In the declared laws, or if `general` in the clocks' transforms. None if there is none."""
        if (target := self._target(state)) is None:
            return sp.S.Zero
        formula = self._interrupted.formula(target, "general" if general else "particular")
        return formula * (1 + self._s) / self._s if isinstance(formula, Expr) else None

    def value(self, state: int) -> float | None:
        """None if s, a parameter or a law has no value."""
        if (target := self._target(state)) is None:
            return 0.0
        value = self._interrupted.value(target) if self._s.is_number else None
        return None if value is None else value * float((1 + self._s) / self._s)
