"""`draw`: the state-transition diagram, in the field's conventions."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable
from functools import cache, cached_property, partial
from itertools import pairwise

import sympy as sp

from rpgt.controls import task
from rpgt.diagram.apply_values import settle
from rpgt.diagram.entries import ARROW
from rpgt.diagram.graph import Diagram
from rpgt.diagram.model import Model
from rpgt.diagram.parse import snapshot
from rpgt.diagram.status import STATUSES
from rpgt.documents.captions import arrow_labels
from rpgt.documents.document import Figure, printable
from rpgt.documents.output_formats import PICTURES, by_extension
from rpgt.documents.writers.text import plain
from rpgt.errors import RpgtError, shorten
from rpgt.figures.canvas import extent, runs_extent
from rpgt.figures.layout import place
from rpgt.figures.marks import Run, label_lines, name_runs
from rpgt.figures.painting import paint
from rpgt.figures.routing import Arrangement, Placing
from rpgt.figures.scene import LINE_HEIGHT, PAGE, Arrow, Box, Label, Scene, Shape, size_for
from rpgt.formats.files import PathLike, write_atomically
from rpgt.regenerative.applicability import why_rpgt_fails
from rpgt.regenerative.folding import folded_graph
from rpgt.regenerative.plan import Plan

Highlight = str | Iterable[object]
"""The word "base", or the states of a path or circuit."""

MOST_STATES = 150
MOST_ARROWS = 600
_LABEL_COLUMNS = 14
_LABEL_LINES = 4
# Lengths in points.
_DOT_ROOM = 7  # under a state's text, for the dot of a regenerative state
_DOT_DROP = 4.5  # clear of a subscript
_SHORT_TEXT = 45
_LEGEND_DROP = 16
_LEGEND_KEY = 24  # the room for a shape, before its word
_LEGEND_GAP = 12
_KEY_SIZES = {"up": 12 + 12j, "failed": 14 + 12j}
_WIDE_KEY = 20 + 12j


def _worded(runs: tuple[Run, ...]) -> Label:
    return Label("".join(run.text for run in runs), Box(0, runs_extent(runs)), runs)


def _as_drawn(model: Model) -> Arrangement:
    """What a diagram in points says of its own figure."""
    if model.courses is None:
        return Arrangement()
    return Arrangement(
        {k: complex(*state.at) for k, state in enumerate(model.states) if state.at},
        {edge: course.bend for edge, course in model.courses.items() if course.bend is not None},
        {edge: complex(*course.label_at) for edge, course in model.courses.items() if course.label_at},
    )


class Drawing:
    """A diagram made ready to be painted, or to be written as DOT."""

    def __init__(self, as_typed: Model, highlight: Highlight = (), wanted: Arrangement | None = None) -> None:
        self.wanted = wanted or _as_drawn(as_typed)
        self.as_typed, self.labels = as_typed, arrow_labels(as_typed)
        if len(as_typed.states) > MOST_STATES or len(self.labels) > MOST_ARROWS:
            raise as_typed.refusal(
                f"it has more than {MOST_STATES} states or {MOST_ARROWS} arrows, too many for a figure. "
                f"Use {task('save')} to write DOT for Graphviz."
            )
        self.model = settle(as_typed)
        self.layout = None if why_rpgt_fails(self.model) else folded_graph(self.model)
        self.regenerative = set(self.layout.graph if self.layout else ())
        self.route = self._route(highlight)

    def _route(self, highlight: Highlight) -> list[int]:
        model = self.model
        if highlight == "base" and "base" not in model.names:
            if not self.layout:
                raise model.refusal(f"{why_rpgt_fails(model)} So there is no base state to highlight.")
            return [Plan(model).base.state]
        if isinstance(highlight, str):
            whole = highlight in model.names
            highlight = (
                [highlight] if whole else [w.strip(" (){}") for w in ARROW.sub(",", highlight).split(",")]
            )
        route = [model.index(name) for name in highlight]
        for i, j in pairwise(route):
            if (i, j) not in self.labels:
                arrow = f"{shorten(model.names[i])} -> {shorten(model.names[j])}"
                raise RpgtError(f"there is no arrow {arrow} to highlight. Name every state along the way.")
        return route

    def _name(self, index: int) -> str | sp.Symbol:
        name = self.as_typed.states[index].name
        return sp.Symbol(name) if re.fullmatch("[A-Za-z][0-9]+", name) else printable(name)

    def _lines(self, index: int) -> list[Label]:
        """A state's name and then its label, not yet placed."""
        name = self._name(index)
        lines = label_lines(printable(self.as_typed.states[index].label), _LABEL_COLUMNS, _LABEL_LINES)
        heading = _worded(name_runs(name)) if isinstance(name, str) else Label(name, Box(0, extent(name)))
        return [heading, *map(_worded, lines)]

    @cached_property
    def _shapes(self) -> list[Shape]:
        """Not yet placed."""
        states = self.as_typed.states
        sizes = [
            complex(max(line.box.size.real for line in lines), LINE_HEIGHT * len(lines) + _DOT_ROOM)
            for lines in map(self._lines, range(len(states)))
        ]
        # States with short texts share one size, so that the figure looks even.
        usual = complex(
            max((s.real for s in sizes if s.real < _SHORT_TEXT), default=0), min(s.imag for s in sizes)
        )
        sizes = [complex(max(size.real, usual.real), size.imag) for size in sizes]
        return [
            Shape(s.status, Box(0, size_for(s.status, sizes[k])), k in self.route)
            for k, s in enumerate(states)
        ]

    @cached_property
    def _placing(self) -> Placing:
        labels = {edge: extent(label) for edge, label in self.labels.items()}
        at = {k: complex(*state.at) for k, state in enumerate(self.as_typed.states) if state.at}
        return place(self._shapes, labels, at, self.as_typed.initial, self.wanted)

    @property
    def arrangement(self) -> Arrangement:
        """What was wanted, with all that was chosen. Given as `wanted`, it draws the same figure again.

        Only a diagram so tangled that it is drawn in Graphviz's layers has no bends and labels to give.
        """
        return self._placing.arrangement

    @cached_property
    def scene(self) -> Scene:
        placing, scene = self._placing, Scene()
        for k, shape in enumerate(self._shapes):
            centre, lines = placing.arrangement.places[k], self._lines(k)
            scene.shapes.append(shape._replace(box=Box(centre, shape.box.size)))
            dot_room = _DOT_ROOM if k in self.regenerative else 0
            top = centre + 0.5j * (LINE_HEIGHT * len(lines) + dot_room)
            scene.labels += [
                line._replace(box=Box(top - (n + 0.5) * 1j * LINE_HEIGHT, line.box.size))
                for n, line in enumerate(lines)
            ]
            if k in self.regenerative:
                scene.dots.append(top - 1j * (LINE_HEIGHT * len(lines) + _DOT_DROP))
        for edge, label in self.labels.items():
            scene.arrows.append(Arrow(placing.curves[edge], edge in pairwise(self.route)))
            scene.labels.append(Label(label, Box(placing.labels[edge], extent(label))))
        self._add_legend(scene)
        return scene

    def _add_legend(self, scene: Scene) -> None:
        used = {state.status for state in self.as_typed.states}
        words: list[str] = [status for status in STATUSES if status in used]
        if self.regenerative:
            words.append("regenerative")
        centre, size = scene.bounds()
        entry = _LEGEND_KEY + _LEGEND_GAP
        width = sum(extent(word).real + entry for word in words) - _LEGEND_GAP
        spot = centre - 1j * (size.imag / 2 + _LEGEND_DROP) - width / 2
        for word in words:
            if word == "regenerative":
                scene.dots.append(spot + 16)
            else:
                scene.shapes.append(Shape(word, Box(spot + 11, _KEY_SIZES.get(word, _WIDE_KEY))))
            scene.labels.append(Label(word, Box(spot + _LEGEND_KEY + extent(word).real / 2, extent(word))))
            spot += extent(word).real + entry

    def figure(self) -> Figure:
        size = self.scene.bounds().size
        size *= min(1, PAGE.real / size.real, PAGE.imag / size.imag)
        render = cache(partial(paint, self.scene))
        return Figure("State-transition diagram", render, size.real, has_tikz=True, height=size.imag)

    def as_dot(self, diagram: Diagram) -> str:
        from rpgt.formats.graphs import dot  # with all that reads DOT, which a report does not need

        names, bold = self.model.names, {"penwidth": "2.5"}
        nodes = {}
        for k, name in enumerate(names):
            label = printable(self.as_typed.states[k].label)
            lines = [plain(self._name(k))]
            lines += textwrap.wrap(label, _LABEL_COLUMNS, max_lines=_LABEL_LINES, placeholder="...")
            if k in self.regenerative:
                lines.append("•")
            nodes[name] = {"label": "\n".join(lines)} | (bold if k in self.route else {})
        edges = {
            (names[i], names[j]): {"label": plain(label)} | (bold if (i, j) in pairwise(self.route) else {})
            for (i, j), label in self.labels.items()
        }
        legend = "circle: up    ellipse: reduced    hexagon: stopped    box: failed    • regenerative"
        return dot.write(diagram, {"label": legend}, nodes, edges)


