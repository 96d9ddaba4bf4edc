"""`Diagram`: the state-transition diagram as the user wrote it."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import networkx as nx

from rpgt.diagram.provenance import copy_provenance, provenance_of
from rpgt.errors import RpgtError, shorten
from rpgt.notebook import Displayed

STATE_KEYS = ("status", "label", "capacity", "busy", "regenerative", "at")
TABLES = ("parameters", "clocks", "counts", "measures")


class _Field:
    """An attribute that lives in the networkx `graph` dictionary, so that copies keep it."""

    def __init__(self, empty: Any) -> None:
        self.empty = empty

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, diagram: Diagram | None, owner: type) -> Any:
        if diagram is None:
            return self
        if isinstance(self.empty, dict | list):
            return diagram.graph.setdefault(self.name, copy.copy(self.empty))
        return diagram.graph.get(self.name, self.empty)

    def __set__(self, diagram: Diagram, value: Any) -> None:
        diagram.graph[self.name] = value


class Diagram(nx.DiGraph, Displayed):
    """A state-transition diagram. It is a `networkx.DiGraph`, so networkx's algorithms work on it.

    A node may have the attributes status, label, capacity, busy, regenerative and at. An edge has
    `rate`, the label on the arrow. The other attributes below are the tables of a diagram file.
    Nothing is checked until the diagram is validated or analysed.

    >>> diagram = Diagram(parameters={"lambda": 0.1, "mu": 2})
    >>> diagram.add_state("good")
    >>> diagram.add_state("bad", "failed", busy=True)
    >>> diagram.add_transition("good", "bad", "lambda")
    >>> diagram.add_transition("bad", "good", "mu")
    >>> nx.is_strongly_connected(diagram)
    True
    """

    title = _Field("")
    source = _Field("")
    initial = _Field(None)
    parameters = _Field({})
    clocks = _Field({})
    counts = _Field({})
    measures = _Field({})
    claims = _Field([])

    def __init__(self, incoming_graph_data: Any = None, **attr: Any) -> None:
        super().__init__(incoming_graph_data, **attr)

    def add_state(
        self,
        name: Hashable,
        status: str = "up",
        *,
        label: str | None = None,
        capacity: object = None,
        busy: bool | str | Sequence[str] | None = None,
        regenerative: bool | None = None,
        at: Sequence[float] | None = None,
    ) -> None:
        """Add a state that is up, reduced, stopped or failed."""
        values = (status, label, capacity, busy, regenerative, at)
        self.add_node(name, **{k: v for k, v in zip(STATE_KEYS, values, strict=True) if v is not None})

    def add_transition(self, source: Hashable, target: Hashable, rate: object) -> None:
        """Add an arrow labelled with a rate, such as "2*lambda", or a density, such as "p*g(t)".

        The same arrow twice adds up, with a warning.
        """
        if self.has_edge(source, target) and "rate" in self[source][target]:
            rate = f"({self[source][target]['rate']}) + ({rate})"
            provenance_of(self).note(
                f"The arrow {shorten(source)} -> {shorten(target)} is given more than once; its "
                "labels are added."
            )
        self.add_edge(source, target, rate=rate)

    def copy(self, as_view: bool = False) -> Diagram:
        """A copy that shares no table with this diagram."""
        duplicate: Diagram = super().copy(as_view=as_view)
        if not as_view:
            duplicate.graph.update(copy.deepcopy(self.graph))
            copy_provenance(self, duplicate)
        return duplicate

    @classmethod
    def from_networkx(
        cls, graph: nx.Graph, *, rate: str | None = None, failed: Iterable[Hashable] = ()
    ) -> Diagram:
        """A diagram from a directed graph or multigraph. Nodes are renamed with `str`.

        The label of an edge is its attribute named by `rate`; by default rate, else label, else weight.
        Parallel edges add up. `failed` names failed states, beside the nodes' own status attributes.
        """
        if not graph.is_directed():
            raise RpgtError("the graph is undirected, so its transitions have no direction. Use a DiGraph.")
        diagram = cls()
        diagram.graph.update(copy.deepcopy(graph.graph))
        for node, data in graph.nodes(data=True):
            if str(node) in diagram:
                raise RpgtError(f"two nodes are both named '{shorten(node)}'. Rename one.")
            diagram.add_node(
                str(node), **copy.deepcopy({key: data[key] for key in STATE_KEYS if key in data})
            )
        for node in failed:
            if str(node) not in diagram:
                raise RpgtError(f"failed: '{shorten(node)}' is not a node. Name nodes of the graph.")
            diagram.nodes[str(node)]["status"] = "failed"
        keys = (rate,) if rate else ("rate", "label", "weight")
        for source, target, data in graph.edges(data=True):
            label = next((data[key] for key in keys if key in data), None)
            if label is None:
                raise RpgtError(
                    f"the edge {shorten(source)} -> {shorten(target)} has no rate. Give it the attribute "
                    f"'{keys[0]}'."
                )
            diagram.add_transition(str(source), str(target), label)
        return diagram
