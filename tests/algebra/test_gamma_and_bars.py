"""The gamma function in the grammar, and the bar over a survival function."""

import math

import numpy as np
import pytest
import sympy as sp

from rpgt.algebra.numbers.arithmetic import Balls, fingerprint
from rpgt.algebra.numbers.arrays import Arrays
from rpgt.algebra.syntax.grammar import Scope, parse
from rpgt.algebra.syntax.mathml import to_mathml
from rpgt.algebra.syntax.printing import in_grammar, to_ascii, to_latex, to_unicode
from rpgt.algebra.syntax.terms import TIME, density, survival
from rpgt.diagram.laws import read_law

beta, eta = sp.symbols("beta eta")


def test_gamma_is_read_and_printed():
    expr = parse("Γ(1 + 1/η)")
    assert expr == sp.gamma(1 + 1 / eta) == parse(to_ascii(expr))
    assert in_grammar(expr)
    assert in_grammar(parse("Gamma(1.5)"))
    assert to_unicode(expr) == "Γ(1 + 1/η)"
    assert to_latex(expr).startswith(r"\Gamma")
    assert "<mi>Γ</mi>" in to_mathml(expr)


def test_a_parameter_keeps_the_name():
    assert parse("Γ(1 - η)", Scope(parameters={"Gamma"})) == sp.Symbol("Gamma") * (1 - eta)


def test_gamma_over_arrays():
    found = Arrays({eta: np.array([0.5, 2.0])}, Balls({}))(parse("Gamma(1 + 1/eta)"))
    assert found.value == pytest.approx([2, math.sqrt(math.pi) / 2], rel=1e-14)


def test_residues_know_the_laws_of_powers():
    assert fingerprint((1 + beta ** (1 / eta)) * beta ** (-1 / eta) - beta ** (-1 / eta) - 1) == 0


@pytest.mark.parametrize("law", ["weibull(η, β^(-1/η))", "weibull(shape=eta, rate=beta)"])
def test_weibull_form(law):
    assert read_law(law, Scope()).weibull_form() == (eta, beta)


def test_bars():
    tail = survival(sp.Symbol("f1"), TIME)
    assert to_unicode(tail) == "F\N{COMBINING MACRON}₁(t)"
    assert to_latex(tail) == r"\bar{F}_{1}(t)"
    assert "<mover" in to_mathml(tail)
    assert to_ascii(tail) == "survival(f1, t)"
    assert to_unicode(survival(sp.Symbol("rep"), TIME)) == "survival(rep, t)"
    beside_its_capital = sp.Integral(tail * density(sp.Symbol("F1"), TIME), (TIME, 0, sp.oo))
    assert "survival(f₁, t)" in to_unicode(beside_its_capital)
