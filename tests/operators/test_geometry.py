import numpy as np
import pytest
from pymoo.util.ref_dirs import get_reference_directions
from scipy.spatial.distance import cdist, pdist

import moea
from moea import operators as ops


def test_lattices():
    for m, h in ((2, 9), (3, 12), (5, 6)):
        assert np.allclose(
            np.unique(moea.reference_directions(m, h), axis=0),
            np.unique(get_reference_directions("das-dennis", m, n_partitions=h), axis=0),
        )
    objectives = (2, 3, 5, 8, 10, 12, 15)
    assert [len(ops.lattice_within(100, m)) for m in objectives] == [100, 91, 85, 72, 65, 90, 30]
    assert [len(ops.lattice_within(10_000, m)) for m in objectives] == [10_000, 9870, 8855, 6435, 7007, 8736, 6120]
    assert [len(moea.reference_directions(m)) for m in (3, 5, 8, 10, 15)] == [91, 210, 156, 275, 135]
    assert moea.reference_directions(3, (1, 1))[3:].max(axis=1) == pytest.approx([2 / 3] * 3)
    with pytest.raises(ValueError, match="GB of memory"):
        moea.reference_directions(10, divisions=60)


@pytest.mark.parametrize(("m", "n"), [(2, 7), (3, 2), (3, 100), (5, 77), (10, 150)])
def test_an_even_set_of_any_size_is_nearly_as_even_as_a_lattice(m, n):
    points = moea.reference_directions(m, n_points=n)
    assert points.shape == (n, m) and points.min() >= 0 and np.allclose(points.sum(axis=1), 1)
    assert pdist(points).min() > 0.7 * pdist(ops.lattice_within(n, m)).min()


def test_distances_match_scipy(rng):
    a, b = rng.random((600, 4)), rng.random((70, 4))
    assert np.allclose(ops.nearest_distances(a, b), cdist(a, b).min(axis=1))
    assert np.allclose(ops.nearest_distances(a, metric="manhattan"), np.sort(cdist(a, a, "cityblock"))[:, 1])
    assert np.allclose(
        ops.nearest_distances(a, b, "excess"), np.linalg.norm(np.maximum(b - a[:, None], 0), axis=2).min(axis=1)
    )
    assert np.allclose(ops.distance_matrix(b), cdist(b, b))
    assert np.allclose(ops.smallest_angles(b), np.arccos(1 - np.sort(cdist(b, b, "cosine"))[:, 1]))


@pytest.mark.parametrize("m", [2, 5, 11])
def test_decomposition_matches_the_plain_version(m, rng):
    Y = rng.random((700, m))
    for directions in (moea.reference_directions(m), rng.random((30, m))):
        dots = Y @ (directions / np.linalg.norm(directions, axis=1, keepdims=True)).T
        subspace, d1, d2 = ops.decompose(Y, directions)
        assert subspace.tolist() == dots.argmax(axis=1).tolist()
        assert np.allclose(d1, dots.max(axis=1)) and np.allclose(d1**2 + d2**2, (Y**2).sum(axis=1))


def test_best_in_groups_matches_lexsort(rng):
    groups, first, second = rng.integers(9, size=40), rng.integers(2, size=40), rng.random(40)
    order = np.lexsort((second, first))
    expected = [[*order[groups[order] == group], -1, -1, -1][:3] for group in range(10)]
    assert ops.best_in_groups(groups, 10, 3, first, second).tolist() == expected


def test_intercepts(rng):
    Y = np.vstack([np.diag([2.0, 3, 4]) + 0.1 * rng.random((3, 3)), 2 + rng.random((20, 3))])
    assert ops.extreme_points(Y).tolist() == [(Y / (np.eye(3)[m] + 1e-6)).max(axis=1).argmin() for m in range(3)]
    for scale in (1e-9, 1, 1e9):
        assert ops.intercepts(Y * scale) == pytest.approx(scale / np.linalg.solve(Y[:3], np.ones(3)), rel=1e-9, abs=0)
    assert ops.intercepts(np.array([[1.0, 1], [2, 3]])).tolist() == [2, 3]  # One point is extreme for both axes.
    tilted = np.array([[1, 0, 0], [0, 1, 0], [0.8, 0.8, 1]])
    assert ops.intercepts(tilted).tolist() == [1, 1, 1]
    assert ops.intercepts(tilted, allow_negative=True) == pytest.approx([1, 1, -1 / 0.6])


def test_normalisation_copes_with_a_constant_objective():
    assert ops.normalize(np.array([[1.0, 5], [3, 5], [2, 5]])).tolist() == [[0, 0], [1, 0], [0.5, 0]]
    assert ops.normalize(np.array([[1.0, 2], [3, 6]]), np.array([1.0, 2]), np.array([2.0, 2])).tolist() == [
        [0, 0],
        [2, 1],
    ]
