import moocore
import numpy as np
import pytest
from helpers import ROOT, brute_rank, dominance, oracle_input, peel, read_rows
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import moea
from moea.operators.sorting import auto

SORTERS = moea.sorter_names()
FANG = [
    (182.08, 100.13, 192.21), (187.53, 246.16, 203.20), (197.15, 201.57, 318.86), (47.48, 74.96, 22.69),
    (37.05, 304.83, 381.19), (126.88, 54.58, 144.17), (101.77, 49.18, 111.91), (37.47, 18.63, 446.57),
]  # fmt: skip
BAO = [(4, 5), (3, 6), (2, 7), (6, 1), (5, 2), (1, 4)]
AWKWARD = [-np.inf, -1.0, -0.0, 0.0, 5e-324, 1.0, np.nextafter(1.0, 2), np.inf]


def shapes(rng, n, m):
    cloud = rng.random((n, m))
    yield from (cloud, np.floor(cloud * 3), cloud / cloud.sum(axis=1, keepdims=True), rng.choice(AWKWARD, (n, m)))
    yield rng.permutation(np.sort(cloud, axis=0))


@pytest.mark.parametrize("sorter", SORTERS)
@pytest.mark.parametrize("m", [1, 2, 3, 4, 5, 8, 15, 30])
def test_equals_brute_force_also_with_every_row_doubled(sorter, m, rng):
    for n in (1, 2, 3, 17, 90):
        for F in shapes(rng, n, m):
            for points in (F, rng.permutation(np.vstack([F, F]))):
                before = points.copy()
                assert moea.rank(points, sorter).tolist() == brute_rank(points).tolist()
                assert points.tobytes() == before.tobytes()


@given(arrays(float, st.tuples(st.integers(1, 25), st.integers(1, 5)), elements=st.sampled_from(AWKWARD)))
def test_demoting_counts_a_repeat_as_dominated_by_its_earlier_copy(F):
    expected = peel(dominance(F) | np.triu((F[:, None] == F).all(axis=2), 1)).tolist()
    for sorter in SORTERS:
        assert moea.rank(F, sorter, duplicates="demote").tolist() == expected


@pytest.mark.parametrize("most_for_blocks", [0, 2048])
@pytest.mark.parametrize("m", [2, 3, 4, 7])
def test_auto_across_blocks_and_with_an_early_stop(m, most_for_blocks, rng, monkeypatch):
    monkeypatch.setattr(auto, "_MOST_FOR_BLOCKS", most_for_blocks)
    for F in (*list(shapes(rng, 1700, m))[:3], np.floor(rng.random((1700, m)) * 12), np.sort(rng.random((1700, m)), 0)):
        expected = moocore.pareto_rank(F)
        assert moea.rank(F).tolist() == expected.tolist()
        for enough in (1, 300, 850, 1700, 5000):
            critical = np.sort(expected)[min(enough, len(F)) - 1]
            assert moea.rank(F, enough=enough).tolist() == np.minimum(expected, critical + 1).tolist()


@pytest.mark.parametrize("m", [3, 4, 5, 30])
def test_the_methods_for_many_points_on_awkward_shapes(m, rng, monkeypatch):
    monkeypatch.setattr(auto, "_MOST_FOR_BLOCKS", 0)
    for F in (*shapes(rng, 65, m), *shapes(rng, 600, m)):
        assert moea.rank(F).tolist() == brute_rank(F).tolist()


@pytest.mark.parametrize("outlier", [0, -1e3, 1e300, -1e308, np.inf, -np.inf])
@pytest.mark.parametrize("scale", [1, 1e-4, 1e-9, 1e-320])
def test_rounded_keys_never_change_a_rank(scale, outlier, rng):
    F = (scale > 1e-300) + scale * rng.random((300, 3))
    F[:3, 1:] = [[outlier, 1], [1, outlier], [-outlier, 1]]
    assert moea.rank(F).tolist() == brute_rank(F).tolist()


@pytest.mark.parametrize("n", [63, 64, 65, 66])
def test_few_points_in_as_many_fronts_as_a_word_has_bits(n):
    assert moea.rank(np.arange(n)[:, None] * np.ones(5)).tolist() == list(range(n))


def test_auto_hands_over_to_divide_and_conquer(monkeypatch, rng):
    t = np.arange(6000.0)
    assert not moea.rank(np.column_stack([t, -t, t])).any()  # Every point goes to the start of one staircase.
    monkeypatch.setitem(auto._DIVIDE_FROM, 4, 10)
    monkeypatch.setattr(auto, "_MOST_FOR_BLOCKS", 0)
    F = rng.random((400, 4))
    assert moea.rank(F).tolist() == brute_rank(F).tolist()


@pytest.mark.parametrize(
    "sorter", ["auto", "dominance-tree", "dominance-tree-immediate", "jensen", "ens-bs", "ens-ndt"]
)
def test_a_long_chain_overflows_no_stack(sorter, rng):
    """The other sorters have no recursion to unroll, and take N² steps on a chain."""
    order = rng.permutation(100_000)
    assert np.array_equal(moea.rank(order[:, None] * np.ones(3), sorter), order)


