"""Our own reports referee clean, and slips that are planted in them are found."""

import random
import re
import zipfile

import pytest

import rpgt

# Figures are slow to draw, so only one report has the sections with them.
STYLES = {
    "rpgt": "assumptions,notation,paths,base,kernel,factors,measures,cases",
    "regenerative": "assumptions,notation,kernel,measures,cases",
    "markov": "assumptions,notation,equations,transforms,long-run,reliability,measures,cases",
}


@pytest.fixture(scope="module")
def diagram():
    return rpgt.example("cold-standby")


@pytest.fixture(scope="module")
def reports(diagram, tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    paths = {(style, kind): folder / f"{style}.{kind}" for style in STYLES for kind in ("tex", "docx")}
    for (style, kind), path in paths.items():
        sections = None if (style, kind) == ("rpgt", "docx") else STYLES[style]
        rpgt.report(diagram, path, style=style, sections=sections)
    return paths


def faults(result):
    return [(c.label, c.text, c.verdict, c.diagnosis) for c in result.claims if c.verdict != "agrees"]


@pytest.mark.parametrize("kind", ["tex", "docx"])
@pytest.mark.parametrize("style", STYLES)
def test_a_report_referees_clean(diagram, reports, style, kind):
    result = rpgt.verify(diagram, reports[style, kind])
    assert faults(result) == []
    numbers = {int(n) for c in result.claims for n in re.findall(r"^equation (\d+)$", c.label)}
    assert numbers == set(range(1, max(numbers) + 1))
    assert len(numbers) >= 15


def with_a_minus(text, boundary, number_pattern, plus, minus, seed):
    """Turns the last plus sign of half the numbered equations that have one. Gives their numbers too."""
    pieces = re.split(f"(?={boundary})", text)
    numbered = [k for k, piece in enumerate(pieces) if plus in piece and re.search(number_pattern, piece)]
    chosen = random.Random(seed).sample(numbered, len(numbered) // 2)
    for k in chosen:
        pieces[k] = minus.join(pieces[k].rsplit(plus, 1))
    return "".join(pieces), {f"equation {re.search(number_pattern, pieces[k])[1]}" for k in chosen}


def with_slips(report, copy, seed):
    if report.suffix == ".tex":
        rows = r"\\begin\{align|\\end\{align|(?<=\}) *\\\\"
        text, planted = with_a_minus(report.read_text("utf-8"), rows, r"\\label\{eq:(\d+)", "+", "-", seed)
        copy.write_text(text, "utf-8")
        return planted
    with zipfile.ZipFile(report) as original, zipfile.ZipFile(copy, "w") as changed:
        for name in original.namelist():
            data = original.read(name)
            if name == "word/document.xml":
                number = r'EquationNumber" /></w:pPr><w:r><w:t[^>]*>\((\d+)\)'
                text, planted = with_a_minus(data.decode(), "</?w:tr>", number, ">+<", ">−<", seed)
                data = text.encode()
            changed.writestr(name, data)
    return planted


@pytest.mark.parametrize(("kind", "seed"), [("tex", 1), ("docx", 2)])
@pytest.mark.parametrize("style", STYLES)
def test_each_planted_slip_is_found_and_no_other(diagram, reports, tmp_path, style, kind, seed):
    copy = tmp_path / f"slips.{kind}"
    planted = with_slips(reports[style, kind], copy, seed)
    result = rpgt.verify(diagram, copy)
    assert len(planted) >= 4
    assert {c.label for c in result.claims if c.verdict == "disagrees"} == planted
    assert result.not_checked == 0


@pytest.mark.parametrize("name", ["substitute-system", "three-units"])
def test_named_states_and_partly_regenerative_ones_referee_clean(tmp_path, name):
    path = tmp_path / "report.tex"
    rpgt.report(rpgt.example(name), path, sections=STYLES["rpgt"])
    assert faults(rpgt.verify(rpgt.example(name), path)) == []


def test_a_column_of_a_groups_repairs_is_judged(tmp_path):
    """The report heads repairs_A as "Repairs (A)"."""
    diagram, path = rpgt.example("cold-standby-units"), tmp_path / "report.md"
    rpgt.report(diagram, path, sections="results")
    result = rpgt.verify(diagram, path)
    assert "Repairs (A)" in path.read_text(encoding="utf-8")
    assert faults(result) == [] and result.not_checked == 0


def test_counts_that_go_by_their_whole_names_referee_clean(tmp_path):
    """Both counts begin with r, so their recursions carry the superscripts repairs_a and repairs_b."""
    units = tmp_path / "units.toml"
    units.write_text('[units.a]\nfailure = "x"\nrepair = "u"\n[units.b]\nfailure = "y"\nrepair = "w"\n')
    diagram, path = rpgt.load(units), tmp_path / "report.tex"
    rpgt.report(diagram, path, style="regenerative", sections="kernel,measures")
    result = rpgt.verify(diagram, path)
    assert faults(result) == [] and any("repairs" in c.text.partition("(t)")[0] for c in result.claims)
