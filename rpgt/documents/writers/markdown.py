"""A document as Markdown with pipe tables and $maths$, as GitHub, Jupyter and pandoc read it."""

from __future__ import annotations

import re

from rpgt.algebra.syntax.printing import to_latex
from rpgt.documents.document import Attach, Document, Equation, Figure, Heading, Inline, Paragraph, Table
from rpgt.documents.fitting import equation_rows, laid_out, marked_up

# These occur only inside \text{...}, where a reader without maths would take them for markup.
_OUTSIDE_TEXT = str.maketrans({"<": r"}\lt\text{", ">": r"}\gt\text{", "|": r"}\vert\text{"})


def _text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|$&#~^@]|^[-+=]|(?<=^\d)[.)](?= )", r"\\\g<0>", text)


def _inline(content: Inline, digits: int = 10) -> str:
    return "".join(
        marked_up(
            content, _text, lambda maths: f"${maths.translate(_OUTSIDE_TEXT).strip()}$", to_latex, digits
        )
    )


def _block(block: Heading | Paragraph | Equation | Table | Figure, attach: Attach) -> str:
    if isinstance(block, Heading):
        return f"{'#' * (block.level + 1)} {_inline(block.text)}"
    if isinstance(block, Paragraph):
        return _inline(block.text)
    if isinstance(block, Equation):
        rows = [f"{left} &{rest}" for left, rest in equation_rows(block, to_latex)]
        source = (
            rows[0].replace(" &", "", 1)
            if len(rows) == 1
            else "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"
        )
        return f"$$\n{source.translate(_OUTSIDE_TEXT)}\n$$"
    if isinstance(block, Table):
        rows = [
            f"| {' | '.join(_inline(cell, block.digits) for cell in row)} |"
            for row in (block.header, *block.rows)
        ]
        title = [f"**{_inline(block.title)}**", ""] if block.title else []
        return "\n".join([*title, rows[0], "|---" * len(block.header) + "|", *rows[1:]])
    return f"![]({attach(block, 'png')})\n\n{_inline(block.caption)}"


def to_markdown(document: Document, attach: Attach) -> str:
    title = [f"# {_inline(document.title)}"] if document.title else []
    return "\n\n".join([*title, *(_block(block, attach) for block in laid_out(document))]) + "\n"
