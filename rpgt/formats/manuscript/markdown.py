"""Markdown, text that was extracted from a paper, and plain lists of equations."""

from __future__ import annotations

import re

from rpgt.formats.manuscript.captions import PICTURE
from rpgt.formats.manuscript.collector import Collector
from rpgt.formats.manuscript.labels import is_figure_caption, lone_number
from rpgt.formats.manuscript.passages import Heading, Prose
from rpgt.formats.manuscript.rows import RELATION, unread
from rpgt.formats.manuscript.sentences import INLINE

_DISPLAYS = "equation|align|gather|multline|eqnarray|displaymath|flalign"
_DISPLAY = re.compile(
    r"\$\$(?P<dollars>(?:[^$]|\$(?!\$))*+)\$\$"
    r"|(?<!\\)\\\[(?P<brackets>(?:[^\\]|\\[^][])*+)\\\]"
    rf"|\\begin\{{(?:{_DISPLAYS})\*?\}}(?P<environment>(?:(?!\\(?:begin|end)\{{(?:{_DISPLAYS})\*?\}}).)*+)"
    r"\\end\{\w+\*?\}"
    r"|^```math\n(?P<fenced>[^`]*+)```",
    re.S | re.M,
)
_COMMENT = re.compile(r"<!--(?:(?!<!--|-->).)*+-->", re.S)
_IMAGE = re.compile(r"!\[([^][]*)\]\([^()]*\)(?:\{[^{}]*\})?|<img\b[^<>]*>")
_RULE = re.compile(r"[\s|:+]*+(?:[-=]++[\s|:+]*+)+")
_HEADING = re.compile(r"#{1,6}\s+(.*)")
_BULLET = re.compile(r"(?:[•>]|\d{1,3}[.)]|\([a-z]\)|\([ivx]{1,4}\))\s+")
_DASH = re.compile(r"[-*+]\s+")
_DASH_AND_NAME = re.compile(r"[-*] (?=[^\W\d][\w{},()]{0,20} ?=)")
_BOLD = re.compile(r"(?<![\w)^{*])\*\*(?=\S)([^*]+)\*\*(?![\w(])")
_NUMERAL = re.compile(r"[-−+]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:[eE][-+]?\d+)?%?")
_CELL = re.compile(rf"((?:{INLINE.pattern}|\\.|[^|])*)\|")


def _unmarked(line: str) -> str:
    line = re.sub(r"\\\(((?:[^\\]|\\[^()])*+)\\\)", r"$\1$", line)
    line = re.sub(r"<sub>([^<]*)</sub>", r"_{\1}", line)
    line = re.sub(r"<sup>([^<]*)</sup>", r"^{\1}", line)
    line = re.sub(r"</?(?:b|i|em|strong|span|br)\b[^<>]{0,80}>|`", "", line)
    return _BOLD.sub(r"\1", line)


def _cells(line: str) -> list[str] | None:
    """The cells of a line that may be a row of a table."""
    if line.lstrip().startswith("|"):
        inner = line.strip()[1:].removesuffix("|") + "|"
        return [cell[1].strip() for cell in _CELL.finditer(inner)]
    if " | " in INLINE.sub("", line):
        return [cell[1].strip() for cell in _CELL.finditer(line + "|")]
    cells = line.rstrip().split("\t") if "\t" in line.strip() else re.split(r"\s{2,}", line.strip())
    words = line.split()
    if len(words) > 1 and "\t" not in line and all(map(_NUMERAL.fullmatch, words)):
        return words
    return cells if len(cells) > 1 else None


def _has_numbers(cells: list[str]) -> bool:
    return any(_NUMERAL.fullmatch(cell.strip("$ ")) for cell in cells[1:])


class _Reader:
    def __init__(self, collector: Collector) -> None:
        self.collector = collector
        self.block: list[tuple[str, list[str], str]] = []
        """The lines that may make a table: the text, the cells and the place of each."""
        self.is_ruled = False
        self.above = ("", "")
        """The line before, held back since it may head a table that spaces lay out. With its place."""

    def lines(self, text: str, first: int) -> None:
        for number, line in enumerate(text.split("\n"), first):
            line, place = _unmarked(line), f"line {number}"
            if not line.strip() and len(self.block) == 1 and "|" in self.block[0][0]:
                continue  # a page ended below the headings of a table
            if _RULE.fullmatch(line) and len(line.strip()) > 2:
                self.is_ruled = bool(self.block) and "|" in line
            elif cells := _cells(line):
                self.row(line, cells, place)
            else:
                self.end_block()
                self.above = line, place
        self.end_block()

    def row(self, line: str, cells: list[str], place: str) -> None:
        heading, heading_place = self.above
        may_head = not re.match(r"(?i)\W*table|#", heading) and " = " not in heading
        if may_head and not self.block and _has_numbers(cells) and len(heading.split()) == len(cells):
            self.block.append((heading, heading.split(), heading_place))
            self.above = "", ""
        if self.block and not self.is_ruled and ("|" in line) != ("|" in self.block[-1][0]):
            self.end_block()
        self.block.append((line, cells, place))

    def end_block(self) -> None:
        self.line(*self.above)
        rows = [cells for _, cells, _ in self.block]
        if len(rows) > 1 and (self.is_ruled or any(map(_has_numbers, rows[1:]))):
            self.collector.table(rows, self.block[0][2])
        else:
            for line, _, place in self.block:
                self.line(line, place)
        self.block = []
        self.is_ruled = False
        self.above = "", ""

    def line(self, line: str, place: str) -> None:
        text = line.strip()
        if heading := _HEADING.fullmatch(text):
            text = heading[1].rstrip("# ")
            if not re.match(r"(?i)(table|fig)\w*\W*\d", text) and not RELATION.search(text):
                self.collector.add(Heading(text, place))
                return
        image = _IMAGE.fullmatch(text)
        if image and image[1] and is_figure_caption(image[1]):
            self.collector.add(Prose(image[1], place))
            return
        self.collector.line(self.without_bullet(_IMAGE.sub(lambda _: unread(PICTURE), text)), place)

    def without_bullet(self, text: str) -> str:
        """A dash before an equation is a bullet in Markdown. In plain text, only before a lone name."""
        bullet = _BULLET.match(text) or _DASH_AND_NAME.match(text)
        if not bullet and not self.collector.file.lower().endswith(".txt"):
            bullet = _DASH.match(text) if RELATION.search(text) or not self.collector.rows else None
        if bullet and (RELATION.search(text) or not text[0].isdigit()) and not lone_number(text):
            return text[bullet.end() :]
        return text


def read_markdown(text: str, collector: Collector) -> None:
    text = _COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)
    reader = _Reader(collector)
    start, line = 0, 1
    for found in _DISPLAY.finditer(text):
        if text[max(start, found.start() - 2) : found.start()] == "| ":  # in a cell of a table
            continue
        if found["brackets"] is not None and not re.search(r"[=\\^_]", found["brackets"]):
            continue  # escaped brackets, as round a citation
        before = text[start : found.start()]
        reader.lines(before.replace("$$", "$"), line)
        line += before.count("\n")
        collector.display(found[found.lastgroup or 0], f"line {line}")
        line += found[0].count("\n")
        start = found.end()
    reader.lines(text[start:].replace("$$", "$"), line)
