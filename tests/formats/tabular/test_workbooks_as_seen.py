"""A workbook is read as it is seen, or the cell in doubt is named."""

import zipfile

import openpyxl
import pytest
from helpers import mtsf
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.formatting.rule import CellIsRule
from openpyxl.styles import Font, NamedStyle
from openpyxl.styles.differential import DifferentialStyle

import rpgt
from rpgt.diagram.provenance import provenance_of

HEADER = ["from", "to", "rate"]
# With state 1 failed, the MTSF is one over the rate in C2.
UNIT = [HEADER, [0, 1, 0.25], [1, 0, 1]]
OTHER = [HEADER, [0, 1, 0.5], [1, 0, 1]]
GENERATOR = [[None, 0, 1], [0, -0.25, 0.25], [1, 1, -1]]


def book_of(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def run(text, **font):
    return TextBlock(InlineFont(**font), text)


def up(text):
    return run(text, vertAlign="superscript")


def notes(diagram):
    return " ".join(provenance_of(diagram).notes)


@pytest.fixture
def load(tmp_path):
    def load(book, failed="1", parts=None, **options):
        path = tmp_path / "d.xlsx"
        book.save(path)
        with zipfile.ZipFile(path, "a") as archive:
            for name, text in (parts or {}).items():
                archive.writestr(name, text)
        return rpgt.load(path, failed=failed, **options)

    return load


def unit_with(value=0.25, **style):
    book = book_of(T=UNIT)
    book["T"]["C2"] = value
    for key, setting in style.items():
        setattr(book["T"]["C2"], key, setting)
    return book


@pytest.mark.parametrize(
    ("value", "style", "expected"),
    [
        (CellRichText("2×10", up("-"), up("3")), {}, 500),
        (CellRichText("2 x 10", up("−3")), {}, 500),
        (CellRichText(run("0.5 ", strike=True), "0.1"), {}, 10),
        (CellRichText(run("l", rFont="Symbol"), up("2")), {}, 25),
        ("2l", {"font": Font(name="Symbol")}, 2.5),
        ("λ +\nλ", {}, 2.5),
        (0.05, {"number_format": "0%"}, 20),
        (0.125, {"number_format": "# ?/8"}, 8),
        (0.004, {"number_format": "#,##0.00_);[Red](#,##0.00)"}, 250),
        (0.004, {"number_format": "[$€-407] 0.0E+00"}, 250),
    ],
)
def test_what_is_seen_is_read(load, value, style, expected):
    values = {"lambda": 0.2} if set(str(value)) & set("lλ") else {}
    assert mtsf(load(unit_with(value, **style)), **values) == pytest.approx(expected)


def test_a_lowered_letter_is_part_of_the_name(load):
    assert mtsf(load(unit_with(CellRichText("λ", run("a", vertAlign="subscript")))), lambda_a=0.25) == 4


@pytest.mark.parametrize(
    ("value", "style", "cause"),
    [
        (2, {"font": Font(vertAlign="superscript")}, "raised"),
        (2, {"style": NamedStyle("old", font=Font(strike=True))}, "struck out"),
        (CellRichText("1", run("2", strike=True), "3"), {}, "struck out"),
        (CellRichText("0.1", up("a")), {}, "footnotes"),
        (CellRichText("1", up("1"), "/2"), {}, "fraction"),
        ("l", {"font": Font(name="Wingdings")}, "Wingdings"),
        (2, {"font": Font(color="FFFFFF")}, "colour"),
        (2000, {"number_format": "0.0,"}, "scaled"),
        (2, {"number_format": '0"%"'}, "adds '%'"),
        (2, {"number_format": "0\\λ"}, "adds 'λ'"),
        (-2, {"number_format": "0;[Red]0"}, "minus sign"),
        (2, {"number_format": ";;;"}, "hidden"),
        ("λ", {"number_format": ";;;"}, "hidden"),
        (0.5, {"number_format": "[h]:mm"}, "time"),
        (True, {}, "TRUE"),
        ("λ\nμ", {}, "line break"),
    ],
)
def test_a_cell_in_doubt_is_named(load, value, style, cause):
    with pytest.raises(rpgt.RpgtError, match=f"cell C2: .*{cause}"):
        load(unit_with(value, **style))


def test_a_rule_that_may_strike_out(load):
    book = unit_with()
    rule = CellIsRule(operator="lessThan", formula=["1"])
    rule.dxf = DifferentialStyle(font=Font(strike=True))
    book["T"].conditional_formatting.add("C2:C9", rule)
    with pytest.raises(rpgt.RpgtError, match=r"C2: conditional"):
        load(book)


def test_a_struck_row_is_left_out_with_a_note(load):
    book = book_of(T=[*UNIT, [0, 1, 9]])
    for cell in book["T"][4]:
        cell.font = Font(strike=True)
    diagram = load(book)
    assert mtsf(diagram) == 4
    assert "row 4: it is struck out" in notes(diagram)


@pytest.mark.parametrize("rows", [UNIT, GENERATOR])
@pytest.mark.parametrize(
    ("lines", "line", "key", "value"),
    [
        ("row_dimensions", 3, "hidden", True),
        ("row_dimensions", 3, "height", 0.1),
        ("column_dimensions", "C", "hidden", True),
        ("column_dimensions", "C", "width", 0.1),
    ],
)
def test_hidden_rows_and_columns_of_a_table(load, rows, lines, line, key, value):
    book = book_of(T=rows)
    setattr(getattr(book["T"], lines)[line], key, value)
    with pytest.raises(rpgt.RpgtError, match="hidden"):
        load(book)


def test_a_hidden_column_gives_way_to_one_that_is_seen(load):
    book = book_of(T=[[*HEADER, "rate"], [0, 1, 9, 0.25], [1, 0, 9, 1]])
    book["T"].column_dimensions["C"].hidden = True
    assert mtsf(load(book)) == 4


def test_cells_merged_downwards_hold_for_each_row_but_make_no_new_one(load):
    book = book_of(T=[HEADER, [0, 1, 0.25], [None, 2], [1, 0, 1], [], [2, 0, 1]])
    for cells in ("A2:A3", "C2:C3", "A4:A5", "B4:B5", "C4:C5"):
        book["T"].merge_cells(cells)
    assert rpgt.analyse(load(book, "1,2")).value("availability") == pytest.approx(2 / 3)


@pytest.mark.parametrize(
    ("rows", "cells"),
    [([[None, 0, 1], [0, 0.25], [1, 1]], "B2:C2"), ([HEADER, [0, 1, 2, "λ"], [1, 0, 1]], "C1:D1")],
)
def test_cells_merged_across_a_table(load, rows, cells):
    book = book_of(T=rows)
    book["T"].merge_cells(cells)
    with pytest.raises(rpgt.RpgtError, match="merged"):
        load(book)


def test_a_factor_in_a_heading(load):
    with pytest.raises(rpgt.RpgtError, match="scales"):
        load(book_of(T=[["from", "to", CellRichText("rate (×10", up("-3"), ")")], *UNIT[1:]]))
    assert mtsf(load(book_of(T=[["from", "to", "rate (per 10^6 h)"], *UNIT[1:]]))) == 4


def text_box(column):
    corner = "<{0}><col>{1}</col><colOff>9</colOff><row>1</row><rowOff>9</rowOff></{0}>"
    corners = corner.format("from", column) + corner.format("to", column)
    link = '<Relationship Id="a" Type="x/drawing" Target="../drawings/d.xml"/>'
    return {
        "xl/worksheets/_rels/sheet1.xml.rels": f"<Relationships>{link}</Relationships>",
        "xl/drawings/d.xml": f"<wsDr><twoCellAnchor>{corners}<sp><t>λ</t></sp></twoCellAnchor></wsDr>",
    }


def test_a_text_box_matters_only_over_a_table(load):
    with pytest.raises(rpgt.RpgtError, match=r"C2: .*text box"):
        load(book_of(T=[[None, 0, 1], [0], [1, 1]]), parts=text_box(2))
    assert mtsf(load(book_of(T=GENERATOR), parts=text_box(5))) == 4


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_read_only_when_picked(load, state):
    book = book_of(T=UNIT, Old=OTHER)
    book["Old"].sheet_state = state
    assert mtsf(load(book)) == 4
    assert "Old is hidden" in notes(load(book))
    assert mtsf(load(book, sheet="old")) == 2


def beside(left, right, down=0):
    rows = [[*row, None] for row in left] + [[None] * 4] * down
    return [row + more for row, more in zip(rows, [[]] * down + right, strict=True)]


@pytest.mark.parametrize(
    "sheets",
    [
        {"A": UNIT, "B": OTHER},
        {"A": GENERATOR, "B": [HEADER, [0, 2, 1], [2, 0, 1]]},
        {"A": [*UNIT, [], *OTHER]},
        {"A": beside(UNIT, OTHER)},
        {"A": beside(UNIT, OTHER, down=1)},
        {"A": beside(GENERATOR, GENERATOR)},
        {"A": beside(GENERATOR, GENERATOR, down=1)},
        {"A": beside(UNIT, GENERATOR)},
    ],
)
def test_two_diagrams_are_not_added(load, sheets):
    with pytest.raises(rpgt.RpgtError, match="2 tables of transitions"):
        load(book_of(**sheets))


def test_a_list_goes_on_under_a_repeated_header_and_past_a_table_beside_it(load):
    assert mtsf(load(book_of(T=[HEADER, UNIT[1], HEADER, UNIT[2]]))) == 4
    rows = [HEADER, [1, 0, 1, None, "parameter", "value"], [0, 1, "a", None, "a", 0.25]]
    assert mtsf(load(book_of(T=rows), initial="0")) == 4


@pytest.mark.parametrize(
    "scratch",
    [
        [[None, 0, 1], [0, 0.75, 0.25], [1, 1, 0]],
        [[None, 0, 1], [0, -0.25, 1], [1, 0.25, -1]],
        [[None, 0, 1], [0, 0, 1], [1, 1, 0]],
        [["state", "x"], [0, 0.8], [1, 0.2]],
        [["name", "type"], ["pump", "large"]],
        [["name", "value"], ["my sum", "#DIV/0!"]],
    ],
)
def test_a_scratch_sheet_blocks_nothing(load, scratch):
    diagram = load(book_of(T=UNIT, Sheet2=scratch))
    assert mtsf(diagram) == 4
    assert "Sheet2, cell A1: this table is not read" in notes(diagram)


def test_a_picked_sheet_takes_shared_tables_but_not_those_of_another_diagram(load):
    arrows = [HEADER, [0, 1, "a"], [1, 0, 1], []]
    book = book_of(
        A=arrows, B=[*arrows, ["parameter", "value"], ["a", 0.5]], P=[["parameter", "value"], ["a", 0.1]]
    )
    assert mtsf(load(book, sheet="A")) == 10
    assert mtsf(load(book, sheet="B")) == 2
    with pytest.raises(rpgt.RpgtError, match="sheet P: no transitions"):
        load(book, sheet="P")
    with pytest.raises(rpgt.RpgtError, match=r"no sheet 'Z'.*A, B, P"):
        load(book, sheet="Z")


def test_only_a_workbook_has_sheets(tmp_path):
    (tmp_path / "d.csv").write_text("from,to,rate\n0,1,1\n")
    with pytest.raises(rpgt.RpgtError, match="only an Excel workbook"):
        rpgt.load(tmp_path / "d.csv", sheet="A")


def test_a_bare_matrix_is_read_with_a_note_and_gives_way_to_a_named_one(load):
    bare = [[-0.5, 0.5], [1, -1]]
    diagram = load(book_of(T=bare))
    assert mtsf(diagram) == 2
    assert "numbered from 0" in notes(diagram)
    assert mtsf(load(book_of(Sheet1=bare, T=UNIT))) == 4
    with pytest.raises(rpgt.RpgtError, match="2 tables"):
        load(book_of(A=bare, B=bare))
