"""The log-logistic law, and a law given by its survival function alone, against mpmath's quadrature."""

import mpmath as mp
import pytest
from helpers import make, standby

import rpgt
from rpgt.diagram.laws import LAWS, Law


def tail(shape, scale):
    return lambda t: 1 / (1 + (t / scale) ** shape)


def integral(function):
    """Over all times, in log t, since the tails are long."""
    cuts = [-60, -5, 0, 2, 5, 10, 15, 18, 22, 60, 400]
    return mp.quad(lambda u: function(mp.exp(u)) * mp.exp(u), cuts)


def assert_cold_standby(law, survival, rate):
    result = rpgt.analyse(standby(2, law, **{"lambda": rate}))
    lam = mp.mpf(rate)
    lost = integral(lambda t: lam * mp.exp(-lam * t) * survival(t))
    down = lam**2 * integral(lambda t: -mp.expm1(-lam * t) / lam * survival(t))  # quad's error is absolute
    truth = [float((1 + lost) / (lam * lost)), float(down / (1 - lost + lam * integral(survival)))]
    assert [result.value("mtsf"), result.value("unavailability")] == pytest.approx(truth, rel=1e-10, abs=0)
    assert result.cross_check.agrees


@pytest.fixture
def lomax():
    class Lomax(Law):
        name = "lomax"
        arguments = (("shape", "above 0"), ("scale", "above 0"))

        def survival(self, t):
            return (1 + t / self.args[1]) ** -self.args[0]

    yield
    del LAWS["lomax"]


@pytest.mark.parametrize(("shape", "rate"), [(1.4, "0.3"), (2, "1e-7"), (8, "0.3")])
def test_log_logistic_runs_on(shape, rate):
    assert_cold_standby(f"loglogistic({shape}, 1.5)", tail(shape, 1.5), rate)


def test_log_logistic_alone():
    result = rpgt.analyse(make("0 1 g(t); 1 0 2", failed="1", clocks={"g": "loglogistic(3, 2)"}))
    assert result.value("mtsf") == pytest.approx(float(integral(tail(3, 2))), rel=1e-12)
    assert result.cross_check.agrees


def test_log_logistic_with_circuits():
    arrows = "0 1 1; 1 0 2; 0 2 g(t); 1 3 g(t); 2 0 5; 3 0 5"
    result = rpgt.analyse(make(arrows, failed="3", clocks={"g": "loglogistic(2.5, 1)"}))
    ends_in_1 = integral(lambda t: mp.exp(-3 * t) * tail(2.5, 1)(t))
    truth = ends_in_1 / 5 / (integral(tail(2.5, 1)) + 0.2)
    assert result.value("P(3)") == pytest.approx(float(truth), rel=1e-10)
    assert result.cross_check.agrees


def test_log_logistic_in_a_race():
    clocks = {"g": "loglogistic(1.5, 2)", "h": "loglogistic(2, 3)"}
    result = rpgt.analyse(make("0 1 g(t); 0 2 h(t); 1 0 1; 2 0 1", failed="1", clocks=clocks))
    stay = integral(lambda t: tail(1.5, 2)(t) * tail(2, 3)(t))
    h_wins = integral(lambda t: tail(1.5, 2)(t) * 2 * t / 9 * tail(2, 3)(t) ** 2)
    assert result.value("mtsf") == pytest.approx(float((stay + h_wins) / (1 - h_wins)), rel=1e-10)
    assert result.cross_check.agrees


@pytest.mark.parametrize(
    ("law", "survival"), [("loglogistic(4, 2)", tail(4, 2)), ("lomax(5, 2)", lambda t: (1 + t / 2) ** -5)]
)
def test_simulation(lomax, law, survival):
    diagram = make("0 1 g(t); 1 0 2", failed="1", clocks={"g": law})
    up = float(integral(survival))
    estimate = rpgt.simulate(diagram, seed=1, events=40_000).measures["availability"]
    assert estimate.value == pytest.approx(up / (up + 0.5), abs=0.01)


def test_too_heavy_a_tail_is_refused():
    with pytest.raises(rpgt.RpgtError, match="widely spread"):
        rpgt.analyse(standby(2, "loglogistic(0.05, 1)", **{"lambda": "0.3"})).value("availability")


def test_formulas_are_checked_where_the_tail_can_be_integrated():
    result = rpgt.analyse(standby(2, "loglogistic(b, 1)", b="1.6", **{"lambda": "0.3"}))
    assert result.availability is not None
    assert result.cross_check.agrees


def test_a_survival_function_is_enough(lomax):
    assert_cold_standby("lomax(3, 2)", lambda t: (1 + t / 2) ** -3, "0.3")


def test_a_law_cannot_pass_for_another():
    with pytest.raises(TypeError, match="name of its own"):
        type("Nameless", (LAWS["rayleigh"],), {})
    with pytest.raises(TypeError, match="survival"):
        type("Empty", (Law,), {"name": "empty"})
