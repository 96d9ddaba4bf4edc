"""General laws, clocks that run on, races and instants, against integrals taken with mpmath."""

import math

import mpmath as mp
import pytest
import sympy as sp
from helpers import formula, make, same, standby
from oracle import solve

import rpgt


def gamma_density(shape, rate):
    return lambda t: rate**shape * t ** (shape - 1) * mp.exp(-rate * t) / mp.gamma(shape)


DENSITIES = {
    "exponential(2)": gamma_density(1, 2),
    "erlang(3, 2)": gamma_density(3, 2),
    "erlang(rate=40, k=80)": gamma_density(80, mp.mpf(40)),
    "gamma(1.5, 2)": gamma_density(1.5, 2),
    "weibull(2.5, 1.5)": lambda t: 2.5 / 1.5 * (t / 1.5) ** 1.5 * mp.exp(-((t / 1.5) ** 2.5)),
    "weibull(0.5, 1)": lambda t: 0.5 / mp.sqrt(t) * mp.exp(-mp.sqrt(t)),
    "rayleigh(1.5)": lambda t: t / 2.25 * mp.exp(-(t**2) / 4.5),
    "lognormal(0.25, 0.5)": lambda t: mp.npdf(mp.log(t), 0.25, 0.5) / t,
    "uniform(1, 3)": lambda t: 0.5 * (1 < t < 3),
    "lindley(2)": lambda t: 4 * (1 + t) * mp.exp(-2 * t) / 3,
    "hyperexponential(0.25, 1, 4)": lambda t: mp.exp(-t) / 4 + 3 * mp.exp(-4 * t),
    "deterministic(2)": None,
}


def expectation(law, function):
    if DENSITIES[law] is None:
        return function(mp.mpf(2))
    return mp.quad(lambda t: function(t) * DENSITIES[law](t), [0, 1, 2, 3, 10, 100, 3000, 20000])


def test_cold_standby_formulas():
    result = rpgt.analyse(rpgt.example("cold-standby"), general=True)
    assert same(result.mtsf, "(2 - g*(λ))/(λ(1 - g*(λ)))")
    assert same(result.availability, "1/(g*(λ) + λ·mean(g))")


def test_non_regenerative_states_are_found_and_shown(cli):
    listing = rpgt.circuits(rpgt.example("cold-standby"))
    assert (listing.non_regenerative_states, listing.via) == (("2",), {("1", "1"): ("2",)})
    assert "{1,(2),1}" in cli("circuits", "cold-standby").out
    assert "p₁₁⁽²⁾" in cli("analyse", "cold-standby", "--steps").out


@pytest.mark.parametrize("rate", ["0.3", "1e-7"])
@pytest.mark.parametrize("law", DENSITIES)
def test_every_law_in_cold_standby(law, rate):
    result = rpgt.analyse(standby(2, law, **{"lambda": rate}))
    with mp.workdps(40):
        lam = mp.mpf(rate)
        lost, length = expectation(law, lambda t: -mp.expm1(-lam * t)), expectation(law, lambda t: t)
        down = expectation(law, lambda t: lam * t + mp.expm1(-lam * t))
        truth = [float((1 + lost) / (lam * lost)), float(down / (1 - lost + lam * length))]
    assert [result.value("mtsf"), result.value("unavailability")] == pytest.approx(truth, rel=1e-12, abs=0)
    assert result.cross_check.agrees


@pytest.mark.parametrize("law", DENSITIES)
def test_exponential_circuits_while_a_clock_runs(law):
    diagram = make("0 1 1; 1 0 2; 0 2 g(t); 1 3 g(t); 2 0 5; 3 0 5", failed="3", clocks={"g": law})
    result = rpgt.analyse(diagram)
    ends_in_1, length = expectation(law, lambda t: -mp.expm1(-3 * t) / 3), expectation(law, lambda t: t)
    assert result.value("P(3)") == pytest.approx(float(ends_in_1 / 5 / (length + 0.2)), rel=1e-8)
    assert result.cross_check.agrees


@pytest.mark.parametrize("second", ["0.5", "0.5000000000001"])
@pytest.mark.parametrize("law", ["deterministic(2)", "weibull(2.5, 1.5)", "gamma(1.5, 2)"])
def test_rates_that_coincide_take_the_limit(law, second):
    diagram = make(
        "0 1 a; 1 2 b; 0 3 g(t); 1 3 g(t); 3 0 1; 2 0 1", failed="2", clocks={"g": law}, a="0.5", b=second
    )
    fails = expectation(law, lambda t: 1 - mp.exp(-t / 2) * (1 + t / 2))
    lives = expectation(law, lambda t: 4 - mp.exp(-t / 2) * (4 + t))
    assert rpgt.analyse(diagram).value("mtsf") == pytest.approx(float((lives + 1 - fails) / fails), rel=1e-10)


