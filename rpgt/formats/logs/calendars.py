"""Columns of dates as seconds. The order of day and month is settled by the log or by the user."""

from __future__ import annotations

import math
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np

from rpgt.controls import setting
from rpgt.errors import RpgtError, counted, one_or_many, shorten
from rpgt.formats.logs.quantities import DAY, is_blank
from rpgt.formats.logs.spellings import ORDERS, clock_of, readings, split_moment, zone_seconds
from rpgt.formats.logs.tables import Table
from rpgt.formats.tabular.grids import ClockSerial, IsoDate, Serial, Unreadable

_DAY_ZERO_1900 = date(1899, 12, 30).toordinal()
"""Right from March 1900 on: Excel counts a 29 February 1900."""
_DAY_ZERO_1904 = date(1904, 1, 1).toordinal()
_LAST_DAY = date.max.toordinal() - 2
_IN_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_MEND = "Write it as in 2024-03-25 14:30."


class Moment(NamedTuple):
    row: int
    """Its index in the table."""
    text: str
    days: tuple[int | None, ...]
    """The ordinal of its day in each of the `ORDERS`."""
    seconds: float | None
    zone: str


def _shown(day: int | None) -> str:
    when = date.fromordinal(day or 1)
    return f"{when.day} {when:%B} {when.year}"


def _choice(*orders: str) -> str:
    return " or ".join(setting("date_order", f'"{order}"') for order in orders)


