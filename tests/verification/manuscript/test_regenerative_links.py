"""The classical equations, typed as papers print them. The right ones were derived by hand."""

from functools import cache
from pathlib import Path

import pytest
import sympy as sp

import rpgt
from rpgt.algebra.syntax.printing import to_unicode
from rpgt.algebra.syntax.terms import Quantity
from rpgt.derivations.named_routes import NamedRoutes
from rpgt.derivations.route_numbers import RouteNumbers
from rpgt.diagram.parse import snapshot
from rpgt.verification.manuscript.links import Link, Setting
from rpgt.verification.manuscript.regenerative_links import RegenerativeJudge
from rpgt.verification.notation.notation import Notation

DIAGRAMS = Path(__file__).parents[3] / "diagrams"


@cache
def model_of(name):
    return snapshot(rpgt.load(DIAGRAMS / f"{name}.toml"))


def findings(name, *lines, given=None):
    judge = RegenerativeJudge(Setting(model_of(name), given or {}))
    links = [Link(*Notation(model_of(name), {}).chains(line)[0].sides) for line in lines]
    assert all(map(judge.takes, links))
    return [judge.judge(link) for link in links]


@pytest.mark.parametrize(
    "line",
    [
        r"Q_{01}(t) = 1 - e^{-λ t}",
        r"Q_{10}(t) = \int_0^t e^{-λ u} g(u) du",
        r"q_{11}^{(2)}(t) = (1 - e^{-λ t}) g(t)",
        r"q_{11.2}(t) = [λ e^{-λ t} © 1] g(t)",
        r"q_{11}^{(2)}(t) = g(t) \int_0^t λ e^{-λ (t - u)} du",
        r"q_{21}(t) = g(t)",
        r"q_{12}(t) = λ e^{-λ t} (1 - G(t))",
        r"Q_{10}^{**}(s) = g^*(s + λ)",
        r"p_{10} = \lim_{s \to 0} q_{10}^*(s)",
        r"p_{10} = Q_{10}(\infty)",
        r"m_{10} = -q_{10}^{*\prime}(0)",
        r"μ_1 = \int_0^\infty e^{-λ t} \bar{G}(t) dt",
        r"W_1(t) = \bar{G}(t)",
        r"A_0^*(s) = M_0^*(s) + q_{01}^*(s) A_1^*(s)",
        r"V_0(t) = Q_{01}(t) Ⓢ [1 + V_1(t)]",
        r"φ_1(t) = Q_{10}(t) Ⓢ φ_0(t) + Q_{12}(t) Ⓢ φ_2(t)",
        r"φ_0^{**}(s) = Q_{01}^{**}(s) Q_{12}^{**}(s)/(1 - Q_{01}^{**}(s) Q_{10}^{**}(s))",
        r"R_0^*(s) = (1 - φ_0^{**}(s))/s",
        r"A_0 = \lim_{t \to \infty} A_0(t)",
        r"V_0 = \lim_{t \to \infty} V_0(t)/t",
        r"q_{10}(t) = μ^3 t^2 e^{-(λ + μ) t}/2",
        r"q_{01}(t) = 0.1 e^{-0.1 t}",
        r"\int_0^\infty e^{-λ t} g(t) dt = 0.82397",
    ],
)
def test_right_equations_agree(line):
    assert findings("cold-standby", line)[0].verdict == "agrees"


