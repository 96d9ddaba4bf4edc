"""Reads the formula of a claim in the papers' notation, where the grammar of diagram files cannot."""

from __future__ import annotations

from collections.abc import Collection

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.limits import checked
from rpgt.algebra.syntax.notation_terms import NotationTerm
from rpgt.algebra.syntax.printing import to_unicode
from rpgt.algebra.syntax.terms import Quantity, density, parameters_in, survival
from rpgt.diagram.model import Model
from rpgt.errors import RpgtError, shorten, suggest
from rpgt.verification.notation.chains import Local
from rpgt.verification.notation.notation import Notation
from rpgt.verification.notation.subscripts import Misplaced

_STEADY_KINDS = ("p", "V", "mu", "mu'", "eta", "P")


class NotSteady(RpgtError):
    """The formula was read, but only the judges of a manuscript know its terms."""


class ClaimFormulas:
    """`known` are the names of the diagram's parameters and measures."""

    def __init__(self, model: Model, known: Collection[str]) -> None:
        self._model, self._known = model, set(known)
        self._notations: dict[frozenset[str], Notation] = {}

    def read(self, text: str, parts: frozenset[str], refusal: RpgtError) -> Expr:
        """`refusal` is the other grammar's. It stands unless there is something better to say."""
        if parts not in self._notations:
            self._notations[parts] = Notation(self._model, parts=parts)
        try:
            expr = self._notations[parts].expression(text)
        except Misplaced:
            raise
        except RpgtError:
            raise refusal from None
        names = {symbol for symbol in parameters_in(expr) if not isinstance(symbol, Quantity)}
        unknown = sorted(str(symbol) for symbol in names if str(symbol) not in self._known | parts)
        is_steady = self._is_steady(expr)
        if not is_steady:
            unknown = sorted(map(str, expr.atoms(Local)))
        if unknown and (not expr.has(Quantity) or unknown[0] in str(refusal)):
            raise refusal
        if unknown:
            hint = suggest(unknown[0], sorted(self._known))
            mend = hint if hint.startswith("Did") else "Define it under where."
            raise RpgtError(f"'{shorten(unknown[0])}' is not in the diagram. {mend}")
        if not is_steady:
            raise NotSteady(f"{shorten(to_unicode(expr))} cannot be judged in this place. Leave it out.")
        return checked(expr)

    def _is_steady(self, expr: Expr) -> bool:
        """Whether it holds only what `rpgt.verification.quantities` evaluates."""
        if expr.has(NotationTerm, density, survival, sp.Integral):
            return False
        if any(str(symbol).startswith("(") for symbol in expr.free_symbols):  # a path
            return False
        for quantity in expr.atoms(Quantity):
            for state in quantity.states[:1]:
                self._model.index(state)
            if quantity.kind not in _STEADY_KINDS or quantity.via or self._is_chance_of_reaching(quantity):
                return False
        return True

    def _is_chance_of_reaching(self, quantity: Quantity) -> bool:
        """Whether p12 may differ from the first move p(1,2): a period can reach that failed state later."""
        model = self._model
        i, j = model.index(quantity.states[0]), model.index(quantity.states[-1])
        if quantity.kind != "p" or j not in model.failed:
            return False
        within = {move.target for move in model.moves if model.running_on(move)} - model.failed - {i}
        return any(move.target == j and move.source in within for move in model.moves)
