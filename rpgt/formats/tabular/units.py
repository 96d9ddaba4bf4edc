"""Numbers with units in cells, such as 5h or 0.01/h, which the grammar would take for products."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from rpgt.diagram.graph import Diagram
from rpgt.errors import RpgtError, shorten
from rpgt.formats.time_units import ANY_UNIT, UNIT_OF

_TIME = f"(?i:{ANY_UNIT})"
_WORD = rf"(?=[A-Za-z]{{2}})(?:{_TIME}|ms|FITs?|(?i:fpmh|hz|cycles?|km|miles?|failures?|repairs?))"
_LETTER = r"[hdsy]"
_NUMBER = r"[-+]?[\d.,]*\d(?:[eE][-+]?\d+|\s*[x×*·]\s*10\^?[-−⁻({]*[\d⁰¹²³⁴-⁹]+[)}]?)?"
_INVERSE = r"(?:\^?[({]?[-−]1[)}]?|⁻¹)"
_RATE = re.compile(
    rf"(?P<number>{_NUMBER})\s*(?:(?:failures?|repairs?)?\s*(?:/|per\s)\s*(?P<per>{_WORD}|{_LETTER})\.?"
    rf"|(?P<inverse>{_WORD}|{_LETTER}){_INVERSE})"
)
_UNITS = (
    re.compile(r"(?<![A-Za-z_])(?P<unit>[Pp]er)\s+\w"),
    re.compile(
        rf"(?:(?<![A-Za-z_\d])[\d.]+(?:[eE][-+]?\d+)?\s*[(\[]?|/\s*|[^\s*+/^(-]\s+[(\[]?)(?P<unit>{_WORD})(?![\w(])"
    ),
    re.compile(rf"(?:^|[(/;]|, )\s*{_NUMBER}\s*[(\[]?1?/?\s*(?P<unit>{_LETTER}){_INVERSE}?\s*(?:$|[)\];,])"),
    re.compile(rf"^{_NUMBER}\s+(?P<unit>[Hmw])$"),
)
_LONGEST = 80
"""A longer cell is a formula, and is not searched."""


def _unit_of(rate: re.Match[str]) -> str:
    word = rate["per"] or rate["inverse"]
    return UNIT_OF.get(word.lower(), word)


def read_as_symbol(unit: str, cell: str) -> str:
    return f"In '{shorten(cell)}', {unit} is read as a symbol. If it is a unit, give a plain rate."


def doubts(diagram: Diagram) -> Iterator[str]:
    """A warning for the first label such as 5h that was let through, though h has no value."""
    for _, _, label in diagram.edges(data="rate"):
        found = re.fullmatch(rf"{_NUMBER}\s*/?\s*({_LETTER})", str(label)[:_LONGEST])
        if found and found[1] not in diagram.parameters:
            yield read_as_symbol(found[1], found[0])
            return


class Units:
    """Rates that are all per one unit lose it. Any other unit is refused, since nothing is converted.

    A word that fills a cell by itself, as in a table of parameters, is a symbol and no unit.
    """

    def __init__(self, cells: Iterable[str]) -> None:
        short = {cell for cell in cells if len(cell) <= _LONGEST}
        has_column_of_units = any(cell.casefold() in ("unit", "units") for cell in short)
        self.symbols = set() if has_column_of_units else set(short)
        rates = [rate for cell in short if (rate := self._rate(cell))]
        # 1/h alone may be the inverse of a mean time h.
        is_plain = any(not re.fullmatch(rf"\d+/{_LETTER}", rate[0]) for rate in rates)
        self.has_one_unit = is_plain and len(set(map(_unit_of, rates))) == 1

    def _rate(self, cell: str) -> re.Match[str] | None:
        rate = _RATE.fullmatch(cell)
        return rate if rate and (rate["per"] or rate["inverse"]) not in self.symbols else None

    def unit_in(self, cell: str) -> str | None:
        """The word in a cell that seems to be a unit."""
        if len(cell) > _LONGEST:
            return None
        for pattern in _UNITS:
            found = pattern.search(cell)
            if found and found["unit"] not in self.symbols:
                return found["unit"]
        return None

    def without_unit(self, cell: str) -> str:
        if self.has_one_unit and len(cell) <= _LONGEST and (rate := self._rate(cell)):
            return rate["number"]
        if unit := self.unit_in(cell):
            raise RpgtError(
                f"'{shorten(cell)}' seems to have a unit. Give plain rates, all per the same unit of "
                f"time: a mean time of 5 is the rate 1/5. If {unit} is a symbol, list it under "
                "the headers parameter and value."
            )
        return cell
