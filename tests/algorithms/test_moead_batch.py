import numpy as np
from driving import generation, holding, line, numbered

import moea


def test_children_compete_around_their_own_slots_even_if_others_have_failed():
    copying = {"crossover": {"prob": 0}, "mutation": {"prob": 0}}
    algorithm = holding(moea.MOEADBatch(pop_size=20, neighbours=1, neighbour_mating=1, **copying), np.ones((20, 2)))
    (X,) = generation(algorithm, lambda X: np.where(np.rint(X[:, :2] * 1000) % 3, np.nan, 0))
    assert np.flatnonzero(algorithm.population.F[:, 0] == 0).tolist() == list(range(0, 20, 3))
    assert np.array_equal(algorithm.population.X, numbered(line(20)).X)
    assert (np.diff(X[:, 0]) < 0).any()  # Their order is random.
