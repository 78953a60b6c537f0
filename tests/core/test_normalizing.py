import numpy as np
import pytest
from helpers import attached, pool_of, quick

import moea
from moea.core import UnitDependent

DEPENDENT = [name for name in moea.algorithm_names() if isinstance(moea.get_algorithm(name), UnitDependent)]
ZDT1 = moea.problems.ZDT1(4)


def stretched(factor):
    return moea.Problem.from_function(
        lambda X: ZDT1.evaluate(X) * [1, factor],
        2,
        ZDT1.lower,
        ZDT1.upper,
        vectorized=True,
        objectives=["mass", "cost"],
    )


def test_the_ranges_reach_from_the_ideal_point_to_the_feasible_front():
    algorithm = attached(moea.SPEA2(normalize=True))
    algorithm.ideal = np.array([1.0, 10])
    pool = pool_of([[1, 50], [3, 10], [9, 90], [0, 900]], [[0], [0], [0], [1]])
    assert algorithm.normalized(pool) == pytest.approx(pool.F / [2, 40])
    assert algorithm.scaled(np.array([4, 4])).tolist() == [2, 0.1]


def test_an_objective_with_no_range_on_the_front_takes_that_of_the_pool():
    algorithm = attached(moea.SPEA2(normalize=True), 3)
    assert algorithm.normalized(pool_of([[0, 0, 0], [2, 8, 0]])).tolist() == [[0, 0, 0], [1, 1, 0]]


def test_nothing_is_scaled_unless_asked_for():
    pool = pool_of([[0, 50], [3, 0]])
    assert attached(moea.SPEA2()).normalized(pool) is pool.F


@pytest.mark.parametrize("name", DEPENDENT)
def test_the_notice_names_normalize_only_where_it_is_off_and_the_ranges_differ(name, caplog):
    def is_given(factor, **settings):
        caplog.clear()
        algorithm = quick(name, pop_size=20, **settings)
        moea.minimize(
            stretched(factor), algorithm, evaluations={"s3-cma-es": 2000, "k-rvea": 60}.get(name, 600), seed=1
        )
        return any("normalize" in message and "in cost" in message for message in caplog.messages)

    assert [is_given(1e4), is_given(1), is_given(1e4, normalize=True)] == [True, False, False]


@pytest.mark.parametrize("name", ["moead-batch", "dcdg-ea", "nsga2-sdr", "rvea"])
def test_normalize_restores_the_front(name):
    results = (
        moea.minimize(stretched(1e4), moea.get_algorithm(name, normalize=flag), evaluations=6000, seed=1)
        for flag in (False, True)
    )
    plain, normalized = (moea.indicators.hv(result.F / [1, 1e4], [1.1, 1.1]) for result in results)
    assert normalized > max(plain, 0.85)


def test_a_front_that_has_collapsed_on_objectives_of_one_scale_gets_no_notice():
    algorithm = attached(moea.SPEA2())
    algorithm.normalized(pool_of([[1, 3], [3, 1]]))
    algorithm.population = pool_of([[0, 1e-9], [1, 0]])
    assert not list(algorithm.final_notices())
