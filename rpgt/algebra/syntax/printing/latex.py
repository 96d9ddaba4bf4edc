"""Formulas as LaTeX."""

from __future__ import annotations

import re

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.names import GREEK
from rpgt.algebra.syntax.printing.journal import Journal
from rpgt.algebra.syntax.printing.marks import MOST_PRIMES, capital_of, name_parts
from rpgt.algebra.syntax.terms import Quantity, density, survival

LATEX_TEXT = str.maketrans(
    {c: "\\" + c for c in "_%&#${}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
)


def _latex_scripts(base: str, below: str, above: str) -> str:
    if below:
        base += f"_{{{below}}}"
    if above:
        base += f"^{{{above}}}"
    return base


class Latex(Journal):
    """Prints LaTeX mathematics that pdflatex and pandoc both read."""

    minus, infinity, pi = "-", r"\infty", r"\pi"
    cross, lone_brackets = r"\times", (r"\bigl[", r"\bigr]")

    def text(self, text: str) -> str:
        return rf"\text{{{text.translate(LATEX_TEXT)}}}"

    def fraction(self, above: list[Expr], below: list[Expr]) -> str:
        if self.in_exponent:
            return self.slashed(above, below, "/")
        return rf"\frac{{{self.side(above)}}}{{{self.side(below)}}}"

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
        """A stem, a subscript or a state's name. Whatever it holds stays text."""
        if word in GREEK:
            return "o" if word == "omicron" else "\\" + word
        if re.fullmatch(r"[0-9]+|[A-Za-z][0-9]*", word):
            return word
        if re.fullmatch(r"[A-Za-z0-9]+", word):
            return rf"\mathrm{{{word}}}"
        return rf"\text{{{' '.join(word.split()).translate(LATEX_TEXT)}}}"

    def symbol(self, name: str) -> str:
        return self.marked(sp.Symbol(name))

    def quantity(self, quantity: Quantity) -> str:
        return self.marked(quantity)

    def marked(self, head: Expr, stars: int = 0, bar: bool = False) -> str:
        name = name_parts(head)
        letter = self.word(name.stem)
        if name.tilde:
            letter = rf"\tilde{{{letter}}}"
        if bar:
            letter = rf"\bar{{{letter}}}"
        above = f"({','.join(map(self.word, name.via))})" if name.via else ""
        above += "*" * stars + r"\prime" * name.primes
        comma = "," if name.needs_commas else ""
        return _latex_scripts(letter, comma.join(map(self.word, name.subscripts)), above)

    def convolution_sign(self, sign: str) -> str:
        return rf" \mathbin{{\text{{{sign}}}}} "

    def differential(self, variable: str, partial: bool) -> str:
        d = r"\partial " if partial else "d"
        return rf"\frac{{{d}}}{{{d}{variable}}}"

    def limit(self, variable: str, point: str) -> str:
        return rf"\lim_{{{variable} \to {point}}}"

    def matrix(self, rows: list[list[str]]) -> str:
        body = r" \\ ".join(" & ".join(row) for row in rows)
        return rf"\begin{{pmatrix}} {body} \end{{pmatrix}}"

    def function(self, name: str, args: list[Expr]) -> str:
        inside = ", ".join(map(self.exponent if name == "Gamma" else self, args))
        if name == "sqrt":
            return rf"\sqrt{{{inside}}}"
        if name == "exp" and r"\frac" not in inside and not self.spells_exp:
            return f"e^{{{inside}}}"
        head = {"exp": r"\exp", "log": r"\ln", "Gamma": r"\Gamma"}.get(name, rf"\mathrm{{{name}}}")
        return head + self.bracket(inside)

    def clock_term(self, expr: Expr) -> str:
        clock, argument = self(expr.args[0]), self.bracket(self(expr.args[1]))
        if capital := capital_of(expr):
            return rf"\bar{{{capital[0]}}}{self.symbol(capital)[1:]}{argument}"
        if isinstance(expr, survival):
            return rf"S_{{{clock}}}{argument}"
        if isinstance(expr, density):
            return clock + argument
        order = r"\prime" * expr.order if expr.order <= MOST_PRIMES else f"({expr.order})"
        return f"{{{clock}}}^{{*{order}}}{argument}" if "^" in clock else f"{clock}^{{*{order}}}{argument}"

    def integral(self, body: Expr, variable: Expr, low: Expr, high: Expr) -> str:
        return rf"\int_{{{self(low)}}}^{{{self(high)}}} {self.factor(body)}\,d{self(variable)}"


to_latex = Latex()
