"""One small diagram, as people keep it in text files, workbooks and Word tables."""

import zipfile
from datetime import date

import openpyxl
import pytest
from helpers import mtsf

import rpgt

# With rates 1/2 and 1/4 down and 2 back up, the first-passage equations give MTSF = 22.
MTSF = 22
LIST = "from,to,rate\n0,1,0.5\n1,0,2\n1,2,0.25\n2,0,1\n"
TOML = """[states]
0 = "up"
1 = "up"
2 = "failed"
[transitions]
"0 -> 1" = 0.5
"1 -> 0" = "2"
"1 -> 2" = "1/4"
"2 -> 0" = 1
"""


@pytest.fixture
def read(tmp_path):
    def load(content, name="d.csv", **marks):
        path = tmp_path / name
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            book.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return rpgt.load(path, **(marks or {"failed": "2"}))

    return load


@pytest.mark.parametrize(
    "text",
    [
        LIST,
        LIST.replace("\n", "\r\n"),
        LIST.replace("\n", "\r"),
        LIST.replace(",", "\t"),
        LIST.replace(",", ";").replace(".", ","),
        "sep=;\n" + LIST.replace(",", ";"),
        "Pump study, 2024\n\n" + LIST.replace("\n1,0", "\n,,\n\n1,0"),
        LIST.replace("from,to,rate", " Source , TARGET ,Rate (per hour)").replace(",0.5", " ,\u00a00.5 "),
        "rate,to,from\n0.5,1,0\n2,0,1\n0.25,2,1\n1,0,2\n",
        "No.,from,to,rate,notes\n1,0.0,1.0,50%,wear\n2,1.0,0.0,2,\n3,1.0,2.0,2.5E-01,\n4,2.0,0.0,1,\n",
        'from,to,rate\n0,1,"0,5"\n1,0,2\n1,2,¼\n2,0,1\n',
        "transition,rate\n0 → 1,0.5\n1->0,2\n1 –> 2,0.25\n2 => 0,1\n",
        "| from | to | rate |\n|---|---|---|\n| 0 | 1 | 0.5 |\n|1|0|2|\n|1|2|0.25|\n|2|0|1|\n",
        ",0,1,2\n0,,0.5,\n1,2,,0.25\n2,1,,\n",
        "from\\to,0,1,2\n0,-0.5,0.5,0\n1,2,−2.25,0.25\n2,1,0,-1\n",
        ",0.00E+00,1E+00,2\n0E+00,,0.5,\n1,2,,0.25\n2.00E+00,1,,\n",
        "value,parameter,,value,setting,,rate,to,from\n0.25,a,,7,title,,2a,1,0\n"
        ",,,,,,2,0,1\n,,,,,,a,2,1\n,,,,,,1,0,2\n",
        ",0,1,2,Total,Notes\n0,,0.5,,0.5,new\n1,2,,0.25,2.25,worn\n2,1,,,1,\n",
        "Q;0;1;2\n0;–;0,5;–\n1;2;–;0,25\n2;1;–;–\n",
        "from,to,rate,,parameter,value\n0,1,2𝜆,,λ,0.25\n1,0,µ,,mu,2\n1,2,lambda,,,\n2,0,μ/2,,,\n",
        "Transitions\nfrom,to,rate\n0,1,2a\n1,0,2\n1,2,a\n2,0,1\n\nParameters\nname,value\na,1/4\n",
    ],
)
def test_text_tables(read, text):
    assert mtsf(read(text)) == MTSF


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize(("text", "name"), [(LIST, "d.csv"), (TOML, "d.toml"), (TOML, "d.toml.txt")])
def test_encodings(read, encoding, text, name):
    assert mtsf(read(f"# “Café” – µ\n{text}".encode(encoding), name)) == MTSF


def test_a_code_page_is_asked_for_and_never_guessed(read):
    data = LIST.replace("0.5", "λ").encode("cp1253")
    with pytest.raises(rpgt.RpgtError, match=r"line 2: .*--encoding"):
        read(data)
    assert mtsf(read(data, failed="2", encoding="cp1253"), **{"lambda": 0.5}) == MTSF


def test_toml_as_word_corrects_it(read):
    typed = TOML.replace('"0 -> 1"', "“0 → 1”").replace('"1/4"', "“1/4”").replace('"1 -> 0" ', "1 -> 0\u00a0")
    assert mtsf(read(typed.replace("[states]", "[States]").replace('"up"', "“Up”"), "d.toml")) == MTSF


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",0,1,2\n0,-0.5,2,1\n1,0.5,-2.25,0\n2,0,0.25,-1\n", "columns add to zero.*Transpose"),
        (",0,1,2\n0,-0.5,0.5,0\n1,2,-2,0.25\n2,1,0,-1\n", "line 3, column 3: the row of state 1"),
        (",0,1,2\n0,0.5,0.5,0\n1,0.2,0.7,0.1\n2,1,0,0\n", "probabilities"),
        (",0,1,2\n0,(0.5),0.5,0\n1,2,(2),0.25\n2,1,0,(1)\n", "line 3, column 3: the row of state 1"),
        (",0,1,2\n0,0.5,0.5,0\n1,2,2.25,0.25\n2,1,0,1\n", "line 1: .*minus sign"),
        (",up,down\nUp,,1\nDown,2,\n", "line 2, column 1: state Up is in another letter case"),
        (LIST + "\nparameter,value\nC,(50)\n", r"line 8: '\(50\)' .*Write -50 or 50"),
        (LIST.replace("0.5", "0,5"), "line 2: it has more cells"),
        (LIST.replace("0,2", '0,"2,000"'), "line 3: .*decimal or thousands"),
        (LIST.replace("0.25", "01-Apr"), "line 4: .*is a date"),
        (LIST.replace("0.25", "n/a"), "line 4: 'n/a' stands where a value belongs"),
        (LIST.replace("0.25", "inf"), "line 4: 'inf' stands where a value belongs"),
        (LIST.replace("0.25", ""), "line 4: 'rate' is empty"),
        (LIST.replace("0.25", "2**").replace("0.5", "(1"), "line 2.*\n.*line 4"),
        (LIST.replace("from,to,rate\n", ""), "no transitions were found"),
        (LIST + "\nstate,status\n0,up\n1,upp\n2,failed\n", "line 9.*Did you mean 'up'"),
        (LIST + "\nstate,status\n0,up\n2,failed\n", "line 2: .*'1' is not listed"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(read, text, message):
    with pytest.raises(rpgt.RpgtError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        ",0,1,2\n0,(0.5),0.5,0\n1,2,(2.25),0.25\n2,1,0,(1.00)\n",
        ";0;1;2\n0;(0,5);0,5;0\n1;2;(2,25);0,25\n2;1;0;(1)\n",
    ],
)
def test_a_diagonal_in_accountants_brackets_is_negative(read, text):
    assert set(read(text).edges) == {("0", "1"), ("1", "0"), ("1", "2"), ("2", "0")}