@pytest.mark.parametrize(
    ("line", "correct"),
    [
        (r"g(t) = μ e^{-μ t}", "μ³·t²·exp(−μ·t)/2"),
        (r"q_{10}^*(s) = g^*(s)", "g*(λ + s)"),
        (r"q_{01}(t) = λ e^{λ t}", "λ·exp(−λ·t)"),
        (r"q_{01}(t) = λ e^{-λ t^2}", "λ·exp(−λ·t)"),
        (r"q_{02}(t) = λ e^{-λ t}", "0"),
        (r"A_0^*(s) = q_{01}^*(s) A_1^*(s)", "M₀*(s) + q₀₁*(s)·A₁*(s)"),
        (r"B_0(t) = q_{01}(t) © B_0(t)", "q₀₁(t) © B₁(t)"),
        (r"B_0(t) = q_{01}(t) © B_2(t)", "q₀₁(t) © B₁(t)"),
        (r"A_0 = \lim_{s \to 0} A_0^*(s)", "lim[s→0] s·A₀*(s)"),
        (r"μ_1 = \int_0^\infty \bar{G}(t) dt", "∫[0, ∞] Ḡ(t)·exp(−λ·t) dt"),
        (r"\int_0^\infty e^{-λ t} g(t) dt = 0.82497", "μ³/(λ + μ)³"),
    ],
)
def test_slips_are_corrected(line, correct):
    (finding,) = findings("cold-standby", line)
    assert (finding.verdict, to_unicode(finding.correct)) == ("disagrees", correct)


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("all-weibull", r"M_0(t) = e^{-(α + β) t^η}", r"M_0(t) = e^{-(α + β) t}"),
        ("all-weibull", r"g(t) = α η t^{η - 1} e^{-α t^η}", r"g(t) = α η t^{η} e^{-α t^η}"),
        (
            "all-weibull",
            r"\int_0^\infty \bar{F}(t) g(t) dt = α/(α + β)",
            r"\int_0^\infty \bar{F}(t) g(t) dt = β/(α + β)",
        ),
        ("rejuvenation", r"timer^*(s) = e^{-s T}", r"timer^*(s) = e^{-2 s T}"),
        ("rejuvenation", r"q_{failed,ok}(t) = repair(t)", r"q_{failed,ok}(t) = restart(t)"),
    ],
)
def test_laws_that_are_not_phase_type(name, right, wrong):
    assert [finding.verdict for finding in findings(name, right, wrong)] == ["agrees", "disagrees"]


def test_the_wrong_kind_of_convolution_is_left_open():
    assert findings("cold-standby", "V_0(t) = Q_{01}(t) © [1 + V_1(t)]")[0].verdict == "undecided"


def test_a_function_of_a_state_that_is_not_regenerative_is_not_judged():
    with pytest.raises(rpgt.RpgtError, match="state 2 is not a regenerative state"):
        findings("cold-standby", r"M_2(t) = \bar{G}(t)")


def test_a_bare_kernel_keeps_the_meaning_that_the_author_gave_it():
    recursion = "A_1(t) = M_1(t) + q_{12}(t) © A_2(t) + q_{13}(t) © A_3(t)"
    direct = r"q_{13}(t) = w(t) e^{-(α_0 + λ) t}"
    assert findings("maintenance-inspection", recursion)[0].verdict == "agrees"
    verdicts = [finding.verdict for finding in findings("maintenance-inspection", direct, recursion)]
    assert verdicts == ["agrees", "disagrees"]


def test_a_rate_of_zero_is_varied_once_the_author_names_it():
    given = {next(s for s in model_of("maintenance-inspection").values if "0" in str(s)): sp.S.Zero}
    without, named = r"M_0(t) = e^{-λ t}", r"R_0(t) = e^{-(α_0 + λ) t}"
    verdicts = [f.verdict for f in findings("maintenance-inspection", without, named, without, given=given)]
    assert verdicts == ["agrees", "agrees", "disagrees"]


def test_a_superscript_is_one_route_or_all_that_pass_its_states():
    analysis = Setting(model_of("maintenance-inspection"), {}).analysis
    names = analysis.model.names
    one, every = NamedRoutes(analysis).readings(Quantity("p", (names[3], names[3]), (names[9],)))
    numbers = RouteNumbers(analysis.model)
    assert one.chance(numbers) / every.chance(numbers) == pytest.approx(0.4)  # the b of the diagram
