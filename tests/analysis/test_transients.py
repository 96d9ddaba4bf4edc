"""R(t) and A(t), against closed forms worked by hand and against mpmath."""

import math

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from helpers import make, same, standby

import rpgt
from rpgt.markov import transients


def test_network_waiting():
    curve = rpgt.analyse(rpgt.example("network-waiting")).reliability
    assert curve([1, 2]) == pytest.approx([0.596654, 0.327737], abs=1e-6)
    assert same(
        curve.formula,
        "(1 + αλ_B/((1-α)(1+λ_B)))exp(-(λ_A + αλ_B)t) - αλ_B/((1-α)(1+λ_B))*exp(-(λ_A + 1 - α + λ_B)t)",
    )


def test_one_unit():
    result = rpgt.analyse(make("0 1 a; 1 0 b", failed="1", a=1e-9, b=1e3))
    assert same(result.point_availability.transform, "(s + b)/(s(s + a + b))")
    assert same(result.point_availability.formula, "b/(a + b) + a/(a + b)*exp(-(a + b)t)")
    assert result.reliability([0, 1e9, 5e10]) == pytest.approx(
        [1, math.exp(-1), math.exp(-50)], rel=1e-11, abs=0
    )


def test_repeated_and_irrational_poles():
    assert same(rpgt.analyse(make("0 1 a; 1 2 a", failed="2")).reliability.formula, "(1 + a*t)exp(-a*t)")
    curve = rpgt.analyse(make("0 1 1; 1 0 1; 1 2 1", failed="2")).reliability
    truth = float(sum(mp.expm(mp.matrix([[-1, 1], [1, -2]]) * 2)[0, :]))
    assert [float(curve.formula.subs("t", 2)), curve(2)] == pytest.approx([truth, truth], rel=1e-12)


def test_the_transform_for_a_general_law_and_a_parameter_named_s():
    curve = rpgt.analyse(make("0 1 s; 1 0 g(t)", failed="1")).point_availability
    assert curve.s == sp.Symbol("s1")
    assert same(curve.transform, "1/(s1 + s - s*g*(s1))")


def test_stepping_and_squaring_agree_with_the_poisson_law():
    diagram = make("; ".join(f"{k} {k + 1} 2" for k in range(700)), failed=["700"])
    truth = [float(mp.gammainc(700, 2 * t, regularized=True)) for t in (300, 350, 400)]
    assert rpgt.analyse(diagram).reliability([300, 350, 400]) == pytest.approx(truth, abs=1e-11)
    jump = np.array([[0.0, 1], [0, 1]])
    for method in (transients._by_squaring, transients._step_by_step):
        assert method(jump, np.array([1.0, 0]), np.array([1.0, 0]), np.array([7.5])) == pytest.approx(
            math.exp(-7.5)
        )


def test_kinks_from_a_fixed_repair_time():
    """Up at t after exactly k repairs: k failures in the t - k·d spent at work."""
    times, rate, d = np.array([0, 0.3, 1.499999, 1.5, 1.500001, 3, 4.4, 4.5, 20, 77.7]), 0.8, 1.5
    truth = [
        sum(
            mp.exp(-rate * (t - k * d)) * (rate * (t - k * d)) ** k / mp.factorial(k)
            for k in range(int(t / d) + 1)
        )
        for t in times
    ]
    result = rpgt.analyse(make("0 1 0.8; 1 0 g(t)", failed="1", clocks={"g": "deterministic(1.5)"}))
    assert result.point_availability(times) == pytest.approx([float(x) for x in truth], abs=1e-9)
    assert result.warnings == []


def test_jumps_from_fixed_times_are_right_continuous():
    diagram = make(
        "0 1 f(t); 0 2 0.1; 1 0 g(t)", failed="2", clocks={"f": "deterministic(2)", "g": "deterministic(0.3)"}
    )
    diagram.nodes["1"]["status"] = "stopped"
    times = [1.999999, 2, 2.299999, 2.3, 4.3, 4.6, 23.1]
    truth = [math.exp(-0.1999999), 0, 0, math.exp(-0.2), 0, math.exp(-0.4), math.exp(-2.01)]
    assert rpgt.analyse(diagram).point_availability(times) == pytest.approx(truth, abs=1e-9)


@pytest.mark.parametrize(
    ("law", "transform"),
    [
        ("gamma(2.5, 2)", lambda s: (2 / (2 + s)) ** 2.5),
        ("gamma(0.5, 1)", lambda s: (1 + s) ** -0.5),
        ("weibull(1, 2)", lambda s: 1 / (1 + 2 * s)),
    ],
)
def test_smooth_laws_with_a_clock_that_runs_on(law, transform):
    def reliability(s):
        repaired = transform(s + 0.5)
        return (1 + 0.5 * (1 - repaired) / (s + 0.5)) / (s + 0.5 - 0.5 * repaired)

    times = [0.01, 1, 7, 30]
    truth = [float(mp.invertlaplace(reliability, t)) for t in times]
    assert rpgt.analyse(standby(2, law, **{"lambda": 0.5})).reliability(times) == pytest.approx(
        truth, abs=1e-8
    )


@pytest.mark.parametrize(
    "law", ["lognormal(0, 0.5)", "uniform(1, 2)", "rayleigh(1)", "deterministic(1)", "lindley(2)"]
)
def test_point_availability_tends_to_availability(law):
    result = rpgt.analyse(standby(2, law, **{"lambda": 0.5}))
    assert result.point_availability([0, 120]) == pytest.approx([1, result.value("availability")], abs=1e-8)


def test_negative_times_are_refused():
    with pytest.raises(rpgt.RpgtError, match="negative"):
        rpgt.analyse(rpgt.example("cold-standby")).reliability(-1)


def test_command(cli):
    found = cli("analyse", "one-failure-type", "--transients", "--format", "json").json["transients"]
    assert found["reliability"] == {
        "variable": "s",
        "transform": "1/(lambda1 + s)",
        "formula": "exp(-lambda1*t)",
    }


def test_times_far_beyond_a_fixed_time():
    smooth = rpgt.analyse(rpgt.example("inspection-maintenance"))
    assert smooth.point_availability(1e5) == pytest.approx(smooth.value("availability"), abs=1e-8)
    periodic = make(
        "0 1 f(t); 1 0 g(t)", failed="1", clocks={"f": "deterministic(2)", "g": "deterministic(1)"}
    )
    with pytest.raises(rpgt.RpgtError, match="simulate"):
        rpgt.analyse(periodic).point_availability(1e7)
