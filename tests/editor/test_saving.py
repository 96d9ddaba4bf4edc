"""Documents survive saving, finished or not, and a TOML file changes only where its document did."""

import base64

import pytest

import rpgt
from rpgt.diagram.parse import snapshot
from rpgt.editor.document import from_diagram, to_diagram
from rpgt.editor.jobs import opening
from rpgt.editor.saving import file_bytes, toml_text
from rpgt.figures.drawing import Drawing

TYPED = """\
# My pump.
title = 'Pump'

[parameters]
lambda = 1e-2   # from the log
mu     = 0.50

# The states.
[states]
good = { status = "working", at = [0, 0] }  # as new
bad  = { status = "down", busy = "yes", at = [120, 0] }  # in the shop

[transitions]
"good→bad" = 'lambda'  # wear
"bad->good" = "mu"

# How it is drawn.
[layout]
unit = "points"
"good -> bad" = { bend = 0.2, label_at = [0, 9.5] }
"""


def opened(text, name="pump.toml"):
    return opening.opened(name, text.encode())["document"]


def test_an_unchanged_document_gives_the_same_text():
    assert toml_text(opened(TYPED), TYPED) == TYPED
    windows = TYPED.replace("\n", "\r\n")
    assert toml_text(opened(windows), windows) == windows


def test_only_what_changed_is_rewritten():
    document = opened(TYPED)
    document["parameters"] |= {"lambda": "0.03", "nu": "2*mu"}
    document["states"][0]["at"] = [5, -7.256]
    expected = TYPED.replace("1e-2", "0.03").replace("0.50\n", '0.50\nnu = "2*mu"\n')
    assert toml_text(document, TYPED) == expected.replace("[0, 0]", "[5, -7.26]")


def test_a_renamed_state_keeps_its_place_and_comments():
    document = opened(TYPED)
    document["states"][0]["name"] = document["arrows"][0]["from"] = document["arrows"][1]["to"] = "new"
    expected = TYPED.replace("good→bad", "new -> bad").replace("bad->good", "bad -> new")
    assert toml_text(document, TYPED) == expected.replace("good", "new")


@pytest.mark.parametrize(
    "states",
    [
        '[states]\n0 = "up" # one\n1 = "failed"\n',
        '[states.0] # one\nstatus = "up"\n[states.1]\nstatus = "failed"\n',
        '[states]\n# one\n0.status = "up"\n0.label = "new"\n1.status = "failed"\n',
        "[States]\n0 = “up” # one\n1 = “failed”\n",
        "# one\n",
    ],
)
def test_any_way_of_writing_states_is_edited_in_place(states):
    old = f'{states}[transitions]\n"0 -> 1" = 2 # two\n'
    document = opened(old)
    document["states"][1]["name"] = document["arrows"][0]["to"] = "F"
    document["states"].append({"name": "2", "status": "reduced", "at": [9, 9]})
    text = toml_text(document, old)
    assert "# one" in text and '"0 -> F" = 2 # two' in text
    assert sorted(opened(text)["states"], key=str) == sorted(document["states"], key=str)


@pytest.mark.parametrize("extension", ["toml", "json", "csv", "tsv", "xlsx", "dot", "graphml"])
def test_every_format_keeps_what_was_drawn(extension, tmp_path):
    path = tmp_path / f"pump.{extension}"
    document = opened(TYPED)
    document["arrows"][1]["bend"] = -0.125
    path.write_bytes(file_bytes(document, path.name)[0])
    figure = Drawing(snapshot(rpgt.load(path))).arrangement
    assert figure.places == {0: 0, 1: 120}
    assert figure.bends == {(0, 1): 0.2, (1, 0): -0.125}
    assert figure.labels[0, 1] == 9.5j


def test_positions_without_a_unit_are_still_scaled():
    document = opened(TYPED.partition("# How")[0].replace("[120, 0]", "[1, 0]"))
    assert document["states"][1]["at"][0] >= 96


@pytest.mark.parametrize("name", ["half.toml", "half.json"])
@pytest.mark.parametrize(
    ("rates", "message"),
    [([], "no transitions"), ([""], "0 -> 1: the formula is empty"), (["2*("], "0 -> 1")],
)
def test_an_unfinished_diagram_reopens_and_gets_the_usual_message(name, rates, message, tmp_path):
    states = [{"name": str(k), "status": "up", "at": [100 * k, 0]} for k in range(2)]
    arrows = [{"from": "0", "to": "1", "rate": rate} for rate in rates]
    data, _ = file_bytes({"states": states, "arrows": arrows}, name)
    again = opening.opened(name, data)["document"]
    assert (again["states"], again["arrows"]) == (states, arrows)
    (tmp_path / name).write_bytes(data)
    with pytest.raises(rpgt.RpgtError, match=message):
        rpgt.load(tmp_path / name)


def test_an_empty_page_can_be_saved():
    assert opened(toml_text({"states": [], "arrows": []}))["states"] == []


def test_a_document_solves_as_its_file_does():
    diagram = to_diagram(from_diagram(rpgt.example("reduced-capacity")))
    assert float(rpgt.analyse(diagram).value("mtsf")) == pytest.approx(99.696, abs=5e-4)


def test_a_claim_keeps_its_last_zeros():
    assert opened(TYPED + '[[claims]]\nmeasure = "mtsf"\nvalue = 100.0\n')["claims"][0]["value"] == "100.0"


def test_a_pasted_table_needs_no_failed_state():
    answer = opening.paste({"text": "From\tTo\tRate\r\n0\t1\tλ\r\n1\t0\tμ\r\n"})
    assert [arrow["rate"] for arrow in answer["document"]["arrows"]] == ["λ", "μ"]
    assert "which states are failed" in answer["warnings"][-1]


def test_an_upload_is_read_from_its_bytes_and_may_lack_a_label(tmp_path):
    path = tmp_path / "unit.dot"
    path.write_text("digraph { 7 -> 8 [label=b] }")
    data = base64.b64encode(b"digraph { 0 -> 1 [label=a]; 1 -> 0 }").decode()
    answer = opening.open({"file": {"name": str(path), "base64": data}})
    assert [arrow["rate"] for arrow in answer["document"]["arrows"]] == ["a", ""]
    assert "arrow 1 -> 0: it has no label" in answer["warnings"][0]


def test_the_gallery_lists_every_bundled_diagram():
    assert {entry["name"]: entry["title"] for entry in opening.gallery({})["examples"]} == rpgt.examples()


def test_an_upload_opens_no_file_beside_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "unit.lab").write_text('0="init" 1="failed"\n0: 0\n1: 1\n')
    data = b"2 2\n0 1 0.1\n1 0 2\n"
    upload = opening.open({"file": {"name": "unit.tra", "base64": base64.b64encode(data).decode()}})
    assert upload["document"]["states"][1]["status"] == "up"
    assert opening.opened("unit.tra", data)["document"]["states"][1]["status"] == "failed"


def test_the_initial_state_is_named_once_it_is_not_the_first():
    document = opened(TYPED)
    document["states"].reverse()
    assert toml_text(document, TYPED) == TYPED.replace("'Pump'\n", "'Pump'\ninitial = \"bad\"\n")
