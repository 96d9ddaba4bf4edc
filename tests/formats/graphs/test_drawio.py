"""draw.io files are read as they are drawn, or are refused by name."""

import base64
import zlib
from urllib.parse import quote
from xml.sax.saxutils import quoteattr

import pytest

import rpgt
from rpgt.diagram.provenance import provenance_of


def shape(id, text, x, y=0, style="ellipse;html=1", parent="1"):
    return (
        f'<mxCell id="{id}" value={quoteattr(text)} style="{style}" vertex="1" parent="{parent}">'
        f'<mxGeometry x="{x}" y="{y}" width="40" height="40" as="geometry"/></mxCell>'
    )


def edge(text="λ", ends='source="a" target="b"', style="", inside="", id="e", parent="1"):
    return (
        f'<mxCell id="{id}" value={quoteattr(text)} style="html=1;{style}" edge="1" parent="{parent}" {ends}>'
        f'<mxGeometry relative="1" as="geometry">{inside}</mxGeometry></mxCell>'
    )


STATES = shape("a", "S<sub>0</sub>", 0) + shape("b", "S1<br>in repair", 200)
HIDDEN_LAYER = '<mxCell id="L" parent="0" visible="0"/>'


def model(cells):
    return f'<mxGraphModel><root><mxCell id="0"/><mxCell id="1" parent="0"/>{cells}</root></mxGraphModel>'


def file(*pages):
    named = "".join(f'<diagram name="P{k}">{page}</diagram>' for k, page in enumerate(pages))
    return f"<mxfile>{named}</mxfile>"


def packed(text):
    return base64.b64encode(zlib.compress(quote(text).encode(), wbits=-15)).decode()


@pytest.fixture
def load(tmp_path):
    def load(text, name="unit.drawio", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return rpgt.load(tmp_path / name, **options)

    return load


PAGE = model(STATES + edge())


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.drawio", file(PAGE)),
        ("a.drawio", file(model(""), packed(PAGE))),
        ("a.xml", PAGE),
        (
            "a.drawio.svg",
            f'<svg xmlns="http://www.w3.org/2000/svg" content={quoteattr(file(packed(PAGE)))}/>',
        ),
    ],
)
def test_each_wrapping_gives_the_states_and_their_places(load, name, text):
    diagram = load(text, name)
    assert list(diagram.edges(data="rate")) == [("S0", "S1", "λ")]
    assert diagram.nodes["S1"]["label"] == "in repair"
    assert [float(x) for x in diagram.nodes["S1"]["at"]] == [165, -15]


@pytest.mark.parametrize(
    "cells",
    [
        edge("2&lambda;<sub>1</sub>"),
        edge('<span style="text-wrap-mode: wrap; caret-color: red;">2λ<sub>1</sub></span>'),
        edge(r"$$2\lambda_1$$"),
        edge(r"\(2\lambda_{1}\)"),
        edge("`2 lambda_1`"),
        edge("") + shape("t", "2λ1", 0, style="edgeLabel", parent="e"),
        edge("") + shape("t", "2λ1", 100, -20, "text"),
        edge("2λ1", 'source="b" target="a"', "startArrow=block;endArrow=none"),
        edge("2λ1", 'source="a"', inside='<mxPoint x="196" y="20" as="targetPoint"/>'),
        edge("2λ1") + HIDDEN_LAYER + edge("9", id="f", parent="L"),
        edge("2λ1") + shape("t", "Figure 1", 100, 200, "text"),
    ],
)
def test_a_rate_is_read_however_it_is_drawn(load, cells):
    diagram = load(model(STATES + cells), failed="S1")
    assert float(rpgt.analyse(diagram, {"lambda1": 0.125}).value("mtsf")) == pytest.approx(4)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (edge(""), "S0 -> S1: it has no label"),
        (edge(style="startArrow=classic"), "both ways or neither"),
        (edge(style="endArrow=none"), "both ways or neither"),
        (edge(style="strokeColor=none"), "invisible"),
        (edge(style="fontStyle=8"), "struck-out"),
        (edge("<strike>λ</strike>"), "struck-out"),
        (edge("`1/2 lambda`"), "AsciiMath"),
        (edge() + shape("t", "μ", 0, style="edgeLabel", parent="e"), "several lines or parts"),
        (edge() + shape("t", "2", 90, -20, "text"), "loose text '2'"),
        (
            edge("") + edge("", 'source="b" target="a"', id="f") + shape("t", "λ", 90, -20, "text"),
            "loose text",
        ),
        (
            edge(ends='source="a"', inside='<mxPoint x="150" y="20" as="targetPoint"/>'),
            "'λ' at S0 has a loose",
        ),
        (edge(ends='source="a" target="g"') + shape("g", "", 400, style="group"), "ends on a group"),
        (edge(ends='source="a" target="c"') + shape("c", "", 400), "has no text"),
        (edge(ends='source="a" target="c"') + shape("c", "S0", 400), "both named 'S0'"),
        (edge() + shape("c", "μ", 100, 90, "shape=singleArrow"), "block arrow 'μ'"),
        (edge() + shape("c", "x", 0, parent="c"), "within themselves"),
    ],
)
def test_what_is_in_doubt_is_refused(load, cells, message):
    with pytest.raises(rpgt.RpgtError, match=message):
        load(model(STATES + cells))


def test_a_grouped_shape_is_placed_from_its_group_and_named_by_the_text_on_it(load):
    group = shape("g", "", 400, 100, "group") + shape("c", "", 0, parent="g")
    diagram = load(
        model(STATES + group + shape("t", "S2", 0, 0, "text", "g") + edge(ends='source="a" target="t"'))
    )
    assert list(diagram.edges) == [("S0", "S2")]
    assert [float(x) for x in diagram.nodes["S2"]["at"]] == [315, -90]


@pytest.mark.parametrize(("style", "bend"), [("", 0.4), ("curved=1", 0.2)])
def test_a_waypoint_above_a_rightward_arrow_bends_it_left(load, style, bend):
    points = '<Array as="points"><mxPoint x="120" y="-60"/></Array>'
    assert load(model(STATES + edge(style=style, inside=points)))["S0"]["S1"]["bend"] == bend


def test_an_arrow_from_nowhere_marks_the_initial_state(load):
    mark = edge("", 'target="b"', inside='<mxPoint x="220" y="-90" as="sourcePoint"/>', id="f")
    diagram = load(model(STATES + edge() + mark))
    assert diagram.initial == "S1"
    assert "from nowhere" in provenance_of(diagram).notes[0]


def test_a_status_comes_from_the_data_of_a_shape(load):
    cell = shape("c", "", 400).replace('id="c" value=""', "")
    failed = f'<object id="c" label="F" status="failed">{cell}</object>'
    assert load(model(STATES + failed + edge(ends='source="a" target="c"'))).nodes["F"]["status"] == "failed"


def test_one_of_several_pages_must_be_named(load):
    text = file(PAGE, model(STATES + edge("μ")))
    with pytest.raises(rpgt.RpgtError, match="several pages have arrows"):
        load(text)
    assert load(text, sheet="P1")["S0"]["S1"]["rate"] == "μ"


def test_inflation_is_bounded_and_damage_is_named(load):
    with pytest.raises(rpgt.RpgtError, match="unpacks to more than 20 MB"):
        load(file(packed("a" * 21_000_000)))
    with pytest.raises(rpgt.RpgtError, match="damaged"):
        load(file(packed(PAGE)[:-12]))
