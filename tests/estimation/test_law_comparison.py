import math

import numpy as np
import pytest
from scipy import stats

import rpgt
from rpgt.diagram.parse import snapshot
from rpgt.estimation.candidates import best_fit
from rpgt.estimation.clock_durations import clock_durations
from rpgt.estimation.comparison import compare_laws
from rpgt.estimation.empirical import plotting_points
from rpgt.formats.logs.records import Durations, History, Log

INF = math.inf
LOW = np.array([0.6, 1.1, 1.4, 1.9, 2.2, 2.8, 4.5, 1.0, 3.0, 0.0, 2.0])
HIGH = np.array([0.6, 1.1, 1.4, 1.9, 2.2, 2.8, 4.5, INF, INF, 1.0, 3.5])
MODEL = snapshot(rpgt.example("cold-standby"))


@pytest.mark.parametrize(
    ("name", "family"),
    [
        ("exponential", stats.expon),
        ("weibull", stats.weibull_min),
        ("gamma", stats.gamma),
        ("lognormal", stats.lognorm),
        ("loglogistic", stats.fisk),
        ("rayleigh", stats.rayleigh),
    ],
)
def test_censored_fits_reach_scipys_maximum(name, family):
    theirs = family(*family.fit(stats.CensoredData.interval_censored(LOW, HIGH), floc=0))
    loglik = theirs.logpdf(LOW[:7]).sum() + np.log(theirs.cdf(HIGH[7:]) - theirs.cdf(LOW[7:])).sum()
    assert best_fit(name, LOW, HIGH)[1] == pytest.approx(loglik, abs=1e-5)


@pytest.mark.parametrize("unit", [1e-3, 1, 1e5])
def test_lindley_has_its_closed_form(unit):
    times = LOW[:7] * unit
    mean = times.mean()
    theta = (1 - mean + math.sqrt((mean - 1) ** 2 + 8 * mean)) / (2 * mean)
    assert best_fit("lindley", times, times)[0] == pytest.approx((theta,), rel=1e-5)


def test_a_censored_time_raises_the_later_steps():
    points = plotting_points(np.array([1.0, 2, 3, 4]), np.array([1, INF, 3, 4]))
    assert points.times.tolist() == [1, 3, 4]
    assert points.chances == pytest.approx([1 / 8, 1 / 4 + 3 / 16, 5 / 8 + 3 / 16])


def test_a_wide_interval_is_shared_among_those_that_it_covers():
    points = plotting_points(np.array([0.0, 0, 1, 0, 2]), np.array([1.0, 1, 2, 2, INF]))
    assert points.times.tolist() == [0.5, 1.5]
    assert points.chances == pytest.approx([4 / 15, 8 / 15 + 2 / 15], abs=1e-5)


def test_a_repair_keeps_its_age_and_the_last_one_is_censored():
    history = History(np.array([0.0, 5, 6, 8, 9, 20]), np.array([*"012101"]), np.arange(6), 24.0)
    low, high = clock_durations(MODEL, Log(history=history), [])["g"]
    assert (low.tolist(), high.tolist()) == ([3, 1, 4], [3, 1, INF])


def test_laws_are_ranked_and_each_has_its_own_measures():
    times = LOW[:7]
    [clock] = compare_laws(MODEL, Log({"g": Durations(times, times)})).clocks
    assert [law.aic for law in clock.laws] == sorted(law.aic for law in clock.laws)
    law = next(law for law in clock.laws if law.name == "exponential")
    mu = 1 / times.mean()
    assert law.aic == pytest.approx(2 - 2 * 7 * (math.log(mu) - 1))
    assert law.distribution(times) == pytest.approx(-np.expm1(-mu * times), rel=1e-5)
    assert law.measures["mtsf"] == pytest.approx((2 * 0.1 + mu) / 0.1**2, rel=1e-5)


@pytest.mark.parametrize(
    ("low", "high", "reason"),
    [
        ([2, 2, 2], [2, 2, 2], "three different"),
        ([1, 2, 3], [INF] * 3, "three different"),
        ([0], [INF], "three different"),
        ([0, 1, 2, 3], [0, 1, 2, 3], "duration of 0"),
    ],
)
def test_data_that_cannot_rank_laws_say_so(low, high, reason):
    result = compare_laws(MODEL, Log({"g": Durations(np.array(low, float), np.array(high, float))}))
    assert not result.clocks
    assert reason in result.warnings[0]
