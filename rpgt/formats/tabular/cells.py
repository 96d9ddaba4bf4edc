"""Writes rows of cells as CSV or as a workbook. Text stays text, even if it starts with =."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

from rpgt.errors import RpgtError

Rows = Iterable[Sequence[object]]
ACTIVE = re.compile(r"'*[=+\-@\t\r]")
"""How text starts that a spreadsheet would run. In CSV it gets one more apostrophe, which readers remove."""
_NUMBER = re.compile(r"-?\d+\.?\d*(e[-+]?\d+)?")
_LIKE_AN_ESCAPE = re.compile(r"_(?=x00[0-9A-Fa-f]{2}_)")
"""A workbook reads _xHHHH_ as one character, unless its first underscore is itself so written."""
# Excel's own limits.
_MOST_ROWS = 1_048_576
_MOST_COLUMNS = 16_384
_MOST_CHARACTERS = 32_767
# A column is fitted to its first rows, up to a width in characters that leaves room for its neighbours.
_ROWS_FITTED = 200
_WIDEST_COLUMN = 60


def to_csv(rows: Rows, delimiter: str = ",") -> str:
    def cell(value: object) -> object:
        is_active = isinstance(value, str) and ACTIVE.match(value) and not _NUMBER.fullmatch(value)
        return f"'{value}" if is_active else value

    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(
        [cell(value) for value in row] for row in rows
    )
    return text.getvalue()


def to_workbook(sheets: Mapping[str, Rows], header_row: int = 1) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font

    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for r, row in enumerate(rows, 1):
            if (
                r > _MOST_ROWS
                or len(row) > _MOST_COLUMNS
                or any(len(str(value)) > _MOST_CHARACTERS for value in row)
            ):
                raise RpgtError(
                    "there are more rows, columns or characters in a cell than Excel holds. Write CSV."
                )
            for c, value in enumerate(row, 1):
                cell = sheet.cell(r, c)
                if isinstance(value, str):
                    cell.value = _LIKE_AN_ESCAPE.sub("_x005F_", ILLEGAL_CHARACTERS_RE.sub(" ", value))
                    cell.data_type = "s"
                    cell.number_format = "@"  # Text
                    cell.quotePrefix = bool(ACTIVE.match(value))
                elif isinstance(value, Decimal) and Decimal(f"{value:.15g}") != value:
                    cell.value = str(value)  # Excel would round it
                else:
                    cell.value = value
                if r == header_row:
                    cell.font = Font(bold=True)
                if header_row <= r < _ROWS_FITTED:
                    column = sheet.column_dimensions[cell.column_letter]
                    column.width = max(column.width, min(_WIDEST_COLUMN, len(str(value)) + 2))
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()
