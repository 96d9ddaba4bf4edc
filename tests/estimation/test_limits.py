"""Limits against textbook formulas, and against integrals that are worked out here."""

import math

import numpy as np
import pytest
from scipy import special, stats

import rpgt
from rpgt.analysis.core import start_analysis
from rpgt.estimation.bayes import posterior_of
from rpgt.estimation.likelihood import Likelihood
from rpgt.estimation.limits import branch_limits, limits_of
from rpgt.estimation.maximum import maximise
from rpgt.estimation.parameters import BranchCount
from rpgt.formats.logs.records import Count, Durations, History, Log

ENDS = np.array([0.025, 0.975])


def one_unit(repair="mu", **values):
    diagram = rpgt.Diagram(parameters={"lam": 0.01, "mu": 1, **values})
    diagram.add_transition("up", "down", "lam")
    diagram.add_transition("down", "up", repair)
    diagram.add_state("down", "failed")
    return diagram


def cold_standby(law=None, **values):
    diagram = rpgt.Diagram(parameters={"lam": 0.1, **values}, clocks={"g": law} if law else {})
    for k in range(2):
        diagram.add_transition(str(k), str(k + 1), "lam")
        diagram.add_transition(str(k + 1), str(k), "g(t)" if law else "mu")
    diagram.add_state("2", "failed")
    return diagram


def seen(times):
    times = np.array(times, dtype=float)
    return Durations(times, times)


def run(diagram, log, how=limits_of, confidence=0.95, **more):
    likelihood = Likelihood(start_analysis(diagram).as_typed, log)
    maximum = maximise(likelihood)
    values = {
        parameter.name: float(value)
        for parameter, value in zip(likelihood.parameters, maximum.values, strict=True)
        if parameter.name not in maximum.unidentified
    }
    return how(likelihood, maximum, start_analysis(diagram, values, numeric=True), confidence, 1, **more)


def test_a_count_is_time_terminated():
    found = run(one_unit(), Log(counts={"lam": Count(5, 800)}))
    low, high = stats.chi2.ppf(ENDS, [10, 12]) / 1600
    assert found.estimates["lam"] == pytest.approx((5 / 800, low, high))
    assert found.measures["mtsf"] == pytest.approx((160, 1 / high, 1 / low))
    assert "time-terminated" in found.methods["lam"]


def test_availability_has_f_limits():
    found = run(one_unit(), Log(durations={"lam": seen([50] * 4), "mu": seen([2] * 7)}))
    assert found.estimates["lam"][1:] == pytest.approx(stats.chi2.ppf(ENDS, 8) / 400)
    assert found.measures["availability"][1:] == pytest.approx(1 / (1 + stats.f.ppf(ENDS[::-1], 8, 14) / 25))


@pytest.mark.parametrize("successes", [1, 7, 19])
def test_binomial_limits(successes):
    expected = stats.binomtest(successes, 20).proportion_ci(0.95)
    assert branch_limits(BranchCount(successes, 20), 0.95)[:2] == pytest.approx(tuple(expected))


def test_no_failures_give_a_one_sided_bound():
    found = run(one_unit(), Log(counts={"lam": Count(0, 1000), "mu": Count(400, 400)}))
    bound = math.log(20) / 1000
    assert found.estimates["lam"] == pytest.approx((0, 0, bound))
    assert found.measures["mtsf"][1:] == pytest.approx((1 / bound, math.inf))
    assert 1 - found.measures["availability"].low == pytest.approx(bound, rel=0.02)
    assert found.measures["availability"].high == pytest.approx(1)


def test_a_measure_that_rests_on_an_unidentified_parameter_has_no_limits():
    history = History(np.array([0.0, 160, 161]), np.array(["up", "down", "up"]), np.arange(3), 161.0)
    found = run(one_unit(repair="mu*speed", speed=1), Log(history=history))
    assert found.estimates["mu"] == (None, None, None)
    assert found.measures["availability"].low is None
    assert found.measures["mtsf"].low < 160
    assert any("availability" in warning and "mu" in warning for warning in found.warnings)


