"""The body of a Word document: paragraphs, headings, tables, and the tables that lay out equations."""

from __future__ import annotations

import re
import zipfile
import zlib
from xml.etree.ElementTree import Element

from rpgt.errors import RpgtError
from rpgt.formats.files import Source
from rpgt.formats.manuscript.collector import Collector
from rpgt.formats.manuscript.labels import lone_number, table_caption
from rpgt.formats.manuscript.passages import Heading, Opaque
from rpgt.formats.manuscript.rows import RELATION, UNREAD, Row
from rpgt.formats.manuscript.sentences import INLINE, undollared
from rpgt.formats.manuscript.word_text import Paragraphs, runs_on
from rpgt.formats.tabular.grids import open_archive
from rpgt.formats.word.markup import shown, value
from rpgt.formats.word.package import contents_of
from rpgt.formats.word.styles import Styles
from rpgt.formats.xml import child, local

_OUR_EQUATIONS = "Equations"
"""The style of the tables in which our own reports set their equations."""
_MOST_COLUMNS = 63
"""Word's own limit."""


def _parts(element: Element, kind: str) -> list[Element]:
    """The rows of a table or the cells of a row, save those deleted."""
    return [
        part
        for part in shown(element)
        if local(part) == kind
        and child(part, "trPr", "del") is None
        and child(part, "tcPr", "cellDel") is None
    ]


def _count(text: str) -> int:
    return min(int(text), _MOST_COLUMNS) if re.fullmatch("[0-9]{1,9}", text) else 0


class _Reader:
    def __init__(self, styles: Styles, collector: Collector) -> None:
        self.paragraphs = Paragraphs(styles)
        self.collector = collector
        self.count = 0
        """Of the paragraphs that are not empty. A table counts as one."""

    def next_place(self) -> str:
        self.count += 1
        return f"paragraph {self.count}"

    def blocks(self, container: Element) -> None:
        begun: list[str] = []
        for block in shown(container):
            kind = local(block)
            if kind == "p":
                begun.append(self.paragraphs.text(block))
                if runs_on(block):
                    continue
            self.paragraph("".join(begun))
            begun = []
            if kind == "tbl":
                self.table(block)
            elif kind == "altChunk":
                self.collector.add(Opaque("an embedded document", self.next_place()))
            elif kind in ("oMath", "oMathPara"):
                self.collector.display(self.paragraphs.equation.tex(block), self.next_place())
            boxes, self.paragraphs.text_boxes = self.paragraphs.text_boxes, []
            for box in boxes:
                self.blocks(box)
        self.paragraph("".join(begun))

    def paragraph(self, text: str) -> None:
        if not text.strip():
            return
        place = self.next_place()
        names = [value(style, "name").lower() for style in self.paragraphs.chain]
        is_heading = any(name.startswith(("heading", "title")) for name in names)
        if is_heading and not (RELATION.search(text) or UNREAD.search(text) or table_caption(text)):
            self.collector.add(Heading(" ".join(text.split()), place))
            return
        for line in text.split("\n"):
            if (formula := INLINE.fullmatch(line.strip())) and RELATION.search(line):
                self.collector.display(formula[1], place)
            else:
                self.collector.line(line, place)

    def cell(self, cell: Element) -> str:
        lines = [self.paragraphs.text(block) for block in _parts(cell, "p")]
        return "\n".join(lines).strip()

    def table(self, table: Element) -> None:
        rows = _parts(table, "tr")
        cells = [cell for row in rows for cell in _parts(row, "tc")]
        if any(_parts(cell, "tbl") for cell in cells):  # a frame round other tables
            for cell in cells:
                self.blocks(cell)
        elif value(table, "tblPr", "tblStyle") == _OUR_EQUATIONS:
            self.our_equations(rows, self.next_place())
        else:
            self.collector.table([self.row(row) for row in rows], self.next_place())

    def row(self, row: Element) -> list[str]:
        texts = [""] * _count(value(row, "trPr", "gridBefore"))
        for cell in _parts(row, "tc"):
            texts.append(self.cell(cell))
            texts += [""] * (_count(value(cell, "tcPr", "gridSpan")) - 1)
        return texts

    def our_equations(self, rows: list[Element], place: str) -> None:
        """A row that goes on with the one before starts with an empty cell."""
        found: list[Row] = []
        for row in rows:
            cells = [self.cell(cell) for cell in _parts(row, "tc")]
            number = lone_number(cells[-1]) if cells else ""
            if number:
                cells.pop()
            text = r" \qquad ".join(undollared(cell.replace("\n", " ")) for cell in cells if cell)
            if text:
                found.append(Row(text, number, place, is_indented=not cells[0], starts_display=not found))
        self.collector.add_rows(found)


def read_word(source: Source, collector: Collector) -> None:
    archive = open_archive(source.data, source.file, ".docx")
    try:
        document, styles = contents_of(archive, source.file)
    except RpgtError:
        raise
    except (KeyError, ValueError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise RpgtError(
            f"{source.file}: the document is damaged. Open it in Word and save it again."
        ) from None
    reader = _Reader(styles, collector)
    for body in document.iterfind("{*}body"):
        reader.blocks(body)
    for part in ("footnote", "endnote"):
        if _holds_equations(archive, f"word/{part}s.xml"):
            collector.add(Opaque(f"an equation among the {part}s"))


def _holds_equations(archive: zipfile.ZipFile, name: str) -> bool:
    """Notes are not read, but their equations must not be passed over in silence."""
    try:
        return re.search(rb"<\w+:(oMath|object)\b", archive.read(name)) is not None
    except (KeyError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        return False
