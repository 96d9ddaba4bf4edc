"""Takes lines, displays and tables from the reader of any format, and makes the passages."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from rpgt.formats.manuscript.captions import with_captions, without_figures
from rpgt.formats.manuscript.labels import is_figure_caption, lone_number, table_caption, without_number
from rpgt.formats.manuscript.passages import Heading, Mathematics, Opaque, Passage, Prose, Tabular
from rpgt.formats.manuscript.rows import (
    RELATION,
    UNREAD,
    Row,
    ends_with_sign,
    logical_lines,
    rows_of,
    starts_with_sign,
    trimmed,
)
from rpgt.formats.manuscript.sentences import INLINE, as_display, undollared, with_dollars
from rpgt.formats.tabular.grids import require_room

_TAG = re.compile(r"\\tag\*?\s?\{\s?\(?([^{}()]{0,30})\)?\s?\}")
_NOT_PRINTED = re.compile(r"\\(?:notag|nonumber)(?![a-z])|\\label\s?\{[^{}]*\}")
_LEADING_NUMBER = re.compile(r"(\([^()]{1,12}\))(?:\t|  )\s*(?=[^\s=+*/-])")
_WIDE_GAP = re.compile(r"\s{3,}|\s?\t\s?")
_LEFT_SIDE = re.compile(r"(\$[^$=]+\$|[A-Z.]{3,9}|Availability|\w[^\sa-z=]{0,20})(?: \([A-Za-z ]{9,60}\))?")
"""A name on a line of its own above its equals sign, perhaps with its meaning in brackets."""
_NUMBERED_HEADING = re.compile(r"\d{1,2}(?:\.\d{1,2}){0,3}[.)]?\s+[A-Z][^=$.]{3,80}|[A-Z][A-Z :-]{7,80}")


class Collector:
    def __init__(self, file: str) -> None:
        self.file = file
        self.passages: list[Passage] = []
        self.rows: list[Row] = []
        """Those since the last passage that was not mathematics. The next row may go on with them."""
        self.last_number = ""
        self.cells = 0

    def finished(self) -> list[Passage]:
        self._end_rows()
        passages = with_captions(without_figures(self.passages))
        return [seen for passage in passages for seen in (passage, *_within(passage))]

    def add(self, passage: Passage) -> None:
        self._end_rows()
        self.passages.append(passage)

    def _end_rows(self) -> None:
        for line in logical_lines(self.rows):
            kinds = UNREAD.findall(line.text)
            if kinds and not RELATION.search(line.text):
                self.passages += [Opaque(kind, line.place, line.number) for kind in kinds]
            else:
                self.passages.append(line)
        self.rows = []

    def display(self, source: str, place: str, number: str = "") -> None:
        """Displayed mathematics. Without a `number`, one that is typed in it counts."""
        source = _NOT_PRINTED.sub("", source).strip()
        if not number and (alone := lone_number(source)):
            self.number(alone, place)
            return
        tags = _TAG.findall(source)
        if len(tags) == 1 and not _TAG.search(source.rpartition("\\\\")[0]):
            source, number = _TAG.sub("", source), tags[0]
        if not number and "\\\\" not in source.rpartition(r"\end")[2]:
            source, number = without_number(source, self.last_number)
        rows = rows_of(source, place)
        for row in rows:
            if tag := _TAG.search(row.text):
                row.text, row.number = _TAG.sub("", row.text), tag[1].strip()
            elif not number:
                row.text, row.number = without_number(row.text)
        if rows and number:
            rows[-1].number = number.strip()
        self.add_rows(rows)

    def add_rows(self, rows: list[Row]) -> None:
        if rows and not self.rows and rows[0].text.startswith("=") and self.passages:
            above = self.passages[-1]
            if isinstance(above, Prose) and (name := _LEFT_SIDE.fullmatch(above.text)):
                rows[0].text = f"{undollared(name[1])} {rows[0].text}"
        self.rows += rows
        for row in rows:
            self.last_number = row.number or self.last_number

    def number(self, number: str, place: str) -> None:
        """A number on a line of its own, which serves all the unnumbered equations just above it."""
        self.last_number = number
        if self.rows and not self.rows[-1].number:
            for row in reversed(self.rows):
                if row.number:
                    break
                row.number = number
        elif not self.rows and self.passages and isinstance(last := self.passages[-1], Opaque):
            self.passages[-1] = replace(last, number=last.number or number)
        else:
            self.add(Prose(f"({number})", place))

    def line(self, text: str, place: str) -> None:
        """A paragraph or a typed line, with any marked mathematics between dollar signs."""
        text = text.strip()
        if not text:
            return
        if number := lone_number(text):
            self.number(number, place)
            return
        rest, number = without_number(text, self.last_number)
        if not number and (leading := _LEADING_NUMBER.match(text)) and lone_number(leading[1]):
            rest, number = text[leading.end() :], lone_number(leading[1])
        is_caption = table_caption(text) or is_figure_caption(text)
        formula = None if is_caption else as_display(_with_commas(rest))
        if formula and self._is_equation(formula, number):
            self.display(formula, place, number)
        elif _NUMBERED_HEADING.fullmatch(text) and not is_caption:
            self.add(Heading(text, place))
        else:
            self._prose(text, place, number)

    def _is_equation(self, formula: str, number: str) -> bool:
        if RELATION.search(formula) or (number and (self.rows or UNREAD.search(formula))):
            return True
        if not self.rows:
            return False
        return starts_with_sign(formula) or ends_with_sign(trimmed(self.rows[-1].text)[0])

    def _prose(self, text: str, place: str, number: str) -> None:
        if number and RELATION.search(text):  # "The availability is A = N/D ... (4)"
            sentence = with_dollars(without_number(text, self.last_number)[0]).rstrip(".,")
            formulas = list(INLINE.finditer(sentence))
            if formulas and formulas[-1].end() == len(sentence) and RELATION.search(formulas[-1][1]):
                self._prose(sentence[: formulas[-1].start()].strip(), place, "")
                self.display(formulas[-1][1], place, number)
                return
        text = with_dollars(text)
        outside = INLINE.sub(lambda found: "" if RELATION.search(found[1]) else found[0], text)
        for kind in UNREAD.findall(outside):
            self.add(Opaque(kind, place))
        words = UNREAD.sub("", text).strip()
        if words.strip(".,;$ "):
            self.add(Prose(words if is_figure_caption(words) else text, place))

    def table(self, rows: Sequence[Sequence[str]], place: str, number: str = "", caption: str = "") -> None:
        """A table of data, or one that only lays out equations."""
        rows = [row for row in rows if any(cell.strip() for cell in row)]
        if not rows:
            return
        width = max(map(len, rows))
        self.cells += width * len(rows)
        require_room(self.cells, len(rows), self.file)
        if len(rows) == 1 or _lays_out_equations(rows, bool(number) or self._follows_table()):
            if number or caption:
                self.add(Prose(caption, place))
            for row in rows:
                self._row_of_equations(row, place)
            return
        cells = (tuple(" ".join(cell.split()) for cell in row) + ("",) * (width - len(row)) for row in rows)
        self.add(Tabular(tuple(cells), number, caption, place))

    def _follows_table(self) -> bool:
        """Whether a table's caption, or an earlier slice of a table, came last."""
        if self.rows or not self.passages:
            return False
        last = self.passages[-1]
        return isinstance(last, Tabular) or (isinstance(last, Prose) and bool(table_caption(last.text)))

    def _row_of_equations(self, row: Sequence[str], place: str) -> None:
        cells = _glued(row)
        number = ""
        if len(cells) > 1 and lone_number(cells[0]):
            number = cells.pop(0)
        elif len(cells) > 1 and lone_number(cells[-1]):
            number = cells.pop()
        for line in "\n".join(cells).split("\n"):
            self.line(line, place)
        self.line(number, place)


