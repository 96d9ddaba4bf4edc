"""The formula grammar: a recursive-descent parser that builds sympy expressions and runs no code.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed | power}          a bare power multiplies: 2λ, p(1-q)
signed  = {"+" | "-"} power
power   = primary [("^" | "**") signed]
primary = number | name | function "(" sum ")" | clock "(t)" | transform | "(" sum ")"
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import NoReturn

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax import names
from rpgt.algebra.syntax.limits import (
    MOST_CHARACTERS,
    MOST_DEGREE,
    MOST_DIGITS,
    MOST_NESTING,
    checked,
    checked_call,
    checked_power,
)
from rpgt.algebra.syntax.limits import substitute as substitute
from rpgt.algebra.syntax.objects import plain
from rpgt.algebra.syntax.terms import TIME, assembled, density, laplace, mean
from rpgt.errors import RpgtError, shorten, suggest

_MOST_GIVEN_BITS = 3 * MOST_DIGITS
"""A digit is 3.3 bits. Rounding down keeps a number from Python within the digits that may be typed."""
_MOST_EXPONENT = 300
"""Floating point ends near 1e308."""

_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?")
_SHORT_NUMBER = re.compile(r"[0-9]{1,30}(\.[0-9]{0,30})?([eE][+-]?[0-9]{1,2})?")
_SHORT_FRACTION = re.compile(r"([0-9]{1,15})/([1-9][0-9]{0,14})")
_STAR = re.compile(r"\s*(?:\^\s*\{?\*\}?|\*)\s*('*)\s*\(")
_OF_LETTER = re.compile(r"\s*\(\s*([^\W\d_])\s*\)")
_BAR = re.compile(r"[\u0304\u0305]|\\(?:bar|overline|widebar)(?![a-z])")
_STATES = re.compile(r"\s*\(((?:[^()]|\([^()]*\))*)\)")
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_FUNCTIONS = {"exp": sp.exp, "log": sp.log, "sqrt": sp.sqrt}
_CALLS = (*_FUNCTIONS, "laplace", "mean")
_FOREIGN = frozenset(
    {
        "ln",
        "sin",
        "cos",
        "tan",
        "abs",
        "min",
        "max",
        "pow",
        "log10",
        "log2",
        "log_2",
        "log_10",
        "Exp",
        "EXP",
        "SQRT",
    }
)
_SWALLOWED_FUNCTION = re.compile(r"(sin|cos|tan|ln)[α-ωΑ-Ω]")
"""Such as sinλ, which is no name."""
_CONSTANTS = {"e": sp.E, "pi": sp.pi}
_GREEK_TIMES_T_OR_E = re.compile(r"([α-ω][0-9]*)(?:t|e|te)")
_MOST_RUN_TOGETHER = 3
"""A longer run of declared letters with t or e among them is a word, such as rate."""


@dataclass
class Scope:
    """What names mean in one place, and a record of how each name met there was typed."""

    clocks: Collection[str] = ()
    parameters: Collection[str] = ()
    densities: bool = False
    quantity: Callable[[str, str], Expr | None] | None = None
    """Given `p` and `0,1`, returns the quantity p(0,1), or None if that is an ordinary product."""
    ages: Collection[str] = ()
    """The letters that stand for a clock's age, so that μ(x) means μ(t)."""
    spellings: dict[str, str] = field(default_factory=dict)
    timed: set[str] = field(default_factory=set)
    """The spellings that were read as clocks."""
    raised: set[str] = field(default_factory=set)
    """Those that a power follows."""
    called: set[str] = field(default_factory=set)
    """Those that a bracket follows."""
    in_exponents: set[str] = field(default_factory=set)
    """Those within exp(...) or an exponent."""
    bracketed: list[tuple[str, str]] = field(default_factory=list)
    """Each a(b) on an arrow that was read as the product of a and the one letter b."""
    in_time: bool = False
    """Whether this is a law's formula in t, where e^x and π are numbers unless they are declared."""
    built_in: set[str] = field(default_factory=set)
    """Which of Gamma, e and pi were read as the function or the number."""


