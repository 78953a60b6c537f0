import numpy as np
import pytest
from driving import generation
from helpers import attached

import moea
from moea.algorithms import s3_cma_es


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


def after_set_up(answer=None, **settings):
    algorithm = attached(moea.S3CMAES(pop_size=10, subpopulations=2, **settings))
    generation(algorithm, answer or algorithm.problem.evaluate, "start")
    return algorithm


def test_the_best_sample_of_each_subpopulation_is_its_context_and_its_member():
    algorithm = after_set_up()
    (X,) = generation(algorithm, algorithm.problem.evaluate)
    best = [part[(algorithm.problem.evaluate(part) ** 2).sum(axis=1).argmin()] for part in np.split(X, 2)]
    assert algorithm.contexts == pytest.approx(np.array(best)) and np.array_equal(algorithm.population.X, best)
    generation(algorithm, lambda X: algorithm.problem.evaluate(X) + 9)
    assert np.array_equal(algorithm.population.X, best)


@pytest.mark.parametrize(("progress", "n_batches"), [(0.6, [1, 1]), (0.61, [201, 1])])
def test_one_diversity_stage_is_forced_after_six_tenths_of_the_run(progress, n_batches):
    algorithm = after_set_up()
    algorithm.progress = progress
    asked = [generation(algorithm, algorithm.problem.evaluate) for _ in range(2)]
    assert [len(batches) for batches in asked] == n_batches
    assert all(set(X[:, 1]) <= set(asked[0][0][:, 1]) for X in asked[0][1:])  # Only the position variable moves.


def test_a_diversity_stage_follows_when_no_subpopulation_improves():
    algorithm = after_set_up()
    assert [len(generation(algorithm, lambda X: X[:, :1] * [1, -1] + [0, 1])) for _ in range(2)] == [1, 201]


@pytest.mark.parametrize("penalty", [[3, 3], [50, 1e20]])
def test_the_searches_do_not_start_from_a_penalised_point(penalty):
    evaluate = moea.problems.DTLZ2(2, 3).evaluate
    algorithm = after_set_up(
        lambda X: np.where(len(X) == 1 or (X[:, 1:2] > 0.9) & (penalty[0] == 3), [penalty], evaluate(X))
    )
    assert algorithm.population.F.max() < 2


def test_absorbed_solutions_become_subpopulations():
    algorithm, X = after_set_up(), np.array([[0, 0.5, 0.5], [0.5, 0.5, 0.5], [1, 0.5, 0.5]])
    algorithm.absorb(moea.Population(X, algorithm.problem.evaluate(X) / 2))
    generation(algorithm, algorithm.problem.evaluate)
    assert sorted(algorithm.population.X.tolist()) == X.tolist()
