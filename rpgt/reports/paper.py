"""What the parts of one report share: the analysis, the names given so far, and the notation table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count, islice
from typing import TYPE_CHECKING, TypeGuard

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.terms import Quantity
from rpgt.analysis.core import AnalysisCore
from rpgt.derivations.kernel import KernelEquations
from rpgt.derivations.ratios import Ratios
from rpgt.derivations.recursions import letters_of
from rpgt.diagram.symbols import parameter_symbols
from rpgt.documents.document import Block, Inline
from rpgt.documents.named_parts import LINE, Parts, length
from rpgt.reports import tables
from rpgt.reports.notation import BUILT_IN

if TYPE_CHECKING:
    from rpgt.estimation.fit import Fit

DIGITS = 5
MOST_STATES = 60
"""A larger diagram is reported without its figure and its working."""
FEW_LINES = 3 * LINE


@dataclass(frozen=True)
class Section:
    """A part of a report. `key` is the name by which it is picked, and several sections may share one.

    The frame prints the title as a heading, and leaves out a section that has no blocks.
    """

    key: str
    title: str
    blocks: Sequence[Block]
    appendix: bool = False


@dataclass
class Paper:
    """One diagram's report while it is being written."""

    analysis: AnalysisCore
    naming: str = "simple"
    digits: int = DIGITS
    vary: Mapping[str, object] = field(default_factory=dict)
    """The parameters of the tables and plots, each with its values, as they were given."""
    each: Mapping[str, object] = field(default_factory=dict)
    """Rates to vary one at a time, as they were given: {"λ1,λ2": "0.1:0.5:0.1"}."""
    cases: Mapping[str, AnalysisCore] = field(default_factory=dict)
    """The analysis of each entry of the diagram's [cases]."""
    fit: Fit | None = None
    """Where the diagram's values are estimates: the data and the limits."""

    def __post_init__(self) -> None:
        self.model = self.analysis.model
        self.parts: Parts = tables.fresh_parts(self.analysis)
        self.names = [name for name in self.analysis.definitions.names if name != "unavailability"]
        self.symbols: dict[str, Expr] = {
            name: self.parts.claim(BUILT_IN[name].symbol if name in BUILT_IN else "", name)
            for name in self.names
        }
        """T0, A0 and so on, by measure."""
        self.symbols |= self._jobs_and_counts()
        self.notation: dict[Inline, Inline] = {}
        """The meaning of each symbol of ours that has been used."""

    def _jobs_and_counts(self) -> dict[str, Expr]:
        """B0 and V0 with a job's or a count's initial above them, where those two are ours to use."""
        usual = {"B": self.symbols["busy"], "V": self.symbols["visits"]}
        found = {}
        for name, (letter, _, tag) in letters_of(self.analysis).items():
            if len("".join(tag)) == 1 and usual[letter] == sp.Symbol(f"{letter}0"):
                found[name] = Quantity(letter, ("0",), tag)
        return found

    @cached_property
    def has_working(self) -> bool:
        """Whether there are regenerative states to work from, and few enough to print."""
        return not self.analysis.why_rpgt_fails and len(self.model.states) <= MOST_STATES

    @cached_property
    def ratios(self) -> Ratios:
        """Each measure as N/D. `reports.measures` prints them."""
        return Ratios(self.analysis)

    @cached_property
    def kernel(self) -> KernelEquations:
        """The q, p and m route by route."""
        return KernelEquations(self.analysis)

    def in_routes(self, expr: Expr) -> Expr:
        """A formula of `analysis.graphical`, with each p as the sum over its routes, as `kernel` has them."""
        chances = {p: self.kernel.in_routes(p, until_failure=p.kind == "p~") for p in expr.atoms(Quantity)}
        return expr.xreplace(chances)

    def define(self, symbol: Inline, meaning: Inline) -> None:
        """Add a row to the notation table, unless the symbol has one."""
        self.notation.setdefault(symbol, meaning)

    def short(self, expr: Expr, room: float = LINE) -> Expr:
        """`expr` as a person would write it. `parts.explained` then prints the names that it brought."""
        self.parts.share([expr])
        return self.parts.shorten(self.parts.condensed(expr), room)

    def variable(self, *letters: str) -> Expr:
        """The first of these letters that the diagram does not use, for a variable such as s or x."""
        taken = {*map(str, parameter_symbols(self.analysis.as_typed)), *self.model.laws, *self.names}
        free = (name for k in count(1) for letter in letters if (name := letter * k) not in taken)
        return sp.Symbol(next(free))


def fits(formula: object, room: float = FEW_LINES) -> TypeGuard[Expr]:
    """Whether this is a closed form that takes a few lines at most."""
    if not isinstance(formula, Expr):
        return False
    is_vast = next(islice(sp.preorder_traversal(formula), int(room) * 3, None), None) is not None
    return not is_vast and length(formula) <= room