def to_picture(diagram: Diagram, highlight: Highlight, word: str) -> bytes:
    return paint(Drawing(snapshot(diagram), highlight).scene, word)


def to_dot(diagram: Diagram, highlight: Highlight, word: str) -> str:
    return Drawing(snapshot(diagram), highlight).as_dot(diagram)


def draw(diagram: Diagram, path: PathLike, *, highlight: Highlight = ()) -> None:
    """Draw the state-transition diagram, in the conventions of the field.

    Parameters
    ----------
    diagram : Diagram
        The system to draw. States that have a position keep it, and so do the bends and labels of a
        diagram that was drawn in the editor.
    path : str or path
        Its extension picks the format: .png, .svg, .pdf, DOT (.dot or .gv) or TikZ (.tikz or .tex).
    highlight : str or iterable, optional
        "base" for the base state, or the states of a path or circuit, such as "0,1,2,0".

    Returns
    -------
    None

    Examples
    --------
    >>> import pathlib, tempfile, rpgt
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "figure.svg")
    ...     rpgt.draw(rpgt.example("cold-standby"), path, highlight="base")
    ...     "<svg" in path.read_text(encoding="utf-8")
    True
    """
    format = by_extension(path, PICTURES)
    write_atomically(path, format.load_writer()(diagram, highlight, format.word))
