"""The likelihood and its maximum, against hand calculations, scipy's fits and simulated histories."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import rpgt
from rpgt.diagram.apply_values import settle
from rpgt.diagram.parse import snapshot
from rpgt.estimation.likelihood import Likelihood
from rpgt.estimation.maximum import maximise
from rpgt.formats.logs.records import Count, Durations, History, Log
from rpgt.markov.simulation import Simulator


def diagram_of(arrows, restarts=(), **tables):
    diagram = rpgt.Diagram(**tables)
    states = sorted({state for arrow in arrows for state in arrow})
    for state in states:
        status = "failed" if state == states[-1] else "up"
        diagram.add_state(state, status, regenerative=True if state in restarts else None)
    for (source, target), label in arrows.items():
        diagram.add_transition(source, target, label)
    return diagram


def history(times, states, end):
    return Log(
        history=History(np.array(times, float), np.array(list(states)), np.arange(len(times)) + 2, end)
    )


def estimates(diagram, log):
    likelihood = Likelihood(snapshot(diagram), log)
    maximum = maximise(likelihood)
    return {p.name: x for p, x in zip(likelihood.parameters, maximum.values, strict=True)}, maximum


def of_law(law, low, high=None):
    diagram = diagram_of({"01": "g(t)", "10": "w"}, clocks={"g": law})
    low = np.array(low, float)
    return estimates(diagram, Log({"g": Durations(low, low if high is None else np.array(high, float))}))


def censored_sample(unit):
    times = unit * np.random.default_rng(1).weibull(1.7, 40)
    low = np.minimum(times, 1.3 * unit)
    return low, np.where(times > low, np.inf, low)


@pytest.mark.parametrize("unit", [1e-4, 1e6])
@pytest.mark.parametrize(
    ("law", "family", "arguments"),
    [
        ("weibull(a, b)", stats.weibull_min, lambda shape, scale: (shape, scale)),
        ("weibull(shape=a, rate=b)", stats.weibull_min, lambda shape, scale: (shape, scale**-shape)),
        ("gamma(a, b)", stats.gamma, lambda shape, scale: (shape, 1 / scale)),
        ("lognormal(a, b)", stats.lognorm, lambda shape, scale: (math.log(scale), shape)),
        ("loglogistic(a, b)", stats.fisk, lambda shape, scale: (shape, scale)),
    ],
)
def test_censored_laws_agree_with_scipy_in_any_unit(law, family, arguments, unit):
    low, high = censored_sample(1)
    shape, _, scale = family.fit(stats.CensoredData.right_censored(low, np.isinf(high)), floc=0)
    found, maximum = of_law(law, *censored_sample(unit))
    assert (found["a"], found["b"]) == pytest.approx(arguments(shape, scale * unit), rel=3e-3, abs=0)
    assert maximum.unidentified == ()


def test_intervals_agree_with_scipy():
    low = np.floor(10 * np.random.default_rng(2).weibull(2, 50) / 3) * 3
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(interval=np.c_[low, low + 3]), floc=0)
    found, maximum = of_law("weibull(a, b)", low, low + 3)
    law = stats.weibull_min(shape, scale=scale)
    assert (found["a"], found["b"]) == pytest.approx((shape, scale), rel=1e-4)
    assert maximum.loglik == pytest.approx(np.log(law.sf(low) - law.sf(low + 3)).sum())


def test_closed_forms():
    times = np.array([2.0, 3, 7, 8])
    assert of_law("erlang(3, b)", times)[0] == pytest.approx({"b": 3 / 5})
    assert of_law("rayleigh(b)", times)[0] == pytest.approx({"b": math.sqrt(126 / 8)})
    assert of_law("lindley(b)", times)[0] == pytest.approx({"b": (-4 + math.sqrt(56)) / 10})
    assert of_law("uniform(a, b)", times)[0] == {"a": 2, "b": 8}
    assert of_law("erlang(3, b)", times)[1].information[0, 0] == pytest.approx(12 / 0.6**2, rel=1e-4)


def test_a_mixture_finds_both_of_its_parts():
    generator = np.random.default_rng(3)
    found, _ = of_law(
        "hyperexponential(p, a, b)", np.r_[generator.exponential(1, 600), generator.exponential(50, 1400)]
    )
    assert sorted([found["a"], found["b"]]) == pytest.approx([0.02, 1], rel=0.15)


@pytest.mark.parametrize(
    "law",
    [
        "hazard(a*exp(b*t))",
        "survival(exp(-a/b*(exp(b*t) - 1)))",
        "pdf(a*exp(b*t)*exp(-a/b*(exp(b*t) - 1)))",
    ],
)
def test_a_law_by_formula(law):
    low, high = censored_sample(100)
    seen = low[low == high]

    def cost(z):
        a, b = np.exp(z)
        return (a / b * np.expm1(b * low)).sum() - (math.log(a) + b * seen).sum()

    best = optimize.minimize(cost, [-5, -5], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-10})
    found, maximum = of_law(law, low, high)
    assert [found["a"], found["b"]] == pytest.approx(np.exp(best.x), rel=1e-4)
    assert maximum.loglik == pytest.approx(-best.fun)


@pytest.mark.parametrize(("low", "high"), [([5], [5]), ([5, 5], [5, 5]), ([5, 9], [np.inf, np.inf])])
def test_too_few_times_identify_no_shape(low, high):
    assert "a" in of_law("weibull(a, b)", low, high)[1].unidentified


def test_a_doubled_rate_doubles_the_exposure_and_the_last_stay_is_censored():
    diagram = diagram_of({"01": "2*lambda", "12": "lambda", "10": "mu", "21": "mu"})
    likelihood = Likelihood(snapshot(diagram), history([0, 10, 11, 13, 14], "01210", 20))
    assert [p.count for p in likelihood.parameters] == [(2, 2 * 16 + 2, False), (2, 4, True)]
    assert likelihood.loglik([0.1, 0.5]) == pytest.approx(math.log(0.2 * 0.1 * 0.25) - 3.4 - 2)


STANDBY = {"01": "lambda", "12": "lambda", "10": "g(t)", "21": "g(t)"}
REPAIR = stats.weibull_min(2, scale=3)


@pytest.mark.parametrize(
    ("restarts", "clock_part"),
    [
        ("", REPAIR.logpdf(3) + REPAIR.logsf(1.5)),
        ("2", REPAIR.logsf(1) + REPAIR.logpdf(2) + REPAIR.logsf(1.5)),
    ],
)
def test_a_clock_keeps_its_age_unless_it_is_restarted(restarts, clock_part):
    diagram = diagram_of(STANDBY, restarts, clocks={"g": "weibull(a, b)"})
    likelihood = Likelihood(snapshot(diagram), history([0, 10, 11, 13], "0121", 14.5))
    assert likelihood.loglik([2, 3, 0.1]) == pytest.approx(clock_part + 2 * math.log(0.1) - 1.25)


def test_an_arrow_with_a_rate_and_a_clock_is_a_sum():
    diagram = diagram_of({"01": "lambda + g(t)", "10": "1"}, clocks={"g": "weibull(a, b)"})
    likelihood = Likelihood(snapshot(diagram), history([0, 2], "01", 2))
    expected = (0.1 * REPAIR.sf(2) + REPAIR.pdf(2)) * math.exp(-0.2)
    assert likelihood.loglik([2, 3, 0.1]) == pytest.approx(math.log(expected))


def test_an_unseen_loop_of_an_exponential_clock_thins_its_rate():
    diagram = diagram_of({"01": "1", "10": "0.25*g(t)", "11": "0.75*g(t)"}, clocks={"g": "exponential(b)"})
    assert estimates(diagram, history([0, 1, 9], "010", 9))[0] == pytest.approx({"b": 0.5})


@pytest.mark.parametrize(
    ("arrows", "message"),
    [
        ({"01": "1", "10": "0.5*g(t)", "11": "0.5*g(t)"}, "to itself restarts g"),
        ({"01": "lambda + g(t)", "10": "g(t)"}, "row 3: .* either fired"),
        ({"01": "lambda", "12": "g(t)", "20": "1"}, "row 4: the log moves from state 1 to 0"),
    ],
)
def test_what_a_history_cannot_hold_is_refused(arrows, message):
    with pytest.raises(rpgt.RpgtError, match=message):
        estimates(diagram_of(arrows, clocks={"g": "weibull(a, b)"}), history([0, 1, 9], "010", 9))


def test_unseen_restarts_of_an_erlang_clock_are_summed_over():
    diagram = diagram_of({"01": "1", "10": "p*g(t)", "11": "(1 - p)*g(t)"}, clocks={"g": "erlang(2, b)"})
    likelihood = Likelihood(snapshot(diagram), history([0, 1, 9], "010", 9))
    density = sum(0.3 * 0.7**n * stats.gamma(2 * n + 2, scale=1 / 1.5).pdf(8) for n in range(80))
    assert likelihood.loglik([1.5, 0.3]) == pytest.approx(math.log(density) - 1, rel=1e-10)


def test_an_erlang_clock_that_fired_or_ran_on_is_summed_over():
    diagram = diagram_of({"01": "lambda + g(t)", "10": "g(t)"}, clocks={"g": "erlang(2, b)"})
    likelihood = Likelihood(snapshot(diagram), history([0, 1, 3], "010", 3))
    law = stats.gamma(2, scale=1 / 1.5)
    chance = (0.2 * law.pdf(3) + law.pdf(1) * law.pdf(2)) * math.exp(-0.2)
    assert likelihood.loglik([1.5, 0.2]) == pytest.approx(math.log(chance), rel=1e-10)


def test_branches_and_a_sum_of_rates():
    diagram = diagram_of({"01": "p*lambda", "02": "(1 - p)*lambda", "10": "a + b", "20": "c"})
    log = history([0, 1, 2, 4, 5, 8, 9], "0102010", 10)
    found, maximum = estimates(diagram, log)
    assert maximum.unidentified == ("a", "b")
    assert (found["p"], found["lambda"], found["a"] + found["b"]) == pytest.approx((2 / 3, 3 / 7, 1))
    assert estimates(diagram, Log(counts={"p": Count(3, 10)}))[0] == {"p": 0.3}


@pytest.mark.parametrize("name", rpgt.examples())
def test_simulated_histories_give_back_the_parameters(name):
    model = settle(snapshot(rpgt.example(name)))
    simulator = Simulator(model, np.random.default_rng(4))
    times, states, now = [0.0], [model.names[model.initial]], 0.0
    for _ in range(600):
        made, passed = simulator.run(1)
        if not made:
            break
        now += passed
        if model.names[simulator.state] != states[-1]:
            times.append(now)
            states.append(model.names[simulator.state])
    likelihood = Likelihood(model, history(times, states, now))
    maximum = maximise(likelihood)
    truth = [float(model.values[parameter.symbol]) for parameter in likelihood.parameters]
    assert 0 <= 2 * (maximum.loglik - likelihood.loglik(truth)) < stats.chi2.isf(1e-3, len(truth))