def parse(source: object, scope: Scope | None = None) -> Expr:
    """Read a formula or a number. Decimals are exact.

    >>> parse("2(1-p)λ₁ + 0.1")
    2*lambda1*(1 - p) + 1/10
    """
    source = plain(source)
    if isinstance(source, bool) or not isinstance(source, str | Real | Decimal):
        raise RpgtError(f'{shorten(source)} is not a formula. Write a number, or text such as "2*lambda".')
    if isinstance(source, Integral | Fraction):
        if max(abs(int(source.numerator)), int(source.denominator)).bit_length() > _MOST_GIVEN_BITS:
            raise RpgtError(f"a number has more than {MOST_DIGITS} digits. Round it.")
    elif not isinstance(source, str) and not math.isfinite(source):
        raise RpgtError(f"{shorten(source)} is not a finite number. Give one between 1e-300 and 1e300.")
    text = str(source)
    if _SHORT_NUMBER.fullmatch(text):  # the rates of a large file, spared the parser
        return sp.Rational(*Decimal(text).as_integer_ratio())
    if fraction := _SHORT_FRACTION.fullmatch(text):
        return sp.Rational(int(fraction[1]), int(fraction[2]))
    if len(text) > MOST_CHARACTERS:
        raise RpgtError(
            f"a formula is longer than {MOST_CHARACTERS:,} characters. Split it into named parts."
        )
    return _Parser(names.normalise(text), scope or Scope()).formula()


