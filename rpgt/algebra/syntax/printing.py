"""Formulas as ASCII in the grammar, as Unicode text, and as LaTeX, with terms in one fixed order."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import Any

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.names import GREEK, split
from rpgt.algebra.syntax.terms import Quantity, density, laplace, mean, survival

_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
LATEX_TEXT = str.maketrans(
    {c: "\\" + c for c in "_%&#${}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
)
GRAMMAR_FUNCTIONS = (sp.exp, sp.log, laplace, mean)


def ordered_terms(expr: Expr) -> list[Expr]:
    """The terms of a sum as they are printed: positive ones first, then by their symbols."""

    def order(term: Expr) -> tuple[Any, ...]:
        coefficient, factors = term.as_coeff_mul()
        states = [[f"{state:>8}" for state in q.states] for q in factors if isinstance(q, Quantity)]
        return (
            coefficient.p < 0,
            max((s[-1] for s in states), default=""),
            sorted(map(_factor_order, factors)),
        )

    return sorted(sp.Add.make_args(expr), key=order)


def _factor_order(factor: Expr) -> tuple[Any, ...]:
    base, exponent = (factor.base, factor.exp) if factor.is_Pow else (factor, sp.S.One)
    power = -float(exponent) if exponent.is_Rational else 0
    if isinstance(base, Quantity):
        rank: float = 1 if base.kind[0] == "V" else 2 if base.kind[0] == "p" else 3
        return rank, base.kind + "".join(f"{state:>8}" for state in base.states), power
    if base.is_Symbol:
        stem, subscript, primes = split(base.name)
        rank = 0.5 if stem in GREEK else 0 if stem in ("p", "q", "c", "C", "K") else 0.7
        return rank, f"{stem} {subscript:>4} {primes}", power
    if base.is_Number:
        return -1, "", power
    if base.is_Add:
        return 5, f"{len(base.args):6}", power
    return 6 if isinstance(base, density | sp.exp) else 4, str(base), power


def split_fraction(expr: Expr) -> tuple[bool, list[Expr], list[Expr]]:
    """Whether a product is negative, and the factors above and below its fraction bar."""
    coefficient, factors = expr.as_coeff_mul()
    above = [sp.Integer(abs(coefficient.p))] if abs(coefficient.p) != 1 else []
    below = [sp.Integer(coefficient.q)] if coefficient.q != 1 else []
    for factor in sorted(factors, key=_factor_order):
        if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
            below.append(
                factor.base if factor.exp == -1 else sp.Pow(factor.base, -factor.exp, evaluate=False)
            )
        else:
            above.append(factor)
    return coefficient.p < 0, above, below


def _as_decay(exponent: Expr) -> Expr:
    """-t(a + b) in place of t(-a - b)."""
    coefficient, factors = exponent.as_coeff_mul()
    for k, factor in enumerate(factors if exponent.is_Mul and coefficient > 0 else ()):
        if factor.is_Add and 2 * sum(term.as_coeff_Mul()[0].p < 0 for term in factor.args) > len(factor.args):
            return sp.Mul._from_args([-coefficient, *factors[:k], -factor, *factors[k + 1 :]])
    return exponent


class Ascii:
    """Prints in the grammar, so that the text can be read back."""

    minus, infinity, pi = "-", "inf", "pi"

    def __call__(self, expr: Expr) -> str:
        if expr.is_Integer and expr >= 0:
            return self.decimal(str(expr))
        if expr.is_Float and expr > 0:
            return self.decimal(f"{float(expr):.10g}")
        if isinstance(expr, Quantity):
            return self.quantity(expr)
        if expr.is_Symbol:
            return self.symbol(expr.name)
        if expr.is_Add:
            return self.sum(ordered_terms(expr))
        if expr is sp.oo:
            return self.infinity
        if expr is sp.pi:
            return self.pi
        if expr is sp.E:
            return self.function("exp", [sp.S.One])
        if expr.is_Mul or expr.is_Number or (expr.is_Pow and expr.exp.is_Rational and expr.exp < 0):
            return self.sum([expr])
        if expr.is_Pow:
            if expr.exp == sp.S.Half:
                return self.function("sqrt", [expr.base])
            simple = expr.base.is_Symbol or expr.base.is_Function or (expr.base.is_Integer and expr.base > 0)
            return self.power(self(expr.base) if simple else self.bracket(self(expr.base)), expr)
        if isinstance(expr, sp.Integral):
            return self.integral(expr.function, *expr.limits[0])
        if isinstance(expr, laplace | mean | density | survival):
            return self.clock_term(expr)
        if isinstance(expr, sp.exp):
            return self.function("exp", [_as_decay(expr.args[0])])
        return self.function(type(expr).__name__, list(expr.args))

    def operator(self, sign: str, leading: bool = False) -> str:
        return sign if leading else f" {sign} "

    def sum(self, terms: list[Expr], continued: bool = False) -> str:
        parts: list[str] = []
        for term in terms:
            negative, above, below = split_fraction(term)
            leading = not (parts or continued)
            sign = self.operator(self.minus if negative else "+", leading) if negative or not leading else ""
            parts.append(sign + (self.fraction(above, below) if below else self.product(above)))
        return "".join(parts)

    def factor(self, expr: Expr) -> str:
        return self.bracket(self(expr)) if expr.is_Add else self(expr)

    def product(self, factors: list[Expr]) -> str:
        texts = [self.factor(factor) for factor in factors] or [self.decimal("1")]
        return texts[0] + "".join(self.times(a, b) + b for a, b in pairwise(texts))

    def fraction(self, above: list[Expr], below: list[Expr]) -> str:
        bottom = self.product(below)
        return f"{self.product(above)}/{self.bracket(bottom) if len(below) > 1 else bottom}"

    def side(self, factors: list[Expr]) -> str:
        """The top or the bottom of a built-up fraction."""
        return self(factors[0]) if len(factors) == 1 else self.product(factors)

    def times(self, left: str, right: str) -> str:
        return "*"

    def bracket(self, text: str) -> str:
        return f"({text})"

    def decimal(self, text: str) -> str:
        return text

    def power(self, base: str, expr: Expr) -> str:
        simple = expr.exp.is_Symbol or expr.exp.is_Integer
        return f"{base}^{self(expr.exp) if simple else self.bracket(self(expr.exp))}"

    def symbol(self, name: str) -> str:
        return name

    def quantity(self, quantity: Quantity) -> str:
        return str(quantity.name)

    def function(self, name: str, args: list[Expr]) -> str:
        return f"{name}({', '.join(map(self, args))})"

    def clock_term(self, expr: Expr) -> str:
        if isinstance(expr, density):
            return self.function(self(expr.args[0]), [expr.args[1]])
        return self.function(type(expr).__name__, list(expr.args))

    def integral(self, body: Expr, variable: Expr, low: Expr, high: Expr) -> str:
        return self.function("integral", [body, variable, low, high])


class Unicode(Ascii):
    """Prints for a terminal, with Greek letters and subscripts."""

    minus, infinity, pi = "−", "∞", "π"

    def times(self, left: str, right: str) -> str:
        letters = GREEK.values()
        ends_clearly = left[-1] in letters or left[-1] in ")₀₁₂₃₄₅₆₇₈₉⁰¹²³⁴⁵⁶⁷⁸⁹" or left.isdigit()
        glued = (
            right[0] == "(" or (ends_clearly and right[0] in letters) or (left.isdigit() and right[0] > "e")
        )
        return "" if glued and "^" not in left else "·"

    def power(self, base: str, expr: Expr) -> str:
        return base + str(expr.exp).translate(_RAISED) if expr.exp.is_Integer else super().power(base, expr)

    def symbol(self, name: str) -> str:
        stem, subscript, primes = split(name)
        lowered = subscript.translate(_LOWERED) if subscript.isdigit() else subscript and "_" + subscript
        return GREEK.get(stem, stem) + lowered + "′" * primes

    def quantity(self, quantity: Quantity) -> str:
        stem = quantity.kind.rstrip("'~")
        letter = GREEK.get(stem, stem) + quantity.kind[len(stem) :].replace("'", "′")
        if all(state.isdigit() and len(state) == 1 for state in quantity.states + quantity.via):
            via = f"⁽{'˒'.join(quantity.via).translate(_RAISED)}⁾" if quantity.via else ""
            return letter + "".join(quantity.states).translate(_LOWERED) + via
        return f"{letter}({','.join(quantity.states)})"

    def clock_term(self, expr: Expr) -> str:
        if isinstance(expr, laplace):
            order = "′" * expr.order if expr.order < 4 else f"⁽{str(expr.order).translate(_RAISED)}⁾"
            return f"{self(expr.args[0])}*{order}({self(expr.args[1])})"
        return super().clock_term(expr)

    def integral(self, body: Expr, variable: Expr, low: Expr, high: Expr) -> str:
        return f"∫[{self(low)}, {self(high)}] {self.factor(body)} d{self(variable)}"


class Latex(Ascii):
    """Prints LaTeX mathematics that pdflatex and pandoc both read."""

    minus, infinity, pi = "-", r"\infty", r"\pi"

    def fraction(self, above: list[Expr], below: list[Expr]) -> str:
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
        return f"{base}^{{{self(expr.exp)}}}"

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
        stem, subscript, primes = split(name)
        above = r"\prime" * primes
        return self.word(stem) + (subscript and f"_{{{self.word(subscript)}}}") + (above and f"^{{{above}}}")

    def quantity(self, quantity: Quantity) -> str:
        stem = quantity.kind.rstrip("'~")
        letter = rf"\tilde{{{self.word(stem)}}}" if "~" in quantity.kind else self.word(stem)
        states, via = (",".join(map(self.word, part)) for part in (quantity.states, quantity.via))
        above = r"\prime" * quantity.kind.count("'") + (via and f"({via})")
        return f"{letter}_{{{states}}}" + (above and f"^{{{above}}}")

    def function(self, name: str, args: list[Expr]) -> str:
        inside = ", ".join(map(self, args))
        if name == "sqrt":
            return rf"\sqrt{{{inside}}}"
        if name == "exp" and r"\frac" not in inside:
            return f"e^{{{inside}}}"
        head = {"exp": r"\exp", "log": r"\ln", "gamma": r"\Gamma"}.get(name, rf"\mathrm{{{name}}}")
        return head + self.bracket(inside)

    def clock_term(self, expr: Expr) -> str:
        if isinstance(expr, mean):
            return super().clock_term(expr)
        clock, argument = self(expr.args[0]), self.bracket(self(expr.args[1]))
        if isinstance(expr, survival):
            return rf"S_{{{clock}}}{argument}"
        if isinstance(expr, density):
            return clock + argument
        order = r"\prime" * expr.order if expr.order < 4 else f"({expr.order})"
        return f"{{{clock}}}^{{*{order}}}{argument}" if "^" in clock else f"{clock}^{{*{order}}}{argument}"

    def integral(self, body: Expr, variable: Expr, low: Expr, high: Expr) -> str:
        return rf"\int_{{{self(low)}}}^{{{self(high)}}} {self.factor(body)}\,d{self(variable)}"


to_ascii, to_unicode, to_latex = Ascii(), Unicode(), Latex()


def in_grammar(expr: Expr) -> bool:
    """Whether `to_ascii(expr)` can be read back."""
    functions = expr.atoms(sp.Function, sp.Integral)
    return not expr.has(sp.pi) and all(isinstance(f, GRAMMAR_FUNCTIONS) for f in functions)
