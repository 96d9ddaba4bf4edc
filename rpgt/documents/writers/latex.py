"""A document as LaTeX that pdflatex compiles with amsmath, booktabs, longtable and TikZ."""

from __future__ import annotations

import re
import unicodedata

from rpgt.algebra.syntax.names import GREEK
from rpgt.algebra.syntax.printing import LATEX_TEXT, to_latex
from rpgt.documents.document import (
    Attach,
    Block,
    Document,
    Equation,
    Figure,
    Heading,
    Inline,
    Paragraph,
    Table,
)
from rpgt.documents.fitting import SHORT_TABLE, equation_rows, laid_out, marked_up, slices

_PREAMBLE = r"""\documentclass[11pt,a4paper,fleqn]{article}
\usepackage[T1]{fontenc}
\usepackage{lmodern,amsmath,array,booktabs,longtable,graphicx,tikz}
\usepackage[margin=25mm]{geometry}
\setlength{\LTcapwidth}{\linewidth}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.5em}
\setlength{\jot}{6pt}
% Tables and figures stay where they are: floats and long tables do not share pages safely.
\newenvironment{placed}[1]
  {\par\medskip\begin{minipage}{\linewidth}\centering\expandafter\def\csname @captype\endcsname{#1}}
  {\end{minipage}\par\medskip}
\allowdisplaybreaks
\sloppy
"""
_SIGNS = {"∞": r"\infty", "−": "-", "→": r"\to", "±": r"\pm", "×": r"\times", "·": r"\cdot", "′": "'"}
_SIGNS |= {"≤": r"\le", "≥": r"\ge", "≠": r"\ne"}
_SIGNS |= {letter: to_latex.word(name) for name, letter in GREEK.items()} | {"µ": r"\mu"}
_SIGNS |= {c: f"{{}}_{k}" for k, c in enumerate("₀₁₂₃₄₅₆₇₈₉")} | {
    c: f"{{}}^{k}" for k, c in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")
}
_PLAIN = str.maketrans(
    {c: f"{{{c}}}" for c in "[]*"}
    | {
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\textquotedbl{}",
        "`": r"\textasciigrave{}",
    }
)
_NEEDS = r"% Needs \usepackage[T1]{fontenc} and \usepackage{amsmath,array,booktabs,longtable}"
_ROWS_IN_A_FLOAT = 25


def _for_pdflatex(source: str) -> str:
    def spelled(found: re.Match[str]) -> str:
        c = found[0]
        if c in _SIGNS:
            return rf"\ensuremath{{{_SIGNS[c]}}}"
        if c in "ßæÆøØłŁœŒı–—‘’“”°§£€" or (c < "ƀ" and len(unicodedata.normalize("NFD", c)) == 2):
            return c
        return rf"\ifdefined\Umathcode {c}\else{{[U+{ord(c):04X}]}}\fi{{}}"

    return re.sub(r"[^\x00-\x7f]", spelled, source)


def _text(text: str) -> str:
    """Escaped, and with a break allowed after every 24 characters of a word of 30 or more."""
    parts = re.split(r"(?<=\S{24})(?=\S{6})", text) if re.search(r"\S{30}", text) else [text]
    return r"\allowbreak{}".join(
        part.translate(LATEX_TEXT).translate(_PLAIN).replace("--", "-{}-") for part in parts
    )


def inline(content: Inline, digits: int = 10, style: str = "") -> str:
    return _for_pdflatex(
        "".join(marked_up(content, _text, lambda maths: f"${style}{maths}$", to_latex, digits))
    )


def _equations(equations: list[Equation]) -> str:
    rows = [
        f"{left} &{rest}" if left else rf"&\quad{{}}{rest}"
        for e in equations
        for left, rest in equation_rows(e, to_latex)
    ]
    return _for_pdflatex("\\begin{align*}\n" + " \\\\\n".join(rows) + "\n\\end{align*}")


def _table(table: Table, floats: bool) -> str:
    def row(cells: list[Inline]) -> str:
        source = " & ".join(inline(cell, table.digits, r"\displaystyle ") for cell in cells)
        return source + (r" \\ \addlinespace" if r"\frac" in source else r" \\")

    parts, caption = [], rf"\caption{{{inline(table.title)}}}"
    for piece in slices(table):
        wrapped = [
            rf">{{\raggedright\arraybackslash}}p{{\dimexpr{share:.3f}\linewidth-2\tabcolsep-0.3pt}}"
            for share in piece.shares
        ]
        columns = "".join(wrapped) if piece.wraps else "l" * len(wrapped)
        head, body = [r"\toprule", row(piece.header), r"\midrule"], [*map(row, piece.rows), r"\bottomrule"]
        if len(piece.rows) <= (_ROWS_IN_A_FLOAT if floats else SHORT_TABLE):
            opening, closing = (
                (r"\begin{table}[htbp]\centering", r"\end{table}")
                if floats
                else (r"\begin{placed}{table}", r"\end{placed}")
            )
            parts += [opening, caption, rf"\smallskip\small\begin{{tabular}}{{{columns}}}", *head, *body]
            parts += [r"\end{tabular}", closing]
        else:
            parts += [
                rf"{{\small\begin{{longtable}}{{{columns}}}",
                caption and caption + r" \\",
                *head,
                r"\endfirsthead",
            ]
            parts += [
                *head,
                r"\endhead",
                *body,
                r"\end{longtable}}",
            ]
            if not caption:  # longtable counts every slice as a table
                parts.append(r"\addtocounter{table}{-1}")
        caption = ""
    return "\n".join(filter(None, parts))


def _figure(figure: Figure, attach: Attach) -> str:
    if not figure.has_tikz:
        picture = rf"\includegraphics{{{attach(figure, 'pdf')}}}"
    else:
        picture = f"\\resizebox{{{figure.width:.0f}pt}}{{!}}{{%\n{figure.render('tikz').decode()}}}"
    caption = rf"\caption{{{inline(figure.caption)}}}"
    return "\n".join([r"\begin{placed}{figure}", picture, caption, r"\end{placed}"])


def to_latex_source(document: Document, attach: Attach) -> str:
    """A whole document if it has a title, and otherwise a fragment to \\input."""
    parts: list[str] = []
    blocks: list[Block | None] = [*laid_out(document, captions=False), None]
    run: list[Equation] = []
    for block in blocks:
        if isinstance(block, Equation):
            run.append(block)
            continue
        if run:
            parts.append(_equations(run))
            run = []
        if isinstance(block, Heading):
            command = "section" if block.level == 1 else "subsection"
            if not document.numbered:
                command += "*"
            parts.append(f"\n\\{command}{{{inline(block.text)}}}")
        elif isinstance(block, Paragraph):
            parts.append(inline(block.text) if block.continues else "\n" + inline(block.text))
        elif isinstance(block, Table):
            parts.append("\n" + _table(block, floats=not document.title))
        elif isinstance(block, Figure):
            parts.append("\n" + _figure(block, attach))
    body = "\n".join(parts).strip()
    if not document.title:
        return f"{_NEEDS}\n{body}\n"
    title = f"\\begin{{center}}\\LARGE {inline(document.title)}\\end{{center}}"
    return f"{_PREAMBLE}\\begin{{document}}\n{title}\n\n{body}\n\n\\end{{document}}\n"
