"""What is known is still given when a value or a law is missing."""

import sympy as sp
from helpers import make

import rpgt


def test_an_absorbing_failure_needs_no_values():
    result = rpgt.analyse(make("0 1 a; 1 0 g(t); 1 2 b", failed="2"))
    assert result.value("availability") == 0


def test_a_law_that_cancels_out_of_the_reliability():
    curve = rpgt.analyse(make("0 0 f(t); 0 1 a; 1 0 g(t)", failed="1")).reliability
    assert curve.formula == sp.exp(-sp.Symbol("a") * sp.Symbol("t"))


def test_a_general_form_does_not_need_the_density_of_a_fixed_time():
    result = rpgt.analyse(rpgt.example("age-replacement"), general=True)
    assert result.availability.has(sp.Integral) and result.warnings == []


def test_the_square_of_a_difference_that_vanishes():
    diagram = make("0 1 a; 1 0 1", failed="1", a="1/3", x=3)
    diagram.measures["score"] = "1 - (x - mtsf)^2"
    assert rpgt.analyse(diagram, numeric=True).value("score") == 1
