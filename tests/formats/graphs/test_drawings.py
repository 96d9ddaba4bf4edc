"""Drawings as people and programs make them.

Two units with λ = 0.1 and μ = 1 have MTSF = (3λ + μ)/(2λ²) = 65 from state 0.
"""

import re

import networkx as nx
import pytest

import rpgt

VALUES = {"lambda": 0.1, "mu": 1}
ENDS = [(0, 1), (1, 0), (1, 2), (2, 1)]
NUMBERS = ["0.2", "1", "0.1", "1"]


def arrows(*labels, key="label"):
    quoted = [label if label.startswith("<") else f'"{label}"' for label in labels or NUMBERS]
    return "".join(f"{i} -> {j} [{key}={label}];" for (i, j), label in zip(ENDS, quoted, strict=True))


def first(label):
    return arrows(label, *NUMBERS[1:])


def loops(*labels):
    return "".join(f'{k} -> {k} [label="{label}"];' for k, label in enumerate(labels))


REST = "1 -> 0 [label=1]; 1 -> 2 [label=0.1]; 2 -> 1 [label=1];"


@pytest.fixture
def analysed(tmp_path):
    def analyse(text, values=None, failed="2"):
        is_xml = text.startswith("<")
        path = tmp_path / ("d.graphml" if is_xml else "d.dot")
        path.write_text(text if is_xml or "digraph" in text else f"digraph {{ {text} }}", encoding="utf-8")
        return rpgt.analyse(rpgt.load(path, failed=failed), values)

    return analyse


@pytest.mark.parametrize(
    "text",
    [
        arrows(key="headlabel"),
        arrows(key="taillabel"),
        arrows(key="xlabel"),
        first("<2&times;10<sup>-</sup><sup>1</sup>>"),
        first("<<table><tr><td><b>0.2</b></td></tr></table>>"),
        first(r"0.1 +\n0.1\l"),
        first(r"$\tfrac15$"),
        arrows("2λ=0.2", "μ = 1", "λ=0,1", "μ"),
        arrows("2λ (0.2)", r"μ\n(1)", "λ (0.1)", "μ"),
        arrows("0.2/h", "1/h", "λ = 0.1 per hour", "1 h⁻¹"),
        arrows("0.2:fail", "1:mend", "0.1:fail", "1.0:mend"),
        arrows() + loops("-0.2", "−1.1", "-1"),
        "1 -> 0 [label=0.2, dir=back]; 0 -> 1 [label=1, dir=both, arrowhead=none]; 1 -> 2 [label=0.1]",
        'title [shape=box, label="Model"]; ' + arrows() + '0 -> 2 [style="dashed,invis", label=9]',
        "subgraph cluster_legend { a -> b; c -> d [label=repair] }" + arrows(),
        'x [label=""]; ' + REST + "x -> 0 [label=start]; 0 -> 1 [label=0.2]",
        "edge [rate=1]; " + arrows("0.2", "mend", "0.1", "mend"),
        'digraph model { 2 [label="2: {down}"]; 1 [label="1: {}"]; 0 [label="0[x=0]: {init}"]; '
        '"0c" [shape=point]; 0 -> "0c" [label="{fail}"]; "0c" -> 1 [label=0.2];' + REST + "}",
    ],
)
def test_dot_with_numbers(analysed, text):
    assert analysed(text).value("mtsf") == pytest.approx(65)


