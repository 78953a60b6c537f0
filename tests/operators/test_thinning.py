import numpy as np
import pytest
from helpers import front

from moea import InputError
from moea.operators import crowded_front, crowding_distance, distinct_mates, prune_by_crowding


@pytest.mark.parametrize("n_obj", [1, 2, 5])
def test_pruning_equals_computing_the_distances_again_after_each_removal(rng, n_obj):
    for F in (front(rng, 25, n_obj), rng.integers(4, size=(25, n_obj)) * (np.arange(n_obj) != 1)):
        kept = list(range(len(F)))
        while len(kept) > 1:
            del kept[crowding_distance(F[kept]).argmin()]
            assert prune_by_crowding(F, len(kept)).tolist() == kept


def test_whole_fronts_stay_and_only_the_next_one_is_pruned(rng):
    F, fronts = rng.random((30, 3)), rng.integers(4, size=30)
    for n in range(1, 32):
        critical = np.sort(fronts)[min(n, 30) - 1]
        whole, last = np.flatnonzero(fronts < critical), np.flatnonzero(fronts == critical)
        expected = sorted([*whole, *last[prune_by_crowding(F[last], n - len(whole))]])
        assert prune_by_crowding(F, n, fronts).tolist() == expected
    assert not len(prune_by_crowding(F, 0)) and not len(prune_by_crowding(F[:0], 3))


def test_a_crowded_front_is_feasible_if_it_can_be():
    F = [[0, 0], [1, 2], [2, 1], [2, 1]]
    assert crowded_front(F, 9, [1, 0, 0, 0]).tolist() == [1, 2] and crowded_front(F, 9, [3, 1, 2, 2]).tolist() == [1]


def test_donors_are_distinct_and_uniform(rng):
    mates = np.hstack([distinct_mates(5, 4, rng) for _ in range(1000)])
    assert (np.diff(np.sort(mates, axis=0), axis=0) > 0).all() and mates[0, :5].tolist() == [0, 1, 2, 3, 4]
    for donors in (mates[1:] - mates[0]) % 5:
        assert np.bincount(donors) / 5000 == pytest.approx([0, 0.25, 0.25, 0.25, 0.25], abs=0.03)


@pytest.mark.parametrize(
    "call",
    [
        lambda: prune_by_crowding([1, 2, 3], 1),
        lambda: prune_by_crowding([[np.nan, 1], [1, 2]], 1),
        lambda: prune_by_crowding([[np.inf, 1], [1, 2]], 1),
        lambda: crowded_front([[1, 2]], 1, [0, 0]),
        lambda: distinct_mates(0, 3, None),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(InputError):
        call()
