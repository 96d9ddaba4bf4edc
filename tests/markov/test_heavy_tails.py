"""The Markov side and simulation, for laws whose mean is barely finite or is infinite."""

import math

import pytest
from helpers import make, standby
from scipy import integrate

import rpgt
from rpgt.algebra.numbers.arithmetic import Balls
from rpgt.diagram.apply_values import settle
from rpgt.diagram.parse import snapshot
from rpgt.diagram.rewards import rewards
from rpgt.markov.solution import MarkovSolution


def measures(diagram):
    model = settle(snapshot(diagram), {})
    solution = MarkovSolution(model, Balls(model.values))
    return float(solution.mtsf()), float(solution.long_run(rewards(model)["availability"]))


def lomax_standby(power):
    return standby(2, f"survival((1 + t)^(-{power}))", **{"lambda": 0.1})


@pytest.mark.parametrize("power", [3, 1.02, 1, 0.6])
def test_cold_standby_with_a_power_tail(power):
    waiting = integrate.quad(lambda t: math.exp(-0.1 * t) * (1 + t) ** -power, 0, math.inf, epsrel=1e-12)[0]
    transform = 1 - 0.1 * waiting
    mean = 1 / (power - 1) if power > 1 else math.inf
    true = (2 - transform) / (0.1 * (1 - transform)), 1 / (transform + 0.1 * mean)
    assert measures(lomax_standby(power)) == pytest.approx(true, rel=1e-9, abs=0)


def test_a_life_of_infinite_mean():
    diagram = make("0 1 f(t); 1 0 2", failed=["1"], clocks={"f": "survival(1/(1 + t))"})
    assert measures(diagram) == (math.inf, 1)


def test_two_infinite_means_that_race_give_a_finite_life():
    clocks = {"f": "survival(1/(1 + t))", "g": "survival((1 + t)^(-0.5))"}
    diagram = make("0 1 f(t); 0 1 g(t); 1 0 2", failed=["1"], clocks=clocks)
    assert measures(diagram) == pytest.approx((2, 0.8), rel=1e-9)


def test_simulation_gives_no_average_of_an_infinite_mean():
    found = rpgt.simulate(lomax_standby(1), seed=1, events=20_000)
    assert found.measures["availability"] is None
    assert any("mean time of g is infinite" in warning for warning in found.warnings)
    assert found.measures["mtsf"].value == pytest.approx(59.6, rel=0.15)  # failures cut the repair short


def test_a_law_by_its_formula_simulates():
    diagram = standby(2, "cdf(1 - 1/(1 + (t/2)^3))", **{"lambda": 0.1})
    _, low, high = rpgt.simulate(diagram, seed=1, events=20_000, confidence=0.999).measures["availability"]
    assert low < 0.963455205394 < high


def test_formulas_are_checked_although_the_mean_is_infinite():
    analysis = rpgt.analyse(lomax_standby(1))
    assert analysis.formula("availability") is not None
    assert analysis.cross_check.agrees
    assert "formulas exactly" in analysis.cross_check.method
