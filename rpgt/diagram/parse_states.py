"""Parses a diagram's states, and finds the initial one."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sympy as sp

from rpgt.algebra.syntax.grammar import parse
from rpgt.diagram.copies import starting_state
from rpgt.diagram.entries import (
    STATUS_WORDS,
    TRUTH,
    UNMARKED,
    read_busy,
    read_position,
)
from rpgt.diagram.model import State
from rpgt.diagram.reading import Reading
from rpgt.diagram.status import STATUSES
from rpgt.errors import RpgtError, shorten, suggest


def read_states(reading: Reading) -> tuple[State, ...]:
    states: list[State] = []
    words = set()
    for node, data in reading.diagram.nodes(data=True):
        name = str(node)
        words.add(str(data.get("status", "")).strip().lower())
        try:
            if reading.index.setdefault(name, len(states)) != len(states) or not name.strip():
                raise RpgtError("the name is empty or used twice. Give each state its own name.")
            states.append(_state(reading, name, data))
        except RpgtError as error:
            states.append(State(name))
            reading.problems.add(reading.provenance.describe("state", name), str(error))
    if {"down", "failed"} <= words:
        reading.problems.add(
            "states",
            "both 'down' and 'failed' are used, and 'down' means failed. Write 'stopped' for a state "
            "that is out of work without a failure, and 'failed' for a failure.",
        )
    return tuple(states)


def _state(reading: Reading, name: str, data: Mapping[str, Any]) -> State:
    word = str(data.get("status", "up")).strip().lower()
    if word not in STATUS_WORDS:
        raise RpgtError(f"'{shorten(data['status'])}' is not a status. {suggest(word, STATUSES)}")
    status = STATUS_WORDS[word]
    works = status in ("up", "reduced")
    capacity = sp.S.One if works else sp.S.Zero
    if data.get("capacity") is not None:
        capacity = parse(data["capacity"], reading.scope("state", name))
        if not works and capacity != 0:
            raise RpgtError(f"a {status} state has no capacity. Remove it, or make the state reduced.")
    busy, jobs = read_busy(data.get("busy", False))
    mark = str(data.get("regenerative", "")).strip().lower()
    regenerative = TRUTH.get(mark)
    if regenerative is None:
        raise RpgtError(f"regenerative is '{shorten(data['regenerative'])}'. Write true or false.")
    label = data.get("label", "")
    if isinstance(label, dict | list):
        raise RpgtError("the label is not text. Put it in quotes.")
    folded = not regenerative and mark not in UNMARKED
    position = read_position(data.get("at"))
    return State(name, status, capacity, busy, jobs, regenerative, str(label), position, folded)


def read_initial(reading: Reading, states: tuple[State, ...]) -> int:
    initial = 0
    with reading.at("initial"):
        initial = reading.state_index(starting_state(reading.diagram))
        if states[initial].status == "failed":
            raise RpgtError(
                f"the initial state {shorten(states[initial].name)} is failed, so there is no time to "
                "failure. Name a working state as initial."
            )
    return initial
