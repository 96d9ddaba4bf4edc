"""A Word table is read as it is seen, or the construct that is not read is named."""

import zipfile

import pytest

import rpgt

NAMESPACES = {
    "w": "wordprocessingml/2006/main",
    "m": "officeDocument/2006/math",
    "mc": "markup-compatibility/2006",
}
DECLARED = " ".join(f'xmlns:{k}="http://schemas.openxmlformats.org/{v}"' for k, v in NAMESPACES.items())
UP, DOWN = '<w:vertAlign w:val="superscript"/>', '<w:vertAlign w:val="subscript"/>'
SYMBOL = '<w:rFonts w:ascii="Symbol" w:hAnsi="Symbol"/>'
PLACEHOLDER = "<w:showingPlcHdr/>"
RESTART, CONTINUE = '<w:vMerge w:val="restart"/>', "<w:vMerge/>"
VALUES = {"lambda": 3, "lambda1": 5, "mu": 7, "a": 11, "A": 13}


def w(name, val):
    return f'<w:{name} w:val="{val}"/>'


def style(kind, name, look="", more=""):
    head = f'<w:style w:type="{kind}" w:styleId="{name}">{w("name", name)}'
    return f"{head}{more}<w:rPr>{look}</w:rPr></w:style>"


STYLES = (
    style("character", "Up", UP)
    + style("character", "Power", more=w("basedOn", "Up"))
    + style("character", "Loop", more=w("basedOn", "Loop"))
    + style("character", "Hide", "<w:vanish/>")
    + style("character", "footnote reference", UP)
    + style("paragraph", "Hidden", "<w:vanish/>")
    + style("paragraph", "Greek", SYMBOL)
    + style("table", "Last", more='<w:tblStylePr w:type="lastCol"><w:rPr><w:caps/></w:rPr></w:tblStylePr>')
)


def r(text, look=""):
    return f'<w:r><w:rPr>{look}</w:rPr><w:t xml:space="preserve">{text}</w:t></w:r>'


def p(content, layout=""):
    return f"<w:p><w:pPr>{layout}</w:pPr>{content if '<' in content else r(content)}</w:p>"


def tc(content="", layout=""):
    return f"<w:tc><w:tcPr>{layout}</w:tcPr>{content if '<w:p>' in content else p(content)}</w:tc>"


def tr(*cells, layout=""):
    inside = "".join(cell if "<w:tc>" in cell else tc(cell) for cell in cells)
    return f"<w:tr><w:trPr>{layout}</w:trPr>{inside}</w:tr>"


def tbl(*rows, layout="", widths=()):
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    return f"<w:tbl><w:tblPr>{layout}</w:tblPr><w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl><w:p/>"


def sdt(content, settings=""):
    return f"<w:sdt><w:sdtPr>{settings}</w:sdtPr><w:sdtContent>{content}</w:sdtContent></w:sdt>"


def field(instruction, result=None):
    def mark(kind):
        return f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>'

    saved = "" if result is None else mark("separate") + result
    return f"{mark('begin')}<w:r><w:instrText>{instruction}</w:instrText></w:r>{saved}{mark('end')}"


def mr(text):
    return text if "<" in text else f"<m:r><m:t>{text}</m:t></m:r>"


def m(kind, settings=None, **arguments):
    chosen = "".join(f'<m:{name} m:val="{val}"/>' for name, val in (settings or {}).items())
    inside = "".join(
        f"<m:{name}>{mr(part)}</m:{name}>" for name, parts in arguments.items() for part in parts.split("¦")
    )
    return f"<m:{kind}><m:{kind}Pr>{chosen}</m:{kind}Pr>{inside}</m:{kind}>"


def eq(*parts):
    return f"<m:oMath>{''.join(map(mr, parts))}</m:oMath>"


HEAD, BACK = tr("from", "to", "rate"), tr("1", "0", "1")
HALF = m("f", num="1", den="2")


def with_rate(cell):
    return tbl(HEAD, tr("0", "1", tc(cell)), BACK)


def save(path, body, styles=STYLES):
    with zipfile.ZipFile(path, "w") as file:
        file.writestr("word/document.xml", f"<w:document {DECLARED}><w:body>{body}</w:body></w:document>")
        file.writestr("word/styles.xml", f"<w:styles {DECLARED}>{styles}</w:styles>")
    return path


