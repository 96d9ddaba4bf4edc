"""Number systems in which a formula can be evaluated.

The solvers are written once, with + - * /, and run in whichever system they are handed: exact
fractions, residues modulo a prime, balls with error bounds, or a recorded program.
"""

from __future__ import annotations

import hashlib
import operator
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import reduce
from typing import Any, Generic, Protocol, Self, TypeVar

import sympy as sp
from flint import arb, ctx, fmpq, nmod
from sympy import Expr

from rpgt.controls import advice, entry
from rpgt.errors import RpgtError, shorten


class FieldElement(Protocol):
    """A value in some number system: all that a solver may ask of it."""

    def __add__(self, other: Self, /) -> Self: ...
    def __sub__(self, other: Self, /) -> Self: ...
    def __mul__(self, other: Self, /) -> Self: ...
    def __truediv__(self, other: Self, /) -> Self: ...


N = TypeVar("N", bound=FieldElement)

PRIME = 2**61 - 1
"""A Mersenne prime that fits a machine word."""
MOST_BITS = 100_000
"""An exact power with more bits than this, about 30,000 digits, is left to balls."""
FIRST_PRECISION = 128
"""In bits: two words, which leaves a float's digits after ordinary cancellation."""
LAST_PRECISION = 2**14
"""In bits: enough for many cancellations between numbers as far apart as 1e-300 and 1e300."""
MOST_IN_BALLS = 10_000
"""A system of up to this many states is solved in balls after all, if floating point overflows."""

_SHARP_BITS = 60
"""The 53 bits of a float, and some to round by."""
_ZERO_PRECISION = 2048
_ZERO_EXPONENT = -1500
"""From that precision on, a ball round 0 within 2^-1500 is 0. The smallest float is 2^-1074."""
_SMALLEST, _LARGEST = arb(0.999e-300), arb(1.001e300)
"""The limits of 1e-300 and 1e300 on a value, with slack so that the limits themselves pass."""

# These only choose the quicker of two ways.
_LONG_SUM = 50
"""From this many terms on, a sum of residues is added up in plain integers."""
_SHORT_SUM = 20
"""A sum of fewer terms, such as a person types, is first tried in exact fractions."""
_MANY_STATES = 150
_MANY_ARROWS = 500
_MANY_STATES_IF_DENSE = 40
"""Elimination in balls costs up to the cube of the states, so with many arrows it is given up sooner."""


class NoValue(RpgtError):
    """A number was asked for, but a symbol has no value or a clock no law."""


class NotRational(ArithmeticError):
    """The formula has no exact value as a fraction."""


class Arithmetic(Generic[N]):
    """Evaluates sympy expressions. A subclass supplies numbers and the atoms that + * ^ cannot reach."""

    yields_numbers = False
    """Whether the results end as numbers, in which a subtraction may cost digits, and not as formulas."""

    def __init__(self) -> None:
        self.memo: dict[Expr, N] = {}

    def __call__(self, expr: Expr | int) -> N:
        value = self.memo.get(expr)
        if value is None:
            value = self.memo[expr] = self._compute(sp.Integer(expr) if isinstance(expr, int) else expr)
        return value

    def _compute(self, expr: Expr) -> N:
        if expr.is_Rational:
            return self.fraction(expr.p, expr.q)
        if expr.is_Add:
            return self.sum(map(self, expr.args))
        if expr.is_Mul:
            return reduce(operator.mul, map(self, expr.args))
        if expr.is_Pow and expr.exp.is_Integer:
            return self.power(self(expr.base), expr.exp.p)
        return self.atom(expr)

    def fraction(self, numerator: int, denominator: int) -> N:
        raise NotImplementedError

    def atom(self, expr: Expr) -> N:
        raise NotImplementedError

    def power(self, base: Any, exponent: int) -> N:
        """By `**`. A system whose values lack that operator overrides this."""
        if exponent >= 0:
            return base**exponent
        return self(1) / base**-exponent

    def sum(self, values: Iterable[N]) -> N:
        total = None
        for value in values:
            total = value if total is None else total + value
        return self(0) if total is None else total

    def spend(self, operations: int) -> None:
        """A solver announces this much work. A system with a limit on it raises TooLarge."""

    def key(self, expr: Expr) -> Hashable:
        """Equal for two expressions when this system takes them as equal; 0 for zero."""
        return fingerprint(expr)


