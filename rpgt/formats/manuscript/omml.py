"""Word's equations (Office Math Markup Language, ECMA-376 part 1, 22.1) as TeX."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import groupby
from xml.etree.ElementTree import Element

from rpgt.formats.manuscript.rows import unread
from rpgt.formats.word.markup import is_on, shown, value
from rpgt.formats.xml import child, local

_ACCENTS = {
    r"\bar": "\u0304\u0305¯‾ˉ",
    r"\hat": "\u0302^ˆ",
    r"\tilde": "\u0303~˜",
    r"\dot": "\u0307˙",
    r"\ddot": "\u0308¨",
    r"\vec": "\u20d7→",
    r"\check": "\u030cˇ",
    r"\breve": "\u0306˘",
    r"\acute": "\u0301´",
    r"\grave": "\u0300`",
}
_ACCENT_OF = {sign: command for command, signs in _ACCENTS.items() for sign in signs}
_OPERATORS = {"∫": r"\int", "∬": r"\iint", "∭": r"\iiint", "∮": r"\oint", "∑": r"\sum", "∏": r"\prod"}
_OPERATORS |= {"⋃": r"\bigcup", "⋂": r"\bigcap"}
_BRACKETS = {"": ".", "{": r"\{", "}": r"\}", "‖": r"\|", "∣": "|", "⟨": r"\langle ", "⟩": r"\rangle "}
_MATRICES = {"[]": "bmatrix", "()": "pmatrix", "||": "vmatrix", "{": "cases"}
_FUNCTIONS = {"lim", "exp", "log", "ln", "det", "min", "max", "sin", "cos", "tan", "sinh", "cosh", "tanh"}
_SCRIPTS = {"script": r"\mathcal", "fraktur": r"\mathfrak", "double-struck": r"\mathbb"}
_ESCAPES = str.maketrans({"{": r"\{", "}": r"\}", "\\": r"\backslash ", "%": r"\%", "\u2001": r" \quad "})
_STACK = re.compile(r"\\begin\{(matrix|aligned)\}(.*)\\end\{\1\}", re.S)


def _whole(text: str) -> str:
    return f"{{{text}}}"


def _function_or_name(letters: str) -> str:
    if letters in _FUNCTIONS:
        return f"\\{letters} "
    return rf"\mathrm{{{letters}}}"


class Equation:
    """`run_text` gives what a run shows. A tracked change counts as accepted."""

    def __init__(self, run_text: Callable[[Element], str]) -> None:
        self.run_text = run_text

    def tex(self, element: Element | None) -> str:
        if element is None:
            return ""
        parts = [part for part in shown(element) if not local(part).endswith("Pr")]
        texts: list[str] = []
        for style, group in groupby(parts, _style):
            if style == "structure":
                texts += map(self.structure, group)
            else:
                texts.append(_styled("".join(map(self.run_text, group)), style))
        return "".join(texts).strip()

    def structure(self, element: Element) -> str:
        kind = local(element)
        if kind == "oMath":
            return self.tex(element)
        if kind not in _STRUCTURES:
            return unread(f"Word's markup '{kind[:40]}'")
        if child(element, f"{kind}Pr", "ctrlPr", "del") is not None:
            is_emptied = not any(self.run_text(run) for run in _runs(element))
            return "" if is_emptied else unread("a tracked change to the shape of an equation")
        return _STRUCTURES[kind](_Structure(element, self))


def _runs(element: Element) -> list[Element]:
    return [run for part in shown(element) for run in ([part] if local(part) == "r" else _runs(part))]


def _style(part: Element) -> str:
    if local(part) != "r":
        return "structure"
    if is_on(child(part, "rPr", "nor")):
        return "text"
    if value(part, "rPr", "scr") in _SCRIPTS:
        return value(part, "rPr", "scr")
    return "upright" if value(part, "rPr", "sty") in ("p", "b") else "italic"


def _styled(text: str, style: str) -> str:
    if r"\unread{" in text:
        return text
    text = text.translate(_ESCAPES)
    if style in _SCRIPTS:
        return re.sub("[A-Za-z]+", lambda letters: _SCRIPTS[style] + _whole(letters[0]), text)
    if style == "text" and re.search("[A-Za-z]{2}", text) and not re.search(r"[=+\\]", text):
        return rf"\text{{{text}}}"
    if style == "upright":
        return re.sub(r"(?<![\\A-Za-z])[A-Za-z]{2,}", lambda letters: _function_or_name(letters[0]), text)
    return text


class _Structure:
    def __init__(self, element: Element, equation: Equation) -> None:
        self.element = element
        self.equation = equation
        self.kind = local(element)

    def setting(self, name: str, default: str = "") -> str:
        return value(self.element, f"{self.kind}Pr", name, default=default)

    def has(self, name: str) -> bool:
        return is_on(child(self.element, f"{self.kind}Pr", name))

    def arguments(self, name: str, holder: Element | None = None) -> list[str]:
        parts = shown(self.element if holder is None else holder)
        return [self.equation.tex(part) for part in parts if local(part) == name]

    def argument(self, name: str = "e") -> str:
        return " ".join(self.arguments(name))

    def scripts(self) -> str:
        text = ""
        for name, sign in (("sub", "_"), ("sup", "^")):
            script = self.argument(name)
            if script and not self.has(f"{name}Hide"):
                text += sign + _whole(script)
        return text

    def scripted(self) -> str:
        """A script is seen on the last sign of its base, however much Word holds to be the base."""
        base, scripts = self.argument(), self.scripts()
        inner = [local(part) for part in self.element.iterfind("{*}e/*") if not local(part).endswith("Pr")]
        is_doubled = inner[-1:] in ([self.kind], ["sSubSup"]) or inner[-1:] == ["sSup"]
        if not base or (is_doubled and len(inner) == 1):
            base = _whole(base)
        return base + scripts

    def prescripted(self) -> str:
        return "{}" + self.scripts() + self.argument()

    def fraction(self) -> str:
        top, bottom = self.argument("num"), self.argument("den")
        shape = self.setting("type", "bar")
        if shape == "noBar":
            return rf"{{{top} \atop {bottom}}}"
        if shape == "lin" and re.search("[-−+]", re.sub(r"\([^()]*\)", "", top[1:] + bottom)):
            return unread("a fraction on one line whose parts need brackets")
        return rf"\frac{{{top}}}{{{bottom}}}"

    def brackets(self) -> str:
        opening, closing = self.setting("begChr", "("), self.setting("endChr", ")")
        inner = self.setting("sepChr", "|").join(self.arguments("e"))
        stack = _STACK.fullmatch(inner)
        if stack and opening + closing in _MATRICES and r"\begin" not in stack[2]:
            name = _MATRICES[opening + closing]
            return rf"\begin{{{name}}}{stack[2]}\end{{{name}}}"
        return rf"\left{_BRACKETS.get(opening, opening)}{inner}\right{_BRACKETS.get(closing, closing)}"

    def root(self) -> str:
        degree = "" if self.has("degHide") else self.argument("deg")
        return (rf"\sqrt[{degree}]" if degree else r"\sqrt") + _whole(self.argument())

    def function(self) -> str:
        name = self.argument("fName")
        return f" {_function_or_name(name) if name in _FUNCTIONS else name} {self.argument()}"

    def operator(self) -> str:
        sign = self.setting("chr") or "∫"
        command = _OPERATORS.get(sign) or unread(f"the operator {sign}")
        return f"{command}{self.scripts()} {self.argument()}"

    def accent(self) -> str:
        sign = self.setting("chr") or "\u0302"
        return (_ACCENT_OF.get(sign) or unread(f"the accent U+{ord(sign[0]):04X}")) + _whole(self.argument())

    def bar(self) -> str:
        return (r"\bar" if self.setting("pos") == "top" else r"\underline") + _whole(self.argument())

    def limit(self) -> str:
        base, limit = self.argument(), self.argument("lim")
        name = re.sub(r"^\\(?:mathrm|text)\{(\w+)\}$|^\\", r"\1", base)
        if self.kind == "limLow" and name.lower() in ("lim", "lt", "limit"):
            return rf"\lim_{{{limit}}} "
        if self.kind == "limUpp" and limit in _ACCENT_OF:
            return _ACCENT_OF[limit] + _whole(base)
        return (r"\underset" if self.kind == "limLow" else r"\overset") + _whole(limit) + _whole(base)

    def brace(self) -> str:
        sign = self.setting("chr", "⏟")
        command = {"⏟": r"\underbrace", "⏞": r"\overbrace"}.get(sign)
        if command is None and self.setting("pos") == "top":
            command = _ACCENT_OF.get(sign)
        return (command or unread(f"the sign {sign} over or under text")) + _whole(self.argument())

    def matrix(self) -> str:
        rows = [" & ".join(self.arguments("e", row)) for row in shown(self.element) if local(row) == "mr"]
        return r"\begin{matrix} " + r" \\ ".join(rows) + r" \end{matrix}"

    def stack(self) -> str:
        """Word numbers an equation that ends in #(1) by making it a stack of one."""
        rows = self.arguments("e")
        if len(rows) == 1:
            return rows[0].replace("&", "")
        return r"\begin{aligned} " + r" \\ ".join(rows) + r" \end{aligned}"

    def phantom(self) -> str:
        is_hidden = child(self.element, "phantPr", "show") is not None and not self.has("show")
        return " " if is_hidden else self.argument()

    def border(self) -> str:
        if any(map(self.has, ("strikeH", "strikeV", "strikeBLTR", "strikeTLBR"))):
            return unread("a part that is struck out")
        return self.argument()


_STRUCTURES: dict[str, Callable[[_Structure], str]] = {
    "sSub": _Structure.scripted,
    "sSup": _Structure.scripted,
    "sSubSup": _Structure.scripted,
    "sPre": _Structure.prescripted,
    "f": _Structure.fraction,
    "d": _Structure.brackets,
    "rad": _Structure.root,
    "func": _Structure.function,
    "nary": _Structure.operator,
    "acc": _Structure.accent,
    "bar": _Structure.bar,
    "limLow": _Structure.limit,
    "limUpp": _Structure.limit,
    "groupChr": _Structure.brace,
    "m": _Structure.matrix,
    "eqArr": _Structure.stack,
    "phant": _Structure.phantom,
    "box": _Structure.argument,
    "borderBox": _Structure.border,
}
