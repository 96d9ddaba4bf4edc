"""Rational functions on FLINT polynomials, with the denominator kept as a product of known factors.

In reliability formulas the same few denominators (a state's total rate, one minus a loop) recur
everywhere. Keeping them apart replaces nearly every gcd by an exact division that fails fast, and
keeps products from being multiplied out only to be cancelled again.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Expr

from rpgt.algebra.numbers.arithmetic import Arithmetic
from rpgt.algebra.rational import kronecker
from rpgt.algebra.rational.polynomials import FACTOR_UP_TO, Factors, content, factors_of
from rpgt.errors import RpgtError

MOST_GENERATORS = 300
"""Every term stores an exponent for every generator, so their number multiplies time and memory."""

# Work is counted in products of two terms, not in seconds, so that a limit falls alike on every machine.
_WORK_PER_TERM = 30_000
"""The work allowed in all, for each term that the result may have."""
_STEP_WORK_PER_TERM = 500
"""The same for a single operation, which cannot be interrupted."""
_CALL_WORK = 1000
"""The charge for Python's share of any operation."""
_FACTORING_WORK = 200
"""The charge for each term of a polynomial that is factorised."""
_SWELL = 4
"""A polynomial on the way may be this many times longer than the result, since it may yet cancel."""
_WORD_BITS = 64


class TooLarge(RpgtError):
    """An expanded formula or a listing would pass its limit."""


def generators_of(expr: Expr) -> Iterator[Expr]:
    """The parts of `expr` that polynomial arithmetic takes as variables: symbols, g*(s), exp(x) and so on."""
    if expr.is_Add or expr.is_Mul:
        for arg in expr.args:
            yield from generators_of(arg)
    elif expr.is_Pow and expr.exp.is_Integer:
        yield from generators_of(expr.base)
    elif not expr.is_Rational:
        yield expr


