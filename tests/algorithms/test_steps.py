"""Each algorithm's distinctive step: on paper, and against a plain version of its kernels."""

import numpy as np
import pytest
from helpers import ROOT, attached, dominance, pool_of, read_rows
from scipy.spatial.distance import cdist

import moea
from moea import operators as ops
from moea.algorithms import age_moea2, dea_gng, grea, lmocso, nsga2_conflict, prea, s3_cma_es


def front(rng, n=30, m=3):
    return ops.unit_rows(rng.random((n, m)))


def survivors(algorithm, F, n):
    return attached(algorithm, np.shape(F)[1]).survive(pool_of(F), n).tolist()


def batch_sizes(algorithm, generations):
    problem, sizes = moea.problems.ZDT1(), []
    run = moea.Run(problem, algorithm, generations=generations, seed=1)
    while not run.done:
        sizes.append(len(X := run.ask()))
        run.tell(problem.evaluate(X))
    return sizes


def test_what_a_generation_evaluates():
    assert batch_sizes(moea.NSGA2SDROLS(pop_size=5), 2) == [10, 10, 5, 5]
    assert batch_sizes(moea.NSGA2SDROLS(pop_size=5, opposition=False, local_search=False), 2) == [5, 5, 5]
    assert batch_sizes(moea.MOEAD(pop_size=3), 2) == batch_sizes(moea.SMSEMOA(pop_size=3), 2) == [3, 1, 1, 1]
    assert batch_sizes(moea.MOEADBatch(pop_size=3), 2) == [3, 3]
    X = moea.Run(moea.problems.ZDT1(), moea.NSGA2SDROLS(pop_size=5), generations=1).ask()
    assert np.allclose(X[:5] + X[5:], 1)


@pytest.mark.parametrize(
    ("algorithm", "n_replaced"),
    [(moea.MOEAD(pop_size=9, neighbours=5), 5), (moea.MOEADDE(pop_size=9, neighbours=5), 2)],
)
def test_moead_replaces_within_the_neighbourhood(algorithm, n_replaced):
    attached(algorithm).population = pool_of(np.ones((9, 2)))
    algorithm.replace(pool_of([[0, 0]]), np.array([4]), np.ones(9, dtype=bool))
    replaced = np.flatnonzero(algorithm.population.F[:, 0] == 0)
    assert len(replaced) == n_replaced and set(replaced) <= {2, 3, 4, 5, 6}


def test_dcdg_thresholds_stay_or_track():
    found = {}
    for threshold in ("initial", "tracking"):
        algorithm = attached(moea.DCDGEA(pop_size=2, threshold=threshold))
        for generation, F in ((algorithm.start(), [[0, 4], [1, 6]]), (algorithm.step(), [[0.5, 3], [2, 0]])):
            next(generation)
            with pytest.raises(StopIteration):
                generation.send(pool_of(F))
        found[threshold] = algorithm.thresholds.tolist(), algorithm.population.F.tolist()
    # Below 5 lie (0, 4) with d1 + 5 d2 = 4 and (0.5, 3) with 5.5.
    assert found == {"initial": ([5, np.inf], [[0, 4], [2, 0]]), "tracking": ([3, 2], [[0, 4], [2, 0]])}


def test_rvea_turns_from_length_to_angle():
    F, algorithm = pool_of([[0, 2], [2, 0], [1, 1], [0.7, 1.1]]), attached(moea.RVEA(pop_size=3))
    assert algorithm.survive(F, 3).tolist() == [0, 3, 1]
    algorithm.progress = 1.0  # (1 + 2 × 12.5°/45°) × 1.30 = 2.03 is now more than 1.41.
    assert algorithm.survive(F, 3).tolist() == [0, 2, 1]


def test_grea_on_paper():
    cells, corners = grea.grid(np.array([[0.0, 7], [0.5, 7], [1, 7]]), 4)
    assert cells.tolist() == [[0, 0], [2, 0], [3, 0]] and corners == pytest.approx([0.4, 0, 0.6])
    # Cells (0, 3), (1, 1), (1, 1) and (3, 0): the pick of 1 adds M + 2 to 2, which shares its cell, so 2 is left out.
    assert sorted(survivors(moea.GrEA(divisions=4), [[0, 1], [0.25, 0.3], [0.4, 0.25], [1, 0]], 3)) == [0, 1, 3]


def test_grea_matches_the_plain_version(rng):
    F = front(rng, 60, 4) * rng.uniform(1, 1.3, (60, 1))
    F = np.vstack([F, front(rng, 60, 4)])
    F = F[moea.rank(F) == 0][:60]
    cells, corners = grea.grid(F, 5)
    differences, dominates = cdist(cells, cells, "cityblock"), dominance(cells)
    ranks, crowding, left, picks = cells.sum(axis=1) * 1.0, np.zeros(60), list(range(60)), []
    while len(picks) < 30:
        picks.append(q := min(left, key=lambda p: (ranks[p], crowding[p], corners[p])))
        left.remove(q)
        crowding += np.maximum(0, 4 - differences[q])
        near = [s for s in left if 0 < differences[q, s] < 4 and not dominates[q, s]]
        for p in left:
            by_neighbours = max([4 - differences[q, s] for s in near if s == p or dominates[s, p]], default=0)
            ranks[p] += 6 if differences[q, p] == 0 else 4 if dominates[q, p] else by_neighbours
    assert survivors(moea.GrEA(divisions=5), F, 30) == picks
    assert grea._grid_crowding(cells.T.copy()).tolist() == np.maximum(0, 4 - differences).sum(axis=1).tolist()


