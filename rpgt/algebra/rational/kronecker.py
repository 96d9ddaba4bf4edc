"""What makes large formulas in a few rates quick: homogeneity, and division by Kronecker substitution.

A formula in rates is homogeneous, so one rate can be set to 1 and restored at the end. What is left
fills most of a box of exponents. FLINT multiplies such polynomials by FFT, but divides them term by
term; putting z^stride for each variable makes that an FFT too.
"""

from __future__ import annotations

from itertools import accumulate
from operator import mul

from flint import fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly
from flint.utils.flint_exceptions import DomainError

from rpgt.algebra.rational.polynomials import content

_FEWEST_PAIRS = 1_000_000
"""With fewer pairs of terms than this, working term by term is quick enough."""
_PAIRS_PER_CELL = 200
"""A cell of the dense form costs about as much as this many pairs of terms."""
_PAIRS_PER_PRODUCT_CELL = _PAIRS_PER_CELL // 4
"""Less in a product, which FLINT packs by itself."""
_DIVIDEND_PER_QUOTIENT = 4
"""A quotient is guessed to have this many times fewer terms than the dividend."""
_TERMS_PER_FAILED_PASS = 32
_MOST_FAILED_PASSES = 64
"""A division that fails stops early. It is charged a pass over a for every so many terms of b, to a cap."""
_POINT_BASE, _POINT_MODULUS = 1_000_003, 2**31 - 1
"""Two arbitrary primes. Powers of one modulo the other make a test point with no pattern."""


def homogenised(polynomial: fmpq_mpoly, index: int) -> fmpq_mpoly:
    """With each term raised to the highest degree by powers of variable `index`, which it lacks."""
    degree = polynomial.total_degree()
    terms = zip(polynomial.monoms(), polynomial.coeffs(), strict=True)
    return polynomial.context().from_dict(
        {(*p[:index], degree - sum(p), *p[index + 1 :]): c for p, c in terms}
    )


def _box(a: fmpq_mpoly, b: fmpq_mpoly, sign: int) -> tuple[list[int], list[int], int]:
    """For a·b (sign 1) or a/b (sign -1): the extent in each variable, its stride, and the number of cells."""
    sizes = [
        max(1, max(int(x), 0) + sign * max(int(y), 0) + 1)
        for x, y in zip(a.degrees(), b.degrees(), strict=True)
    ]
    *strides, cells = accumulate(sizes, mul, initial=1)
    return sizes, strides, cells


def product_cost(a: fmpq_mpoly, b: fmpq_mpoly) -> int:
    """In pairs of terms."""
    pairs = len(a) * len(b)
    return pairs if pairs < _FEWEST_PAIRS else min(pairs, _box(a, b, 1)[2] * _PAIRS_PER_PRODUCT_CELL)


def _packed(polynomial: fmpq_mpoly, strides: list[int]) -> fmpq_poly:
    """The polynomial in z that results from putting z^stride for each variable."""
    line = fmpq_mpoly_ctx.get(("z", 1), "lex")
    flat = polynomial.inflate(strides).compose(*line.gens() * len(strides), ctx=line)
    coefficients = [0] * (int(flat.total_degree()) + 1)
    for (power,), coefficient in zip(flat.monoms(), flat.coeffs(), strict=True):
        coefficients[power] = coefficient
    return fmpq_poly(coefficients)


def quotient(a: fmpq_mpoly, b: fmpq_mpoly) -> tuple[fmpq_mpoly | None, int]:
    """a/b if that is a polynomial, and the cost in pairs of terms. b has whole, coprime coefficients."""
    try:
        if len(b) > _PAIRS_PER_CELL and (pairs := _pairs_in_division(a, b)) > _FEWEST_PAIRS:
            return _long_quotient(a, b, pairs)
        found = a / b
    except DomainError:
        return None, len(a) * (1 + min(len(b) // _TERMS_PER_FAILED_PASS, _MOST_FAILED_PASSES))
    return found, len(found) * len(b)


def _pairs_in_division(a: fmpq_mpoly, b: fmpq_mpoly) -> int:
    """A guess at the cost of a/b term by term. Raises DomainError if the degrees rule it out."""
    if a.total_degree() < b.total_degree():
        raise DomainError
    return min(len(a) // _DIVIDEND_PER_QUOTIENT, _box(a, b, -1)[2]) * len(b)


def _long_quotient(a: fmpq_mpoly, b: fmpq_mpoly, pairs: int) -> tuple[fmpq_mpoly, int]:
    """Raises DomainError, as FLINT does, unless b divides a.

    Values at one point mostly tell that beforehand: by Gauss's lemma, the quotient's value is a whole
    multiple of the content of a. Afterwards they tell whether the dense form was unpacked rightly.
    """
    sizes, strides, cells = _box(a, b, -1)
    point = [pow(_POINT_BASE, k + 2, _POINT_MODULUS) for k in range(len(sizes))]
    if divisor := b(*point):
        value = a(*point) / divisor
        if (value / content(a)).q != 1:
            raise DomainError
        if cells * _PAIRS_PER_CELL < pairs:
            found = _dense_quotient(a, b, sizes, strides)
            if found(*point) == value:
                return found, cells * _PAIRS_PER_CELL
    found = a / b
    return found, len(found) * len(b)


def _dense_quotient(a: fmpq_mpoly, b: fmpq_mpoly, sizes: list[int], strides: list[int]) -> fmpq_mpoly:
    """The quotient of the packed forms, unpacked. It is a/b, provided that b divides a."""
    flat = _packed(a, strides) / _packed(b, strides)
    layout = list(zip(strides, sizes, strict=True))
    terms = {
        tuple(cell // stride % size for stride, size in layout): c
        for cell, c in enumerate(flat.coeffs())
        if c
    }
    return a.context().from_dict(terms)
