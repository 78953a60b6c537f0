import numpy as np
import pytest
from helpers import attached

import moea
from moea.indicators import hv, igd
from moea.problems import ZDT1

PLAIN = ZDT1(4)


def solve(problem, evaluations=60, **options):
    return moea.minimize(problem, moea.Surrogate(), evaluations=evaluations, seed=1, archive="all", **options)


def altered(function, **shape):
    return moea.Problem.from_function(function, 2, PLAIN.lower, PLAIN.upper, vectorized=True, **shape)


def test_a_hundred_evaluations_of_a_real_problem_come_close_to_its_published_front():
    problem = moea.get_problem("re34")
    assert hv(problem.normalized(solve(problem, 100).F), [1.1] * 3) > 0.95 * problem.reference_hv


def test_the_units_of_a_constraint_do_not_hide_another():
    def limited(X):
        return PLAIN.evaluate(X), np.column_stack([1e9 * (0.3 - X[:, 0]), 1e-9 * (0.1 - X[:, 1])])

    result = solve(altered(limited, n_constr=2))
    assert len(result.F) > 8 and np.median(result.X[:, 1]) < 0.13


@pytest.mark.parametrize("answer", [np.nan, 1e300])
def test_it_steers_away_from_where_evaluations_fail_or_are_penalised(answer):
    # The models of the objectives point straight into the bad region.
    result = solve(altered(lambda X: np.where(X[:, [1]] < 0.3, answer, PLAIN.evaluate(X))), 80)
    assert (result.archive.X[40:, 1] < 0.3).mean() < 0.5 and np.median(result.X[:, 1]) < 0.45


def test_failures_at_random_do_not_keep_it_from_the_front(rng):
    result = solve(altered(lambda X: np.where(rng.random((len(X), 1)) < 0.3, np.nan, PLAIN.evaluate(X))), 80)
    assert igd(result.F, PLAIN.pareto_front(200)) < 0.06


def test_it_finds_the_best_options_of_mixed_variables_and_repeats_nothing():
    def cost(x):
        waste = (x["metal"] != "tin") + abs(x["gauge"] - 4) / 8 + len(set(x["parts"]) - {1, 4}) / 2
        return x["size"] + waste, 1 - x["size"] + waste

    variables = {
        "size": moea.Real(0, 1, step=0.05),
        "metal": moea.Choice(["iron", "tin", "zinc", "lead"]),
        "gauge": moea.Ordinal([1, 2, 4, 8]),
        "parts": moea.Subset(6, size=2),
    }
    result = solve(moea.Problem.from_function(cost, 2, variables=variables), 80)
    assert len(np.unique(result.archive.X, axis=0)) == 80 and np.isclose(result.F.sum(axis=1), 1).sum() >= 10


def test_a_tiny_space_is_evaluated_once_and_the_run_ends():
    problem = moea.Problem.from_function(lambda x: (x["n"], -x["n"]), 2, variables={"n": moea.Integer(1, 6)})
    result = solve(problem, 200)
    assert (result.evaluations, len(result.F), result.stopped_by) == (6, 6, "exhausted")


def test_earlier_results_inform_the_first_batch_and_what_it_keeps_is_bounded(rng):
    algorithm, X = attached(moea.Surrogate(model_size=60, front_size=20)), rng.random((6000, 3))
    algorithm.absorb(moea.Population(X, algorithm.problem.evaluate(X)))
    assert (len(algorithm.known), len(algorithm.tried), len(algorithm.population)) == (60, 5000, 10)
    assert np.abs(next(algorithm.step())[:, 1:] - 0.5).mean() < 0.1  # By chance it is 0.25.


@pytest.mark.parametrize("kind", [moea.Surrogate, moea.Auto])
@pytest.mark.parametrize(("at_once", "n_initial"), [(3, 0), (8, 0), (8, 3), (150, 0)])
def test_it_asks_for_as_many_as_can_be_evaluated_at_once(kind, at_once, n_initial):
    variables = {name: moea.Integer(0, 11) for name in "abc"}
    problem = moea.Problem.from_function(lambda x: (x["a"] + x["c"], x["b"] - x["a"]), 2, variables=variables)
    options = {"evaluations": 6 * at_once, "parallel_evaluations": at_once, "initial": np.eye(3)[:n_initial]}
    run, batches = moea.Run(problem, kind(), seed=1, **options), []
    while not run.done:
        batches.append(X := run.ask())
        run.tell([problem.function(x) for x in problem.decode(X)])
    assert [len(X) for X in batches] == [at_once] * 6 and len(np.unique(np.vstack(batches), axis=0)) == 6 * at_once


@pytest.mark.parametrize("kind", [moea.Surrogate, moea.Auto])
def test_with_enough_earlier_results_the_first_batch_comes_from_the_models(kind, rng):
    X = rng.random((60, 4))
    run = moea.Run(PLAIN, kind(), evaluations=100, evaluated=(X, PLAIN.evaluate(X)), parallel_evaluations=8, seed=1)
    assert len(asked := run.ask()) == 8 and asked[:, 1:].mean() < 0.2  # By chance it is 0.5.


@pytest.mark.parametrize("variables", [{"x": moea.Real(-3e8, 1e9)}, {"x": moea.Real(-1e5, 1e5), "y": moea.Real(0, 1)}])
def test_it_finds_a_front_in_a_tiny_part_of_a_range(variables):
    schaffer = moea.Problem.from_function(
        lambda v: (v["x"] ** 2 + v.get("y", 0), (v["x"] - 2) ** 2), 2, variables=variables
    )
    assert hv(solve(schaffer, 200).F, [4, 4]) > 0.95 * 40 / 3


def test_it_tells_apart_neighbours_among_many_whole_numbers():
    variables = {"n": moea.Integer(0, 100_000)}
    problem = moea.Problem.from_function(lambda x: np.square(x["n"] - np.array([700, 720])), 2, variables=variables)
    assert sorted(solve(problem, 120).X[:, 0]) == list(range(700, 721))


def test_each_pick_of_a_batch_counts_as_known_for_the_next():
    # Three near twins promise most. Once one is taken, the others add next to nothing and are not far from anything.
    X = np.array([[0.5, 0.5, 0.5], [0.501, 0.5, 0.5], [0.502, 0.5, 0.5], [0.1, 0.1, 0.1], [0.2, 0.3, 0.1]])
    pool = moea.Population(X, [[0.3, 0.3], [0.299, 0.302], [0.302, 0.299], [0.05, 0.8], [0.8, 0.05]])
    algorithm = attached(moea.Surrogate())
    taken, sources, front = np.zeros((1, 3)), np.zeros(5, int), np.array([[0.0, 1.0], [1.0, 0.0]])
    assert sorted(algorithm.choose(pool, sources, front, taken, 3)) == [0, 3, 4]
    algorithm.n_evaluated = 3  # The turn of the farthest, and then of the largest volume.
    assert algorithm.choose(pool, sources, front, taken, 2)[1] > 2
    assert sorted(algorithm.choose(pool[[0, 0, 3]], sources[:3], front, taken, 3)) == [0, 2]
