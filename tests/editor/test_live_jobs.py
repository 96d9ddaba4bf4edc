import json
import re

import pytest

import rpgt
from rpgt.diagram.laws import BY_FORMULA, LAWS
from rpgt.editor.document import from_diagram
from rpgt.editor.jobs import results
from rpgt.markov.solution import MarkovSolution


def unit(failure="lambda", repair="mu", **more):
    """One unit, which fails and is repaired."""
    return {
        "states": [
            {"name": "0", "status": "up", "at": [0, 0]},
            {"name": "1", "status": "failed", "busy": True, "at": [100, 0]},
        ],
        "arrows": [{"from": "0", "to": "1", "rate": failure}, {"from": "1", "to": "0", "rate": repair}],
        "parameters": {"lambda": "0.25", "mu": "1"},
        **more,
    }


def numbers(document):
    return json.loads(json.dumps(results.numbers({"document": document}), allow_nan=False))


def values(answer):
    return {measure["name"]: measure["text"] for measure in answer["results"]["measures"]}


def keys(answer, table="parameters"):
    return [row["key"] for row in answer["symbols"][table]]


def test_numbers_of_one_unit():
    answer = numbers(unit(measures={"profit": "100*availability - 500*visits"}))
    assert values(answer) == {
        "mtsf": "4",
        "availability": "0.8",
        "unavailability": "0.2",
        "busy": "0.2",
        "visits": "0.2",
        "profit": "−20",
    }
    found = answer["results"]
    assert (found["initial"], found["failed"], found["verdict"]["agrees"]) == ("0", ["1"], True)
    assert answer["next"] == answer["problems"] == found["warnings"] == []


@pytest.mark.parametrize(
    ("document", "words"),
    [({}, "first state"), (unit(arrows=[]), "Drag"), (unit(repair=" ", counts={"n": ["1 -> 0"]}), "1 → 0")],
)
def test_an_unfinished_diagram_says_what_is_next_and_has_no_results(document, words):
    answer = numbers(document)
    assert words in answer["next"][0]
    assert (answer["problems"], answer["results"]) == ([], None)


def test_new_symbols_are_asked_for_and_nothing_is_said_to_agree():
    answer = numbers(unit("λ1", "g(t)", parameters={}))
    assert (keys(answer), keys(answer, "clocks")) == (["lambda1"], ["g"])
    assert "λ₁" in answer["next"][0] and "g(t)" in answer["next"][1]
    assert answer["results"]["verdict"]["agrees"] is None


def test_a_symbol_keeps_the_key_that_the_file_gave_it():
    assert keys(numbers(unit(parameters={"λ": "a/2", "μ": "1"}))) == ["λ", "μ", "a"]


def test_a_probability_or_a_measure_is_not_a_parameter():
    assert keys(numbers(unit(measures={"gain": "K*P(0) - busy"}))) == ["lambda", "mu", "K"]


def test_leftovers_do_not_nag():
    document = unit(clocks={"g": "exponential(theta)"}, meanings={"old": "a rate"})
    document["parameters"] |= {"old": "1 - older", "theta": "2"}
    answer = numbers(document)
    assert (keys(answer), answer["results"]["warnings"], answer["next"]) == (["lambda", "mu"], [], [])


@pytest.mark.parametrize(
    ("document", "place"),
    [
        (unit("2*("), {"arrow": ["0", "1"]}),
        (unit(parameters={"lambda": "-1"}), {"arrow": ["0", "1"]}),
        (unit(parameters={"λ": "1/"}), {"parameter": "λ"}),
        (unit(parameters={"λ": "2*λ"}), {"parameter": "λ"}),
        (unit(repair="g(t)/2"), {"state": "1"}),
        (unit("g", "g(t)"), {"arrow": ["0", "1"]}),
        (unit(initial="1"), {"state": "1"}),
        (unit(repair="g(t)", clocks={"g": "uniform(2, 1)"}), {"clock": "g"}),
        (unit(measures={"profit": "P(7)"}), {"measure": "profit"}),
        (unit(counts={"n": ["7"]}), {"count": "n"}),
    ],
)
def test_a_mistake_has_its_place(document, place):
    answer = numbers(document)
    [problem] = answer["problems"]
    assert problem.pop("message") and problem == place
    assert answer["results"] is None


def test_a_disagreement_is_shown(monkeypatch):
    monkeypatch.setattr(MarkovSolution, "mtsf", lambda self: self.arithmetic(5))
    with pytest.warns(rpgt.CrossCheckWarning):
        assert numbers(unit())["results"]["verdict"]["agrees"] is False


def letters(lines):
    return re.sub(r"<[^>]*>|\s", "", "".join(lines))


def test_formulas_are_in_transforms_until_the_laws_are_asked_for():
    document = unit(repair="g(t)", clocks={"g": "exponential(mu)"})
    general, particular = (results.formulas({"document": document, "with_laws": on}) for on in (False, True))
    assert "g∗′(0)" in letters(general["formulas"][1]["lines"])
    assert letters(particular["formulas"][1]["lines"]) == "availability=μλ+μ"
    assert general["verdict"]["agrees"] is particular["verdict"]["agrees"] is True


def test_long_formulas_have_named_parts():
    answer = results.formulas({"document": from_diagram(rpgt.example("maintenance-inspection"))})
    assert answer["formulas"][1]["where"]
    assert all(len(letters(formula["lines"])) < 200 for formula in answer["formulas"])
    for formula in answer["formulas"]:  # each copy defines all the parts that it uses
        latex = formula["copy"]["latex"]
        part = r"\b(?:[NDE])_\{?\d+\}?"
        assert set(re.findall(part, latex)) == set(re.findall(rf"({part}) &", latex))


def test_the_laws_are_put_in_where_there_is_no_general_formula():
    answer = results.formulas({"document": from_diagram(rpgt.example("age-replacement"))})
    assert all("lines" in formula for formula in answer["formulas"])


def test_the_menu_has_every_law():
    names = {law["name"] for law in results.laws({})["laws"]}
    assert names == {*LAWS, *BY_FORMULA} - {"general"}
