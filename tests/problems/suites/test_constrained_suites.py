import numpy as np
import pymoo.problems
import pytest

import moea
from moea.operators import nearest_distances
from moea.problems import C1DTLZ3, CF8, DASCMOP1, DASCMOP5


@pytest.mark.parametrize("number", range(1, 10))
def test_das_cmop_matches_pymoo_with_every_customary_triplet(number, rng):
    X = rng.random((20, 30))
    for difficulty in range(1, 17):
        problem = moea.get_problem(f"das-cmop{number}", difficulty=difficulty, convention="pymoo")
        F, G = problem.evaluate(X)
        peer_F, peer_G = pymoo.problems.get_problem(f"dascmop{number}", difficulty).evaluate(X)
        assert np.allclose(F, peer_F, rtol=1e-9) and np.array_equal(G > 0, peer_G > 0)
        assert np.allclose(G[abs(peer_G) < 1e20], peer_G[abs(peer_G) < 1e20], rtol=1e-9)


@pytest.mark.parametrize("difficulty", [(0.3, 0.7, 0.9), (0, 0, 1), (0.8, 0.95, 1), (1, 0.5, 0.2)])
def test_the_front_of_any_triplet_is_that_of_a_search_over_position_and_distance(difficulty):
    problem = DASCMOP5(2, difficulty=difficulty)
    X = np.stack(np.meshgrid(np.linspace(0, 1, 801), np.linspace(0.5, 0.54, 500)), axis=-1).reshape(-1, 2)
    F, G = problem.evaluate(X)
    F, front = F[(G <= 1e-12).all(axis=1)], problem.pareto_front(2000)
    F = F[moea.rank(F) == 0]
    assert nearest_distances(front, F).mean() < 0.01 and nearest_distances(F, front, "excess").max() < 0.01


def test_a_list_is_a_triplet_or_in_a_study_several_difficulties(cli, write):
    assert DASCMOP1(difficulty=[0.5, 0.5, 0.5]).settings() == DASCMOP1(difficulty=8).settings() != DASCMOP1().settings()
    for difficulty, n_runs in (("[1, 0, 0.5]", 2), ("[1, 2, 3]", 6), ("[[0, 0, 1], 16]", 4)):
        problem = f"problem: {{name: DAS-CMOP1, difficulty: {difficulty}}}"
        path = write("study.yaml", f"{problem}\nalgorithm: nsga2\nruns: 2\nstop: {{evaluations: 200}}")
        assert f"{n_runs} runs" in cli("run", path, "--dry-run").out


@pytest.mark.parametrize("difficulty", [0, 17, 1.5, True, "hard", [0.5, 0.5], [0.5, 0.5, 2], [0, np.nan, 0]])
def test_other_difficulties_are_refused(difficulty):
    for make in (DASCMOP1, lambda **given: moea.get_problem("das-cmop1", **given)):
        with pytest.raises(moea.InputError, match="difficulty"):
            make(difficulty=difficulty)


@pytest.mark.parametrize("number", range(1, 11))
def test_cf_matches_pygmo(number, rng):
    pygmo = pytest.importorskip("pygmo")
    for n_var in (5, 30):
        problem, peer = moea.get_problem(f"cf{number}", n_var=n_var), pygmo.problem(pygmo.cec2009(number, True, n_var))
        X = rng.uniform(problem.lower, problem.upper, (50, n_var))
        assert np.array_equal([problem.lower, problem.upper], peer.get_bounds())
        assert np.allclose(np.hstack(problem.evaluate(X)), [peer.fitness(x) for x in X], rtol=1e-9, atol=1e-9)


def test_the_pole_of_cf8_is_no_failure():
    assert np.isfinite(np.hstack(CF8().evaluate([1, *[0] * 9]))).all()


def test_c1_dtlz3_with_the_papers_factor_is_pymoos(rng):
    X = 0.5 + rng.normal(0, 0.002, (50, 12))
    expected = pymoo.problems.get_problem("c1dtlz3", n_obj=4, n_var=12).evaluate(X)
    assert np.allclose(np.hstack(C1DTLZ3(4, 12, factor=100, radius=9).evaluate(X)), np.hstack(expected), rtol=1e-9)


@pytest.mark.parametrize("name", ["dc3-dtlz1", "dc3-dtlz3"])
@pytest.mark.parametrize("m", [4, 10])
def test_dc3_has_a_full_and_feasible_front_with_many_objectives(name, m):
    problem = moea.get_problem(name, n_obj=m)
    front = problem.pareto_front()
    if name == "dc3-dtlz1":
        positions = front.cumsum(axis=1)[:, :-1] / front.cumsum(axis=1)[:, 1:]
    else:
        positions = np.arctan2(front[:, 1:], np.sqrt((front**2).cumsum(axis=1))[:, :-1]) * 2 / np.pi
    F, G = problem.evaluate(np.hstack([positions[:, ::-1], np.full((len(front), problem.n_var - m + 1), 0.5)]))
    assert len(np.unique(front.round(4), axis=0)) > 5000 and np.allclose(F, front) and G.max() < 1e-9
