"""Keeps a diagram's tables its own, and true to its states, through networkx's copies and relabellings.

networkx makes a new graph and then calls `new.graph.update(old.graph)`. It tells a graph nothing of a
relabelling, but gives each new node `data.copy()` of the old one's attributes. The two dictionaries
here use those calls.
"""

from __future__ import annotations

import copy
import re
import weakref
from collections.abc import Callable, Hashable, Mapping
from typing import TYPE_CHECKING, Any

from rpgt.diagram.attributes import TABLES
from rpgt.diagram.entries import split_arrow
from rpgt.diagram.provenance import provenance_of

if TYPE_CHECKING:
    from rpgt.diagram.graph import Diagram

_PROBABILITY = re.compile(r"(?<![A-Za-z_])P\s*\(((?:[^()]|\([^()]*\))*)\)")
_LISTS = ("claims", "assumptions")
_OLD_CLAIMS = "The states were renamed, but the claims still use the old names. Rewrite the claims."


class StateAttributes(dict[str, Any]):
    """A node's attributes. A copy knows its original, and shares no list with it."""

    original: StateAttributes | None = None

    def copy(self) -> StateAttributes:
        duplicate = StateAttributes()
        duplicate.update(self)
        duplicate.original = self
        return duplicate

    def update(self, *args: Any, **more: Any) -> None:
        for key, value in dict(*args, **more).items():
            self[key] = list(value) if type(value) is list else value


class GraphAttributes(dict[str, Any]):
    """A diagram's `graph` dictionary. It copies the tables that it takes from another graph."""

    def __init__(self, diagram: Diagram) -> None:
        super().__init__()
        self.diagram = weakref.ref(diagram)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)

    def update(self, other: Any = (), /, **more: Any) -> None:
        taken = dict(other, **more)
        for key in taken.keys() & {*TABLES, *_LISTS}:
            if isinstance(taken[key], dict | list):
                taken[key] = copy.deepcopy(taken[key])
        source = other.diagram() if isinstance(other, GraphAttributes) else None
        target = self.diagram()
        if source is None or target is None:
            super().update(taken)
            return
        if not provenance_of(target).file:
            provenance_of(target).file = provenance_of(source).file
        notes = provenance_of(target).notes
        notes += [note for note in provenance_of(source).notes if note not in notes]
        for key, value in taken.items():
            self._merge(key, value)
        _follow_relabelling(source, target)

    def _merge(self, key: str, value: Any) -> None:
        """Where two diagrams are composed, their tables join, and the later wins an entry that both have."""
        mine = self.get(key)
        if key in TABLES and isinstance(mine, dict) and isinstance(value, dict):
            self[key] = mine | value
        elif key in _LISTS and isinstance(mine, list) and isinstance(value, list):
            self[key] = mine + [item for item in value if item not in mine]
        elif key != "initial" or value is not None or mine is None:
            self[key] = value


def whole_diagram(diagram: Diagram) -> Diagram:
    """The diagram of which this is a view; or else itself."""
    owner = diagram.graph.diagram() if isinstance(diagram.graph, GraphAttributes) else None
    return diagram if owner is None else owner


def starting_state(diagram: Diagram) -> object:
    """The initial state. A view may list its nodes in any order, so the first is that of the whole."""
    if diagram.initial is not None:
        return diagram.initial
    return next((node for node in whole_diagram(diagram) if node in diagram), None)


def _follow_relabelling(source: Diagram, target: Diagram) -> None:
    copied = {}
    for node, data in target.nodes(data=True):
        if isinstance(data, StateAttributes) and data.original is not None:
            copied[id(data.original)] = node
            del data.original
    if not copied:
        return
    mapping = {old: copied[id(data)] for old, data in source.nodes(data=True) if id(data) in copied}
    rename_states(target, mapping)
    first = next(iter(mapping.values()), None)
    if target.initial is None and first != next(iter(target)):
        target.initial = first


def rename_states(diagram: Diagram, mapping: Mapping[Hashable, Hashable]) -> None:
    """Put the new names into the initial state, the counts and each P(state) of the measures."""
    new = {str(old): node for old, node in mapping.items()}
    if all(old == str(node) for old, node in new.items()):
        return

    def renamed(state: object) -> object:
        return new.get(str(state), new.get(str(state).strip(), state))

    def probability(found: re.Match[str]) -> str:
        return f"P({renamed(found[1])})"

    if diagram.initial is not None:
        diagram.initial = renamed(diagram.initial)
    _change_counts(diagram, new, lambda ends: [renamed(end) for end in ends])
    if isinstance(diagram.graph.get("measures"), dict) and "P" not in diagram.parameters:
        for name, formula in diagram.measures.items():
            if isinstance(formula, str):
                diagram.measures[name] = _PROBABILITY.sub(probability, formula)
    provenance = provenance_of(diagram)
    provenance.labels = {
        label: [str(renamed(state)) for state in states] for label, states in provenance.labels.items()
    }
    if diagram.graph.get("claims") and _OLD_CLAIMS not in provenance.notes:
        provenance.note(_OLD_CLAIMS)


def reverse_counts(diagram: Diagram) -> None:
    """Turn each counted arrow round, as the diagram's own arrows have been."""
    _change_counts(diagram, {str(node): node for node in diagram}, lambda ends: ends[::-1])


def _change_counts(
    diagram: Diagram, states: Mapping[str, object], change: Callable[[list[Any]], list[Any]]
) -> None:
    """Apply `change` to each entry of the counts, given as a list of one state or of an arrow's two."""
    names = {**{str(node): node for node in diagram}, **states} if diagram.graph.get("counts") else {}

    def changed(entry: object) -> object:
        ends: list[Any] = [entry] if str(entry) in names else split_arrow(str(entry), names)
        ends = change(ends)
        if len(ends) == 1 and not isinstance(ends[0], tuple):  # a tuple would be taken for a list
            return ends[0]
        return " -> ".join(map(str, ends))

    if isinstance(diagram.graph.get("counts"), dict):
        for name, entries in diagram.counts.items():
            is_list = isinstance(entries, list | tuple)
            diagram.counts[name] = [changed(entry) for entry in entries] if is_list else changed(entries)
