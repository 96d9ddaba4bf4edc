"""α-cuts against closed forms."""

import json
import math
import subprocess
import sys
from itertools import pairwise

import pytest

import rpgt

UNIT = rpgt.example("one-failure-type")


def with_measure(formula, **values):
    diagram = rpgt.example("one-failure-type")
    diagram.measures["gain"] = formula
    diagram.parameters.update(values)
    return diagram


def test_a_monotone_measure_has_its_ends_at_the_corners():
    cuts = rpgt.sweep(UNIT, "mtsf", fuzzy={"λ1": "0.1,0.2,0.3,0.5"}).cuts
    assert [cut.alpha for cut in cuts] == [k / 10 for k in range(11)]
    for cut in cuts:
        assert (cut.low, cut.high) == pytest.approx((1 / (0.5 - 0.2 * cut.alpha), 10 / (1 + cut.alpha)))


def test_the_least_cost_of_age_replacement_is_inside_the_range():
    diagram = rpgt.example("age-replacement")
    cuts = rpgt.sweep(diagram, "cost", fuzzy={"T": (300, 500, 900)}).cuts
    for cut in cuts[:8]:
        assert cut.low_at["T"] == pytest.approx(450.083, abs=1e-3)
        assert cut.low == pytest.approx(0.371827, abs=1e-6)
    assert cuts[8].low_at == {"T": 460}
    assert all(outer.low <= inner.low <= inner.high <= outer.high for outer, inner in pairwise(cuts))


def test_the_higher_of_two_peaks_is_found():
    diagram = with_measure("exp(-(x - 2)^2) + 1.01*exp(-(x - 8.123)^2)", x=1)
    widest = rpgt.sweep(diagram, "gain", fuzzy={"x": (1, 2, 9)}).cuts[0]
    assert widest.high == pytest.approx(1.01, rel=1e-10)


def test_optima_inside_the_box_and_on_its_faces():
    diagram = with_measure("1 - (mtsf - 4)^2 - (x - mtsf)^2", x=1)
    found = rpgt.sweep(diagram, "gain", fuzzy={"lambda1": (0.1, 0.2, 0.5), "x": (2.1, 7, 8)})
    assert found.cuts[0].high == pytest.approx(1, rel=1e-10)
    assert found.cuts[0].low == pytest.approx(1 - 6**2 - 7.9**2)
    assert found.cuts[6].high == pytest.approx(1 - 2 * 0.52**2, rel=1e-10)  # at x = 5.04, mtsf = 4.52
    assert not found.warnings


def test_a_rate_from_zero_has_an_infinite_end():
    cuts = rpgt.sweep(UNIT, "mtsf", fuzzy={"lambda1": (0, 0.1, 0.2)}).cuts
    assert (cuts[0].low, cuts[0].high, cuts[1].high) == pytest.approx((5, math.inf, 100))


def test_a_pole_is_not_passed_over_in_silence():
    found = rpgt.sweep(with_measure("1/(x^2 - 2)", x=1), "gain", fuzzy={"x": (1, 1.1, 1.42)})
    assert "did not settle near x = 1.41" in found.warnings[0]


@pytest.mark.parametrize(
    ("fuzzy", "message"),
    [
        ({"lambda1": (0.1, 0.2)}, "three numbers"),
        ({"lambda1": (0.3, 0.2, 0.4)}, "least to the greatest"),
        ({"lambda1": "0.1:0.3:0.1"}, "three numbers"),
        ({"lambda1": (-0.1, 0.2, 0.4)}, "negative"),
        ({"lambda1": (1, 2, 3), "λ1": (1, 2, 3)}, "twice"),
        ({"nothing": (1, 2, 3)}, "nothing"),
        ({"t": (1, 2, 3)}, "time"),
        ({f"x{k}": (1, 2, 3) for k in range(9)}, "limit is 8"),
    ],
)
def test_refusals(fuzzy, message):
    with pytest.raises(rpgt.RpgtError, match=message):
        rpgt.sweep(UNIT, "mtsf", fuzzy=fuzzy)


def test_table_and_plot(tmp_path):
    found = rpgt.sweep(UNIT, "mtsf", fuzzy={"lambda1": (0.1, 0.2, 0.5)})
    assert rpgt.table(found).rows[0] == (0, 2, 10)
    rpgt.plot(found, tmp_path / "cuts.svg")
    assert "Membership" in (tmp_path / "cuts.svg").read_text(encoding="utf-8")


def test_the_command_prints_json():
    words = ["sweep", "one-failure-type", "mtsf", "--fuzzy", "lambda1=0,0,0.5", "--format", "json"]
    printed = subprocess.run([sys.executable, "-m", "rpgt", *words], capture_output=True, check=True).stdout
    assert json.loads(printed)["rows"][0] == {
        "measure": "mtsf",
        "alpha": 0,
        "low": 2,
        "high": "inf",
        "low_at": {"lambda1": 0.5},
        "high_at": {"lambda1": 0},
    }