@pytest.mark.parametrize(
    "text",
    [
        arrows(r"$2\lambda$", r"$\\mu$", r"\(\lambda\)", r"$\mathrm{\mu}$"),
        'edge [label=" "];'
        + arrows(r"$2\lambda$", r"$\mu$", r"$\frac{2\lambda}{2}$", r"$\mu$", key="texlbl"),
        arrows('<2<font face="Symbol">l</font>>', "<&mu;>", "λ", "μ"),
        arrows("2λΔt", "μ·Δt", "λ dt + o(dt)", r"$\mu\Delta t$") + loops("1−2λΔt", "1-λΔt-μΔt", "1-μΔt"),
        arrows("λΔt+λΔt", "μΔt", "Δt λ", "μΔt"),
        arrows("2λ", "μ", "λ", "μ") + loops("-2λ", "-(λ+μ)", "-μ"),
    ],
)
def test_dot_with_symbols(analysed, text):
    assert analysed(text, VALUES).value("mtsf") == pytest.approx(65)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("node [shape=box]; 1; node [shape=circle];" + arrows(), "initial state.*taken to be 0"),
        (
            "1 [label=0]; 2 [label=1]; 3 [label=2]; 1 -> 2 [label=0.2]; 2 -> 1 [label=1]; 2 -> 3 [label=0.1]",
            "named as they are drawn",
        ),
        ('2; "1"; 0;' + arrows(), "taken to be 0"),
        ("0 -> 1 [label=0.2, fits=200];" + REST, "not read: fits"),
        ("0 -> 1 [label=0.3, rate=0.2];" + REST, "drawn with the label '0.3'"),
    ],
)
def test_dot_that_needs_a_word(analysed, text, warning):
    result = analysed(text)
    assert result.value("mtsf") == pytest.approx(65)
    assert re.search(warning, " ".join(result.warnings))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (first("<<o>p</o>&lambda;>"), "a bar"),
        (first("<<s>2</s>3>"), "struck-out"),
        (first("<<table><tr><td>1</td></tr><hr/><tr><td>5</td></tr></table>>"), "a rule"),
        (first("<<table><tr><td>a</td><td>b</td></tr></table>>"), "several lines"),
        (first('<2<font color="transparent">0</font>>'), "hidden text"),
        (first("<&lamda;>"), "unknown entity"),
        (first("<<blink>2</blink>>"), "<blink>"),
        (first("<a<sup>(2)</sup>>"), "index or a power"),
        (first(r"$\bar{p}$"), "mark"),
        (first(r"λ\nλ"), "several lines"),
        ("0 -> 1 [label=p, headlabel=λ]", "several lines or parts"),
        *[(first(label), "unit") for label in ("5h", "1/(5 h)", "200 FIT", "5 cycles", "2/d", "λ (hours)")],
        *[(first(label), "word") for label in ("failure λ", "λ (wear)", "repair(μ)", "repair rate")],
        (arrows("0.2/h", "1/day", "0.1/h", "1/h"), "one unit"),
        *[(first(label), "unit") for label in ("5 j", "5Tage", "5ч", "5µs", "0.2 [a]", "λ=0.2 (wear)")],
        (first("p=0.2"), "a probability"),
        (first("<<o>p</o>>").replace("label", "rate"), "a bar"),
        (first("MTTF=5"), "a time"),
        (first("1/λ=5"), "does not follow"),
        (arrows("λ=0.2", "1", "λ=0.1", "1"), "one value"),
        (first("λΔt"), "not a rate times"),
        (arrows("2λΔt", "μΔt", "λΔt", "μΔt") + loops("1-λΔt"), "not 1 minus"),
        (arrows() + loops("-0.3"), "not minus the sum"),
        ("0 -> 1 [label=1, arrowhead=none]", "neither"),
        ("0 -> 1 [label=1, color=transparent]", "invisible"),
        ("1 [style=invis];" + arrows(), "invisible"),
        ("0 -> 1 [weight=0.2]", "weight"),
        ("x [shape=point]; 0 -> x [label=1]; x -> 2 [label=0.5]", "dot x"),
        ("compound=true; subgraph cluster0 { 0; 1 } 0 -> 2 [label=1, ltail=cluster0]", "cluster"),
        ("digraph DTMC {" + arrows() + "}", "CTMC"),
    ],
)
def test_dot_that_is_refused(analysed, text, message):
    with pytest.raises(rpgt.RpgtError, match=message):
        analysed(text)


def test_a_letter_that_stands_alone_somewhere_is_no_unit(analysed):
    assert analysed(arrows("2h", "1", "h", "1"), {"h": 0.1}).value("mtsf") == pytest.approx(65)


