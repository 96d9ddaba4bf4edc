"""The Markov side where several clocks share one age, against closed forms, quadrature and phases."""

import math

import numpy as np
import pytest
from flint import ctx
from helpers import make
from scipy import integrate, stats

from rpgt.algebra.numbers.arithmetic import Balls
from rpgt.diagram.apply_values import settle
from rpgt.diagram.parse import snapshot
from rpgt.diagram.rewards import Reward
from rpgt.markov.balance import Balance
from rpgt.markov.chain import Chain, OutOfReach
from rpgt.markov.renewal import Renewal
from rpgt.markov.solution import MarkovSolution
from rpgt.markov.transients import reward_at

STANDBY = "0 1 e(t); 1 0 g(t); 1 2 f(t); 2 1 g(t)"
"""The repair g races the other unit's life f, and runs on alone if it loses. A new life is e."""
TANGLE = (
    "0 1 {rate}; 1 0 2*{rate}; 0 2 f(t); 1 3 f(t); 0 5 g(t); 1 4 g(t); 0 5 h(t); 1 5 h(t); 1 4 0.3;"
    "2 3 {rate}; 3 2 0.7*{rate}; 2 4 g(t); 3 5 g(t); 2 5 h(t); 3 4 0.1; 3 5 h(t); 4 0 h(t); 4 5 0.2; 5 0 1.5"
)
"""Three clocks, then two, then one, with circuits of rates on the way."""


def model_of(arrows, failed, **clocks):
    return settle(snapshot(make(arrows, failed=failed, clocks=clocks)), {})


def solution_of(model):
    return MarkovSolution(model, Balls(model.values))


def time_in(model, state):
    return Reward({model.index(state): 1})


@pytest.mark.parametrize("shape", [0.2, 0.5, 2, 30])
def test_weibull_laws_of_one_shape_have_their_closed_form(shape):
    model = model_of(
        STANDBY, ["2"], e=f"weibull({shape}, 1.1)", f=f"weibull({shape}, 1.1)", g=f"weibull({shape}, 1)"
    )
    a, b, unit = 1.1**-shape, 1, math.gamma(1 + 1 / shape)
    life, repair, race = (unit / rate ** (1 / shape) for rate in (a, b, a + b))
    lost = a / (a + b)
    solution = solution_of(model)
    assert float(solution.mtsf()) == pytest.approx((life + race) / lost, rel=1e-11)
    down = (repair - race) / (repair + (1 - lost) * life)
    assert float(solution.long_run(time_in(model, "2"))) == pytest.approx(down, rel=1e-11)


@pytest.mark.parametrize(
    ("f", "life", "g", "repair"),
    [
        ("gamma(0.4, 0.5)", stats.gamma(0.4, scale=2), "lognormal(0, 1)", stats.lognorm(1)),
        ("uniform(1, 3)", stats.uniform(1, 2), "loglogistic(3, 2)", stats.fisk(3, scale=2)),
        ("weibull(3, 1e5)", stats.weibull_min(3, scale=1e5), "uniform(1, 3)", stats.uniform(1, 2)),
    ],
)
def test_unlike_laws_agree_with_quadrature(f, life, g, repair):
    def integral(function):
        pieces = [(0, 1), (1, 3), (3, np.inf)]
        return sum(integrate.quad(function, a, b, epsabs=0, epsrel=1e-12)[0] for a, b in pieces)

    won = integral(lambda t: repair.pdf(t) * life.sf(t))
    down = integral(lambda t: life.cdf(t) * repair.sf(t)) / (repair.mean() + won * life.mean())
    model = model_of(STANDBY, ["2"], e=f, f=f, g=g)
    assert float(solution_of(model).long_run(time_in(model, "2"))) == pytest.approx(down, rel=1e-10, abs=0)


@pytest.mark.parametrize("rate", [0.5, 1e4])
def test_a_fixed_time_fires_while_another_runs_on(rate):
    arrows = f"0 1 f(t); 0 3 g(t); 1 2 {rate}; 1 3 g(t); 2 3 g(t); 3 0 1"
    model = model_of(arrows, ["2"], f="deterministic(1)", g="deterministic(3)")
    share = -math.expm1(-2 * rate) / rate / 4
    assert float(solution_of(model).long_run(time_in(model, "1"))) == pytest.approx(share, rel=1e-10, abs=0)


@pytest.mark.parametrize("rate", [1, 1e7])
def test_erlang_clocks_agree_with_their_phases(rate):
    model = model_of(TANGLE.format(rate=rate), ["5"], f="erlang(2, 3)", g="erlang(3, 2)", h="lindley(0.6)")
    by_age, by_phases = (Balance(Chain(model, False, most), Balls({})) for most in (0, 3))
    for reward in [*(time_in(model, state) for state in model.names), Reward({}, frozenset({(0, 2)}))]:
        with ctx.workprec(200):  # elimination cancels digits when the rates are far apart
            found, true = (float(balance.long_run(reward)) for balance in (by_age, by_phases))
        assert found == pytest.approx(true, rel=1e-11, abs=0)


def test_a_curve_agrees_with_phases():
    model = model_of(TANGLE.format(rate=1), ["5"], f="erlang(2, 3)", g="erlang(3, 2)", h="lindley(0.6)")
    chain, times = Chain(model, False, 0), np.array([0, 0.3, 2, 9])
    earned = np.array([float(state == model.index("3")) for state in chain.states])
    found, _ = Renewal(chain, np.eye(len(earned))[0], earned).at(times)
    assert found == pytest.approx(reward_at(model, {model.index("3"): 1}, False, times)[0], abs=1e-9)


def test_a_curve_with_hazards_that_are_infinite_at_0():
    model = model_of("0 1 f(t); 0 2 g(t); 1 2 g(t)", ["2"], f="weibull(0.5, 1)", g="weibull(0.5, 4)")
    times = np.array([0, 1e-4, 0.5, 7])
    found, _ = reward_at(model, {model.index("1"): 1}, False, times)
    assert found == pytest.approx(-np.expm1(-np.sqrt(times)) * np.exp(-np.sqrt(times / 4)), abs=1e-9)


def test_a_clock_that_starts_beside_an_older_one_is_out_of_reach():
    model = model_of("0 1 1; 0 2 g(t); 1 2 g(t); 1 2 f(t); 2 0 1", ["2"], f="rayleigh(1)", g="rayleigh(2)")
    with pytest.raises(OutOfReach, match="different ages"):
        solution_of(model).mtsf()
