"""A reader who works through the printed equations, and nothing else, gets the measures."""

import pytest
import sympy as sp

import rpgt
from rpgt.algebra.syntax.notation_terms import NotationTerm, sum_in_order
from rpgt.algebra.syntax.terms import laplace, mean
from rpgt.analysis.core import start_analysis
from rpgt.documents.document import Equation, Equations, Table
from rpgt.reports.frame import report_document
from rpgt.reports.paper import Paper
from rpgt.reports.styles import STYLES


def equations_in(blocks):
    for block in blocks:
        if isinstance(block, Equation):
            yield block.left, block.sides
        elif isinstance(block, Equations):
            yield from equations_in(block.items)
        elif isinstance(block, Table):
            cells = (cell for row in block.rows for cell in row if isinstance(cell, tuple))
            yield from ((cell[0], cell[2:]) for cell in cells if cell[1:2] == (" = ",))


def worked_through(equations, known):
    """Every value that each left side is given, once what its formula needs is known."""
    found, waiting = (
        {},
        [(left, side) for left, sides in equations for side in sides if isinstance(side, sp.Expr)],
    )
    while True:
        ready = [(left, side, side.replace(sum_in_order, sp.Add).xreplace(known)) for left, side in waiting]
        done = [(left, side, x) for left, side, x in ready if not x.free_symbols and not x.has(NotationTerm)]
        if not done:
            return found
        for left, side, value in done:
            waiting.remove((left, side))
            found.setdefault(left, []).append(float(value))
            known.setdefault(left, value)


@pytest.mark.parametrize("style", ["rpgt", "regenerative"])
def test_the_printed_working_gives_the_measures(style):
    analysis = start_analysis(rpgt.example("maintenance-inspection"), max_terms=150)
    paper = Paper(analysis)
    keys = ["kernel", "measures", "cases", *(["factors"] if style == "rpgt" else [])]
    equations = list(equations_in(report_document([paper], STYLES[style], keys).blocks))
    known = dict(analysis.model.values)
    known[sp.Symbol("b")] = 1 - known[sp.Symbol("a")]
    alpha0, lam = sp.symbols("alpha0 lambda")
    for clock, rate in {
        "g": "theta",
        "f": "beta",
        "h": "gamma",
        "w": "xi",
    }.items():  # each is erlang(2, rate)
        phase = known[sp.Symbol(rate)]
        known[mean(sp.Symbol(clock))] = 2 / phase
        known[laplace(sp.Symbol(clock), alpha0 + lam)] = (phase / (phase + known[alpha0] + known[lam])) ** 2
    found = worked_through(equations, known)
    for name, symbol in paper.symbols.items():
        assert found[symbol] == pytest.approx([analysis.value(name)] * len(found[symbol])), name
    assert all(values == pytest.approx([values[0]] * len(values)) for values in found.values())
