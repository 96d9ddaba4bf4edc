"""A document as PDF, typeset by Typst, so that no TeX is needed."""

from __future__ import annotations

import tempfile
from pathlib import Path

from rpgt.documents.document import Document
from rpgt.documents.writers.pandoc import PandocTree, paper_package, wrapped_in_typst
from rpgt.errors import RpgtError, shorten

_PREAMBLE = r"""
#set page(paper: "a4", margin: 25mm, numbering: "1")
#set text(font: "New Computer Modern", size: 11pt)
#set smartquote(enabled: false)
#show heading: set block(above: 1.5em, below: 0.9em)
#set figure(numbering: none)
#show figure: set block(above: 1.4em, below: 1.4em)
#show figure.caption: set text(size: 10pt)
#show figure.where(kind: table): set block(breakable: true)
#show figure.where(kind: table): set figure.caption(position: top)
#show figure.where(kind: table): it => { show figure.caption: block.with(sticky: true); it }
#set table(stroke: (_, y) => (top: if y == 0 { 0.9pt } else { 0pt }, bottom: 0.9pt))
#set table(inset: (x: 5pt, y: 4.5pt))
#set table.hline(stroke: 0.5pt)
#set table.cell(breakable: false)
#show table.cell: set align(horizon)
#show table: set text(size: 10pt)
#show math.equation.where(block: true): set align(left)
#show math.equation.where(block: true): set block(inset: (left: 1.5em), spacing: 0.9em)
#show table: it => { show math.equation: set block(inset: 0pt); it }
#show regex("\\{[^ ]{1,26}\\}"): box
#let heads(body) = align(center, block(below: 1.5em, text(size: 16pt, weight: "bold", body)))
"""


def to_pdf(document: Document) -> bytes:
    typst = paper_package("typst")
    with tempfile.TemporaryDirectory() as folder:
        body = PandocTree(Path(folder), "svg").convert(
            document, "typst", lambda title: wrapped_in_typst("heads", title)
        )
        source = Path(folder, "document.typ")
        source.write_bytes(_PREAMBLE.encode() + body)
        try:
            return bytes(typst.compile(str(source), root=folder))
        except RuntimeError as error:
            raise RpgtError(
                f"Typst could not set the PDF ({shorten(error, 200)}). Write Word or HTML instead."
            ) from None
