"""What is said of the laws that were compared: tables, the probability plot, and JSON."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import sympy as sp

from rpgt.documents.captions import measure_heading
from rpgt.documents.document import Block, Fixed, Inline, Table, lead_in
from rpgt.errors import in_words, one_or_many
from rpgt.estimation.comparison import ClockComparison, LawComparisons

_CLOSE = 2
"""By the usual rule, the data do not tell apart laws whose AICs differ by less than this."""
_DIGITS = 5
_SPELLED = {"weibull": "Weibull", "rayleigh": "Rayleigh", "lindley": "Lindley", "loglogistic": "log-logistic"}


def _ranking(clock: ClockComparison) -> Table:
    least = clock.laws[0].aic
    rows = [[law.text, *(Fixed(x, 2) for x in (law.loglik, law.aic, law.aic - least))] for law in clock.laws]
    title = ("Laws estimated for ", sp.Symbol(clock.name), ", ranked by AIC")
    return Table(title, ["Law", "Log-likelihood", "AIC", "Above the least"], rows)


def _effects(clock: ClockComparison, digits: int) -> list[Table]:
    names = list(dict.fromkeys(name for law in clock.laws for name in law.measures))
    names = [name for name in names if any(law.measures.get(name) is not None for law in clock.laws)]
    if not names:
        return []
    rows = [[law.name, *map(law.measures.get, names)] for law in clock.laws]
    title = ("Measures under each law estimated for ", sp.Symbol(clock.name))
    return [Table(title, ["Law", *map(measure_heading, names)], rows, digits=digits)]


def _in_prose(law: str) -> str:
    return _SPELLED.get(law, law)


def finding(clock: ClockComparison) -> Inline:
    best, *others = clock.laws
    close = [_in_prose(law.name) for law in others if law.aic - best.aic < _CLOSE]
    opening = ("The ", _in_prose(best.name), " law has the least AIC for ", sp.Symbol(clock.name), ".")
    if not close:
        return opening
    return opening, (
        f" The {in_words(close)} {one_or_many(close, 'law is', 'laws are')} within {_CLOSE} of it, and so "
        "about as well supported."
    )


def comparison_blocks(comparisons: LawComparisons, digits: int = _DIGITS) -> Iterator[Block]:
    """For each clock, the finding and its tables."""
    for clock in comparisons.clocks:
        yield lead_in(finding(clock))
        yield _ranking(clock)
        yield from _effects(clock, digits)


def _json_number(value: float | None) -> float | str | None:
    if value is None or math.isnan(value):
        return None
    return value if math.isfinite(value) else str(value)


def comparison_json(comparisons: LawComparisons) -> dict[str, Any]:
    """For each clock, its laws with the best first."""
    return {
        clock.name: [
            {
                "law": law.name,
                "arguments": dict(law.arguments),
                "loglik": law.loglik,
                "aic": law.aic,
                "measures": {name: _json_number(value) for name, value in law.measures.items()},
            }
            for law in clock.laws
        ]
        for clock in comparisons.clocks
    }
