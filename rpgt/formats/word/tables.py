"""The tables of a document, with each cell in the column where it is seen."""

from __future__ import annotations

from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from xml.etree.ElementTree import Element

from rpgt.formats.word.markup import is_on, shown, value
from rpgt.formats.word.paragraphs import has_fill, text_in
from rpgt.formats.word.pieces import Reading, unknown_markup
from rpgt.formats.word.styles import Styles, merged
from rpgt.formats.xml import attribute, child, local

_LAYOUT = ("tblPr", "tblGrid", "trPr", "tblPrEx")
_LOOK_BITS = {"firstRow": 5, "lastRow": 6, "firstColumn": 7, "lastColumn": 8, "noHBand": 9, "noVBand": 10}
_USUAL_LOOK = "04A0"
# In twentieths of a point.
_USUAL_WIDTH = 1000
_LOWEST_LEGIBLE_ROW = 60


@dataclass
class Cell:
    reading: Reading
    left: int
    right: int
    continues: bool = False
    """Whether it is the lower part of a cell that is merged downwards."""

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2


def tables_within(element: Element) -> Iterator[Element]:
    """Those in cells and text boxes too."""
    for part in shown(element):
        if local(part) == "tbl":
            yield part
        if part.find(".//{*}tbl") is not None and not _is_deleted(part):
            yield from tables_within(part)


def _is_deleted(part: Element) -> bool:
    return child(part, "trPr", "del") is not None or child(part, "tcPr", "cellDel") is not None


def _parts(element: Element) -> list[Element]:
    """The rows of a table, or the cells of a row."""
    return [part for part in shown(element) if local(part) not in _LAYOUT and not _is_deleted(part)]


def _count(text: str, default: int) -> int:
    whole = text.partition(".")[0]
    return int(whole) if whole.isdecimal() and len(whole) < 10 else default


def _continues(cell: Element, merge: str) -> bool:
    return child(cell, "tcPr", merge) is not None and value(cell, "tcPr", merge) != "restart"


def _is_hidden(row: Element) -> bool:
    height = child(row, "trPr", "trHeight")
    is_fixed = height is not None and attribute(height, "hRule") == "exact"
    is_squashed = is_fixed and 0 < _count(value(height), 0) < _LOWEST_LEGIBLE_ROW
    return is_squashed or is_on(child(row, "trPr", "hidden"))