def _value_of(symbol: Expr, values: Mapping[Expr, Expr]) -> Expr:
    if symbol not in values:
        example = entry("values", str(symbol), "VALUE")
        mend = advice("value", f"Give it one under [parameters], or with {example}.")
        raise NoValue(f"{symbol} has no value. {mend}")
    return values[symbol]


class Fractions(Arithmetic[fmpq]):
    """Exact fractions, at given values of the symbols."""

    def __init__(self, values: Mapping[Expr, Expr]) -> None:
        super().__init__()
        self.values = values

    def fraction(self, numerator: int, denominator: int) -> fmpq:
        return fmpq(numerator, denominator)

    def power(self, base: fmpq, exponent: int) -> fmpq:
        if abs(exponent) * (base.height_bits() - 1) > MOST_BITS:
            raise NotRational
        return super().power(base, exponent)

    def atom(self, expr: Expr) -> fmpq:
        if expr.is_Symbol:
            return self(_value_of(expr, self.values))
        if expr.is_Pow and self(expr.exp).q == 1 and abs(self(expr.exp)) <= MOST_BITS:
            return self.power(self(expr.base), int(self(expr.exp).p))
        raise NotRational

    def key(self, expr: Expr) -> Hashable:
        try:
            return self(expr) or 0
        except NotRational:
            return fingerprint(expr.xreplace(self.values))


class Residues(Arithmetic[nmod]):
    """Exact arithmetic modulo a 61-bit prime, at a pseudo-random point that `seed` picks.

    Two different rational functions of degree d agree at such a point with chance d / 2^61.
    """

    def __init__(self, seed: int = 0, special: Callable[[Expr], Expr | None] | None = None) -> None:
        super().__init__()
        self.seed, self.special = seed, special

    def of_closed_form(self, expr: Expr) -> nmod:
        """The same as a call, for a product of powers of long polynomials.

        Hashing their terms would take longer than evaluating them, so they are not remembered.
        """
        if expr.is_Mul:
            return reduce(operator.mul, map(self.of_closed_form, expr.args))
        if expr.is_Pow and expr.exp.is_Integer:
            return self.power(self.of_closed_form(expr.base), expr.exp.p)
        return self._compute(expr) if expr.is_Add else self(expr)

    def _compute(self, expr: Expr) -> nmod:
        if not expr.is_Add or len(expr.args) < _LONG_SUM:
            return super()._compute(expr)
        # A long polynomial: its few distinct factors are known by identity, which spares hashing them.
        known: dict[int, int] = {}
        total = 0
        for term in expr.args:
            product = 1
            for factor in term.args if term.is_Mul else (term,):
                try:
                    product *= known[id(factor)]
                except KeyError:
                    value = known[id(factor)] = factor.p if factor.is_Integer else int(self(factor))
                    product *= value
            total += product
        return nmod(total % PRIME, PRIME)

    def fraction(self, numerator: int, denominator: int) -> nmod:
        return nmod(numerator % PRIME, PRIME) / nmod(denominator % PRIME, PRIME)

    def atom(self, expr: Expr) -> nmod:
        meaning = self.special(expr) if self.special else None
        if meaning is not None:
            return self(meaning)
        if expr.is_Symbol:
            return self._drawn(expr.name)
        if expr.is_Pow and not expr.exp.is_Rational and self(expr.base) != 0:
            return self._symbolic_power(self(expr.base), expr.exp)
        if expr.is_Function or expr.is_Pow:
            return self._drawn(f"{type(expr).__name__}{[int(self(arg)) for arg in expr.args]}")
        return self._drawn(sp.srepr(expr))

    def _symbolic_power(self, base: nmod, exponent: Expr) -> nmod:
        """Keeps x^(a + b) = x^a·x^b and x^(-a) = 1/x^a, by which sympy gathers powers as it multiplies."""
        value = self(1)
        for term in sp.Add.make_args(exponent):
            share, rest = term.as_coeff_Mul(rational=True)
            unit = rest / share.q
            root = base if unit == 1 else self._drawn(f"Pow{[int(base), int(self(unit))]}")
            value *= self.power(root, share.p)
        return value

    def _drawn(self, text: str) -> nmod:
        """The pseudo-random residue that stands for `text`."""
        digest = hashlib.blake2b(f"{self.seed} {text}".encode(errors="replace"), digest_size=8).digest()
        return nmod(int.from_bytes(digest) % PRIME, PRIME)


