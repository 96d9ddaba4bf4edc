"""What the canvas takes from the paper's figure: lettering, sizes, bends, and a tidy layout.

Each entry is read by itself, so that a half-finished diagram, or one with a mistake, is still drawn.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from rpgt.algebra.syntax.grammar import Scope, parse
from rpgt.algebra.syntax.mathml import to_mathml
from rpgt.diagram.entries import AGES, label_terms
from rpgt.diagram.model import Model, Move, State
from rpgt.documents.captions import arrow_labels
from rpgt.documents.document import Inline, printable
from rpgt.errors import RpgtError, shorten
from rpgt.figures.canvas import extent
from rpgt.figures.drawing import MOST_ARROWS, MOST_STATES, Drawing
from rpgt.figures.routing import Arrangement
from rpgt.figures.scene import LINE_HEIGHT, Edge, Label, Scene

Json = dict[str, Any]

_UNFINISHED = "rate?"
"""What the canvas writes on an arrow that has no label yet."""


def labels(request: Json) -> Json:
    """How each state and arrow of the document is set in the figure, in the document's order."""
    document = request["document"]
    if not document["states"]:
        return {"states": [], "arrows": []}
    edges = _edges(document)
    wanted = Arrangement(
        {k: complex(*state["at"]) for k, state in enumerate(document["states"]) if state.get("at")},
        {edge: arrow["bend"] for edge, arrow in edges.items() if arrow.get("bend") is not None},
        {edge: complex(*arrow["label_at"]) for edge, arrow in edges.items() if arrow.get("label_at")},
    )
    drawing = _drawing(document, wanted)
    chosen, scene = drawing.arrangement, drawing.scene
    return {
        "states": [
            {"name": state["name"], "size": _pair(shape.box.size), "lines": [_line(line) for line in lines]}
            for state, shape, lines in zip(
                document["states"], scene.shapes, _lines(scene, chosen), strict=False
            )
        ],
        "arrows": [
            {
                "from": arrow["from"],
                "to": arrow["to"],
                "mathml": _mathml(drawing.labels[edge]),
                "size": _pair(extent(drawing.labels[edge])),
                "bend": chosen.bends[edge],
                "label_at": _pair(chosen.labels[edge]),
            }
            for edge, arrow in edges.items()
        ],
    }


def layout(request: Json) -> Json:
    """The places that the figure's search finds for the states, whatever places they have now."""
    document = request["document"]
    if not document["states"]:
        return {"places": []}
    places = _drawing(document, Arrangement()).arrangement.places
    return {
        "places": [
            {"name": state["name"], "at": _pair(places[k])} for k, state in enumerate(document["states"])
        ]
    }


def _pair(point: complex) -> list[float]:
    return [round(point.real, 2), round(point.imag, 2)]


def _edges(document: Json) -> dict[Edge, Json]:
    """In the order of a diagram's edges, since arrows that are routed first get the better bends."""
    index = {state["name"]: k for k, state in enumerate(document["states"])}
    arrows = [arrow for arrow in document["arrows"] if arrow["from"] in index and arrow["to"] in index]
    arrows.sort(key=lambda arrow: index[arrow["from"]])
    return {(index[arrow["from"]], index[arrow["to"]]): arrow for arrow in arrows}


def _drawing(document: Json, wanted: Arrangement) -> Drawing:
    """The states alone make the model. The arrows are given as labels, which need not make sense together."""
    edges = _edges(document)
    if len(document["states"]) > MOST_STATES or len(edges) > MOST_ARROWS:
        raise RpgtError(
            f"a diagram with more than {MOST_STATES} states or {MOST_ARROWS} arrows is too large to arrange. "
            "Move its states by hand."
        )
    states = tuple(
        State(state["name"], state.get("status", "up"), label=state.get("label", ""))
        for state in document["states"]
    )
    names = [state.name for state in states]
    initial = names.index(document["initial"]) if document.get("initial") in names else 0
    drawing = Drawing(Model(states, initial, (), {}), wanted=wanted)
    parameters = set(document.get("parameters", ()))
    drawing.labels = {edge: _shown(arrow.get("rate", ""), parameters) for edge, arrow in edges.items()}
    return drawing


def _shown(rate: str, parameters: set[str]) -> Inline:
    """A label as a formula, or as it was typed if it cannot be read."""
    with suppress(RpgtError):
        terms = label_terms(parse(rate, Scope(parameters=parameters, densities=True, ages=AGES - parameters)))
        moves = tuple(Move(0, 0, clock, weight) for clock, weight in terms.items())
        formula = arrow_labels(Model((), 0, moves, {}))[0, 0]
        with suppress(ValueError):  # from matplotlib, for a formula that it cannot set
            extent(formula)
            return formula
    return printable(shorten(rate.strip())) or _UNFINISHED


def _mathml(content: Inline) -> str | None:
    return None if isinstance(content, str) else f"<math>{to_mathml(content)}</math>"


def _lines(scene: Scene, chosen: Arrangement) -> list[list[Label]]:
    """The lines of each state. A scene lists them state by state, from the top down and centred."""
    remaining = iter(scene.labels)
    found = []
    for k in range(len(chosen.places)):
        lines = [next(remaining)]
        rise = (lines[0].box.centre - chosen.places[k]).imag
        # Each further line lifts the first by half a line, and a dot by about a quarter.
        further = round((rise - LINE_HEIGHT / 8) / (LINE_HEIGHT / 2))
        lines += [next(remaining) for _ in range(further)]
        found.append(lines)
    return found


def _line(line: Label) -> Json:
    return {"mathml": _mathml(line.text), "runs": [run._asdict() for run in line.runs]}