def _words(polynomial: fmpq_mpoly) -> int:
    """How many times dearer than usual its coefficients make the work, judged by the middle one."""
    bits = int(polynomial.coefficient(len(polynomial) // 2).height_bits()) if polynomial else 0
    return 1 + bits // _WORD_BITS


class Ring(Arithmetic["Ratio"]):
    """Rational functions of a growing set of generators, with limits on size and on work.

    The generator `unit`, if given, is set to 1; `Ratio.restored` puts it back into a homogeneous result.
    """

    def __init__(self, most_terms: int, unit: Expr | None = None) -> None:
        super().__init__()
        self.most_terms, self.unit = most_terms, unit
        self.generators: dict[Expr, int] = {}
        self.context = fmpq_mpoly_ctx.get(("x", 1), "lex")
        self.factors: list[fmpq_mpoly] = []
        self._by_shape: dict[tuple[int, int], list[int]] = {}
        self.work = 0

    def admit(self, exprs: Iterable[Expr], alive: Iterable[Ratio] = ()) -> None:
        """Make room for the generators of `exprs`, and move the values in `alive` along."""
        found = dict.fromkeys(g for expr in exprs for g in generators_of(expr) if g not in self.generators)
        if len(self.generators) + len(found) > MOST_GENERATORS:
            raise TooLarge(f"the formula would hold more than {MOST_GENERATORS} symbols.")
        for generator in found:
            self.generators[generator] = len(self.generators)
        if len(self.generators) > self.context.nvars():
            self.context = fmpq_mpoly_ctx.get(("x", len(self.generators)), "lex")
            self.factors = [factor.project_to_context(self.context) for factor in self.factors]
            for ratio in (*alive, *self.memo.values()):
                ratio.top = ratio.top.project_to_context(self.context)

    def read(self, expr: Expr) -> Ratio:
        """`expr` as a value, in a ring that has no other values alive."""
        self.admit([expr])
        return self(expr)

    def fraction(self, numerator: int, denominator: int) -> Ratio:
        return Ratio(self, self.context.constant(fmpq(numerator, denominator)), {})

    def atom(self, expr: Expr) -> Ratio:
        if expr == self.unit:
            return self.fraction(1, 1)
        return Ratio(self, self.context.gen(self.generators[expr]), {})

    def power(self, base: Ratio, exponent: int) -> Ratio:
        base = base if exponent >= 0 else base.inverse()
        result = self(1)
        for _ in range(abs(exponent)):
            result = result * base
        return result

    def multiply(self, a: fmpq_mpoly, b: fmpq_mpoly) -> fmpq_mpoly:
        self.spend(kronecker.product_cost(a, b), _words(a))
        return self.bounded(a * b)

    def spend(self, term_pairs: int, words: int = 1) -> None:
        self.work += term_pairs * words + _CALL_WORK
        if self.work > _WORK_PER_TERM * self.most_terms or term_pairs > _STEP_WORK_PER_TERM * self.most_terms:
            raise TooLarge("expanding the formula would take too long.")

    def bounded(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        if len(polynomial) > _SWELL * self.most_terms:
            raise self.too_many_terms()
        return polynomial

    def too_many_terms(self) -> TooLarge:
        return TooLarge(f"the expanded formula would have more than {self.most_terms:,} terms.")

    def expand(self, polynomial: fmpq_mpoly, powers: dict[int, int]) -> fmpq_mpoly:
        """`polynomial` times the given powers of known factors."""
        for factor in sorted((self.factors[i] for i, n in powers.items() for _ in range(n)), key=len):
            polynomial = self.multiply(polynomial, factor)
        return polynomial

    def cancel(self, top: fmpq_mpoly, bottom: dict[int, int], suspects: Iterable[int]) -> fmpq_mpoly:
        """Divide the suspected factors out of `top` as often as they go, lowering `bottom` in place."""
        work = 0
        for index in list(suspects):
            factor = self.factors[index]
            while index in bottom and (len(top) > 1 or (top and len(factor) == 1)):
                divided, cost = kronecker.quotient(top, factor)
                work += cost
                if divided is None:
                    break
                top = divided
                bottom[index] -= 1
                if not bottom[index]:
                    del bottom[index]
        if work:
            self.work += work * _words(top)
        return top

    def factorise(self, polynomial: fmpq_mpoly) -> tuple[fmpq, dict[int, int]]:
        """A constant and powers of registered factors whose product is `polynomial`."""
        if len(polynomial) <= FACTOR_UP_TO:
            self.spend(_FACTORING_WORK * len(polynomial))
            constant, parts = factors_of(polynomial)
        else:
            constant = content(polynomial)
            _, parts = factors_of(polynomial / constant)
        return constant, {self.register(part): int(power) for part, power in parts}

    def register(self, factor: fmpq_mpoly) -> int:
        """The index of `factor` among the known factors, to which it is added if it is new."""
        alike = self._by_shape.setdefault((len(factor), int(factor.total_degree())), [])
        for index in alike:
            if self.factors[index] == factor:
                return index
        alike.append(len(self.factors))
        self.factors.append(factor)
        return alike[-1]


class Ratio:
    """`top` divided by powers of the ring's known factors."""

    __slots__ = ("_inverse", "bottom", "ring", "top")

    def __init__(self, ring: Ring, top: fmpq_mpoly, bottom: dict[int, int]) -> None:
        self.ring = ring
        self.top = top
        self.bottom = bottom if top else {}
        self._inverse: tuple[fmpq, dict[int, int]] | None = None

    def __neg__(self) -> Ratio:
        return Ratio(self.ring, -self.top, self.bottom)

    def __sub__(self, other: Ratio) -> Ratio:
        return self + -other

    def __add__(self, other: Ratio) -> Ratio:
        ring = self.ring
        left, right = self.top, other.top
        bottom, shared = self.bottom | other.bottom, []
        left_lacks, right_lacks = {}, {}
        for index in bottom:
            mine, theirs = self.bottom.get(index, 0), other.bottom.get(index, 0)
            if mine == theirs:
                shared.append(index)
            elif mine < theirs:
                left_lacks[index] = theirs - mine
            else:
                right_lacks[index], bottom[index] = mine - theirs, mine
        if left_lacks:
            left = ring.expand(left, left_lacks)
        if right_lacks:
            right = ring.expand(right, right_lacks)
        ring.spend(len(left) + len(right))
        return Ratio(ring, ring.cancel(ring.bounded(left + right), bottom, shared), bottom)

    def __mul__(self, other: Ratio) -> Ratio:
        ring = self.ring
        mine, theirs = dict(self.bottom), dict(other.bottom)
        left = ring.cancel(self.top, theirs, theirs.keys() - mine.keys())
        right = ring.cancel(other.top, mine, mine.keys() - other.bottom.keys())
        for index, power in theirs.items():
            mine[index] = mine.get(index, 0) + power
        return Ratio(ring, ring.multiply(left, right), mine)

    def __truediv__(self, other: Ratio) -> Ratio:
        constant, divisor = other._factorised()
        ring = self.ring
        mine, theirs = self.bottom, other.bottom
        net = {i: mine.get(i, 0) + divisor.get(i, 0) - theirs.get(i, 0) for i in mine | divisor | theirs}
        bottom = {i: n for i, n in net.items() if n > 0}
        top = ring.cancel(self.top / constant, bottom, divisor)
        return Ratio(ring, ring.expand(top, {i: -n for i, n in net.items() if n < 0}), bottom)

    def inverse(self) -> Ratio:
        return self.ring(1) / self

    def _factorised(self) -> tuple[fmpq, dict[int, int]]:
        if not self.top:
            raise ZeroDivisionError
        if self._inverse is None:
            self._inverse = self.ring.factorise(self.top)
        return self._inverse

    def restored(self, degree: int) -> Ratio:
        """The homogeneous function of that degree which this is with the ring's unit set to 1."""
        old = self.ring
        ring = Ring(old.most_terms)
        ring.generators = old.generators
        ring.context = old.context
        index = old.generators[old.unit]
        top, below = self.lowest_terms()
        bottom: Counter[int] = Counter()
        for factor, power in below:
            constant = content(factor)
            bottom[ring.register(kronecker.homogenised(factor / constant, index))] += power
            top /= constant**power
            degree += int(factor.total_degree()) * power
        homogeneous = Ratio(ring, kronecker.homogenised(top, index), dict(bottom))
        return homogeneous * ring.power(ring(old.unit), degree - int(top.total_degree()))

    def lowest_terms(self) -> tuple[fmpq_mpoly, Factors]:
        """The numerator, and the denominator's factors with their powers, fully cancelled.

        Raises TooLarge if together they have more terms than the ring allows.
        """
        top, below = self.top, []
        for index, power in self.bottom.items():
            factor = self.ring.factors[index]
            while power and not (common := top.gcd(factor)).is_constant():
                top, power = top / common, power - 1
                below.append((factor / common, 1))
            below.append((factor, power))
        below = [(factor, power) for factor, power in below if power and not factor.is_one()]
        if len(top) + sum(len(factor) for factor, _ in below) > self.ring.most_terms:
            raise self.ring.too_many_terms()
        return top, below
