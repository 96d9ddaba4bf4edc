"""Parses a diagram's arrows: their labels, how they are drawn, and which of them are counted."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.grammar import Scope, parse
from rpgt.diagram.attributes import meant_key
from rpgt.diagram.entries import (
    AGES,
    label_terms,
    split_arrow,
)
from rpgt.diagram.model import Arrow, Move
from rpgt.diagram.placement import Course, is_in_points, read_course
from rpgt.diagram.reading import Reading
from rpgt.diagram.run_together import branch_and_clock, doubtful_clocks
from rpgt.errors import RpgtError, shorten

_Terms = dict[str | None, Expr]


def read_moves(reading: Reading, declared_clocks: set[str]) -> tuple[Move, ...]:
    """What a label means depends on the names in the others, so all are read before any is decided."""
    arrows: list[tuple[int, int, str]] = []
    first: dict[str, tuple[str, str, Mapping[str, Any]]] = {}
    for source, onward in reading.diagram.adjacency():
        start = reading.index[str(source)]
        for target, data in onward.items():
            label = data.get("rate")
            key = label if isinstance(label, str) else repr(label)
            arrows.append((start, reading.index[str(target)], key))
            if key not in first:
                first[key] = str(source), str(target), data
    ages = AGES - reading.parameters_met()
    others = len(reading.scopes)
    terms = {key: _label(reading, *arrow, ages) for key, arrow in first.items()}
    if ages & reading.parameters_met() and not reading.problems.found:
        ages -= reading.parameters_met()
        del reading.scopes[others:]
        terms = {key: _label(reading, *arrow, ages) for key, arrow in first.items()}
    _part_branches(reading, list(zip(terms.values(), reading.scopes[others:], strict=True)), declared_clocks)
    return tuple(
        Move(source, target, clock, weight)
        for source, target, key in arrows
        for clock, weight in terms[key].items()
    )


def _label(
    reading: Reading, source: str, target: str, data: Mapping[str, Any], ages: frozenset[str]
) -> _Terms:
    scope = reading.scope("arrow", source, target, densities=True, ages=ages)
    terms: _Terms = {}
    with reading.at("arrow", source, target):
        if data.get("rate") is None:
            slips = [key for key in data if key != "rate" and meant_key(str(key), ("rate",))]
            instead = f", not '{shorten(slips[0])}'" if slips else ""
            raise RpgtError(f"it has no rate. Give the edge the attribute 'rate'{instead}.")
        terms = label_terms(parse(data["rate"], scope))
    return terms


def _part_branches(
    reading: Reading,
    labels: list[tuple[_Terms, tuple[tuple[Hashable, ...], Scope]]],
    declared_clocks: set[str],
) -> None:
    """Turn pg(t) into p*g(t) in the terms of each label, where that is its one reading."""
    clocks = declared_clocks | {clock for terms, _ in labels for clock in terms if clock}
    if not clocks:
        return
    parameters = reading.parameters_met() - clocks
    undeclared: dict[str, None] = {}
    for terms, (place, scope) in labels:
        for spelling in sorted(scope.timed):
            name = scope.spellings[spelling]
            if name in declared_clocks or name not in terms:
                continue
            with reading.at(*place), reading.sparing_saved(*place):
                parts = branch_and_clock(spelling, parameters, clocks)
                if parts:
                    *factors, clock = parts
                    weight = sp.Mul(terms.pop(name), *map(sp.Symbol, factors))
                    terms[clock] = terms.get(clock, sp.S.Zero) + weight
                    del scope.spellings[spelling]
                else:
                    undeclared[spelling] = None
    reading.doubts += doubtful_clocks(undeclared, clocks)


def read_courses(reading: Reading) -> dict[Arrow, Course] | None:
    if not is_in_points(reading.diagram):
        return None
    found = {}
    for source, target, data in reading.diagram.edges(data=True):
        with reading.at("arrow", str(source), str(target)):
            found[reading.index[str(source)], reading.index[str(target)]] = read_course(data)
    return found


def read_counts(reading: Reading) -> dict[str, frozenset[Arrow]]:
    found = {}
    if not reading.diagram.counts:
        return {}
    arrows = {(reading.index[str(i)], reading.index[str(j)]) for i, j in reading.diagram.edges}
    for key, _, entries in reading.named("count", reading.diagram.counts):
        with reading.at("count", key):
            entries = entries if isinstance(entries, list | tuple) else [entries]
            found[key] = frozenset(arrow for entry in entries for arrow in _counted(reading, entry, arrows))
    return found


def _counted(reading: Reading, entry: object, arrows: set[Arrow]) -> list[Arrow]:
    ends = [str(entry)] if str(entry) in reading.index else split_arrow(str(entry), reading.index)
    if len(ends) == 1:
        target = reading.state_index(ends[0])
        return [arrow for arrow in arrows if arrow[1] == target]
    if len(ends) > 2 or (arrow := (reading.state_index(ends[0]), reading.state_index(ends[1]))) not in arrows:
        raise RpgtError(f"there is no arrow {shorten(entry)}. Name a state, or one of the transitions.")
    return [arrow]
