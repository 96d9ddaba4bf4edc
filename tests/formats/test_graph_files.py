"""DOT, GraphML, and the files of PRISM and Storm. As in test_tables_as_saved, MTSF is 22."""

import pytest
from helpers import mtsf

import rpgt

TRA = "3 4\n0 1 0.5\n1 0 2 repair\n1 2 0.25\n2 0 1\n"
LAB = '0="init" 1="deadlock" 2="down" 3="fine"\n0: 0 3\n1: 3\n2: 2\n'
DRN = """// Exported by storm
@type: CTMC
@parameters

@reward_models
cost
@nr_states
3
@nr_choices
3
@model
state 0 !0.5 [1] init fine
\taction 0 [0]
\t\t1 : 0.5
state 1 !2.25 [1] fine
\taction 0 [0]
\t\t0 : 2
\t\t2 : 0.25
state 2 !1 [0] down
\taction 0 [0]
\t\t0 : 1
"""


@pytest.fixture
def read(tmp_path):
    def load(name, text, **marks):
        (tmp_path / name).write_text(text, encoding="utf-8")
        (tmp_path / "d.lab").write_text(LAB)
        return rpgt.load(tmp_path / name, **marks)

    return load


def test_dot_with_defaults_subgraphs_and_markup(read):
    diagram = read(
        "d.dot",
        r"""digraph pump {
            start [shape=point]
            subgraph cluster_bad { node [status=failed, shape=box]; c }
            start -> a  // the initial state
            a -> b [label=<2&lambda;<SUB>1</SUB>>]
            b -> c [label="\lambda_1"]
            edge [label="1"]
            { b c } -> a; b -> a
        }""",
    )
    assert (list(diagram), diagram.initial) == (["c", "a", "b"], "a")
    assert mtsf(diagram, lambda1=0.25) == 22


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("graph { a -- b [label=1] }", "undirected"),
        ("digraph { a -> b [label=1] }\n b -> a [label=1] }", "line 2: this comes after the end"),
        ("digraph { a -> b }", "a -> b: it has no label"),
        ("digraph { a -> b [label=1, dir=both] }", "both ways"),
        ("digraph {\n a -> b [label=2*x] }", "line 2"),
        ("digraph { a -> b [label=1e-3] }", "quotes"),
    ],
)
def test_dot_that_would_need_a_guess(read, text, message):
    with pytest.raises(rpgt.RpgtError, match=message):
        read("d.gv", text)


def test_graphml_as_yed_saves_it(read):
    nodes = "".join(
        f'<node id="n{k}"><data key="d6"><y:ShapeNode><y:NodeLabel>S{k}<y:LabelModel/></y:NodeLabel>'
        "</y:ShapeNode></data></node>"
        for k in range(3)
    )
    forward, backward = 'source="none" target="standard"', 'source="standard" target="none"'
    arrows = [(0, 1, "0,5", forward), (0, 1, "2", backward), (1, 2, "λ", forward), (2, 0, "1", forward)]
    edges = "".join(
        f'<edge source="n{i}" target="n{j}"><data key="d9"><y:PolyLineEdge><y:Arrows {heads}/>'
        f"<y:EdgeLabel>{label}</y:EdgeLabel></y:PolyLineEdge></data></edge>"
        for i, j, label, heads in arrows
    )
    text = (
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="http://www.yworks.com/xml/graphml">'
        '<key for="node" id="d6" yfiles.type="nodegraphics"/>'
        '<key for="edge" id="d9" yfiles.type="edgegraphics"/>'
        f'<graph edgedefault="directed">{nodes}{edges}</graph></graphml>'
    )
    assert mtsf(read("d.graphml", text, failed="S2"), **{"lambda": 0.25}) == 22


@pytest.mark.parametrize("marks", [{"failed": "down"}, {"working": "fine"}, {"failed": "2"}])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("d.tra", TRA),
        ("d.tra", "# Transitions (CTMC)\n3 4\n0 0.5:1\n1 2:0:repair 0.25:2\n2 1:0\n"),
        ("d.drn", DRN),
    ],
)
def test_explicit_files(read, name, text, marks):
    assert mtsf(read(name, text, **marks)) == 22


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("d.tra", TRA, "--failed LABEL.*down, fine"),
        ("d.tra", TRA[:-6], "cut short"),
        ("d.tra", "3 3 4\n0 0 1 0.5\n", "MDP"),
        ("d.tra", TRA.replace("1 2 0", "1 7 0"), "line 4: '7' is not a state"),
        ("d.drn", DRN.replace("CTMC", "DTMC"), "Export a CTMC"),
        ("d.drn", DRN[:-7], "line 19: .*cut short"),
    ],
)
def test_explicit_files_that_are_refused(read, name, text, message):
    with pytest.raises(rpgt.RpgtError, match=message):
        read(name, text)


def test_the_prism_language_counts_the_phases_of_a_clock(tmp_path):
    assert rpgt.save(rpgt.example("cold-standby"), tmp_path / "d.prism") == []
    text = (tmp_path / "d.prism").read_text()
    assert "(state=1 | state=2) & phase_0<2 -> mu : (phase_0'=phase_0+1);" in text
    assert "state=1 -> lambda : (state'=2);" in text  # the repair runs on
    assert "state=2 & phase_0=2 -> mu : (state'=1) & (phase_0'=0);" in text
    assert 'label "failed" = state=2;' in text


def test_the_prism_language_says_what_it_cannot_hold(cli):
    assert "leaves out the measure profit" in cli("convert", "reduced-capacity", "-o", "d.prism").err
    refused = cli("convert", "age-replacement", "-o", "e.prism")
    assert refused.status == 2 and "only exponential and erlang" in refused.err
