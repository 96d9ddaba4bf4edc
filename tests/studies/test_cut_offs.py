"""One unit that fails at rate a + b and is repaired at rate w, so that A = w/(w + a + b)."""

import json

import pytest

import rpgt
from rpgt.analysis.core import start_analysis
from rpgt.documents.document import Document, Figure
from rpgt.documents.writers.text import to_text
from rpgt.reports import results
from rpgt.reports.paper import Paper
from rpgt.reports.trends import sweep_trends, trend

UNIT = """
[parameters]
a = 0.1
b = 0.1
w = {w}
K = 100
C = 40
{more}
[states]
0 = "up"
1 = {{status = "failed", busy = true}}
[transitions]
"0 -> 1" = "a + b"
"1 -> 0" = "w"
[measures]
profit = "{profit}"
"""


@pytest.fixture
def unit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def make(name="one", profit="K*A0 - C*B0", w=0.8, more=""):
        path = tmp_path / f"{name}.toml"
        path.write_text(UNIT.format(profit=profit, w=w, more=more), encoding="utf-8")
        return rpgt.load(path)

    return make


def said(sections):
    blocks = [block for section in sections for block in section.blocks if not isinstance(block, Figure)]
    return " ".join(to_text(Document("", blocks, numbered=True)).split())


@pytest.mark.parametrize(
    ("profit", "more", "expected"),
    [
        ("K*A₀ - C*B_0 - 10*V0", "", 80 - 8 - 1.6),
        ("T0 + MTTF", "", 10),
        ("K*A0 - B0", "B0 = 7", 73),
    ],
)
def test_letters_stand_for_measures(unit, profit, more, expected):
    assert rpgt.analyse(unit(profit=profit, more=more)).value("profit") == pytest.approx(expected)


def test_a_letter_that_prices_a_measure_stays_a_parameter(unit):
    assert rpgt.analyse(unit(profit="B0*availability"), {"B0": 10}).value("profit") == pytest.approx(8)


def test_each_rate_is_varied_alone(unit, cli):
    found = rpgt.sweep(unit(), "availability", {}, each={"a,w": [0.3, 0.6]})
    assert [s.values.tolist() for s in found.series] == [
        pytest.approx([0.8 / 1.2, 0.8 / 1.5]),
        pytest.approx([0.3 / 0.5, 0.6 / 0.8]),
    ]
    rows = json.loads(cli("sweep", "one.toml", "mtsf", "--each", "a,w=0.4", "--format", "json").out)["rows"]
    assert rows == [{"varied": "a", "a": 0.4, "mtsf": 2}, {"varied": "w", "w": 0.4, "mtsf": 5}]


@pytest.mark.parametrize("each", [{"a,z": [1]}, {"a": [1], "w": [2]}, {",": [1]}, {"t": [1]}])
def test_each_refuses(unit, each):
    with pytest.raises(rpgt.RpgtError):
        rpgt.sweep(unit(), "mtsf", {}, each=each)


def test_a_cut_off_for_each_curve(unit, tmp_path):
    found = rpgt.sweep(unit(), "profit", {"w": [0.1, 0.5, 0.8], "K": "0:50"}, break_even=True)
    assert [(row["w"], row["K"]) for row in found.rows()] == [
        (0.5, pytest.approx(16)),
        (0.8, pytest.approx(10)),
    ]
    assert rpgt.table(found).rows[0] == [0.1, "none", None]
    rpgt.plot(found, "p.svg")
    assert "<svg" in (tmp_path / "p.svg").read_text(encoding="utf-8")


def test_two_profits_cross(unit):
    pair = [unit(), unit("two", "K*A0 - C*B0 - D", w=1.8, more="D = 20")]
    for name, span, at in [("K", "0:1000", 160), ("D", "0:100", 14)]:
        [row] = rpgt.sweep(pair, "profit", {name: span}, break_even=True).rows()
        assert row[name] == pytest.approx(at, rel=1e-10)
    [row] = rpgt.sweep(pair, "profit", {"w": "0.01:9"}, {"D": 0}, break_even=True).cut_offs
    assert row.at != row.at  # the same curve twice has no crossing


def test_curves_that_touch_do_not_cross(unit):
    pair = [unit(), unit("two", w=1.8)]
    assert not list(rpgt.sweep(pair, "availability", {"a": "0:1"}, {"b": 0}, break_even=True).rows())


@pytest.mark.parametrize(
    ("curves", "words"),
    [
        ([[3, 2, 1]], "falls"),
        ([[1, 1 + 1e-13], [float("inf")] * 2], "does not change"),
        ([[1, 2], [2, 1]], "rises in some places and falls in others"),
        ([[1, 2], [2, 2]], "rises or stays level"),
        ([[2, 1, 3]], "first falls and then rises"),
    ],
)
def test_trends(curves, words):
    assert trend(curves) == words


def test_a_trend_does_not_depend_on_the_order_of_the_values(unit):
    assert "falls" in str(sweep_trends(rpgt.sweep(unit(), "mtsf", {"a": [0.3, 0.1, 0.2]})))


def test_results_in_a_report(unit):
    diagram = unit()
    text = said(
        results.sections(Paper(start_analysis(diagram), cases={"quick": start_analysis(diagram, {"w": 1.8})}))
    )
    assert "Availability 0.8 0.9" in text
    assert "availability falls as a increases, and rises as w increases" in text
    assert "it is K = 10." in text
    assert "0.05 7.5 0.15 12.5 0.25 17.5" in text  # K = C(a + b)/w


def test_models_compared_in_a_report(unit):
    papers = [Paper(start_analysis(d)) for d in (unit(), unit("two", "K*A0 - C*B0 - 20", w=1.8))]
    assert "Model 2 has the higher profit when K exceeds 160, and Model 1 below" in said(
        results.comparison(papers)
    )
