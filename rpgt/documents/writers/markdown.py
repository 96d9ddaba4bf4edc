"""A document as Markdown with pipe tables and $maths$, as GitHub, Jupyter and pandoc read it."""

from __future__ import annotations

import re
from itertools import starmap

from rpgt.algebra.syntax.printing import Latex
from rpgt.documents.document import (
    Attach,
    Block,
    Document,
    Equation,
    Equations,
    Heading,
    Inline,
    Items,
    Paragraph,
    Table,
)
from rpgt.documents.equations import EquationSetter
from rpgt.documents.inlines import marked_up, printer_for
from rpgt.documents.numbering import captioned
from rpgt.documents.writers.latex import aligned_row

# These occur only inside \text{...}, where a reader without maths would take them for markup.
_OUTSIDE_TEXT = str.maketrans({"<": r"}\lt\text{", ">": r"}\gt\text{", "|": r"}\vert\text{"})


def _text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|$&#~^@]|^[-+=]|(?<=^\d)[.)](?= )", r"\\\g<0>", text)


class _Writer:
    def __init__(self, document: Document, attach: Attach) -> None:
        self.attach = attach
        self.printer = printer_for(document, Latex)
        self.equations = EquationSetter(self.printer)

    def inline(self, content: Inline, digits: int | None = None) -> str:
        def maths(source: str) -> str:
            return f"${source.translate(_OUTSIDE_TEXT).strip()}$"

        return "".join(marked_up(content, _text, maths, self.printer, digits or self.printer.digits))

    def block(self, block: Block, number: int | None) -> str:
        if isinstance(block, Heading):
            return f"{'#' * (block.level + 1)} {self.inline(block.text)}"
        if isinstance(block, Paragraph):
            return self.inline(block.text)
        if isinstance(block, Items):
            return "\n".join(f"{k}. {self.inline(entry)}" for k, entry in enumerate(block.entries, 1))
        if isinstance(block, Equation | Equations):
            lines = self.equations.lines(block, number)
            rows = [aligned_row(line, at_equals=isinstance(block, Equation)) for line in lines]
            source = "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"
            if len(rows) == 1:
                source = re.sub(r" ?(?<!\\)&", "", rows[0], count=1)
            tag = rf" \tag{{{number}}}" if number else ""
            return f"$$\n{source.translate(_OUTSIDE_TEXT)}{tag}\n$$"
        if isinstance(block, Table):
            rows = [
                f"| {' | '.join(self.inline(cell, block.digits) for cell in row)} |"
                for row in (block.header, *block.rows)
            ]
            title = [f"**{self.inline(block.title)}**", ""] if block.title else []
            return "\n".join([*title, rows[0], "|---" * len(block.header) + "|", *rows[1:]])
        return f"![]({self.attach(block, 'png')})\n\n{self.inline(block.caption)}"


def to_markdown(document: Document, attach: Attach) -> str:
    writer = _Writer(document, attach)
    title = [f"# {writer.inline(document.title)}"] if document.title else []
    return "\n\n".join([*title, *starmap(writer.block, captioned(document))]) + "\n"
