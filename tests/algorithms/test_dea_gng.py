import numpy as np
import pytest
from driving import generation, holding, line
from helpers import attached, pool_of

import moea
from moea.algorithms import dea_gng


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


def after_learning(progress):
    """It has met a front that covers two of the uniform directions' ends and nothing between them."""
    algorithm = holding(moea.DEAGNG(pop_size=20), line(20)[[0, -1]])
    algorithm.progress, rng = progress, np.random.default_rng(0)
    for _ in range(15):
        t = rng.uniform(0, 0.2, 20) + 0.8 * (np.arange(20) % 2)
        generation(algorithm, [np.column_stack([t, 1 - t])])
    return algorithm


def test_nodes_take_the_place_of_the_uniform_directions_on_the_front():
    algorithm = after_learning(0.9)
    assert len(algorithm.archive) == 40 and len(algorithm.nodes) == len(algorithm.penalties) > 8
    assert np.mean(abs(algorithm.nodes[:, 0] - 0.5) > 0.28) > 0.8
    assert 6 <= len(algorithm.uniform) <= 14 and np.mean(abs(algorithm.uniform[:, 0] - 0.5) < 0.3) > 0.7


def test_nothing_is_learnt_in_the_last_share_of_the_run():
    algorithm = after_learning(0.91)
    assert len(algorithm.archive) == len(algorithm.nodes) == 0 and len(algorithm.uniform) == 20


@pytest.mark.parametrize(("theta", "middle"), [(0.1, 3), (5, 2), (np.inf, 2)])
def test_a_nodes_own_penalty_picks_its_member(theta, middle):
    algorithm = attached(moea.DEAGNG(pop_size=2))
    algorithm.nodes, algorithm.penalties = np.array([[0.5, 0.5]]), np.array([theta])
    assert algorithm.survive(pool_of([[0, 1], [1, 0], [0.5, 0.5], [0.35, 0.55]]), 3).tolist() == [0, 1, middle]


def test_tournaments_go_by_front_and_then_by_the_emptier_niche():
    algorithm = attached(moea.DEAGNG(pop_size=2))
    pool = pool_of([[0, 1], [0.1, 0.9], [0.2, 0.8], [1, 0], [2, 0.1]])
    wins = np.bincount(algorithm.mate(pool[algorithm.survive(pool, 5)], 10_000)) / 10_000
    assert wins == pytest.approx([0.2, 0.2, 0.2, 0.36, 0.04], abs=0.02)
