import numpy as np
import pytest
from driving import failing, generation, line, numbered
from helpers import attached, pool_of

import moea
from moea.algorithms import lmocso


def test_lmocso_on_paper():
    moved, velocity = lmocso.accelerate(np.array(1.0), np.array(2.0), np.array(5.0), 0.25, 0.5)
    assert (moved, velocity) == (1 + 2.5 + 0.25 * 0.5, 2.5)
    assert [side.tolist() for side in attached(moea.LMOCSO()).compete(pool_of([[1, 1], [0, 0]]))] == [[1], [0]]


def swarm_of(F, velocity, **settings):
    algorithm = attached(moea.LMOCSO(pop_size=3, mutation={"prob": 0}, **settings))
    generation(algorithm, [line(3)], "start")
    assert not algorithm.population.data["velocity"].any()
    algorithm.population = numbered(F, first=500)
    algorithm.population.data["velocity"] = np.outer(velocity, np.ones(3))
    return algorithm


def test_the_loser_accelerates_and_keeps_its_new_velocity():
    algorithm = swarm_of([[1, 1], [2, 2]], [0.25, 0.125])
    twin = np.random.default_rng()
    twin.bit_generator.state = algorithm.rng.bit_generator.state
    twin.permutation(2)
    r0, r1 = twin.random(2)
    velocity = r0 * 0.125 + r1 * (0.5 - 0.501)
    (X,) = generation(algorithm, [[[0, 3], [3, 0]]])
    assert X[:, 0] == pytest.approx([0.501 + velocity + r0 * (velocity - 0.125), 0.5])
    assert algorithm.population.data["velocity"][:, 0] == pytest.approx([velocity, 0.25, 0.25])


def test_velocities_stay_with_their_members_if_a_child_fails():
    algorithm = swarm_of([[1, 1], [2, 2]], [0.25, 0.125])
    generation(algorithm, [[[np.nan, np.nan], [0, 0]]])
    assert algorithm.population.data["velocity"].tolist() == [[0.25] * 3]


def test_survival_drops_dominated_members_and_turns_from_length_to_angle():
    for progress, middle in ((0, [0.7, 1.1]), (1, [1, 1])):
        algorithm = swarm_of([[0, 2], [2, 0], [1, 1], [0.7, 1.1]], np.zeros(4))
        algorithm.progress = progress
        generation(algorithm, failing)
        assert algorithm.population.F.tolist() == [[0, 2], middle, [2, 0]]
    algorithm = swarm_of([[0, 1], [1, 0], [2, 2]], np.zeros(3))
    generation(algorithm, failing)
    assert len(algorithm.population) == 2


def test_absorbed_solutions_are_at_rest():
    algorithm = swarm_of([[0, 2], [2, 0]], [0.25, 0.125])
    algorithm.absorb(numbered([[1, 1]]))
    assert algorithm.population.data["velocity"][:, 0].tolist() == [0.25, 0, 0.125]
