"""The working of an analysis as a paper shows it: p and mu, the loops L, the factors V, the measures."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

import sympy as sp
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import NoValue, refine
from rpgt.algebra.numbers.program import Node
from rpgt.analysis.formulas import ClosedForm, Formula
from rpgt.analysis.graphical import Recipe
from rpgt.regenerative.kernel.one_clock import NoClosedForm
from rpgt.regenerative.measures import Solution

if TYPE_CHECKING:
    from rpgt.analysis.core import AnalysisCore


@dataclass(frozen=True)
class Line:
    """One quantity of the working, in each form that it has. A form that it lacks is None.

    Attributes
    ----------
    symbol : sympy expression
        The quantity, such as p(0,1).
    graphical : sympy expression or None
        In p, mu and earlier lines.
    general : formula or None
        In the rates and the transforms of the clocks.
    particular : formula or None
        With the declared laws put in.
    value : float or None
        At the diagram's values.

    Examples
    --------
    >>> import rpgt
    >>> line = rpgt.analyse(rpgt.example("one-failure-type")).working.sojourns[0]
    >>> line.particular
    1/(beta + lambda1)
    """

    symbol: Expr
    graphical: Expr | None
    general: Formula | None
    particular: Formula | None
    value: float | None


class Working:
    """The derivation of an analysis, line by line. It is reached as `Analysis.working`.

    Quantities with a tilde, written p~ and V~, belong to the failure-free graph that MTSF uses.

    Attributes
    ----------
    transitions : list of Line
        The transition probabilities p.
    sojourns : list of Line
        The mean times mu, mu' and eta.
    loops : list of Line
        The sums L over circuits.
    factors : list of Line
        The factors V.
    measures : list of Line
        Each measure, in those.

    Examples
    --------
    >>> import rpgt
    >>> working = rpgt.analyse(rpgt.example("one-failure-type")).working
    >>> working.transitions[0].particular
    beta/(beta + lambda1)
    """

    def __init__(self, analysis: AnalysisCore) -> None:
        self._analysis = analysis
        self._graphical = analysis.graphical
        self._lines: dict[Expr, Line] = {}

    def _closed(self, recipe: Recipe, symbol: Expr, form: ClosedForm) -> Formula | None:
        if self._analysis.numeric:
            return None
        closed_forms = self._analysis.closed_forms(form)
        assert isinstance(closed_forms.engine, Solution)
        family = "mtsf" if "~" in symbol.kind else "long run"
        try:
            return closed_forms.expand(cast("Node", recipe(closed_forms.engine)), symbol.name, family)
        except NoClosedForm:
            return None

    def _number(self, recipe: Recipe) -> float | None:
        def at(bits: int) -> Any:
            engine = self._analysis.calculator.engine(bits)
            assert isinstance(engine, Solution)
            return recipe(engine)

        try:
            return float(refine(at))
        except (NoValue, ArithmeticError):
            return None

    def _line(self, symbol: Expr) -> Line:
        if symbol not in self._lines:
            recipe = self._graphical.recipes[symbol]
            self._lines[symbol] = Line(
                symbol,
                self._graphical.path_sums.get(symbol),
                self._closed(recipe, symbol, "general"),
                self._closed(recipe, symbol, "particular"),
                self._number(recipe),
            )
        return self._lines[symbol]

    def _lines_of(self, *kinds: str) -> list[Line]:
        return [self._line(symbol) for symbol in self._graphical.symbols(*kinds)]

    @property
    def transitions(self) -> list[Line]:
        """The transition probabilities p(i,j), and p~(i,j) where failure in mid-period changes them."""
        return self._lines_of("p", "p~")

    @property
    def sojourns(self) -> list[Line]:
        """mu(i); where they differ, mu'(i) and the mean time mu~(i) before failure; then what periods earn.

        eta(i) is the busy time in i's period, m(i,x) its time towards the measure x, n(i,x) its moves.
        """
        return self._lines_of("mu", "mu'", "mu~", "eta", "m", "n")

    @property
    def loops(self) -> list[Line]:
        """The sums L of the circuits that hang on a state, innermost first."""
        return [Line(symbol, total, None, None, None) for symbol, total in self._graphical.loops().items()]

    @property
    def factors(self) -> list[Line]:
        """V(b,j), then V~(o,j); and pi(b), the chance of each closed class, if there are several."""
        return self._lines_of("V", "V~", "L~", "pi")

    @property
    def measures(self) -> list[Line]:
        """Every measure: the built-in ones, the counts and the user's own."""
        analysis = self._analysis
        return [
            Line(
                sp.Symbol(name),
                self._graphical.measure(name),
                analysis.formula(name, "general"),
                analysis.formula(name, "particular"),
                analysis.value(name),
            )
            for name in analysis.definitions.names
        ]
