"""The bundled diagrams against values found without this program."""

from fractions import Fraction

import pytest
from helpers import make, same

import rpgt

# From the balance equations in exact fractions: MTSF, availability, busy period, visits.
TRUE = {
    "reduced-capacity": (99.6960486322, 0.987616688893, 0.018479710421, 0.0147228043437),
    "substitute-system": (1100, 0.983372921615, 0.106413301663, 0.00882897862233),
    "critical-errors": (22.2448979592, 0.844076120319, 0.201964395335, 0.0399017802333),
    "network-waiting": (1.73660084626, 0.637062019861, 0.31440884392, 0.462432077946),
    "one-failure-type": (5, 0.382716049383, 0.617283950617, 0.0765432098765),
    "two-failure-types": (1.66666666667, 0.182813816344, 0.817186183656, 0.109688289806),
    "cold-standby": (66.8099861304, 0.976586714987, 0.195317342997, 0.0804682657003),
    "three-units": (80.2361726831, 0.845527324268, 0.375789921897, 0.374526046862),
    "two-processors": (24857.2173214, 0.999989070939, 0.0015987045722, 0.000399356657723),
}


@pytest.mark.parametrize("name", TRUE)
def test_measures(name, cli):
    outcome = cli("analyse", name, "--format", "json")
    values = {key: entry["value"] for key, entry in outcome.json["measures"].items()}
    assert [values[key] for key in ("mtsf", "availability", "busy", "visits")] == pytest.approx(
        TRUE[name], rel=1e-10
    )
    assert (outcome.status, outcome.json["cross_check"]["agrees"]) == (0, True)
    if "profit" in values:
        assert values["profit"] == pytest.approx(
            1000 * TRUE[name][1] - 100 * TRUE[name][2] - 50 * TRUE[name][3]
        )


def test_rejuvenation_matches_oris():
    published = {
        "ok": 0.5512241740663533,
        "aged": 0.4470603995241338,
        "failed": 0.0012418344431225946,
        "rej_ok": 1.2529280226432975e-4,
        "rej_aged": 3.4829916412600667e-4,
    }
    result = rpgt.analyse(rpgt.example("rejuvenation"))
    assert {state: result.value(f"P({state})") for state in published} == pytest.approx(published, rel=1e-9)


@pytest.mark.parametrize("name", rpgt.examples())
def test_every_bundled_diagram_is_clean_and_cross_checked(name):
    result = rpgt.analyse(rpgt.example(name), max_terms=2000)
    assert result.cross_check.agrees
    assert rpgt.validate(rpgt.example(name)) == []


def routes(text):
    return sorted(list(route) for route in text.split())


def test_paths_circuits_and_base_state_of_reduced_capacity(cli):
    found = cli("circuits", "reduced-capacity", "--format", "json").json
    paths = [
        ["010 030 0120", "01", "012", "03", "014"],
        ["10 120", "141 101 1201", "12", "103 1203", "14"],
        ["20", "201", "2012", "203", "2014"],
        ["30", "301", "3012", "303", "3014"],
        ["410 4120", "41", "412", "4103 41203", "414"],
    ]
    circuits = [
        ["010 0120 030", "141"],
        ["101 1201 141", "030"],
        ["2012", "010 030 141"],
        ["303", "010 0120", "141"],
        ["414", "101 1201", "030"],
    ]
    assert found["paths"] == {
        str(i): {str(j): routes(cell) for j, cell in enumerate(row)} for i, row in enumerate(paths)
    }
    assert found["circuits"] == {str(i): [routes(level) for level in row] for i, row in enumerate(circuits)}
    assert found["base_state"] == "0"
    assert "most simple circuits (3)" in found["base_reason"]


def test_circuits_of_a_complete_graph_are_all_found():
    listing = rpgt.circuits(make("; ".join(f"{i} {j} 1" for i in range(5) for j in range(5) if i != j)))
    assert len(listing.circuits["0"][0]) == 4 + 4 * 3 + 4 * 3 * 2 + 4 * 3 * 2
    assert len(listing.paths["0"]["4"]) == 1 + 3 + 3 * 2 + 3 * 2


def test_the_other_naming_shifts_each_level():
    listing = rpgt.circuits(rpgt.example("reduced-capacity"), naming="primary")
    assert [listing.level_name(k) for k in range(3)] == ["primary", "secondary", "tertiary"]


def test_three_forms():
    result = rpgt.analyse(rpgt.example("reduced-capacity"))
    assert {symbol.name for symbol in result.formula("mtsf", "graphical").free_symbols} == {
        "mu(0)", "mu(1)", "V~(0,1)", "p(0,1)", "p(1,0)",
    }  # fmt: skip
    assert same(
        result.formula("mtsf", "general"),
        "(1 + lambda1*(1 - g*(lambda + lambda2))/(lambda + lambda2))/(lambda + lambda1 - "
        "lambda1*g*(lambda + lambda2))",
    )
    assert same(
        result.mtsf,
        "(lambda + lambda1 + lambda2 + w1)/((lambda + lambda1)*(lambda + lambda2 + w1) - lambda1*w1)",
    )


def test_stiff_rates_lose_no_digits():
    a, b, slow, fast = Fraction(1, 10**9), Fraction(3, 10**9), Fraction(1, 10), Fraction(1000)
    diagram = make("0 1 a; 1 2 b; 1 0 fast; 2 1 slow", failed="2", a=a, b=b, slow=slow, fast=fast)
    weights = [1, a / fast, a / fast * b / slow]
    for method in ("paths", "reduction"):
        values = rpgt.analyse(diagram, method=method).evaluate()
        assert values.unavailability == pytest.approx(float(weights[2] / sum(weights)), rel=1e-15, abs=0)
        assert values.mtsf == pytest.approx(float((a + b + fast) / (a * b)), rel=1e-15)
