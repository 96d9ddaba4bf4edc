"""Weighted sums of exp(Qt), against the Poisson chances of a chain that only moves forward."""

import numpy as np
import pytest
from scipy import stats

from rpgt.markov.exponential import sums_after


@pytest.mark.parametrize("nodes", [5, 60])
@pytest.mark.parametrize("steps", [[0, 1e-3], [31.9, 32], [0.5, 7, 33, 200], [90]])
@pytest.mark.parametrize("moving", [1, 0.01])
def test_every_entry_keeps_its_relative_accuracy(nodes, steps, moving):
    jump = moving * np.eye(nodes, k=1) + (1 - moving) * np.eye(nodes)
    jump[-1, -1] = 1
    steps, weights = np.array(steps), np.random.default_rng(1).random((2, len(steps)))
    expected = weights @ stats.poisson.pmf(np.arange(nodes - 1), moving * steps[:, None])
    assert sums_after(jump, steps, weights)[:, 0, :-1] == pytest.approx(expected, rel=1e-12, abs=1e-300)
