"""How users spell the units of time."""

from __future__ import annotations

_SPELLINGS = {
    "second": "s sec secs second seconds",
    "minute": "min mins minute minutes",
    "hour": "h hr hrs hour hours",
    "day": "d day days",
    "week": "w wk wks week weeks",
    "month": "m mo mth mths month months",
    "year": "y yr yrs year years annum",
}
UNIT_OF = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
"""By its spelling in lower case."""
ANY_UNIT = "|".join(sorted(UNIT_OF, key=len, reverse=True))
"""A pattern for any of the spellings."""