def _with_commas(text: str) -> str:
    """A tab or a wide gap parts two equations, unless a sign beside it joins them."""
    first, *others = (part.strip() for part in _WIDE_GAP.split(text))
    parts = [first]
    has_relation = RELATION.search(first) is not None
    for part, following in zip(others, [*others[1:], ""], strict=False):
        is_equation = RELATION.search(part) or following.startswith("=")
        is_joined = ends_with_sign(parts[-1].rstrip("$")) or starts_with_sign(part.lstrip("$"))
        if has_relation and is_equation and not is_joined and not parts[-1].endswith((",", ";")):
            parts[-1] += ","
        parts.append(part)
        has_relation = has_relation or RELATION.search(part) is not None
    return " ".join(parts)


def _glued(row: Sequence[str]) -> list[str]:
    """The cells that are not empty, with those that meet at an equals sign made one."""
    cells: list[list[str]] = []
    for cell in filter(None, map(str.strip, row)):
        if cells and (cell.lstrip("$ ").startswith("=") or cells[-1][-1].rstrip("$ ").endswith("=")):
            cells[-1].append(cell)
        else:
            cells.append([cell])
    return [" ".join(parts) for parts in cells]


def _lays_out_equations(rows: Sequence[Sequence[str]], has_caption: bool) -> bool:
    """Whether a row is a numbered equation, or a table with no caption has only equations below its top."""

    def is_formula(cell: str) -> bool:
        return bool(RELATION.search(cell) or UNREAD.search(cell))

    glued = [_glued(row) for row in rows]
    for cells in glued:
        if len(cells) == 2 and any(map(is_formula, cells)) and any(map(lone_number, cells)):
            return True
    return not has_caption and all(
        is_formula(cell) or lone_number(cell) for cells in glued[1:] for cell in cells
    )


def _within(passage: Passage) -> list[Passage]:
    """The equations of a sentence, and what is unread in a table."""
    if isinstance(passage, Prose):
        formulas = [formula for formula in INLINE.findall(passage.text) if RELATION.search(formula)]
        return [Mathematics(trimmed(formula)[0], "", passage.place, displayed=False) for formula in formulas]
    if isinstance(passage, Tabular):
        kinds = [kind for row in passage.rows for cell in row for kind in UNREAD.findall(cell)]
        return [Opaque(kind, passage.place) for kind in kinds]
    return []
