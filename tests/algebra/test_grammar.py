import pytest
import sympy as sp
from helpers import formula
from hypothesis import given, settings
from hypothesis import strategies as st

import rpgt
from rpgt.algebra.syntax.printing import to_ascii, to_latex, to_unicode
from rpgt.algebra.syntax.terms import laplace

lam, lam1, p, q, a1, a2, g, mu = sp.symbols("lambda lambda1 p q alpha1 alpha2 g mu")


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        *((text, lam1) for text in ["λ1", "λ₁", "λ_1", "lambda1", "lambda_1", r"\lambda_{1}", "𝜆₁"]),
        ("2λ", 2 * lam),
        ("pλ", p * lam),
        ("α₁α₂", a1 * a2),
        ("(1-p)λ", (1 - p) * lam),
        ("p(1−q)", p * (1 - q)),
        ("p·q × 2", 2 * p * q),
        ("1 –\u00a0µ", 1 - mu),
        ("λ²", lam**2),
        ("-p^2", -(p**2)),
        ("2^3**2", 512),
        ("0.1 + 1e-2", sp.Rational(11, 100)),
        (r"\frac{p}{q}", p / q),
        ("S + E + I + N + pi + beta + gamma", sum(sp.symbols("S E I N pi beta gamma"))),
        ("g*(λ)", laplace(g, lam)),
        ("g*''(λ)", laplace(g, lam, 2)),
        ("exp(-λ)sqrt(p)", sp.exp(-lam) * sp.sqrt(p)),
    ],
)
def test_reads_as_a_person_means_it(text, meaning):
    assert formula(text) == meaning


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("(p", "Close the bracket"),
        ("0,5", "comma"),
        ("5%", "0.05"),
        ("1/2p", "Add brackets"),
        ("p/(q - q)", "divides by zero"),
        ("sin(p)", "exp, log and sqrt"),
        ("__import__('os')", "not expected"),
        ("9^9^9^9", "exponent"),
        ("(a+b+c)^9999", "exponent"),
        ("((a+b)^900)^900", "multiply out"),
        ("1e999", "1e300"),
        ("(" * 500 + "p" + ")" * 500, "nest"),
        ("p+" * 60_000 + "p", "characters"),
        ("sqrt(-1)", "not a real number"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(text, message):
    with pytest.raises(rpgt.RpgtError, match=message):
        formula(text)


PIECES = [
    *"+-*/^()[]{}_,.'\\ 0129",
    "**",
    "λ",
    "₁",
    "²",
    "g",
    "g*",
    "exp",
    "log",
    "sqrt",
    "laplace",
    "mean",
    "e",
    "t",
    "p",
]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=14).map("".join) | st.text(max_size=8))
def test_any_text_is_refused_or_survives_printing(text):
    try:
        expr = formula(text)
    except rpgt.RpgtError as error:
        assert len(str(error)) < 300
    else:
        assert to_unicode(expr) and to_latex(expr)
        assert sp.simplify(formula(to_ascii(expr)) - expr) == 0
