"""Laws given by a formula in t, against closed forms worked by hand and mpmath's quadrature."""

import math

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from helpers import make, standby
from scipy import stats

import rpgt
from rpgt.algebra.syntax.grammar import Scope
from rpgt.analysis.analysis import core_of
from rpgt.diagram.apply_values import settle
from rpgt.diagram.laws import read_law
from rpgt.diagram.parse import snapshot

VALUES = {"lambda": "0.1", "k": "2", "θ": "0.5", "η": "1.5", "p": "0.3"}


def law_of(text):
    return settle(snapshot(standby(2, text, **VALUES))).laws["g"]


def cold_standby(survival, cuts=(0, 1, 3, 10, 30, 100, 1000)):
    """MTSF, and the chance that a repair ends before the other unit fails."""
    lost = mp.quad(lambda t: 0.1 * mp.exp(-0.1 * t) * survival(t), cuts)
    return float((1 + lost) / (0.1 * lost)), float(1 - lost)


@pytest.mark.parametrize(
    ("formula", "named"),
    [
        ("pdf(θe^{-θt})", "exponential(θ)"),
        ("hazard(θ)", "exponential(θ)"),
        ("pdf(k^2*t*exp(-k*t))", "erlang(2, k)"),
        ("hazard(k^2 t/(1 + kt))", "erlang(2, k)"),
        ("pdf(θ^η t^(η-1) exp(-θt)/Γ(η))", "gamma(η, θ)"),
        ("hazard(θηt^(η-1))", "weibull(shape=η, rate=θ)"),
        ("cdf(1 - exp(-(t/k)^η))", "weibull(η, k)"),
        ("pdf(t/k^2*exp(-t^2/(2k^2)))", "rayleigh(k)"),
        ("survival((1 + θt/(1 + θ))e^(-θt))", "lindley(θ)"),
        ("cdf(1 - p*exp(-k*t) - (1 - p)*exp(-θ*t))", "hyperexponential(p, k, θ)"),
        ("cdf(t^η/(k^η + t^η))", "loglogistic(η, k)"),
        ("pdf(exp(-(log(t) - θ)^2/(2p^2))/(t*p*sqrt(2π)))", "lognormal(θ, p)"),
    ],
)
def test_known_laws_are_recognised(formula, named):
    assert law_of(formula) == law_of(named)


def test_a_mixture_of_erlangs_keeps_a_closed_form():
    theta = sp.Symbol("theta")
    akash = law_of("pdf(θ^3/(θ^2 + 2)*(1 + t^2)*exp(-θt))")
    assert sp.cancel(akash.mean() - (theta**2 + 6) / (theta * (theta**2 + 2))) == 0


@pytest.mark.parametrize(
    ("law", "survival"),
    [
        ("cdf(1 - 1/(1 + (t/2)^3))", lambda t: 1 / (1 + (t / 2) ** 3)),
        ("cdf((1 - exp(-θt))^η)", lambda t: 1 - (1 - mp.exp(-t / 2)) ** 1.5),
        ("pdf(sqrt(2/pi)*exp(-t^2/2))", lambda t: mp.erfc(t / mp.sqrt(2))),
        ("pdf(2*(exp(-t) - exp(-2*t)))", lambda t: 2 * mp.exp(-t) - mp.exp(-2 * t)),
        ("hazard(1 - exp(-t^2))", lambda t: mp.exp(mp.sqrt(mp.pi) / 2 * mp.erf(t) - t)),
    ],
)
def test_cold_standby(law, survival):
    result = rpgt.analyse(standby(2, law, **VALUES), numeric=True)
    mtsf, in_time = cold_standby(survival)
    availability = 1 / (in_time + 0.1 * float(mp.quad(survival, [0, 1, 3, 10, 100, mp.inf])))
    assert [result.value("mtsf"), result.value("availability")] == pytest.approx([mtsf, availability], 1e-11)
    assert result.cross_check.agrees


def test_a_trough_between_two_peaks_does_not_end_the_law():
    law = "survival(exp(-t^8)/2 + exp(-(t/1000)^8)/2)"
    result = rpgt.analyse(make("0 1 g(t); 1 0 2", failed="1", clocks={"g": law}), numeric=True)
    assert result.value("mtsf") == pytest.approx(500.5 * math.gamma(1.125), rel=1e-11)


def test_a_sweep_varies_and_checks_the_parameters():
    diagram = make("0 1 g(t); 1 0 2", failed="1", clocks={"g": "pdf(3*b/(1 + a*t)^4)"})
    diagram.parameters.update(a=1, b=1)
    result = rpgt.analyse(diagram)
    assert result.evaluate({"a": [1, 4], "b": [1, 4]}, ["mtsf"]).mtsf == pytest.approx([0.5, 0.125])
    with pytest.raises(rpgt.RpgtError, match=r"integrates to 0\.25"):
        result.evaluate({"a": [1, 4]}, ["mtsf"])


