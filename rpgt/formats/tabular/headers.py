"""Finds the tables in a grid by their headers. They may stand side by side or one below another."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from rpgt.formats.tabular.grids import Grid, Unreadable

_LONGEST_HEADER = 60
"""More than any known header has. The rest of a long cell is not looked at."""
_RATE = "rate,transition rate,label,intensity,density,rate or density,value,weight,expression,formula,pdf"
# For each kind of table: each column, with the words that may head it. The first column starts the table.
COLUMNS = {
    "transitions": {
        "from": "from,from state,state from,source,source state,src,start,start state,origin,current "
        "state,i,state i",
        "to": "to,to state,state to,target,target state,destination,dst,dest,end,end state,next "
        "state,j,state j",
        "rate": _RATE,
    },
    "arrows": {"arrow": "transition,arrow", "rate": _RATE},
    "states": {
        "state": "state,state name,name,id",
        "status": "status,type,kind,condition,mode",
        "label": "label,description,meaning",
        "capacity": "capacity",
        "busy": "busy,server,job,server busy",
        "regenerative": "regenerative",
        "failed": "failed",
        "initial": "initial",
        "x": "x",
        "y": "y",
    },
    # Before the parameters, which would otherwise take two of its columns.
    "cases": {"case": "case,particular case", "parameter": "parameter,symbol", "value": "value"},
    "parameters": {"parameter": "parameter,symbol,constant,variable,param,name", "value": "value"},
    "clocks": {"clock": "clock,name", "law": "law,distribution"},
    "counts": {"count": "count,name", "arrows": "arrows,counted"},
    "measures": {"measure": "measure,name", "formula": "formula,definition,expression"},
    "meanings": {"term": "term", "meaning": "meaning"},
    "assumptions": {"assumption": "assumption", "text": "text"},
    "courses": {"course": "course", "bend": "bend", "label dx": "label dx", "label dy": "label dy"},
    "settings": {"setting": "setting,key", "value": "value"},
    "claims": {
        "measure": "claim",
        **{key: key for key in ("value", "formula", "table", "at", "where", "naming", "label")},
    },
}
_WORDS = {
    kind: {word: key for key, words in columns.items() for word in words.split(",")}
    for kind, columns in COLUMNS.items()
}
SETTINGS = ("version", "title", "source", "initial")
REMARKS = ("", "note", "comment", "remark", "description", "meaning", "unit", "no", "index", "unnamed 0")


@dataclass
class Found:
    kind: str
    grid: Grid
    header: int
    columns: dict[str, int]
    ignored: list[int] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)

    def records(self) -> Iterator[tuple[int, dict[str, str]]]:
        """The filled cells of each row that has any of its own."""
        for number in self.rows:
            row = self.grid.rows[number]
            cells = {key: row[c] for key, c in self.columns.items() if c < len(row) and row[c]}
            if not all((number, self.columns[key]) in self.grid.repeated for key in cells):
                yield number, cells

    def is_remark(self, cells: dict[str, str]) -> bool:
        """Whether a record is a line of words among the arrows."""
        return self.kind == "transitions" and len(cells) == 1 and " " in cells.get("from", "")

    def place(self, row: int, key: str) -> str:
        return self.grid.place(row, self.columns.get(key) if self.grid.name else None)


def word_of(cell: str) -> str:
    """A header in lower case, without its unit, its punctuation or its plural."""
    word = re.sub(
        r"[(\[].*",
        "",
        re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", cell[:_LONGEST_HEADER])),
    ).casefold()
    word = " ".join(re.findall(r"[^\W_]+", word))
    return word if word in ("status", "arrows") else word.removesuffix("s")


def tables_at(grid: Grid, number: int) -> list[Found]:
    """The tables of which a row is the header."""
    row = grid.rows[number]
    if sum(cell[:1].isalpha() or cell[:1] in ("#", "*") for cell in row if cell) < 2:
        return []
    words = [word_of(cell) for cell in row]
    found = [Found(kind, grid, number, columns) for kind, columns in _reordered(words)]
    taken = {column for table in found for column in table.columns.values()}
    # The three columns of the transitions may come in any order; the other tables left start with the name.
    for kind, meanings in _WORDS.items():
        first = next(iter(COLUMNS[kind]))
        for start in (c for c, word in enumerate(words) if meanings.get(word) == first and c not in taken):
            columns = {first: start}
            for step in (1, -1) if kind == "transitions" else (1,):
                for c in range(start + step, len(row) if step > 0 else -1, step):
                    if c in taken or (_starts_table(words[c]) and meanings.get(words[c]) in (None, first)):
                        break
                    key = meanings.get(words[c])
                    if key and (key not in columns or _rank(row[c], key) > _rank(row[columns[key]], key)):
                        columns[key] = c
            if _is_enough(kind, columns):
                taken.update(columns.values())
                found.append(Found(kind, grid, number, columns))
    if found:
        found[0].ignored = [c for c, word in enumerate(words) if c not in taken and word not in REMARKS]
    return found


def _is_enough(kind: str, columns: dict[str, int]) -> bool:
    """Whether these columns make a table. A column headed "case" that stands apart is someone's note."""
    if kind == "cases":
        return len(columns) == 3 and max(columns.values()) - min(columns.values()) == 2
    return len(columns) >= (3 if kind == "transitions" else 2)


def _rank(heading: str, key: str) -> tuple[bool, bool]:
    """Of two columns, one that is hidden or struck out gives way; then one that is headed by a synonym."""
    return not isinstance(heading, Unreadable), word_of(heading) == key


def _reordered(words: list[str]) -> Iterator[tuple[str, dict[str, int]]]:
    """Tables whose naming column is not their first. Only empty columns can show where they end."""
    for filled, run in groupby(range(len(words)), lambda column: bool(words[column])):
        block = list(run)
        if not filled or len(block) < 2:
            continue
        for kind, meanings in _WORDS.items():
            columns = {meanings[words[c]]: c for c in block if words[c] in meanings}
            first = next(iter(COLUMNS[kind]))
            if kind != "transitions" and len(columns) == len(block) and first in columns:
                if columns[first] != block[0] and _is_enough(kind, columns):
                    yield kind, {first: columns[first]} | columns
                break


def _starts_table(word: str) -> bool:
    return word in ("from", "state", "parameter", "clock", "count", "measure", "setting", "claim")


def is_section_title(row: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    return len(filled) == 1 and (word_of(filled[0]) + "s" in COLUMNS or filled[0].startswith("#"))
