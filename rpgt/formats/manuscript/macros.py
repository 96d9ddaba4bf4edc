"""LaTeX source as tokens, without its comments, and with the author's macros expanded within a bound."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from rpgt.errors import RpgtError
from rpgt.formats.manuscript.rows import unread

PARAGRAPH = r"\par"
_MOST_TOKENS_OF_A_USE = 20_000
"""Several pages of formulas. A macro that gives more is taken to call itself."""
_MOST_TOKENS_OF_ALL_USES = 1_000_000
_TOKEN = re.compile(
    r"(?P<skipped>\\begin\{(?P<literal>verbatim|comment|lstlisting|filecontents)\*?\}"
    r".*?(?:\\end\{(?P=literal)\*?\}|\Z)|\\verb\*?(?P<mark>[^a-zA-Z\s])[^\n]{0,200}?(?P=mark)"
    r"|%[^\n]*(?:\n[ \t]*+(?!\n))?)"
    r"|(?P<space>\s+)|\\(?:begin|end) ?\{[\w*]{1,30}\}|\\[A-Za-z]+|\\.|\$\$|#[1-9]|.",
    re.S,
)
_FALLBACK = re.compile(r"\\ifdefined\\Umathcode (.)\\else\{\[U\+\w+\]\}\\fi\{\}")
"""How our own reports write a letter that pdflatex lacks."""
_COMMANDS = {r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand"}
_DEFS = {r"\def", r"\gdef", r"\edef", r"\xdef"}
_KEPT = {r"\begin{placed}", r"\end{placed}", r"\section", r"\subsection", r"\caption", r"\label"}
_KEPT |= {rf"\{side}{{{name}}}" for side in ("begin", "end") for name in ("table", "figure", "equation")}
"""A new definition of these changes only their look."""
NUMBER_FORMATS = {r"\theequation": "equation", r"\thetable": "table", r"\thesection": "section"}


class Token(NamedTuple):
    text: str
    line: int


def written(tokens: Iterable[Token]) -> str:
    parts = [""]
    for token in tokens:
        if token.text[0].isalpha() and parts[-1].startswith("\\") and parts[-1][-1].isalpha():
            parts.append(" ")
        parts.append(" " if token.text == PARAGRAPH else token.text)
    return "".join(parts)


class Stream:
    """Tokens that are taken from the front."""

    def __init__(self, tokens: list[Token], file: str) -> None:
        self.waiting = tokens[::-1]
        self.file = file

    def __bool__(self) -> bool:
        return bool(self.waiting)

    def take(self) -> Token:
        return self.waiting.pop()

    def put_back(self, tokens: list[Token]) -> None:
        self.waiting += reversed(tokens)

    def comes(self, text: str) -> bool:
        """Whether that token is next, after any space. If so, it is taken."""
        skipped = 2 if self.waiting and self.waiting[-1].text == " " else 1
        if len(self.waiting) < skipped or self.waiting[-skipped].text != text:
            return False
        del self.waiting[-skipped:]
        return True

    def until(self, closing: str, opening: str = "") -> list[Token]:
        """The tokens before the `closing` one, which is taken too. What `opening` opens is passed over."""
        tokens: list[Token] = []
        depth = 0
        while self.waiting:
            token = self.take()
            if token.text == closing and depth == 0:
                return tokens
            if token.text == opening:
                depth += 1
            elif token.text == closing:
                depth -= 1
            tokens.append(token)
        place = f"line {tokens[0].line}" if tokens else "its end"
        raise RpgtError(f"{self.file}: {place}: the closing {closing} is missing. Add it.")

    def argument(self) -> list[Token]:
        if self.comes("{"):
            return self.until("}", "{")
        self.comes(" ")
        return [self.take()] if self.waiting else []

    def option(self) -> list[Token] | None:
        return self.until("]", "[") if self.comes("[") else None

    def name(self) -> str:
        return written(self.argument()).strip()


def _tokens(source: str) -> list[Token]:
    tokens = []
    line = 1
    follows_comment = False
    for found in _TOKEN.finditer(_FALLBACK.sub(r"\1", source)):
        breaks = found[0].count("\n")
        if found["space"]:
            tokens.append(Token(PARAGRAPH if breaks > 1 or (breaks and follows_comment) else " ", line))
        elif not found["skipped"]:
            text = found[0].replace(" {", "{").replace("\n", " ")
            tokens.append(Token(text, line))
        follows_comment = found[0].startswith("%")
        line += breaks
    return tokens


class _Macro(NamedTuple):
    body: list[Token]
    arity: int = 0
    default: list[Token] | None = None
    """Of the first argument, if that is optional."""


class _Expander:
    def __init__(self, source: str, file: str) -> None:
        self.stream = Stream(_tokens(source), file)
        self.macros: dict[str, _Macro] = {}
        self.result: list[Token] = []
        self.spent = 0
        self.spent_before_use = 0
        self.source_left = len(self.stream.waiting)
        """How many of the waiting tokens are the file's own. Those in front of them came from macros."""

    def expanded(self) -> list[Token]:
        while self.stream:
            if len(self.stream.waiting) <= self.source_left:
                self.source_left = len(self.stream.waiting)
                self.spent_before_use = self.spent
            token = self.stream.take()
            if token.text in self.macros:
                self.use(token)
            elif token.text == r"\iffalse":
                self.skip_false_branch()
            elif not token.text.startswith("\\") or not self.define(token):
                self.result.append(token)
        return self.result

    def skip_false_branch(self) -> None:
        depth = 0
        while self.stream:
            text = self.stream.take().text
            if text in (r"\fi", r"\else") and depth == 0:
                return
            if text.startswith(r"\if") and text not in (r"\iff", r"\ifthenelse"):
                depth += 1
            elif text == r"\fi":
                depth -= 1

    def use(self, token: Token) -> None:
        macro = self.macros[token.text]
        arguments = []
        if macro.default is not None:
            given = self.stream.option()
            arguments.append(macro.default if given is None else given)
        while len(arguments) < macro.arity:
            arguments.append(self.stream.argument())
        self.source_left = min(self.source_left, len(self.stream.waiting))
        by_mark = {f"#{number}": argument for number, argument in enumerate(arguments, 1)}
        parts = [by_mark.get(part.text, [Token(part.text, token.line)]) for part in macro.body]
        size = 1 + len(parts) + sum(map(len, parts)) + sum(map(len, arguments))
        self.spent += size
        if self.spent > _MOST_TOKENS_OF_ALL_USES:
            raise RpgtError(
                f"{self.stream.file}: line {token.line}: its macros expand beyond the limit of "
                f"{_MOST_TOKENS_OF_ALL_USES:,} signs. Check whether {token.text[:40]} uses itself."
            )
        is_own_text = (
            size < 3 * (len(parts) + sum(map(len, arguments))) and self.spent - size == self.spent_before_use
        )
        if is_own_text:  # a long argument, as of a macro that colours a revised page, is no runaway
            self.spent_before_use += size - 1
        if self.spent - self.spent_before_use > _MOST_TOKENS_OF_A_USE:
            del self.stream.waiting[self.source_left :]
            self.result.append(Token(unread("a macro that expands without end"), token.line))
        else:
            self.stream.put_back([seen for part in parts for seen in part])

    def define(self, token: Token) -> bool:
        """Reads a definition, if the token starts one."""
        stream = self.stream
        if token.text in _COMMANDS:
            stream.comes("*")
            name, macro = stream.name(), self.with_arguments()
            if token.text != r"\providecommand" or name not in self.macros:
                self.keep(name, macro, token.line)
        elif token.text in (r"\newenvironment", r"\renewenvironment"):
            name = stream.name()
            self.keep(rf"\begin{{{name}}}", self.with_arguments(), token.line)
            self.keep(rf"\end{{{name}}}", _Macro(stream.argument()), token.line)
        elif token.text in _DEFS:
            name, marks = stream.name(), written(stream.until("{")).strip()
            body = stream.until("}", "{")
            if not re.fullmatch(r"(#\d)*", marks):
                body, marks = [Token(unread("a macro with delimited arguments"), token.line)], ""
            self.keep(name, _Macro(body, marks.count("#")), token.line)
        elif token.text == r"\DeclareMathOperator":
            stream.comes("*")
            name = stream.name()
            self.keep(name, _Macro(_tokens(rf"\operatorname{{{stream.name()}}}")), token.line)
        elif token.text == r"\let":
            name = stream.name()
            stream.comes("=")
            meaning = stream.name()
            frozen = [Token(meaning, token.line)] if meaning else []
            self.keep(name, self.macros.get(meaning, _Macro(frozen)), token.line)
        else:
            return False
        return True

    def with_arguments(self) -> _Macro:
        count = written(self.stream.option() or []).strip()
        default = self.stream.option()
        return _Macro(self.stream.argument(), int(count) if re.fullmatch("[0-9]", count) else 0, default)

    def keep(self, name: str, macro: _Macro, line: int) -> None:
        if name in NUMBER_FORMATS:  # the reader of the document follows the counters
            self.result += [
                Token(name, line),
                Token("=", line),
                Token("{", line),
                *macro.body,
                Token("}", line),
            ]
        elif name.startswith("\\") and name not in _KEPT:
            self.macros[name] = macro


def expanded(source: str, file: str) -> list[Token]:
    return _Expander(source, file).expanded()
