"""Numbers as spreadsheets in any country write them, turned into the grammar's, or refused as ambiguous."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from decimal import Decimal

from rpgt.diagram.graph import Diagram
from rpgt.diagram.laws import BY_FORMULA, LAWS
from rpgt.errors import RpgtError, shorten
from rpgt.formats.tabular.grids import Unreadable
from rpgt.formats.tabular.units import Units, read_as_symbol

_MONTHS = "jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz]"
_DATE = re.compile(
    rf"\d\d?[-. ]+({_MONTHS})\.?([- ]\d+)?|({_MONTHS})[-. "
    rf"]\d+|\d{{4}}-\d\d-\d\d.*|\d\d?([/.])\d\d?\4(19|20)\d\d",
    re.I,
)
_COULD_BE_THOUSANDS = re.compile(r"(?<![\w.,])[1-9]\d{0,2}([.,])\d{3}(?![\d.,eE])")
_GROUPED = re.compile(
    r"[1-9]\d{0,2}(?:([ "
    r"'])\d{3}(?:\1\d{3})*(?:[.,]\d+)?|([.,])\d{3}(?:(?:\2\d{3})+|(?:\2\d{3})*(?!\2)[.,]\d+))"
)
BRACKETED = re.compile(r"\(\s*(\.?\d[\d.,' ]*(?:[eE][-+]?\d+)?%?)\s*\)")
"""A negative number, as a spreadsheet's accounting formats show it."""
_MISSING = re.compile(
    r"-?(NA|NaT|NA_\w+_|(?i:nan|<na>|#?n/a|n\.a\.?|null|none|missing|undefined|(np|pd)\.nan?))|na"
)
"""Na and nA are left to be symbols."""
_NOT_YET_KNOWN = re.compile(r"(?i)[-+]?inf(inity)?|tb[acd]|unknown")
_NEVER_A_NAME = re.compile(r"(?i)nan|-?inf(inity)?|#?n/a|null")
"""No release has saved one of these as a formula."""
STACKED = re.compile(r"[^-+*/^(,×·−\s][^\S\n]*\n\s*[^+*/^)×·\s]")
"""A line break between what could be two whole formulas."""


def is_missing(cell: str) -> bool:
    """Whether a cell is a program's word for no value, such as NA or NaN."""
    return bool(_MISSING.fullmatch(cell))


def doubts(diagram: Diagram) -> Iterator[str]:
    """Warnings for NA and the like where a table gives names."""
    for state, busy in diagram.nodes(data="busy"):
        if state in ("NA", "NaN", "nan", "<NA>"):
            yield f"'{state}' is read as the name of a state. If it stands for a missing one, fill it in."
        if isinstance(busy, str) and is_missing(busy) and busy.lower() != "none":
            yield (
                f"In state {shorten(state)}, '{busy}' is read as a job that keeps the server busy. If the "
                "server is idle, empty the cell."
            )


class Numerals:
    """Decides from a whole file whether its comma or its point is the decimal sign.

    A placeholder, such as NA or unknown, is refused unless it is among the `declared` parameters. In a file
    that `is_saved` by rpgt, which must always open, it is a symbol too, and leaves a warning in `notes`.
    """

    def __init__(
        self,
        cells: Iterable[str] = (),
        semicolons: bool = False,
        declared: Collection[str] = (),
        is_saved: bool = False,
    ) -> None:
        self.declared = declared
        self.is_saved = is_saved
        self.notes: dict[str, str] = {}
        """One for each word that is in doubt."""
        clear = (
            _COULD_BE_THOUSANDS.sub("", cell)
            for cell in cells
            if re.fullmatch(r"[-+]?\d+[.,]\d+([eE][-+]?\d+)?%?", cell)
        )
        signs = {sign for cell in clear for sign in ",." if sign in cell}
        self.commas_are_decimal = "." not in signs and ("," in signs or semicolons)
        self.points_are_decimal = "." in signs or "," not in signs

    def __call__(self, cell: str) -> str:
        """A number or a formula, with points for decimals."""
        if isinstance(cell, Unreadable):
            raise RpgtError(cell.reason)
        if is_missing(cell) or _NOT_YET_KNOWN.fullmatch(cell):
            return self._placeholder(cell)
        if _DATE.fullmatch(cell):
            raise RpgtError(
                f"'{cell}' is a date, which a spreadsheet may have made of a fraction. Type it again "
                "as a decimal."
            )
        if grouped := _GROUPED.fullmatch(cell):
            return cell.replace(grouped[1] or grouped[2], "").replace(",", ".")
        for found in _COULD_BE_THOUSANDS.finditer(cell):
            if not (self.commas_are_decimal if found[1] == "," else self.points_are_decimal):
                raise RpgtError(
                    f"in '{shorten(cell)}', {found[0]} could be a decimal or thousands. Write "
                    f"{found[0].replace(found[1], '')} or {found[0].replace(',', '.')}0."
                )
        if not re.search(r"(?:laplace|[PpV])\s*\([^()]*,", cell):
            cell = re.sub(r"(?<![\w.{])(\d+),(?=\d)", r"\1.", cell)
        percent = re.fullmatch(r"(\d{1,30}\.?\d{0,30}) ?%", cell)
        return format(Decimal(percent[1]).scaleb(-2), "f") if percent else cell

    def _placeholder(self, cell: str) -> str:
        if _NEVER_A_NAME.fullmatch(cell) or not (self.is_saved or cell in self.declared):
            raise RpgtError(f"'{cell}' stands where a value belongs. Give a number or a formula.")
        if cell not in self.declared:
            self.notes[cell] = f"'{cell}' is read as a symbol. If it stands for a missing value, fill it in."
        return cell

    def claimed(self, cell: str) -> str:
        """A result, unlike a rate, may be infinite, and a list of circuits may be none."""
        return cell if re.fullmatch(r"(?i)inf(inity)?|none", cell) else self(cell)

    def law(self, cell: str) -> str:
        """In erlang(3,2) the comma parts two arguments; in erlang(3; 0,5) and deterministic(0,5) it
        cannot.
        """
        name = cell.partition("(")[0].strip().lower()
        one_argument = name in BY_FORMULA or (name in LAWS and len(LAWS[name].arguments) == 1)
        return self(cell) if ";" in cell or ", " in cell or one_argument else cell


class SheetNumerals(Numerals):
    """In a table's cell, unlike in a formula, brackets round a number may stand for a minus sign, and
    a letter after a number for its unit.
    """

    def __init__(
        self, cells: Iterable[str], semicolons: bool, declared: Collection[str], is_saved: bool
    ) -> None:
        distinct = set(cells)
        super().__init__(distinct, semicolons, declared, is_saved)
        self.units = Units(distinct)

    def _without_unit(self, cell: str) -> str:
        """A saved file holds formulas as they were typed, so that 2h there is a product."""
        if not self.is_saved:
            return self.units.without_unit(cell)
        if (unit := self.units.unit_in(cell)) and unit not in self.declared:
            self.notes.setdefault(unit, read_as_symbol(unit, cell))
        return cell

    def law(self, cell: str) -> str:
        return super().law(self._without_unit(cell))

    def __call__(self, cell: str) -> str:
        if not isinstance(cell, Unreadable):
            cell = self._without_unit(cell)
        if self.is_saved and "\n" in cell and STACKED.search(cell):
            self.notes[cell] = f"The lines of '{shorten(cell)}' are read as one formula."
        if bracketed := BRACKETED.fullmatch(cell):
            number = shorten(bracketed[1].strip())
            raise RpgtError(f"'{shorten(cell)}' may be meant as negative. Write -{number} or {number}.")
        return super().__call__(cell)
