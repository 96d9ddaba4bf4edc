"""Formulas as LaTeX."""

from __future__ import annotations

import re

from sympy import Expr

from rpgt.algebra.syntax.names import GREEK
from rpgt.algebra.syntax.printing.marks import capital_of
from rpgt.algebra.syntax.printing.typeset import Typeset
from rpgt.algebra.syntax.terms import density, survival

LATEX_TEXT = str.maketrans(
    {c: "\\" + c for c in "_%&#${}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
)


class Latex(Typeset):
    """Prints LaTeX mathematics that pdflatex and pandoc both read."""

    minus, infinity, pi = "-", r"\infty", r"\pi"
    cross, lone_brackets = r"\times", (r"\bigl[", r"\bigr]")
    slash, star, prime = "/", "*", r"\prime"

    def text(self, text: str) -> str:
        return rf"\text{{{text.translate(LATEX_TEXT)}}}"

    def scripts(self, base: str, below: str, above: str) -> str:
        if below:
            base += f"_{{{below}}}"
        if above:
            base += f"^{{{above}}}"
        return base

    def stacked(self, top: str, bottom: str) -> str:
        return rf"\frac{{{top}}}{{{bottom}}}"

    def with_bar(self, letter: str) -> str:
        return rf"\bar{{{letter}}}"

    def with_tilde(self, letter: str) -> str:
        return rf"\tilde{{{letter}}}"

    def times(self, left: str, right: str) -> str:
        if right[0].isdigit() or any(re.fullmatch(r"\\mathrm[^()]*", word) for word in (left, right)):
            return r" \cdot "
        return r"\," if right.startswith(r"\mathrm") else " "

    def bracket(self, text: str) -> str:
        return rf"\left({text}\right)" if r"\frac" in text or r"\int" in text else f"({text})"

    def decimal(self, text: str) -> str:
        return re.sub(r"e\+?(-?)0*(\d+)", r" \\times 10^{\1\2}", text)

    def power(self, base: str, expr: Expr) -> str:
        # An exponent on a plain closing bracket becomes a Word equation that LibreOffice cannot show.
        if ("^" in base and not base.endswith(")")) or expr.base.is_Function:
            base = rf"\left[{base}\right]"
        elif base.startswith("("):
            base = rf"\left({base[1:-1]}\right)"
        return f"{base}^{{{self.exponent(expr.exp)}}}"

    def word(self, word: str) -> str:
        if word in GREEK:
            return "o" if word == "omicron" else "\\" + word
        if re.fullmatch(r"[0-9]+|[A-Za-z][0-9]*", word):
            return word
        if re.fullmatch(r"[A-Za-z0-9]+", word):
            return rf"\mathrm{{{word}}}"
        return rf"\text{{{' '.join(word.split()).translate(LATEX_TEXT)}}}"

    def convolution_sign(self, sign: str) -> str:
        return rf" \mathbin{{\text{{{sign}}}}} "

    def differential(self, variable: str, partial: bool) -> str:
        d = r"\partial " if partial else "d"
        return self.stacked(d, d + variable)

    def limit(self, variable: str, point: str) -> str:
        return rf"\lim_{{{variable} \to {point}}}"

    def matrix(self, rows: list[list[str]]) -> str:
        body = r" \\ ".join(" & ".join(row) for row in rows)
        return rf"\begin{{pmatrix}} {body} \end{{pmatrix}}"

    def function(self, name: str, args: list[Expr]) -> str:
        inside = self.arguments(name, args)
        if name == "sqrt":
            return rf"\sqrt{{{inside}}}"
        if name == "exp" and r"\frac" not in inside and not self.spells_exp:
            return f"e^{{{inside}}}"
        head = {"exp": r"\exp", "log": r"\ln", "Gamma": r"\Gamma"}.get(name, rf"\mathrm{{{name}}}")
        return head + self.bracket(inside)

    def clock_term(self, expr: Expr) -> str:
        clock, argument = self(expr.args[0]), self.bracket(self(expr.args[1]))
        if capital := capital_of(expr):
            return self.with_bar(capital[0]) + self.symbol(capital)[1:] + argument
        if isinstance(expr, survival):
            return rf"S_{{{clock}}}{argument}"
        if isinstance(expr, density):
            return clock + argument
        base = f"{{{clock}}}" if "^" in clock else clock
        return self.scripts(base, "", self.transform_marks(expr.order)) + argument

    def integral(self, body: Expr, variable: Expr, low: Expr, high: Expr) -> str:
        return rf"\int_{{{self(low)}}}^{{{self(high)}}} {self.factor(body)}\,d{self(variable)}"


to_latex = Latex()
