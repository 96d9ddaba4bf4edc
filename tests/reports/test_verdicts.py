"""What a referee sees of a manuscript: the summary, the JSON and the review document."""

import zipfile

import pytest
import sympy as sp

import rpgt
from rpgt.algebra.syntax.notation_terms import equality
from rpgt.documents.output import as_text
from rpgt.reports.json_output import verification_record
from rpgt.reports.verdicts import verification_document
from rpgt.verification.judgement import Explanation, Judgement, not_checked
from rpgt.verification.verify import Verification

a, b, x = sp.symbols("a b x")
MARKUP = r"\input{secret} <script>x</script> #read(1) $y$ *bold* 5% & co"


def right(number):
    return Judgement("x", f"equation ({number})", "agrees", text="x = a")


def wrong(number, causes=()):
    grounds = Explanation(a / b, a / (a + b), [f"reason {number}."], x)
    return Judgement("x", f"equation ({number})", "disagrees", 0, (), grounds, "x = a/b", causes)


def unread(number, text="y = ??"):
    return not_checked(text, f"there is an unknown sign in {number}.", f"equation ({number})")


def manuscript(*claims):
    return Verification("A system", claims, None)


def summary(result):
    return as_text(verification_document(result), "text")


def in_order(text, *pieces):
    positions = [text.index(piece) for piece in pieces]
    return positions == sorted(positions)


MIXED = manuscript(unread(1), wrong(2, ("equation (4)",)), right(3), wrong(4))


def test_the_summary_gives_counts_then_slips_then_what_was_not_checked():
    counts = "Of 4 claims: 1 agrees, 2 disagree, 1 was not checked."
    unchecked = 'Equation (1): "y = ??". There is an unknown sign in 1.'
    assert in_order(summary(MIXED), counts, "Equation (4), x: disagrees", "Equation (2), x", unchecked)


def test_a_clean_manuscript_says_that_nothing_was_left_out():
    assert "Of 2 claims: 2 agree. None was left unchecked." in summary(manuscript(right(1), right(2)))


def test_the_summary_of_many_equations_is_short_and_the_review_is_whole(tmp_path):
    kinds = (right, wrong, unread, lambda k: wrong(k, ("equation (1)",)))
    result = manuscript(*(kinds[k % 4](k) for k in range(400)))
    text = summary(result)
    assert len(text.splitlines()) < 130
    assert "100 were not checked" in text and "And 90 more" in text
    rpgt.review(result, tmp_path / "review.txt")
    review = (tmp_path / "review.txt").read_text(encoding="utf-8").lower()
    assert all(f"({k})" in review for k in range(400))


def test_the_json_counts_and_lists_what_was_not_checked():
    record = verification_record(MIXED)
    assert record["counts"] == {"agrees": 1, "disagrees": 2, "undecided": 0, "not_checked": 1}
    assert record["not_checked"] == [
        {"claim": 0, "label": "equation (1)", "text": "y = ??", "reason": "There is an unknown sign in 1."}
    ]
    assert [claim["follows_from"] for claim in record["claims"]] == [[], ["equation (4)"], [], []]


def test_the_review_sets_first_slips_apart_each_with_its_correction(tmp_path):
    rpgt.review(MIXED, tmp_path / "review.txt")
    text = (tmp_path / "review.txt").read_text(encoding="utf-8")
    assert in_order(
        text, "First slips", "Equation (4)", "x = a/b", "x = a/(a + b)", "What follows", "Equation (2)",
        "Not checked", "y = ??", "What agrees", "Equation (3)",
    )  # fmt: skip


def test_a_number_is_not_listed_as_agreeing_if_part_of_it_was_not_checked(tmp_path):
    rpgt.review(manuscript(right(1), unread(1), right(2)), tmp_path / "review.txt")
    agreeing = (tmp_path / "review.txt").read_text(encoding="utf-8").partition("What agrees")[2]
    assert "(2)" in agreeing and "(1)" not in agreeing


@pytest.mark.parametrize(("kind", "live"), [("tex", r"\input{"), ("html", "<script>x"), ("md", " *bold* ")])
def test_a_manuscripts_text_stays_text(tmp_path, kind, live):
    rpgt.review(manuscript(unread(1, MARKUP)), path := tmp_path / f"review.{kind}")
    text = path.read_text(encoding="utf-8")
    assert "secret" in text and live not in text


def test_a_manuscripts_text_stays_text_in_word(tmp_path):
    rpgt.review(manuscript(unread(1, MARKUP)), path := tmp_path / "review.docx")
    with zipfile.ZipFile(path) as archive:
        body = archive.read("word/document.xml").decode()
    assert r"\input{secret} &lt;script&gt;x&lt;/script&gt; #read(1) $y$ *bold* 5% &amp; co" in body


def test_a_correction_that_is_a_whole_equation_has_its_own_left_side(tmp_path):
    grounds = Explanation(a, equality(2 * x, b), subject=x)
    result = manuscript(Judgement("x", "equation 1", "disagrees", 0, (), grounds, "x = a"))
    rpgt.review(result, tmp_path / "review.txt")
    assert "Correct:\n  2x = b\n" in (tmp_path / "review.txt").read_text(encoding="utf-8")
    assert "correct: 2x = b" in summary(result)


def test_one_claim_is_not_counted():
    text = summary(Verification("A system", [wrong(1)], 0))
    assert "The claim disagrees.\n" in text and "Of 1" not in text


def test_claims_with_one_remark_share_a_line_under_a_heading_without_a_count():
    remark = Explanation(why=["it holds at x = 1."])
    labels = ["Table 2", "Table 2", "Table 3", "Table 4", "Table 7", "equation 5"]
    text = summary(manuscript(*(Judgement("x", label, "agrees", 0, (), remark, "x") for label in labels)))
    assert "Agree, with a remark\n" in text
    assert "- Each of tables 2 to 4 and 7; equation 5: It holds at x = 1." in text


@pytest.mark.parametrize(
    ("tex", "shown"),
    [
        (r"T_{0}=\frac{\lambda_{1}-w}{2\mu}", "T₀ = (λ₁−w)/(2μ)"),
        (r"A=\frac{a}{b}c+\frac{1}{1+\frac{x}{y}}", "A = (a/b)c+1/(1+x/y)"),
        (r"q_{11}^{(2)}=e^{-\lambda t}g^{*}(s)", "q₁₁⁽²⁾ = e^(−λ t)g*(s)"),
        (r"x=\left(\frac{a}{b}\right)^{2}", "x = (a/b)²"),
        (r"x=\unknown{a}_{1}", r"x=\unknown{a}_{1}"),
    ],
)
def test_an_equation_is_quoted_without_tex_unless_some_is_unknown(tex, shown):
    assert f'"{shown}"' in summary(manuscript(unread(1, tex)))
