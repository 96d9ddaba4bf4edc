"""Matrices as R, numpy, pandas and MATLAB print them or take them, turned into a table with tabs."""

from __future__ import annotations

import csv
import re
from dataclasses import replace
from decimal import Decimal

from rpgt.errors import RpgtError
from rpgt.formats.files import Source
from rpgt.formats.tabular.numerals import is_missing

_NUMBER = re.compile(r"[-+−]?(\d+[.,]?\d*|\.\d+)([eE][-+]?\d+)?(/\d+)?")
_COMMENT = re.compile(r"(?m)(^|[ \t;])[#%].*")
_ASSIGNMENT = re.compile(r"[\w.]+\s*=")
_LITERAL = re.compile(
    r"(?P<before>\s*(?:[\w.]+\s*=\s*)?(?:(?:\w+\.)?(?:array|matrix|Matrix)\(\s*)?)"
    r"\[(?P<body>.*)\](?:,\s*dtype=\w+)?\s*\)?\s*;?\s*",
    re.S,
)
_R_INDEX = re.compile(r"\[(\d+),\]|\[,(\d+)\]")
_TITLE = re.compile(r"(?i)\b(matrix|generator|rates|transition|table)\b")
"""A title may have as many words as the matrix has columns."""
_SCALE = re.compile(r"(1\.0e[-+]\d{1,3})\s*\*")
"""MATLAB prints a common factor above a matrix of small or large numbers."""


def as_table(source: Source) -> Source:
    """The file with tabs between the entries if it is one printed matrix, and otherwise as it is."""
    text = _COMMENT.sub(r"\1", source.text)
    rows = _literal(text) or _columns(text)
    if not rows:
        return source
    if any(cell in ("...", "..") for row in rows for cell in row):
        raise RpgtError(
            f"{source.file}: the matrix was printed with '...' in place of some entries. Save all of it, "
            "as CSV."
        )
    table = "\n".join("\t".join(row) for row in rows)
    return replace(source, data=table.encode(), encoding=None)


def _literal(text: str) -> list[list[str]] | None:
    """[a b; c d] or [[a, b], [c, d]]."""
    found = _LITERAL.fullmatch(text)
    if not found or _R_INDEX.search(text):
        return None
    body = found["body"]
    if "[" in body:
        lines = re.findall(r"\[([^\[\]]*)\]", body)
        if re.sub(r"\[[^\[\]]*\]|[\s,;]|\.\.\.", "", body):
            return None
    else:
        lines = re.split(r"[;\n]", re.sub(r"\.\.\.[ \t]*\n", " ", body))
    rows = [_entries(line) for line in lines if line.strip()]
    above: list[list[str]] = [[] for _ in range(found["before"].count("\n"))]
    return above + rows


def _entries(line: str) -> list[str]:
    """As in MATLAB, a space parts entries in "a -b", and not in "a - b" or inside brackets."""
    line = re.sub(r"\b(np|numpy)\.nan\b", "NaN", line)
    line = re.sub(r"\s*([*/^])\s*|\s*([-+])\s+", r"\1\2", line)
    entries, depth = [""], 0
    for character in line:
        depth += {"(": 1, ")": -1}.get(character, 0)
        if depth == 0 and (character == "," or character.isspace()):
            entries.append("")
        else:
            entries[-1] += character
    return [entry for entry in entries if entry]


def _is_entry(word: str) -> bool:
    return bool(_NUMBER.fullmatch(word)) or is_missing(word) or word in (".", "-", "...")


def _columns(text: str) -> list[list[str]] | None:
    """Numbers parted by spaces, with or without names above and beside them. Lines keep their numbers."""
    rows: list[list[str]] = []
    scale = ""
    for line in text.split("\n"):
        line = " ".join(_R_INDEX.sub(_r_name, line).split())
        if factor := _SCALE.fullmatch(line):
            scale = factor[1]
        if factor or _ASSIGNMENT.fullmatch(line) or line.startswith(">"):
            line = ""
        try:
            rows.append(next(csv.reader([line], delimiter=" "), []))
        except csv.Error:
            return None
    filled = [row for row in rows if row]
    # Tabs may stand round empty cells or spaced names, which the reader of tables keeps.
    if "\t" in text and not scale:
        return None
    width = len(filled[-1]) if filled else 0
    body = [row for row in filled if len(row) == width and all(map(_is_entry, row[1:]))]
    if width < 2 or len(body) < 2 or any(a is not b for a, b in zip(body, filled[-len(body) :], strict=True)):
        return None
    if any(row[0].endswith((",", ";", "|")) or re.search(r"\d,$", row[1]) for row in body):
        return None
    above = filled[: -len(body)]
    if any(re.search("[,;|]", word) for row in above[-1:] for word in row):
        return None
    for position, row in enumerate(above, 1):
        if position < len(above) or len(row) not in (width, width - 1) or _TITLE.search(" ".join(row)):
            if all(map(_is_entry, row[1:])) and len(row) > 1:  # part of the matrix, and no title
                return None
            row[:] = [" ".join(row)]
        elif len(row) == width - 1:
            row.insert(0, "")
    if scale:
        for row in body:
            row[:] = [_scaled(word, scale) for word in row]
    return rows


def _r_name(index: re.Match[str]) -> str:
    """The row [2,] is state 2, and the column [,2] has no name of its own."""
    return f" {index[1]} " if index[1] else f" V{index[2]} "


def _scaled(word: str, scale: str) -> str:
    if re.fullmatch(r"-?\d+\.?\d*", word):
        return str(Decimal(word).scaleb(Decimal(scale).adjusted()))
    return word
