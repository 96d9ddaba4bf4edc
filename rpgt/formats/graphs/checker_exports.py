"""What PRISM and Storm put into the DOT files that they export."""

from __future__ import annotations

import re

from rpgt.errors import RpgtError
from rpgt.formats.graphs.sketch import Sketch

_NOT_CONTINUOUS = {"DTMC", "IDTMC", "MDP", "IMDP", "POMDP", "CTMDP", "STPG", "SMG", "PTA", "LTS"}
"""PRISM names the graph after the type of its model."""


def read_export(sketch: Sketch, graph_name: str) -> None:
    """Storm draws a state as `0: {init, up}`, and may lead its arrows through a dot named `0c`."""
    if graph_name in _NOT_CONTINUOUS:
        raise RpgtError(f"the graph is named {graph_name}, so its labels are no rates. Export a CTMC.")
    dots = {name for name, shape in sketch.shapes.items() if shape.is_bare and re.fullmatch(r"\d+c\d*", name)}
    found = {
        name: re.fullmatch(rf"{re.escape(name)}\b.*: *\{{([^{{}}]*)\}}.*", " ".join(shape.lines))
        for name, shape in sketch.shapes.items()
        if name not in dots
    }
    if not all(found.values()):
        return
    if not all(name.endswith("c") for name in dots):
        raise RpgtError("its states have choices, as in an MDP. Export a CTMC.")
    sketch.lines = [line for line in sketch.lines if line.target not in dots]
    for line in sketch.lines:
        if line.source in dots:
            line.source = line.source.removesuffix("c")
    sketch.shapes = {name: sketch.shapes[name] for name in found}
    for name, match in found.items():
        for label in re.findall(r"[^,\s]+", match[1] if match else ""):
            sketch.state_sets.setdefault(label, []).append(name)
    if "init" in sketch.state_sets:
        sketch.initial = sketch.state_sets["init"][0]
    else:  # Storm always has one, so these are a person's own sets, such as those of the units at work
        sketch.state_sets = {}
