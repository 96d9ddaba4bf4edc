"""The PRISM language. Expected values are worked by hand, or come from the diagram that was exported."""

import os
from importlib.util import find_spec

import pytest

import rpgt
from rpgt.formats.checkers.language import chain, storm

needs_storm = pytest.mark.skipif(
    find_spec("stormpy") is None and not os.environ.get("RPGT_REQUIRE_STORM"),
    reason="stormpy is not installed; it comes with the extra 'prism'",
)

PARALLEL = """ctmc
const int N;
const double lambda;
const double mu = 2;
module units
  down : [0..N];
  [] down<N -> (N-down)*lambda : (down'=down+1);
  [mend] down>0 -> 1 : (down'=down-1);
endmodule
module crew
  [mend] true -> mu : true;
endmodule
label "out" = down=N;
rewards "waiting" true : down; endrewards
rewards "repairs" [mend] true : 1; endrewards
rewards "cost" [mend] down=N : 10; down>0 : 3; [] true : 1; endrewards
"""


@pytest.fixture
def model(tmp_path):
    def written(text, name="model.prism"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return written


def rates(diagram):
    label = dict(diagram.nodes(data="label"))
    return {(label[i], label[j]): rate for i, j, rate in diagram.edges(data="rate")}


def test_without_stormpy_the_message_says_how_to_get_it(model, monkeypatch):
    monkeypatch.setattr(storm, "find_spec", lambda name: None)
    with pytest.raises(rpgt.RpgtError, match=r'pip install "rpgt-reliability\[prism\]"'):
        rpgt.load(model("ctmc // read by no other test"))


@needs_storm
def test_rates_stay_symbols_and_rewards_become_measures(model):
    diagram = rpgt.load(model(PARALLEL), failed="out", constants={"N": 2})
    assert diagram.parameters == {"mu": "2"}
    result = rpgt.analyse(diagram, {"lambda": 1})
    # The probabilities are 2/5, 2/5 and 1/5, and MTSF is (3λ + μ)/(2λ²).
    expected = {"mtsf": 2.5, "availability": 0.8, "waiting": 0.8, "repairs": 1.2, "cost": 4 + 1.8 + 1.2}
    assert {name: result.value(name) for name in expected} == pytest.approx(expected)


@needs_storm
def test_set_gives_both_kinds_of_constant(model, cli):
    path = str(model(PARALLEL))
    assert "--set N=2" in cli("analyse", path, "--failed", "out").err
    done = cli("analyse", path, "--failed", "out", "--set", "N=2", "--set", "lambda=1", "--set", "mu=5")
    assert "MTSF           = 4 " in done.out and not done.err
    assert cli("draw", path, "--failed", "out", "--set", "N=2", "-o", "d.tex").status == 0
    varied = cli("sweep", path, "mtsf", "--failed", "out", "--set", "N=2", "--vary", "N=2,3")
    assert varied.status == 2 and "no parameter 'N'" in varied.err


@needs_storm
@pytest.mark.parametrize(
    ("constants", "message"),
    [({"N": 2.5}, "whole number"), ({"n": 2}, "no constant 'n'"), ({"N": "x"}, "whole number")],
)
def test_a_wrong_constant_is_refused(model, constants, message):
    with pytest.raises(rpgt.RpgtError, match=message):
        rpgt.load(model(PARALLEL), failed="out", constants=constants)


@needs_storm
def test_formulas_are_put_in_before_a_module_is_renamed(model):
    text = """ctmc
    formula idle = x=0;
    module a x : [0..1]; [] idle -> 1 : (x'=1); [] !idle -> 2 : (x'=0); endmodule
    module b = a [x=y] endmodule"""
    found = rates(rpgt.load(model(text)))
    assert len(found) == 8 and found["x=1, y=0", "x=1, y=1"] == "1"


@needs_storm
def test_expressions_have_the_values_that_prism_gives_them(model):
    rules = {
        "1/2": "1/2",
        "3/1.5": "2",
        "mod(x-2, 2) + mod(x-1, 3)": "2",
        "floor(log(1000, 10)) + ceil(0.1)": "4",
        "min(3, 2, 5) * max(x, 2)": "4",
        "5 - -2 - 1": "6",
        "pow(2, 3) + pow(4, 0.5)": "10",
        "((g => x>0) ? 1 : 7)": "7",
    }
    commands = "".join(f"[] x=0 -> {rate} : (x'={k});\n" for k, rate in enumerate(rules, 1))
    text = f"ctmc global g : bool init true; module m x : [0..9];\n{commands} endmodule"
    assert list(rates(rpgt.load(model(text, "model.sm"))).values()) == list(rules.values())


@needs_storm
def test_several_initial_states_need_a_choice(model):
    path = model("""ctmc module m x : [0..2]; [] x<2 -> 1 : (x'=x+1) + 3 : true; endmodule
    init x<2 endinit label "failed" = x=2;""")
    with pytest.raises(rpgt.RpgtError, match="several initial states"):
        rpgt.load(path)
    assert rpgt.analyse(rpgt.load(path, initial="x=1")).value("mtsf") == 1


@needs_storm
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("// a chain\ndtmc module m x : bool; [] true -> (x'=!x); endmodule", "line 2: .* is dtmc"),
        ("ctmc\nmodule m x : bool;\n[] true -> 1 (x'=!x);\nendmodule", "line 3: Storm cannot read"),
        ("ctmc\nmodule m x : bool;\n[] 1 -> 1 : (x'=!x);\nendmodule", "line 3"),
        ("ctmc module m x : [0..1]; [] true -> 1 : (x'=x+1); endmodule", "x becomes 2"),
        ("ctmc module m x : [0..1]; [] true -> 1/x : (x'=1); endmodule", "divides by zero"),
        ("ctmc module m x : [0..1]; [] true -> x-1 : (x'=1); endmodule", "negative where x=0"),
        ("ctmc module m x : int init 0; [] true -> 1 : (x'=x+1); endmodule", "more than 50 states"),
        ("ctmc module m x : int init 2; [] true -> 1 : (x'=x*x); endmodule", "outside its range"),
        ("module m x : bool; [] true -> 1 : (x'=!x); endmodule", "line 1: .* start with ctmc"),
    ],
)
def test_a_faulty_model_gets_one_line_and_no_noise(model, monkeypatch, capfd, text, message):
    monkeypatch.setattr(chain, "MOST_STATES", 50)
    with pytest.raises(rpgt.RpgtError, match=message) as caught:
        rpgt.load(model(text))
    assert "\n" not in str(caught.value) and capfd.readouterr() == ("", "")


@needs_storm
@pytest.mark.parametrize("name", ["cold-standby", "reduced-capacity", "marked"])
def test_an_export_reads_back_with_the_same_measures(tmp_path, name):
    if name == "marked":
        diagram = rpgt.Diagram(parameters={"c": 0.3}, counts={"losses": ["3"]})
        for source, target, rate in ["011", "102", "123", "204", "135", "306"]:
            diagram.add_transition(source, target, rate)
        diagram.nodes["1"].update(status="reduced", capacity="c", busy="repair")
        diagram.nodes["2"].update(status="stopped", busy="service")
        diagram.nodes["3"].update(status="failed", busy="repair")
    else:
        diagram = rpgt.example(name)
    diagram.measures.clear()
    rpgt.save(diagram, tmp_path / "d.prism")
    before, after = rpgt.analyse(diagram), rpgt.analyse(rpgt.load(tmp_path / "d.prism"))
    assert list(after.measures) == list(before.measures)
    for measure in before.measures:
        assert after.value(measure) == pytest.approx(before.value(measure), rel=1e-9), measure
