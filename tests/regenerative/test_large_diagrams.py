"""Diagrams past the reach of path sums: reduction, named steps, listing limits and floating point."""

import math
from fractions import Fraction

import pytest
import sympy as sp
from families import chain, inspected, pools, repairman, scattered, units
from helpers import standby

import rpgt


def exact_values(diagram):
    return {sp.Symbol(name): sp.Rational(value) for name, value in diagram.parameters.items()}


def solved_mtsf(diagram):
    """The first-passage equations, solved in fractions by sympy."""
    values, up = exact_values(diagram), [s for s, status in diagram.nodes(data="status") if status == "up"]
    matrix = sp.zeros(len(up))
    for i, j, label in diagram.out_edges(up, data="rate"):
        rate = sp.sympify(label).xreplace(values)
        matrix[up.index(i), up.index(i)] += rate
        if j in up:
            matrix[up.index(i), up.index(j)] -= rate
    return matrix.LUsolve(sp.ones(len(up), 1))[0]


def birth_and_death_mtsf(n, up, down):
    total = step = Fraction(0)
    for _ in range(n - 1):
        step = (1 + down * step) / up
        total += step
    return float(total)


@pytest.mark.parametrize(("family", "size"), [(units, 3), (units, 4), (pools, 3), (pools, 4), (pools, 5)])
def test_closed_forms_are_exact(family, size):
    diagram = family(size)
    assert rpgt.analyse(diagram).mtsf.xreplace(exact_values(diagram)) == solved_mtsf(diagram)


@pytest.mark.parametrize("measure", ["mtsf", "availability", "visits"])
def test_reduction_and_path_sums_give_one_formula(measure):
    by_paths, reduced = (rpgt.analyse(pools(2), method=m).formula(measure) for m in ("paths", "reduction"))
    assert sp.cancel(by_paths - reduced) == 0


def test_a_formula_too_large_to_expand_comes_as_exact_steps():
    diagram = units(5)
    result = rpgt.analyse(diagram, max_terms=500)
    assert isinstance(result.mtsf, rpgt.Steps)
    values = exact_values(diagram)
    for symbol, step in result.mtsf:
        values[symbol] = step.xreplace(values)
    assert values[sp.Symbol("mtsf")] == solved_mtsf(diagram)
    assert result.value("mtsf") == pytest.approx(float(solved_mtsf(diagram)), rel=1e-14)
    assert any("named steps" in warning for warning in result.warnings)
    assert result.cross_check.agrees


def test_past_the_listing_limit_a_cheaper_rule_picks_the_base_state(cli):
    rpgt.save(pools(3), "pools.toml")
    refused = cli("circuits", "pools.toml", "--limit", 50)
    assert "pass the limit of 50" in refused.err
    record = cli("analyse", "pools.toml", "--limit", 50, "--format", "json").json
    assert "arrows in times arrows out" in record["base_reason"]
    assert record["cross_check"]["agrees"]
    assert "most simple circuits" in rpgt.analyse(pools(2)).base_reason


def test_path_sums_are_refused_past_the_limit():
    with pytest.raises(rpgt.RpgtError, match="reduction"):
        rpgt.analyse(pools(5), method="paths").value("availability")


@pytest.mark.parametrize(
    ("n", "up", "down"), [(3000, "1", "1.01"), (200, "1e-3", "1e-2"), (300, "1e3", "1e-9")]
)
def test_long_chains_need_no_recursion_and_keep_their_digits(n, up, down):
    result = rpgt.analyse(chain(n, up, down), numeric=True)
    ratio = Fraction(up) / Fraction(down)
    assert result.value("mtsf") == pytest.approx(
        birth_and_death_mtsf(n, Fraction(up), Fraction(down)), rel=1e-10
    )
    last = ratio ** (n - 1) * (1 - ratio) / (1 - ratio**n)
    assert result.value("unavailability") == pytest.approx(float(last), rel=1e-10, abs=0)


@pytest.mark.parametrize("degree", [2, 4])
def test_floating_point_matches_balls_on_stiff_rates(degree, monkeypatch):
    diagram = scattered(300, degree, reach=6)
    quick = rpgt.analyse(diagram, numeric=True).evaluate()
    monkeypatch.setattr("rpgt.regenerative.reduction.is_large", lambda *_: False)
    assert quick == pytest.approx(rpgt.analyse(diagram, numeric=True).evaluate(), rel=1e-11, abs=0)


def test_a_value_past_floating_point_is_withheld():
    result = rpgt.analyse(chain(400, "1e-3", "1"), numeric=True)
    assert result.evaluate()["mtsf"] is None
    assert any("beyond the range" in warning for warning in result.warnings)


@pytest.mark.parametrize("working", [12, 6], ids=["all rates differ", "some rates are equal"])
@pytest.mark.parametrize("law", ["deterministic(1)", "weibull(1.5, 1)", "general"])
def test_a_repair_that_runs_on_across_many_states(working, law):
    assert rpgt.analyse(repairman(12, working, law), max_terms=200).cross_check.agrees


def test_many_spares_approach_the_single_server_queue():
    """The server of an M/G/1 queue is busy for a share lambda times the mean service time."""
    result = rpgt.analyse(standby(60, "deterministic(1)", **{"lambda": 0.25}), numeric=True)
    assert result.value("busy") == pytest.approx(0.25, rel=1e-12)


@pytest.mark.parametrize(
    ("law", "mean"),
    [
        ("deterministic(2)", 2),
        ("uniform(1, 4)", 2.5),
        ("uniform(0, 3)", 1.5),
        ("weibull(2, 1)", math.gamma(1.5)),
    ],
)
def test_an_inspection_that_runs_on_across_many_states_with_circuits(law, mean):
    result = rpgt.analyse(inspected(20, law), numeric=True)
    assert result.value("inspections") == pytest.approx(1 / mean, rel=1e-11)
    assert result.cross_check.agrees
