"""The grammar of formulas as papers print them. It reads the spelling of `tex.uniform`, and runs no code.

sum         = convolution {("+" | "-") convolution}
convolution = product {("©" | "Ⓢ") product}
product     = power {["·" | "*" | "." | "/"] power}
power       = primary ["^" exponent]
primary     = number | name ["(" arguments ")"] | bracket | fraction | root | matrix | path
            | derivative | integral | limit | sum over an index
"""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction
from typing import NoReturn

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax import notation_terms as terms
from rpgt.algebra.syntax.limits import MOST_DEGREE, check_size, checked_call, checked_power
from rpgt.algebra.syntax.terms import TIME, Quantity, density, survival
from rpgt.algebra.syntax.written_names import CLOSING, Cursor, NameReader, Vocabulary, Written, script_text
from rpgt.errors import RpgtError, shorten

_MOST_NESTING = 40
"""The parser takes about ten calls for each level, and Python allows 1,000."""
_MOST_STEPS = 20_000
"""Factors read, counting those of a sum over an index once for each of its values."""
_MOST_EXPONENT = 300
"""Floating point ends near 1e308."""

_NUMBER = re.compile(r"(?:[0-9]{1,200}(?:\.[0-9]{1,200})?|\.[0-9]{1,200})(?:[eE]([+-]?[0-9]{1,9}))?")
_FUNCTIONS = {"exp": sp.exp, "ln": sp.log, "log": sp.log, "sqrt": sp.sqrt}
_VARIABLE = r"([a-z](?:_?\d|_\{\d\})?)"
_DIFFERENTIAL = re.compile(rf"d ?{_VARIABLE}(?![\d_])")
_OF_DISTRIBUTION = re.compile(r"d ?(?=[A-Z])")
_DENOMINATOR = re.compile(rf" ?([d∂]) ?{_VARIABLE} ?")
_SLASHED_DERIVATIVE = re.compile(rf"([d∂]) ?([^/+\-=]{{0,60}})/ ?\1 ?{_VARIABLE}")
_LIMIT = re.compile(r"(?:⟦[Ll]im⟧|[Ll]im|⟦Lt⟧)_? ?(?=[{(\[])")
_RANGE = re.compile(r"∑_\{ ?([a-z]) ?= ?(\d{1,4}) ?\}\^(?:\{ ?(\d{1,4}) ?\}|(\d))")
_EVALUATED_AT = re.compile(rf"(?<=[)\]}}])_\{{ ?{_VARIABLE} ?= ?([^{{}}]+)\}}")
_BRACED_FUNCTION = re.compile(r"\{ ?([^\W\d_][\u0303\u0304]?(?:[_^]\{[^{}]*\}|[_^][\w*]){0,2}'*) ?\}(?= ?\()")
"""The {q_{01}} of {q_{01}}(t), whose braces only group."""
_TRANSPOSE = re.compile(r"\^(?:T|\{ ?T ?\})|'")
_STARTS_FACTOR = re.compile(r"[^\W\d_]|[(\[{⟪⟦∫∑√∂\\]")
_TIMES_DOT = re.compile(r"\.(?![\d.])")


def parse_written(text: str, vocabulary: Vocabulary) -> Expr:
    """Read one side of an equation. Decimals are exact. Raises RpgtError with the reason."""
    parser = _Parser(text, vocabulary)
    try:
        expr = parser.whole()
    except (ArithmeticError, TypeError, ValueError) as error:  # sympy's own refusals, as of ∞ − ∞ in a limit
        if isinstance(error, RpgtError):
            raise
        raise RpgtError("it has no value as it stands.") from None
    check_size(expr)
    if expr.has(sp.zoo, sp.nan):
        raise RpgtError("it divides by zero. Check each denominator.")
    return expr


def _is_ordered(factor: Expr) -> bool:
    """Matrices and operators do not commute."""
    parts = sp.Add.make_args(factor)
    return factor.has(terms.matrix) or any(isinstance(p, terms.derivative) and p.args[0] == 1 for p in parts)


