"""LaTeX, Markdown and typed lists as passages."""

import pytest

from rpgt.errors import RpgtError
from rpgt.formats.files import Source
from rpgt.formats.manuscript import is_manuscript, read_manuscript
from rpgt.formats.manuscript.passages import Mathematics, Opaque, Prose, Tabular


def read(text, kind, wanted):
    return [p for p in read_manuscript(Source(f"paper.{kind}", text.encode())) if isinstance(p, wanted)]


def equations(text, kind):
    """Each without its spaces, and with its number after a bar."""
    found = read(text, kind, Mathematics)
    return [f"{''.join(p.text.split())}|{p.number}".rstrip("|") for p in found]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p01 = λ/(λ+α)\np02 = α/(λ+α)", ["p01=λ/(λ+α)", "p02=α/(λ+α)"]),
        ("p01 = fail / (fail + repair)", ["p01=fail/(fail+repair)"]),
        ("1. p01 = 1\n2) p10 = q", ["p01=1", "p10=q"]),
        ("a = b ... (4)\nc = d\t(7)\n(8)  e = f", ["a=b|4", "c=d|7", "e=f|8"]),
        ("a = b/c (1)\nx = R(2)\ny = R (7)\nz = 1 - (2)", ["a=b/c|1", "x=R(2)", "y=R(7)", "z=1-(2)"]),
        (r"$$a = b \quad \dots\dots(2)$$ $$c = d \text{.....(3.1a)}$$", ["a=b|2", "c=d|3.1a"]),
        ("$$a = b$$\n\n$$c = d$$\n\n... (2)", ["a=b|2", "c=d|2"]),
        (r"$$\begin{split} a &= b \\ &+ c \\ d &= e \end{split} \tag{5}$$", ["a=b+c|5", "d=e|5"]),
        ("a = b\n= c +\nd", ["a=b=c+d"]),
        ("a = b\n-λ P0 + μ P1 = 0", ["a=b", "-λP0+μP1=0"]),
        ("a = b\n- λ P0 + μ P1 = 0", ["a=b", "-λP0+μP1=0"]),
        ("M.T.S.F. (Mean Time to Failure)\n$$= 1/λ$$", ["M.T.S.F.=1/λ"]),
        ("where $N = a$ $D = b$.", [r"N=a,\qquadD=b"]),
        ("p01 = a\tp02 = b    p03\t=\tc", ["p01=a,p02=b,p03=c"]),
        ("- p01 = a\n- p02 = b", ["p01=a", "p02=b"]),
        ("Setting λ = 0.1, t = 1, 2 in the above gives this.", ["λ=0.1", "t=1,2"]),
        ("We find that A = N over D.", ["A=Nover"]),
        ("The availability is A = N/D ... (4)", ["A=N/D|4"]),
        ("λ = constant failure rate of a unit", []),
    ],
)
def test_typed_equations(text, expected):
    assert equations(text, "txt") == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            r"\begin{equation}a=b\end{equation}\[c=d\]\begin{equation}e=f\end{equation}",
            ["a=b|1", "c=d", "e=f|2"],
        ),
        (
            r"\begin{align}a&=b\nonumber\\[2pt]&+c\\d&=e\tag{A}\\f&=g\end{align}",
            ["a=b+c|1", "d=e|A", "f=g|2"],
        ),
        (r"\begin{eqnarray}a&=&b\\&=&c\end{eqnarray}", ["a=b=c|1–2"]),
        (r"\begin{align*}a&=b&c&=d\end{align*}", [r"a=b,\qquadc=d"]),
        (r"\begin{multline}a=b\\-c=d\end{multline}", ["a=b-c=d|1"]),
        (r"\begin{align}&a=\bigl[b\notag\\*&\qquad{}-c\bigr]=2\end{align}", [r"a=\bigl[b-c\bigr]=2|1"]),
        (r"\begin{subequations}\begin{gather}a=b\\c=d\end{gather}\end{subequations}", ["a=b|1a", "c=d|1b"]),
        (
            r"\numberwithin{equation}{section}\section{A}\section{B}\begin{equation}a=b\end{equation}",
            ["a=b|2.1"],
        ),
        (
            r"\renewcommand{\theequation}{A\arabic{equation}}"
            r"\setcounter{equation}{4}\begin{gather}a=b\end{gather}",
            ["a=b|A5"],
        ),
        ("% $x=1$\n\\[a=b % +c\n+d\\]\\iffalse $y=2$\\fi", ["a=b+d"]),
        (
            r"\newcommand{\p}[2][0]{p_{#1#2}}\def\be{\begin{equation}}\be\p1=\p[2]{3}\end{equation}",
            ["p_{01}=p_{23}|1"],
        ),
        (r"\newcommand{\la}{\ensuremath{\lambda}}Here $a=\la$ holds.", [r"a={\lambda}"]),
        (r"\def\a{\a\a}\[x=\a\]\[y=1\]", [r"x=\unread{amacrothatexpandswithoutend}", "y=1"]),
        (r"\[A=\begin{bmatrix}a&b\\c&d\end{bmatrix}\]", [r"A=\begin{bmatrix}a&b\\c&d\end{bmatrix}"]),
    ],
)
def test_latex_equations(text, expected):
    assert equations(text, "tex") == expected


