import moocore
import numpy as np
import pytest
from helpers import brute_rank, oracle, oracle_input, peel
from pymoo.util.ref_dirs import get_reference_directions
from scipy.spatial.distance import cdist, pdist

import moea
from moea import operators as ops
from moea.operators.ordering import lexicographic_order


def plain_crowding(F):
    distances = np.zeros(len(F))
    for column in F.T:
        order = column.argsort(kind="stable")
        if np.ptp(column) or len(F) == 1:
            distances[order[1:-1]] += (column[order[2:]] - column[order[:-2]]) / (np.ptp(column) or 1)
            distances[order[[0, -1]]] = np.inf
    return distances


def test_orders_match_numpy(rng):
    for levels in (2, 30, 10**6):
        F = rng.integers(levels, size=(300, 3)).astype(float)
        assert lexicographic_order(F).tolist() == np.lexsort(F.T[::-1]).tolist()
        assert ops.first_occurrences(F).tolist() == sorted(np.unique(F, axis=0, return_index=True)[1])


def test_each_survivors_rank_and_crowding_on_paper():
    F = [(0, 8), (1, 4), (4, 1), (8, 0), (2, 9), (3, 6), (7, 5), (9, 4), (10, 10)]
    assert moea.rank(F).tolist() == [0, 0, 0, 0, 1, 1, 1, 1, 2]
    inner = [4 / 8 + 7 / 8, 7 / 8 + 4 / 8, 5 / 7 + 4 / 5, 6 / 7 + 2 / 5]
    expected = [np.inf, *inner[:2], np.inf, np.inf, *inner[2:], np.inf, np.inf]
    assert ops.crowding_distance(F, moea.rank(F)) == pytest.approx(expected)
    assert ops.crowding_survival(F, 7).tolist() == [0, 3, 1, 2, 4, 7, 5]
    assert ops.crowding_survival(F, 4).tolist() == [0, 3, 1, 2]


@pytest.mark.parametrize("levels", [1, 4, 1000])
def test_crowding_survival_matches_the_plain_version(levels, rng):
    F = rng.integers(levels, size=(80, 3)).astype(float)
    fronts, crowding = brute_rank(F), np.empty(80)
    for level in set(fronts):
        crowding[fronts == level] = plain_crowding(F[fronts == level])
    for n in (1, 40, 80):
        assert ops.crowding_survival(F, n).tolist() == np.lexsort((-crowding, fronts))[:n].tolist()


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


def test_direction_survival_fills_the_empty_niche_with_its_nearest_point(rng):
    # The first front takes both axes. Of the second, 3 and 4 lie by the diagonal, and 4 is the nearer.
    F = np.array([[0, 10], [1, 0], [0.1, 30], [1.2, 15], [1.3, 13.5], [3, 1]])
    survivors = ops.direction_survival(F, 3, moea.reference_directions(2, 2), np.zeros(2), rng)
    assert survivors.tolist() == [0, 1, 4]


def test_niches_fill_evenly_and_by_their_rules(rng):
    niche, distance, nobody = np.repeat([0, 1, 2], [1, 5, 5]), np.arange(11.0), np.zeros(11, dtype=bool)
    assert np.bincount(niche[ops.fill_niches(niche, distance, nobody, 7, 4, rng)]).tolist() == [1, 3, 3]
    assert ops.fill_niches(niche, distance, nobody, 4, 3, rng, n_favoured=2, farthest_below=2).tolist() == [0, 1, 5, 6]


def test_scalarizing_on_paper():
    assert ops.pbi([[3, 4]], [2, 0]).tolist() == [3 + 5 * 4]
    assert ops.tchebycheff([3, 4], [[0.5, 0.5], [0, 1e-9]]).tolist() == [2, 4e-6]
    assert ops.weighted_sum([3, 4], [0.25, 0.75]) == 3.75


@pytest.mark.parametrize(
    "name", ["pbi", "tchebycheff", "normalized-tchebycheff", "modified-tchebycheff", "weighted-sum"]
)
def test_replacement_matches_the_plain_version(name, rng):
    W, F, children = moea.reference_directions(3, 4), rng.random((15, 3)), rng.random((6, 3))
    violation, child_violation, slots = (
        1.0 * rng.integers(2, size=15),
        1.0 * rng.integers(2, size=6),
        rng.integers(15, size=6),
    )
    floored, near = np.maximum(W, 1e-6), ops.nearest_neighbours(W, 5)
    score = {
        "pbi": lambda y, j: ops.pbi(y, W[j]),
        "tchebycheff": lambda y, j: (y * floored[j]).max(),
        "normalized-tchebycheff": lambda y, j: (y * floored[j] / F.max(axis=0)).max(),
        "modified-tchebycheff": lambda y, j: (y / floored[j]).max(),
        "weighted-sum": lambda y, j: y @ W[j],
    }[name]
    expected, holders = np.full(15, -1), [(violation[j], score(F[j], j)) for j in range(15)]
    for child, slot in enumerate(slots):
        for j in near[slot]:
            if (rival := (child_violation[child], score(children[child], j))) <= holders[j]:
                expected[j], holders[j] = child, rival
    arguments = F, violation, children, child_violation, slots, np.ones(15, dtype=bool), np.zeros(3), rng
    assert ops.Subproblems(W, near, name, 5, 15).contest(*arguments).tolist() == expected.tolist()


