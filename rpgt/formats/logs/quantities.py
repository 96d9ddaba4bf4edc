"""The numbers of a log, and the one unit of time that they are brought to."""

from __future__ import annotations

import math
import re

import numpy as np

from rpgt.controls import setting
from rpgt.errors import RpgtError, shorten, suggest
from rpgt.formats.logs.tables import Table
from rpgt.formats.tabular.grids import ClockSerial, Unreadable
from rpgt.formats.tabular.numerals import Numerals, is_missing

DAY = 86_400
_YEAR = 365 * DAY
"""Reliability data count 8760 hours to the year."""
SECONDS = {
    "seconds": 1,
    "minutes": 60,
    "hours": 3600,
    "days": DAY,
    "weeks": 7 * DAY,
    "months": _YEAR // 12,
    "years": _YEAR,
}
_SHORT = {"s": "seconds", "sec": "seconds", "min": "minutes", "h": "hours", "hr": "hours", "d": "days"}
_SHORT |= {"wk": "weeks", "mo": "months", "y": "years", "yr": "years"}
_SIMPLE = re.compile(r"\d+([.,]?)\d*")
_ELAPSED = re.compile(r"(\d{1,9}):([0-5]\d):([0-5]\d)")


def unit_called(word: str) -> str | None:
    word = word.strip(" .").lower()
    if word + "s" in SECONDS:
        return word + "s"
    return word if word in SECONDS else _SHORT.get(word) or _SHORT.get(word.removesuffix("s"))


def split_unit(heading: str) -> tuple[str, str | None]:
    """The name and the unit in a heading such as "repair (h)"."""
    found = re.fullmatch(r"(.*?)\s*[(\[](?:in )?([\w. ]+)[)\]]", heading)
    unit = unit_called(found[2]) if found else None
    return (found[1], unit) if found and unit else (heading, None)


def is_blank(cell: str) -> bool:
    return cell in ("", "-", "–", "—") or (cell[0] > "9" and is_missing(cell)) or cell == "#N/A"


class TimeUnit:
    """The unit that the user gave, or else the first that a heading names, or else hours for dates."""

    def __init__(self, given: str | None) -> None:
        self.name = unit_called(str(given)) if given else None
        self._is_given = bool(given)
        if given and not self.name:
            raise RpgtError(f"'{shorten(given)}' is not a unit of time. {suggest(given, SECONDS)}")

    def from_seconds(self, seconds: np.ndarray, default: str = "hours") -> np.ndarray:
        self.name = self.name or default
        return seconds / SECONDS[self.name]

    def from_heading(self, values: np.ndarray, heading: str) -> np.ndarray:
        unit = split_unit(heading)[1]
        if unit is None or unit == (self.name or unit):
            self.name = self.name or unit
            return values
        return self.from_seconds(values * SECONDS[unit])

    def note(self) -> str:
        if not self.name:
            return "Times are plain numbers, taken to be in the diagram's unit of time."
        note = f"Times are in {self.name}, so rates are per {self.name.removesuffix('s')}"
        if self.name in ("months", "years"):
            note += f" (of {SECONDS[self.name] // SECONDS['hours']} hours)"
        if self._is_given:
            return f"{note}."
        other = '"hours"' if self.name == "days" else '"days"'
        return f"{note}. If the diagram has another unit, give it with {setting('time_unit', other)}."


class Numbers:
    """Reads a table's numbers, with the decimal sign that the table shows."""

    def __init__(self, table: Table, unit: TimeUnit) -> None:
        self.table = table
        self.unit = unit
        columns = [column for found in table.columns.values() for column in found]
        cells = {cell for column in columns for cell in table.cells(column)}
        self._numerals = Numerals(cells, table.grid.semicolons)
        self._is_decimal = {
            "": True,
            ".": self._numerals.points_are_decimal,
            ",": self._numerals.commas_are_decimal,
        }

    def value(self, cell: str) -> float:
        simple = _SIMPLE.fullmatch(cell)
        if simple and self._is_decimal[simple[1]] and not isinstance(cell, Unreadable):
            text = cell.replace(",", ".")
        else:
            text = self._numerals(cell).replace("−", "-")
        try:
            value = float(text)
        except ValueError:
            raise RpgtError(
                f"'{shorten(cell)}' is not a number. Write one such as 2.5, with any unit in the header, "
                "as in time (h)."
            ) from None
        if not math.isfinite(value):
            raise RpgtError(f"'{shorten(cell)}' is too large. Check it.")
        return value

    def values(self, cells: list[str]) -> np.ndarray:
        """NaN where a cell is blank."""
        values = []
        for index, cell in enumerate(cells):
            try:
                values.append(math.nan if is_blank(cell) else self.value(cell))
            except RpgtError as error:
                self.table.refuse(index, str(error))
        return np.array(values)

    def lengths(self, cells: list[str], heading: str) -> np.ndarray:
        """Lengths of time, in the log's unit. All are numbers, or all are as in 26:30:00."""
        first = next((cell for cell in cells if not is_blank(cell)), "")
        if isinstance(first, ClockSerial) or _ELAPSED.fullmatch(first):
            seconds = [self._elapsed(index, cell) for index, cell in enumerate(cells)]
            values = self.unit.from_seconds(np.array(seconds))
        else:
            values = self.unit.from_heading(self.values(cells), heading)
        for index in np.flatnonzero(values < 0):
            self.table.refuse(index, f"'{shorten(cells[index])}' is negative. A length of time is 0 or more.")
        return values

    def _elapsed(self, index: int, cell: str) -> float:
        if isinstance(cell, ClockSerial):
            return round(float(cell) * DAY, 3)
        if found := _ELAPSED.fullmatch(cell):
            return 3600 * int(found[1]) + 60 * int(found[2]) + int(found[3])
        if not is_blank(cell):
            self.table.refuse(
                index, f"'{shorten(cell)}' is not written as h:mm:ss. Write the column one way."
            )
        return math.nan
