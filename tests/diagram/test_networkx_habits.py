import copy
import math
import pickle

import networkx as nx
import numpy as np
import pytest
import sympy as sp

import rpgt

# The ring 0 -> 1 -> 2 -> 0 has mean stays 1, 1/2 and 1/4, so a round takes 7/4.
EXPECTED = {"mtsf": 1 / 2, "repairs": 4 / 7, "entries": 4 / 7, "idle": 4 / 7}


def ring(initial=1):
    diagram = rpgt.Diagram(
        initial=initial,
        parameters={"a": 1},
        counts={"repairs": ["2 -> 0"], "entries": 1},
        measures={"idle": "P(0)"},
    )
    diagram.add_edges_from([(0, 1, {"rate": "a"}), (1, 2, {"rate": 2}), (2, 0, {"rate": 4})])
    diagram.add_state(2, "failed", busy=["repair"])
    return diagram


COPIES = {
    "copy": lambda d: d.copy(),
    "shallow": copy.copy,
    "deep": copy.deepcopy,
    "pickle": lambda d: nx.relabel_nodes(pickle.loads(pickle.dumps(d)), {0: 1, 1: 0}),
    "constructor": rpgt.Diagram,
    "directed": lambda d: d.to_directed(),
    "subgraph": lambda d: d.subgraph([2, 1, 0]).copy(),
    "reversed twice": lambda d: d.reverse().reverse(),
    "compose": lambda d: nx.compose(d, rpgt.Diagram(parameters={}, counts={}, initial=None)),
    "rotate": lambda d: nx.relabel_nodes(d, {0: 1, 1: 2, 2: 0}),
    "tuples": lambda d: nx.relabel_nodes(d, lambda n: (n, 0)),
    "view": lambda d: nx.relabel_nodes(d.subgraph(d), {0: 1, 1: 0}),
    "integers": lambda d: nx.convert_node_labels_to_integers(d, first_label=1),
    "in place": lambda d: nx.relabel_nodes(d.copy(), {0: 1, 1: 2, 2: 3}, copy=False),
    "one in place": lambda d: nx.relabel_nodes(d.copy(), {0: "new"}, copy=False),
}


@pytest.mark.parametrize("how", COPIES)
def test_a_copy_means_the_same_and_shares_nothing(how):
    diagram = ring()
    duplicate = COPIES[how](diagram)
    assert rpgt.analyse(duplicate, numeric=True).evaluate(measures=EXPECTED) == pytest.approx(EXPECTED)
    duplicate.parameters["a"] = 9
    duplicate.counts["repairs"].clear()
    for _, jobs in duplicate.nodes(data="busy", default=[]):
        jobs.clear()
    assert diagram.graph == ring().graph
    assert diagram.nodes[2]["busy"] == ["repair"]
    assert rpgt.analyse(COPIES[how](ring(None)), numeric=True).value("mtsf") == pytest.approx(3 / 2)


def test_a_small_subgraph_starts_where_the_whole_does():
    diagram = rpgt.Diagram()
    nx.add_path(diagram, range(7, -1, -1), rate=1)
    diagram.add_state(5, "failed")
    part = diagram.subgraph([5, 6, 7])
    assert [rpgt.analyse(d).value("mtsf") for d in (part, part.copy(), rpgt.Diagram(part))] == [2, 2, 2]


def test_near_misses_warn():
    diagram = ring()
    diagram.add_node(1, capacty=0.5, color="red", pos=(0, 0))
    diagram.add_edge(0, 1, Rate=3, weight=2)
    diagram.graph["intial"] = 0
    for graph in (diagram, rpgt.Diagram.from_networkx(diagram)):
        meant = sorted(warning.split()[-1] for warning in rpgt.validate(graph))
        assert meant == ["'capacity'?", "'initial'?", "'rate'?"]


def test_an_analysis_pickles_after_use():
    result = rpgt.analyse(rpgt.example("cold-standby"))
    assert result.cross_check.agrees and result.working.factors and result.reliability(1.0)
    again = pickle.loads(pickle.dumps(result))
    assert (again.mtsf, again.evaluate(), again.warnings) == (result.mtsf, result.evaluate(), result.warnings)
    for part in (result.evaluate(), result.cross_check, result.measures):
        assert pickle.loads(pickle.dumps(part)) == part


@pytest.mark.parametrize(
    ("value", "number"),
    [
        *((value, 2) for value in (np.array(2.0), np.array(2), np.float32(2), np.int8(2))),
        *((sp.E, math.e), (sp.pi / 2, math.pi / 2), (1 / sp.E, 1 / math.e), (sp.E + 1, math.e + 1)),
    ],
)
def test_numbers_of_numpy_and_sympy(value, number):
    diagram = ring(0)
    found = rpgt.analyse(diagram).evaluate({"a": value}, ["mtsf"]).mtsf
    assert isinstance(found, float) and found == pytest.approx(1 / number + 1 / 2)
    diagram.add_transition(0, 1, value)
    assert rpgt.analyse(diagram).value("mtsf") == pytest.approx(1 / (1 + number) + 1 / 2)


@pytest.mark.parametrize("value", [sp.oo, sp.I, sp.nan, sp.erf(sp.Symbol("a"))], ids=str)
def test_what_sympy_has_beyond_the_grammar_is_refused(value):
    with pytest.raises(rpgt.RpgtError, match=r"is not a (finite|function)"):
        rpgt.analyse(ring(), {"a": value})