def test_m2m_keeps_a_dominated_point_for_its_own_cone():
    algorithm = attached(moea.MOEADM2M(pop_size=4, subpopulations=2))
    F = [[0, 1], [0.1, 0.9], [0.2, 0.8], [0.3, 2], [6, 5], [7, 6], [8, 7]]
    assert algorithm.allocate(pool_of(F)).tolist() == [0, 2, 4, 5]
    algorithm.progress = 1.0
    assert not algorithm.shrinking_steps(9).any()


def test_m2m_with_its_own_variation_solves_zdt1():
    problem = moea.problems.ZDT1(10)
    result = moea.minimize(problem, moea.MOEADM2M(variation="shrinking"), evaluations=20_000, seed=1)
    assert moea.indicators.igd(result.F, problem.pareto_front()) < 0.01


def test_prea_on_paper_and_against_the_plain_version(rng):
    assert prea.ratio_indicator(np.array([[1.0, 4], [2, 2], [4, 6]])).tolist() == [
        [np.inf, 1, 3],
        [1, np.inf, 2],
        [-3, -2, np.inf],
    ]
    F = front(rng)
    Y = attached(moea.PREA(), 3).shifted(F)
    ratios, kept = prea.ratio_indicator(Y), list(range(30))
    while len(kept) > 12:
        del kept[ratios[np.ix_(kept, kept)].min(axis=1).argmin()]
    scaled = Y / Y[kept].max(axis=0)
    kept = np.flatnonzero((scaled <= 1).all(axis=1)).tolist()
    while len(kept) > 12:
        v = scaled[kept][:, None] - scaled[kept]
        squares = (v**2).sum(axis=2) - v.sum(axis=2) ** 2 / 3 + np.diag(np.full(len(kept), np.inf))
        p, q = sorted(np.unravel_index(squares.argmin(), squares.shape))
        fitness = ratios[np.ix_(kept, kept)].min(axis=1)
        del kept[p if fitness[p] < fitness[q] else q]
    assert survivors(moea.PREA(), F, 12) == kept


def test_dea_gng_penalties_on_paper():
    nodes, edges = np.array([[1.0, 0], [0, 1], [2, 2]]), np.array([[0, 1], [1, 0]])
    assert dea_gng.penalties(nodes, edges, np.pi / 12) == pytest.approx([3**0.5, 3**0.5, np.inf])
    assert np.isinf(dea_gng.penalties(nodes, edges, 1.0)).all()


def test_dea_gng_beats_fixed_directions_on_a_degenerate_front():
    problem = moea.problems.DTLZ5()
    learnt, fixed = (
        moea.indicators.igd(moea.minimize(problem, a, evaluations=20_000, seed=1).F, problem.pareto_front())
        for a in (moea.DEAGNG(), moea.NSGA3())
    )
    assert learnt < 0.5 * fixed


def test_conflict_partitions_on_paper():
    F = np.array([[0.0, 3, 0, 3], [1, 2, 1, 1], [2, 1, 2, 2], [3, 0, 3, 0]])
    conflict = nsga2_conflict.conflicts(F)
    assert conflict == pytest.approx(1 - np.corrcoef(F.T))
    assert nsga2_conflict.partition(conflict, 2, "published") == [[0, 2], [1, 3]]
    # The largest conflicts are 2, 2, 2 and 1.8, so the order is 3, 0, ...; and 0 is below 3 as a number.
    assert nsga2_conflict.partition(conflict.round(9), 2, "platemo") == [[0, 3], [1, 2]]
    algorithm = attached(moea.NSGA2Conflict())
    algorithm.blocks = [[0], [1]]
    assert algorithm.survive(pool_of([[0, 0], [1, 9], [9, 1], [2, 2]]), 4).tolist() == [0, 0, 1, 2]


def test_s3_finds_the_variables_structure_and_converges(caplog):
    def function(X):
        a, b, t, c, d, e, f = X.T - 0.3
        g = (a + b) ** 2 + a**2 + (b * c) ** 2 + c**2 + (d - e) ** 2 + e**2 + f**2
        return np.column_stack([t + 0.3 + g, 0.7 - t + g])

    problem = moea.Problem.from_function(function, 2, [0] * 7, [1] * 7, vectorized=True)
    run = moea.Run(problem, moea.S3CMAES(pop_size=20), evaluations=60_000, seed=1)
    while not run.done:
        run.tell(problem.evaluate(run.ask()))
    assert run._algorithm.position.tolist() == [2]
    assert [group.tolist() for group in run._algorithm.groups] == [[0, 1, 3], [4, 5], [6]]
    F = run.result().F
    assert abs(F.sum(axis=1) - 1).max() < 1e-6 and moea.indicators.igd(F, moea.reference_directions(2, 99)) < 0.03
    assert "set-up" not in caplog.text
    assert len(moea.minimize(moea.problems.LSMOP1(), moea.S3CMAES(), evaluations=500).F) == 1
    assert "needs 59552 evaluations for its set-up" in caplog.text
    assert s3_cma_es.farthest_points(np.array([[0.0, 4], [0.1, 3.9], [2, 2], [4, 0]]), 3).tolist() == [0, 3, 2]


