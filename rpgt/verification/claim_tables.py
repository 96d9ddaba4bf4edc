"""Reads a printed table of numbers into its entries, each with its measure and its parameter values.

Three layouts are known: a column for each parameter and each measure; that layout on its side; and
two ways, with the second parameter across the top as "w = 0.8", or named in the corner as "λ \\ w".
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from itertools import zip_longest
from typing import NamedTuple

from rpgt.algebra.syntax.names import canonical
from rpgt.errors import RpgtError, shorten, suggest
from rpgt.formats.tabular.grids import Grid, cleaned
from rpgt.formats.tabular.headers import REMARKS, word_of
from rpgt.formats.tabular.numerals import Numerals
from rpgt.verification.printed import Printed

MOST_ENTRIES = 5_000
Row = list[tuple[str, str]]
"""Each cell with its place."""


class Cell(NamedTuple):
    heading: str
    """What heads its column, where that is not a parameter: perhaps a measure."""
    at: dict[str, str]
    number: Printed


def typed_grid(text: str) -> Grid:
    """Cells are parted by |, or by tabs, or by semicolons, or else by spaces."""
    parting = next((re.escape(sign) for sign in "|\t;" if sign in text), r",?\s+")
    lines = [
        re.sub(r" *([=\\]) *", r"\1", line).strip(" ").rstrip(" |")
        for line in text.split("\n")
        if line.strip(" |-:")
    ]
    if lines and lines[0].startswith("|"):  # a border; any further bar stands after an empty cell
        lines = [line.removeprefix("|") for line in lines]
    return Grid(
        "",
        {k: [cleaned(cell) for cell in re.split(parting, line)] for k, line in enumerate(lines, 1)},
        ";" in text,
    )


def _parameter(text: str, known: Collection[str]) -> str | None:
    try:
        name = canonical(text)
    except RpgtError:
        return None
    return next((n for n in (name, name.lower(), {"time": "t"}.get(name.lower())) if n in known), None)


def _tidied(rows: list[Row], parameters: Collection[str], measures: Collection[str]) -> list[Row]:
    """Without columns of remarks, and with a parameter's column first."""
    header = [cell for cell, _ in rows[0]]
    named = [c for c, cell in enumerate(header) if _parameter(cell, parameters)]
    if not named:
        return rows
    unread = set(REMARKS) - {"", *map(word_of, measures)}
    remarks = [c for c, cell in enumerate(header) if word_of(cell) in unread and c not in named]
    order = [named[0], *(c for c in range(max(map(len, rows))) if c not in (named[0], *remarks))]
    return [[row[c] if c < len(row) else ("", row[-1][1]) for c in order] for row in rows]


def _is_remark(row: Row) -> bool:
    """Whether the row is one cell of words. A lone number is an entry, or lacks one."""
    cells = [cell for cell, _ in row if cell]
    return len(cells) == 1 and not re.match(r"[-+−]?[\d.]", cells[0])


def split_table(grid: Grid, parameters: Collection[str], measures: Collection[str]) -> tuple[str, list[Cell]]:
    """The title above the table, and its entries."""
    numerals = Numerals((cell for row in grid.rows.values() for cell in row), grid.semicolons)
    filled = [row for row in grid.rows.values() if any(row)]
    margin = min((next(c for c, cell in enumerate(row) if cell) for row in filled), default=0)
    rows = [
        [(cell, grid.place(r, c)) for c, cell in enumerate(row)][margin:]
        for r, row in grid.rows.items()
        if any(row)
    ]
    start = next((k for k, row in enumerate(rows) if sum(bool(cell) for cell, _ in row) > 1), len(rows))
    title, rows = " ".join(cell for row in rows[:start] for cell, _ in row if cell), rows[start:]
    rows = [row for row in rows if not _is_remark(row)]
    if len(rows) < 2:
        raise RpgtError(
            "the table needs a header and at least one row of numbers, as in: lambda mtsf / 0.1 66.8."
        )
    numeric = [bool(re.match(r"[-+−\d.]", cell)) for cell, _ in (rows[0][1], rows[1][0])]
    if _parameter(rows[0][0][0], parameters) and numeric == [True, False]:
        rows = [list(column) for column in zip_longest(*rows, fillvalue=("", rows[-1][-1][1]))]
    rows = _tidied(rows, parameters, measures)
    if sum(map(len, rows)) > MOST_ENTRIES:
        raise RpgtError(f"the table has more than {MOST_ENTRIES:,} entries. Check a part of it.")

    def number(cell: str, place: str) -> Printed:
        if not cell:
            raise RpgtError(f"{place}: the value of the parameter is missing. Fill it in.")
        try:
            found = Printed.read(numerals.claimed(cell))
            if not found:
                raise RpgtError(f"'{shorten(cell)}' is not a number. Mend it, or leave the cell empty.")
        except RpgtError as error:
            raise RpgtError(f"{place}: {error}") from None
        return found

    corner, place = rows[0][0]
    named = [
        _parameter(part, parameters)
        for part in ([corner] if _parameter(corner, parameters) else re.split(r"(?<=.)[\\/]", corner))
    ]
    if None in named or len(named) > 2:
        raise RpgtError(
            f"{place}: '{shorten(corner)}' must name the parameter that runs down the side. "
            f"{suggest(corner, sorted(parameters))}"
        )

    def columns() -> Iterator[tuple[str | None, str, dict[str, str]]]:
        yield named[0], "", {}
        for cell, place in rows[0][1:]:
            if fixed := re.fullmatch(r"(?:(.*),)?[ (]*([^=,(]+)=([^=)]+)\)?", cell):
                name = _parameter(fixed[2], parameters)
                if not name:
                    raise RpgtError(
                        f"{place}: '{shorten(fixed[2])}' is not a parameter. "
                        f"{suggest(fixed[2], sorted(parameters))}"
                    )
                yield None, fixed[1] or "", {name: str(number(fixed[3].strip(), place).value)}
            elif len(named) == 2 and cell:
                yield None, "", {str(named[1]): str(number(cell, place).value)}
            elif re.fullmatch(r"[\d.,]+", cell):
                raise RpgtError(
                    f"{place}: {cell} is a value of which parameter? Write NAME = {cell}, or {named[0]} \\ "
                    "NAME in the corner."
                )
            else:
                yield _parameter(cell, parameters), cell, {}

    kinds, cells = list(columns()), []
    for row in rows[1:]:
        if any(cell for cell, _ in row[len(kinds) :]):
            raise RpgtError(f"{row[-1][1]}: the row has more cells than the header. Use points for decimals.")
        padded = list(zip(kinds, [*row, *[("", row[0][1])] * len(kinds)], strict=False))
        at = {name: str(number(*cell).value) for (name, _, _), cell in padded if name}
        cells += [
            Cell(heading, at | fixed, number(*cell))
            for (name, heading, fixed), cell in padded
            if not name and cell[0].strip("-–")
        ]
    if not cells:
        raise RpgtError(
            "the table has no entries to judge. Fill in a column for a measure, or remove the table."
        )
    return title, cells
