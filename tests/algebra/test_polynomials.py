"""The quick ways to factorise, build and evaluate polynomials give what FLINT's and sympy's own give."""

import pickle
import random

import pytest
import sympy as sp
from families import chain, pools
from flint import fmpq, fmpq_mpoly_ctx

import rpgt
from rpgt.algebra.numbers import program
from rpgt.algebra.numbers.arithmetic import Residues
from rpgt.algebra.rational import kronecker
from rpgt.algebra.rational.assembly import product_of, sum_of
from rpgt.algebra.rational.polynomials import factors_of, whole_coefficients
from rpgt.algebra.syntax.terms import Quantity, laplace, mean

a, b, g = sp.symbols("a b g")
GENERATORS = [
    *(b, a, sp.Symbol("a10"), sp.Symbol("B"), sp.Dummy("x"), Quantity("p", ("0", "1"))),
    *(laplace(g, a), laplace(g, a + b, 1), mean(g), sp.exp(-a)),
]


def random_polynomial(generator, variables, terms, degree):
    context = fmpq_mpoly_ctx.get(("x", variables), "lex")
    powers = [0, 0, 1, 1, *range(degree + 1)]
    coefficients = [1, 1, -1, 2, -2, 3, 10, -7, 10**30]
    return context.from_dict(
        {tuple(generator.choices(powers, k=variables)): generator.choice(coefficients) for _ in range(terms)}
    )


def rebuilt(expr):
    return expr.func(*map(rebuilt, expr.args)) if expr.args else expr


@pytest.mark.parametrize("seed", range(60))
def test_a_sum_is_the_one_that_sympy_builds(seed):
    generator = random.Random(seed)
    generators = generator.sample(GENERATORS, generator.randint(1, 4))
    polynomial = random_polynomial(generator, len(generators), generator.choice([1, 2, 5, 70]), 11)
    coefficients = [int(c.p) for c in polynomial.coeffs()]
    expected = sp.Add(
        *(
            sp.Mul(c, *(x ** int(n) for x, n in zip(generators, powers, strict=True)))
            for c, powers in zip(coefficients, polynomial.monoms(), strict=True)
        )
    )
    ours = sum_of(polynomial, coefficients, generators)
    assert ours == expected
    assert hash(ours) == hash(expected)


def test_a_product_gathers_equal_sums():
    factors = [(a + b, -1), (a, 2), (a + 1, 1), (b + 1, 1), (a + b, -2), (b + 1, -1), (a, 1)]
    assert product_of(sp.Rational(2, 3), factors) == sp.Rational(2, 3) * a**3 * (a + 1) / (a + b) ** 3
    assert product_of(sp.S.One, []) == 1


def test_a_long_closed_form_is_an_ordinary_expression():
    formula = rpgt.analyse(pools(3)).mtsf
    assert formula == rebuilt(formula) == pickle.loads(pickle.dumps(formula))
    assert hash(formula) == hash(rebuilt(formula))
    residues = Residues()
    point = {symbol: sp.Integer(int(residues(symbol))) for symbol in formula.free_symbols}
    assert residues.of_closed_form(formula) == Residues()(formula.xreplace(point))


@pytest.mark.parametrize("seed", range(40))
def test_factors_are_those_of_flint(seed):
    generator = random.Random(seed)
    x = fmpq_mpoly_ctx.get(("x", 3), "lex").gen(seed % 3)
    polynomial = x**0 * fmpq(-2, 3)
    for _ in range(generator.randint(1, 2)):
        part = random_polynomial(generator, 3, generator.randint(1, 4), 2)
        part += x ** (part.total_degree() + 1) * (seed % 4)
        polynomial *= part ** generator.choice([1, 1, 2])
    assert factors_of(polynomial) == polynomial.factor()


def test_whole_coefficients_keep_their_signs():
    x, y = fmpq_mpoly_ctx.get(("x", 2), "lex").gens()
    assert whole_coefficients(-4 * x / 3 + 2 * y / 5) == (fmpq(2, 15), [-10, 3])


@pytest.mark.parametrize("diagram", [pools(3), chain(12, "2*a", "b/3")], ids=["pools", "chain"])
def test_setting_a_rate_to_one_changes_no_formula(diagram, monkeypatch):
    plain = dict(rpgt.analyse(diagram).measures)
    monkeypatch.setattr(program, "_LONG_PROGRAM", 0)
    assert dict(rpgt.analyse(diagram).measures) == plain


def test_long_quotients_are_exact_or_refused():
    x, y = fmpq_mpoly_ctx.get(("x", 2), "lex").gens()
    common, other = (x + y + 1) ** 45, (x + 2 * y + 3) ** 50 / 7
    assert kronecker.quotient(common * other, common)[0] == other
    assert kronecker.quotient(common * other + x, common)[0] is None
    assert kronecker.quotient(common * other, common * (x + 5))[0] is None
    assert kronecker.quotient(common, common * (x + 5))[0] is None