class _Parser:
    def __init__(self, text: str, scope: Scope) -> None:
        self.text = text
        self.scope = scope
        self.at = 0
        self.depth = 0
        self.in_exponent = False

    def fail(self, cause: str) -> NoReturn:
        start = max(0, self.at - 40)  # the message quotes 70 characters, 40 of them before the fault
        raise RpgtError(f"in '{'...' if start else ''}{shorten(self.text[start:], 70)}', {cause}")

    def peek(self) -> str:
        while self.text[self.at : self.at + 1].isspace():
            self.at += 1
        return self.text[self.at : self.at + 1]

    def take(self, *signs: str) -> str:
        self.peek()
        for sign in signs:
            if self.text.startswith(sign, self.at):
                self.at += len(sign)
                return sign
        return ""

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        found = pattern.match(self.text, self.at)
        if found:
            self.at = found.end()
        return found

    def unexpected(self, wanted: str) -> NoReturn:
        found = self.peek()
        if found == "," and re.fullmatch(r"\d,\d", self.text[self.at - 1 : self.at + 2]):
            self.fail("a number has a comma. Use a point for decimals (0.5) and no thousands separator.")
        if found == "%":
            self.fail("% is not part of a formula. Write 5% as 0.05.")
        self.fail(
            f"'{shorten(found)}' is not expected. {wanted}" if found else f"the end comes early. {wanted}"
        )

    def formula(self) -> Expr:
        if not self.text:
            raise RpgtError("the formula is empty. Write a number or a formula, such as 2*lambda.")
        if _BAR.search(self.text):
            self.fail(
                "a symbol has a bar. Write (1 - p) for the complement of a probability. Leave out a survival "
                "function: it is no density, and the program works it out."
            )
        expr = self.sum()
        if self.peek():
            self.unexpected("Remove it, or put + - * / or ^ before it.")
        return checked(expr)

    def sum(self) -> Expr:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            terms.append(self.product() if sign == "+" else -self.product())
        return sp.Add(*terms)

    def product(self) -> Expr:
        factors = [self.signed()]
        sign = ""
        while True:
            divided = sign == "/"
            sign = self.take("*", "/")
            if sign:
                factors.append(
                    self.signed() if sign == "*" else checked_power(self.signed(), sp.S.NegativeOne)
                )
            elif self.peek() in _CLOSING or names.NAME.match(self.text, self.at):
                if divided:
                    self.fail("a/bc could be a/(b*c) or (a/b)*c. Add brackets or a * to say which.")
                factors.append(self.power())
            else:
                break
        if len(factors) > MOST_DEGREE:
            self.fail(f"a product has more than {MOST_DEGREE} factors. Simplify it.")
        if len(factors) == 2 and factors[0].is_Rational and factors[0] not in (0, 1) and factors[1].is_Symbol:
            return assembled(sp.Mul, factors)  # the usual rate, such as 2*lambda, spared sympy's queries
        return sp.Mul(*factors)

    def signed(self) -> Expr:
        negative = False
        while sign := self.take("+", "-"):
            if sign == "-":
                negative = not negative
        return -self.power() if negative else self.power()

    def power(self) -> Expr:
        self.depth += 1
        if self.depth > MOST_NESTING:
            self.fail(f"brackets or powers nest more than {MOST_NESTING} deep. Split it into named parts.")
        expr = self.primary()
        if self.take("^", "**"):
            expr = checked_power(expr, self.exponent(self.signed))
        self.depth -= 1
        return expr

    def exponent(self, read: Callable[[], Expr]) -> Expr:
        outside = self.in_exponent
        self.in_exponent = True
        expr = read()
        self.in_exponent = outside
        return expr

    def close(self, bracket: str = ")") -> None:
        if not self.take(bracket):
            self.unexpected(f"Close the bracket with {bracket}.")

    def primary(self) -> Expr:
        if opening := self.take(*_CLOSING):
            expr = self.sum()
            self.close(_CLOSING[opening])
            return expr
        if number := self.match(_NUMBER):
            if len(number[0]) > MOST_DIGITS or abs(int(number[2] or 0)) > _MOST_EXPONENT:
                self.fail("a number is too long, or beyond 1e-300 and 1e300. Round it, or change its unit.")
            return sp.Rational(*Fraction(number[0]).as_integer_ratio())
        if self.take(r"\frac"):
            return self.braced() * checked_power(self.braced(), sp.S.NegativeOne)
        found = self.match(names.NAME)
        if not found:
            self.unexpected("A number, a name or a bracket belongs there.")
        return self.named(found)

    def braced(self) -> Expr:
        if not self.take("{"):
            self.unexpected(r"Write \frac{a}{b}.")
        expr = self.sum()
        self.close("}")
        return expr

    def hides_a_call(self, found: re.Match[str]) -> bool:
        """Whether a Greek letter is a factor of what follows it, as in λexp(x) and λg*(s)."""
        if not found["glued"]:
            return False
        if found["glued"] in self.scope.clocks and _STAR.match(self.text, self.at):
            known = self.scope.parameters
            return names.canonical(found["head"]) in known and names.name_from(found) not in known
        return found["glued"] in (*_CALLS, "Gamma") and self.peek() == "("

    def first_factor(self, spelling: str) -> str | None:
        """Of an undeclared name that can only be a product with t or e, such as λt and λe in λe^(-λt)."""
        declared = self.scope.parameters
        if names.canonical(spelling) in declared:
            return None
        if greek := _GREEK_TIMES_T_OR_E.fullmatch(spelling):
            return greek[1]
        readings = names.products(spelling, {*declared, "t", "e"})
        if len(readings) != 1 or len(readings[0]) > _MOST_RUN_TOGETHER:
            return None
        return readings[0][0] if {"t", "e"}.intersection(readings[0]) else None

    def time_or_constant(self, name: str) -> Expr | None:
        if name == "t":
            return TIME
        if name not in _CONSTANTS or name in self.scope.parameters:
            return None
        if name == "e" and self.peek() != "^" and not self.text.startswith("**", self.at):
            self.fail("e could be the number or a parameter. Write exp(1), or declare e.")
        self.scope.built_in.add(name)
        return _CONSTANTS[name]

    def named(self, found: re.Match[str]) -> Expr:
        if self.scope.in_time and (factor := self.first_factor(found[0])):
            self.at = found.start() + len(factor)
            return self.symbol_or_density(factor, names.canonical(factor))
        if self.hides_a_call(found):
            self.at = found.end("head")
            return sp.Symbol(names.canonical(found["head"]))
        name = names.name_from(found)
        if found["head"].startswith("\\") and found["head"][1:] not in (*names.GREEK, *_FUNCTIONS):
            self.fail(f"{shorten(found['head'])} is not a Greek letter. Remove the backslash.")
        if name in _FUNCTIONS:
            if self.peek() not in _CLOSING:
                self.fail(f"{name} is a function. Write {name}(...).")
            argument = self.exponent(self.primary) if name == "exp" else self.primary()
            return checked_call(_FUNCTIONS[name], argument)
        if self.is_gamma_function(name):
            self.scope.built_in.add(name)
            return checked_call(sp.gamma, self.primary())
        if name in _CALLS and self.take("("):
            return self.clock_term(name)
        if name in _FOREIGN and name not in self.scope.parameters and self.peek() == "(":
            self.fail(f"{name} is not a function here. Use exp, log and sqrt, or Gamma.")
        if name not in self.scope.parameters and _SWALLOWED_FUNCTION.match(self.text, found.start()):
            self.fail("this is a function that is not known here. Write exp(...), log(...) or sqrt(...).")
        if name in self.scope.clocks and (star := self.match(_STAR)):
            argument = self.sum()
            self.close()
            return laplace(sp.Symbol(name), argument, len(star[1]))
        if self.scope.quantity and (states := _STATES.match(self.text, self.at)):
            quantity = self.scope.quantity(name, states[1])
            if quantity is not None:
                self.at = states.end()
                return quantity
        return self.symbol_or_density(found[0], name)

    def is_gamma_function(self, name: str) -> bool:
        """Whether `name` opens Gamma(x). A parameter or a clock of that name keeps it."""
        scope = self.scope
        if name != "Gamma" or name in scope.parameters or name in scope.clocks or self.peek() not in _CLOSING:
            return False
        letter = _OF_LETTER.match(self.text, self.at)
        return not (scope.densities and letter and (letter[1] == "t" or letter[1] in scope.ages))

    def symbol_or_density(self, spelling: str, name: str) -> Expr:
        scope = self.scope
        if scope.in_time and (meaning := self.time_or_constant(name)) is not None:
            return meaning
        scope.spellings[spelling] = name
        if scope.densities and (letter := _OF_LETTER.match(self.text, self.at)):
            if letter[1] == "t" or letter[1] in scope.ages:
                self.at = letter.end()
                scope.timed.add(spelling)
                return density(sp.Symbol(name), TIME)
            if names.NAME.fullmatch(letter[1]):
                scope.bracketed.append((spelling, letter[1]))
        if self.peek() in _CLOSING:
            scope.called.add(spelling)
        if self.text.startswith(("^", "**"), self.at):
            scope.raised.add(spelling)
        if self.in_exponent:
            scope.in_exponents.add(spelling)
        return sp.Symbol(name)

    def clock_term(self, function: str) -> Expr:
        self.peek()
        found = self.match(names.NAME)
        if not found:
            self.unexpected(f"The name of a clock belongs there, as in {function}(g).")
        name = names.name_from(found)
        if name not in self.scope.clocks:
            self.fail(
                f"{name} is not among the clocks that can be used here. {suggest(name, self.scope.clocks)}"
            )
        args = [sp.Symbol(name)]
        while function == "laplace" and len(args) < 3 and self.take(","):
            args.append(self.sum())
        if function == "laplace" and len(args) == 1:
            self.fail("the transform lacks its argument. Write laplace(g, s).")
        if len(args) == 3 and not (args[2].is_Integer and 0 <= args[2] <= MOST_DEGREE):
            self.fail(f"the order of a derivative must be a whole number from 0 to {MOST_DEGREE}.")
        self.close()
        return laplace(*args) if function == "laplace" else mean(*args)
