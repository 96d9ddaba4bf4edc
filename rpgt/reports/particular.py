"""Particular cases: the declared laws, and each entry of [cases].

A measure is given in the parameters where that takes a few lines. Otherwise the case is given by its
p and mu, which go into the general N/D.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Set

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.terms import TIME, density, laplace, mean
from rpgt.analysis.core import AnalysisCore
from rpgt.analysis.working import Line
from rpgt.derivations.kernel import KernelEquations
from rpgt.documents.captions import shown_value
from rpgt.documents.document import Block, Equation, Equations, Heading, Paragraph, defined, joined, lead_in
from rpgt.regenerative.kernel.transforms import with_laws
from rpgt.reports import tables
from rpgt.reports.derivation import law_terms
from rpgt.reports.paper import Paper, Section, fits


def _lines(kernel: KernelEquations) -> dict[Expr, Line]:
    """The p of each route and the mean times, each checked by substitution."""
    chances = map(kernel.chance, (*kernel.whole, *kernel.cut_short))
    return {line.symbol: line for line in (*chances, *map(kernel.checked, kernel.analysis.working.sojourns))}


def _changed_lines(paper: Paper, case: AnalysisCore) -> dict[Expr, object]:
    """The p and mu that are not as the derivation gave them. That has worked out its integrals already."""
    before = _lines(paper.kernel)
    if case is paper.analysis:
        return {
            line.symbol: line.particular
            for line in before.values()
            if isinstance(line.general, Expr)
            and not line.general.has(sp.Integral)
            and line.particular != line.general
        }
    old = {symbol: line.particular for symbol, line in before.items()}
    new = {symbol: line.particular for symbol, line in _lines(KernelEquations(case)).items()}
    return {symbol: formula for symbol, formula in new.items() if formula != old.get(symbol)}


def _new_measures(paper: Paper, case: AnalysisCore) -> tuple[dict[Expr, Expr], bool]:
    """The measures that are short and not as the derivation gave them; and whether any is long."""
    analysis, new, any_long = paper.analysis, {}, False
    for name in paper.names:
        if name in case.definitions.names and name not in paper.model.measures:
            formula = case.formula(name, "particular")
            if not fits(formula):
                any_long = True
            elif formula != analysis.formula(name, "general" if case is analysis else "particular"):
                new[paper.symbols[name]] = formula
    return new, any_long


def _set_out(paper: Paper, formulas: Mapping[Expr, Expr]) -> list[Block]:
    """Under one number, with the symbols that share a formula in one equation."""
    alike: dict[Expr, list[Expr]] = {}
    for symbol, formula in formulas.items():
        alike.setdefault(formula, []).append(symbol)
    paper.parts.share(alike)
    items = [Equation(first, [*others, paper.short(formula)]) for formula, (first, *others) in alike.items()]
    return [Equations(items), *defined(paper.parts.definitions())]


def _formulas(paper: Paper, case: AnalysisCore, known: Set[Expr]) -> Iterator[Block]:
    measures, any_long = _new_measures(paper, case)
    in_p = any(quantity.kind == "mu" for quantity in known)
    changed = _changed_lines(paper, case) if in_p and any_long and not case.why_rpgt_fails else {}
    lines = {symbol: formula for symbol, formula in changed.items() if symbol in known and fits(formula)}
    if lines:
        yield lead_in("The transition probabilities and mean times become")
        yield from _set_out(paper, lines)
        if len(lines) < len(changed):
            yield Paragraph("The others follow from their general forms in the same way.")
    if measures:
        yield lead_in("In the parameters,")
        paper.parts.share(measures.values())
        yield from [Equation(symbol, [paper.short(formula)]) for symbol, formula in measures.items()]
        yield from defined(paper.parts.definitions())
    if terms := law_terms(case, [*lines.values(), *measures.values()]):
        yield lead_in("Here")
        yield Equations(terms)
    if any_long:
        subject = "The other measures" if measures else "The measures"
        yield Paragraph(f"{subject} follow on putting these into the general results.")


def _of_laws(paper: Paper, known: Set[Expr]) -> Iterator[Block]:
    model, s = paper.model, paper.variable("s", "z", "u")
    declared = {name: law for name, law in model.laws_in_use.items() if not law.is_general}
    if not declared:
        return
    terms = []
    for name, law in declared.items():
        clock = sp.Symbol(name)
        if not law.is_bounded and fits(height := law.density(TIME)):
            terms.append(Equation(density(clock, TIME), [sp.powsimp(height)]))
        for term in (laplace(clock, s), mean(clock)):
            if fits(formula := with_laws(term, model)) and not formula.has(laplace, mean):
                terms.append(Equation(term, [formula]))
    laws = joined(tables.law_of(name, law) for name, law in declared.items())
    yield Paragraph(("Take ", laws, ". Then" if terms else "."), leads_in=bool(terms))
    if terms:
        yield Equations(terms)
    yield from _formulas(paper, paper.analysis, known)


def _of_case(paper: Paper, name: str, known: Set[Expr]) -> Iterator[Block]:
    case, entries = paper.cases[name], paper.analysis.as_typed.cases[name]
    if entries:
        yield Paragraph(("Put ", joined((s, " = ", shown_value(value)) for s, value in entries.items()), "."))
    if case.model.moves != paper.model.moves or case.model.laws != paper.model.laws:
        has_same_arrows = [move[:3] for move in case.model.moves] == [move[:3] for move in paper.model.moves]
        if not has_same_arrows:
            yield Paragraph("Some transitions then drop out, and their probabilities are 0.")
        yield from _formulas(paper, case, known if has_same_arrows else set())
    values = {symbol: case.value(m) for m, symbol in paper.symbols.items() if m in case.definitions.names}
    if numbers := [Equation(symbol, [value]) for symbol, value in values.items() if value is not None]:
        yield lead_in("With the other parameters at their given values,")
        yield Equations(numbers)


def section(paper: Paper, known: Set[Expr]) -> Section:
    """`known` holds the quantities that the style has defined."""
    parts = {"The declared laws": list(_of_laws(paper, known))}
    parts |= {f"The case “{name}”": list(_of_case(paper, name, known)) for name in paper.cases}
    if not paper.cases:
        return Section("cases", "Particular case", parts["The declared laws"])
    blocks = [block for title, part in parts.items() if part for block in (Heading(title, 2), *part)]
    return Section("cases", "Particular cases", blocks)
