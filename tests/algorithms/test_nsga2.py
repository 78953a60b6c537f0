import numpy as np
import pytest
from driving import generation, holding, parents_in_a_generation

import moea


def test_a_generation_keeps_the_first_front_and_the_least_crowded_of_the_next():
    algorithm = holding(moea.NSGA2(pop_size=4), [[1, 9], [2, 8], [5, 5], [9, 1]])
    generation(algorithm, [[[0, 0], [10, 10], [11, 11], [12, 12]]])
    # (2, 8) has the crowding 4/8 + 4/8, and (5, 5) has 7/8 + 7/8.
    assert algorithm.population.F.tolist() == [[0, 0], [1, 9], [9, 1], [5, 5]]


def test_tournaments_prefer_the_better_half():
    chain = np.arange(900)[:, None] * [1, 1]
    assert np.mean(parents_in_a_generation(holding(moea.NSGA2(pop_size=900), chain)) < 450) == pytest.approx(
        0.75, abs=0.05
    )
