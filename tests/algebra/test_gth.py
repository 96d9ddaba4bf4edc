"""Elimination in floating point gives each chance to full accuracy, or says that it cannot."""

from fractions import Fraction
from itertools import accumulate
from operator import mul

import numpy as np
import pytest
from scipy import sparse

from rpgt.algebra.numbers.gth import stationary_of


@pytest.mark.parametrize("unit", [1e-150, 1, 1e150])
def test_underflow_never_spoils_an_entry_unnoticed(unit):
    """Birth-and-death chains with deep valleys, whose exact chances come from detailed balance."""
    generator, solved = np.random.default_rng(1), 0
    for _ in range(20):
        up, down = unit * 2.0 ** generator.integers(-70, 70, (2, 300))
        exact = list(
            accumulate((Fraction(a) / Fraction(b) for a, b in zip(up, down, strict=True)), mul, initial=1)
        )
        largest = max(exact)
        try:
            x = stationary_of(sparse.diags_array([up, down], offsets=[1, -1])).floats()
        except OverflowError:
            continue
        assert x / x.max() == pytest.approx([float(p / largest) for p in exact], rel=1e-11, abs=1e-245)
        solved += 1
    assert solved >= 10
