"""Integrals over arrays of values, against mpmath's quadrature and against each point solved alone."""

import mpmath as mp
import numpy as np
import pytest
import sympy as sp

import rpgt
from rpgt.algebra.numbers.arithmetic import NoValue
from rpgt.algebra.syntax.terms import TIME, density, laplace, mean, survival
from rpgt.analysis import grid
from rpgt.diagram.laws import named
from rpgt.regenerative.kernel.array_quadrature import ModelArrays

X, F = sp.symbols("x f")
TAILS = [
    (named.Weibull((X, sp.Integer(1000))), lambda x, t: mp.exp(-((t / 1000) ** x))),
    (named.WeibullByRate((X, sp.Rational(1, 8))), lambda x, t: mp.exp(-(t**x) / 8)),
    (named.Rayleigh((X,)), lambda x, t: mp.exp(-(t**2) / (2 * x**2))),
    (named.Lognormal((sp.S.Zero, 1 / X)), lambda x, t: mp.ncdf(-mp.log(t) * x)),
    (named.LogLogistic((X, sp.Integer(3))), lambda x, t: 1 / (1 + (t / 3) ** x)),
    (named.Gamma((X, sp.S.Half)), lambda x, t: mp.gammainc(x, t / 2, regularized=True)),
]


class OneClock:
    """Stands in for the balls of a model whose one clock has this law."""

    def __init__(self, law):
        self.model, self.law = self, law

    def declared_law(self, clock):
        return self.law

    def __call__(self, number):
        return number


def over(law, term, values):
    with np.errstate(all="ignore"):
        return ModelArrays({X: np.array(values)}, OneClock(law))(term)


@pytest.mark.parametrize(("law", "tail"), TAILS)
def test_the_error_bound_holds_and_is_narrow(law, tail):
    shapes, rate, end = [0.6, 4.5], sp.Rational(1, 8), 4
    decay = sp.exp(-rate * TIME)
    terms = [
        survival(F, end),
        sp.Integral(decay * survival(F, TIME), (TIME, 0, end)),
        sp.Integral(decay * density(F, TIME), (TIME, 0, end)),
    ]
    found = [over(law, term, shapes) for term in terms]
    with mp.workdps(30):  # `won` cancels up to 11 digits
        for k, x in enumerate(map(mp.mpf, shapes)):
            stay = mp.quad(lambda t, x=x: mp.exp(-t / 8) * tail(x, t), [0, 1, end])
            won = 1 - mp.exp(-end / 8) * tail(x, mp.mpf(end)) - stay / 8
            for one, true in zip(found, [tail(x, mp.mpf(end)), stay, won], strict=True):
                assert abs(one.value[k] / true - 1) <= one.error[k] < 1e-12


def test_a_transform_and_its_derivative():
    law, rates = named.Gamma((sp.Rational(5, 2), sp.S.One)), np.array([1e-6, 1, 1e4])
    assert over(law, laplace(F, X, 0), rates).value == pytest.approx((1 + rates) ** -2.5, rel=1e-13, abs=0)
    slopes = -2.5 * (1 + rates) ** -3.5
    assert over(law, laplace(F, X, 1), rates).value == pytest.approx(slopes, rel=1e-13, abs=0)


def test_the_bound_holds_for_extreme_shapes_and_scales():
    shapes = np.geomspace(0.02, 1e5, 40)
    for scale in (sp.Rational(1, 10**25), sp.Integer(7), sp.Integer(10**12)):
        law = named.Weibull((X, scale))
        found = over(law, laplace(F, 0, 1), shapes)
        true = np.array([-float(scale * mp.gamma(1 + 1 / mp.mpf(k))) for k in shapes])
        trusted = found.error < 1e-6
        assert trusted.any()
        assert (abs(found.value / true - 1) <= found.error)[trusted].all()


def test_an_infinite_mean_is_not_trusted():
    found = over(named.LogLogistic((X, sp.S.One)), mean(F), [0.5, 1, 1.01, 2])
    assert (found.error < grid.ACCURACY).tolist() == [False, False, False, True]
    assert found.value[-1] == pytest.approx(np.pi / 2, rel=1e-13)


def test_a_law_with_corners_is_left_to_single_points():
    with pytest.raises(NoValue):
        over(named.Uniform((sp.S.Zero, X)), mean(F), [1.0, 2.0])


@pytest.mark.parametrize(
    ("example", "name", "low", "high"),
    [
        ("age-replacement", "T", 1, 5000),
        ("age-replacement", "k", 0.4, 20),
        ("age-replacement", "eta", 100, 1e6),
        ("age-replacement", "theta", 0.01, 10),
        ("inspection-maintenance", "tau", 0.01, 1000),
        ("inspection-maintenance", "lambda", 1e-5, 1),
        ("inspection-maintenance", "beta", 1e-4, 1),
    ],
)
def test_a_sweep_needs_no_single_points_and_agrees_with_them(monkeypatch, example, name, low, high):
    reports = []
    monkeypatch.setattr(grid, "advance", lambda task, done, total: reports.append(task))
    diagram, values = rpgt.example(example), np.geomspace(low, high, 200)
    rows = list(rpgt.sweep(diagram, ["mtsf", "availability"], {name: values}).rows())
    assert reports.count("Solving points") == 2  # the middle and the last, as a check
    for row in rows[1::49]:
        alone = rpgt.analyse(diagram, {name: row[name]})
        assert row["mtsf"] == pytest.approx(alone.value("mtsf"), rel=1e-11)
        assert row["availability"] == pytest.approx(alone.value("availability"), rel=1e-11)
