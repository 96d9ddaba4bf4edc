"""A document as pandoc's syntax tree, from which Word and Typst files are made.

Text travels in Str nodes, so pandoc never parses it as markup.
"""

from __future__ import annotations

import json
import re
import subprocess
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from rpgt.algebra.syntax.printing import to_latex
from rpgt.documents.document import Document, Equation, Figure, Heading, Inline, Paragraph, Table
from rpgt.documents.fitting import SHORT_TABLE, equation_rows, laid_out, marked_up, slices
from rpgt.errors import RpgtError, shorten

Node = dict[str, Any]
_MOST_STRETCH = 1.25
"""A narrow table is widened by up to this factor, since its widths are only estimates."""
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


class PandocTree:
    """`adjust` rewrites each formula's LaTeX for the target. Figures are written into `folder`."""

    def __init__(self, folder: Path, picture: str, adjust: Callable[[str], str] = str) -> None:
        self.folder = folder
        self.picture = picture
        self.adjust = adjust
        self.figures = 0

    def inline(self, content: Inline, digits: int = 10, display: bool = False) -> list[Node]:
        def words(text: str) -> list[Node]:
            return [
                _node("Space") if word == " " else _node("Str", word) for word in re.findall(r" |[^ ]+", text)
            ]

        def maths(source: str) -> list[Node]:
            return [self.maths(source, display and not isinstance(content, tuple) and r"\frac" in source)]

        return [node for nodes in marked_up(content, words, maths, to_latex, digits) for node in nodes]

    def maths(self, source: str, display: bool) -> Node:
        return _node("Math", _node("DisplayMath" if display else "InlineMath"), self.adjust(source))

    def table(self, table: Table) -> Iterator[Node]:
        def row(cells: list[Inline]) -> list[Any]:
            blocks = [[_node("Plain", self.inline(cell, table.digits, display=True))] for cell in cells]
            return [_NO_ATTRIBUTES, [[_NO_ATTRIBUTES, _node("AlignDefault"), 1, 1, cell] for cell in blocks]]

        caption = [_node("Plain", self.inline(table.title))]
        for piece in slices(table):
            spare = min(_MOST_STRETCH, 1 / sum(piece.shares))
            columns = [[_node("AlignLeft"), _node("ColWidth", share * spare)] for share in piece.shares]
            head = [_NO_ATTRIBUTES, [row(piece.header)]]
            body = [_NO_ATTRIBUTES, 0, [], [*map(row, piece.rows)]]
            made = _node(
                "Table", _NO_ATTRIBUTES, [None, caption], columns, head, [body], [_NO_ATTRIBUTES, []]
            )
            is_short = len(piece.rows) < SHORT_TABLE
            yield from _kept(made, "breakable: false, width: 100%" if is_short else "")
            caption = []

    def figure(self, figure: Figure) -> Node:
        self.figures += 1
        name = f"figure{self.figures}.{self.picture}"
        (self.folder / name).write_bytes(figure.render(self.picture))
        image = _node(
            "Image", ["", [], [["width", f"{figure.width / _POINTS_PER_INCH:.2f}in"]]], [], [name, ""]
        )
        caption = [None, [_node("Plain", self.inline(figure.caption))]]
        return _node("Figure", _NO_ATTRIBUTES, caption, [_node("Plain", [image])])

    def blocks(self, block: Heading | Paragraph | Equation | Table | Figure) -> Iterator[Node]:
        if isinstance(block, Heading):
            yield _node("Header", block.level, _NO_ATTRIBUTES, self.inline(block.text))
        elif isinstance(block, Paragraph):
            options = "sticky: true, width: 100%" if block.leads_in else ""
            yield from _kept(paragraph(self.inline(block.text)), options)
        elif isinstance(block, Equation):
            for left, rest in equation_rows(block, to_latex):
                yield styled(
                    "Equation", _node("Para", [self.maths((left or r"\qquad") + rest, display=True)])
                )
        elif isinstance(block, Table):
            yield from self.table(block)
        else:
            yield self.figure(block)

    def convert(self, document: Document, target: str, title: Callable[[list[Node]], Node]) -> bytes:
        """What pandoc writes for `document`; `title` makes the block that holds its title."""
        blocks = [title(self.inline(document.title))] if document.title else []
        blocks += [node for block in laid_out(document) for node in self.blocks(block)]
        tree = json.dumps({"pandoc-api-version": [1, 23], "meta": {}, "blocks": blocks}).encode()
        try:
            command = [
                paper_package("pypandoc").get_pandoc_path(),
                "--from=json",
                f"--to={target}",
                "--output=made",
            ]
            subprocess.run(command, input=tree, cwd=self.folder, capture_output=True, check=True)
        except (OSError, subprocess.CalledProcessError) as error:
            cause = shorten(getattr(error, "stderr", None) or error, 200)
            raise RpgtError(
                f"pandoc failed ({cause}). Reinstall it: python -m pip install -U pypandoc-binary"
            ) from None
        return (self.folder / "made").read_bytes()


def paragraph(inlines: list[Node]) -> Node:
    return _node("Para", inlines)


def wrapped_in_typst(function: str, inlines: list[Node]) -> Node:
    return paragraph(
        [_node("RawInline", "typst", f"#{function}["), *inlines, _node("RawInline", "typst", "]")]
    )
