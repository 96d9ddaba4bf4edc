"""The steps from a measure's form in p, mu and V down to its number, for the screen."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from rpgt.algebra.numbers.program import Steps
from rpgt.algebra.syntax.terms import TIME, density, laplace
from rpgt.analysis.core import AnalysisCore
from rpgt.analysis.curves import Curve, inverse_of
from rpgt.documents.document import (
    Block,
    Equation,
    Inline,
    Paragraph,
    lead_in,
)
from rpgt.documents.named_parts import Parts
from rpgt.regenerative.kernel.transforms import terms_spelled_out
from rpgt.reports.lettering import Lettering


def derivation(name: str, label: Inline, analysis: AnalysisCore, parts: Parts) -> Iterator[Block]:
    """One measure from its form in p, mu and V down to its number."""
    general, particular = (analysis.formula(name, form) for form in ("general", "particular"))
    first = analysis.named_formula(name, "graphical") if not analysis.why_rpgt_fails else None
    general = general if isinstance(general, sp.Expr) and general != particular else None
    last = "In the particular case of the declared laws:" if analysis.model.laws else "In the parameters:"
    for lead, formula in (("", first), ("In the rates and the transforms:", general), (last, particular)):
        if isinstance(formula, sp.Expr):
            if lead:
                yield lead_in(lead)
            yield from parts.explained(Equation(label, [parts.shorten(formula)]))
    if isinstance(particular, Steps):
        yield lead_in("The expanded formula is too large, so here it is as a sequence of named steps:")
        yield from (Equation(symbol, [expr]) for symbol, expr in particular)
    if (value := analysis.value(name)) is not None:
        yield lead_in("At the given values:")
        yield Equation(label, [value])


def law_terms(analysis: AnalysisCore, formulas: list[Inline]) -> list[Equation]:
    """What the transforms and means left in particular formulas stand for."""
    found: dict[sp.Expr, sp.Expr] = {}
    for formula in formulas:
        if isinstance(formula, sp.Expr):
            found |= terms_spelled_out(formula, analysis.model)
    return [Equation(term, [meaning]) for term, meaning in found.items() if not meaning.has(sp.Piecewise)]


def curve_formulas(analysis: AnalysisCore, curve: Curve, parts: Parts) -> Iterator[Block]:
    """The transform of R(t) or A(t) and its inverse, where they are small enough to read."""
    letter = Lettering(analysis.as_typed).curve(curve.name)
    if not isinstance(curve.transform, sp.Expr):
        yield Paragraph(("The transform of ", density(letter, TIME), " has no formula of a readable size."))
        return
    yield from parts.explained(Equation(laplace(letter, curve.s), [parts.shorten(curve.transform)]))
    if inverse := inverse_of(curve):
        formula, roots = inverse
        yield from parts.explained(Equation(density(letter, TIME), [parts.shorten(formula)]), roots)
