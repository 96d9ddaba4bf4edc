"""The kernel by routes and the recursions: true values, and checks that catch a planted fault."""

import math
import re

import pytest
import sympy as sp
from derivations.classical_diagrams import DIAGRAMS, WITH_COUNT, analysis_of
from scipy.integrate import quad

import rpgt
from rpgt.algebra.syntax.notation_terms import convolution
from rpgt.algebra.syntax.terms import TIME, density, laplace, mean
from rpgt.analysis.core import start_analysis
from rpgt.derivations import kernel as kernel_module
from rpgt.derivations import recursions, route_moments
from rpgt.derivations.kernel import KernelEquations
from rpgt.derivations.route_numbers import RouteNumbers
from rpgt.documents.document import Equation, Paragraph
from rpgt.errors import CrossCheckWarning
from rpgt.reports.paper import Paper
from rpgt.reports.styles.regenerative import sections


def route_of(kernel, start, end, *via):
    first, last, *passed = map(kernel.model.index, (start, end, *via))
    (route,) = (route for route in kernel.whole.between(first, last) if list(route.via) == passed)
    return route


def blocks_of(analysis):
    return [block for section in sections(Paper(analysis)) for block in section.blocks]


def test_the_standby_kernel_is_the_textbooks(tmp_path):
    kernel = KernelEquations(analysis_of(WITH_COUNT, tmp_path))
    route, (g, lam) = route_of(kernel, 1, 1, 2), sp.symbols("g lam")
    assert kernel.function(route) == convolution(lam * sp.exp(-lam * TIME), 1) * density(g, TIME)
    assert kernel.chance(route).general == 1 - laplace(g, lam)
    assert kernel.mean_time(route).general == mean(g) + laplace(g, lam, 1)


def test_numbers_of_a_route_through_a_folded_state():
    """From S3 a failure comes during the inspection, which finds that a repair is needed."""
    kernel = KernelEquations(start_analysis(rpgt.example("maintenance-inspection")))
    route, numbers = route_of(kernel, "S3", "S3", "S9", "S11"), RouteNumbers(kernel.model)

    def inspection(t):
        return 0.6 * 0.01 / 0.06 * (1 - math.exp(-0.06 * t)) * 25 * t * math.exp(-5 * t)

    def repair(t):
        return 6.25 * t * math.exp(-2.5 * t)

    def transform(s):
        return 0.1 * ((5 / (5 + s)) ** 2 - (5 / (5.06 + s)) ** 2) * (2.5 / (2.5 + s)) ** 2

    m = quad(lambda t: (t + 0.8) * inspection(t), 0, math.inf)[0]
    q = quad(lambda u: inspection(u) * repair(1.5 - u), 0, 1.5)[0]
    assert numbers.chance(kernel.whole, route) == pytest.approx(transform(0), rel=1e-10)
    assert numbers.transform(kernel.whole, route, 0.3) == pytest.approx(transform(0.3), rel=1e-10)
    assert numbers.mean_time(kernel.whole, route) == pytest.approx(m, rel=1e-7)
    assert numbers.slope(kernel.whole, route) == pytest.approx(m, rel=1e-7)
    assert numbers.density(kernel.whole, route, 1.5) == pytest.approx(q, rel=1e-7)


def test_the_transform_of_a_period_with_circuits_follows_its_argument(tmp_path):
    """Whatever the system does meanwhile, the period ends when the gamma(1.5, 2) repair does."""
    kernel = KernelEquations(analysis_of(DIAGRAMS["circuits"], tmp_path))
    route, numbers = route_of(kernel, 1, 0, 2), RouteNumbers(kernel.model)
    for s in (0, 0.5, 3):
        assert numbers.transform(kernel.whole, route, s) == pytest.approx((2 / (2 + s)) ** 1.5)
    assert kernel.mean_time(route).value == pytest.approx(0.75, rel=1e-7)


def test_weibull_clocks_of_one_shape_give_ratios_of_their_rates():
    kernel = KernelEquations(start_analysis(rpgt.example("all-weibull")))
    route, (alpha, beta, gamma) = route_of(kernel, "S1", "S2", "S3"), sp.symbols("alpha beta gamma")
    assert kernel.chance(route).particular == beta / (alpha + beta + gamma)
    m = quad(lambda t: t * 0.01 / 2.01 * (1 - math.exp(-2.01 * t * t)) * 10 * t * math.exp(-5 * t * t), 0, 9)
    assert kernel.mean_time(route).value == pytest.approx(m[0], rel=1e-7)


@pytest.mark.parametrize("name", [*DIAGRAMS, "age-replacement", "reduced-capacity"])
def test_every_kind_of_period_gets_recursions_that_hold(name, tmp_path):
    analysis = (
        analysis_of(DIAGRAMS[name], tmp_path) if name in DIAGRAMS else start_analysis(rpgt.example(name))
    )
    blocks = blocks_of(analysis)
    relations = [b for b in blocks if isinstance(b, Equation) and b.label == "availability-relations"]
    assert len(relations) == len(analysis.plan.layout.graph)
    assert analysis.checker.verdict().differences == ()


@pytest.mark.parametrize(
    ("name", "words"),
    [("circuits", "not written route by route"), ("several closed classes", "several closed classes")],
)
def test_what_cannot_be_written_is_said(name, words, tmp_path):
    blocks = blocks_of(analysis_of(DIAGRAMS[name], tmp_path))
    assert any(words in str(block.text) for block in blocks if isinstance(block, Paragraph))


def doubled(function):
    return lambda *args: 2 * function(*args)


@pytest.mark.parametrize(
    ("module", "name", "spoil", "subject"),
    [
        (kernel_module, "kernel_function", doubled, r"q\(1,1\) through 2"),
        (kernel_module, "staying", doubled, r"R\(1\)"),
        (kernel_module, "factored", doubled, r"p\(1,0\)"),
        (kernel_module, "joined", lambda f: lambda *args: f(*args)._replace(m=sp.S.One), "the sum of m"),
        (recursions, "presence", doubled, r"A\(1\)"),
        (recursions, "inner_moves", lambda _: lambda *args: sp.S.Zero, r"V\(1\)"),
        (recursions, "_by_end", lambda f: lambda routes: f(routes)[1:], r"phi\(1\)"),
    ],
)
def test_a_planted_fault_fails_the_cross_check(module, name, spoil, subject, monkeypatch, tmp_path):
    monkeypatch.setattr(module, name, spoil(getattr(module, name)))
    analysis = analysis_of(WITH_COUNT, tmp_path)
    with pytest.warns(CrossCheckWarning) as caught:
        blocks_of(analysis)
    assert any(re.search(subject, str(warning.message)) for warning in caught)


def test_a_fault_in_the_weibull_formulas_is_caught_in_numbers(monkeypatch):
    true = route_moments.Moments
    monkeypatch.setattr(route_moments, "Moments", lambda p, m: true(p, m + m))
    kernel = KernelEquations(start_analysis(rpgt.example("all-weibull")))
    with pytest.warns(CrossCheckWarning, match=r"m\(S0,S1\)"):
        kernel.mean_time(route_of(kernel, "S0", "S1"))
