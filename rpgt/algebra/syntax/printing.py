"""Formulas as ASCII in the grammar, as Unicode text, and as LaTeX, with terms in one fixed order."""

from __future__ import annotations

import copy
import re
import unicodedata
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax import notation_terms as notation
from rpgt.algebra.syntax.names import GREEK, split
from rpgt.algebra.syntax.order import as_decay, is_reciprocal, is_sum, ordered_terms, split_fraction
from rpgt.algebra.syntax.terms import TIME, Quantity, assembled, density, laplace, mean, survival

_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
LATEX_TEXT = str.maketrans(
    {c: "\\" + c for c in "_%&#${}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
)
GRAMMAR_FUNCTIONS = (sp.exp, sp.log, sp.gamma, laplace, mean)
MOST_PRIMES = 3
"""A higher derivative is written with its order in brackets."""


_TIMES = (TIME, sp.Symbol("x"))
"""The time and the elapsed time, which stand last in the exponent of e."""
_MOST_DECIMALS = 9
"""A fraction that needs more digits stays a fraction."""


class _Decimal(sp.Symbol):
    """A number whose name is its digits."""


class _slope_at_zero(sp.Function):
    """g*′(0), which `laplace` would turn back into a mean."""


class _unbarred(survival):
    """A survival function whose capital letter means something else in the same formula."""


def capital_of(term: Expr) -> str | None:
    """The name to put under the bar of a survival function: F1 for the clock f1. None if there is none."""
    if type(term) is not survival:
        return None
    name = str(term.args[0])
    return name[0].upper() + name[1:] if re.fullmatch("[a-z]", split(name)[0]) else None


class NameParts(NamedTuple):
    """A symbol or a quantity, taken apart for typesetting."""

    stem: str
    subscripts: tuple[str, ...]
    primes: int
    via: tuple[str, ...] = ()
    tilde: bool = False

    @property
    def needs_commas(self) -> bool:
        """Papers write p₀₁, but a comma must part 1 from 10."""
        return any(len(subscript) > 1 for subscript in self.subscripts)


def name_parts(head: Expr) -> NameParts:
    if not isinstance(head, Quantity):
        stem, subscript, primes = split(str(head))
        return NameParts(stem, (subscript,) if subscript else (), primes)
    kind = head.kind
    return NameParts(kind.rstrip("'~"), head.states, kind.count("'"), head.via, "~" in kind)


def _without_ambiguous_bars(expr: Expr) -> Expr:
    taken = {str(symbol) for symbol in expr.free_symbols}
    return expr.xreplace({s: _unbarred(*s.args) for s in expr.atoms(survival) if capital_of(s) in taken})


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
            return self.integral(_without_ambiguous_bars(expr.function), *expr.limits[0])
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
        return base + str(expr.exp).translate(_RAISED) if expr.exp.is_Integer else super().power(base, expr)

    def symbol(self, name: str) -> str:
        stem, subscript, primes = split(name)
        if subscript.isdigit():
            lowered = subscript.translate(_LOWERED)
        else:
            lowered = "_" + subscript if subscript else ""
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
            order = (
                "′" * expr.order if expr.order <= MOST_PRIMES else f"⁽{str(expr.order).translate(_RAISED)}⁾"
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


class Journal(Ascii):
    """The conventions of print: −g*′(0) for the mean of g, 0.3 for 3/10, and a slash in an exponent.

    Halves, quarters and eighths also come from algebra, so they become decimals only with `decimals`.
    With `spells_exp`, exp(x) is never written as a power of e.
    """

    cross = "×"
    lone_brackets = ("[", "]")
    """For a sum that runs over several lines."""

    def __init__(self, digits: int = 10, decimals: bool = False, spells_exp: bool = False) -> None:
        self.digits, self.decimals, self.spells_exp = digits, decimals, spells_exp
        self.in_exponent = self.in_decay = False

    def __call__(self, expr: Expr) -> str:
        if isinstance(expr, _Decimal):
            return self.decimal(expr.name)
        if isinstance(expr, sp.exp) and not self.in_decay:
            decay = copy.copy(self)
            decay.in_decay = True
            return decay(expr)
        if isinstance(expr, _slope_at_zero):
            return self.clock_term(laplace(expr.args[0], 0, 1, evaluate=False))
        return self.sum([expr]) if isinstance(expr, mean) else super().__call__(expr)

    def terms(self, expr: Expr) -> list[Expr]:
        terms = ordered_terms(expr)
        if expr.is_Add and expr.has(mean):
            terms.sort(key=lambda term: self.signed_factors(term)[0])
        return terms

    def signed_factors(self, term: Expr) -> tuple[bool, list[Expr], list[Expr]]:
        coefficient, factors = term.as_coeff_mul()
        decimal = self._as_decimal(abs(coefficient))
        if decimal is None:
            negative, above, below = split_fraction(term)
        else:
            _, above, below = split_fraction(assembled(sp.Mul, factors))
            negative, above = coefficient.p < 0, [decimal, *above]
        if self.in_decay:
            above.sort(key=lambda factor: factor.as_base_exp()[0] in _TIMES)
        for side in (above, below):
            for k, factor in enumerate(side):
                if isinstance(factor, mean):
                    side[k], negative = _slope_at_zero(*factor.args), not negative
        return negative, above, below

    def _as_decimal(self, fraction: sp.Rational) -> Expr | None:
        """The fraction as a decimal that equals it exactly, where it should be printed so."""
        if fraction.q == 1 or 10**_MOST_DECIMALS % fraction.q or fraction.p >= 10**_MOST_DECIMALS:
            return None
        if fraction.q % 5 and not self.decimals:
            return None
        return _Decimal(f"{Decimal(fraction.p) / fraction.q:f}")

    def factor(self, expr: Expr) -> str:
        is_negative = (expr.is_Mul or expr.is_Number or isinstance(expr, mean)) and self.signed_factors(expr)[
            0
        ]
        return self.bracket(self(expr)) if is_negative else super().factor(expr)

    def exponent(self, expr: Expr) -> str:
        """With slashes for its fractions, as an exponent and the argument of Γ are printed."""
        raised = copy.copy(self)
        raised.in_exponent = True
        return raised(expr)

    def slashed(self, above: list[Expr], below: list[Expr], slash: str) -> str:
        bottom = self.product(below)
        return self.product(above) + slash + (self.bracket(bottom) if len(below) > 1 else bottom)

    def text(self, text: str) -> str:
        """Words within a formula."""
        return text


class JournalUnicode(Journal, Unicode):
    """Prints a report as plain text."""

    def quantity(self, quantity: Quantity) -> str:
        text = super().quantity(quantity)
        return f"{text}^({','.join(quantity.via)})" if quantity.via and text.endswith(")") else text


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


to_ascii, to_unicode, to_latex = Ascii(), Unicode(), Latex()


def in_grammar(expr: Expr) -> bool:
    """Whether `to_ascii(expr)` can be read back."""
    functions = expr.atoms(sp.Function, sp.Integral)
    if expr.has(sp.gamma) and expr.has(sp.Symbol("Gamma")):
        return False
    return not expr.has(sp.pi) and all(isinstance(f, GRAMMAR_FUNCTIONS) for f in functions)
