import pytest

import rpgt


def unit(repair, other=None, failure="λ", **tables):
    diagram = rpgt.Diagram(**tables)
    diagram.add_state(0)
    diagram.add_state(1, "failed")
    diagram.add_transition(0, 1, failure)
    diagram.add_transition(1, 0, repair)
    if other:
        diagram.add_state(2, "failed")
        diagram.add_transition(1, 2, other)
        diagram.add_transition(2, 0, 0.5)
    return diagram


@pytest.mark.parametrize(
    "label",
    [
        *("λe^{-λt}", "μe^{-μt}", "θηt^(η-1)", "exp(-λt)", "e^(-x)", "μ*e^(-μ*x)", "ae^(-at)", "b*exp(-bt)"),
        *("μ1t", "mut", "kt^2", "μdt", "λe", "aexp(-b)", "μ exp(-μx)", "λ²te^{-2}", "exp(-abt)"),
    ],
)
def test_no_name_swallows_time_or_e(label):
    with pytest.raises(rpgt.RpgtError, match=r"arrow 1 -> 0: .*exp\("):
        rpgt.validate(unit(label))


@pytest.mark.parametrize("label", ["2λμ", "λ_t", "μe", "rate*r*a", "theta*eta*beta*zeta", "e", "repair"])
def test_plain_names_pass(label):
    assert rpgt.validate(unit(label)) == []


def test_declared_names_keep_their_reading():
    values = {"λ": 1, "λe": 2, "λt": 3, "e": 2, "x": 5, "μ": 1}
    diagram = unit("λt^2 + e^2 + μ(x)", parameters={k: v for k, v in values.items() if k != "λe"})
    assert rpgt.analyse(diagram).value("availability") == pytest.approx(18 / 19)
    for clock in ("pg", "Ḡ", "Gbar"):
        diagram = unit(f"{clock}(t)", parameters={"λ": 1, "p": 1}, clocks={clock: "deterministic(3)"})
        assert rpgt.analyse(diagram).value("availability") == pytest.approx(1 / 4)


@pytest.mark.parametrize("labels", [("pg(t)", "qg(t)"), ("pg(x)", "(1-p)g(x)"), ("αg(t)", "qg(t)")])
def test_a_branch_run_into_its_clock(labels):
    values = {"λ": 0.1, "p": 0.8, "q": "1-p", "α": "p"}
    diagram = unit(*labels, parameters=values, clocks={"g": "deterministic(2)"})
    assert rpgt.analyse(diagram).value("availability") == pytest.approx(10 / (10 + 2 + 0.2 * 2))


def test_a_branch_in_doubt_gets_a_message():
    assert "branch probability" in rpgt.validate(unit("pg(t)", "qg(t)"))[0]
    with pytest.raises(rpgt.RpgtError, match=r"p\*g\(t\)"):
        rpgt.validate(unit("pg(t)", "qg(t)", clocks={"g": "deterministic(2)"}))
    with pytest.raises(rpgt.RpgtError, match="could be"):
        rpgt.validate(unit("abg(t)", parameters={"a": 1, "b": 1, "ab": 1}, clocks={"g": "erlang(2, 1)"}))


def test_half_a_known_symbol_warns():
    assert "λ*c" in rpgt.validate(unit("λc"))[0]


@pytest.mark.parametrize("letter", "xyzuvw")
def test_a_hazard_is_its_clock(letter):
    diagram = unit(f"μ({letter})", parameters={"λ": 0.1}, clocks={"mu": "deterministic(2)"})
    assert rpgt.analyse(diagram).value("availability") == pytest.approx(10 / 12)


def test_a_letter_that_is_a_rate_elsewhere_is_no_age():
    result = rpgt.analyse(unit("μ(w)", failure="w"), {"mu": 3, "w": 2})
    assert result.value("availability") == pytest.approx(3 / 4)
    assert "product" in result.warnings[0]


@pytest.mark.parametrize(
    "label",
    [
        *("Ḡ(t)", "G\u0304(t)", "F\u0305(t)", r"\bar G(t)", "\bar{G}(t)", r"\overline{G}(t)", "Gbar(t)"),
        *("G_bar(t)", "G_{bar}(t)", "Ḡ₁(x)", "G1bar(t)", "pḠ(t)", "p\u0304λ", r"\bar{p}λ"),
    ],
)
def test_a_bar_is_never_dropped(label):
    with pytest.raises(rpgt.RpgtError, match="survival"):
        rpgt.validate(unit(label))


@pytest.mark.parametrize(
    ("labels", "mend"),
    [
        (["wt"], "write w_t"),
        (["2w1t + μ"], "write w1_t"),
        (["μ*dt"], "If t is time"),
        (["pw", "qw"], "p*w"),
        (["μp", "μq"], "μ*p"),
        (["p1w1"], "p1*w1"),
        (["pmu"], "p*mu"),
        (["Γ(1-p)"], "Gamma*(...)"),
        (["alphabeta"], "alpha*beta"),
        (["pqw", "p + q"], "p*q*w"),
    ],
)
def test_a_product_is_told_by_its_form(labels, mend):
    assert mend in rpgt.validate(unit(*labels))[0]


def test_a_price_run_into_its_measure_warns():
    assert "K0*A0" in rpgt.validate(unit("μ", measures={"profit": "K0A0"}))[0]


@pytest.mark.parametrize(
    "labels",
    [
        *(["1/rt"], ["μ/rt + 1"], ["wt", "wr"], ["w_t"], ["pm", "cm"], ["fr", "rr"], ["μp", "μv"], ["s1s2"]),
        *(["mu_p", "mu_q"], ["lambdap"], ["meta"], ["mttr"], ["cap", "c + p"], ["chi", "c + h"]),
    ],
)
def test_an_ordinary_name_is_left_alone(labels):
    assert rpgt.validate(unit(*labels, failure="0.1")) == []


def test_a_declared_name_is_no_product():
    assert rpgt.validate(unit("wt + pw", "qw", parameters={"wt": 1, "pw": 2, "qw": 3})) == []
