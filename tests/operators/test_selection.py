import numpy as np
import pytest

from moea import operators as ops


def test_tournaments_and_neighbourhood_mates(rng):
    wins = np.bincount(ops.tournament(90_000, rng, [1, 0, 0], [0, 5, 4])) / 10_000
    assert wins == pytest.approx([1, 3, 5], abs=0.06)
    neighbours = ops.nearest_neighbours(np.arange(3000.0)[:, None], 3)
    mates, is_local = ops.neighbourhood_mates(neighbours, 2, 0.8, rng)
    assert (mates[0] != mates[1]).all()
    assert (abs(mates - np.arange(3000))[:, is_local] <= 2).all()
    assert is_local.mean() == pytest.approx(0.8, abs=0.03)