def failure_rate(path):
    """The total rate out of state 0, since every other state is failed."""
    diagram = rpgt.load(path, working=["0"])
    return float(1 / rpgt.analyse(diagram).mtsf.subs(VALUES))


READ = {
    "superscript in two runs": (r("2×10") + r("-", UP) + r("3", UP), 0.002),
    "raised by position": (r("2×10") + r("-3", w("position", "6")), 0.002),
    "raised in points": (r("2×10") + r("-3", w("position", "3pt")), 0.002),
    "raised a little, and small": (r("2×10") + r("-3", w("position", "2") + w("sz", "12")), 0.002),
    "raised by a based style": (r("2×10") + r("-3", w("rStyle", "Power")), 0.002),
    "a style overridden": (r("2") + r("3", w("rStyle", "Up") + w("vertAlign", "baseline")), 23),
    "a style based on itself": (r("2", w("rStyle", "Loop")), 2),
    "a whole line raised": (r("2", w("position", "6")) + r("3", w("position", "6")), 23),
    "lowered by position": (r("λ") + r("1", w("position", "-6")), 5),
    "a power before a subscript": (r("λ") + r("2", UP) + r("1", DOWN), 25),
    "capitals": (r("a", "<w:caps/>"), 13),
    "hidden": (r("2") + r("9", "<w:vanish/>") + r("9", w("rStyle", "Hide")), 2),
    "hidden twice": (p(r("9") + r("2", w("rStyle", "Hide")), w("pStyle", "Hidden")), 2),
    "struck out": (r("9", "<w:strike/>") + r("9", "<w:dstrike/>") + r("2", w("strike", "0")), 2),
    "tracked": (f"<w:moveFrom>{r('9')}</w:moveFrom><w:ins>{r('2')}</w:ins><w:moveTo>{r('3')}</w:moveTo>", 23),
    "an earlier format": (r("2") + r("3", f"<w:rPrChange><w:rPr>{UP}</w:rPr></w:rPrChange>"), 23),
    "a deleted paragraph mark": (p("2", "<w:rPr><w:del/></w:rPr>") + p("3"), 23),
    "wrappers": (f"<w:smartTag>{r('1')}</w:smartTag><w:hyperlink>{r('2')}</w:hyperlink>{sdt(r('3'))}", 123),
    "alternatives": (
        f'<mc:AlternateContent><mc:Choice Requires="w14">{r("2")}</mc:Choice>'
        f"<mc:Fallback>{r('2')}</mc:Fallback></mc:AlternateContent>",
        2,
    ),
    "a saved result": (field("= 1+1", r("2")), 2),
    "a simple field": (f'<w:fldSimple w:instr="DOCVARIABLE rate">{r("2")}</w:fldSimple>', 2),
    "a symbol field": (r("2") + field(r'SYMBOL 108 \f "Symbol" \s 10'), 6),
    "a symbol": (r("2") + '<w:r><w:sym w:font="Symbol" w:char="F06D"/></w:r>', 14),
    "the Symbol font by style": (p("2l", w("pStyle", "Greek")), 6),
    "the Symbol font for other scripts": (r("a", '<w:rFonts w:ascii="Segoe UI Symbol" w:cs="Symbol"/>'), 11),
    "a footnote": (r("2") + '<w:r><w:footnoteReference w:customMarkFollows="1"/><w:t>3</w:t></w:r>', 2),
    "empty lines": (p("") + p("2") + p(""), 2),
    "a sum over two lines": (p("λ +") + p("μ"), 10),
    "a fraction": (eq("2", m("f", num="λ+1", den="8")), 1),
    "a fraction on one line": (eq(m("f", {"type": "lin"}, num="λ", den="2")), 1.5),
    "scripts": (eq(m("sSubSup", e="λ", sub="1", sup="2")), 25),
    "square brackets": (eq("2", m("d", {"begChr": "[", "endChr": "]"}, e="λ+1")), 8),
    "roots": (eq(m("rad", {"degHide": 1}, deg="3", e="4"), m("rad", deg="3", e="27")), 6),
    "a function": (eq("λ", m("func", fName="exp", e="0")), 3),
    "a phantom": (eq("2", m("phant", {"show": 0}, e="λ")), 2),
    "a deletion in an equation": (eq("2", "<m:r><w:del><m:t>9</m:t></w:del></m:r>"), 2),
}
REFUSED = {
    "too little": r("10") + r("3", w("position", "2")),
    "a script on a script": r("2") + r("2", w("position", "6")) + r("2", w("position", "12")),
    "before its letter": r("2", UP) + r("λ"),
    "several lines": p("λ") + p("μ"),
    "lines or tabs": r("λ") + "<w:r><w:br/></w:r>" + r("μ"),
    "placeholder": sdt(r("2"), PLACEHOLDER),
    "field EQ": r("λ") + field(r"EQ \f(1,2)"),
    "no saved result": r("λ") + field("REF rate"),
    "citation": r("0.2 ") + field("ADDIN EN.CITE", r("[3]")),
    "font Wingdings": r("l", '<w:rFonts w:ascii="Wingdings"/>'),
    "footnote mark": r("2") + r("3", w("rStyle", "footnote reference")),
    "white text": r("2") + r("3", w("color", "FFFFFF")),
    "emphasis mark": r("λ", w("em", "dot")),
    "automatic number": p("2", f"<w:numPr>{w('numId', 1)}</w:numPr>"),
    "nested table": tbl(tr("2")),
    "embedded object": r("2") + "<w:r><w:object/></w:r>",
    "markup 'novel'": r("2") + "<w:novel/>",
    "markup 'mirror'": r("2", "<w:mirror/>"),
    "mixed number": r("1 ") + eq(HALF),
    "no fraction bar": eq(m("f", {"type": "noBar"}, num="3", den="2")),
    "need brackets": eq(m("f", {"type": "lin"}, num="λ+1", den="2")),
    "inside an equation": r("10") + eq(m("d", e=f"<m:r><w:rPr>{UP}</w:rPr><m:t>3</m:t></m:r>")),
    "empty box": eq(m("f", num="1")),
    "shape ⌊…⌋": eq(m("d", {"begChr": "⌊", "endChr": "⌋"}, e="2.5")),
    "separator": eq(m("d", e="λ¦μ")),
    "a bar over": eq(m("bar", e="λ")),
    "accent": eq(m("acc", e="λ")),
    "script before": eq(m("sPre", sub="1", sup="2", e="λ")),
    "function sin": eq(m("func", fName="sin", e="λ")),
    "integral": eq(m("nary", sub="1", sup="2", e="λ")),
    "matrix": eq(m("m", mr="λ")),
    "stack of equations": eq(m("eqArr", e="λ¦μ")),
    "strikeH": eq(m("borderBox", {"strikeH": 1}, e="λ")),
    "fraktur": eq('<m:r><m:rPr><m:scr m:val="fraktur"/></m:rPr><m:t>a</m:t></m:r>'),
}
WIDE = w("gridSpan", 2)
FIRST = tr("0", "1", "2")
TABLES = {
    "merged down": tbl(HEAD, tr(tc("0", RESTART), "1", "0.5"), tr(tc("", CONTINUE), "2", "1.5"), BACK),
    "one entry beside two notes": tbl(
        tr("from", "to", "rate", "notes"),
        tr(*(tc(text, RESTART) for text in "012"), "one"),
        tr(*[tc("", CONTINUE)] * 3, "two"),
        BACK,
    ),
    "a header of two rows": tbl(
        tr(tc("State", WIDE), tc("Rate", RESTART)), tr("From", "To", tc("", CONTINUE)), FIRST, BACK
    ),
    "a title across": tbl(tr(tc("Rates", w("gridSpan", 3))), HEAD, FIRST, BACK),
    "ragged borders": tbl(
        tr(tc("from", WIDE), "to", "rate"),
        tr("0", tc("1", WIDE), "2"),
        tr("1", tc("0", WIDE), "1"),
        widths=(1000, 20, 1000, 1000),
    ),
    "a matrix with cells left out": tbl(
        tr("0", "1", layout=w("gridBefore", 1)), tr("0", "", "2"), tr("1", "1", layout=w("gridAfter", 1))
    ),
    "empty cells merged": tbl(
        tr("", "0", "1", "2"), tr("0", tc("", WIDE), "2"), tr("1", "1", "", ""), tr("2", "", "1", "")
    ),
    "content controls": sdt(tbl(HEAD, sdt(tr("0", sdt(tc("1")), "2")), f"<w:customXml>{BACK}</w:customXml>")),
    "a deleted row": tbl(HEAD, FIRST, tr("0", "1", "9", layout="<w:del/>"), BACK),
    "a hidden row": tbl(HEAD, FIRST, tr(*(r(x, "<w:vanish/>") for x in "019"), layout="<w:hidden/>"), BACK),
    "a struck row": tbl(HEAD, FIRST, tr(*(r(x, "<w:strike/>") for x in "019")), BACK),
    "within a table": tbl(tr(tc(tbl(HEAD, FIRST, BACK)))),
    "oddities that do not matter": tbl(tr(eq(m("bar", e="x"))))
    + tbl(tr("from", "to", p("transition") + p("rate"), "notes"), tr("0", "1", "2", field("EQ")), BACK),
    "a label of two lines": tbl(HEAD, FIRST, BACK)
    + tbl(tr("state", "label"), tr("0", p("all") + p("well")), tr("1", "")),
}
REFUSED_TABLES = {
    "merged cell reaches": tbl(HEAD, tr("0", tc("1", WIDE)), BACK),
    "from the left": tbl(HEAD, tr("0", tc("1", w("hMerge", "restart")), tc("", "<w:hMerge/>")), BACK),
    "covers other text": tbl(HEAD, tr(tc("0", RESTART), "1", "2"), tr(tc("1", CONTINUE), "0", "1")),
    "'from' is empty": tbl(
        tr(tc("from", RESTART), tc("to", RESTART), "rate"), tr(*[tc("", CONTINUE)] * 2, "hourly"), FIRST, BACK
    ),
    "cell B2: .*several lines": tbl(HEAD, tr("0", p("1") + p("2"), "2"), BACK),
    "marked as hidden": tbl(HEAD, FIRST, tr("0", "1", "9", layout="<w:hidden/>"), BACK),
    "placeholder": tbl(HEAD, FIRST, sdt(BACK, PLACEHOLDER)),
    "embeds another document": tbl(HEAD, FIRST, BACK) + "<w:altChunk/>",
}


