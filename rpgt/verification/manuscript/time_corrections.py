"""The right side that a classical equation should have."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.notation_terms import (
    applied,
    convolution,
    double_starred,
    limit,
    product_in_order,
    starred,
    stieltjes,
    sum_in_order,
)
from rpgt.algebra.syntax.terms import TIME, Quantity, density, laplace, survival
from rpgt.analysis.core import AnalysisCore
from rpgt.derivations.kernel import KernelEquations
from rpgt.derivations.named_routes import Reading
from rpgt.derivations.recursions import Recursion, Recursions, letters_of
from rpgt.derivations.route_moments import AsWritten
from rpgt.derivations.route_numbers import route_transform
from rpgt.diagram.laws import Law
from rpgt.regenerative.folded_kernel import kernel_of
from rpgt.regenerative.kernel.transforms import terms_spelled_out, with_laws
from rpgt.verification.manuscript.time_meanings import (
    CUMULATIVE,
    Earning,
    Meaning,
    Meanings,
    Stay,
    is_classical,
)


class Corrections:
    """For the diagram of `analysis`. Each is None where we have no short formula."""

    def __init__(self, analysis: AnalysisCore, meanings: Meanings) -> None:
        self._analysis, self._meanings, self._model = analysis, meanings, analysis.model
        self._kernel = KernelEquations(analysis)
        self._relations: dict[str, dict[Expr, Expr]] = {}

    def of(self, left: Expr, right: Expr, chosen: Mapping[Expr, Meaning]) -> Expr | None:
        if isinstance(left, density | survival):
            return terms_spelled_out(left, self._model).get(left)
        if isinstance(left, laplace):
            return with_laws(left, self._model)
        if isinstance(left, applied) and is_classical(left.args[0]):
            return self._of_function(left, chosen[left.args[0]])
        if isinstance(left, Quantity):
            return self._of_quantity(left, right, chosen)
        if not left.is_Symbol:
            return None
        if isinstance(right, limit):
            return self._as_limit(str(left), right.args[1])
        formula: Expr | None = (
            self._analysis.formula(str(left), "general") if self._is_measure(left) else None
        )
        return formula

    def _is_measure(self, symbol: Expr) -> bool:
        return symbol in self._analysis.definitions.symbols

    def _of_function(self, left: Expr, meaning: Meaning) -> Expr | None:
        head, variable = left.args[:2]
        if isinstance(meaning, Earning) and not meaning.first_period:
            relation = self._recursion(meaning.measure).get(applied(head, TIME))
            if relation is None or type(left) is applied:
                return relation
            return _transformed(relation, variable)
        if type(left) is applied:
            return self._meanings.formula(head, meaning)
        if head.kind in CUMULATIVE:
            return None
        model = replace(self._meanings.model, laws=dict.fromkeys(self._model.laws, Law()))
        if isinstance(meaning, Reading):
            routes = meaning.routes
            return sp.Add(
                *(route_transform(routes, r, model, AsWritten(), variable) for r in meaning.members)
            )
        if isinstance(meaning, Stay):
            layout = self._meanings.named.unfolded.layout
            return kernel_of(model, layout, AsWritten(), variable).mean_sojourn(meaning.state)
        kernel = kernel_of(model, meaning.routes.layout, AsWritten(), variable)
        return kernel.mean_earnings(meaning.state, self._meanings.rewards[meaning.measure])

    def _of_quantity(self, left: Quantity, right: Expr, chosen: Mapping[Expr, Meaning]) -> Expr | None:
        meaning = chosen.get(left)
        if isinstance(meaning, Reading):
            if not right.has(sp.Integral):
                moment = self._kernel.mean_time if left.kind.startswith("m") else self._kernel.chance
                known = {*self._kernel.whole, *self._kernel.failure_free}
                parts = [moment(route).particular if route in known else None for route in meaning.members]
                return sp.Add(*parts) if all(isinstance(part, Expr) for part in parts) else None
            function = self._meanings.formula(left, meaning)
            if function is not None and left.kind.startswith("m"):
                function *= TIME
        elif left.kind == "mu":
            function = self._meanings.formula(left, Stay(self._meanings.model.index(left.states[0])))
        else:
            return None
        return None if function is None else sp.Integral(function, (TIME, 0, sp.oo))

    def _as_limit(self, measure: str, s: Expr) -> Expr | None:
        start = (self._model.names[self._model.initial],)
        if s == TIME:
            s = sp.Symbol("s")
        if measure == "mtsf":
            return limit((1 - double_starred(Quantity("phi", start), s)) / s, s, 0)
        letters = letters_of(self._analysis).get(measure)
        if letters is None:
            return None
        return limit(s * _transformed(applied(Quantity(letters.unknown, start, letters.tag), TIME), s), s, 0)

    def _recursion(self, measure: str) -> dict[Expr, Expr]:
        if measure not in self._relations:
            recursions = Recursions(self._kernel)
            found: Recursion | None
            if measure == "mtsf":
                found = recursions.time_to_failure()
            elif letters_of(self._analysis)[measure].unknown == "V":
                found = recursions.count(measure)
            else:
                found = recursions.share_of_time(measure)
            self._relations[measure] = dict(found.relations) if found else {}
        return self._relations[measure]


def _transformed(side: Expr, s: Expr) -> Expr:
    """A recursion in transforms: of Laplace-Stieltjes if its functions are cumulative."""
    if isinstance(side, applied):
        head = side.args[0]
        return double_starred(head, s) if head.kind in CUMULATIVE else starred(head, s)
    if isinstance(side, convolution | stieltjes):
        return product_in_order(*(_transformed(part, s) for part in side.args))
    if isinstance(side, sum_in_order):
        return sum_in_order(*(_transformed(part, s) for part in side.args))
    return side
