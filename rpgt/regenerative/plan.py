"""All that RPGT decides about a model before any arithmetic: its graphs, base state and walks."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Literal, get_args

from rpgt.algebra.rational.ratio import TooLarge
from rpgt.diagram.model import Model
from rpgt.regenerative.base_state import Base, choose_base, given_base
from rpgt.regenerative.folding import folded_graph, marks_overruled
from rpgt.regenerative.graph import RegenerativeGraph
from rpgt.regenerative.paths_and_circuits import LISTING_LIMIT, Walks, walks_from

Method = Literal["auto", "paths", "reduction"]
"""How the factors V are found."""
METHODS: tuple[Method, ...] = get_args(Method)
PATHS_UP_TO = 50
"""The method "auto" sums over paths while there are at most this many paths and circuits."""


class Plan:
    """The decisions for one model, which its solutions in every number system share.

    `base` names a base state chosen by hand, and `limit` bounds the paths and circuits that are listed.
    """

    def __init__(
        self, model: Model, base: object = None, method: Method = "auto", limit: int = LISTING_LIMIT
    ) -> None:
        self.model = model
        self.method = method
        self.limit = limit
        self.base_is_given = base is not None
        self._chosen = None if base is None else model.index(base)
        self._given = None if base is None else given_base(self.layout, base)
        self._walks: dict[tuple[RegenerativeGraph, int], Walks | None] = {}

    @cached_property
    def layout(self) -> RegenerativeGraph:
        """The graph for the long-run measures."""
        return folded_graph(self.model, self._chosen)

    @cached_property
    def failure_free(self) -> RegenerativeGraph:
        """The graph for MTSF and R(t), in which a failure ends everything."""
        return RegenerativeGraph(self.model, until_failure=True, folded=self.layout.folded)

    @property
    def warnings(self) -> list[str]:
        """Which states stay regenerative although they are marked otherwise, and why."""
        return list(marks_overruled(self.layout, self._chosen))

    @cached_property
    def base(self) -> Base:
        return self._given or choose_base(self.layout, self.limit)

    @cached_property
    def classes(self) -> dict[int, list[int]]:
        """Each closed class under its base state."""
        base = self.base.state
        return {base if base in states else states[0]: states for states in self.layout.closed_classes}

    @cached_property
    def origins(self) -> dict[int, list[int]]:
        """Each closed class under the state from which its measures are computed.

        That need not be the base state: reduction is as good from any, and spares the counting of circuits.
        """
        arrows = sum(map(len, self.layout.graph.values()))
        by_reduction = self.method == "reduction" or (self.method == "auto" and arrows > PATHS_UP_TO)
        if by_reduction and not self.base_is_given:
            return {states[0]: states for states in self.layout.closed_classes}
        return self.classes

    def walks(self, layout: RegenerativeGraph, origin: int, states: Iterable[int]) -> Walks | None:
        """The walks from `origin` among `states`, or None where the graph is to be reduced instead."""
        if (layout, origin) not in self._walks:
            self._walks[layout, origin] = self._list_walks(layout, origin, states)
        return self._walks[layout, origin]

    def _list_walks(self, layout: RegenerativeGraph, origin: int, states: Iterable[int]) -> Walks | None:
        if self.method == "reduction":
            return None
        limit = self.limit if self.method == "paths" else PATHS_UP_TO
        try:
            return walks_from(origin, {state: layout.graph[state] for state in states}, limit)
        except TooLarge as error:
            if self.method == "paths":
                raise self.model.refusal(f"{error} Raise the limit, or use the method 'reduction'.") from None
            return None
