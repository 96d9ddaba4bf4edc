"""A document as a Word file, with native equations."""

from __future__ import annotations

import io
import re
import tempfile
import zipfile
from pathlib import Path

from rpgt.documents.document import Document
from rpgt.documents.fitting import SHORT_TABLE
from rpgt.documents.writers.pandoc import PandocTree, paragraph, styled

_RULE = 'w:val="single" w:space="0" w:color="000000"'
_KEEP, _CENTRE = "<w:keepNext/>", '<w:jc w:val="center"/>'


def _spacing(before: int, after: int) -> str:
    """In twentieths of a point, as are the sizes of the page."""
    return f'<w:spacing w:before="{before}" w:after="{after}"/>'


def _style(name: str, layout: str, size: int, bold: bool = False) -> str:
    weight = "<w:b/>" if bold else ""
    font = f'{weight}<w:sz w:val="{2 * size}"/>'  # Word counts half-points
    identifier = name.title().replace(" ", "")
    return (
        f'<w:style w:type="paragraph" w:styleId="{identifier}"><w:name w:val="{name}"/><w:basedOn '
        'w:val="Normal"/>'
        f"<w:qFormat/><w:pPr>{layout}</w:pPr><w:rPr>{font}</w:rPr></w:style>"
    )


_STYLES = [
    _style("Title", _spacing(0, 240) + _CENTRE, 16, bold=True),
    _style("heading 1", _KEEP + _spacing(320, 100) + '<w:outlineLvl w:val="0"/>', 13, bold=True),
    _style("heading 2", _KEEP + _spacing(240, 80) + '<w:outlineLvl w:val="1"/>', 11, bold=True),
    _style("Body Text", _spacing(120, 80), 11),
    _style("First Paragraph", _spacing(120, 80), 11),
    _style("Lead In", _KEEP + _spacing(120, 60), 11),
    _style("List Item", _spacing(0, 20), 11),
    _style("Equation", _spacing(30, 30), 11),
    _style("Equation Continued", _KEEP + _spacing(30, 30), 11),
    _style("Equation Number", _spacing(0, 0) + '<w:jc w:val="right"/>', 11),
    _style("Compact", _spacing(20, 20), 9),
    '<w:style w:type="table" w:styleId="Equations"><w:name w:val="Equations"/><w:tblPr><w:tblCellMar>'
    '<w:left w:w="0" w:type="dxa"/><w:right w:w="0" w:type="dxa"/></w:tblCellMar></w:tblPr></w:style>',
    _style("Table Caption", _KEEP + _spacing(240, 80) + _CENTRE, 10),
    _style("Captioned Figure", _KEEP + _spacing(200, 0) + _CENTRE, 10),
    _style("Image Caption", _spacing(60, 160) + _CENTRE, 10),
    '<w:style w:type="table" w:default="1" w:styleId="Table"><w:name w:val="Table"/><w:tblPr><w:jc '
    'w:val="center"/>'
    f'<w:tblBorders><w:top {_RULE} w:sz="10"/><w:bottom {_RULE} w:sz="10"/></w:tblBorders><w:tblCellMar>'
    '<w:left w:w="80" w:type="dxa"/><w:right w:w="80" w:type="dxa"/></w:tblCellMar></w:tblPr>'
    f'<w:tblStylePr w:type="firstRow"><w:tcPr><w:tcBorders><w:bottom {_RULE} '
    'w:sz="4"/></w:tcBorders></w:tcPr>'
    "</w:tblStylePr></w:style>",
]
_A4 = (
    '<w:sectPr><w:pgSz w:w="11906" w:h="16838"/><w:pgMar w:top="1417" w:right="1417" w:bottom="1417" '
    'w:left="1417" w:header="708" w:footer="708" w:gutter="0"/></w:sectPr>'
)


def _journal_styles(xml: str) -> str:
    for style in _STYLES:
        identifier = re.findall(r'w:styleId="\w+"', style)[0]
        xml = re.sub(rf"<w:style [^>]*{identifier}.*?</w:style>", "", xml, flags=re.S)
    font = "".join(f' w:{script}="Times New Roman"' for script in ("ascii", "hAnsi", "cs"))
    xml = re.sub(r"<w:rFonts [^>]*Theme[^>]*>", f"<w:rFonts{font}/>", xml)
    return xml.replace("</w:styles>", "".join(_STYLES) + "</w:styles>")