@pytest.mark.parametrize("name", READ)
def test_a_rate_is_read_as_it_is_seen(tmp_path, name):
    cell, rate = READ[name]
    assert failure_rate(save(tmp_path / "d.docx", with_rate(cell))) == pytest.approx(rate)


@pytest.mark.parametrize("cause", REFUSED)
def test_what_is_not_read_is_named(tmp_path, cause):
    with pytest.raises(rpgt.RpgtError, match=f"table 1, cell C2: .*{cause}"):
        rpgt.load(save(tmp_path / "d.docx", with_rate(REFUSED[cause])))


@pytest.mark.parametrize("name", TABLES)
def test_cells_are_in_the_columns_where_they_are_seen(tmp_path, name):
    assert failure_rate(save(tmp_path / "d.docx", TABLES[name])) == pytest.approx(2)


@pytest.mark.parametrize("cause", REFUSED_TABLES)
def test_a_doubtful_layout_is_named(tmp_path, cause):
    with pytest.raises(rpgt.RpgtError, match=cause):
        rpgt.load(save(tmp_path / "d.docx", REFUSED_TABLES[cause]))


@pytest.mark.parametrize(("look", "rate"), [("0100", 13), ("0000", 11)])
def test_a_table_style_holds_where_it_is_switched_on(tmp_path, look, rate):
    body = tbl(HEAD, tr("0", "1", "a"), BACK, layout=w("tblStyle", "Last") + w("tblLook", look))
    assert failure_rate(save(tmp_path / "d.docx", body)) == pytest.approx(rate)


def test_the_defaults_of_the_document_hold(tmp_path):
    defaults = "<w:docDefaults><w:rPrDefault><w:rPr><w:caps/></w:rPr></w:rPrDefault></w:docDefaults>"
    assert failure_rate(save(tmp_path / "d.docx", with_rate("a"), defaults)) == pytest.approx(13)
