import numpy as np
import pytest
from driving import failing, generation, holding, line, numbered
from helpers import attached

import moea


def slots_taken(neighbour_mating):
    """In each of 20 generations, the slots that a perfect child of slot 4 takes."""
    algorithm = attached(moea.MOEADDE(pop_size=30, neighbours=3, neighbour_mating=neighbour_mating))
    for _ in range(20):
        algorithm.population = numbered(np.ones((30, 2)))
        generation(algorithm, [[[9, 9]]] * 4 + [[[0, 0]]] + [[[9, 9]]] * 25)
        yield set(np.flatnonzero(algorithm.population.F[:, 0] == 0).tolist())


def test_a_child_replaces_two_members_in_the_scope_that_gave_its_donors():
    local, anywhere = list(slots_taken(1)), list(slots_taken(0))
    assert {len(slots) for slots in local + anywhere} == {2}
    assert set.union(*local) == {3, 4, 5} and len(set.union(*anywhere)) > 15


def test_a_child_is_its_member_plus_half_the_difference_of_two_neighbours():
    algorithm = moea.MOEADDE(pop_size=9, neighbours=2, neighbour_mating=1, mutation={"prob": 0})
    children = np.vstack(generation(holding(algorithm, line(9)), failing))
    assert abs(children[1:, 0] * 1000 - np.arange(1, 9)) == pytest.approx(0.5)
