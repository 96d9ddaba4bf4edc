"""Tables, reports and reviews in every format."""

import csv
import html
import os
import re
import shutil
import subprocess
import sys
import zipfile
from functools import cache
from itertools import cycle
from pathlib import Path
from unittest.mock import patch
from xml.etree import ElementTree

import openpyxl
import pypandoc
import pytest
from helpers import AWKWARD, awkward_diagram

import rpgt
from rpgt.analysis.core import start_analysis
from rpgt.documents.output import save
from rpgt.reports.frame import report_document
from rpgt.reports.paper import Paper
from rpgt.reports.report import LIMIT, MAX_TERMS
from rpgt.reports.styles import STYLES

TABLES = ["states", "paths", "circuits", "base-paths", "probabilities", "sojourn", "factors", "measures"]
needs_tex = pytest.mark.skipif(
    not shutil.which("pdflatex") and not os.environ.get("RPGT_REQUIRE_TEX"),
    reason="pdflatex is not installed",
)


# Each diagram takes one style, in turn; the styles' own tests go through the mathematics of them all.
REPORTS = [*zip(rpgt.examples(), cycle(STYLES)), *(("awkward", style) for style in STYLES)]
WITH_PLOTS = {("awkward", "rpgt"), REPORTS[2], REPORTS[7]}


@cache
def report_of(name, style):
    """Made once. Most are without their numerical results, whose plots take seconds."""
    diagram = awkward_diagram() if name == "awkward" else rpgt.example(name)
    paper = Paper(start_analysis(diagram, limit=LIMIT, max_terms=MAX_TERMS))
    if (name, style) in WITH_PLOTS:
        return report_document([paper], STYLES[style])
    with patch("rpgt.reports.results.sections", return_value=[]):
        return report_document([paper], STYLES[style])


def compile_latex(path):
    command = ["pdflatex", "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", path.name]
    log = subprocess.run(command, cwd=path.parent, capture_output=True, text=True, errors="replace").stdout
    assert "Output written" in log, log[-1500:]
    return log


def word_body(path):
    with zipfile.ZipFile(path) as file:
        return ElementTree.fromstring(file.read("word/document.xml"))


@pytest.mark.parametrize(("name", "style"), REPORTS)
def test_every_diagram_reports_in_every_format(name, style, tmp_path):
    report = report_of(name, style)
    for kind in ("docx", "pdf", "html", "md"):
        save(report, tmp_path / f"r.{kind}")
    body = word_body(tmp_path / "r.docx")
    assert report.title in "".join(body.itertext())
    assert len(body.findall(".//{*}oMath")) > 20
    assert not any("".join(base.itertext()) in (")", "]") for base in body.iterfind(".//{*}sSup/{*}e"))
    assert not any("\\frac" in text for text in body.itertext())
    assert (tmp_path / "r.pdf").read_bytes().startswith(b"%PDF")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert report.title in html.unescape(page) and "<math" in page
    assert not re.search(r'<script|<link|src="(?!data:)|<b>f|<i>\$x', page)
    assert "the two solutions agree" in (tmp_path / "r.md").read_text(encoding="utf-8")


@needs_tex
@pytest.mark.parametrize(("name", "style"), REPORTS)
def test_latex_reports_compile_and_stay_on_the_page(name, style, tmp_path):
    save(report_of(name, style), path := tmp_path / "r.tex")
    assert "tikzpicture" in path.read_text(encoding="utf-8")
    assert not re.findall(r"Overfull \\hbox \((?:[3-9]|\d\d+)\..*", compile_latex(path))


@needs_tex
def test_tables_figures_and_reviews_compile(tmp_path):
    result = rpgt.analyse(awkward_diagram())
    for name in TABLES:
        rpgt.table(result, name).save(tmp_path / f"{name}.tex")
    rpgt.draw(awkward_diagram(), tmp_path / "figure.tikz", highlight="base")
    inputs = "\n".join(f"\\input{{{name}}}" for name in [*TABLES, "figure.tikz"])
    (path := tmp_path / "paper.tex").write_text(
        "\\documentclass{article}\\usepackage[T1]{fontenc}\n"
        "\\usepackage{lmodern,amsmath,array,booktabs,longtable,tikz}\n"
        f"\\begin{{document}}\n{inputs}\n\\end{{document}}\n"
    )
    compile_latex(path)
    rpgt.review(rpgt.verify(rpgt.example("network-waiting")), path := tmp_path / "review.tex")
    compile_latex(path)


