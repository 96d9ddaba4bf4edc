"""What a wrong line of a manuscript is told. The unit fails at rate a or b, and is repaired at u or w."""

import pytest
from helpers import make

import rpgt


@pytest.fixture
def judge(tmp_path):
    def judged(text, **values):
        (tmp_path / "paper.txt").write_text(text, encoding="utf-8")
        diagram = make("0 1 a; 0 2 b; 1 0 u; 2 0 w", failed="12", **values)
        return rpgt.verify(diagram, tmp_path / "paper.txt").claims

    return judged


def test_a_wrong_sign_before_a_named_part_is_found_in_the_sum_that_has_it(judge):
    # By balance, P₀ = 1/(1 + a/u + b/w).
    first, second, c, total = judge("P_0 = 1/D\nP_1 = c/D\nwhere\nc = a/u\nD = 1 - c + b/w")
    assert (total.diagnosis, total.correct) == ("D has the wrong sign on the term -c.", "1 + c + b/w")
    assert first.follows_from == second.follows_from == ("D (line 5)",) and c.verdict == "agrees"


def test_a_sum_that_misses_its_number_is_told_its_own_value(judge):
    [claim] = judge("p_01 - p_02 = 1", a=3, b=1, u=1, w=1)
    assert claim.diagnosis.startswith("Its left side comes to 0.5")


def test_stated_values_are_quoted_as_decimals(judge):
    [claim] = judge("a = 0.125\nb = 0.375\nu = 1/3\nMTSF = 2.000")
    assert claim.diagnosis == "It is judged at a = 0.125, b = 0.375 and u = 1/3, as the text says."


def test_the_size_of_type_is_passed_over(judge):
    claims = judge("\\small i = 1, 2\n\\footnotesize p_{01} = \\frac{a}{\\scriptsize a + b}")
    assert [claim.verdict for claim in claims] == ["agrees"]


@pytest.mark.parametrize(("line", "verdict"), [("A_0 = 66.7%", "agrees"), ("A_0 = 66.9\\%", "disagrees")])
def test_a_percentage_is_judged_to_its_digits(judge, line, verdict):
    [claim] = judge(line, a=1, b=1, u=4, w=4)  # 1/(1 + 1/4 + 1/4)
    assert claim.verdict == verdict


def test_a_number_is_told_every_value_that_it_needs(judge):
    [claim] = judge("A_0 = 0.667", a=1)
    assert claim.diagnosis.startswith("b, u and w have no values.")
