"""A LaTeX document or fragment: its displays and tables, numbered as LaTeX numbers them."""

from __future__ import annotations

import re
from dataclasses import replace

from rpgt.formats.manuscript.collector import Collector
from rpgt.formats.manuscript.counters import Counters
from rpgt.formats.manuscript.latex_text import formula, printed, text_of
from rpgt.formats.manuscript.macros import NUMBER_FORMATS, PARAGRAPH, Stream, Token, expanded, written
from rpgt.formats.manuscript.passages import Heading, Opaque, Prose, Tabular
from rpgt.formats.manuscript.rows import UNREAD, rows_of

_ONE_NUMBER = ("equation", "multline", "dmath")
_NUMBER_A_ROW = ("align", "gather", "eqnarray", "flalign", "alignat", "IEEEeqnarray")
_UNNUMBERED = {"$$": "$$", r"\[": r"\]", r"\begin{displaymath}": r"\end{displaymath}"}
_TABULARS = {"tabular": 1, "tabular*": 2, "tabularx": 2, "tabulary": 2, "longtable": 1, "supertabular": 1}
"""With the number of their arguments."""
_FLOATS = {"table": "table", "sidewaystable": "table", "figure": "figure", "wrapfigure": "figure"}
_SECTIONS = (r"\chapter", r"\section", r"\subsection", r"\subsubsection", r"\paragraph")
_COUNTING = (r"\setcounter", r"\addtocounter", r"\numberwithin", r"\counterwithin")
_ROW_ENDS = ("\\\\", r"\tabularnewline")
_TAG = re.compile(r"\\tag\*?\s?\{\(?([^{}()]{0,30})\)?\}")
_LABEL = re.compile(r"\\label\s?\{([^{}]*)\}")
_NO_NUMBER = re.compile(r"\\(?:notag|nonumber)(?![a-z])")
_WIDEST_CELL = 100


def _cut(tokens: list[Token], separators: tuple[str, ...]) -> list[list[Token]]:
    """The tokens cut at each separator that stands outside all braces and environments."""
    parts: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        if token.text == "{" or token.text.startswith(r"\begin{"):
            depth += 1
        elif token.text == "}" or token.text.startswith(r"\end{"):
            depth -= 1
        if depth == 0 and token.text in separators:
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


def _rows(tokens: list[Token]) -> list[list[Token]]:
    """Without the star and the length that may follow a row's end."""
    rows = _cut(tokens, _ROW_ENDS)
    for row in rows[1:]:
        start = "".join(token.text[0] for token in row[:20])
        if extra := re.match(r"\*?(\s?\[[-\d. ]+[a-z]{2}\])?", start):
            del row[: extra.end()]
    return rows


def _place(tokens: list[Token], opening: Token) -> str:
    return f"line {next((token for token in tokens if token.text != ' '), opening).line}"


