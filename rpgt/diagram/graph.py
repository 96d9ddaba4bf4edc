"""`Diagram`: the state-transition diagram as the user wrote it."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Generic, NamedTuple, Self, TypeVar, overload

import networkx as nx

from rpgt.algebra.syntax.objects import plain
from rpgt.diagram.attributes import STATE_KEYS as STATE_KEYS
from rpgt.diagram.attributes import TABLES as TABLES
from rpgt.diagram.attributes import near_misses
from rpgt.diagram.copies import (
    GraphAttributes,
    StateAttributes,
    rename_states,
    reverse_counts,
    starting_state,
    whole_diagram,
)
from rpgt.diagram.provenance import copy_provenance, provenance_of
from rpgt.errors import RpgtError, shorten
from rpgt.notebook import Displayed

_Value = TypeVar("_Value")


class _Field(Generic[_Value]):
    """An attribute that lives in the networkx `graph` dictionary, so that copies keep it."""

    def __init__(self, empty: _Value) -> None:
        self.empty = empty

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @overload
    def __get__(self, diagram: None, owner: type) -> Self: ...

    @overload
    def __get__(self, diagram: Diagram, owner: type) -> _Value: ...

    def __get__(self, diagram: Diagram | None, owner: type) -> Self | _Value:
        if diagram is None:
            return self
        if isinstance(self.empty, dict | list):
            return diagram.graph.setdefault(self.name, copy.copy(self.empty))
        return diagram.graph.get(self.name, self.empty)

    def __set__(self, diagram: Diagram, value: _Value) -> None:
        diagram.graph[self.name] = value


class _Removal(NamedTuple):
    """A state that has just been removed. networkx relabels in place by giving its arrows to another."""

    state: Hashable
    was_first: bool
    arrows: list[tuple[Hashable, Hashable, dict[str, Any]]]

    def heir(self, edges: object) -> Hashable | None:
        """The state that takes its place, if `edges` are the very same arrows."""
        if not self.arrows or not isinstance(edges, list) or len(edges) != len(self.arrows):
            return None
        if any(new[-1] is not old[-1] for new, old in zip(edges, self.arrows, strict=True)):
            return None
        return edges[0][0] if self.arrows[0][0] == self.state else edges[0][1]


class Diagram(nx.DiGraph, Displayed):
    """A state-transition diagram. It is a `networkx.DiGraph`, so networkx's algorithms work on it.

    A node may have the attributes status, label, capacity, busy, regenerative and at. An edge has
    `rate`, the label on the arrow. Nothing is checked until the diagram is validated or analysed.
    A copy has tables of its own. In a relabelled one, the initial state, the counts and P(state) in the
    measures follow their states.

    Parameters
    ----------
    incoming_graph_data : graph or list of edges, optional
        Anything that `networkx.DiGraph` takes. See also `from_networkx`.
    **attr
        Any of the attributes below, which are the entries and tables of a diagram file.

    Attributes
    ----------
    title : str
        The heading of results and reports.
    source : str
        Where the model comes from, such as a paper.
    initial : hashable or None
        The state at time 0. None means the first state.
    parameters : dict
        A number or a formula for each parameter that has a value.
    clocks : dict
        The law of each clock, such as ``{"g": "erlang(2, mu)"}``.
    counts : dict
        For each named count, the arrows ("1 -> 0") and the entries into states that it counts.
    measures : dict
        Further measures, as formulas in the parameters and the other measures.
    claims : list of dict
        Results of a hand calculation, for `verify` to judge.
    cases : dict
        For each particular case, its values and definitions, such as ``{"alike": {"w1": "w", "w2": "w"}}``.
    assumptions : list of str
        What the model takes for granted, in words.
    meanings : dict
        What each parameter, clock or word in a state's label stands for.

    Examples
    --------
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
    initial = _Field[object](None)
    parameters = _Field[dict[str, Any]]({})
    clocks = _Field[dict[str, Any]]({})
    counts = _Field[dict[str, Any]]({})
    measures = _Field[dict[str, Any]]({})
    claims = _Field[list[dict[str, Any]]]([])
    cases = _Field[dict[str, dict[str, Any]]]({})
    assumptions = _Field[list[str]]([])
    meanings = _Field[dict[str, str]]({})

    node_attr_dict_factory = StateAttributes
    _removal: _Removal | None = None

    def __init__(self, incoming_graph_data: Any = None, **attr: Any) -> None:
        super().__init__()
        self.graph = GraphAttributes(self)
        if incoming_graph_data is not None:
            nx.to_networkx_graph(incoming_graph_data, create_using=self)
        if isinstance(incoming_graph_data, Diagram):
            self._start_as(incoming_graph_data)
        attr.pop("backend", None)
        self.graph |= attr  # tables given by name are used themselves, as in networkx

    def __copy__(self) -> Diagram:
        return self.copy()

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self.graph = GraphAttributes(self)
        self.graph.update(state["graph"])

    def _start_as(self, original: Diagram) -> None:
        start = starting_state(original)
        if self.initial is None and start != next(iter(self), None):
            self.initial = start

    def remove_node(self, n: Hashable) -> None:
        """Remove a state and its arrows.

        Parameters
        ----------
        n : hashable
            The state.

        Examples
        --------
        >>> diagram = Diagram([(0, 1)])
        >>> diagram.remove_node(1)
        >>> list(diagram)
        [0]
        """
        if n in self:
            arrows = [*self.out_edges([n], data=True), *self.in_edges([n], data=True)]
            self._removal = _Removal(n, n == next(iter(self)), arrows)
        super().remove_node(n)

    def add_edges_from(self, ebunch_to_add: Any, **attr: Any) -> None:
        """Add arrows. A state that is given the arrows of one just removed takes its place in the tables.

        Parameters
        ----------
        ebunch_to_add : iterable
            Pairs of states, each with a dictionary of attributes or without.
        **attr
            Attributes for them all.

        Examples
        --------
        >>> diagram = Diagram(initial=1)
        >>> diagram.add_edges_from([(0, 1), (1, 0)], rate=2)
        >>> nx.relabel_nodes(diagram, {1: "new"}, copy=False).initial
        'new'
        """
        super().add_edges_from(ebunch_to_add, **attr)
        removal = self.__dict__.pop("_removal", None)
        heir = removal.heir(ebunch_to_add) if removal else None
        if heir is not None:
            rename_states(self, {removal.state: heir})
            if removal.was_first and self.initial is None:
                self.initial = heir

    def reverse(self, copy: bool = True) -> Diagram:
        """The diagram with every arrow turned round. A count follows its arrows.

        Parameters
        ----------
        copy : bool, default True
            If false, the states and arrows are a read-only view.

        Returns
        -------
        Diagram

        Examples
        --------
        >>> Diagram([(0, 1)], counts={"failures": ["0 -> 1"]}).reverse().counts
        {'failures': ['1 -> 0']}
        """
        turned: Diagram = super().reverse(copy=copy)
        turned.graph = GraphAttributes(turned)
        turned.graph.update(self.graph)
        turned._start_as(self)
        reverse_counts(turned)
        return turned

    def to_directed(self, as_view: bool = False) -> Diagram:
        """The same as `copy`, since a diagram is directed.

        Parameters
        ----------
        as_view : bool, default False
            Give networkx's read-only view instead.

        Returns
        -------
        Diagram

        Examples
        --------
        >>> Diagram(initial=1).to_directed().initial
        1
        """
        return self.copy(as_view=as_view)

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
        """Add a state, or change one that is there.

        Parameters
        ----------
        name : hashable
            The state's name. Results show it as text.
        status : {"up", "reduced", "stopped", "failed"}, default "up"
            A stopped state is out of work without a failure.
        label : str, optional
            What the state means.
        capacity : number or str, optional
            The share of full output in a working state; 1 by default.
        busy : bool, str or sequence of str, optional
            Whether the server is busy, or the jobs that it is busy with.
        regenerative : bool, optional
            If true, every clock starts afresh on entry. If false, periods run on through the state.
        at : pair of float, optional
            The state's position in a figure.

        Examples
        --------
        >>> diagram = Diagram()
        >>> diagram.add_state("half", "reduced", capacity=0.5)
        >>> diagram.nodes["half"]
        {'status': 'reduced', 'capacity': 0.5}
        """
        values = (status, label, capacity, busy, regenerative, at)
        self.add_node(name, **{k: v for k, v in zip(STATE_KEYS, values, strict=True) if v is not None})

    def add_transition(self, source: Hashable, target: Hashable, rate: object) -> None:
        """Add an arrow. The same arrow twice adds up, with a warning.

        Parameters
        ----------
        source, target : hashable
            The states that it leaves and enters. A new state is up.
        rate : number, str or sympy expression
            Its label: a rate, such as "2*lambda", or a density, such as "p*g(t)".

        Examples
        --------
        >>> diagram = Diagram()
        >>> diagram.add_transition(0, 1, "2*lambda")
        >>> diagram[0][1]["rate"]
        '2*lambda'
        """
        if self.has_edge(source, target) and "rate" in self[source][target]:
            rate = f"({plain(self[source][target]['rate'])!s}) + ({plain(rate)!s})"
            provenance_of(self).note(
                f"The arrow {shorten(source)} -> {shorten(target)} is given more than once. Its "
                "labels are added."
            )
        self.add_edge(source, target, rate=rate)

    def copy(self, as_view: bool = False) -> Diagram:
        """A copy that shares no table with this diagram.

        Parameters
        ----------
        as_view : bool, default False
            Give networkx's read-only view instead, which does share them.

        Returns
        -------
        Diagram

        Examples
        --------
        >>> diagram = Diagram(parameters={"mu": 2})
        >>> diagram.copy().parameters["mu"] = 3
        >>> diagram.parameters
        {'mu': 2}
        """
        duplicate: Diagram = super().copy(as_view=as_view)
        if not as_view:
            duplicate.graph.update(copy.deepcopy(self.graph))
            duplicate._start_as(self)
            copy_provenance(whole_diagram(self), duplicate)
        return duplicate

    def with_case(self, name: str) -> Diagram:
        """One of the particular cases, as a diagram of its own.

        Parameters
        ----------
        name : str
            A key of `cases`.

        Returns
        -------
        Diagram
            A copy that has the case's values and definitions among its parameters, and no cases.

        Examples
        --------
        >>> diagram = Diagram(cases={"alike": {"a": "c", "b": "c"}})
        >>> diagram.add_transition(0, 1, "a + b")
        >>> diagram.with_case("alike").parameters
        {'a': 'c', 'b': 'c'}
        """
        from rpgt.diagram.cases import particular_case  # it parses diagrams, so it imports this module

        return particular_case(self, name)

    @classmethod
    def from_networkx(
        cls, graph: nx.Graph, *, rate: str | None = None, failed: Iterable[Hashable] = ()
    ) -> Diagram:
        """A diagram from a directed graph or multigraph.

        Parameters
        ----------
        graph : networkx.DiGraph or networkx.MultiDiGraph
            Its nodes are renamed with `str`, and parallel edges add up.
        rate : str, optional
            The attribute that holds an edge's label; by default rate, else label, else weight.
        failed : iterable, optional
            Failed states, beside those that the nodes' own status attributes give.

        Returns
        -------
        Diagram

        Examples
        --------
        >>> graph = nx.DiGraph([(0, 1, {"weight": 0.1}), (1, 0, {"weight": 2})])
        >>> diagram = Diagram.from_networkx(graph, failed=[1])
        >>> diagram["0"]["1"]["rate"], diagram.nodes["1"]["status"]
        (0.1, 'failed')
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
        kept = set(near_misses(diagram))
        provenance_of(diagram).note(*(miss for miss in near_misses(graph, keys) if miss not in kept))
        for source, target, data in graph.edges(data=True):
            label = next((data[key] for key in keys if key in data), None)
            if label is None:
                raise RpgtError(
                    f"the edge {shorten(source)} -> {shorten(target)} has no rate. Give it the attribute "
                    f"'{keys[0]}'."
                )
            diagram.add_transition(str(source), str(target), label)
        return diagram
