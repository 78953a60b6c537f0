import numpy as np
from driving import generation, holding
from helpers import front, survivors

import moea
from moea import operators as ops


def test_niches_are_found_from_the_ideal_point_and_by_the_intercepts():
    F = np.array([[0, 100], [1, 0], [0.5, 50], [0.9, 10], [0.1, 90], [0.7, 30]]) + np.array([5, 10])
    algorithm = holding(moea.NSGA3(pop_size=3), F[:3][::-1])
    algorithm.ideal = np.array([5.0, 10])
    generation(algorithm, [F[3:]])
    assert sorted(algorithm.population.F.tolist()) == sorted(F[:3].tolist())


def test_a_negative_intercept_is_used_only_if_asked_for(rng):
    pools = [front(rng, 12) for _ in range(60)]
    is_negative = [(ops.intercepts(F, True) < 0).any() for F in pools]
    plain, mirrored = (
        [survivors(moea.NSGA3(pop_size=6, negative_intercepts=flag), F, 6) for F in pools] for flag in (False, True)
    )
    differs = np.not_equal(plain, mirrored).any(axis=1)
    assert differs.any() and not (differs & ~np.array(is_negative)).any()
