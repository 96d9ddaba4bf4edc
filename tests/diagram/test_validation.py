"""Bad diagrams get a message with the place, the cause and the mend; odd ones get a warning."""

import math

import networkx as nx
import pytest
from helpers import make, same

import rpgt

FILE = """\
[parameters]
lambda = 0.1
p = 0.9

[clocks]
g = "exponential(2)"

[states]
0 = "up"
1 = { status = "failed", busy = true }

[transitions]
"0 -> 1" = "lambda"
"1 -> 0" = "p*g(t)"
"1 -> 1" = "(1 - p)*g(t)"
"""


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"0 -> 1"', '"0 -> 11"', ["line 13", "'11' is not listed", "Did you mean '1'"]),
        ("lambda = 0.1", "lambda = -0.1", ["line 13", "negative"]),
        ("(1 - p)*g", "0.2*g", ["state 1", "add up to", "1.1"]),
        ("[parameters]", 'initial = "1"\n[parameters]', ["line 1", "initial state 1 is failed"]),
        ("[states]", "[state]", ["line 8", "Did you mean 'states'"]),
        ("busy =", "bussy =", ["line 10", "Did you mean 'busy'"]),
        ('0 = "up"', '0 = "up"\n2 = "down"', ["'stopped'", "'failed'"]),
        ('"up"', '"upp"', ["line 9", "Did you mean 'up'"]),
        ("exponential(2)", "exponental(2)", ["line 6", "Did you mean 'exponential'"]),
        ("exponential(2)", "erlang(2)", ["erlang(k, rate)"]),
        ("exponential(2)", "erlang(2.5, 1)", ["whole", "gamma"]),
        ("exponential(2)", "erlang(1000000, 1)", ["1 to 1000"]),
        ("exponential(2)", "uniform(2, 1)", ["high must be above low"]),
        ('= "lambda"', '= "λp"', ["one name or a product", "λ*p"]),
        ('= "lambda"', '= "lambda*t"', ["t is time"]),
        ('= "lambda"', "= lambda", ["line 13", 'Put it in quotes: "lambda"']),
        ("0.1", "0,1", ["line 2", "comma"]),
        ("p = 0.9", 'p = "1 - q"\nq = "1 - p"', ["defined by itself"]),
        ('"p*g(t)"', '"g(t)^2"', ["branch probability"]),
        ("[parameters]", "version = 2\n[parameters]", ["Upgrade rpgt"]),
    ],
)
def test_errors(old, new, words, cli, tmp_path):
    (tmp_path / "d.toml").write_text(FILE.replace(old, new), encoding="utf-8")
    outcome = cli("analyse", "d.toml")
    assert (outcome.status, outcome.out) == (2, "")
    assert [word for word in ["d.toml", *words] if word not in outcome.err] == []


def test_several_errors_at_a_time(cli, tmp_path):
    (tmp_path / "d.toml").write_text(FILE.replace('"up"', '"upp"').replace('= "lambda"', '= "2*"'))
    assert len(cli("analyse", "d.toml").err.splitlines()) == 2


def test_an_unknown_name_in_set_is_an_error(cli):
    outcome = cli("analyse", "cold-standby", "--set", "lamda=0.2")
    assert (outcome.status, "Did you mean 'lambda'" in outcome.err) == (2, True)


@pytest.mark.parametrize(
    ("diagram", "warning", "mtsf", "availability"),
    [
        (make("0 1 1; 1 0 3; 2 0 1", failed="1"), "State 2 cannot be reached", 1, 0.75),
        (make("0 1 1; 1 0 3"), "No state is failed", math.inf, 1),
        (make("0 1 1; 1 0 3", failed="1", mu=1), "mu is set but never used", 1, 0.75),
        (make("0 1 1; 0 1 2; 1 0 3", failed="1"), "more than once", 1 / 3, 0.5),
        (make("0 1 2; 1 0 mu", failed="1", mu=0), "is never left", 0.5, 0),
        (make("0 1 1; 0 2 3", failed="2"), "2 closed classes", math.inf, 0.25),
    ],
)
def test_warnings(diagram, warning, mtsf, availability):
    result = rpgt.analyse(diagram)
    assert [result.value("mtsf"), result.value("availability")] == pytest.approx([mtsf, availability])
    assert any(warning in line for line in result.warnings)


def test_symbols_need_no_values_until_a_number_is_asked_for():
    result = rpgt.analyse(make("0 1 a; 1 0 b", failed="1"))
    assert same(result.availability, "b/(a + b)")
    assert result.cross_check.agrees
    assert result.evaluate({"a": 1, "b": 3}).availability == 0.75
    with pytest.raises(rpgt.RpgtError, match="a and b have no values"):
        result.value("mtsf")


def test_an_analysis_is_a_snapshot():
    diagram = make("0 1 a; 1 0 3", failed="1", a=1)
    result = rpgt.analyse(diagram)
    diagram.parameters["a"] = 5
    diagram.add_transition("0", "1", 7)
    assert (result.value("mtsf"), isinstance(diagram, nx.DiGraph)) == (1, True)


def test_counts_jobs_and_visits_as_papers_take_them():
    diagram = make("0 1 1; 1 2 1; 1 0 1; 2 1 2", failed="2", busy="12")
    diagram.nodes["2"]["busy"] = "repair"
    diagram.counts.update(visits=["1"], failures=["1 -> 2"])
    result = rpgt.analyse(diagram)
    assert [result.value(name) for name in ("visits", "failures", "busy_repair")] == pytest.approx(
        [0.8, 0.4, 0.2]
    )
    assert "idle to busy gives 0.4" in result.warnings[0]


def test_a_base_state_must_be_recurrent_and_regenerative():
    with pytest.raises(rpgt.RpgtError, match=r"not regenerative.*Choose from: 0, 1"):
        rpgt.analyse(rpgt.example("cold-standby"), base="2")
