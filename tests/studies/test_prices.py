"""Cut-offs in a price, which need only one solution of the diagram."""

import numpy as np
import pytest

import rpgt
from rpgt.analysis.core import AnalysisCore, start_analysis
from rpgt.studies.cut_offs import cut_offs_of
from rpgt.studies.illustration import about_cut_offs

ONE_UNIT = """
[parameters]
lambda = 1
mu = 3
K0 = 100
K1 = 60

[states]
0 = "up"
1 = "failed"

[transitions]
"0 -> 1" = "lambda"
"1 -> 0" = "mu"

[measures]
profit = "K0*availability - K1*(1 - availability)"
"""
"""Its profit is (K0·mu - K1·lambda)/(lambda + mu), which is 0 at K0 = K1·lambda/mu."""


@pytest.fixture
def analysis(tmp_path):
    path = tmp_path / "unit.toml"
    path.write_text(ONE_UNIT)
    return start_analysis(rpgt.load(path))


@pytest.mark.parametrize("ends", [(0, 1e5), (19, 21), (0, 1e200), (-1e12, 50)])
def test_a_cut_off_has_all_its_digits_in_any_range(analysis, ends):
    [found] = cut_offs_of({"": analysis}, "profit", {"K0": np.array(ends, dtype=float)})
    assert found.at == pytest.approx(20, rel=1e-12)


def test_another_price_does_not_solve_the_diagram_again(analysis, monkeypatch):
    monkeypatch.delattr(AnalysisCore, "at")
    [found] = cut_offs_of({"": analysis}, "profit", {"K1": np.array([0.0, 1000])}, target=25)
    assert found.at == pytest.approx(200, rel=1e-14)
    assert analysis.checker.verdict().agrees


def test_each_curve_has_its_cut_off_within_the_table(analysis):
    sweep = about_cut_offs({"": analysis}, "profit", "K0", {"lambda": np.array([1.0, 2, 5])})
    assert [found.at for found in sweep.cut_offs] == pytest.approx([20, 40, 100], rel=1e-14)
    assert sweep.varied["K0"][-1] > 100
