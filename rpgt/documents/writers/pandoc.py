"""A document as pandoc's syntax tree, from which Word and Typst files are made.

Text travels in Str nodes, so pandoc never parses it as markup.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from itertools import groupby
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from types import ModuleType
from typing import Any

from rpgt.algebra.syntax.printing import Latex
from rpgt.documents.document import (
    Block,
    Document,
    Equation,
    Equations,
    Figure,
    Heading,
    Inline,
    Items,
    Paragraph,
    Table,
)
from rpgt.documents.equations import GRID, LINE, LINE_IN_TEN_POINTS, EquationSetter, Line
from rpgt.documents.fitting import SHORT_TABLE, slices
from rpgt.documents.inlines import marked_up, printer_for
from rpgt.documents.numbering import Numbered, captioned
from rpgt.errors import RpgtError, shorten

Node = dict[str, Any]
_MOST_STRETCH = 1.25
"""A narrow table is widened by up to this factor, since its widths are only estimates."""
_LIBREOFFICE_SCALE = 1.3
"""It sets every formula of a Word file in 12 points, even in a table of 9."""
_NUMBER_SHARE = 0.07
"""Of the line, for the number of an equation."""
_THIN_SPACE = "\N{THIN SPACE}"
_POINTS_PER_INCH = 72
_NO_ATTRIBUTES: list[Any] = ["", [], []]


def paper_package(name: str) -> ModuleType:
    """A package of the extra `paper`."""
    try:
        return import_module(name)
    except ImportError:
        raise RpgtError(
            "Word and PDF documents need two more packages. Install them with: "
            "python -m pip install pypandoc-binary typst"
        ) from None


def _failure(cause: object) -> RpgtError:
    return RpgtError(
        f"pandoc failed ({shorten(cause, 200)}). Reinstall it: python -m pip install -U pypandoc-binary"
    )


@contextmanager
def _pandoc(arguments: list[str], folder: Path) -> Iterator[None]:
    """Runs pandoc during the block, and waits for it at the end."""
    try:
        command = [paper_package("pypandoc").get_pandoc_path(), *arguments]
        process = Popen(command, cwd=folder, stdin=DEVNULL, stdout=DEVNULL, stderr=PIPE)
    except OSError as error:
        raise _failure(error) from None
    with process:
        yield
        _, complaint = process.communicate()
    if process.returncode:
        raise _failure(complaint.decode(errors="replace").strip() or f"status {process.returncode}")


def _node(kind: str, *content: Any) -> Node:
    if not content:
        return {"t": kind}
    return {"t": kind, "c": content[0] if len(content) == 1 else list(content)}


def styled(name: str, *blocks: Node) -> Node:
    return _node("Div", ["", [], [["custom-style", name]]], list(blocks))


def _kept(block: Node, options: str) -> list[Node]:
    """Within a Typst block that has these options. Other targets pass over the wrapping."""
    wrapping = [_node("RawBlock", "typst", source) for source in (f"#block({options})[", "]")]
    return [wrapping[0], block, wrapping[1]] if options else [block]


def _words(text: str) -> list[Node]:
    return [_node("Space") if word == " " else _node("Str", word) for word in re.findall(r" |[^ ]+", text)]


def _cell(blocks: list[Node], span: int = 1) -> list[Any]:
    return [_NO_ATTRIBUTES, _node("AlignDefault"), 1, span, blocks]


def _table(caption: list[Node], shares: list[float], head: list[Any], rows: list[Any]) -> Node:
    columns = [[_node("AlignDefault"), _node("ColWidth", share)] for share in shares]
    body = [_NO_ATTRIBUTES, 0, [], rows]
    return _node(
        "Table",
        _NO_ATTRIBUTES,
        [None, caption],
        columns,
        [_NO_ATTRIBUTES, head],
        [body],
        [_NO_ATTRIBUTES, []],
    )


class PandocTree:
    """The tree of `document` for the `target` docx or typst. Figures are written into `folder`.

    `adjust` rewrites each formula's LaTeX for the target.

    For Word, pandoc only copies a picture whose size it is told. So it is given a stand-in, and the picture
    is rendered while pandoc works. `pictures` then holds what is to replace each stand-in.
    """

    def __init__(self, document: Document, target: str, folder: Path, adjust: Callable[[str], str]) -> None:
        self.document, self.target, self.folder = document, target, folder
        self.picture = "png" if target == "docx" else "svg"
        self.adjust = adjust
        self.printer = printer_for(document, Latex)
        self.figures = 0
        self._deferred: dict[bytes, Figure] = {}
        self.pictures: dict[bytes, bytes] = {}

    def inline(self, content: Inline, digits: int | None = None, display: bool = False) -> list[Node]:
        def maths(source: str) -> list[Node]:
            if power := re.fullmatch(r"(-?[\d.]+) \\times 10\^\{(-?\d+)\}", source):
                # As text, it has the size and the font of the numbers around it.
                mantissa, exponent = (part.replace("-", "−") for part in power.groups())
                return [_node("Str", f"{mantissa}×10"), _node("Superscript", [_node("Str", exponent)])]
            return [self.maths(source, display and not isinstance(content, tuple) and r"\frac" in source)]

        found = marked_up(content, _words, maths, self.printer, digits or self.document.digits)
        return [node for nodes in found for node in nodes]

    def maths(self, source: str, display: bool) -> Node:
        return _node("Math", _node("DisplayMath" if display else "InlineMath"), self.adjust(source))

    def word_equations(self, lines: list[Line]) -> Node:
        """A table without rules: Word shrinks an equation that shares a paragraph with its number."""
        rows = []
        for line in lines:
            style = "Equation Continued" if line.keeps_next else "Equation"
            # LibreOffice wants something before a leading sign, and drops an indent made of spaces.
            start = rf"\text{{{_THIN_SPACE}}}" if line.indent else ""
            spans = [cell.span for cell in line.cells]
            margin = [_cell([styled(style, paragraph(_words(_THIN_SPACE)))])] if line.indent else []
            spans[-1] += GRID - sum(spans) - len(margin)
            cells = [
                _cell([styled(style, paragraph([self.maths(start + cell.left + cell.rest, True)]))], span)
                for cell, span in zip(line.cells, spans, strict=True)
            ]
            tag = f"({line.number})" if line.number else _THIN_SPACE
            rows.append(
                [
                    _NO_ATTRIBUTES,
                    [*margin, *cells, _cell([styled("Equation Number", paragraph(_words(tag)))])],
                ]
            )
        return _table([], [(1 - _NUMBER_SHARE) / GRID] * GRID + [_NUMBER_SHARE], [], rows)

    def typst_equations(self, line: Line) -> Node:
        """A call of `equations`, which the preamble of the PDF defines."""
        spans = "".join(f"{cell.span / GRID:.3f}," for cell in line.cells)
        tag = f"({line.number})" if line.number else ""
        call = f'#equations({line.indent:.1f}em, ({spans}), "{tag}", {json.dumps(line.keeps_next)})'
        nodes = [_node("RawInline", "typst", call)]
        for cell in line.cells:
            source = (r"\text{}" if line.indent else "") + cell.left + cell.rest
            nodes += [
                _node("RawInline", "typst", "["),
                self.maths(source, True),
                _node("RawInline", "typst", "]"),
            ]
        return paragraph(nodes)

    def equations(self, run: Iterable[Numbered]) -> list[Node]:
        setter = EquationSetter(self.printer, LINE if self.target == "docx" else LINE_IN_TEN_POINTS)
        lines = [
            line
            for block, number in run
            if isinstance(block, Equation | Equations)
            for line in setter.lines(block, number)
        ]
        return [self.word_equations(lines)] if self.target == "docx" else [*map(self.typst_equations, lines)]

    def table(self, table: Table) -> Iterator[Node]:
        def row(cells: list[Inline]) -> list[Any]:
            blocks = [[_node("Plain", self.inline(cell, table.digits, display=True))] for cell in cells]
            return [_NO_ATTRIBUTES, [*map(_cell, blocks)]]

        caption = [_node("Plain", self.inline(table.title))]
        for piece in slices(table, _LIBREOFFICE_SCALE if self.target == "docx" else 1.0):
            spare = min(_MOST_STRETCH, 1 / sum(piece.shares))
            shares = [share * spare for share in piece.shares]
            made = _table(caption, shares, [row(piece.header)], [*map(row, piece.rows)])
            is_short = len(piece.rows) < SHORT_TABLE
            yield from _kept(made, "breakable: false, width: 100%" if is_short else "")
            caption = []

    def figure(self, figure: Figure) -> Node:
        self.figures += 1
        name = f"figure{self.figures}.{self.picture}"
        size = [["width", f"{figure.width / _POINTS_PER_INCH:.2f}in"]]
        if self.target == "docx" and figure.height:
            content = name.encode()
            self._deferred[content] = figure
            size.append(["height", f"{figure.height / _POINTS_PER_INCH:.3f}in"])
        else:
            content = figure.render(self.picture)
        (self.folder / name).write_bytes(content)
        image = _node("Image", ["", [], size], [], [name, ""])
        caption = [None, [_node("Plain", self.inline(figure.caption))]]
        return _node("Figure", _NO_ATTRIBUTES, caption, [_node("Plain", [image])])

    def blocks(self, block: Block) -> Iterator[Node]:
        if isinstance(block, Heading):
            yield _node("Header", block.level, _NO_ATTRIBUTES, self.inline(block.text))
        elif isinstance(block, Paragraph) and block.leads_in:
            lead_in = styled("Lead In", paragraph(self.inline(block.text)))
            yield from _kept(lead_in, "sticky: true, width: 100%")
        elif isinstance(block, Paragraph):
            yield paragraph(self.inline(block.text))
        elif isinstance(block, Items):
            entries = [[styled("List Item", paragraph(self.inline(entry)))] for entry in block.entries]
            yield _node("OrderedList", [1, _node("Decimal"), _node("Period")], entries)
        elif isinstance(block, Table):
            yield from self.table(block)
        elif isinstance(block, Figure):
            yield self.figure(block)

    def convert(self, title: Callable[[list[Node]], Node]) -> bytes:
        """What pandoc writes; `title` makes the block that holds the title."""
        blocks = [title(self.inline(self.document.title))] if self.document.title else []
        for are_equations, run in groupby(captioned(self.document), lambda item: item.is_equation):
            if are_equations:
                blocks += self.equations(run)
            else:
                blocks += [node for block, _ in run for node in self.blocks(block)]
        tree = json.dumps({"pandoc-api-version": [1, 23], "meta": {}, "blocks": blocks})
        (self.folder / "tree").write_bytes(tree.encode())
        with _pandoc(["--from=json", f"--to={self.target}", "--output=made", "tree"], self.folder):
            self.pictures = {key: figure.render(self.picture) for key, figure in self._deferred.items()}
        return (self.folder / "made").read_bytes()


def paragraph(inlines: list[Node]) -> Node:
    return _node("Para", inlines)


def wrapped_in_typst(function: str, inlines: list[Node]) -> Node:
    return paragraph(
        [_node("RawInline", "typst", f"#{function}["), *inlines, _node("RawInline", "typst", "]")]
    )
