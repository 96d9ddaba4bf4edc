"""What LaTeX prints for running text, with its mathematics between dollar signs."""

from __future__ import annotations

import re
from collections.abc import Mapping

from rpgt.formats.manuscript.captions import PICTURE
from rpgt.formats.manuscript.macros import PARAGRAPH, Stream, Token, written
from rpgt.formats.manuscript.rows import unread

_SIGNS = {"~": " ", "{": "", "}": "", PARAGRAPH: " ", r"\$": r"\$", r"\-": "", r"\/": "", r"\!": ""}
_SIGNS |= {rf"\{sign}": sign for sign in "%&#_{}"}
_SIGNS |= {rf"\{name}": " " for name in (" ", ",", ";", ":", "\\", "newline", "item")}
_SIGNS |= {rf"\{name}": "\t" for name in ("quad", "qquad", "hfill", "dotfill")}
_SIGNS |= {r"\dots": "…", r"\ldots": "…", r"\textless": "<", r"\textgreater": ">", r"\textbar": "|"}
_SIGNS |= {r"\textbackslash": "\\ ", r"\textminus": "-", r"\textendash": "–", r"\textemdash": "—"}
_SIGNS |= {r"\textasciicircum": "^", r"\textasciitilde": "~", r"\textquotedbl": '"', r"\textmu": "μ"}
_UNPRINTED = {
    1: "label vspace hspace cite citep citet color cline cmidrule rowcolor cellcolor index url href sout "
    "usepackage documentclass bibliography bibliographystyle pagestyle thispagestyle textcolor colorbox "
    "noalign hyphenation graphicspath geometry hypersetup captionsetup scalebox rotatebox raisebox parbox "
    "bibitem deleted phantom",
    2: "setlength addtolength resizebox rule fontsize multirow multicolumn newtheorem",
    3: "definecolor addcontentsline specialrule",
}
"""Commands by the number of their first arguments that are not text."""
_SKIPPED = {rf"\{name}": count for count, names in _UNPRINTED.items() for name in names.split()}
_SKIPPED |= {r"\begin{minipage}": 1, r"\begin{multicols}": 1, r"\begin{adjustbox}": 1}
_WITH_OPTION = {r"\addlinespace", r"\toprule", r"\midrule", r"\bottomrule", r"\makecell", r"\shortstack"}
_OTHER_FILES = {r"\input", r"\include", r"\subfile", r"\import", r"\includepdf", r"\InputIfFileExists"}
_OTHER_FILES |= {r"\csvautotabular", r"\pgfplotstabletypeset", r"\lstinputlisting", r"\verbatiminput"}
_INLINE = {"$": "$", r"\(": r"\)", r"\begin{math}": r"\end{math}"}
_LOOK_ONLY = re.compile(r"\\(?:displaystyle|textstyle|allowbreak|ensuremath|xspace|protect)(?![A-Za-z])\s?")


def formula(tokens: list[Token]) -> str:
    """Dollar signs within it, as in `\\text{if $x$}`, would be taken for its end."""
    return _LOOK_ONLY.sub(" ", written(token for token in tokens if token.text not in ("$", "$$"))).strip()


def _inline(stream: Stream, closing: str) -> list[Token]:
    tokens = []
    depth = 0
    while stream:
        token = stream.take()
        if token.text == "$$" and closing == "$" and depth <= 0:  # one formula ends and the next begins
            stream.put_back([Token("$", token.line)])
            break
        if (token.text == closing and depth <= 0) or token.text == PARAGRAPH:
            break
        depth += {"{": 1, "}": -1}.get(token.text, 0)
        tokens.append(token)
    return tokens


def printed(token: Token, stream: Stream, labels: Mapping[str, str]) -> str:
    """What one token prints. Its arguments are taken from the stream."""
    text = token.text
    if text in _SIGNS:
        return _SIGNS[text]
    if text in _INLINE or text == r"\ensuremath":
        inner = formula(_inline(stream, _INLINE[text]) if text in _INLINE else stream.argument())
        if inner == "-":  # a proper minus sign before a number in text
            return inner
        return f"${inner} $" if inner.endswith("\\") else f"${inner}$".replace("$$", "")
    if not text.startswith("\\") or text.startswith(r"\unread{"):
        return text
    if text in (r"\ref", r"\eqref"):
        number = labels.get(stream.name(), "?")
        return number if text == r"\ref" else f"({number})"
    if text in (r"\textsubscript", r"\textsuperscript"):
        return ("_" if "sub" in text else "^") + f"{{{stream.name()}}}"
    if text == r"\includegraphics":
        stream.option()
        stream.argument()
        return unread(PICTURE)
    if text in _OTHER_FILES:
        name = written(stream.until("}", "{")) if stream.comes("{") else ""
        return unread(f"the file {name[-40:]} (no other file is opened)")
    if text in _SKIPPED:
        _skip_arguments(text, stream)
    elif text in _WITH_OPTION:
        stream.option()
    return ""


def _skip_arguments(command: str, stream: Stream) -> None:
    stream.comes("*")
    while stream.option() is not None:
        pass
    if command == r"\cmidrule" and stream.comes("("):
        stream.until(")")
    for _ in range(_SKIPPED[command]):
        stream.argument()


def text_of(tokens: list[Token], file: str, labels: Mapping[str, str]) -> str:
    stream = Stream(tokens, file)
    parts = []
    while stream:
        parts.append(printed(stream.take(), stream, labels))
    return " ".join("".join(parts).replace("$$", " ").split())
