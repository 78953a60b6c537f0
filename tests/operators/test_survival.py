import moocore
import numpy as np
import pytest
from helpers import brute_rank, oracle, oracle_input, peel
from scipy.spatial.distance import cdist

import moea
from moea import operators as ops


def plain_crowding(F):
    distances = np.zeros(len(F))
    for column in F.T:
        order = column.argsort(kind="stable")
        if np.ptp(column) or len(F) == 1:
            distances[order[1:-1]] += (column[order[2:]] - column[order[:-2]]) / (np.ptp(column) or 1)
            distances[order[[0, -1]]] = np.inf
    return distances


def test_each_survivors_rank_and_crowding_on_paper():
    F = [(0, 8), (1, 4), (4, 1), (8, 0), (2, 9), (3, 6), (7, 5), (9, 4), (10, 10)]
    assert moea.rank(F).tolist() == [0, 0, 0, 0, 1, 1, 1, 1, 2]
    inner = [4 / 8 + 7 / 8, 7 / 8 + 4 / 8, 5 / 7 + 4 / 5, 6 / 7 + 2 / 5]
    expected = [np.inf, *inner[:2], np.inf, np.inf, *inner[2:], np.inf, np.inf]
    assert ops.crowding_distance(F, moea.rank(F)) == pytest.approx(expected)
    assert ops.crowding_survival(F, 7).tolist() == [0, 3, 1, 2, 4, 7, 5]
    assert ops.crowding_survival(F, 4).tolist() == [0, 3, 1, 2]


@pytest.mark.parametrize("n_obj", [2, 3])
@pytest.mark.parametrize("levels", [1, 4, 9, 13, 1000])
def test_crowding_survival_matches_the_plain_version(levels, n_obj, rng):
    F = rng.integers(levels, size=(80, n_obj)).astype(float)
    fronts, crowding = brute_rank(F), np.empty(80)
    for level in set(fronts):
        crowding[fronts == level] = plain_crowding(F[fronts == level])
    for n in (1, 40, 80):
        assert ops.crowding_survival(F, n).tolist() == np.lexsort((-crowding, fronts))[:n].tolist()
    as_one_front = ops.crowding_survival(F, 80, lambda F: np.zeros(80))
    assert as_one_front.tolist() == np.argsort(-plain_crowding(F), kind="stable").tolist()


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


@pytest.mark.parametrize("m", [2, 3, 4])
def test_contributions_are_what_the_hypervolume_loses(m, rng):
    F = ops.normalize(ops.unit_rows(rng.random((8, m))))
    whole = moocore.hypervolume(F, ref=1.1)
    expected = np.array([whole - moocore.hypervolume(np.delete(F, i, axis=0), ref=1.1) for i in range(8)])
    if m == 2:
        expected[F.argmin(axis=0)] = np.inf
    assert ops.hv_contributions(F, rng, n_samples=400_000) == pytest.approx(expected, abs=2e-3 if m == 4 else 1e-12)
