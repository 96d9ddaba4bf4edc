"""Dates and times of day as people spell them. Every reading of a date is given; none is chosen here."""

from __future__ import annotations

import re
import unicodedata
from datetime import date
from functools import lru_cache

ORDERS = ("dmy", "mdy", "ymd")
_MONTH_NAMES = (
    "january januar janvier enero janeiro gennaio",
    "february februar fevrier febrero fevereiro febbraio",
    "march marz mrz mars marzo marco",
    "april avril abril aprile",
    "may mai mayo maio maggio",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august aout agosto",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dezembro dicembre",
)
_SHORTEST_MONTH = 3
_FILLER = re.compile(r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|st|nd|rd|th|of|at|de|[t年月日]")
_FIRST_YEAR_OF_1900S = 69
"""Years of two digits are read as POSIX reads them."""
_CACHED = 20_000
"""Fifty years of days, or all the minutes of a day."""

_CLOCK_START = re.compile(
    r"""(?<![\d:])\d\d?(?::\d\d|h\d\d|\s*[ap]\.?m\b)   # 8:30, 8h30, 8 am
    | (?<=\dT)\d{4}                                    # T0830
    | (?<=\d\s)(?:\d\d?\.\d\d(?:\.\d\d)?(?:\s*[ap]\.?m\.?)?|\d{4}\s*hrs?\.?)$  # 8.30 or 0830 hrs
    """,
    re.I | re.X,
)
_CLOCK = re.compile(
    r"""(?P<hour>\d\d?)(?:[:.h]?(?P<minute>[0-5]\d)(?:[:.]?(?P<second>[0-5]\d(?:[.,]\d+)?))?)?
    \s*(?:(?P<half>[ap])\.?m\b\.?|(?:hrs?|h|uhr)\b\.?)?
    \s*(?P<zone>(?:utc|gmt)?\s*[-+]\d\d?(?::?\d\d)?(?=$|\s)|(?:z|utc|[a-z]{1,3}t)\b)?
    (?P<rest>.*)""",
    re.I | re.X,
)
_ZONE_HOURS = {
    **{"Z": 0, "UTC": 0, "GMT": 0, "BST": 1, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3},
    **{"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
}


def split_moment(text: str) -> tuple[str, float | None, str]:
    """The date's text, the seconds since midnight if there is a time, and its zone. May raise ValueError."""
    found = _CLOCK_START.search(text)
    if not found:
        return text, None, ""
    seconds, zone, rest = clock_of(text[found.start() :])
    return text[: found.start()] + rest, seconds, zone


@lru_cache(maxsize=_CACHED)
def clock_of(text: str) -> tuple[float, str, str]:
    """The seconds since midnight, the zone, and the text that follows. May raise ValueError."""
    found = _CLOCK.fullmatch(text)
    if not found or not (found["minute"] or found["half"]):
        raise ValueError(text)
    hour_text, minute, second, half, zone, rest = found.groups("")
    hour = int(hour_text)
    if half:
        if hour > 12:
            raise ValueError(text)
        hour = hour % 12 + (12 if half in "pP" else 0)
    seconds = 3600 * hour + 60 * int(minute or 0) + float(second.replace(",", ".") or 0)
    if seconds > 24 * 3600:
        raise ValueError(text)
    return seconds, zone.upper(), rest


def zone_seconds(zone: str) -> int | None:
    """How far a zone is ahead of UTC, if that is known."""
    if zone in _ZONE_HOURS:
        return 3600 * _ZONE_HOURS[zone]
    offset = re.search(r"([-+])(\d\d?):?(\d\d)?$", zone)
    if not offset:
        return None
    seconds = 3600 * int(offset[2]) + 60 * int(offset[3] or 0)
    return seconds if offset[1] == "+" else -seconds


def _month(word: str) -> int | None:
    months = [
        number
        for number, names in enumerate(_MONTH_NAMES, 1)
        if any(name.startswith(word) for name in names.split())
    ]
    return months[0] if len(months) == 1 and len(word) >= _SHORTEST_MONTH else None


def _ordinal(year: str, month: str, day: str) -> int | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    if len(year) == 2:
        year = ("19" if int(year) >= _FIRST_YEAR_OF_1900S else "20") + year
    try:
        return date(int(year), int(month), int(day)).toordinal()
    except ValueError:
        return None


@lru_cache(maxsize=_CACHED)
def readings(text: str) -> tuple[int | None, ...]:
    """The day's ordinal in a log of each of the `ORDERS`, or None where it is no date.

    A year of four digits in front, or a month's name, reads the same in a log of any order.
    """
    plain = "".join(c for c in unicodedata.normalize("NFKD", text.lower()) if not unicodedata.combining(c))
    numbers = re.findall(r"\d+", plain)
    words = [word for word in re.findall(r"[^\W\d]+", plain) if not _FILLER.fullmatch(word)]
    if not words and len(numbers) == 1 and len(numbers[0]) == len("yyyymmdd"):
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    if not words and len(numbers) == 3:
        first, second, third = numbers
        year_first = _ordinal(first, second, third)
        if len(first) == 4:
            return year_first, year_first, year_first
        return _ordinal(third, second, first), _ordinal(third, first, second), year_first
    if len(words) == 1 and len(numbers) == 2 and (month := _month(words[0])):
        year_last = _ordinal(numbers[1], str(month), numbers[0])
        year_first = _ordinal(numbers[0], str(month), numbers[1])
        if max(map(len, numbers)) == 4:
            year_first = year_last = year_first or year_last
        return year_last, year_last, year_first
    return None, None, None
