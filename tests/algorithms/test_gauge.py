"""How `auto` measures gains and finds neighbours."""

import itertools

import numpy as np
import pytest
from helpers import front

from moea.algorithms._front import fingerprints
from moea.algorithms._gauge import Gauge, _slopes
from moea.indicators import hv


@pytest.mark.parametrize("n_obj", [2, 3])
def test_gains_are_in_proportion_to_the_exact_hypervolume(n_obj, rng):
    gauge, F = Gauge(n_obj), 1000 * front(rng, 40, n_obj)
    gauge.follow(F, F)
    before, after = (hv(gauge.scaled(part), [1.1] * n_obj) for part in (F, 0.9 * F))
    assert gauge.add(1.01 * F) == 0
    assert gauge.add(0.9 * F) / gauge.volume(F) == pytest.approx(after / before - 1, rel=0.15)


def test_neighbourhoods_are_the_rows_that_reach_farthest(rng):
    gauge, F = Gauge(3), front(rng, 50)
    gauge.follow(F, F)
    lengths = ((1.1 - gauge.scaled(F))[:, :, None] * _slopes(9, 3, np.random.default_rng(1))).min(axis=1)
    assert np.array_equal(gauge.neighbourhoods(F, 9, 5, np.random.default_rng(1)), (-lengths).argsort(axis=0)[:5].T)


def test_rows_of_small_whole_numbers_have_distinct_fingerprints():
    for rows in (itertools.permutations(range(8)), itertools.product([0, 1], repeat=16)):
        X = np.array(list(rows), dtype=float)
        assert len(np.unique(fingerprints(X))) == len(X)
    assert fingerprints(np.array([[0.0]])) == fingerprints(np.array([[-0.0]]))
