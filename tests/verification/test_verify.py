"""Claims of every kind. The true formulas here were derived from the first-step equations."""

import math

import openpyxl
import pytest
from helpers import make
from hypothesis import given
from hypothesis import strategies as st

import rpgt

# b and c are equal on purpose: a formula that confuses them fits the numbers.
LADDER = make("0 1 a; 1 0 b; 1 2 c; 2 0 d", failed="2", busy="12", a=0.5, b=2, c=2, d=1)
TOP, BOTTOM = ["a*d", "b*d", "c*d"], ["a*c", "a*d", "b*d", "c*d"]
STANDBY, CAPACITY = rpgt.example("cold-standby"), rpgt.example("reduced-capacity")


def judge(diagram, measure, value=None, **more):
    return rpgt.verify(diagram, [{"measure": measure, "value": value, **more}]).claims[0]


@given(
    st.permutations(TOP), st.permutations(BOTTOM), st.sampled_from(["1", "(a + 2b)", "c^2", "-1"]), st.data()
)
def test_rearranged_formulas_agree_and_changed_ones_do_not(top, bottom, factor, data):
    def written(parts):
        above, below = (" + ".join(f"{factor}*({term})" for term in part) for part in parts)
        return data.draw(st.sampled_from([f"({above})/({below})", f"1 - ({below} - ({above}))/({below})"]))

    assert judge(LADDER, "availability", formula=written([top, bottom])).verdict == "agrees"
    parts = [list(top), list(bottom)]
    part = data.draw(st.sampled_from(parts))
    term = part.pop(data.draw(st.integers(0, len(part) - 1)))
    swapped = term.translate(str.maketrans("abcd", "dcbb"))
    changes = [[], [f"-{term}"], [f"2*{term}"], [swapped], [term, "b*c"], [f"1.000000001*{term}"]]
    part += data.draw(st.sampled_from(changes))
    changed = judge(LADDER, "availability", formula=written(parts))
    assert changed.verdict == "disagrees"
    a, b, c, d = (changed.misfits[0].at[name] for name in "abcd")
    assert changed.misfits[0].correct == pytest.approx((a + b + c) * d / (a * c + (a + b + c) * d))


@pytest.mark.parametrize(
    ("diagram", "measure", "value"),
    [
        (LADDER, "paths(0,2)", "{0,1,2}"),
        (LADDER, "circuits(0)", "{0 -> 1 -> 0} {0,1,2,0}"),
        (LADDER, "primary(2)", "{0,1,0}"),
        (LADDER, "base_state", "0"),
        (LADDER, "p(1,0)", "b/(b + c)"),
        (LADDER, "mu(1)", "1/(b + c)"),
        (LADDER, "V(0,2)", "p(0,1)p(1,2)"),
        (LADDER, "V(2,0)", "1/(1 - p(0,1)p(1,0))"),
        (LADDER, "P(2)", "0.182"),
        (LADDER, "mtsf", "(mu(0) + p(0,1)mu(1))/(1 - p(0,1)p(1,0))"),
        (LADDER, "availability", "(mu(0) + V(0,1)mu(1))/(mu(0) + V(0,1)mu(1) + V(0,2)mu(2))"),
        (LADDER, "availability", "9/11"),
        (STANDBY, "p(1,0)", "g*(λ)"),
        (STANDBY, "mu'(1)", "mean(g)"),
        (STANDBY, "mtsf", "(2 - g*(λ))/(λ(1 - g*(λ)))"),
        (STANDBY, "availability", "1/(laplace(g, lambda) - λg*'(0))"),
        (STANDBY, "availability", "1/((μ/(λ + μ))^3 + 3λ/μ)"),
    ],
)
def test_right_steps_agree(diagram, measure, value):
    assert judge(diagram, measure, value).verdict == "agrees"


