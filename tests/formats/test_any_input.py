"""Limits, and damaged files: the only outcomes are an answer or an RpgtError."""

import io
import os
import zipfile

import pytest
from formats.test_graph_files import DRN, TRA
from hypothesis import example, given, settings
from hypothesis import strategies as st

import rpgt
from rpgt.formats.files import MOST_BYTES

PIECES = [
    *"\"'\\,;:=[]{}()<>#\n\t -0.λ\0\ufeff²",
    *["", "->", "-1", "1e999", "nan", "inf", "true", "[]", "{}", "[[1]]", "null", "g(t)", "t", "9" * 5000],
    *["from", "state", "at", "claims", "initial", "\\ud800", "&#0;", "1979-05-27", "{a = 1}", "0/0"],
]
CROWD = "{" + " ".join(map(str, range(3000))) + "}"
EDITS = st.lists(
    st.tuples(st.integers(0, 10**6), st.sampled_from([0, 0, 1, 3, 20]), st.sampled_from(PIECES)),
    min_size=1,
    max_size=3,
)


UNDAMAGED = [(0, 0, "")]


def assert_is_the_sample(diagram, kind):
    """Each sample's arrows, as its text or the bundled file gives them."""
    arrows = {("0", "1"), ("1", "0"), ("1", "2"), ("2", "0" if kind in ("tra", "drn", "txt") else "1")}
    assert set(diagram.edges) == arrows
    assert diagram.nodes["2"]["status"] == "failed"


def edited(text, edits):
    for position, length, piece in edits:
        start = position * 7919 % (len(text) + 1)
        text = text[:start] + piece + text[start + length :]
    return text


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder, diagram = tmp_path_factory.mktemp("samples"), rpgt.example("cold-standby")
    diagram.counts["repairs"], diagram.measures["cost"] = ["1 -> 0", "2"], "3*repairs + P(2)"
    diagram.claims.append({"measure": "mtsf", "at": {"mu": 2}, "value": "83.4"})
    diagram.claims.append({"measure": "busy", "table": "lambda busy\n0.1 0.195"})
    diagram.claims.append({"measure": "circuits(0)", "value": "{0,1,0}"})
    texts = {"tra": TRA, "drn": DRN, "txt": ",0,1,2\n0,-a,a,0\n1,2,-2.25,0.25\n2,1,0,-1\n"}
    for kind in ("toml", "json", "csv", "dot", "graphml"):
        rpgt.save(diagram, folder / f"d.{kind}")
        texts[kind] = (folder / f"d.{kind}").read_text(encoding="utf-8")
    return folder, texts


@pytest.mark.parametrize("kind", ["toml", "json", "csv", "txt", "dot", "graphml", "tra", "drn"])
@settings(max_examples=int(os.environ.get("RPGT_FUZZ", 60)))
@given(edits=EDITS)
@example(edits=UNDAMAGED)
def test_a_damaged_file_is_answered_rightly_or_refused(samples, kind, edits):
    folder, texts = samples
    text = edited(texts[kind], edits)
    (path := folder / f"damaged.{kind}").write_bytes(text.encode())
    try:
        diagram = rpgt.load(path, failed="2")
        assert rpgt.analyse(diagram, numeric=True).cross_check.agrees is not False
        rpgt.save(diagram, folder / "again.toml")
        if diagram.claims:
            rpgt.verify(diagram)
    except rpgt.RpgtError as error:
        assert text != texts[kind], f"an undamaged file is refused: {error}"
        assert 0 < len(str(error)) < 4000
    else:
        if text == texts[kind]:
            assert_is_the_sample(diagram, kind)


@settings(max_examples=int(os.environ.get("RPGT_FUZZ", 30)))
@given(edits=EDITS)
@example(edits=UNDAMAGED)
def test_a_damaged_workbook_is_read_or_refused(samples, edits):
    folder, _ = samples
    if not (folder / "d.xlsx").exists():
        rpgt.save(rpgt.example("cold-standby"), folder / "d.xlsx")
    with (
        zipfile.ZipFile(folder / "d.xlsx") as whole,
        zipfile.ZipFile(folder / "damaged.xlsx", "w") as damaged,
    ):
        for k, name in enumerate(names := whole.namelist()):
            text = whole.read(name).decode()
            damaged.writestr(name, edited(text, edits) if k == edits[0][0] % len(names) else text)
    try:
        diagram = rpgt.load(folder / "damaged.xlsx")
    except rpgt.RpgtError as error:
        assert edits != UNDAMAGED, f"an undamaged workbook is refused: {error}"
        assert 0 < len(str(error)) < 4000
    else:
        assert len(diagram) > 0
        if edits == UNDAMAGED:
            assert_is_the_sample(diagram, "xlsx")


def inflating(name):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, b" " * 31_000_000)
    return data.getvalue()


def arrow(label, more=""):
    return f'{more}\n[transitions]\n"0 -> 1" = "{label}"\n"1 -> 0" = 1\n'.encode()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("d.xlsx", lambda: inflating("xl/sharedStrings.xml"), "expands to more than"),
        ("d.docx", lambda: inflating("word/document.xml"), "expands to more than"),
        ("d.xlsx", lambda: b"from,to,rate", "not a .xlsx file"),
        ("d.toml", lambda: arrow("9^9^9^9"), "exponent"),
        ("d.toml", lambda: arrow("(a+b+c)^9999"), "exponent"),
        ("d.toml", lambda: arrow("(" * 9999 + "a" + ")" * 9999), "nest more than"),
        ("d.toml", lambda: arrow("a+" * 60_000 + "a"), "longer than"),
        ("d.toml", lambda: arrow("g(t)", '[clocks]\ng = "erlang(1000000, 1)"'), "from 1 to 1000"),
        ("d.toml", lambda: arrow("__import__('os').mkdir('made')"), "not expected"),
        ("d.toml", lambda: b"a = " + b"[" * 99_999, "nested too deeply"),
        ("d.json", lambda: b"[" * 99_999, "nested too deeply"),
        ("d.csv", lambda: b"a\n" * 400_000, "cells"),
        ("d.dot", lambda: f"digraph {{ {CROWD} -> {CROWD} }}".encode(), "its groups"),
        ("d.tra", lambda: b"99999999 1\n0 1 1\n", "number of states"),
        (
            "d.graphml",
            lambda: b'<!DOCTYPE g [<!ENTITY e SYSTEM "other.txt">]><graphml>&e;</graphml>',
            "entities",
        ),
    ],
)
def test_limits(cli, tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content())
    outcome = cli("analyse", name)
    assert outcome.status == 2 and message in outcome.err and len(outcome.err) < 400
    assert os.listdir() == [name]


def test_a_huge_file_is_refused_unread(cli):
    with open("d.csv", "wb") as file:
        file.truncate(MOST_BYTES + 1)
    assert "larger than the limit" in cli("analyse", "d.csv").err


@pytest.mark.parametrize("vary", [["lambda=0:1:1e-12"], ["lambda=0:1:1e-5", "mu=0:1:1e-5"]])
def test_a_huge_sweep_is_refused(cli, vary):
    outcome = cli("sweep", "cold-standby", "mtsf", *(f"--vary={axis}" for axis in vary))
    assert outcome.status == 2 and "10,000,000" in outcome.err
