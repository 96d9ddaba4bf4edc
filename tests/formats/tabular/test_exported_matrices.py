"""Matrices as programs write them. Each is two units in parallel with λ = 0.1, μ = 1: MTSF = (3λ + μ)/2λ²."""

import openpyxl
import pytest

import rpgt
from rpgt.diagram.provenance import provenance_of

BODY = ["-0.2,0.2,0", "1,-1.1,0.1", "0,1,-1"]
BARE = "\n".join(BODY) + "\n"
ARROWS = {(0, 1): 0.2, (1, 0): 1, (1, 2): 0.1, (2, 1): 1}


def named(header, names, separator=","):
    rows = [header, *(f"{name},{row}" for name, row in zip(names, BODY, strict=True))]
    return "\n".join(rows).replace(",", separator) + "\n"


def load(tmp_path, text, name="q.txt"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return rpgt.load(tmp_path / name)


def rates(diagram):
    return {(i, j): float(rate) for i, j, rate in diagram.edges(data="rate")}


@pytest.mark.parametrize(
    ("text", "states"),
    [
        (BARE, "012"),
        (BARE + "Source: a book\n", "012"),
        ("The generator matrix\n" + BARE.replace(",", " "), "012"),
        ("The generator\n\n" + BARE, "012"),
        (BARE.replace(",", ";").replace(".", ","), "012"),
        (BARE.replace(",", "\t"), "012"),
        (BARE.replace(",", ", "), "012"),
        ("NaN,0.2,NaN\n1,NaN,0.1\nNaN,1,NaN\n", "012"),
        (",0.2,\n1,,0.1\n,1,\n", "012"),
        ("0,1,2\n" + BARE, "012"),
        ("a,b,c\n" + BARE, "abc"),
        ("Var1,Var2,Var3\n" + BARE, "123"),
        (named('"","V1","V2","V3"', "123"), "123"),
        (named('"","X0","X1","X2"', "012"), "012"),
        (named('"V1","V2","V3"', ['"1"', '"2"', '"3"'], " "), "123"),
        (named("a,b,c", "abc"), "abc"),
        (named("a,b,c", "abc", "\t"), "abc"),
        (named(",0,1,2", "012", "  "), "012"),
        (named(",a,b,c", "012"), "abc"),
        (named(",0,1,2", "abc"), "abc"),
        (named("0,0,1,2", "012"), "012"),
        (named("Row,Var1,Var2,Var3", "abc"), "abc"),
        (",0,1,2\n0,NA,0.2,NA\n1,1,NA,0.1\n2,NA,1,NA\n", "012"),
        ("> Q\n     [,1] [,2] [,3]\n[1,] -0.2  0.2  0.0\n[2,]  1.0 -1.1  0.1\n[3,]  0.0  1.0 -1.0\n", "123"),
        (
            "# Q, per hour\n  -2.0e-01 2.0e-01 0\n 1.0e+00 -1.1e+00 1.0e-01\n 0.0e+00 1.0e+00 -1.0e+00",
            "012",
        ),
        ("Q =\n\n   1.0e-03 *\n\n -200 200 0\n 1000 -1100 100\n 0 1000 -1000\n", "012"),
        ("Q = [-0.2 0.2 0; 1 -1.1 0.1; 0 1 -1];", "012"),
        ("% rates\nQ = [-0.2, 0.2, 0; ...\n 1, -(1 + 0.1), 0.1 % one down\n 0, 1, -1\n];", "012"),
        ("[[-0.2  0.2  0. ]\n [ 1.  -1.1  0.1]\n [ 0.   1.  -1. ]]", "012"),
        ("Q = np.array([[-0.2, 0.2, 0], [1, -1.1, 0.1], [np.nan, 1, -1]])", "012"),
    ],
)
def test_exports(tmp_path, text, states):
    assert rates(load(tmp_path, text)) == {(states[i], states[j]): rate for (i, j), rate in ARROWS.items()}


def test_a_bare_matrix_in_the_middle_of_a_sheet(tmp_path):
    book = openpyxl.Workbook()
    for i, row in enumerate(BODY):
        for j, cell in enumerate(row.split(",")):
            book.active.cell(i + 3, j + 2, float(cell))
    book.save(tmp_path / "q.xlsx")
    assert rates(rpgt.load(tmp_path / "q.xlsx")) == {(str(i), str(j)): r for (i, j), r in ARROWS.items()}


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (BARE, "numbered from 0 to 2"),
        ("from,to,rate\n0,1,2\n1,NA,3\n", "name of a state"),
        ("from,to,rate\n0,1,2\n\nstate,busy\n0,NA\n1,yes\n", "read as a job"),
    ],
)
def test_the_user_is_told(tmp_path, text, note):
    assert note in " ".join(provenance_of(load(tmp_path, text)).notes)


def test_a_symmetric_matrix_does_not_lose_its_first_row_to_names(tmp_path):
    assert len(load(tmp_path, "-3,1,2\n1,-2,1\n2,1,-3\n")) == 3


@pytest.mark.parametrize("row", ["0.33333,-0.36667,0.03333", "0.33,-0.37,0.03", "333,-333,0.0333"])
def test_rows_add_to_zero_within_their_rounding(tmp_path, row):
    diagram = load(tmp_path, BARE.replace(BODY[1], row))
    assert rates(diagram)["1", "2"] == float(row.split(",")[2])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BARE.replace("-1.1", "inf"), "line 2, column 2: 'inf' stands where"),
        (BARE.replace("-1.1", "-1.2"), "does not add to zero"),
        (BARE.replace(BODY[1], "0.33333,-0.36677,0.03333"), "does not add to zero"),
        ("-0.2,1,0\n0.2,-1.1,1\n0,0.1,-1\n", "Transpose"),
        ("0,1,0.2\n1,0,1\n1,2,0.1\n", "no transitions"),
        (named(",0,1,2", "013"), "no transitions"),
        ("[[-1 1 ... 0]\n ...\n [0 0 ... -1]]", "in place of some entries"),
        ("1.0e-03 *\n" + BARE, "factor of the whole matrix"),
        ("from,to,rate\n0,1,NA\n1,0,1\n", "'NA' stands where"),
        ("from,to,rate\n0,1,a\n1,0,1\n\nparameter,value\na,<NA>\n", "'<NA>' stands where"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(rpgt.RpgtError, match=message):
        load(tmp_path, text)
