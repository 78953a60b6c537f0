import math

import numpy as np
import pytest
from survival_cases import cases, copying, halves, numbered, numbers, started, stepped, times_mated

import moea

BULGING = np.array([[0, 10], [2, 4], [2.5, 3.9], [7, 2], [10, 0], [1.5, 6]])


@cases("knea")
def test_it_keeps_platemos_survivors(pool, kept):
    algorithm, children = halves(moea.KnEA, pool)
    algorithm.adaptation = dict.fromkeys(range(len(pool)), (0.1, 0.25))
    assert numbers(stepped(algorithm, children).population) == kept


@pytest.mark.parametrize("shift", [0, -100])
def test_the_first_generation_selects_by_height_and_the_neighbourhood_then_shrinks(shift):
    algorithm = stepped(*halves(moea.KnEA, numbered(BULGING + shift)))
    assert numbers(algorithm.population) == [1, 2, 5] and algorithm.adaptation == {0: (1, 1 / 6)}
    stepped(algorithm, numbered(BULGING[[0, 3, 4]] + shift))
    assert algorithm.adaptation[0][0] == pytest.approx(math.exp(-(1 - 1 / 3) / 2))


def test_knees_go_before_higher_points_and_the_last_knee_found_is_not_one():
    algorithm, children = halves(moea.KnEA, numbered(BULGING))
    algorithm.adaptation = {0: (0.25, 0.5)}  # The knee 1 covers 2 and 5, and 3 covers nothing.
    members = stepped(algorithm, children).population
    assert numbers(members) == [0, 1, 3] and members.data["knee"].all() and algorithm.adaptation[0] == (0.25, 4 / 6)


@pytest.mark.parametrize(
    ("front", "knee", "wins"),
    [([0, 0, 0], [0, 0, 0], [3, 1, 5]), ([0, 0, 0], [0, 1, 0], [1, 5, 3]), ([0, 1, 1], [0, 1, 0], [5, 3, 1])],
)
def test_tournaments_go_by_front_then_knee_then_spread(front, knee, wins):
    algorithm = started(copying(moea.KnEA, pop_size=3), numbered([[0, 9], [1, 8], [9, 0]]))
    algorithm.population.data.update(front=front, knee=np.array(knee, dtype=bool))
    algorithm.select = lambda pool: pool
    assert times_mated(algorithm, 3, 400) == pytest.approx(np.array(wins) / 9, abs=0.05)
