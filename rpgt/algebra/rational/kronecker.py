"""What makes large formulas in a few rates quick: homogeneity, and division by Kronecker substitution.

A formula in rates is homogeneous, so one rate can be set to 1 and restored at the end. What is left
fills most of a box of exponents. FLINT multiplies such polynomials by FFT, but divides them term by
term; putting z^stride for each variable makes that an FFT too.
"""

from __future__ import annotations

from itertools import accumulate
from operator import mul
from typing import Any

from flint import fmpq_mpoly_ctx, fmpq_poly
from flint.utils.flint_exceptions import DomainError

Polynomial = Any
_FEWEST_PAIRS = 1_000_000
_PAIRS_PER_CELL = 200
"""A cell of the dense form costs about as much as this many pairs of terms."""


def homogenised(polynomial: Polynomial, index: int) -> Polynomial:
    """With each term raised to the highest degree by powers of variable `index`, which it lacks."""
    degree = polynomial.total_degree()
    terms = zip(polynomial.monoms(), polynomial.coeffs(), strict=True)
    return polynomial.context().from_dict(
        {(*p[:index], degree - sum(p), *p[index + 1 :]): c for p, c in terms}
    )


def _box(a: Polynomial, b: Polynomial, sign: int) -> tuple[list[int], list[int], int]:
    """For a·b or a/b: the extent in each variable, its stride, and the number of cells."""
    sizes = [
        max(1, max(int(x), 0) + sign * max(int(y), 0) + 1)
        for x, y in zip(a.degrees(), b.degrees(), strict=True)
    ]
    *strides, cells = accumulate(sizes, mul, initial=1)
    return sizes, strides, cells


def product_cost(a: Polynomial, b: Polynomial) -> int:
    """In pairs of terms."""
    pairs = len(a) * len(b)
    return pairs if pairs < _FEWEST_PAIRS else min(pairs, _box(a, b, 1)[2] * _PAIRS_PER_CELL // 4)


def _packed(polynomial: Polynomial, strides: list[int]) -> Any:
    line = fmpq_mpoly_ctx.get(("z", 1), "lex")
    flat = polynomial.inflate(strides).compose(*line.gens() * len(strides), ctx=line)
    coefficients = [0] * (int(flat.total_degree()) + 1)
    for (power,), coefficient in zip(flat.monoms(), flat.coeffs(), strict=True):
        coefficients[power] = coefficient
    return fmpq_poly(coefficients)


def quotient(a: Polynomial, b: Polynomial) -> tuple[Polynomial | None, int]:
    """a/b if that is a polynomial, and the cost in pairs of terms."""
    pairs = len(a) * len(b) // 4
    try:
        if pairs > _FEWEST_PAIRS and len(b) > _PAIRS_PER_CELL:
            sizes, strides, cells = _box(a, b, -1)
            if cells * _PAIRS_PER_CELL < pairs and (found := _dense_quotient(a, b, sizes, strides)):
                return found, cells * _PAIRS_PER_CELL
        found = a / b
    except DomainError:
        return None, len(a) * (1 + min(len(b) // 32, 64))
    return found, len(found) * len(b)


def _dense_quotient(a: Polynomial, b: Polynomial, sizes: list[int], strides: list[int]) -> Polynomial | None:
    """Values at one point tell beforehand whether b is likely to divide a, and afterwards whether it did."""
    point = [pow(1_000_003, k + 2, 2**31 - 1) for k in range(len(sizes))]
    divisor = b(*point)
    value = a(*point) / divisor
    if value.q**2 > abs(divisor.p):
        return None
    flat, layout = _packed(a, strides) / _packed(b, strides), list(zip(strides, sizes, strict=True))
    terms = {
        tuple(cell // stride % size for stride, size in layout): c
        for cell, c in enumerate(flat.coeffs())
        if c
    }
    found = a.context().from_dict(terms)
    return found if found(*point) == value else None
