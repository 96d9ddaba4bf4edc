"""The measures' formulas, short enough for a narrow panel."""

from __future__ import annotations

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.mathml import MathML
from rpgt.algebra.syntax.printing import Journal, Latex
from rpgt.analysis.core import AnalysisCore
from rpgt.documents.captions import capitalised, measure_title
from rpgt.documents.document import Document, Equation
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
    named: list[Equation] = []
    shown = []
    for name, formula in formulas.items():
        entry: Json = {"name": name, "title": title_of(name)}
        if isinstance(formula, str):
            entry["note"] = formula
        else:
            short = parts.shorten(parts.condensed(formula), _FRACTION_CHARACTERS)
            equation = Equation("MTSF" if name == "mtsf" else name, [short])
            new_parts = parts.definitions()
            named += new_parts
            first, *where = _lines([equation, *new_parts])
            entry |= {"lines": first, "where": where, "copy": _to_copy(_with_its_parts(equation, named))}
        shown.append(entry)
    return shown


def _lines(equations: list[Equation]) -> list[list[str]]:
    setter = EquationSetter(printer_for(Document("", [*equations]), MathML), _LINE_EMS)
    return [
        [
            f'<math displaystyle="true">{cell.left}{cell.rest}</math>'
            for line in setter.lines(equation, None)
            for cell in line.cells
        ]
        for equation in equations
    ]


def _with_its_parts(equation: Equation, named: list[Equation]) -> list[Equation]:
    """What is copied must stand alone, so it also holds the parts that an earlier measure named."""
    by_name = {part.left: part for part in named}

    def used_in(one: Equation) -> list[Equation]:
        symbols = sp.Tuple(*one.sides).free_symbols
        return [part for name, part in by_name.items() if name in symbols]

    needed = [equation]
    for one in needed:  # it grows as it is read
        needed += [part for part in used_in(one) if part not in needed]
    return needed


def _to_copy(equations: list[Equation]) -> Json:
    """One MathML element and one piece of LaTeX, with a row for each equation."""

    def rows(kind: type[Journal]) -> list[Cell]:
        setter = EquationSetter(printer_for(Document("", [*equations]), kind))
        return [cell for one in equations for line in setter.lines(one, None) for cell in line.cells]

    mathml = [f"<mrow>{cell.left}{cell.rest}</mrow>" for cell in rows(MathML)]
    latex = rows(Latex)
    if len(latex) == 1:
        return {"mathml": f"<math>{mathml[0]}</math>", "latex": f"{latex[0].left} {latex[0].rest}".strip()}
    table = "".join(f"<mtr><mtd>{row}</mtd></mtr>" for row in mathml)
    aligned = " \\\\\n".join(f"{cell.left} &{cell.rest}" for cell in latex)
    return {
        "mathml": f'<math><mtable columnalign="left" displaystyle="true">{table}</mtable></math>',
        "latex": f"\\begin{{aligned}}\n{aligned}\n\\end{{aligned}}",
    }
