"""Finds the table of a log in a grid by its header, and gives its columns."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import islice
from typing import NoReturn

from rpgt.errors import RpgtError, in_words, shorten
from rpgt.formats.tabular.grids import Grid, Serial, Unreadable

HEADERS = (
    "Head the columns 'time, state' for a history, 'cause, down, up' for outages, 'name, time' for durations "
    "or 'name, events, exposure' for counts. Or give each rate or clock its own column of durations."
)
_NAME = "name|clock|parameter|rate"
_KINDS = {
    "outages": {
        "cause": "cause|reason|failure cause|failure mode",
        "down": "down( at)?|start|from|failed( at)?",
        "up": "up( at)?|end|to|restored( at)?|repaired( at)?",
    },
    "counts": {"name": _NAME, "events": "events?|failures|count", "exposure": "exposure|total time"},
    "history": {"state": "states?", "time": "timestamp|when|"},
    "durations": {"name": _NAME, "time": "times?|durations?"},
}
_OF_DURATIONS = {"censored": "(right )?censored|suspended", "until": "until", "seen": "event|failed|observed"}
_MOMENTS = {"outages": ("down", "up"), "history": ("time",)}
_DATE_OR_TIME = re.compile(r"\b(date and time|date ?time|date|time)\b")
_ABOVE_HEADER = 30
"""Room for a title and remarks."""


@dataclass
class Table:
    kind: str
    """A key of `_KINDS`, or "columns" if each name has a column."""
    file: str
    grid: Grid
    header: int
    columns: dict[str, list[int]]
    """Where each column is. A date and its time may be in two, the date first."""
    rows: list[int] = field(default_factory=list)

    @property
    def row_word(self) -> str:
        return self.grid.place(0).removesuffix(" 0")

    def heading(self, column: int) -> str:
        return self.grid.cell(self.header, column)

    def cells(self, column: int) -> list[str]:
        lines = map(self.grid.rows.__getitem__, self.rows)
        return [line[column] if column < len(line) else "" for line in lines]

    def texts(self, key: str) -> list[str]:
        """A column of names or words."""
        cells = self.cells(self.columns[key][0])
        for index, cell in enumerate(cells):
            if isinstance(cell, Unreadable):
                self.refuse(index, cell.reason)
            if not cell:
                self.refuse(index, f"'{key}' is empty. Fill it in, or delete the row.")
        return cells

    def place(self, index: int) -> str:
        return self.grid.place(self.rows[index])

    def refuse(self, index: int, message: str) -> NoReturn:
        raise RpgtError(f"{self.file}: {self.place(index)}: {message}")

    def unread_headings(self) -> list[str]:
        used = {column for columns in self.columns.values() for column in columns}
        return [
            cell for column, cell in enumerate(self.grid.rows[self.header]) if cell and column not in used
        ]


def words_of(heading: str) -> str:
    """In lower case, without punctuation or what is in brackets."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"[(\[].*", "", shorten(heading)))
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def _matching(words: list[str], pattern: str) -> list[int]:
    return [column for column, word in enumerate(words) if word and re.fullmatch(pattern, word)]


def _moment_columns(words: list[str], pattern: str) -> list[int]:
    """Such as "down", or "down date" and "down time"; the date comes first."""
    found = [
        column
        for column, word in enumerate(words)
        if word and re.fullmatch(pattern, _DATE_OR_TIME.sub("", word).strip())
    ]
    return sorted(found, key=lambda column: ("date" not in words[column], "time" in words[column]))


def _columns(kind: str, words: list[str]) -> dict[str, list[int]]:
    columns = {}
    for key, pattern in _KINDS[kind].items():
        find = _moment_columns if key in _MOMENTS.get(kind, ()) else _matching
        columns[key] = find(words, pattern)
    if not all(columns.values()):
        return {}
    if kind == "durations":
        for key, pattern in _OF_DURATIONS.items():
            if found := _matching(words, pattern):
                columns[key] = found
    return columns


def headed_table(grid: Grid, file: str) -> Table | None:
    """The table under the first row that is one of the known headers."""
    for number, cells in islice(grid.rows.items(), _ABOVE_HEADER):
        words = [words_of(cell) for cell in cells]
        for kind in _KINDS:
            if columns := _columns(kind, words):
                return _filled(Table(kind, file, grid, number, columns))
    return None


def refuse_outages_without_cause(grid: Grid, file: str) -> None:
    """A register of breakdowns often has only their two ends."""
    for number, cells in islice(grid.rows.items(), _ABOVE_HEADER):
        if _columns("outages", [*map(words_of, cells), "cause"]):
            raise RpgtError(
                f"{file}: {grid.place(number)}: these outages have no column headed 'cause'. Add one that "
                "names the state of the diagram to which each outage led."
            )


def table_of_columns(grid: Grid, file: str) -> Table | None:
    """The table whose header is the last row above the first number."""
    header = None
    for number, cells in islice(grid.rows.items(), _ABOVE_HEADER):
        if any(
            isinstance(cell, Serial) or re.fullmatch(r"[-+>]?[.,]?\d[-+\d.,:eE ]*", cell) for cell in cells
        ):
            break
        header = number
    else:
        return None
    if header is None:
        return None
    columns: dict[str, list[int]] = {}
    for column, cell in enumerate(grid.rows[header]):
        if cell:
            columns.setdefault(cell, []).append(column)
    table = _filled(Table("columns", file, grid, header, columns))
    for found in columns.values():
        first = next(filter(None, table.cells(found[0])), "0")
        is_word = first[0].isalpha() and first.upper() not in ("NA", "NAN")
        if is_word or re.match(r"\d+([-/.])\d+\1\d\d(\d\d)?\b", first):  # a word or a date
            return None
    return table


def _filled(table: Table) -> Table:
    """With its rows. A header that is repeated on each page is no row."""
    grid = table.grid
    header = grid.rows[table.header]
    place = f"{table.file}: {grid.place(table.header)}"
    for key, columns in table.columns.items():
        headings = [header[column] for column in columns]
        is_pair = key in _MOMENTS.get(table.kind, ()) and len(set(headings)) == len(headings) == 2
        if len(columns) > 1 and not is_pair:
            raise RpgtError(f"{place}: the columns {in_words(headings)} say the same thing. Keep one.")
    table.rows = [number for number, cells in grid.rows.items() if number > table.header and cells != header]
    if not table.rows:
        raise RpgtError(f"{place}: there are no rows under this header. Fill them in.")
    if not grid.name:
        for index, number in enumerate(table.rows):
            if any(grid.rows[number][len(header) :]):
                table.refuse(
                    index,
                    "it has more cells than the header. Use points for decimals, or put the cell in quotes.",
                )
    return table