def test_a_report_is_in_the_order_of_a_paper(cli):
    assert cli("report", "cold-standby", "-o", "r.md", "--vary", "lambda=0.1,0.2").status == 0
    text = Path("r.md").read_text(encoding="utf-8").lower()
    headings = " ".join(re.findall(r"(?m)^#+ .*", text))
    words = [
        "assumptions",
        "notation",
        "states",
        "paths",
        "base state",
        "probabilities",
        "factors",
        "mean time",
        "cross-check",
    ]
    assert re.search(".*".join(words), headings), headings
    assert all(Path(picture).exists() for picture in re.findall(r"\]\((.*\.(?:png|svg))\)", text))


@pytest.mark.parametrize("name", TABLES)
def test_each_table_by_itself(cli, name):
    for kind in ("txt", "md", "tex", "csv", "xlsx", "docx"):
        assert cli("table", "reduced-capacity", name, "-o", f"t.{kind}").status == 0
    with open("t.csv", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))
    assert len(rows) >= 5
    assert openpyxl.load_workbook("t.xlsx").active.max_row == len(rows) + 1
    assert len(word_body("t.docx").findall(".//{*}tr")) >= 5
    assert "\\toprule" in Path("t.tex").read_text(encoding="utf-8")
    assert (
        Path("t.md").read_text(encoding="utf-8")
        == cli("table", "reduced-capacity", name, "--format=markdown").out
    )


def test_the_two_namings_shift_the_circuits_by_one(cli):
    simple, primary = (
        cli("table", "reduced-capacity", "circuits", "--naming", naming, "--format", "csv").out.splitlines()
        for naming in ("simple", "primary")
    )
    assert simple[1:] == primary[1:]
    assert re.search("Simple.*Primary.*Secondary", simple[0])
    assert re.search("Primary.*Secondary.*Tertiary", primary[0])


def test_awkward_text_stays_text_in_tables(tmp_path):
    table = rpgt.table(rpgt.analyse(awkward_diagram()), "states")
    for kind in ("xlsx", "csv", "docx"):
        table.save(tmp_path / f"t.{kind}")
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "t.xlsx").active.rows for cell in row]
    assert {"=1+1", AWKWARD} <= {cell.value for cell in cells}
    assert "f" not in {cell.data_type for cell in cells}
    with open(tmp_path / "t.csv", encoding="utf-8-sig", newline="") as file:
        assert not any(cell.startswith("=") for row in csv.reader(file) for cell in row)
    assert AWKWARD in "".join(word_body(tmp_path / "t.docx").itertext())
    assert AWKWARD in pypandoc.convert_text(table.text("markdown"), "plain", "gfm", ["--columns=999"])


@pytest.mark.parametrize("kind", ["docx", "pdf", "html", "md", "txt"])
def test_a_review_names_the_slip(cli, kind):
    path = Path(f"r.{kind}")
    assert cli("verify", "substitute-system", "-o", path).status == 1
    text = "".join(word_body(path).itertext()).encode() if kind == "docx" else path.read_bytes()
    assert (b"%PDF" if kind == "pdf" else b"lacks the term") in text


def test_notebooks_show_diagrams_tables_and_results():
    diagram = rpgt.example("substitute-system")
    assert "<svg" in diagram._repr_mimebundle_()["image/svg+xml"]
    result = rpgt.analyse(diagram)
    sweep = rpgt.sweep(diagram, "mtsf", {"alpha1": [0.01]})
    for shown in (result, rpgt.table(result), sweep):
        assert "1100" in shown._repr_mimebundle_()["text/html"]
    assert "lacks the term" in rpgt.verify(diagram)._repr_mimebundle_()["text/html"]
    assert "<table" in rpgt.circuits(diagram)._repr_mimebundle_()["text/html"]
    assert "no transitions" in rpgt.Diagram()._repr_mimebundle_()["text/plain"]


@pytest.mark.parametrize(("kind", "package"), [("docx", "pypandoc"), ("pdf", "typst")])
def test_a_missing_extra_is_named_and_the_old_file_stays(cli, monkeypatch, kind, package):
    monkeypatch.setitem(sys.modules, package, None)
    (path := Path(f"r.{kind}")).write_text("old")
    outcome = cli("report", "cold-standby", "-o", path)
    assert outcome.status == 2 and "pip install" in outcome.err
    assert path.read_text() == "old"


def test_a_full_disk_leaves_the_old_file_whole(cli, monkeypatch):
    def fill_up(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    Path("t.csv").write_text("old")
    monkeypatch.setattr(Path, "write_bytes", fill_up)
    assert "no space left" in cli("table", "cold-standby", "states", "-o", "t.csv").err
    assert (os.listdir(), Path("t.csv").read_text()) == (["t.csv"], "old")
