import numpy as np
import pytest
from driving import calls_of, failing, generation, holding, line
from helpers import attached

import moea


def test_opposites_compete_for_the_first_population():
    algorithm = attached(moea.NSGA2SDROLS(pop_size=3))
    (X,) = generation(algorithm, [np.vstack([line(3) + 9, line(3)])], "start")
    assert X[3:] == pytest.approx(1 - X[:3]) and sorted(algorithm.population.X.tolist()) == sorted(X[3:].tolist())


def steps_of(**settings):
    algorithm = holding(moea.NSGA2SDROLS(pop_size=200, **settings), line(200))
    X = algorithm.population.X = 0.5 + 0.01 * np.random.default_rng(1).random((200, 3))
    first, second = np.split(generation(algorithm, failing)[0], 2)
    assert (first + second) / 2 == pytest.approx(X)
    return first - X


def test_the_neighbours_lie_on_both_sides_of_a_member():
    assert np.ptp(steps_of(), axis=1) == pytest.approx(0, abs=1e-12)
    assert np.median(np.ptp(steps_of(local_step="per-variable"), axis=1)) > 1e-3
    assert steps_of(sigma=3) == pytest.approx(3 * steps_of())
    assert abs(steps_of(mu=1, sigma=0)).max() < 0.01 < abs(steps_of()).max()


def test_each_of_the_three_stages_varies_the_survivors_of_the_one_before():
    algorithm = holding(moea.NSGA2SDROLS(pop_size=3), line(3) + 30)
    calls = calls_of(algorithm, "vary")
    generation(algorithm, [line(6) + 20, line(3) + 10, line(3)])
    assert [parents.F.min() // 10 for (parents,) in calls] == [2, 1] and algorithm.population.F.max() == 1
