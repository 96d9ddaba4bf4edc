"""Whatever a report prints in LaTeX is read back as the terms that it was printed from."""

import pytest
import sympy as sp

import rpgt
from rpgt.algebra.syntax import notation_terms as terms
from rpgt.algebra.syntax.printing import Latex
from rpgt.algebra.syntax.terms import Quantity, density, laplace
from rpgt.analysis.core import start_analysis
from rpgt.derivations.letters import Letters
from rpgt.documents.document import Equation, Equations
from rpgt.reports.frame import report_document
from rpgt.reports.paper import Paper
from rpgt.reports.styles import STYLES
from rpgt.verification.notation import Local, Notation


def equations_in(blocks):
    for block in blocks:
        if isinstance(block, Equation):
            yield [side for side in (block.left, *block.sides) if isinstance(side, sp.Expr)]
        elif isinstance(block, Equations):
            yield from equations_in(block.items)


def in_any_order(expr):
    """With sums and products collected, and numbers multiplied into sums, as sympy does."""
    if not expr.args:
        return sp.Symbol(expr.name) if isinstance(expr, Local) else expr
    if (
        type(expr) is terms.applied
        and str(expr.args[0]) in ("R", "A")
        and not isinstance(expr.args[0], Local)
    ):
        return density(*expr.args)
    kind = {terms.sum_in_order: sp.Add, terms.product_in_order: sp.Mul}.get(type(expr), expr.func)
    return kind(*map(in_any_order, expr.args))


def as_printed(expr, paper):
    """With the letters, the subscripts and the symbols of the measures that the report uses."""
    letters = Letters(paper.analysis.as_typed, short_states=True)
    names = {sp.Symbol(name): symbol for name, symbol in paper.symbols.items()}
    names |= {quantity: letters.symbol(quantity) for quantity in expr.atoms(Quantity)}
    for curve in ("reliability", "point_availability"):
        names[sp.Symbol(curve)] = density(letters.curve(curve), sp.Symbol("t"))
        for term in expr.atoms(terms.starred):
            if term.args[0] == letters.curve(curve):
                names[term] = laplace(*term.args)
    return expr.xreplace(names)


def misread(diagram, style):
    paper = Paper(start_analysis(diagram, max_terms=150))
    equations = list(equations_in(report_document([paper], STYLES[style], None).blocks))
    assert len(equations) > 5
    printer, notation = Latex(), Notation(paper.analysis.as_typed)
    for sides in filter(None, equations):
        (chain,) = notation.chains(" = ".join(map(printer, sides)))
        for side, read in zip(sides, chain.sides, strict=True):
            if not isinstance(read, sp.Expr):
                yield printer(side), read.reason
                continue
            wanted, found = in_any_order(side), in_any_order(as_printed(read, paper))
            if wanted.has(sp.Float):
                wanted, found = wanted.evalf(8), found.evalf(8)
            if wanted != found and sp.expand(wanted - found) != 0:
                yield printer(side), found


def with_our_letters():
    """Its symbols take μ₁, p₀₁, R₁, M₁ and s, and its states are S0, S1 and S10."""
    diagram = rpgt.Diagram()
    diagram.add_state("S0")
    diagram.add_state("S1", busy=True)
    diagram.add_state("S10", status="failed", busy=True)
    diagram.add_transition("S0", "S1", "mu1 + p01")
    diagram.add_transition("S1", "S0", "g(t)")
    diagram.add_transition("S1", "S10", "R1 + s*M1")
    diagram.add_transition("S10", "S1", "g(t)")
    return diagram


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("name", ["cold-standby", "one-failure-type"])
def test_a_report_reads_back(name, style):
    assert list(misread(rpgt.example(name), style)) == []


@pytest.mark.parametrize("style", STYLES)
def test_the_letters_that_stand_in_read_back(style):
    assert list(misread(with_our_letters(), style)) == []
