"""Rows that must stay apart, differentials, and what a Word file keeps out of its body."""

import pypandoc

import rpgt


def verdicts(tmp_path, name, text):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return [claim.verdict for claim in rpgt.verify(rpgt.example("cold-standby"), tmp_path / name).claims]


def test_a_left_side_alone_starts_a_new_equation(tmp_path):
    rows = r"& p_{10} = g^*(\lambda) \\ & \mu_0 \notag \\ &\quad{} = 1/\lambda"
    assert verdicts(tmp_path, "p.tex", rf"\begin{{align}}{rows}\end{{align}}") == ["agrees", "agrees"]


def test_differentials_of_the_kernel(tmp_path):
    lines = "dQ01(t) = λ e^{-λt} dt\n\ndQ10(t) = e^{-2λt} dG(t)\n"
    assert verdicts(tmp_path, "p.txt", lines) == ["agrees", "disagrees"]


def test_an_equation_in_a_footnote_is_not_passed_over(tmp_path):
    pypandoc.convert_text(
        "$$p_{01} = 1$$\n\nSo.^[$p_{10} = 7$]", "docx", "md", outputfile=tmp_path / "p.docx"
    )
    result = rpgt.verify(rpgt.example("cold-standby"), tmp_path / "p.docx")
    assert (result.agrees, result.not_checked) == (None, 1)
