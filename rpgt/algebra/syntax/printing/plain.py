"""Formulas on one line: as ASCII in the grammar, and as Unicode text."""

from __future__ import annotations

import unicodedata
from itertools import pairwise

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax import notation_terms as notation
from rpgt.algebra.syntax.names import GREEK, split
from rpgt.algebra.syntax.order import as_decay, is_reciprocal, is_sum, ordered_terms, split_fraction
from rpgt.algebra.syntax.printing.marks import MOST_PRIMES, capital_of, without_ambiguous_bars
from rpgt.algebra.syntax.terms import Quantity, density, laplace, mean, survival

LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")

GRAMMAR_FUNCTIONS = (sp.exp, sp.log, sp.gamma, laplace, mean)


class Ascii:
    """Prints in the grammar, so that the text can be read back."""

    minus, infinity, pi = "-", "inf", "pi"
    gamma = "Gamma"
    comma, space = ", ", " "
    digits = 10

    def __call__(self, expr: Expr) -> str:
        if expr.is_Integer and expr >= 0:
            return self.decimal(str(expr))
        if expr.is_Float and expr > 0:
            return self.decimal(f"{float(expr):.{self.digits}g}")
        if isinstance(expr, Quantity):
            return self.quantity(expr)
        if expr.is_Symbol:
            return self.symbol(expr.name)
        if is_sum(expr):
            return self.sum(self.terms(expr))
        if isinstance(expr, notation.NotationTerm):
            return self.notation_term(expr)
        if expr is sp.oo:
            return self.infinity
        if expr is sp.pi:
            return self.pi
        if expr is sp.E:
            return self.function("exp", [sp.S.One])
        if expr.is_Mul or expr.is_Number or is_reciprocal(expr):
            return self.sum([expr])
        if expr.is_Pow:
            if expr.exp == sp.S.Half:
                return self.function("sqrt", [expr.base])
            simple = expr.base.is_Symbol or expr.base.is_Function or (expr.base.is_Integer and expr.base > 0)
            return self.power(self(expr.base) if simple else self.bracket(self(expr.base)), expr)
        if isinstance(expr, sp.Integral):
            return self.integral(without_ambiguous_bars(expr.function), *expr.limits[0])
        if isinstance(expr, laplace | mean | density | survival):
            return self.clock_term(expr)
        if isinstance(expr, sp.exp):
            return self.function("exp", [as_decay(expr.args[0])])
        if isinstance(expr, sp.gamma):
            return self.function(self.gamma, list(expr.args))
        return self.function(type(expr).__name__, list(expr.args))

    def operator(self, sign: str, leading: bool = False) -> str:
        return sign if leading else f" {sign} "

    def sum(self, terms: list[Expr], continued: bool = False) -> str:
        parts: list[str] = []
        for term in terms:
            negative, above, below = self.signed_factors(term)
            sign = self.sign(negative, leading=not (parts or continued))
            if below:
                parts.append(sign + self.fraction(above, below))
            elif len(above) == 1 and isinstance(above[0], notation.convolution):
                parts.append(sign + self(above[0]))
            else:
                parts.append(sign + self.product(above))
        return "".join(parts)

    def terms(self, expr: Expr) -> list[Expr]:
        return ordered_terms(expr)

    def signed_factors(self, term: Expr) -> tuple[bool, list[Expr], list[Expr]]:
        return split_fraction(term)

    def sign(self, negative: bool, leading: bool) -> str:
        if negative:
            return self.operator(self.minus, leading)
        return "" if leading else self.operator("+")

    def factor(self, expr: Expr) -> str:
        is_compound = is_sum(expr) or isinstance(expr, notation.convolution)
        return self.bracket(self(expr)) if is_compound else self(expr)

    def product(self, factors: list[Expr]) -> str:
        texts = [self.factor(factor) for factor in factors] or [self.decimal("1")]
        return texts[0] + "".join(self.times(a, b) + b for a, b in pairwise(texts))

    def fraction(self, above: list[Expr], below: list[Expr]) -> str:
        bottom = self.product(below)
        return f"{self.product(above)}/{self.bracket(bottom) if len(below) > 1 else bottom}"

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
        return self.function("survival" if isinstance(expr, survival) else type(expr).__name__, [*expr.args])

    def integral(self, body: Expr, variable: Expr, low: Expr, high: Expr) -> str:
        return self.function("integral", [body, variable, low, high])

    def notation_term(self, expr: Expr) -> str:
        if isinstance(expr, notation.applied):
            head = self.marked(expr.args[0], expr.stars, isinstance(expr, notation.barred))
            return head + self.bracket(self.comma.join(map(self, expr.args[1:])))
        if isinstance(expr, notation.convolution):
            return self.convolution_sign(expr.sign).join(map(self.operand, expr.args))
        if isinstance(expr, notation.derivative):
            body, variable = expr.args
            operator = self.differential(self(variable), isinstance(expr, notation.partial))
            return operator if body == 1 else operator + self.space + self.factor(body)
        if isinstance(expr, notation.limit):
            body, variable, point = expr.args
            return self.limit(self(variable), self(point)) + self.space + self.factor(body)
        if isinstance(expr, notation.equality):
            return self.operator("=").join(map(self, expr.args))
        if isinstance(expr, notation.matrix):
            return self.matrix([[self(entry) for entry in row] for row in expr.rows])
        return self.product(list(expr.args))

    def operand(self, expr: Expr) -> str:
        """Of a convolution, which binds neither more nor less tightly than a product."""
        is_product = expr.is_Mul or isinstance(expr, notation.product_in_order)
        return self.bracket(self(expr)) if is_product else self.factor(expr)

    def marked(self, head: Expr, stars: int, bar: bool) -> str:
        """The name of a function, with the stars or the bar of a transform."""
        return self(head) + ("~" if bar else "*" * stars)

    def convolution_sign(self, sign: str) -> str:
        return " (c) " if sign == notation.convolution.sign else " (s) "

    def differential(self, variable: str, partial: bool) -> str:
        return f"d/d{variable}"

    def limit(self, variable: str, point: str) -> str:
        return f"lim[{variable}->{point}]"

    def matrix(self, rows: list[list[str]]) -> str:
        return f"[{'; '.join(', '.join(row) for row in rows)}]"


