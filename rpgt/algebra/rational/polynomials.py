"""The content and the factors of one polynomial."""

from __future__ import annotations

from flint import fmpq, fmpq_mpoly, fmpq_poly

Factors = list[tuple[fmpq_mpoly, int]]
"""Polynomials, each with its power."""
FACTOR_UP_TO = 400
"""Polynomials with more terms are not factorised; one gcd at the end covers what that misses."""


def whole_coefficients(polynomial: fmpq_mpoly) -> tuple[fmpq, list[int]]:
    """The positive number to divide by for whole, coprime coefficients, and those coefficients."""
    row = fmpq_poly(polynomial.coeffs())
    whole = row.numer()
    common = whole.content()
    return fmpq(common, row.denom()), list(map(int, (whole // common).coeffs()))


def content(polynomial: fmpq_mpoly) -> fmpq:
    """What to divide by for whole, coprime coefficients, of which the first is positive."""
    row = fmpq_poly(polynomial.coeffs())
    size = fmpq(row.numer().content(), row.denom())
    return size if row[0] > 0 else -size


def factors_of(polynomial: fmpq_mpoly) -> tuple[fmpq, Factors]:
    """A constant and factors. Only a monomial is split off a long polynomial."""
    if len(polynomial) <= FACTOR_UP_TO:
        if not _is_plainly_irreducible(polynomial):
            return polynomial.factor()
        constant = content(polynomial)
        return constant, [(polynomial / constant, 1)]
    monomial = polynomial.term_content()
    return fmpq(1), [*monomial.factor()[1], (polynomial if monomial.is_one() else polynomial / monomial, 1)]


def _is_plainly_irreducible(polynomial: fmpq_mpoly) -> bool:
    """A quick proof that suits most polynomials in rates. False proves nothing.

    Let a power of x alone be a term of the highest degree. Then every factor has such a term too, and
    remains a factor when the other variables are given values. So if none is found then, there is none.
    """
    degrees, degree = polynomial.degrees(), polynomial.total_degree()
    if degree < 2 or degree not in degrees:
        return bool(degree == 1)
    x = degrees.index(degree)
    line = polynomial.subs({k: 2 * k + 3 for k, n in enumerate(degrees) if n and k != x})
    coefficients = [0] * (int(degree) + 1)
    for powers, coefficient in zip(line.monoms(), line.coeffs(), strict=True):
        coefficients[powers[x]] = coefficient
    return [power for _, power in fmpq_poly(coefficients).factor()[1]] == [1]
