"""A document as LaTeX that pdflatex compiles with amsmath, booktabs, longtable and TikZ."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from itertools import groupby

from rpgt.algebra.syntax.names import GREEK
from rpgt.algebra.syntax.printing import LATEX_TEXT, Latex, to_latex
from rpgt.documents.document import (
    Attach,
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
from rpgt.documents.equations import LINE_IN_TEN_POINTS, EquationSetter, Line
from rpgt.documents.fitting import SHORT_TABLE, slices
from rpgt.documents.inlines import marked_up, printer_for
from rpgt.documents.numbering import Citation, Numbered, cited, numbered

_PREAMBLE = r"""\documentclass[10pt,a4paper,fleqn]{article}
\usepackage[T1]{fontenc}
\usepackage{lmodern,amsmath,array,booktabs,longtable,graphicx,tikz}
\usepackage[margin=25mm]{geometry}
\setlength{\LTcapwidth}{\linewidth}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.5em}
\setlength{\jot}{4pt}
\setlength{\mathindent}{1.5em}
\AtBeginDocument{\setlength{\abovedisplayskip}{5pt plus 2pt}\setlength{\belowdisplayskip}{5pt plus 2pt}}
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
_CIRCLED = {"©": "c", "Ⓢ": "S"}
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
_TABLE_SIZE = r"\small\setlength{\tabcolsep}{5pt}"
_KEY_PREFIXES = {"Equation": "eq", "Table": "tab", "Figure": "fig"}


def _for_pdflatex(source: str) -> str:
    def spelled(found: re.Match[str]) -> str:
        c = found[0]
        if c in _CIRCLED:
            return rf"\textcircled{{\scriptsize {_CIRCLED[c]}}}"
        if c in _SIGNS:
            return rf"\ensuremath{{{_SIGNS[c]}}}"
        if c in "ßæÆøØłŁœŒı–—‘’“”°§£€" or (c < "ƀ" and len(unicodedata.normalize("NFD", c)) == 2):
            return c
        return rf"\ifdefined\Umathcode {c}\else{{[U+{ord(c):04X}]}}\fi{{}}"

    source = re.sub("([A-Za-z])[\N{COMBINING MACRON}\N{COMBINING OVERLINE}]", r"\\={\1}", source)
    return re.sub(r"[^\x00-\x7f]", spelled, source)


def _text(text: str) -> str:
    """Escaped, and with a break allowed after every 24 characters of a word of 30 or more."""
    parts = re.split(r"(?<=\S{24})(?=\S{6})", text) if re.search(r"\S{30}", text) else [text]
    return r"\allowbreak{}".join(
        part.translate(LATEX_TEXT).translate(_PLAIN).replace("--", "-{}-") for part in parts
    )


def _key(kind: str, number: int) -> str:
    return f"{_KEY_PREFIXES[kind]}:{number}"


def _label(kind: str, number: int | None) -> str:
    return rf"\label{{{_key(kind, number)}}}" if number else ""


def _text_or_reference(text: str) -> str:
    if not isinstance(text, Citation):
        return _text(text)
    command = r"\eqref" if text.kind == "Equation" else r"\ref"
    marks = [f"{command}{{{_key(text.kind, number)}}}" for number in text.numbers]
    return cited(text.kind, marks).replace(" ", "~").replace("–", "--")


def inline(content: Inline, printer: Latex = to_latex, digits: int | None = None, style: str = "") -> str:
    def maths(source: str) -> str:
        return f"${style}{source}$"

    parts = marked_up(content, _text_or_reference, maths, printer, digits or printer.digits)
    return _for_pdflatex("".join(parts))


def aligned_row(line: Line, at_equals: bool) -> str:
    """A row of an alignment, either at its equals sign or at the margin."""
    first = line.cells[0]
    if at_equals and first.left:
        return f"{first.left} &{first.rest}"
    indent = ""
    if line.starts_with_term:
        indent = r"\qquad{}"
    elif line.indent and not at_equals:
        indent = r"\quad{}"
    return "&" + indent + r" \qquad ".join(cell.left + cell.rest for cell in line.cells)