@pytest.mark.parametrize("kind", ["dot", "graphml"])
def test_a_saved_file_has_no_conventions(tmp_path, kind):
    diagram = rpgt.Diagram()
    diagram.add_node("alone")
    diagram.add_transition("0", "1", "5h")
    diagram.add_transition("1", "0", "a (0.2)")
    diagram.nodes["0"]["label"] = "1"
    diagram.initial = "0"
    rpgt.save(diagram, tmp_path / f"d.{kind}")
    again = rpgt.load(tmp_path / f"d.{kind}")
    assert list(again.edges(data="rate")) == [("0", "1", "5h"), ("1", "0", "a (0.2)")]
    assert dict(again.nodes(data="label")) == {"alone": None, "0": "1", "1": None}


def test_what_networkx_and_graphviz_write(analysed):
    pytest.importorskip("pygraphviz", exc_type=ImportError)
    graph = nx.DiGraph()
    graph.add_edges_from((i, j, {"label": rate}) for (i, j), rate in zip(ENDS, NUMBERS, strict=True))
    drawn = nx.nx_agraph.to_agraph(graph)
    laid_out = [drawn.draw(format=kind, prog="dot").decode() for kind in ("dot", "xdot", "canon")]
    for text in ("\n".join(nx.generate_graphml(graph)), drawn.string(), *laid_out):
        result = analysed(text)
        assert (result.value("mtsf"), list(result.warnings)) == (pytest.approx(65), [])


def yed(first_edge="<y:EdgeLabel>0.2</y:EdgeLabel>", attributes="", more=""):
    def node(k, text):
        shape = f"<y:ShapeNode><y:NodeLabel>{text}</y:NodeLabel></y:ShapeNode>"
        return f'<node id="n{k}"><data key="g">{shape}</data></node>'

    edges = f'<edge source="n0" target="n1" {attributes}><data key="g">{first_edge}</data></edge>'
    edges += '<edge source="n1" target="n0"/><edge source="n1" target="n2"><data key="r">0.1</data></edge>'
    group = f'<node id="group"><graph edgedefault="directed">{node(1, 1)}{node(2, 2)}</graph></node>'
    return (
        '<graphml xmlns:y="http://www.yworks.com/xml/graphml"><key id="g"/>'
        '<key id="r" for="edge" attr.name="rate"><default>1</default></key><graph edgedefault="directed">'
        f"{node(9, 'Figure 1')}{node(0, 0)}{group}{edges}{more}</graph></graphml>"
    )


@pytest.mark.parametrize(
    "text",
    [
        yed(),
        yed(attributes='directed="1"'),
        yed('<y:EdgeLabel visible="false">7</y:EdgeLabel><y:EdgeLabel>0.2</y:EdgeLabel>'),
        yed("<y:EdgeLabel>&lt;html>2·10&lt;sup>-1&lt;/sup></y:EdgeLabel>"),
        yed('<y:Arrows source="circle" target="delta"/><y:EdgeLabel>λ=0.2</y:EdgeLabel>'),
    ],
)
def test_graphml(analysed, text):
    assert analysed(text).value("mtsf") == pytest.approx(65)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (yed(attributes='directed="0"'), "no one direction"),
        (yed(attributes='directed="maybe"'), "true or false"),
        (yed('<y:Arrows source="none" target="diamond"/>'), "no one direction"),
        (yed("<y:EdgeLabel>p</y:EdgeLabel><y:EdgeLabel>λ</y:EdgeLabel>"), "several lines"),
        (yed('<y:EdgeLabel>&lt;html>&lt;span style="text-decoration:overline">p</y:EdgeLabel>'), "text-dec"),
        (yed(more='<edge source="group" target="n0"/>'), "group"),
    ],
)
def test_graphml_that_is_refused(analysed, text, message):
    with pytest.raises(rpgt.RpgtError, match=message):
        analysed(text)
