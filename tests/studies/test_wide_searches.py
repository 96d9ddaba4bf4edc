"""Searches from 0, and over many orders of magnitude."""

import pytest
from helpers import make

import rpgt


def unit(formula):
    diagram = make("0 1 a; 1 0 b", failed="1", a=0.1, b=1, x=1)
    diagram.measures["profit"] = formula
    return diagram


def test_the_best_age_from_zero():
    found = rpgt.best(rpgt.example("age-replacement"), "cost", "T", 0, 1e6, minimise=True)
    assert found.at == pytest.approx(450.083, abs=1e-3)


@pytest.mark.parametrize("high", [1e3, 1e30])
def test_a_root_next_to_a_root_at_zero(high):
    found = rpgt.break_even(unit("10*availability - 3*b"), "profit", "b", 0, high)
    assert [root.at for root in found] == pytest.approx([0, 97 / 30])


def test_two_crossings_within_one_step():
    found = rpgt.break_even(unit("(x - 5.01)*(x - 5.02)*availability"), "profit", "x", -1000, 1000)
    assert [root.at for root in found] == pytest.approx([5.01, 5.02])


def test_a_flat_peak_is_fixed_by_the_derivative():
    """b/(a + b) - b is largest where (a + b)² = a."""
    found = rpgt.best(unit("1e9 + availability - b"), "profit", "b", 0, 1e6)
    assert found.at == pytest.approx(0.1**0.5 - 0.1, rel=1e-9)


def test_an_end_at_zero_that_the_law_does_not_allow():
    diagram = make("0 1 f(t); 1 0 1", failed="1", clocks={"f": "weibull(1, s)"}, s=1)
    [root] = rpgt.break_even(diagram, "availability", "s", 0, 1000, target=0.2)
    assert root.at == pytest.approx(0.25)


def test_a_measure_that_levels_off_is_best_at_the_end():
    assert rpgt.best(unit("availability"), "profit", "b", 0, 1e30).at == 1e30
