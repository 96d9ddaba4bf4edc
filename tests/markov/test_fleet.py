import math

import numpy as np
import pytest
from helpers import make, standby

import rpgt
from rpgt.diagram.apply_values import as_rates, settle
from rpgt.diagram.parse import snapshot
from rpgt.markov.fleet import Fleet
from rpgt.markov.simulation import Simulator


def fleet_of(diagram, groups=1):
    model = as_rates(settle(snapshot(diagram), {}), everywhere=True)
    return model, Fleet(Simulator(model, np.random.default_rng(1)), groups)


@pytest.mark.parametrize("each", [1, 100], ids=["singly", "in step"])
def test_a_clock_keeps_its_age_across_moves_and_across_runs(each):
    clocks = {"f": "deterministic(5)", "g": "deterministic(2)"}
    model, fleet = fleet_of(make("0 1 g(t); 0 2 f(t); 1 2 f(t); 2 0 1", failed="2", clocks=clocks), groups=2)
    failures = {k for k, move in enumerate(model.moves) if move.target in model.failed}
    halfway = fleet.run(fleet.start(model.initial, each), 10, failures, until=3)
    assert {model.names[state] for state in halfway.state} == {"1"}
    assert fleet.run(halfway, 10, failures).passed.tolist() == [5] * 2 * each
    assert fleet.taken.sum(axis=1).tolist() == [2 * each] * 2


def test_moves_are_made_in_proportion_to_their_rates():
    model, fleet = fleet_of(make("0 1 1; 0 2 3; 0 3 6", failed="123"))
    ended = fleet.run(fleet.start(model.initial, 100_000), 1)
    shares = [np.mean(ended.state == model.names.index(name)) for name in "123"]
    assert shares == pytest.approx([0.1, 0.3, 0.6], abs=0.006)
    assert fleet.time.sum() == pytest.approx(10_000, rel=0.015)


def test_fixed_times_that_run_out_together_are_refused_in_step():
    clocks = {"f": "deterministic(2)", "g": "deterministic(1)", "h": "deterministic(1)"}
    model, fleet = fleet_of(make("0 1 g(t); 0 2 f(t); 1 2 f(t); 1 0 h(t); 2 0 1", failed="2", clocks=clocks))
    with pytest.raises(rpgt.RpgtError, match="same moment"):
        fleet.run(fleet.start(model.initial, 100), 5)


def test_lives_that_do_not_end_are_noticed():
    """One life in 2,000 falls into a loop that it all but never leaves."""
    diagram = make("0 3 1; 0 1 0.0005; 1 2 1; 2 1 1; 2 3 1e-12; 3 0 1", failed="3")
    result = rpgt.simulate(diagram, seed=1, events=10_000)
    assert result.measures["mtsf"] is None
    assert "some lives do not end" in result.warnings[0]


def test_a_long_simulation_agrees_with_the_closed_forms():
    diagram = standby(2, "deterministic(1)", **{"lambda": 1})
    found = rpgt.simulate(diagram, seed=1, events=500_000, confidence=0.9999, times=[1]).measures
    g = math.exp(-1)
    truth = {"mtsf": (2 - g) / (1 - g), "availability": 1 / (g + 1), "visits": g / (g + 1)}
    truth["reliability(1)"] = 2 * g
    for name, value in truth.items():
        assert found[name].low <= value <= found[name].high < 1.02 * value, name
