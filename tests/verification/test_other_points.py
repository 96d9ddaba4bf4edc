"""Claims that are right under other regeneration points than the diagram's."""

import pytest
from helpers import make

import rpgt

ARROWS = (
    "0 1 lambda; 1 0 (1-a)*h(t); 1 2 a*h(t); 1 3 lambda; 2 0 g(t); 2 4 lambda; "
    "3 1 (1-a)*h(t); 3 4 a*h(t); 4 1 g(t)"
)
WITHOUT_4 = [
    {"measure": "p(1,1)", "formula": "1 - h*(lambda)"},
    {"measure": "p(1,1)", "value": "0.09297"},  # 1 - (2/2.1)^2
    {"measure": "mu'(1)", "formula": "mean(h) + a*(1 - h*(lambda))*mean(g)"},
    {"measure": "circuits(1)", "value": "{1,1} {1,0,1} {1,2,0,1} {1,2,1}"},
    {"measure": "V(1,0)", "formula": "p(1,0) + p(1,2)*p(2,0)"},
]
WITH_4 = [
    {"measure": "p(1,4)", "formula": "a*(1 - h*(lambda))"},
    {"measure": "mu'(1)", "formula": "mean(h)"},
    {"measure": "mu(4)", "formula": "mean(g)"},
    {"measure": "paths(1,4)", "value": "{1,4}"},
]


def inspected(folded=""):
    clocks = {"g": "erlang(2, 3)", "h": "erlang(2, 2)"}
    diagram = make(ARROWS, failed="34", clocks=clocks, a=0.6, **{"lambda": 0.1})
    for state in folded:
        diagram.nodes[state]["regenerative"] = False
    return diagram


def test_the_states_to_mark_are_named():
    for judgement in rpgt.verify(inspected(), WITHOUT_4[:4]).claims:
        assert judgement.verdict == "disagrees"
        assert "mark state 4 with regenerative = false" in judgement.diagnosis
    assert rpgt.verify(inspected("4"), WITHOUT_4).agrees


def test_the_states_to_unmark_are_named():
    for judgement in rpgt.verify(inspected("34"), WITH_4).claims:
        assert judgement.verdict != "agrees"
        assert "remove regenerative = false from state 4." in judgement.diagnosis
    assert rpgt.verify(inspected("3"), WITH_4).agrees


def test_a_factor_in_the_p_of_other_points():
    diagram = make("0 1 a; 1 2 b; 2 3 c; 2 0 d; 3 0 f", failed="3")
    [judgement] = rpgt.verify(diagram, [{"measure": "V(0,3)", "formula": "p(0,1)*p(1,3)"}]).claims
    assert "mark state 2 with" in judgement.diagnosis


@pytest.mark.parametrize(
    "claims",
    [
        [{"measure": "p(1,1)", "formula": "1 - h*(2*lambda)"}],
        [{"measure": "p(1,1)", "formula": "(1 - h*(lambda))*a/0.6"}],  # right at the file's values alone
        [WITHOUT_4[0], *WITH_4],  # the mark would spoil the rest
    ],
)
def test_no_marks_are_offered_for_a_slip(claims):
    judgement = rpgt.verify(inspected(), claims).claims[0]
    assert judgement.verdict == "disagrees"
    assert "regeneration points" not in (judgement.diagnosis or "")


def test_a_first_move_by_a_clock_into_a_folded_state():
    assert rpgt.verify(inspected("2"), [{"measure": "p(1,2)", "formula": "a*h*(lambda)"}]).agrees
