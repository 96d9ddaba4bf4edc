"""Writes the differentials of distribution functions, dQ(i,j)(t) and dG(t), as densities times dt."""

from __future__ import annotations

import re

_SCRIPT = r"[_^](?:\{(?:[^{}]|\{[^{}]{0,40}\}){0,80}\}|\([^()]{0,40}\)|\w)"
_DIFFERENTIAL = re.compile(
    r"(?<![A-Za-z\\])d ?(?P<letter>[A-Z])"
    rf"(?P<scripts>[\d,.]{{0,20}}(?:{_SCRIPT}){{0,2}}) ?\( ?(?P<time>[a-z]) ?\)"
)
_DT = re.compile(r"(?<![A-Za-z\\/])d ?t\s*$")


def without_differentials(sides: list[str], clocks: frozenset[str]) -> list[str]:
    """The sides of a chain. If the first is a bare dQ(t), all are divided by dt.

    Only Q and the capital of a clock's letter are distribution functions; dP(t)/dt is left alone.
    """
    letters = {"Q", *(clock[0].upper() for clock in clocks)}

    def as_density(found: re.Match[str]) -> str:
        if found["letter"] not in letters or found.string[found.end() :].lstrip().startswith(("/", "}")):
            return found[0]
        return f" {found['letter'].lower()}{found['scripts']}({found['time']}) d{found['time']}"

    written = [_DIFFERENTIAL.sub(as_density, side) for side in sides]
    if written[0] == sides[0] or not _DIFFERENTIAL.fullmatch(sides[0].strip()):
        return written
    return [_DT.sub("", side).strip() for side in written]
