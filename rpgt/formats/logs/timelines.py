"""The times of a history or an outage log on one axis, whether they are numbers or dates."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from rpgt.controls import setting
from rpgt.errors import RpgtError, shorten
from rpgt.formats.logs.calendars import Calendar
from rpgt.formats.logs.quantities import Numbers, TimeUnit, is_blank, split_unit
from rpgt.formats.logs.spellings import readings
from rpgt.formats.logs.tables import Table
from rpgt.formats.tabular.grids import Serial

_NOT_YET = frozenset({"ongoing", "open", "pending", "still down", "?"})
_SERIALS = (32_874, 54_789)
"""Excel's numbers for the first days of 1990 and 2050."""
_NUMBER = re.compile(r"[-+−]?(\d*[.,]?\d+([eE][-+]?\d+)?|\d{1,3}([., ']\d{3})+([.,]\d+)?)")


class Settings(NamedTuple):
    unit: TimeUnit
    date_order: str | None
    start: object
    end: object


class Timeline:
    """Columns of times, and the limits of observation that the user gave, in the file's own measure."""

    def __init__(self, table: Table, keys: tuple[str, ...], settings: Settings) -> None:
        self._unit = settings.unit
        self._calendar: Calendar | None = None
        self.notes: list[str] = []
        if _has_dates(table, keys[0], settings.date_order):
            self._calendar = Calendar(table, settings.date_order)
            self.columns = self._calendar.read(keys, _NOT_YET)
            self.notes = self._calendar.notes
        else:
            self._numbers = Numbers(table, settings.unit)
            self.columns = [self._plain(table, key, keys[0]) for key in keys]
        for index in np.flatnonzero(np.isnan(self.columns[0])):
            table.refuse(index, f"'{keys[0]}' is empty. Fill it in, or delete the row.")
        self.start = self._given("start", settings.start)
        self.end = self._given("end", settings.end)

    def _plain(self, table: Table, key: str, first: str) -> np.ndarray:
        """A column whose heading names no unit has that of the `first`."""
        column, *others = table.columns[key]
        if others:
            table.refuse(
                0, f"'{key}' has two columns, but the first holds no date. Keep one, or write dates."
            )
        cells = ["" if cell.lower() in _NOT_YET else cell for cell in table.cells(column)]
        values, heading = self._numbers.values(cells), table.heading(column)
        if not split_unit(heading)[1]:
            heading = table.heading(table.columns[first][0])
        may_be_dates = _SERIALS[0] <= values.min() and values.max() <= _SERIALS[1]
        if may_be_dates and key == first and not split_unit(heading)[1]:
            table.refuse(
                0,
                f"{shorten(cells[0])} could be Excel's number for a date. Format the column as dates, or put "
                f"the unit in the header, as in {key} (h).",
            )
        return self._unit.from_heading(values, heading)

    def _given(self, name: str, value: object) -> float | None:
        if value is None:
            return None
        try:
            if self._calendar:
                return self._calendar.given(str(value).strip())
            if not _NUMBER.fullmatch(str(value).strip()):
                raise RpgtError(
                    f"the log's times are plain numbers, but '{shorten(value)}' is not. Give one."
                )
            return float(value) if isinstance(value, int | float) else self._numbers.value(str(value).strip())
        except RpgtError as error:
            raise RpgtError(f"{setting(name)}: {error}") from None

    def shown(self, time: float) -> str:
        return self._calendar.shown(time) if self._calendar else f"time {time:.10g}"

    def in_unit(self, times: np.ndarray) -> np.ndarray:
        """Dates are counted from the first."""
        return self._unit.from_seconds(times - times[0]) if self._calendar else times


def _has_dates(table: Table, key: str, date_order: str | None) -> bool:
    cells = table.cells(table.columns[key][0])
    first = next((cell for cell in cells if not is_blank(cell)), "0")
    if isinstance(first, Serial) or not _NUMBER.fullmatch(first):
        return True
    if all(re.fullmatch(r"(19|20)\d{6}", cell) and any(readings(cell)) for cell in cells):
        if not date_order:
            order = setting("date_order", '"ymd"')
            table.refuse(0, f"{first} could be a date or a number. Give {order}, or write {first}.0.")
        return True
    return False