@pytest.mark.parametrize("row", oracle("sdr-ranks.csv"), ids=lambda row: row["n_points"])
def test_sdr_ranks_match_platemo(row):
    Y = oracle_input(int(row["n_points"]), int(row["n_obj"])) + 0.05
    assert ops.sdr_rank(Y).tolist() == list(map(int, row["ranks"].split()))


def test_sdr_ranks_match_the_plain_version(rng):
    Y = rng.random((75, 4))
    angles = np.arccos(1 - cdist(Y, Y, "cosine").clip(0))
    niche = np.unique(np.sort(angles)[:, 1].round(12))[37]
    sums = Y.sum(axis=1)
    assert ops.sdr_rank(Y).tolist() == peel(sums[:, None] * np.maximum(1, angles / niche) < sums).tolist()


def test_sdr_survival_puts_the_ideal_point_first_and_repeats_last():
    F = np.array([[1, 2], [1, 2 + 1e-8], [0, 0], [3, 1]])
    for scale in (1e-9, 1):
        survivors, nadir = ops.sdr_survival(F * scale, 4, np.zeros(2), np.array([3, 2]) * scale, "never")
        assert (survivors[0], survivors[-1], nadir.tolist()) == (2, 1, [0, 0])


def test_cdis_on_each_side_of_the_threshold(rng):
    # d1 + 5 d2 is 3.5, 2.1 and 3.0.
    pool = ops.Decomposition(np.zeros(3, dtype=int), np.array([1, 1.6, 3]), np.array([0.5, 0.1, 0]))
    choices = {
        threshold: ops.cdis_survival(pool, np.array([threshold]), rng, 3).tolist() for threshold in (0.5, 1.5, 2, 9)
    }
    assert choices == {0.5: [0, 1, 2], 1.5: [0, 1, 2], 2: [1, 0, 2], 9: [1, 2, 0]}
    assert ops.cdis_survival(pool, np.array([9.0]), rng, violation=np.array([0.0, 1, 1])).tolist() == [0]
    assert ops.mean_d1(pool, 2) == pytest.approx([5.6 / 3, np.inf])
    assert {ops.cdis_survival(pool, np.full(2, 9.0), rng)[1] for _ in range(50)} == {0, 1, 2}


def test_a_pursuit_update_and_its_reward_on_paper(rng):
    pursuit = ops.AdaptivePursuit(2)
    pursuit.reward(0, 0.5)
    assert pursuit.quality == pytest.approx([0.6, 1]) and pursuit.probabilities == pytest.approx([0.18, 0.82])
    assert np.mean([pursuit.choose(rng) for _ in range(5000)]) == pytest.approx(0.82, abs=0.02)
    parents = ops.Decomposition(np.array([0, 0]), np.array([3.0, 5]), np.zeros(2))
    children = ops.Decomposition(np.array([0, 1]), np.array([3.0, 3]), np.zeros(2))
    assert ops.cdos_reward(parents, children, 2, progress=0.5) == pytest.approx((0.25 + 1) / 2)
    assert ops.cdos_reward(children, parents, 2, progress=0) == pytest.approx(-1 / 3 - (2 / 3) / (1 + np.e**5))


@pytest.mark.parametrize("m", [2, 3, 4])
def test_contributions_are_what_the_hypervolume_loses(m, rng):
    F = ops.normalize(ops.unit_rows(rng.random((8, m))))
    whole = moocore.hypervolume(F, ref=1.1)
    expected = np.array([whole - moocore.hypervolume(np.delete(F, i, axis=0), ref=1.1) for i in range(8)])
    if m == 2:
        expected[F.argmin(axis=0)] = np.inf
    assert ops.hv_contributions(F, rng, n_samples=400_000) == pytest.approx(expected, abs=2e-3 if m == 4 else 1e-12)


def test_cma_es_solves_a_rotated_ellipsoid(rng):
    rotation, both = np.linalg.qr(rng.normal(size=(5, 5)))[0], np.arange(2)
    search = ops.CMAES(rng.random((2, 5)), 0.1, 16)
    for _ in range(200):
        points = search.sample(both, rng)
        order = (((points - 0.4) @ rotation) ** 2 @ np.logspace(0, 6, 5)).argsort(axis=1)
        search.update(both, np.take_along_axis(points, order[:, :, None], axis=1))
    assert abs(search.means - 0.4).max() < 1e-7


def test_the_neural_gas_takes_one_step_on_paper_and_finds_two_pieces(rng):
    gas = ops.NeuralGas(20, 2)
    gas.train(np.zeros((0, 2)), 4, rng)
    gas.size, gas._positions[:, :3], gas._lives[:3] = 3, [[0, 1, 5], [0, 0, 5]], 9
    gas._ages[0, 2] = gas._ages[2, 0] = 0
    gas.train(np.array([[0.0, 1.0]]), 4, rng)
    assert gas.nodes == pytest.approx(np.array([[0, 0.2], [1, 0], [4.95, 4.96]]))
    assert gas.edges.tolist() == [[0, 1], [0, 2], [1, 0], [2, 0]]

    t = np.r_[np.linspace(0, 0.3, 100), np.linspace(0.7, 1, 100)]
    signals, gas = np.column_stack([t, 1 - t]), ops.NeuralGas(20, 2)
    for _ in range(30):
        gas.train(signals, 4, rng)
    nodes = gas.expanded(signals)
    assert len(nodes) == 20 and ops.nearest_distances(nodes, signals).max() < 0.01
    assert ops.nearest_distances(signals[[0, 99, 100, 199]], nodes).max() < 1e-6
