"""Sparse LU gives a stationary vector that is right in every entry, or gives none."""

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import splu

from rpgt.algebra.numbers.gth import stationary_of
from rpgt.markov import bounded_lu
from rpgt.markov.bounded_lu import MOST_ERROR, bounded_stationary


def walk(up, down):
    """The rates of a birth-and-death chain, and its stationary vector by detailed balance."""
    x = np.cumprod(np.r_[1, np.divide(up, down)])
    return sparse.diags_array([up, down], offsets=[1, -1], format="csr"), x / x.max()


def grid(generator, side, decades):
    """Two independent walks, whose stationary vectors multiply."""
    (a, x), (b, y) = (walk(*10 ** generator.uniform(0, decades, (2, side - 1))) for _ in range(2))
    rates = sparse.csr_array(sparse.kronsum(b, a))
    rates.eliminate_zeros()
    return rates, np.kron(x, y)


@pytest.mark.parametrize("unit", [1e-290, 1, 1e290])
@pytest.mark.parametrize("likely", [0, 199], ids=["a rare ground", "a frequent ground"])
def test_tiny_chances_keep_their_digits(likely, unit):
    rates, expected = walk([3.0] * 199, [1.0] * 199)
    assert bounded_stationary(rates * unit, likely) == pytest.approx(expected, rel=1e-12, abs=0)


def test_an_entry_lost_to_underflow_is_overlooked_unless_it_is_watched():
    rates, expected = walk([1.0] * 199, [100.0] * 199)
    assert bounded_stationary(rates, 0) == pytest.approx(expected, rel=1e-12, abs=1e-290)
    assert bounded_stationary(rates, 0, watched=[199]) is None


def test_whatever_is_given_is_within_the_bound_and_elimination_solves_the_rest():
    generator, given = np.random.default_rng(1), []
    for decades in np.linspace(0.1, 9, 40):
        rates, expected = grid(generator, 20, decades)
        x = bounded_stationary(rates, 0)
        given.append(x is not None)
        assert x is None or abs(x / expected - 1).max() < MOST_ERROR
        eliminated = stationary_of(rates).floats()
        assert abs(eliminated / eliminated.max() / expected - 1).max() < 1e-12
    assert given[0] and not all(given)


def test_the_bound_does_not_rest_on_the_factors(monkeypatch):
    def wrong(matrix, **options):
        return splu(matrix + 1e-6 * sparse.eye_array(matrix.shape[0], format="csc"), **options)

    rates, _ = grid(np.random.default_rng(1), 20, 0.1)
    assert bounded_stationary(rates, 0) is not None
    monkeypatch.setattr(bounded_lu, "splu", wrong)
    assert bounded_stationary(rates, 0) is None


def test_a_widely_connected_chain_is_not_tried(monkeypatch):
    monkeypatch.delattr(bounded_lu, "splu")
    assert bounded_stationary(sparse.csr_array(1 - np.eye(100)), 0) is None
