"""What every report shares, and the RPGT style."""

import re
from pathlib import Path

import pytest
import sympy as sp

import rpgt
from rpgt.algebra.syntax.terms import Quantity
from rpgt.analysis.core import start_analysis
from rpgt.derivations.ratios import Ratios
from rpgt.documents.named_parts import Parts
from rpgt.documents.writers.text import plain
from rpgt.reports.trends import highest

COVERAGE = """
assumptions = ["The switch may fail."]
[parameters]
lam = 0.1
w1 = 2
w2 = 3
p = 0.9
q = "1 - p"
D1 = 100
[meanings]
lam = "failure rate"
FUr = "failed, under repair"
[states]
S0 = {status = "up"}
S1 = {status = "up", busy = true, label = "FUr"}
S2 = {status = "failed", busy = true}
[transitions]
"S0 -> S1" = "p*lam"
"S0 -> S2" = "q*lam"
"S1 -> S0" = "w1"
"S1 -> S2" = "lam"
"S2 -> S1" = "w2"
[measures]
profit = "D1*availability"
[cases.alike]
w1 = "w"
w2 = "w"
w = 4
"""
DERIVATION = "assumptions,notation,kernel,factors,measures,cases"


def written(cli, *arguments, text=COVERAGE):
    Path("d.toml").write_text(text, encoding="utf-8")
    outcome = cli("report", "d.toml", *arguments, "-o", "r.txt")
    assert outcome.status == 0, outcome.err
    return " ".join(Path("r.txt").read_text(encoding="utf-8").split())


def test_every_symbol_has_a_meaning(cli):
    text = written(cli, "--sections", DERIVATION)
    assert "The switch may fail." in text and "The system starts in state S0." in text
    assert "lam failure rate" in text and "FUr failed, under repair" in text
    assert "w₂ rate of the transition S2 → S1" in text
    assert "D₁ coefficient of A₀ in profit" in text


def test_the_users_letters_are_kept_and_never_borrowed(cli):
    text = written(cli, "--sections", DERIVATION)
    assert text.count("1 − p ") == 1 and "q = 1 − p " in text
    assert "p₀₁" in text and "(S0,S1)" not in text
    assert not re.search("D[₁-₉] =", text) and "Δ₁ =" in text


def test_labels_take_subscripts(cli):
    text = written(cli, "--sections", "states", text=COVERAGE.replace('"FUr"', '"F_{1}, pump_a"'))
    assert "F₁, pump_a" in text


def test_states_that_would_be_alike_keep_their_names(cli):
    assert "p(S0,S1)" in written(cli, "--sections", "kernel", text=COVERAGE.replace("S2", "1"))


def test_a_rate_named_like_a_function_of_ours_displaces_it(cli):
    text = written(cli, "--sections", "kernel", text=COVERAGE.replace("w1", "R1"))
    assert "R₀(t)" not in text and "Ψ₀(t)" in text


def test_a_case_is_given_in_its_own_symbols_and_numbers(cli):
    text = written(cli, "--sections", "cases", "--digits", "4")
    # By hand: T0 = (1/λ + p/(λ + w))/(1 − pw/(λ + w)) = (41 + 0.9)/0.5.
    assert "w₁ = w, w₂ = w, w = 4" in text and "T₀ = 83.8," in text


def test_a_section_by_itself_defines_its_names_and_refers_to_nothing_absent(cli):
    assert cli("report", "maintenance-inspection", "--sections", "measures", "-o", "r.txt").status == 0
    text = Path("r.txt").read_text(encoding="utf-8")
    names = set(re.findall("[NDE][₀-₉]+", text))
    assert names and all(f"{name} =" in text for name in names)
    assert "not shown" in text and "Notation" not in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--sections", "measure"], "assumptions, notation, states, paths, base, kernel, factors, measures"),
        (["--style", "markof"], "markov"),
        (["--digits", "0"], "--digits from 1 to 15"),
        (["two-processors", "--set", "nothing=1"], "nothing"),
    ],
)
def test_a_wrong_choice_is_refused_with_the_right_ones(cli, arguments, message):
    outcome = cli("report", "cold-standby", *arguments, "-o", "r.txt")
    assert outcome.status == 2 and message in outcome.err
    assert not Path("r.txt").exists()


def test_several_diagrams_are_reported_in_turn_and_compared(tmp_path):
    diagrams = [rpgt.example("one-failure-type"), rpgt.example("cold-standby")]
    rpgt.report(diagrams, path := tmp_path / "r.txt", {"mu": 2}, sections=["states", "comparison"])
    assert re.search("Model 1.*States of.*Model 2.*States of.*Compar", path.read_text(encoding="utf-8"), re.S)


def test_the_ratios_of_cold_standby_are_the_textbook_ones():
    ratios = Ratios(start_analysis(rpgt.example("cold-standby")))
    p10, mu0, mu1 = Quantity("p", ("1", "0")), Quantity("mu", ("0",)), Quantity("mu", ("1",))
    assert ratios.of("mtsf") == (mu0 + mu1, 1 - p10)
    assert ratios.of("availability") == (p10 * mu0 + mu1, p10 * mu0 + Quantity("mu'", ("1",)))
    assert ratios.of("visits").denominator == ratios.of("availability").denominator


def test_a_wrong_equation_fails_the_cross_check():
    analysis = start_analysis(rpgt.example("cold-standby"))
    ratios = Ratios(analysis)
    with pytest.warns(rpgt.CrossCheckWarning, match="mtsf"):
        ratios.trial.check_measure("mtsf", ratios.of("mtsf").numerator)
    assert analysis.cross_check.agrees is False


def test_naming_common_sums_keeps_the_value():
    a, b, c, x = sp.symbols("alpha1 alpha2 alpha3 K1")
    common = a * b + b * c + c * a + a + b
    formula = x * common + a * common**2
    parts = Parts([a, b, c, x])
    parts.share([formula])
    short = parts.condensed(formula)
    [definition] = parts.definitions()
    assert str(definition.left) == "E1"
    assert sp.expand(short.subs(definition.left, definition.sides[0]) - formula) == 0


def test_findings_are_whole_sentences():
    rows = {"mtsf": [1, 1], "availability": [0.8, 0.9], "repairs_pumps": [1, 2], "profit": [2, 1]}
    assert plain(highest(rows, ["A", "B"])) == (
        "MTSF is the same throughout. Availability and repairs (pumps) are higher for B. "
        "Profit is higher for A"
    )
