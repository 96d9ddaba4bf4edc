"""Word documents as passages."""

import io
import zipfile

import pytest

from rpgt.formats.files import Source
from rpgt.formats.manuscript import is_manuscript, read_manuscript
from rpgt.formats.manuscript.passages import Mathematics, Opaque, Tabular

OBJECT = '<r><object><OLEObject ProgID="Equation.3"/></object></r>'
PICTURE = "<r><drawing><blip/></drawing></r>"
TAB = "<r><tab/></r>"


def source(body):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("word/document.xml", f"<document><body>{body}</body></document>")
    return Source("paper.docx", data.getvalue())


def r(text, properties=""):
    return f"<r><rPr>{properties}</rPr><t>{text}</t></r>"


def x(kind, properties="", **arguments):
    parts = "".join(
        f"<{name}>{text if '<' in text else r(text)}</{name}>" for name, text in arguments.items()
    )
    return f"<{kind}><{kind}Pr>{properties}</{kind}Pr>{parts}</{kind}>"


def table(*rows):
    cells = ("".join(f"<tc><p>{cell}</p></tc>" for cell in row) for row in rows)
    return "<tbl>" + "".join(f"<tr>{row}</tr>" for row in cells) + "</tbl>"


def equations(body):
    found = read_manuscript(source(body))
    return [("".join(p.text.split()), p.number) for p in found if isinstance(p, Mathematics)]


@pytest.mark.parametrize(
    ("markup", "tex"),
    [
        (x("sSubSup", e="p", sub="11", sup="(2)"), "p_{11}^{(2)}"),
        (x("sPre", sub="1", sup="2", e="F"), "{}_{1}^{2}F"),
        (x("f", num="a", den="b+c"), r"\frac{a}{b+c}"),
        (x("acc", '<chr val="̅"/>', e="G"), r"\bar{G}"),
        (x("acc", e="G"), r"\hat{G}"),
        (x("bar", '<pos val="top"/>', e="G"), r"\bar{G}"),
        (x("nary", sub="0", sup="∞", e="fdt"), r"\int_{0}^{∞}fdt"),
        (x("nary", '<chr val="∑"/><supHide/>', sub="i", sup="n", e="p"), r"\sum_{i}p"),
        (x("func", fName=x("limLow", e="lim", lim="s→0"), e="R"), r"\lim_{s→0}R"),
        (x("rad", deg="3", e="a"), r"\sqrt[3]{a}"),
        (x("d", e=x("m", mr=f"<e>{r('a')}</e><e>{r('b')}</e>")), r"\begin{pmatrix}a&b\end{pmatrix}"),
        (f"<del>{r('a')}</del><ins>{r('𝜆')}</ins>", "λ"),
        (x("novel", e="a"), r"\unread{Word'smarkup'novel'}"),
    ],
)
def test_equations_become_tex(markup, tex):
    assert equations(f"<p><oMath>{r('y=')}{markup}</oMath></p>") == [(f"y={tex}", "")]


def test_an_equation_typed_as_text_and_numbered_by_a_field():
    low = '<vertAlign val="subscript"/>'
    typed = r("p") + r("0", low) + r("1", low) + r(" = ") + r("l", '<rFonts ascii="Symbol"/>')
    number = r("(") + '<fldSimple instr="SEQ Equation"/>' + r(")")
    assert equations(f"<p>{typed}{TAB}{number}</p>" * 2) == [("p_{01}=λ", "1"), ("p_{01}=λ", "2")]


def test_numbers_within_an_equation_and_in_a_layout_table():
    body = f"<p><oMath>{x('eqArr', e='a=b#(3)')}</oMath></p>"
    body += table([r("c"), r("="), r("d"), r("(4)")], ["", f"<oMath>{r('e=f')}</oMath>", "", r("(5)")])
    assert equations(body) == [("a=b", "3"), ("c=d", "4"), ("e=f", "5")]


def test_objects_and_pictures_are_named_but_figures_are_not():
    body = f"<p>{OBJECT}{TAB}{r('(1)')}</p><p>{r('The states')}</p>"
    body += f"<p>{PICTURE}</p><p>{r('Figure 1: States')}</p>"
    body += f"<p>{r('Hence we get')}</p><p>{PICTURE}</p>"
    found = [(p.kind, p.number) for p in read_manuscript(source(body)) if isinstance(p, Opaque)]
    assert found == [("an Equation Editor object", "1"), ("a picture", "")]


def test_a_table_alone_is_a_table_of_claims():
    body = f"<p>{r('Table 2. MTSF')}</p>" + table([r("λ"), r("w = 0.8")], [r("0.1"), r("5")])
    rows = (("λ", "w = 0.8"), ("0.1", "5"))
    assert read_manuscript(source(body)) == [Tabular(rows, "2", "MTSF", "paragraph 2")]
    assert not is_manuscript(source(body))
    assert is_manuscript(source(f"<p>{r('A0 = N/D')}</p>{body}"))


def test_a_captioned_table_of_equations_keeps_its_number():
    body = f"<p>{r('Table 3. Chances')}</p>" + table([r("q"), r("p")], [r("q01 = a"), r("p01 = b")])
    (found,) = read_manuscript(source(body))
    assert (found.number, found.rows[1]) == ("3", ("q01 = a", "p01 = b"))
