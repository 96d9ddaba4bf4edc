"""The jobs behind the tabs, called as the worker calls them."""

import io
import math
import zipfile
from base64 import b64decode, b64encode
from itertools import pairwise

import pytest

import rpgt
from rpgt.controls import spelled_by
from rpgt.editor.controls import Page
from rpgt.editor.document import from_diagram, to_diagram
from rpgt.editor.jobs.checking import verify
from rpgt.editor.jobs.downloads import copy, download
from rpgt.editor.jobs.graphs import sweep
from rpgt.editor.jobs.paths import circuits
from rpgt.editor.jobs.working import working


def one_unit(failure="lambda", repair="w", **more):
    """MTSF = 1/lambda, R(t) = exp(-lambda t), and availability w/(lambda + w)."""
    return {
        "states": [{"name": "0", "status": "up"}, {"name": "1", "status": "failed", "busy": True}],
        "arrows": [{"from": "0", "to": "1", "rate": failure}, {"from": "1", "to": "0", "rate": repair}],
        "parameters": {"lambda": "0.1", "w": "0.9"},
    } | more


def blocks(answer, kind):
    return [block for block in answer["content"] if block["kind"] == kind]


def text_of(inline):
    return "".join(piece if isinstance(piece, str) else piece["latex"] for piece in inline)


def rows_of(answer):
    return [[text_of(cell) for cell in row] for row in blocks(answer, "table")[0]["rows"]]


def test_a_circuit_through_a_non_regenerative_state_lights_the_drawn_arrows():
    answer = circuits({"document": from_diagram(rpgt.example("cold-standby"))})
    at_one = next(state for state in answer["states"] if state["name"] == "1")
    assert {"text": "{1,(2),1}", "states": ["1", "2", "1"]} in at_one["circuits"][0]["routes"]


@pytest.mark.parametrize("name", ["reduced-capacity", "three-units", "rejuvenation"])
def test_every_route_follows_arrows(name):
    diagram = rpgt.example(name)
    states = circuits({"document": from_diagram(diagram)})["states"]
    routes = [r for state in states for group in state["circuits"] + state["paths"] for r in group["routes"]]
    assert routes
    assert all(diagram.has_edge(*step) for route in routes for step in pairwise(route["states"]))


def test_the_chosen_base_state_reaches_the_paths_the_working_and_the_tables():
    request = {"document": one_unit(), "base": "1"}
    assert [entry["path"]["text"] for entry in circuits(request)["base_paths"]] == ["{1,0}"]
    assert any("base state is 1" in text_of(p["text"]) for p in blocks(working(request), "paragraph"))
    assert "base state 1" in copy(request | {"table": "base-paths"})["text"]


@pytest.mark.parametrize(
    ("style", "mean_life"),
    [
        ("rpgt", r"T_{0} = \frac{1}{\lambda}"),
        ("regenerative", r"\mu_{0} = \frac{1}{\lambda} = 10"),
        ("markov", r"T_{0} = \lim_{s \to 0} \bar{R}(s) = \frac{1}{\lambda} = 10"),
    ],
)
def test_the_working_has_whole_equations_to_copy(style, mean_life):
    answer = working({"document": one_unit(), "style": style})
    equations = [item for block in blocks(answer, "equations") for item in block["items"]]
    assert mean_life in [item["latex"] for item in equations]
    assert not any(" style=" in item["mathml"] for item in equations)
    assert "not shown" not in str(answer)


def test_a_graph_starts_with_the_failure_rate_about_its_value():
    answer = sweep({"document": one_unit()})
    assert (answer["form"]["measure"], answer["form"]["along"]) == ("mtsf", "lambda")
    rows = rows_of(answer)
    assert "0.1" in [rate for rate, _ in rows]
    assert [float(life) for _, life in rows] == pytest.approx([1 / float(rate) for rate, _ in rows], 1e-4)