def test_equal_rates_give_derivatives_of_the_transform():
    mtsf = rpgt.analyse(standby(3, "general")).mtsf
    # During a repair no unit fails with chance a0 = g*(λ), and exactly one with a1 = -λg*'(λ).
    a0, a1, lam = formula("g*(λ)"), formula("-λ*g*'(λ)"), formula("λ")
    from_1 = sp.Symbol("from_1")
    balance = (2 - 2 * a0 - a1) / lam + a0 * (1 / lam + from_1) + a1 * from_1 - from_1
    assert sp.cancel(mtsf - 1 / lam - sp.solve(balance, from_1)[0]) == 0


def test_thirty_units_with_a_fixed_repair_time():
    """The M/D/1 queue with room for 30, by the chain embedded at the ends of repairs."""
    n, result = 30, rpgt.analyse(standby(30, "deterministic(1)", **{"lambda": "0.5"}), numeric=True)
    with mp.workdps(80):
        load = mp.mpf(0.5)
        arrivals = [mp.exp(-load) * load**k / mp.factorial(k) for k in range(n)]

        def step(i, j):
            return arrivals[j - max(i - 1, 0)] if j >= i - 1 else 0

        balance = [[step(i, j) - (i == j) for i in range(n)] for j in range(n - 1)]
        empty = solve([*balance, [mp.mpf(1)] * n], [0] * (n - 1) + [1])[0]
        blocked = float(1 - 1 / (empty + load))
    assert result.value("unavailability") == pytest.approx(blocked, rel=1e-12, abs=0)
    assert result.cross_check.agrees


def test_age_replacement():
    result = rpgt.analyse(rpgt.example("age-replacement"))
    survives = math.exp(-(0.6**2.5))
    works = float(mp.quad(lambda t: mp.exp(-((t / 1000) ** 2.5)), [0, 600]))
    cycle = works + 4 * survives + 24 * (1 - survives)
    assert result.value("cost") == pytest.approx((100 * survives + 600 * (1 - survives)) / cycle, rel=1e-10)
    assert result.value("mtsf") == pytest.approx((works + 4 * survives) / (1 - survives), rel=1e-10)


@pytest.mark.parametrize("law", ["erlang(3, 2)", "lognormal(0.25, 0.5)", "uniform(1, 3)", "deterministic(2)"])
def test_fresh_clocks_compete(law):
    diagram = make("0 1 f(t); 0 2 g(t); 0 2 1; 1 1 1; 2 2 1", clocks={"f": law, "g": "rayleigh(2)"})
    result = rpgt.analyse(diagram)
    assert result.value("P(1)") == pytest.approx(
        float(expectation(law, lambda t: mp.exp(-t - t**2 / 8))), rel=1e-10
    )
    assert result.cross_check.agrees


def test_an_instant_takes_no_time_and_wins_every_race():
    diagram = make(
        "0 1 2; 1 0 0.75*z(t); 1 2 0.25*z(t); 1 3 9; 2 0 4; 3 0 1",
        failed="2",
        clocks={"z": "deterministic(0)"},
    )
    result = rpgt.analyse(diagram)
    assert [result.value(name) for name in ("P(1)", "P(3)", "mtsf", "availability")] == pytest.approx(
        [0, 0, 2, 8 / 9]
    )
    assert result.cross_check.agrees


def test_a_state_marked_regenerative_restarts_the_clock():
    diagram = standby(2, "deterministic(2)", **{"lambda": "0.5"})
    diagram.nodes["2"]["regenerative"] = True
    lost = 1 - math.exp(-1)
    assert rpgt.analyse(diagram).value("P(2)") == pytest.approx(
        2 * lost / (2 * (1 - lost) + 2 * lost + 2 * lost)
    )


def test_tied_fixed_times_are_refused_by_name():
    diagram = make(
        "0 1 f(t); 0 2 g(t); 1 0 1; 2 0 1", clocks={"f": "deterministic(2)", "g": "deterministic(4/2)"}
    )
    with pytest.raises(rpgt.RpgtError, match=r"state 0.*f and g tie"):
        rpgt.analyse(diagram)


def two_servers(law):
    return make(
        "0 1 1; 1 0 f(t); 1 2 1; 2 3 f(t); 2 1 g(t); 3 0 g(t)",
        failed="2",
        clocks={"f": "erlang(2, 3)", "g": law},
    )


def test_no_regeneration_point_is_explained():
    diagram = two_servers("weibull(2, 1)")
    diagram.clocks["f"] = "deterministic(1)"
    with pytest.raises(rpgt.RpgtError, match=r"state 2.*f runs on.*g is also running.*simulate"):
        rpgt.analyse(diagram)


def test_phase_type_clocks_still_get_an_answer_marked_as_such():
    result = rpgt.analyse(two_servers("erlang(2, 5)"))
    lost = 1 - (3 / 4) ** 2
    assert result.value("mtsf") == pytest.approx((1 + lost) / lost)
    assert (result.base_state, result.cross_check.agrees) == (None, None)
    assert "Markov chain" in result.warnings[0]


def test_an_exponential_clock_never_blocks():
    assert rpgt.cross_check(two_servers("exponential(5)")).agrees