class Table:
    def __init__(self, element: Element, styles: Styles) -> None:
        self.styles = styles
        self.chain = styles.chain("table", value(element, "tblPr", "tblStyle"))
        self.properties = merged(child(holder, "tblPr") for holder in (*self.chain, element))
        widths = (attribute(column, "w") for column in element.iterfind("{*}tblGrid/{*}gridCol"))
        self.edges = [0, *accumulate(_count(width, 0) or _USUAL_WIDTH for width in widths)]
        self.look = self._look()
        rows = _parts(element)
        self.rows = [self._cells(row, number, len(rows)) for number, row in enumerate(rows)]

    def _look(self) -> set[str]:
        """Which of its style's special formats the table has switched on."""
        look = self.properties.get("tblLook")
        if look is not None and any(attribute(look, name) for name in _LOOK_BITS):
            return {name for name in _LOOK_BITS if attribute(look, name) in ("1", "true", "on")}
        bits = int(value(look) or _USUAL_LOOK, 16)
        return {name for name, bit in _LOOK_BITS.items() if bits >> bit & 1}

    def _band(self, index: int, setting: str) -> int:
        size = _count(value(self.properties.get(setting)), 1) or 1
        return index // size % 2 + 1

    def _styles_at(self, row: int, rows: int, column: int, columns: int) -> list[Element]:
        """The table's styles, and those of their conditional parts that apply to a cell, weakest first."""
        if not self.chain:
            return []
        top = row == 0 and "firstRow" in self.look
        bottom = row == rows - 1 and "lastRow" in self.look
        left = column == 0 and "firstColumn" in self.look
        right = column == columns - 1 and "lastColumn" in self.look
        across = self._band(column - 1 if "firstColumn" in self.look else column, "tblStyleColBandSize")
        down = self._band(row - 1 if "firstRow" in self.look else row, "tblStyleRowBandSize")
        applies = {
            "wholeTable": True,
            f"band{across}Vert": "noVBand" not in self.look and not (left or right),
            f"band{down}Horz": "noHBand" not in self.look and not (top or bottom),
            "firstCol": left,
            "lastCol": right,
            "firstRow": top,
            "lastRow": bottom,
            "nwCell": top and left,
            "neCell": top and right,
            "swCell": bottom and left,
            "seCell": bottom and right,
        }
        parts = [part for style in self.chain for part in style.iterfind("{*}tblStylePr")]
        conditions = [condition for condition, holds in applies.items() if holds]
        return self.chain + [part for name in conditions for part in parts if attribute(part, "type") == name]

    def _edge(self, line: int) -> int:
        last = len(self.edges) - 1
        return self.edges[line] if line <= last else self.edges[last] + (line - last) * _USUAL_WIDTH

    def _reading(self, cell: Element, row: Element, styles: list[Element]) -> Reading:
        if local(cell) != "tc":
            return Reading("?", [unknown_markup(local(cell)).text])
        shadings = [child(holder, "tcPr", "shd") for holder in (cell, *styles)]
        is_shaded = has_fill([self.properties.get("shd"), *shadings])
        reading = text_in(cell, self.styles, styles, is_shaded)
        if child(cell, "tcPr", "cellMerge") is not None:
            return Reading(reading.text or "?", ["a tracked merging of cells"])
        if reading.text and _is_hidden(row):
            return Reading(reading.text, ["text in a row that is marked as hidden"])
        return reading

    def _cells(self, row: Element, number: int, rows: int) -> list[Cell]:
        if local(row) != "tr":
            lost = Reading("?", [unknown_markup(local(row)).text])
            count = max(1, len(self.edges) - 1)
            return [Cell(lost, self._edge(line), self._edge(line + 1)) for line in range(count)]
        cells: list[Cell] = []
        parts = _parts(row)
        line = _count(value(row, "trPr", "gridBefore"), 0)
        for column, part in enumerate(parts):
            left = self._edge(line)
            line += _count(value(part, "tcPr", "gridSpan"), 1) or 1
            reading = self._reading(part, row, self._styles_at(number, rows, column, len(parts)))
            if cells and _continues(part, "hMerge"):
                cells[-1].right = self._edge(line)
                if reading.text and reading != cells[-1].reading:
                    cells[-1].reading = Reading("?", ["text in a cell that a merged cell covers"])
            else:
                cells.append(Cell(reading, left, self._edge(line), _continues(part, "vMerge")))
        return cells


class Columns:
    """The columns that the eye sees: those of the row with the most cells, and any that lie beside them.

    Word's own grid is finer, since it has a line wherever any one row has a border.
    """

    def __init__(self, rows: list[list[Cell]]) -> None:
        fullest = max(rows, key=len, default=[])
        self.middles = [cell.middle for cell in fullest]
        for cell in (cell for row in rows for cell in row):
            is_beside = not fullest[0].left <= cell.middle <= fullest[-1].right
            if is_beside and not self._covered(cell):
                insort(self.middles, cell.middle)

    def __len__(self) -> int:
        return len(self.middles)

    def _covered(self, cell: Cell) -> range:
        return range(bisect_right(self.middles, cell.left), bisect_right(self.middles, cell.right))

    def of(self, row: list[Cell]) -> list[range]:
        """The columns of each cell of a row. A cell too narrow for any is given its neighbour's."""
        if len(row) == len(self):
            return [range(column, column + 1) for column in range(len(row))]
        spans = []
        for cell in row:
            nearest = min(bisect_left(self.middles, cell.left), len(self) - 1)
            spans.append(self._covered(cell) or range(nearest, nearest + 1))
        return spans
