import numpy as np
import pytest
from helpers import dominance

import moea
from moea.operators import DERand1Bin, dominated_in_subspace


def test_dominance_in_subspaces_matches_brute_force(rng):
    for n in (0, 1, 2, 40, 200):
        F, subspace, violation = rng.integers(0, 4, (n, 3)) * 1.0, rng.integers(0, 9, n), rng.integers(0, 2, n) * 1.0
        beats = dominance(F) & (subspace[:, None] == subspace)
        assert np.array_equal(dominated_in_subspace(F, subspace), beats.any(axis=0))
        beats &= violation[:, None] <= violation
        assert np.array_equal(dominated_in_subspace(F, subspace, violation), beats.any(axis=0))


@pytest.mark.parametrize("CR", [0, 0.3, 1])
def test_de_rand_1_bin_replaces_one_variable_and_a_share_of_the_rest(CR, rng):
    parents = rng.random((4, 4000, 5))
    children = DERand1Bin(F=0.7, CR=CR)(parents, np.zeros(5), np.ones(5), rng)
    is_replaced = children != parents[0]
    assert np.allclose(children[is_replaced], (parents[1] + 0.7 * (parents[2] - parents[3])).clip(0, 1)[is_replaced])
    assert is_replaced.any(axis=1).all() and is_replaced.mean(axis=0) == pytest.approx(0.2 + 0.8 * CR, abs=0.03)


def test_wrong_shapes_are_refused(rng):
    for parents, n_bounds in ((np.ones((3, 2, 5)), 5), (np.ones((4, 5)), 5), (np.ones((4, 2, 5)), 4)):
        with pytest.raises(moea.InputError):
            DERand1Bin()(parents, np.zeros(n_bounds), np.ones(n_bounds), rng)
    with pytest.raises(moea.InputError, match="subspace"):
        dominated_in_subspace(np.ones((3, 2)), np.zeros(2, dtype=int))