def test_the_mean_of_a_density_is_one_integral():
    diagram = make("0 1 g(t); 1 0 2", failed="1", clocks={"g": "pdf(sqrt(2/pi)*exp(-t^2/2))"})
    [integral] = rpgt.analyse(diagram).mtsf.atoms(sp.Integral)
    assert len(integral.limits) == 1
    assert float(integral.evalf()) == pytest.approx(math.sqrt(2 / math.pi))


@pytest.mark.parametrize("extension", ["toml", "json", "csv", "xlsx", "dot", "graphml"])
def test_a_formula_survives_saving(tmp_path, extension):
    diagram = standby(2, "hazard(θηt^(η-1) + 0.5)", **VALUES)
    rpgt.save(diagram, tmp_path / f"model.{extension}")
    assert snapshot(rpgt.load(tmp_path / f"model.{extension}")).laws == snapshot(diagram).laws


def test_quantiles_for_simulation():
    gompertz = read_law("hazard(2*exp(t))", Scope()).distribution([])
    chances = np.array([1e-100, 1e-9, 0.3, 0.9])
    assert gompertz.ppf(chances) == pytest.approx(stats.gompertz(2).ppf(chances), rel=1e-10, abs=0)
    assert gompertz.isf(chances) == pytest.approx(stats.gompertz(2).isf(chances), rel=1e-10, abs=0)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ("pdf(2*exp(-t))", "integrates to 2, not 1"),
        ("pdf(2/t^3)", "integrates to infinity"),
        ("pdf(2*(1 - t))", "negative: it is -2 at t = 2"),
        ("pdf(sqrt(2 - t))", "not a real number"),
        ("cdf(exp(-t))", "cdf falls"),
        ("cdf(1/(1 + t^3))", "cdf falls"),
        ("cdf(0.9*(1 - exp(-t)))", r"from 0 to 0\.9"),
        ("survival(1 - exp(-t))", "rises"),
        ("hazard(1 - t)", "negative: it is -1 at t = 2"),
        ("hazard(exp(-t))", r"0\.367879 the clock never fires"),
        ("hazard(1/t)", "infinite"),
        ("hazard(at)", "product with t"),
        ("pdf(a*exp(-at))", "product with t"),
        ("pdf(k*exp(-k*x))", "Write the time as t"),
        ("weibull(2, t)", "t is time"),
    ],
)
def test_refusals(law, message):
    with pytest.raises(rpgt.RpgtError, match=message):
        law_of(law)


@pytest.mark.parametrize(
    ("law", "survival"),
    [("loglogistic(1, 1)", lambda t: 1 / (1 + t)), ("survival((1 + t)^-0.7)", lambda t: (1 + t) ** -0.7)],
)
def test_an_infinite_mean_gives_limits(law, survival):
    result = rpgt.analyse(standby(2, law, **VALUES), numeric=True)
    by_rpgt = core_of(result).calculator  # the cross-check is slow on such tails
    assert float(by_rpgt("mtsf")) == pytest.approx(cold_standby(survival)[0], rel=1e-10)
    assert (float(by_rpgt("availability")), float(by_rpgt("busy"))) == (0, 1)
    assert any("mean time of g is infinite" in warning for warning in result.warnings)


def test_a_mean_that_is_barely_finite():
    result = rpgt.analyse(standby(2, "loglogistic(1.05, 1)", **VALUES), numeric=True)
    _, in_time = cold_standby(lambda t: 1 / (1 + t**1.05))
    mean = math.pi / 1.05 / math.sin(math.pi / 1.05)
    assert result.value("availability") == pytest.approx(1 / (in_time + 0.1 * mean), rel=1e-10)


def test_two_infinite_means_leave_the_long_run_open():
    clocks = {"g": "loglogistic(0.8, 1)", "h": "loglogistic(0.8, 2)"}
    result = rpgt.analyse(make("0 1 g(t); 1 0 h(t)", failed="1", clocks=clocks), numeric=True)
    assert result.value("mtsf") == math.inf
    with pytest.raises(rpgt.RpgtError, match="g and h are all infinite"):
        result.value("availability")


def test_an_infinite_mean_is_shared_among_the_states_of_a_circuit():
    arrows = "0 1 1; 1 0 2; 0 2 g(t); 1 3 g(t); 2 0 5; 3 0 5"
    result = rpgt.analyse(make(arrows, failed="3", clocks={"g": "loglogistic(0.9, 1)"}), numeric=True)
    assert result.value("P(1)") == pytest.approx(1 / 3, rel=1e-10)