class Calendar:
    """Reads all the dates of one table alike."""

    def __init__(self, table: Table, order: str | None) -> None:
        self.table = table
        self.notes: list[str] = []
        self._day_zero = _DAY_ZERO_1904 if table.grid.counts_from_1904 else _DAY_ZERO_1900
        self._given = order
        self._orders = list(range(len(ORDERS)))
        """Those that the dates allow."""
        self._offsets = {"": 0}

    def read(self, keys: tuple[str, ...], blank_words: frozenset[str]) -> list[np.ndarray]:
        """Seconds for each column, with NaN where it is blank."""
        columns = [self._column(key, blank_words) for key in keys]
        moments = [moment for column in columns for moment in column if moment]
        self._settle_order(moments)
        self._settle_zones(moments)
        self._check_half_converted(moments)
        if untimed := [moment for moment in moments if moment.seconds is None]:
            self.notes.append(
                f"The time 00:00 is assumed for {counted(len(untimed), 'date')} without a time of day, "
                f"{one_or_many(untimed, '', 'the first ')}at {self.table.place(untimed[0].row)}."
            )
        return [np.array([self._seconds(m) if m else math.nan for m in column], float) for column in columns]

    def given(self, text: str) -> float:
        """The seconds of a date in a setting. Without a zone it has the log's, if that is one."""
        moment = self._moment(0, text, "")
        days = {moment.days[order] for order in self._orders if ORDERS[order] != "ymd" or self._given} - {
            None
        }
        if len(days) != 1:
            raise RpgtError(f"the order of day and month in '{shorten(text)}' is not clear. {_MEND}")
        if moment.zone in self._offsets:
            offset: int | None = self._offsets[moment.zone]
        elif moment.zone:
            offset = None if "" in self._offsets else self._known_offset(moment.zone)
        else:
            offset = next(iter(self._offsets.values())) if len(self._offsets) == 1 else None
        if offset is None:
            raise RpgtError(
                f"'{shorten(text)}' and the log differ in their time zones. Write it as the log does."
            )
        return (days.pop() or 0) * DAY + (moment.seconds or 0) - offset

    def shown(self, seconds: float) -> str:
        zone, offset = next(iter(self._offsets.items()))
        when = datetime.min + timedelta(seconds=seconds + offset - DAY)
        return f"{_shown(when.toordinal())} {when:%H:%M} {zone}".rstrip()

    def _known_offset(self, zone: str) -> int | None:
        is_comparable = all(zone_seconds(other) is not None for other in self._offsets)
        return zone_seconds(zone) if is_comparable else None

    def _column(self, key: str, blank_words: frozenset[str]) -> list[Moment | None]:
        dates, *others = map(self.table.cells, self.table.columns[key])
        clocks = others[0] if others else [""] * len(dates)
        moments: list[Moment | None] = []
        for index, (cell, clock) in enumerate(zip(dates, clocks, strict=True)):
            try:
                if not is_blank(cell) and cell.lower() not in blank_words:
                    moments.append(self._moment(index, cell, clock))
                elif is_blank(clock) or clock.lower() in blank_words:
                    moments.append(None)
                else:
                    raise RpgtError(f"'{key}' has a time but no date. Fill it in.")
            except RpgtError as error:
                self.table.refuse(index, str(error))
        return moments

    def _moment(self, index: int, cell: str, clock: str) -> Moment:
        try:
            days, seconds, zone = self._date(cell)
        except ValueError as error:
            reason = error if isinstance(error, RpgtError) else f"'{shorten(cell)}' is not a date. {_MEND}"
            raise RpgtError(str(reason)) from None
        if not is_blank(clock):
            if seconds:
                raise RpgtError("the date has a time of day, and so has the column beside it. Keep one.")
            seconds, zone = _time_of_day(clock)
        return Moment(index, cell, days, seconds, zone)

    def _date(self, cell: str) -> tuple[tuple[int | None, ...], float | None, str]:
        if isinstance(cell, Serial):
            whole, seconds = divmod(round(float(cell) * DAY, 3), DAY)
            day = self._day_zero + int(whole)
            if not self._day_zero < day < _LAST_DAY:
                raise RpgtError(f"the cell holds a time without a date, or no date at all. {_MEND}")
            return (day, day, day), seconds, ""
        if isinstance(cell, Unreadable) and not isinstance(cell, IsoDate):
            raise RpgtError(cell.reason)
        text, since_midnight, zone = split_moment(cell)
        days = readings(text)
        if not any(days):
            raise ValueError(cell)
        return days, since_midnight, zone

    def _settle_order(self, moments: list[Moment]) -> None:
        distinct = {moment.days: moment for moment in reversed(moments)}.values()
        varying = sorted((m for m in distinct if len(set(m.days)) > 1), key=lambda moment: moment.row)
        if self._given:
            self._orders = [ORDERS.index(self._given)]
        elif varying:
            self._orders = self._orders_shown(varying)
        for moment in varying:
            if moment.days[self._orders[0]] is None:
                self.table.refuse(
                    moment.row,
                    f"'{shorten(moment.text)}' is no date with the {_IN_WORDS[ORDERS[self._orders[0]]]}, as "
                    f"{setting('date_order') if self._given else 'the log'} has it. Write all dates one way.",
                )
        if varying:
            example = varying[0]
            self.notes.append(
                f"'{shorten(example.text)}' is read as {_shown(example.days[self._orders[0]])}."
            )

    def _orders_shown(self, varying: list[Moment]) -> list[int]:
        """The orders that the most dates allow, which must read every date alike.

        Nearly any dd/mm/yy could be yy/mm/dd. That reading is dropped if it scatters the log more widely.
        """
        allowed = [[day for m in varying if (day := m.days[order])] for order in self._orders]
        most = max(map(len, allowed))
        orders = [order for order in self._orders if len(allowed[order]) == most]
        if most < len(varying):
            return orders[:1]
        spans = {order: max(allowed[order]) - min(allowed[order]) for order in orders}
        year_first = ORDERS.index("ymd")
        if year_first in orders and spans[year_first] > min(spans.values()):
            orders.remove(year_first)
        for moment in varying:
            ways = {moment.days[order]: ORDERS[order] for order in reversed(orders)}
            if len(ways) > 1:
                self.table.refuse(
                    moment.row,
                    f"'{shorten(moment.text)}' could be {' or '.join(map(_shown, reversed(ways)))}, and "
                    "no date in the log settles the order of day and month. "
                    f"Give {_choice(*reversed(ways.values()))}.",
                )
        return orders

    def _settle_zones(self, moments: list[Moment]) -> None:
        first = {moment.zone: moment for moment in reversed(moments)}
        self._offsets = {zone: zone_seconds(zone) or 0 for zone in first}
        for zone, moment in first.items():
            if len(first) > 1 and zone_seconds(zone) is None:
                fault = (
                    "has a time zone that is not known" if zone else "has no time zone, but other dates have"
                )
                self.table.refuse(
                    moment.row, f"'{shorten(moment.text)}' {fault}. Give each an offset, as in 14:30+05:30."
                )

    def _check_half_converted(self, moments: list[Moment]) -> None:
        """Excel makes dates of the texts that fit its own order of day and month, and leaves the rest."""
        serials = [moment for moment in moments if isinstance(moment.text, Serial)]
        if not serials:
            return
        typed = next((moment for moment in moments if moment.days[0] != moment.days[1]), None)
        if typed and all(date.fromordinal(moment.days[0] or 1).day <= 12 for moment in serials):
            self.table.refuse(
                typed.row,
                f"'{shorten(typed.text)}' is text, but Excel has made dates of other cells, and may have "
                "swapped their day and month. Use the original file, or type them again as in 2024-03-25.",
            )

    def _seconds(self, moment: Moment) -> float:
        return (moment.days[self._orders[0]] or 0) * DAY + (moment.seconds or 0) - self._offsets[moment.zone]


def _time_of_day(cell: str) -> tuple[float, str]:
    if isinstance(cell, ClockSerial) and 0 <= float(cell) <= 1:
        return round(float(cell) * DAY, 3), ""
    if isinstance(cell, Unreadable) and not isinstance(cell, Serial | IsoDate):
        raise RpgtError(cell.reason)
    try:
        seconds, zone, rest = clock_of(cell)
        if rest or isinstance(cell, Serial):
            raise ValueError(cell)
    except ValueError:
        raise RpgtError(f"'{shorten(cell)}' is not a time of day. Write it as in 14:30 or 2:30 pm.") from None
    return seconds, zone
