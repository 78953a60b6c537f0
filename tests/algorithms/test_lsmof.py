import numpy as np
import pytest
from survival_cases import cases, drive, halves, numbers, started, stepped

import moea


def evaluated(X):
    """Both objectives fall as the first variable nears 0.3."""
    return moea.Population(X, abs(X[:, :1] - 0.3) + np.ones(2))


def with_members(X, budget=1000, **parameters):
    algorithm = started(moea.LSMOF(pop_size=len(X), **parameters), evaluated(np.array(X)))
    algorithm.max_evaluations = budget
    return algorithm


@cases("lsmof")
def test_its_second_stage_keeps_platemos_survivors(pool, kept):
    algorithm, children = halves(moea.LSMOF, pool)
    algorithm.progress = 0.6
    assert numbers(stepped(algorithm, children).population) == kept


@pytest.mark.parametrize(("best", "rays"), [([0.3, 0.4], [[0.3, 0.4], [-0.7, -0.6]]), ([0, 0], [[1, 1], [-1, -1]])])
def test_solutions_lie_on_rays_from_the_two_corners_through_the_best_members(best, rays):
    X = drive(with_members([[0.9, 0.1], best], references=1, weight_vectors=200).step(), evaluated)[0]
    for offsets, ray in zip([X[::2], X[1::2] - 1], moea.operators.unit_rows(np.array(rays, dtype=float))):
        lengths = np.linalg.norm(offsets, axis=1)
        assert np.allclose(offsets, lengths[:, None] * ray) and lengths.max() == pytest.approx(2**0.5 / 2, abs=0.02)


@pytest.mark.parametrize(
    ("progress", "budget", "sizes"), [(0, 12_000, [600] * 2), (0.59, 12_001, [600] * 3), (0.6, 12_000, [10])]
)
def test_what_a_generation_evaluates(rng, progress, budget, sizes):
    algorithm = with_members(rng.random((10, 3)), budget)
    algorithm.progress = progress
    assert [len(X) for X in drive(algorithm.step(), evaluated)] == sizes


def test_the_weights_evolve_towards_a_larger_hypervolume_and_the_best_solution_joins():
    algorithm = with_members([[0.9], [0.8]], 12_000, references=1, weight_vectors=10)
    batches = drive(algorithm.step(), *[evaluated] * 31)
    misses = [abs(X - 0.3).reshape(10, 2).min(axis=1) for X in batches]
    assert len(batches) == 31 and np.median(misses[-5:]) < np.median(misses[0]) / 5
    assert algorithm.population.F.min() == pytest.approx(1 + np.min(misses))
