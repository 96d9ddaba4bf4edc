"""A mend names the part that a person would point at."""

import sympy as sp

from rpgt.algebra.rational.differences import fewest_terms

a, b, w = sp.symbols("a b w")


def test_an_inner_divisor_is_not_taken_for_the_numerator():
    mend = fewest_terms(1 / (1 - a / w + b), 1 / (1 + a / w + b), {})
    assert (mend.name, mend.part, mend.terms) == ("a numerator", a, [-2 * a])


def test_the_outermost_fraction_has_the_numerator():
    mend = fewest_terms((a + b) / (a + w), (a + b + w) / (a + w), {})
    assert (mend.name, mend.terms) == ("the numerator", [w])
