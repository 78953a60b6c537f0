import numpy as np
import pytest

from moea import operators as ops
from moea.operators.sorting.ordering import column_orders, dense_ranks, lexicographic_order


def test_orders_match_numpy(rng):
    for levels in (2, 30, 10**6):
        F = rng.integers(levels, size=(300, 3)).astype(float)
        assert lexicographic_order(F).tolist() == np.lexsort(F.T[::-1]).tolist()
        assert ops.first_occurrences(F).tolist() == sorted(np.unique(F, axis=0, return_index=True)[1])


@pytest.mark.parametrize("n", [0, 1, 11, 500, 40_000])
def test_orders_hold_for_values_of_any_spread(n, rng):
    extremes = [-np.inf, -1.7e308, -1.0, -0.0, 0.0, 5e-324, 1e-323, 1.7e308, np.inf]
    spreads = [rng.choice(extremes, n), 2.0 ** rng.integers(-1074, 1023, n), 1 + 1e-15 * rng.normal(size=n)]
    F = np.column_stack([*spreads, 5e-324 * rng.integers(999, size=n), np.zeros(n), rng.standard_cauchy(n)])
    assert np.array_equal(column_orders(F), F.T.argsort(kind="stable"))
    assert np.array_equal(lexicographic_order(F), np.lexsort(F.T[::-1]))
    assert np.array_equal(dense_ranks(F), [np.unique(column, return_inverse=True)[1] for column in F.T])


def test_a_row_with_nan_repeats_none():
    assert ops.first_occurrences([[1, 2], [1, np.nan], [1, 2], [1, np.nan]]).tolist() == [0, 1, 3]
