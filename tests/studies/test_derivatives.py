"""Derivatives against formulas worked out apart from the solvers."""

import math

import mpmath
import pytest
from helpers import make, standby

import rpgt


def slopes(diagram, measure):
    return {e.parameter: e.derivative for e in rpgt.sensitivity(diagram, measure).measures[measure]}


@pytest.mark.parametrize(("most_operations", "accuracy"), [(10**6, 1e-13), (10, 1e-7)])
def test_a_zero_rate_in_a_large_diagram(monkeypatch, most_operations, accuracy):
    """With c added on 0 -> 2, the cuts give P1 = (a + c)·P0 and P2 = a·P1 + c·P0; the rest fall by a."""
    monkeypatch.setattr("rpgt.studies.derivatives._MOST_OPERATIONS", most_operations)
    arrows = "; ".join(f"{k} {k + 1} a; {k + 1} {k} 1" for k in range(170))
    diagram = make(arrows + "; 0 2 c", failed=[str(k) for k in range(1, 171)], a=0.1, c=0)
    assert slopes(diagram, "availability")["c"] == pytest.approx(-0.81 * (1 + 1.1 / 0.9), rel=accuracy)


def test_a_zero_rate_into_a_state_that_is_otherwise_never_reached():
    diagram = make("0 1 a; 1 0 2; 0 2 c; 2 0 4", failed="12", a=1, c=0)
    assert slopes(diagram, "availability") == pytest.approx({"a": -2 / 9, "c": -1 / 9}, rel=1e-13)


def test_a_jump_has_an_infinite_derivative():
    assert slopes(make("0 1 1; 1 0 2; 0 2 c", failed="12", c=0), "availability") == {"c": -math.inf}


def test_a_zero_rate_beside_a_clock():
    """Unavailability is c·E[T²]/2 over a cycle of 1 + E[T], to first order."""
    diagram = make("0 1 1; 1 0 g(t); 1 2 c; 2 0 g(t)", failed="2", clocks={"g": "weibull(2, 1)"}, c=0)
    assert slopes(diagram, "unavailability")["c"] == pytest.approx(0.5 / (1 + math.gamma(1.5)), rel=1e-9)


def test_equal_rates():
    """Within a repair of length 1, the chance of two failures at rates a and b decides the MTSF."""
    arrows = "0 1 1; 1 0 g(t); 1 2 a; 2 0 g(t); 2 3 b; 3 0 1"
    diagram = make(arrows, failed="3", clocks={"g": "deterministic(1)"}, a=1, b=1)

    def mtsf(b):
        def surviving(t):
            return (b * mpmath.exp(-t) - mpmath.exp(-b * t)) / (b - 1)

        return (1 + mpmath.quad(surviving, [0, 1])) / (1 - surviving(1))

    with mpmath.workdps(50):
        h = mpmath.mpf(10) ** -12
        expected = float((mtsf(1 + h) - mtsf(1 - h)) / (2 * h))
    assert slopes(diagram, "mtsf") == pytest.approx({"a": expected, "b": expected}, rel=1e-12)


def test_the_arguments_of_a_law_that_needs_quadrature():
    def mtsf(rate, mu):
        kept = mpmath.quad(lambda z: mpmath.npdf(z) * mpmath.exp(-rate * mpmath.exp(mu + z / 2)), [-9, 0, 9])
        return (2 - kept) / (rate * (1 - kept))

    expected = {"lambda": mpmath.diff(lambda x: mtsf(x, 0), 0.5), "m": mpmath.diff(lambda x: mtsf(0.5, x), 0)}
    found = slopes(standby(2, "lognormal(m, 0.5)", m=0, **{"lambda": 0.5}), "mtsf")
    assert found == pytest.approx({name: float(x) for name, x in expected.items()}, rel=1e-8)


def test_a_race_with_a_zero_rate():
    """The first move is a failure, so MTSF is the integral of exp(-c·t - t²) up to T."""
    clocks = {"f": "weibull(2, 1)", "g": "deterministic(T)"}
    diagram = make("0 1 f(t); 0 2 g(t); 0 3 c; 1 0 1; 2 0 1; 3 0 1", failed="123", clocks=clocks, c=0, T=1)
    assert slopes(diagram, "mtsf") == pytest.approx({"T": 1 / math.e, "c": (1 / math.e - 1) / 2}, rel=1e-8)


@pytest.mark.parametrize("law", ["weibull(2, s)", "lognormal(log(s), 0.5)"])
def test_rare_failures_lose_no_digits_to_cancellation(law):
    """Four units are down for a share of the time that grows as the fourth power of the repair's scale."""
    effects = rpgt.sensitivity(standby(4, law, s=2, **{"lambda": 1e-12}), "unavailability").measures
    assert [e.elasticity for e in effects["unavailability"]] == pytest.approx([4, 4], rel=1e-8)
