"""States marked from outside their file, as by failed="2,3,4" or working="premium"."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping

from rpgt.controls import setting
from rpgt.diagram.graph import Diagram
from rpgt.diagram.provenance import provenance_of
from rpgt.errors import Problems, RpgtError, shorten, suggest
from rpgt.formats.native.structure import name_of

States = str | Iterable[object] | None
"""Names or labels, as a list or as text with commas."""


def _typed(text: object) -> str:
    """S2 for S₂ or $S_{2}$."""
    return re.sub(r"[$_{}]", "", unicodedata.normalize("NFKC", str(text))).strip()


def state_called(diagram: Diagram, word: str) -> str:
    """The one state whose name or label is drawn as `word`, or else `word` itself."""
    if word in diagram:
        return word
    states = [
        state
        for state, label in diagram.nodes(data="label")
        if _typed(word) in (_typed(state), _typed(label or state))
    ]
    return states[0] if len(states) == 1 else word


def _named(diagram: Diagram, given: str | Iterable[object]) -> list[str]:
    labels = provenance_of(diagram).labels
    if isinstance(given, str):
        given = [given] if given in diagram else re.split("[,;]", given)
    elif not isinstance(given, Iterable):
        given = [given]
    found = []
    for word in (name_of(word).strip("\"'“”‘’") for word in given):
        if word and word not in labels:
            word = state_called(diagram, word)
        if word and word not in diagram and word not in labels:
            kind = "a state or a label" if labels else "a state"
            raise RpgtError(f"'{shorten(word)}' is not {kind}. {suggest(word, labels or diagram.nodes)}")
        found += [word] if word in diagram else labels.get(word, [])
    return found


def mark(diagram: Diagram, marks: Mapping[str, States]) -> None:
    """Apply the marks working, failed, reduced, stopped and busy. States that none names stay as they are."""
    problems, named = Problems(provenance_of(diagram).file), {}
    for kind, given in marks.items():
        if given is not None:
            with problems.at(setting(kind)):
                named[kind] = set(_named(diagram, given))
    for state in named.pop("busy", ()):
        diagram.nodes[state]["busy"] = diagram.nodes[state].get("busy") or True
    for state, data in diagram.nodes(data=True):
        kinds = [kind for kind, states in named.items() if state in states]
        if set(kinds) == {"working", "reduced"}:
            kinds = ["reduced"]
        if len(kinds) > 1:
            problems.add(
                setting(kinds[0]), f"state {shorten(state)} is also named by {setting(kinds[1])}. Keep one."
            )
        elif kinds == ["working"]:
            data["status"] = "reduced" if data.get("status") == "reduced" else "up"
        elif kinds or "working" in named:
            data["status"] = kinds[0] if kinds else "failed"
            if data["status"] != "reduced":
                data.pop("capacity", None)
    problems.raise_any()