@pytest.mark.parametrize(
    ("diagram", "measure", "value", "diagnosis"),
    [
        (LADDER, "circuits(0)", "{0,1,0}", "Missing: {0,1,2,0}"),
        (LADDER, "paths(0,2)", "{0,1,2} {0,2}", "{0,2}"),
        (LADDER, "base_state", "2", "circuit"),
        (LADDER, "p(1,0)", "c/(b + c)", "really"),
        (CAPACITY, "V(0,2)", "p(0,1)p(1,2)", "circuit"),
        (LADDER, "mtsf", "1/a", "really mu(0)"),
        (LADDER, "mtsf", "(a + b + c)/(a*b)", "multiplied by b/c"),
        (LADDER, "mtsf", "(a - b + c)/(a*c)", "wrong sign"),
        (LADDER, "mtsf", "(a + b + c + d)/(a*c)", "extra term d"),
        (LADDER, "availability", "0.18182", "really"),
        (LADDER, "mtsf", "4.5012", "3 digits hold"),
        (STANDBY, "availability", "1/(g*(λ) + mean(g))", "mean(g)"),
    ],
)
def test_wrong_steps_are_diagnosed(diagram, measure, value, diagnosis):
    judged = judge(diagram, measure, value)
    assert judged.verdict == "disagrees" and judged.correct
    assert diagnosis in judged.diagnosis


def test_a_formula_in_transforms_must_hold_for_every_law():
    exponential = make(
        "0 1 a; 1 0 g(t); 1 2 a; 2 1 g(t)", failed="2", clocks={"g": "exponential(m)"}, a=1, m=2
    )
    assert judge(exponential, "p(1,0)", "m/(a + m)").verdict == "agrees"
    assert judge(STANDBY, "p(1,0)", "1/(1 + λ*mean(g))").verdict == "disagrees"


@pytest.mark.parametrize(
    ("printed", "verdict"),
    [
        ("66.8", "agrees"),
        ("66.81", "agrees"),
        ("66.80", "agrees"),
        ("6.68e1", "agrees"),
        ("66.82", "disagrees"),
    ],
)
def test_a_number_may_be_rounded_or_truncated(printed, verdict):
    assert judge(STANDBY, "mtsf", printed).verdict == verdict


@pytest.mark.parametrize("text", ["claim,value,at\nmtsf,inf,a = 0\n", "a,mtsf\n0,Infinity\n1,2.5\n"])
def test_an_infinite_mtsf_can_be_claimed(tmp_path, text):
    (tmp_path / "claims.csv").write_text(text)
    assert rpgt.verify(LADDER, tmp_path / "claims.csv").agrees
    assert judge(LADDER, "mtsf", "inf").verdict == "disagrees"


def test_digits_beyond_the_computed_ones_are_undecided():
    diagram = make("0 1 g(t); 1 0 1", failed="1", clocks={"g": "weibull(2, 1)"})
    assert judge(diagram, "R(t)", f"{math.exp(-1):.6f}", at={"t": 1}).verdict == "agrees"
    assert judge(diagram, "R(t)", f"{math.exp(-1):.15f}", at={"t": 1}).verdict == "undecided"


def test_the_earliest_wrong_step_explains_the_later_ones():
    claims = [
        {"measure": "mtsf", "formula": "N/D", "where": {"N": "1/a + 1/b", "D": "c/(b + c)"}},
        {"measure": "mu(1)", "formula": "1/b"},
    ]
    result = rpgt.verify(LADDER, claims)
    assert result.earliest_wrong == 1
    assert "follows from the wrong formula for mu(1)" in result.claims[0].diagnosis


@pytest.mark.parametrize(
    "text",
    [
        "a,c,MTSF\n0.5,2,4.500\n1,2,2.500\n0.5,1,7.000\n1,1,4.100\n",
        "No.,MTSF,c,a,Notes\n1,4.5,2,0.5,checked\n2,2.5,2,1,\n3,7,1,0.5,\n4,4.1,1,1,\n",
        "MTSF\na,c = 2,(c = 1)\n0.5,4.50,7.00\n1,2.50,4.10\n",
        "Table 3: MTSF\n\na \\ c;2;1\n0,5;4,500;7,000\n1;2,500;4,100\n",
        "MTSF against a and c\na\tc = 2\tc = 1\n0.5\t4.50\t7.00\n1\t2.50\t4.10\n",
    ],
)
def test_tables_kept_as_text(cli, tmp_path, text):
    rpgt.save(LADDER, "d.toml")
    (tmp_path / "claims.csv").write_text(text, encoding="utf-16")
    outcome = cli("verify", "d.toml", "--claims", "claims.csv", "--format", "json")
    [claim] = outcome.json["claims"]
    assert (outcome.status, claim["verdict"]) == (1, "disagrees")
    assert "3 of 4 entries agree" in claim["diagnosis"] and "should be 4" in claim["diagnosis"]


