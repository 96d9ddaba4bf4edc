"""The attributes that a diagram's graph, nodes and edges may have, and near misses of them."""

from __future__ import annotations

import difflib
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import lru_cache

import networkx as nx

from rpgt.errors import shorten

STATE_KEYS = ("status", "label", "capacity", "busy", "regenerative", "at")
TABLES = ("parameters", "clocks", "counts", "measures", "cases", "meanings")
_GRAPH_KEYS = ("title", "source", "initial", "claims", "assumptions", *TABLES)

_LIKENESS = 0.75
"""On difflib's scale: one wrong letter in four."""
_OTHER_WORDS = {
    "state": "status",
    "failed": "status",
    "start": "initial",
    "init": "initial",
    "initial_state": "initial",
    "regen": "regenerative",
}


def near_misses(graph: nx.DiGraph, edge_keys: tuple[str, ...] = ("rate",)) -> Iterator[str]:
    """A warning for each attribute that is ignored, but is spelled nearly as one that counts."""
    yield from _misses([("The diagram", graph.graph), ("The diagram", vars(graph))], _GRAPH_KEYS)
    known = frozenset(STATE_KEYS)
    states = ((node, data) for node, data in graph.nodes(data=True) if not known.issuperset(data))
    yield from _misses(((f"State {shorten(node)}", data) for node, data in states), STATE_KEYS)
    # The adjacency is much quicker to walk than the view of edges, which only a multigraph needs.
    if graph.is_multigraph():
        arrows = [(i, j, data) for i, j, data in graph.edges(data=True) if len(data) > 1]
    else:
        arrows = [(i, j, d) for i, onward in graph.adjacency() for j, d in onward.items() if len(d) > 1]
    yield from _misses(((f"The arrow {shorten(i)} -> {shorten(j)}", d) for i, j, d in arrows), edge_keys)


def _misses(owners: Iterable[tuple[str, Mapping[str, object]]], keys: tuple[str, ...]) -> Iterator[str]:
    seen = set(keys)
    for owner, attributes in owners:
        for key in attributes:
            if key not in seen and (meant := meant_key(str(key), keys)):
                yield f"{owner} has the attribute '{shorten(key)}', which is ignored. Did you mean '{meant}'?"
            seen.add(key)


@lru_cache(maxsize=256)
def meant_key(key: str, keys: Collection[str]) -> str | None:
    """The one of `keys` of which `key` looks like a slip."""
    word = shorten(key).strip().casefold()
    word = _OTHER_WORDS.get(word, word)
    if word in keys:
        return word
    longer = [known for known in keys if known != "at"]  # too short for likeness to mean anything
    near = difflib.get_close_matches(word, longer, n=1, cutoff=_LIKENESS)
    return near[0] if near else None
