"""Typed manuscripts from end to end. The right formulas are worked by hand from the diagrams."""

import pytest

import rpgt

# One unit: up (0) fails at rate a to a worn state (1), which is mended at rate b or fails (2) at rate c.
WORN = """
[states]
0 = "up"
1 = "up"
2 = "failed"
[transitions]
"0 -> 1" = "a"
"1 -> 0" = "b"
"1 -> 2" = "c"
"2 -> 0" = "d"
[parameters]
a = 0.1
b = 0.5
c = 0.2
d = 0.8
"""


@pytest.fixture
def referee(tmp_path):
    def run(text, diagram=WORN, name="paper.md", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        if isinstance(diagram, str):
            (tmp_path / "diagram.toml").write_text(diagram, encoding="utf-8")
            diagram = rpgt.load(tmp_path / "diagram.toml")
        return rpgt.verify(diagram, tmp_path / name, **options)

    return run


def verdicts(result):
    return [claim.verdict for claim in result.claims]


def test_equations_go_by_their_numbers_and_values_are_no_claims(referee):
    result = referee("a = 0.1\n\np10 = b/(b+c), p12 = c/(b+c)   (3)\n\np10 + p12 = 1   (4)\n")
    assert [claim.label for claim in result.claims] == ["equation 3", "equation 3", "equation 4"]
    assert result.agrees is True


@pytest.mark.parametrize(
    ("line", "sign"),
    [("μ1 = 1/(b+c) = 1.5286", "second"), ("μ1 = 1/(b-c) = 1.4286", "first"), ("μ1 = p10/b = 1/b", "second")],
)
def test_a_chain_says_where_it_breaks(referee, line, sign):
    [claim] = referee(line).claims
    assert claim.verdict == "disagrees"
    assert f"breaks at its {sign} equals sign" in claim.diagnosis


def test_a_number_is_judged_at_the_values_that_the_text_states(referee):
    assert referee("a = 0.3\n\nμ0 = 3.333\n").agrees is True
    assert referee("μ0 = 3.333\n").agrees is False


@pytest.mark.parametrize(
    "text",
    [
        "T0 = N/D\n\nwhere\n\nN = a+b+c\n\nD = a c\n\nA0 = N/D\n\nwhere\n\nN = d(a+b+c)\n\nD = d(a+b+c)+a c",
        "N = a+b+c\n\nD = a c\n\nT0 = N/D\n\nN = d(a+b+c)\n\nD = d(a+b+c) + a c\n\nA0 = N/D",
        "T0 = N/D\n\nN = 7(a+b+c)\n\nD = 7 a c\n\n# Availability\n\nA0 = d N/(d N + D)",
    ],
)
def test_named_parts_are_found_before_or_after_and_at_any_scale(referee, text):
    assert referee(text).agrees is True


def test_the_part_at_fault_is_the_first_slip(referee):
    result = referee("A0 = N/D  (1)\n\nN = d(a+b+c)  (2)\n\nD = d(a+b) + a c  (3)\n\nA0 = 1.2800  (4)\n")
    ratio, top, bottom, _ = result.claims
    assert (top.verdict, bottom.verdict, bottom.follows_from) == ("agrees", "disagrees", ())
    assert bottom.diagnosis == "D lacks the term c*d."
    assert ratio.follows_from == result.claims[3].follows_from == ("D (equation 3)",)
    assert result.earliest_wrong == 2


def test_a_slip_is_passed_on_by_the_authors_own_formulas(referee):
    text = "μ1 = 1/b  (1)\n\nT0 = (μ0 + μ1)/p12  (2)\n\nT0 = (1/a + 1/b)(b+c)/c  (3)\n\nμ0 = 2/a  (4)"
    result = referee(text)
    assert verdicts(result) == ["disagrees", "agrees", "disagrees", "disagrees"]
    assert [bool(claim.follows_from) for claim in result.claims] == [False, False, True, False]


def test_factors_from_another_base_state_hold(referee):
    result = referee("V00 = 1/p12\n\nV01 = 1/p12\n")
    assert result.agrees is True
    assert "2 as the base state" in result.claims[0].diagnosis


def test_a_failed_state_is_reached_within_the_period(referee):
    text = "p12 = 1 - g*(λ)\n\np11^(2) = 1 - g*(λ)\n\nm10 = -g*'(λ)\n\np11^(2) = g*(λ)"
    assert verdicts(referee(text, rpgt.example("cold-standby"))) == ["agrees"] * 3 + ["disagrees"]


def test_a_particular_case_is_judged_only_if_it_is_known(referee):
    text = "# Particular case\n\nT0 = (a + c)/(a c)\n"
    assert verdicts(referee(text)) == ["not checked"]
    assert verdicts(referee(text, WORN + "[cases.unmended]\nb = 0\n")) == ["agrees"]
    assert verdicts(referee("# Particular case\n\nPut $b = 0$.\n\nT0 = (a + c)/(a c)\n")) == ["agrees"]
    assert verdicts(referee("T0 = (a + c)/(a c)\n", WORN + "[cases.unmended]\nb = 0\n")) == ["disagrees"]


def test_what_is_not_checked_is_never_hidden(referee):
    result = referee("p01 = 1\n\nμ0 = 1/z\n\nX = Y\n\nY = X\n\nμ0 = X\n")
    assert verdicts(result) == ["agrees"] + ["not checked"] * 4
    assert (result.agrees, result.not_checked) == (None, 4)


def test_a_table_of_symbols_names_the_papers_own(referee, tmp_path):
    (tmp_path / "symbols.txt").write_text("# theirs = ours\nτ = mtsf\nθ = a\n", encoding="utf-8")
    text = "τ = (θ + b + c)/(θ c)"
    assert referee(text).not_checked == 1
    assert referee(text, symbols=tmp_path / "symbols.txt").agrees is True
    (tmp_path / "symbols.txt").write_text("τ mtsf\n", encoding="utf-8")
    with pytest.raises(rpgt.RpgtError, match="line 1"):
        referee(text, symbols=tmp_path / "symbols.txt")


def test_the_equations_of_another_system_are_set_aside(referee):
    result = referee("# System I\n\nμ1 = 1/c\n\n# System II\n\nμ1 = 1/(b + c)\n")
    assert verdicts(result) == ["not checked", "agrees"]


def test_parts_that_double_each_time_are_refused(referee):
    parts = "\n\n".join(f"N{k + 1} = (N{k} + a)/(N{k} + b)" for k in range(1, 40))
    assert referee(f"N1 = a + c\n\n{parts}\n\nT0 = N40").claims[-1].verdict == "not checked"


def test_an_equation_in_time_for_a_special_case_is_not_faulted(referee):
    assert verdicts(referee("R1(t) = e^(-c t)\n")) == ["disagrees"]
    assert verdicts(referee("Put $b = 0$.\n\nR1(t) = e^(-c t)\n")) == ["not checked"]