def _journal_table(found: re.Match[str]) -> str:
    """Centred, and on one page if it is short."""
    xml = re.sub(
        r"<w:tblW [^>]*>",
        lambda width: width[0] + _CENTRE,
        re.sub(r"<w:jc [^>]*>(?=\s*<w:tbl)", "", found[0]),
    )
    xml = re.sub(r"<w:tcPr ?/>", '<w:tcPr><w:vAlign w:val="center"/></w:tcPr>', xml)
    xml = re.sub(r"<w:p ?/>", '<w:p><w:pPr><w:pStyle w:val="Compact"/></w:pPr></w:p>', xml)
    if '"EquationNumber"' in xml:
        xml = re.sub(r"(<w:gridSpan [^>]*>)", r'\1<w:vAlign w:val="center"/>', xml)
        return xml.replace('<w:tblStyle w:val="Table"', '<w:tblStyle w:val="Equations"')
    body, last, end = xml.rpartition("<w:tr>")
    if xml.count("<w:tr>") <= SHORT_TABLE:
        body = re.sub(r"<w:pStyle [^>]*>", lambda style: style[0] + _KEEP, body)
    return body + last + end


def _journal_page(xml: str) -> str:
    xml = re.sub(r"(?s)<w:tbl>.*?</w:tbl>", _journal_table, xml)
    xml = re.sub(r'<m:jc m:val="center" ?/>', '<m:jc m:val="left"/>', xml)
    # pandoc gives normal text a mathematical style too; the schema allows one or the other.
    xml = re.sub(r"(<m:nor ?/>)(?:<m:(?:scr|sty) [^>]*>)+", r"\1", xml)
    xml = re.sub(r"<w:tr>\s*(?!\s|<w:trPr)", "<w:tr><w:trPr><w:cantSplit/></w:trPr>", xml)
    xml = re.sub(r"</w:tbl>\s*<w:tbl>", "</w:tbl><w:p/><w:tbl>", xml)
    return re.sub(r"<w:sectPr ?/>|<w:sectPr>.*?</w:sectPr>", _A4, xml, flags=re.S)


def _for_libreoffice(maths: str) -> str:
    """It takes a lone * for a product without factors, sets \\mathrm in italics, and refuses a lone bracket.

    It also draws \\bar as an acute accent, and moves a limit into the numerator that follows it.
    A brace within text is shown with a backslash, so it is moved out.
    A quote or a backslash in a state's name would end the text there, so each becomes a look-alike.
    """
    maths = re.sub(r"\\mathbin\{\\text\{(.)\}\}", r"\\text{ \1 }", maths)
    maths = re.sub(r"\\lim_(\{(?:[^{}]|\{[^{}]*\})*\})", r"\\underset\1{\\text{lim}}", maths)
    maths = re.sub(r"(?<!\\)\\[{}]", r"}\g<0>\\text{", maths.replace(r"\textbackslash{}", "∖"))
    maths = maths.replace(r"\text{}", "")
    maths = maths.replace(r"\bar{", r"\overline{")
    maths = re.sub(r"\\big[lr](.)", r"\\text{\1}", maths)
    maths = re.sub(
        r"(?<=[{)])\*+(?:\\prime)*", lambda marks: rf"\text{{{marks[0]}}}".replace(r"\prime", "′"), maths
    )
    return maths.replace(r"\mathrm{", r"\text{").replace('"', "″")


def to_word(document: Document) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        tree = PandocTree(document, "docx", Path(folder), _for_libreoffice)
        made = tree.convert(lambda title: styled("Title", paragraph(title)))
    changes = {"word/styles.xml": _journal_styles, "word/document.xml": _journal_page}
    result = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(made)) as source,
        zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name in source.namelist():
            content = source.read(name)
            if content in tree.pictures:
                target.writestr(name, tree.pictures[content], zipfile.ZIP_STORED)  # a PNG is packed already
            else:
                target.writestr(name, changes[name](content.decode()) if name in changes else content)
    return result.getvalue()
