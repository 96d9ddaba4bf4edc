"""The ways in which PRISM and Storm start a .tra file, and write the .lab file beside it.

PRISM's plain and rows exports start with the numbers of states and transitions. Storm starts with the kind
of model. PRISM's MATLAB and MRMC exports count their states from 1, and those numbers are kept.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from rpgt.errors import RpgtError, shorten

Lines = list[tuple[int, str]]
"""With their numbers."""
Labels = dict[str, list[tuple[int, str]]]
"""The states of each label, each with the number of its line."""

_COMMENT = re.compile(r"(^|\s)(#(?!DECLARATION|END)|%|//).*")
_SPARSE = re.compile(r"(\w+)\s*=\s*sparse\(\s*(\d+)\s*,\s*(\d+)\s*\)\s*;?")
_ELEMENT = re.compile(r"(\w+)\(\s*(\d+)\s*(?:,\s*(\d+)\s*)?\)\s*=\s*([^\s;]+)\s*;?")
_STORM_KINDS = ("ctmc", "dtmc", "mdp", "ma", "ctmdp", "pomdp")


class Listing(NamedTuple):
    header: int
    """The number of the first line."""
    kind: str
    """Such as CTMC; empty if the file does not say."""
    states: str
    transitions: int | None
    first_state: int
    lines: Lines
    """Each is "i j rate", or "i rate:j rate:j ...", with optional actions."""


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.split("\n"), 1):
        if line := _COMMENT.sub("", line).strip():
            yield number, line


def listing_in(text: str, file: str) -> Listing:
    (number, header), *rest = list(_lines(text)) or [(1, "")]
    declared = re.search(r"(?m)^\s*[#%]\s*Transitions\s*\((\w+)", text)
    kind = declared[1] if declared else ""
    words = header.split()
    if header.lower() in _STORM_KINDS:
        ends = (word for _, line in rest for word in line.split()[:2])
        last = max((int(end) for end in ends if re.fullmatch(r"\d{1,12}", end)), default=-1)
        return Listing(number, header.upper(), str(last + 1), None, 0, rest)
    if sparse := _SPARSE.fullmatch(header):
        # PRISM calls a DTMC's matrix P, and has one matrix for each choice of an MDP.
        kind = kind or {"P": "DTMC", "S1": "MDP"}.get(sparse[1], "")
        elements = [] if kind == "MDP" else [_transition(line, sparse[1], file) for line in rest]
        return Listing(number, kind, sparse[2], None, 1, elements)
    states = re.fullmatch(r"STATES\s+(\d+)", header)
    if states and rest and (count := re.fullmatch(r"TRANSITIONS\s+(\d{1,12})", rest[0][1])):
        return Listing(number, kind, states[1], int(count[1]), 1, rest[1:])
    if re.fullmatch(r"\d+\s+\d{1,12}", header):
        return Listing(number, kind, words[0], int(words[1]), 0, rest)
    if re.fullmatch(r"\d+(\s+\d+){2,3}", header) or kind.upper() not in ("", "CTMC"):
        return Listing(number, kind or "MDP", words[0] if words else "", None, 0, [])  # it counts choices too
    raise RpgtError(
        f"{file}: line {number}: it must give the numbers of states and transitions, or the word ctmc. "
        "Export it from PRISM or Storm."
    )


def _transition(line: tuple[int, str], matrix: str, file: str) -> tuple[int, str]:
    number, text = line
    element = _ELEMENT.fullmatch(text)
    if not element or element[1] != matrix or not element[3]:
        raise RpgtError(
            f"{file}: line {number}: '{shorten(text)}' is not a transition. Write {matrix}(from,to)=rate;"
        )
    return number, f"{element[2]} {element[3]} {element[4]}"


def labels_in(text: str, file: str, first_state: int) -> Labels:
    """The states are numbered from `first_state`, as in the .tra file."""
    lines = list(_lines(text))
    if not lines:
        return {}
    if lines[0][1].startswith("#DECLARATION"):
        return _declared(lines, file)
    if _SPARSE.fullmatch(lines[0][1]):
        return _shifted(_vectors(lines, file), first_state - 1)
    return _shifted(_indexed(lines, file), first_state)


def _shifted(labels: Labels, by: int) -> Labels:
    return {name: [(line, str(int(state) + by)) for line, state in states] for name, states in labels.items()}


def _misfit(file: str, number: int, line: str) -> RpgtError:
    return RpgtError(
        f"{file}: line {number}: '{shorten(line)}' does not fit the labels above it. Export it again."
    )


def _indexed(lines: Lines, file: str) -> Labels:
    """PRISM's: 0="init" 1="down", then lines such as "2: 1"."""
    names = dict(re.findall(r'(\d+)\s*=\s*["“]([^"”]*)["”]', lines[0][1]))
    labels: Labels = {name: [] for name in names.values()}
    for number, line in lines[1:]:
        found = re.fullmatch(r"(\d{1,12})\s*:(.+)", line)
        if not found or not names.keys() >= set(found[2].split()):
            raise _misfit(file, number, line)
        for index in found[2].split():
            labels[names[index]].append((number, found[1]))
    return labels


def _declared(lines: Lines, file: str) -> Labels:
    """Storm's and MRMC's: the names between #DECLARATION and #END, then lines such as "2 down"."""
    labels: Labels = {}
    declaring = True
    for number, line in lines:
        words = [word.strip('"') for word in line.split()]
        if declaring:
            labels.update({word: [] for word in words if not word.startswith("#")})
            declaring = "#END" not in words
        elif labels.keys() >= set(words[1:]):
            for name in words[1:]:
                labels[name].append((number, words[0]))
        else:
            raise _misfit(file, number, line)
    return labels


def _vectors(lines: Lines, file: str) -> Labels:
    """PRISM's for MATLAB: "l_down = sparse(3,1);", then lines such as "l_down(3)=1;"."""
    labels: Labels = {}
    for number, line in lines:
        element = _ELEMENT.fullmatch(line)
        if sparse := _SPARSE.fullmatch(line):
            labels[sparse[1].removeprefix("l_")] = []
        elif element and element[4] == "1" and element[1].removeprefix("l_") in labels:
            labels[element[1].removeprefix("l_")].append((number, element[2][:12]))
        else:
            raise _misfit(file, number, line)
    return labels
