"""Programs and files made for a release keep working. The folders beside this file are never edited."""

import json
from pathlib import Path

import openpyxl
import pytest
from released import surface

import rpgt

RELEASE = Path(__file__).with_name("0.1.0")
FROZEN = json.loads((RELEASE / "surface.json").read_text(encoding="utf-8"))


def lost(frozen, current):
    missing = {key: set(names) - set(current.get(key, ())) for key, names in frozen.items()}
    return {key: names for key, names in missing.items() if names}


def test_no_name_member_or_flag_is_lost():
    assert not lost(FROZEN["names"], {"rpgt": [name for name in rpgt.__all__ if hasattr(rpgt, name)]})
    assert not lost(FROZEN["members"], surface.members())
    assert not lost(FROZEN["flags"], surface.flags())


@pytest.mark.parametrize("name", FROZEN["functions"])
def test_every_released_call_still_binds(name):
    then, now = FROZEN["functions"][name], surface.functions()[name]
    required = {argument[0] for argument in then if argument[2] == "required"}
    now = [
        [n, kind, "required" if n in required else default] for n, kind, default in now
    ]  # may gain a default
    positional = [argument for argument in then if argument[1] == "POSITIONAL_OR_KEYWORD"]
    assert now[: len(positional)] == positional
    assert [argument for argument in then if argument not in now] == []
    assert [argument for argument in now if argument not in then and argument[2] == "required"] == []


@pytest.mark.parametrize("command", FROZEN["json"])
def test_no_json_key_is_lost(command):
    assert set(FROZEN["json"][command]) <= set(surface.json_keys(command))


@pytest.mark.parametrize("kind", ["toml", "json", "csv", "tsv", "xlsx", "dot", "graphml"])
def test_a_saved_diagram_opens_whole(kind):
    """tests/version1.toml as the release wrote it. A cycle lasts 2 + 1 + 1; three in four do not fail."""
    diagram = rpgt.load(RELEASE / f"diagram.{kind}")
    found = rpgt.analyse(diagram).evaluate()
    assert (found.mtsf, found.availability, found.busy_travel, found.profit) == (15, 2.5 / 4, 1 / 16, 3)
    assert (diagram.title, diagram.source, diagram.initial) == ("Every key", "The tests", "new")
    worn = diagram.nodes["worn"]
    assert (worn["label"], [float(x) for x in worn["at"]]) == ("W", [1, 0])
    assert [claim.verdict for claim in rpgt.verify(diagram).claims] == ["agrees"] * 4


@pytest.mark.parametrize("kind", ["toml", "csv", "xlsx"])
def test_a_saved_worksheet_can_be_filled_in(kind, tmp_path):
    blank, filled = RELEASE / f"worksheet.{kind}", tmp_path / f"filled.{kind}"
    if kind == "xlsx":
        book = openpyxl.load_workbook(blank)
        [row] = [row for row in book.active.iter_rows() if row[0].value == "mu(0)"]
        row[1].value = "1/lambda"
        book.save(filled)
    else:
        text = blank.read_text(encoding="utf-8").replace("mu(0),", "mu(0),1/lambda")
        filled.write_text(text.replace('"mu(0)"\nvalue = ""', '"mu(0)"\nvalue = "1/lambda"'), "utf-8")
    [claim] = rpgt.verify(rpgt.example("cold-standby"), filled).claims
    assert (claim.measure, claim.verdict) == ("mu(0)", "agrees")