def test_any_layout_and_real_dtype(rng):
    F = rng.integers(0, 5, (40, 3))
    for form in (
        F.astype(np.float32),
        F.astype(np.uint8),
        np.asfortranarray(F),
        F.repeat(2, 1)[:, ::2],
        F.tolist(),
        F + 2**60,
    ):
        assert moea.rank(form).tolist() == brute_rank(F).tolist()
    assert all(moea.rank(np.empty((0, 3)), sorter).shape == (0,) for sorter in SORTERS)


def test_refusals():
    with pytest.raises(ValueError, match="NaN in row 1"):
        moea.rank([[0, 1], [np.nan, 0]], "hnds")
    with pytest.raises(ValueError, match="'auto'"):
        moea.rank(np.zeros((10_000_000, 1)), "fast")
    with pytest.raises(ValueError, match="did you mean 'hnds'"):
        moea.rank(BAO, "hdns")
    with pytest.raises(ValueError, match="start from 0"):
        moea.rank(BAO, lambda F: brute_rank(F) + 1)
    with pytest.raises(ValueError, match="counts no comparisons"):
        moea.count_comparisons(BAO, "auto")


def test_the_papers_worked_examples():
    for sorter in SORTERS:
        assert moea.rank(FANG, sorter).tolist() == [2, 3, 3, 0, 0, 1, 0, 0]
        assert moea.rank(BAO, sorter).tolist() == [1, 1, 1, 0, 0, 0]
    fang = {"dominance-tree": 14, "dominance-tree-immediate": 14, "deb-list": 20, "fast": 28}
    assert {sorter: moea.count_comparisons(FANG, sorter).dominance for sorter in fang} == fang
    assert moea.count_comparisons(BAO, "deductive") == (18, 36)
    assert moea.count_comparisons(BAO, "hnds") == (9, 9)


@pytest.mark.parametrize(
    ("sorter", "expected"),
    [
        ("ens-ndt", [(12, 27), (9, 23), (8101, 30_632), (3903, 18_657)]),
        ("best-order", [(10, 4), (7, 6), (9177, 14_757), (4077, 8624)]),
    ],
)
def test_counts_are_those_of_a_separate_implementation_and_repeats_cost_none(sorter, expected):
    sets = [FANG, BAO, oracle_input(500, 5), np.floor(4 * oracle_input(500, 5))]
    assert [moea.count_comparisons(F, sorter) for F in sets] == expected
    assert moea.count_comparisons(FANG * 3, sorter) == expected[0]


def test_counts_on_a_chain_and_on_one_front():
    chain, front = np.arange(8.0)[:, None] * [1, 1], np.arange(8.0)[:, None] * [1, -1]
    for sorter in ("fast", "deb-list", "arena", "deductive", "hnds", "ens-ss", "ens-bs", "dominance-tree"):
        assert moea.count_comparisons(front, sorter).dominance == 28
    assert moea.count_comparisons(chain, "ens-ss").dominance == 28
    assert moea.count_comparisons(chain, "ens-bs").dominance == 0 + 1 + 1 + 2 + 2 + 2 + 2 + 3


@pytest.mark.parametrize(("sorter", "largest", "tolerance"), [("dominance-tree", 1000, 0.05), ("deb-list", 400, 0.08)])
def test_mean_counts_match_fang_2008(sorter, largest, tolerance, rng):
    rows = read_rows(ROOT / "configs/papers/published/fang2008.csv")
    rows = [row for row in rows if row["sorter"] == sorter and int(row["n_points"]) in (100, largest)]
    assert len(rows) == 14
    for row in rows:
        shape = int(row["n_points"]), int(row["n_obj"])
        mean = np.mean([moea.count_comparisons(rng.random(shape), sorter).dominance for _ in range(40_000 // shape[0])])
        assert mean == pytest.approx(float(row["mean_comparisons"]), rel=tolerance)


@pytest.mark.parametrize("name", [n for n in moea.algorithm_names() if "sorter" in moea.get_algorithm(n).parameters()])
def test_a_seeded_run_is_the_same_with_any_sorter(name):
    sorters = [*SORTERS, brute_rank] if name == "nsga2" else ["auto", "hnds", brute_rank]
    runs = (
        moea.minimize(
            moea.problems.DTLZ2(3, 5), moea.get_algorithm(name, pop_size=21, sorter=s), evaluations=700, seed=1
        )
        for s in sorters
    )
    assert len({result.population.X.tobytes() for result in runs}) == 1


def test_a_run_reports_its_sorting():
    result = moea.minimize(
        moea.problems.ZDT1(), moea.NSGA2(pop_size=10, sorter="fast"), generations=3, seed=1, sort_stats=True
    )
    assert result.history["dominance_comparisons"].tolist() == [45, 190, 190]
    assert (result.history["sort_seconds"] > 0).all()
