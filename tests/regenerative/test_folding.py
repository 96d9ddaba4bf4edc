"""States marked regenerative = false: p and mu' follow the marks, and no measure does."""

from fractions import Fraction

import networkx as nx
import pytest
import sympy as sp
from helpers import make, same
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import exact, solve, systems

import rpgt
from rpgt.analysis.core import start_analysis
from rpgt.figures.drawing import Drawing

INSPECTED = (
    "0 1 lambda; 1 0 (1-a)*h(t); 1 2 a*h(t); 1 3 lambda; 2 0 g(t); 2 4 lambda; "
    "3 1 (1-a)*h(t); 3 4 a*h(t); 4 1 g(t)"
)
marks = st.sets(st.integers(0, 4), min_size=1)


def marked(diagram, states):
    for state in states:
        diagram.nodes[str(state)]["regenerative"] = False
    return diagram


def folded(system, states):
    diagram = system.diagram()
    for i in set(range(len(system.status))) - system.restarts:
        diagram.nodes[str(i)].pop("regenerative", None)
    return marked(diagram, (states - system.restarts) & set(range(len(system.status))))


def period_in_the_chain(system, start, regenerative):
    """p(start, j) and mu'(start), from the chain of phases, stopped at a fresh entry to `regenerative`."""
    flows = []
    for i in range(len(system.status)):
        for phase in range(system.phases if i in system.fires else 1):
            for (source, j), rate in system.rates.items():
                if source == i and rate:
                    runs_on = i in system.fires and j in system.fires and j not in system.restarts
                    flows.append(((i, phase), (j, phase if runs_on else 0), rate, not runs_on))
            if i in system.fires and phase + 1 < system.phases:
                flows.append(((i, phase), (i, phase + 1), system.speed, False))
            else:
                branches = system.fires.get(i, ())
                flows += [((i, phase), (j, 0), system.speed / len(branches), True) for j in branches]
    inner = [(a, b, rate) for a, b, rate, fresh in flows if not (fresh and b[0] in regenerative)]
    graph = nx.DiGraph((a, b) for a, b, _ in inner)
    graph.add_node((start, 0))
    nodes = [(start, 0), *nx.descendants(graph, (start, 0))]
    matrix = {(a, b): Fraction(0) for a in nodes for b in nodes}
    for a, _, rate, _ in flows:
        if a in nodes:
            matrix[a, a] += rate
    for a, b, rate in inner:
        if a in nodes:
            matrix[a, b] -= rate
    times = solve([[matrix[a, b] for a in nodes] for b in nodes], [1] + [0] * (len(nodes) - 1))
    p = {}
    for a, (j, _), rate, fresh in flows:
        if a in nodes and fresh and j in regenerative:
            p[j] = p.get(j, 0) + times[nodes.index(a)] * rate
    return p, sum(times)


@settings(max_examples=30)
@given(systems(clock=True) | systems(), marks, st.sampled_from(["paths", "reduction"]))
def test_marks_change_no_measure(system, states, method):
    diagram = folded(system, states)
    result = rpgt.analyse(diagram, method=method)
    for name, value in system.measures().items():
        assert exact(result.formula(name), diagram) == value, name
        assert result.value(name) == pytest.approx(float(value), rel=1e-13, abs=0), name


@settings(max_examples=30)
@given(systems(clock=True) | systems(), marks)
def test_p_and_mean_periods_are_those_of_the_chain_of_phases(system, states):
    diagram = folded(system, states)
    regenerative = set(map(int, rpgt.circuits(diagram).regenerative_states))
    working = rpgt.analyse(diagram, numeric=True).working
    values = {(x.symbol.kind, *map(int, x.symbol.states)): x.value for x in working.transitions}
    means = [x for x in working.sojourns if x.symbol.kind in ("mu", "mu'")]
    lengths = {int(x.symbol.states[0]): x.value for x in means}  # mu' comes after mu, and replaces it
    for i in lengths:
        p, length = period_in_the_chain(system, i, regenerative)
        assert {key[2]: v for key, v in values.items() if key[:2] == ("p", i)} == pytest.approx(p)
        assert lengths[i] == pytest.approx(length)


@settings(max_examples=20)
@given(systems(clock=True), marks)
def test_graphical_forms_add_up_to_the_measures(system, states):
    working = rpgt.analyse(folded(system, states), numeric=True).working
    known = {x.symbol: x.value for x in working.transitions + working.sojourns + working.factors}
    for line in working.loops:
        known[line.symbol] = line.graphical.xreplace(known)
    truth = system.measures()
    for line in working.measures:
        if str(line.symbol) in ("mtsf", "availability", "busy", "visits"):
            value = sp.sympify(line.graphical).xreplace(known)
            assert float(value) == pytest.approx(float(truth[str(line.symbol)]), rel=1e-9, abs=1e-12)


def test_inspection_that_gives_way_to_repair():
    diagram = marked(make(INSPECTED, failed="34"), "34")
    working = rpgt.analyse(diagram).working
    lines = {str(line.symbol): line for line in working.transitions + working.sojourns}
    assert lines["p(1,1)"].symbol.via == ("3", "4")
    assert same(lines["p(1,1)"].general, "1 - h*(lambda)")
    assert same(lines["mu'(1)"].general, "mean(h) + a*(1 - h*(lambda))*mean(g)")
    assert rpgt.circuits(diagram).non_regenerative_states == ("3", "4")
    assert Drawing(start_analysis(diagram).as_typed).regenerative == {0, 1, 2}
    from_4 = rpgt.circuits(diagram, base="4")
    assert from_4.non_regenerative_states == ("3",)
    assert "chosen as the base state" in from_4.warnings[-1]


def test_transforms_are_unchanged_by_a_circuit_of_folded_states():
    def transforms(states):
        diagram = make("0 1 2; 1 2 3; 2 1 g(t); 2 2 1; 2 3 5; 1 0 1; 3 0 g(t)", failed="3")
        result = rpgt.analyse(marked(diagram, states))
        return result.reliability.transform, result.point_availability.transform

    for ours, theirs in zip(transforms("123"), transforms(""), strict=True):
        assert sp.simplify(ours - theirs) == 0


def test_states_that_must_stay_regenerative_are_named():
    diagram = marked(make("0 1 1; 0 3 1; 1 2 1; 2 1 2", failed="3"), "0123")
    layout = start_analysis(diagram).plan.layout
    assert list(layout.graph) == sorted(map(layout.model.index, "013"))
    warnings = {warning.split()[1]: warning for warning in rpgt.circuits(diagram).warnings}
    assert "initial state" in warnings["0"]
    assert "closed class (1, 2)" in warnings["1"]
    assert "never left" in warnings["3"]