def test_a_matrix_keeps_states_that_differ_only_in_case(read):
    diagram = read(",Ab,aB,ab\nAb,,0.5,\naB,2,,0.25\nab,1,,\n", failed="ab")
    assert mtsf(diagram) == MTSF


def test_any_other_positive_diagonal_gives_self_loops(read):
    assert ("0", "0") in read(",0,1,2\n0,0.5,0.5,0\n1,2,,0.25\n2,1,0,\n").edges


def test_a_workbook_with_further_sheets(read):
    sheets = {
        "Arrows": [["A pump"], [], [None, "From", "To", "Rate"]]
        + [[None, *row] for row in ([0.0, 1.0, "2λ"], [1, 0, 2], [1, 2, "λ"], [2, 0, "g(t)"])],
        "States": [["State", "Status", "Busy"], [0, "Up", False], ["1", "up", None], [2.0, "Failed", "yes"]],
        "More": [["Parameter", "Value", None, "Clock", "Law"], ["λ", 0.25, None, "g", "deterministic(3)"]],
    }
    result = rpgt.analyse(read(sheets, "d.xlsx", busy=()))
    assert (result.value("mtsf"), result.value("busy")) == (MTSF, 3 / 25)


@pytest.mark.parametrize(
    ("cell", "message"),
    [(date(2024, 4, 1), "date"), ("=1/4", "no saved value"), ("#NAME?", "shows the error")],
)
def test_a_cell_that_excel_spoiled_is_named(read, cell, message):
    with pytest.raises(rpgt.RpgtError, match=f"sheet T, cell C3: .*{message}"):
        read({"T": [["from", "to", "rate"], [0, 1, 1], [1, 2, cell]]}, "d.xlsx")


def test_a_word_table_with_subscripts_symbols_and_equations(tmp_path):
    def run(text, style=""):
        return f"<w:r><w:rPr>{style}</w:rPr><w:t>{text}</w:t></w:r>"

    top, bottom = "<m:num><m:r><m:t>𝜆1</m:t></m:r></m:num>", "<m:den><m:r><m:t>2</m:t></m:r></m:den>"
    fraction = f"<m:oMath><m:f>{top}{bottom}</m:f></m:oMath>"
    rates = [
        run("l", '<w:rFonts w:ascii="Symbol"/>') + run("1", '<w:vertAlign w:val="subscript"/>'),
        f"<w:del>{run('9')}</w:del>" + run("2"),
        fraction,
        run("1"),
    ]
    rows = [[run("From"), run("To"), run("Rate")]]
    rows += [[run(i), run(j), rate] for i, j, rate in zip("0112", "1020", rates, strict=True)]
    table = "".join(f"<w:tr>{''.join(f'<w:tc><w:p>{c}</w:p></w:tc>' for c in row)}</w:tr>" for row in rows)
    with zipfile.ZipFile(tmp_path / "d.docx", "w") as file:
        body = f'<w:document xmlns:w="w" xmlns:m="m"><w:body><w:tbl>{table}</w:tbl></w:body></w:document>'
        file.writestr("word/document.xml", body)
    assert mtsf(rpgt.load(tmp_path / "d.docx", failed=[2]), lambda1=0.5) == MTSF


def test_marks_from_flags(read):
    diagram = read(LIST, working="0, 1", reduced="1", busy="2", initial=1)
    assert dict(diagram.nodes(data="status")) == {"0": "up", "1": "reduced", "2": "failed"}
    assert mtsf(diagram) == MTSF - 2
    with pytest.raises(rpgt.RpgtError, match="--failed: '3' is not a state"):
        read(LIST, failed="2,3")


@pytest.mark.parametrize(
    "value", ["λ=0.2", "𝜆 = 1/5", "“lambda=0.2”", "lambda=0,2", "lambda=2×10⁻¹", "λ=20%"]
)
def test_set_as_typed(cli, value):
    outcome = cli("analyse", "cold-standby", "--set", value, "--set", "µ=0.2", "--format", "json")
    assert outcome.json["measures"]["mtsf"]["value"] == pytest.approx((2 - 1 / 8) / (0.2 * (1 - 1 / 8)))
