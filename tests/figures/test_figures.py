"""The state-transition diagram as a figure."""

from itertools import combinations

import pytest
from helpers import awkward_diagram

import rpgt
from rpgt.diagram.parse import snapshot
from rpgt.figures.drawing import Drawing
from rpgt.figures.scene import on_curve


def scene_of(diagram, highlight=()):
    return Drawing(snapshot(diagram), highlight).scene


def gap(box, point, extent=0):
    """The clearance to a point, or to a box of size `extent` around it; negative if they overlap."""
    apart, needed = point - box.centre, (box.size + extent) / 2
    return max(abs(apart.real) - needed.real, abs(apart.imag) - needed.imag)


@pytest.mark.parametrize("name", rpgt.examples())
def test_nothing_overlaps(name):
    diagram = rpgt.example(name)
    scene = scene_of(diagram)
    for a, b in (*combinations(scene.labels, 2), *combinations(scene.shapes, 2)):
        assert gap(a.box, *b.box) > -1e-6, (a, b)
    points = [point for arrow in scene.arrows for point in on_curve(arrow.points)]
    for label in scene.labels:
        assert min(gap(label.box, point) for point in points) > 0, label
    assert len(scene.arrows) == diagram.number_of_edges()


def test_only_regenerative_states_have_a_dot():
    scene = scene_of(rpgt.example("cold-standby"))
    assert [any(map(shape.holds, scene.dots)) for shape in scene.shapes[:3]] == [True, True, False]


def test_states_stay_where_they_are_placed():
    diagram = rpgt.example("cold-standby")
    for state, at in zip(diagram, [(0, 0), (1, 0), (1, 1)], strict=True):
        diagram.nodes[state]["at"] = at
    a, b, c = (shape.box.centre for shape in scene_of(diagram).shapes[:3])
    assert (a.imag, b.real) == pytest.approx((b.imag, c.real))
    assert a.real < b.real and b.imag < c.imag


def test_highlights():
    diagram = rpgt.example("reduced-capacity")
    circuit, base = scene_of(diagram, "0,1,2,0"), scene_of(diagram, "base")
    assert sum(arrow.bold for arrow in circuit.arrows) == 3
    assert [shape.bold for shape in base.shapes[:5]] == [True, False, False, False, False]
    with pytest.raises(rpgt.RpgtError, match="no arrow 0 -> 2"):
        scene_of(diagram, "0,2")


@pytest.mark.parametrize(("kind", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_pictures_need_no_program_on_the_path(kind, start, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    rpgt.draw(awkward_diagram(), tmp_path / f"f.{kind}")
    assert (tmp_path / f"f.{kind}").read_bytes().startswith(start)


def test_a_figure_in_dot_is_still_the_diagram(cli):
    assert cli("draw", "reduced-capacity", "-o", "f.dot", "--highlight", "base").status == 0
    assert rpgt.analyse(rpgt.load("f.dot")).value("mtsf") == pytest.approx(99.6960486322)
    rpgt.draw(awkward_diagram(), "g.dot")
    assert list(rpgt.load("g.dot")) == list(awkward_diagram())
