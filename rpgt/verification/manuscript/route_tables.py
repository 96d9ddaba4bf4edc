"""Judges a manuscript's tables of paths and circuits, cell by cell."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise

from rpgt.errors import RpgtError, shorten
from rpgt.regenerative.base_state import level_name
from rpgt.regenerative.paths_and_circuits import Route, Walk, Walks, route_text
from rpgt.regenerative.plan import Plan
from rpgt.verification.judgement import Explanation, Judgement
from rpgt.verification.manuscript.table_layout import Rows, is_blank
from rpgt.verification.manuscript.table_words import Vocabulary
from rpgt.verification.path_claims import differences

_DEEPEST_LEVEL = 200
_LEVELS = {level_name(depth): depth for depth in range(_DEEPEST_LEVEL)}
_ROUTE = re.compile(r"\{([^{}]*)\}")
Cell = tuple[str, str, set[Route], list[list[Route]]]
"""Where it is, its text, the routes that belong there, and the circuits of each level for a diagnosis."""


def lists_routes(rows: Rows, caption: str) -> bool:
    is_named = re.search(r"(?i)\b(paths?|circuits?)\b", " ".join([caption, *rows[0]]))
    return bool(is_named) and any(re.search(r"[{(][^{},]+,", cell) for row in rows[1:] for cell in row)


def _depth(heading: str) -> int:
    name = re.sub(r" circuits?( \(.*\))?$", "", heading.lower())
    if name not in _LEVELS:
        raise RpgtError(f"'{shorten(heading)}' is no level of circuits.")
    return _LEVELS[name]


class RouteTable:
    def __init__(self, plan: Plan, words: Vocabulary) -> None:
        self._plan, self._words, self._names = plan, words, plan.model.names
        self._from: dict[int, dict[Route, Walk]] = {}
        self._faults: list[str] = []

    def _state(self, text: str) -> int:
        state = self._words.state(text)
        if state is None:
            raise RpgtError(f"'{shorten(text)}' is not a state of the diagram.")
        return state

    def _route(self, text: str) -> Route:
        """States in round brackets are passed on the way, and must be ones that the step can pass."""
        states: list[int] = []
        passed: dict[int, set[int]] = {}
        for bracketed, name in re.findall(r"\(([^()]*)\)|([^,()\s][^,()]*)", text):
            if name:
                states.append(self._state(name))
            else:
                passed[len(states) - 1] = set(map(self._state, bracketed.split(",")))
        if not states:
            raise RpgtError(f"'{shorten(text)}' is not a path.")
        layout = self._plan.layout
        for k, (i, j) in enumerate(pairwise(states)):
            if k in passed and j in layout.graph.get(i, ()) and not passed[k] <= set(layout.routes(i, j)[1]):
                step = f"{self._names[i]} -> {self._names[j]}"
                self._faults.append(f"In {{{text}}}, the step {step} cannot pass the states in brackets.")
        return tuple(states)

    def _routes(self, text: str) -> list[Route]:
        if is_blank(text) or text.lower() in ("nil", "none"):
            return []
        if "{" not in text:
            text = text.replace("(", "{").replace(")", "}")
        if _ROUTE.sub("", text).strip(" ,;·"):
            raise RpgtError(f"'{shorten(text)}' is not a list of paths.")
        return [self._route(route) for route in _ROUTE.findall(text)]

    def _walks(self) -> Walks:
        return Walks(self._plan.layout.graph, self._plan.limit)

    def _starting(self, state: int) -> dict[Route, Walk]:
        """The simple paths and circuits from a state."""
        if state not in self._plan.layout.graph:
            raise RpgtError(f"state {shorten(self._names[state])} is not regenerative in the diagram.")
        if state not in self._from:
            walks = self._walks()
            found = walks.paths(state) + walks.circuits(walks.loop_at(state))
            self._from[state] = {walk.states: walk for walk in found}
        return self._from[state]

    def _paths(self, first: str, last: str | None, text: str) -> Cell:
        routes = set(self._starting(self._state(first)))
        if last is None:
            return f"From {first}", text, routes, []
        end = self._state(last)
        return f"From {first} to {last}", text, {route for route in routes if route[-1] == end}, []

    def _circuits(
        self, where: str, own: list[Walk], cells: list[tuple[int, str]], shift: int
    ) -> Iterator[Cell]:
        """`shift` is 1 where the table calls a state's own circuits primary."""
        levels = [[walk.states for walk in own], *self._walks().levels(own)]
        for depth, text in cells:
            true = levels[depth - shift] if depth - shift < len(levels) else []
            yield f"{where}, {level_name(depth)} circuits", text, set(true), [] if shift else levels

    def _at_states(self, header: list[str], body: Rows) -> Iterator[Cell]:
        listed: dict[str, list[tuple[int, str]]] = {}
        state = ""
        for row in body:
            state = row[0] or state
            pairs = [(row[1], row[-1])] if header[1] == "level" else zip(header[1:], row[1:], strict=True)
            listed.setdefault(state, []).extend((_depth(level), text) for level, text in pairs)
        is_shifted = all(depth for cells in listed.values() for depth, _ in cells) and any(
            route[0] == self._state(state)
            for state, cells in listed.items()
            for route in self._routes(cells[0][1])
        )
        shift = 1 if is_shifted else 0
        for state, cells in listed.items():
            own = [
                walk for route, walk in self._starting(self._state(state)).items() if route[0] == route[-1]
            ]
            yield from self._circuits(f"At state {state}", own, cells, shift)

    def _along_paths(self, header: list[str], body: Rows, column: int) -> Iterator[Cell]:
        depths = [_depth(heading) for heading in header[column + 1 :]]
        if 0 in depths:
            raise RpgtError("it is not plain what the simple circuits of a path are.")
        shift = 1 if min(depths) > 1 else 0
        for row in body:
            for path in self._routes(row[column]):
                shown = route_text(self._names[state] for state in path)
                if walk := self._starting(path[0]).get(path):
                    cells = list(zip(depths, row[column + 1 :], strict=True))
                    yield from self._circuits(f"Along {shown}", [walk], cells, shift)
                else:
                    yield "Among the paths", shown, set(), []

    def _cells(self, rows: Rows) -> Iterator[Cell]:
        header, body = [heading.lower() for heading in rows[0]], rows[1:]
        of_paths = [c for c, heading in enumerate(header[:-1]) if re.search(r"\bpaths?\b", heading)]
        if "circuit" in header[-1] and of_paths:
            yield from self._along_paths(header, body, of_paths[0])
        elif "circuit" in header[-1] and len(header) > 1:
            yield from self._at_states(header, body)
        elif header == ["from", "paths"]:
            yield from (self._paths(first, None, text) for first, text in body)
        elif header == ["i", "j", "paths"]:
            yield from (self._paths(*row) for row in body)
        else:
            ends = [heading.rpartition("=")[2].strip() for heading in rows[0][1:]]
            for first, *texts in body:
                first = first.rpartition("=")[2].strip()
                yield from (self._paths(first, end, text) for end, text in zip(ends, texts, strict=True))

    def judge(self, rows: Rows, label: str) -> Judgement:
        count = 0
        for where, text, true, levels in self._cells(rows):
            count += 1
            if wrong := differences(self._plan, set(self._routes(text)), true, levels):
                self._faults.append(f"{where}: {' '.join(wrong)}")
        why = Explanation(why=list(dict.fromkeys(self._faults)))
        return Judgement(
            "paths and circuits", label, "disagrees" if self._faults else "agrees", count, (), why
        )
