"""One sheet as a grid: its cells, and then what hides, merges or restyles them."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from xml.etree.ElementTree import Element

from rpgt.errors import shorten
from rpgt.formats.tabular.excel.drawings import area_of, drawn_areas
from rpgt.formats.tabular.excel.number_formats import DATE, formatted_number, formatted_text
from rpgt.formats.tabular.excel.package import Package, is_true
from rpgt.formats.tabular.excel.styles import Style, Styles
from rpgt.formats.tabular.excel.text import PLAIN, Run, Struck, runs_of, text_of, unescaped
from rpgt.formats.tabular.grids import Area, Grid, IsoDate, Truth, Unreadable, require_room
from rpgt.formats.xml import local

_MOST_COLUMNS = 16_384
# Nothing can be read in a row lower than this many points, or a column narrower than this many digits.
_LEAST_HEIGHT = 2
_LEAST_WIDTH = 0.5


@dataclass
class Book:
    """What the sheets of a workbook share."""

    package: Package
    strings: list[list[Run]]
    styles: Styles
    as_printed: bool
    cells: int = 0
    rows: int = 0

    def spend(self, cells: int, rows: int = 0) -> None:
        self.cells += cells
        self.rows += rows
        require_room(self.cells, self.rows, self.package.file)


@lru_cache(maxsize=_MOST_COLUMNS)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"no column is called {letters}")
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _area(reference: str) -> Area:
    from openpyxl.utils import range_boundaries
    from openpyxl.xml.constants import MAX_ROW

    left, top, right, bottom = range_boundaries(reference)
    return Area(range(top or 1, (bottom or MAX_ROW) + 1), range((left or 1) - 1, right or _MOST_COLUMNS))


def _is_hidden(line: Element, size: str, least: float) -> bool:
    return is_true(line.get("hidden")) or float(line.get(size, least)) < least


def _content(cell: Element, style: Style, book: Book) -> str:
    parts = {local(part): part for part in cell}
    kind = cell.get("t", "n")
    value = parts["v"].text if "v" in parts else None
    if "is" in parts:
        runs = runs_of(parts["is"])
    elif not value:
        if "f" not in parts or (kind == "str" and "v" in parts):
            return ""
        return Unreadable(
            shorten(f"={parts['f'].text or ''}"),
            "this formula has no saved value. Open the workbook in Excel and save it.",
        )
    elif kind == "s":
        runs = book.strings[int(value)]
    elif kind in ("str", "inlineStr"):
        runs = [(unescaped(value), None)]
    elif kind == "n":
        number = formatted_number(float(value), style.number_format, book.as_printed)
        if style.font == PLAIN or (isinstance(number, Unreadable) and not style.font.struck):
            return number
        return text_of([(number, None)], style.font)
    elif kind == "b" and not style.font.struck:
        word = str(is_true(value))
        return Truth(word, f"{word.upper()} stands where a number or a name belongs. Type that instead.")
    elif kind == "b":
        runs = [(str(is_true(value)), None)]
    elif kind == "d":
        return IsoDate(value, DATE)
    else:
        return Unreadable(
            value, f"the cell shows the error {shorten(value)}. Format it as Text and type it again."
        )
    return formatted_text(text_of(runs, style.font), style.number_format)


class SheetReader:
    def __init__(self, book: Book, grid: Grid) -> None:
        self.book = book
        self.grid = grid
        self.last_row = 0
        self.hidden_rows: set[int] = set()
        self.hidden_columns: set[int] = set()
        self.invisible: list[tuple[int, int]] = []
        self.merged: list[Area] = []
        self.restyled: list[tuple[Area, Style]] = []
        self.has_other_colours = False
        """Whether a table's style or a conditional format may colour the cells."""

    def read(self, part: str) -> None:
        for tag, element in self.book.package.stream(part):
            if tag == "row" and (len(element) or not (element.text or "").strip()):  # not an anchor's row
                self.row(element)
                element.clear()
            elif tag == "col" and "min" in element.attrib and _is_hidden(element, "width", _LEAST_WIDTH):
                columns = range(int(element.attrib["min"]) - 1, int(element.attrib["max"]))[:_MOST_COLUMNS]
                self.book.spend(len(columns) // 100)  # far cheaper than cells
                self.hidden_columns.update(columns)
            elif tag == "mergeCell":
                self.merged.append(_area(element.attrib["ref"]))
            elif tag == "anchor":  # of an embedded object or a control
                self.grid.drawn.append(area_of(element))
            elif tag == "conditionalFormatting":
                self.conditional_format(element)
            elif tag == "tablePart":
                self.has_other_colours = True
        self.grid.drawn += drawn_areas(self.book.package, part)
        self.grid.rows = dict(sorted(self.grid.rows.items()))
        self.numbers = list(self.grid.rows)
        self.width = max(map(len, self.grid.rows.values()), default=0)
        self.restyle()
        self.hide()
        self.merge()
        self.drop_rows()

    def row(self, element: Element) -> None:
        self.last_row = number = int(float(element.get("r", self.last_row + 1)))
        cells: list[str] = []
        column = -1
        for cell in element.iterfind("{*}c"):
            reference = cell.get("r")
            column = _column(reference.rstrip("0123456789")) if reference else column + 1
            if not len(cell):
                continue
            style = self.book.styles.of_cells[int(cell.get("s") or 0)]
            if content := _content(cell, style, self.book):
                cells += [""] * (column + 1 - len(cells))
                cells[column] = content
                if style.invisible:
                    self.invisible.append((number, column))
        self.book.spend(len(cells), rows=1)
        if cells:
            self.grid.rows[number] = cells
            if _is_hidden(element, "ht", _LEAST_HEIGHT):
                self.hidden_rows.add(number)

    def conditional_format(self, element: Element) -> None:
        self.has_other_colours = True
        for rule in element.iterfind("{*}cfRule[@dxfId]"):
            style = self.book.styles.conditional[int(rule.attrib["dxfId"])]
            if style != Style():
                self.restyled += [(_area(cells), style) for cells in element.get("sqref", "").split()]

    def places(self, area: Area) -> Iterator[tuple[int, int]]:
        """The cells of an area, in the rows that hold something."""
        first, last = (bisect_left(self.numbers, end) for end in (area.rows.start, area.rows.stop))
        columns = range(area.columns.start, min(area.columns.stop, self.width))
        self.book.spend((last - first) * max(1, len(columns)))
        return ((row, column) for row in self.numbers[first:last] for column in columns)

    def spoil(self, row: int, column: int, reason: str) -> None:
        if text := self.grid.cell(row, column):
            self.grid.rows[row][column] = Unreadable(text, reason)

    def restyle(self) -> None:
        """Conditions are not worked out, so a cell is unclear if its rule could change what it says."""
        reason = "conditional formatting may strike out or change what the cell shows. Clear that rule."
        for area, style in self.restyled:
            for row, column in self.places(area):
                text = self.grid.cell(row, column)
                if re.fullmatch(r"-?\d+\.?\d*(e[-+]\d+)?", text):
                    shown = formatted_number(float(text), style.number_format, as_printed=False)
                else:
                    shown = formatted_text(text, style.number_format)
                if style.font != PLAIN or isinstance(shown, Unreadable):
                    self.spoil(row, column, reason)

    def hide(self) -> None:
        """What is hidden may be discarded or only out of the way, so it is neither read nor skipped."""
        for row, cells in self.grid.rows.items():
            if row in self.hidden_rows:
                for column in range(len(cells)):
                    self.spoil(row, column, "the row is hidden or filtered out. Show it, or delete it.")
            elif self.hidden_columns:
                for column in self.hidden_columns.intersection(range(len(cells))):
                    self.spoil(row, column, "the column is hidden. Show it, or delete it.")
        if not self.has_other_colours:
            for row, column in self.invisible:
                self.spoil(row, column, "the text is hidden by its colour. Give it another, or delete it.")

    def merge(self) -> None:
        """A merged cell holds for each of its rows. Whatever is stored beneath it is not seen."""
        for area in self.merged:
            top, left = area.rows.start, area.columns.start
            content = self.grid.cell(top, left)
            for row, column in self.places(area):
                if (row, column) == (top, left):
                    continue
                cells = self.grid.rows[row]
                if column < len(cells):
                    cells[column] = ""
                if content and column == left:
                    cells += [""] * (column + 1 - len(cells))
                    cells[column] = content
                    self.grid.repeated.add((row, column))
                elif content:
                    self.grid.spanned.add((row, column))

    def drop_rows(self) -> None:
        """Those that only continue merged cells, and those that are struck out whole."""
        for row, cells in list(self.grid.rows.items()):
            own = [cell for c, cell in enumerate(cells) if cell and (row, c) not in self.grid.repeated]
            if all(isinstance(cell, Struck) for cell in own) and len(own) != 1:
                del self.grid.rows[row]
                if own:
                    self.grid.struck_rows.append(row)
