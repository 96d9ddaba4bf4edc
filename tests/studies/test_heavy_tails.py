"""Simulation gives no interval that a heavy tail would make worthless."""

import math

import numpy as np
import pytest
from helpers import make, standby

import rpgt
from rpgt.studies.heavy_tails import rests_on_one
from rpgt.studies.sample_intervals import mean_interval


@pytest.mark.parametrize(
    "law", ["lognormal(0, 3)", "loglogistic(2, 1)", "weibull(0.15, 1)", "hyperexponential(1e-6, 1e-6, 1)"]
)
def test_the_interval_is_withheld(law):
    result = rpgt.simulate(standby(2, law, **{"lambda": 0.5}), seed=1, events=10_000)
    assert math.isnan(result.measures["availability"].low)
    assert any("g has a heavy tail" in warning for warning in result.warnings)
    assert result.measures["mtsf"].low > 0  # a failure cuts the long repairs short


def test_a_heavy_tail_that_a_fixed_time_cuts_short_keeps_its_interval():
    clocks = {"f": "loglogistic(2, 1)", "g": "deterministic(1)"}
    diagram = make("0 1 f(t) + g(t); 1 0 1", failed="1", clocks=clocks)
    result = rpgt.simulate(diagram, seed=1, events=10_000, confidence=0.999)
    _, low, high = result.measures["availability"]
    assert low < math.pi / (math.pi + 4) < high
    assert not result.warnings


def test_a_rival_too_slow_to_be_seen_does_not_cut_a_tail_short():
    diagram = make("0 1 1; 1 0 g(t); 1 2 1e-9; 2 0 1", failed="12", clocks={"g": "lognormal(0, 3)"})
    assert math.isnan(rpgt.simulate(diagram, seed=1, events=10_000).measures["availability"].low)


def test_the_ratio_is_not_biased_by_rare_long_stays():
    """One repair in 500 takes 500 times as long. The mean of the replications' shares would be near 0.39."""
    diagram = make("0 1 0.998; 0 2 0.002; 1 0 1; 2 0 0.002", failed="12")
    values = [rpgt.simulate(diagram, seed=k, events=25_000).measures["availability"].value for k in range(48)]
    assert np.mean(values) == pytest.approx(1 / 2.998, abs=0.02)


def test_a_sample_that_rests_on_one_replication():
    assert rests_on_one(np.array([*range(24), 100.0]))
    assert not rests_on_one(np.arange(25.0))


def test_the_interval_of_a_skewed_sample_holds_the_mean():
    """Each value adds up an average of one exponential stay. Student's interval holds 92% of the time."""
    samples = np.random.default_rng(0).gamma(np.random.default_rng(1).poisson(1, (3000, 25)))
    intervals = [mean_interval(sample, 0.95) for sample in samples]
    assert 0.94 < np.mean([low < 1 < high for _, low, high in intervals]) < 0.97


def test_a_symmetric_sample_has_the_interval_of_student():
    assert mean_interval(np.array([1.0, 2, 3]), 0.95) == pytest.approx((2, -0.484138, 4.484138), rel=1e-6)
