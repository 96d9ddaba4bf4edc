import pytest

import rpgt
from rpgt.diagram.provenance import provenance_of

LIST = "from,to,rate\n0,0,0.9\n0,1,0.1\n1,0,0.5\n1,1,0.5\n"


def load(tmp_path, name, text):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return rpgt.load(tmp_path / name)


def is_warned(diagram):
    return any("probabilities" in note for note in provenance_of(diagram).notes)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("p.csv", ",0,1,2\n0,0.8,0.5,0\n1,0.2,0.4,0.5\n2,0,0.1,0.5\n"),
        ("p.csv", ",0,1,2\n0,0.33,0.33,0.33\n1,0.667,0.167,0.167\n2,0,0,1\n"),
        ("p.csv", ",0,1\n0,1-a,b\n1,a,1-b\n"),
        ("p.csv", "0.9,0.1\n0.5,0.5\n"),
        ("p.csv", LIST),
        ("p.csv", "from,to,rate\n0,0,90%\n0,1,10%\n1,0,100%\n"),
        ("p.dot", 'digraph { 0 -> 0 [label="1-p"]; 0 -> 1 [label="p"]; 1 -> 0 [label="1"] }'),
    ],
)
def test_certain_ones_are_refused(tmp_path, name, text):
    with pytest.raises(rpgt.RpgtError, match="probabilities of a step"):
        load(tmp_path, name, text)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("p.csv", "from,to,rate\n0,1,1\n1,0,0.9\n1,2,0.1\n2,1,1\n"),
        ("p.csv", LIST.replace("1,1,0.5", "1,1,0.4")),
        ("p.csv", "from,to,rate\n0,0,90\n0,1,10\n1,0,100\n"),
        ("p.csv", "from,to,rate\n0,0,q\n0,1,p\n1,0,1\n\nparameter,value\np,0.1\nq,0.9\n"),
        ("p.tra", "2 3\n0 0 0.9999\n0 1 1.0E-4\n1 0 1\n"),
    ],
)
def test_likely_ones_get_a_warning(tmp_path, name, text):
    assert is_warned(load(tmp_path, name, text))


def test_a_repair_rate_of_one_is_no_rounded_probability(tmp_path):
    assert not is_warned(load(tmp_path, "q.csv", "from,to,rate\n0,1,1\n1,0,1\n1,2,0.01\n2,1,1\n"))


@pytest.mark.parametrize("extension", ["toml", "json", "csv", "xlsx", "dot", "graphml"])
def test_saved_files_keep_opening(tmp_path, extension):
    diagram = rpgt.Diagram()
    for line in LIST.split()[1:]:
        diagram.add_transition(*line.split(","))
    rpgt.save(diagram, tmp_path / f"p.{extension}")
    assert is_warned(rpgt.load(tmp_path / f"p.{extension}"))