def _is_of_states_in_time(factor: Expr) -> bool:
    return type(factor) is terms.applied and isinstance(factor.args[0], Quantity) and factor.args[-1] == TIME


def _multiplied(factors: list[Expr]) -> Expr:
    if len(factors) > 1 and any(map(_is_ordered, factors)):
        return terms.product_in_order(*factors)
    return sp.Mul(*factors)


class _Parser(Cursor):
    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        super().__init__(text)
        self.vocabulary = vocabulary
        self.indices: dict[str, int] = {}
        self.depth = self.steps = self.open_integrals = 0

    def unexpected(self) -> NoReturn:
        if not self.peek():
            self.fail("it ends where a number, a name or a bracket belongs.")
        found = re.match(r"\\[A-Za-z]+|⟦[^⟧]*|.", self.text[self.at :])
        self.fail(f"'{shorten(found[0].lstrip('⟦') if found else '')}' cannot be read in this place.")

    def whole(self) -> Expr:
        expr = self.sum()
        if self.peek():
            self.unexpected()
        return expr

    def part(self, text: str) -> Expr:
        """Read another text, such as that of a script, and come back."""
        outside = self.text, self.at, self.open_integrals
        self.text, self.at, self.open_integrals = text, 0, 0
        found = self.whole()
        self.text, self.at, self.open_integrals = outside
        return found

    def sum(self) -> Expr:
        found = [self.signed(self.convolution)]
        while self.peek() in ("+", "-"):
            found.append(self.signed(self.convolution))
        return sp.Add(*found)

    def signed(self, read: Callable[[], Expr]) -> Expr:
        negative = False
        while sign := self.take("+", "-"):
            if sign == "-":
                negative = not negative
        return -read() if negative else read()

    def convolution(self) -> Expr:
        operands, signs = [self.product()], set()
        while sign := self.take("©", "Ⓢ"):
            signs.add(sign)
            operands.append(self.product())
        if len(signs) > 1:
            self.fail("it mixes two kinds of convolution without brackets.")
        if not signs:
            return operands[0]
        return terms.convolution(*operands) if "©" in signs else terms.stieltjes(*operands)

    def starts_factor(self) -> bool:
        self.peek()
        differential = self.sees(_DIFFERENTIAL) if self.open_integrals else None
        if differential and self.vocabulary.is_variable(_variable(differential[1]).name):
            return False
        if self.open_integrals and self.sees(_OF_DISTRIBUTION) and not self.vocabulary.knows("d"):
            return False
        return bool(self.sees(_STARTS_FACTOR))

    def product(self) -> Expr:
        factors, divided = [self.power()], False
        while len(factors) <= MOST_DEGREE:
            if self.take("/"):
                factors.append(checked_power(self.signed(self.power), sp.S.NegativeOne))
                divided = True
            elif sign := self.take("·", "*"):
                factors.append(self.signed(self.power))
                if sign == "*" and all(map(_is_of_states_in_time, factors[-2:])):
                    self.fail(
                        "a * between functions of time could be a convolution or a product. Write © or ·."
                    )
                divided = False
            elif self.match(_TIMES_DOT) or self.starts_factor():
                if divided:
                    self.fail("a/bc could be a/(b*c) or (a/b)*c. Add brackets to say which.")
                factors.append(self.power())
            else:
                return _multiplied(factors)
        self.fail(f"a product has more than {MOST_DEGREE} factors.")

    def power(self) -> Expr:
        self.depth += 1
        self.steps += 1
        if self.depth > _MOST_NESTING or self.steps > _MOST_STEPS:
            self.fail("it is too long or nests too deep. Split it into named parts.")
        expr = self.primary()
        if isinstance(expr, terms.matrix) and self.match(_TRANSPOSE):
            expr = terms.matrix.of(list(zip(*expr.rows, strict=True)))
        if place := self.match(_EVALUATED_AT):
            expr = terms.limit(expr, _variable(place[1]), self.part(place[2]))
        if self.take("^", "**"):
            expr = checked_power(expr, self.exponent())
            check_size(expr)
        self.depth -= 1
        return expr

    def exponent(self) -> Expr:
        if self.peek() == "{":
            return self.part(self.group())
        start = self.at
        exponent = self.signed(self.power)
        is_closed = exponent.is_Number or self.text[start:].lstrip("+- ")[0] in CLOSING
        if not is_closed and self.starts_factor():
            self.fail("it is not clear how far an exponent reaches. Add brackets, as in e^(-λt).")
        return exponent

    def argument(self) -> str:
        """The text of what TeX takes as one argument: a group, or else one character."""
        if self.peek() == "{":
            return self.group()
        self.at += 1
        return self.text[self.at - 1 : self.at]

    def primary(self) -> Expr:
        sign = self.peek()
        if number := self.match(_NUMBER):
            if abs(int(number[1] or 0)) > _MOST_EXPONENT:
                self.fail("a number is beyond 1e-300 and 1e300.")
            return sp.Rational(*Fraction(number[0]).as_integer_ratio())
        if braced := self.sees(_BRACED_FUNCTION):
            self.text = self.text[: self.at] + braced[1] + self.text[braced.end() :]
            return self.named()
        if sign in ("(", "[", "{"):
            return self.bracket()
        if sign == "⟪":
            return self.matrix([row.split("&") for row in self.group().split("⏎") if row.strip()])
        if self.text.startswith("⟦(", self.at):
            inside = self.group()
            path = self.vocabulary.path(inside[1:-1])
            return self.part(inside) if path is None else path
        if self.take("∞"):
            return sp.oo
        if self.take("√"):
            if self.peek() == "[":
                self.fail("only square roots are read.")
            return checked_call(sp.sqrt, self.power() if self.peek() not in CLOSING else self.bracket())
        if self.take(r"\frac"):
            return self.fraction(self.argument(), self.argument())
        if self.take("∫"):
            return self.integral()
        if sign == "∑":
            return self.indexed_sum()
        if self.match(_LIMIT):
            return self.limit()
        slashed = self.sees(_SLASHED_DERIVATIVE)
        if slashed and self.vocabulary.is_variable(_variable(slashed[3]).name):
            self.at = slashed.end()
            return self.derivative(slashed[1], slashed[2], slashed[3])
        return self.named()

    def bracket(self) -> Expr:
        opening = self.peek()
        inside = self.group()
        if self.text[self.at - 1] != CLOSING[opening]:
            self.fail(f"a bracket opens with {opening} and closes with {self.text[self.at - 1]}.")
        if "," in inside and opening != "[" and (path := self.vocabulary.path(inside)) is not None:
            return path
        rows = [split_outside_brackets(row, ",") for row in split_outside_brackets(inside, ";")]
        if opening == "[" and (len(rows) > 1 or len(rows[0]) > 1):
            return self.matrix(rows)
        return self.part(inside)

    def matrix(self, rows: list[list[str]]) -> Expr:
        if len({len(row) for row in rows}) != 1:
            self.fail("the rows of a matrix differ in length.")
        return terms.matrix.of([[self.part(entry) for entry in row] for row in rows])

    def fraction(self, above: str, below: str) -> Expr:
        by = _DENOMINATOR.fullmatch(below)
        if by and above.strip()[:1] in ("d", "∂") and self.vocabulary.is_variable(_variable(by[2]).name):
            return self.derivative(by[1], above.strip()[1:], by[2])
        return self.part(above) * checked_power(self.part(below), sp.S.NegativeOne)

    def derivative(self, sign: str, body: str, variable: str) -> Expr:
        kind = terms.partial if sign == "∂" else terms.derivative
        if body.strip():
            return kind(self.part(body), _variable(variable))
        return kind(self.product() if self.starts_factor() else sp.S.One, _variable(variable))

    def integral(self) -> Expr:
        ends = {}
        if self.peek() == "[":
            ends = dict(zip("_^", map(self.part, split_outside_brackets(self.group(), ",")), strict=False))
        while script := self.take("_", "^"):
            ends[script] = self.part(self.argument())
        if "_" not in ends or "^" not in ends:
            self.fail("an integral lacks its limits.")
        self.open_integrals += 1
        body = self.sum()
        self.open_integrals -= 1
        self.peek()
        if self.match(_OF_DISTRIBUTION):
            return sp.Integral(body * self.density_of(self.named()), (TIME, ends["_"], ends["^"]))
        differential = self.match(_DIFFERENTIAL)
        if not differential:
            self.fail("an integral does not end with its variable, as in dt.")
        return sp.Integral(body, (_variable(differential[1]), ends["_"], ends["^"]))

    def density_of(self, distribution: Expr) -> Expr:
        """The g(t) of dG(t) = g(t) dt, or the q(t) of dQ(t)."""
        if isinstance(unfired := 1 - distribution, survival) and unfired.args[1] == TIME:
            return density(*unfired.args)
        if _is_of_states_in_time(distribution) and (head := distribution.args[0]).kind.startswith("Q"):
            return terms.applied(Quantity(head.kind.lower(), head.states, head.via), TIME)
        self.fail("an integral is not taken over a variable, nor over a distribution in t.")

    def limit(self) -> Expr:
        variable, arrow, point = self.group().partition("→")
        if not arrow or not (symbol := self.part(variable)).is_Symbol:
            self.fail("a limit does not say what tends to what.")
        return terms.limit(self.product(), symbol, self.part(point))

    def indexed_sum(self) -> Expr:
        span = self.match(_RANGE)
        if not span or span[1] in self.indices or int(span[2]) > int(span[3] or span[4]):
            self.fail("a sum does not give the first and last value of its index as numbers.")
        start, found = self.at, []
        for value in range(int(span[2]), int(span[3] or span[4]) + 1):
            self.at, self.indices[span[1]] = start, value
            found.append(self.convolution())
        del self.indices[span[1]]
        return sp.Add(*found)

    def named(self) -> Expr:
        reader = NameReader(self, self.vocabulary, self.indices)
        name = reader.read()
        if name is None:
            self.unexpected()
        expr = self.built_in(name) if name == Written(name.stem) else None
        if expr is None:
            expr = self.vocabulary.meaning(name, self.arguments(name))
        return checked_power(expr, self.part(reader.exponent)) if reader.exponent else expr

    def built_in(self, name: Written) -> Expr | None:
        word = name.stem
        if word in self.indices:
            return sp.Integer(self.indices[word])
        if self.vocabulary.knows(word) and not (word == "e" and self.text.startswith("^{-", self.at)):
            return None
        if word == "e" and self.take("^"):
            return checked_call(sp.exp, self.exponent())
        if word in _FUNCTIONS:
            argument = self.bracket() if self.peek() in ("(", "[", "{") else self.lone_argument(word)
            return checked_call(_FUNCTIONS[word], argument)
        if word == "Gamma" and self.peek() == "(":
            return checked_call(sp.gamma, self.bracket())
        return {"pi": sp.pi, "inf": sp.oo}.get(word)

    def lone_argument(self, function: str) -> Expr:
        argument = self.power()
        if self.starts_factor():
            self.fail(f"it is not clear how far {function} reaches. Add brackets.")
        return argument

    def arguments(self, name: Written) -> list[Expr]:
        start = self.at
        is_wrapped = self.peek() == "{" and self.group_at(self.at).strip().startswith("(")
        if self.peek() == "(" or is_wrapped:
            inside = self.group().strip()
            if is_wrapped:
                inside = inside[1:-1]
            parts = split_outside_brackets(inside, ",")
            if self.vocabulary.takes_arguments(name, [script_text(part) for part in parts]):
                return [self.part(part) for part in parts]
        self.at = start
        return []


def _variable(text: str) -> sp.Symbol:
    return sp.Symbol(script_text(text).replace("_", ""))


def split_outside_brackets(text: str, signs: str) -> list[str]:
    """The pieces between those of `signs` that no bracket holds."""
    pieces, depth, start = [], 0, 0
    for at, sign in enumerate(text):
        if sign in CLOSING:
            depth += 1
        elif sign in ")]}⟫⟧":
            depth = max(0, depth - 1)
        elif sign in signs and not depth:
            pieces.append(text[start:at])
            start = at + 1
    return [*pieces, text[start:]]