def _equations(run: list[Numbered], setter: EquationSetter, with_numbers: bool) -> str:
    """Neighbours are aligned at their equals signs if all have a short left side."""
    groups = [setter.lines(block, number) for block, number in run if isinstance(block, Equation | Equations)]
    at_equals = all(isinstance(block, Equation) for block, _ in run) and all(
        lines[0].cells[0].left for lines in groups
    )
    rows = []
    for line in (line for lines in groups for line in lines):
        row = aligned_row(line, at_equals)
        if with_numbers:
            row += " " + (_label("Equation", line.number) or r"\notag")
        rows.append(row + (r" \\*" if line.keeps_next else r" \\"))
    name = "align" if with_numbers else "align*"
    body = "\n".join(rows).removesuffix(r" \\")
    return _for_pdflatex(f"\\begin{{{name}}}\n{body}\n\\end{{{name}}}")


def _table(table: Table, number: int | None, printer: Latex, floats: bool) -> str:
    def row(cells: list[Inline]) -> str:
        source = " & ".join(inline(cell, printer, table.digits, r"\displaystyle ") for cell in cells)
        return source + (r" \\ \addlinespace" if r"\frac" in source else r" \\")

    parts, caption = [], rf"\caption{{{inline(table.title, printer)}}}" + _label("Table", number)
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
            parts += [
                opening,
                caption,
                rf"\smallskip{_TABLE_SIZE}\begin{{tabular}}{{{columns}}}",
                *head,
                *body,
            ]
            parts += [r"\end{tabular}", closing]
        else:
            parts += [
                rf"{{{_TABLE_SIZE}\begin{{longtable}}{{{columns}}}",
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


def _figure(figure: Figure, number: int | None, printer: Latex, attach: Attach) -> str:
    if not figure.has_tikz:
        picture = rf"\includegraphics[width={figure.width:.0f}pt]{{{attach(figure, 'pdf')}}}"
    else:
        picture = f"\\resizebox{{{figure.width:.0f}pt}}{{!}}{{%\n{figure.render('tikz').decode()}}}"
    caption = rf"\caption{{{inline(figure.caption, printer)}}}" + _label("Figure", number)
    return "\n".join([r"\begin{placed}{figure}", picture, caption, r"\end{placed}"])


def _parts(document: Document, attach: Attach) -> Iterator[str]:
    printer = printer_for(document, Latex)
    in_appendix = False
    for are_equations, items in groupby(numbered(document), lambda item: item.is_equation):
        run = list(items)
        if are_equations:
            yield _equations(
                run, EquationSetter(printer, LINE_IN_TEN_POINTS), any(number for _, number in run)
            )
            continue
        for block, number in run:
            if isinstance(block, Heading):
                if block.appendix and not in_appendix:
                    in_appendix = True
                    yield "\n\\appendix"
                command = "section" if block.level == 1 else "subsection"
                star = "" if document.numbered else "*"
                yield f"\n\\{command}{star}{{{inline(block.text)}}}"
            elif isinstance(block, Paragraph):
                text = inline(block.text, printer)
                yield text if block.continues else "\n" + text
            elif isinstance(block, Items) and block.entries:
                yield r"\begin{enumerate}\setlength{\itemsep}{0pt}\setlength{\parskip}{0pt}"
                yield from (rf"\item {inline(entry, printer)}" for entry in block.entries)
                yield r"\end{enumerate}"
            elif isinstance(block, Table):
                yield "\n" + _table(block, number, printer, floats=not document.title)
            elif isinstance(block, Figure):
                yield "\n" + _figure(block, number, printer, attach)


def to_latex_source(document: Document, attach: Attach) -> str:
    """A whole document if it has a title, and otherwise a fragment to \\input."""
    body = "\n".join(_parts(document, attach)).strip()
    if not document.title:
        return f"{_NEEDS}\n{body}\n"
    title = f"\\begin{{center}}\\LARGE {inline(document.title)}\\end{{center}}"
    return f"{_PREAMBLE}\\begin{{document}}\n{title}\n\n{body}\n\n\\end{{document}}\n"
