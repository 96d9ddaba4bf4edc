"""Closed forms: a solver's recorded program, expanded on demand."""

from __future__ import annotations

from typing import Literal, TypeAlias

import sympy as sp
from sympy import Expr

from rpgt.algebra.numbers.program import Expander, Node, Recorder, Steps
from rpgt.algebra.rational.ratio import TooLarge, generators_of
from rpgt.algebra.syntax.terms import parameters_in
from rpgt.analysis.evaluation import Engine, MeasureDefinitions, Target
from rpgt.diagram.model import Model
from rpgt.regenerative.kernel.one_clock import NoClosedForm
from rpgt.regenerative.kernel.quadrature import ModelBalls
from rpgt.regenerative.kernel.transforms import with_laws

Formula: TypeAlias = Expr | Steps
ClosedForm = Literal["particular", "general"]
"""With the declared laws put in, or in the transforms of the clocks."""


class Composer(Recorder):
    """Records a user's measure over the nodes of the measures that it uses."""

    def __init__(self, parts: dict[Expr, Node]) -> None:
        super().__init__()
        self.memo.update(parts)
        self.parts = tuple(parts)

    def _compute(self, expr: Expr) -> Node:
        if expr.has(*self.parts):  # taken apart down to the measures, where a Recorder would keep it whole
            return super(Recorder, self)._compute(expr)
        return super()._compute(expr)

    def power(self, base: Node, exponent: int) -> Node:
        result = self(1)
        for _ in range(abs(exponent)):
            result = result * base if exponent > 0 else result / base
        return result


class Formulas:
    """The formulas of one solver for one set of laws."""

    def __init__(
        self, definitions: MeasureDefinitions, model: Model, engine: Engine, most_terms: int
    ) -> None:
        self.definitions = definitions
        self.model = model
        self.engine = engine
        self.most_terms = most_terms
        self._nodes: dict[Target, Node] = {}
        self._expanders: dict[str, Expander] = {}

    def node(self, target: Target) -> Node:
        """The recorded program for a target. Raises NoClosedForm."""
        if target not in self._nodes:
            if target in self.model.measures:
                formula, parts = self._composition(str(target))
                if self._is_opaque(formula, parts):
                    raise NoClosedForm("it is not a ratio of polynomials in the other measures.")
                self._nodes[target] = Composer({s: self.node(part) for s, part in parts.items()})(formula)
            else:
                self._nodes[target] = self.definitions.built_in(self.engine, target)
        return self._nodes[target]

    def _composition(self, name: str) -> tuple[Expr, dict[Expr, Target]]:
        formula = with_laws(self.definitions.composed[name], self.model)
        return formula, self.definitions.parts(formula)

    def _is_opaque(self, formula: Expr, parts: dict[Expr, Target]) -> bool:
        """Whether a user's measure is anything but a ratio of polynomials in finite measures."""
        infinite = any(self.node(part).left is sp.oo for part in parts.values())
        return infinite or any(g not in parts and g.has(*parts) for g in generators_of(formula))

    def expand(self, node: Node, name: str, family: str = "long run") -> Formula:
        """The closed form of a node, or its named steps if that is too large.

        The nodes of one `family` share their work, and one limit on it.
        """
        if not node.operation and node.left is sp.oo:
            return sp.oo
        if family not in self._expanders:
            prices = {s for formula in self.model.measures.values() for s in parameters_in(formula)}
            self._expanders[family] = Expander(
                self.most_terms,
                self.model.probability_symbols,
                prices - self.model.symbols,
                ModelBalls(self.definitions.model),
            )
        try:
            return self._expanders[family](node)
        except TooLarge:
            return Steps(name, node)
        except ZeroDivisionError:
            raise NoClosedForm("it divides by zero.") from None

    def __call__(self, target: Target) -> Formula:
        """The formula for a target. Raises NoClosedForm."""
        if target in self.model.measures:
            formula, parts = self._composition(str(target))
            if self._is_opaque(formula, parts):
                closed = {symbol: self(part) for symbol, part in parts.items()}
                if any(isinstance(part, Steps) for part in closed.values()):
                    raise NoClosedForm("the measures that it uses are too large to expand.")
                value = formula.xreplace(closed)
                if value.has(sp.nan, sp.zoo) or (value.has(sp.oo, -sp.oo) and not value.is_Number):
                    raise NoClosedForm("a measure that it uses is zero or infinite.")
                return value
        return self.expand(
            self.node(target), self.definitions.label(target), "mtsf" if target == "mtsf" else "long run"
        )
