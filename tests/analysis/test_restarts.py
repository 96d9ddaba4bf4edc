"""Where there is no regeneration point, the papers' restart is offered as what it is: another model."""

import pytest
from helpers import make

import rpgt

TWO_REPAIRS = "0 1 a; 1 0 g(t); 1 2 a; 2 1 g(t); 2 3 h(t); 3 0 g(t)"


def two_repairs(law):
    return make(TWO_REPAIRS, failed="2", clocks={"g": law, "h": law}, a=1)


def test_the_refusal_names_the_fewest_states_and_they_suffice():
    diagram = two_repairs("lognormal(0, 1)")
    with pytest.raises(rpgt.RpgtError, match=r"regenerative = true on state 2\. That is another model"):
        rpgt.analyse(diagram)
    diagram.nodes["2"]["regenerative"] = True
    result = rpgt.analyse(diagram, numeric=True)
    assert result.base_state is not None and result.warnings == []


def test_the_markov_stand_in_makes_the_same_offer():
    [warning] = rpgt.analyse(two_repairs("erlang(2, 3)")).warnings
    assert "on state 2. That is another model" in warning


def test_a_restart_that_is_not_needed_is_pointed_out():
    diagram = rpgt.example("all-weibull")
    assert rpgt.analyse(diagram, numeric=True).value("availability") == pytest.approx(0.925795292407)
    assert rpgt.analyse(diagram).warnings == []
    for state in ("S3", "S4", "S5", "S6"):
        diagram.nodes[state]["regenerative"] = True
    restarted = rpgt.analyse(diagram, numeric=True)
    assert restarted.value("availability") == pytest.approx(0.871429, abs=1e-6)
    assert any("restarts" in note and "S3, S4, S5 and S6" in note for note in restarted.warnings)


def test_analyse_says_what_a_mark_assumes(cli):
    diagram = two_repairs("erlang(2, 3)")
    diagram.nodes["2"]["regenerative"] = True
    rpgt.save(diagram, "d.toml")
    assert "starts afresh on entering state 2" in " ".join(cli("analyse", "d.toml").out.split())
