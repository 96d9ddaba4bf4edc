"""The paths and circuits, each with the arrows to light up for it."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice, pairwise

import networkx as nx

from rpgt.analysis.circuits import Circuits, Names, listed
from rpgt.analysis.core import start_analysis
from rpgt.diagram.graph import Diagram
from rpgt.documents.captions import capitalised
from rpgt.editor.document import to_diagram
from rpgt.editor.jobs.content import Json
from rpgt.reports.report import LIMIT
from rpgt.reports.summary import base_sentence
from rpgt.reports.tables import route

_MOST_WAYS_COMPARED = 50
"""The ways through non-regenerative states can be exponentially many."""


class _Routes:
    def __init__(self, diagram: Diagram, listing: Circuits) -> None:
        self._listing = listing
        self._arrows = nx.DiGraph((str(start), str(end)) for start, end in diagram.edges())
        self._passed = {step: self._longest_way(*step, via) for step, via in listing.via.items()}

    def _longest_way(self, start: str, end: str, via: Names) -> list[str]:
        """The states between the ends of a step, on the way that shows the most of those it may pass."""
        inside = self._arrows.subgraph(via)
        exits = [state for state in via if self._arrows.has_edge(state, end)]
        entries = [state for state in via if self._arrows.has_edge(start, state)]
        ways = (way for entry in entries for way in nx.all_simple_paths(inside, entry, exits))
        return max(islice(ways, _MOST_WAYS_COMPARED), key=len, default=[])

    def one(self, states: Names) -> Json:
        """As papers write it, and as the states along the drawn arrows."""
        drawn = [states[0]]
        for step in pairwise(states):
            drawn += [*self._passed.get(step, []), step[1]]
        return {"text": route(self._listing, states), "states": drawn}

    def levels(self, levels: Sequence[Sequence[Names]], first: int) -> list[Json]:
        return [
            {"name": capitalised(self._listing.level_name(depth)), "routes": list(map(self.one, level))}
            for depth, level in enumerate(levels, first)
        ]


def circuits(request: Json) -> Json:
    """For `{document, base?}`: the base state, the paths from it, and each state's circuits and paths.

    A listing that passes the limit is null.
    """
    diagram = to_diagram(request["document"])
    analysis = start_analysis(diagram, base=request.get("base"), numeric=True, limit=LIMIT)
    listing = Circuits(analysis)
    routes = _Routes(diagram, listing)
    names = analysis.model.names
    recurrent = {names[state] for state in analysis.plan.layout.recurrent}
    at_state, from_state, from_base = (listed(listing, name) for name in ("circuits", "paths", "base_paths"))

    states = []
    for name in listing.regenerative_states:
        state: Json = {"name": name, "can_be_base": name in recurrent, "circuits": None, "paths": None}
        if at_state is not None:
            state["circuits"] = routes.levels(at_state[name], 0)
        if from_state is not None:
            state["paths"] = [
                {"name": f"To {end}", "routes": list(map(routes.one, paths))}
                for end, paths in from_state[name].items()
                if end != name
            ]
        states.append(state)
    base_paths = None
    if from_base is not None:
        base_paths = [
            {"path": routes.one(path.states), "circuits": routes.levels(path.circuits, 1)}
            for path in from_base
        ]
    return {
        "base": listing.base_state,
        "reason": base_sentence(listing.base_state, listing.base_reason),
        "states": states,
        "base_paths": base_paths,
        "has_passed_states": bool(listing.via),
        "warnings": [*analysis.model.warnings, *analysis.plan.warnings],
    }