class Unicode(Ascii):
    """Prints for a terminal, with Greek letters and subscripts."""

    minus, infinity, pi = "−", "∞", "π"
    gamma = "Γ"

    def times(self, left: str, right: str) -> str:
        letters = GREEK.values()
        ends_clearly = left[-1] in letters or left[-1] in ")₀₁₂₃₄₅₆₇₈₉⁰¹²³⁴⁵⁶⁷⁸⁹" or left.isdigit()
        # After a number, a letter up to e could be read as part of it, as in 2e3.
        glued = (
            right[0] == "(" or (ends_clearly and right[0] in letters) or (left.isdigit() and right[0] > "e")
        )
        return "" if glued and "^" not in left else "·"

    def power(self, base: str, expr: Expr) -> str:
        return base + str(expr.exp).translate(RAISED) if expr.exp.is_Integer else super().power(base, expr)

    def symbol(self, name: str) -> str:
        stem, subscript, primes = split(name)
        if subscript.isdigit():
            lowered = subscript.translate(LOWERED)
        else:
            lowered = "_" + subscript if subscript else ""
        return GREEK.get(stem, stem) + lowered + "′" * primes

    def quantity(self, quantity: Quantity) -> str:
        stem = quantity.kind.rstrip("'~")
        letter = GREEK.get(stem, stem) + quantity.kind[len(stem) :].replace("'", "′")
        if all(state.isdigit() and len(state) == 1 for state in quantity.states + quantity.via):
            via = f"⁽{'˒'.join(quantity.via).translate(RAISED)}⁾" if quantity.via else ""
            return letter + "".join(quantity.states).translate(LOWERED) + via
        tag = f"^({','.join(quantity.via)})" if quantity.via and self.needs_via(quantity) else ""
        return f"{letter}({','.join(quantity.states)}){tag}"

    def needs_via(self, quantity: Quantity) -> bool:
        """On a terminal p(i,j) is clear without the states between, but V(i) needs the name of its count."""
        return len(quantity.states) == 1

    def clock_term(self, expr: Expr) -> str:
        if isinstance(expr, laplace):
            order = (
                "′" * expr.order if expr.order <= MOST_PRIMES else f"⁽{str(expr.order).translate(RAISED)}⁾"
            )
            return f"{self(expr.args[0])}*{order}({self(expr.args[1])})"
        if capital := capital_of(expr):
            barred = unicodedata.normalize("NFC", capital[0] + "\N{COMBINING MACRON}")
            return self.function(barred + self.symbol(capital)[1:], [expr.args[1]])
        return super().clock_term(expr)

    def integral(self, body: Expr, variable: Expr, low: Expr, high: Expr) -> str:
        return f"∫[{self(low)}, {self(high)}] {self.factor(body)} d{self(variable)}"

    def marked(self, head: Expr, stars: int, bar: bool) -> str:
        text = self(head)
        if bar:
            return unicodedata.normalize("NFC", text[0] + "\N{COMBINING MACRON}") + text[1:]
        return text + "*" * stars

    def convolution_sign(self, sign: str) -> str:
        return f" {sign} "

    def differential(self, variable: str, partial: bool) -> str:
        return f"∂/∂{variable}" if partial else f"d/d{variable}"

    def limit(self, variable: str, point: str) -> str:
        return f"lim[{variable}→{point}]"


to_ascii, to_unicode = Ascii(), Unicode()


def in_grammar(expr: Expr) -> bool:
    """Whether `to_ascii(expr)` can be read back."""
    functions = expr.atoms(sp.Function, sp.Integral)
    if expr.has(sp.gamma) and expr.has(sp.Symbol("Gamma")):
        return False
    return not expr.has(sp.pi) and all(isinstance(f, GRAMMAR_FUNCTIONS) for f in functions)