def test_no_other_file_is_opened(tmp_path):
    (tmp_path / "more.tex").write_text("$x = 1$")
    found = read(rf"\input{{{(tmp_path / 'more.tex').as_posix()}}}", "tex", object)
    assert [type(passage) for passage in found] == [Opaque]
    assert "no other file is opened" in found[0].kind


def test_latex_tables_and_references():
    text = r"""See Table~\ref{t} for it.
    \begin{table}[h]\begin{tabular}{lll}\toprule $\lambda$ & \multicolumn{2}{c}{\textbf{MTSF}} \\
    \cmidrule(lr){2-3} 0.1 & $-$5 & 6\% \\ \bottomrule\end{tabular}\caption{Times}\label{t}\end{table}
    \begin{longtable}{ll}\caption{Long}\\ a & b \\ \endfirsthead a & b \\ \endhead 1 & 2 \\ \end{longtable}
    \begin{figure}\includegraphics{x}\caption{A graph}\end{figure}"""
    assert [(t.number, t.caption, t.rows) for t in read(text, "tex", Tabular)] == [
        ("1", "Times", ((r"$\lambda$", "MTSF", ""), ("0.1", "-5", "6%"))),
        ("2", "Long", (("a", "b"), ("1", "2"))),
    ]
    assert read(text, "tex", Prose)[0].text == "See Table 1 for it."
    assert not read(text, "tex", Opaque)


@pytest.mark.parametrize("table", ["| t | R |\n|--|--|\n| 1 | 0.9 |", "t\tR\n1\t0.9", "t R\n1 0.9"])
@pytest.mark.parametrize(
    "layout", ["**Table -3** Values\n\n{}", "Table 3 gives it.\n\n{}\n\nTable 3: Values"]
)
def test_tables_in_text(table, layout):
    (found,) = read(layout.format(table), "md", Tabular)
    assert (found.number, found.caption, found.rows) == ("3", "Values", (("t", "R"), ("1", "0.9")))


def test_pictures_and_lost_tables_are_named_but_figures_are_not():
    text = "![](a.png)\n\nFig. 1: States\n\nSo we get\n\n![](b.png) ... (2)\n\nTable 4: Costs"
    assert [(p.kind, p.number) for p in read(text, "md", Opaque)] == [
        ("a picture", "2"),
        ("Table 4, whose cells were not found", ""),
    ]


def test_an_unclosed_environment_is_refused_with_its_line():
    with pytest.raises(RpgtError, match=r"line 2: the closing \\end\{align\}"):
        read("Text\n\\begin{align}a=b", "tex", object)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p01 = λ/(λ+α)", True),
        ("mtsf = 12.5", True),
        ("A0 = N/D\n\nλ\tMTSF\n0.1\t5", True),
        ("λ,w = 0.8,w = 0.9\n0.1,5,6", False),
        ("MTSF for α = 1/2\nλ\tw = 0.8\tw = 0.9\n0.1\t5\t6", False),
        ('[[claims]]\nquantity = "mtsf"', False),
    ],
)
def test_tables_of_claims_are_no_manuscripts(text, expected):
    assert is_manuscript(Source("claims.txt", text.encode())) is expected