@pytest.mark.parametrize(("name", "heading"), [("index", "index"), ("units", "Units")])
def test_a_measure_named_like_a_column_of_remarks_is_still_judged(name, heading):
    diagram = LADDER.copy()
    diagram.measures[name] = "11*availability"
    table = f"a mtsf {heading} Notes\n0.5 4.5 8.00 checked"
    claims = rpgt.verify(diagram, [{"table": table}]).claims
    assert [claim.verdict for claim in claims] == ["agrees", "disagrees"]
    assert claims[1].misfits[0].correct == pytest.approx(9)


def test_a_workbook_is_judged_to_the_decimals_that_it_shows(tmp_path):
    book = openpyxl.Workbook()
    for row in (["lambda", "value"], [0.1, 66.8]):
        book.active.append(row)
    for shown, agrees in (("0.0", True), ("0.000", False)):
        book.active["B2"].number_format = shown
        book.save(tmp_path / "claims.xlsx")
        assert rpgt.verify(STANDBY, tmp_path / "claims.xlsx", measure="mtsf").agrees is agrees


def test_the_table_that_sweep_writes_verifies(cli):
    varied = ["--vary", "lambda=0.1:0.3:0.1", "--vary", "mu=1,2"]
    for kind in ("xlsx", "docx", "csv"):
        assert cli("sweep", "cold-standby", "availability", *varied, "-o", f"t.{kind}").status == 0
        outcome = cli("verify", "cold-standby", "--claims", f"t.{kind}", "--measure", "availability")
        assert outcome.status == 0 and "all 6 entries" in outcome.out, kind


@pytest.mark.parametrize("kind", ["toml", "csv", "xlsx"])
def test_a_worksheet_is_filled_in_and_judged(cli, tmp_path, kind):
    path = tmp_path / f"sheet.{kind}"
    assert cli("verify", "cold-standby", "--worksheet", path).status == 0
    assert "there are no claims" in cli("verify", "cold-standby", "--claims", path).err
    if kind == "xlsx":
        book = openpyxl.load_workbook(path)
        next(row for row in book.active.rows if row[0].value == "mu(0)")[1].value = "1/λ"
        book.save(path)
    else:
        text = path.read_text(encoding="utf-8").replace('(0)"\nvalue = ""', '(0)"\nvalue = "?"')
        text = text.replace('mu(0)"\nvalue = "?', 'mu(0)"\nvalue = "1/λ').replace("?", "")
        path.write_text(text.replace("mu(0),", "mu(0),1/λ"), encoding="utf-8")
    claims = cli("verify", "cold-standby", "--claims", path, "--format", "json").json["claims"]
    assert [(claim["measure"], claim["verdict"]) for claim in claims] == [("mu(0)", "agrees")]
    assert "exists already" in cli("verify", "cold-standby", "--worksheet", path).err


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        ({"measure": "mtfs", "value": "1"}, "Did you mean 'mtsf'"),
        ({"measure": "mtsf", "formula": "1/lamda"}, "Did you mean 'lambda'"),
        ({"measure": "mtsf", "valeu": "1"}, "Did you mean 'value'"),
        ({"measure": "p(0,7)", "value": "1"}, "'7' is not a state"),
        ({"measure": "R(t)", "value": "0.5"}, "needs its time"),
    ],
)
def test_a_claim_that_cannot_be_read_is_an_error(claim, message):
    with pytest.raises(rpgt.RpgtError, match=f"claim 1: .*{message}"):
        rpgt.verify(STANDBY, [claim])
