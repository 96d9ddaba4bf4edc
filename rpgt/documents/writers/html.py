"""A document as one self-contained HTML file, with MathML and no scripts."""

from __future__ import annotations

import re
from base64 import b64encode
from html import escape
from itertools import starmap

from rpgt.algebra.syntax.mathml import MathML
from rpgt.documents.document import (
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
from rpgt.documents.equations import GRID, EquationSetter, Line
from rpgt.documents.fitting import slices
from rpgt.documents.inlines import marked_up, printer_for
from rpgt.documents.numbering import captioned
from rpgt.documents.writers.text import plain

_PIXELS_PER_POINT = 1.6
"""So that the 11-point lettering of a figure is about as large as the 17-pixel text."""
_EQUATION_SHARE = 0.9
"""Of a line. The rest is for the number."""
_STYLE = """
body { font: 17px/1.45 Cambria, "Times New Roman", serif; max-width: 48em; margin: 2em auto; padding: 0 1em; }
h1 { font-size: 1.6em; text-align: center; }
h2 { font-size: 1.25em; margin-top: 1.6em; } h3 { font-size: 1.05em; }
math { font-family: "Cambria Math", "STIX Two Math", "Latin Modern Math", "DejaVu Math TeX Gyre", math; }
table { border-collapse: collapse; margin: 1.2em auto; font-size: 0.85em; border-block: 2px solid; }
caption, figcaption { padding: 0.4em; text-align: center; } caption { min-width: 20em; }
th { border-bottom: 1px solid; }
th, td { padding: 0.25em 0.6em; text-align: left; overflow-wrap: break-word; }
figure { text-align: center; } img { max-width: 100%; }
math, .path { white-space: nowrap; }
.equation { display: flex; align-items: center; margin: 0.2em 0 0.2em 1.5em; padding: 0.15em 0; }
.equation { overflow-x: auto; overflow-y: hidden; } .equation > span { flex: none; }
.equation > .number { margin-left: auto; padding-left: 1em; }
h1, h2, h3, caption, thead { break-after: avoid; }
tr, figure, caption, .equation { break-inside: avoid; }
"""


def _text(text: str) -> str:
    return re.sub(r"\{\S{1,70}\}", r'<span class="path">\g<0></span>', escape(text))


def _line(line: Line) -> str:
    cells = []
    for cell in line.cells:
        style = f"min-width: {_EQUATION_SHARE * cell.span / GRID:.0%}"
        if line.indent:
            style = f"margin-left: {line.indent:.1f}em"
        cells.append(f'<span style="{style}"><math displaystyle="true">{cell.left}{cell.rest}</math></span>')
    if line.number:
        cells.append(f'<span class="number">({line.number})</span>')
    return f'<div class="equation">{"".join(cells)}</div>'


class _Writer:
    def __init__(self, document: Document) -> None:
        self.printer = printer_for(document, MathML)
        self.equations = EquationSetter(self.printer)

    def inline(self, content: Inline, digits: int | None = None, large: bool = False) -> str:
        def maths(source: str) -> str:
            return f'<math displaystyle="true">{source}</math>' if large else f"<math>{source}</math>"

        return "".join(marked_up(content, _text, maths, self.printer, digits or self.printer.digits))

    def table(self, table: Table) -> str:
        def row(cells: list[Inline], tag: str) -> str:
            inside = "".join(f"<{tag}>{self.inline(cell, table.digits, True)}</{tag}>" for cell in cells)
            return f"<tr>{inside}</tr>\n"

        parts, caption = [], f"<caption>{self.inline(table.title)}</caption>"
        for piece in slices(table):
            body = "".join(row(cells, "td") for cells in piece.rows)
            parts.append(
                f"<table>{caption}\n<thead>{row(piece.header, 'th')}</thead>\n<tbody>\n{body}</tbody></table>"
            )
            caption = ""
        return "\n".join(parts)

    def block(self, block: Block, number: int | None) -> str:
        if isinstance(block, Heading):
            return f"<h{block.level + 1}>{self.inline(block.text)}</h{block.level + 1}>"
        if isinstance(block, Paragraph):
            return f"<p>{self.inline(block.text)}</p>"
        if isinstance(block, Items):
            return f"<ol>{''.join(f'<li>{self.inline(entry)}</li>' for entry in block.entries)}</ol>"
        if isinstance(block, Equation | Equations):
            return "\n".join(map(_line, self.equations.lines(block, number)))
        if isinstance(block, Table):
            return self.table(block)
        source = f"data:image/svg+xml;base64,{b64encode(block.render('svg')).decode()}"
        pixels = block.width * _PIXELS_PER_POINT
        image = f'<img width="{pixels:.0f}" alt="{escape(plain(block.caption))}" src="{source}">'
        return f"<figure>{image}<figcaption>{self.inline(block.caption)}</figcaption></figure>"


def to_html_fragment(document: Document) -> str:
    writer = _Writer(document)
    title = [f"<h1>{writer.inline(document.title)}</h1>"] if document.title else []
    return "\n".join([*title, *starmap(writer.block, captioned(document))]) + "\n"


def to_html(document: Document) -> str:
    title = escape(plain(document.title) or "rpgt")
    head = f'<head>\n<meta charset="utf-8">\n<title>{title}</title>\n<style>{_STYLE}</style>\n</head>'
    body = f"<body>\n{to_html_fragment(document)}</body>"
    return f'<!DOCTYPE html>\n<html lang="en">\n{head}\n{body}\n</html>\n'
