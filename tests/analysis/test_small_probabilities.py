"""The cross-check holds tiny probabilities to its relative tolerance, and raises no false alarm."""

import math

import pytest
from flint import arb
from helpers import make

import rpgt
from rpgt.analysis.core import start_analysis
from rpgt.errors import CrossCheckWarning


def test_a_fixed_time_far_out_in_the_tail_of_its_rival():
    analysis = rpgt.analyse(rpgt.example("age-replacement"), {"T": 12500})
    cycle = 1000 * math.gamma(1.4) + 24
    assert analysis.value("replacements") == pytest.approx(math.exp(-(12.5**2.5)) / cycle, rel=1e-9, abs=0)
    assert analysis.cross_check.agrees


@pytest.mark.parametrize(
    ("rival", "law"),
    [
        ("1", "uniform(500, 600)"),
        ("1", "deterministic(800)"),
        ("1", "lognormal(6, 0.02)"),
        ("f(t)", "uniform(20, 22)"),
        ("f(t)", "deterministic(30)"),
    ],
)
def test_other_chances_that_come_from_a_far_tail(rival, law):
    clocks = {"g": law} if rival == "1" else {"g": law, "f": "weibull(2, 1)"}
    diagram = make(f"0 1 {rival}; 0 2 g(t); 1 0 1; 2 0 1", failed="2", clocks=clocks)
    assert rpgt.analyse(diagram, numeric=True).cross_check.agrees


@pytest.mark.parametrize("factor", [0, 1 + 1e-7])
def test_an_error_in_a_tiny_probability_is_caught(factor):
    analysis = start_analysis(rpgt.example("age-replacement"), {"T": 12500})
    with pytest.warns(CrossCheckWarning):
        analysis.checker.number("replacements", analysis.calculator("replacements") * arb(factor))