def test_a_diagram_of_plain_numbers_starts_with_its_reliability():
    document = one_unit("0.1", "0.9", parameters={})
    rows = rows_of(sweep({"document": document}))
    assert float(rows[-1][0]) == 30
    assert [float(r) for _, r in rows] == pytest.approx([math.exp(-0.1 * float(t)) for t, _ in rows], 1e-4)
    assert "no parameter" in sweep({"document": document, "measure": "mtsf"})["refusal"]


def test_the_range_of_a_probability_stays_below_one():
    document = one_unit("(1 - p)*0.1", "0.9", parameters={"p": "0.9"})
    assert float(sweep({"document": document})["form"]["range"]["to"]) <= 1


def test_the_cut_off_of_a_profit_is_found_without_a_range():
    document = one_unit(measures={"profit": "C*availability - 450"})
    document["parameters"]["C"] = "2000"
    assert rows_of(sweep({"document": document, "kind": "cut-offs"})) == [["500", "0"]]


def test_sensitivity():
    assert rows_of(sweep({"document": one_unit(), "kind": "sensitivity"})) == [
        ["MTSF", r"\lambda", "0.1", "−100", "−1"]
    ]


def test_a_bad_range_keeps_the_form():
    answer = sweep({"document": one_unit(), "along": "lambda", "range": {"step": "0"}})
    assert "step" in answer["refusal"]
    assert answer["form"]["range"]["step"] == "0"


def test_what_was_not_checked_is_all_shown():
    unknown = [f"foo{k} = bar{k}(x)" for k in range(12)]
    answer = verify({"document": one_unit(), "text": "\n".join(["MTSF = 1/λ", *unknown])})
    assert (answer["agrees"], answer["not_checked"]) == (None, 12)
    assert all(line in str(answer["content"]) for line in unknown)


def test_an_upload_is_known_by_its_own_name_and_stored_under_ours(tmp_path):
    def upload(name, text):
        return verify({"document": one_unit(), "file": {"name": name, "base64": b64encode(text).decode()}})

    assert upload(str(tmp_path / "paper.tex"), rb"\[ MTSF = \frac{2}{\lambda} \]")["agrees"] is False
    assert not list(tmp_path.iterdir())
    with pytest.raises(rpgt.RpgtError, match=r"^my paper\.md: no equation"):
        upload("my paper.md", b"Only words.")


def test_a_table_on_the_page_downloads_with_the_same_numbers():
    request = {"document": one_unit(title="../A: unit"), "along": "lambda"}
    request |= {"range": {"from": "0,25", "to": "0.5", "step": "0.25"}, "shown_by": "sweep", "position": 0}
    file = download(request | {"what": "table", "format": "csv"})
    rows = [line.split(",") for line in b64decode(file["base64"]).decode().splitlines()[1:]]
    assert [[float(cell) for cell in row] for row in rows] == [[0.25, 4], [0.5, 2]]
    assert file["name"] == "a-unit-table.csv"


def test_a_report_that_keeps_figures_beside_it_comes_as_one_archive():
    file = download({"document": one_unit(parameters={}), "what": "report", "format": "markdown"})
    with zipfile.ZipFile(io.BytesIO(b64decode(file["base64"]))) as archive:
        figure, report = archive.namelist()
        assert figure in archive.read(report).decode()
    assert file["name"] == "report.zip"


@pytest.mark.parametrize(("rate", "has_fraction"), [("0.25*lambda", False), ("lambda/4", True)])
def test_the_working_keeps_decimals_as_they_were_typed(rate, has_fraction):
    answer = working({"document": one_unit(failure=rate)})
    latex = " ".join(item["latex"] for block in blocks(answer, "equations") for item in block["items"])
    assert ("0.25" not in latex) == has_fraction


@pytest.mark.parametrize(
    ("failure", "advice"),
    [
        ("a", "Type one under Parameters in Results."),
        ("f(t)", "Choose one under Clocks in Results."),
        ("lambda*t", "with its law under Clocks in Results"),
    ],
)
def test_advice_names_the_page_and_not_the_file(failure, advice):
    with spelled_by(Page()), pytest.raises(rpgt.RpgtError, match=advice):
        rpgt.sweep(to_diagram(one_unit(failure)), "reliability", {"t": [1]})
