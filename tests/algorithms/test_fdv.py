import numpy as np
import pytest
from survival_cases import numbered, started

import moea


def batch(progress, **parameters):
    """One pair: the winner at 0.52 with the velocity 0.01, and the loser at 0.2 with 0.1. Every draw is 0.5."""
    algorithm = started(moea.FDV(pop_size=2, mutation={"prob": 0}, **parameters), numbered(np.eye(2)))
    algorithm.population = moea.Population([[0.2] * 5, [0.52] * 5], [[1, 1], [0, 0]], velocity=[[0.1] * 5, [0.01] * 5])

    class Halves(np.random.Generator):
        def random(self, size=()):
            return np.full(size, 0.5)[()]

    algorithm.rng, algorithm.progress = Halves(np.random.PCG64(0)), progress
    asked = next(algorithm.step())
    return asked.X[:, 0], asked.data["velocity"][:, 0]


def test_a_loser_has_two_children_which_are_snapped_while_their_velocities_are_not():
    """v′ = 0.05 + 0.16, at 0.41. v″ = 0.25 + 0.16, at 0.2 + 0.41 + 0.5 (0.41 − 0.5) = 0.565."""
    X, velocities = batch(0.1)
    assert pytest.approx([0.4, 0.6, 0.5]) == X and velocities == pytest.approx([0.21, 0.41, 0.01])
    assert batch(0.99, fuzzy_share=1)[0] == pytest.approx([0.41, 0.565, 0.52])


def test_in_the_end_a_loser_has_one_child_and_there_is_no_grid():
    assert batch(0.11, fuzzy_share=0.1)[0] == pytest.approx([0.41, 0.52])


@pytest.mark.parametrize(
    ("parameters", "levels"),
    [({}, [1, 1, 2, 2]), ({"acceleration": 0.1}, [1, 2, 3, 4]), ({"acceleration": 1e-30}, [15] * 4)],
)
def test_the_levels_of_the_grid(parameters, levels):
    """With Acc = 0.1 there are four, which end at 0.35, 0.6, 0.75 and 0.8."""
    algorithm = moea.FDV(**parameters)
    assert [algorithm.level() for algorithm.progress in (0.3, 0.59, 0.61, 0.79)] == levels
