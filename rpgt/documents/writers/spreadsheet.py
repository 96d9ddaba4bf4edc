"""The tables of a document as CSV or as an Excel workbook, with numbers kept as numbers."""

from __future__ import annotations

import math

from sympy import Expr

from rpgt.documents.document import Document, Inline, Table, is_number
from rpgt.documents.writers.text import plain
from rpgt.formats.tabular.cells import Rows, to_csv, to_workbook


def _cell(content: Inline) -> object:
    if is_number(content):
        return float(content) if math.isfinite(content) else str(float(content))
    return plain(content, unicode=not isinstance(content, Expr))


def _rows(table: Table) -> list[list[object]]:
    rows: list[list[object]] = [
        [plain(cell) for cell in table.header],
        *([_cell(cell) for cell in row] for row in table.rows),
    ]
    return rows + [[_cell(part.left), *map(_cell, part.sides)] for part in table.where]


def _tables(document: Document) -> list[Table]:
    return [block for block in document.blocks if isinstance(block, Table)]


def to_csv_text(document: Document) -> str:
    return "\n".join(to_csv(_rows(table)) for table in _tables(document))


def to_excel(document: Document) -> bytes:
    """A sheet for each table, with its title above the header."""
    sheets: dict[str, Rows] = {
        f"Table {k}": [[plain(table.title)], *_rows(table)] for k, table in enumerate(_tables(document), 1)
    }
    return to_workbook(sheets, header_row=2)
