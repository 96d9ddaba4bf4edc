"""A document as PDF, typeset by Typst, so that no TeX is needed."""

from __future__ import annotations

import re
import tempfile
from pathlib import Path

from rpgt.documents.document import Document
from rpgt.documents.writers.pandoc import PandocTree, paper_package, wrapped_in_typst
from rpgt.errors import RpgtError, shorten

_PREAMBLE = r"""
#set page(paper: "a4", margin: 22mm, numbering: "1")
#set text(font: "New Computer Modern", size: 10pt)
#set par(justify: true, spacing: 0.95em)
#set enum(spacing: 0.65em)
#show table: set par(justify: false, leading: 0.5em)
#show heading.where(level: 1): set text(size: 12pt)
#show heading.where(level: 2): set text(size: 10.5pt)
#set smartquote(enabled: false)
#show heading: set block(above: 1.5em, below: 0.9em)
#set figure(numbering: none)
#show figure: set block(above: 1.2em, below: 1.2em)
#show figure.caption: set text(size: 9pt)
#show figure.where(kind: image): set figure(placement: bottom)
#show figure.where(kind: table): set block(breakable: true)
#show figure.where(kind: table): set figure.caption(position: top)
#show figure.where(kind: table): it => { show figure.caption: block.with(sticky: true); it }
#set table(stroke: (_, y) => (top: if y == 0 { 0.9pt } else { 0pt }, bottom: 0.9pt))
#set table(inset: (x: 4pt, y: 3.5pt))
#set table.hline(stroke: 0.5pt)
#set table.cell(breakable: false)
#show table.cell: set align(left + horizon)
#show table: set text(size: 9pt)
#show math.equation.where(block: true): set align(left)
#show math.equation.where(block: true): set block(spacing: 0pt)
#show table: it => { show math.equation.where(block: false): box; it }
#show regex("\\{[^ ]{1,60}\\}"): box
#show "Ⓢ": box(baseline: 0.05em, circle(radius: 0.4em, stroke: 0.4pt, inset: 0pt,
  align(center + horizon, text(size: 0.65em, font: "New Computer Modern", "S"))))
#let equations(indent, shares, number, sticky, ..cells) = block(
  sticky: sticky, breakable: false, width: 100%, spacing: 0.8em, inset: (left: 1.5em + indent),
  grid(columns: (1fr, 2.5em), align: (left + horizon, right + horizon),
    grid(columns: shares.map(share => share * 100%), ..cells), number))
#let heads(body) = align(center, block(below: 1.5em, text(size: 16pt, weight: "bold", body)))
"""
_STARRED_PRIMES = re.compile(rb"(?<=\^\()(\*+)('+)")


def _level_primes(found: re.Match[bytes]) -> bytes:
    """Typst would raise the prime of g*′ above its star."""
    return found[1] + b" prime" * len(found[2])


def _for_typst(maths: str) -> str:
    maths = maths.replace(r"\mathbin{\text{©}}", r"\:\text{©}\:").replace(r"\mathbin{\text{Ⓢ}}", r"\text{Ⓢ}")
    return maths.replace(r"\bigl[", r"\lbrack ").replace(r"\bigr]", r"\rbrack ")


def to_pdf(document: Document) -> bytes:
    typst = paper_package("typst")
    with tempfile.TemporaryDirectory() as folder:
        tree = PandocTree(document, "typst", Path(folder), _for_typst)
        body = tree.convert(lambda title: wrapped_in_typst("heads", title))
        source = Path(folder, "document.typ")
        source.write_bytes(_PREAMBLE.encode() + _STARRED_PRIMES.sub(_level_primes, body))
        try:
            return bytes(typst.compile(str(source), root=folder))
        except RuntimeError as error:
            raise RpgtError(
                f"Typst could not set the PDF ({shorten(error, 200)}). Write Word or HTML instead."
            ) from None
