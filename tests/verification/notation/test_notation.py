"""The forms in which authors write, each against the term that it means."""

import random

import pytest
import sympy as sp

import rpgt
from rpgt.algebra.syntax import notation_terms as terms
from rpgt.algebra.syntax.terms import TIME, Quantity, density, laplace, mean, survival
from rpgt.diagram.parse import snapshot
from rpgt.errors import RpgtError
from rpgt.verification.notation import Local, Notation, Unread

lam, mu1, a, g, s, x = sp.symbols("lambda mu1 a g s x")
p01, P0 = Quantity("p", ("0", "1")), Quantity("P", ("0",))
q01 = terms.applied(Quantity("q", ("0", "1")), TIME)


def diagram(*more_arrows):
    system = rpgt.Diagram()
    for state in range(12):
        system.add_state(state, status="failed" if state == 2 else "up", busy=state > 0)
    arrows = [(0, 1, "a*lambda"), (1, 0, "g(t)"), (1, 2, "lambda"), (2, 1, "g(t)"), (1, 10, "mu1")]
    arrows += [(10, 3, "mu1"), *((k, k + 1, "mu1") for k in range(3, 9)), (9, 11, "mu1"), (11, 3, "mu1")]
    for arrow in (*arrows, *more_arrows):
        system.add_transition(*arrow)
    return snapshot(system)


MODEL = diagram()
FORMS = [
    (p01, ["p01", "p_{01}", "p_{0,1}", "p₀₁", "p_01", "p(0,1)", "𝑝₀₁"]),
    (Quantity("p", ("1", "1"), ("2",)), ["p11^(2)", "p_{1,1.2}", "p11.2", "p₁₁⁽²⁾", "p^{(2)}_{11}"]),
    (Quantity("p", ("3", "3"), ("9", "11")), ["p33.9,11", "p_{3,3}^{(9,11)}"]),
    (Quantity("p", ("1", "10")), ["p110", "p_{1,10}"]),
    (p01**2, ["p01^2", "p₀₁²", "p_{01}^{2}"]),
    (mu1, ["μ1", r"\mu_1", "μ₁"]),
    (Quantity("mu", ("0",)), ["μ0", r"\mu_{0}", "mu0"]),
    (Quantity("mu'", ("1",)), ["μ'1", "μ₁′", r"\mu_1^{\prime}", r"{\mu}'_{1}"]),
    (Quantity("m", ("0", "1")), ["m01"]),
    (P0, ["P0", r"P_0(\infty)", "P₀(∞)"]),
    (sp.Symbol("mtsf"), ["T0", "MTTF", "MTSF_1", "M.T.S.F.", r"\text{MTSF}"]),
    (sp.Symbol("availability"), ["A0", "A(∞)", r"AV_{2}(\infty)"]),
    (q01, ["q01(t)", r"q_{01}\left( t \right)", "q(0,1)(t)", r"{{q}_{01}}\left( t \right)"]),
    (mean(g), ["-g*'(0)", "−g*′(0)", r"-g^{*\prime}(0)", "-g^{*}'(0)", r"-{g^{*}}^{\prime}(0)", "mean(g)"]),
    (survival(g, TIME), ["Ḡ(t)", r"\bar G(t)", r"\overline{G(t)}", "G̅(t)", "1-G(t)", r"{\bar{G}}(t)"]),
    (lam * laplace(g, lam), ["λg*(λ)", r"\lambda g^*(\lambda)", r"\lambda.g^{\ast}(\lambda)"]),
    (a * lam * sp.exp(-lam * TIME), ["aλe^{-λt}", r"a\lambda\exp\{-\lambda t\}", "a·λ·exp(−λ·t)"]),
    (a * (1 - p01) / (lam + a), [r"\frac{a\{1-p_{01}\}}{[\lambda+a]}", "a.[1-p01]/(λ+a)"]),
    (p01 * Quantity("p", ("1", "0")), ["p01p10", "p01.p10", "p01*(p10)", r"p_{01}\times p_{10}"]),
    (terms.convolution(q01, terms.applied(Quantity("A", ("1",)), TIME)), ["q01(t)©A1(t)"]),
    (sp.Integral(TIME * density(g, TIME), (TIME, 0, sp.oo)), [r"\int_0^\infty tg(t)dt", "∫[0, ∞] t·g(t) dt"]),
    (terms.derivative(terms.applied(P0, TIME), TIME), [r"\frac{dP_0(t)}{dt}", "d/dt P0(t)", "P0'(t)"]),
    (terms.limit(s * terms.barred(P0, s), s, 0), [r"\lim_{s\to0} s\bar{P}_0(s)", "lim[s→0] s·P̄₀(s)"]),
    (sp.Integral(TIME * q01, (TIME, 0, sp.oo)), [r"\int_0^\infty t\,dQ_{01}(t)"]),
    (sp.Integral(TIME * density(g, TIME), (TIME, 0, 1)), [r"\int_0^1 t\,dG(t)"]),
    (p01 * mu1 / lam**2, [r"\frac{{{p}_{01}}{{\mu }_{1}}}{{{\lambda }^{2}}}"]),
    (P0 + Quantity("P", ("1",)), [r"\sum_{i=0}^{1} P_i"]),
    (terms.matrix.of([[1], [a]]), [r"\begin{bmatrix} 1 \\ a \end{bmatrix}", "[1, a]^T"]),
    (Local("N1") / terms.applied(Local("B"), s), [r"\frac{N_1}{B(s)}", "N₁/B(s)"]),
]


