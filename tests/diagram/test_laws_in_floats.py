"""The floats that each solver takes from a named law, against scipy.stats."""

import math

import numpy as np
import pytest
from scipy import stats

from rpgt.diagram.laws import LAWS

CASES = [
    *(("gamma", [k, 0.25], stats.gamma(k, scale=4)) for k in (0.3, 1, 80)),
    *(("weibull", [k, 3], stats.weibull_min(k, scale=3)) for k in (0.4, 1, 25)),
    *(("loglogistic", [k, 3], stats.burr12(k, 1, scale=3)) for k in (0.8, 1, 6)),
    ("rayleigh", [0.7], stats.rayleigh(scale=0.7)),
    ("lognormal", [-1, 1.5], stats.lognorm(1.5, scale=math.exp(-1))),
    ("uniform", [1, 3.5], stats.uniform(1, 2.5)),
]
CHANCES = np.array([1e-100, 1e-20, 1e-5, 0.3, 0.5])


def close(expected):
    return pytest.approx(expected, rel=1e-11, abs=0)


def times_of(reference):
    return np.concatenate([reference.ppf(CHANCES[1:]), reference.isf(CHANCES)])


@pytest.mark.parametrize(("name", "values", "reference"), CASES)
def test_the_markov_side_is_right_far_into_both_tails(name, values, reference):
    law, times = LAWS[name]().distribution(values), np.append(times_of(reference), [0, 0.5, 3.6])
    assert law.support() == reference.support()
    assert law.ppf(CHANCES) == close(reference.ppf(CHANCES))
    assert law.isf(CHANCES) == close(reference.isf(CHANCES))
    with np.errstate(divide="ignore", invalid="ignore"):
        assert law.sf(times) == close(reference.sf(times))
        assert np.exp(law.logpdf(times)) == close(np.exp(reference.logpdf(times)))


@pytest.mark.parametrize(("name", "values", "reference"), CASES)
def test_draws_follow_the_law(name, values, reference):
    draws = LAWS[name]().distribution(values).rvs(size=5000, random_state=np.random.default_rng(1))
    assert stats.kstest(draws, reference.cdf).pvalue > 0.01


@pytest.mark.parametrize(("name", "values", "reference"), CASES[:-1])
def test_the_law_of_log_time_is_right_far_into_both_tails(name, values, reference):
    law = LAWS[name]().log_time(values)
    for t in times_of(reference).tolist():
        assert law.survival(t) == close(reference.sf(t))
        assert math.exp(law.log_density(math.log(t) - law.mode)) / t == close(math.exp(reference.logpdf(t)))
