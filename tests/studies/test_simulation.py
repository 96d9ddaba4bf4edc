import math

import pytest
from helpers import make, standby

import rpgt


def covers(estimate, truth):
    return estimate.low <= truth <= estimate.high


def test_intervals_cover_as_often_as_they_claim():
    """At 80%, 100 runs cover 80 ± 4 times; intervals too narrow or too wide fall outside 68 to 92."""
    diagram = standby(2, "deterministic(1)", **{"lambda": 1})
    diagram.measures["ratio"] = "availability/busy"
    g = math.exp(-1)
    truth = {"mtsf": (2 - g) / (1 - g), "availability": 1 / (g + 1), "visits": g / (g + 1), "ratio": 1}
    truth["reliability(1)"] = 2 * g
    runs = [rpgt.simulate(diagram, seed=seed, events=1000, confidence=0.8, times=[1]) for seed in range(100)]
    for name, value in truth.items():
        assert 68 <= sum(covers(run.measures[name], value) for run in runs) <= 92, name


def test_a_diagram_with_no_regeneration_point():
    """Two independent units: the system is down for the product of their shares of time down."""
    arrows = "uu du f(t); uu ud g(t); du uu h(t); du dd g(t); ud uu k(t); ud dd f(t); dd ud h(t); dd du k(t)"
    clocks = {"f": "weibull(2, 3)", "g": "uniform(1, 4)", "h": "deterministic(1)", "k": "lognormal(0, 0.5)"}
    result = rpgt.simulate(
        make(arrows, failed=["dd"], clocks=clocks), seed=1, events=50_000, confidence=0.999
    )
    repair = math.exp(0.125)
    assert covers(result.measures["unavailability"], 1 / (1 + 3 * math.gamma(1.5)) * repair / (repair + 2.5))


def test_several_closed_classes_and_failure_that_is_not_certain():
    result = rpgt.simulate(make("0 1 1; 0 2 3", failed="2"), seed=1, events=5000, confidence=0.999)
    assert covers(result.measures["availability"], 0.25)
    assert result.measures["mtsf"].value == math.inf


def test_rare_failures_get_a_message_not_a_number(cli):
    outcome = cli(
        "simulate",
        "cold-standby",
        "--set",
        "lambda=1e-7",
        "--events",
        20_000,
        "--seed",
        1,
        "--format",
        "json",
    )
    measures = outcome.json["measures"]
    assert measures["mtsf"] == measures["availability"] == {"value": None, "low": None, "high": None}
    assert measures["busy"]["value"] == pytest.approx(2e-7, rel=0.05)
    assert "failures are too rare" in outcome.json["warnings"][0]


def test_the_seed_decides_the_result(cli):
    first, again, other = (
        cli("simulate", "three-units", "--events", 5000, "--seed", seed).out for seed in (1, 1, 2)
    )
    assert first == again != other.replace("seed 2", "seed 1")


def test_a_general_clock_cannot_be_simulated():
    with pytest.raises(rpgt.RpgtError, match="clock g has no law"):
        rpgt.simulate(standby(2, "general", **{"lambda": 1}))


def test_fixed_times_that_run_out_together_are_refused():
    clocks = {"f": "deterministic(2)", "g": "deterministic(1)", "h": "deterministic(1)"}
    diagram = make("0 1 g(t); 0 2 f(t); 1 2 f(t); 1 0 h(t); 2 0 1", failed="2", clocks=clocks)
    with pytest.raises(rpgt.RpgtError, match="same moment"):
        rpgt.simulate(diagram, seed=1)
