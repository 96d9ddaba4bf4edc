"""Logs as plants keep them. The expected times are worked out by hand."""

import io
from datetime import date, datetime, time, timedelta
from math import inf

import pytest
from openpyxl import Workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

from rpgt.errors import RpgtError
from rpgt.formats.files import Source
from rpgt.formats.logs.reading import read_log

STATES = ("ok", "pump", "valve")
OUTAGES = "cause,down,up\n"


def read(text, **settings):
    return read_log(Source("log.csv", text.encode()), STATES, "ok", **settings)


def read_workbook(rows, epoch=CALENDAR_WINDOWS_1900, iso_dates=False, **settings):
    book = Workbook(iso_dates=iso_dates)
    book.epoch = epoch
    for row in rows:
        book.active.append(row)
    data = io.BytesIO()
    book.save(data)
    return read_log(Source("log.xlsx", data.getvalue()), STATES, "ok", **settings)


def path(log):
    return [*zip(log.history.times.tolist(), log.history.states, strict=True), log.history.end]


def bounds(log):
    return {name: list(zip(*durations, strict=True)) for name, durations in log.durations.items()}


def test_durations_are_seen_censored_or_in_an_interval():
    log = read("Pump trials\nName;Time;Censored;Until\ng;1,5;no;\ng;2;yes;\nh;3;;4,5\nh;1;;inf\n")
    assert bounds(log) == {"g": [(1.5, 1.5), (2, inf)], "h": [(3, 4.5), (1, inf)]}
    assert log.unit is None


def test_an_event_column_is_the_opposite_of_censored():
    assert bounds(read("name,time,event\ng,1,1\ng,2,0\n")) == {"g": [(1, 1), (2, inf)]}


def test_columns_differ_in_length_and_unit():
    log = read("g (h),h (min)\n1,30\n2,\n")
    assert bounds(log) == {"g": [(1, 1), (2, 2)], "h": [(0.5, 0.5)]}
    assert log.unit == "hours"


def test_up_has_the_unit_of_down():
    assert path(read("cause,down (d),up\nｐｕｍｐ,1,2\n", time_unit="h")) == [(24, "pump"), (48, "ok"), 48]


def test_counts_of_one_name_add_up():
    assert read("name,events,exposure\nλ,14,61320\nλ,0,80\n").counts == {"λ": (14, 61400)}


def test_a_history_is_sorted_and_a_repeated_state_ends_it():
    log = read("time,state\n5,Pump\n0,ok\n9,ok\n7,ok\n")
    assert path(log) == [(0, "ok"), (5, "pump"), (7, "ok"), 9]
    assert log.history.place(1) == "line 2"


@pytest.mark.parametrize(
    "spelling",
    [
        "2024-03-25 14:30",
        "2024-03-25T14:30:00.000",
        "20240325T143000",
        "25/03/2024 14:30",
        "3/25/2024 2:30 PM",
        "25.03.2024 14.30",
        "Monday, March 25th, 2024 at 2:30 p.m.",
        "25-Mar-2024 1430 hrs",
        "25. März 2024 14:30 Uhr",
        "Mon Mar 25 14:30:00 2024",
        "14:30 25 mars 2024",
    ],
)
def test_spellings(spelling):
    assert read(f'time,state\n2024-03-24 12:00 am,ok\n"{spelling}",pump\n').history.end == 38.5


def test_zones_span_a_change_of_the_clocks():
    assert read(OUTAGES + "pump,2024-03-31T01:00+01:00,31 Mar 2024 04:00 CEST\n").history.end == 2


def test_day_and_month_are_settled_by_a_setting_or_by_the_log():
    text = OUTAGES + "pump,01/02/2024,02/02/2024\n"
    assert read(text, date_order="dmy", time_unit="d").history.end == 1
    assert read(text, date_order="mdy", time_unit="d").history.end == 31
    assert read(text + "pump,13/02/2024,14/02/2024\n").history.end == 13 * 24
    assert read(OUTAGES + "pump,13/02/24,15/02/24\n").history.end == 48


def test_observation_starts_and_ends_with_the_outages_unless_told():
    text = OUTAGES + "valve,20,\npump,10,12\n"
    assert path(read(text)) == [(10, "pump"), (12, "ok"), (20, "valve"), 20]
    assert any("line 2 is unfinished" in note for note in read(text).notes)
    assert path(read(text, start=0, end="25")) == [(0, "ok"), (10, "pump"), (12, "ok"), (20, "valve"), 25]
    assert path(read(text, start=11, end=15)) == [(11, "pump"), (12, "ok"), 15]


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
@pytest.mark.parametrize("iso_dates", [False, True])
def test_excel_dates_and_times_in_two_columns(epoch, iso_dates):
    rows = [
        ["Cause", "Down date", "Down time", "Up"],
        ["pump", date(2024, 3, 2), time(8, 30), datetime(2024, 3, 2, 10)],
    ]
    log = read_workbook(rows, epoch, iso_dates, start="2024-03-01")
    assert path(log) == [(0, "ok"), (32.5, "pump"), (34, "ok"), 34]


def test_excel_lengths_of_time():
    assert bounds(read_workbook([["g"], [timedelta(hours=26.5)]])) == {"g": [(26.5, 26.5)]}


def test_dates_that_excel_half_converted_are_refused():
    with pytest.raises(RpgtError, match=r"row 2.*swapped"):
        read_workbook([["cause", "down", "up"], ["pump", date(2024, 1, 2), "13/02/2024"]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            OUTAGES + "pump,01/02/2024,02/02/2024",
            'line 2.*1 February 2024 or 2 January 2024.*date_order="dmy"',
        ),
        (OUTAGES + "pump,24-01-15,24-01-17", 'line 2.*date_order="ymd"'),
        (OUTAGES + "pump,13/02/2024,13/02/2024\npump,02/14/2024,15/02/2024", "line 3.*one way"),
        (OUTAGES + "pump,2024-02-30,2024-03-01", "line 2.*not a date"),
        (OUTAGES + "pump,2024-02-01 8:00Z,2024-03-01 9:00", "line 2.*no time zone"),
        (OUTAGES + "pump,20240201,20240301", "line 2.*date or a number"),
        (OUTAGES + "pump,1,9\nvalve,2,3\nvalve,4,5", "line 4: this outage overlaps that of line 2"),
        (OUTAGES + "pump,5,3", "line 2.*before it starts"),
        (OUTAGES + "pump,1,\npump,4,5", "line 2.*unfinished"),
        (OUTAGES + "pmup,1,2", "line 2.*Did you mean 'pump'"),
        ("time,state\n5,pump\n0,ok\n5,ok", "line 4.*which came first"),
        ("name,time,status\ng,1,0", "line 1.*censored"),
        ("name,time\ng,-1", "line 2.*negative"),
        ("name,time,until\ng,3,2", "line 2.*less than"),
        ("name,events,exposure\ng,1.5,2", "line 2.*whole number"),
        ('name,events,exposure\ng,1,"61,320"', "line 2.*thousands"),
        (OUTAGES + "pump,45353.35,45353.58", "line 2.*number for a date"),
        ("down,up\n2024-03-02,2024-03-03", "no column headed 'cause'"),
        ("what,why\npump,3", "no table of data"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(RpgtError, match=message):
        read(text)
