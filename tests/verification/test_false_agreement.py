"""Ways in which a wrong claim could pass. The true formulas come from first-step equations."""

import pytest
from helpers import make

import rpgt
from rpgt.analysis.cross_check import Checker


def unit(law, **values):
    return make("0 1 a; 1 0 g(t)", failed="1", busy="1", clocks={"g": law}, **values)


def standby(law, **values):
    return make("0 1 a; 1 0 g(t); 1 2 a; 2 1 g(t)", failed="2", clocks={"g": law}, **values)


def race(first, second, **values):
    return make("0 1 f(t); 0 2 g(t); 1 0 1; 2 0 2", failed="1", clocks={"f": first, "g": second}, **values)


def split(**values):
    return make("0 1 p*a; 0 2 q*a; 1 0 m; 2 0 n", failed="12", **values)


def branches(back="p", on="q", **values):
    arrows = f"0 1 a; 1 0 {back}*g(t); 1 2 {on}*g(t); 2 0 1"
    return make(arrows, failed="2", clocks={"g": "deterministic(2)"}, **values)


def judge(diagram, measure, **claim):
    return rpgt.verify(diagram, [{"measure": measure, **claim}]).claims[0]


PAIR = make("0 1 2*a; 1 0 m; 1 2 a; 2 1 m", failed="2", busy="12", a=0.4, m=0.5)
WEARS_OUT = make("0 1 a; 0 1 g(t)", failed="1", clocks={"g": "deterministic(100)"})
TWO_ERLANGS = make(
    "0 1 f(t); 1 0 g(t)", failed="1", clocks={"f": "erlang(j, a)", "g": "erlang(k, a)"}, j=2, k=2
)
ERLANG, TIMES = standby("erlang(k, m)", k=3, m=2, a=1), race("uniform(0, b)", "deterministic(T)", T=4, b=10)
# A two-state formula, which holds until the slow move to state 2 is felt.
SLOW = make("0 1 1; 1 0 1; 0 2 1e-13", failed="12")


@pytest.mark.parametrize(
    ("diagram", "measure", "true", "false"),
    [
        (unit("exponential(m)"), "A(t)", "(m + a*exp(-(a + m)t))/(a + m)", "m/(a + m)"),
        (make("0 1 a; 1 0 m", failed="1", a=0.4, m=0.6), "availability", "m/(a + m)", "m"),
        (make("0 1 1e-9; 1 0 1e3", failed="1"), "A(t)", "(1e12 + exp(-(1e3 + 1e-9)t))/(1e12 + 1)", "1/2"),
        (race("deterministic(S)", "deterministic(T)", S=1, T=2), "mtsf", "S", "T/2"),
        (race("uniform(0, b)", "deterministic(T)", b=2, T=2), "mtsf", "b/2", "T/2"),
        (TIMES, "p(0,1)", "T/b", "T^2/(4*b)"),
        (TIMES, "p(0,2)", "1 - T/b", "3/5"),
        (race("uniform(0, a)", "uniform(0, b)", a=9, b=10), "p(0,2)", "a/(2b)", "a/20"),
        (ERLANG, "p(1,0)", "(m/(a + m))^k", "(m/(a + m))^3"),
        (ERLANG, "mu'(1)", "k/m", "k^2/(3m)"),
        (TWO_ERLANGS, "availability", "j/(j + k)", "k/(j + k)"),
        (make("0 1 a; 0 1 b", failed="1", a=1, b=0), "mtsf", "1/(a + b)", "1/a"),
        (branches(p=1, q=0), "p(1,0)", "p", "1"),
        (standby("deterministic(10000)"), "p(1,2)", "1 - exp(-10000a)", "1 - exp(-20000a)"),
        (unit("exponential(m)"), "mtsf", "1/a", "1/a + exp(-100000a)"),
        (unit("exponential(m)"), "mtsf", "1/a", "1/a + sqrt((a - m)^2) - (a - m)"),
        (unit("exponential(m)"), "mtsf", "1/a", "1/a + sqrt((a - m)^2) + (a - m)"),
        # Every mixture of two exponential laws makes this determinant vanish.
        (
            standby("general"),
            "p(1,0)",
            "g*(a)",
            "g*(a) + g*'(0)*(g*'''(0)*g*'''''(0)/720 - (g*''''(0)/24)^2)"
            " - g*''(0)/2*(g*''(0)*g*'''''(0)/240 - g*'''(0)*g*''''(0)/144)"
            " + g*'''(0)/6*(g*''(0)*g*''''(0)/48 - (g*'''(0)/6)^2)",
        ),
    ],
)
def test_the_truth_agrees_and_its_look_alike_does_not(diagram, measure, true, false):
    result = rpgt.verify(diagram, [{"measure": measure, "formula": text} for text in (true, false)])
    assert [claim.verdict for claim in result.claims] == ["agrees", "disagrees"]


