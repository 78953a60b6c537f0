import numpy as np

from moea import operators as ops
from moea.operators.sorting.ordering import lexicographic_order


def test_orders_match_numpy(rng):
    for levels in (2, 30, 10**6):
        F = rng.integers(levels, size=(300, 3)).astype(float)
        assert lexicographic_order(F).tolist() == np.lexsort(F.T[::-1]).tolist()
        assert ops.first_occurrences(F).tolist() == sorted(np.unique(F, axis=0, return_index=True)[1])
