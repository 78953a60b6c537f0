import moocore
import numpy as np
import pytest
from helpers import brute_rank

import moea
from moea.operators import front_range, merge_fronts, representatives


def sphere(n, n_obj, seed=0):
    points = np.abs(np.random.default_rng(seed).normal(size=(n, n_obj)))
    return moea.operators.normalize(points / np.linalg.norm(points, axis=1, keepdims=True))


def exact_greedy(F, k):
    chosen = []
    for _ in range(k):
        chosen.append(int(np.argmax([volume(F[[*chosen, i]]) for i in range(len(F))])))
    return chosen


def volume(F):
    return moocore.hypervolume(F, ref=np.full(F.shape[1], 1.1))


@pytest.mark.parametrize("n_obj", [2, 3, 5])
@pytest.mark.parametrize("is_convex", [False, True])
def test_they_have_the_volume_of_the_exact_greedy_choice(n_obj, is_convex):
    F = 1 - sphere(150, n_obj) if is_convex else sphere(150, n_obj)
    assert volume(F[representatives(F, 12)]) > 0.99 * volume(F[exact_greedy(F, 12)])


def test_units_and_origins_do_not_matter_and_a_shorter_choice_is_a_prefix():
    F = sphere(300, 3)
    chosen = representatives(F, 20).tolist()
    assert representatives(F * [1e-9, 1, 1e12] + [0, -273, 1e12], 20).tolist() == chosen
    assert representatives(F, 7).tolist() == chosen[:7]


@pytest.mark.parametrize(
    "F", [np.arange(40.0)[:, None], sphere(40, 2), sphere(40, 30), np.ones((40, 3)), np.eye(2)[[0, 1] * 20]]
)
def test_the_rows_are_distinct_and_all_are_given_if_there_are_fewer(F):
    assert len(set(representatives(F, 25).tolist())) == 25
    assert sorted(representatives(F, 100).tolist()) == list(range(40))
    assert len(representatives(F, 0)) == len(representatives(F[:0], 5)) == 0


def test_a_penalty_in_one_objective_does_not_flatten_the_others():
    F = sphere(200, 2)
    spoilt = np.vstack([F, [-0.001, 1e300]])
    assert front_range(spoilt)[1][1] < 5
    assert volume(spoilt[representatives(spoilt, 10)]) > 0.95 * volume(F[representatives(F, 10)])


@pytest.mark.parametrize(
    ("F", "k"), [([[1, np.nan]], 1), ([[1, np.inf]], 1), ([1, 2], 1), ([[1, 2]], -1), ([[1]], 0.5)]
)
def test_bad_input_is_refused(F, k):
    with pytest.raises(moea.InputError):
        representatives(F, k)


def test_a_knee_among_the_outliers_is_not_lost():
    crowd = np.column_stack([np.linspace(0.9, 1, 200), np.linspace(1, 0, 200)])
    assert 201 in representatives(np.vstack([crowd, [0, 1e6], [0.01, 1e3]]), 3)


def test_merged_fronts_equal_brute_force(rng):
    for n_obj in (1, 2, 4):
        old, new = rng.integers(5, size=(2, 80, n_obj)).astype(float)
        old = old[brute_rank(old) == 0]
        assert np.array_equal(np.concatenate(merge_fronts(old, new)), brute_rank(np.vstack([old, new])) == 0)
