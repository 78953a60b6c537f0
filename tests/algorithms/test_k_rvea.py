import numpy as np
import pytest
from driving import calls_of
from survival_cases import numbered, numbers, ready, started

import moea

# Two clusters of two vectors each, and a point on each vector. The points 0 and 3 are the shorter ones.
VECTORS = [[1, 0], [9, 1], [1, 9], [0, 1]]
ON_THE_VECTORS = numbered([[1, 0], [9, 1], [1, 9], [0, 1]])


def test_each_cluster_gives_its_point_of_least_distance_or_of_largest_variance():
    algorithm = ready(moea.KRVEA(directions=VECTORS, batch_size=2), ON_THE_VECTORS)
    assert sorted(algorithm.choose(ON_THE_VECTORS, None)) == [0, 3]
    assert sorted(algorithm.choose(ON_THE_VECTORS, np.array([1.0, 2, 4, 3]))) == [1, 2]


def test_the_distance_is_penalised_by_the_angle_over_the_gap_between_the_active_vectors():
    """γ is π/2, so point 0 at the angle 0.1 has the factor 1 + 2 × 1.05² × 0.2/π = 1.1404."""
    for length, winner in ((1.13, 1), (1.15, 0)):
        members = numbered([[np.cos(0.1), np.sin(0.1)], [length, 0], [0, 9]])
        algorithm = ready(moea.KRVEA(directions=[[1, 0], [1, 1], [0, 1]], batch_size=1), members)
        assert algorithm.choose(members, None).tolist() == [winner]


@pytest.mark.parametrize(("kept", "is_by_variance"), [([0, 1, 3], False), ([0, 3], True)])
def test_variance_decides_once_the_search_has_lost_more_than_delta_vectors(kept, is_by_variance):
    algorithm = ready(moea.KRVEA(directions=VECTORS, delta=0.25), ON_THE_VECTORS)
    algorithm.absorb(ON_THE_VECTORS)
    algorithm.search = lambda *models: numbered(ON_THE_VECTORS.F[kept], first=500)
    calls = calls_of(algorithm, "choose")
    assert len(next(algorithm.step())) == len(kept) and (calls[0][1] is not None) == is_by_variance


def test_the_search_converges_on_the_models_and_fits_the_vectors_to_their_ranges():
    algorithm = ready(moea.KRVEA(pop_size=10, model_generations=60), numbered(np.eye(2)))
    algorithm.known = moea.Population(algorithm.sample(20), np.zeros((20, 2)))
    members = algorithm.search([lambda X: X[:, 0] + X[:, 1], lambda X: 4 * (1 - X[:, 0] + X[:, 1])], [])
    assert np.median(members.X[:, 1]) < 0.02
    assert algorithm.vectors.max(axis=0) == pytest.approx([0.25, 1], abs=0.1)


def test_the_models_keep_the_new_points_and_one_old_point_of_each_cluster():
    algorithm = started(moea.KRVEA(batch_size=2), numbered(np.repeat([[0, 9], [5, 5], [9, 0]], 2, axis=0)))
    algorithm.n_modelled = 5
    algorithm.absorb(numbered([[20, 20], [20, 20]], first=6))
    kept = numbers(algorithm.known)
    assert [number // 2 for number in kept] == [0, 1, 2, 3, 3] and len(algorithm.population) == 6
