"""Estimates how wide a formula is printed, from its LaTeX. Widths are in ems of Computer Modern."""

from __future__ import annotations

import re
from collections import deque

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
_MATRIX = re.compile(r"\\begin\{pmatrix\}(.*?)\\end\{pmatrix\}")
_SCRIPT_SCALE = 0.75
_FRACTION_MARGIN = 0.3
_MATRIX_GAP = 1.0
_CAPITAL, _DIGIT, _LETTER = 0.78, 0.5, 0.54
_WIDTHS = (
    dict.fromkeys(["+", "-", r"\times", "©", "Ⓢ"], 1.25)
    | dict.fromkeys(["=", r"\to", r"\lim", r"\exp", r"\int"], 1.4)
    | dict.fromkeys(["(", ")", "[", "]", ",", "i", "j", "l", "t"], 0.4)
    | dict.fromkeys([".", r"\prime", r"\,", r"\left", r"\right"], 0.25)
    | dict.fromkeys([r"\text", r"\mathrm", r"\mathbin", r"\bar", r"\tilde", r"\bigl", r"\bigr"], 0.0)
    | dict.fromkeys(["m", "w", "M", "W", r"\infty"], 0.95)
)


def ems(latex: str) -> float:
    """The width of a formula in display style.

    >>> ems(r"\\frac{1}{234}") < ems("1 + 234")
    True
    """
    matrices = sum(map(_matrix, _MATRIX.findall(latex)))
    return matrices + _row(deque(_TOKEN.findall(_MATRIX.sub("()", latex))))


def _matrix(body: str) -> float:
    rows = [row.split(" & ") for row in body.split(r" \\ ")]
    return sum(max(map(ems, column)) + _MATRIX_GAP for column in zip(*rows, strict=False))


def _row(tokens: deque[str]) -> float:
    """Takes tokens up to the brace that closes the group."""
    total = 0.0
    while tokens and tokens[0] != "}":
        if tokens[0] not in "_^":
            total += _atom(tokens)
            continue
        scripts = []
        while tokens and tokens[0] in "_^":
            tokens.popleft()
            scripts.append(_atom(tokens))
        total += _SCRIPT_SCALE * max(scripts)
    return total


def _atom(tokens: deque[str]) -> float:
    token = tokens.popleft()
    if token == "{":
        width = _row(tokens)
        tokens.popleft()
        return width
    if token == r"\frac":
        return max(_atom(tokens), _atom(tokens)) + _FRACTION_MARGIN
    if token in _WIDTHS:
        return _WIDTHS[token]
    if token.isdigit():
        return _DIGIT
    return _CAPITAL if token.lstrip("\\")[:1].isupper() else _LETTER
