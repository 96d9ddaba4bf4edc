"""Particular cases, assumptions and meanings. The system is two units in series, in closed form."""

import copy
import json

import networkx as nx
import pytest
import sympy as sp
from typer.testing import CliRunner

import rpgt
from rpgt.analysis.core import AnalysisCore
from rpgt.cli.app import app
from rpgt.diagram.parse import snapshot

TEXT = """
assumptions = ["One repairer, always at hand.", "= A switch takes 0,5 s; \\"no\\" time."]
[meanings]
"λ₁" = "failure rate of A"
w = "common repair rate"
FUr = "failed, under repair"
[parameters]
lambda1 = 0.1
lambda2 = 0.3
w1 = 1
w2 = 2
[states]
0 = "up"
1 = { status = "failed", label = "FUr" }
2 = { status = "failed", regenerative = false }
[transitions]
"0 -> 1" = "λ1"
"0 -> 2" = "λ2"
"1 -> 0" = "w1"
"2 -> 0" = "w2"
[cases."equal repair"]
w1 = "w"
w2 = "w"
w = 0.8
[cases.alike]
"λ1" = "λ"
"λ2" = "λ"
w1 = "w"
w2 = "w"
[cases."as it is"]
"""
TIED = {"w1": "w", "w2": "w"}


@pytest.fixture
def path(tmp_path):
    file = tmp_path / "series.toml"
    file.write_text(TEXT, encoding="utf-8")
    return file


def availability(w):
    return w / (w + 0.4)


def test_a_case_gives_formulas_in_its_own_symbols(path):
    diagram = rpgt.load(path)
    formula = rpgt.analyse(diagram.with_case("alike")).formula("availability")
    rate, w = sp.Symbol("lambda"), sp.Symbol("w")
    assert sp.cancel(formula - w / (w + 2 * rate)) == 0
    assert diagram.parameters["w1"] == 1
    model = snapshot(diagram)
    assert AnalysisCore(model, model.cases["equal repair"]).value("availability") == pytest.approx(2 / 3)
    assert list(model.meanings) == ["lambda1", "w", "FUr"]
    assert not model.warnings


@pytest.mark.parametrize("values", [TIED | {"w": 0.8}, {"w": 0.8} | TIED, {"v": 0.4, "w": "2*v"} | TIED])
def test_values_bring_new_symbols_in_any_order(path, values):
    assert rpgt.analyse(rpgt.load(path), values).value("availability") == pytest.approx(availability(0.8))


def test_a_new_symbol_can_be_varied(path):
    diagram = rpgt.load(path)
    [series] = rpgt.sweep(diagram, "availability", {"w": [1, 2]}, TIED).series
    assert series.values.tolist() == pytest.approx([availability(1), availability(2)])
    [root] = rpgt.break_even(diagram, "availability", "w", 0.1, 9, TIED, target=0.8)
    assert root.at == pytest.approx(1.6)
    effects = rpgt.sensitivity(diagram, "availability", TIED | {"w": 1}).measures["availability"]
    assert {e.parameter: e.derivative for e in effects}["w"] == pytest.approx(0.4 / 1.4**2)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"w3": "w", "w": 1}, "no parameter 'w3'"),
        ({"x": "y", "y": "x"}, "no parameter 'x'"),
        ({"w1": "lamda1"}, "Did you mean 'lambda1'"),
        ({"w1": "W2"}, "Did you mean 'w2'"),
        ({"w1": "t"}, "t is time"),
        ({"w1": "mtsf"}, "is a measure"),
    ],
)
def test_slips_in_values_are_refused(path, values, message):
    with pytest.raises(rpgt.RpgtError, match=message):
        rpgt.analyse(rpgt.load(path), values)


def test_slips_in_cases(path):
    diagram = rpgt.load(path)
    with pytest.raises(rpgt.RpgtError, match="Did you mean 'alike'"):
        diagram.with_case("alik")
    diagram.cases["alike"]["w1"] = "lamda1"
    assert "Did you mean 'lambda1'" in snapshot(diagram).warnings[0]
    diagram.cases["alike"]["w3"] = 1
    with pytest.raises(rpgt.RpgtError, match=r"line 25, case alike.*no parameter 'w3'"):
        snapshot(diagram)


def test_set_applies_on_top_of_a_case(path):
    words = [
        "sweep",
        str(path),
        "availability",
        "--case",
        "equal repair",
        "--set",
        "λ2=0.7",
        "--vary",
        "w=0.2",
    ]
    result = CliRunner().invoke(app, [*words, "--format", "json"])
    assert json.loads(result.stdout)["rows"][0]["availability"] == pytest.approx(0.2)


@pytest.mark.parametrize("extension", ["toml", "json", "csv", "tsv", "xlsx", "dot", "graphml"])
def test_every_format_keeps_them(path, extension):
    diagram, saved = rpgt.load(path), path.with_name(f"saved.{extension}")
    assert rpgt.save(diagram, saved) == []
    before, after = snapshot(diagram), snapshot(rpgt.load(saved))
    assert (after.cases, after.meanings) == (before.cases, before.meanings)
    assert after.assumptions == tuple(diagram.assumptions)
    assert [state.folded for state in after.states] == [False, False, True]
    assert not after.warnings


def test_prism_names_them_as_left_out(path):
    lost = " ".join(rpgt.save(rpgt.load(path), path.with_suffix(".prism")))
    assert all(word in lost for word in ("equal repair", "assumptions", "meanings", "regenerative"))


@pytest.mark.parametrize("duplicate", [copy.copy, rpgt.Diagram, lambda d: nx.relabel_nodes(d, {"0": "a"})])
def test_copies_have_their_own(path, duplicate):
    diagram = rpgt.load(path)
    other = duplicate(diagram)
    other.cases["alike"].clear()
    other.assumptions.pop()
    other.meanings.pop("w")
    assert diagram.graph == rpgt.load(path).graph
