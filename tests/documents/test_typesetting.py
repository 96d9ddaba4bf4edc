"""The notation of papers, numbered equations, and the breaking of lines."""

import io
import re
import shutil
import subprocess
import sys
import zipfile

import pypandoc
import pytest
import sympy as sp
from PIL import Image

import rpgt
from rpgt.algebra.syntax import notation_terms as terms
from rpgt.algebra.syntax.grammar import parse
from rpgt.algebra.syntax.printing import JournalUnicode, Latex, to_ascii, to_latex, to_unicode
from rpgt.algebra.syntax.terms import TIME, Quantity, laplace, mean, survival
from rpgt.documents.document import (
    Document,
    Equation,
    Equations,
    Heading,
    Items,
    Paragraph,
    Reference,
    Table,
    defined,
)
from rpgt.documents.equations import EquationSetter
from rpgt.documents.output import as_text, save
from rpgt.documents.writers.text import plain
from rpgt.documents.writers.word import to_word

alpha, beta, eta, lam, e, g, s, x, y = sp.symbols("alpha beta eta lambda e g s x y")
RATES = sp.symbols("a1:31")
LONG = sum(k * rate for k, rate in enumerate(RATES, 1))


def p(i, j, *via):
    return Quantity("p", (str(i), str(j)), via)


def sample():
    q, A, P = Quantity("q", ("0", "1"), ("2",)), Quantity("A", ("1",)), Quantity("P", ("1",))
    operator = terms.partial(1, x) + terms.partial(1, TIME) + lam + beta
    recursion = terms.convolution(terms.applied(q, TIME), terms.applied(A, TIME))
    passage = terms.stieltjes(terms.applied(q, TIME), terms.applied(A, TIME))
    blocks = [
        Heading("Equations"),
        Items(["One server.", ("The rate is ", lam, ".")]),
        Paragraph(("See ", Reference("p"), ", ", Reference("run"), " and ", Reference("values"), ".")),
        Equations([Equation(p(0, k), [lam / (lam + RATES[k])]) for k in range(7)], label="p"),
        Equation(terms.applied(A, TIME), [recursion + passage + survival(g, TIME)], label="run"),
        Equation(operator * terms.applied(P, x, TIME), [0], label="run"),
        Equation(y, [terms.limit((1 - terms.double_starred(q, s)) / s, s, 0), 1 / 3]),
        *defined([Equation(terms.barred(P, s), [mean(g) + (alpha + beta) ** (-1 / eta)])]),
        Equation(y, [LONG, lam * LONG / (1 + LONG), 1.5e-7]),
        Equation(LONG, [1]),
        Equation(x, [terms.matrix.of([[-lam, lam], [beta, -beta]])]),
        Heading("Numbers", appendix=True),
        Table("Values", ["Name", "Value"], [[p(1, 10), 2 / 3], [1 - 1 / (1 + lam), 2e-9]], label="values"),
    ]
    return Document("Sample", blocks, numbered=True, digits=5)


@pytest.mark.parametrize(
    ("expr", "latex"),
    [
        (p(0, 1), "p_{01}"),
        (p(1, 10), "p_{1,10}"),
        (p(1, 1, "2", "3"), "p_{11}^{(2,3)}"),
        (mean(g), r"-g^{*\prime}(0)"),
        (1 - mean(g), r"1 + g^{*\prime}(0)"),
        (1 / mean(g), r"-\frac{1}{g^{*\prime}(0)}"),
        (mean(g) ** 2, r"\left[-g^{*\prime}(0)\right]^{2}"),
        (mean(g) * mean(x), r"g^{*\prime}(0) x^{*\prime}(0)"),
        (lam * mean(g) + laplace(g, lam), r"g^{*}(\lambda) - \lambda g^{*\prime}(0)"),
        (terms.product_in_order(lam, mean(g)), r"\lambda (-g^{*\prime}(0))"),
        ((alpha + beta) ** (-1 / eta), r"\frac{1}{\left(\alpha + \beta\right)^{1/\eta}}"),
        (parse("-0.95 λ"), r"-0.95 \lambda"),
        (s * terms.convolution(x * y, g), r"s ((x y) \mathbin{\text{©}} g)"),
        (sp.gamma(1 + 1 / eta), r"\Gamma(1 + 1/\eta)"),
        (sp.exp(-TIME * (alpha + beta)), r"e^{-(\alpha + \beta) t}"),
        (parse("0.3"), "0.3"),
        (lam / 3, r"\frac{\lambda}{3}"),
        (lam / 2, r"\frac{\lambda}{2}"),
        (terms.starred(Quantity("A", ("0",)), s), "A_{0}^{*}(s)"),
    ],
)
def test_the_notation_of_papers(expr, latex):
    assert to_latex(expr) == latex


def test_halves_are_decimals_where_the_diagram_has_decimals():
    assert Latex(decimals=True)(lam / 2 + beta / 3) == r"\frac{\beta}{3} + 0.5 \lambda"


def test_only_documents_respell_a_mean():
    assert to_ascii(mean(g)) == to_unicode(mean(g)) == "mean(g)"
    assert JournalUnicode()(mean(g)) == "−g*′(0)"


@pytest.mark.parametrize("exponent", [-1 / eta, -1 - 1 / eta, 1 - eta, -eta])
def test_a_quotient_reads_back(exponent):
    expr = lam * (alpha + beta) ** exponent
    assert sp.simplify(parse(to_ascii(expr)) - expr) == 0