@pytest.mark.parametrize(("meant", "text"), [(meant, text) for meant, texts in FORMS for text in texts])
def test_each_form_is_the_term_that_it_means(meant, text):
    assert Notation(MODEL).expression(text) == meant


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("1/2λ", "could be"),
        ("p0,77", "cannot be read"),
        ("p_{0,77}", "two states"),
        ("e^-λt", "how far"),
        ("λ(t)", "constant"),
        ("q01(t)*A1(t)", "convolution"),
        (r"\input{x}", "input"),
        (r"\overline{g(t)G(t)}", "overline"),
        ("(a]", "closes with"),
        ("1/(a-a)", "zero"),
        ("(" * 99 + "a" + ")" * 99, "too deep"),
        ("((a^999)^999)^999", "1000"),
        (r"\sum_{i=0}^{9999}\sum_{j=0}^{9999} 1", "too long"),
    ],
)
def test_what_is_not_plain_is_refused(text, reason):
    with pytest.raises(RpgtError, match=reason):
        Notation(MODEL).expression(text)


def test_a_subscript_that_fits_two_arrows_is_refused():
    with pytest.raises(RpgtError, match=r"p\(1,10\) or p\(11,0\)"):
        Notation(diagram((11, 0, "mu1"))).expression("p110")


def test_a_line_is_cut_into_equations_and_sides():
    line = r"p_{01} = 1, \quad p33.9,11 = a \quad + 1 = 1.20 \times 10^{-5} \text{ where } K = \foo \quad (3)"
    first, second, third = Notation(MODEL).chains(line)
    assert first.sides == (p01, 1)
    assert second.sides[1:] == (a + 1, sp.Rational(12, 10**6))
    assert second.texts[-1] == "1.20e-5"
    assert third.sides[0] == Local("K")
    assert isinstance(third.sides[1], Unread)


def test_a_name_is_a_function_or_a_factor_as_it_is_defined():
    notation = Notation(MODEL)
    notation.survey(["H(s) = s + a", "K = 2a"])
    assert notation.expression("H(λ) K(λ)") == terms.applied(Local("H"), lam) * Local("K") * lam


def test_aliases_carry_marks_and_arguments():
    aliases = {"P_{0,F,0}^W": "P0", r"\bar{S}_A(s)": "g*(s)", "M_A": "mean(g)", r"\lambda_A": "lambda"}
    found = Notation(MODEL, aliases).expression(r"\lambda_A M_A \bar{P}_{0,F,0}^W(s) \bar{S}_A(s+a)")
    assert found == lam * mean(g) * terms.barred(P0, s) * laplace(g, s + a)


def test_no_text_gives_a_traceback():
    pieces = [piece for _, texts in FORMS for text in texts for piece in (text, text[:3], text[-3:])]
    pieces += [*"=+-*/^_{}()[],.&'∞0 ", r"\frac", r"\int_0^", r"\\"]
    chance, notation = random.Random(1), Notation(MODEL)
    for _ in range(1500):
        for chain in notation.chains("".join(chance.choices(pieces, k=chance.randint(1, 6)))):
            assert all(isinstance(side, sp.Expr | Unread) for side in chain.sides)