def fingerprint(expr: Expr) -> int:
    """A number that is the same for equal rational functions, however they are written; 0 for zero."""
    return int(Residues()(expr))


class Balls(Arithmetic[arb]):
    """Floating-point numbers with rigorous error bounds, at the working precision of `refine`."""

    yields_numbers = True

    def __init__(self, values: Mapping[Expr, Expr]) -> None:
        super().__init__()
        self.values = values
        self.exact = Fractions(values)

    def _compute(self, expr: Expr) -> arb:
        if expr.is_Add and len(expr.args) < _SHORT_SUM:  # so that 1 - p is exactly zero at p = 1
            try:
                return arb(self.exact(expr))
            except (NotRational, NoValue, ZeroDivisionError):
                pass
        return super()._compute(expr)

    def fraction(self, numerator: int, denominator: int) -> arb:
        return arb(fmpq(numerator, denominator))

    def power(self, base: arb, exponent: int) -> arb:
        """FLINT's power of a ball round zero is not a number, though its products are."""
        if exponent > 0 and base.contains(0) and not base.is_exact():
            return arb(0, (base.abs_upper() ** exponent).upper())
        return super().power(base, exponent)

    def atom(self, expr: Expr) -> arb:
        if expr.is_Symbol:
            return self(_value_of(expr, self.values))
        if expr.is_Pow:
            return self(expr.base) ** self(expr.exp)
        if expr in (sp.E, sp.pi, sp.oo):
            return {sp.E: arb.const_e, sp.pi: arb.pi, sp.oo: arb.pos_inf}[expr]()
        if isinstance(expr, sp.exp | sp.log | sp.gamma | sp.erfc):
            return getattr(self(expr.args[0]), type(expr).__name__)()
        if expr.is_number:
            return arb.nan()
        mend = advice("laws", "Declare the law of each clock under [clocks].")
        raise NoValue(f"{shorten(expr)} has no value. {mend}")

    def key(self, expr: Expr) -> Hashable:
        return self.exact.key(expr)


def is_large(arithmetic: Arithmetic, states: int, arrows: int) -> bool:
    """Whether numbers for a system of this size are to come from floating point instead of balls."""
    if not isinstance(arithmetic, Balls):
        return False
    return states > _MANY_STATES or (arrows > _MANY_ARROWS and states > _MANY_STATES_IF_DENSE)


def is_sharp(ball: arb) -> bool:
    """Whether a ball fixes its value to the last digit of a float."""
    return bool(ball.rel_accuracy_bits() >= _SHARP_BITS)


def refine(compute: Callable[[int], arb]) -> arb:
    """Call `compute(bits)` at rising precision until its ball is sharp, so cancellation costs no digits.

    Raises ArithmeticError if that never happens, as for 0/0.
    """
    bits = FIRST_PRECISION
    while bits <= LAST_PRECISION:
        with ctx.workprec(bits):
            ball = compute(bits)
            if is_sharp(ball):
                return ball
            if bits >= _ZERO_PRECISION and abs(ball) < arb(2) ** _ZERO_EXPONENT and ball.contains(0):
                return arb(0)
        bits *= 4 if bits < _ZERO_PRECISION else 2  # long strides while they are cheap
    raise ArithmeticError("no precision gives a number")


def real_value(expr: Expr, values: Mapping[Expr, Expr]) -> fmpq | arb:
    """The value of `expr` as an exact fraction, or failing that a sharp ball. Both compare with 0 and 1."""
    try:
        try:
            value = Fractions(values)(expr)
        except NotRational:
            value = refine(lambda _: Balls(values)(expr))
    except ArithmeticError:
        raise RpgtError(
            f"{shorten(expr)} is not a real number here. Look for a division by zero, or the root or "
            "logarithm of a negative number."
        ) from None
    if value != 0 and not _SMALLEST <= abs(arb(value)) <= _LARGEST:
        raise RpgtError(f"{shorten(expr)} is beyond the limits of 1e-300 and 1e300. Change the unit of time.")
    return value