def test_spea2_on_paper_and_against_the_plain_version(rng):
    # The strengths are 2, 2, 1, 1 and 0, so the raw fitnesses are 0, 0, 2, 2 and 6.
    assert sorted(survivors(moea.SPEA2(), [[0, 2], [2, 0], [1, 3], [3, 1], [4, 4]], 4)) == [0, 1, 2, 3]
    assert sorted(survivors(moea.SPEA2(), [[0, 9], [3, 6], [4, 5], [9, 0]], 3)) == [0, 2, 3]
    for F in (front(rng), 6 * moea.reference_directions(3, 6).round(12) // 1 * 1.0):
        F = F[moea.rank(F) == 0]
        kept = list(range(len(F)))
        while len(kept) > 8:
            lists = np.sort(cdist(F[kept], F[kept])).tolist()
            del kept[lists.index(min(lists))]
        assert sorted(survivors(moea.SPEA2(), F, 8)) == kept


def test_ibea_on_paper_and_against_the_plain_version(rng):
    # Point 1 needs to move 0.05 to cover point 2, which needs 0.1 to cover it.
    assert sorted(survivors(moea.IBEA(), [[0, 1], [0.4, 0.45], [0.5, 0.4], [1, 0]], 3)) == [0, 1, 3]
    F = ops.normalize(rng.random((30, 3)))
    indicator, kept = (F[:, None] - F).max(axis=2), list(range(30))
    while len(kept) > 10:
        del kept[np.exp(-indicator[np.ix_(kept, kept)] / 0.05).sum(axis=0).argmax()]
    assert sorted(survivors(moea.IBEA(), F, 10)) == kept


def test_sms_emoa_on_paper():
    F = [[0, 10], [2, 6], [3, 5], [6, 1], [10, 0]]  # The inner points contribute 4, 3 and 16.
    assert survivors(moea.SMSEMOA(), F, 4) == [0, 1, 3, 4]
    assert survivors(moea.SMSEMOA(), [*F, [7, 7]], 5) == [0, 1, 2, 3, 4]


def test_age_moea2_on_paper_and_against_the_plain_version(rng):
    for p in (0.5, 1, 2):
        assert age_moea2.curvature(np.array([[1, 0], [0, 1], [0.5 ** (1 / p)] * 2])) == pytest.approx(p, abs=1e-3)
    t = np.array([0, 1, 0.1, 0.45, 0.8])
    assert survivors(moea.AGEMOEA2(), np.column_stack([t, 1 - t]) * (1 - 0.01 * (t == 0.45))[:, None], 4) == [
        0,
        1,
        3,
        4,
    ]
    surface, distances = front(rng), np.empty(30)
    middles = ops.unit_rows(surface + surface[4])
    age_moea2._geodesics(surface.T.copy(), 4, 2.0, distances)
    assert distances == pytest.approx(
        np.linalg.norm(surface - middles, axis=1) + np.linalg.norm(surface[4] - middles, axis=1)
    )


def test_lmocso_on_paper():
    moved, velocity = lmocso.accelerate(np.array(1.0), np.array(2.0), np.array(5.0), 0.25, 0.5)
    assert (moved, velocity) == (1 + 2.5 + 0.25 * 0.5, 2.5)
    assert [side.tolist() for side in attached(moea.LMOCSO()).compete(pool_of([[1, 1], [0, 0]]))] == [[1], [0]]


@pytest.mark.parametrize(
    ("name", "problem", "paper"),
    [
        *(
            (name, "lsmop1", "zhang2023")
            for name in ("nsga2-sdr", "nsga2-sdr-ols", "rvea", "prea", "dea-gng", "nsga2-conflict")
        ),
        *((name, "dtlz2", "li2018") for name in ("dcdg-ea", "nsga3", "moead", "grea", "moead-m2m")),
    ],
)
def test_a_published_cell_is_met_within_a_factor_of_two(name, problem, paper):
    rows = read_rows(ROOT / f"configs/papers/published/{paper}.csv")
    row = next(
        r for r in rows if (r["algorithm"], r["problem"], r["n_obj"], r["indicator"]) == (name, problem, "3", "igd")
    )
    problem = moea.get_problem(problem)
    reference = problem.pareto_front() if paper == "zhang2023" else problem.front_along(moea.reference_directions(3))
    algorithm = moea.get_algorithm(name, pop_size=100 if paper == "zhang2023" else 91)
    runs = (moea.minimize(problem, algorithm, evaluations=int(row["evaluations"]), seed=seed) for seed in range(3))
    assert 0.5 < np.median([moea.indicators.igd(result.F, reference) for result in runs]) / float(row["mean"]) < 2
