"""Sweeps, arrays, sensitivities and searches."""

import csv
import io
import math

import numpy as np
import pytest
from helpers import make
from scipy import integrate, optimize

import rpgt

UNIT = make("0 1 a; 1 0 b", failed="1", busy="1", a=0.5, b=2, C=10)
UNIT.measures["profit"] = "C*availability - 100*busy"


@pytest.mark.parametrize(
    ("measure", "decimals", "first", "last"),
    [
        ("mtsf", 3, [99.696, 99.713, 99.729, 99.743, 99.755], [99.397, 99.432, 99.462, 99.490, 99.514]),
        (
            "availability",
            6,
            [0.987616, 0.987619, 0.987621, 0.987622, 0.987624],
            [0.987579, 0.987583, 0.987587, 0.987591, 0.987594],
        ),
    ],
)
def test_one_command_gives_each_table_of_the_paper(cli, measure, decimals, first, last):
    """The paper truncates some of its entries, so the last digit may be one less."""
    varied = ["--vary", "lambda1=0.005:0.01:0.001", "--vary", "w1=0.8:1:0.05"]
    text = cli("sweep", "reduced-capacity", measure, *varied, "--format", "csv").out
    header, *rows = csv.reader(io.StringIO(text))
    assert (len(rows), header[1], header[-1], rows[-1][0]) == (6, "w₁ = 0.8", "w₁ = 1", "0.01")
    for row, printed in ((rows[0], first), (rows[-1], last)):
        assert list(map(float, row[1:])) == pytest.approx(printed, abs=10**-decimals)


def test_arrays_broadcast_and_each_point_has_its_own_graph():
    a, b = np.array([[0], [1e-9], [1], [1e3]]), np.array([1e-9, 1, 2])
    found = rpgt.analyse(UNIT).evaluate({"a": a, "b": b})
    assert found.unavailability == pytest.approx(a / (a + b), rel=1e-12, abs=0)
    assert found.mtsf[:, 0] == pytest.approx([math.inf, 1e9, 1, 1e-3])


def test_a_sweep_through_equal_rates_keeps_its_digits():
    """While a repair of fixed length 1 runs, failures come at rate 1 and then at rate b."""
    diagram = make("0 1 1; 1 0 g(t); 1 2 1; 2 1 g(t); 2 3 b; 3 2 g(t)", "3", clocks={"g": "deterministic(1)"})
    rates = [0.5, 1 - 1e-9, 1, 1 + 1e-12, 2]

    def mtsf(b):
        def second(t):
            return integrate.quad(lambda u: math.exp(-u - b * (t - u)), 0, t)[0]

        time = 1 - math.exp(-1) + integrate.quad(second, 0, 1)[0]
        return 1 + (time + math.exp(-1)) / (1 - math.exp(-1) - second(1))

    [series] = rpgt.sweep(diagram, "mtsf", {"b": rates}).series
    assert series.values == pytest.approx([mtsf(b) for b in rates], rel=1e-10)


def test_curves_in_time_for_several_values(cli):
    rpgt.save(UNIT, "d.toml")
    varied = ["--vary", "t=0:2:1", "--vary", "a=1,3"]
    rows = cli("sweep", "d.toml", "reliability,point_availability", *varied, "--format", "json").json["rows"]
    assert len(rows) == 6
    for row in rows:
        a, t = row["a"], row["t"]
        assert row["reliability"] == pytest.approx(math.exp(-a * t))
        assert row["point_availability"] == pytest.approx((2 + a * math.exp(-(a + 2) * t)) / (a + 2))


def test_diagrams_side_by_side(cli):
    both = ["sweep", "one-failure-type", "two-failure-types", "mtsf", "--vary", "lambda2=0.4,0.8"]
    rows = cli(*both, "--format", "json").json["rows"]
    assert [row["mtsf"] for row in rows] == pytest.approx([5, 5, 1 / 0.6, 1])
    assert [row["diagram"] for row in rows[1:3]] == ["one-failure-type", "two-failure-types"]


@pytest.mark.parametrize(("kind", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_plots(cli, tmp_path, kind, start):
    varied = ["--vary", "lambda=0.1:0.5:0.1", "--vary", "mu=1,2"]
    assert cli("sweep", "cold-standby", "mtsf,busy", *varied, "-o", f"p.{kind}").status == 0
    assert (tmp_path / f"p.{kind}").read_bytes().startswith(start)


def test_sensitivities_are_ranked_by_elasticity():
    effects = rpgt.sensitivity(UNIT).measures
    assert [(e.parameter, round(e.derivative, 6), round(e.elasticity, 6)) for e in effects["mtsf"]] == [
        ("a", -4, -1)
    ]
    # profit = (C·b - 100a)/(a + b) = -12
    assert [e.parameter for e in effects["profit"]][-1] == "C"
    assert {e.parameter: e.derivative for e in effects["profit"]} == pytest.approx(
        {"a": -35.2, "b": 8.8, "C": 0.8}
    )


def test_break_even(cli):
    rpgt.save(UNIT, "d.toml")
    found = cli("sweep", "d.toml", "profit", "--vary", "C=0:1000", "--break-even", "--format", "json")
    assert found.json["rows"] == [pytest.approx({"C": 25, "profit": 0})]
    assert "does not cross" in cli("sweep", "d.toml", "profit", "--vary", "C=0:10", "--break-even").err


def test_the_best_replacement_age_matches_renewal_reward_theory():
    def cost(age):
        def surviving(t):
            return math.exp(-((t / 1000) ** 2.5))

        kept = surviving(age)
        return (100 * kept + 600 * (1 - kept)) / (integrate.quad(surviving, 0, age)[0] + 24 - 20 * kept)

    expected = optimize.minimize_scalar(cost, bounds=(100, 2000), method="bounded")
    found = rpgt.best(rpgt.example("age-replacement"), "cost", "T", 100, 2000, minimise=True)
    assert found == pytest.approx((expected.x, expected.fun), rel=1e-6)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["mtsf", "--vary", "lamda=1,2"], "Did you mean 'lambda'"),
        (["mtsf", "--vary", "lambda=0,1,0,2"], "decimal commas"),
        (["mtsf", "--vary", "lambda=1:2"], "start:stop:step"),
        (["mtsf", "--vary", "lambda=0.3,0.2,0.1,0,-0.1"], "negative"),
        (["reliability", "--vary", "lambda=1,2"], "function of time"),
        (["availabilty", "--vary", "lambda=1,2"], "Did you mean 'availability'"),
        (["mtsf"], "--vary"),
    ],
)
def test_mistakes(cli, arguments, message):
    outcome = cli("sweep", "cold-standby", *arguments)
    assert outcome.status == 2 and message in outcome.err
