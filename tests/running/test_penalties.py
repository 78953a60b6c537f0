import numpy as np
import pytest

import moea
from moea.operators import penalized

ZDT1 = moea.problems.ZDT1(5)


def with_hole(penalty, is_in=lambda X: X[:, 1] > 0.6, signs=(1, 1)):
    """ZDT1 with a penalty in a region. None leaves that objective honest."""

    def function(X):
        F = ZDT1.evaluate(X)
        for m, value in enumerate(penalty):
            F[:, m] = np.where(is_in(X) & (value is not None), value or 0, F[:, m])
        return F * signs

    return moea.Problem.from_function(function, 2, ZDT1.lower, ZDT1.upper, vectorized=True, maximize=np.less(signs, 0))


def solve(problem, name="nsga2-sdr", **options):
    return moea.minimize(problem, moea.get_algorithm(name, pop_size=40), **{"evaluations": 2000, "seed": 1} | options)


@pytest.mark.parametrize(
    "penalty",
    [
        (100, 100),
        (1e20, 1e20),
        (1e300, 1e300),
        (1e6, 99999),
        (np.pi * 1e9, np.e * 1e7),
        (None, 1e20),
        (np.finfo(float).max, None),
    ],
)
@pytest.mark.parametrize("signs", [(1, 1), (1, -1)])
def test_a_penalty_gives_the_run_that_nan_gives_but_is_no_failure(penalty, signs, caplog):
    expected = solve(with_hole((np.nan, np.nan), signs=signs))
    assert "penalty" not in caplog.text
    result = solve(with_hole(penalty, signs=signs), archive="all")
    assert np.array_equal(result.population.X, expected.population.X) and "constant penalty" in caplog.text
    assert result.failures == result.archive.failed.sum() == 0 and len(result.archive) == 2000


@pytest.mark.parametrize("penalty", [(100, 100), (1e6, 1e9), (None, 1e300)])
def test_a_first_population_that_is_penalised_throughout_is_drawn_again(penalty):
    problem = with_hole(penalty, lambda X: (X[:, 1:3] > 0.05).any(axis=1))
    assert moea.Run(problem, moea.RVEA(pop_size=40), generations=1, seed=1).ask()[:, 1:3].max(axis=1).min() > 0.05
    assert moea.indicators.igd(solve(problem, "rvea", evaluations=6000).F, ZDT1.pareto_front()) < 0.1


def test_the_violations_of_penalised_solutions_still_lead_to_the_feasible_region():
    def function(X):
        G = abs(X[:, 1:] - 0.1).sum(axis=1, keepdims=True) - 0.1
        return np.where(G > 0, 1e20, ZDT1.evaluate(X)), G

    problem = moea.Problem.from_function(function, 2, ZDT1.lower, ZDT1.upper, n_constr=1, vectorized=True)
    assert len(solve(problem).F) > 10


def test_what_is_known_of_a_penalty_survives_a_checkpoint(tmp_path):
    problem = with_hole((np.pi * 1e9, np.e * 1e7), lambda X: np.sin(99 * X.sum(axis=1)) > 0.5)
    solve(problem, "moead", evaluations=100, checkpoint=tmp_path / "c")
    run = moea.Run(problem, moea.MOEAD(pop_size=40), evaluations=200, checkpoint=tmp_path / "c")
    assert np.isin([np.pi * 1e9, np.e * 1e7], run._search.stepper.form.levels[0]).all()


HONEST = {
    "huge units": lambda x, y: (1e200 * x, 1e-200 * y),
    "heavy tails": lambda x, y: (np.exp(300 * x), np.exp(300 * x * y)),
    "a cap": lambda x, y: (np.minimum(x, 0.5), np.minimum(y, 0.5)),
    "a fixed charge": lambda x, y: (x + 1e9 * (y > 0.5), 1 - y),
    "a few prices": lambda x, y: (np.array([1, 2.5, 1e6])[(3 * x).astype(int)], y - x),
    "a flag": lambda x, y: (1e9 * (x > 0.5), y - x),
    "powers of ten": lambda x, y: (10.0 ** (12 * x).astype(int), 10.0 ** (12 * x * y).astype(int)),
    "a pole at a bound": lambda x, y: (x := np.where(x < 0.1, 1e-9, x), 1 / x),
    "a constant objective": lambda x, y: (x, np.full(len(x), 1e30)),
    "constant objectives": lambda x, y: (0 * x + 100, 0 * x + 200),
}


@pytest.mark.parametrize("name", HONEST)
@pytest.mark.parametrize("n", [5, 30, 300])
def test_honest_values_are_no_penalty(name, n, rng):
    if (name, n) == ("powers of ten", 5):
        pytest.skip("one row of 1e10 beside four of about 100 cannot be told from a penalty")
    assert not any(penalized(np.column_stack(HONEST[name](*rng.random((2, n))))).any() for _ in range(20))


@pytest.mark.parametrize("name", ["welded-beam", "re31", "cre22", "sch"])
def test_problems_with_poles_at_their_bounds_have_no_penalty(name, caplog):
    for algorithm in (moea.NSGA2(pop_size=6, crossover="de"), moea.NSGA2SDROLS(pop_size=30)):
        moea.minimize(moea.get_problem(name), algorithm, generations=25, seed=1)
    assert "penalty" not in caplog.text


def test_two_penalties_and_a_failure_in_one_set(rng):
    F = np.vstack([rng.random((20, 2)), [[1e6, 1e6], [1e20, 1e20], [np.nan, 1e20]]])
    assert np.flatnonzero(penalized(F)).tolist() == [20, 21]
