"""The measures' formulas, short enough for a narrow panel."""

from __future__ import annotations

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.mathml import MathML
from rpgt.algebra.syntax.printing import Journal, Latex
from rpgt.analysis.core import AnalysisCore
from rpgt.documents.captions import capitalised, measure_title
from rpgt.documents.document import Document, Equation
from rpgt.documents.equations import LINE, Cell, EquationSetter
from rpgt.documents.inlines import printer_for
from rpgt.documents.named_parts import length
from rpgt.editor.live.reading import Json
from rpgt.reports.tables import fresh_parts

_LINE_EMS = 27.0
_FRACTION_CHARACTERS = 36
"""The widest numerator or denominator that is not given a name."""
_LONGEST = 2500
"""In characters: about three screens of the panel."""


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
            equations[name] = Equation("MTSF" if name == "mtsf" else name, [short])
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


def _cells(equation: Equation, printer: Journal, line: float = LINE) -> list[Cell]:
    return [cell for row in EquationSetter(printer, line).lines(equation, None) for cell in row.cells]


class _Setter:
    """Sets each equation once, however many measures use it, since printing costs more than solving."""

    def __init__(self, equations: list[Equation], parts: list[Equation]) -> None:
        document = Document("", [*equations, *parts])
        self._parts = {part.left: part for part in parts}
        self._mathml = printer_for(document, MathML)
        self._latex = printer_for(document, Latex)
        self._copies: dict[int, tuple[list[Cell], list[Cell]]] = {}

    def lines(self, equation: Equation) -> list[str]:
        cells = _cells(equation, self._mathml, _LINE_EMS)
        return [f'<math displaystyle="true">{cell.left}{cell.rest}</math>' for cell in cells]

    def _with_its_parts(self, equation: Equation) -> list[Equation]:
        needed = [equation]
        for one in needed:  # it grows as it is read
            symbols = sp.Tuple(*one.sides).free_symbols
            needed += [part for name, part in self._parts.items() if name in symbols and part not in needed]
        return needed

    def to_copy(self, equation: Equation) -> Json:
        """MathML and LaTeX that stand alone: they also hold the parts that an earlier measure named."""
        mathml: list[Cell] = []
        latex: list[Cell] = []
        for one in self._with_its_parts(equation):
            if id(one) not in self._copies:
                self._copies[id(one)] = _cells(one, self._mathml), _cells(one, self._latex)
            mathml += self._copies[id(one)][0]
            latex += self._copies[id(one)][1]
        return {"mathml": _as_mathml(mathml), "latex": _as_latex(latex)}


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
