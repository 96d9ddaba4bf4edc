"""The expected values are those of one unit: MTSF = 1/λ, A = μ/(λ + μ), R(t) = exp(-λt)."""

import pytest

import rpgt
from rpgt.diagram.parse import snapshot
from rpgt.formats.manuscript.passages import Heading, Mathematics, Prose, Tabular
from rpgt.verification.manuscript.formula_tables import equations_in
from rpgt.verification.manuscript.links import Setting
from rpgt.verification.manuscript.number_tables import judge_table

ONE_UNIT = """
title = "One unit with a repairer"
[parameters]
lambda = 0.1
mu = 0.4
C = 100
[states]
0 = "up"
1 = { status = "failed", busy = true }
[transitions]
"0 -> 1" = "lambda"
"1 -> 0" = "mu"
[measures]
profit = "C*availability - 30"
[cases.quick]
mu = 0.9
"""


@pytest.fixture(scope="module")
def unit(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "unit.toml"
    path.write_text(ONE_UNIT, encoding="utf-8")
    return Setting(snapshot(rpgt.load(path)), {})


def table(text, caption=""):
    return Tabular(tuple(tuple(map(str.strip, row.split("|"))) for row in text.split(" // ")), "3", caption)


def verdicts(setting, text, caption="", before=(), aliases=None):
    return [found.verdict for found in judge_table(table(text, caption), before, (), setting, aliases)]


@pytest.mark.parametrize(
    ("caption", "text", "right", "wrong"),
    [
        ("", r"$\lambda$ | M.T.T.F. // 0.2 | 5.000 // 0.3 | 3.333", "3.333", "3.343"),
        ("", "λ | 0.2 | 0.4 // $A_{0}$ | 0.6667 | 0.5000", "0.6667", "0.6677"),
        ("Availability", r"λ | $\mu$ = 0.3 | $\mu$ = 0.9 // 0.1 | 0.750 | 0.900", "0.750", "0.760"),
        ("Availability", r"λ \ μ | 0.3 | 0.9 // 0.1 | 0.750 | 0.900", "0.750", "0.760"),
        ("", "Measure | These values | Case “quick” // Availability | 0.800 | 0.900", "0.900", "0.800"),
        (
            "Availability against each of λ, μ, varied alone",
            "Value | λ | μ // 0.3 | 0.571 | 0.750",
            "0.571",
            "0.75",
        ),
        ("Long-run probabilities", "State | Probability // $S_0$ | 0.800 // $S_1$ | 0.200", "0.200", "0.300"),
        ("", "t | $R(t)$ // 0 | 1 // 10 | 0.36788", "0.36788", "0.36688"),
        ("Availability", "Time | λ = 0.1 // 2 | 0.87358 // 4 | 0.82707", "0.87358", "0.8000"),
        ("Elasticities", "Measure | λ | μ // MTSF | −1 | 0 // Availability | −0.2 | 0.2", "−0.2", "−0.25"),
        ("Cut-off points of profit in $C$", "λ | $C$ // 0.1 | 37.5 // 0.3 | 52.5", "52.5", "53.5"),
    ],
)
def test_a_right_table_agrees_and_a_planted_entry_is_found(unit, caption, text, right, wrong):
    assert set(verdicts(unit, text, caption)) == {"agrees"}
    found = judge_table(table(text.replace(right, wrong), caption), (), (), unit)
    [misfit] = [misfit for judgement in found for misfit in judgement.misfits]
    assert misfit.claimed == wrong
    assert misfit.correct == pytest.approx(float(right.replace("−", "-")), rel=1e-3)
    assert {judgement.label for judgement in found} == {"Table 3"}


AT_FASTER_REPAIR = "λ | Availability // 0.1 | 0.900 // 0.3 | 0.750"


@pytest.mark.parametrize(
    "before",
    [
        [Prose(r"Setting $\lambda = 0.7, \mu = 0.9$ in equation (3)")],
        [Prose("We use the following set of values:"), Mathematics(r"\mu = 0.9."), Heading("Results")],
        [table("Parameter | Value // μ | 0.9"), Heading("Results")],
    ],
)
def test_stated_values_are_used_and_shown(unit, before):
    [found] = judge_table(table(AT_FASTER_REPAIR), before, (), unit)
    assert found.verdict == "agrees"
    assert "text states was used: mu = 0.9." in found.diagnosis
    assert "own values" not in found.diagnosis


@pytest.mark.parametrize(
    "sentence",
    ["Put μ = 0.8, μ = 0.9.", "Put μ = 0.8, 0.9.", "Put ν = 0.9.", "It peaks at μ = 0.9.", "Put μ = 9λ."],
)
def test_a_table_is_not_faulted_while_its_values_are_in_doubt(unit, sentence):
    assert verdicts(unit, AT_FASTER_REPAIR, before=[Prose(sentence)]) == ["not checked"]


def test_values_for_an_earlier_table_do_not_carry_over(unit):
    before = [Prose("Put μ = 0.9."), table(AT_FASTER_REPAIR)]
    assert verdicts(unit, AT_FASTER_REPAIR, before=before) == ["disagrees"]


@pytest.mark.parametrize(
    "text",
    [
        "x | MTSF // 0.1 | 10.0",
        "λ | Cost // 0.1 | 10.0",
        "λ | R(t) // 0.1 | 0.905",
        "λ | MTSF // 0.1 | 10.0 hours",
        "λ | 0.3 // 0.1 | 10.0",
        "λ | Availability without a repairer // 0.1 | 0.80",
        "λ | MTSF // 0.1 | 10,0",
    ],
)
def test_what_cannot_be_placed_is_not_checked(unit, text):
    assert verdicts(unit, text) == ["not checked"]


def test_headings_parted_from_their_rows_are_joined(unit):
    head, rest = table("λ | MTSF"), Tabular((("", ""), ("0.2", "5.00")))
    assert judge_table(head, (), [rest], unit) == []
    [found] = judge_table(rest, [head], (), unit)
    assert (found.label, found.verdict) == ("Table 3", "agrees")


def test_the_diagrams_own_values_are_shown(unit):
    [found] = judge_table(table("λ | Profit // 0.1 | 50.0"), (), (), unit)
    assert found.diagnosis == "The diagram's own values were used: mu = 0.4, C = 100."


@pytest.mark.parametrize(
    ("head", "rest"),
    [
        ("λ | μ = 0.3 // 0.1 | 0.750", "λ | μ = 0.9 // 0.1 | 0.900"),
        ("R | mean // $R_0(t) = e^{-λt}$ | $μ_0 = 1/λ$", "R | Value // $R_0(t) = e^{-λt}$ | 10.00"),
    ],
)
def test_columns_cut_off_by_the_page_are_joined(unit, head, rest):
    head = table(head, "Availability")
    for text, verdict in ((rest, "agrees"), (rest[:-2] + "70", "disagrees")):
        [found] = judge_table(Tabular(table(text).rows), [head], (), unit)
        assert (found.label, found.verdict) == ("Table 3", verdict)


def test_values_cut_off_from_their_equations_are_judged(unit):
    before = [Mathematics("R_0(t) = e^{-λt}"), Mathematics("μ_0 = 1/λ")]
    for value, verdict in (("10.00", "agrees"), ("10.70", "disagrees")):
        piece = Tabular((("R", "Value"), ("$R_0(t) = e^{-λt}$", value)))
        assert [found.verdict for found in judge_table(piece, before, (), unit)] == [verdict]


def test_aliases_name_a_row(unit):
    text = r"$f$ | 0.1 | 0.4 // $AV_1(\infty)$ | 0.800 | 0.500 // $AV_2(\infty)$ | 0.7 | 0.4"
    assert verdicts(unit, text, aliases={"f": "lambda", "AV_1": "availability"}) == ["agrees", "not checked"]


def test_a_comparison_is_judged_for_this_diagram_only(unit):
    before = [Prose("Model 1 is “Another” and Model 2 is “One unit with a repairer”.")]
    text = "Measure | Model 1 | Model 2 // MTSF | 77.7 | 10.0"
    assert verdicts(unit, text, before=before) == ["agrees"]
    assert set(verdicts(unit, text)) == {"not checked"}
    caption = "Values of C at which Model 1 and Model 2 have the same profit"
    assert verdicts(unit, "C | Profit // 50.00 | 10.00", caption, before) == ["agrees"]
    assert verdicts(unit, "C | Profit // 50.00 | 10.20", caption, before) == ["disagrees"]
    assert verdicts(unit, AT_FASTER_REPAIR, before=[Heading("Model 1: Another")]) == ["not checked"]


def test_tables_that_claim_nothing_are_passed_over(unit):
    assert verdicts(unit, "Symbol | Meaning // $q$ | $q = 1 - p$") == []
    assert verdicts(unit, "State | Status | Capacity // 0 | up | 0.5") == []


def test_a_table_of_formulas_becomes_equations(unit):
    text = "$q_{ij}(t)$ | $p_{ij}$ | Value // $q_{01}(t)$ = $g(t)$ | $p_{01}$ = $g^*(0)$ | 1"
    assert verdicts(unit, text) == []
    assert [found.text for found in equations_in(table(text))] == ["q_{01}(t) = g(t)", "p_{01} = g^*(0) = 1"]


@pytest.mark.parametrize(
    "text",
    [
        "i | j = 0 | j = 1 // 0 | {0,1,0} | {0,1} // 1 | {1,0} | {1,0,1} {1,(2),1}",
        "From | Paths // 1 | {1,0} {1,0,1} {1,(2),1}",
        "State | Simple circuits | Primary circuits // 0 | {0,1,0} | {1,(2),1}",
        "State | Primary circuits | Secondary circuits // 0 | {0,1,0} | {1,(2),1}",
        "State | Primary circuits // 0 | {1,(2),1}",
        "State | Level | Circuits // 0 | simple | {0,1,0} //  | primary | {1,(2),1}",
        "Simple paths | Primary circuits | Secondary circuits // {0,1} | {1,(2),1} | nil",
    ],
)
def test_paths_and_circuits_of_the_cold_standby(text):
    setting = Setting(snapshot(rpgt.example("cold-standby")), {})
    assert verdicts(setting, text, "Paths") == ["agrees"]
    for slip in ("{1,0,1,0}", "{1,(0),1}", "{1,2,1}"):
        assert verdicts(setting, text.replace("{1,(2),1}", slip), "Paths") == ["disagrees"]


@pytest.mark.parametrize("extension", ["tex", "docx"])
def test_the_tables_of_a_report_agree(tmp_path, extension):
    diagram, path = rpgt.example("cold-standby"), tmp_path / f"report.{extension}"
    rpgt.report(diagram, path, sections="paths,base,kernel")
    tables = [found for found in rpgt.verify(diagram, path).claims if found.label.startswith("Table")]
    assert [(found.verdict, found.entries) for found in tables] == [
        ("agrees", 4),
        ("agrees", 4),
        ("agrees", 2),
    ]
