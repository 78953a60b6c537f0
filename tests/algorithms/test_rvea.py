import numpy as np
import pytest
from driving import failing, generation, holding, numbered
from helpers import attached, pool_of, survivors

import moea


def test_rvea_turns_from_length_to_angle():
    F, algorithm = pool_of([[0, 2], [2, 0], [1, 1], [0.7, 1.1]]), attached(moea.RVEA(pop_size=3))
    assert algorithm.survive(F, 3).tolist() == [0, 3, 1]
    algorithm.progress = 1.0  # (1 + 2 × 12.5°/45°) × 1.30 = 2.03 is now more than 1.41.
    assert algorithm.survive(F, 3).tolist() == [0, 2, 1]


def test_the_vectors_are_fitted_to_the_ranges_once_in_each_period():
    algorithm, vectors = holding(moea.RVEA(pop_size=3), [[0, 4], [1, 0]]), []
    for progress, top in ((0.05, 4), (0.1, 4), (0.15, 2), (0.2, 2)):
        algorithm.progress, algorithm.population = progress, numbered([[0, top], [1, 0]])
        generation(algorithm, failing)
        vectors.append(algorithm.vectors[1, 1] / algorithm.vectors[1, 0])
    assert vectors == [1, 4, 4, 2]
    assert algorithm.gaps == pytest.approx([np.arctan(0.5), np.arctan(0.5), np.arctan(2)])


def test_the_fitted_vectors_decide_who_survives():
    algorithm = holding(moea.RVEA(pop_size=3), [[0, 100], [1, 0]])
    algorithm.progress = 0.1
    generation(algorithm, failing)
    generation(algorithm, [[[0.5, 50], [2, 200], [3, 300]]])
    assert algorithm.population.F.tolist() == [[0, 100], [0.5, 50], [1, 0]]


def test_infeasible_members_set_neither_the_origin_nor_the_ranges():
    algorithm = holding(moea.RVEA(pop_size=5), [[10, 12], [11, 10], [0, 0], [500, 300]], [[0], [0], [1], [1]])
    algorithm.progress = 0.1
    algorithm.population = algorithm.select(algorithm.population)
    algorithm.vary = lambda parents: parents.X[:0]
    steps = algorithm.step()
    next(steps)
    with pytest.raises(StopIteration):
        steps.send(algorithm.population[:0])
    assert algorithm.population.feasible.sum() == 2 and algorithm.vectors[2] == pytest.approx([0.25, 0.5])


def test_the_welded_beam_gets_a_front():
    assert len(moea.minimize(moea.get_problem("welded-beam"), moea.RVEA(), evaluations=10_000, seed=1).F) > 30


def test_with_normalize_a_dominated_solution_takes_no_vector():
    F = [[0, 1], [1, 0], [2, 2]]
    assert [survivors(moea.RVEA(pop_size=3, normalize=flag), F, 3) for flag in (False, True)] == [[0, 2, 1], [0, 1]]
