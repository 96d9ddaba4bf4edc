"""What DOT and GraphML share: a diagram as a graph whose attributes are all text.

A node has the attributes of a state, and an edge its label. Everything else is TOML in the graph's
attribute `rpgt`.
"""

from __future__ import annotations

from rpgt.diagram.graph import Diagram
from rpgt.formats.native.structure import to_structure
from rpgt.formats.native.toml import dumps

Attributes = dict[str, str]


def flattened(diagram: Diagram) -> tuple[str, dict[str, Attributes], dict[tuple[str, str], str]]:
    """The TOML of the other tables, the attributes of each state, and the label of each arrow."""
    data = to_structure(diagram)

    def text(value: object) -> str:
        if isinstance(value, list):
            return "; ".join(map(str, value))
        return str(value).lower() if isinstance(value, bool) else str(value)

    entries = {
        name: entry if isinstance(entry, dict) else {"status": entry}
        for name, entry in data.pop("states").items()
    }
    nodes = {name: {key: text(value) for key, value in entry.items()} for name, entry in entries.items()}
    labels = zip(diagram.edges, data.pop("transitions").values(), strict=True)
    return dumps(data), nodes, {(str(i), str(j)): str(label) for (i, j), label in labels}
