"""The measures' formulas, short enough for a narrow panel."""

from __future__ import annotations

from functools import lru_cache

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.mathml import MathML
from rpgt.algebra.syntax.printing import Latex
from rpgt.analysis.core import AnalysisCore
from rpgt.analysis.measure_labels import measure_label
from rpgt.documents.captions import capitalised, measure_title
from rpgt.documents.document import Document, Equation, Inline
from rpgt.documents.equations import Cell, EquationSetter
from rpgt.documents.inlines import printer_for
from rpgt.documents.named_parts import length
from rpgt.editor.live.reading import Json
from rpgt.reports.tables import fresh_parts

_LINE_EMS = 27.0
_FRACTION_CHARACTERS = 36
"""The widest numerator or denominator that is not given a name."""
_LONGEST = 2500
"""In characters: about three screens of the panel."""
_REMEMBERED = 512
"""Set equations: those of the last ten or so diagrams."""


def title_of(measure: str) -> str:
    return capitalised(measure_title(measure))


def _formula(analysis: AnalysisCore, name: str) -> Expr | str:
    """The formula to show, or why there is none."""
    if name in analysis.as_typed.measures:
        return analysis.as_typed.measures[name]
    if name == "unavailability":
        return 1 - sp.Symbol("availability")
    formula = analysis.formula(name)
    if formula is None:
        return "There is no formula in this form."
    if not isinstance(formula, Expr) or length(formula) > _LONGEST:
        return "Too long to show here. The working gives it step by step."
    return formula


def typeset_measures(analysis: AnalysisCore) -> list[Json]:
    """Each measure's lines of MathML, and those of the parts that it names first.

    A part that comes back, such as the common denominator, keeps its name.
    """
    formulas = {name: _formula(analysis, name) for name in analysis.definitions.names}
    parts = fresh_parts(analysis)
    parts.share(formula for formula in formulas.values() if isinstance(formula, Expr))
    equations: dict[str, Equation] = {}
    new_parts: dict[str, list[Equation]] = {}
    for name, formula in formulas.items():
        if isinstance(formula, Expr):
            short = parts.shorten(parts.condensed(formula), _FRACTION_CHARACTERS)
            equations[name] = Equation(measure_label(name), [short])
            new_parts[name] = parts.definitions()
    setter = _Setter(list(equations.values()), [part for some in new_parts.values() for part in some])
    shown = []
    for name, formula in formulas.items():
        entry: Json = {"name": name, "title": title_of(name)}
        if name in equations:
            entry["lines"] = setter.lines(equations[name])
            entry["where"] = [setter.lines(part) for part in new_parts[name]]
            entry["copy"] = setter.to_copy(equations[name])
        else:
            entry["note"] = formula
        shown.append(entry)
    return shown


@lru_cache(_REMEMBERED)
def _cells(left: Inline, right: Inline, in_latex: bool, spells_exp: bool) -> tuple[Cell, ...]:
    """Printing costs more than solving, and a new value for a parameter seldom changes a formula."""
    kind = Latex if in_latex else MathML
    setter = EquationSetter(kind(spells_exp=spells_exp), _LINE_EMS)
    return tuple(cell for line in setter.lines(Equation(left, [right]), None) for cell in line.cells)


class _Setter:
    """Sets some equations, and the parts that they name, for the panel and for the clipboard."""

    def __init__(self, equations: list[Equation], parts: list[Equation]) -> None:
        self._parts = {part.left: part for part in parts}
        self._spells_exp = printer_for(Document("", [*equations, *parts]), MathML).spells_exp

    def _set(self, equations: list[Equation], in_latex: bool = False) -> list[Cell]:
        return [
            cell for one in equations for cell in _cells(one.left, one.sides[0], in_latex, self._spells_exp)
        ]

    def lines(self, equation: Equation) -> list[str]:
        cells = self._set([equation])
        return [f'<math displaystyle="true">{cell.left}{cell.rest}</math>' for cell in cells]

    def _with_its_parts(self, equation: Equation) -> list[Equation]:
        needed = [equation]
        for one in needed:  # it grows as it is read
            symbols = sp.Tuple(*one.sides).free_symbols
            needed += [part for name, part in self._parts.items() if name in symbols and part not in needed]
        return needed

    def to_copy(self, equation: Equation) -> Json:
        """MathML and LaTeX that stand alone: they also hold the parts that an earlier measure named."""
        needed = self._with_its_parts(equation)
        return {"mathml": _as_mathml(self._set(needed)), "latex": _as_latex(self._set(needed, in_latex=True))}


def _as_mathml(cells: list[Cell]) -> str:
    rows = [f"<mrow>{cell.left}{cell.rest}</mrow>" for cell in cells]
    if len(rows) == 1:
        return f"<math>{rows[0]}</math>"
    table = "".join(f"<mtr><mtd>{row}</mtd></mtr>" for row in rows)
    return f'<math><mtable columnalign="left" displaystyle="true">{table}</mtable></math>'


def _as_latex(cells: list[Cell]) -> str:
    if len(cells) == 1:
        return f"{cells[0].left} {cells[0].rest}".strip()
    rows = " \\\\\n".join(f"{cell.left} &{cell.rest}" for cell in cells)
    return f"\\begin{{aligned}}\n{rows}\n\\end{{aligned}}"