class _Reader:
    def __init__(self, tokens: list[Token], collector: Collector, labels: dict[str, str]) -> None:
        self.stream = Stream(tokens, collector.file)
        self.collector = collector
        self.labels = labels
        self.counters = Counters()
        self.last_number = ""
        """What a label refers to."""
        self.words: list[str] = []
        self.place = ""
        self.in_preamble = any(token.text == r"\begin{document}" for token in tokens)
        self.float_kind = ""
        self.float_start = 0
        self.caption = ("", "")

    def read(self) -> None:
        while self.stream:
            token = self.stream.take()
            if token.text == r"\end{document}":
                break
            if token.text[0] not in "\\$" or not (self.counting(token) or self.block(token)):
                self.word(token)
        self.end_paragraph()

    def word(self, token: Token) -> None:
        text = printed(token, self.stream, self.labels)
        if not self.words:
            self.place = f"line {token.line}"
        if self.words or text.strip():
            self.words.append(text)

    def end_paragraph(self) -> None:
        text = "".join(self.words).replace("$$", " ")
        self.words = []
        if self.in_preamble:
            for kind in UNREAD.findall(text):
                self.collector.add(Opaque(kind, self.place))
        elif self.float_kind != "figure":
            self.collector.line(text, self.place)

    def text(self, tokens: list[Token]) -> str:
        return text_of(tokens, self.collector.file, self.labels)

    def counting(self, token: Token) -> bool:
        """Follows a command that bears on the numbers, if the token is one."""
        command, counters = token.text, self.counters
        if command in _COUNTING:
            name, value = self.stream.name(), self.stream.name()
            if command.endswith("within"):
                counters.number_within(name, value)
            elif re.fullmatch(r"-?[0-9]{1,6}", value):
                counters.counts[name] = int(value) + (counters.counts[name] if "add" in command else 0)
        elif command in (r"\stepcounter", r"\refstepcounter"):
            self.last_number = counters.step(self.stream.name())
        elif command in NUMBER_FORMATS and self.stream.comes("="):
            counters.formats[NUMBER_FORMATS[command]] = self.stream.name()
        elif command == r"\begin{subequations}":
            self.last_number = counters.start_subequations()
        elif command == r"\end{subequations}":
            counters.shared = ""
        elif command == r"\appendix":
            counters.start_appendix()
        elif command == r"\label":
            self.labels[self.stream.name()] = self.last_number
        else:
            return False
        return True

    def block(self, token: Token) -> bool:
        """Reads what the token opens, if that ends the paragraph."""
        command = token.text
        is_environment = command.startswith((r"\begin{", r"\end{"))
        ends_line = command in (PARAGRAPH, r"\item", r"\caption", r"\captionof", *_ROW_ENDS, *_SECTIONS)
        if not (is_environment or ends_line or command in _UNNUMBERED) or command == r"\begin{math}":
            return False
        self.end_paragraph()
        name = command.partition("{")[2].rstrip("}")
        if command == r"\begin{document}":
            self.in_preamble = False
        elif self.in_preamble:
            pass
        elif command in _UNNUMBERED:
            self.collector.display(formula(self.stream.until(_UNNUMBERED[command])), f"line {token.line}")
        elif command in _SECTIONS:
            self.section(token)
        elif command.startswith(r"\caption"):
            kind = self.stream.name() if command == r"\captionof" else self.float_kind
            self.read_caption(self.stream, kind, f"line {token.line}")
        elif command.startswith(r"\begin{"):
            self.environment(name, token)
        elif name.rstrip("*") in (*_FLOATS, "placed"):
            self.end_float()
        elif command in _ROW_ENDS:
            self.stream.option()
        return True

    def section(self, token: Token) -> None:
        if token.text == r"\chapter" and not self.counters.counts["chapter"]:
            for name in ("section", "equation", "table"):
                if name not in self.counters.parents:
                    self.counters.number_within(name, "chapter")
        if not self.stream.comes("*"):
            self.last_number = self.counters.step(token.text[1:])
        self.stream.option()
        self.collector.add(Heading(self.text(self.stream.argument()), f"line {token.line}"))

    def environment(self, name: str, token: Token) -> None:
        kind = name.rstrip("*")
        if kind in (*_ONE_NUMBER, *_NUMBER_A_ROW):
            if kind in ("alignat", "IEEEeqnarray"):
                self.stream.argument()
            self.display(self.body(name), name, token)
        elif name in _TABULARS:
            self.stream.option()
            for _ in range(_TABULARS[name]):
                self.stream.argument()
            self.tabular(self.body(name), name, token)
        elif kind in (*_FLOATS, "placed"):
            self.stream.option()
            self.float_kind = _FLOATS.get(kind) or self.stream.name()
            self.float_start = len(self.collector.passages)
            self.caption = "", ""
        elif name in ("tikzpicture", "picture", "thebibliography"):
            self.body(name)
        else:
            printed(token, self.stream, self.labels)

    def body(self, name: str) -> list[Token]:
        return self.stream.until(rf"\end{{{name}}}", rf"\begin{{{name}}}")

    def display(self, body: list[Token], name: str, opening: Token) -> None:
        rows = []
        for tokens in [body] if name.rstrip("*") in _ONE_NUMBER else _rows(body):
            source = formula(tokens)
            number = ""
            if tag := _TAG.search(source):
                number = tag[1].strip()
            elif not name.endswith("*") and not _NO_NUMBER.search(source):
                number = self.counters.step("equation")
            self.labels.update(dict.fromkeys(_LABEL.findall(source), number))
            source = _NO_NUMBER.sub("", _LABEL.sub("", _TAG.sub("", source)))
            if name.rstrip("*") in _ONE_NUMBER and not number:
                self.collector.display(source, _place(tokens, opening))
                continue
            found = rows_of(re.sub(r"\\(?:short)?intertext\{[^{}]*\}", "", source), _place(tokens, opening))
            if found:
                found[-1].number = number
            rows += found
        for row in rows[1:]:
            row.starts_display = False
            row.is_indented = row.is_indented or name.startswith("multline")
        self.collector.add_rows(rows)

    def read_caption(self, stream: Stream, kind: str, place: str) -> None:
        is_numbered = not stream.comes("*")
        stream.option()
        words = stream.argument()
        self.last_number = self.counters.step(kind) if is_numbered else ""
        self.labels.update(dict.fromkeys(_LABEL.findall(written(words)), self.last_number))
        if kind != "table":
            self.collector.add(Prose(f"Figure {self.last_number}: {self.text(words)}", place))
        elif self.float_kind == "table":
            self.caption = self.last_number, self.text(words)
        else:
            self.collector.add(Prose(f"Table {self.last_number}: {self.text(words)}", place))

    def end_float(self) -> None:
        """A caption below its table is known only now."""
        passages = self.collector.passages
        for index in range(self.float_start, len(passages)):
            if isinstance(table := passages[index], Tabular) and not table.number:
                passages[index] = replace(table, number=self.caption[0], caption=self.caption[1])
        self.float_start = len(passages)
        self.float_kind = ""
        self.caption = "", ""

    def tabular(self, body: list[Token], name: str, opening: Token) -> None:
        place = f"line {opening.line}"
        marks = [token.text for token in body]
        if r"\endfirsthead" in marks and r"\endhead" in marks:  # the heading of later pages
            body = body[: marks.index(r"\endfirsthead")] + body[marks.index(r"\endhead") :]
        number, caption = self.caption
        rows = []
        for row in _rows(body):
            texts = [token.text for token in row]
            if r"\caption" in texts:
                stream = Stream(row[texts.index(r"\caption") + 1 :], self.collector.file)
                stream.comes("*")
                stream.option()
                number, caption = self.counters.shown("table"), self.text(stream.argument())
                if name == "longtable":
                    number = self.counters.step("table")
                self.labels.update(dict.fromkeys(_LABEL.findall(written(row)), number))
            else:
                rows.append([text for cell in _cut(row, ("&",)) for text in self.cell(cell)])
        if name == "longtable" and r"\caption" not in marks:
            self.counters.step("table")
        if self.float_kind != "figure":
            self.collector.table(rows, place, number, caption)

    def cell(self, tokens: list[Token]) -> list[str]:
        """Its text, and an empty one for each further column that it spans."""
        span = re.search(r"\\multicolumn\s?\{?([0-9]{1,3})", written(tokens))
        stream = Stream(tokens, self.collector.file)
        kept = []
        while stream:
            token = stream.take()
            if token.text == r"\begin{tabular}":  # a heading of several lines
                stream.option()
                stream.argument()
            else:
                kept.append(token)
        return [self.text(kept)] + [""] * (min(int(span[1]), _WIDEST_CELL) - 1 if span else 0)


def read_latex(source: str, collector: Collector) -> None:
    tokens = expanded(source, collector.file)
    labels: dict[str, str] = {}
    if any(token.text in (r"\ref", r"\eqref") for token in tokens):  # as in LaTeX, a first run finds them
        _Reader(tokens, Collector(collector.file), labels).read()
    _Reader(tokens, collector, labels).read()
