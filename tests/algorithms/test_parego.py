import numpy as np
import pytest
from driving import calls_of
from survival_cases import numbered, ready

import moea
from moea.algorithms.parego import log_promise

QUICK = [moea.ParEGO(model_evaluations=400), moea.KRVEA(model_generations=5, pop_size=20)]
both = pytest.mark.parametrize("algorithm", QUICK, ids=["parego", "k-rvea"])


class Fixed:
    def __init__(self, means, errors):
        self.predict = lambda points: (np.array(means, float), np.array(errors, float))


def test_the_promise_is_the_expected_improvement_times_the_probability_of_feasibility():
    """EI is s φ(0) at the best value, Φ(1) + φ(1) one deviation below it, and the gain itself if that is sure."""
    objective, points = [Fixed([3, 2, 1, 9], [2, 1, 0, 0])], np.zeros((4, 1))
    assert np.exp(log_promise(points, 3, objective, [])) == pytest.approx([0.7978846, 1.0833155, 2, 0])
    constraints = [Fixed([0, -1, 1, -1], [5, 1, 0, 0])]
    assert np.exp(log_promise(points, 3, [], constraints)) == pytest.approx([0.5, 0.8413447, 0, 1])
    assert np.exp(log_promise(points, 3, objective, constraints))[0] == pytest.approx(0.3989423)


def test_it_models_the_augmented_tchebycheff_values_of_the_best_points():
    """Scaled, the objectives are (t, 1 − t). With the weights (1/4, 3/4), t = 3/4 is best."""
    t = np.linspace(0, 1, 101)
    members = numbered(np.c_[5 + 10 * t, 1 - t])
    algorithm = ready(moea.ParEGO(directions=[[1, 3], [1, 3]], model_evaluations=1), members)
    algorithm.absorb(members)
    calls = calls_of(algorithm, "models")
    next(algorithm.step())
    g = np.maximum(t / 4, 3 * (1 - t) / 4) + 0.05 * (3 - 2 * t) / 4
    assert calls[0][2][:, 0] == pytest.approx(np.sort(g)[: 11 * 5 - 1 + 25]) and calls[0][1][0, 0] * 1024 == 75


def test_the_search_climbs_and_spends_its_evaluations():
    algorithm = ready(moea.ParEGO(model_evaluations=2000), numbered(np.eye(2)))
    X, promise = algorithm.search(algorithm.sample(25), lambda X: -((X - 0.3) ** 2).sum(axis=1))
    assert len(X) == 2000 and X[promise.argmax()] == pytest.approx([0.3] * 5, abs=0.02)


@both
@pytest.mark.parametrize(("budget", "size"), [(1000, 32), (41, 20), (3, 2)])
def test_the_first_sample_is_a_latin_hypercube_within_half_of_the_budget(algorithm, budget, size):
    X = moea.Run(moea.problems.ZDT1(3), algorithm, evaluations=budget).ask()
    assert np.array_equal(np.sort(X * size // 1, axis=0), np.arange(size)[:, None] * np.ones(3))


@both
def test_nothing_is_evaluated_twice(algorithm):
    variables = dict.fromkeys("ab", moea.Integer(0, 5))
    problem = moea.Problem.from_function(lambda x: [x["a"], x["b"] - x["a"]], 2, variables=variables)
    assert (
        len(np.unique(moea.minimize(problem, algorithm, evaluations=28, archive="all", seed=1).archive.X, axis=0)) == 28
    )


@both
def test_it_leaves_a_region_that_promises_most_and_always_fails(algorithm):
    def function(x):
        return [x[0] + x[1], 1 - x[0] + x[1]] if x[1] > 0.3 else [np.nan] * 2

    problem = moea.Problem.from_function(function, 2, [0, 0], [1, 1])
    assert moea.minimize(problem, algorithm, evaluations=46, archive="all", seed=1).archive.failed[21:].mean() < 0.7


@both
def test_models_of_the_constraints_lead_to_the_feasible_front(algorithm):
    """Only a tenth of the box is feasible, and the objectives pull away from it."""
    problem = moea.Problem.from_function(lambda x: ([x[0] + x[1], 1 - x[0] + x[1]], [0.9 - x[1]]), 2, [0, 0], [1, 1], 1)
    X = moea.minimize(problem, algorithm, evaluations=41, archive="all", seed=1).archive.X[20:]
    assert (X[:, 1] > 0.899).mean() > 0.8 and (np.abs(X[:, 1] - 0.9) < 0.01).any()
