"""A document as one self-contained HTML file, with MathML and no scripts."""

from __future__ import annotations

from base64 import b64encode
from html import escape

from rpgt.algebra.syntax.mathml import to_mathml
from rpgt.documents.document import Document, Equation, Figure, Heading, Inline, Paragraph, Table
from rpgt.documents.fitting import equation_rows, laid_out, marked_up, slices
from rpgt.documents.writers.text import plain

_PIXELS_PER_POINT = 1.6
"""So that the 11-point lettering of a figure is about as large as the 17-pixel text."""
_STYLE = """
body { font: 17px/1.45 Cambria, "Times New Roman", serif; max-width: 48em; margin: 2em auto; padding: 0 1em; }
h1 { font-size: 1.6em; text-align: center; }
h2 { font-size: 1.25em; margin-top: 1.6em; } h3 { font-size: 1.05em; }
math { font-family: "Cambria Math", "STIX Two Math", "Latin Modern Math", "DejaVu Math TeX Gyre", math; }
table { border-collapse: collapse; margin: 1.2em auto; font-size: 0.92em; border-block: 2px solid; }
caption, figcaption { padding: 0.4em; text-align: center; } caption { min-width: 20em; }
th { border-bottom: 1px solid; }
th, td { padding: 0.25em 0.6em; text-align: left; overflow-wrap: break-word; }
figure { text-align: center; } img { max-width: 100%; }
.equation { margin: 0.5em 0 0.5em 2em; overflow-x: auto; overflow-y: hidden; padding: 0.15em 0; }
.equation.continued { margin-left: 5em; }
h1, h2, h3, caption, thead { break-after: avoid; }
tr, figure, caption, .equation { break-inside: avoid; }
"""


def _inline(content: Inline, digits: int = 10, large: bool = False) -> str:
    opening = '<math displaystyle="true">' if large else "<math>"
    return "".join(marked_up(content, escape, lambda maths: f"{opening}{maths}</math>", to_mathml, digits))


def _table(table: Table) -> str:
    def row(cells: list[Inline], tag: str) -> str:
        return (
            "<tr>"
            + "".join(f"<{tag}>{_inline(cell, table.digits, True)}</{tag}>" for cell in cells)
            + "</tr>\n"
        )

    parts, caption = [], f"<caption>{_inline(table.title)}</caption>"
    for piece in slices(table):
        body = "".join(row(cells, "td") for cells in piece.rows)
        parts.append(
            f"<table>{caption}\n<thead>{row(piece.header, 'th')}</thead>\n<tbody>\n{body}</tbody></table>"
        )
        caption = ""
    return "\n".join(parts)


def _block(block: Heading | Paragraph | Equation | Table | Figure) -> str:
    if isinstance(block, Heading):
        return f"<h{block.level + 1}>{_inline(block.text)}</h{block.level + 1}>"
    if isinstance(block, Paragraph):
        return f"<p>{_inline(block.text)}</p>"
    if isinstance(block, Equation):
        return "\n".join(
            f'<div class="equation{"" if left else " continued"}"><math '
            f'displaystyle="true">{left}{rest}</math></div>'
            for left, rest in equation_rows(block, to_mathml)
        )
    if isinstance(block, Table):
        return _table(block)
    source = f"data:image/svg+xml;base64,{b64encode(block.render('svg')).decode()}"
    pixels = block.width * _PIXELS_PER_POINT
    image = f'<img width="{pixels:.0f}" alt="{escape(plain(block.caption))}" src="{source}">'
    return f"<figure>{image}<figcaption>{_inline(block.caption)}</figcaption></figure>"


def to_html_fragment(document: Document) -> str:
    title = [f"<h1>{_inline(document.title)}</h1>"] if document.title else []
    return "\n".join([*title, *map(_block, laid_out(document))]) + "\n"


def to_html(document: Document) -> str:
    title = escape(plain(document.title) or "rpgt")
    head = f'<head>\n<meta charset="utf-8">\n<title>{title}</title>\n<style>{_STYLE}</style>\n</head>'
    body = f"<body>\n{to_html_fragment(document)}</body>"
    return f'<!DOCTYPE html>\n<html lang="en">\n{head}\n{body}\n</html>\n'