def test_draws_agree_with_plain_sampling():
    found = run(cold_standby(mu=1), Log(durations={"lam": seen([10] * 12), "mu": seen([1] * 9)}))
    random = np.random.default_rng(0)
    lam, mu = random.gamma(12, 1 / 120, 400_000), random.gamma(9, 1 / 9, 400_000)
    assert found.measures["mtsf"][1:] == pytest.approx(np.quantile((2 * lam + mu) / lam**2, ENDS), rel=0.02)


def test_a_law_that_needs_quadrature():
    """A lognormal sample has Student's and chi-square limits. MTSF is (2 - g*)/(λ(1 - g*))."""
    logs = 0.5 * special.ndtri((np.arange(12) + 0.5) / 12)
    found = run(cold_standby("lognormal(m, s)", m=0, s=1), Log(durations={"g": seen(np.exp(logs))}))
    squares = np.sum(logs**2)
    assert found.estimates["m"][1:] == pytest.approx(stats.t.ppf(ENDS, 11) * stats.sem(logs), rel=0.05)
    assert found.estimates["s"][1:] == pytest.approx(np.sqrt(squares / stats.chi2.isf(ENDS, 11)), rel=0.02)
    random = np.random.default_rng(0)
    s = np.sqrt(squares / random.chisquare(11, (50_000, 1)))
    nodes, weights = special.roots_hermitenorm(30)
    transform = (
        np.exp(-0.1 * np.exp(random.normal(0, s / math.sqrt(12)) + s * nodes)) @ weights / weights.sum()
    )
    expected = np.quantile((2 - transform) / (0.1 * (1 - transform)), ENDS)
    assert found.measures["mtsf"][1:] == pytest.approx(expected, rel=0.03)


def test_a_gamma_prior_is_conjugate():
    found = run(one_unit(), Log(counts={"lam": Count(1, 800)}), posterior_of, priors={"lam": (0.5, 200)})
    assert found.estimates["lam"] == pytest.approx((0.0015, *stats.gamma.ppf(ENDS, 1.5) / 1000))
    assert found.measures["mtsf"].value == pytest.approx(1000 / 0.5, rel=1e-3)


@pytest.mark.parametrize(("diagram", "events"), [(one_unit(), 0), (one_unit(), 1), (cold_standby(mu=1), 2)])
def test_a_posterior_mean_that_does_not_exist_is_said(diagram, events):
    found = run(diagram, Log(counts={"lam": Count(events, 800)}), posterior_of)
    assert found.measures["mtsf"].value is None
    assert 0 < found.measures["mtsf"].low < found.measures["mtsf"].high < math.inf
    assert any("mean of MTSF does not exist" in warning for warning in found.warnings)


def test_a_posterior_mean_with_no_variance_is_steady():
    found = run(cold_standby(mu=1), Log(counts={"lam": Count(3, 100)}), posterior_of)
    assert found.measures["mtsf"].value == pytest.approx(2 * 100 / 2 + 100**2 / 2, rel=1e-3)


@pytest.mark.parametrize("priors", [{"lamb": (1, 1)}, {"lam": (0, 1)}, {"lam": 3}, {"lam": (1, math.nan)}])
def test_bad_priors(priors):
    with pytest.raises(rpgt.RpgtError, match="prior"):
        run(one_unit(), Log(counts={"lam": Count(3, 100)}), posterior_of, priors=priors)


def test_the_ends_of_a_uniform_law():
    """The gap beyond the sample, over the sample's range, exceeds x with chance (1 + x)^-(n - 1)."""
    log = Log(durations={"g": seen(np.linspace(1, 3, 20))})
    found = run(cold_standby("uniform(a, b)", a=1, b=2), log)
    gap = 2 * (0.025 ** (-1 / 19) - 1)
    assert 1 - found.estimates["a"].low == pytest.approx(gap, rel=0.15)
    assert found.estimates["b"].high - 3 == pytest.approx(gap, rel=0.15)
