"""RPGT against textbook linear algebra, exactly, on random diagrams."""

from fractions import Fraction

import pytest
import sympy as sp
from hypothesis import example, given, settings
from oracle import System, exact, systems

import rpgt
from rpgt.algebra.syntax.terms import laplace, mean


def fixed(status, rates):
    rates = {arrow: Fraction(rate) for arrow, rate in rates.items()}
    return System(status, [i % 2 == 1 for i in range(len(status))], rates, {}, set(), 2, Fraction(1))


COMPLETE = fixed(
    ["up", "up", "reduced", "stopped", "failed"], {(i, j): 1 + i + 2 * j for i in range(5) for j in range(5)}
)
THREE_ENDS = fixed(
    ["up", "up", "failed", "up", "reduced", "failed"],
    {(0, 1): 1, (0, 3): 2, (0, 5): 3, (1, 2): 4, (2, 1): 5, (3, 4): 6, (4, 3): 7, (4, 4): 1, (4, 0): 0},
)


def assert_exact(result, diagram, truth):
    for name, value in truth.items():
        assert exact(result.formula(name), diagram) == value, name
        assert result.value(name) == pytest.approx(float(value), rel=1e-14, abs=0), name


@given(systems())
@example(COMPLETE)
@example(THREE_ENDS)
def test_path_sums_are_exact_for_every_base_state(system):
    diagram, truth = system.diagram(), system.measures()
    for base in system.recurrent_states():
        result = rpgt.analyse(diagram, base=base, method="paths")
        assert result.base_state == str(base)
        assert_exact(result, diagram, truth)
    assert result.cross_check.agrees


@given(systems())
@example(COMPLETE)
@example(THREE_ENDS)
def test_reduction_is_exact_and_gives_the_factors_of_the_path_sums(system):
    diagram = system.diagram()
    reduced, summed = (rpgt.analyse(diagram, method=method) for method in ("reduction", "paths"))
    assert_exact(reduced, diagram, system.measures())
    for ours, theirs in zip(reduced.working.factors, summed.working.factors, strict=True):
        assert exact(ours.particular, diagram) == exact(theirs.particular, diagram)


@pytest.mark.parametrize("method", ["paths", "reduction"])
@given(system=systems(clock=True))
def test_erlang_clocks_that_run_on_match_the_phase_expanded_chain(system, method):
    diagram = system.diagram()
    result = rpgt.analyse(diagram, method=method)
    assert_exact(result, diagram, system.measures())
    assert result.cross_check.agrees


@settings(max_examples=20)
@given(systems(clock=True))
def test_the_general_form_holds_for_the_declared_law(system):
    diagram, s = system.diagram(), sp.Symbol("s")
    transform = (sp.Rational(system.speed) / (sp.Rational(system.speed) + s)) ** system.phases
    result, truth = rpgt.analyse(diagram, max_terms=300), system.measures()
    for name in ("mtsf", "availability", "visits"):
        value = truth[name]
        general = result.formula(name, "general")
        if general is not None and not isinstance(general, rpgt.Steps):
            known = {
                term: transform.diff(s, term.order).subs(s, term.args[1]) for term in general.atoms(laplace)
            }
            known |= {term: sp.Rational(system.phases / system.speed) for term in general.atoms(mean)}
            values = {sp.Symbol(key): sp.Rational(text) for key, text in diagram.parameters.items()}
            assert sp.cancel(general.xreplace(known)).xreplace(values) == (
                sp.oo if value == float("inf") else value
            )


@given(systems(clock=True))
@example(COMPLETE)
@example(THREE_ENDS)
def test_the_working_that_is_shown_adds_up_to_the_measures(system):
    working, truth = rpgt.analyse(system.diagram(), numeric=True).working, system.measures()
    known = {line.symbol: line.value for line in (*working.transitions, *working.sojourns)}
    for line in (*working.loops, *working.factors):
        known[line.symbol] = line.value if line.graphical is None else line.graphical.subs(known)
        assert line.value is None or float(known[line.symbol]) == pytest.approx(line.value)
    for line in working.measures:
        if line.symbol.name in truth.keys() - {"profit"}:
            assert float(line.graphical.subs(known)) == pytest.approx(float(truth[line.symbol.name]))