@pytest.mark.parametrize(
    ("diagram", "measure", "formula", "after"),
    [
        (unit("deterministic(24)", a=0.1), "A(t)", "exp(-a*t)", 24),
        (unit("uniform(30, 40)", a=0.1), "A(t)", "exp(-a*t)", 30),
        (WEARS_OUT, "R(t)", "exp(-a*t)", 100),
        (SLOW, "A(t)", "(1 + exp(-2t))/2", 10),
    ],
)
def test_a_curve_is_tried_at_late_times(diagram, measure, formula, after):
    judged = judge(diagram, measure, formula=formula)
    assert judged.verdict == "disagrees" and judged.misfits[0].at["t"] > after


def test_a_fixed_time_after_failure_leaves_the_reliability_alone():
    assert judge(unit("deterministic(24)", a=0.1), "R(t)", formula="exp(-a*t)").verdict == "agrees"


@pytest.mark.parametrize(
    ("diagram", "measure", "formula", "verdict", "words"),
    [
        (split(p=0.3, q=0.7), "mtsf", "1/a", "undecided", "given p + q = 1"),
        (PAIR, "availability", "availability", "undecided", "nothing to check"),
        (split(), "mtsf", "1/a", "undecided", "given p + q = 1"),
        (split(p=0.3, q=0.5), "mtsf", "1/a", "disagrees", "given p + q = 1"),
        (branches(p=0.3, q=0.7), "p(1,0)", "1 - q", "agrees", "given q = 1 - p"),
        (ERLANG, "mu'(1)", "3/m", "disagrees", "holds at k = 3"),
        (branches("p^2", "q^2", p=0.6, q=0.8), "p(1,0)", "9/25", "undecided", "not shown to be an identity"),
        (unit("weibull(2, s)"), "mtsf", "1/a + 1e-14", "undecided", "finer"),
        (unit("exponential(m)"), "mtsf", "1/a + 1e-250", "undecided", "finer"),
        (
            make("0 1 1; 0 1 g(t)", "1", clocks={"g": "deterministic(99)"}),
            "R(t)",
            "exp(-t)",
            "undecided",
            "sharp",
        ),
    ],
)
def test_what_a_verdict_rests_on_is_said(diagram, measure, formula, verdict, words):
    judged = judge(diagram, measure, formula=formula)
    assert judged.verdict == verdict and words in judged.diagnosis


def test_a_count_under_at_stays():
    assert judge(ERLANG, "mu'(1)", formula="3/m", at={"k": 3}).verdict == "agrees"


@pytest.mark.parametrize(
    ("diagram", "measure", "value", "verdict"),
    [
        (PAIR, "p(1,0)", "1", "disagrees"),  # 5/9
        (PAIR, "p(1,0)", "0", "disagrees"),
        (PAIR, "V(0,1)", "1", "disagrees"),  # 1.8
        (PAIR, "availability", "0", "disagrees"),
        (PAIR, "busy", "1", "disagrees"),
        (PAIR, "p(0,1)", "1", "agrees"),
        (PAIR, "p(0,2)", "0", "agrees"),
        (PAIR, "mu(0)", "1", "undecided"),  # 1.25
        (PAIR, "visits", "0", "undecided"),
        (PAIR, "p(1,0)", "0.5", "undecided"),
        (PAIR, "p(1,0)", "0.56", "agrees"),
        (PAIR, "mu(2)", "2", "agrees"),
        (unit("weibull(2, 1)", a=1), "p(1,0)", "1", "agrees"),
        (standby("deterministic(1000)", a=1), "p(1,0)", "0", "disagrees"),  # exp(-1000) underflows
        (standby("deterministic(1000)", a=1), "p(1,0)", "0.000", "undecided"),
        (make("0 1 1; 1 0 1"), "mtsf", "1e999", "disagrees"),
    ],
)
def test_coarse_numbers(diagram, measure, value, verdict):
    assert judge(diagram, measure, value=value).verdict == verdict


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("a | mtsf\n0.4 | -", "no entries"),
        ("a m\n0.4 0.5", "no entries"),
        ("| a | mtsf |\n| 0.4 | 5.31 |\n| | 99 |", "missing"),
        ("a;mtsf\n0.4;5.31\n;99", "missing"),
        ("| |", "needs a header"),
    ],
)
def test_no_table_or_entry_is_passed_over(table, message):
    with pytest.raises(rpgt.RpgtError, match=message):
        rpgt.verify(PAIR, [{"measure": "p(0,1)", "value": "1"}, {"table": table}])


@pytest.mark.parametrize("claim", [{"formula": "1/a"}, {"value": "2.00"}])
def test_nothing_agrees_with_a_value_that_fails_its_cross_check(monkeypatch, claim):
    def differ(self, target, ours):
        self._record("numbers", "they differ.")

    monkeypatch.setattr(Checker, "number", differ)
    with pytest.warns(rpgt.CrossCheckWarning):
        result = rpgt.verify(unit("exponential(1)", a=0.5), [{"measure": "mtsf", **claim}])
    assert result.claims[0].verdict == "undecided" and result.agrees is None
