"""The adaptive rule for races, against integrals that are known in closed form."""

import math

import pytest

from rpgt.regenerative.kernel.race_quadrature import integrate


@pytest.mark.parametrize("power", [-0.9, 0, 2.5, 30])
@pytest.mark.parametrize("rate", [1e-6, 1, 1e6])
def test_it_gives_the_gamma_function_at_any_scale(power, rate):
    found = integrate([lambda t: (rate * t) ** power], rate, [], 800 / rate)
    assert found == pytest.approx(math.gamma(power + 1) / rate, rel=1e-13, abs=0)


def test_a_tiny_chance_keeps_its_digits():
    found = integrate([lambda t: 1.0 if t >= 2 else 0.0], 200, [2], 3)
    assert found == pytest.approx(math.exp(-400) / 200, rel=1e-12, abs=0)


def test_a_corner_that_is_not_marked_is_found():
    assert integrate([lambda t: abs(t - 0.3)], 0, [], 1) == pytest.approx(0.29, rel=1e-12)


@pytest.mark.parametrize("factor", [lambda t: math.nan, lambda t: 2 + math.sin(1e9 * t)])
def test_an_integral_that_does_not_settle_is_refused(factor):
    assert integrate([factor], 0, [], 1) is None
