import pytest

import rpgt

PLAIN = "0 1 0.2\n1 0 1\n1 2 1.0E-1\n2 1 1\n"
MATLAB = "R = sparse(3,3);\nR(1,2)=0.2;\nR(2,1)=1;\nR(2,3)=0.1;\nR(3,2)=1;\n"
INDEXED = '0="init" 1="failed"\n0: 0\n2: 1\n'
DECLARED = "#DECLARATION\ninit failed\n#END\n{} init\n{} failed\n"


def load(tmp_path, tra, lab):
    (tmp_path / "m.tra").write_text(tra)
    (tmp_path / "m.lab").write_text(lab)
    return rpgt.load(tmp_path / "m.tra")


@pytest.mark.parametrize(
    ("tra", "lab", "failed"),
    [
        ("ctmc\n" + PLAIN, DECLARED.format(0, 2), "2"),
        ("# Transitions (CTMC)\n3 4\n" + PLAIN.replace("\n", " go // one\n"), "# Labels\n" + INDEXED, "2"),
        ("3 4\n0 0.2:1:fail\n1 1:0 0.1:2\n2 1:1:mend\n", INDEXED, "2"),
        ("% rates\n" + MATLAB, INDEXED, "3"),
        (MATLAB, "l_init = sparse(3,1);\nl_failed = sparse(3,1);\n\nl_init(1)=1;\nl_failed(3)=1;\n", "3"),
        ("STATES 3\nTRANSITIONS 4\n1 2 0.2\n2 1 1\n2 3 0.1\n3 2 1\n", DECLARED.format(1, 3), "3"),
    ],
)
def test_each_export_gives_the_parallel_system(tmp_path, tra, lab, failed):
    diagram = load(tmp_path, tra, lab)
    assert diagram.nodes[failed]["status"] == "failed"
    assert float(rpgt.analyse(diagram).mtsf) == pytest.approx((3 * 0.1 + 1) / (2 * 0.1**2))


@pytest.mark.parametrize(
    ("tra", "message"),
    [
        ("dtmc\n0 1 1\n1 0 1\n", "probabilities of a step"),
        (MATLAB.replace("R", "P"), "probabilities of a step"),
        ("mdp\n0 0 1 1\n", "MDP"),
        (MATLAB + "R(0,1)=1;\n", "numbered from 1 to 3"),
        (MATLAB + "R = 2*R;\n", "line 6: .*not a transition"),
        (PLAIN, "numbers of states and transitions"),
    ],
)
def test_refusals(tmp_path, tra, message):
    with pytest.raises(rpgt.RpgtError, match=message):
        load(tmp_path, tra, "")


@pytest.mark.parametrize("name", ["minmax", "maxmin", "minmin", "maxmax", "ctmdp", "atLeastOneOf"])
def test_keywords_are_escaped(tmp_path, name):
    diagram = rpgt.Diagram()
    diagram.add_transition("0", "1", name)
    rpgt.save(diagram, tmp_path / "m.prism")
    assert f"const double {name}_;" in (tmp_path / "m.prism").read_text()
