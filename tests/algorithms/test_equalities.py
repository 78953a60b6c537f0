"""`auto` and `surrogate` on a narrow equality. Its front is the quarter of the unit circle, at c = 0.25."""

import numpy as np
import pytest

import moea

FRONT = moea.operators.unit_rows(np.linspace([0, 1], [1, 0], 50))
VARIABLES = {"a": moea.Real(0, 1.2), "kind": moea.Choice(["p", "q"]), "b": moea.Real(0, 1.2), "c": moea.Real(0, 0.25)}


def volume(x):
    return x["a"] ** 2 + x["b"] ** 2 + x["c"]


def named(x):
    return {"f1": x["a"], "f2": x["b"], "reach": x["a"], "volume": 1e6 * volume(x)}


LIMITS = {"volume": moea.Equal(1.25e6, tolerance=1e3), "reach": moea.AtMost(2)}
NAMED = moea.Problem.from_function(named, 2, variables=VARIABLES, constraints=LIMITS)
COUNTED = moea.Problem.from_function(
    lambda x: ([x["a"], x["b"]], [-1], [volume(x) - 1.25]), 2, variables=VARIABLES, n_constr=1, n_eq=1, tolerance=1e-3
)


@pytest.mark.parametrize("problem", [NAMED, COUNTED])
@pytest.mark.parametrize(("algorithm", "budget"), [("surrogate", 100), ("auto", 100), ("auto", 2000)])
def test_the_front_is_found_along_the_equality(problem, algorithm, budget, brief_models):
    result = moea.minimize(problem, moea.get_algorithm(algorithm), evaluations=budget, seed=1)
    assert moea.indicators.igd(result.F, FRONT) < 0.03 and not result.population.data
    assert [volume(x) for x in result.solutions] == pytest.approx([1.25] * len(result.F), abs=1e-3)


def test_earlier_results_tell_on_which_side_they_lie():
    earlier = moea.minimize(NAMED, moea.NSGA2(pop_size=60), evaluations=60, seed=1, archive="all")
    result = moea.minimize(NAMED, evaluations=12, evaluated=earlier.archive, seed=1)
    assert len(earlier.F) == 0 and len(result.F) >= 6


@pytest.mark.parametrize(("cut", "budget"), [(30, 48), (150, 1200)])
def test_a_resumed_run_equals_one_that_was_never_cut(cut, budget, tmp_path, brief_models):
    options = {"evaluations": budget, "seed": 1, "checkpoint": tmp_path / "run.ckpt"}
    moea.minimize(NAMED, callback=lambda run: run.evaluations > cut, **options)
    whole = moea.minimize(NAMED, evaluations=budget, seed=1)
    assert moea.minimize(NAMED, **options).X.tolist() == whole.X.tolist()


def test_a_larger_budget_changes_the_method_and_keeps_the_front(tmp_path, brief_models):
    short, long = (moea.minimize(NAMED, evaluations=n, seed=1, checkpoint=tmp_path / "run.ckpt") for n in (40, 1200))
    assert moea.indicators.igd_plus(long.F, short.F) == 0 and len(long.F) > len(short.F)


@pytest.mark.parametrize(("n_rows", "n_parts", "total"), [(20, 4, 1), (6, 8, 1), (20, 4, 100)])
def test_an_equality_that_all_earlier_results_meet_is_kept(n_rows, n_parts, total, rng):
    def recipe(X):
        return np.column_stack([X[:, 0], (X[:, 1] - X[:, -1]) ** 2 - X[:, 0]]), X[:, :-1].sum(axis=1, keepdims=True)

    bounds, limits = ([0] * (n_parts + 1), [total] * (n_parts + 1)), {"sum": moea.Equal(total)}
    problem = moea.Problem.from_function(recipe, 2, *bounds, constraints=limits, vectorized=True)
    X = total * np.column_stack([rng.dirichlet(np.ones(n_parts), n_rows), rng.random(n_rows)])
    run = moea.Run(problem, moea.Surrogate(pop_size=n_rows), evaluations=24, evaluated=(X, *recipe(X)), seed=1)
    for _ in range(2):
        asked = run.ask()
        assert asked[:, :-1].sum(axis=1) == pytest.approx([total] * 4, abs=1e-4)
        run.tell(*recipe(asked))
