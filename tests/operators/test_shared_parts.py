import numpy as np
import pytest

import moea
from moea import operators as ops


@pytest.mark.parametrize(("size", "wins"), [(1, [9, 9, 9]), (3, [1, 7, 19])])
def test_a_tournament_of_any_size(size, wins, rng):
    """With three entrants, the best wins unless it is never drawn: 1 − (2/3)³ = 19/27."""
    winners = ops.tournament(27_000, rng, [1, 0, 0], [0, 5, 4], size=size)
    assert np.bincount(winners) / 1000 == pytest.approx(wins, abs=0.3)
    with pytest.raises(moea.InputError, match="size"):
        ops.tournament(1, rng, [1], size=0)


def test_each_child_of_de_has_its_own_f_and_cr(rng):
    X = np.zeros((3, 4000))
    children = ops.de_children(X, X + 1, X + 4, [0.5, 1, 2], [0, 0.25, 1], rng)
    assert children.max(axis=1).tolist() == [3, 5, 9] and (children[0] > 0).sum() == 1
    assert (children > 0).mean(axis=1) == pytest.approx([0, 0.25, 1], abs=0.03)
    assert not ops.de_children(X, X + 1, X, 1, 0, rng, force_one=False).any()


@pytest.mark.parametrize("unit", [1e-200, 1, 1e200])
def test_k_means_finds_separate_groups_in_any_units(unit, rng):
    groups = rng.integers(4, size=60)
    clusters = ops.k_means((1e6 + 100 * np.eye(6)[groups] + rng.random((60, 6))) * unit, 4, rng)
    assert np.array_equal(clusters[:, None] == clusters, groups[:, None] == groups)


def test_k_means_makes_no_more_clusters_than_there_are_distinct_points(rng):
    assert sorted(np.bincount(ops.k_means([[0], [5], [0]], 9, rng))) == [1, 2]
    assert ops.k_means([[7, 7]] * 2, 2, rng).tolist() == [0, 0]


def test_snapping_rounds_halves_up_and_leaves_a_fixed_variable():
    X = ops.snapped([[-0.75, 0.24, 3], [0.99, 0.26, 3]], [-1, 0, 3], [1, 2, 3], 4)
    assert X.tolist() == [[-0.5, 0, 3], [1, 0.5, 3]]
