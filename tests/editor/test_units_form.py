"""A system of units as a form: what it makes, what is saved, and the page."""

import base64
import tomllib

import pytest

from rpgt.editor.described import generated, is_changed_by_hand
from rpgt.editor.jobs import opening
from rpgt.editor.saving import toml_text

PLANT = """\
# The boiler house
title = "Pumps"

[units.pumps]  # both from one maker
count = 2  # one is a spare
needed = 1
active = 1
failure = "lambda"
repair = "mu"

[units.valve]
failure = 0.0010
repair = "nu"

[parameters]
lambda = 0.01  # from the log
mu = 0.50
"""
PUMPS = PLANT.replace('[units.valve]\nfailure = 0.0010\nrepair = "nu"\n\n', "")


def opened(text=PLANT):
    return opening.opened("plant.toml", text.encode())["document"]


def test_saving_changes_only_what_was_changed():
    document = opened()
    assert toml_text(document, PLANT) == PLANT
    document["parameters"]["lambda"] = "0.02"
    document["description"]["groups"][0] |= {"count": "3", "name": "feed"}
    wanted = PLANT.replace("0.01 ", "0.02 ").replace("count = 2", "count = 3").replace("s.pumps", "s.feed")
    assert toml_text(generated(document), PLANT) == wanted


def test_the_order_of_groups_is_saved():
    document = opened()
    document["description"]["groups"].reverse()
    text = toml_text(generated(document), PLANT)
    assert list(tomllib.loads(text)["units"]) == ["valve", "pumps"]
    assert "# from the log" in text


def test_a_diagram_changed_by_hand_keeps_its_units_as_a_comment():
    document = opened()
    document["arrows"][0]["rate"] = "3*lambda"
    text = toml_text(document, PLANT)
    assert "3*lambda" in tomllib.loads(text)["transitions"].values()
    assert "units" not in tomllib.loads(text)
    assert "# [units.pumps]\n# count = 2\n" in text
    assert "# one is a spare" in text
    assert toml_text(document, text) == text


def test_laws_and_measures_are_no_change_by_hand():
    document = opened(PUMPS.replace('"mu"', '"g(t)"'))
    document["clocks"]["g"] = "exponential(2)"
    document["measures"]["profit"] = "5*availability"
    assert not is_changed_by_hand(document)
    saved = tomllib.loads(toml_text(document))
    assert (saved["clocks"], saved["measures"]) == ({"g": "exponential(2)"}, {"profit": "5*availability"})


def test_a_generated_count_is_never_carried_to_other_states():
    document = opened(PUMPS)
    document["counts"]["repairs_pumps"] = ["1 -> 0"]
    assert is_changed_by_hand(document)
    assert generated(document)["counts"] == {"repairs_pumps": ["1 -> 0", "2 -> 1"]}


@pytest.mark.parametrize(
    ("group", "key", "text"),
    [
        (0, "needed", "3"),
        (0, "count", "two"),
        (1, "failure", "2*("),
        (1, "name", "pumps"),
        (1, "name", "2nd"),
        (1, "cuont", "2"),
        (None, "works", "pumps and fan"),
        (None, "repairers", "-1"),
    ],
)
def test_a_mistake_is_on_its_field_and_leaves_no_diagram(group, key, text):
    document = opened()
    form = document["description"]
    (form["system"] if group is None else form["groups"][group])[key] = text
    made = generated(document)
    assert [(one["group"], one["key"]) for one in made["description"]["problems"]] == [(group, key)]
    assert made["states"] == []
    assert made["parameters"] == {"lambda": "0.01", "mu": "0.50"}


def test_a_second_repairers_clock_follows_the_first():
    text = PUMPS.replace('"mu"', '"g(t)"') + '[system]\nrepairers = 2\n[clocks]\ng = "exponential(2)"\n'
    document = opened(text)
    assert document["description"]["copies"] == {"g2": "g"}
    document["clocks"] = {"g": "exponential(3)", "g2": "exponential(3)"}
    assert toml_text(document, text) == text.replace("(2)", "(3)")


def test_too_many_states_are_counted_and_not_drawn():
    document = opened(PUMPS.replace("count = 2", "count = 2000"))
    assert (document["description"]["state_count"], document["states"]) == (2001, [])


def test_an_unknown_code_page_is_offered_with_samples():
    file = {"name": "a.csv", "base64": base64.b64encode("from,to,rate\n0,1,λ\n1,0,μ\n".encode("cp1253"))}
    options = opening.open({"file": file})["choice"]["options"]
    assert {"value": "cp1253", "title": "Greek", "sample": "λ … μ"} in options
    assert opening.open({"file": file, "encoding": "cp1253"})["document"]["arrows"][0]["rate"] == "λ"


def test_the_form_on_the_page(page, editor, tmp_path):
    from playwright.sync_api import expect

    file = tmp_path / "plant.toml"
    file.write_text(PUMPS)
    page.goto(editor.use(file).url)
    standing = page.locator(".units-standing")
    expect(standing).to_contain_text("3 states and 4 arrows", timeout=30_000)
    expect(page.get_by_role("row", name="Fwr")).to_contain_text("waiting for repair")
    page.get_by_label("Needed to work").fill("5")
    expect(page.get_by_label("Needed to work")).to_have_attribute("aria-invalid", "true", timeout=30_000)
    page.get_by_label("Needed to work").fill("1")
    page.get_by_label("How many units").fill("3")
    expect(standing).to_contain_text("4 states and 6 arrows", timeout=30_000)
    page.keyboard.press("Control+s")
    expect(page.locator("#file-status")).to_have_text("plant.toml · saved", timeout=30_000)
    assert file.read_text() == PUMPS.replace("count = 2", "count = 3")

    page.locator("#canvas").dblclick(position={"x": 60, "y": 90})
    expect(standing).to_contain_text("by hand")
    page.get_by_label("How many units").fill("4")
    page.get_by_role("button", name="Keep my changes").click()
    expect(page.get_by_label("How many units")).to_have_value("3")
    expect(standing).to_contain_text("by hand")
