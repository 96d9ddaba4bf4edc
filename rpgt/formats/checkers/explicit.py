"""The explicit files of model checkers: PRISM's .tra with .lab, and Storm's DRN."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from rpgt.diagram.graph import Diagram
from rpgt.diagram.provenance import provenance_of
from rpgt.errors import RpgtError, counted, one_or_many, shorten, with_noun
from rpgt.formats.checkers.dialects import labels_in, listing_in
from rpgt.formats.files import Source, decode, read_bytes

MOST_STATES = 500_000
"""The states are made before their transitions are read, so a wrong header must not exhaust the memory."""
_EXIT_RATE_TOLERANCE = 1e-4
"""Relative. Rates may be printed to six digits, and their errors add up."""
Labels = dict[str, list[str]]


def _lines(text: str, comment: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.split("\n"), 1):
        if (line := line.strip()) and not line.startswith(comment):
            yield number, line


class _Chain:
    def __init__(self, file: str, line: int, size: str, first_state: int = 0) -> None:
        self.file = file
        self.line = line
        self.first_state = first_state
        self.diagram = Diagram()
        self.provenance = provenance_of(self.diagram)
        self.provenance.file = file
        if not (size.isdecimal() and len(size) < 9 and 0 < int(size) <= MOST_STATES):
            raise self.error(
                f"'{shorten(size)}' is not a number of states from 1 to {MOST_STATES:,}. Check the file."
            )
        self.diagram.add_nodes_from(map(str, range(first_state, first_state + int(size))))

    def error(self, message: str) -> RpgtError:
        return RpgtError(f"{self.file}: line {self.line}: {message}")

    def state(self, text: str) -> str:
        if text not in self.diagram:
            last = self.first_state + len(self.diagram) - 1
            raise self.error(
                f"'{shorten(text)}' is not a state. States are numbered from {self.first_state} to {last}."
            )
        return text

    def add(self, source: str, target: str, rate: str) -> None:
        self.diagram.add_transition(self.state(source), self.state(target), rate)
        self.provenance.record("arrow", source, target, place=f"line {self.line}")

    def labelled(self, labels: Labels) -> Diagram:
        self.provenance.labels = labels
        if len(labels.get("init", ())) == 1:
            self.diagram.initial = labels["init"][0]
        return self.diagram


def _require_ctmc(kind: str, file: str) -> None:
    if kind.upper() != "CTMC":
        holds = "probabilities of a step" if kind.upper() == "DTMC" else "choices"
        raise RpgtError(
            f"{file}: the model is a {shorten(kind)}, with {holds} in place of rates. Export a CTMC."
        )


def _moves(words: list[str], in_row_form: bool) -> list[list[str]]:
    """The target and the rate of each transition on a line, from the words after its source."""
    if in_row_form:
        return [word.split(":")[:2][::-1] for word in words]
    return [words[:2]] if words else []


def read_tra(exported: Source) -> Diagram:
    """Lines are "i j rate", or in row form "i rate:j rate:j ...", each with an optional action.

    The labels are in the .lab file of the same name, if there is one.
    """
    text, file = exported.text, exported.file
    lab = Path(file).with_suffix(".lab")
    has_labels = not exported.is_upload and lab.exists()
    labels = decode(read_bytes(lab), str(lab), exported.encoding) if has_labels else ""
    listed = listing_in(text, file)
    _require_ctmc(listed.kind or "CTMC", file)
    chain = _Chain(file, listed.header, listed.states, listed.first_state)
    found = 0
    for chain.line, line in listed.lines:
        source, *rest = line.split()
        moves = _moves(rest, in_row_form=":" in line)
        for move in moves:
            if (
                len(move) < 2
                or not re.fullmatch(r"[\d.]+([eE][-+]?\d+)?(/\d+)?", move[1])
                or (":" not in line and len(rest) > 3)
            ):
                raise chain.error(f"'{shorten(line)}' is not a transition. Write: from to rate.")
            chain.add(source, *move)
        found += len(moves)
    if listed.transitions not in (None, found):
        chain.line = listed.header
        raise chain.error(
            f"it announces {counted(listed.transitions, 'transition')}, but {found:,} "
            f"{one_or_many(found, 'follows', 'follow')}. The file may be cut short."
        )
    if listed.first_state:
        chain.provenance.note(
            "The states are numbered from 1, as in this export. PRISM itself counts from 0."
        )
    chain.file = str(lab)
    named: Labels = {}
    for name, states in labels_in(labels, chain.file, listed.first_state).items():
        named[name] = []
        for chain.line, state in states:
            named[name].append(chain.state(state))
    return chain.labelled(named)


def read_drn(exported: Source) -> Diagram:
    file = exported.file
    head, marker, body = exported.text.partition("@model")
    kind, size = re.search(r"@type\s*:\s*(\w+)", head), re.search(r"@nr_states\s+(\S+)", head)
    if not (marker and kind and size):
        raise RpgtError(f"{file}: @type, @nr_states or @model is missing. Export it from Storm as DRN.")
    _require_ctmc(kind[1], file)
    placeholders = dict(re.findall(r"(?m)^\s*(\$\w+)\s*:\s*(.+)$", head))
    chain = _Chain(file, head.count("\n", 0, size.end()) + 1, size[1])
    source = ""
    seen = set()
    labels: Labels = {}
    exits: dict[str, tuple[int, str, list[str]]] = {}
    for number, line in _lines(body, "//"):
        chain.line = number + head.count("\n")
        if state := re.fullmatch(r"state\s+(\S+)\s*(?:!(\S+))?\s*(?:\[[^\]]*\])?(.*)", line):
            source = chain.state(state[1])
            seen.add(source)
            exits[source] = chain.line, state[2] or "", []
            for quoted, word in re.findall(r'"([^"]*)"|(\S+)', state[3]):
                labels.setdefault(quoted or word, []).append(source)
        elif source and ":" in line and not line.startswith("action"):
            target, _, rate = (part.strip() for part in line.partition(":"))
            chain.add(source, target, placeholders.get(rate, rate))
            exits[source][2].append(rate)
        elif not line.startswith("action"):
            raise chain.error(
                f"'{shorten(line)}' is not a state, an action or a transition. Export it again."
            )
    if missing := [state for state in chain.diagram if state not in seen]:
        raise chain.error(
            f"{with_noun('state', missing)} {one_or_many(missing, 'is', 'are')} not described. "
            "The file may be cut short."
        )
    for chain.line, stated, rates in exits.values():
        if not _adds_up(stated, rates):
            raise chain.error(
                f"the rates of this state do not add up to its exit rate {shorten(stated)}. The file may "
                "be cut short."
            )
    return chain.labelled(labels)


def _adds_up(total: str, rates: list[str]) -> bool:
    try:
        return abs(sum(map(float, rates)) - float(total)) <= _EXIT_RATE_TOLERANCE * float(total)
    except ValueError:  # formulas
        return True