def test_a_parameter_e_anywhere_makes_every_exponential_exp():
    decay = Equation(y, [sp.exp(-x)])
    assert "e^{-x}" in as_text(Document("", [decay]), "latex")
    assert r"\exp(-x)" in as_text(Document("", [decay, Paragraph(e)]), "latex")


@pytest.mark.parametrize("kind", ["text", "markdown", "html"])
def test_references_and_digits(kind):
    text = as_text(sample(), kind)
    assert "See (1), (2)–(3) and Table 1." in text
    assert "Appendix A. Numbers" in text
    assert set(re.findall(r"0\.(?:33|66)\d+", text)) == {"0.33333", "0.66667"}
    assert re.findall(r"(?m)(?:  \(|\\tag\{|number\">\()(\d)", text) == list("1234567")


def test_word_numbers_native_equations(tmp_path):
    (path := tmp_path / "r.docx").write_bytes(made := to_word(sample()))
    xml = zipfile.ZipFile(io.BytesIO(made)).read("word/document.xml").decode()
    assert re.findall(r">\((\d)\)</w:t>", xml) == list("1234567")
    assert "\\" not in xml
    assert "p_{06}" in pypandoc.convert_file(path, "latex")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_refers_by_label_and_nothing_overflows(tmp_path):
    save(sample(), path := tmp_path / "r.tex")
    source = path.read_text(encoding="utf-8")
    assert r"See \eqref{eq:1}, \eqref{eq:2}--\eqref{eq:3} and Table~\ref{tab:1}." in source
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", path.name]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace").stdout
    assert "Output written" in log and "Overfull" not in log
    counted = re.findall(r"newlabel\{eq:(\d)\}\{\{(\d)\}", (tmp_path / "r.aux").read_text())
    assert counted == [(k, k) for k in "1234567"]


@pytest.mark.parametrize("expr", [LONG, -lam * LONG / (beta * (1 + LONG)), 1 - LONG * (LONG - x), 1 / LONG])
def test_a_broken_equation_says_the_same(expr):
    lines = EquationSetter(Latex()).lines(Equation(y, [expr]), 1)
    assert len(lines) > 1
    assert [line.number for line in lines] == [None] * (len(lines) - 1) + [1]
    source = " ".join(line.cells[0].rest for line in lines).removeprefix(" = ")
    read = parse(source.replace(r"\bigl[", "(").replace(r"\bigr]", ")"))
    point = {symbol: k for k, symbol in enumerate(sorted(expr.free_symbols, key=str), 2)}
    assert read.xreplace(point) == expr.xreplace(point)


def test_an_equation_in_a_cell_is_one_formula():
    table = Table("", ["Probability"], [[(p(0, 1), " = ", 1 / lam)]])
    assert r"p_{01} = \frac{1}{\lambda}$" in table.text("latex")


def test_a_barred_letter_in_latex():
    assert r"A\={B}C" in Table("", ["State"], [["AB\N{COMBINING MACRON}C"]]).text("latex")


def test_a_long_convolution_is_broken():
    lines = EquationSetter(Latex()).lines(Equation(y, [terms.convolution(LONG, x)]), None)
    assert len(lines) > 1
    assert lines[0].cells[0].rest.split()[:2] == ["=", r"\bigl["]
    assert " ".join(lines[-1].cells[0].rest.split()).endswith(r"\bigr] \mathbin{\text{©}} x")


def test_short_equations_share_lines():
    group = Equations([Equation(p(0, k), [lam / (lam + beta)]) for k in range(6)])
    assert [len(line.cells) for line in EquationSetter(Latex()).lines(group, 1)] == [3, 3]


def test_scripts_within_text_are_spelled_in_ascii():
    assert plain("p₂₀⁽³˒⁴⁾·λ₁¹² Ⓢ Q₀₁", unicode=False) == "p20^(3,4)*lambda1^12 (s) Q01"


def test_a_count_keeps_its_name_on_a_terminal():
    assert to_unicode(Quantity("V", ("2",), ("repairs",))) == "V(2)^(repairs)"


def test_word_holds_each_picture_in_its_own_shape(tmp_path):
    rpgt.report(rpgt.example("cold-standby"), tmp_path / "r.docx", sections="states,results")
    with zipfile.ZipFile(tmp_path / "r.docx") as file:
        body = file.read("word/document.xml").decode()
        frames = re.findall(r'(?s)<wp:extent cx="(\d+)" cy="(\d+)".*?r:embed="(\w+)"', body)
        pictures = [Image.open(io.BytesIO(file.read(f"word/media/{name}.png"))) for _, _, name in frames]
    assert len({picture.tobytes() for picture in pictures}) == len(frames) > 1
    for (width, height, _), picture in zip(frames, pictures, strict=True):
        assert int(width) / int(height) == pytest.approx(picture.width / picture.height, rel=0.01)


@pytest.mark.parametrize("program", [sys.executable, "no-such-pandoc"])
def test_a_failure_of_pandoc_is_named(monkeypatch, program):
    monkeypatch.setattr("pypandoc.get_pandoc_path", lambda: program)
    with pytest.raises(rpgt.RpgtError, match="pandoc failed"):
        to_word(Document("A title", []))
