"""Laws that users give by a formula in t: its density, distribution, survival or hazard function."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.terms import TIME
from rpgt.diagram.laws.base import Condition, Law, LogTime, Sampled

if TYPE_CHECKING:
    from rpgt.diagram.laws.tabulated import Tabulated


def slot(index: int) -> Expr:
    """What stands for an argument within a formula. No user can type its name."""
    return sp.Symbol(f"#{index}")


@dataclass(frozen=True)
class FormulaLaw(Law, listed=False):
    """A law by one of its functions, which holds for all t > 0. The arguments are its parameters."""

    template: Expr = sp.S.Zero
    """The formula, in t and in a `slot` for each argument."""

    noun: ClassVar[str]
    """What the formula is, in a message."""
    mean_may_be_infinite = True

    @classmethod
    def of(cls, formula: Expr) -> FormulaLaw:
        symbols = sorted(formula.free_symbols - {TIME}, key=str)
        return cls(tuple(symbols), formula.xreplace({s: slot(k) for k, s in enumerate(symbols)}))

    def with_args(self, args: Iterable[Expr]) -> FormulaLaw:
        return replace(self, args=tuple(args))

    def formula(self, t: Expr = TIME) -> Expr:
        """The function that was given, at the time `t`."""
        return self.template.xreplace({TIME: t} | {slot(k): arg for k, arg in enumerate(self.args)})

    def shown_arguments(self) -> list[tuple[str, Expr]]:
        return [("", self.formula())]

    def conditions(self) -> list[Condition]:
        """None on any one argument: `check` looks at the whole curve."""
        return []

    def check(self, values: list[float]) -> None:
        """Raises RpgtError, with the figure, if the formula is no law at these values."""
        self._tabulated(values)

    def log_time(self, values: list[float]) -> LogTime:
        return self._tabulated(values).log_time

    def distribution(self, values: list[float]) -> Sampled:
        return self._tabulated(values)

    def _tabulated(self, values: list[float]) -> Tabulated:
        from rpgt.diagram.laws.tabulated import tabulated  # numpy is slow to import

        return tabulated(type(self).of_slots(self.template, len(values)), tuple(values))

    @classmethod
    def of_slots(cls, template: Expr, count: int) -> FormulaLaw:
        """The law whose arguments are the slots themselves."""
        return cls(tuple(map(slot, range(count))), template)

    def _integral(self, t: Expr, low: Expr, high: Expr) -> Expr:
        """The formula's integral, left undone: sympy may search for a closed form without end."""
        taken = {str(symbol) for expr in (t, *self.args) for symbol in expr.free_symbols}
        name = "u"
        while name in taken:
            name += "_prime"
        variable = sp.Symbol(name)
        return sp.Integral(self.formula(variable), (variable, low, high))


class ByDensity(FormulaLaw, listed=False):
    name = "pdf"
    noun = "density"

    def density(self, t: Expr) -> Expr:
        return self.formula(t)

    def survival(self, t: Expr) -> Expr:
        return self._integral(t, t, sp.oo)


class ByDistribution(FormulaLaw, listed=False):
    name = "cdf"
    noun = "distribution function"

    def survival(self, t: Expr) -> Expr:
        return 1 - self.formula(t)


class BySurvival(FormulaLaw, listed=False):
    name = "survival"
    noun = "survival function"

    def survival(self, t: Expr) -> Expr:
        return self.formula(t)


class ByHazard(FormulaLaw, listed=False):
    name = "hazard"
    noun = "hazard"

    def density(self, t: Expr) -> Expr:
        return self.formula(t) * self.survival(t)

    def survival(self, t: Expr) -> Expr:
        return sp.exp(-self._integral(t, sp.S.Zero, t), evaluate=False)


BY_FORMULA: dict[str, type[FormulaLaw]] = {
    kind.name: kind for kind in (ByDensity, ByDistribution, BySurvival, ByHazard)
}
"""The ways to give a law by a formula, by the name that users write."""
