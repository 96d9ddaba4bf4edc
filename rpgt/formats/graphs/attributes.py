"""What DOT and GraphML share: a diagram as a graph whose attributes are all text.

A node has the attributes of a state, and an edge its label. Everything else is TOML in the graph's
attribute `rpgt`.
"""

from __future__ import annotations

import html
import re
from collections.abc import Mapping
from typing import Any

from rpgt.diagram.graph import STATE_KEYS, Diagram
from rpgt.errors import RpgtError, shorten
from rpgt.formats.native.structure import Transition, from_structure, jobs_in, to_structure
from rpgt.formats.native.toml import dumps, parse_toml
from rpgt.formats.tabular.numerals import Numerals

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


def without_markup(label: str) -> str:
    """An HTML-like label as a formula or as text."""
    label = re.sub(
        r"(?is)<sup>(.{0,200}?)</sup>", r"^(\1)", re.sub(r"(?is)<sub>(.{0,200}?)</sub>", r"_{\1}", label)
    )
    return html.unescape(re.sub(r"<[^<>]*>", "", re.sub(r"(?i)<br[^<>]*>", " ", label))).strip()


def assembled(
    extras: str,
    nodes: Mapping[str, Attributes],
    edges: list[tuple[str, str, str]],
    file: str,
    initial: str | None = None,
) -> Diagram:
    data = parse_toml(extras, f"{file}: attribute rpgt")
    data["states"] = {}
    for name, attributes in nodes.items():
        details: dict[str, Any] = {key: attributes[key] for key in STATE_KEYS if attributes.get(key)}
        if "at" in details:
            details["at"] = re.split("[;,]", details["at"])
        if "busy" in details:
            details["busy"] = jobs_in(details["busy"])
        data["states"][name] = details
    if initial is not None:
        data.setdefault("initial", initial)
    numerals, transitions = Numerals(label for _, _, label in edges), []
    for source, target, label in edges:
        try:
            if not label:
                raise RpgtError("it has no label. Write its rate on it.")
            transitions.append(Transition(source, target, numerals(label), ""))
        except RpgtError as error:
            raise RpgtError(f"{file}: arrow {shorten(source)} -> {shorten(target)}: {error}") from None
    return from_structure(data, file, transitions=transitions)
