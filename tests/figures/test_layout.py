"""Crossings and clearances, measured on the finished geometry."""

import math
from functools import cache
from itertools import combinations, pairwise

import numpy as np
import pytest

import rpgt
from rpgt.diagram.parse import snapshot
from rpgt.figures import engines
from rpgt.figures.drawing import Drawing
from rpgt.figures.routing import Arrangement
from rpgt.figures.scene import on_curve


@cache
def drawing_of(name):
    return Drawing(snapshot(rpgt.example(name)))


def arrow_labels(drawing):
    """They follow the states' own lines, and come before the legend's words."""
    return [label for label in drawing.scene.labels if any(label.text is t for t in drawing.labels.values())]


def crossings(scene):
    def left(a, b, c):
        return ((c - a) * (b - a).conjugate()).imag > 0

    lines = [list(pairwise(on_curve(arrow.points, 7))) for arrow in scene.arrows]
    return sum(
        left(a, b, c) != left(a, b, d) and left(c, d, a) != left(c, d, b)
        for one, other in combinations(lines, 2)
        for a, b in one
        for c, d in other
    )


def distance(box, points):
    apart = np.array(points) - box.centre
    across = np.maximum(abs(apart.real) - box.size.real / 2, 0)
    return np.hypot(across, np.maximum(abs(apart.imag) - box.size.imag / 2, 0)).min()


@pytest.mark.parametrize("name", rpgt.examples())
def test_few_crossings(name):
    most = 3 if name == "maintenance-inspection" else 0  # the only one that is not planar
    assert crossings(drawing_of(name).scene) <= most


@pytest.mark.parametrize("name", rpgt.examples())
def test_arrows_are_direct_and_keep_clear(name):
    drawing = drawing_of(name)
    scene = drawing.scene
    for edge, arrow in zip(drawing.labels, scene.arrows, strict=True):
        points = on_curve(arrow.points)
        for k, shape in enumerate(scene.shapes):
            assert k in edge or not any(map(shape.holds, points))
        if edge[0] != edge[1]:
            assert sum(abs(a - b) for a, b in pairwise(points)) < 1.2 * abs(points[0] - points[-1])
    ends = [arrow.points[end] for arrow in scene.arrows for end in (0, -1)]
    assert min(abs(a - b) for a, b in combinations(ends, 2)) > 5.5  # the width of a head


@pytest.mark.parametrize("name", rpgt.examples())
def test_a_label_is_plainly_nearest_to_its_own_arrow(name):
    drawing = drawing_of(name)
    lines = [on_curve(arrow.points, 100) for arrow in drawing.scene.arrows]
    labels = arrow_labels(drawing)
    assert len(labels) == len(lines)
    for k, label in enumerate(labels):
        gaps = [distance(label.box, line) for line in lines]
        own = gaps.pop(k)
        assert 0 < own < 4
        assert min(gaps) > 2 * own


def test_the_search_is_repeatable_and_its_result_reads_back():
    first = drawing_of("maintenance-inspection")
    assert Drawing(first.as_typed).scene == first.scene
    assert set(first.arrangement.bends) == set(first.arrangement.labels) == set(first.labels)
    assert Drawing(first.as_typed, wanted=first.arrangement).scene == first.scene


def test_wanted_places_bends_and_labels_are_kept():
    model = drawing_of("three-units").as_typed
    places = {0: 0, 1: 200, 2: 400, 3: 600}
    wanted = Arrangement(places, {(0, 1): 0.25, (2, 2): -math.pi / 2}, {(0, 1): 5 + 20j})
    drawing = Drawing(model, wanted=wanted)
    arrows = dict(zip(drawing.labels, drawing.scene.arrows, strict=True))
    labels = dict(zip(drawing.labels, arrow_labels(drawing), strict=True))
    assert [shape.box.centre for shape in drawing.scene.shapes[:4]] == [0, 200, 400, 600]
    assert max(on_curve(arrows[0, 1].points, 400), key=lambda z: z.imag) == pytest.approx(100 + 50j, abs=0.5)
    assert labels[0, 1].box.centre == pytest.approx(105 + 70j)
    tip = on_curve(arrows[2, 2].points, 2)[1]
    assert tip.real == pytest.approx(400) and tip.imag < -30


def test_an_arrow_bends_round_a_state_in_its_way():
    diagram = rpgt.example("reduced-capacity")
    for x, state in enumerate(diagram):
        diagram.nodes[state]["at"] = (x, 0)
    drawing = Drawing(snapshot(diagram))
    for edge, arrow in zip(drawing.labels, drawing.scene.arrows, strict=True):
        for k, shape in enumerate(drawing.scene.shapes):
            assert k in edge or not any(map(shape.holds, on_curve(arrow.points, 60)))


def test_the_search_needs_no_graphviz(monkeypatch):
    def missing(*_):
        raise ImportError

    monkeypatch.setattr(engines, "spreads", missing)
    monkeypatch.setattr(engines, "layered", missing)
    assert crossings(Drawing(drawing_of("all-weibull").as_typed).scene) == 0
