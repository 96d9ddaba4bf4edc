"""Every format that can hold a diagram gives it back."""

import json
import tomllib
from pathlib import Path

import networkx as nx
import pytest
from helpers import AWKWARD, awkward_diagram

import rpgt

FORMATS = ["toml", "json", "csv", "tsv", "xlsx", "dot", "graphml"]


def results(diagram):
    result = rpgt.analyse(diagram, numeric=True)
    return result.evaluate(), [result.value(f"P({state})") for state in diagram]


@pytest.mark.parametrize("name", rpgt.examples())
def test_bundled_diagrams_pass_through_every_format(name, tmp_path):
    original = diagram = rpgt.example(name)
    for kind in FORMATS:
        assert rpgt.save(diagram, tmp_path / f"d.{kind}") == []
        diagram = rpgt.load(tmp_path / f"d.{kind}")
        assert (diagram.title, list(diagram), len(diagram.claims)) == (
            original.title,
            list(original),
            len(original.claims),
        )
    assert results(diagram) == results(original)


@pytest.mark.parametrize("kind", FORMATS)
def test_claims_keep_their_verdicts(kind, cli):
    assert cli("convert", "substitute-system", "-o", f"d.{kind}").status == 0
    before, after = (
        cli("verify", file, "--format", "json").json for file in ("substitute-system", f"d.{kind}")
    )
    assert after["claims"] == before["claims"]


@pytest.mark.parametrize("kind", FORMATS)
def test_awkward_text_comes_back_whole(kind, tmp_path):
    original = awkward_diagram()
    rpgt.save(original, tmp_path / f"d.{kind}")
    diagram = rpgt.load(tmp_path / f"d.{kind}")
    assert diagram.title == AWKWARD
    assert list(diagram.nodes(data="label")) == list(original.nodes(data="label"))
    assert set(diagram.edges) == set(original.edges)


def test_other_libraries_read_what_is_written(tmp_path):
    diagram = rpgt.example("cold-standby")
    for kind in ("toml", "json", "graphml"):
        rpgt.save(diagram, tmp_path / f"d.{kind}")
    structure = json.loads((tmp_path / "d.json").read_text(encoding="utf-8"))
    assert structure == tomllib.loads((tmp_path / "d.toml").read_text(encoding="utf-8"))
    assert structure["transitions"]["2 -> 1"] == "g(t)"
    graph = nx.read_graphml(tmp_path / "d.graphml")
    assert (graph.nodes["2"]["status"], graph["0"]["1"]["rate"]) == ("failed", "lambda")


def test_a_change_that_a_format_would_make_is_refused(tmp_path):
    diagram = rpgt.example("cold-standby")
    diagram.nodes["0"]["label"] = "a bell \a"
    with pytest.raises(rpgt.RpgtError, match="would change the diagram: its states"):
        rpgt.save(diagram, tmp_path / "d.xlsx")
    assert not list(tmp_path.iterdir())


def test_parallel_edges_of_a_multigraph_add_up():
    graph = nx.MultiDiGraph([(0, 1, {"weight": 0.25}), (0, 1, {"weight": 0.5}), (1, 0, {"weight": 3})])
    result = rpgt.analyse(rpgt.Diagram.from_networkx(graph, failed=[1]))
    assert result.value("availability") == 0.8
    assert "more than once" in result.warnings[0]
    with pytest.raises(rpgt.RpgtError, match="undirected"):
        rpgt.Diagram.from_networkx(nx.Graph(graph))


def test_convert_takes_marks_and_values(cli, tmp_path):
    (tmp_path / "d.csv").write_text("from,to,rate\n0,1,a\n1,0,g(t)\n")
    flags = ["--failed", "1", "--busy", "1", "--clock", "g=deterministic(2)", "--set", "a=0.125"]
    assert cli("convert", "d.csv", "-o", "d.toml", *flags) == (0, "", "Wrote the diagram to d.toml.\n")
    assert rpgt.analyse(rpgt.load("d.toml")).value("busy") == pytest.approx(2 / (8 + 2))


@pytest.mark.parametrize("kind", ["toml", "xlsx"])
def test_examples_writes_a_file_to_fill_in_and_never_replaces_it(kind, cli):
    assert cli("examples", "-o", f"mine.{kind}").status == 0
    assert rpgt.analyse(rpgt.load(f"mine.{kind}")).value("mtsf") == pytest.approx(66.8099861304)
    again = cli("examples", "-o", f"mine.{kind}")
    assert again.status == 2 and "exists already" in again.err


@pytest.mark.parametrize("kind", FORMATS)
def test_a_file_of_version_1_opens_whole(kind, tmp_path):
    """One cycle lasts 2 + 1 + 1, and three in four end without a failure."""
    rpgt.save(rpgt.load(Path(__file__).parents[1] / "version1.toml"), tmp_path / f"d.{kind}")
    diagram = rpgt.load(tmp_path / f"d.{kind}")
    found = rpgt.analyse(diagram).evaluate()
    assert (found.mtsf, found.availability, found.busy_travel, found.profit) == (15, 2.5 / 4, 1 / 16, 3)
    assert [claim.verdict for claim in rpgt.verify(diagram).claims] == ["agrees"] * 4


def test_a_file_of_a_later_version_is_refused(tmp_path):
    (tmp_path / "d.toml").write_text('version = 2\n[transitions]\n"0 -> 1" = 1\n')
    with pytest.raises(rpgt.RpgtError, match="Upgrade rpgt"):
        rpgt.load(tmp_path / "d.toml")
