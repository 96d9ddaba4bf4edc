"""The canvas gets the paper's figure, also of a diagram that is not finished."""

import pytest

import rpgt
from rpgt.diagram.parse import snapshot
from rpgt.editor.document import from_diagram, to_diagram
from rpgt.editor.jobs.labels import labels, layout
from rpgt.figures.drawing import Drawing


def pair(*rates, label=""):
    ends = [("0", "1"), ("1", "0"), ("0", "0")]
    return {
        "states": [
            {"name": "0", "status": "up", "at": [0, 0], "label": label},
            {"name": "1", "status": "failed", "at": [100, 0]},
        ],
        "arrows": [{"from": i, "to": j, "rate": rate} for (i, j), rate in zip(ends, rates, strict=False)],
    }


def test_sizes_bends_and_labels_are_those_of_the_saved_diagrams_figure():
    document = from_diagram(rpgt.example("reduced-capacity"))
    document["states"][2]["at"] = [250, -120]
    document["arrows"][0] |= {"bend": 0.4, "label_at": [3, 14]}
    model = snapshot(to_diagram(document))
    figure = Drawing(model)

    answer = labels({"document": document})
    for state, shape in zip(answer["states"], figure.scene.shapes, strict=False):
        assert complex(*state["size"]) == pytest.approx(shape.box.size, abs=0.01)
    assert len(answer["arrows"]) == len(figure.labels)
    for arrow in answer["arrows"]:
        edge = model.index(arrow["from"]), model.index(arrow["to"])
        assert arrow["bend"] == pytest.approx(figure.arrangement.bends[edge])
        assert complex(*arrow["label_at"]) == pytest.approx(figure.arrangement.labels[edge], abs=0.01)


@pytest.mark.parametrize("rate", ["", "2*(", "<b>$", "g(t)*g(t)", "1/0"])
def test_a_label_that_cannot_be_read_spoils_no_other(rate):
    good, bad = labels({"document": pair("lambda1", rate)})["arrows"]
    assert "λ" in good["mathml"]
    assert bad["mathml"] is None


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("", ["0"]),
        ("F_r", ["0", "Fr"]),
        (
            "first unit waits while second is mended",
            ["0", "first unit", "waits while", "second is", "mended"],
        ),
    ],
)
def test_each_state_gets_its_own_lines(label, expected):
    states = labels({"document": pair(label=label)})["states"]
    texts = [["".join(run["text"] for run in line["runs"]) for line in state["lines"]] for state in states]
    assert texts == [expected, ["1"]]


def test_tidying_parts_states_that_lie_on_each_other():
    document = pair("a", "")
    document["states"][1]["at"] = [0, 0]
    assert len(labels({"document": document})["arrows"]) == 2
    first, second = (complex(*place["at"]) for place in layout({"document": document})["places"])
    assert abs(first - second) > 60
